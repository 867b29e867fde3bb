"""The 2-D resistivity section against pyGIMLi's ERTManager, on the same readings and errors.

Run by itself, it finds the smoothing that best predicts withheld readings,
with each real line left out in turn.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from qc import Frame
from qc.resistivity import geometric_factor_m
from qc.sections.ert import ErtOptions, ert
from qc.sections.ert._inversion import Schedule
from qc.sections.ert._section import _data, _invertible
from qc.sections.ert._solution import Solution
from tests.benchmarks.measure import Row, cpu_seconds
from tests.benchmarks.meter_surveys import FILES, survey
from tests.pygimli_ert import inverted

MODEL_ERROR = ErtOptions.model_error_pct / 100
WITHHELD = 10  # one reading in so many


def acceptable_to_both(name):
    """pyGIMLi takes no negative resistivity. The section is timed without its chargeability."""
    measured = survey(name).resistivity.measured
    ohm_m = geometric_factor_m(measured.positions, measured.pairs.abmn) * measured.pairs.mean_ohm
    return replace(measured, sound=measured.sound & (ohm_m > 0), chargeability=np.nan * ohm_m)


def peer_inversion(data):
    used = np.setdiff1d(data.abmn, 0)
    stakes = data.positions[used - 1]
    places = np.c_[Frame.of(stakes).along(stakes), stakes[:, 2]]
    order, number = np.argsort(places[:, 0]), np.zeros(len(data.positions) + 1, int)
    number[used[order]] = np.arange(1, len(used) + 1)
    return inverted(places[order], number[data.abmn], data.ohm, data.error)


def ert_against_pygimli():
    for name in ("syscal-topo", "syscal-roll-along", "das1-phase"):
        yield from compared(name)


def compared(name):
    measured = acceptable_to_both(name)
    data = _data(measured, _invertible(measured), MODEL_ERROR, ())
    ours_s = min(cpu_seconds(lambda: ert(measured))[0] for _ in range(3))
    theirs_s, (_, peer_ohm) = cpu_seconds(lambda: peer_inversion(data))
    what = f"2-D section of {name}, {len(data.ohm):,} readings, CPU time"
    yield Row(what, ours_s, "pyGIMLi", theirs_s, "s", "0.05 times")
    both = np.array([Solution.of(data, ErtOptions()).fit.modelled_ohm, peer_ohm]) / data.ohm
    ours, theirs = np.mean((np.log(np.abs(both)) / data.error) ** 2, axis=1)
    yield Row(f"{name}: chi-squared of all readings", ours, "pyGIMLi", theirs, "", "1 time")


def ert_after_ten_more():
    measured = acceptable_to_both("das1-phase")
    fewer = replace(measured, sound=measured.sound & (np.arange(len(measured.sound))[::-1] >= 10))
    cold_s, restart = cpu_seconds(lambda: ert(fewer).restart)
    warm_s = min(cpu_seconds(lambda: ert(measured, restart=restart))[0] for _ in range(3))
    yield Row("2-D section after ten more on 2,000", warm_s, "afresh", cold_s, "ms", "1,000 ms")


def withheld_miss(data, schedule):
    """The mean of the withheld readings' misses in sigmas, each counted up to five."""
    out = np.random.default_rng(0).permutation(len(data.ohm)) % WITHHELD == 0
    blind = replace(data, error=np.where(out, 1e3, data.error))
    solution = Solution.of(blind, ErtOptions(), schedule=schedule)
    return np.minimum(np.abs(solution.relative_misses / data.error), 5)[out].mean()


def main():
    choices = [Schedule(last=last, wild=wild) for last, wild in product((10, 5, 2.5, 1), (3, 4, 8))]
    scores = {}
    for name in FILES:
        state = survey(name)
        if (rows := _invertible(measured := state.resistivity.measured)).sum() >= 100:
            data = _data(measured, rows, MODEL_ERROR, state.buried)
            scores[name] = np.log([withheld_miss(data, schedule) for schedule in choices])
    table = np.array([*scores.values()])
    for choice, mean in zip(choices, np.exp(table.mean(axis=0)), strict=True):
        print(f"smoothing {choice.last}, wild {choice.wild}: {mean:.3f} sigmas")
    for name, own in scores.items():
        best = np.argmin(table.sum(axis=0) - own)
        last, wild = choices[best].last, choices[best].wild
        print(f"{name} left out: smoothing {last}, wild {wild}: {np.exp(own[best]):.2f} sigmas")


if __name__ == "__main__":
    main()
