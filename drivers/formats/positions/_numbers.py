"""Which rows of a point list are the stations, and which station each is."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from drivers.formats._remarks import Remark, doubt
from drivers.formats._text import Row
from qc import counted, listed

_NAME = re.compile(r"(.*?)(\d{1,9})(?:[.,]0+)?")
# The last word before a station's number, if there is one: G12, E07, Line2-12.
_OF_A_STATION = re.compile(
    r"(?:.*[^a-z])?(?:g|gp|geo|geophone|r|rx|rec|receiver|e|el|elec|electrode|ch|channel"
    r"|st|sta|stn|station|p|pt|point|peg|l|line|ert|gps|wpt?)?[^a-z]*"
)
_OF_ANOTHER_POINT = re.compile(
    r"(?i)(ctrl|control|cp|base|t?bm|bench ?mark|ref|check|chk|backsight|bs|setup"
    r"|shot|sp|src|source|bh|borehole|tp|pit)(?![a-z]).*"
)
_WIDEST_GAP = 20  # in the numbers of one spread; surveyors count other points from 100 or 900


@dataclass(frozen=True)
class Stations:
    rows: list[Row]
    numbers: list[int]
    are_named_so: bool  # False where the names are those of boreholes, pits or the like


def stations_among(
    rows: list[Row], name_at: int | None, code_at: int | None, remarks: list[Remark]
) -> Stations:
    """By their point numbers, or else in order. What there is to say is added to `remarks`."""
    coded = [row for row in rows if not _OF_ANOTHER_POINT.fullmatch(row.text(code_at))]
    series: dict[str, list[tuple[int, Row]]] = defaultdict(list)
    for row in coded or rows:
        if found := _NAME.fullmatch(row.text(name_at).lower()):
            series[found[1]].append((int(found[2]), row))
    runs = [(prefix, run) for prefix, points in series.items() for run in _runs(points)]
    prefix, run = max(runs, key=_likelihood, default=("", []))
    if len(run) < min(2, len(rows)):
        if name_at is not None:
            remarks.append(doubt("has no numbers in its points' names, so they count in order"))
        kept = coded or rows
        return Stations(kept, list(range(1, len(kept) + 1)), bool(coded) and name_at is None)
    kept_lines = {row.line for _, row in run}
    if others := [row.text(name_at)[:20] or "?" for row in rows if row.line not in kept_lines]:
        text = f"has {counted(len(others), 'point')} taken for no station: {listed(others)}"
        has_rival = any(2 * len(other) > len(run) for _, other in runs if other is not run)
        remarks.append(Remark(text, is_doubt=has_rival))
    names = (_NAME.fullmatch(name.lower()) for name in others)
    other_numbers = [int(found[2]) for found in names if found and found[1] == prefix]
    numbers = _from_1([number for number, _ in run], other_numbers, remarks)
    named_so = bool(coded) and _OF_A_STATION.fullmatch(prefix) is not None
    return Stations([row for _, row in run], numbers, named_so)


def _likelihood(candidate: tuple[str, list[tuple[int, Row]]]) -> tuple[bool, int]:
    prefix, run = candidate
    return len(run) > 2 and _OF_A_STATION.fullmatch(prefix) is not None, len(run)


def _runs(points: list[tuple[int, Row]]) -> list[list[tuple[int, Row]]]:
    points = sorted(points, key=lambda point: point[0])
    gaps = np.diff([number for number, _ in points])
    usual = np.median(gaps) if len(gaps) > 1 else 1
    ends = [0, *(np.flatnonzero(gaps > max(_WIDEST_GAP, 3 * usual)) + 1), len(points)]
    return [points[start:end] for start, end in pairwise(ends)]


def _from_1(written: list[int], others: list[int], remarks: list[Remark]) -> list[int]:
    """A number that went to another kind of point leaves no gap. One that is missing does."""
    closed = np.array(written) - np.searchsorted(sorted(set(others) - set(written)), written)
    step = int(np.gcd.reduce(np.diff(closed))) if len(set(written)) > 2 else 1
    numbers = ((closed - closed[0]) // step + 1).tolist()
    if numbers != written:
        is_plain = closed[0] % 100 in (0, 1) or written[0] % 100 in (0, 1) or step > 1
        text = f"has points {written[0]} to {written[-1]}, taken as stations 1 to {numbers[-1]}"
        remarks.append(Remark(text, is_doubt=not is_plain))
    return list(numbers)
