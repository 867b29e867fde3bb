"""A kill does not empty the page cache. The order of the system calls shows what a cut leaves."""

import re
import shutil
import subprocess

import psutil
import pytest

from tests.acquire.store.kills import bench
from tests.running import COMMAND, Running
from tests.seismic import Spread

_CALLS = "write,pwrite64,sendto,fsync,fdatasync,?rename,?renameat,renameat2"
_WAL = r"journal\.sqlite-wal>"


def calls_in(trace):
    """Each call where it returned; but what is sent, where it began."""
    begun, calls = {}, []
    for thread, call in (line.split(None, 1) for line in trace.splitlines()):
        if call.endswith("<unfinished ...>") and not call.startswith("sendto"):
            begun[thread] = call
        else:
            calls.append(begun.pop(thread, "") + call)
    return calls


def assert_in_order(calls, steps, told):
    """All the steps, in order, before the first word of it leaves on a socket."""
    end = next(i for i, call in enumerate(calls) if re.match(rf"sendto\(.*{told}", call))
    earlier = iter(calls[:end])
    for step in steps:
        assert any(re.match(step, call) for call in earlier), f"{step} is not before {told}"


def synced(path):
    return rf"f(data)?sync\(\d+<[^>]*{path}.*= 0$"


def journalled(words):
    return [rf"pwrite64\(\d+<[^>]*{_WAL}.*{words}", synced(_WAL)]


def filed(name):
    data = [r"write\(\d+<[^>]*files/\.unfinished>", synced(r"files/\.unfinished>")]
    return [*data, rf"rename.*-{name}\"", synced("/files>"), *journalled(f"-{name}")]


def test_data_folder_and_journal_are_synced_before_any_tablet_is_told(tmp_path):
    if not shutil.which("strace"):
        pytest.skip("strace is not installed")
    (records := tmp_path / "records").mkdir()
    tracing = ["strace", "-f", "--seccomp-bpf", "-qq", "-y", "-s", "9000", "-e", f"trace={_CALLS}"]
    serving = [
        COMMAND,
        "serve",
        tmp_path / "day.toml",
        "--session",
        tmp_path / "day",
        "--port",
        "0",
    ]
    command = [*tracing, "-o", tmp_path / "trace", *serving]
    with bench() as rig:
        (tmp_path / "day.toml").write_text('watch = "records"\n' + rig.survey)
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as tracer:
            try:
                url = next(m[0] for line in tracer.stdout if (m := re.search(r"http://\S+/", line)))
                daemon, spread = Running(tracer, url), Spread()
                with daemon.client:
                    daemon.pair().post("api/corrections", kind="note", text="Windy")
                    sent = daemon.client.put("api/files/sent.dat", content=spread.seg2(0)).json()
                    (records / "saved.dat").write_bytes(spread.seg2(46))
                    daemon.until_file("saved.dat")
                    turn = daemon.status("meter", phase="ready")["turn"]
                    daemon.post("api/meter", action="start", turn=turn)
                    daemon.until(lambda state: state["reading_count"])
            finally:
                for traced in psutil.Process(tracer.pid).children():
                    traced.kill()
    calls = calls_in((tmp_path / "trace").read_text())
    assert_in_order(calls, [synced(f"{tmp_path.name}>"), synced("/day>")], "Windy")
    assert_in_order(calls, journalled("Windy"), "Windy")
    assert_in_order(calls, filed("sent.dat"), rf'(sent\.dat|seq\\":{sent["seq"]}}})')
    assert_in_order(calls, filed("saved.dat"), r"saved\.dat")
    assert_in_order(calls, journalled("resistance_ohm"), r'(done|reading_count)\\": [1-9]')
    paired = [synced(r"/\.pairings>"), r"rename.*pairings\.json", synced("/day>")]
    assert_in_order(calls, paired, "token")
