"""What reaches a digitiser's terminals from eight geophones and a hammer switch."""

from __future__ import annotations

from collections import deque

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from qc import Flags, Floats
from qc.seismic import Gather

INPUTS = 8
VOLTS_PER_UNIT = 4.0  # a `Recorder`'s full scale comes to 8 V
_NOISE_V = 2e-4 * VOLTS_PER_UNIT  # as on its records, so that a blow brings no step in the noise
_NOISE_SCANS = 1 << 14
_BOUNCES_S = (0.0, 0.0011, 0.0016, 0.0034, 0.0039, 0.009)  # the switch closes, opens, closes...
_BETWEEN_BLOWS_S = 0.25


class Geophones:
    """Time passes only as it is sampled."""

    def __init__(self, interval_s: float, random: np.random.Generator) -> None:
        self._interval_s = interval_s
        white = random.normal(size=(INPUTS, _NOISE_SCANS))
        noise = gaussian_filter1d(white, 0.0006 / interval_s, mode="wrap")
        self._noise_v = _NOISE_V * noise / noise.std()
        self._now = 0
        self._blows: deque[tuple[int, Floats, Flags]] = deque()
        self._free = 0

    def shake(self, gather: Gather) -> None:
        """It begins with the next scan, or after the blows that are still to be played."""
        first = min(0, int(np.ceil(gather.start_s / self._interval_s - 1e-6)))
        last = int(max(gather.end_s, _BOUNCES_S[-1]) / self._interval_s + 1e-6)
        times_s = self._interval_s * np.arange(first, last + 1)
        # A spline would ring on the flat tops of a clipped trace, and hide them.
        samples = gather.samples[:INPUTS]
        smooth = CubicSpline(gather.times_s, samples, axis=1)(
            times_s.clip(gather.start_s, gather.end_s)
        )
        played = smooth.clip(samples.min(axis=1)[:, None], samples.max(axis=1)[:, None])
        closed = np.searchsorted(_BOUNCES_S, times_s, side="right") % 2 == 1
        start = max(self._now, self._free)
        self._blows.append((start, VOLTS_PER_UNIT * played, closed))
        self._free = start + len(times_s) + round(_BETWEEN_BLOWS_S / self._interval_s)

    def sample(self, count: int) -> tuple[Floats, Flags]:
        """The next scans: volts with one row for each input, and whether the switch is closed."""
        scans = np.arange(self._now, self._now + count)
        volts, closed = self._noise_v[:, scans % _NOISE_SCANS], np.zeros(count, bool)
        for start, played_v, switch in self._blows:
            during = (scans >= start) & (scans < start + len(switch))
            volts[: len(played_v), during] = played_v[:, scans[during] - start]
            closed[during] = switch[scans[during] - start]
        self._now += count
        while self._blows and self._blows[0][0] + len(self._blows[0][2]) <= self._now:
            self._blows.popleft()
        return volts, closed
