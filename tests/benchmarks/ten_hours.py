"""A long day, sped up: each minute has one shot, and they come as fast as they are shown."""

import os
import socket
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil

from tests.benchmarks.measure import Row
from tests.benchmarks.seismic import day_of_shots
from tests.benchmarks.tablets import listening
from tests.resistivity import Meter, dipole_dipole, rows
from tests.running import running

SHOTS, READINGS, BATCHES = 600, 20_000, 40
YEAR_S = 365 * 86400
JUMPS_S = {100: -50 * YEAR_S, 200: 3600, 300: -60, 400: 10 * YEAR_S, 500: 0}
JUMPING_CLOCK = """
import pathlib, time
true_time, error = time.time, pathlib.Path(__file__).with_name("clock")
time.time = lambda: true_time() + float(error.read_text() or 0)
"""
VIEWS = ("api/state", "api/map", "api/field", "api/shots", "api/log", "api/resistivity")


def meter_rows(records):
    meter, abmn = Meter(500), dipole_dipole(500, (1, 2, 3, 4, 5, 6), 10)
    meter.positions /= 5
    abmn = abmn[np.linspace(0, len(abmn) - 1, READINGS).astype(int)]
    abmn = abmn[np.argsort(abmn[:, 0], kind="stable")]
    np.savetxt(records / "stakes.csv", meter.positions, "%g", ",", header="x,y,z", comments="")
    return ["a,b,m,n,resistance", *rows(abmn, meter.ohm(abmn))]


def work(daemon, records, clock):
    """Yields the daemon's bytes, open files and threads after each shot."""
    process, lines, error_s = psutil.Process(daemon.process.pid), meter_rows(records), 0
    port, random = daemon.client.base_url.port, np.random.default_rng(0)
    for minute, (name, data) in enumerate(day_of_shots(SHOTS), 1):
        clock.write_text(str(error_s := JUMPS_S.get(minute, error_s)))
        with ExitStack() as tablets:  # they never read, and half leave without a word
            for _ in range(random.integers(0, 8)):
                tablet = tablets.enter_context(listening(port))
                abrupt = np.array([random.integers(2), 0], np.intc)
                tablet.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, abrupt.tobytes())
            (records / name).write_bytes(data)
            os.utime(records / name, (time.time() + error_s,) * 2)
            state = daemon.until(lambda state, n=minute: state["shot_count"] == n)
        daemon.client.get(f"api/records/{state['records'][-1]['id']}/traces").raise_for_status()
        if minute % (SHOTS // BATCHES) == 0:
            count = minute * READINGS // SHOTS
            (records / "run.csv").write_text("\n".join([*lines[: count + 1], ""]))
            daemon.until(lambda state, n=count: state["reading_count"] == n)
            for view in VIEWS:
                daemon.client.get(view).raise_for_status()
        yield process.memory_info().rss, process.num_fds(), process.num_threads()


def restarted(*arguments):
    """Seconds to the page with the last findings, and to the whole day checked; then bytes."""
    start_s = time.perf_counter()
    with running(*arguments) as daemon:
        daemon.client.get("/").raise_for_status()
        daemon.until(lambda state: state["verdict"]["message"] != "Starting.")
        page_s = time.perf_counter() - start_s
        daemon.until(lambda state: state["shot_count"] == SHOTS)
        whole_s = time.perf_counter() - start_s
        for view in VIEWS:
            daemon.client.get(view).raise_for_status()
        return page_s, whole_s, psutil.Process(daemon.process.pid).memory_info().rss


def peak_bytes(pid):
    status = Path(f"/proc/{pid}/status").read_text().split()
    return 1024 * int(status[status.index("VmHWM:") + 1])


def ten_hour_day():
    with tempfile.TemporaryDirectory() as folder:
        top = Path(folder)
        (records := top / "records").mkdir()
        (top / "sitecustomize.py").write_text(JUMPING_CLOCK)
        (clock := top / "clock").write_text("0")
        arguments = "serve", "--session", top / "day", "--watch", records
        with running(*arguments, environment={"PYTHONPATH": folder}) as daemon:
            hours = np.array(list(work(daemon, records, clock))).reshape(10, -1, 3)
            peak = peak_bytes(daemon.process.pid)
        size, files, threads = np.median(hours, axis=1).T
        print("MB in each hour:", *np.round(size / 1e6), "and at most", peak / 1e6, file=sys.stderr)
        page_s, whole_s, fresh = restarted(*arguments)
    yield Row("Ten-hour day: peak memory", peak, "its first hour", size[0], "MB", "1,000 MB")
    yield Row("Memory in its last hour", size[-1], "the hour before", size[-2], "MB")
    yield Row("Memory at its end", size[-1], "a fresh daemon with that day", fresh, "MB")
    yield Row("Open files in its last hour", files[-1], "the second", files[1], "")
    yield Row("Threads in its last hour", threads[-1], "the second", threads[1], "")
    yield Row("Killed and restarted: the page, with its findings", page_s, "target", 5, "s", "5 s")
    yield Row("All of it checked again", whole_s, "the page", page_s, "s")
