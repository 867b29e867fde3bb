"""Past each limit the refusal is clear, little is held, and the meter can still be stopped."""

import asyncio
import socket
import tracemalloc
from contextlib import ExitStack

import httpx
import pytest
from fastapi import HTTPException
from hypothesis import given, settings
from hypothesis import strategies as st

from acquire.daemon import Daemon
from acquire.store import NoJournal
from acquire.web import Pairings, _guard, _limits, create_app
from tests.rigs import keithley, serving

HOST = "http://192.0.2.1:8750"  # never dialled: requests go straight to the application
MB = 1 << 20


@pytest.fixture
def tablet(monkeypatch):
    """Paired ones, at a server whose clock stands still."""
    monkeypatch.setattr(_guard, "Rate", lambda: _limits.Rate(lambda: 0.0))
    app = create_app(Daemon(NoJournal()), pairings := Pairings(), [f"{HOST}/"])
    token = {"Authorization": f"Bearer {pairings.pair(pairings.code, 'Tester', '')}"}

    def at(address="192.0.2.7"):
        transport = httpx.ASGITransport(app, client=(address, 1))
        return httpx.AsyncClient(transport=transport, base_url=HOST, headers=token)

    return at


class Chunks:
    def __init__(self, chunk, count):
        self.chunk, self.count, self.sent = chunk, count, 0

    async def __aiter__(self):
        while self.sent < self.count:
            self.sent += 1
            yield self.chunk


@pytest.mark.parametrize(
    ("method", "path", "most", "limit"),
    [("PUT", "/api/files/1.dat", 128 * MB, "128 MB"), ("POST", "/api/pair", 65536, "64 kB")],
)
async def test_a_long_body_is_refused_unread_or_as_it_passes_the_limit(
    tablet, method, path, most, limit
):
    stated, chunked = Chunks(bytes(most // 128), 10_000), Chunks(bytes(most // 128), 10_000)
    length = {"Content-Length": str(most + 1)}
    answers = [await tablet().request(method, path, content=stated, headers=length)]
    tracemalloc.start()
    answers.append(await tablet().request(method, path, content=chunked))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    for answer in answers:
        assert answer.status_code == 413
        assert limit in answer.json()["detail"]
    assert (stated.sent, chunked.sent) == (0, 129)
    assert peak < 1.2 * most + 5 * MB


async def test_a_chunked_body_within_the_limit_is_taken(tablet):
    answer = await tablet().put("/api/files/a.sgt", content=Chunks(b"12\n", 3))
    assert answer.json() == {"seq": 1}


async def test_stalled_uploads_fill_the_room_only_until_they_are_given_up(tablet, monkeypatch):
    monkeypatch.setattr(_limits, "SILENCE_S", 1.0)
    begun = asyncio.Barrier(3)

    async def stalling():
        yield b"1"
        await begun.wait()
        await asyncio.Event().wait()

    async with asyncio.TaskGroup() as group:
        stalled = [
            group.create_task(tablet().put("/api/files/a", content=stalling())) for _ in "12"
        ]
        await begun.wait()
        assert (await tablet("192.0.2.8").put("/api/files/b", content=b"1")).status_code == 429
    assert [task.result().status_code for task in stalled] == [408, 408]
    assert (await tablet().put("/api/files/b", content=b"1")).status_code == 200


async def test_a_flood_is_refused_but_not_its_stop_nor_other_devices(tablet):
    flooder = tablet()
    statuses = [(await flooder.get("/api/pairing/none")).status_code for _ in range(1001)]
    assert statuses == [404] * 1000 + [429]
    refusal = await flooder.get("/api/state")
    assert (refusal.headers["Retry-After"], "Slow down" in refusal.text) == ("1", True)
    for action in "stop", "pause":
        answer = await flooder.post("/api/meter", json={"action": action})
        assert answer.json() == {"detail": "No meter is set up."}
    assert (await tablet("192.0.2.8").get("/api/state")).status_code == 200


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 20), st.integers(0, 1500)), max_size=6))
def test_no_pattern_of_requests_beats_the_rate_and_a_rest_restores_it(bursts):
    now_s, let_in = 0.0, 0
    rate = _limits.Rate(lambda: now_s)
    for rest_s, count in bursts:
        now_s, before = now_s + rest_s, let_in
        for _ in range(count):
            try:
                rate.count("tablet")
            except HTTPException:
                continue
            let_in += 1
        assert let_in - before >= min(count, 1000, 100 * rest_s) - 1
        assert let_in <= 1000 + 100 * now_s


def test_with_every_stream_taken_the_meter_stops_and_closed_streams_come_back(tmp_path):
    with keithley(0.05) as (*_, survey), serving(tmp_path, survey) as daemon:
        turn = daemon.pair().status("meter", phase="ready")["turn"]
        daemon.post("api/meter", action="start", turn=turn)
        with ExitStack() as streams:

            def open_stream():
                line = socket.create_connection(("127.0.0.1", daemon.client.base_url.port), 60)
                streams.enter_context(line).sendall(
                    b"GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n"
                )
                return int(line.recv(64).split()[1])

            statuses = [open_stream() for _ in range(301)]
            assert statuses[:299] == [200] * 299  # that of `status` may not have closed yet
            assert statuses[-1] == 429
            daemon.post("api/meter", action="stop")
            assert "Stopped" in daemon.client.get("api/log").text
        assert any(is_let_in(daemon) for _ in range(5000))


def is_let_in(daemon):
    with daemon.client.stream("GET", "api/events") as stream:
        return stream.status_code == 200


def test_one_device_cannot_take_the_streams_of_all():
    streams = _limits.Rooms().streams
    with ExitStack() as held:
        for _ in range(30):
            held.enter_context(streams.taken("one"))
        with pytest.raises(HTTPException, match=r"429.*pages are open"):
            held.enter_context(streams.taken("one"))
        held.enter_context(streams.taken("other"))


@pytest.mark.parametrize(
    "body",
    [
        b'{"kind": "note", "text": "\\ud800"}',
        b'{"kind": "\\ud800"}',
        b'{"kind": "note", "text": "a", "\\ud800": 1}',
        b'{"kind": "dismiss", "findings": ["\\ud800"], "reason": "a"}',
        b'{"kind": "undo", "of": ' + b"9" * 5000 + b"}",
        b'{"kind": "trigger", "record": "a", "early_s": NaN}',
        b"[" * 60_000,
        b"\xff\xfe\x00",
    ],
    ids=range(8),
)
async def test_json_that_no_schema_describes_is_refused_in_words(tablet, body):
    for kind in "application/json", "text/plain":
        answer = await tablet().post(
            "/api/corrections", content=body, headers={"Content-Type": kind}
        )
        assert answer.status_code in (400, 409, 422)
        assert answer.json()["detail"]


@pytest.mark.parametrize("path", ["/%00", "/" + "a" * 5000, "/%ff", "/api/records/%00"], ids=len)
async def test_a_path_that_no_file_can_have_is_not_found(tablet, path):
    assert (await tablet().get(path)).status_code == 404
