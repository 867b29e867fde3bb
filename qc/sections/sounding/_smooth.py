"""Many thin layers under every midpoint, fitted together and tied to their neighbours."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.linalg import solveh_banded

from qc._arrays import Floats
from qc.sections.sounding._curves import Curves
from qc.sections.sounding._misfit import cost, say

_LAYERS_PER_DECADE = 10
_MOST_LAYERS = 32
_DOWNWARD = 0.35  # the usual step in log resistivity from one layer to the next
_SIDEWAYS = 0.35  # and to a place as far to the side as it is deep
_MOST_STEPS = 25
_LONGEST_STEP = 1.5
_SETTLED = 0.003

Respond = Callable[[Floats], tuple[Floats, Floats]]


def thin_tops_m(curves: Curves) -> Floats:
    first_m, last_m = curves.depth_m.min() / 2, 2 * curves.depth_m.max()
    count = min(int(_LAYERS_PER_DECADE * np.log10(last_m / first_m)) + 2, _MOST_LAYERS)
    return np.r_[0, np.geomspace(first_m, last_m, count)]


def smooth_ohm_m(curves: Curves, tops_m: Floats) -> Floats:
    thickness_m = np.tile(np.diff(tops_m), (len(curves), 1))

    def respond(logs: Floats) -> tuple[Floats, Floats]:
        modelled, slopes = curves.arrays.respond(np.exp(logs), thickness_m)
        return modelled, slopes[..., : len(tops_m)]

    usual = np.average(curves.log_ohm_m, axis=1, weights=curves.used)
    start = np.tile(usual[:, None], len(tops_m))
    return np.exp(_fit(respond, curves.log_ohm_m, curves.weight, start, _ties(curves, tops_m)))


def smooth_chargeability(curves: Curves, tops_m: Floats, shares: Floats) -> Floats:
    """Seigel's rule: each layer counts by its share, the slope of log apparent resistivity."""

    def respond(logs: Floats) -> tuple[Floats, Floats]:
        parts = shares * np.exp(logs)[:, None]
        return parts.sum(axis=-1), parts

    start = np.full((len(curves), len(tops_m)), np.log(curves.usual_chargeability))
    ties = _ties(curves, tops_m)
    return np.exp(_fit(respond, curves.chargeability, curves.ip_weight, start, ties))


def _ties(curves: Curves, tops_m: Floats) -> Floats:
    """The weight of the squared step from each midpoint's layers to the next one's."""
    gaps_m = np.maximum(np.diff(curves.x_m), tops_m[1])
    return np.maximum(tops_m, tops_m[1]) / gaps_m[:, None] / _SIDEWAYS**2


def _fit(respond: Respond, data: Floats, weight: Floats, logs: Floats, ties: Floats) -> Floats:
    """Gauss-Newton, with a step that is halved until it helps."""

    def trial(logs: Floats) -> tuple[float, Floats, Floats]:
        modelled, slopes = respond(logs)
        misses = weight * (data - modelled)
        rough = (np.diff(logs) ** 2).sum() / _DOWNWARD**2
        rough += (ties * np.diff(logs, axis=0) ** 2).sum()
        return float(cost(misses).sum() + rough), misses, weight[..., None] * slopes

    now, misses, slopes = trial(logs)
    for _ in range(_MOST_STEPS):
        step = _step(logs, misses, slopes, ties)
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        for share in 0.5 ** np.arange(6):
            if (tried := trial(logs + share * step))[0] < now:
                break
        else:
            break
        before, logs, (now, misses, slopes) = now, logs + share * step, tried
        if before - now < _SETTLED * before:
            break
    return logs


def _step(logs: Floats, misses: Floats, slopes: Floats, ties: Floats) -> Floats:
    count = logs.shape[1]
    down = np.diff(np.eye(count), axis=0) / _DOWNWARD
    weighted = (slopes * say(misses)[..., None]).transpose(0, 2, 1)
    blocks = weighted @ slopes + down.T @ down
    pull = (weighted @ misses[..., None])[..., 0] - logs @ down.T @ down
    pull += np.diff(ties * np.diff(logs, axis=0), axis=0, prepend=0, append=0)
    bands = np.zeros((count + 1, *logs.shape))
    for band in range(count):
        bands[band, :, : count - band] = np.diagonal(blocks, -band, 1, 2)
    bands[0] += 1e-3  # a level that no reading fixes stays where it is
    bands[0, 1:] += ties
    bands[0, :-1] += ties
    bands[count, :-1] = -ties
    bands = bands.reshape(count + 1, -1)[: logs.size]
    return solveh_banded(bands, pull.ravel(), lower=True).reshape(logs.shape)
