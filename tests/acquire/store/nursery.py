"""The real command, forked from a process that has imported and compiled all that it needs."""

import ctypes
import gc
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.running import Running

_PR_SET_PDEATHSIG = 1


class Child:
    def __init__(self, lines):
        self._lines, self.said, self.status = lines, "", None
        self.pid = int(next(lines))

    def url(self):
        """None if it ended first."""
        while self.status is None:
            if found := re.search(r"http://\S+/", self._line()):
                return found[0]
        return None

    def kill(self):
        """With the mirror's copier, as a power cut would."""
        if self.status is None:
            with suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)

    def stop(self):
        os.killpg(self.pid, signal.SIGTERM)
        assert self.wait() == 0, self.said
        return self.said

    def wait(self):
        while self.status is None:
            self._line()
        assert "Traceback" not in self.said, self.said
        assert "fault of its own" not in self.said, self.said
        return self.status

    def _line(self):
        self.said += (line := next(self._lines))
        if ended := re.search(r"#ended (-?\d+)", line):
            self.status = int(ended[1])
        return line


class Nursery:
    def __init__(self, process):
        self._process = process

    def start(self, *arguments, largest_file=None):
        order = [[*map(str, arguments), "--port", "0"], largest_file]
        print(json.dumps(order), file=self._process.stdin, flush=True)
        return Child(self._process.stdout)

    @contextmanager
    def running(self, *arguments, **limits):
        child = self.start(*arguments, **limits)
        try:
            url = child.url()
            assert url, child.said
            daemon = Running(child, url)
            with daemon.client:
                yield daemon
        finally:
            child.kill()
            child.wait()


@contextmanager
def nursery():
    command = [sys.executable, "-m", "tests.acquire.store.nursery"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=Path(__file__).parents[3], text=True, **pipes) as process:
        assert (line := process.stdout.readline()) == "warm\n", line + process.stdout.read()
        yield Nursery(process)


def _die_with_parent():
    """A daemon left behind would take whichever terminal next gets its instrument's number."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _become_the_command(arguments, largest_file):
    import resource

    from acquire.cli import main

    status = 1
    try:
        os.setsid()
        _die_with_parent()
        print(os.getpid(), flush=True)
        if largest_file is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, resource.RLIM_INFINITY))
        sys.argv = ["spreadwatch", *arguments]
        main()
    except SystemExit as ending:
        status = ending.code or 0
    finally:
        sys.stdout.flush()
        os._exit(status)


def _fork_on_demand():
    _die_with_parent()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads do not survive a fork
    import acquire.cli._live  # noqa: F401
    from acquire.analysis import Day
    from acquire.daemon import Daemon, warm_up
    from acquire.store import Journal
    from acquire.web import Server, create_app

    warm_up()
    with TemporaryDirectory() as scratch:
        session = shutil.copytree("tests/sessions/format-2", Path(scratch, "day"))
        with closing(Journal(session, write=False)) as journal:
            Day(journal).state().as_json()
            Server(create_app(daemon := Daemon(journal)), daemon).config.load()
    gc.freeze()
    print("warm", flush=True)
    for line in sys.stdin:
        if not (pid := os.fork()):
            _become_the_command(*json.loads(line))
        print(f"#ended {os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])}", flush=True)


if __name__ == "__main__":
    _fork_on_demand()
