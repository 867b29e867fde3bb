"""The finite differences against closed forms, and against models too large to echo."""

import re
import tracemalloc

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import hankel2

from simulators.waves import Medium, _lanes, bytes_needed, shoot

V_M_S, HZ, INTERVAL_S = 1000.0, 50.0, 0.00025
quick = settings(max_examples=15, deadline=None, derandomize=True, database=None)


def uniform(width_m, depth_m, dx_m, dz_m, quality=None):
    shape = round(depth_m / dz_m) + 1, round(width_m / dx_m) + 1
    return Medium(np.full(shape, V_M_S), dx_m, dz_m, 0.0, quality and np.full(shape, quality))


def three_layers(from_m, to_m, depth_m, dx_m=0.25, dz_m=0.25):
    z_m = np.arange(0, depth_m + 1e-6, dz_m)[:, None] + np.zeros(round((to_m - from_m) / dx_m) + 1)
    return Medium(np.select([z_m < 2, z_m < 6], [300.0, 1250.0], 2500.0), dx_m, dz_m, from_m)


def exact(source_m, receivers_m, samples, *, image=True, quality=np.inf, geophones=False):
    """The 2-D Green's function -i H0(k r) / 4, less its image's, at complex frequencies."""
    times_s = INTERVAL_S * np.arange(4096)
    fade_per_s = 10 / times_s[-1]  # so that the long 2-D tail does not wrap round
    phase = (np.pi * HZ * (times_s - 1 / HZ)) ** 2
    wavelet = np.fft.rfft((1 - 2 * phase) * np.exp(-phase - fade_per_s * times_s))
    omega = 2 * np.pi * np.fft.rfftfreq(len(times_s), INTERVAL_S) - 1j * fade_per_s
    k = omega * np.sqrt(1 - 2j * np.pi * HZ / quality / omega) / V_M_S
    x_m, z_m = np.transpose(receivers_m)[:, :, None]
    small_m = 1e-3

    def pressure(z_m):
        def green(depth_m):
            return -0.25j * hankel2(0, k * np.hypot(x_m - source_m[0], z_m - depth_m))

        if source_m[1] == 0:
            return (green(small_m) - green(-small_m)) / small_m
        return green(source_m[1]) - image * green(-source_m[1])

    response = pressure(z_m)
    if geophones:
        response = (pressure(z_m - small_m) - pressure(z_m + small_m)) / (2j * small_m * omega)
    return (np.fft.irfft(wavelet * response) * np.exp(fade_per_s * times_s))[:, :samples]


def record(medium, source_m, receivers_m, length_s=0.1, interval_s=INTERVAL_S, **options):
    shot = shoot(medium, source_m, np.array(receivers_m), HZ, length_s, interval_s, **options)
    return shot.gather.samples


def misfit(traces, wanted):
    """The largest difference on any trace, as a share of that trace's own peak."""
    return (np.abs(traces - wanted).max(axis=1) / np.abs(wanted).max(axis=1)).max()


def test_a_deep_charge_matches_the_whole_space_solution():
    source_m, receivers_m = (5.07, 60.11), [(35.13, 60.0), (5.3, 79.9), (22.22, 71.17)]
    traces = record(uniform(40, 80, 0.25, 0.2), source_m, receivers_m, hydrophones=True)
    assert misfit(traces, exact(source_m, receivers_m, 400, image=False)) < 0.01


@pytest.mark.parametrize("hydrophones", [True, False])
@pytest.mark.parametrize("depth_m", [0.0, 0.07, 6.33])
def test_the_free_surface_acts_as_a_negative_image(depth_m, hydrophones):
    shallowest_m = 0.13 if hydrophones else 0.0
    receivers_m = [(15.1, shallowest_m), (34.9, shallowest_m), (20.2, 14.3), (5.0, 19.0)]
    source_m = 5.07, depth_m
    traces = record(uniform(40, 20, 0.2, 0.125), source_m, receivers_m, hydrophones=hydrophones)
    assert misfit(traces, exact(source_m, receivers_m, 400, geophones=not hydrophones)) < 0.01


def test_halving_the_spacing_quarters_the_error():
    source_m, receivers_m = (5.07, 6.33), [(35.13, 9.1), (25.3, 18.9)]
    wanted = exact(source_m, receivers_m, 400)
    errors = [
        misfit(record(uniform(40, 20, m, 0.8 * m), source_m, receivers_m, hydrophones=True), wanted)
        for m in (0.45, 0.225, 0.1125)
    ]
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2], abs=0.1)


@pytest.mark.parametrize(
    ("source_m", "dx_m", "dz_m"),
    [((0.0, 0.0), 0.25, 0.25), ((23.0, 0.0), 0.25, 0.08), ((46.0, 7.5), 0.1, 0.25)],
)
def test_the_edges_of_layered_ground_echo_under_one_percent(source_m, dx_m, dz_m):
    """The bottom lies 2 m under the refractor, so the head wave grazes it all the way."""
    surface = [(x_m, 0.0) for x_m in np.arange(0.0, 47.0, 2.0)]
    receivers_m = [*surface, (0.0, 8.0), (46.0, 8.0), (0.0, 4.0), (46.0, 4.0)]
    tight = record(three_layers(0, 46, 8, dx_m, dz_m), source_m, receivers_m)
    wide = record(three_layers(-125, 171, 128, dx_m, dz_m), source_m, receivers_m)
    assert misfit(tight, wide) < 0.01


