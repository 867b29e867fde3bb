import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.resistivity import Limits, Log, history_of
from qc.resistivity.checks import earlier_ohm, still_charged
from tests.resistivity import Meter, dipole_dipole, reciprocal, two_layers

ABMN = dipole_dipole(20, (1, 2), 5)


def history(electrode, abmn, ohm, placed=True, **columns):
    meter = Meter(20)
    meter.positions = meter.positions * (1 if placed else np.nan)
    return history_of(meter.assess(meter.run(abmn, ohm=ohm, **columns)).measured, electrode)


@given(st.permutations([1, 2, 3, 4]), st.booleans(), st.booleans(), st.floats(0.5, 2))
def test_the_misfit_is_the_ratio_however_the_dipoles_are_turned(first, turn_ab, turn_mn, gain):
    a, b, m, n = first
    second = [*((n, m) if turn_ab else (m, n)), *((b, a) if turn_mn else (a, b))]
    abmn = np.array([first, second])
    ohm = two_layers(Meter().positions, abmn) * [1, gain]
    assert history(1, abmn, ohm, placed=False).misfit == pytest.approx([1 / gain - 1, gain - 1])


@pytest.mark.parametrize("base_ohm_m", [100, 400], ids=["half-space", "two layers"])
def test_the_field_shows_a_lone_reading_that_is_half_too_high(base_ohm_m):
    ohm = two_layers(Meter(20).positions, ABMN, base_ohm_m=base_ohm_m)
    ohm *= np.random.default_rng(0).normal(1, 0.003, len(ohm))
    ohm[40] *= 1.5
    found = history(ABMN[40, 0], ABMN, ohm)
    assert np.isnan(found.from_reciprocal).all()
    assert found.misfit == pytest.approx(0.5 * (found.rows == 40), abs=0.05)


def test_only_the_field_shows_swapped_take_outs():
    abmn, clipped = np.vstack([ABMN, reciprocal(ABMN)]), np.arange(21)
    clipped[[9, 10]] = 10, 9
    found = history(9, abmn, Meter(20).ohm(clipped[abmn]))
    assert np.abs(found.from_reciprocal).max() < 0.03
    assert np.abs(found.from_field).max() > 1


def test_a_mending_shows_and_a_lost_reading_has_no_misfit():
    abmn = np.array([[1, 2, 3, 4], [3, 4, 1, 2], [1, 2, 3, 4], [1, 2, 4, 5], [5, 6, 7, 8]])
    found = history(2, abmn, [3.0, 2.0, 2.0, 9.0, 1.0], False, current_a=[1, 1, 1, 0, 1])
    assert found.rows.tolist() == [0, 1, 2, 3]
    assert found.replaced.tolist() == [True, False, False, False]
    assert found.valued.tolist() == [True, True, True, False]
    assert found.misfit == pytest.approx([0.5, 0, 0, np.nan], nan_ok=True)


def test_the_stake_that_has_just_carried_current_is_named():
    abmn = np.array([[1, 2, 3, 4], [3, 4, 5, 6], [3, 4, 2, 7], [8, 0, 4, 5], [6, 0, 1, 0]])
    runs = [Meter().run(rows, ohm=np.ones(len(rows))) for rows in (abmn, np.array([[1, 2, 6, 7]]))]
    assert still_charged(Log.of(runs)).tolist() == [0, 0, 2, 4, 0, 0]


def test_a_run_is_held_against_earlier_ones_less_their_drift():
    meter = Meter(20)
    ohm = two_layers(meter.positions, ABMN)
    runs = [meter.run(ABMN, ohm=ohm), meter.run(ABMN, "wet.ohm", 0.8 * ohm)]
    asked = np.vstack([ABMN[:, [1, 0, 2, 3]], [1, 20, 2, 19]])
    assert earlier_ohm(runs, asked, Limits()) == pytest.approx([*-ohm, np.nan], nan_ok=True)
