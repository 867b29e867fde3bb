"""What a check has to say to the crew."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

Position = tuple[float, float, float]


class Severity(StrEnum):
    REDO = "redo"  # act before moving on
    WATCH = "watch"
    INFO = "info"


@dataclass(frozen=True)
class Moved:
    source: Position


@dataclass(frozen=True)
class MovedAll:
    moves: tuple[tuple[str, Position, Position], ...]  # each shot's file, logged and true source


@dataclass(frozen=True)
class Shifted:
    early_s: float


@dataclass(frozen=True)
class Rewired:
    files: tuple[str, ...]
    first: int
    last: int
    swapped: bool


@dataclass(frozen=True)
class Swapped:
    electrodes: tuple[int, ...]


@dataclass(frozen=True)
class Turned:
    take_outs: int


@dataclass(frozen=True)
class Elsewhere:
    """Files that may be of another line, by the numbers that they arrived under."""

    arrivals: tuple[int, ...]
    rolls: tuple[int, ...]  # likely counts of stations by which the cable has moved on


Remedy = Moved | MovedAll | Shifted | Rewired | Swapped | Turned | Elsewhere  # no new measuring


@dataclass(frozen=True)
class Finding:
    """One cause, with its evidence, its place, and what to do about it."""

    kind: str
    severity: Severity
    message: str
    action: str
    file: str | None = None
    channel: int | None = None
    source: Position | None = None
    value: float | None = None
    unit: str | None = None
    electrode: int | None = None
    standing: bool = False  # it held before this file too, so it is not the news about it
    remedy: Remedy | None = None
    dismissed: bool = False


@dataclass(frozen=True)
class Advice:
    """One thing to do: shoot a `file` again, shoot at a new `source`, or measure `abmn`."""

    text: str
    file: str | None = None
    source: Position | None = None
    abmn: tuple[int, ...] | None = None


def by_urgency(findings: Sequence[Finding]) -> list[Finding]:
    order = list(Severity)
    return sorted(findings, key=lambda finding: order.index(finding.severity))


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "shot"), counted(3, "shot")
    ('1 shot', '3 shots')
    """
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """
    >>> listed(["1", "2", "3"]), listed(list("abcdef"))
    ('1, 2 and 3', 'a, b, c and 3 more')
    """
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def seen_in(evidence: Sequence[str]) -> str:
    """
    >>> seen_in(["air wave"]), seen_in(["first breaks", "air wave"])
    ('Seen only in the air wave.', 'Seen in the first breaks and air wave.')
    """
    return f"Seen {'only ' * (len(evidence) == 1)}in the {listed(evidence, len(evidence))}."
