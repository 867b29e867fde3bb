"""The tomogram of a line."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter1d

from qc._arrays import Flags, Floats, Ints, distances
from qc.sections._arrivals import Arrivals
from qc.sections._section import Grid, Restart, Section, UnsupportedError
from qc.sections.rays import Mesh, graded, velocity_at
from qc.sections.tomography._inversion import Fit, Inversion, widths
from qc.sections.tomography._options import TomographyOptions
from qc.sections.tomography._start import from_gradient, from_xtv
from qc.sections.xtv import XtvOptions

_DEFAULTS, _XTV_DEFAULTS = TomographyOptions(), XtvOptions()
_SMOOTHING = 8.0
_FIRST_SMOOTHING = 3.0
_ROUGH_STEPS = 8
_MOST_GROWTH = 1.5  # in picks: after more, the last section is a worse start than XTV
_DOUBTED = 0.7  # of the limit for a trigger, against the starting model
_AMONG_GEOPHONES, _OFF_THE_END = 0.25, 1.0  # the share of its first time that the ground may add
_USUAL_WEIGHT = 0.25
_FEWEST_PICKS = 10
_MOST_CELLS = 600
_TRIGGER_SIGMA_S = 0.003
_LEAST_TRIGGER_ERROR_S = 0.003  # a smaller one cannot be told from the ground under the shot


def tomography(
    arrivals: Arrivals,
    options: TomographyOptions = _DEFAULTS,
    start: XtvOptions = _XTV_DEFAULTS,
    restart: Restart | None = None,
) -> Section:
    """Velocity and ray coverage, from curved rays. A `restart` from fewer shots saves time."""
    _require_crossing_rays(arrivals)
    inversion, fine = _set_up(arrivals, options)
    x_m, depth_m = inversion.x_m, inversion.depth_m
    smoothing, notes = _FIRST_SMOOTHING * inversion.stiffness, []
    if restart and 1 <= len(arrivals.time_s) / restart.count <= _MOST_GROWTH:
        inversion = replace(inversion, mesh=fine)
        first, smoothing = np.log(velocity_at(restart.model, x_m, depth_m)), restart.smoothing
    elif (from_columns := from_xtv(arrivals, start, x_m, depth_m)) is not None:
        first = from_columns
    else:
        first = from_gradient(arrivals.offset_m, arrivals.time_s, x_m, depth_m)
        notes.append("The picks give no XTV section, so it started from a plain gradient.")
    fit = inversion.traced(first.ravel(), np.zeros(0), smoothing)

    # An unchecked trigger that may be wrong is free at first. It stays so if it plainly is.
    shifted, late_s = np.flatnonzero(~arrivals.timed), arrivals.time_s - fit.modelled_s
    shift_s = np.array([np.median(late_s[arrivals.shot == shot]) for shot in shifted])
    if (doubted := _mistimed(arrivals, shifted, shift_s, _DOUBTED)).any():
        inversion = _freeing(inversion, arrivals, shifted[doubted], shift_s[doubted])
        fit = inversion.improved(replace(fit, shift_s=shift_s[doubted]), min(options.iterations, 6))
        wrong = _mistimed(arrivals, shifted[doubted], fit.shift_s)
        fit, shifted = replace(fit, shift_s=fit.shift_s[wrong]), shifted[doubted][wrong]
        inversion = _freeing(inversion, arrivals, shifted, fit.shift_s)
    else:
        shifted = shifted[:0]
    if inversion.mesh is not fine:
        fit = inversion.improved(fit, min(options.iterations, _ROUGH_STEPS))
        inversion = replace(inversion, mesh=fine)
        fit = inversion.traced(fit.log_velocity, fit.shift_s, fit.smoothing)
    fit = inversion.improved(fit, options.iterations)

    tame = np.abs(inversion.misfits(fit)) <= inversion.limits(fit)
    grids = _grids(inversion, fit, tame)
    notes += _shift_notes(arrivals, shifted, fit.shift_s) + _fit_notes(arrivals, tame, grids[1])
    whole = replace(grids[0], values=np.exp(fit.log_velocity).reshape(len(x_m), -1).T)
    return Section(
        arrivals.profile,
        grids,
        modelled_s=fit.modelled_s,
        notes=tuple(notes),
        restart=Restart(whole, fit.smoothing, len(arrivals.time_s)),
    )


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


def _set_up(arrivals: Arrivals, options: TomographyOptions) -> tuple[Inversion, Mesh]:
    """With a rough mesh for the first steps, and the fine one for the last."""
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
    rows = np.arange(len(depth_m))
    levels_m = np.interp(np.arange(2 * rows[-1] + 1) / 2, rows, depth_m)
    buried_m = np.interp(arrivals.source_m, profile.x_m, profile.points[:, 2])
    buried_m -= arrivals.sources[:, 2]
    buried_m[(buried_m < cell_m / 10) | aside] = 0
    along = _SMOOTHING
    places_m = source_m, receiver_m, buried_m
    fine = Mesh.under(profile, cell_m / 2, depth_m if is_coarse else levels_m, *places_m)
    inversion = Inversion(
        fine if is_coarse else Mesh.under(profile, cell_m, depth_m, *places_m),
        np.linspace(ends_m[0], ends_m[1], round(length_m / cell_m) + 1),
        depth_m,
        arrivals.time_s,
        _tempered(arrivals.sigma_s),
        _neighbours(arrivals),
        along,
        along * options.vertical_weight,
        sparse.csr_array((len(receiver_m), 0)),
        np.zeros(0),
        options.smoothing**2,
    )
    return inversion, fine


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


def _mistimed(arrivals: Arrivals, shots: Ints, shift_s: Floats, strictness: float = 1.0) -> Flags:
    """What most shots share is the soil's delay. Off the end, unseen ground explains far more."""
    shared_s = np.median(np.r_[shift_s, np.zeros(len(arrivals.shots) - len(shots))])
    earliest_s, nearest_m = (
        np.array([values[arrivals.shot == shot].min() for shot in shots])
        for values in (arrivals.time_s, arrivals.offset_m)
    )
    by_the_ground = np.where(nearest_m > arrivals.spacing_m, _OFF_THE_END, _AMONG_GEOPHONES)
    limit_s = np.maximum(
        _LEAST_TRIGGER_ERROR_S, by_the_ground * np.maximum(earliest_s - shift_s, earliest_s / 2)
    )
    return np.asarray(
        np.minimum(np.abs(shift_s - shared_s), np.abs(shift_s)) > strictness * limit_s
    )


def _grids(inversion: Inversion, fit: Fit, tame: Flags) -> tuple[Grid, Grid]:
    x_m, depth_m = inversion.x_m, inversion.depth_m
    on_the_mesh = tame.astype(float) @ fit.paths.legs @ fit.paths.metres
    metres = (on_the_mesh @ inversion.to_mesh).reshape(len(x_m), -1).T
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
