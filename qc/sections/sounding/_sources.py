"""Which curves a survey gives, and along what profile."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qc._arrays import Floats
from qc._findings import counted
from qc._layout import Frame, spacing
from qc.resistivity import Measured, geometric_factor_m, points_of
from qc.sections._cut import cut
from qc.sections._section import Profile, UnsupportedError
from qc.sections.sounding._curves import FEWEST_READINGS, Curves, Cuts
from qc.sections.sounding._cutting import from_field, own_soundings
from qc.sections.sounding._kinds import NESTED, kinds_of

_MOST_MIDPOINTS = 150
_OWN = "the readings themselves"
TOO_FEW = (
    f"No midpoint has a curve of {FEWEST_READINGS} depths that the readings support: they are too "
    "few or too noisy. Measure more levels about the same places, and repeat those in doubt."
)


@dataclass(frozen=True, eq=False)
class Source:
    profile: Profile
    cuts: Cuts
    curves: Curves
    name: str  # of what the curves are
    notes: tuple[str, ...]


def sources(measured: Measured, azimuth_deg: float | None, across_m: float) -> Iterator[Source]:
    """The nearest to the readings comes first, then one that is less upset by uneven ground."""
    if measured.field is None:
        raise UnsupportedError(TOO_FEW)
    stakes = _on_the_surface(measured.stakes)
    ohm_m = geometric_factor_m(measured.positions, measured.pairs.abmn) * measured.pairs.mean_ohm
    rows = np.flatnonzero(measured.fitted & (measured.usable | ~measured.sound) & (ohm_m > 0))
    if len(rows) < FEWEST_READINGS:
        raise UnsupportedError(
            "Too few readings have a positive apparent resistivity. "
            "Check the electrodes' positions, and that M and N are not exchanged."
        )
    if own := own_soundings(measured, rows):
        middles, cuts = own
        along_m, notes = Frame.of(stakes).along(middles), []
        x_m, first, place = np.unique(along_m.round(2), return_index=True, return_inverse=True)
        if left := int(measured.wanted.sum()) - len(rows):
            notes.append(f"Left out as faulty or negative: {counted(left, 'reading')}.")
        if len(x_m) < len(middles):
            notes.append("Soundings at the same distance along the line are fitted as one.")
        cuts = replace(cuts, midpoint=place[cuts.midpoint])
        yield from _if_enough(Profile(x_m, middles[first]), cuts, _OWN, notes)
        return
    profile = _midpoints(stakes, azimuth_deg, across_m)
    made = points_of(measured.positions, measured.pairs.abmn[rows])
    for kinds in dict.fromkeys([tuple(kinds_of(made)), (NESTED,)]):
        cuts = from_field(measured.field, made, stakes, profile, kinds)
        yield from _if_enough(profile, cuts, f"{' and '.join(kinds)} arrays from the field", [])


def _if_enough(profile: Profile, cuts: Cuts, name: str, notes: list[str]) -> Iterator[Source]:
    if (curves := Curves.of(profile.x_m, cuts)) is not None:
        yield Source(profile, cuts, curves, name, tuple(notes))


def with_ip(source: Source, measured: Measured) -> Source:
    """Chargeabilities take as long to predict as all else, so only the chosen curves get them."""
    cuts = source.cuts
    if source.name != _OWN and measured.ip_field is not None:
        ip, ip_error = measured.ip_field.predict_at(cuts.points)
        cuts = replace(cuts, chargeability=ip, ip_error=ip_error)
    curves, notes = Curves.of(source.profile.x_m, cuts) or source.curves, source.notes
    if np.nan_to_num(cuts.chargeability).any() and not curves.ip_weight.any():
        notes += ("Most chargeabilities are not above zero, so they are not inverted.",)
    return replace(source, cuts=cuts, curves=curves, notes=notes)


def _on_the_surface(stakes: Floats) -> Floats:
    """Electrodes one above another are in a borehole."""
    places, hole = np.unique(stakes[:, :2].round(2), axis=0, return_inverse=True)
    top_m = np.full(len(places), -np.inf)
    np.maximum.at(top_m, hole, stakes[:, 2])
    if (buried := int((stakes[:, 2] < top_m[hole] - 0.01).sum())) > 0:
        raise UnsupportedError(
            f"Soundings need every electrode on the surface, and {buried} are below others. "
            "Export the readings to a program that inverts borehole data."
        )
    return np.unique(stakes, axis=0)


def _midpoints(stakes: Floats, azimuth_deg: float | None, across_m: float) -> Profile:
    """On a line, halfway between neighbouring stakes, however they are spaced."""
    frame = Frame.of(stakes)
    if frame.is_line:
        course = stakes[np.unique(frame.along(stakes), return_index=True)[1]]
        points = (course[1:] + course[:-1]) / 2
        x_m = frame.along(points)
    else:
        whole = cut(stakes, azimuth_deg, across_m, spacing(stakes))
        x_m, points = ((values[1:] + values[:-1]) / 2 for values in (whole.x_m, whole.points))
    if not len(x_m):
        raise UnsupportedError(TOO_FEW)
    every = -(-len(x_m) // _MOST_MIDPOINTS)
    return Profile(x_m[::every], points[::every])
