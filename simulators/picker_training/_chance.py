"""The random draws that made-up records share."""

from __future__ import annotations

import numpy as np

from qc import Floats

Random = np.random.Generator


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def sign(random: Random) -> float:
    return 1.0 if random.random() < 0.5 else -1.0


def wander(random: Random, count: int, reach: float) -> Floats:
    """A smooth random curve of about unit size, alike over `reach` points."""
    wavenumbers, phases = random.normal(0, 1.5 / reach, 5), random.uniform(0, 2 * np.pi, 5)
    return np.cos(np.outer(np.arange(count), wavenumbers) + phases).sum(axis=1) / 1.6


def band_noise(random: Random, shape: tuple[int, int], period: float, octaves: float) -> Floats:
    """Rows of unit rms, with their energy about `period` samples and `octaves` wide."""
    frequency = np.fft.rfftfreq(shape[1]) + 1e-4
    spectrum = np.exp(-0.5 * (np.log2(frequency * period) / octaves) ** 2) + 1e-6
    white = random.standard_normal((shape[0], 2 * len(frequency))).view(complex)
    noise = np.fft.irfft(white * spectrum, shape[1])
    return noise / noise.std()
