"""What a list of readings to measure again costs, and what it gains."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qc._arrays import Ints
from qc.resistivity._measured import Measured
from qc.resistivity._readings import Readings

_USUAL_INJECTION_S = 5.0  # where the file has no times: a few stacks of half-second pulses
_LONGEST_INJECTION_S = 300.0  # a longer gap is a pause


@dataclass(frozen=True)
class Worth:
    minutes: int
    is_timed: bool  # by the pace of this survey
    regained: int  # readings that the section lacks, and would have if the repeats are good
    lacking: int


def worth_of(measured: Measured, abmn: Ints) -> Worth:
    """The channels of one injection are measured at once."""
    pace_s = _pace_s(measured.log.readings)
    seconds = len(np.unique(abmn[:, :2], axis=0)) * (pace_s or _USUAL_INJECTION_S)
    lacking, rows = measured.wanted & ~measured.sound, np.unique(measured.pairs.find(abmn)[0])
    regained = int(lacking[rows[rows >= 0]].sum())
    return Worth(math.ceil(seconds / 60), pace_s is not None, regained, int(lacking.sum()))


def _pace_s(readings: Readings) -> float | None:
    starts = np.r_[True, (readings.abmn[1:, :2] != readings.abmn[:-1, :2]).any(axis=1)]
    gaps_s = np.diff(readings.moment_s[starts[: len(readings)]])
    gaps_s = gaps_s[(gaps_s > 0) & (gaps_s < _LONGEST_INJECTION_S)]
    return float(np.median(gaps_s)) if len(gaps_s) else None
