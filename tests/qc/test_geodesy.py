import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc import local_m


def degree_lengths_m(latitude_deg):
    """The cosine series for WGS 84 that navigators use: of longitude, and of latitude."""
    c = np.cos(np.radians(latitude_deg) * np.arange(7))
    east_m = 111412.84 * c[1] - 93.5 * c[3] + 0.118 * c[5]
    return east_m, 111132.92 - 559.82 * c[2] + 1.175 * c[4] - 0.0023 * c[6]


@given(st.floats(-80, 80), st.floats(-180, 180))
def test_a_few_hundred_metres_agree_with_the_lengths_of_a_degree(latitude, longitude):
    origin = latitude, longitude, 0.0
    east_m = local_m(origin, (latitude, longitude + 0.003, 0.0))[0]
    south = local_m(origin, (latitude - 0.003, longitude, 7.5))
    assert east_m == pytest.approx(0.003 * degree_lengths_m(latitude)[0], abs=0.001)
    north_m = -0.003 * degree_lengths_m(latitude - 0.0015)[1]
    assert south == pytest.approx((0, north_m, 7.5), abs=0.001)


def test_a_parallel_curves_towards_its_pole():
    east_m, north_m, _ = local_m((60, 10, 0), (60, 10.02, 0))
    assert north_m == pytest.approx(east_m**2 * np.tan(np.radians(60)) / (2 * 6.394e6), rel=0.001)


def test_the_date_line_is_no_barrier():
    assert local_m((0, 179.9995, 0), (0, -179.9995, 0))[0] == pytest.approx(111.319, abs=0.001)


def test_distances_on_a_mountain_are_a_tapes():
    low, high = (local_m((0, 0, height), (0, 0.01, height))[0] for height in (0, 3000))
    assert high / low == pytest.approx(1 + 3000 / 6378137, abs=1e-9)