@pytest.mark.parametrize(
    ("size_m", "source_m", "receivers_m"),
    [
        ((100, 10), (0.0, 10.0), [(50.0, 10.0), (100.0, 10.0), (100.0, 2.0)]),
        ((5, 100), (0.0, 5.0), [(0.0, 50.0), (0.0, 100.0), (5.0, 100.0)]),
    ],
)
def test_waves_that_run_along_an_edge_do_not_feel_it(size_m, source_m, receivers_m):
    tight = record(uniform(*size_m, 0.25, 0.25), source_m, receivers_m, 0.15, hydrophones=True)
    large = Medium(np.full((721, 1041), V_M_S), 0.25, 0.25, -80.0)
    assert misfit(tight, record(large, source_m, receivers_m, 0.15, hydrophones=True)) < 0.01


@pytest.mark.parametrize("quality", [5.0, 30.0])
def test_attenuation_follows_the_closed_form(quality):
    source_m, receivers_m = (5.0, 10.0), [(35.0, 12.0)]
    lossy = record(uniform(40, 20, 0.2, 0.2, quality), source_m, receivers_m, 0.2, hydrophones=True)
    assert misfit(lossy, exact(source_m, receivers_m, 800, quality=quality)) < 0.01


def test_the_peak_frequency_loses_pi_over_q_in_each_wavelength():
    lossy, lossless = (
        record(uniform(10, 80, 0.4, 0.4, q), (5.0, 0.0), [(5.0, 80.0)], 0.2, hydrophones=True)
        for q in (20.0, None)
    )
    tone = np.exp(2j * np.pi * HZ * INTERVAL_S * np.arange(800))
    wavelengths = 80 * HZ / V_M_S
    kept = abs(lossy[0] @ tone) / abs(lossless[0] @ tone)
    assert kept == pytest.approx(np.exp(-np.pi * wavelengths / 20), rel=0.01)


def rough_ground(seed, rows=30, columns=40):
    random = np.random.default_rng(seed)
    velocity_m_s = np.sort(random.uniform(200, 4000, (rows, columns)), axis=0)
    quality = random.uniform(1, 100, (rows, columns)) if seed % 2 else None
    return Medium(velocity_m_s, *random.uniform(0.2, 1.0, 2), 0.0, quality)


@quick
@given(st.integers(0, 10**6), st.booleans())
def test_a_long_record_at_the_chosen_step_dies_away(seed, all_fastest):
    medium = rough_ground(seed)
    if all_fastest:
        medium.velocity_m_s[:] = 4000
    step_s = medium.step_s()
    trace = record(medium, (3.0, 0.0), [(6.0, 4.0)], 30_000 * step_s, step_s, hydrophones=True)[0]
    assert np.abs(trace[-3000:]).max() < 0.05 * np.abs(trace).max()


def test_a_step_two_percent_longer_blows_up(monkeypatch):
    medium = uniform(20, 20, 0.5, 0.3)
    step_s = 1.02 * medium.step_s()
    monkeypatch.setattr(Medium, "step_s", lambda _: step_s)
    assert np.abs(record(medium, (9.0, 9.0), [(6.0, 4.0)], 200 * step_s, step_s)).max() > 1e3


@quick
@given(st.integers(0, 10**6), st.integers(2, 200), st.integers(2, 50), st.integers(2, 9))
def test_any_number_of_threads_gives_the_same_numbers(seed, rows, columns, threads):
    medium = rough_ground(seed, rows, columns)
    corner_m = np.array([(columns - 1) * medium.dx_m, (rows - 1) * medium.dz_m])
    source_m, *receivers_m = np.random.default_rng(seed).uniform(0, 1, (6, 2)) * corner_m
    alone, together = (
        shoot(medium, source_m, receivers_m, HZ, 0.03, 0.001, [0.013, 0.03], threads=count)
        for count in (1, threads)
    )
    assert alone.snapshots.any()
    assert np.array_equal(alone.snapshots, together.snapshots)
    assert np.array_equal(alone.gather.samples, together.gather.samples)


@quick
@given(st.integers(0, 10**6))
def test_source_and_receiver_can_change_places(seed):
    medium = rough_ground(seed)
    here_m, there_m = np.random.default_rng(seed).uniform(0.1, 5.5, (2, 2))
    forward = record(medium, here_m, [there_m], hydrophones=True)
    assert misfit(forward, record(medium, there_m, [here_m], hydrophones=True)) < 1e-3


