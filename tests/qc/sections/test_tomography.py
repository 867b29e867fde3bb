"""Tomograms of grounds whose times have closed forms, and of real picks."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from qc.sections import UnsupportedError
from qc.sections.rays import first_arrivals_s
from qc.sections.tomography import TomographyOptions, _section, tomography
from tests.qc.sections.surveys import arrivals, real
from tests.seismic import Ground, at, line

SHOTS = [at(x) for x in (-1, 11, 23, 35, 47)]


def gradient_s(source, receivers):
    """400 m/s, and 60 more for each metre square to a plane ground."""
    return 2 / 60 * np.arcsinh(60 * np.linalg.norm(receivers - source, axis=1) / 800)


def gradient_error(section, slope=0.0):
    grid = section.grids[0]
    true_m_s = 400 + 60 * grid.y[:, None] / np.hypot(1, slope)
    return np.sqrt(np.nanmean((grid.values / true_m_s - 1) ** 2))


@cache
def gradient():
    return arrivals(gradient_s, SHOTS, line())


@pytest.mark.parametrize("slope", [0, 0.45])
def test_a_gradient_under_a_slope_in_map_coordinates(slope):
    def placed(points):
        return np.outer(np.array(points)[:, 0], [-0.6, 0.8, slope]) + np.array([5e5, 52e5, 900])

    picks = arrivals(gradient_s, placed(SHOTS), placed(line()))
    section = tomography(picks)
    assert gradient_error(section, slope) < 0.05
    assert picks.rms_s(section.modelled_s) < 0.0003
    assert section.notes == ()


def test_ground_below_the_deepest_ray_is_blank():
    velocity, coverage = tomography(gradient()).grids
    deepest_m = np.hypot(23.5, 400 / 60) - 400 / 60
    reached_m = velocity.y[np.isfinite(velocity.values).sum(axis=0) - 1]
    assert deepest_m / 2 < reached_m.max() < deepest_m
    assert reached_m[[0, -1]].max() < deepest_m / 2
    assert np.isfinite(velocity.values[np.isfinite(coverage.values)]).all()


def test_the_misfit_is_that_of_the_section_shown():
    picks = arrivals(Ground(dip=0.06).times_s, SHOTS, line())
    section = tomography(picks)
    places_m = picks.source_m, picks.receiver_m
    retraced_s = first_arrivals_s(section.profile, section.grids[0], *places_m)
    assert np.std(retraced_s - section.modelled_s) < 0.0002


@pytest.mark.parametrize("dip", [0, 0.08])
def test_a_refractor_lies_where_the_velocity_is_halfway(dip):
    ground = Ground(dip=dip)
    grid = tomography(arrivals(ground.times_s, SHOTS, line())).grids[0]
    halfway_m_s = np.sqrt(ground.soil_m_s * ground.rock_m_s)  # it smooths the logarithm
    for x_m in (12, 23, 34):
        column = grid.values[:, np.searchsorted(grid.x, x_m)]
        depth_m = np.interp(halfway_m_s, np.fmax.accumulate(column), grid.y)
        assert depth_m == pytest.approx((3 + x_m * np.sin(dip)) / np.cos(dip), rel=0.1)


def test_wild_picks_are_counted_and_do_not_bend_the_section():
    time_s = gradient().time_s.copy()
    time_s[[9, 40, 70, 100]] += [0.02, -0.012, 0.008, 0.3]
    section = tomography(replace(gradient(), time_s=time_s))
    assert gradient_error(section) < 0.05
    assert section.notes == ("It gave little weight to 4 of 120 picks, far from the rest.",)


def test_an_uncertain_pick_pulls_less():
    doubtful = (np.arange(120) + gradient().shot) % 3 == 0
    late = replace(gradient(), time_s=gradient().time_s + 0.002 * doubtful)
    stated = replace(late, sigma_s=np.where(doubtful, 0.003, 0.0005))
    pull_s = [np.mean(tomography(p).modelled_s - gradient().time_s) for p in (late, stated)]
    assert abs(pull_s[1]) < 0.6 * pull_s[0]  # no pick has less than a quarter of the usual weight


@pytest.mark.parametrize(("shot", "error_s"), [(2, 0.01), (0, -0.006), (4, 0.06), (1, 0)])
def test_an_unchecked_trigger_is_solved_for_only_if_it_is_wrong(shot, error_s):
    time_s = gradient().time_s + error_s * (gradient().shot == shot)
    section = tomography(replace(gradient(), time_s=time_s, timed=np.zeros(5, bool)))
    assert gradient_error(section) < 0.05
    assert len(section.notes) == bool(error_s)
    for note in section.notes:
        assert f"shot at {SHOTS[shot][0]:.1f} m" in note
        assert float(note.partition(" ms ")[0].split()[-1]) == pytest.approx(
            1e3 * abs(error_s), abs=1
        )


def test_without_xtv_it_starts_from_a_gradient(monkeypatch):
    monkeypatch.setattr(_section, "from_xtv", lambda *_: None)
    section = tomography(gradient())
    assert gradient_error(section) < 0.05
    assert "plain gradient" in section.notes[0]


def test_the_options_set_the_cells_the_floor_and_the_smoothing():
    section = tomography(gradient(), TomographyOptions(cell_m=3, depth_m=6))
    assert np.diff(section.grids[0].x) == pytest.approx(3)
    assert "floor, 6.0 m down" in section.notes[-1]
    rms_s = [
        gradient().rms_s(tomography(gradient(), TomographyOptions(smoothing)).modelled_s)
        for smoothing in (1, 20)
    ]
    assert rms_s[1] > 1.5 * rms_s[0]


@pytest.mark.parametrize("given", [{"smoothing": 0}, {"cell_m": np.nan}, {"iterations": 0}])
def test_a_bad_option_is_named(given):
    with pytest.raises(ValueError, match=next(iter(given))):
        TomographyOptions(**given)


def test_it_says_what_is_missing():
    with pytest.raises(UnsupportedError, match="One shot point"):
        tomography(arrivals(gradient_s, SHOTS[:1], line()))
    with pytest.raises(UnsupportedError, match="an area"):
        tomography(arrivals(gradient_s, SHOTS, np.vstack([line(), line() + at(0, 30)])))
    assert "other end" in tomography(arrivals(gradient_s, [at(-9), at(-1)], line())).notes[-1]


def odd_survey(seed):
    random = np.random.default_rng(seed)
    spacing_m, count = random.choice([0.5, 2, 10]), random.integers(3, 30)
    receivers = line(count, spacing_m)
    shots = line(random.integers(1, 7), 0.0)
    shots[:, 0] = spacing_m * count * random.uniform(-0.6, 1.6, len(shots))
    shots[:, 1] = spacing_m * random.choice([0, 0.3])
    height_m = spacing_m * random.choice([0, 0.5, 3])
    for points in (shots, receivers):
        points[:, 2] = height_m * np.sin(points[:, 0] / spacing_m / 4)
    ground = Ground(random.uniform(200, 900), random.uniform(1000, 5000), 2 * spacing_m)

    def times_s(source, receivers):
        faults_s = random.choice([0, np.nan, 0.03], len(receivers), p=[0.87, 0.1, 0.03])
        return ground.times_s(source, receivers) + faults_s

    return arrivals(times_s, shots, receivers, seed=seed)


@settings(max_examples=12, phases=[Phase.generate])
@given(st.integers(0, 10_000))
def test_any_survey_is_fitted_or_refused(seed):
    try:
        picks = odd_survey(seed)
        section = tomography(picks)
    except UnsupportedError as error:
        assert str(error).endswith(".")  # noqa: PT017
        return
    assert np.isfinite(section.grids[0].values).any()
    assert np.median(np.abs(section.modelled_s - picks.time_s)) < 0.05 * np.median(picks.time_s)


def test_real_picks_over_a_hill(field_data):
    picks = real(field_data / "seismic/picks-only/rst.data")
    assert picks.rms_s(tomography(picks).modelled_s) < 0.00133  # pyGIMLi's


def test_a_section_grown_shot_by_shot_is_as_true_as_one_made_afresh():
    restart = None
    for count in (3, 4, 5):
        section = tomography(arrivals(gradient_s, SHOTS[:count], line()), restart=restart)
        restart = section.restart
    assert gradient_error(section) < 0.05


@pytest.mark.parametrize("noise_s", [0.0002, 0.001])
def test_picks_with_no_errors_given_are_fitted_to_the_noise_that_they_have(noise_s):
    picks = arrivals(Ground(dip=0.05).times_s, [at(x) for x in range(-1, 48, 6)], line(), noise_s)
    assert picks.rms_s(tomography(picks).modelled_s) / noise_s == pytest.approx(0.85, abs=0.25)
