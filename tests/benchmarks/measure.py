import time
from dataclasses import dataclass


@dataclass
class Row:
    what: str
    value: float
    peer: str
    peer_value: float
    unit: str
    target: str = ""

    def __str__(self):
        scale = {"ms": 1e3, "s": 1, "kB": 1e-3, "MB": 1e-6, "": 1}[self.unit]
        ours, theirs = (
            f"{scale * v:.3g} {self.unit}" if self.unit else v
            for v in (self.value, self.peer_value)
        )
        ratio = f"{self.value / self.peer_value:.{2 if self.unit else 3}f}"
        return f"| {self.what} | {ours} | {self.peer}: {theirs} | {ratio} | {self.target} |"


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start
