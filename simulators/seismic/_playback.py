"""Records that exist already, struck again with mishaps on top."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from drivers.formats import Record
from qc import Floats
from qc.seismic import Gather
from simulators.seismic._mishaps import Mishaps
from simulators.seismic._recorder import Recorder

_SAME_M = 0.01
_RECORDER = Recorder()


class Playback:
    """Stands in for a `Line`, but can be struck only where a record was shot.

    Given `channels`, it keeps that many geophones, evenly spread along the line.
    """

    def __init__(self, records: Sequence[Record], channels: int = 0, seed: int = 0) -> None:
        spread = records[0].receivers
        self._shots: dict[float, Gather] = {}
        for record in records:
            if spread is None or record.source is None or record.receivers is None:
                raise ValueError("a record has no positions")
            if not np.array_equal(record.receivers, spread):
                raise ValueError("the records do not all have the same geophones")
            if np.ptp(np.append(spread[:, 1], record.source[1])) > _SAME_M:
                raise ValueError("the records' line does not run along x")
            self._shots[float(record.source[0])] = record.gather
        assert spread is not None
        if len(spread) < channels:
            raise ValueError(f"the records have {len(spread)} channels, and it needs {channels}")
        every = (len(spread) - 1) // (channels - 1) if channels > 1 else 1
        self._kept = slice(0, every * channels or None, every)
        self.receivers: Floats = spread[self._kept]
        self._random = np.random.default_rng(seed)

    @property
    def sources_m(self) -> list[float]:
        return sorted(self._shots)

    def blow(self, source_x_m: float, mishaps: Mishaps | None = None) -> Gather:
        mishaps = mishaps or Mishaps()
        true_m = source_x_m + mishaps.astray_m
        nearest_m = min(self._shots, key=lambda x_m: abs(x_m - true_m))
        if abs(nearest_m - true_m) > _SAME_M:
            known = ", ".join(f"{x_m:g}" for x_m in self.sources_m)
            raise ValueError(f"no record was shot at {true_m:g} m, only at {known} m")
        gather = self._shots[nearest_m]
        gather = replace(gather, samples=gather.samples[self._kept])
        return _RECORDER.record_again(gather, self._random, mishaps)
