import asyncio
import os
import re
import shutil
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import psutil
import pytest

from acquire._errors import UsageError
from acquire.analysis import Day
from acquire.daemon import Daemon
from acquire.store import Journal
from acquire.web import create_app
from tests.running import COMMAND, PATIENCE_S, Running, checked, run, running
from tests.seismic import Spread


def test_after_a_kill_the_daemon_carries_on_where_it_was(tmp_path):
    spread, records = Spread(), tmp_path / "records"
    arguments = "serve", "--session", tmp_path / "session", "--watch", records
    spread.save(records, [0, 16, 30, 46], early_s={3: 0.01})
    with running(*arguments) as daemon:
        assert daemon.until_file("4.dat")["repeat"] == [{"file": "3.dat"}]
    (records / "1.dat").unlink()
    (records / "5.dat").write_bytes(spread.seg2(30))
    with running(*arguments) as daemon:
        state = daemon.until_file("5.dat")
        assert [record["file"] for record in state["records"]] == [f"{n}.dat" for n in range(1, 6)]
        assert state["repeat"] == []
        daemon.process.send_signal(signal.SIGINT)
        assert daemon.process.wait(PATIENCE_S) == 0


def test_a_corrected_geometry_file_is_taken_in_live(tmp_path):
    records, layout = tmp_path / "records", tmp_path / "layout.csv"
    Spread().save(records, [20])
    layout.write_text("kind,name,x\nshot,1.dat,26\n")
    (tmp_path / "day.toml").write_text('watch = "records"\ngeometry = "layout.csv"\n')
    with running("serve", tmp_path / "day.toml", "--session", tmp_path / "session") as daemon:
        assert daemon.until_file("1.dat")["findings"][0]["kind"] == "wrong-position"
        layout.write_text("kind,name,x\nshot,1.dat,20\n")
        assert daemon.until(lambda state: not state["repeat"] or "file" not in state["repeat"][0])
        live = daemon.client.get("api/state").json()
    assert live["findings"] == checked(records, "--geometry", layout)["findings"]


def test_a_lost_folder_is_a_finding_until_it_is_back(tmp_path):
    records = Spread().save(tmp_path / "records", [0])
    with running("serve", "--session", tmp_path / "session", "--watch", records) as daemon:
        daemon.until_file("1.dat")
        shutil.move(records, tmp_path / "away")
        assert (
            "cannot be reached"
            in daemon.until(lambda s: s["verdict"]["state"] == "redo")["verdict"]["message"]
        )
        shutil.move(tmp_path / "away", records)
        assert len(daemon.until(lambda s: s["verdict"]["state"] != "redo")["records"]) == 1


def test_a_busy_port_and_a_foreign_host_name_are_refused(tmp_path):
    with running("serve", "--session", tmp_path / "one") as daemon:
        port = daemon.client.base_url.port
        assert (
            f"Port {port} cannot"
            in run("serve", "--session", tmp_path / "two", "--port", port).stderr
        )
        assert daemon.client.get("api/state", headers={"Host": "other.invalid"}).status_code == 400


@pytest.fixture
async def daemon(tmp_path):
    (tmp_path / "records").mkdir()
    with closing(Journal(tmp_path / "session", write=True)) as journal:
        daemon = Daemon(journal, tmp_path / "records")
        task = asyncio.create_task(daemon.run())
        await until(daemon, lambda state: not state.loading)
        yield daemon
        task.cancel()
        await asyncio.wait([task])


async def until(daemon, wanted):
    async with asyncio.timeout(PATIENCE_S):
        return await anext(state async for state in daemon.states() if wanted(state))


async def test_the_page_answers_while_analysis_runs(daemon, tmp_path, monkeypatch):
    busy, release, analyse = threading.Event(), threading.Event(), Day.state

    def held(*given, **named):
        busy.set()
        release.wait(PATIENCE_S)
        return analyse(*given, **named)

    monkeypatch.setattr(Day, "state", held)
    Spread().save(tmp_path / "records", [0])
    await asyncio.to_thread(busy.wait, PATIENCE_S)
    transport = httpx.ASGITransport(create_app(daemon))
    async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
        assert (await client.get("/api/state")).json()["picks"] == []
    release.set()
    assert (await until(daemon, lambda state: state.records)).latest_file == "1.dat"


async def test_a_record_that_cannot_be_stored_is_not_shown_and_not_lost(
    daemon, tmp_path, monkeypatch
):
    def full(*_):
        raise UsageError("The session cannot be written: No space left on device.")

    with monkeypatch.context() as patch:
        patch.setattr(Journal, "append", full)
        Spread().save(tmp_path / "records", [0])
        state = await until(daemon, lambda state: state.findings)
    assert (state.findings[0].kind, state.records) == ("not-saving", [])
    assert "not-saving" not in [f.kind for f in (await until(daemon, lambda s: s.records)).findings]


async def test_slices_and_statics_are_served(daemon, tmp_path):
    transport = httpx.ASGITransport(create_app(daemon))
    async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
        assert (await client.get("/api/field/statics")).status_code == 404
        Spread().save(tmp_path / "records", [0, 12, 24, 36, 46], early_s={2: 0.005})
        await until(daemon, lambda state: len(state.records) == 5)
        cut = (await client.get("/api/field/slice?kind=offset&at_m=30&reduce_m_s=1900")).json()
        statics = (await client.get("/api/field/statics")).json()
    intercept_s = 2 * 3 * (1 / 450**2 - 1 / 1900**2) ** 0.5
    assert cut["reduced_s"] == pytest.approx([intercept_s] * 100, abs=0.0005)
    triggers_s = [shot["trigger_s"] for shot in statics["shots"]]
    assert triggers_s == pytest.approx([0, 0.005, 0, 0, 0], abs=0.0003)


@pytest.mark.parametrize("slow", ["api/report.pdf", "api/sections/tomography"])
def test_ctrl_c_during_slow_work_ends_everything_without_a_word_of_complaint(tmp_path, slow):
    (records := tmp_path / "Spreadwatch/records").mkdir(parents=True)
    Spread().save(records, [0, 23, 46])
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command, at_home = [COMMAND, "serve", "--port", "0"], os.environ | {"HOME": str(tmp_path)}
    with subprocess.Popen(command, env=at_home, start_new_session=True, **pipes) as process:
        try:
            url = next(m[0] for line in process.stdout if (m := re.search(r"http://\S+/", line)))
            with (daemon := Running(process, url)).client, ThreadPoolExecutor() as tablet:
                daemon.until_file("3.dat")
                asked = tablet.submit(daemon.client.get, slow)
                while not (workers := psutil.Process(process.pid).children()):
                    assert not asked.done()
                os.killpg(process.pid, signal.SIGINT)  # as a terminal does
                assert process.communicate(timeout=PATIENCE_S)[1] == ""
        finally:
            process.kill()
    assert process.returncode == 0
    assert psutil.wait_procs(workers, 10)[1] == []
    assert (tmp_path / "Spreadwatch/job/Line 1/journal.sqlite").exists()
