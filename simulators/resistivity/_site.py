"""A cable of stakes on simulated ground, with whatever is wrong with it."""

from __future__ import annotations

import cmath
import math

import numpy as np

from qc import Floats, Ints
from simulators.resistivity._faults import Faults
from simulators.resistivity._ground import CLAY_LENS, Complexes, Ground
from simulators.resistivity._potentials import pole_pole_ohm
from simulators.resistivity._stakes import Response

_CONTACT_SPREAD = 0.25  # of the logarithm, from stake to stake
_HIGH_CONTACT_OHM = 40e3
_LOOSE_ERROR = (0.15, 0.6)
_OUTLIER_FACTOR = (1.6, 4.0)
_IP_OUTLIER_RAD = (0.03, 0.1)
_PHASE_NOISE = 0.05  # radians for each unit of relative noise
_QUIET_V = 2e-6
_FLOATING_V = 0.05  # what an input picks up with no stake on it
_POLARISED_V = 0.5
_CHARGE_KEPT = 0.05  # by a stake, from one injection to the next
_DRIFT_READINGS = 100  # over which a drift sets in
_PULSE_S, _WINDOWS_S = 2.0, np.geomspace(0.04, 1.6, 10)
_PICKED_UP = (0.02, 0.08)  # V/V, by the last window of a bad decay


