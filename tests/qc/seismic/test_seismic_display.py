"""Filters and gains for the eye, against their closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from qc.seismic import Gather, _display

INTERVAL_S = 0.00025
NOW_S = INTERVAL_S * np.arange(4000)
MIDDLE = slice(1200, 2800)


def sines(*hertz):
    return Gather(np.sin(2 * np.pi * np.outer(hertz, NOW_S)), INTERVAL_S)


@pytest.mark.parametrize(("low_hz", "high_hz"), [(40, None), (None, 160), (40, 160)])
def test_the_band_pass_is_a_butterworth_filter_run_both_ways(low_hz, high_hz):
    hertz = np.array([20.0, 40, 80, 160, 320])
    gain = np.ones(len(hertz))
    for corner, kind in ((low_hz, "high"), (high_hz, "low")):
        if corner:
            gain *= abs(signal.freqs(*signal.butter(4, corner, kind, analog=True), hertz)[1]) ** 2
    passed = _display.band_passed(sines(*hertz), low_hz, high_hz).samples
    in_phase = gain[:, None] * sines(*hertz).samples
    assert passed[:, MIDDLE] == pytest.approx(in_phase[:, MIDDLE], abs=1e-4)


def test_a_strong_end_does_not_wrap_round_onto_the_first_breaks():
    late = Gather(sines(80).samples * (NOW_S > 0.9), INTERVAL_S)
    assert np.abs(_display.band_passed(late, 40, 160).samples[:, :400]).max() < 1e-6


def test_agc_levels_a_decaying_sine_and_leaves_silence_silent():
    decaying = sines(100).samples * np.exp(-8 * NOW_S) * [[1e-6], [1e6], [0]]
    levelled = _display.gain_controlled(Gather(decaying, INTERVAL_S), 0.02).samples
    assert levelled[:2, MIDDLE] == pytest.approx(sines(100, 100).samples[:, MIDDLE], abs=0.02)
    assert not levelled[2].any()


def test_first_arrivals_reach_one_but_a_dead_trace_stays_flat():
    time_s = np.full(9, 0.05)
    first = np.sin(2 * np.pi * 100 * (NOW_S - 0.05)) * ((NOW_S >= 0.05) & (NOW_S < 0.06))
    sizes = np.linspace(10, 18, 9)
    sizes[4], time_s[4] = 1e-3, np.nan
    samples = 7 + sizes[:, None] * (first + 50 * (NOW_S > 0.07))
    shown = _display.balanced(Gather(samples, INTERVAL_S), time_s).samples[:, NOW_S < 0.06]
    assert np.delete(shown.max(axis=1), 4) == pytest.approx(1)
    assert np.abs(shown[4]).max() < 1e-3
    assert not shown[:, 0].any()


@given(st.floats(-2, 2), st.floats(0, 2), st.integers(2, 900))
def test_windowed_and_thinned_samples_keep_their_times(first_s, length_s, most):
    clock = Gather((NOW_S - 0.1)[None], INTERVAL_S, -0.1)  # each sample is its own time
    cut = _display.window(clock, first_s, first_s + length_s)
    ends_s = np.clip([first_s, first_s + length_s], clock.start_s, clock.end_s)
    assert [cut.start_s, cut.end_s] == pytest.approx(ends_s, abs=INTERVAL_S)
    thin = _display.thinned(cut, most)
    assert 1 <= thin.samples.shape[1] < most
    assert thin.samples[0] == pytest.approx(thin.times_s)


@given(st.lists(st.floats(-100, 100) | st.just(np.nan), min_size=1, max_size=3))
def test_any_picks_and_broken_samples_give_something_to_draw(picks):
    samples = sines(*[50] * len(picks)).samples
    samples[0, :3] = np.nan, np.inf, -1e38
    gather, time_s = _display.finite(Gather(samples, INTERVAL_S)), np.array(picks)
    first_s, last_s = _display.first_break_window_s(gather, time_s)
    assert gather.start_s <= first_s < last_s <= gather.end_s
    assert np.isfinite(_display.balanced(gather, time_s).samples).all()
