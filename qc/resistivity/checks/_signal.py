"""Faults of the whole run: weak signal, and electrodes used too soon."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qc._arrays import Flags, Ints
from qc._findings import Finding, Severity, counted
from qc.resistivity._limits import Limits
from qc.resistivity._pairs import ErrorModel, Pairs
from qc.resistivity._runs import Log

_FAINT_V = 1e-3
_MANY = 0.1


def severity_by_share(flags: Flags) -> Severity:
    return Severity.WATCH if flags.mean() > _MANY else Severity.INFO


def weak_readings(log: Log, pairs: Pairs, model: ErrorModel | None, limits: Limits) -> Flags:
    """Where the noise floor, or the meter's own stacking, leaves more doubt than the limit."""
    if model is not None:
        return model.constant > limits.reciprocal * pairs.size_ohm
    faint = np.abs(log.readings.voltage_v) < _FAINT_V
    unsteady = faint & (log.readings.scatter > limits.reciprocal)
    return (pairs.both_ways(unsteady * 1.0) == 1).any(axis=1)


def noise_findings(weak: Flags, model: ErrorModel | None, limits: Limits) -> Iterator[Finding]:
    if weak.any():
        message = f"The signal is too weak in {counted(int(weak.sum()), 'reading')} of {len(weak)}."
        action = "Use more current, more stacks, or longer dipoles."
        yield Finding(
            "low-snr",
            severity_by_share(weak),
            message,
            action,
            value=int(weak.sum()),
            unit="readings",
        )
    if model is not None and (usual := np.sqrt(2) * model.slope) > limits.reciprocal:
        message = f"Reciprocals differ by about {usual:.0%} all through the survey, strong or weak."
        action = "Look for wet plugs, a leaking cable, or a power line or fence along the spread."
        value = round(float(usual), 4)
        severity = Severity.REDO if usual > limits.outlier else Severity.WATCH
        yield Finding("reciprocity", severity, message, action, value=value, unit="fraction")


def still_charged(log: Log) -> Ints:
    """A stake that has just carried current holds a voltage of its own for a while.

    For each reading, such a one among its M and N; or else 0.
    """
    abmn = log.readings.abmn
    starts = np.r_[True, (abmn[1:, :2] != abmn[:-1, :2]).any(axis=1)]
    before = np.maximum.accumulate(np.where(starts, np.arange(len(abmn)), 0)) - 1
    shares = (abmn[:, 2:, None] == abmn[before, None, :2]).any(axis=2)
    return (abmn[:, 2:] * shares).max(axis=1) * ((before >= 0) & (log.run == log.run[before]))


def used_too_soon(log: Log, pairs: Pairs) -> Flags:
    return (pairs.both_ways(1.0 * (still_charged(log) > 0)) == 1).any(axis=1)


def polarisation_findings(log: Log, touched: Flags, bad: Flags, judged: Flags) -> Iterator[Finding]:
    if not touched.any():
        return
    spoilt, rest = bad[touched & judged], bad[~touched & judged]
    harms = spoilt.sum() >= 5 and spoilt.mean() > 3 * (rest.sum() + 1) / (len(rest) + 1)
    has_ip = np.nan_to_num(log.readings.chargeability).any()
    if harms or has_ip:
        harm = f", and {spoilt.sum()} of those are bad" if harms else ""
        message = (
            f"A potential electrode had just carried current in "
            f"{counted(int(touched.sum()), 'reading')}{harm}."
        )
        action = "Order the sequence so that a stake rests after it has carried current."
        yield Finding("polarisation", Severity.WATCH if harms else Severity.INFO, message, action)
