"""Whether shots have come from another line, or from a spread that moved without saying so."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from qc._layout import metres
from qc.seismic._shot import Shot

_OTHER_SPACING = 1.25  # a ratio; slopes and surveyed positions change a spacing by less
_IN_A_ROW = 2  # one odd shot at an old point is more likely a header that was not updated
_LEAST_PICKED = 0.7  # of the traces, in both shots
_NEARER, _FEWEST_NEAR = 2 / 3, 5  # of the traces; fewer may all be the direct wave
# Repeated blows differ in shape by up to about 3 ms. The share is of the shot's usual time.
_LEAST_CHANGE_S, _LEAST_CHANGE = 0.004, 0.1


@dataclass(frozen=True)
class OtherLine:
    """`why` completes "... seems to be of another line: "."""

    shots: tuple[int, ...]
    why: str


def other_line(
    shots: Sequence[Shot], intervals_s: Sequence[float], passes: Collection[int] = ()
) -> OtherLine | None:
    """`passes` are the shots from which the crew has said that it is still this line."""
    return _set_up_otherwise(shots, intervals_s, passes) or _on_other_ground(shots, passes)


def _set_up_otherwise(
    shots: Sequence[Shot], intervals_s: Sequence[float], passes: Collection[int]
) -> OtherLine | None:
    known: dict[tuple[float, int, float], None] = {}
    odd, why = [], ""
    for index, (shot, interval_s) in enumerate(zip(shots, intervals_s, strict=True)):
        own = round(shot.spacing_m, 2), len(shot.receivers), interval_s
        changes = [_change(own, other) for other in known]
        if changes and all(changes) and index not in passes:
            odd.append(index)
            why = why or changes[-1]
        else:
            known[own] = None
    return OtherLine(tuple(odd), why) if odd else None


def _change(now: tuple[float, int, float], before: tuple[float, int, float]) -> str:
    """A crew may drop a cable, or sample faster, on one line. It seldom does both at once."""
    if max(now[0], before[0]) > _OTHER_SPACING * min(now[0], before[0]):
        return f"the geophones are {metres(now[0])} m apart, not {metres(before[0])} m"
    if now[1] != before[1] and not np.isclose(now[2], before[2], rtol=0.01):
        return f"there are {now[1]} channels, not {before[1]}, and another sample interval"
    return ""


def _on_other_ground(shots: Sequence[Shot], passes: Collection[int]) -> OtherLine | None:
    """Only a return to a point counts. Further blows there are on the same ground."""
    earlier: dict[object, Shot] = {}
    run: dict[object, int] = {}  # the points that have been shot again, with other times
    for index, shot in enumerate(shots):
        if index in passes:
            earlier, run = {}, {}
        before = earlier.setdefault(shot.point, shot)
        has_returned = before is not shot and shots[index - 1].point != shot.point
        if has_returned and _has_other_times(shot, before):
            run.setdefault(shot.point, index)
            if len(run) >= _IN_A_ROW:
                why = "at points that were shot before, the first breaks have another shape"
                return OtherLine(tuple(range(min(run.values()), len(shots))), why)
        elif has_returned and _can_be_compared(shot, before):
            run = {}
        if shot.point not in run and shot.picked.sum() >= before.picked.sum():
            earlier[shot.point] = shot
    return None


def _can_be_compared(shot: Shot, before: Shot) -> bool:
    """Both are well picked, and were fired beside the same geophone, whatever was logged."""
    if shot.curve is None or before.curve is None or len(shot.picked) != len(before.picked):
        return False
    if np.mean(shot.picked & before.picked) < _LEAST_PICKED:
        return False
    return all(abs(int(np.nanargmin(s.time_s)) - s.nearest_row) <= 1 for s in (shot, before))


def _has_other_times(shot: Shot, before: Shot) -> bool:
    """On the nearer traces, since a weak blow's far picks drift. A trigger error adds no shape."""
    if not _can_be_compared(shot, before):
        return False
    near = shot.picked & before.picked & (shot.offset_m <= np.quantile(shot.offset_m, _NEARER))
    if near.sum() < _FEWEST_NEAR:
        return False
    change_s = (shot.time_s - before.time_s)[near][np.argsort(shot.offset_m[near], kind="stable")]
    size_s = float(np.ptp(median_filter(change_s, 3, mode="mirror")))
    usual_s = float(np.median(before.time_s[before.picked]) - np.nanmin(before.time_s))
    return size_s > max(_LEAST_CHANGE_S, _LEAST_CHANGE * usual_s)
