"""Setting up the host from a tablet, which reaches only what the host allows."""

import asyncio
import gc
import weakref

import httpx
import pytest

from acquire.daemon import Host, LiveJob
from acquire.outputs.exports import export_stations
from acquire.store import Event
from acquire.web import JobApp, Pairings
from drivers.formats.positions import read_geometry_file
from drivers.instruments._ports import PluggedIn
from tests.seismic import Spread

CARD = "12345678"


class Unit:
    def __init__(self, folder):
        self.folder, self.pairings = folder, Pairings(card_code=CARD)
        (folder / "share/records").mkdir(parents=True)
        (folder / "share/way out").symlink_to(folder)
        host = Host(roots=(folder / "share",), shutdown_file=folder / "shutdown")
        self.job = LiveJob(folder / "job", host)
        self.app = JobApp(self.job, self.pairings, ["http://10.42.0.1:8750/"])

    def tablet(self):
        """It is called in this process, as if from that address."""
        transport = httpx.ASGITransport(self.app, client=("10.42.0.7", 1))
        return httpx.AsyncClient(transport=transport, base_url="http://10.42.0.1:8750")

    async def paired(self, code=CARD):
        tablet = self.tablet()
        answer = await tablet.post("/api/pair", json={"code": code, "name": "Tablet"})
        if answer.is_success:
            tablet.headers["Authorization"] = f"Bearer {answer.json()['token']}"
            return tablet
        return None


@pytest.fixture
async def unit(tmp_path):
    unit = Unit(tmp_path)
    work = asyncio.create_task(unit.job.run())
    yield unit
    work.cancel()
    await asyncio.wait([work])
    unit.job.close()


async def test_the_card_pairs_only_the_first_tablet(unit):
    assert await unit.paired()
    assert await unit.paired() is None
    assert await unit.paired(unit.pairings.code)


async def test_a_stranger_can_neither_see_nor_change_the_set_up(unit):
    stranger = unit.tablet()
    for method, path in [
        ("GET", "set-up"),
        ("GET", "folders"),
        ("POST", "set-up"),
        ("POST", "shutdown"),
    ]:
        assert (await stranger.request(method, f"/api/{path}", json={})).status_code == 401
    assert not (unit.folder / "shutdown").exists()
    assert (await (await unit.paired()).post("/api/shutdown")).is_success
    assert (unit.folder / "shutdown").exists()


async def test_folders_are_chosen_only_under_the_hosts_roots(unit):
    tablet, share = await unit.paired(), unit.folder / "share"
    listing = (await tablet.get("/api/folders", params={"path": str(share)})).json()
    assert listing == {"path": str(share), "up": None, "folders": [str(share / "records")]}
    for outside in (unit.folder, share / "..", share / "way out", share / "missing"):
        assert (await tablet.get("/api/folders", params={"path": str(outside)})).status_code == 409
        for key in ("watch", "mirror"):
            assert (await tablet.post("/api/set-up", json={key: str(outside)})).status_code == 409
    Spread().save(share / "records", [0])
    assert (await tablet.post("/api/set-up", json={"watch": str(share / "records")})).is_success
    state = await anext(s async for s in unit.job.live.daemon.states() if s.records)
    assert state.latest_file == "1.dat"


async def test_an_instrument_is_set_up_only_on_a_port_that_is_plugged_in(unit, monkeypatch):
    port = str(unit.folder / "ttyUSB0")
    monkeypatch.setattr(
        "acquire.daemon._host.plugged_in", lambda: [PluggedIn(port, port, "A lead")]
    )
    tablet = await unit.paired()
    elsewhere = {"gnss": {"port": "socket://127.0.0.1:9"}}
    assert "not plugged in" in (await tablet.post("/api/set-up", json=elsewhere)).text
    changes = {"meter": {"driver": "lippmann", "port": port, "stacks": 4}, "trigger_limit_ms": 5}
    assert (await tablet.post("/api/set-up", json=changes)).is_success
    more = {"meter": {"driver": "lippmann", "port": port, "current_ma": 1}}
    assert (await tablet.post("/api/set-up", json=more)).is_success
    values = (await tablet.get("/api/set-up")).json()["values"]
    assert (values["meter"]["stacks"], values["meter"]["current_ma"]) == (4, 1)
    state = await anext(s async for s in unit.job.live.daemon.states() if s.instruments and s.seq)
    assert (list(state.instruments), values["trigger_limit_ms"]) == (["meter"], 5)


async def test_no_line_is_changed_while_current_may_flow(unit):
    unit.job.live.daemon.instrument("meter", {"phase": "live"})
    answer = await (await unit.paired()).post("/api/lines", json={"name": "L2"})
    assert (answer.status_code, unit.job.job.current) == (409, "Line 1")


async def test_a_private_job_shows_its_data_only_to_paired_tablets(unit):
    tablet, stranger = await unit.paired(), unit.tablet()
    assert (await stranger.get("/api/state")).is_success
    assert (await tablet.post("/api/set-up", json={"private": True})).is_success
    for path in ("/api/state", "/api/events", "/api/session.zip", "/lines/Line 1/api/state"):
        assert (await stranger.get(path)).status_code == 401
    assert (await stranger.get("/")).is_success
    await tablet.get("/api/pairing")
    del tablet.headers["Authorization"]  # as for a link, which has only the cookie
    assert (await tablet.get("/api/state")).is_success
    assert (await tablet.post("/api/lines", json={"name": "L2"})).status_code == 401


def test_two_gnss_marks_place_the_stations_between_them():
    fix = {"kind": "receiver", "longitude_deg": 0.0, "antenna_m": 2.0, "horizontal_m": 0.02}
    ends = [("1", 0.0, 52.0), ("5", 0.001, 56.0)]
    events = [
        Event(1, "station", fix | {"name": name, "latitude_deg": latitude, "height_m": height_m})
        for name, latitude, height_m in ends
    ]
    receivers = read_geometry_file(export_stations(events, filled=True)[0].encode()).receivers
    assert receivers[3] == pytest.approx((0, 110.574 / 2, 52), abs=0.01)  # a degree at the equator


async def test_a_line_that_is_left_gives_its_memory_back(unit, monkeypatch):
    monkeypatch.setattr("acquire.web._job_app._LAST_ANSWERS_S", 0)
    tablet = await unit.paired()
    await tablet.put("/api/files/1.dat", content=Spread().seg2(0))
    while not unit.job.live.daemon.state.records:
        await asyncio.sleep(0.05)
    record = weakref.ref(unit.job.live.daemon.state.records[0])
    for path in ("state", "map", "log", "shots", "reach"):
        assert (await tablet.get(f"/api/{path}")).is_success
    await tablet.post("/api/lines", json={"name": "L2"})
    await tablet.get("/api/state")
    await asyncio.sleep(0.05)
    gc.collect()
    assert record() is None
