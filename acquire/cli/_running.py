"""Running a day and its page together, until a signal ends both."""

from __future__ import annotations

import asyncio
import contextlib
import ctypes
import gc
import io
import platform
import signal
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Coroutine, Iterator
from pathlib import Path

import segno

from acquire._errors import UsageError
from acquire.daemon import LiveJob
from acquire.runtime import Broadcast, addresses
from acquire.web import JobApp, Pairings, Server, create_app
from acquire.web.routes import FinishedLines

_M_ARENA_MAX = -8
_CTRL_CLOSE_EVENT, _CLOSING_S = 2, 5.0  # Windows allows no longer
_ENDING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")


def run(
    broadcast: Broadcast,
    listener: socket.socket,
    *more: Coroutine[None, None, None],
    pairings_file: Path | None = None,
    browser: bool = False,
    lines: FinishedLines = dict,
) -> None:
    pairings = Pairings(pairings_file)
    server = Server(create_app(broadcast, pairings, addresses(listener)[1:], lines), broadcast)
    _serve(server, listener, pairings, [broadcast.run(), _echo(broadcast), *more], browser)


def run_job(
    job: LiveJob,
    listener: socket.socket,
    pairings: Pairings,
    browser: bool,
    *more: Coroutine[None, None, None],
) -> None:
    async def echo() -> None:
        while job.live.daemon.is_handed_over or not job.live.daemon.has_stopped:
            await job.ready.wait()
            say(f"The line is {job.job.current}.")
            await _echo(job.live.daemon)

    app = JobApp(job, pairings, addresses(listener)[1:])
    _serve(Server(app, app), listener, pairings, [job.run(), echo(), *more], browser)


def _serve(
    server: Server,
    listener: socket.socket,
    pairings: Pairings,
    work: list[Coroutine[None, None, None]],
    browser: bool,
) -> None:
    own, *for_tablets = addresses(listener)

    async def together() -> None:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(each) for each in work]
            group.create_task(server.serve([listener]))
            try:
                await stopping.wait()
            finally:
                for task in tasks:  # at once: a meter must not run on while the tablets leave
                    task.cancel()
                server.should_exit = True

    _tune_process()
    stopping = asyncio.Event()
    with asyncio.Runner() as runner:
        loop = runner.get_loop()
        with on_ending_signals(lambda: loop.call_soon_threadsafe(stopping.set)):
            say(f"The page is at {' and '.join([own, *for_tablets])} (Ctrl-C stops).")
            if for_tablets:
                _show_code(pairings.code, for_tablets[0])
            if browser:  # a text browser would not return
                threading.Thread(target=webbrowser.open, args=[own], daemon=True).start()
            try:
                runner.run(together())
            except* UsageError as errors:
                raise _first(errors) from None


def _first(error: BaseException) -> BaseException:
    return _first(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error


@contextlib.contextmanager
def on_ending_signals(stop: Callable[[], object]) -> Iterator[None]:
    """However many come, none cuts the ending short. Nor may Ctrl-Z freeze a source that is on."""
    handlers = dict.fromkeys(_ENDING, lambda *_: stop()) | {"SIGTSTP": lambda *_: None}
    wanted = {getattr(signal, name): h for name, h in handlers.items() if hasattr(signal, name)}
    hang_up = getattr(signal, "SIGHUP", None)
    if hang_up and signal.getsignal(hang_up) is signal.SIG_IGN:  # under nohup
        del wanted[hang_up]
    before = {number: signal.signal(number, handler) for number, handler in wanted.items()}
    try:
        with _on_closing_the_window(stop):
            yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def _on_closing_the_window(stop: Callable[[], object]) -> Iterator[None]:
    """Windows ends a process as soon as its handler returns, so this one waits to be ended."""
    if sys.platform == "win32":

        @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
        def handle(event: int) -> bool:
            if is_closing := event >= _CTRL_CLOSE_EVENT:  # or logging off, or shutting down
                stop()
                time.sleep(_CLOSING_S)
            return is_closing

        ctypes.windll.kernel32.SetConsoleCtrlHandler(handle, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handle, False)
    else:
        yield


def _show_code(code: str, address: str) -> None:
    say(f"To make changes from a tablet, pair it with the code {code[:3]} {code[3:]}.")
    if sys.stdout.isatty():
        segno.make(f"{address}#pair={code}").terminal(picture := io.StringIO(), compact=True)
        say(picture.getvalue())


def _tune_process() -> None:
    gc.freeze()  # the libraries' objects need not be searched for garbage all day
    if platform.libc_ver()[0] == "glibc":  # else each thread keeps its own peak of memory
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


async def _echo(broadcast: Broadcast) -> None:
    """The verdicts, for whoever sits at the laptop. A count that grows is no news."""
    said = None
    async for state in broadcast.states():
        if state is None:
            continue
        verdict = state.summary["verdict"]
        gist = verdict | {"message": verdict["message"].lstrip("0123456789")}
        if gist != said:
            say(f"{verdict['state'].upper():<10}{verdict['message']} {verdict['action']}".rstrip())
            said = gist


def say(text: str) -> None:
    with contextlib.suppress(OSError, UnicodeError):  # a closed terminal must not stop the day
        print(text, flush=True)
