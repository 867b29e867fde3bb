"""What is read from the resistance field: virtual arrays, r R0, and the potential."""

from __future__ import annotations

import numpy as np

from acquire._json import Json, listed_numbers
from acquire.web.views.resistivity._points import Plan, figures, percent, thinned
from qc import Frame, distances, spacing
from qc.resistivity import (
    ArrayName,
    Measured,
    PolePole,
    geometric_factor_m,
    measured_pole_pole,
    on_the_ground,
    pole_pole_between,
    potential_around,
    virtual_array,
    within,
)
from qc.resistivity.field import ResistanceField

_GRID = 40
_MOST_POLE_POLES = 1500


def _field(measured: Measured) -> ResistanceField:
    if measured.field is None:
        raise ValueError("there are too few readings with known positions")
    return measured.field


def _has_remote(measured: Measured) -> bool:
    return bool((measured.pairs.abmn[measured.fitted] == 0).any())


def virtual_view(
    measured: Measured, array: ArrayName, spacing_m: float | None, azimuth_deg: float | None
) -> Json:
    frame = Plan.of(measured.positions).frame
    return virtual_points(measured, frame, array, spacing_m, azimuth_deg)


def virtual_points(
    measured: Measured,
    frame: Frame,
    array: ArrayName,
    spacing_m: float | None = None,
    azimuth_deg: float | None = None,
) -> Json:
    data = virtual_array(_field(measured), measured.stakes, array, spacing_m, azimuth_deg)
    return Plan(data.positions, frame, True).in_section(data.abmn) | {
        "ohm_m": listed_numbers(geometric_factor_m(data.positions, data.abmn) * data.ohm, 4),
        "level": data.level.tolist(),
        "sigma_pct": listed_numbers(percent(data.sigma_ohm, np.abs(data.ohm)), 2),
    }


def distance_view(measured: Measured) -> Json:
    plan = Plan.in_use(measured)

    def drawn(poles: PolePole) -> Json:
        rows = thinned(np.isfinite(poles.ohm_m), most=_MOST_POLE_POLES)
        return {
            "distance_m": listed_numbers(poles.distance_m[rows], 3),
            "midpoint_m": listed_numbers(plan.frame.along(poles.midpoint[rows]), 3),
            "ohm_m": figures(poles.ohm_m[rows]),
            "sigma_ohm_m": figures(poles.sigma_ohm_m[rows]),
        }

    every = pole_pole_between(_field(measured), measured.stakes, _MOST_POLE_POLES)
    poles = every.up_to(every.reach_m())
    if not len(poles.ohm_m):
        raise ValueError("the readings do not yet fix r R₀ at any distance")
    usual = zip(("distance_m", "ohm_m", "sigma_ohm_m"), poles.by_distance(), strict=True)
    return plan.shape() | {
        "field": drawn(poles),
        "cut_short": len(poles.ohm_m) < len(every.ohm_m),
        "usual": {key: figures(values) for key, values in usual},
        "measured": drawn(measured_pole_pole(measured)),
        "has_remote": _has_remote(measured),
    }


def potential_view(measured: Measured, electrode: int) -> Json:
    """A survey with no remotes fixes only differences of potential, and its sigmas show that."""
    field, stakes = _field(measured), measured.stakes
    plan = Plan(measured.positions, Frame.of(stakes), True)
    if electrode > len(measured.positions) or np.isnan(measured.positions[electrode - 1]).any():
        raise ValueError(f"electrode {electrode} has no position")
    source, places = measured.positions[electrode - 1], stakes
    if not plan.frame.is_line:
        axes = (np.linspace(axis.min(), axis.max(), _GRID) for axis in stakes[:, :2].T)
        places = on_the_ground(np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2), stakes)
        places = places[within(places, stakes)]
    places = places[distances(places, source) > 0.4 * spacing(stakes)]
    ohm, sigma_ohm = potential_around(field, source, places)
    return plan.on_map(places) | {
        "is_line": plan.frame.is_line,
        "source": plan.on_map(source[None]),
        "ohm": listed_numbers(ohm),
        "sigma_ohm": listed_numbers(sigma_ohm),
        "has_remote": _has_remote(measured),
    }
