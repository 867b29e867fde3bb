"""A crew that shoots a line, makes the usual mistakes, and does as it is told."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from drivers.formats._seg2_writing import as_seg2
from qc._arrays import distances
from simulators.seismic._ground import LayeredGround
from simulators.seismic._recorder import Mishaps, Recorder


@dataclass(frozen=True)
class _Blow:
    logged_m: float
    mishaps: Mishaps = Mishaps()  # noqa: RUF009 (it is frozen)
    astray_m: float = 0.0
    knocks_off: int | None = None  # the channel whose clip comes off just before it


_PLAN = (
    _Blow(0),
    _Blow(8),
    _Blow(16, Mishaps(trigger_early_s=0.012)),
    _Blow(24),
    _Blow(32, knocks_off=31),
    _Blow(40),
    _Blow(48, astray_m=4.0),
    _Blow(56),
    _Blow(64, Mishaps(trigger_early_s=-0.003)),
    _Blow(72),
    _Blow(80),
    _Blow(88),
    _Blow(94),
)


class Crew:
    """48 geophones, 2 m apart, over three layers with a pocket of loose fill."""

    def __init__(self, seed: int = 1) -> None:
        self._random = np.random.default_rng(seed)
        self._receivers = np.outer(2.0 * np.arange(48), [1, 0, 0])
        self._plan = list(_PLAN)
        self._saved: dict[str, _Blow] = {}
        self._repeated: set[str] = set()
        self._loose: set[int] = set()

    def shoot(
        self, repeat: Collection[str] = (), bad_channels: Collection[int] = ()
    ) -> tuple[str, bytes] | None:
        """The next file's name and bytes, after acting on what it is told. None once it is done."""
        self._loose -= set(bad_channels)
        again = next((f for f in repeat if f in self._saved and f not in self._repeated), None)
        if again is not None:
            self._repeated.add(again)
            blow = _Blow(self._saved[again].logged_m)
        elif self._plan:
            blow = self._plan.pop(0)
        else:
            return None
        self._loose |= {blow.knocks_off} if blow.knocks_off else set()
        number = len(self._saved) + 1
        self._saved[name := f"{number}.dat"] = blow
        return name, self._record(blow, number)

    def _record(self, blow: _Blow, number: int) -> bytes:
        logged = np.array([blow.logged_m, 0.0, 0.0])
        source = logged + np.array([blow.astray_m, 0, 0])
        offset_m = distances(self._receivers, source)
        waves_s = LayeredGround().wave_times_s(offset_m)
        fill_s = 0.003 * np.exp(-(((np.r_[source[0], self._receivers[:, 0]] - 60) / 9) ** 2))
        waves_s[1:] += fill_s[0] + fill_s[1:]
        mishaps = replace(blow.mishaps, dead=tuple(self._loose))
        gather = Recorder().record(waves_s, offset_m, self._random, mishaps)
        return as_seg2(gather, logged, self._receivers, number)
