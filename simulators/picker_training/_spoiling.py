"""What the air, the site and the recorder add to the ground's motion."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.signal import butter, sosfilt, sosfiltfilt

from qc import Flags, Floats
from simulators.picker_training._chance import Random, band_noise, log_uniform, sign, wander
from simulators.picker_training._scene import Scene
from simulators.picker_training._wavelets import add_wave


def site_noise(random: Random, shapes: Sequence[Floats], scene: Scene) -> Floats:
    """Of about unit rms: wind, hiss, traffic, hum and footsteps."""
    count, length = shape = scene.ground.shape
    period = float(np.median(scene.period))
    noise = band_noise(random, shape, period * log_uniform(random, 0.25, 4), random.uniform(0.3, 2))
    if random.random() < 0.5:  # neighbours share some of it
        noise[1:] += random.uniform(0.3, 1) * noise[:-1].copy()
    noise += log_uniform(random, 0.01, 1) * random.standard_normal(shape)
    if random.random() < 0.4:  # the ground sways
        noise += log_uniform(random, 0.5, 8) * band_noise(random, shape, 7 * period, 0.7)
    noise *= np.exp(random.uniform(0, 0.7) * wander(random, count, 8))[:, None]
    noise *= random.lognormal(0, random.uniform(0, 0.6), (count, 1))
    for _ in range(random.choice([0, 0, 1, 2])):  # traffic and machines
        own = period * log_uniform(random, 0.5, 4)
        wave = band_noise(random, (1, 4 * length), own, random.uniform(0.1, 1))[0]
        passing = np.abs(np.arange(count) - random.uniform(-count, 2 * count))
        delay = np.round(passing * own * random.uniform(0, 0.4)).astype(int)
        heard = wave[(np.arange(length) - delay[:, None]) % len(wave)]
        noise += (
            log_uniform(random, 0.4, 3) * heard * np.exp(wander(random, count, 20) / 2)[:, None]
        )
    if random.random() < 0.2:
        cycles = random.choice([50, 60, 100, 150, 180]) * scene.interval_s * np.arange(length)
        phases = random.uniform(0, random.choice([0.1, 1]), (count, 1))
        strength = log_uniform(random, 0.2, 3) * random.lognormal(0, 1, (count, 1))
        noise += strength * np.sin(2 * np.pi * (cycles + phases))
    for row in random.integers(count, size=random.choice([0, 0, 1, 2, 4])):  # loose geophones
        own = period * log_uniform(random, 0.15, 3)
        noise[row] += log_uniform(random, 2, 60) * band_noise(random, (1, length), own, 1)[0]
    for _ in range(random.choice([0, 0, 0, 1, 1, 3])):  # footsteps, raindrops, a dropped tool
        away = np.abs(np.arange(count) - random.uniform(-3, count + 3))
        start = random.uniform(-period, length) + away * period * log_uniform(random, 0.02, 0.7)
        size = log_uniform(random, 3, 150) * np.exp(-away / log_uniform(random, 0.3, 3))
        own_period = np.full(count, period * log_uniform(random, 0.3, 2.5))
        wave = shapes[int(random.integers(len(shapes)))]
        add_wave(noise, wave, start, own_period, sign(random) * size)
    return noise


def precursors(random: Random, shapes: Sequence[Floats], scene: Scene, rms: Floats) -> Floats:
    """What may come before the first break and is not it. `rms` is the first arrival's."""
    count, length = scene.ground.shape
    extra, period = np.zeros((count, length)), float(np.median(scene.period))
    if random.random() < 0.6:  # the air wave
        start = scene.blow + scene.offset_m / random.uniform(325, 350) / scene.interval_s
        own = max(2.2, period * log_uniform(random, 0.08, 0.35))
        nearest = np.argmin(scene.offset_m)
        size = rms[nearest] * (scene.offset_m[nearest] + 1) / (scene.offset_m + 1)
        size = np.minimum(size * log_uniform(random, 0.005, 0.5), 1.5 * rms)
        size *= random.lognormal(0, 0.5, count)
        add_wave(extra, shapes[int(random.integers(len(shapes)))], start, np.full(count, own), size)
        age = np.clip((np.arange(length) - start[:, None]) / (own * random.uniform(1, 6)), 0, 30)
        ringing = band_noise(random, (count, length), own, 0.5)
        extra += random.random() * size[:, None] * age * np.exp(-age) * ringing
    if scene.shear:
        extra += _ahead_of_shear(random, shapes, scene, rms)
    if random.random() < 0.2:  # the trigger's pulse
        size = np.median(rms) * log_uniform(random, 0.03, 3) * random.normal(1, 0.4, count)
        start, own_period = np.full(count, scene.blow), np.full(count, random.uniform(2.5, 7))
        add_wave(extra, shapes[int(random.integers(len(shapes)))], start, own_period, size)
    if random.random() < 0.15:  # the loudest channel leaks into the others
        loudest = scene.ground[np.argmax(rms)]
        leak = np.median(rms) * log_uniform(random, 0.01, 0.4) / (np.abs(loudest).max() + 1e-30)
        extra += leak * random.normal(0.5, 0.5, (count, 1)) * loudest
    return extra


