import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.seismic import Ground, Spread, assess, at, line

GROUND = Ground(dip=0.04)


def field_of(spread, sources, early_s=None):
    shots = [spread.picked(n, s, (early_s or {}).get(n, 0), 0.0002) for n, s in enumerate(sources)]
    return assess(shots).time_field


@pytest.fixture(scope="module")
def field():
    return field_of(Spread(line(48), GROUND), [at(x) for x in range(0, 95, 8)], {4: 0.03})


def test_a_shot_that_was_never_made_is_predicted_within_its_uncertainty(field):
    receivers = line(48)
    time_s, sigma_s = field.predict(np.tile(at(37), (48, 1)), receivers)
    error_s = np.abs(time_s - GROUND.times_s(at(37), receivers))
    assert np.median(error_s) < 0.0002
    assert np.mean(error_s < 2 * sigma_s) > 0.85
    assert np.median(sigma_s) < 0.001


@given(st.floats(-20, 120), st.floats(-20, 120))
def test_the_field_is_reciprocal_and_zero_at_zero_offset(field, a, b):
    time_s, _ = field.predict(np.array([at(a), at(b), at(a)]), np.array([at(b), at(a), at(a)]))
    assert time_s[0] == pytest.approx(time_s[1], abs=1e-9)
    assert time_s[2] == 0


def test_uncertainty_grows_away_from_the_data(field):
    _, sigma_s = field.predict(np.array([at(30), at(230)]), np.array([at(60), at(260)]))
    assert sigma_s[1] > 10 * sigma_s[0]


def test_the_trigger_and_the_weathering_are_reported_apart():
    spread = Spread(line(48), Ground(delays=((40.0, 0.003),)))
    field = field_of(spread, [at(x) for x in range(0, 95, 8)], {8: 0.004})
    assert field.trigger_s == pytest.approx(0.004 * (np.arange(12) == 8), abs=0.0004)
    weathering_s = field.weathering_s(np.array([at(36), at(40), at(64)]))
    assert weathering_s - weathering_s[0] == pytest.approx([0, 0.003, 0], abs=0.0006)


def test_the_corner_at_the_crossover_is_kept():
    ground = Ground(400, 2000, 5)
    crossover_m = 2 * 5 * np.sqrt((2000 + 400) / (2000 - 400))
    field = field_of(Spread(line(48), ground), [at(x + 0.5 * (x % 3)) for x in range(0, 95, 8)])
    assert np.abs(field.crossovers_m - crossover_m).min() < 0.8
    time_s, _ = field.predict(at(43)[None], at(43 + crossover_m)[None])
    assert time_s == pytest.approx(crossover_m / 400, abs=0.0008)


@pytest.mark.parametrize(
    ("kind", "ends"),
    [
        ("shot", lambda along: (40 + 0 * along, along)),
        ("receiver", lambda along: (along, 40 + 0 * along)),
        ("offset", lambda along: (along - 20, along + 20)),
        ("midpoint", lambda along: (40 - along / 2, 40 + along / 2)),
    ],
)
def test_slices_match_the_ray_times(field, kind, ends):
    cut = field.slice(kind, 40.0)
    expected = [
        GROUND.times_s(at(a), at(b)[None])[0] for a, b in zip(*ends(cut.along_m), strict=True)
    ]
    assert np.quantile(np.abs(cut.time_s - expected), 0.9) < 0.0005


def test_reduced_time_lays_the_refractor_flat(field):
    cut = field.slice("midpoint", 46.0)
    assert np.ptp(cut.reduced_s(1900)[cut.offset_m > 20]) < 0.001


def test_an_area_in_map_coordinates_is_predicted():
    corner = np.array([500_000.0, 4_000_000, 0])
    grid = corner + np.array([[x, y, 0.0] for y in range(0, 40, 5) for x in range(0, 50, 5)])
    ground = Ground()
    field = field_of(Spread(grid, ground), grid[::7])
    source = corner + at(22, 17)
    time_s, _ = field.predict(np.tile(source, (len(grid), 1)), grid)
    assert np.median(np.abs(time_s - ground.times_s(source, grid))) < 0.0002