class Site:
    """Row i of `positions` is take-out i + 1. `noise` is the relative scatter of a sound reading.

    `remotes` are take-outs wired to far-away stakes; they need no row in `positions`. Electrode 0
    is a remote too, on a wire of its own.
    """

    def __init__(
        self,
        positions: Floats,
        ground: Ground = CLAY_LENS,
        seed: int = 0,
        noise: float = 0.005,
        *,
        remotes: tuple[int, ...] = (),
        faults: Faults | None = None,
    ) -> None:
        self.positions, self.ground, self.noise = np.array(positions, float), ground, noise
        self.remotes, self.faults = remotes, faults or Faults()
        self.count = max((len(positions), *remotes))
        if (highest := max(self.faults.electrodes(), default=0)) > self.count:
            raise ValueError(f"a fault needs electrode {highest}, but there are only {self.count}")
        self._random = np.random.default_rng(seed)
        stakes = self._random.normal(size=(2, self.count + 1))
        self._contact_ohm = ground.contact_ohm * np.exp(_CONTACT_SPREAD * stakes[0])
        self._self_potential_v = ground.self_potential_v * stakes[1]
        self._charge, self._injection = np.zeros(self.count + 1), (0, 0)
        self._drift = 0.0
        self._solved: dict[object, Complexes] = {}
        self._pole_pole({})  # now, so that the first reading is as quick as the rest
        self._pole_pole(self.faults.misplaced)

    def true_ohm(self, abmn: Ints) -> Floats:
        """With no noise and no faults."""
        ohm = _transfer(self._pole_pole({}), *np.reshape(abmn, (-1, 4)).T)
        return np.copysign(np.abs(ohm), ohm.real)

    def mend(self, electrode: int) -> None:
        self.faults.mend(electrode)

    def loop_ohm(self, a: int, b: int) -> float:
        return self._stake_ohm(a) + self._stake_ohm(b)

    def respond(self, abmn: tuple[int, int, int, int]) -> Response:
        a, b, m, n = abmn
        faults, loop_ohm = self.faults, self.loop_ohm(a, b)
        ohm = complex(_transfer(self._pole_pole(faults.misplaced), *map(self._stake_of, abmn)))
        sign = math.copysign(1, ohm.real)
        if math.isfinite(loop_ohm):
            self._inject(a, b)
        held = faults.polarisation * float(self._charge[m] - self._charge[n])
        gain = self._gain(abmn) * (1 + held * self._random.uniform(0.6, 1))
        noise_v = math.hypot(_QUIET_V, faults.hum)
        if math.isinf(self.loop_ohm(m, n)):
            gain, noise_v = self._random.normal(0, 3), math.hypot(noise_v, _FLOATING_V)
        at_rest_v = float(self._self_potential_v[m] - self._self_potential_v[n])
        phase_rad = cmath.phase(sign * ohm) + self._phase_error_rad()
        at_rest_v += _POLARISED_V * held
        if faults.dropouts and self._random.random() < faults.dropouts:
            gain = math.nan
        decay = self._decay(phase_rad)
        return Response(sign * abs(ohm) * gain, loop_ohm, at_rest_v, phase_rad, noise_v, decay)

    def _stake_ohm(self, take_out: int) -> float:
        if not 0 <= take_out <= self.count:
            raise ValueError(f"there is no take-out {take_out}: the cable has {self.count}")
        if take_out in self.faults.open or take_out in self.faults.unplugged:
            return math.inf
        ohm = float(self._contact_ohm[take_out])
        if take_out in self.faults.contact:
            return ohm * max(_HIGH_CONTACT_OHM / self.ground.contact_ohm, 40)
        return ohm

    def _stake_of(self, take_out: int) -> int:
        """The stake that a take-out is really clipped to."""
        if take_out in self.faults.swapped and take_out < self.count:
            take_out += 1
        elif take_out - 1 in self.faults.swapped:
            take_out -= 1
        if self.faults.turned and take_out in (line := self._on_the_line()):
            return line[-1 - line.index(take_out)]
        return take_out

    def _on_the_line(self) -> list[int]:
        return [e for e in range(1, len(self.positions) + 1) if e not in self.remotes]

    def _pole_pole(self, misplaced: dict[int, float]) -> Complexes:
        """By take-out. The rows of remotes are zero."""
        key = (self.ground, self.remotes, *sorted(misplaced.items()))
        if key not in self._solved:
            line = self._on_the_line()
            points = self.positions[np.array(line, int) - 1]
            if len(line) < 2 or not np.isfinite(points).all():
                raise ValueError("a site needs at least two stakes, and a position for each")
            onward = np.diff(points, axis=0)[[*range(len(line) - 1), -1]]
            points += onward * [[misplaced.get(e, 0.0)] for e in line]
            ohm = np.zeros((self.count + 1, self.count + 1), complex)
            ohm[np.ix_(line, line)] = pole_pole_ohm(self.ground, tuple(map(tuple, points.tolist())))
            self._solved[key] = ohm
        return self._solved[key]

    def _inject(self, a: int, b: int) -> None:
        if (a, b) != self._injection:
            self._charge *= _CHARGE_KEPT
            self._charge[list(self._injection)] = 1, -1
            self._charge[0], self._injection = 0, (a, b)

    def _gain(self, abmn: tuple[int, ...]) -> float:
        faults, random = self.faults, self._random
        step = max(abs(faults.drift), abs(self._drift)) / _DRIFT_READINGS
        self._drift += max(-step, min(step, faults.drift - self._drift))
        gain = (1 + self._drift) * (1 + random.normal(0, math.hypot(self.noise, faults.noise)))
        for _ in faults.loose.intersection(abmn):
            gain *= 1 + self._either_sign() * random.uniform(*_LOOSE_ERROR)
        if random.random() < faults.outliers:
            gain *= random.uniform(*_OUTLIER_FACTOR) ** self._either_sign()
        return -gain if random.random() < faults.negative else gain

    def _phase_error_rad(self) -> float:
        error_rad = self._random.normal(0, _PHASE_NOISE * math.hypot(self.noise, self.faults.noise))
        if self._random.random() < self.faults.ip_outliers:
            error_rad += self._either_sign() * self._random.uniform(*_IP_OUTLIER_RAD)
        return error_rad

    def _decay(self, phase_rad: float) -> tuple[float, ...]:
        """After one pulse, on ground that has this phase at every frequency."""
        power, after = -2 * phase_rad / math.pi, _WINDOWS_S / _PULSE_S
        decay = (1 + after) ** power - after**power
        if self.faults.bad_decays and self._random.random() < self.faults.bad_decays:
            decay += self._either_sign() * self._random.uniform(*_PICKED_UP) * after / after[-1]
        return tuple(decay.tolist())

    def _either_sign(self) -> int:
        return 1 if self._random.random() < 0.5 else -1


def _transfer(ohm: Complexes, *abmn: Ints | int) -> Complexes:
    a, b, m, n = abmn
    return ohm[a, m] - ohm[a, n] - ohm[b, m] + ohm[b, n]
