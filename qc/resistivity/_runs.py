"""A survey's input: its runs, under one numbering of the electrodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from qc._arrays import Floats, Ints
from qc.resistivity._readings import ContactTest, Readings

_DAY_S, _NIGHT_S = 86_400, 6 * 3600
_EARLIEST_DATE_S = 3653 * _DAY_S  # 1980; a clock that was never set gives less


@dataclass(frozen=True, eq=False)
class Run:
    """One file."""

    file: str
    readings: Readings
    contacts: tuple[ContactTest, ...] = ()
    switched_off: frozenset[int] = frozenset()
    void: tuple[int, ...] = ()  # rows that are kept, but count for nothing

    def without_void(self) -> Run:
        if not self.void:
            return self
        rows = np.delete(np.arange(len(self.readings)), self.void)
        return replace(self, readings=self.readings[rows], void=())

    def valued(self) -> tuple[Ints, Floats]:
        """The electrodes and resistance of each reading that has one."""
        ohm = self.readings.resistance_ohm
        rows = np.isfinite(ohm) & (ohm != 0)
        return self.readings.abmn[rows], ohm[rows]

    @property
    def middle_s(self) -> float | None:
        """Since 1970, if the file gives dates and not just times."""
        dated = self.readings.moment_s[self.readings.moment_s > _EARLIEST_DATE_S]
        return float(np.median(dated)) if len(dated) else None


def on_other_dates(one: Run, other: Run) -> bool:
    """Work that runs past midnight is still one day's."""
    if (one_s := one.middle_s) is None or (other_s := other.middle_s) is None:
        return False
    return one_s // _DAY_S != other_s // _DAY_S and abs(one_s - other_s) > _NIGHT_S


@dataclass(frozen=True, eq=False)
class Log:
    """All readings, in the order measured."""

    readings: Readings
    run: Ints
    files: list[str]

    @staticmethod
    def of(runs: Sequence[Run]) -> Log:
        parts = [run.readings[_as_measured(run.readings.moment_s)] for run in runs]
        width = max(part.decay.shape[1] for part in parts)
        columns = {f.name: [getattr(part, f.name) for part in parts] for f in fields(Readings)}
        columns["decay"] = [
            np.pad(decay, ((0, 0), (0, width - decay.shape[1])), constant_values=np.nan)
            for decay in columns["decay"]
        ]
        readings = Readings(**{name: np.concatenate(part) for name, part in columns.items()})
        run = np.repeat(np.arange(len(runs)), [len(part) for part in parts])
        return Log(readings, run, [run.file for run in runs])

    def file_of(self, rows: Ints) -> str:
        """The file of the latest of these."""
        return self.files[self.run[np.max(rows)]]


def _as_measured(moment_s: Floats) -> Ints:
    if np.isfinite(moment_s).all():
        return np.argsort(moment_s, kind="stable")
    return np.arange(len(moment_s))


def named(abmn: Sequence[int] | Ints) -> str:
    """
    >>> named([1, 0, 2, 3])
    '1-remote/2-3'
    """
    a, b, m, n = (str(e) if e else "remote" for e in abmn)
    return f"{a}-{b}/{m}-{n}"
