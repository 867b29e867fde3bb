"""The tomogram of a line."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter1d

from qc._arrays import Flags, Floats, Ints, distances
from qc.sections._arrivals import Arrivals
from qc.sections._section import Grid, Section, UnsupportedError
from qc.sections.rays import Mesh, graded
from qc.sections.tomography._inversion import Fit, Inversion, widths
from qc.sections.tomography._options import TomographyOptions
from qc.sections.tomography._start import from_gradient, from_xtv
from qc.sections.xtv import XtvOptions

_DEFAULTS, _XTV_DEFAULTS = TomographyOptions(), XtvOptions()
_SMOOTHING = 8.0
_USUAL_WEIGHT = 0.25
_FEWEST_PICKS = 10
_MOST_CELLS = 600
_TRIGGER_SIGMA_S = 0.003
_LEAST_TRIGGER_ERROR_S = 0.003  # a smaller one cannot be told from the ground under the shot


def tomography(
    arrivals: Arrivals, options: TomographyOptions = _DEFAULTS, start: XtvOptions = _XTV_DEFAULTS
) -> Section:
    """Velocity and ray coverage, from curved rays."""
    _require_crossing_rays(arrivals)
    inversion = _set_up(arrivals, options)
    x_m, depth_m = inversion.x_m, inversion.depth_m
    first = from_xtv(arrivals, start, x_m, depth_m)
    notes = []
    if first is None:
        first = from_gradient(arrivals.offset_m, arrivals.time_s, x_m, depth_m)
        notes.append("The picks give no XTV section, so it started from a plain gradient.")
    fit = inversion.traced(first.ravel(), np.zeros(0))

    if len(shifted := np.flatnonzero(~arrivals.timed)):
        # Each unchecked trigger is free at first. Only those that are plainly wrong stay so.
        late_s = arrivals.time_s - fit.modelled_s
        shift_s = np.array([np.median(late_s[arrivals.shot == shot]) for shot in shifted])
        inversion = _freeing(inversion, arrivals, shifted, shift_s)
        fit = inversion.improved(replace(fit, shift_s=shift_s), min(options.iterations, 6))
        wrong = _mistimed(arrivals, shifted, fit.shift_s)
        fit, shifted = replace(fit, shift_s=fit.shift_s[wrong]), shifted[wrong]
        inversion = _freeing(inversion, arrivals, shifted, fit.shift_s)
    fit = inversion.improved(fit, options.iterations)

    tame = np.abs(inversion.misfits(fit)) <= inversion.limits(fit)
    grids = _grids(inversion, fit, tame)
    notes += _shift_notes(arrivals, shifted, fit.shift_s) + _fit_notes(arrivals, tame, grids[1])
    return Section(arrivals.profile, grids, modelled_s=fit.modelled_s, notes=tuple(notes))


def _require_crossing_rays(arrivals: Arrivals) -> None:
    arrivals.require_a_line()
    usable = (arrivals.time_s > 0) & (np.abs(arrivals.source_m - arrivals.receiver_m) > 0.01)
    if usable.sum() < _FEWEST_PICKS or np.ptp(arrivals.receiver_m[usable]) < 0.01:
        raise UnsupportedError(
            f"It needs {_FEWEST_PICKS} picks or more along the line. Shoot into a longer spread."
        )
    if np.ptp(arrivals.source_m[usable]) < arrivals.spacing_m / 2:
        raise UnsupportedError(
            "One shot point gives no crossing rays. Shoot at both ends and along the spread."
        )


def _set_up(arrivals: Arrivals, options: TomographyOptions) -> Inversion:
    profile, receiver_m = arrivals.profile, arrivals.receiver_m
    # A shot beside the line is moved along it, so that each pick keeps its true offset.
    apart_m = distances(arrivals.sources[:, :2], arrivals.receivers[:, :2])
    moved_m = receiver_m + np.copysign(apart_m, arrivals.source_m - receiver_m)
    aside = np.abs(moved_m - arrivals.source_m) > 0.005 * apart_m
    source_m = np.where(aside, moved_m, arrivals.source_m)

    ends_m = np.sort(np.r_[arrivals.source_m, receiver_m])[[0, -1]]
    length_m = float(np.ptp(ends_m))
    # Picks that are uncertain by a tenth of their time cannot tell a finer mesh from this one.
    is_coarse = np.median(arrivals.sigma_s) > 0.1 * np.median(arrivals.time_s)
    usual_m = min(arrivals.spacing_m, length_m / 48) * (2 if is_coarse else 1)
    cell_m = float(np.clip(options.cell_m or usual_m, length_m / _MOST_CELLS, length_m / 4))
    deepest_m = options.depth_m or 0.4 * apart_m.max() + np.ptp(profile.points[:, 2]) / 4
    depth_m = graded(cell_m / 4, 0.15, float(np.clip(deepest_m, cell_m, length_m)))
    split = 1 if is_coarse else 2
    rows = np.arange(len(depth_m))
    levels_m = np.interp(np.arange(split * rows[-1] + 1) / split, rows, depth_m)
    buried_m = np.interp(arrivals.source_m, profile.x_m, profile.points[:, 2])
    buried_m -= arrivals.sources[:, 2]
    buried_m[(buried_m < cell_m / 10) | aside] = 0
    along = _SMOOTHING * options.smoothing**2
    return Inversion(
        Mesh.under(profile, cell_m / 2, levels_m, source_m, receiver_m, buried_m),
        np.linspace(ends_m[0], ends_m[1], round(length_m / cell_m) + 1),
        depth_m,
        arrivals.time_s,
        _tempered(arrivals.sigma_s),
        _neighbours(arrivals),
        along,
        along * options.vertical_weight,
        sparse.csr_array((len(receiver_m), 0)),
        np.zeros(0),
    )


def _tempered(sigma_s: Floats) -> Floats:
    """Uncertainties are estimates too, so a part of each pick's weight is the usual one."""
    usual_s = np.median(sigma_s)
    return np.asarray(((1 - _USUAL_WEIGHT) / sigma_s**2 + _USUAL_WEIGHT / usual_s**2) ** -0.5)


