"""XTV by the whole path: noisy picks, the checks, the field, and the section."""

import os
from functools import cache

import numpy as np
import pytest

from qc.sections import UnsupportedError
from qc.sections._cut import cut
from qc.sections.tomography._start import rough_xtv
from qc.sections.xtv import XtvOptions, xtv
from tests.qc.sections.surveys import arrivals, real
from tests.seismic import Ground, line

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
GROUNDS = int(os.environ.get("XTV_GROUNDS", "5"))


def shots(*xs):
    return np.outer(xs, [1.0, 0, 0])


def by_offset(times_s):
    return lambda source, receivers: times_s(np.linalg.norm(receivers - source, axis=1))


def gradient(top_m_s, per_s):
    return by_offset(lambda x: 2 / per_s * np.arcsinh(per_s * x / (2 * top_m_s)))


def layout(random):
    count, spacing_m = random.choice([24, 48]), random.choice([1.0, 2, 3, 5])
    length_m, inside = (count - 1) * spacing_m, random.choice([2, 3, 5, 7])
    xs = np.linspace(-spacing_m / 2, length_m + spacing_m / 2, inside)
    if random.random() < 0.5:
        xs = np.linspace(0, count - 1, inside).round() * spacing_m
    if random.random() < 0.5:
        xs = np.r_[-0.3 * length_m, xs, 1.3 * length_m]
    return length_m, shots(*xs), line(count, spacing_m)


