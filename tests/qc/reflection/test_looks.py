"""Spectra, moveout, semblance, the stack and migration, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import hilbert

from qc.reflection import Line
from qc.reflection._migration import migrated
from qc.reflection._moveout import Traces, flattened
from qc.reflection._semblance import semblance
from qc.reflection._spectra import amplitude_spectra
from qc.sections import UnsupportedError
from qc.seismic import Gather
from tests.qc.reflection.grounds import reflecting, ricker
from tests.seismic import Spread, assess, at, line

STEP_S = 0.001
NOW_S, X_M = STEP_S * np.arange(300), np.arange(160.0)


def envelope(rows):
    return np.abs(hilbert(np.nan_to_num(rows)))


def summit(rows):
    return np.unravel_index(np.argmax(envelope(rows)), rows.shape)


def test_the_spectrum_of_a_ricker_wavelet_and_the_power_of_a_sine():
    samples = np.array([ricker(NOW_S - 0.15, 60), 7 + 3 * np.sin(2 * np.pi * 50 * NOW_S)])
    hertz, (pulse, sine) = amplitude_spectra(Gather(samples, STEP_S))
    expected = (hertz / 60) ** 2 * np.exp(1 - (hertz / 60) ** 2)
    assert pulse / pulse.max() == pytest.approx(expected, abs=1e-3)
    assert hertz[np.argmax(sine)] == pytest.approx(50)
    assert (sine**2).sum() * hertz[1] == pytest.approx(3**2 / 2, rel=0.01)


@given(st.floats(400, 3000), st.floats(0.05, 0.15))
def test_nmo_levels_a_hyperbola_and_mutes_what_is_stretched_by_half(velocity_m_s, time_s):
    sloping = np.linspace(0, 1.6, 17)  # offset over twice the depth; the stretch is hypot(1, this)
    samples = ricker(NOW_S - time_s * np.hypot(1, sloping)[:, None], 60)
    flat = flattened(Traces(samples, STEP_S, sloping * velocity_m_s * time_s), velocity_m_s)
    there = flat[:, round(time_s / STEP_S)]
    assert (there[sloping < 1.05] > 0.93).all()
    assert np.isnan(there[sloping > 1.15]).all()


@pytest.mark.parametrize("seed", range(6))
def test_semblance_peaks_within_three_percent_on_noisy_records(seed):
    random = np.random.default_rng(seed)
    m_s = random.uniform(700, 1200) * np.array([1, random.uniform(1.1, 1.4)])
    times_s = random.uniform([0.07, 0.15], [0.11, 0.2])
    spread = reflecting(reflectors=tuple(zip(times_s, m_s, strict=True)), noise=4e-3, seed=seed)
    found = Line().look(assess(spread.shots(range(-1, 96, 12)))).velocities
    assert found.m_s == pytest.approx(m_s, rel=0.03)
    assert found.times_s == pytest.approx(times_s, abs=0.003)


def test_a_slower_multiple_gives_no_velocity():
    offset_m = np.arange(2.0, 98, 2)
    events = (0.06, 700, 1), (0.13, 1200, 1), (0.18, 700, 0.6)
    samples = sum(a * ricker(NOW_S - np.hypot(t, offset_m / v)[:, None], 80) for t, v, a in events)
    samples += np.random.default_rng(0).normal(0, 0.3, samples.shape)
    peaks = semblance(Traces(samples, STEP_S, offset_m), 1 / 80).peaks
    assert peaks.m_s == pytest.approx([700, 1200], rel=0.03)


def test_refractions_ground_roll_and_noise_are_not_called_reflections():
    look = Line().look(assess(reflecting(reflectors=()).shots(range(-1, 96, 12))))
    assert look.semblance.peaks is None
    assert "guess from the first breaks" in look.origin


def test_migration_collapses_a_diffraction_to_its_apex():
    stack = ricker(NOW_S - np.hypot(0.12, 2 * (X_M - 70) / 1000)[:, None], 70)

    def focus(rows):
        return (rows[62:79, 105:136] ** 2).sum() / (rows**2).sum()

    images = {v: migrated(stack, 1.0, STEP_S, np.full(300, v)) for v in (850, 1000, 1150)}
    assert summit(images[1000]) == pytest.approx((70, 120), abs=1)
    assert focus(stack) < 0.15 < 0.9 < focus(images[1000])
    assert images[1000].max() > 1.5 * max(images[850].max(), images[1150].max())


@pytest.mark.parametrize("dip_deg", [0, 15, 30])
def test_migration_puts_a_dipping_reflector_right(dip_deg):
    dip = np.radians(dip_deg)
    depth_m = 30 + X_M * np.tan(dip)
    stack = ricker(NOW_S - (2 * depth_m * np.cos(dip) / 1000)[:, None], 60)
    image = migrated(stack, 1.0, STEP_S, np.full(300, 1000.0))[40:90]
    assert NOW_S[image.argmax(axis=1)] == pytest.approx(2 * depth_m[40:90] / 1000, abs=STEP_S)
    assert image.max(axis=1) == pytest.approx(1, abs=0.15)


def test_a_buried_point_in_shot_records_is_imaged_where_it_is():
    spread = reflecting(reflectors=(), points=((40, 0.14, 800),))
    look = Line().look(assess(spread.shots(range(-1, 96, 6))), 800)
    deep = look.gather.times_s > 0.08
    row, column = summit(look.migration[:, deep])
    assert look.along_m[row] == pytest.approx(40, abs=1.5)
    assert look.gather.times_s[deep][column] == pytest.approx(0.14, abs=0.003)


def counting(shots, loads):
    def counted(shot):
        def load():
            loads.append(shot.label)
            return shot.traces.load()

        return replace(shot, traces=replace(shot.traces, load=load))

    return [counted(shot) for shot in shots]


def test_shots_join_and_leave_the_stack_without_the_rest_being_read_again():
    loads, running = [], Line()
    shots = counting(reflecting().shots([*range(-1, 96, 8), 92]), loads)
    running.look(assess(shots[:13]))
    for some, read in ((shots, ["14"]), (shots[:12] + shots[13:], ["13"])):
        day = assess(some)
        loads.clear()
        look = running.look(day, at_m=0)
        assert [label for label in loads if label not in ("1", "2")] == read  # the gather's
        afresh = Line().look(day, at_m=0)
        np.testing.assert_allclose(look.stack, afresh.stack, atol=1e-9)


def test_a_bad_trigger_a_dead_channel_and_a_reversed_one_do_not_spoil_the_stack():
    def spoil(samples):
        samples[20], samples[27] = 0, -samples[27]

    def stack(early_s, spoil=None):
        spread = reflecting(noise=3e-4)
        shots = [spread.shot(k, 12 * k, early_s * (k == 4), spoil=spoil) for k in range(8)]
        look = Line().look(assess(shots), 900)
        return look.fold, look.stack[:, np.abs(look.gather.times_s - 0.09) < 0.008]

    (fold, sound), (fewer, spoilt) = stack(0.0), stack(0.015, spoil)
    assert fold.sum() - fewer.sum() == 8
    same = (fold == fewer) & (fold > 0)  # a bin that lost a trace is a mean of other noise
    assert np.nanmax(np.abs(spoilt - sound)[same]) < 0.05 * np.nanmax(sound)
    assert np.nanmax(spoilt[fold > fewer], axis=1).min() > 0.6 * np.nanmedian(sound.max(axis=1))


def test_a_long_line_has_wider_bins_and_not_more():
    spread, shots = Spread(length_s=0.12, interval_s=0.0005), []
    for k in range(30):
        spread.receivers = line(24, start_m=20.0 * k)
        shots.append(spread.shot(k, 20.0 * k))
    look = Line().look(assess(shots), 900)
    assert np.diff(look.along_m) == pytest.approx(2)
    assert look.along_m[[0, -1]] == pytest.approx([0, 603], abs=1.1)


@pytest.mark.parametrize(
    ("shots", "missing"),
    [
        (list, "no shots"),
        (lambda: Spread().shots([10]), "more than one shot"),
        (lambda: Spread().shots([10], strength=0), "shows a blow"),
        (lambda: [Spread().picked(1, at(0))], "Pick files hold no traces"),
        (lambda: Spread(np.r_[line(12), line(12) + at(0, 8)]).shots([0, 10]), "covers an area"),
    ],
)
def test_what_is_missing_is_said(shots, missing):
    with pytest.raises(UnsupportedError, match=missing):
        Line().look(assess(shots()))
