import re

import httpx
import pytest

from acquire.daemon import Daemon
from acquire.store import NoJournal
from acquire.web import Pairings, create_app

HOST = "http://192.0.2.1:8750"  # never dialled: requests go straight to the application


@pytest.fixture
def pairings(tmp_path):
    return Pairings(tmp_path / "pairings.json")


@pytest.fixture
def app(pairings):
    return create_app(Daemon(NoJournal()), pairings, [f"{HOST}/"])


def tablet(app, address="192.0.2.7"):
    transport = httpx.ASGITransport(app, client=(address, 1))
    return httpx.AsyncClient(transport=transport, base_url=HOST)


async def pair(client, code, name="Tester"):
    answer = await client.post("/api/pair", json={"code": code, "name": name})
    if answer.is_success:
        client.headers["Authorization"] = f"Bearer {answer.json()['token']}"
    return answer.status_code


@pytest.mark.parametrize("address", ["192.0.2.7", "127.0.0.1"])
@pytest.mark.parametrize("token", [None, "made-up"])
async def test_every_route_that_changes_something_refuses_an_unpaired_client(app, address, token):
    changing = [
        (method, re.sub(r"\{\w+\}", "1", path))
        for path, methods in app.openapi()["paths"].items()
        for method in methods
        if method != "get" and path != "/api/pair"
    ]
    assert len(changing) > 5
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    for method, path in [*changing, ("post", "/api/not-written-yet")]:
        answer = await tablet(app, address).request(method, path, json={}, headers=headers)
        assert answer.status_code == 401, path


async def test_anyone_may_look_but_only_the_host_and_the_paired_see_the_code(app, pairings):
    stranger = tablet(app)
    assert (await stranger.get("/api/state")).status_code == 200
    assert (await stranger.get("/api/pairing")).json() == {"name": None}
    code = (await tablet(app, "127.0.0.1").get("/api/pairing")).json()["code"]
    assert await pair(stranger, f"{code[:3]} {code[3:]}") == 200
    assert (await stranger.get("/api/pairing")).json()["name"] == "Tester"
    refusal = await stranger.post("/api/meter", json={"action": "start"})
    assert refusal.json() == {"detail": "No meter is set up."}


async def test_a_pairing_outlives_a_restart_but_not_its_revoking(app, pairings, tmp_path):
    one, other, code = tablet(app), tablet(app), pairings.code
    assert [await pair(one, code, "One"), await pair(other, code, "Other")] == [200, 200]
    assert one.headers["Authorization"][7:] not in (tmp_path / "pairings.json").read_text()
    lost = (await one.get("/api/pairing")).json()["tablets"][1]
    assert (await one.delete(f"/api/pairing/tablets/{lost['id']}")).status_code == 204
    assert (await other.post("/api/pairing/code")).status_code == 401
    assert await pair(other, code) == 401
    assert list(Pairings(tmp_path / "pairings.json").names.values()) == ["One"]


async def test_guesses_run_out_for_one_address_and_then_for_all(app, pairings):
    guesser = tablet(app)
    assert [await pair(guesser, "wrong") for _ in range(6)] == [401] * 5 + [429]
    assert await pair(guesser, pairings.code) == 429
    for number in range(20):
        assert await pair(tablet(app, f"192.0.2.{100 + number}"), "wrong") == 401
    assert await pair(tablet(app, "192.0.2.8"), pairings.code) == 429
    host = tablet(app, "127.0.0.1")
    assert await pair(host, pairings.code) == 200
    await host.post("/api/pairing/code")
    assert await pair(guesser, pairings.code) == 200


async def test_other_sites_and_public_names_are_refused(app, pairings):
    await pair(client := tablet(app), pairings.code)
    for origin, status in {HOST: 204, "http://other.invalid": 403, "null": 403}.items():
        answer = await client.post("/api/pairing/code", headers={"Origin": origin})
        assert answer.status_code == status
    for name, status in {"pi.local:8750": 200, "[::1]:80": 200, "other.invalid": 400}.items():
        assert (await client.get("/api/state", headers={"Host": name})).status_code == status


@pytest.mark.parametrize("name", ["spreadwatch.local:8750", "Unit-2.LOCAL", "unit.local.:8750"])
async def test_a_local_name_may_look_and_change_only_with_lan(app, pairings, name):
    await pair(client := tablet(app), pairings.code)
    headers = {"Host": name, "Origin": f"http://{name}"}
    assert (await client.get("/", headers=headers)).status_code == 200
    assert (await client.post("/api/pairing/code", headers=headers)).status_code == 204
    closed = tablet(create_app(Daemon(NoJournal())))
    assert (await closed.get("/", headers=headers)).status_code == 400
