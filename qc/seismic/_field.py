"""The travel-time field: t(S, R) = t0(S, R) + s(S) + r(R), with t0 the same both ways."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, get_args

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from qc._algebra import precision_from, whitener
from qc._arrays import Floats, cauchy_weights, distances, scatter
from qc.seismic._curve import fit_curve
from qc.seismic._field_basis import Basis, shot_terms
from qc.seismic._limits import Limits
from qc.seismic._memo import Memo
from qc.seismic._shot import Shot
from qc.seismic.checks import Measuring, Verdict, judge_timing

SliceKind = Literal["shot", "receiver", "offset", "midpoint"]

_LEAST_NOISE_S = 0.00005
_DETAIL = 0.45
_PAIRS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Slice:
    """A cut through the field. `along_m` is where its free coordinate lies."""

    along_m: Floats
    offset_m: Floats
    time_s: Floats
    sigma_s: Floats

    def reduced_s(self, velocity_m_s: float) -> Floats:
        """Time less offset over velocity, which lays a refractor of that velocity flat."""
        return self.time_s - self.offset_m / velocity_m_s


class TravelTimeField:
    """A robust Bayesian fit to all picks. Positions are x and y in metres; any z is ignored.

    `trigger_s` holds the errors known from reciprocity. The fit adds each shot's small remainder.
    """

    def __init__(self, shots: Sequence[Shot], trigger_s: Floats) -> None:
        owner = np.concatenate([np.full(shot.picked.sum(), i) for i, shot in enumerate(shots)])
        sources = np.array([shot.source[:2] for shot in shots])[owner]
        receivers = np.vstack([shot.receivers[shot.picked, :2] for shot in shots])
        time_s = np.concatenate([shot.time_s[shot.picked] for shot in shots]) - trigger_s[owner]
        doubt_s = np.concatenate([shot.doubt_s[shot.picked] for shot in shots])
        offset_m = distances(sources, receivers)
        some = np.argsort(offset_m)[:: len(time_s) // 3000 + 1]
        curve = fit_curve(offset_m[some], time_s[some], np.full(len(some), 0.002))
        spacing_m = float(np.median([shot.spacing_m for shot in shots]))
        self._basis = basis = Basis.of(sources, receivers, curve, spacing_m)
        self.frame, self.crossovers_m = basis.frame, curve.crossovers_m
        self._measured = cKDTree(self._place(sources, receivers))

        own, own_prior = shot_terms(owner, self.frame.along(receivers) - self.frame.along(sources))
        design = sparse.hstack([basis.at(sources, receivers), own], format="csr")
        at_knots_s = curve.at(basis.knots_m[1:])
        typical_s = max(float(np.median(at_knots_s)), _LEAST_NOISE_S)
        start = np.r_[at_knots_s, np.zeros(design.shape[1] - len(at_knots_s))]
        priors = [*basis.precisions(typical_s), own_prior / typical_s**2]
        fit = _fit(design, time_s - design @ start, doubt_s, priors)
        terms = design.shape[1] - own.shape[1]
        self._terms = (start + fit.terms)[:terms]
        self._covariance = fit.covariance[:terms, :terms].copy()
        self._weathering_s, jitter_s = fit.sizes[2:] * typical_s
        self._rough_s = float(np.hypot(fit.noise_s, jitter_s))
        left_s = time_s - design[:, :terms] @ self._terms
        self._left_s = np.clip(left_s, -3 * self._rough_s, 3 * self._rough_s)
        remainder_s = np.bincount(owner, own @ fit.terms[terms:]) / np.bincount(owner)
        self.trigger_s: Floats = trigger_s + remainder_s

    @staticmethod
    def fit(
        sources: Floats, receivers: Floats, time_s: Floats, sigma_s: Floats | None = None
    ) -> TravelTimeField:
        """From one row for each pick: x, y, z in metres, and seconds. A NaN time is no pick,
        and a shot with under four picks is left out.

        Picks that share a source are one shot. A trigger error that the checks confirm is taken
        off. `sigma_s` only weighs the picks. Here 4 m of soil at 500 m/s lies on rock at 2,000 m/s:

        >>> x_m = np.array([(s, r) for s in range(0, 49, 8) for r in range(0, 49, 2)], float)
        >>> sources, receivers = np.outer(x_m[:, 0], [1, 0, 0]), np.outer(x_m[:, 1], [1, 0, 0])
        >>> offset_m = abs(x_m[:, 1] - x_m[:, 0])
        >>> picks_s = np.minimum(offset_m / 500, 0.0155 + offset_m / 2000)
        >>> field = TravelTimeField.fit(sources, receivers, picks_s)
        >>> time_s, sigma_s = field.predict([[5, 0, 0]], [[36, 0, 0]])
        >>> time_s.round(4).tolist()  # 0.0155 + 31 / 2000
        [0.031]
        >>> cut = field.slice("offset", 30.0)
        >>> round(float(cut.reduced_s(2000).mean()), 4)  # the intercept time
        0.0155
        """
        sources, receivers = _paired(sources, receivers)
        time_s = np.asarray(time_s, float)
        sigma_s = np.full_like(time_s, np.nan) if sigma_s is None else np.asarray(sigma_s, float)
        if not time_s.shape == sigma_s.shape == (len(sources),):
            raise ValueError("Give one time, in seconds, for each source and receiver.")
        shots = Shot.each_in("", sources, receivers, time_s, sigma_s)
        if not (shots := [shot for shot in shots if shot.curve is not None]):
            raise ValueError("The field needs a shot with at least four picks.")
        timings = judge_timing(Measuring(Memo()).for_timing(shots), Limits())
        trigger_s = [one.error_s if one.verdict is Verdict.MISTIMED else 0.0 for one in timings]
        return TravelTimeField(shots, np.array(trigger_s))

    def predict(self, sources: Floats, receivers: Floats) -> tuple[Floats, Floats]:
        """The times that a sound shot would record, and their standard deviations, in seconds."""
        sources, receivers = (places[:, :2] for places in _paired(sources, receivers))
        time_s, variance = np.zeros((2, len(sources)))
        for first in range(0, len(sources), _PAIRS_AT_ONCE):
            part = slice(first, first + _PAIRS_AT_ONCE)
            design = self._basis.at(sources[part], receivers[part])
            time_s[part] = design @ self._terms
            variance[part] = (design * (design @ self._covariance)).sum(axis=1)
        offset_m, basis = distances(sources, receivers), self._basis
        time_s += basis.ramp(offset_m) * self._detail_s(sources, receivers)
        stations = cKDTree(basis.stations)
        unseen = sum(
            np.minimum(stations.query(p)[0] / basis.spacing_m, 1) for p in (sources, receivers)
        )
        variance += basis.ramp(offset_m) * (self._rough_s**2 + 0.3 * unseen * self._weathering_s**2)
        # Away from all data the ground may be quite different, which no smooth fit can know.
        beyond_m = np.maximum(self.distance_to_data_m(sources, receivers) - 4 * basis.spacing_m, 0)
        variance += (time_s * np.minimum(0.5 * beyond_m / basis.knots_m[-1], 1)) ** 2
        return time_s, np.sqrt(variance)

    def weathering_s(self, points: Floats) -> Floats:
        """The static that a source and a receiver at a place share. It is geology, and no fault."""
        return self._basis.under(points[:, :2]) @ self._terms[-len(self._basis.stations) :]

    def statics_s(self, sources: Floats, receivers: Floats) -> Floats:
        """What the weathering under both ends adds to a time."""
        crossed = self._basis.ramp(distances(sources[:, :2], receivers[:, :2]))
        return crossed * (self.weathering_s(sources) + self.weathering_s(receivers))

    def slice(self, kind: SliceKind, at_m: float, across_m: float = 0.0, count: int = 100) -> Slice:
        """A common-shot, -receiver, -offset or -midpoint cut, along the survey's long axis.

        `at_m` is the position or offset held fixed. On an area, `across_m` moves the cut sideways.
        """
        if kind not in get_args(SliceKind):
            raise ValueError(f"A slice is one of {', '.join(get_args(SliceKind))}; not {kind!r}.")
        ends_m = self.frame.along(self._basis.stations)
        low_m, high_m = float(ends_m.min()), float(ends_m.max())
        if kind == "midpoint":
            along_m = np.linspace(0, 2 * max(0, min(at_m - low_m, high_m - at_m)), count)
            one_m, other_m = at_m - along_m / 2, at_m + along_m / 2
        elif kind == "offset":
            along_m = np.linspace(low_m + at_m / 2, high_m - at_m / 2, count)
            one_m, other_m = along_m - at_m / 2, along_m + at_m / 2
        else:
            along_m = np.linspace(low_m, high_m, count)
            one_m, other_m = np.full(count, at_m), along_m
        one, other = (self.frame.ground(along, across_m) for along in (one_m, other_m))
        return Slice(along_m, np.abs(other_m - one_m), *self.predict(one, other))

    def distance_to_data_m(self, sources: Floats, receivers: Floats) -> Floats:
        """To the nearest pick, in midpoint and half offset."""
        return self._measured.query(self._place(sources[:, :2], receivers[:, :2]))[0]

    def _detail_s(self, sources: Floats, receivers: Floats) -> Floats:
        """Part of what the fit leaves at the nearest picks is ground, too fine for its basis."""
        nearest = np.arange(1, 1 + min(6, len(self._left_s)))
        apart_m, picks = self._measured.query(self._place(sources, receivers), nearest)
        weights = (apart_m / self._basis.spacing_m + 0.3) ** -2.0
        return _DETAIL * (weights * self._left_s[picks]).sum(axis=1) / (weights.sum(axis=1) + 0.5)

    def _place(self, sources: Floats, receivers: Floats) -> Floats:
        return np.c_[(sources + receivers) / 2, distances(sources, receivers) / 2]


def _paired(sources: Floats, receivers: Floats) -> tuple[Floats, Floats]:
    """Each as (n, 3). One source may stand for all."""
    both = [np.atleast_2d(np.asarray(places, float)) for places in (sources, receivers)]
    if not all(p.ndim == 2 and p.shape[1] in (2, 3) and np.isfinite(p).all() for p in both):
        raise ValueError("Positions are rows of x, y and z in metres, with none missing.")
    if len({len(places) for places in both} - {1}) > 1:
        raise ValueError("Give as many sources as receivers, or one for all.")
    one, other = np.broadcast_arrays(*(np.pad(p, [(0, 0), (0, 3 - p.shape[1])]) for p in both))
    return one, other


@dataclass(frozen=True, eq=False)
class _Fit:
    terms: Floats
    covariance: Floats
    noise_s: float
    sizes: Floats


def _fit(design: sparse.csr_array, time_s: Floats, doubt_s: Floats, priors: list[Floats]) -> _Fit:
    """Reweighted least squares. How large each kind of term is, is learnt on the way."""
    sizes, edges = np.array([0.5, 0.05, 0.03, 0.015]), np.cumsum([0, *map(len, priors)])
    shape = np.hypot(doubt_s / np.median(doubt_s), 1) / np.sqrt(2)
    noise_s, weights = max(0.3 * scatter(time_s), _LEAST_NOISE_S), shape**-2.0
    parts = [slice(*ends) for ends in pairwise(edges)]
    for turn in range(4):
        weighted = design.T * (weights / noise_s**2)
        normal = (weighted @ design).toarray()
        for part, prior, size in zip(parts, priors, sizes, strict=True):
            normal[part, part] += prior / size**2
        covariance = precision_from(whitener(normal))  # its inverse
        terms = covariance @ (weighted @ time_s)
        if turn == 3:
            break
        learnt = 0.0
        for k, (part, prior) in enumerate(zip(parts, priors, strict=True)):  # MacKay's update
            known = len(prior) - np.einsum("ij,ij", covariance[part, part], prior) / sizes[k] ** 2
            learnt += known
            if k > 0:
                energy = terms[part] @ prior @ terms[part]
                sizes[k] = np.clip(np.sqrt(energy / max(known, 1)), 0.003, 0.5)
        residual = (time_s - design @ terms) / shape
        spare = max(1 - learnt / len(time_s), 0.2)
        noise_s = max(scatter(residual) / np.sqrt(spare), _LEAST_NOISE_S)
        weights = cauchy_weights(residual / noise_s) / shape**2
    return _Fit(terms, covariance, noise_s, sizes)
