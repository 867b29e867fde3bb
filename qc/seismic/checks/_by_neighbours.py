"""What other shots say of where one was fired."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qc._arrays import Floats, cauchy_loss, distances, row_medians
from qc._layout import Frame
from qc.seismic._curve import fit_curve
from qc.seismic._gather import SOUND_M_S
from qc.seismic._shot import GROUND_S, Shot
from qc.seismic.checks._locate import NEAR_TRACES, Located, Sign, loudness_gain
from qc.seismic.checks._reciprocity import Reciprocals
from qc.seismic.checks.clocks import waveform_lag

_MOVES_SPACINGS = np.linspace(-8, 8, 321)  # further, no neighbour's curve is a guide
_POOLED_SIGMA_S = 2 * GROUND_S  # of one shot's pick, as a guide to another's
_OTHER_GROUND = 0.05  # of the nearest time: how the soil off the end may differ
_MOST_LOSS = 20.0  # at six sigmas: beyond that, a clock is simply wrong
_ALONG_TRACES = 5  # give the direction of the cable that it stands on
_FEWEST_PAIRS = 3  # a constant is taken off them
_BETTER_THAN_A_TRIGGER = 3.0  # log-likelihood; a trigger error is the commoner fault


def reciprocity_gain(shot: Shot, located: Located, others: Sequence[Shot]) -> float:
    """By how much its reciprocal pairs agree better from the new place, whatever the triggers."""
    time_s, sigma_s, _ = Reciprocals().among([shot, replace(shot, source=located.source), *others])
    mismatch_s = time_s[:2, 2:] - time_s[2:, :2].T
    both = np.isfinite(mismatch_s).all(axis=0)
    if both.sum() < _FEWEST_PAIRS:
        return 0.0
    sigma_s = np.hypot(np.hypot(sigma_s[:2, 2:], sigma_s[2:, :2].T).max(axis=0), GROUND_S)[both]
    logged, moved = (cauchy_loss((row - np.median(row)) / sigma_s) for row in mismatch_s[:, both])
    return logged - moved


def as_heard(shot: Shot, air_s: float) -> Shot:
    """Where an end shot was, if its air wave is that late and its trigger is right."""
    away = shot.source - shot.receivers[np.argsort(shot.offset_m)[:NEAR_TRACES]].mean(axis=0)
    move = np.nan_to_num(air_s) * SOUND_M_S * away / (np.linalg.norm(away) + 1e-9)
    return replace(shot, source=shot.source + move)


def locate_end_shot(
    shot: Shot, neighbours: Sequence[Shot], air_s: float, air_sigma_s: float
) -> Located | None:
    """A shot at the end of the spread has no apex, and seems mistimed if it is misplaced.

    But a trigger error delays all waves alike, and a move delays each by its slowness. So it is
    tried along its neighbours' time curve. `air_s` is how late its air wave is, or NaN.
    """
    columns = [(s.offset_m[s.picked], s.time_s[s.picked]) for s in neighbours]
    offset_m, time_s = (np.concatenate(column) for column in zip(*columns, strict=True))
    curve = fit_curve(offset_m, time_s, np.full(len(time_s), _POOLED_SIGMA_S))
    near = np.flatnonzero(shot.picked)[np.argsort(shot.offset_m[shot.picked])[:NEAR_TRACES]]
    way = np.r_[Frame.of(shot.receivers[near[:_ALONG_TRACES]]).axis, 0]
    trials = shot.source + np.outer(shot.spacing_m * _MOVES_SPACINGS, way)
    offsets_m, logged = distances(trials[:, None], shot.receivers[near]), len(trials) // 2
    late_s = shot.time_s[near] - curve.at(offsets_m)
    delay_s, sigma_s = row_medians(late_s), np.hypot(shot.doubt_s[near], GROUND_S)
    shape = np.array([cauchy_loss(row) for row in (late_s - delay_s[:, None]) / sigma_s])
    delay_sigma_s = np.hypot(_POOLED_SIGMA_S, _OTHER_GROUND * curve.at(offsets_m[logged, 0]))
    sound_s = air_s - (offsets_m - offsets_m[logged])[:, -1] / SOUND_M_S
    breaks, air = shape + _losses(delay_s / delay_sigma_s), _losses(sound_s / air_sigma_s)
    best = int(np.argmin(breaks + air))
    mistimed = shape[logged] + _losses(
        (delay_s[logged] - air_s) / np.hypot(delay_sigma_s, air_sigma_s)
    )
    if breaks[best] + air[best] > mistimed - _BETTER_THAN_A_TRIGGER:
        return None
    # The breaks have had their say against a trigger error. The soil can offset them a little.
    gains = {Sign.FIRST_BREAKS: max(breaks[logged] - breaks[best], 0.0)}
    gains[Sign.AIR] = air[logged] - air[best]
    if shot.traces:
        gains[Sign.AMPLITUDES] = loudness_gain(shot, distances(shot.receivers, trials[best]))
        both = shot, replace(shot, source=trials[best])
        lags = np.array([[waveform_lag(one, other) for other in neighbours] for one in both])
        late = _losses(lags[..., 0] / np.hypot(lags[..., 1], delay_sigma_s))
        compared = (late[0] - late[1])[np.isfinite(lags).all(axis=(0, 2))]
        gains[Sign.WAVEFORM] = float(np.median(compared)) if len(compared) else 0.0
    return Located(trials[best], gains)


def _losses(standardised: Floats) -> Floats:
    """Minus the log-likelihood of each value, a mean of many traces. Unknown ones cost nothing."""
    return np.nan_to_num(np.minimum(standardised**2 / 2, _MOST_LOSS))
