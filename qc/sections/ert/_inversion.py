"""Gauss-Newton in log resistivity, robust to wild readings; and chargeability on its Jacobian."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, scatter
from qc.sections.ert._blocks import Blocks
from qc.sections.ert._forward import Potentials
from qc.sections.ert._jacobian import Jacobian
from qc.sections.ert._line import Line
from qc.sections.ert._options import ErtOptions


@dataclass(frozen=True)
class Schedule:
    """The smoothing falls from step to step. `tests.benchmarks.ert` tries the last."""

    first: float = 15.0
    last: float = 2.5  # most real lines are then within their errors; less is rougher
    cooling: float = 6.0
    wild: float = 4.0  # times the usual miss: beyond it a reading's say falls away
    least_gain: float = (
        0.15  # a step that takes less than this off the tame readings' cost is the last
    )
    longest_step: float = 2.5  # in log resistivity


_LINEAR_BELOW = 0.1  # of a reading: its misfit is logarithmic above that, and passes through zero
_SHORTER_STEPS = (1.0, 0.5, 0.2)
_WIDEST_RANGE = np.log(1e4)  # either side of the usual resistivity
_IP_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Fit:
    log_ohm_m: Floats  # of each block
    modelled_ohm: Floats
    misses: Floats  # in each reading's own sigmas
    smoothing: float
    steps: int
    jacobian: Jacobian  # of the last model but one
    weight: Floats  # of each reading in that step, per ohm


class Inversion:
    """`error` is relative. With a `reference`, it is the change from that which is kept smooth."""

    def __init__(
        self,
        line: Line,
        blocks: Blocks,
        ohm: Floats,
        error: Floats,
        options: ErtOptions,
        schedule: Schedule,
        reference: Floats | None = None,
    ) -> None:
        self._line, self._blocks, self._ohm, self._error = line, blocks, ohm, error
        self._options, self._schedule = options, schedule
        self._reference = np.zeros(len(blocks)) if reference is None else reference
        self._roughness = blocks.roughness(options.vertical_weight)
        self._knee_ohm = _LINEAR_BELOW * np.abs(ohm)
        self._usual = float(np.log(np.median(np.abs(ohm / (line.half_space_ohm + 1e-30)))))

    def run(self, start: Floats | None = None, smoothing: float | None = None) -> Fit:
        """A `start` that suits nearly all the readings comes with the `smoothing` that gave it."""
        schedule, scale = self._schedule, self._options.smoothing
        last, smoothing = scale * schedule.last, smoothing or scale * schedule.first
        model = np.full(len(self._blocks), self._usual) if start is None else start
        potentials = self._line.uniform(np.exp(self._usual)) if start is None else self._of(model)
        was_slow = start is not None and smoothing <= last
        for steps in range(1, self._options.iterations + 1):  # noqa: B007
            modelled_ohm = self._line.ohm(potentials)
            misses = self._misses(modelled_ohm)
            wild = schedule.wild * max(scatter(misses), 1.0)
            say = np.sqrt(_say(misses, wild))
            weight = say / (self._error * np.hypot(modelled_ohm, self._knee_ohm))
            jacobian = Jacobian(self._line, self._blocks, potentials)
            roughness = smoothing * self._roughness
            pull = jacobian.transposed_times(weight * say * misses)
            step = jacobian.solved(weight, roughness, pull - roughness @ (model - self._reference))
            before = self._objective(model, misses, wild, smoothing)
            reducible = before - _cost(misses, wild)[np.abs(misses) > wild].sum()
            del potentials  # on a long line, two sets would not fit a small computer
            model, potentials, after = self._stepped(model, step, before, wild, smoothing)
            misses = self._misses(self._line.ohm(potentials))
            is_slow = smoothing <= last and before - after < schedule.least_gain * reducible
            # While the fit is poor, one slow step may only have overshot.
            if is_slow and (was_slow or scatter(misses) <= 1):
                break
            was_slow = is_slow
            smoothing = max(smoothing / schedule.cooling, last)
        return Fit(model, self._line.ohm(potentials), misses, smoothing, steps, jacobian, weight)

    def _stepped(
        self, model: Floats, step: Floats, before: float, wild: float, smoothing: float
    ) -> tuple[Floats, Potentials, float]:
        longest = self._schedule.longest_step
        for share in (*_SHORTER_STEPS, 0.0):
            tried = model + np.clip(share * step, -longest, longest)
            tried = np.clip(tried, self._usual - _WIDEST_RANGE, self._usual + _WIDEST_RANGE)
            potentials = self._of(tried)
            misses = self._misses(self._line.ohm(potentials))
            if (after := self._objective(tried, misses, wild, smoothing)) < before:
                break
        return tried, potentials, after

    def _of(self, model: Floats) -> Potentials:
        return self._line.forward.potentials(np.exp(model)[self._blocks.of_cell])

    def _misses(self, modelled_ohm: Floats) -> Floats:
        measured, modelled = (
            np.arcsinh(each / self._knee_ohm) for each in (self._ohm, modelled_ohm)
        )
        return (measured - modelled) / self._error

    def _objective(self, model: Floats, misses: Floats, wild: float, smoothing: float) -> float:
        change = model - self._reference
        return float(_cost(misses, wild).sum() + smoothing * change @ (self._roughness @ change))

    def chargeability(self, fit: Fit, measured: Floats, sigma: Floats) -> tuple[Floats, Floats]:
        """Each block's, and what the readings would then be. NaN is a reading without one.

        A reading's is the mean of the blocks', weighted by its sensitivity to each.
        """
        known = np.isfinite(measured + sigma)
        usual = float(np.median(measured[known]))
        spread = max(scatter(measured - usual), abs(usual) / 2, float(np.median(sigma[known])))
        whole_ohm = fit.jacobian.times(np.ones(len(self._blocks))) + 1e-30
        roughness = self._roughness * (fit.smoothing / spread**2)
        departure, sigma = np.where(known, measured - usual, 0), np.where(known, sigma, np.inf)
        say = _say(departure / spread, self._schedule.wild)
        say *= np.abs(whole_ohm) > self._knee_ohm
        for _ in range(_IP_ROUNDS):
            weight = np.sqrt(say) / (sigma * whole_ohm)
            pull = fit.jacobian.transposed_times(weight**2 * whole_ohm * departure)
            model = fit.jacobian.solved(weight, roughness, pull)
            modelled = fit.jacobian.times(model) / whole_ohm
            misses = (departure - modelled) / sigma
            say = _say(misses, self._schedule.wild * max(scatter(misses[known]), 1.0)) * (say > 0)
        return usual + model, usual + modelled


def _cost(misses: Floats, wild: float) -> Floats:
    """Squares, until a miss is wild; then only its logarithm."""
    squared = (misses / wild) ** 2
    return wild**2 * np.where(squared > 1, 1 + np.log(np.maximum(squared, 1)), squared)


def _say(misses: Floats, wild: float) -> Floats:
    """The weight with which least squares goes down the same slope as `_cost`."""
    return 1 / np.maximum((misses / wild) ** 2, 1)
