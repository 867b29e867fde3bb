"""A server that shows whatever state a test hands it."""

import asyncio
import threading
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

import httpx

from acquire.runtime import Broadcast, addresses, listen
from acquire.web import Server, create_app
from tests.running import PATIENCE_S


class Easel(Broadcast):
    """Shows the states that it is handed, from any thread."""

    def __init__(self, loop):
        super().__init__()
        self._loop, self._seq = loop, count(1)

    async def events(self):
        return []

    async def run(self):
        await asyncio.Future()

    def put(self, state):
        async def shown():
            self.show(replace(state, seq=next(self._seq)))

        asyncio.run_coroutine_threadsafe(shown(), self._loop).result(PATIENCE_S)
        return self.state

    def get(self, path="", **query):
        return self.client.get(f"api/resistivity{path}", params=query)


@contextmanager
def serving():
    loop, listener = asyncio.new_event_loop(), listen(0, lan=False)
    easel = Easel(loop)
    server, (easel.url,) = Server(create_app(easel), easel), addresses(listener)
    thread = threading.Thread(target=loop.run_until_complete, args=[server.serve([listener])])
    thread.start()
    try:
        with httpx.Client(base_url=easel.url, timeout=PATIENCE_S, trust_env=False) as easel.client:
            yield easel
    finally:
        server.should_exit = True
        thread.join()
        loop.close()
