"""A player at work, without a server."""

import asyncio
from contextlib import asynccontextmanager, closing
from pathlib import Path

import httpx

from acquire.analysis import Day
from acquire.store import Journal
from acquire.training import Player
from acquire.web import create_app
from tests.resistivity import rows
from tests.running import PATIENCE_S


class Watcher:
    def __init__(self, player):
        self.player = player
        self.app = create_app(player)
        transport = httpx.ASGITransport(self.app, client=("127.0.0.1", 1))
        self.client = httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1")

    async def until(self, wanted):
        async with asyncio.timeout(PATIENCE_S):
            return await anext(s async for s in self.player.states() if not s.loading and wanted(s))

    async def settled(self):
        return await self.until(
            lambda s: s.replay["position"] == s.replay["wanted"] and not s.replay["playing"]
        )

    async def at(self, position):
        self.player.seek(position)
        return await self.settled()

    async def step(self):
        self.player.step()
        return await self.settled()

    async def judge(self, cause):
        self.player.judge((await self.settled()).replay["position"], cause, "Trainee")
        return self.player.state.replay["training"]["mark"]

    async def pair(self):
        code = (await self.client.get("/api/pairing")).json()["code"]
        answer = await self.client.post("/api/pair", json={"code": code, "name": "Trainee"})
        self.client.headers["Authorization"] = f"Bearer {answer.json()['token']}"


@asynccontextmanager
async def watching(recording, **options):
    """Paused at its first stop."""
    player = Player(recording, **options)
    player.pause()
    async with asyncio.TaskGroup() as tasks:
        task = tasks.create_task(player.run())
        await (watcher := Watcher(player)).settled()
        yield watcher
        task.cancel()


def session_of(folder, files):
    """As `check --session` leaves it. `files` are names and bytes."""
    with closing(Journal(folder, write=True)) as journal:
        day = Day(journal)
        for name, data in files:
            day.receive(Path(name), data)
    return folder


def meter_log(abmn, ohm):
    """A file that can be read while it grows."""
    return "\n".join(["a,b,m,n,resistance_ohm", *rows(abmn, ohm), ""]).encode()


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}
