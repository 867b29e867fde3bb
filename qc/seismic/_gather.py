"""The traces of one shot."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats

SOUND_M_S = 340.0


@dataclass(frozen=True, eq=False)
class Gather:
    """One row of `samples` for each channel, in the recorder's own units.

    `start_s` is the first sample's time after the recorded trigger: negative with a pre-trigger.

    >>> Gather(np.zeros((24, 5)), interval_s=0.25, start_s=-0.5).times_s.tolist()
    [-0.5, -0.25, 0.0, 0.25, 0.5]
    """

    samples: Floats
    interval_s: float
    start_s: float = 0.0

    @property
    def times_s(self) -> Floats:
        return self.start_s + self.interval_s * np.arange(self.samples.shape[1])

    @property
    def end_s(self) -> float:
        return self.start_s + self.interval_s * (self.samples.shape[1] - 1)


class Correlated(Gather):
    """A vibrator's record. Time zero is the pilot's, so no trigger has left a pulse there."""
