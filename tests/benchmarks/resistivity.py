import json
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import httpx
import numpy as np
import psutil

from drivers.formats import read_any
from qc.resistivity._pairs import ErrorModel, Pairs
from tests.benchmarks.measure import RELEASED, Row, last_release, seconds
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
    yield from growing_past(96, dipole_dipole(96, (1, 2, 3, 4), 8), 2000)


def ten_more_on_a_long_line():
    """It passes 20,396 readings, where the whole field is learnt afresh."""
    yield from growing_past(500, dipole_dipole(500, (1, 2, 3, 4, 5), 10), 20_300)


def growing_past(electrodes, abmn, start):
    """A meter's file grows by 30 batches, a second apart. None of its readings are reciprocals."""
    meter, abmn = Meter(electrodes), abmn[np.argsort(abmn[:, 0], kind="stable")]
    meter.positions /= max(1, electrodes / 100)
    lines = [f"{row}\n" for row in rows(abmn, meter.ohm(abmn))]
    with tempfile.TemporaryDirectory() as top:
        records, delays, judged = Path(top, "records"), [], []
        records.mkdir()
        np.savetxt(records / "stakes.csv", meter.positions, "%g", ",", header="x,y,z", comments="")
        (records / "run.csv").write_text("".join(["a,b,m,n,resistance\n", *lines[:start]]))
        with running("serve", "--session", Path(top, "session"), "--watch", records) as daemon:
            daemon.until(lambda state: state["reading_count"] and state["positions"])
            heard = []
            threading.Thread(target=_listen, args=(daemon.url, heard), daemon=True).start()
            time.sleep(3)
            written = {}
            for count in range(start + 10, start + 310, 10):
                with (records / "run.csv").open("a") as file:
                    file.writelines(lines[count - 10 : count])
                written[count] = time.perf_counter()
                time.sleep(1)
            while heard[-1][2] < count:
                time.sleep(0.1)
    for count, at_s in written.items():
        delays.append(min(when_s for when_s, n, _ in heard if n >= count) - at_s)
        judged.append(min(when_s for when_s, _, n in heard if n >= count) - at_s)
    what = f"Ten more readings on {round(start, -3):,}, to page"
    yield Row(f"{what}, median of 30", np.median(delays), "target", 0.5, "ms", "500 ms")
    yield Row(f"{what}, slowest", max(delays), "target", 0.5, "ms", "500 ms")
    yield Row(
        f"{what} with the field's verdict, slowest",
        max(judged),
        "the median",
        np.median(judged),
        "ms",
    )


def _listen(url, heard):
    """As the page does."""
    with (
        suppress(httpx.HTTPError),
        httpx.stream("GET", f"{url}api/events", timeout=None, trust_env=False) as stream,
    ):
        for line in stream.iter_lines():
            if line.startswith("data: ") and (state := json.loads(line[6:])):
                count = state["reading_count"]
                heard.append((time.perf_counter(), count, count - state["awaiting_field"]))


def checked_in(electrodes, count, command=(COMMAND,)):
    """Seconds and peak bytes of the whole command."""
    meter, abmn = Meter(electrodes), dipole_dipole(electrodes, (1, 2, 3, 4, 5, 6), 10)
    meter.positions /= max(1, electrodes / 100)
    abmn = abmn[np.linspace(0, len(abmn) - 1, count).astype(int)]
    with tempfile.TemporaryDirectory() as top:
        Path(top, "line.ohm").write_text(meter.udf(abmn))
        start, peak = time.perf_counter(), 0
        with psutil.Popen([*command, "check", top], stdout=subprocess.DEVNULL) as process:
            while process.status() != psutil.STATUS_ZOMBIE:
                peak = max(peak, process.memory_info().rss)
                time.sleep(0.02)
        assert process.returncode in (0, 1)
        return time.perf_counter() - start, peak


def a_large_survey_against_the_last_release():
    with last_release() as command:
        # Turn about, since the machine's speed drifts.
        turns_s = [[checked_in(500, 20_000, c)[0] for c in ((COMMAND,), command)] for _ in range(5)]
    ours_s, old_s = np.min(turns_s, axis=0)
    yield Row("`check` of 20,000 readings", ours_s, f"at {RELEASED}", old_s, "s", "0.5 times")


def a_large_survey():
    (small_s, small_bytes), (large_s, large_bytes) = checked_in(64, 2000), checked_in(500, 20_000)
    what, peer = "`check`, 500 electrodes and 20,000 readings", "64 and 2,000"
    yield Row(what, large_s, peer, small_s, "s", "30 s, 15 times")
    yield Row("Its peak memory", large_bytes, peer, small_bytes, "MB", "1,000 MB")
