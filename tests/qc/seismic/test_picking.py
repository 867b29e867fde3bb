import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from qc.seismic import Gather, pick_first_breaks
from tests.seismic import Ground, Spread, at, line


def errors_s(spread, x, gather=None, early_s=0.0):
    picks = pick_first_breaks(gather or spread.gather(at(x), early_s), spread.receivers, at(x))
    return picks.time_s - spread.ground.times_s(at(x), spread.receivers) - early_s


@settings(max_examples=80)
@given(
    count=st.sampled_from([12, 24, 48]),
    spacing_m=st.sampled_from([1, 2, 5]),
    place=st.floats(-0.2, 1.2),
    soil_m_s=st.floats(250, 800),
    frequency_hz=st.floats(40, 160),
    start_s=st.sampled_from([0, -0.01, -0.1]),
    interval_s=st.sampled_from([0.000125, 0.00025, 0.0005]),
)
def test_picks_fall_on_the_ray_times(
    count, spacing_m, place, soil_m_s, frequency_hz, start_s, interval_s
):
    ground = Ground(soil_m_s, 3.5 * soil_m_s)
    spread = Spread(line(count, spacing_m), ground, frequency_hz, 1e-4, start_s, 0.55, interval_s)
    assert np.mean(np.abs(errors_s(spread, place * count * spacing_m)) < 0.0015) >= 0.9


@given(st.floats(-0.008, 0.1), st.sampled_from([-1, 1e-6, 1e7]))
def test_picks_follow_the_trigger_and_ignore_gain_and_sign(early_s, gain):
    spread = Spread(length_s=0.3)
    gather = spread.gather(at(13), early_s)
    gather.samples[:] *= gain
    assert np.abs(errors_s(spread, 13, gather, early_s)).max() < 0.001


def test_one_geophones_static_is_kept():
    spread = Spread(ground=Ground(delays=((30.0, 0.002),)))
    error_s = errors_s(spread, 0)
    assert error_s[15] - np.median(error_s) == pytest.approx(0, abs=0.0003)


def test_the_air_wave_is_not_picked_ahead_of_a_slow_direct_wave():
    spread = Spread(line(24, 1), Ground(200, 1500, 3), frequency_hz=50)
    gather = spread.gather(at(-1))
    distance_m = spread.receivers[:, :1] + 1
    cycles = np.maximum(gather.times_s - distance_m / 340, 0) * 500
    gather.samples[:] += 0.3 / distance_m * np.exp(-cycles) * np.sin(2 * np.pi * cycles)
    assert np.mean(np.abs(errors_s(spread, -1, gather)) < 0.0015) >= 0.9


def test_crosstalk_from_the_trigger_is_not_picked():
    spread = Spread()
    gather = spread.gather(at(-4))
    gather.samples[:, 40:46] += 0.05 * np.array([1, 0.8, -0.6, -0.3, 0.2, 0.1])
    assert np.abs(errors_s(spread, -4, gather)).max() < 0.001


def test_picks_are_made_without_positions():
    spread = Spread()
    time_s = pick_first_breaks(spread.gather(at(17))).time_s
    assert time_s == pytest.approx(spread.ground.times_s(at(17), spread.receivers), abs=0.001)


@pytest.mark.parametrize("seed", range(10))
def test_noise_alone_gets_no_picks(seed):
    spread = Spread(seed=seed)
    assert np.isnan(errors_s(spread, 10, spread.gather(at(10), strength=0))).all()


def test_a_trace_of_noise_is_lent_no_pick_by_its_neighbours():
    spread = Spread()
    gather = spread.gather(at(0))
    gather.samples[14] = spread.random.normal(0, 0.02, gather.samples.shape[1])
    assert np.flatnonzero(np.isnan(errors_s(spread, 0, gather))).tolist() == [14]


def test_uncertainty_grows_with_noise_and_covers_the_error():
    sigmas_s = []
    for noise in (1e-4, 1e-2):
        spread = Spread(line(48), noise=noise)
        picks = pick_first_breaks(spread.gather(at(30)), spread.receivers, at(30))
        error_s = picks.time_s - spread.ground.times_s(at(30), spread.receivers)
        assert np.mean(np.abs(error_s) < 2 * picks.sigma_s) > 0.85
        sigmas_s.append(np.nanmedian(picks.sigma_s[-12:]))  # where the signal is weakest
    assert sigmas_s[1] > sigmas_s[0]


@settings(max_examples=150)
@given(
    arrays(float, st.tuples(st.integers(1, 9), st.integers(16, 300)), elements=st.floats(width=32)),
    st.sampled_from([2e-5, 0.00025, 0.004, 0.1]),
    st.sampled_from([0, -0.01, -5, 2]),
)
def test_any_samples_give_picks_inside_the_record_or_none(samples, interval_s, start_s):
    gather = Gather(samples, interval_s, start_s)
    picks = pick_first_breaks(gather, line(len(samples)), at(1))
    time_s = picks.time_s[np.isfinite(picks.time_s)]
    assert ((time_s >= start_s - 4 * interval_s) & (time_s <= gather.end_s)).all()
    assert (np.isnan(picks.time_s) == np.isnan(picks.sigma_s)).all()


def test_a_flat_stretch_put_in_front_is_not_an_arrival():
    spread = Spread(noise=2e-3)
    gather = spread.gather(at(13), early_s=0.02)
    gather.samples[:, :60] = gather.samples[:, 60:61]
    assert np.abs(errors_s(spread, 13, gather, 0.02)).max() < 0.001


def test_whole_numbers_with_no_noise_are_picked():
    spread = Spread(noise=0)
    gather = spread.gather(at(13))
    gather.samples[:] = np.round(20000 * gather.samples)
    assert np.abs(errors_s(spread, 13, gather)).max() < 0.001
