import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.sections import Column, Grid, Section, _advice, _pictures
from qc.sections._section import Interface, Profile
from tests.qc.sections.surveys import arrivals
from tests.seismic import Ground, at, line

speeds, depths = st.floats(200, 1500), st.floats(0.5, 30)


def crossover_m(depth_m, slow, fast):
    return 2 * depth_m * np.sqrt((fast + slow) / (fast - slow))


@given(speeds, st.floats(1.2, 8), depths)
def test_two_layers_cross_over_as_the_textbook_says(slow, contrast, depth_m):
    column = Column(np.array([0, depth_m]), np.array([slow, contrast * slow]))
    assert column.crossovers_m() == pytest.approx([crossover_m(depth_m, slow, contrast * slow)])


@given(speeds, st.floats(1.2, 8), depths, st.floats(1.01, 5))
def test_the_offset_for_a_depth_sees_that_depth(slow, contrast, depth_m, deeper):
    column = Column(np.array([0, depth_m]), np.array([slow, contrast * slow]))
    offset_m = column.offset_to_see_m(deeper * depth_m)
    assert column.depth_seen_m(offset_m) == pytest.approx(deeper * depth_m)


def test_a_hidden_layer_leaves_every_first_arrival_as_it_was():
    seen = Column(np.array([0.0, 5]), np.array([400.0, 3600]))
    deepest_m, offset_m = seen.deepest_with_a_hidden_layer_m(), np.linspace(0, 60, 200)
    columns = (
        Column(np.array([0, top_m, deepest_m]), np.array([400.0, 1200, 3600]))
        for top_m in np.linspace(3, 5, 2001)
    )
    assert deepest_m > 6
    assert min(np.abs(c.times_s(offset_m) - seen.times_s(offset_m)).max() for c in columns) < 1e-5


def test_the_advised_offset_shows_a_refractor_at_the_target():
    short = arrivals(Ground(500, 750, 12).times_s, [at(0), at(23)], line(24, 1.0))
    reach = _advice.refraction_reach(Column(np.zeros(1), np.array([500.0])), short, 12)
    assert reach.reached is False
    assert reach.offset_m == np.ceil(crossover_m(12, 500, 750) / 0.75)  # a quarter shows its slope
    assert 23 * reach.spacing_m >= reach.offset_m
    assert "49 m off each end" in reach.action


def layered(depth_m, z_m=None):
    x_m = np.arange(0.0, 48, 2)
    points = np.c_[x_m, 0 * x_m, 0 * x_m if z_m is None else z_m]
    return Section(Profile(x_m, points), (), (450.0, 1900.0), (Interface(x_m, depth_m + 0 * x_m),))


@pytest.mark.parametrize("slows", [False, True])
def test_a_slow_layer_is_suspected_only_where_arrivals_slow_down(slows):
    def times_s(source, receivers):
        far_m = np.maximum(np.abs(receivers[:, 0] - source[0]) - 25, 0)
        return Ground().times_s(source, receivers) + slows * far_m / 1000

    picks, section = arrivals(times_s, [at(x) for x in (0, 12, 34, 46)], line()), layered(3.0)
    warnings = " ".join(_advice.blind_spots(section, _advice.column_of(section), picks))
    assert ("slow down" in warnings) == slows


def test_resistivity_needs_arrays_longer_in_step_with_the_target():
    values = np.where(np.arange(11.0)[:, None] <= 5, 100.0, np.nan) * np.ones(9)
    grid = Grid(np.arange(9.0), np.arange(11.0), values, "Resistivity (ohm m)")
    reach = _advice.resistivity_reach(grid, 30, 2, 10)
    assert (reach.reached, reach.offset_m, reach.spacing_m) == (False, 60, 4)
    assert _advice.resistivity_reach(grid, 30, 2, 5).reached


def test_a_section_hangs_under_its_ground_and_is_blank_where_unresolved():
    x_m = np.arange(0.0, 48, 2)
    section = layered(np.where(x_m < 30, 3.0, np.nan), 100 + x_m / 5)
    (picture,) = _pictures.pictures(section, "Time-term")
    grid = picture.grid

    def value(x, z):
        return grid.values[np.abs(grid.y - z).argmin(), np.abs(grid.x - x).argmin()]

    assert (value(10, 101), value(10, 98.6)) == (450, 1900)
    assert np.isnan([value(10, 103), value(40, 107)]).all()
