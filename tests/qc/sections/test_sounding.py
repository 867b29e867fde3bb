from contextlib import closing, suppress
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquire.analysis import Day
from acquire.store import Journal
from qc.resistivity import array_readings, points_of
from qc.sections import UnsupportedError
from qc.sections.sounding import SoundingOptions, sounding
from tests.qc.sections.soundings import (
    SHAPES,
    apart_m,
    column,
    equivalent,
    expanding,
    factor_m,
    image_ohm,
    surveyed,
    three_layers,
)
from tests.resistivity import dipole_dipole
from tests.seismic import line

THREE = SoundingOptions(layers=3)
TWO_LAYERS = partial(image_ohm, ohm_m=(100.0, 400.0), steps=(1,), step_m=4.0)


def uniform(points):
    return 500 / factor_m(points)


def assert_two_layers(section, x_m, within=0.1):
    ohm_m, thickness_m = column(section, x_m)
    assert [*ohm_m, *thickness_m] == pytest.approx([100, 400, 4], rel=within)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["schlumberger", "wenner"])
def test_one_sounding_gives_three_layers_within_their_equivalence(kind, shape):
    for seed in range(3):
        ohm_m, steps = three_layers(shape, np.random.default_rng(seed))
        ground = partial(image_ohm, ohm_m=ohm_m, steps=steps, step_m=0.5)
        section = sounding(surveyed(*expanding(kind), ground, seed=seed), THREE)
        found = column(section, 0)
        assert section.profile.x_m == pytest.approx([0])
        assert found[0][[0, 2]] == pytest.approx(ohm_m[[0, 2]], rel=0.06)
        wanted = equivalent(shape, ohm_m, 0.5 * np.array(steps))
        assert equivalent(shape, *found) == pytest.approx(wanted, rel=0.07)
        assert section.misfit < 0.02
        assert not section.notes


@pytest.mark.parametrize("shape", SHAPES)
def test_a_line_gives_three_layers_within_their_equivalence(shape):
    ohm_m, steps = three_layers(shape, np.random.default_rng(1))
    ground = partial(image_ohm, ohm_m=ohm_m, steps=steps, step_m=0.35)
    section = sounding(surveyed(line(40, 2.0), dipole_dipole(40, (1, 4), 7), ground), THREE)
    found, wanted = column(section, 39), equivalent(shape, ohm_m, 0.35 * np.array(steps))
    assert equivalent(shape, *found) == pytest.approx(wanted, rel=0.07)
    assert found[0][2] == pytest.approx(ohm_m[2], rel=0.1)


@pytest.mark.parametrize("name", ["wenner", "dipole-dipole", "pole-dipole", "pole-pole"])
def test_any_array_in_map_coordinates_gives_two_layers_and_no_more(name):
    positions = np.outer(2.0 * np.arange(28), [0.6, 0.8, 0]) + np.array([5e5, 5.4e6, 200])
    section = sounding(surveyed(positions, array_readings(name, 28, 9), TWO_LAYERS))
    assert_two_layers(section, 27)
    assert section.misfit < 0.02
    assert not section.notes


@pytest.fixture(scope="module")
def chargeable():
    """5 mV/V over 40, by Seigel's definition: the ground as it is once it has charged."""
    positions, abmn = line(32, 2.0), array_readings("wenner", 32, 10)
    points = points_of(positions, abmn)
    charged = TWO_LAYERS(points, ohm_m=(100 / 0.995, 400 / 0.96))
    noise = np.random.default_rng(1).normal(0, 2e-4, len(abmn))
    return surveyed(
        positions, abmn, TWO_LAYERS, chargeability=1 - TWO_LAYERS(points) / charged + noise
    )


@pytest.mark.parametrize("smooth", [True, False])
def test_the_grids_show_both_layers_and_are_blank_below_the_deepest_array(chargeable, smooth):
    section = sounding(chargeable, SoundingOptions(smooth=smooth, archie="porosity"))
    ohm_m, mv_v, porosity = section.grids
    rows = np.searchsorted(ohm_m.y, [1.0, 9.0])
    assert ohm_m.values[rows, 15] == pytest.approx([100, 400], rel=0.2 if smooth else 0.05)
    assert mv_v.values[rows, 15] == pytest.approx([5, 40], rel=0.25 if smooth else 0.1)
    assert porosity.values == pytest.approx(100 * np.sqrt(20 / ohm_m.values), nan_ok=True)
    assert np.array_equal(np.isnan(mv_v.values), np.isnan(ohm_m.values))
    room_m = np.minimum(ohm_m.x, 62 - ohm_m.x)  # a Wenner array sees 0.173 of its length down
    assert np.isnan(ohm_m.values[ohm_m.y[:, None] > 0.45 * room_m]).all()
    assert ohm_m.y[-1] == pytest.approx(0.173 * 60, rel=0.15)


def test_saturation_follows_archie_and_says_where_it_cannot():
    measured = surveyed(*expanding("wenner"), uniform)
    options = partial(SoundingOptions, smooth=False, archie="saturation", porosity=0.4)
    assert sounding(measured, options()).grids[1].values == pytest.approx(50, rel=0.01)
    brackish = sounding(measured, options(water_ohm_m=200.0))
    assert (brackish.grids[1].values == 100).all()
    assert "over 100 %" in brackish.notes[0]


