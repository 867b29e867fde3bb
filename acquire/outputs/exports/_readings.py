"""The day's resistances, measured or virtual, and the sequence to measure next."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from acquire._errors import UsageError
from acquire.analysis import State
from acquire.outputs._spreadsheet import as_text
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
from qc import Floats, Ints, counted, listed
from qc.resistivity import (
    ABSURD_ERROR,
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
    state: State,
    name: str,
    virtual: VirtualChoice | None = None,
    step: int | None = None,
    whole_list: bool = False,
) -> tuple[str, list[str]]:
    """The file's text, and what its user should know about it. Time steps count from 1."""
    steps = state.resistivity.steps
    if not steps:
        raise UsageError("The session has no resistivity readings to export.")
    if step is not None and not 1 <= step <= len(steps):
        raise UsageError(f"There is no time step {step}: the line has {len(steps)}.")
    measured = steps[(step or 0) - 1].measured
    try:
        if name in _SEQUENCES:
            return _sequence(state, name, whole_list)
        text, notes = _virtual(measured, name, virtual) if virtual else _measured(measured, name)
    except ValueError as error:
        raise UsageError(f"Cannot export: {error}.") from error
    return text, [*_files_left_out(state, step or len(steps)), *notes]


def export_table(state: State) -> tuple[str, list[str]]:
    """Every row that the meters gave, with its expected error."""
    if not (rows := state.readings()):
        raise UsageError("The session has no resistivity readings to export.")
    writer = csv.DictWriter(text := io.StringIO(), rows[0], lineterminator="\n")
    writer.writeheader()
    writer.writerows(row | {"file": as_text(row["file"])} for row in rows)
    return text.getvalue(), []


def _files_left_out(state: State, step: int) -> Iterator[str]:
    steps = state.resistivity.steps
    own, measured = steps[step - 1].runs, steps[step - 1].measured
    if len(steps) > 1:
        others = [run.file for each in steps for run in each.runs if run not in own]
        yield (
            f"This is time step {step} of {len(steps)}. Other steps have {listed(others, 12)}; "
            "--step chooses one."
        )
    rows, log = measured.pairs.rows[measured.usable], measured.log
    used = {log.files[run] for run in np.unique(log.run[rows[rows >= 0]])}
    unplaced = [run for run in state.runs if all(run not in each.runs for each in steps)]
    for runs, why in (
        (unplaced, "it may be of another line, or of a moved cable"),
        ([run for run in own if run.file not in log.files], "its cables were turned round"),
        (
            [run for run in own if run.file in set(log.files) - used and len(run.readings)],
            "its readings were all made again, or are flagged",
        ),
    ):
        yield from (f"{run.file} is left out: {why}." for run in runs)


def _sequence(state: State, name: str, whole_list: bool) -> tuple[str, list[str]]:
    short, whole = ([a.abmn for a in each.advice if a.abmn] for each in (state, state.resistivity))
    if not len(abmn := np.array(whole if whole_list else short)):
        raise ValueError("there is nothing to measure again")
    positions = state.resistivity.steps[-1].measured.positions
    if np.isnan(positions).any():  # a meter needs only the order of its take-outs
        positions = np.outer(np.arange(len(positions)), [1.0, 0, 0])
    note = f"These are the {len(abmn)} most useful of {len(whole)}. --whole-list gives them all."
    return _SEQUENCES[name](positions, against_polarisation(abmn)), [note] * (
        len(abmn) < len(whole)
    )


def _measured(measured: Measured, name: str) -> tuple[str, list[str]]:
    pairs, rows = measured.pairs, measured.usable
    if not rows.any():
        raise ValueError("no reading is sound, and within the limits")
    positions, abmn = measured.positions, pairs.abmn[rows]
    if name != "r2":
        placed = np.isfinite(positions).all(axis=1)
        if not are_placed(positions, abmn).all():
            raise ValueError("some electrodes have no position. Give a geometry file")
        positions, abmn = positions[placed], np.r_[0, np.cumsum(placed)][abmn]
    has_ip, ohm = np.nan_to_num(measured.chargeability[rows]).any(), pairs.mean_ohm[rows]
    ip = np.nan_to_num(measured.chargeability[rows]) if has_ip else None
    columns = ohm, _rounded(measured.sigma_ohm[rows], ohm), ip
    causes = {
        "flagged or unused": ~measured.sound,
        f"with an expected error over {ABSURD_ERROR:.0%}": measured.absurd,
        "beyond the limits that were set": measured.sound & ~measured.absurd & ~rows,
    }
    notes = [
        f"Left out: {counted(int(flags.sum()), 'reading')}, {cause}."
        for cause, flags in causes.items()
        if flags.any()
    ]
    if name == "udf":
        ip_sigma = _rounded(measured.ip_sigma[rows], np.ones(len(ohm)))
        return format_udf(positions, abmn, *columns, ip_sigma), notes
    if name == "res2dinv" and not has_ip:
        notes.append("It holds errors, which ResIPy refuses. For that, use res2dinv-no-errors.")
    elif name in ("res2dinv", "r2") and has_ip:
        notes.append("With IP it holds no errors. The udf export has both.")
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
