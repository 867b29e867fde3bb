"""The report of a real line of 31 shots, as a tablet asks for it."""

import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from tests.benchmarks.measure import Row, seconds
from tests.conftest import SHARED
from tests.running import run, running

LINE = SHARED / "data/seismic/summit-line"
BUSY_FOR_EACH_CORE = 3


def cpu_s(process):
    """With the children that have ended."""
    return sum(process.cpu_times()[:4])


def _asked(session, copy):
    with running("serve", "--session", shutil.copytree(session, copy)) as daemon:
        daemon.until(lambda state: state["shot_count"] and not state["loading"])
        before_s = cpu_s(process := psutil.Process(daemon.process.pid))
        wall_s = seconds(lambda: daemon.client.get("api/report.pdf").raise_for_status())
        return cpu_s(process) - before_s, wall_s


def report_of_a_line():
    if not LINE.exists():
        print("Skipped the report: the field data are not in ../shared/data")
        return
    with TemporaryDirectory() as top, ExitStack() as busy:
        session = Path(top, "day")
        run("check", LINE / "records", "--geometry", LINE / "geometry.csv", "--session", session)
        page_s, idle_s = sorted(_asked(session, Path(top, f"copy {n}")) for n in range(3))[1]
        before_s = cpu_s(psutil.Process())
        run("report", session, "--output", Path(top, "report.pdf"))
        command_s = cpu_s(psutil.Process()) - before_s
        for _ in range(BUSY_FOR_EACH_CORE * psutil.cpu_count()):
            spinning = subprocess.Popen([sys.executable, "-c", "while True: pass"])
            busy.enter_context(spinning)
            busy.callback(spinning.kill)
        _, busy_s = _asked(session, Path(top, "busy"))
    what, peer = "Report of 31 shots from the page, CPU time", "`report`, which checks them first"
    yield Row(what, page_s, peer, command_s, "s", "5 s")
    yield Row("That report, with three busy programs to a core", busy_s, "idle", idle_s, "s")
