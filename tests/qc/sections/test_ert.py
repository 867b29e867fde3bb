"""The 2-D resistivity section, against closed forms and pyGIMLi."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.resistivity import Limits, Readings, Run, Survey, array_readings
from qc.sections import UnsupportedError, resistivity_reach
from qc.sections.ert import ert, ert_change
from qc.sections.ert._blocks import Blocks
from qc.sections.ert._jacobian import Jacobian
from qc.sections.ert._line import Line
from tests import pygimli_ert
from tests.benchmarks.meter_surveys import survey
from tests.resistivity import two_layers
from tests.seismic import line

STAKES = line(32, 2.0)
DIPOLES = array_readings("dipole-dipole", 32)
ARRAYS = np.vstack([array_readings(name, 32) for name in ("wenner", "pole-dipole", "pole-pole")])
EVERY_ARRAY = np.vstack([DIPOLES, ARRAYS])
BOXES = ((15, -2), (25, -6)), ((37, -2), (47, -6))


def superposed(pole_pole, positions, abmn):
    def term(one, other):
        live = (one > 0) & (other > 0)
        ohm = np.zeros(len(one))
        ohm[live] = pole_pole(positions[one[live] - 1], positions[other[live] - 1])
        return ohm

    a, b, m, n = abmn.T
    return term(a, m) - term(a, n) - term(b, m) + term(b, n)


def half_space(one, other, ohm_m=100.0):
    apart_m = (np.linalg.norm(one - other * [1, 1, side], axis=1) for side in (1, -1))
    return ohm_m / (4 * np.pi) * sum(1 / each for each in apart_m)


def modelled(ours, ohm_m_at):
    x_m, depth_m = np.meshgrid(*ours.mesh.centres_m, indexing="ij")
    return ours.ohm(ours.forward.potentials(ohm_m_at(x_m, depth_m)))


def checked(abmn, ohm, positions=STAKES, noise=0.01, seed=0, **columns):
    ohm = ohm * (1 + noise * np.random.default_rng(seed).normal(size=len(ohm)))
    run = Run("a", Readings.of(abmn, ohm, **columns))
    return Survey().assess([run], positions, Limits()).measured


def unchecked(measured, ohm):
    """As if the checks had passed these."""
    return replace(measured, pairs=replace(measured.pairs, ohm=np.c_[ohm, np.nan * ohm]))


def value_at(grid, x_m, depth_m):
    return grid.values[np.argmin(np.abs(grid.y - depth_m)), np.argmin(np.abs(grid.x - x_m))]


@pytest.mark.parametrize("near_m", [2.5, 5, 10])
@pytest.mark.parametrize(("top", "base"), [(100.0, 10.0), (10.0, 100.0)])
def test_two_layers_give_the_image_series(near_m, top, base):
    ours = Line(STAKES, EVERY_ARRAY)
    depth_m = ours.mesh.depth_m[np.argmin(np.abs(ours.mesh.depth_m - near_m))]
    ohm = modelled(ours, lambda _, down_m: np.where(down_m < depth_m, top, base))
    assert ohm == pytest.approx(two_layers(STAKES, EVERY_ARRAY, top, base, depth_m), rel=0.01)


@pytest.mark.parametrize("near_m", [30.0, 30.7])
def test_a_vertical_contact_gives_its_one_image(near_m):
    ours = Line(STAKES, EVERY_ARRAY)
    contact_m = ours.mesh.x_m[np.argmin(np.abs(ours.mesh.x_m - near_m))]

    def pole_pole(one, other):
        source_m, sensor_m, left = one[:, 0], other[:, 0], one[:, 0] <= contact_m
        k, apart_m = np.where(left, -9 / 11, 9 / 11), np.abs(source_m - sensor_m)
        image_m = np.abs(source_m - contact_m) + np.abs(sensor_m - contact_m)
        return np.where(left, 100, 10) / (2 * np.pi) * (1 / apart_m + k / image_m)

    ohm = modelled(ours, lambda x_m, _: np.where(x_m < contact_m, 100.0, 10))
    assert ohm == pytest.approx(superposed(pole_pole, STAKES, EVERY_ARRAY), rel=0.01)


def test_a_hill_gives_what_pygimli_gives():
    pytest.importorskip("pygimli")
    hill = STAKES + np.outer(8 * np.exp(-(((STAKES[:, 0] - 31) / 12) ** 2)), [0, 0, 1])
    abmn = EVERY_ARRAY[(EVERY_ARRAY == 0).sum(axis=1) < 2]
    theirs = pygimli_ert.simulated_ohm(hill[:, ::2], abmn, lambda x, _: 100 + 0 * x)
    assert modelled(Line(hill, abmn), lambda x, _: 100 + 0 * x) == pytest.approx(theirs, rel=0.02)
    assert np.abs(theirs / superposed(half_space, STAKES, abmn) - 1).max() > 0.2


@settings(max_examples=5, derandomize=True, deadline=None)
@given(st.integers(0, 2**32 - 1))
def test_sensitivities_are_the_slopes_of_the_readings(seed):
    random, stakes = np.random.default_rng(seed), line(12, 1.0)
    stakes[:, 2] = np.cumsum(random.uniform(-0.3, 0.3, 12))
    ours = Line(stakes, array_readings("pole-dipole", 12))
    blocks = Blocks(ours.mesh, 1.0)
    model, step = random.normal(4, 0.5, len(blocks)), random.normal(0, 1e-3, len(blocks))
    step[blocks.is_edge] = 0
    low, middle, high = (
        ours.forward.potentials(np.exp(model + k * step)[blocks.of_cell]) for k in (-1, 0, 1)
    )
    change = (ours.ohm(high) - ours.ohm(low)) / 2
    slopes = Jacobian(ours, blocks, middle).times(step)
    assert (np.abs(slopes - change) < 2e-5 * np.abs(ours.ohm(middle))).all()


@pytest.fixture(scope="module")
def over_blocks():
    """10 and 1,000 ohm m in 100, and the same with the first at 5 ohm m."""
    pytest.importorskip("pygimli")

    def ground(first_ohm_m):
        def ohm_m_at(x, z):
            inside = [(abs(x - middle) < 5) & (abs(z + 4) < 2) for middle in (20, 42)]
            return np.select(inside, [first_ohm_m, 1000.0], 100.0)

        return pygimli_ert.simulated_ohm(STAKES[:, ::2], DIPOLES, ohm_m_at, BOXES)

    return ground(10.0), ground(5.0)


def assert_shows_the_blocks(grid):
    assert value_at(grid, 20, 4) < 15
    assert value_at(grid, 42, 4) > 500
    around = [value_at(grid, *place) for place in ((8, 2), (31, 4), (54, 2), (31, 1))]
    assert around == pytest.approx([100] * 4, rel=0.35)


def test_blocks_that_pygimli_simulated_come_back(over_blocks):
    section = ert(checked(DIPOLES, over_blocks[0]))
    assert_shows_the_blocks(section.grids[0])
    assert section.misfit < 0.015
    assert np.isnan([value_at(section.grids[0], x_m, 8) for x_m in (1, 61)]).all()
    assert not section.notes


def test_wild_readings_neither_bend_it_nor_pass_unsaid(over_blocks):
    measured, random = checked(DIPOLES, over_blocks[0]), np.random.default_rng(1)
    ohm, wild = measured.pairs.mean_ohm.copy(), random.choice(len(DIPOLES), 20, replace=False)
    ohm[wild] *= random.choice([-1, 0.01, 0.3, 3, 100], 20)
    section = ert(unchecked(measured, ohm))
    assert_shows_the_blocks(section.grids[0])
    assert section.misfit < 0.02
    left_out = sum(int(re.search(r"(\d+) readings", note)[1]) for note in section.notes)
    assert left_out == 20


def test_an_electrode_that_no_section_fits_is_named(over_blocks):
    measured, random = checked(DIPOLES, over_blocks[0]), np.random.default_rng(2)
    scatter = 0.2 * (DIPOLES == 14).any(axis=1) * random.normal(size=len(DIPOLES))
    notes = ert(unchecked(measured, measured.pairs.mean_ohm * (1 + scatter))).notes
    assert any("electrode 14 fit far worse" in note for note in notes)


def test_a_restart_ends_where_a_fresh_start_does(over_blocks):
    restart = ert(checked(DIPOLES[:-10], over_blocks[0][:-10])).restart
    measured = checked(DIPOLES, over_blocks[0])
    warm, cold = (ert(measured, restart=each).grids[0].values for each in (restart, None))
    assert np.nanquantile(np.abs(np.log(warm / cold)), 0.95) < 0.05


def test_a_change_shows_where_it_is_and_lasting_errors_cancel(over_blocks):
    lasting = 1 + 0.03 * np.random.default_rng(9).normal(size=len(DIPOLES))
    first, later = (
        checked(DIPOLES, ohm * lasting, noise=0.003, seed=k) for k, ohm in enumerate(over_blocks)
    )
    (grid,) = ert_change(first, later).grids
    assert value_at(grid, 20, 4) == pytest.approx(0.5, abs=0.12)
    assert np.nanmax(np.abs(grid.values[:, grid.x > 33] - 1)) < 0.08


def test_a_chargeable_layer_comes_back():
    """By Seigel, a chargeability m acts as a resistivity 1 / (1 - m) times as high."""
    ohm, charged = (
        two_layers(STAKES, DIPOLES, 100 / (1 - top), 100 / (1 - base), 3.0)
        for top, base in ((0, 0), (0.005, 0.04))
    )
    grid = ert(checked(DIPOLES, ohm, chargeability=1 - ohm / charged)).grids[1]
    assert value_at(grid, 31, 1) == pytest.approx(5, abs=2)
    assert value_at(grid, 31, 7) == pytest.approx(40, rel=0.2)


def test_boreholes_and_a_surveyed_remote_give_uniform_ground():
    holes = np.array([[x, 0, -depth] for x in (0.0, 5.0) for depth in range(1, 11)])
    across = np.array([(a, a + 10, m, m + 10) for a in range(1, 11) for m in range(a + 1, 11)])
    far = np.vstack([STAKES, [-20, 150, 0]])
    poles = array_readings("pole-dipole", 32)
    for positions, abmn in ((holes, across), (far, np.where(poles == 0, 33, poles))):
        measured = checked(abmn, superposed(half_space, positions, abmn), positions, noise=0)
        values = ert(measured).grids[0].values
        assert values[np.isfinite(values)] == pytest.approx(100, rel=0.01)


def test_electrodes_under_water_need_their_flag():
    stakes = line(20, 1.0) - np.outer(np.isin(np.arange(20), range(6, 14)), [0, 0, 0.8])
    abmn = array_readings("wenner", 20)
    measured = checked(abmn, superposed(half_space, stakes, abmn), stakes, noise=0)
    flagged, bare = (ert(measured, buried=each).grids[0].values for each in (range(7, 15), ()))
    assert np.nanmax(np.abs(flagged / 100 - 1)) < 0.01 < 0.2 < np.nanmax(np.abs(bare / 100 - 1))


def test_a_long_line_is_taken_in_stretches():
    stakes, abmn = line(200, 2.0), array_readings("wenner", 200, 4)
    grid = ert(checked(abmn, two_layers(stakes, abmn, 100, 30, 2.0), stakes, noise=0)).grids[0]
    for x_m in range(40, 380, 20):
        assert value_at(grid, x_m, 0.5) == pytest.approx(100, rel=0.15)
        assert value_at(grid, x_m, 4) == pytest.approx(30, rel=0.25)


def test_what_is_said_to_be_seen_shows_and_what_is_deeper_hardly_does():
    uniform = ert(checked(DIPOLES, two_layers(STAKES, DIPOLES, 100, 100))).grids[0]
    seen_m = resistivity_reach(uniform, 62, 2, None).depth_m
    shown = [
        value_at(
            ert(checked(DIPOLES, two_layers(STAKES, DIPOLES, 100, 10, top_m))).grids[0],
            31,
            0.9 * seen_m,
        )
        for top_m in (0.8 * seen_m, 2.5 * seen_m)
    ]
    assert shown[0] < 50 < 80 < shown[1]


def test_an_area_and_a_few_readings_are_refused_with_the_reason():
    grid = np.array([[x, y, 0.0] for y in range(4) for x in range(8)])
    for positions, abmn, words in ((grid, DIPOLES, "an area"), (STAKES, DIPOLES[:5], "needs 12")):
        with pytest.raises(UnsupportedError, match=words):
            ert(checked(abmn, superposed(half_space, positions, abmn), positions))


def test_a_real_line_with_some_very_wild_readings_is_fitted_all_the_same(field_data):
    assert ert(survey("syscal-rifle-ip").resistivity.measured).misfit < 0.05
