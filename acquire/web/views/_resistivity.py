"""What the page's resistivity plots draw."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from acquire._journal import Json
from acquire.web.views._numbers import listed_numbers
from qc._arrays import Floats, Ints, distances
from qc._findings import Finding, Severity
from qc.resistivity._arrays import are_placed, centre, geometric_factor_m, points_of, pseudo_depth_m
from qc.resistivity._survey import Measured
from qc.resistivity._virtual import (
    ArrayName,
    on_the_ground,
    potential_around,
    virtual_array,
    within,
)
from qc.resistivity.field import ResistanceField
from qc.seismic._layout import Frame, spacing

_MOST_POINTS = 3000
_GRID = 40


def _frame(measured: Measured) -> Frame | None:
    placed = measured.positions[np.isfinite(measured.positions).all(axis=1)]
    return Frame.of(placed) if len(placed) else None


def _plan(frame: Frame, points: Floats) -> Json:
    """On a line, x is the distance along it and y the height."""
    x, y = (frame.along(points), points[:, 2]) if frame.is_line else points[:, :2].T
    return {"x": listed_numbers(x, 3), "y": listed_numbers(y, 3)}


def _section(frame: Frame, positions: Floats, abmn: Ints, ohm: Floats) -> Json:
    points = points_of(positions, abmn)
    return _plan(frame, centre(points)) | {
        "along_m": listed_numbers(frame.along(centre(points)), 3),
        "depth_m": listed_numbers(pseudo_depth_m(points), 3),
        "ohm_m": listed_numbers(geometric_factor_m(positions, abmn) * ohm, 4),
    }


def spread_view(measured: Measured, findings: Sequence[Finding]) -> Json:
    pairs, frame = measured.pairs, _frame(measured)
    view = {"is_line": frame is None or frame.is_line, "placed": frame is not None}
    placed = are_placed(measured.positions, pairs.abmn)
    rows = _thinned(np.flatnonzero(placed & np.isfinite(pairs.mean_ohm) & measured.wanted))
    section = None
    if frame is not None and len(rows):
        section = _section(frame, measured.positions, pairs.abmn[rows], pairs.mean_ohm[rows])
        section["sound"] = measured.sound[rows].tolist()
    parts = {"measured": section, "reciprocals": _reciprocals(measured)}
    return view | parts | {"electrodes": _electrodes(measured, frame, findings)}


def _thinned(rows: Ints) -> Ints:
    return rows[:: len(rows) // _MOST_POINTS + 1]


def _electrodes(measured: Measured, frame: Frame | None, findings: Sequence[Finding]) -> Json:
    contacts = measured.contacts.ohm()
    states = dict.fromkeys([*contacts, *np.setdiff1d(measured.pairs.abmn, 0).tolist()], "unchecked")
    if measured.checked:
        states |= dict.fromkeys(
            np.setdiff1d(measured.pairs.abmn[measured.sound], 0).tolist(), "good"
        )
    for finding in reversed(findings):
        if finding.electrode:
            info = finding.severity is Severity.INFO
            states[finding.electrode] = "unchecked" if info else finding.severity.value
    numbers = np.array(sorted(e for e in states if e <= len(measured.positions)), int)
    places: Json = {"x": numbers.tolist(), "y": [0] * len(numbers)}
    if frame is not None:
        places = _plan(frame, measured.positions[numbers - 1])
    return places | {
        "number": numbers.tolist(),
        "state": [states[e] for e in numbers.tolist()],
        "contact_ohm": listed_numbers(
            np.array([contacts.get(e, np.nan) for e in numbers.tolist()]), 0
        ),
    }


def _reciprocals(measured: Measured) -> Json | None:
    pairs = measured.pairs
    rows = _thinned(np.flatnonzero(pairs.paired & measured.wanted & (pairs.size_ohm > 0)))
    if not len(rows):
        return None
    size_ohm = pairs.size_ohm[rows]
    view: Json = {
        "ohm": size_ohm.tolist(),
        "error_pct": listed_numbers(100 * np.abs(pairs.mismatch_ohm[rows]) / size_ohm, 4),
        "sound": measured.sound[rows].tolist(),
    }
    if measured.model is not None:
        ohm = np.geomspace(size_ohm.min(), size_ohm.max(), 40)
        error_pct = 100 * np.sqrt(2) * measured.model.sigma(ohm) / ohm
        view["model"] = {"ohm": ohm.tolist(), "error_pct": error_pct.tolist()}
    return view


def _field(measured: Measured) -> ResistanceField:
    if measured.field is None:
        raise ValueError("there are too few readings with known positions")
    return measured.field


def virtual_view(
    measured: Measured, array: ArrayName, spacing_m: float | None, azimuth_deg: float | None
) -> Json:
    data = virtual_array(_field(measured), measured.stakes, array, spacing_m, azimuth_deg)
    frame = _frame(measured) or Frame.of(measured.stakes)
    return _section(frame, data.positions, data.abmn, data.ohm) | {
        "level": data.level.tolist(),
        "sigma_pct": listed_numbers(100 * data.sigma_ohm / np.abs(data.ohm), 2),
    }


def potential_view(measured: Measured, electrode: int) -> Json:
    """A survey with no remotes fixes only differences of potential, and its sigmas show that."""
    field, stakes = _field(measured), measured.stakes
    if electrode > len(measured.positions) or np.isnan(measured.positions[electrode - 1]).any():
        raise ValueError(f"electrode {electrode} has no position")
    source, frame, places = measured.positions[electrode - 1], Frame.of(stakes), stakes
    if not frame.is_line:
        axes = (np.linspace(axis.min(), axis.max(), _GRID) for axis in stakes[:, :2].T)
        places = on_the_ground(np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2), stakes)
        places = places[within(places, stakes)]
    places = places[distances(places, source) > 0.4 * spacing(stakes)]
    ohm, sigma_ohm = potential_around(field, source, places)
    return _plan(frame, places) | {
        "ohm": listed_numbers(ohm),
        "sigma_ohm": listed_numbers(sigma_ohm),
    }