def test_snapshots_show_what_hydrophones_record_and_progress_reaches_one():
    medium, shares = Medium(np.full((41, 61), V_M_S), 0.5, 0.4, -10.0), []
    times_s = [0.04, 0.0, 0.03]
    shot = shoot(
        medium, (0, 5), [(10, 8)], HZ, 0.05, INTERVAL_S, times_s, shares.append, hydrophones=True
    )
    assert shot.snapshots.shape == (3, 41, 61)
    assert shot.snapshots[:, 20, 40] == pytest.approx(shot.gather.samples[0, [160, 0, 120]], 1e-3)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_a_source_above_the_records_nyquist_frequency_does_not_alias():
    medium, places = uniform(40, 20, 0.5, 0.5), ((5.0, 10.0), [(35.0, 10.0)])
    fine, coarse = (record(medium, *places, 0.2, s, hydrophones=True) for s in (INTERVAL_S, 0.05))
    assert np.abs(fine[0, ::200]).max() > 0.05 * np.abs(fine).max()
    assert np.abs(coarse).max() < 0.01 * np.abs(fine).max()


def test_no_denormal_numbers_precede_the_wavefront_and_the_caller_keeps_its_own():
    shot = shoot(three_layers(0, 46, 14), (1, 0), [(9, 0)], HZ, 0.02, 0.001, [0.005, 0.01, 0.02])
    smallest = np.finfo(np.float32).smallest_normal
    assert smallest <= np.abs(shot.snapshots[shot.snapshots != 0]).min() < 1e-18
    assert smallest / np.float32(4) > 0


def test_processors_without_a_flush_mode_drop_negligible_values(monkeypatch):
    monkeypatch.setattr(_lanes, "_HAS_FLUSH_MODE", False)

    @numba.njit
    def copy_in_place(values):
        usual_mode = _lanes.swap_float_mode(_lanes.FLUSH_MODE)
        _lanes.store(values, 0, _lanes.load(values, 0))
        _lanes.swap_float_mode(usual_mode)

    values = np.float32([1, -1, 1e-15, -1e-15, 1e-25, -1e-25, 1e-40, -1e-40])
    copy_in_place(values)
    assert np.array_equal(values, np.float32([1, -1, 1e-15, -1e-15, 0, 0, 0, 0]))


def test_the_dispersion_warning_comes_with_real_dispersion():
    source_m, receivers_m = (5.0, 10.0), [(45.0, 10.0)]
    wanted = exact(source_m, receivers_m, 400)
    for spacing_m, warned in (0.5, False), (1.0, False), (2.0, True):
        medium = uniform(50, 20, spacing_m, spacing_m)
        error = misfit(record(medium, source_m, receivers_m, hydrophones=True), wanted)
        assert bool(medium.dispersion(HZ)) == warned == (error > 0.15)


@quick
@given(st.floats(100, 900), st.floats(1, 9), st.floats(0.01, 9), st.floats(50, 500))
def test_following_the_dispersion_warning_ends_it(slowest_m_s, dx_m, dz_m, frequency_hz):
    velocity_m_s = np.array([[slowest_m_s] * 2, [3000.0] * 2])
    medium = Medium(velocity_m_s, dx_m, dz_m)
    advice = re.search(r"spacing of (\S+) m .* of (\S+) Hz", medium.dispersion(frequency_hz))
    spacing_m, lower_hz = map(float, advice.groups())
    assert medium.dispersion(lower_hz) is None
    assert Medium(velocity_m_s, spacing_m, spacing_m).dispersion(frequency_hz) is None
    assert Medium(velocity_m_s, 1.2 * spacing_m, spacing_m).dispersion(frequency_hz)


def test_the_memory_estimate_covers_a_shot():
    record(uniform(4, 4, 1, 1), (1, 1), [(2, 2)])  # loads the kernel
    tracemalloc.start()
    medium = uniform(150, 100, 0.25, 0.25, 20.0)
    record(medium, (5, 0), [(9, 0)] * 24, 0.01, snapshots_s=[0.005] * 3)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak <= bytes_needed(401, 601, snapshots=3, receivers=24, steps=100) < 2 * peak


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda m: Medium(-m.velocity_m_s, 1, 1), "velocity"),
        (lambda m: Medium(np.nan * m.velocity_m_s, 1, 1), "velocity"),
        (lambda m: Medium(m.velocity_m_s[:1], 1, 1), "2 rows"),
        (lambda m: Medium(m.velocity_m_s, 0, 1), "spacings"),
        (lambda m: Medium(m.velocity_m_s, 1, 1, 0, 0 * m.velocity_m_s), "Q must"),
        (lambda m: record(m, (-1, 0), [(2, 0)]), "source at x = -1 m"),
        (lambda m: record(m, (1, 0), [(2, 11)]), "receiver at x = 2 m, depth 11 m"),
        (lambda m: record(m, (1, 0), [(np.nan, 0)]), "outside the model"),
        (lambda m: record(m, (1, 0), [(2, 0)], interval_s=0), "sample interval"),
        (lambda m: record(m, (1, 0), [(2, 0)], snapshots_s=[0.2]), "snapshot at 0.2 s"),
    ],
)
def test_the_impossible_is_refused_with_its_cause(attempt, cause):
    with pytest.raises(ValueError, match=cause):
        attempt(uniform(10, 10, 1, 1))
