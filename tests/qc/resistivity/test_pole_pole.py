import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.resistivity import PolePole, array_readings, measured_pole_pole, pole_pole_between
from tests.resistivity import Meter, two_layers


def surveyed(abmn, base_ohm_m, noise=0.01):
    meter = Meter(24)
    ohm = two_layers(meter.positions, abmn, base_ohm_m=base_ohm_m)
    ohm *= meter.random.normal(1, noise, len(ohm))
    return meter.assess(meter.run(abmn, ohm=ohm)).measured


def images_ohm_m(r, base_ohm_m):
    """r R0 on 4 m of 100 ohm m."""
    k, n = (base_ohm_m - 100) / (base_ohm_m + 100), np.arange(1, 200)
    return 100 / (2 * np.pi) * (1 + 2 * (k**n / np.hypot(1, 8 * n / r[:, None])).sum(axis=1))


@pytest.mark.parametrize("base_ohm_m", [100, 400, 20], ids=["half-space", "on rock", "on clay"])
def test_pole_pole_readings_give_the_image_series(base_ohm_m):
    measured = surveyed(array_readings("pole-pole", 24, 23), base_ohm_m)
    r, ohm_m, sigma_ohm_m = pole_pole_between(measured.field, measured.stakes, 1500).by_distance()
    true_ohm_m, many_pairs = images_ohm_m(r, base_ohm_m), r < 44  # of a line 46 m long
    assert ohm_m[many_pairs] == pytest.approx(true_ohm_m[many_pairs], rel=0.03)
    assert (np.abs(ohm_m - true_ohm_m) < 3 * sigma_ohm_m).all()


@pytest.mark.parametrize("base_ohm_m", [100, 400, 20], ids=["half-space", "on rock", "on clay"])
def test_with_no_remote_the_doubt_covers_the_truth_and_what_is_kept_is_positive(base_ohm_m):
    measured = surveyed(array_readings("dipole-dipole", 24), base_ohm_m)
    poles = pole_pole_between(measured.field, measured.stakes, 1500)
    r, ohm_m, sigma_ohm_m = poles.up_to(poles.reach_m()).by_distance()
    assert r[-1] >= 8
    assert (ohm_m > 0).all()
    assert (np.abs(ohm_m - images_ohm_m(r, base_ohm_m)) < 3 * sigma_ohm_m).all()


def test_a_measured_one_is_positive_whichever_of_its_leads_are_remote():
    abmn = np.array([[1, 0, 2, 0], [0, 1, 3, 0], [1, 0, 0, 4], [0, 1, 0, 5], [1, 0, 6, 7]])
    poles = measured_pole_pole(surveyed(abmn, 100, noise=0))
    assert poles.distance_m.tolist() == [2, 4, 6, 8]
    assert poles.midpoint[:, 0].tolist() == [1, 2, 3, 4]
    assert poles.ohm_m == pytest.approx(100 / (2 * np.pi))


def test_a_sample_keeps_the_near_pairs_and_the_far():
    measured = surveyed(array_readings("wenner", 24), 100)
    r = pole_pole_between(measured.field, measured.stakes, 60).distance_m
    assert (len(r), r.min()) == (60, 2)
    assert r.max() > 32


@given(st.lists(st.floats(0.1, 1.9).filter(lambda value: value != 1), min_size=1, max_size=8))
def test_the_curve_stops_at_the_first_distance_that_is_in_doubt(ohm_m):
    r = 2.0 ** np.arange(len(ohm_m))
    poles = PolePole(r, np.zeros((len(r), 3)), np.array(ohm_m), np.ones(len(r)))
    fixed = next((i for i, value in enumerate(ohm_m) if value < 1), len(r))
    assert poles.up_to(poles.reach_m()).ohm_m.tolist() == ohm_m[:fixed]
