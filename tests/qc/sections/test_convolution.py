from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import hilbert

from qc.sections import Arrivals, UnsupportedError
from qc.sections.convolution import convolution, strengthened
from qc.sections.layered import assign_layers
from qc.seismic import Gather
from tests.benchmarks.interferometry import CLOSE_S, before_and_after
from tests.qc.sections.surveys import arrivals
from tests.seismic import Ground, Spread, assess, at, line

COSINE = np.sqrt(1 - (450 / 1900) ** 2)


def section_of(shots):
    given = Arrivals.of(assess(shots))
    return convolution(given, assign_layers(given, 2))


@pytest.mark.parametrize("dip", [0.0, 0.03])
def test_the_section_follows_the_time_depth_whatever_the_triggers(dip):
    spread = Spread(ground=Ground(dip=dip), noise=3e-5)
    early_s = {-16: 0.004, 22: 0.02}
    xs = [-16, 0, 12, 22, 34, 46, 62]
    section = section_of([spread.shot(n, x, early_s.get(x, 0.0)) for n, x in enumerate(xs)])
    table, grid = section.tables["refractor"], section.plots[0].grid
    true_s = (3 + table["x_m"] * np.sin(dip)) * COSINE / 450
    assert table["time_depth_s"] == pytest.approx(true_s, abs=3e-4)
    # A pulse convolved with itself has its trough a little under one period on; the axis halves it.
    trough_s = 1e-3 * grid.y[grid.values.argmin(axis=0)] - true_s
    assert np.ptp(trough_s) < 5e-4
    assert np.median(trough_s) == pytest.approx(0.45 / 80, abs=7e-4)
    assert table["amplitude"] == pytest.approx(1, abs=0.15)
    assert (section.grids, section.modelled_s, section.plots[0].axes) == ((), None, "y down")


@pytest.mark.parametrize(("size", "turn_deg", "power"), [(0.5, 0, 2), (1, 30, 1), (2, -25, 1.5)])
def test_a_change_of_amplitude_or_phase_is_found_where_it_is(size, turn_deg, power):
    spread, now_s, shots = Spread(), np.arange(-0.01, 0.15, 0.00025), []
    beyond = spread.receivers[:, :1] > 23
    for number, x in enumerate([-20, 0, 46, 66]):
        shot, time_s = spread.shot(number, x), spread.ground.times_s(at(x), spread.receivers)
        cycles = 80 * (now_s - time_s[:, None]) - 0.4
        analytic = hilbert(np.sin(2 * np.pi * cycles) * np.exp(-((cycles / 0.3) ** 2)))
        change = np.where(beyond, size * np.exp(1j * np.radians(turn_deg)), 1)
        samples = (1 + number) * (analytic * change).real
        gather = Gather(samples / np.maximum(shot.offset_m[:, None], 1) ** power, 0.00025, -0.01)
        picks = replace(shot.traces.picks, period_s=1 / 80)
        traces = replace(shot.traces, picks=picks, load=lambda gather=gather: gather)
        shots.append(replace(shot, time_s=time_s, traces=traces))
    table = section_of(shots).tables["refractor"]
    amplitude, phase_deg, far = table["amplitude"], table["phase_deg"], beyond[:, 0]
    assert amplitude / amplitude[~far].mean() == pytest.approx(np.where(far, size, 1), rel=0.1)
    assert phase_deg - phase_deg[~far].mean() == pytest.approx(far * turn_deg, abs=5)


def test_what_is_missing_is_said():
    picks = arrivals(Ground().times_s, [at(0), at(46)], line())
    with pytest.raises(UnsupportedError, match="only picks"):
        convolution(picks, assign_layers(picks))
    assert strengthened(picks, assign_layers(picks)) is picks
    with pytest.raises(UnsupportedError, match="both ends"):
        section_of(Spread().shots([-4, 0]))
    assert "extrapolated over 6 m" in section_of(Spread().shots([-6, 52])).notes[0]


@settings(max_examples=12)
@given(
    st.lists(st.integers(-30, 76), min_size=1, max_size=5, unique=True),
    st.sampled_from([1e-4, 3e-3, 2e-2]),
    st.sampled_from([-0.01, 0.0]),
    st.sampled_from([0.04, 0.2]),
)
def test_any_layout_gives_a_section_or_a_reason_and_loses_no_pick(xs, noise, start_s, length_s):
    shots = Spread(noise=noise, start_s=start_s, length_s=length_s).shots(xs)
    with suppress(UnsupportedError):
        given = Arrivals.of(assess(shots))
        after = strengthened(given, layers := assign_layers(given))
        assert all(b.picked[a.picked].all() for a, b in zip(given.shots, after.shots, strict=True))
        assert np.isfinite(after.time_s).all()
        assert (after.sigma_s > 0).all()
        grid = convolution(given, layers).plots[0].grid
        assert grid.values.shape == (len(grid.y), len(grid.x))
        assert np.nanmax(np.abs(grid.values)) == pytest.approx(1)


@cache
def noisy_line():
    spread = Spread(line(48), noise=0.012)
    return spread, [spread.shot(n, x, 0.02 * (x == 16)) for n, x in enumerate(range(0, 95, 8))]


def test_far_picks_come_nearer_the_truth_and_a_trigger_error_stays_corrected():
    spread, shots = noisy_line()
    given = Arrivals.of(assess(shots))
    after = strengthened(given, assign_layers(given))

    def errors_s(picks):
        true_s = [spread.ground.times_s(shot.source, shot.receivers) for shot in picks.shots]
        return np.array([shot.time_s for shot in picks.shots]) - picks.trigger_s[:, None] - true_s

    offset_m = np.array([shot.offset_m for shot in given.shots])
    old_s, new_s = errors_s(given), errors_s(after)
    missed = [np.mean(~(np.abs(e[offset_m > 47]) < 0.001)) for e in (old_s, new_s)]
    assert missed[1] < 0.6 * missed[0]
    np.testing.assert_array_equal(new_s[offset_m < 7], old_s[offset_m < 7])
    np.testing.assert_array_equal(after.trigger_s, given.trigger_s)
    assert given.trigger_s[2] == pytest.approx(0.02, abs=0.001)
    assert abs(np.nanmedian(new_s[2])) < 0.001


def test_sound_picks_and_the_crews_own_are_left_alone():
    clean = Arrivals.of(assess(Spread().shots(range(0, 47, 8))))
    assert strengthened(clean, assign_layers(clean)) is clean
    first, *rest = noisy_line()[1]
    given = Arrivals.of(assess([replace(first, moved=tuple(range(48))), *rest]))
    after = strengthened(given, assign_layers(given))
    assert after is not given
    np.testing.assert_array_equal(after.shots[0].time_s, first.time_s)


def test_traces_of_pure_noise_are_lent_no_picks():
    spread, shots = noisy_line()

    def deafen(samples):
        samples[24:] = np.random.default_rng(1).normal(0, spread.noise, samples[24:].shape)

    deaf = spread.shot(0, 0, spoil=deafen)
    deaf = replace(deaf, time_s=np.where(np.arange(48) < 24, deaf.time_s, np.nan))
    given = Arrivals.of(assess([deaf, *shots[1:]]))
    assert not strengthened(given, assign_layers(given)).shots[0].picked[29:].any()


@pytest.mark.usefixtures("field_data")
def test_far_picks_on_real_records_with_noise_come_nearer_the_authors():
    before, after = before_and_after("summit-line", 0.8, [11])
    assert np.mean(after <= CLOSE_S) > np.mean(before <= CLOSE_S) + 0.15
    assert np.median(after) < 0.6 * np.median(before)
