"""One shot through a medium: the record, and pictures of the wavefield."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.signal import resample_poly

from qc import Floats
from qc.seismic import Gather
from simulators.waves._kernel import Field, Taps
from simulators.waves._medium import PADDING, Medium
from simulators.waves._padding import absorber_around, padded_field
from simulators.waves._points import require_inside, taps_at
from simulators.waves._threads import march, threads_for

_FILTER_REACH = 10  # samples that resample_poly's filter looks ahead


@dataclass(frozen=True, eq=False)
class Shot:
    """`snapshots` holds the pressure at the medium's nodes: (times, rows, columns)."""

    gather: Gather
    snapshots: Floats


def ricker(times_s: Floats, frequency_hz: float) -> Floats:
    """Peaks one period after time zero, when it is a thousandth of that peak."""
    phase = (np.pi * (frequency_hz * times_s - 1)) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def shoot(
    medium: Medium,
    source_m: tuple[float, float],
    receivers_m: Floats,
    frequency_hz: float,
    length_s: float,
    interval_s: float,
    snapshots_s: Sequence[float] = (),
    progress: Callable[[float], None] | None = None,
    *,
    hydrophones: bool = False,
    threads: int | None = None,
) -> Shot:
    """Model a record. Positions are (x, depth), and time zero is the wavelet's onset.

    A source at depth 0 is a blow, a vertical force; a buried one is a charge. Receivers give the
    downward ground velocity times the (uniform) density, or the pressure if `hydrophones`.
    `progress` is told the share done, and may raise to stop the work.
    """
    receivers_m = np.asarray(receivers_m, float).reshape(-1, 2)
    require_inside(medium, np.array([source_m]), "source")
    require_inside(medium, receivers_m, "receiver")
    _require_timing(frequency_hz, length_s, interval_s, snapshots_s)

    steps_per_sample = math.ceil(interval_s / medium.step_s())
    step_s = interval_s / steps_per_sample
    samples = max(1, round(length_s / interval_s))
    steps = (samples + _FILTER_REACH) * steps_per_sample
    field = padded_field(medium, frequency_hz, step_s)
    absorber = absorber_around(medium, frequency_hz, step_s)
    source = _source(medium, field, source_m, ricker(step_s * np.arange(steps + 1), frequency_hz))
    receivers, own_taps = taps_at(medium, receivers_m, steps, gradient=not hydrophones)

    snapshot_steps = np.rint(np.asarray(snapshots_s) / step_s).astype(int)
    rows, columns = medium.velocity_m_s.shape
    snapshots = np.zeros((len(snapshot_steps), rows, columns), np.float32)
    stops = [*snapshot_steps.tolist(), steps]
    threads = threads or threads_for(*field.stiffness.shape)
    for done in march(field, absorber, source, receivers, stops, threads):
        snapshots[snapshot_steps == done] = field.pressure[done % 2, :rows, PADDING:][:, :columns]
        if progress:
            progress(done / steps)

    record = np.zeros((len(receivers_m), samples))
    for channel, taps in enumerate(own_taps):
        trace = receivers.signal[:, taps].sum(axis=1, dtype=float)
        if not hydrophones:  # Newton's law: density times acceleration is minus the gradient
            trace = -cumulative_trapezoid(trace, dx=step_s, initial=0)
        record[channel] = resample_poly(trace, 1, steps_per_sample, window=("kaiser", 8))[:samples]
    return Shot(Gather(record, interval_s), snapshots)


def _source(medium: Medium, field: Field, source_m: tuple[float, float], wavelet: Floats) -> Taps:
    """Adds wavelet * delta(x) delta(z) to the Laplacian; for a blow, its derivative with depth."""
    taps, _ = taps_at(medium, np.array([source_m]), len(wavelet) - 1, gradient=source_m[1] == 0)
    rows = np.repeat(np.arange(len(taps.starts) - 1), np.diff(taps.starts))
    columns = taps.columns[:, None] + np.arange(taps.weights.shape[1])
    taps.weights[:] *= field.stiffness[rows[:, None], columns] * (medium.dz_m / medium.dx_m)
    taps.signal[:] = wavelet[:, None]
    return taps


def _require_timing(
    frequency_hz: float, length_s: float, interval_s: float, snapshots_s: Sequence[float]
) -> None:
    named = {"frequency": frequency_hz, "record length": length_s, "sample interval": interval_s}
    for name, value in named.items():
        if not 0 < value < math.inf:
            raise ValueError(f"The {name} must be above 0, not {value:g}.")
    for time_s in snapshots_s:
        if not 0 <= time_s <= length_s:
            raise ValueError(f"A snapshot at {time_s:g} s is outside the {length_s:g} s record.")
