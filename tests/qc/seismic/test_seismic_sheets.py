"""Coverage, map slices and witnesses, over soil on flat rock."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.seismic import Coverage, _maps, bins, expected_times, mismatches_s, reciprocal_pairs
from tests.seismic import Spread, assess, at

EARLY_S = 0.008


def first_arrival_s(offset_m):
    return np.minimum(offset_m / 450, offset_m / 1900 + 6 * np.sqrt(450**-2.0 - 1900**-2.0))


@pytest.fixture(scope="module")
def line():
    """The shot at 16 m triggered early."""
    spread = Spread()
    xs = range(0, 47, 8)
    return assess([spread.picked(x, at(x), EARLY_S * (x == 16), 5e-5) for x in xs])


@pytest.fixture(scope="module")
def area():
    grid = np.array([at(100 + x, 500 + y) for x in range(0, 31, 5) for y in range(0, 21, 5)])
    spread = Spread(grid)
    return assess([spread.picked(k, place, sigma_s=5e-5) for k, place in enumerate(grid[::3])])


def assert_true_to_the_ground(sheet, offset_m):
    shown = np.isfinite(sheet.time_s)
    assert shown.mean() > 0.3
    assert sheet.offset_m == pytest.approx(np.broadcast_to(offset_m, shown.shape))
    assert np.quantile(np.abs(sheet.time_s - first_arrival_s(offset_m))[shown], 0.9) < 5e-4


def test_a_line_is_a_triangle_over_midpoint_and_offset(line):
    sheet = _maps.line_sheet(line.time_field, Coverage.of(line.points), line.frame)
    assert_true_to_the_ground(sheet, sheet.y[:, None])
    assert np.isnan(sheet.time_s[sheet.y[:, None] / 2 > 23.01 - np.abs(sheet.x - 23)]).all()


def test_each_map_slice_gives_the_grounds_times(area):
    field, coverage = area.time_field, Coverage.of(area.points)
    sheet = _maps.station_map(field, coverage, at(110, 505))
    assert_true_to_the_ground(sheet, np.hypot(sheet.x - 110, sheet.y[:, None] - 505))
    assert_true_to_the_ground(_maps.offset_map(field, coverage, 15.0, 90), 15.0)
    sheet = _maps.midpoint_map(field, coverage, at(115, 510))
    assert_true_to_the_ground(sheet, np.hypot(sheet.x, sheet.y[:, None]))


@pytest.mark.parametrize(("azimuth_deg", "step"), [(0, [0, 10]), (90, [10, 0])])
def test_azimuth_is_clockwise_from_the_y_axis(area, azimuth_deg, step):
    sheet = _maps.offset_map(area.time_field, Coverage.of(area.points), 20.0, azimuth_deg)
    middle = np.array([[sheet.x[35], sheet.y[35]]])
    wanted = area.time_field.predict(middle - step, middle + step)[0]
    assert sheet.time_s[35, 35] == pytest.approx(wanted[0], abs=1e-9)


@pytest.mark.parametrize(
    ("kind", "at_m", "places_m"),
    [
        ("shot", 16, range(0, 47, 2)),
        ("receiver", 10, range(0, 47, 8)),
        ("offset", 40, [20, 20]),
        ("midpoint", 8, [0, 16, 16]),
    ],
)
def test_a_slice_holds_just_its_own_picks_with_triggers_off(line, kind, at_m, places_m):
    coverage = Coverage.of(line.points)
    inside, free_m = coverage.in_slice(line.frame, kind, at_m, 0.0)
    assert sorted(free_m[inside]) == pytest.approx(list(places_m))
    wanted_s = first_arrival_s(coverage.offset_m[inside])
    assert coverage.time_s[inside] == pytest.approx(wanted_s, abs=3e-4)


@given(st.integers(1, 500), st.floats(0.1, 10), st.floats(-1e5, 1e5), st.integers(2, 100))
def test_regular_stations_fill_their_bins_evenly(count, width, first, most):
    values = first + width * np.arange(count)
    centres, edges = bins(values, width, most)
    counts = np.histogram(values, edges)[0]
    assert counts.sum() == count
    assert len(centres) == len(counts) <= most + 1
    assert len(set(counts[:-1])) <= 1


def test_the_others_expect_the_true_times_of_a_mistimed_shot(line):
    shot = line.points[2].shot
    time_s, sigma_s = expected_times(shot, line.points)
    assert np.median(np.abs(time_s - first_arrival_s(shot.offset_m))) < 2e-4
    assert (shot.time_s - time_s > 5 * sigma_s).all()
    assert expected_times(shot, line.points[2:3]) is None


def test_a_trigger_error_is_in_every_pair_of_its_shot_and_no_other(line):
    shots = [point.shot for point in line.points]
    errors_s = EARLY_S * (np.arange(6) == 2)
    wanted_s = np.where(np.eye(6), np.nan, errors_s[:, None] - errors_s)
    assert mismatches_s(shots) == pytest.approx(wanted_s, abs=3e-4, nan_ok=True)
    for shot, error_s in zip(shots, errors_s, strict=True):
        found_s = [pair.out_s - pair.back_s for pair in reciprocal_pairs(shot, line.points)]
        assert found_s == pytest.approx([error_s] * 5, abs=3e-4)
