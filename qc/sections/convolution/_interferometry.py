"""Weak far picks, made again on traces that the other shots have strengthened."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qc._arrays import Floats
from qc.sections._arrivals import Arrivals
from qc.sections.convolution._records import PERIOD, Record, Records
from qc.sections.convolution._supervirtual import Strengthened, supervirtual
from qc.sections.layered import Layers
from qc.seismic import Shot, TravelTimeField
from qc.seismic.picking import cut, pick_first_breaks

_SOUND_LOBE, _SOUND_CYCLE = 4.0, 10.0  # over the noise: the first lobe's height, a cycle's rms
_LEAST_GAIN = 1.2
_OTHER_LOBE = 0.2  # periods
_FOLD_TO_REFINE = 3  # with fewer, one shot's waveform biases a pick as much as the noise did


def strengthened(arrivals: Arrivals, layers: Layers) -> Arrivals:
    """With weak head-wave picks replaced and missing ones added; the rest, and triggers, as given.

    Where there is nothing to work with (picks only, one layer, a lone shot), it is `arrivals`.
    """
    if not layers.crossovers_m or not any(shot.traces for shot in arrivals.shots):
        return arrivals
    records, shots = Records(arrivals), list(arrivals.shots)
    for number in records.in_order():
        stack = supervirtual(records, number, layers.crossovers_m[0])
        shots[number] = repicked(records, number, stack)
    if all(new is old for new, old in zip(shots, arrivals.shots, strict=True)):
        return arrivals
    shot = np.repeat(np.arange(len(shots)), [s.picked.sum() for s in shots])
    return replace(
        arrivals,
        shots=tuple(shots),
        field=TravelTimeField(shots, arrivals.trigger_s),
        shot=shot,
        sources=np.array([s.source for s in shots])[shot],
        receivers=np.vstack([s.receivers[s.picked] for s in shots]),
        time_s=np.concatenate([s.time_s[s.picked] for s in shots]) - arrivals.trigger_s[shot],
        sigma_s=np.concatenate(
            [np.where(s.sigma_s > 0, s.sigma_s, s.doubt_s)[s.picked] for s in shots]
        ),
    )


def repicked(records: Records, number: int, stack: Strengthened) -> Shot:
    """The shot, still on its recorded clock. What a person set or deleted stays so."""
    shot, trigger_s = records.arrivals.shots[number], records.arrivals.trigger_s[number]
    record, helped = records.of(number), stack.gain > _LEAST_GAIN
    helped[list(shot.moved)] = False
    if not helped.any():
        return shot
    picks = pick_first_breaks(stack.gather, shot.receivers, shot.source)
    helped &= np.isfinite(picks.time_s)
    if not helped.any():
        return shot
    new_s, old_s = np.where(helped, picks.time_s, record.expected_s), shot.time_s - trigger_s
    faint = _first_lobe(record, stack, new_s) < _SOUND_LOBE * record.noise
    lobe_s = _OTHER_LOBE * records.period_s
    shift_s = float(np.median((record.expected_s - new_s)[helped]))
    if trigger_s and abs(shift_s) > lobe_s:
        # The correction was measured on the old picks, so it has already made up for their lobe.
        new_s += shift_s
    new_sigma_s = np.hypot(picks.sigma_s, stack.doubt_s)
    # Two picks of one lobe are averaged, but share a trace, so are no surer than the better.
    agree = np.abs(new_s - old_s) < lobe_s
    loud = (
        record.around(np.arange(len(new_s)), new_s, 0, 1).std(axis=1) > _SOUND_CYCLE * record.noise
    )
    stands = agree & (loud | (stack.fold < _FOLD_TO_REFINE))
    weak = helped & (~shot.picked | (faint & ~stands))
    if not weak.any():
        return shot
    share = shot.doubt_s**2 / (shot.doubt_s**2 + new_sigma_s**2)
    time_s = np.where(agree, old_s + share * (new_s - old_s), new_s)
    sigma_s = np.where(agree, np.minimum(shot.doubt_s, new_sigma_s), new_sigma_s)
    return replace(
        shot,
        time_s=np.where(weak, time_s + trigger_s, shot.time_s),
        sigma_s=np.where(weak, sigma_s, shot.sigma_s),
    )


def _first_lobe(record: Record, stack: Strengthened, time_s: Floats) -> Floats:
    """Its height. A pick on a later, louder lobe would look sound by its own signal."""
    return np.ptp(cut(stack.gather.samples, record.index(time_s), 0, PERIOD // 4), axis=1)
