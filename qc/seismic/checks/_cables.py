"""Cables that are reversed, swapped or laid back on themselves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from qc._arrays import Floats, Ints, distances
from qc._findings import Finding, Rewired, Severity, listed, seen_in
from qc.seismic._curve import fit_curve
from qc.seismic._shot import GROUND_S, Shot
from qc.seismic.checks._locate import Located, Sign, loudness_gain

SUPPLY_GEOMETRY = (
    "Give the layout under Set up on the page. Or list the geophones and shots in a geometry file "
    "(kind,name,x,y,z), and give it with --geometry."
)

_CABLE_LENGTHS = (12, 24)  # as they are sold
_SHORTEST_CABLE, _MOST_CABLES = 6, 8  # channels on one; and cables in a spread
_SHORTEST_FOLD = 4  # fewer channels that come early may be a high in the bedrock
_TRIED = 3  # of the likeliest ways
_KNOTS_SPACINGS = np.array([1, 2, 4, 7, 12, 20, np.inf])  # too few to follow a fault
_PICK_SIGMA_S = 0.002  # loose, so that the curve follows the bulk of the picks
_SHOWS, _ALLOWS = 0.45, 0.9  # the share of the picks' raggedness that may be left
_AMPLITUDES_AGREE = 3.0  # log-likelihood


@dataclass(frozen=True)
class Miswiring:
    """Channels count from 1."""

    first: int
    last: int
    swapped: bool  # the two halves of that range; otherwise the range runs backwards

    def order(self, channels: int) -> Ints:
        order = np.arange(channels)
        part = order[self.first - 1 : self.last]
        part[:] = np.roll(part, len(part) // 2) if self.swapped else part[::-1].copy()
        return order

    def places(self, receivers: Floats) -> Floats:
        return receivers[self.order(len(receivers))]


@dataclass(frozen=True)
class Fold:
    """Channels at one end of the cable that run back along it, from the geophone before them."""

    first: int
    last: int

    def places(self, receivers: Floats) -> Floats:
        places, turn = receivers.copy(), receivers[self.last if self.first == 1 else self.first - 2]
        places[self.first - 1 : self.last, :2] *= -1
        places[self.first - 1 : self.last, :2] += 2 * turn[:2]
        return places


CableFault = Miswiring | Fold


def turns_the_spread(fault: CableFault, shot: Shot) -> bool:
    """In one record, that cannot be told from a source at the other end."""
    return fault == Miswiring(1, len(shot.receivers), swapped=False)


def cable_fault(shot: Shot, located: Located) -> CableFault | None:
    """The fault, if any, that turns ragged picks into a regular curve, as no other source does."""
    if shot.traces is None or shot.curve is None:
        return None
    faults = list(_faults(len(shot.receivers)))
    places = _places(shot.receivers.astype(float).tobytes())
    offsets_m = dict(zip(faults, distances(places, shot.source), strict=True))
    zigzags_s = _zigzags_s(shot, np.array([*offsets_m.values(), shot.offset_m]))
    likeliest = [faults[k] for k in np.argsort(zigzags_s[:-1], kind="stable")[:_TRIED]]
    if zigzags_s[:-1].min() >= _ALLOWS * zigzags_s[-1]:
        return None
    as_logged = _raggedness(shot, shot.offset_m)
    moved = min(as_logged, _raggedness(shot, distances(shot.receivers, located.source)))
    left, fault = min(((_raggedness(shot, offsets_m[f]), f) for f in likeliest), key=lambda x: x[0])
    otherwise = as_logged if turns_the_spread(fault, shot) else moved
    return fault if left < min(_SHOWS * otherwise, otherwise - GROUND_S) else None


def allows(shot: Shot, fault: CableFault) -> bool:
    """Whether a fault that another record shows fits this one better than no fault."""
    if shot.traces is None or shot.curve is None or turns_the_spread(fault, shot):
        return False
    return _raggedness(shot, _offsets_m(shot, fault)) < _ALLOWS * _raggedness(shot, shot.offset_m)


def best_fold(fold: Fold, shots: Sequence[Shot]) -> Fold:
    """One shot tells only to within a channel or two where the cable turns."""
    nearby = (
        other
        for other in _faults(len(shots[0].receivers))
        if isinstance(other, Fold)
        and abs(other.first - fold.first) + abs(other.last - fold.last) <= 2
    )
    return min(nearby, key=lambda way: sum(_raggedness(s, _offsets_m(s, way)) for s in shots))


def amplitudes_agree(shot: Shot, fault: CableFault) -> bool:
    return loudness_gain(shot, _offsets_m(shot, fault), len(shot.receivers)) > _AMPLITUDES_AGREE


def cable_finding(fault: CableFault, shots: Sequence[Shot], put_right: bool) -> Finding:
    first, last, kind, remedy = fault.first, fault.last, "cable-reversed", None
    if isinstance(fault, Fold):
        kind, message = "wrong-geometry", f"Channels {first} to {last} run back along the line"
        action = f"Lay them out straight and shoot those again, or keep them. {SUPPLY_GEOMETRY}"
    else:
        remedy = Rewired(tuple(shot.file for shot in shots), first, last, fault.swapped)
        message = f"Channels {first} to {last} run backwards"
        action = "Plug that cable in by its other end"
        if fault.swapped:
            middle = (first + last) // 2
            message = f"Channels {first} to {middle} and {middle + 1} to {last} have changed places"
            action = "Swap the two cables at the seismograph"
        action += ". Shoot those again, or renumber their channels."
    if put_right:
        action = "Nothing to do: it is right now, and those points were shot again."
    severity = Severity.INFO if put_right else Severity.REDO
    message += f" in shot{'s' * (len(shots) > 1)} {listed([shot.label for shot in shots])}"
    if any(amplitudes_agree(shot, fault) for shot in shots[-_TRIED:]):
        message += f". {seen_in([Sign.FIRST_BREAKS.value, Sign.AMPLITUDES.value])}"
    else:
        message += ". Seen in the first breaks, from more than one point."
    return Finding(kind, severity, message, action, shots[-1].file, remedy=remedy)


def _faults(count: int) -> Iterator[CableFault]:
    yield Miswiring(1, count, swapped=False)
    for length in sorted({*_CABLE_LENGTHS, count // 2}):
        if (
            length >= _SHORTEST_CABLE
            and count % length == 0
            and 1 < count // length <= _MOST_CABLES
        ):
            for first in range(1, count, length):
                yield Miswiring(first, first + length - 1, swapped=False)
                if first + length <= count:
                    yield Miswiring(first, first + 2 * length - 1, swapped=True)
    for length in range(_SHORTEST_FOLD, min(count // 2, _CABLE_LENGTHS[0] + 1)):
        yield from (Fold(1, length), Fold(count - length + 1, count))


def _offsets_m(shot: Shot, fault: CableFault) -> Floats:
    return distances(fault.places(shot.receivers), shot.source)


@lru_cache(maxsize=4)
def _places(receivers: bytes) -> Floats:
    logged = np.frombuffer(receivers).reshape(-1, 3)
    return np.array([fault.places(logged) for fault in _faults(len(logged))])


def _zigzags_s(shot: Shot, offsets_m: Floats) -> Floats:
    """A quick stand-in for raggedness: how far the times are from being in order of offset."""
    time_s = shot.time_s[shot.picked]
    return np.abs(time_s[np.argsort(offsets_m[:, shot.picked])] - np.sort(time_s)).sum(axis=1)


def _raggedness(shot: Shot, offset_m: Floats) -> float:
    """Mean distance of the picks from one curve, were the channels at these offsets."""
    offset_m, time_s = offset_m[shot.picked], shot.time_s[shot.picked]
    knots_m = offset_m.min() + shot.spacing_m * _KNOTS_SPACINGS
    curve = fit_curve(offset_m, time_s, np.full(len(time_s), _PICK_SIGMA_S), knots_m)
    return float(np.abs(time_s - curve.at(offset_m)).mean())
