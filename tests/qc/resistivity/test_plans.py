from collections import Counter
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.resistivity import PlanName, array_readings, planned
from tests.resistivity import reciprocal, two_layers
from tests.seismic import line

NAMES = get_args(PlanName)
names = st.sampled_from(NAMES)


def listed(abmn):
    return sorted(map(tuple, abmn.tolist()))


def dipoles(abmn):
    """Readings, whichever way round they are measured."""
    return [frozenset([frozenset(row[:2]), frozenset(row[2:])]) for row in abmn.tolist()]


@pytest.mark.parametrize(
    ("name", "levels", "count"),
    [
        ("wenner", 99, 47 * 46 // 6),
        ("wenner", 3, 45 + 42 + 39),
        ("schlumberger", 6, 6 * (48 - 6 - 2)),
        ("dipole-dipole", 6, 6 * 46 - 21),
        ("pole-dipole", 6, 6 * 47 - 21),
        ("pole-pole", 99, 48 * 47 // 2),
        ("gradient", 4, 7 * (39 + 30 + 21 + 12)),
    ],
)
def test_counts_match_the_closed_forms(name, levels, count):
    assert len(array_readings(name, 48, levels)) == count


@pytest.mark.parametrize(
    ("name", "scheme", "electrodes", "levels"),
    [
        ("wenner", "wa", 24, 99),
        ("pole-pole", "pp", 24, 99),
        ("schlumberger", "slm", 14, 99),  # few enough that no dipole has to grow
        ("dipole-dipole", "dd", 9, 99),
        ("pole-dipole", "pd", 8, 99),
    ],
)
def test_the_readings_are_those_of_pygimli(name, scheme, electrodes, levels):
    ert = pytest.importorskip("pygimli.physics.ert")
    data = ert.createData(elecs=np.arange(float(electrodes)), schemeName=scheme)
    theirs = np.array([data[role] for role in "abmn"], int).T + 1
    assert set(dipoles(array_readings(name, electrodes, levels))) == set(dipoles(theirs))


@given(names, st.integers(4, 70), st.none() | st.integers(1, 30))
def test_readings_are_on_the_cable_distinct_and_positive(name, electrodes, levels):
    abmn = array_readings(name, electrodes, levels)
    assert set(abmn.ravel()) - {0} == set(range(1, electrodes + 1))
    assert len(set(dipoles(abmn))) == len(abmn)
    assert ((abmn == 0).sum(axis=1) == {"pole-dipole": 1, "pole-pole": 2}.get(name, 0)).all()
    assert (two_layers(line(electrodes, 1.0), abmn, 100.0, 100.0) > 0).all()


def test_deep_levels_use_longer_dipoles():
    a, b, m, n = array_readings("dipole-dipole", 96, 20).T
    assert (a - b == n - m).all()
    assert ((m - a) / (a - b)).max() == 6
    assert (np.diff(n - b) >= 0).all()
    assert len(set(n - b)) == 20


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: array_readings("wenner", 3), "at least 4 electrodes, not 3"),
        (lambda: array_readings("pole-dipole", 2), "at least 3 electrodes"),
        (lambda: array_readings("wenner", 24, 0), "at least 1 level"),
        (lambda: array_readings("square", 24), "Use wenner, schlumberger"),
        (lambda: planned(array_readings("wenner", 8), reciprocals=10), "from 0 to 1"),
    ],
)
def test_a_wrong_request_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("name", NAMES)
def test_all_reciprocals_are_added_once(name):
    abmn = array_readings(name, 16)
    both = planned(abmn, reciprocals=1.0)
    assert listed(both) == listed(np.vstack([abmn, reciprocal(abmn)]))
    assert listed(planned(both, reciprocals=1.0)) == listed(both)


@pytest.mark.parametrize("name", NAMES)
def test_a_share_of_reciprocals_reaches_every_electrode_and_level(name):
    abmn = array_readings(name, 48)
    added = set(listed(planned(abmn, reciprocals=0.2))) - set(listed(abmn))
    checked = reciprocal(np.array(list(added)))
    assert len(checked) == round(0.2 * len(abmn))
    assert set(checked.ravel()) == set(abmn.ravel())
    assert (np.bincount(checked.ravel()) <= 0.3 * np.bincount(abmn.ravel()) + 1).all()
    everything, some = (
        Counter(tuple(np.where(row > 0, row - row[0], 0)) for row in rows)
        for rows in (abmn, checked)
    )
    assert all(abs(some[level] - 0.2 * count) <= 1 for level, count in everything.items())


@given(names, st.integers(12, 28), st.integers(1, 30))
def test_rolling_along_leaves_no_gap_and_no_repeat(name, electrodes, rolled):
    abmn = array_readings(name, electrodes, 3)

    def on_the_ground(rows, spread):
        return np.where(rows > 0, rows + spread * rolled, 0)

    made = abmn[:0]
    for spread in range(3):
        made = np.vstack([made, planned(on_the_ground(abmn, spread), made=made)])
    made = listed(made)
    assert made == sorted({row for k in range(3) for row in listed(on_the_ground(abmn, k))})
    widest = max(np.ptp(row[row > 0]) for row in abmn)
    if rolled <= electrodes - widest:
        one_long_cable = array_readings(name, electrodes + 2 * rolled, 3)
        fits = [np.ptp(row[row > 0]) <= widest for row in one_long_cable]
        assert sorted(made) == listed(one_long_cable[fits])


@given(names, st.integers(4, 12), st.floats(0, 1))
def test_a_short_cable_loses_no_reading_to_the_ordering(name, electrodes, share):
    abmn = array_readings(name, electrodes)
    plan = listed(planned(abmn, reciprocals=share))
    assert len(set(plan)) == len(plan)
    assert set(listed(abmn)) <= set(plan) <= set(listed(abmn) + listed(reciprocal(abmn)))


@given(names, st.integers(32, 48), st.sampled_from([0, 0.2, 1]))
def test_no_stake_measures_just_after_it_carried_current(name, electrodes, share):
    plan = planned(array_readings(name, electrodes), reciprocals=share).tolist()
    carried, injection = set(), set()
    for a, b, m, n in plan:
        if {a, b} != injection:
            carried, injection = injection - {0}, {a, b}
        assert not carried & {m, n}


def test_an_empty_sequence_stays_empty():
    assert planned(np.zeros((0, 4), int), reciprocals=0.5).shape == (0, 4)
