"""Soundings at every midpoint, merged into a section."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qc._arrays import Floats, Ints
from qc._findings import counted
from qc.resistivity._arrays import geometric_factor_m
from qc.resistivity._survey import Measured
from qc.sections._cut import cut
from qc.sections._section import Grid, Profile, Section, UnsupportedError
from qc.sections.sounding import _working
from qc.sections.sounding._archie import archie_grid
from qc.sections.sounding._curves import FEWEST_READINGS, Curves, Cuts
from qc.sections.sounding._cutting import from_field, own_soundings
from qc.sections.sounding._layers import Columns, few_layers, layer_chargeability
from qc.sections.sounding._options import SoundingOptions
from qc.sections.sounding._smooth import smooth_chargeability, smooth_ohm_m, thin_tops_m
from qc.seismic._layout import Frame, spacing

_MOST_MIDPOINTS = 150
_ROWS = 60
_USUAL = SoundingOptions()
_TOO_FEW = (
    f"No midpoint has a curve of {FEWEST_READINGS} depths that the readings support. "
    "Measure more levels, with both short and long arrays about the same places."
)


def sounding(
    measured: Measured,
    options: SoundingOptions = _USUAL,
    azimuth_deg: float | None = None,
    across_m: float = 0.0,
) -> Section:
    """`azimuth_deg` and `across_m` choose the profile through an area."""
    profile, cuts, notes = _cut_curves(measured, azimuth_deg, across_m)
    curves = Curves.of(profile.x_m, cuts)
    if curves is None:
        raise UnsupportedError(_TOO_FEW)
    tops_m = thin_tops_m(curves)
    thin_m, counts = np.tile(np.diff(tops_m), (len(curves), 1)), np.full(len(curves), len(tops_m))
    thin = Columns(smooth_ohm_m(curves, tops_m), thin_m, counts)
    few = few_layers(curves, thin, options.layers)
    shown = thin if options.smooth else few
    modelled, slopes = curves.arrays.respond(shown.ohm_m, shown.thickness_m)
    few_modelled = curves.arrays.respond(few.ohm_m, few.thickness_m)[0]

    grids = [_grid(profile, curves, shown, shown.ohm_m, "Resistivity (ohm m)")]
    grids[0], few_ip = replace(grids[0], scale="log"), None
    if curves.ip_weight.any():
        ip = few_ip = layer_chargeability(curves, few)
        if options.smooth:
            ip = smooth_chargeability(curves, tops_m, slopes[..., : len(tops_m)])
        grids.append(_grid(profile, curves, shown, 1e3 * ip, "Chargeability (mV/V)"))
    elif np.nan_to_num(cuts.chargeability).any():
        notes.append("Most chargeabilities are not above zero, so they are not inverted.")
    if options.archie:
        grid, note = archie_grid(grids[0], options)
        grids, notes = [*grids, grid], [*notes, note]
    if options.layers and (short := int((few.count < options.layers).sum())):
        notes.append(
            f"The curve is too short for {options.layers} layers at "
            f"{counted(short, 'midpoint')}, where fewer are fitted."
        )
    notes += _working.notes(curves, modelled, Frame.of(measured.stakes).is_line)
    misfit = np.sqrt(np.average(curves.misfits(modelled) ** 2, weights=curves.used.sum(axis=1)))
    return Section(
        profile,
        tuple(grids),
        misfit=float(misfit),
        plots=tuple(_working.plots(curves, modelled, few_modelled)),
        notes=tuple(notes),
        tables={"layers": _table(curves, few, few_ip, curves.misfits(few_modelled))},
    )


def _cut_curves(
    measured: Measured, azimuth_deg: float | None, across_m: float
) -> tuple[Profile, Cuts, list[str]]:
    if measured.field is None:
        raise UnsupportedError(_TOO_FEW)
    stakes, notes = _on_the_surface(measured.stakes), []
    rows = _usable(measured)
    if len(rows) < FEWEST_READINGS:
        raise UnsupportedError(
            "Too few readings have a positive apparent resistivity. "
            "Check the electrodes' positions, and that M and N are not exchanged."
        )
    if own := own_soundings(measured, rows):
        middles, cuts = own
        if left := int(measured.wanted.sum()) - len(rows):
            notes.append(f"Left out as faulty or negative: {counted(left, 'reading')}.")
        x_m, order = np.unique(Frame.of(stakes).along(middles), return_index=True)
        if len(x_m) < len(middles):  # abreast of each other, so they are fitted as one
            notes.append("Soundings at the same distance along the line are merged.")
        place = np.searchsorted(x_m, Frame.of(stakes).along(middles))
        return Profile(x_m, middles[order]), replace(cuts, midpoint=place[cuts.midpoint]), notes
    profile = _midpoints(stakes, azimuth_deg, across_m)
    return profile, from_field(measured, measured.field, rows, stakes, profile), notes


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


def _usable(measured: Measured) -> Ints:
    factor_m = geometric_factor_m(measured.positions, measured.pairs.abmn)
    return np.flatnonzero(measured.fitted & (factor_m * measured.pairs.mean_ohm > 0))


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
        raise UnsupportedError(_TOO_FEW)
    every = -(-len(x_m) // _MOST_MIDPOINTS)
    return Profile(x_m[::every], points[::every])


def _grid(profile: Profile, curves: Curves, columns: Columns, values: Floats, label: str) -> Grid:
    depth_m = (np.arange(_ROWS) + 0.5) * curves.seen_m.max() / _ROWS
    grid = np.full((_ROWS, len(profile.x_m)), np.nan)
    seen = np.where(depth_m[:, None] <= curves.seen_m, columns.sampled(values, depth_m), np.nan)
    grid[:, np.searchsorted(profile.x_m, curves.x_m)] = seen
    return Grid(profile.x_m, depth_m, grid, label)


def _table(
    curves: Curves, few: Columns, chargeability: Floats | None, misfits: Floats
) -> dict[str, Floats]:
    """A row for each layer that a midpoint sees. The last has no thickness."""
    seen = np.minimum(few.count, (few.tops_m <= curves.seen_m[:, None]).sum(axis=1))
    one, layer = np.nonzero(np.arange(few.ohm_m.shape[1]) < seen[:, None])
    thickness_m = np.c_[few.thickness_m, np.zeros(len(curves))][one, layer]
    table = {
        "x_m": curves.x_m[one],
        "layer": layer + 1.0,
        "top_m": few.tops_m[one, layer],
        "thickness_m": np.where(layer + 1 < seen[one], thickness_m, np.nan),
        "resistivity_ohm_m": few.ohm_m[one, layer],
    }
    if chargeability is not None:
        table["chargeability_mv_v"] = 1e3 * chargeability[one, layer]
    return table | {"seen_to_m": curves.seen_m[one], "misfit_pct": 100 * misfits[one]}
