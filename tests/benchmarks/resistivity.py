import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from drivers.formats import read_any
from qc.resistivity._pairs import ErrorModel, Pairs
from tests.benchmarks.measure import Row, seconds
from tests.meter_samples import ROWS, das1, prosys2, saved, sting, syscal_bin, udf
from tests.resistivity import Meter, dipole_dipole, reciprocal, rows
from tests.running import COMMAND, running


def long_meter_files():
    """The time should grow in step with the rows, and not with their square."""
    for sample in (prosys2, sting, das1, udf, syscal_bin):
        long_s, short_s = (
            min(seconds(partial(read_any, data)) for _ in range(3))
            for data in (saved(sample, ROWS * 3000), saved(sample, ROWS * 300))
        )
        what = f"Reading 21,000 rows, {read_any(saved(sample)).format}"
        yield Row(what, long_s, "2,100 rows", short_s, "ms", "3,000 ms, 30 times")


def pairing_against_pygimli():
    import pygimli
    from pygimli.physics import ert

    meter, normal = Meter(96, floor_ohm=1e-4), dipole_dipole(96, (1, 2, 3, 4), 8)
    abmn = np.vstack([normal, reciprocal(normal)])
    ohm = meter.ohm(abmn)
    with tempfile.TemporaryDirectory() as top:
        Path(top, "both.ohm").write_text(meter.udf(abmn, ohm))
        data = pygimli.DataContainerERT(str(Path(top, "both.ohm")))

    def ours():
        pairs = Pairs.of(abmn, ohm)
        ErrorModel.fit(pairs.size_ohm, pairs.mismatch_ohm)

    ours_s, theirs_s = (
        min(seconds(work) for _ in range(5))
        for work in (ours, partial(ert.fitReciprocalErrorModel, data))
    )
    what = f"Pairing and error model, {len(ohm):,} readings"
    yield Row(what, ours_s, "pyGIMLi", theirs_s, "ms", "1 time")


def ten_more_readings():
    """A meter's file grows past 2,000 readings, none of them reciprocals."""
    meter, abmn = Meter(96), dipole_dipole(96, (1, 2, 3, 4), 8)
    abmn = abmn[np.argsort(abmn[:, 0], kind="stable")]
    lines = [f"{row}\n" for row in rows(abmn, meter.ohm(abmn))]
    with tempfile.TemporaryDirectory() as top:
        records, delays = Path(top, "records"), []
        records.mkdir()
        np.savetxt(records / "stakes.csv", meter.positions, "%g", ",", header="x,y,z", comments="")
        (records / "run.csv").write_text("".join(["a,b,m,n,resistance\n", *lines[:2000]]))
        with running("serve", "--session", Path(top, "session"), "--watch", records) as daemon:
            daemon.until(lambda state: state["reading_count"] and state["positions"])
            for count in range(2010, 2310, 10):
                with (records / "run.csv").open("a") as file:
                    file.writelines(lines[count - 10 : count])
                shown = partial(daemon.until, lambda state, n=count: state["reading_count"] == n)
                delays.append(seconds(shown))
                for plot in ("api/resistivity", "api/resistivity/virtual"):
                    daemon.client.get(plot).raise_for_status()
    what = "Ten more readings on 2,000, to page"
    yield Row(f"{what}, median of 30", np.median(delays), "target", 0.5, "ms", "500 ms")
    yield Row(f"{what}, slowest", max(delays), "target", 0.5, "ms", "500 ms")


def checked_in(electrodes, count):
    """Seconds and peak bytes of the whole command."""
    meter, abmn = Meter(electrodes), dipole_dipole(electrodes, (1, 2, 3, 4, 5, 6), 10)
    meter.positions /= max(1, electrodes / 100)
    abmn = abmn[np.linspace(0, len(abmn) - 1, count).astype(int)]
    with tempfile.TemporaryDirectory() as top:
        Path(top, "line.ohm").write_text(meter.udf(abmn))
        start, peak = time.perf_counter(), 0
        with psutil.Popen([COMMAND, "check", top], stdout=subprocess.DEVNULL) as process:
            while process.status() != psutil.STATUS_ZOMBIE:
                peak = max(peak, process.memory_info().rss)
                time.sleep(0.02)
        assert process.returncode in (0, 1)
        return time.perf_counter() - start, peak


def a_large_survey():
    (small_s, small_bytes), (large_s, large_bytes) = checked_in(64, 2000), checked_in(500, 20_000)
    what, peer = "`check`, 500 electrodes and 20,000 readings", "64 and 2,000"
    yield Row(what, large_s, peer, small_s, "s", "30 s, 15 times")
    yield Row("Its peak memory", large_bytes, peer, small_bytes, "MB", "1,000 MB")
