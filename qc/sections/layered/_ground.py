"""A layered ground as the methods find it: what is resolved, and what the crew should know."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qc._arrays import Flags, Floats
from qc.sections._arrivals import Arrivals
from qc.sections._section import Interface, Plot, Section, UnsupportedError
from qc.sections.layered._assignment import LEAST_CONTRAST, Layers
from qc.sections.layered._delays import Delays, System
from qc.sections.layered._depths import depths
from qc.sections.layered._nodes import Nodes

_BRIDGED = 3.1  # spacings from a station that saw an interface, if another lies beyond
_WILD = 0.2  # the weight under which a pick is no evidence
_LATE_S = 0.001


def fitted(arrivals: Arrivals, layers: Layers, plane: bool = False) -> tuple[System, Delays]:
    system = System(arrivals, Nodes.of(arrivals), plane)
    delays = system.fit(layers.layer, layers.count)
    if delays.slownesses_s_m[0] <= 0:
        raise UnsupportedError("The times do not grow with offset. Check the picks and positions.")
    if delays.least_contrast < LEAST_CONTRAST:
        raise UnsupportedError(
            f"These {layers.count} layers do not each come out faster than the one above. "
            "Ask for fewer layers, or move the crossovers."
        )
    return system, delays


def require_a_refractor(layers: Layers) -> None:
    if layers.count < 2:
        raise UnsupportedError(
            "The picks show one layer, and no refractor. Shoot further off both ends."
        )


def seen_by(system: System, delays: Delays, layers: Layers) -> Flags:
    """For each interface, the nodes among the geophones at which its head wave began or ended."""
    arrivals, nodes = system.arrivals, system.nodes
    own = (layers.layer[:, None] == np.arange(1, layers.count)) & (delays.weights > _WILD)[:, None]
    ends = system.at_receiver + system.at_source * system.is_tied[:, None]
    seen = (ends.T @ own.astype(float)).T > 0.3
    if not nodes.is_line:
        return np.asarray(seen)
    for interface, shift_m in enumerate(np.diag(delays.shifts_m, -1)):
        if shift_m:
            down, up = (nodes.at(x_m[:, None]) for x_m in system.crossings_m(shift_m))
            seen[interface] = own[:, interface] @ (up + down * system.is_tied[:, None]) > 0.5
    x_m, slack_m = nodes.places[:, 0], 0.31 * arrivals.spacing_m
    for row in seen:
        if row.any():
            before_m = np.maximum.accumulate(np.where(row, x_m, -np.inf))
            after_m = np.minimum.accumulate(np.where(row, x_m, np.inf)[::-1])[::-1]
            row |= after_m - before_m <= 2 * _BRIDGED * arrivals.spacing_m
    low_m, high_m = arrivals.receiver_m.min() - slack_m, arrivals.receiver_m.max() + slack_m
    return np.asarray(seen & (x_m >= low_m) & (x_m <= high_m))


@dataclass(frozen=True, eq=False)
class Ground:
    system: System
    delays: Delays
    layers: Layers
    seen: Flags
    velocities_m_s: Floats
    depths_m: Floats  # at every node, resolved or not

    @staticmethod
    def of(system: System, delays: Delays, layers: Layers, seen: Flags) -> Ground:
        return Ground(system, delays, layers, seen, *depths(system, delays, seen))

    @property
    def resolved_m(self) -> Floats:
        return np.where(self.seen, self.depths_m, np.nan)

    def section(self, plots: list[Plot], notes: list[str]) -> Section:
        """Along a line."""
        arrivals, x_m = self.system.arrivals, self.system.nodes.places[:, 0]
        return Section(
            arrivals.profile,
            velocities_m_s=tuple(self.velocities_m_s.tolist()),
            interfaces=tuple(Interface(x_m, depth_m) for depth_m in self.resolved_m),
            modelled_s=self.system.first_s(self.delays),
            plots=(self.layers.plot, *plots),
            notes=(*notes, *self._notes()),
        )

    def _notes(self) -> Iterator[str]:
        arrivals, layer = self.system.arrivals, self.layers.layer
        direct_m = arrivals.offset_m[(layer == 0) & (arrivals.offset_m > 0)]
        if self.layers.count == 1:
            yield "The picks show one layer, and no refractor."
            if np.median(self.delays.shot_s) > _LATE_S:
                yield (
                    "The times do not start from zero, so a slower layer may lie on top. "
                    "Shoot close to a geophone."
                )
        elif np.ptp(direct_m) < 0.4 * arrivals.spacing_m:
            yield (
                "The direct wave is first at one offset only, so the top layer may be slower and "
                "thinner than shown. Shoot closer to a geophone."
            )
        for number in range(1, self.layers.count):
            if arrivals.frame.is_line and not is_reversed(arrivals, layer == number):
                yield (
                    f"Layer {number + 1} was shot from one side only, so a dip would falsify its "
                    "velocity and depth. Shoot from the other end."
                )
        for number in range(1, len(self.seen)):
            if (self.seen[number] & ~self.seen[number - 1]).sum() > 0.25 * self.seen[number].sum():
                yield (
                    f"Interface {number} is not seen everywhere, and is carried across the gaps to "
                    f"find interface {number + 1}. More shots within the spread would show it."
                )


def is_reversed(arrivals: Arrivals, picks: Flags) -> bool:
    is_forward = (arrivals.receiver_m > arrivals.source_m)[picks]
    return bool(min(is_forward.sum(), (~is_forward).sum()) >= 2)
