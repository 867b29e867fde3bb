"""The one extra shot that would help most."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qc._arrays import Floats, distances
from qc._findings import Advice, counted
from qc._layout import Frame, position
from qc.seismic._shot import Shot

_HOLE = 1.4  # usual distances between shot points, from the middle of a hole to its edge
_NARROWEST_HOLE_SPACINGS = 2.5  # likewise; a shot in a narrower one adds nothing
_LATEST_DOUBTED = 20  # shots; the crew has left the others behind


def extra_shot(
    latest: Shot, sound: Sequence[Shot], doubted: Sequence[Shot], planned: Floats, frame: Frame
) -> Advice | None:
    """A geophone of the present spread at which to shoot. `planned` points are due anyway."""
    stations, unit_m = latest.receivers, latest.spacing_m
    taken = np.vstack([planned, *(shot.source for shot in sound)])
    if not len(taken):
        return None
    room_m = distances(stations[:, None], taken).min(axis=1)
    checks = np.zeros(len(stations))
    for shot in doubted[-_LATEST_DOUBTED:]:
        if shot.picked.any() and distances(stations, shot.source).min() <= unit_m:
            heard = distances(stations[:, None], shot.receivers[shot.picked]).min(axis=1)
            checks += heard < 0.5 * unit_m
    if checks.any():
        best = stations[np.lexsort((room_m, checks))[-1]]
        text = f"A shot at {frame.place(best)} would check {counted(int(checks.max()), 'other')}."
        return Advice(text, source=position(best))
    points = np.unique(taken.round(1), axis=0)
    if len(points) < 3:
        return None
    usual_m = np.median(np.sort(distances(points[:, None], points), axis=1)[:, 1])
    if frame.is_line:  # ahead of the crew is not a hole
        along, shot_along = frame.along(stations), np.sort(frame.along(points))
        usual_m = np.median(np.diff(shot_along))
        room_m = room_m * ((along > shot_along.min()) & (along < shot_along.max()))
    if room_m.max() < max(_HOLE * usual_m, _NARROWEST_HOLE_SPACINGS * unit_m):
        return None
    best = stations[np.argmax(room_m)]
    return Advice(
        f"A shot at {frame.place(best)} would fill the widest gap.", source=position(best)
    )
