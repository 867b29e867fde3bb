"""Ask a field for what was not measured: times between two places, or any four electrodes."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence

import numpy as np

from acquire._errors import UsageError
from acquire.analysis import State
from drivers import UnreadableError
from drivers.formats import FURTHEST_M, Table, find_table, refuse_grouped_digits
from qc import Floats
from qc.resistivity import is_quadrupole

_ENDS = ("source_x", "source_y", "receiver_x", "receiver_y")
_REMOTES = (0, -1, 9999999)


def predict(state: State, text: str) -> str:
    """The table again, with the answers as its last columns."""
    if table := find_table(text, [["source_x"], ["receiver_x"]]):
        return _with_answers(table, _ENDS, ("time_s", "sigma_s"), _times(state, table), ".6f")
    if table := find_table(text, list(map(list, "abmn"))):
        answers = _resistances(state, table)
        return _with_answers(table, "abmn", ("resistance_ohm", "sigma_ohm"), answers, ".7g")
    raise UnreadableError(f"has no line of titles with {','.join(_ENDS)} or with a,b,m,n")


def _times(state: State, table: Table) -> tuple[Floats, Floats]:
    columns = [table.column(title) for title in _ENDS]
    refuse_grouped_digits(table.rows, columns)
    ends = np.zeros((len(table.rows), 4))
    for end, row in zip(ends, table.rows, strict=True):
        for axis, (column, title) in enumerate(zip(columns, _ENDS, strict=True)):
            end[axis] = row.number(column, title, default=0.0 if column is None else None)
        if np.abs(end).max() > FURTHEST_M:
            raise row.error("this position is not on Earth")
    field = state.seismic.time_field
    if field is None:
        raise UsageError("The session has no picks with known positions to predict from.")
    time_s, sigma_s = field.predict(ends[:, :2], ends[:, 2:])
    return np.maximum(time_s, 0), sigma_s


def _resistances(state: State, table: Table) -> tuple[Floats, Floats]:
    measured = state.resistivity.measured
    if measured is None or measured.field is None:
        raise UsageError("The session has no readings with known positions to predict from.")
    placed = {0, *(np.flatnonzero(np.isfinite(measured.positions).all(axis=1)) + 1).tolist()}
    columns = [table.column(title) for title in "abmn"]
    abmn = np.zeros((len(table.rows), 4), np.int64)
    for electrodes, row in zip(abmn, table.rows, strict=True):
        for role, (column, title) in enumerate(zip(columns, "abmn", strict=True)):
            number = row.integer(column, title)
            electrodes[role] = 0 if number in _REMOTES else number
            if electrodes[role] not in placed:
                raise row.error(f"the session has no position for electrode {number}")
    ohm, sigma_ohm = np.full((2, len(abmn)), np.nan)
    if (possible := is_quadrupole(abmn)).any():
        ohm[possible], sigma_ohm[possible] = measured.field.predict(abmn[possible])
    return ohm, sigma_ohm


def _with_answers(
    table: Table,
    asked: Sequence[str],
    titles: tuple[str, str],
    answers: tuple[Floats, Floats],
    style: str,
) -> str:
    kept = [
        (i, title in set(asked))
        for i, title in enumerate(table.titles)
        if title and title not in titles
    ]
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow([*(table.header.text(i) for i, _ in kept), *titles])
    for row, *values in zip(table.rows, *answers, strict=True):
        cells = [
            row.text(i).replace(",", ".") if is_number else row.text(i) for i, is_number in kept
        ]
        writer.writerow([*cells, *(format(v, style) if np.isfinite(v) else "" for v in values)])
    return output.getvalue()
