"""The layered methods, against closed forms and against Fermat's principle."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.sections import UnsupportedError
from qc.sections.layered import assign_layers, grm, intercept, plus_minus, time_term
from tests.qc.sections.layered_grounds import METHODS, Layered, errors, floor
from tests.qc.sections.surveys import arrivals, as_the_authors_picked
from tests.seismic import Ground, at, line

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

GEOPHONES_M = 2.0 * np.arange(48)
SHOTS_M = -25, -1, 23, 47, 71, 95, 119
FLAT = Layered((500, 2000), (floor(0), floor(5)))
GROUNDS = {
    "flat": FLAT,
    "dipping": Layered((600, 2400), (floor(0), floor(6, 10))),
    "three flat": Layered((400, 1400, 3500), (floor(0), floor(3), floor(12))),
    "three dipping": Layered((400, 1400, 3500), (floor(0), floor(5, -1.5), floor(10, 6))),
    "hillside": Layered((500, 2200), (floor(0, 15), floor(5, 17))),
    "hummocks": Layered((500, 2200), (floor(0, 0, 1, 30), floor(6))),
    "rough": Layered((600, 2000), (floor(0), floor(7, 0, 1.5, 45))),
    "three rough": Layered((400, 1400, 3500), (floor(0), floor(3), floor(12, 0, 1.5, 70))),
}


@cache
def survey(name):
    picks = GROUNDS[name].shot(SHOTS_M, GEOPHONES_M)
    return picks, assign_layers(picks)


def assert_within_target(section, ground):
    depth, velocity = errors(section, ground)
    assert depth < 0.05
    assert velocity < 0.03


@pytest.mark.parametrize("name", GROUNDS)
def test_the_methods_give_back_the_ground(name):
    picks, layers = survey(name)
    for method in (grm, time_term) if "rough" in name else METHODS:
        section = method(picks, layers)
        assert_within_target(section, GROUNDS[name])
        assert np.isfinite(section.interfaces[-1].depth_m).sum() >= 24
        assert picks.rms_s(section.modelled_s) < 0.0003


def test_delays_that_arise_right_under_the_stations_are_not_migrated():
    ground = Layered((600, 2000), (floor(0), floor(7, 0, 1.5, 45)))

    def times_s(source, receivers):
        offset_m = np.abs(receivers[:, 0] - source[0])
        depths_m = ground.depths_m(source[0]) + ground.depths_m(receivers[:, 0])[0]
        return np.minimum(offset_m / 600, offset_m / 2000 + depths_m * np.sqrt(600**-2 - 2000**-2))

    picks = arrivals(times_s, ground.points(SHOTS_M), line(48))
    layers = assign_layers(picks)
    for method in plus_minus, grm, time_term:
        assert_within_target(method(picks, layers), ground)


def test_four_flat_layers():
    speeds, thicknesses_m = np.array([350.0, 900, 2000, 4500]), np.array([2.0, 5, 11])
    intercepts_s = [
        2 * thicknesses_m[:k] @ np.sqrt(speeds[:k] ** -2 - speeds[k] ** -2) for k in range(4)
    ]

    def times_s(source, receivers):
        return (np.abs(receivers[:, :1] - source[0]) / speeds + intercepts_s).min(axis=1)

    picks = arrivals(times_s, FLAT.points(SHOTS_M), line(48))
    ground = Layered(tuple(speeds), (floor(0), floor(2), floor(7), floor(18)))
    assert_within_target(intercept(picks, assign_layers(picks)), ground)


def test_picks_go_to_the_wave_that_is_first_on_either_side_of_a_dip():
    (picks, layers), ground = survey("dipping"), GROUNDS["dipping"]
    stations = ground.points(GEOPHONES_M)
    first = [ground.branches_s(shot.source, stations, 0.5).argmin(axis=0) for shot in picks.shots]
    assert (layers.layer == np.concatenate(first)).mean() > 0.98


def test_the_crew_can_fix_the_count_or_the_crossovers():
    picks, layers = survey("flat")
    assert layers.crossovers_m == pytest.approx([10 * np.sqrt(2500 / 1500)], abs=1)
    assert not assign_layers(picks, 1).layer.any()
    assert assign_layers(survey("three flat")[0], 2).count == 2
    assert (assign_layers(picks, None, (20.0,)).layer == (picks.offset_m > 20)).all()
    with pytest.raises(UnsupportedError, match="Layer 3 has no pick beyond 500 m"):
        assign_layers(picks, None, (13.0, 500.0))
    with pytest.raises(UnsupportedError, match="faster than the one above"):
        time_term(picks, assign_layers(picks, None, (13.0, 50.0)))


def test_intercept_gives_the_dip_and_the_apparent_velocities():
    section = intercept(*survey("dipping"))
    assert float(section.notes[0].split()[3].rstrip("°")) == pytest.approx(10, abs=0.2)
    table = section.tables["branches"]
    down = (table["shot_m"] == -1) & (table["layer"] == 2)
    expected_m_s = 600 / np.sin(np.arcsin(600 / 2400) + np.radians(10))
    assert table["apparent_velocity_m_s"][down] == pytest.approx([expected_m_s], rel=0.01)


def test_xy_is_that_at_which_the_rays_share_a_point_unless_it_is_given():
    def used_m(section):
        names = [series.name for plot in section.plots for series in plot.series]
        return next(float(name.split()[1]) for name in names if name.endswith("(used)"))

    assert used_m(grm(*survey("rough"))) == pytest.approx(14 * np.tan(np.arcsin(0.3)), abs=1)
    assert used_m(grm(*survey("rough"), 7.0)) == 7
    assert used_m(plus_minus(*survey("rough"))) == 0


def test_off_end_shots_carry_plus_minus_to_the_ends_whatever_their_triggers():
    def late_s(source, receivers):
        return FLAT.times_s(source, receivers) + {-25: 0.008, 119: -0.005}.get(source[0], 0)

    drawn = []
    for shots_m in [-1, 95], [-25, -1, 95, 119]:
        picks = arrivals(late_s, FLAT.points(shots_m), line(48))
        section = plus_minus(picks, assign_layers(picks))
        assert_within_target(section, FLAT)
        drawn.append(np.isfinite(section.interfaces[0].depth_m).sum())
    assert drawn == [pytest.approx(36, abs=2), 48]


def test_wild_picks_and_a_skew_line_in_utm_change_nothing():
    random, axis, corner = np.random.default_rng(1), np.array([-0.6, 0.8, 0]), [5e5, 6e6, 0]

    def times_s(source, receivers):
        time_s = FLAT.times_s(at((source - corner) @ axis), line(48))
        return time_s + (random.random(48) < 0.05) * random.uniform(0.003, 0.02, 48)

    picks = arrivals(
        times_s, corner + np.outer(SHOTS_M, axis), corner + np.outer(GEOPHONES_M, axis)
    )
    layers = assign_layers(picks)
    for method in METHODS:
        assert_within_target(method(picks, layers), FLAT)


def test_a_delay_under_one_geophone_stays_there():
    ground = Ground(depth_m=5, delays=((40.0, 0.003),))
    picks = arrivals(ground.times_s, FLAT.points(SHOTS_M), line(48))
    table = time_term(picks, assign_layers(picks)).tables["statics"]
    delays_ms = [table["delay_1_ms"][table["x_m"] == x_m][0] for x_m in (36, 40, 44)]
    assert np.diff(delays_ms) == pytest.approx([3, -3], abs=0.6)


def test_statics_strip_the_soil_and_fill_to_the_datum_with_rock():
    table = time_term(*survey("hummocks"), datum_m=-2.0).tables["statics"]
    known = np.isfinite(table["static_ms"])
    expected_ms = 1e3 * (4 / 2200 - (table["z_m"] + 6) / 500)
    assert known.sum() >= 48
    assert table["static_ms"][known] == pytest.approx(expected_ms[known], abs=0.25)


def test_time_terms_map_a_dipping_plane_under_an_area():
    normal = np.array([0.1, -0.06, 1]) / np.linalg.norm([0.1, -0.06, 1])

    def depth_m(x_m, y_m):
        return 6 + 0.1 * x_m - 0.06 * y_m

    def times_s(source, receivers):
        here_m, there_m = (depth_m(p[..., 0], p[..., 1]) * normal[2] for p in (source, receivers))
        offset_m = np.linalg.norm(receivers - source, axis=1)
        along_m = np.sqrt(offset_m**2 - (there_m - here_m) ** 2)
        head_s = along_m / 2200 + (here_m + there_m) * np.sqrt(500**-2 - 2200**-2)
        return np.minimum(offset_m / 500, head_s)

    geophones = np.array([at(x, y) for x in range(0, 61, 5) for y in range(0, 41, 5)])
    picks = arrivals(times_s, [at(x, y) for x in (2, 32, 58) for y in (2, 22, 38)], geophones)
    layers = assign_layers(picks)
    section = time_term(picks, layers, azimuth_deg=60.0, across_m=5.0)
    table, grid = section.tables["statics"], section.plots[1].grid
    assert section.velocities_m_s == pytest.approx((500, 2200), rel=0.01)
    assert table["depth_1_m"] == pytest.approx(depth_m(table["x_m"], table["y_m"]), rel=0.02)
    on_profile = section.interfaces[0].depth_m / depth_m(*section.profile.points[:, :2].T)
    for ratio in on_profile, grid.values / depth_m(*np.meshgrid(grid.x, grid.y)):
        assert np.isfinite(ratio).mean() > 0.7
        assert np.nanmax(np.abs(ratio - 1)) < 0.05
    with pytest.raises(UnsupportedError, match="needs a line"):
        grm(picks, layers)


def test_a_long_roll_along_line():
    ground = Ground(depth_m=4, dip=0.005)

    def times_s(source, receivers):
        near = np.abs(receivers[:, 0] - source[0]) < 48
        return np.where(near, ground.times_s(source, receivers), np.nan)

    picks = arrivals(times_s, FLAT.points(np.arange(1, 720, 8)), line(360))
    layers = assign_layers(picks)
    for method in grm, time_term:
        expected = Layered((450, 1900), (floor(0), floor(4, np.degrees(0.005))))
        assert_within_target(method(picks, layers), expected)


def test_one_layer_gives_its_velocity_and_says_what_to_shoot():
    picks = arrivals(lambda s, r: np.abs(r[:, 0] - s[0]) / 700, FLAT.points([-1, 23, 47]), line())
    layers = assign_layers(picks)
    section = time_term(picks, layers)
    assert section.velocities_m_s == pytest.approx([700], rel=0.01)
    assert (section.interfaces, section.notes) == (
        (),
        ("The picks show one layer, and no refractor.",),
    )
    for method in intercept, plus_minus, grm:
        with pytest.raises(UnsupportedError, match="further off both ends"):
            method(picks, layers)


def test_one_shot_is_read_as_flat_ground_and_cannot_be_reciprocal():
    picks = FLAT.shot([-1], GEOPHONES_M)
    layers = assign_layers(picks)
    for method in intercept, time_term:
        section = method(picks, layers)
        assert_within_target(section, FLAT)
        assert "from one side only" in section.notes[0]
    with pytest.raises(UnsupportedError, match="from both sides"):
        plus_minus(picks, layers)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    shots=st.lists(
        st.tuples(st.integers(-40, 70), st.sampled_from([0, 0, 0, 9])), min_size=1, max_size=4
    ),
    geophones=st.integers(6, 16),
    count=st.sampled_from([None, None, 2, 3, 4]),
    noise_s=st.sampled_from([0, 0.0002, 0.01]),
    relief_m=st.sampled_from([0, 3]),
)
def test_any_survey_gives_a_section_or_a_reason(shots, geophones, count, noise_s, relief_m):
    stations = line(geophones) + np.outer(np.sin(np.arange(geophones)), [0, 0, relief_m])
    try:
        picks = arrivals(Ground().times_s, [at(*shot) for shot in shots], stations, 0)
        scatter_s = np.random.default_rng(0).normal(0, noise_s, len(picks.time_s))
        picks = replace(picks, time_s=picks.time_s + scatter_s)
        layers = assign_layers(picks, count)
    except UnsupportedError:
        return
    assert layers.count == (count or layers.count) == len(np.unique(layers.layer))
    for method in METHODS:
        try:
            section = method(picks, layers)
        except UnsupportedError:
            continue
        assert np.isfinite(section.modelled_s).all()
        assert (np.diff([0, *section.velocities_m_s]) > 0).all()
        assert not (
            np.diff([one.depth_m for one in section.interfaces], axis=0, prepend=0) < -1e-9
        ).any()


def test_the_methods_agree_on_a_real_line(field_data):
    picks = as_the_authors_picked(field_data / "seismic/geode-line")
    layers = assign_layers(picks)
    *others, reference = (method(picks, layers) for method in METHODS)
    for section in others:
        assert section.velocities_m_s == pytest.approx(reference.velocities_m_s, rel=0.05)
        ratio = section.interfaces[0].depth_m / reference.interfaces[0].depth_m
        assert np.nanmedian(np.abs(ratio - 1)) < 0.05
        assert picks.rms_s(section.modelled_s) < 0.002
