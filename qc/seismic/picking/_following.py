"""Carry a pick that a person moved to the same phase on the neighbouring traces."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from qc._arrays import Floats
from qc.seismic._gather import Gather
from qc.seismic._health import examine
from qc.seismic.picking._section import Section
from qc.seismic.picking._windows import cut, unit_rms

# In periods.
_WINDOW = (-0.5, 1.0)  # about the pick: the quiet before it, and its first cycle
_REACH = 0.25  # from where the slope so far leads: further, it could skip a cycle
_STEEPEST = 1.2  # step from one trace to the next
_ALREADY_THERE = 0.12  # a pick this near is on that phase

_SLOPE_TRACES = 3  # on each side, by which the first slope is chosen
_LEAST_LIKENESS = 0.7  # correlation with the traces just followed
_PLAIN_LIKENESS = 0.85  # for the last one, which no further trace bears out
_MOST_MISSED = 2  # unlike traces in a row; one may be noisy or reversed
_MOST_UNCHANGED = 3  # picks in a row that were right already
_NEW_SHARE = 0.4  # of each trace and step, in the running waveform and slope


def following(
    gather: Gather, time_s: Floats, row: int, period_s: float, fixed: Collection[int] = ()
) -> dict[int, float]:
    """New times for the rows either side of `row`, as far as they show its wave.

    It stops at a `fixed` row, and where the picks were on that phase already.
    """
    health, clean = examine(gather)
    section = Section.of(clean, clean.start_s, clean.end_s, period_s)
    picked = (time_s - section.start_s) / section.interval_s
    moved: dict[int, float] = {}
    for way in (-1, 1):
        rows = list(range(row + way, len(time_s) if way > 0 else -1, way))
        rows = rows[: next((n for n, k in enumerate(rows) if k in fixed), len(rows))]
        if rows := [k for k in rows if not health.dead[k]]:
            moved |= _along(section, picked, row, rows)
    return {k: float(section.start_s + at * section.interval_s) for k, at in sorted(moved.items())}


def _along(section: Section, picked: Floats, row: int, rows: list[int]) -> dict[int, float]:
    period, at, last = section.period, float(picked[row]), row
    pilot = _windows(section, row, np.array([at]))[0]
    slopes = period * np.linspace(-_STEEPEST, _STEEPEST, 97)
    alike = sum(
        _windows(section, k, at + slopes * abs(k - row)) @ pilot for k in rows[:_SLOPE_TRACES]
    )
    slope, missed, unchanged, doubtful = float(slopes[np.argmax(alike)]), 0, 0, False
    moved: dict[int, float] = {}
    for k in rows:
        trials = at + slope * abs(k - last) + period * np.linspace(-_REACH, _REACH, 51)
        windows = _windows(section, k, trials)
        best = int(np.argmax(windows @ pilot))
        inside = 0 <= trials[best] < section.wide.shape[1] - 1
        likeness = windows[best] @ pilot / len(pilot)
        if not inside or likeness < _LEAST_LIKENESS:
            if (missed := missed + 1) >= _MOST_MISSED:
                return {k: time for k, time in moved.items() if k != last or not doubtful}
            continue
        slope += _NEW_SHARE * ((trials[best] - at) / abs(k - last) - slope)
        pilot = unit_rms((pilot + _NEW_SHARE * (windows[best] - pilot))[None])[0]
        at, last, missed = float(trials[best]), k, 0
        doubtful = likeness < _PLAIN_LIKENESS
        if not abs(at - picked[k]) < _ALREADY_THERE * period:
            moved[k], unchanged = at, 0
        elif (unchanged := unchanged + 1) >= _MOST_UNCHANGED:
            break
    return moved


def _windows(section: Section, row: int, centres: Floats) -> Floats:
    first, last = (round(periods * section.period) for periods in _WINDOW)
    trace = np.broadcast_to(section.smooth[row], (len(centres), section.wide.shape[1]))
    return unit_rms(cut(trace, centres, first, last))
