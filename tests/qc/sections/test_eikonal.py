"""The solver against closed forms."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from qc.sections import Grid
from qc.sections._section import Profile
from qc.sections.rays import Mesh, first_arrivals_s, graded

few = settings(max_examples=12, phases=[Phase.generate])
X_M = np.arange(0.0, 96, 2)
SOURCE_M, RECEIVER_M = (a.ravel() for a in np.meshgrid([0, 21, 46.3, 94], X_M[1:-1]))
OFFSET_M = np.abs(SOURCE_M - RECEIVER_M)


def ground(z_m=0 * X_M, x_m=X_M):
    return Profile(x_m, np.c_[x_m, 0 * x_m, z_m])


def plane(slope):
    """It goes on beyond the stations, where rays may pass."""
    x_m = np.arange(-10.0, 106, 2)
    return ground(slope * x_m, x_m)


def layers(depth_m, velocity_m_s):
    values = np.outer(velocity_m_s, np.ones(len(X_M)))
    return Grid(X_M, np.array(depth_m, float), values, "Velocity (m/s)")


@few
@given(st.floats(200, 1500), st.floats(5, 150), st.floats(-0.5, 0.5))
def test_a_gradient_under_a_slope(top_m_s, per_s, slope):
    grid, stretch = layers([0, 70], [top_m_s, top_m_s + 70 * per_s]), np.hypot(1, slope)
    normal_per_s = per_s * stretch
    true_s = 2 / normal_per_s * np.arcsinh(normal_per_s * OFFSET_M * stretch / (2 * top_m_s))
    time_s = first_arrivals_s(plane(slope), grid, SOURCE_M, RECEIVER_M)
    assert time_s == pytest.approx(true_s, rel=0.01, abs=0.0003)


@few
@given(st.floats(300, 800), st.floats(1.5, 8), st.floats(1, 12), st.floats(-0.4, 0.4))
def test_a_head_wave_under_a_slope(soil_m_s, contrast, depth_m, slope):
    rock_m_s, stretch = contrast * soil_m_s, np.hypot(1, slope)
    grid = layers([0, depth_m - 0.1, depth_m + 0.1, 30], [soil_m_s, soil_m_s, rock_m_s, rock_m_s])
    delay_s = 2 * depth_m / stretch * np.sqrt(soil_m_s**-2 - rock_m_s**-2)
    true_s = np.minimum(OFFSET_M * stretch / soil_m_s, OFFSET_M * stretch / rock_m_s + delay_s)
    time_s = first_arrivals_s(plane(slope), grid, SOURCE_M, RECEIVER_M)
    assert time_s == pytest.approx(true_s, rel=0.01, abs=0.0003)


@pytest.mark.parametrize("slope", [0.6, -0.6], ids=["valley", "hill"])
def test_rays_go_round_a_valley_and_through_a_hill(slope):
    z_m = slope * np.abs(X_M - 40)
    rise_m = slope * (np.abs(SOURCE_M - 40) - np.abs(RECEIVER_M - 40))
    path_m = OFFSET_M * np.hypot(1, slope) if slope > 0 else np.hypot(OFFSET_M, rise_m)
    time_s = first_arrivals_s(ground(z_m), layers([0, 5], [1000, 1000]), SOURCE_M, RECEIVER_M)
    assert time_s == pytest.approx(path_m / 1000, rel=0.005)


def test_a_buried_shot():
    time_s = first_arrivals_s(ground(), layers([0, 5], [500, 500]), SOURCE_M, RECEIVER_M, 5.0)
    assert time_s == pytest.approx(np.hypot(OFFSET_M, 5) / 500, rel=0.01)


def test_blanks_are_filled_and_a_blank_grid_gives_no_times():
    grid = layers([0, 2, 4, 6], [np.nan, 800, 800, np.nan])
    grid.values[:, :9] = np.nan
    source_m, receiver_m = np.array([-30, 5.1, 7.0]), np.array([120, 5.3, 7.0])
    time_s = first_arrivals_s(ground(), grid, source_m, receiver_m)
    assert time_s == pytest.approx(np.array([150, 0.2, 0]) / 800, rel=1e-4)
    grid.values[:] = np.nan
    assert np.isnan(first_arrivals_s(ground(), grid, source_m, receiver_m)).all()


@few
@given(st.integers(0, 1000))
def test_rays_carry_the_times_and_are_reciprocal(seed):
    random = np.random.default_rng(seed)
    source_m, receiver_m = random.choice(X_M, (2, 60))
    ends_m = np.r_[source_m, receiver_m], np.r_[receiver_m, source_m]
    mesh = Mesh.under(ground(random.normal(0, 0.5, 48)), 2.0, graded(0.5, 0.1, 20), *ends_m)
    slowness = random.uniform(0.7, 1.3, (len(mesh.x_m), 1)) / (400 + 90 * mesh.depth_m)
    time_s = mesh.times_s(slowness)
    assert mesh.paths(slowness).times_s(slowness) == pytest.approx(time_s, rel=1e-4)
    assert time_s[:60] == pytest.approx(time_s[60:], rel=1e-4)
