"""One numbering of the electrodes for all of a day's meter files, and where each stands."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from drivers.formats.meters import MeterFile
from qc import Floats, Ints, Position, distances, rolled_on
from qc.resistivity import MOST_ELECTRODES, Run
from qc.resistivity.checks import turned

_SAME_PLACE_M = 0.005


def numbered(
    files: Sequence[tuple[str, MeterFile]],
    surveyed: Mapping[int, Position],
    turns: Mapping[str, int],
) -> tuple[list[Run], Floats]:
    """The runs, and the positions: row i is electrode i + 1, NaN where it is unknown.

    A meter's own numbers are kept. Electrodes that a file knows only by position take the number
    of one already known there, or else count along the line.
    """
    places: dict[int, Position] = {}
    by_position = []
    for index, (_, file) in enumerate(files):
        if file.numbered and not _contradicts(file.positions, places):
            places = file.positions | places
        else:
            by_position.append(index)
    loose = sorted({p for i in by_position for p in files[i][1].positions.values()})
    number_at = _numbers_for(loose, places, surveyed)
    places = {number: place for place, number in number_at.items()} | places

    runs = []
    for index, (name, file) in enumerate(files):
        new = np.arange(_highest(file) + 1)
        if index in by_position:
            new[list(file.positions)] = [number_at[place] for place in file.positions.values()]
        if (take_outs := turns.get(name, 0)) >= new.max():
            new = turned(new, take_outs)
        runs.append(_renumbered(name, file, new))
    count = max([1, *places, *(int(run.readings.abmn.max(initial=0)) for run in runs)])
    positions = np.full((count, 3), np.nan)
    for number, place in (surveyed or places).items():
        if 1 <= number <= count:
            positions[number - 1] = place
    return runs, positions if surveyed else _continued(positions)


def rolled(file: MeterFile, stations: int) -> MeterFile:
    """A file from a cable that has moved on along the line, though the meter was not told."""
    if not stations:
        return file
    if len(file.positions) > 1:
        numbers = sorted(file.positions)
        spread = np.array([file.positions[number] for number in numbers])
        if file.numbered or not (take_outs := _along_a_line(spread)).any():
            steps = numbers[-1] - numbers[0]
        else:  # some take-outs may not have been used yet
            steps = int(np.ptp(take_outs))
        places = rolled_on(spread, spread, stations * (len(spread) - 1) / steps).round(6).tolist()
        moved = {number: (x, y, z) for number, (x, y, z) in zip(numbers, places, strict=True)}
        return replace(file, positions=moved, numbered=False)
    new = np.arange(_highest(file) + 1)
    run = _renumbered("", file, np.where(new > 0, np.maximum(new + stations, 1), 0))
    return replace(
        file, readings=run.readings, contacts=run.contacts, switched_off=run.switched_off
    )


def _highest(file: MeterFile) -> int:
    tested = (e for test in file.contacts for e in (test.electrode, test.other or 0))
    return max(
        [int(file.readings.abmn.max(initial=0)), *file.positions, *tested, *file.switched_off]
    )


def _contradicts(positions: Mapping[int, Position], known: Mapping[int, Position]) -> bool:
    """As when a rolled spread counts from 1 again."""
    apart_m = [np.hypot(*np.subtract(positions[e], known[e])[:2]) for e in positions.keys() & known]
    return bool(apart_m) and float(np.median(apart_m)) > _SAME_PLACE_M


def _numbers_for(
    loose: list[Position], places: Mapping[int, Position], surveyed: Mapping[int, Position]
) -> dict[Position, int]:
    if not loose:
        return {}
    points = np.array(loose)
    numbers = _looked_up(points, places)
    if not places:
        # Meters are often given a flat line, and the geometry file the heights.
        flat = {e: (x, y, 0.0) for e, (x, y, _) in surveyed.items()}
        for known, wanted in ((surveyed, points), (flat, points * [1, 1, 0])):
            if len(set(numbers.tolist()) - {0}) < len(loose):
                numbers = _looked_up(wanted, known)
        if len(set(numbers.tolist()) - {0}) < len(loose):
            numbers = _along_a_line(points)
    new = np.flatnonzero(numbers == 0)
    order = np.lexsort((points[new, 2], points[new, 0], points[new, 1]))
    numbers[new[order]] = max(places, default=0) + 1 + np.arange(len(new))
    return dict(zip(loose, numbers.tolist(), strict=True))


def _looked_up(points: Floats, known: Mapping[int, Position]) -> Ints:
    if not known:
        return np.zeros(len(points), int)
    apart_m, nearest = cKDTree(list(known.values())).query(points)
    return np.where(apart_m < _SAME_PLACE_M, np.array(list(known))[nearest], 0)


def _along_a_line(points: Floats) -> Ints:
    """Evenly spaced stakes keep their take-outs' numbers, also while some are still unused."""
    along_m = distances(points[:, :2], points[0, :2])
    steps = along_m / max(float(np.diff(np.sort(along_m)).min(initial=np.inf)), 1e-9)
    straight = np.allclose(distances(points[:, :2], points[-1, :2]), along_m[-1] - along_m)
    even = np.abs(steps - steps.round()).max() < 0.02 and steps.max() < min(
        3 * len(points), MOST_ELECTRODES
    )
    return (steps.round().astype(int) + 1) * bool(straight and even)


def _continued(positions: Floats) -> Floats:
    """A flat, evenly spaced line goes on to take-outs that the files give no place for."""
    known = np.flatnonzero(np.isfinite(positions).all(axis=1))
    if len(known) < 3:
        return positions
    step = (positions[known[-1]] - positions[known[0]]) / (known[-1] - known[0])
    line = positions[known[0]] + np.outer(np.arange(len(positions)) - known[0], step)
    if distances(line[known], positions[known]).max() > _SAME_PLACE_M:
        return positions
    return np.where(np.isnan(positions), line, positions)


def _renumbered(name: str, file: MeterFile, new: Ints) -> Run:
    contacts = tuple(
        replace(t, electrode=int(new[t.electrode]), other=t.other and int(new[t.other]))
        for t in file.contacts
    )
    readings = replace(file.readings, abmn=new[file.readings.abmn])
    off = frozenset(int(new[e]) for e in file.switched_off)
    return Run(name, readings, contacts, off, file.void)