def _ahead_of_shear(random: Random, shapes: Sequence[Floats], scene: Scene, rms: Floats) -> Floats:
    """What opposite blows leave of the P wave, and the near field: a slow creep against the S
    wave's first motion, from the P wave's time until its own."""
    count, length = scene.ground.shape
    lead = (scene.arrival - scene.blow) * random.uniform(0.3, 0.65)
    creeping = np.clip(lead, 0.2 * scene.period, random.uniform(0.6, 2) * scene.period)
    after = np.arange(length) - (scene.arrival + random.uniform(-0.1, 0.1) * scene.period)[:, None]
    creep = np.clip(1 + after / creeping[:, None], 0, 1) ** random.uniform(0.8, 2.5)
    creep *= np.exp(-((np.clip(after / scene.period[:, None], 0, 3) / 0.2) ** 2))
    size = rms * log_uniform(random, 0.03, 0.35) * np.exp(0.3 * wander(random, count, 6))
    extra = -size[:, None] * creep * (random.random() < 0.7)
    share = log_uniform(random, 0.01, 0.2)
    for delay in (0, *random.uniform(0, 0.8, 2)):
        size = share * rms * (wander(random, count, 3) + random.normal(0, 0.7, count))
        start = scene.arrival - (1 - delay) * lead
        period = scene.period * random.uniform(0.35, 0.9)
        add_wave(extra, shapes[int(random.integers(len(shapes)))], start, period, size)
    return extra


def recorded(
    random: Random, traces: Floats, scene: Scene, noise: float
) -> tuple[Floats, Flags, Flags]:
    """Through geophones, cables and a seismograph; which channels hear no ground; and which are
    upside down."""
    count, length = traces.shape
    period = float(np.median(scene.period))
    if random.random() < 0.07:  # a mistimed blow in the stack, or the hammer's bounce
        lag = int(period * random.uniform(0.5, 6)) % (length - 1) + 1
        traces[:, lag:] += random.uniform(0.2, 1) * traces[:, :-lag].copy()
    deaf = random.random(count) < random.choice([0, 0, 0.03, 0.1])
    traces[deaf] = noise * band_noise(random, (count, length), period / 2, 2)[deaf]
    if random.random() < 0.5:
        peaks = np.abs(traces).max(axis=1)
        rail = np.quantile(peaks, random.choice([random.uniform(0.75, 1), random.random()]))
        rail = max(rail, 30 * noise)
        traces = np.clip(traces, -rail, rail)
    if (kind := random.random()) < 0.1:  # filtered afterwards, which rings ahead of the arrival
        band = log_uniform(random, 0.12, 0.6), min(log_uniform(random, 1.4, 4), 0.45 * period)
        traces = sosfiltfilt(
            butter(random.integers(2, 5), band, "band", fs=period, output="sos"), traces
        )
    elif kind < 0.2:
        low_cut = butter(2, log_uniform(random, 0.1, 0.6), "high", fs=period, output="sos")
        traces = sosfilt(low_cut, traces)
    if random.random() < 0.08:
        digit = noise * log_uniform(random, 0.5, 4)
        traces = digit * np.round(traces / digit)
    flipped = random.random(count) < random.choice([0, 0, 0.04])
    if random.random() < 0.04:  # a whole cable
        flipped[random.integers(count) :] ^= True
    flipped ^= random.random() < 0.5
    return traces * np.where(flipped, -1, 1)[:, None], deaf, flipped
