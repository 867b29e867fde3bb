"""The medium as the kernel wants it, continued outwards into absorbing layers."""

import numpy as np

from qc import Floats
from simulators.waves._kernel import Absorber, Field
from simulators.waves._lanes import Singles, aligned_zeros, whole_lines
from simulators.waves._medium import PADDING, Medium

_CLEAR = 2  # undamped nodes, which a source or receiver at the very edge reaches into
_POWER = 3
# A wave at angle a to the normal comes back weaker by exp(-nepers cos a), so grazing needs many.
_NEPERS = 60.0
_SHIFT = 0.1  # of the source's frequency: slower changes pass, or a static field would drift


def padded_field(medium: Medium, frequency_hz: float, step_s: float) -> Field:
    stiffness = _padded(medium.velocity_m_s)
    stiffness *= step_s / medium.dz_m
    stiffness **= 2
    stiffness[:, [0, -1]] = 0
    loss = np.zeros((0, 0), np.float32)
    if medium.quality is not None:
        damping = np.float32(np.pi * frequency_hz * step_s) / _padded(medium.quality)
        stiffness /= 1 + damping
        loss = (2 * damping / (1 + damping)).astype(np.float32, copy=False)
    pressure = aligned_zeros(2, *stiffness.shape)
    return Field(pressure, stiffness, loss, np.float32((medium.dz_m / medium.dx_m) ** 2))


def absorber_around(medium: Medium, frequency_hz: float, step_s: float) -> Absorber:
    velocity_m_s = medium.velocity_m_s
    rows, columns = _padded_shape(velocity_m_s)

    def filters(edge_m_s: Floats, spacing_m: float, outwards: int) -> Floats:
        nodes = np.arange(1, PADDING + 1)[::outwards] + outwards * np.array([[-0.5], [0.5], [0.0]])
        thickness = PADDING - _CLEAR
        peak_per_s = (_POWER + 1) * _NEPERS * float(edge_m_s.max()) / (2 * thickness * spacing_m)
        damping_per_s = peak_per_s * (np.maximum(nodes - _CLEAR, 0) / thickness) ** _POWER
        rate_per_s = damping_per_s + 2 * np.pi * _SHIFT * frequency_hz
        decay = np.exp(-rate_per_s * step_s)
        return np.vstack([decay, (decay - 1) * damping_per_s / rate_per_s])

    left = filters(velocity_m_s[:, 0], medium.dx_m, -1)
    right = filters(velocity_m_s[:, -1], medium.dx_m, 1)
    return Absorber(
        np.array([left, right], np.float32),
        aligned_zeros(rows, 2, 3, PADDING),
        np.ascontiguousarray(filters(velocity_m_s[-1], medium.dz_m, 1).T[:-1], np.float32),
        aligned_zeros(PADDING - 1, 3, columns),
    )


def _padded_shape(values: Floats) -> tuple[int, int]:
    rows, columns = values.shape
    return rows + PADDING, whole_lines(columns + 2 * PADDING)


def _padded(values: Floats) -> Singles:
    padded = aligned_zeros(*_padded_shape(values))
    right = padded.shape[1] - values.shape[1] - PADDING
    padded[:] = np.pad(values.astype(np.float32), ((0, PADDING), (PADDING, right)), "edge")
    return padded
