"""Where a record's source and geophones stood: from the geometry file, or else its headers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from acquire.analysis.intake import Heading
from drivers.formats.positions import Geometry
from qc import Floats, Frame, distances, spacing


@dataclass(frozen=True, eq=False)
class Placed:
    """`problem` completes "Shot 6 has no position: ..."."""

    source: Floats | None
    receivers: Floats | None
    problem: str = ""
    from_headers: bool = False

    @property
    def key(self) -> tuple[bytes | str, ...]:
        return (
            *(b"" if p is None else p.tobytes() for p in (self.source, self.receivers)),
            self.problem,
        )


def place(name: str, heading: Heading, geometry: Geometry | None) -> Placed:
    row = geometry.shot(name) if geometry else None
    receivers = heading.receivers
    if geometry and geometry.receivers:
        matched = None if row else _matching(heading.receivers, geometry)
        first = row.first_receiver if row else 1
        numbers = matched or range(first, first + heading.channels)
        if missing := [number for number in numbers if number not in geometry.receivers]:
            return Placed(None, None, f"the geometry file lists no receiver {missing[0]}")
        receivers = np.array([geometry.receivers[number] for number in numbers], float)
    if receivers is None:
        return Placed(None, None, f"the headers {heading.position_problem}")
    if len(receivers) > 1 and not np.ptp(receivers, axis=0).any():
        return Placed(None, None, "the geometry file puts the geophones all at one place")
    if row:
        return Placed(np.array(row.position, float), receivers)
    if heading.source is None or (heading.receivers is None and geometry and geometry.shots):
        cause = "the geometry file lacks it, and " if geometry else ""
        return Placed(None, receivers, f"{cause}the headers {heading.position_problem}")
    if heading.receivers is None or receivers is heading.receivers:
        return Placed(_on_the_ground(heading.source, receivers), receivers, from_headers=True)
    return Placed(_carried_over(heading.source, heading.receivers, receivers), receivers, "", True)


def _matching(stated: Floats | None, geometry: Geometry) -> list[int] | None:
    """The listed receivers at the places that the headers name, as when a spread has rolled."""
    if stated is None:
        return None
    numbers, listed = zip(*geometry.receivers.items(), strict=True)
    apart_m = distances(stated[:, None, :2], np.array(listed)[:, :2])
    if apart_m.min(axis=1).max() > 0.3 * spacing(stated) or len(numbers) == len(stated):
        return None
    return [numbers[nearest] for nearest in apart_m.argmin(axis=1)]


def _on_the_ground(source: Floats, receivers: Floats) -> Floats:
    """An elevation of exactly zero, among geophones far from it, was never entered."""
    nearest = receivers[np.argmin(distances(receivers[:, :2], source[:2]))]
    return np.r_[source[:2], nearest[2]] if source[2] == 0 else source


def _carried_over(source: Floats, stated: Floats, surveyed: Floats) -> Floats:
    """The header's source, at the same place among the surveyed geophones as among its own."""
    frame = Frame.of(stated)
    along, at = frame.along(stated), frame.along(source)
    near, far = np.argsort(np.abs(along - at))[:2] if len(along) > 1 else (0, 0)
    if not frame.is_line or along[near] == along[far]:
        closest = np.argmin(distances(stated, source))
        return surveyed[closest] + source - stated[closest]
    if along.min() <= at <= along.max():
        share = (at - along[near]) / (along[far] - along[near])
        return surveyed[near] + share * (surveyed[far] - surveyed[near])
    far = np.argmax(np.abs(along - at))  # off the end, the whole spread gives the better bearing
    share = (at - along[near]) / (along[far] - along[near])
    return surveyed[near] + share * (surveyed[far] - surveyed[near]) * [1, 1, 0]