def test_a_wild_reading_and_sloppy_stakes_do_not_bend_a_sounding():
    positions, abmn = expanding("schlumberger")
    positions *= np.random.default_rng(0).normal(1, 0.02, (len(positions), 1))
    wild = np.where(np.arange(len(abmn)) == 9, 3.0, 1.0)
    assert_two_layers(sounding(surveyed(positions, abmn, lambda p: wild * TWO_LAYERS(p))), 0)


def test_soundings_along_a_road_each_keep_their_own_depth():
    positions, abmn = expanding("schlumberger", 16, 60.0)
    road = np.vstack([positions + np.array([x_m, 0, 0]) for x_m in (0, 150, 300)])
    abmn = np.vstack([abmn + one * len(positions) for one in range(3)])

    def ground(points):
        parts = zip(np.split(points, 3), (3.0, 5.0, 8.0), strict=True)
        return np.concatenate([TWO_LAYERS(part, step_m=depth_m) for part, depth_m in parts])

    section = sounding(surveyed(road, abmn, ground))
    assert section.profile.x_m == pytest.approx([0, 150, 300])
    assert [column(section, x)[1][0] for x in (0, 150, 300)] == pytest.approx([3, 5, 8], rel=0.07)


def test_a_line_with_a_centre_every_quarter_spacing_is_not_one_sounding():
    random = np.random.default_rng(0)
    abmn = np.sort([random.choice(16, 4, replace=False) + 1 for _ in range(200)])[:, [0, 3, 1, 2]]
    section = sounding(surveyed(line(16, 2.0), abmn, TWO_LAYERS), SoundingOptions(layers=2))
    assert len(section.profile.x_m) == 15
    assert_two_layers(section, 15, 0.2)


def area(ground):
    """Wenner arrays along every row and column of a square."""
    number, abmn = np.arange(121).reshape(11, 11), array_readings("wenner", 11, 3) - 1
    positions = 3.0 * np.c_[number.ravel() % 11, number.ravel() // 11, np.zeros(121)]
    return surveyed(positions, np.vstack([row[abmn] + 1 for row in (*number, *number.T)]), ground)


def test_an_area_of_flat_layers_is_quiet_along_any_profile():
    measured = area(TWO_LAYERS)
    for azimuth_deg, across_m in (None, 0.0), (90.0, 3.0), (30.0, 0.0):
        section = sounding(measured, SoundingOptions(layers=2), azimuth_deg, across_m)
        assert_two_layers(section, section.profile.x_m.mean(), 0.15)
        assert not any("disagree" in note for note in section.notes)
    with pytest.raises(UnsupportedError, match="misses the survey"):
        sounding(measured, across_m=100.0)


def test_upright_bedding_makes_the_azimuths_disagree():
    def bedded(points):
        return 100 / (2 * np.pi * apart_m(points * [1.5, 1, 1])) @ [1, -1, -1, 1]

    section = sounding(area(bedded))
    assert any("the ground is not layered there" in note for note in section.notes)
    assert np.nanmedian(section.plots[-1].series[0].y) == pytest.approx(50, abs=8)


def test_what_cannot_be_sounded_says_why():
    with pytest.raises(UnsupportedError, match="more levels"):
        sounding(surveyed(line(24, 2.0), array_readings("wenner", 24, 1), uniform))
    holes = np.array([(x, 0, -z) for x in (0.0, 7.0) for z in range(8)])
    with pytest.raises(UnsupportedError, match="on the surface"):
        sounding(surveyed(holes, dipole_dipole(16, (1,)), uniform))


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_any_survey_gives_a_whole_section_or_a_reason(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(5, 20))
    positions = line(count, 2.0) + random.normal(size=(count, 3)) * random.choice([0, 0.1, 3], 3)
    abmn = array_readings(random.choice(["wenner", "dipole-dipole", "pole-dipole"]), count, 6)
    abmn = random.permutation(abmn)[: random.integers(1, 2 * len(abmn) + 1)]
    ip = random.normal(0.01, 0.01, len(abmn)) * random.choice([1, np.nan], len(abmn), p=[0.7, 0.3])
    noise = random.choice([0, 0.02, 0.5])
    measured = surveyed(positions, abmn, TWO_LAYERS, noise, seed, chargeability=ip)
    layers, smooth = [None, 1, 2, 6][seed % 4], bool(random.integers(2))
    with suppress(UnsupportedError):
        section = sounding(measured, SoundingOptions(layers, smooth, "saturation"))
        assert np.isfinite(section.misfit)
        assert np.nanmin(section.grids[0].values) > 0
        for grid in section.grids:
            assert np.array_equal(np.isnan(grid.values), np.isnan(section.grids[0].values))


@pytest.mark.parametrize("wrong", [{"layers": 0}, {"porosity": 30.0}, {"water_ohm_m": np.nan}])
def test_a_wrong_option_is_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        SoundingOptions(**wrong)


def test_two_arrays_on_one_real_line_give_one_section(field_data, tmp_path):
    grids = []
    for name in "B52_DDN6.dat", "B52_Gradient7.dat":
        with closing(Journal(tmp_path / name, write=True)) as journal:
            day = Day(journal)
            day.receive_from_disk(field_data / "resistivity" / "res2dinv-b52" / name)
            grid = sounding(day.state().resistivity.measured).grids[0]
        grids.append(np.log(grid.values[np.searchsorted(grid.y, [0.5, 1, 2, 3, 4, 6])]))
    assert np.nanmedian(np.abs(grids[0] - grids[1])) < np.log(1.2)