def _neighbours(arrivals: Arrivals) -> Ints:
    """The five picks of its shot that are around each pick, or that end the spread."""
    order = np.lexsort((arrivals.receiver_m, arrivals.shot))
    first = np.searchsorted(arrivals.shot[order], arrivals.shot)
    last = np.searchsorted(arrivals.shot[order], arrivals.shot, side="right") - 1
    start = np.maximum(np.minimum(np.argsort(order) - 2, last - 4), first)
    return order[np.minimum(start[:, None] + np.arange(5), last[:, None])]


def _freeing(inversion: Inversion, arrivals: Arrivals, shots: Ints, shift_s: Floats) -> Inversion:
    picks = sparse.eye_array(len(arrivals.shots), format="csr")[arrivals.shot][:, shots]
    return replace(inversion, shifted=picks, shift_sigma_s=np.hypot(_TRIGGER_SIGMA_S, shift_s))


def _mistimed(arrivals: Arrivals, shots: Ints, shift_s: Floats) -> Flags:
    """What most shots share is the soil's delay. Off the end, unseen ground can explain more."""
    shared_s = np.median(np.r_[shift_s, np.zeros(len(arrivals.shots) - len(shots))])
    earliest_s = np.array([arrivals.time_s[arrivals.shot == shot].min() for shot in shots])
    limit_s = np.maximum(_LEAST_TRIGGER_ERROR_S, (earliest_s - shift_s) / 4)
    return np.asarray(np.minimum(np.abs(shift_s - shared_s), np.abs(shift_s)) > limit_s)


def _grids(inversion: Inversion, fit: Fit, tame: Flags) -> tuple[Grid, Grid]:
    x_m, depth_m = inversion.x_m, inversion.depth_m
    metres = (inversion.to_mesh.T @ (fit.paths_m.T @ tame.astype(float))).reshape(len(x_m), -1).T
    hit = metres > 0.1 * widths(depth_m)[:, None]
    crossed = maximum_filter1d(hit, 3, axis=1)
    velocity_m_s = np.where(crossed, np.exp(fit.log_velocity).reshape(len(x_m), -1).T, np.nan)
    density = metres / np.outer(widths(depth_m), widths(x_m))
    return (
        Grid(x_m, depth_m, velocity_m_s, "Velocity (m/s)"),
        Grid(x_m, depth_m, np.where(hit, density, np.nan), "Ray coverage (m/m²)", "log"),
    )


def _shift_notes(arrivals: Arrivals, shots: Ints, shift_s: Floats) -> list[str]:
    return [
        f"The shot at {arrivals.source_m[arrivals.shot == shot][0]:.1f} m has an unchecked trigger,"
        f" and its times are {1e3 * abs(shift):.1f} ms too {'long' if shift > 0 else 'short'}."
        " The section allows for that, but its misfit includes it. Repeat the shot."
        for shot, shift in zip(shots, shift_s, strict=True)
    ]


def _fit_notes(arrivals: Arrivals, tame: Flags, coverage: Grid) -> list[str]:
    notes = []
    if wild := int((~tame).sum()):
        notes.append(f"It gave little weight to {wild} of {len(tame):,} picks, far from the rest.")
    ahead = arrivals.receiver_m > arrivals.source_m
    far = arrivals.offset_m > arrivals.spacing_m
    if ahead[far].all() or not ahead[far].any():
        notes.append("No shot is reversed, so dip passes for velocity. Shoot from the other end.")
    if np.isfinite(coverage.values[-1]).mean() > 0.25:
        notes.append(f"Rays run along its floor, {coverage.y[-1]:.1f} m down. Raise depth_m.")
    return notes
