"""Wavelets laid along ray times: P and S records over layered ground that changes along the line.

Every range here is meant to be wider than what crews meet.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qc import Floats
from simulators.picker_training._chance import Random, band_noise, log_uniform, sign, wander
from simulators.picker_training._scene import Scene
from simulators.picker_training._wavelets import add_wave

SAMPLES_PER_PERIOD = (10.0, 42.0)  # so that a period misjudged by half does no harm


@dataclass(frozen=True, eq=False)
class _Rays:
    """One row for the direct wave and one for each head wave."""

    time_s: Floats
    size: Floats
    offset_m: Floats
    soil_m_s: float
    period_s: float
    shear: bool


def convolutional(random: Random, shapes: Sequence[Floats], count: int, length: int) -> Scene:
    while True:  # until most arrivals fit the window
        rays = _rays(random, count)
        interval_s = rays.period_s / log_uniform(random, *SAMPLES_PER_PERIOD)
        first = rays.time_s.min(axis=0) / interval_s
        if np.ptp(first) < length * random.uniform(0.6, 1.15):
            break
    room = max(0.0, 0.85 * length - np.ptp(first))
    blow = random.uniform(12, 30) + room * random.random() ** 2 - first.min()
    losses = 1 + random.uniform(0, 0.6) * np.log1p(first * interval_s / rays.period_s)
    coupling = random.lognormal(0, random.uniform(0, 0.1), count)
    period = rays.period_s / interval_s * losses / np.median(losses) * coupling
    period *= np.exp(random.uniform(0, 0.15) * wander(random, count, 8))
    ground = np.zeros((count, length))
    scene = Scene(ground, blow + first, period, rays.offset_m, blow, interval_s, rays.shear)
    _body_waves(random, shapes, rays, scene)
    add_surface_waves(random, shapes, scene, rays.size[0], rays.soil_m_s)
    return scene


def _offsets(random: Random, count: int, spacing_m: float) -> tuple[Floats, float]:
    """And where the source is, in traces."""
    kind = random.random()
    source = random.integers(count) + random.choice([0, 0.5, random.random()])
    if kind > 0.5:
        source = -random.choice([0.5, 1, log_uniform(random, 0.1, 12), random.uniform(5, 60)])
    along = np.arange(count) - source + random.normal(0, 0.03, count)
    aside = np.full(count, log_uniform(random, 0.03, 0.5))
    if random.random() < 0.08:  # a fan shot
        aside[:] = log_uniform(random, 1, 30)
    if random.random() < 0.1:  # the cable goes on along another line, or is plugged in backwards
        rest = slice(random.integers(3, count - 3), None)
        along[rest] = sign(random) * (along[rest] + random.uniform(-count, count))
        aside[rest] = log_uniform(random, 0.1, 25)
    return spacing_m * np.hypot(along, aside), float(source)


def _rays(random: Random, count: int) -> _Rays:
    shear = random.random() < 0.17
    wide = random.random() < 0.3
    period_s = 1 / (log_uniform(random, 10, 400) if wide else log_uniform(random, 28, 130))
    soil_m_s = log_uniform(random, 90, 500) if shear else log_uniform(random, 140, 1500)
    spacing_m = soil_m_s * period_s * log_uniform(random, 0.05, 1.1)
    offset_m, source = _offsets(random, count, spacing_m)
    steps = offset_m / spacing_m + 0.3
    statics_s = period_s * log_uniform(random, 0.003, 0.05) * random.standard_t(4, count)
    statics_s += period_s * log_uniform(random, 0.01, 0.22) * wander(random, count, 2.5)
    statics_s *= np.minimum(steps / 3, 1)
    speed_up = log_uniform(random, 0.01, 1.5) * (random.random() < 0.6)  # soil stiffens downward
    gradient = speed_up / (2 * spacing_m)
    direct_m = np.arcsinh(gradient * offset_m) / gradient if speed_up else offset_m
    lateral = np.exp(random.uniform(0, 0.12) * wander(random, count, 12))
    times_s = [direct_m / soil_m_s * lateral]
    sizes = [steps ** -random.uniform(0.8, 2.2)]
    faintest = log_uniform(random, 0.004, 0.2)
    velocity_m_s, crossover_m = soil_m_s, spacing_m * log_uniform(random, 0.7, 14)
    for _ in range(random.choice([0, 1, 1, 1, 2, 2, 2, 3])):
        near = int(np.argmin(np.abs(offset_m - crossover_m)))
        so_far_s = np.min(times_s, axis=0)
        velocity_m_s = max(velocity_m_s, offset_m[near] / so_far_s[near])
        velocity_m_s *= log_uniform(random, 1.25, 7 if len(times_s) == 1 else 3)
        intercept_s = max(so_far_s[near] - offset_m[near] / velocity_m_s, 0.1 * period_s)
        relief = random.uniform(0, 0.16) * wander(random, count, log_uniform(random, 4, 30))
        dip = random.normal(0, 0.2) * (np.arange(count) > source)
        times_s.append(intercept_s * np.exp(relief) + offset_m / velocity_m_s * np.exp(dip))
        fading = np.minimum(steps / steps[near], 1e3) ** -random.uniform(0.7, 2.3)
        share = log_uniform(random, 0.02 if random.random() < 0.3 else 0.2, 1.2)
        sizes.append(np.minimum(share * sizes[-1][near] * fading, 1.2 * sizes[0].max()))
        sizes[-1] = np.maximum(sizes[-1], faintest * sizes[0])
        sizes[-1] *= np.clip(2 * offset_m / offset_m[near] - 0.5, 0.02, 1)
        crossover_m *= random.uniform(1.8, 5)
    absorbed = np.exp(-random.uniform(0, 0.35) * np.array(times_s) / period_s)
    time_s = np.maximum(np.array(times_s) + statics_s, 0)
    return _Rays(time_s, np.array(sizes) * absorbed, offset_m, soil_m_s, period_s, shear)


def _body_waves(random: Random, shapes: Sequence[Floats], rays: _Rays, scene: Scene) -> None:
    count = len(scene.period)
    own = shapes[int(random.integers(len(shapes)))]
    for time_s, size in zip(rays.time_s, rays.size, strict=True):
        start = scene.blow + time_s / scene.interval_s
        period = scene.period * random.lognormal(0, 0.12)
        size = size * np.exp(random.uniform(0, 0.4) * wander(random, count, 5))
        other = shapes[int(random.integers(len(shapes)))]
        mix = np.clip(random.uniform(0, 0.5) * (1 + wander(random, count, 10)), 0, 1)
        add_wave(scene.ground, own, start, period, size * (1 - mix))
        add_wave(scene.ground, other, start, period, size * mix)
    # Multiples, reflections and scattering: they start behind the first swing, and often grow.
    first_size = np.take_along_axis(rays.size, rays.time_s.argmin(axis=0)[None], 0)[0]
    travelled = scene.arrival - scene.blow
    growth, delay = random.uniform(-0.3, 0.7), 0.0
    for _ in range(random.integers(0, 9)):
        delay += random.uniform(0.35, 1.5)
        behind = delay * np.exp(0.12 * wander(random, count, log_uniform(random, 3, 20)))
        start = scene.arrival + behind * scene.period + random.uniform(0, 0.12) * delay * travelled
        size = first_size * (1 + delay) ** (2 * growth) * random.normal(0, 0.7)
        size *= 1 + 0.4 * wander(random, count, 6)
        shape = own if random.random() < 0.5 else shapes[int(random.integers(len(shapes)))]
        add_wave(scene.ground, shape, start, scene.period * log_uniform(random, 0.7, 1.7), size)


def add_surface_waves(
    random: Random,
    shapes: Sequence[Floats],
    scene: Scene,
    size: Floats,
    soil_m_s: float,
) -> None:
    """Ground roll and guided waves, which can be hundreds of times as strong as a head wave."""
    count, length = scene.ground.shape
    period, now = float(np.median(scene.period)), np.arange(length, dtype=np.float32)
    nearest = int(np.argmin(scene.offset_m))
    loudest = np.median(scene.first_breaks()[1]) * log_uniform(random, 3, 400)
    spreading = (scene.offset_m + 0.5) / (scene.offset_m[nearest] + 0.5)
    for _ in range(random.choice([0, 1, 1, 2, 2, 3])):
        speed = soil_m_s * scene.interval_s * log_uniform(random, 0.6 if scene.shear else 0.35, 1.3)
        start = scene.blow + scene.offset_m / speed * (1 + 0.03 * wander(random, count, 8))
        start = np.maximum(start, scene.arrival + random.uniform(0.25, 0.8) * scene.period)
        own_period = period * log_uniform(random, 0.9, 4)
        strength = size[nearest] * log_uniform(random, 0.7, 15) * sign(random)
        strength *= spreading ** -random.uniform(0.4, 1.4) * random.lognormal(0, 0.15, count)
        strength *= min(1, loudest / np.median(np.abs(strength)))
        if random.random() < 0.4:
            shape = shapes[int(random.integers(len(shapes)))]
            add_wave(scene.ground, shape, start, np.full(count, own_period), strength)
            continue
        width = own_period * random.uniform(0.4, 1.2) + random.uniform(0, 0.2) * (
            start - scene.blow
        )
        age = np.clip((now - start[:, None]) / width[:, None], 0, 30).astype(np.float32)
        crests = now - (scene.offset_m / (speed * random.uniform(1, 1.8)))[:, None]
        swing = np.cos((2 * np.pi * (crests / own_period + random.random())).astype(np.float32))
        swing += random.uniform(0, 0.6) * band_noise(random, (count, length), own_period, 0.6)
        scene.ground[:] += strength[:, None] * 2 * age**2 * np.exp(-1.3 * age) * swing
