"""One made-up record, as the network sees it, with the answer that it should give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from qc import Flags, Floats
from qc.seismic.picking import network_input
from simulators.picker_training._chance import Random, log_uniform
from simulators.picker_training._convolutional import convolutional
from simulators.picker_training._modelled import Modelled
from simulators.picker_training._scene import Scene
from simulators.picker_training._spoiling import precursors, recorded, site_noise
from simulators.picker_training._wavelets import wavelet

_MODELLED_SHARE = 0.12
_NO_BLOW_SHARE = 0.02
_LEAST_SNR = 1.0  # over a few neighbours; below it a person would leave the trace unpicked
_LEAST_OWN_SNR = 0.4


@dataclass(frozen=True, eq=False)
class Example:
    """Times are in samples. `first_break` is NaN where the window holds none."""

    traces: Floats
    features: Floats
    first_break: Floats
    period: Floats
    visible: Flags
    downward: Flags  # the first motion


class Examples:
    def __init__(self, seed: int, modelled_shots: int, wavelets: int = 3000) -> None:
        random = np.random.default_rng(seed)
        self._shapes = [wavelet(random) for _ in range(wavelets)]
        self._modelled = [Modelled.of(random) for _ in range(modelled_shots)]

    def draw(self, random: Random, count: int, length: int) -> Example:
        scene = self._scene(random, count, length)
        first_break, rms, downward = scene.first_breaks()
        known = rms > 0
        if known.sum() < 3 or not np.ptp(scene.offset_m) > 0:
            return self.draw(random, count, length)
        rms = np.where(known, rms, rms[known].min())
        far_snr = (
            log_uniform(random, 0.15, 20) if random.random() < 0.7 else log_uniform(random, 10, 500)
        )
        level = float(np.quantile(rms, 0.25)) / far_snr
        noise = level * site_noise(random, self._shapes, scene)
        traces = noise + scene.ground + precursors(random, self._shapes, scene, rms)
        visible = known & _stands_out(scene, first_break, rms, noise)
        if random.random() < _NO_BLOW_SHARE:
            traces, visible, first_break = noise, visible & False, first_break * np.nan
        traces, deaf, flipped = recorded(random, traces, scene, level)

        held = np.ones((count, length), bool)
        if random.random() < 0.55:  # no pre-trigger, or little, and perhaps a late trigger too
            before = random.choice([0, 0, 0, random.uniform(-1, 1)]) * np.median(scene.period)
            held[:, : int(np.clip(scene.blow - before, 0, length // 2))] = False
        if random.random() < 0.15:
            held[:, random.integers(length // 2 + 16, length) :] = False
        held[random.random(count) < random.choice([0, 0, 0.05])] = False
        if random.random() < 0.3:  # the picker pads a spread to a whole number of cells
            held[count - random.integers(1, 8) :] = False
        inside = (first_break >= 0) & (first_break < length - 2)
        at = np.where(inside, first_break, 0).astype(int)
        visible &= inside & ~deaf & held[np.arange(count), at + 1]
        order = slice(None, None, int(random.choice([1, -1])))
        times = np.where(inside, first_break, np.nan)[order], scene.period[order]
        flags = visible[order], (downward ^ flipped)[order]
        features = network_input(traces[order], held[order])
        return Example((traces * held)[order], features, *times, *flags)

    def _scene(self, random: Random, count: int, length: int) -> Scene:
        if self._modelled and random.random() < _MODELLED_SHARE:
            shot = self._modelled[random.integers(len(self._modelled))]
            return shot.scene(random, self._shapes, count, length)
        return convolutional(random, self._shapes, count, length)


def _stands_out(scene: Scene, first_break: Floats, rms: Floats, noise: Floats) -> Flags:
    """Only noise near the arrival's own frequency hides it."""
    period = float(np.median(scene.period))
    band = gaussian_filter1d(noise, period / 12) - gaussian_filter1d(noise, period / 3)
    around = first_break[:, None] + np.linspace(-1, 1.5, 24) * period
    at = np.clip(around, 0, noise.shape[1] - 1).astype(int)
    snr = rms / (1.2 * np.take_along_axis(band, at, 1).std(axis=1) + 1e-30)
    together = np.exp(gaussian_filter1d(np.log(snr + 1e-9), 1.5))
    return (np.maximum(together, snr / 2) > _LEAST_SNR) & (snr > _LEAST_OWN_SNR)
