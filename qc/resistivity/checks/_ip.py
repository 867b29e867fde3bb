"""Chargeability: its decay, its reciprocal, its own field, and the error to expect of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import MAD_TO_SIGMA, Flags, Floats, row_medians
from qc._findings import Finding, counted
from qc.resistivity._limits import Limits
from qc.resistivity._pairs import ErrorModel, Pairs, mean_of_known
from qc.resistivity._runs import Log, named
from qc.resistivity.checks._signal import severity_by_share

_LEAST_THAT_MATTERS = 0.002  # V/V
_LEAST_RISE, _LEAST_MISMATCH = 0.3, 0.2  # of the decay's size, and of the chargeability
_USUAL_ERROR = 0.001, 0.1  # V/V and a share, where neither reciprocals nor a field can tell


@dataclass(frozen=True, eq=False)
class IpVerdicts:
    findings: list[Finding]
    faults: dict[str, Floats]
    sigma: Floats  # of each pair's chargeability


def judge_ip(log: Log, pairs: Pairs, sound: Flags, expected: Floats, limits: Limits) -> IpVerdicts:
    """`expected` is what the other readings' field gives for each pair, and its sigma."""
    both = pairs.both_ways(log.readings.chargeability)
    mean, apart = mean_of_known(both), np.where(sound, np.abs(both[:, 1] - both[:, 0]), np.nan)
    weakness = 1 / np.maximum(pairs.size_ohm, 1e-12)
    model = ErrorModel.fit(weakness, apart) if np.nan_to_num(both).any() else None
    least = _LEAST_THAT_MATTERS + _LEAST_MISMATCH * np.abs(mean)
    noise = model.sigma(weakness) if model else np.full(len(mean), np.nan)
    mismatch = apart * (apart > np.maximum(least, limits.significance * np.sqrt(2) * noise))
    missed = np.where(sound & np.isnan(apart), np.abs(mean - expected[0]), np.nan)
    outlying = missed * (missed > np.maximum(least, limits.significance * expected[1]))
    rises = _rises(log, pairs, sound, weakness, np.fmin(noise, expected[1]), limits)

    usual = _USUAL_ERROR[0] + _USUAL_ERROR[1] * np.abs(mean)
    noise = noise if model else np.where(np.isnan(expected[1]), usual, expected[1])
    sigma = np.hypot(noise, np.nan_to_num(np.fmax(apart, missed)) / 2) + 0 * mean
    steadier = "Use more current or stacks, and keep the current and potential wires apart."
    again = "Leave those out of an IP inversion, or measure them again with more current."
    checks = {
        "bad-decay": (rises, "The IP decay grows again", steadier),
        "ip-reciprocity": (
            mismatch if model else np.nan * mismatch,
            "IP differs from its reciprocal",
            again,
        ),
        "ip-outlier": (outlying, "IP disagrees with the rest", again),
    }
    findings = []
    for kind, (size, what, action) in checks.items():
        if (off := size > 0).any():
            rows = pairs.rows.max(axis=1)
            worst = named(log.readings.abmn[rows[np.nanargmax(size)]])
            message = f"{what} in {counted(int(off.sum()), 'reading')}, most in {worst}."
            severity = severity_by_share(off[np.isfinite(size)])
            findings.append(Finding(kind, severity, message, action, log.file_of(rows[off])))
    return IpVerdicts(
        findings, {kind: np.nan_to_num(one[0]) for kind, one in checks.items()}, sigma
    )


def _rises(
    log: Log, pairs: Pairs, sound: Flags, weakness: Floats, noise: Floats, limits: Limits
) -> Floats:
    """A decay may be negative, but it must shrink towards zero.

    By how much each pair's latest grows again: 0 if the noise could do it, NaN if it is not judged.
    The noise is that of its chargeability, or the wobble of its windows or of those as weak as it.
    """
    decay, rises = log.readings.decay[pairs.rows.max(axis=1)], np.full(len(sound), np.nan)
    judged = sound & ((np.nan_to_num(decay) != 0).sum(axis=1) >= 3)
    if not judged.any():
        return rises
    size, noise = np.abs(decay[judged]), noise[judged]
    rise = np.fmax.reduce(size - np.fmin.accumulate(size, axis=1), axis=1)
    if size.shape[1] > 5:
        wobble = MAD_TO_SIGMA * row_medians(np.abs(np.diff(decay[judged], 2, axis=1))) / np.sqrt(6)
        noise = np.fmax(noise, wobble)
        if model := ErrorModel.fit(weakness[judged], wobble):
            noise = np.fmax(noise, model.sigma(weakness[judged]))
    least = np.maximum(_LEAST_THAT_MATTERS, _LEAST_RISE * np.fmax.reduce(size, axis=1))
    rises[judged] = rise * (rise > np.fmax(least, limits.significance * np.sqrt(2) * noise))
    return rises
