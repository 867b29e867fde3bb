"""Days of resistivity readings with one known fault each."""

from dataclasses import replace
from functools import cache

import numpy as np

from acquire.analysis import State
from acquire.analysis.resistivity import Progress
from qc.resistivity import ContactTest
from tests.resistivity import Meter, dipole_dipole, reciprocal, two_layers

ABMN = dipole_dipole(20, (1, 2), 5)
BOTH_WAYS = np.vstack([ABMN, reciprocal(ABMN)])
ODD = 40  # the row of a lone fault
DECAY = 0.02 * np.exp(-np.arange(8) / 3)


def state_of(meter, *runs, **limits):
    assessed = meter.assess(*runs, **limits)
    return State(
        findings=assessed.findings, advice=assessed.advice, runs=list(runs), resistivity=assessed
    )


def _spoilt(abmn, factor, meter=None, **columns):
    meter = meter or Meter(20)
    return state_of(meter, meter.run(abmn, ohm=meter.ohm(abmn) * factor, **columns))


def _one(factor, abmn):
    return _spoilt(abmn, np.where(np.arange(len(abmn)) == ODD, factor, 1))


def _loose():
    noise = np.random.default_rng(1).normal(size=len(BOTH_WAYS))
    return _spoilt(BOTH_WAYS, 1 + 0.3 * (BOTH_WAYS == 6).any(axis=1) * noise)


def _swapped():
    meter, clipped = Meter(20), np.arange(21)
    clipped[[9, 10]] = 10, 9
    return state_of(meter, meter.run(BOTH_WAYS, ohm=meter.ohm(clipped[BOTH_WAYS])))


def _contact():
    tests = [ContactTest(e, 60_000.0 if e == 7 else 900.0 + 10 * e) for e in range(1, 21)]
    return _spoilt(ABMN, 1, contacts=tests)


def _two_runs(numbered, gain):
    meter = Meter(20)
    second = meter.run(ABMN, "<b>2.ohm", gain * meter.ohm(numbered))
    return state_of(meter, meter.run(ABMN), second)


def _ip():
    decay = DECAY * np.random.default_rng(2).normal(1, 0.02, (len(BOTH_WAYS), 1))
    decay[len(ABMN) + ODD] = 3 * DECAY[::-1]
    return _spoilt(BOTH_WAYS, 1, decay=decay, chargeability=decay.mean(axis=1))


def _placed(change, abmn=BOTH_WAYS):
    meter = Meter(20)
    run = meter.run(abmn)
    meter.positions = change(meter.positions)
    return state_of(meter, run)


def _area():
    meter, random = Meter(), np.random.default_rng(3)
    meter.positions = np.array([[x, y, 0.0] for x in range(0, 24, 4) for y in range(0, 20, 4)])
    abmn = np.array([(a, 0, m, 0) for a in range(1, 31) for m in range(a + 1, 31)])
    ohm = two_layers(meter.positions, abmn) * random.normal(1, 0.01, len(abmn))
    return state_of(meter, meter.run(abmn, ohm=ohm))


def _driven():
    meter, plan = Meter(20), tuple(map(tuple, ABMN.tolist()))
    made = (*plan[:50], plan[3])
    places = dict(enumerate(meter.positions.tolist(), 1))
    spread = Progress("spread-1", 1, len(made), len(plan) - 55, "", places, made, plan[50:-5], 5)
    return replace(state_of(meter, meter.run(np.array(made), "spread-1")), spread=spread)


DAYS = {
    "empty": State,
    "clean": lambda: _spoilt(BOTH_WAYS, 1),
    "one reading": lambda: _spoilt(ABMN[:1], 1),
    "no positions": lambda: _placed(lambda places: np.nan * places),
    "one place": lambda: _placed(lambda places: places[[0, 0, *range(2, 20)]]),
    "outlier": lambda: _one(3, ABMN),
    "reciprocity": lambda: _one(1.12, BOTH_WAYS),
    "no value": lambda: _one(np.nan, ABMN),
    "negative": lambda: _spoilt(BOTH_WAYS[:, [1, 0, 2, 3]], -1),  # all positive would be unsigned
    "two jobs": lambda: _spoilt(np.vstack([BOTH_WAYS, [1, 2, 2, 3]]), 1),
    "noisy": lambda: _spoilt(BOTH_WAYS, 1, Meter(20, noise=0.08)),
    "weak": lambda: _spoilt(BOTH_WAYS, 1, Meter(20, floor_ohm=0.008)),
    "loose": _loose,
    "swapped": _swapped,
    "contact": _contact,
    "drift": lambda: _two_runs(ABMN, 1.1),
    "turned": lambda: _two_runs(21 - ABMN, 1),
    "ip": _ip,
    "area": _area,
    "driven": _driven,
}


@cache
def day(name):
    return DAYS[name]()
