"""The report of a real line of 31 shots, as a tablet asks for it."""

import shutil
import subprocess
import sys
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from tests.benchmarks.measure import RELEASED, Row, last_release, seconds
from tests.conftest import SHARED
from tests.running import COMMAND, running

LINE = SHARED / "data/seismic/summit-line"
BUSY_FOR_EACH_CORE = 3


def cpu_s(process):
    """With the children that have ended."""
    return sum(process.cpu_times()[:4])


def _asked(session, copy, *first):
    with running("serve", "--session", shutil.copytree(session, copy)) as daemon:
        daemon.until(lambda state: state["shot_count"] and state["verdict"]["state"] != "waiting")
        for route in first:
            daemon.client.get(route).raise_for_status()
        before_s = cpu_s(process := psutil.Process(daemon.process.pid))
        wall_s = seconds(lambda: daemon.client.get("api/report.pdf").raise_for_status())
        return cpu_s(process) - before_s, wall_s


def _checked(command, session):
    given = LINE / "records", "--geometry", LINE / "geometry.csv", "--session", session
    subprocess.run([*command, "check", *given], capture_output=True)
    return session


def _command_s(command, session):
    command = [*command, "report", _checked(command, session), "--output", f"{session}.pdf"]
    marks_s = [cpu_s(psutil.Process())]
    for _ in range(2):
        subprocess.run(command, check=True, capture_output=True)
        marks_s.append(cpu_s(psutil.Process()))
    return min(later - earlier for earlier, later in pairwise(marks_s))


def report_of_a_line():
    if not LINE.exists():
        print("Skipped the report: the field data are not in ../shared/data")
        return
    with TemporaryDirectory() as top, ExitStack() as busy:
        session = _checked([COMMAND], Path(top, "day"))
        page_s, idle_s = min(_asked(session, Path(top, f"copy {n}")) for n in range(2))
        seen_s, _ = _asked(session, Path(top, "seen"), "api/sections?recommended=true")
        with last_release() as command:
            ours_s, old_s = (
                _command_s([COMMAND], Path(top, "ours")),
                _command_s(command, Path(top, "old")),
            )
        for _ in range(BUSY_FOR_EACH_CORE * psutil.cpu_count()):
            spinning = subprocess.Popen([sys.executable, "-c", "while True: pass"])
            busy.enter_context(spinning)
            busy.callback(spinning.kill)
        _, busy_s = _asked(session, Path(top, "busy"))
    yield Row("`report` of 31 shots, CPU time", ours_s, f"at {RELEASED}", old_s, "s", "5 s")
    what = "The same from the page, once its section has been seen"
    yield Row(what, seen_s, "before", page_s, "s", "5 s")
    yield Row("That report, with three busy programs to a core", busy_s, "idle", idle_s, "s")
