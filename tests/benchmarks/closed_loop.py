import asyncio
import tempfile
import time
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import numpy as np

from acquire.analysis import Day, State
from acquire.store import Journal
from qc.resistivity._pairs import folded
from simulators.resistivity import Faults, Site
from simulators.resistivity._ground import Ground
from tests.benchmarks.measure import Row
from tests.closed_loop import BareMeter, operating
from tests.seismic import line

ARRAYS = ("dipole-dipole", "wenner", "schlumberger", "gradient")
SPOILED = 0.05  # ten times the noise


async def survey(seed, electrodes=48, reading_s=0.02):
    """Two loose stakes that no contact test shows, one only from part-way, and 2 % of outliers."""
    random = np.random.default_rng(seed)
    site = Site(line(electrodes, 2.0), Ground.random(seed, 2.0 * electrodes), seed)
    early, late = random.choice(electrodes, 2, replace=False) + 1
    site.faults, loosens_at = Faults(loose={early}, outliers=0.02), random.integers(50, 250)
    meter = BareMeter(site)

    async def hook():
        site.faults.loose |= {late} if len(meter.made) == loosens_at else set()
        await asyncio.sleep(reading_s)

    meter.hook, called_out = hook, 0
    async with operating(meter, array=ARRAYS[seed % len(ARRAYS)]) as operator:
        await operator.press("start")
        while (status := await operator.held())["phase"] == "asking":
            blamed = set(status["electrodes"])
            called_out += not blamed & site.faults.loose
            mendable, site.faults.loose = blamed & site.faults.loose, site.faults.loose - blamed
            await operator.press("mended" if mendable else "accept")
        measured = (await operator.outcome()).resistivity.measured
    abmn, ohm = map(np.array, zip(*meter.made, strict=True))
    spoiled = np.abs(ohm / site.true_ohm(abmn) - 1) > SPOILED
    # One is found if it has no part in the data that end up as sound.
    kept = measured.pairs.ohm[measured.sound]
    missed = spoiled & np.isin(np.abs(ohm), np.abs(kept))
    wanted = len(np.unique(folded(abmn)[0]))
    return spoiled.sum(), missed.sum(), len(ohm) - wanted, wanted, called_out, measured.sound.sum()


def closed_loop_against_full_reciprocals(seeds=range(12)):
    tallies = np.array([asyncio.run(survey(seed)) for seed in seeds])
    spoiled, missed, extra, wanted, called_out, sound = tallies.sum(axis=0)
    yield Row("Spoiled readings found", spoiled - missed, "all", spoiled, "", "at least 0.95")
    yield Row("Extra readings", extra, "full reciprocals", wanted, "", "at most 0.15")
    yield Row("Readings that end sound", sound, "all", wanted, "")
    yield Row("Sound stakes that the crew was sent to", called_out, "surveys", len(tallies), "")


def closed_loop_beside_the_analysis():
    async def spread_s():
        meter = BareMeter(Site(line(48, 2.0)))
        meter.reading_s = 0.05
        with tempfile.TemporaryDirectory() as top, closing(Journal(Path(top), write=True)) as day:
            async with operating(meter, day) as operator:
                await operator.press("start")
                start_s = time.perf_counter()
                await operator.until(lambda _: len(meter.made) >= 350)
                return time.perf_counter() - start_s

    ours_s = asyncio.run(spread_s())
    with patch.object(Day, "state", lambda *_, **__: State()):
        alone_s = asyncio.run(spread_s())
    yield Row("350 readings of 50 ms, analysed meanwhile", ours_s, "no analysis", alone_s, "s")
