"""Soundings at every midpoint, merged into a section."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qc._arrays import Floats
from qc._findings import counted
from qc._layout import Frame
from qc.resistivity import Measured
from qc.sections._section import Grid, Profile, Section, UnsupportedError
from qc.sections.sounding import _working
from qc.sections.sounding._archie import archie_grid
from qc.sections.sounding._curves import Curves
from qc.sections.sounding._layers import Columns, few_layers, layer_chargeability
from qc.sections.sounding._options import SoundingOptions
from qc.sections.sounding._smooth import smooth_chargeability, smooth_ohm_m, thin_tops_m
from qc.sections.sounding._sources import TOO_FEW, Source, sources, with_ip

_LAYERED = 0.05  # a misfit under which no other curves are tried
_ROWS = 60
_USUAL = SoundingOptions()


def sounding(
    measured: Measured,
    options: SoundingOptions = _USUAL,
    azimuth_deg: float | None = None,
    across_m: float = 0.0,
) -> Section:
    """`azimuth_deg` and `across_m` choose the profile through an area."""
    source, thin = _best_source(measured, azimuth_deg, across_m)
    source = with_ip(source, measured)
    profile, curves, notes, tops_m = source.profile, source.curves, [*source.notes], thin.tops_m[0]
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
    if options.archie:
        grid, note = archie_grid(grids[0], options)
        grids, notes = [*grids, grid], [*notes, note]
    if options.layers and (short := int((few.count < options.layers).sum())):
        notes.append(
            f"The curve is too short for {options.layers} layers at "
            f"{counted(short, 'midpoint')}, where fewer are fitted."
        )
    notes += _working.notes(curves, modelled, Frame.of(measured.stakes).is_line)
    return Section(
        profile,
        tuple(grids),
        misfit=curves.misfit(modelled),
        plots=tuple(_working.plots(curves, source.name, modelled, few_modelled)),
        notes=tuple(notes),
        tables={"layers": _table(curves, few, few_ip, curves.misfits(few_modelled))},
    )


def _best_source(
    measured: Measured, azimuth_deg: float | None, across_m: float
) -> tuple[Source, Columns]:
    """With its smooth layers.

    Over flat layers the survey's own arrays are exact, where others would be extrapolated. Over
    uneven ground dipoles swing widely, and nested arrays are nearer the truth.
    """
    fits: list[tuple[float, Source, Columns]] = []
    for source in sources(measured, azimuth_deg, across_m):
        curves = source.curves
        if fits and 2 * len(curves) < len(fits[0][1].curves):
            continue
        tops_m = thin_tops_m(curves)
        thin_m = np.tile(np.diff(tops_m), (len(curves), 1))
        thin = Columns(smooth_ohm_m(curves, tops_m), thin_m, np.full(len(curves), len(tops_m)))
        fits.append((curves.misfit(curves.arrays.respond(thin.ohm_m, thin_m)[0]), source, thin))
        if fits[-1][0] < _LAYERED:
            break
    if not fits:
        raise UnsupportedError(TOO_FEW)
    return min(fits, key=lambda fit: fit[0])[1:]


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
