"""The day's resistances, measured or virtual, and the sequence to measure next."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from acquire._errors import UsageError
from acquire.analysis import State
from drivers.formats.exports import (
    format_ohmpi_sequence,
    format_plain_sequence,
    format_r2,
    format_res2dinv,
    format_res3dinv,
    format_sting_sequence,
    format_syscal_sequence,
    format_udf,
    format_vtk,
)
from qc import Floats, Ints, counted
from qc.resistivity import (
    ArrayName,
    Measured,
    against_polarisation,
    are_placed,
    centre,
    geometric_factor_m,
    points_of,
    pseudo_depth_m,
    virtual_array,
)


@dataclass(frozen=True)
class VirtualChoice:
    array: ArrayName
    spacing_m: float | None = None
    azimuth_deg: float | None = None


def _volume(
    positions: Floats, abmn: Ints, ohm: Floats, sigma_ohm: Floats, ip: Floats | None
) -> str:
    points = points_of(positions, abmn)
    places = centre(points) - np.outer(pseudo_depth_m(points), [0, 0, 1])
    factor_m = np.nan_to_num(geometric_factor_m(positions, abmn))
    values = {
        "apparent_resistivity_ohm_m": factor_m * ohm,
        "sigma_ohm_m": np.abs(factor_m) * sigma_ohm,
    }
    return format_vtk(places, values | ({} if ip is None else {"chargeability": ip}))


def _res2dinv_without_errors(
    positions: Floats, abmn: Ints, ohm: Floats, sigma_ohm: Floats, ip: Floats | None
) -> str:
    return format_res2dinv(positions, abmn, ohm, np.full(len(ohm), np.nan), ip)


_DATA: dict[str, Callable[[Floats, Ints, Floats, Floats, Floats | None], str]] = {
    "udf": format_udf,
    "res2dinv": format_res2dinv,
    "res2dinv-no-errors": _res2dinv_without_errors,
    "res3dinv": format_res3dinv,
    "r2": format_r2,
    "vtk": _volume,
}
_SEQUENCES: dict[str, Callable[[Floats, Ints], str]] = {
    "sequence": lambda _, abmn: format_plain_sequence(abmn),
    "ohmpi": lambda _, abmn: format_ohmpi_sequence(abmn),
    "syscal": format_syscal_sequence,
    "supersting": format_sting_sequence,
}
READING_FORMATS = (*_DATA, *_SEQUENCES)


def export_readings(
    state: State, name: str, virtual: VirtualChoice | None
) -> tuple[str, list[str]]:
    """The file's text, and what its user should know about it."""
    measured = state.resistivity.measured
    if measured is None:
        raise UsageError("The session has no resistivity readings to export.")
    try:
        if name in _SEQUENCES:
            return _sequence(state, measured, name), []
        if virtual is not None:
            return _virtual(measured, name, virtual)
        return _measured(measured, name)
    except ValueError as error:
        raise UsageError(f"Cannot export: {error}.") from error


def _sequence(state: State, measured: Measured, name: str) -> str:
    abmn = np.array([advice.abmn for advice in state.advice if advice.abmn])
    if not len(abmn):
        raise ValueError("there is nothing to measure again")
    positions = measured.positions
    if np.isnan(positions).any():  # a meter needs only the order of its take-outs
        positions = np.outer(np.arange(len(positions)), [1.0, 0, 0])
    return _SEQUENCES[name](positions, against_polarisation(abmn))


def _measured(measured: Measured, name: str) -> tuple[str, list[str]]:
    pairs, rows = measured.pairs, measured.sound
    if not rows.any():
        raise ValueError("no reading is sound")
    positions, abmn = measured.positions, pairs.abmn[rows]
    if name != "r2":
        placed = np.isfinite(positions).all(axis=1)
        if not are_placed(positions, abmn).all():
            raise ValueError("some electrodes have no position. Give a geometry file")
        positions, abmn = positions[placed], np.r_[0, np.cumsum(placed)][abmn]
    ip = np.nan_to_num(measured.chargeability[rows])
    ohm = pairs.mean_ohm[rows]
    columns = ohm, _rounded(measured.sigma_ohm[rows], ohm), ip if ip.any() else None
    notes = [f"Left out: {counted(int((~rows).sum()), 'reading')}, flagged or unused."] * (
        not rows.all()
    )
    if name == "res2dinv" and not ip.any():
        notes.append("It holds errors, which ResIPy refuses. For that, use res2dinv-no-errors.")
    return _DATA[name](positions, abmn, *columns), notes


def _rounded(sigma_ohm: Floats, ohm: Floats) -> Floats:
    """To four figures of the relative error. The later ones of a fit differ between machines."""
    size = np.where(ohm == 0, 1.0, np.abs(ohm))
    return size * np.array([float(f"{share:.4g}") for share in (sigma_ohm / size).tolist()])


def _virtual(measured: Measured, name: str, choice: VirtualChoice) -> tuple[str, list[str]]:
    if measured.field is None:
        raise ValueError("a virtual array needs readings with known positions")
    data = virtual_array(
        measured.field, measured.stakes, choice.array, choice.spacing_m, choice.azimuth_deg
    )
    if not len(data.ohm):
        raise ValueError(f"the survey constrains no {choice.array} reading at that spacing")
    ip = None
    if measured.ip_field is not None:
        ip = measured.ip_field.predict_at(points_of(data.positions, data.abmn))[0]
    note = f"{counted(len(data.ohm), 'virtual reading')}, predicted and not measured."
    return _DATA[name](data.positions, data.abmn, data.ohm, data.sigma_ohm, ip), [note]
