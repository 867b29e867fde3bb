"""The resistance field, against image solutions for layered ground and for a vertical contact."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.resistivity.field import ResistanceField, suspect_electrodes

quick = settings(max_examples=10, deadline=None, derandomize=True, database=None)


def apart(source, receiver):
    return np.linalg.norm(source - receiver, axis=-1)


def half_space(source, receiver):
    return 100 / (2 * np.pi * apart(source, receiver))


def layered(source, receiver, top=100.0, below=400.0, thickness=4.0):
    reflection, order = (below - top) / (below + top), np.arange(1, 60)
    r = apart(source, receiver)
    images = reflection**order / np.hypot(r[:, None], 2 * order * thickness)
    return top / (2 * np.pi) * (1 / r + 2 * images.sum(axis=1))


def contact(source, receiver, west=100.0, east=400.0, x=21.3):
    here = np.where(source[:, 0] < x, west, east)
    reflection = (west + east - 2 * here) / (west + east)
    image = source * [-1, 1, 1] + [2 * x, 0, 0]
    same_side = (source[:, 0] < x) == (receiver[:, 0] < x)
    mirrored = np.where(same_side, apart(image, receiver), apart(source, receiver))
    return here / (2 * np.pi) * (1 / apart(source, receiver) + reflection / mirrored)


def buried(source, receiver):
    return (half_space(source, receiver) + half_space(source * [1, 1, -1], receiver)) / 2


def resistance(ground, corners):
    a, b, m, n = corners.transpose(1, 0, 2)
    pairs = [ground(a, m), -ground(a, n), -ground(b, m), ground(b, n)]
    return np.nansum(pairs, axis=0)


def corners_of(positions, abmn):
    return np.vstack([np.full(3, np.nan), positions])[abmn]


def measure(ground, positions, abmn, noise=0.01, seed=0):
    ohm = resistance(ground, corners_of(positions, abmn))
    return ohm * np.random.default_rng(seed).normal(1, noise, len(ohm))


def line(count, spacing=2.0):
    return np.arange(count)[:, None] * [spacing, 0.0, 0.0]


def dipole_dipole(count, lengths=(1, 2, 3), levels=6):
    return np.array(
        [
            (a, a + length, a + length * (n + 1), a + length * (n + 2))
            for a in range(1, count)
            for length in lengths
            for n in range(1, levels + 1)
            if a + length * (n + 2) <= count
        ]
    )


def wenner(count):
    return np.array(
        [(a, a + 3 * s, a + s, a + 2 * s) for s in range(1, 9) for a in range(1, count - 3 * s + 1)]
    )


def scattered_survey(seed, readings=900):
    """Sixty-four electrodes strewn over 40 m by 40 m, in arrays of every shape with some signal."""
    random = np.random.default_rng(seed)
    plan = np.indices((8, 8)).reshape(2, -1).T * 40 / 7 + random.uniform(-2, 2, (64, 2))
    positions = np.c_[plan, np.zeros(64)]
    abmn = []
    for _ in range(2 * readings):
        nearest = np.argsort(apart(plan, random.uniform(0, 40, 2)))
        abmn.append(random.choice(nearest[: random.choice([8, 20, 50])], 4, replace=False) + 1)
    abmn = np.array(abmn)
    strong = np.abs(measure(half_space, positions, abmn, noise=0)) > 0.2
    return positions, abmn[strong][:readings]


def virtual_wenner(centres, spacing, azimuth):
    heading = np.c_[np.cos(azimuth), np.sin(azimuth), np.zeros(len(azimuth))]
    steps = np.array([-1.5, 1.5, -0.5, 0.5])[:, None] * spacing
    return np.c_[centres, np.zeros(len(centres))][:, None] + steps * heading[:, None]


def median_error(found, true):
    return np.median(np.abs(found / true - 1))


def named(positions, abmn, ohm):
    suspects = suspect_electrodes(ResistanceField.fit(positions, abmn, ohm))
    return {(suspect.kind, suspect.electrodes): suspect.value for suspect in suspects}


LINE, DIPOLES = line(24), dipole_dipole(24)
OHM = measure(contact, LINE, DIPOLES)


@pytest.fixture(scope="module")
def field():
    return ResistanceField.fit(LINE, DIPOLES, OHM)


@pytest.mark.parametrize("ground", [layered, contact])
def test_a_scattered_survey_gives_virtual_wenner_arrays_and_doubts_those_outside(ground):
    positions, abmn = scattered_survey(seed=1)
    field = ResistanceField.fit(positions, abmn, measure(ground, positions, abmn, noise=0.03))
    random = np.random.default_rng(2)
    centres, azimuth = random.uniform(0, 40, (600, 2)), random.uniform(0, np.pi, 600)
    for spacing in (4.0, 8.0):
        inside = virtual_wenner(centres, spacing, azimuth)
        inside = inside[(np.abs(inside[..., :2] - 20) < 20).all(axis=(1, 2))]
        ohm, sigma = field.predict_at(inside)
        assert median_error(ohm, resistance(ground, inside)) < 0.03
        assert np.mean(np.abs(ohm - resistance(ground, inside)) < 2 * sigma) > 0.85
        assert np.median(sigma / ohm) < 0.1
        for away in (70.0, 1000.0):
            ohm, sigma = field.predict_at(inside + np.array([away, 0, 0]))
            assert np.min(sigma / np.abs(ohm)) > 0.3


def test_a_line_says_nothing_of_the_ground_beside_it(field):
    beside = corners_of(LINE, wenner(24)[:20]) + np.array([0, 15.0, 0])
    ohm, sigma = field.predict_at(beside)
    assert np.min(sigma / np.abs(ohm)) > 0.3


def test_one_array_predicts_another():
    field = ResistanceField.fit(LINE, DIPOLES, measure(layered, LINE, DIPOLES))
    assert median_error(field.predict(wenner(24))[0], measure(layered, LINE, wenner(24), 0)) < 0.02


def test_left_out_sigmas_are_honest(field):
    expected, sigma = field.left_out()
    assert median_error(expected, measure(contact, LINE, DIPOLES, noise=0)) < 0.01
    assert 0.9 < np.mean(np.abs(OHM - expected) < 2 * sigma) < 1
    assert np.median(sigma / np.abs(OHM)) < 0.025


def test_gross_outliers_stand_out_and_do_not_spread():
    ohm, wrong = OHM.copy(), [7, 60, 61, 130, 170]
    ohm[wrong] *= [-1, 1000, 1e-4, 1.5, 0]
    field = ResistanceField.fit(LINE, DIPOLES, ohm)
    expected, sigma = field.left_out()
    assert np.flatnonzero(np.abs(ohm - expected) > 5 * sigma).tolist() == wrong
    assert field.predict(DIPOLES[wrong])[0] == pytest.approx(OHM[wrong], rel=0.06)
    assert suspect_electrodes(field) == []


def test_a_measured_error_widens_sigma():
    sigma_ohm = np.where(np.arange(len(OHM)) == 50, 0.3 * np.abs(OHM), np.nan)
    sigma = ResistanceField.fit(LINE, DIPOLES, OHM, sigma_ohm).left_out()[1]
    assert sigma[50] >= sigma_ohm[50]
    assert np.median(sigma / np.abs(OHM)) < 0.025


@quick
@given(st.permutations(range(1, 25)))
def test_predictions_are_reciprocal_flip_sign_and_superpose(field, order):
    a, b, m, n, other = order[:5]
    arrays = [(a, b, m, n), (m, n, a, b), (b, a, m, n), (a, b, n, m), (a, b, m, other)]
    ohm, sigma = field.predict(np.array([*arrays, (a, b, other, n)]))
    assert ohm[1:4] == pytest.approx(ohm[0] * np.array([1, -1, -1]), abs=1e-7)
    assert sigma[1:4] == pytest.approx(sigma[0], rel=1e-4)
    assert ohm[4] + ohm[5] == pytest.approx(ohm[0], abs=1e-7)


@quick
@given(st.floats(-4, 4), st.floats(-2, 2), st.floats(-1.5, 1.5))
def test_units_bearing_and_map_coordinates_change_nothing(field, ohm_power, metre_power, bearing):
    along = np.outer(LINE[:, 0], [np.cos(bearing), np.sin(bearing), 0]) * 10**metre_power
    moved = ResistanceField.fit(along + np.array([5e5, 6e6, 300]), DIPOLES, OHM * 10**ohm_power)
    expected, sigma = field.left_out()
    assert np.median(np.abs(moved.left_out()[0] / 10**ohm_power - expected) / sigma) < 0.2


@quick
@given(st.integers(0, 1000))
def test_it_does_not_matter_which_way_round_a_reading_is_written(field, seed):
    turned, flipped = np.random.default_rng(seed).random((2, len(OHM), 1)) < 0.5
    abmn = np.where(turned, DIPOLES[:, [2, 3, 0, 1]], DIPOLES)
    abmn, sign = np.where(flipped, abmn[:, [1, 0, 2, 3]], abmn), np.where(flipped[:, 0], -1, 1)
    expected = ResistanceField.fit(LINE, abmn, OHM * sign).left_out()[0]
    assert expected * sign == pytest.approx(field.left_out()[0], rel=1e-4)


def test_a_growing_survey_ends_where_a_cold_fit_does(field):
    live = None
    for count in [*range(1, len(OHM), 7), len(OHM)]:
        live = ResistanceField.fit(LINE, DIPOLES[:count], OHM[:count], previous=live)
        cold = ResistanceField.fit(LINE, DIPOLES[:count], OHM[:count])
        np.testing.assert_allclose(live.left_out(), cold.left_out(), rtol=1e-4)
    np.testing.assert_allclose(live.predict(wenner(24)), field.predict(wenner(24)), rtol=1e-4)


def test_changed_rows_are_taken_up_and_the_earlier_field_is_untouched(field):
    before = field.predict(DIPOLES)
    ohm, sigma_ohm = OHM.copy(), np.zeros(len(OHM))
    ohm[[20, 90, -1]] *= [1.005, 0.995, 3]
    sigma_ohm[[20, 90]] = 0.1 * np.abs(ohm[[20, 90]])
    expected, sigma = ResistanceField.fit(LINE, DIPOLES, ohm, sigma_ohm, field).left_out()
    cold = ResistanceField.fit(LINE, DIPOLES, ohm, sigma_ohm).left_out()
    assert np.max(np.abs(expected - cold[0]) / sigma) < 0.2
    with ThreadPoolExecutor(2) as threads:
        for after in threads.map(field.predict, [DIPOLES] * 4):
            np.testing.assert_allclose(after, before, rtol=1e-9)


def test_a_long_line_is_fitted_in_patches_without_seams():
    positions, abmn = line(170), dipole_dipole(170)
    ohm = measure(layered, positions, abmn)
    ohm *= np.random.default_rng(1).normal(1, 0.15 * (abmn == 85).any(axis=1))
    earlier = ResistanceField.fit(positions, abmn[:-10], ohm[:-10])
    field = ResistanceField.fit(positions, abmn, ohm, previous=earlier)
    assert len(field.model.patches) > 1
    assert set(field.model.patches) & set(earlier.model.patches)
    np.testing.assert_allclose(
        field.left_out(), ResistanceField.fit(positions, abmn, ohm).left_out(), rtol=1e-6
    )
    errors = field.predict(wenner(170))[0] / measure(layered, positions, wenner(170), 0) - 1
    assert np.percentile(np.abs(errors), 95) < 0.03
    assert [(s.kind, s.electrodes) for s in suspect_electrodes(field)] == [("noisy", (85,))]


def test_pole_dipole_readings_give_four_electrode_arrays():
    poles = DIPOLES * [0, 1, 1, 1]
    abmn = np.vstack([poles, np.where(poles > 0, 25 - poles, 0)])
    field = ResistanceField.fit(LINE, abmn, measure(contact, LINE, abmn))
    assert median_error(field.predict(wenner(24))[0], measure(contact, LINE, wenner(24), 0)) < 0.02
    np.testing.assert_allclose(field.predict_at(corners_of(LINE, abmn)), field.predict(abmn), 1e-6)


def test_contact_terms_of_pole_pole_readings_stay_out_of_the_ground():
    abmn = np.array([(a, 0, m, 0) for a, m in combinations(range(1, 25), 2)])
    contact_ohm = np.random.default_rng(3).normal(0, 0.3, 25)
    ground_ohm = measure(layered, LINE, abmn, noise=0.002)
    ohm = ground_ohm + contact_ohm[abmn[:, 0]] + contact_ohm[abmn[:, 2]]
    field = ResistanceField.fit(LINE, abmn, ohm)
    assert median_error(field.left_out()[0], ohm) < 0.005
    virtual = field.predict_at(corners_of(LINE, abmn))[0]
    assert np.std(virtual - ground_ohm) < 0.2 * np.std(ohm - ground_ohm)


def test_a_slope_is_a_tilted_half_space():
    positions = np.outer(LINE[:, 0], [np.cos(0.5), 0, np.sin(0.5)])
    field = ResistanceField.fit(positions, DIPOLES, measure(layered, positions, DIPOLES))
    assert median_error(field.predict(wenner(24))[0], measure(layered, LINE, wenner(24), 0)) < 0.02


def test_boreholes():
    positions = np.array([(x, 0.0, -z) for x in (0, 6) for z in range(1, 13)])
    abmn = np.array([(a, a + 12, m, m + 12) for a, m in combinations(range(1, 13), 2)])
    abmn = np.vstack([abmn, dipole_dipole(12), dipole_dipole(12) + 12])
    field = ResistanceField.fit(positions, abmn, measure(buried, positions, abmn))
    assert median_error(field.left_out()[0], measure(buried, positions, abmn, 0)) < 0.02
    assert suspect_electrodes(field) == []


def test_two_electrodes_at_one_place_and_unused_ones_with_none():
    positions = np.vstack([LINE, np.full(3, np.nan), np.zeros((2, 3))])
    positions[11] = positions[10]
    field = ResistanceField.fit(positions, DIPOLES, OHM)
    assert np.isfinite([*field.left_out(), *field.predict(DIPOLES)]).all()
    assert median_error(field.left_out()[0], OHM) < 0.03
    assert {suspect.electrodes for suspect in suspect_electrodes(field)} == {(12,)}


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("scale", [1.0, -1.0, 0.0])
def test_a_handful_of_readings_blames_nobody_and_promises_little(count, scale):
    field = ResistanceField.fit(LINE, DIPOLES[:count], scale * OHM[:count])
    assert field.predict(DIPOLES[:count])[0] == pytest.approx(scale * OHM[:count], rel=0.05)
    ohm, sigma = field.predict(DIPOLES[-1:])
    assert sigma > 0.2 * np.abs(ohm)
    assert np.isfinite(field.left_out()).all()
    assert suspect_electrodes(field) == []
    assert field.predict(np.zeros((0, 4), int))[0].shape == (0,)


@pytest.mark.parametrize(
    ("abmn", "ohm", "reason"),
    [
        ([], [], "at least one reading"),
        ([(1, 2, 3, 4)], [np.nan], "finite resistance"),
        ([(1, 2, 3, 25)], [1.0], "numbered from 1 to 24"),
        ([(0, 0, 3, 4)], [1.0], "two remotes"),
    ],
)
def test_unusable_readings_are_refused_with_a_reason(abmn, ohm, reason):
    with pytest.raises(ValueError, match=reason):
        ResistanceField.fit(LINE, np.array(abmn), np.array(ohm))


@pytest.mark.parametrize("ground", [half_space, layered, contact])
@pytest.mark.parametrize("abmn", [DIPOLES, wenner(24)], ids=["dipole-dipole", "wenner"])
def test_geology_is_no_fault(ground, abmn):
    assert named(LINE, abmn, measure(ground, LINE, abmn, noise=0.02)) == {}


def test_a_noisy_electrode_is_named_with_its_scatter():
    ohm = OHM * np.random.default_rng(4).normal(1, 0.15 * (DIPOLES == 7).any(axis=1))
    assert named(LINE, DIPOLES, ohm) == {("noisy", (7,)): pytest.approx(0.15, abs=0.05)}


@pytest.mark.parametrize("abmn", [DIPOLES, wenner(24)], ids=["dipole-dipole", "wenner"])
@pytest.mark.parametrize("first", [1, 6, 11])
def test_swapped_take_outs_are_both_named(abmn, first):
    wired = LINE.copy()
    wired[[first - 1, first]] = LINE[[first, first - 1]]
    assert set(named(LINE, abmn, measure(contact, wired, abmn))) == {
        ("swapped", (first, first + 1))
    }


@pytest.mark.parametrize("shift", [-1.0, 1.4])
def test_a_misplaced_electrode_is_named_with_its_distance(shift):
    planted = LINE.copy()
    planted[16, 0] += shift
    found = named(LINE, DIPOLES, measure(contact, planted, DIPOLES))
    assert found == {("misplaced", (17,)): pytest.approx(abs(shift), abs=0.2)}


def test_a_misplaced_electrode_in_an_area():
    positions, abmn = scattered_survey(seed=5, readings=600)
    planted = positions + np.outer(np.arange(64) == 27, [1.5, -2.5, 0])
    found = named(positions, abmn, measure(layered, planted, abmn))
    assert found == {("misplaced", (28,)): pytest.approx(2.9, abs=0.6)}


def chargeability(abmn):
    """Seigel's definition, for 10 mV/V west of the contact and 40 mV/V east of it."""

    def charged(source, receiver):
        return contact(source, receiver, west=100 / (1 - 0.010), east=400 / (1 - 0.040))

    return 1000 * (1 - measure(contact, LINE, abmn, 0) / measure(charged, LINE, abmn, 0))


def test_chargeability_has_a_field_of_its_own(field):
    seen = chargeability(DIPOLES) + np.random.default_rng(6).normal(0, 0.3, len(OHM))
    seen[::9], seen[100] = np.nan, 200.0
    ip = field.fit_ip(seen)
    expected, sigma = ip.left_out()
    assert np.array_equal(np.isnan(expected), np.isnan(seen))
    assert np.flatnonzero(np.abs(seen - expected) > 5 * sigma).tolist() == [100]
    assert np.median(np.abs(ip.predict(DIPOLES[::9])[0] - chargeability(DIPOLES[::9]))) < 0.5
    virtual, sigma = ip.predict_at(corners_of(LINE, wenner(24)))
    assert np.mean(np.abs(virtual - chargeability(wenner(24))) < 2 * sigma) > 0.85
    np.testing.assert_allclose(field.fit_ip(seen, previous=ip).left_out(), ip.left_out(), 1e-6)


def test_uniform_and_missing_chargeability(field):
    assert field.fit_ip(np.full(len(OHM), 12.0)).predict(wenner(24))[0] == pytest.approx(12.0)
    assert np.isnan(field.fit_ip(np.full(len(OHM), np.nan)).predict(wenner(24))).all()
