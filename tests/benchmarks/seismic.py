import tempfile
import threading
import time
import warnings
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import obspy
import psutil
from obspy.signal.trigger import aic_simple

from acquire.analysis import Day
from acquire.store import Journal
from tests.benchmarks.measure import Row, seconds
from tests.conftest import SHARED
from tests.running import running
from tests.seismic import Spread, line


def whole_qc(day, path, data=None):
    """Read, store, sync, pick, run every check, and journal the verdict."""
    day.receive(path, data or path.read_bytes())
    day.note_shown(day.state())


def obspy_picks(path):
    with warnings.catch_warnings(action="ignore"):
        return [aic_simple(trace.data).argmin() for trace in obspy.read(path)]


def against_obspy():
    survey = SHARED / "data/seismic/summit-cross"
    if not survey.is_dir():
        print("Skipped the comparison with ObsPy: the field data are not in ../shared/data")
        return
    with tempfile.TemporaryDirectory() as top, closing(Journal(Path(top), write=True)) as journal:
        day = Day(journal)
        day.receive_from_disk(survey / "geometry.csv", geometry=True)
        times = [
            (seconds(partial(whole_qc, day, path)), seconds(partial(obspy_picks, path)))
            for path in sorted((survey / "records").iterdir())
        ]
    ours, theirs = np.median(times[1:], axis=0)
    what = "Whole QC of a real 96-channel shot"
    yield Row(what, ours, "ObsPy's read and `aic_simple`", theirs, "ms", "3.5 times")


def day_of_shots(count):
    """Every shot into one 96-channel spread, so that each has a reciprocal with every other."""
    spread = Spread(line(96), length_s=0.5)
    for number, x in enumerate(np.random.default_rng(0).permutation(np.linspace(0, 190, count))):
        yield f"{number + 1}.dat", spread.seg2(round(x, 2))


def a_long_day():
    with tempfile.TemporaryDirectory() as top, closing(Journal(Path(top), write=True)) as journal:
        day = Day(journal)
        times = [seconds(partial(whole_qc, day, Path(n), data)) for n, data in day_of_shots(305)]
    late, early = np.median(times[295:]), np.median(times[25:35])
    yield Row("Shot 300", late, "shot 30", early, "ms", "2 times")


def file_to_page():
    """A daemon with a tablet that fetches both plots after every shot, as the page does."""
    with tempfile.TemporaryDirectory() as top:
        records = Path(top, "records")
        records.mkdir()
        with running("serve", "--session", Path(top, "session"), "--watch", records) as daemon:
            daemon.until(lambda state: "Waiting" in state["verdict"]["message"])
            process, done = psutil.Process(daemon.process.pid), threading.Event()
            idle_s = [seconds(lambda: daemon.client.get("/")) for _ in range(50)]
            idle_bytes, busy_s, memory, delays = process.memory_info().rss, [], [], []

            def look_at_plots():
                while not done.is_set():
                    shots = daemon.until(lambda state: state["records"])["records"]
                    daemon.client.get(f"api/records/{shots[-1]['id']}").raise_for_status()
                    daemon.client.get("api/field").raise_for_status()
                    done.wait(0.5)

            def probe():
                while not done.wait(0.05):
                    busy_s.append(seconds(lambda: daemon.client.get("/")))
                    memory.append(process.memory_info().rss)

            tablets = [threading.Thread(target=job) for job in (look_at_plots, probe)]
            for tablet in tablets:
                tablet.start()
            for name, data in day_of_shots(300):
                (records / name).write_bytes(data)
                delays.append(seconds(partial(daemon.until_file, name)))
                time.sleep(0.1)
            done.set()
            for tablet in tablets:
                tablet.join()
    yield Row("File to page, median of 300", np.median(delays), "target", 0.5, "ms", "500 ms")
    yield Row("File to page, slowest", max(delays), "target", 0.5, "ms", "500 ms")
    yield Row(
        "Page while analysing, 99th percentile",
        np.quantile(busy_s, 0.99),
        "idle",
        np.median(idle_s),
        "ms",
    )
    yield Row(
        "Daemon's peak memory over 300 shots", max(memory), "idle", idle_bytes, "MB", "400 MB"
    )


def behind_foreign_files():
    """Ten shots in a clean folder, ten while 3,000 log files are taken in, and ten after."""
    with tempfile.TemporaryDirectory() as top:
        (records := Path(top, "records")).mkdir()
        with running("serve", "--session", Path(top, "session"), "--watch", records) as daemon:
            daemon.until(lambda state: "Waiting" in state["verdict"]["message"])
            shots = iter(day_of_shots(30))

            def ten_shots_s():
                delays = []
                for name, data in islice(shots, 10):
                    (records / name).write_bytes(data)
                    delays.append(seconds(partial(daemon.until_file, name)))
                    time.sleep(0.3)
                return np.median(delays)

            clean_s = ten_shots_s()
            for number in range(3000):
                (records / f"{number}.log").write_text(f"entry {number}\n" * 20)
            during_s = ten_shots_s()
            daemon.until(lambda state: "2997 more" in str(state["findings"]))
            after_s = ten_shots_s()
    yield Row("File to page, as 3,000 foreign files come in", during_s, "none", clean_s, "ms")
    yield Row("File to page, among 3,000 foreign files", after_s, "none", clean_s, "ms")
