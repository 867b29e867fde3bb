"""A job of many lines, against a job of one."""

import shutil
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

from tests.benchmarks.measure import Row, seconds
from tests.running import running
from tests.seismic import Spread

FINISHED, SHOTS_M = 50, range(0, 47, 4)


def _serving(folder):
    return running("serve", "--job", folder / "job", "--watch", folder / "in")


def _worked(folder, lines):
    """Every line's records stay in the watched folder. Returns the time of each switch."""
    (folder / "in").mkdir(parents=True)
    switches_s = []
    with _serving(folder) as daemon:
        daemon.pair()
        for line in range(lines):
            if line:
                name = f"L{line}"

                def switch(name=name):
                    daemon.post("api/lines", name=name)
                    daemon.until(lambda state: state["job"]["line"] == name)

                switches_s.append(seconds(switch))
            shutil.move(Spread(seed=line).save(folder / "next", SHOTS_M), folder / f"in/{line}")
            daemon.until(lambda state: state["shot_count"] == len(SHOTS_M))
        time.sleep(2.5)  # for the last line to be let go
        return switches_s, psutil.Process(daemon.process.pid).memory_info().rss


def _started(folder):
    began_s = time.perf_counter()
    with _serving(folder) as daemon:
        daemon.until(lambda state: state["shot_count"] == len(SHOTS_M))
        ready_s = time.perf_counter() - began_s
        time.sleep(1.5)  # for the watcher to go through the folder
        return ready_s, psutil.Process(daemon.process.pid).memory_info().rss


def fifty_lines():
    with TemporaryDirectory() as scratch:
        one, many = Path(scratch, "one"), Path(scratch, "many")
        (_, one_bytes), (switches_s, many_bytes) = _worked(one, 1), _worked(many, FINISHED + 1)
        starts = [(*_started(many), *_started(one)) for _ in range(3)]
    many_s, restarted_bytes, one_s, one_restarted_bytes = map(median, zip(*starts, strict=True))
    yield Row(
        "Switching lines, slowest of 50",
        max(switches_s),
        "the median",
        median(switches_s),
        "ms",
        "1 s",
    )
    yield Row("Start with 50 finished lines", many_s, "one line", one_s, "ms", "1.2 times")
    yield Row(
        "Memory with 50 finished lines",
        restarted_bytes,
        "one line",
        one_restarted_bytes,
        "MB",
        "1.2 times",
    )
    yield Row(
        "Memory after working 50 lines in one run",
        many_bytes,
        "one line",
        one_bytes,
        "MB",
        "1.2 times",
    )
