import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from tempfile import TemporaryDirectory

RELEASED = "c08a75c"


@dataclass
class Row:
    what: str
    value: float
    peer: str
    peer_value: float
    unit: str
    target: str = ""

    def shown(self, value):
        scaled = value * {"ms": 1e3, "kB": 1e-3, "MB": 1e-6}.get(self.unit, 1)
        digits = f"{scaled:,.0f}" if scaled >= 100 else f"{scaled:.3g}"
        return f"{digits} {self.unit}".strip()

    @property
    def ratio(self):
        return f"{self.value / self.peer_value:.3g}"

    def line(self, on_one_core=None):
        pinned = f"{self.shown(on_one_core.value)} ({on_one_core.ratio})" if on_one_core else ""
        against = f"{self.peer}: {self.shown(self.peer_value)}"
        cells = self.what, self.shown(self.value), against, self.ratio, pinned, self.target
        return f"| {' | '.join(cells)} |"

    __str__ = line


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def cpu_seconds(work, *given):
    start = time.process_time()
    result = work(*given)
    return time.process_time() - start, result


@contextmanager
def last_release():
    """Its command."""
    with TemporaryDirectory() as top:
        tree = subprocess.run(["git", "archive", RELEASED], capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", top], input=tree, check=True)
        start = f"import sys; sys.path.insert(0, {top!r}); from acquire.cli import main; main()"
        yield sys.executable, "-c", start
