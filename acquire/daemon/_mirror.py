"""The second copy, as the daemon sees it: it asks the copier, and never waits for the stick."""

from __future__ import annotations

import asyncio
import json
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from acquire.runtime import Broadcast
from acquire.store import Report
from qc import Finding, Severity

_EVERY_S = 2.0
_GLANCE_S = 0.25
_SLOW_S = 15.0
_HUNG_S = 120.0
_LAST_COPY_S = 5.0


class Mirror:
    def __init__(self, session: Path, place: Path) -> None:
        self._session, self._place = session.resolve(), place.absolute()
        self._report = Report()
        self._asked_s: float | None = None
        self._was_apart = self._has_answered = False
        self._copier: subprocess.Popen[str] | None = None
        self._stopping, self._given_up = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._keep_asking, name="mirror", daemon=True)

    async def run(self, broadcast: Broadcast) -> None:
        self._thread.start()
        while True:
            await asyncio.sleep(_GLANCE_S)
            if self._silent_s() > _HUNG_S:
                self._end_copier()
            broadcast.trouble("mirror", self._finding())

    async def catch_up(self) -> bool:
        """Copy a line that is not being worked on. False if the stick would not take it."""
        self._stopping.set()
        self._thread.start()
        try:
            while self._thread.is_alive() and self._silent_s() < _HUNG_S:
                await asyncio.sleep(_GLANCE_S)
            return self.is_up_to_date and not self._thread.is_alive()
        finally:
            self.abandon()

    @property
    def is_up_to_date(self) -> bool:
        report = self._report
        return self._has_answered and not (report.absent or report.problem or report.behind)

    def abandon(self) -> None:
        """At any point: a copy is made so that it can be cut off."""
        self._given_up.set()
        self._stopping.set()
        self._end_copier()

    def finish(self) -> str:
        """The last copy, once nothing more is stored. Returns what to tell the user."""
        self._stopping.set()
        if self._thread.ident is None:
            self._thread.start()
        self._thread.join(_LAST_COPY_S if self._silent_s() < _SLOW_S else 0)
        unfinished = self._thread.is_alive()
        self.abandon()
        if unfinished:
            return f"The second copy in {self._place} may lack the end of the day: it was too slow."
        if finding := self._finding():
            return finding.message
        return f"The second copy in {self._report.folder or self._place} is up to date."

    def _keep_asking(self) -> None:
        while not self._given_up.is_set():
            last = self._stopping.is_set()
            self._asked_s = time.monotonic()
            self._report = report = self._ask()
            self._asked_s, self._has_answered = None, True
            self._was_apart |= bool(report.folder) and not report.same_disk
            if not report.behind:
                if last:
                    break
                self._stopping.wait(_EVERY_S)
        self._dismiss_copier()

    def _ask(self) -> Report:
        try:
            if self._copier is None:
                command = [
                    sys.executable,
                    "-P",
                    "-c",
                    f"from {Report.__module__} import main; main()",
                ]
                self._copier = subprocess.Popen(
                    [*command, self._session, self._place],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    text=True,
                )
            assert self._copier.stdout is not None
            print(json.dumps(self._was_apart), file=self._copier.stdin, flush=True)
            return Report(**json.loads(self._copier.stdout.readline()))
        except (OSError, ValueError):
            self._dismiss_copier()
            return Report(problem="the copying broke off")

    def _end_copier(self) -> None:
        if copier := self._copier:
            copier.kill()

    def _dismiss_copier(self) -> None:
        """Waits for it to go, so that copiers cannot pile up on a hung stick."""
        if copier := self._copier:
            with suppress(OSError), copier:
                copier.kill()
            self._copier = None

    def _silent_s(self) -> float:
        return 0.0 if (asked_s := self._asked_s) is None else time.monotonic() - asked_s

    def _finding(self) -> Finding | None:
        report, place = self._report, self._place
        if self._silent_s() > _SLOW_S:
            message = f"No second copy is being made: {place} does not answer."
            action = "Pull the stick, and put it back or use another."
        elif report.absent:
            message = f"No second copy is being made: there is no stick at {place}."
            action = "Put one in. The copy catches up by itself."
        elif report.problem:
            message = f"No second copy is being made in {place}: {report.problem}."
            action = "Use another stick. The copy catches up by itself."
        elif report.behind:
            message = f"The second copy in {place} is catching up."
            action = "Leave the stick in."
        elif report.same_disk:
            message = f"The second copy, {report.folder or place}, is on the session's own disk."
            action = "It would be lost with that disk. A USB stick is safer."
        else:
            return None
        return Finding("no-second-copy", Severity.INFO, message, action, standing=True)