def middle_third(grid):
    return grid.values[:, len(grid.x) // 3 : -(len(grid.x) // 3)]


def gradient_error(seed):
    """Which 95 % of the resolved cells are within."""
    random = np.random.default_rng([seed, 1])
    length_m, *stations = layout(random)
    top_m_s = random.uniform(300, 800)
    per_s = top_m_s * random.uniform(3, 10) / length_m
    grid = xtv(arrivals(gradient(top_m_s, per_s), *stations, seed=seed)).grids[0]
    return np.nanquantile(np.abs(grid.values / (top_m_s + per_s * grid.y[:, None]) - 1), 0.95)


def layered_error(seed, count):
    """The worst of the depths and velocities, each the median over the middle third."""
    random = np.random.default_rng([seed, count])
    length_m, *stations = layout(random)
    ratios = [random.uniform(2, 5)] if count == 2 else random.uniform([2, 1.7], [2.8, 2.3])
    shares = (
        [random.uniform(0.12, 0.35)] if count == 2 else random.uniform([0.12, 0.4], [0.18, 0.5])
    )
    speeds = random.uniform(300, 800) * np.cumprod([1, *ratios])
    intercepts_s = np.r_[0, np.cumsum(-length_m * np.diff(1 / speeds) * shares)]
    down = 2 * np.sqrt(np.maximum(speeds[:-1] ** -2 - speeds[1:, None] ** -2, 0))
    depths_m = np.cumsum(np.linalg.solve(down, intercepts_s[1:]))
    times_s = by_offset(lambda x: (x[:, None] / speeds + intercepts_s).min(axis=1))
    grid = xtv(arrivals(times_s, *stations, seed=seed)).grids[0]
    values = np.nan_to_num(middle_third(grid))
    found = [np.median(tops_m(grid.y, values, *speeds[k : k + 2])) for k in range(count - 1)]
    for k in range(count):
        cells = values[np.searchsorted(depths_m, grid.y) == k]
        found.append(np.median(cells[cells > 0]) if cells.any() else 0)
    return np.abs(found / np.r_[depths_m, speeds] - 1).max()


def tops_m(y_m, values, above_m_s=450, below_m_s=1900):
    """Of the first cell that lies more than half in the lower layer. Cells average slowness."""
    return y_m[np.argmax(values > 2 / (1 / above_m_s + 1 / below_m_s), axis=0)] - y_m[0]


def test_linear_gradients_are_recovered():
    assert max(map(gradient_error, range(GROUNDS))) < 0.05


@pytest.mark.parametrize("count", [2, 3])
def test_most_layered_grounds_are_recovered(count):
    assert np.mean([layered_error(seed, count) < 0.05 for seed in range(GROUNDS)]) >= 0.8


@cache
def two_layers(dip=0.0):
    return arrivals(Ground(depth_m=4, dip=dip).times_s, shots(-1, 23, 47, 71, 95), line(48))


@pytest.mark.parametrize("preset", ["gradient", "layer"])
@pytest.mark.parametrize("dip", [0.0, 0.04])
def test_a_refractor_is_followed_and_its_times_are_fitted(preset, dip):
    picks = two_layers(dip)
    section = xtv(picks, XtvOptions(preset))
    grid, triples = section.grids[0], section.tables["triples"]
    inner = slice(10, -10)
    found_m = tops_m(grid.y, grid.values)[inner]
    assert found_m == pytest.approx(4 / np.cos(dip) + grid.x[inner] * np.tan(dip), rel=0.05)
    # No midpoint curve reaches the refractor under the ends, so a dip is not followed there.
    is_inner = (np.abs(np.c_[picks.source_m, picks.receiver_m] - 47) < 35).all(axis=1)
    assert picks.rms_s(np.where(is_inner | (dip == 0), section.modelled_s, np.nan)) < 0.0006
    assert np.isnan(grid.values[-1, [0, -1]]).all()
    middle = triples["midpoint_m"] == 48
    assert triples["code"][middle].tolist() == [1, 3]
    assert triples["apparent_velocity_m_s"][middle] == pytest.approx([450, 1900], rel=0.03)
    assert [series.name for series in section.plots[0].series] == ["1: gradient", "3: intercept"]


def steepest(picks, **options):
    values = rough_xtv(picks, XtvOptions(**options)).values[:, 1]
    return np.nanmax(values[2:] / values[:-2])


def test_the_start_for_tomography_has_options_of_its_own():
    picks = two_layers()
    assert steepest(picks) > 4
    assert steepest(picks, start_interpolated=True) < 1.2
    assert steepest(picks, intercept=False, dix=False) < 2
    assert steepest(picks, start_allows_xtv=False) < 2
    assert steepest(picks, intercept=False, dix=False, start_uses_options=False) > 4
    assert steepest(picks, intercept=False, dix=False, start_layered=True) > 4


def test_a_slope_in_any_direction_is_measured_along_the_ground():
    up, origin = np.array([0.48, -0.64, 0.6]), np.array([512000, 5400000, 300])
    sources, receivers = (origin + np.outer(x, up) for x in ([-1, 23, 47], np.arange(0, 48, 2)))
    grid = xtv(arrivals(by_offset(lambda x: x / 600), sources, receivers)).grids[0]
    assert np.nanmedian(grid.values) == pytest.approx(600, rel=0.02)


def test_an_area_is_cut_along_any_azimuth():
    x, y = np.meshgrid(np.arange(0.0, 45, 4), np.arange(0.0, 37, 4))
    receivers = np.c_[x.ravel(), y.ravel(), np.zeros(x.size)]
    sources = [(x, y, 0) for x in (-1, 22, 45) for y in (-1, 18, 37)]
    picks = arrivals(Ground(depth_m=5).times_s, sources, receivers)
    section = xtv(picks, azimuth_deg=0, across_m=4)
    grid = section.grids[0]
    assert section.profile.points[:, 0] == pytest.approx(18)
    assert np.median(tops_m(grid.y, middle_third(grid))) == pytest.approx(5, rel=0.05)
    assert picks.rms_s(section.modelled_s) < 0.0006
    assert "flat layers" in section.notes[0]
    names = [series.name for series in section.plots[2].series]
    assert names == [f"Azimuth {degrees}°" for degrees in (0, 45, 90, 135)]
    with pytest.raises(UnsupportedError, match="misses the survey"):
        xtv(picks, across_m=100)


def test_a_cut_takes_its_heights_from_the_stations():
    stations = np.array([(x, y, 0.1 * x) for x in range(0, 41, 4) for y in (0, 4, 8)], float)
    profile = cut(stations, None, 0, 4)
    assert profile.points == pytest.approx(np.c_[profile.x_m, np.full(11, 4), 0.1 * profile.x_m])
    assert cut(stations, 270, 0, 4).points[0, 0] == pytest.approx(40)


def test_the_crew_is_told_what_the_shots_cannot_show():
    notes = xtv(arrivals(Ground().times_s, shots(-20), line())).notes
    assert [note.split()[:2] for note in notes] == [["One", "shot"], ["No", "offset"]]


@pytest.mark.parametrize("seed", range(2 * GROUNDS))
def test_any_survey_gives_a_section_or_says_why_not(seed):
    random = np.random.default_rng(seed)
    receivers = line(random.choice([6, 12, 24]))
    receivers[:, 2] = random.choice([0, 0.3, 3]) * random.normal(size=len(receivers))
    receivers[:, 1] = random.choice([0, 0, 5]) * random.normal(size=len(receivers))

    def spoilt(source, receivers):
        time_s = Ground().times_s(source, receivers) + random.choice([0, 0, 0.01, -0.004])
        time_s += random.choice([0, 0.02, np.nan], len(time_s), p=[0.8, 0.05, 0.15])
        return time_s

    sources = shots(*random.uniform(-30, 70, random.integers(1, 5)))
    options = XtvOptions(
        dix=seed % 2 == 0,
        intercept=seed % 3 > 0,
        through_origin=seed % 4 > 0,
        suppress_artefacts=seed % 5 == 0,
    )
    try:
        section = xtv(arrivals(spoilt, sources, receivers, seed=seed), options)
    except UnsupportedError as error:
        assert "hoot" in str(error) or "no shot" in str(error)  # noqa: PT017
    else:
        assert 0 < np.nanmin(section.grids[0].values) <= np.nanmax(section.grids[0].values) < 8001
        assert np.isfinite(section.modelled_s).all()


def test_real_picks_are_fitted(field_data):
    picks = real(field_data / "seismic/picks-only/rst.data")
    assert picks.rms_s(xtv(picks).modelled_s) < 0.0016
