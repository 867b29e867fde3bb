"""Shots too faint to pick, and records that end before the far arrivals."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from qc._arrays import distances
from qc._findings import Finding, Severity, counted
from qc._layout import metres
from qc.seismic._limits import Limits
from qc.seismic._shot import Shot

_CLEAR_SNR = 3.0  # what the pickers need
_MOST_BLOWS = 30  # more would take longer than to fetch a heavier source
_NEAR_CHANNELS = 24  # a hammer should reach at least half of these, on any line
_FEWEST_NEIGHBOURS = 2  # one may be the odd one itself
_SHORTER_REACH = 0.2  # of the neighbours, by which it is judged: reach varies much with the wind
_WEAKER = 2.0  # than its neighbours, in signal over noise; sound blows differ by less
_GROUND_ROLL_M_S, _PLAIN_SNR = 300.0, 15.0  # picks that slow and that faint are not first breaks
_TAIL_PERIODS, _SPARE_LENGTH = 2.0, 1.2  # of record, after the last break
_DECAY = (-3.0, -0.5)  # powers of offset by which first arrivals can fade
_USUAL_DECAY, _LEAST_LOG_RANGE = -1.5, 0.3  # stands in where the picks span too few offsets


def needed_length_s(shot: Shot) -> float | None:
    """How long the record should have been, if its picks run off its end."""
    if shot.traces is None or shot.curve is None or shot.traces.picks.past_end.sum() < 2:
        return None
    picks, last = shot.traces.picks, np.nanargmax(shot.time_s)
    slow = shot.curve.slowness(shot.offset_m[last]) > 1 / _GROUND_ROLL_M_S
    if slow and picks.signal[last] < _PLAIN_SNR * picks.noise[last]:
        return None
    needed_s = float(shot.curve.at(shot.offset_m).max()) + _TAIL_PERIODS * picks.period_s
    return needed_s if needed_s > shot.traces.end_s else None


def cut_short(shots: Sequence[Shot]) -> dict[Shot, float]:
    """Once one record is too short, so is any as short that lacks picks. With the length needed."""
    needs_s = [(s.traces.end_s, n) for s in shots if s.traces and (n := needed_length_s(s))]
    if not needs_s:
        return {}
    end_s, needed_s = np.max(needs_s, axis=0).tolist()
    as_short = (s for s in shots if s.traces and s.traces.end_s <= end_s and _lacking(s) >= 2)
    return dict.fromkeys(as_short, needed_s)


def _lacking(shot: Shot) -> int:
    return int((~shot.picked & ~shot.traces.picks.health.dead).sum()) if shot.traces else 0


def short_record(shot: Shot, place: str, needed_s: float) -> Finding:
    assert shot.traces is not None
    return shot.finding(
        "short-record",
        Severity.REDO,
        f"Shot {shot.label} ends at {1e3 * shot.traces.end_s:.0f} ms, before the wave reaches "
        f"{counted(_lacking(shot), 'geophone')}.",
        f"Record at least {10 * math.ceil(100 * _SPARE_LENGTH * needed_s)} ms, "
        f"and shoot it again at {place}.",
        needed_s,
        "s",
    )


def is_faint(shot: Shot, limits: Limits) -> bool:
    return shot.traces is not None and shot.unpicked_share > 1 - limits.least_picked


def faint_shot(
    shot: Shot, neighbours: Sequence[Shot], limits: Limits, place: str
) -> Finding | None:
    """A shot that is weaker than its neighbours and reaches less far; or less than any should."""
    assert shot.traces is not None
    if not shot.picked.any():
        return shot.finding(
            "low-snr",
            Severity.REDO,
            f"Shot {shot.label} shows no blow at all.",
            f"Check that the trigger did not fire by itself, and shoot it again at {place}. "
            "Faint blows at one point are stacked.",
        )
    working, blows = shot.traces.picks.expected, shot.traces.blows
    order = np.flatnonzero(working)[np.argsort(shot.offset_m[working])]
    within_m = shot.offset_m.max() / 2
    neighbours = [other for other in neighbours if distances(other.source, shot.source) < within_m]
    if len(neighbours) < _FEWEST_NEIGHBOURS:
        wanted, least, others = order[:_NEAR_CHANNELS], 0.5, ""
    elif _WEAKER * _strength(shot) > np.median([_strength(other) for other in neighbours]):
        return None  # it lacks picks for another reason, which more blows would not cure
    else:
        usual_m = float(np.quantile([reach_m(other) for other in neighbours], _SHORTER_REACH))
        wanted, least = order[shot.offset_m[order] <= usual_m], limits.least_picked
        others = f" Its neighbours reach {metres(usual_m)} m." if len(wanted) < len(order) else ""
    if shot.picked.sum() >= least * len(wanted):
        return None
    more = _more_blows(shot, float(np.quantile(shot.offset_m[wanted], (1 + least) / 2)))
    stacked = f", with {blows} blows stacked" if blows > 1 else ""
    return shot.finding(
        "low-snr",
        Severity.REDO,
        f"Shot {shot.label} is too faint on {(working & ~shot.picked).sum()} of "
        f"{working.sum()} channels{stacked}.{others}",
        f"Give it {counted(more, 'more blow')} at {place}."
        if more <= _MOST_BLOWS
        else f"More blows will not do. Wait for quiet, or use a heavier source at {place}.",
        more,
        "blows",
    )


def _strength(shot: Shot) -> float:
    """Signal over noise, brought to one offset."""
    assert shot.traces is not None
    picks = shot.traces.picks
    rows = np.flatnonzero(picks.expected)[np.argsort(shot.offset_m[picks.expected])]
    rows = rows[: _NEAR_CHANNELS // 2]
    level = picks.signal[rows] * (shot.offset_m[rows] + shot.spacing_m) ** -_USUAL_DECAY
    return float(np.median(level) / np.median(picks.noise[picks.expected]))


def weak_source(shots: Sequence[Shot], limits: Limits) -> Finding:
    """Far channels that fade in shot after shot are one matter, and no reason to go back."""
    needs = []
    for shot in shots:
        assert shot.traces is not None
        offset_m = shot.offset_m[shot.traces.picks.expected]
        needs.append(_more_blows(shot, float(np.quantile(offset_m, (1 + limits.least_picked) / 2))))
    more, usual_m = math.ceil(np.median(needs)), float(np.median([reach_m(s) for s in shots]))
    which = f"shot {shots[0].label}" if len(shots) == 1 else counted(len(shots), "shot")
    cure = f"give {counted(more, 'more blow')} at each point"
    cure = cure if more <= _MOST_BLOWS else "use a heavier source: more blows will not do"
    return Finding(
        "low-snr",
        Severity.WATCH,
        f"The source is too weak for offsets beyond about {usual_m:.0f} m, in {which}.",
        f"If you need those, {cure}.",
        shots[0].file if len(shots) == 1 else None,
        value=more,
        unit="blows",
        standing=len(shots) > 1,
    )


def reach_m(shot: Shot) -> float:
    """The offset within which there are as many working channels as it has picks."""
    working = shot.traces.picks.expected | shot.picked if shot.traces else shot.picked
    return float(np.sort(shot.offset_m[working])[shot.picked.sum() - 1]) * shot.picked.any()


def _more_blows(shot: Shot, offset_m: float) -> int:
    """To be clear at that offset. Signal over noise grows as the root of the blows. The signal is
    extrapolated from the picked traces, since what an unpicked trace shows is only noise."""
    assert shot.traces is not None
    picks, blows = shot.traces.picks, shot.traces.blows
    use = shot.picked & np.isfinite(picks.signal)
    if not use.any():
        return blows
    distance, signal = (
        np.log(shot.offset_m[use] + shot.spacing_m),
        np.log(picks.signal[use] + 1e-30),
    )
    decay = _USUAL_DECAY
    if np.ptp(distance) > _LEAST_LOG_RANGE:
        decay = float(np.clip(np.polyfit(distance, signal, 1)[0], *_DECAY))
    expected = (offset_m + shot.spacing_m) ** decay * np.exp(np.median(signal - decay * distance))
    snr = expected / np.median(picks.noise[picks.expected])
    return int(np.clip(math.ceil(blows * ((_CLEAR_SNR / snr) ** 2 - 1)), blows, 1000))
