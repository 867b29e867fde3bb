"""Take each shot's measurements for the timing and position checks, each only once."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from qc._arrays import row_medians
from qc.seismic._memo import Memo
from qc.seismic._shot import Shot, by_point, neighbouring
from qc.seismic.checks import _blows, _cables
from qc.seismic.checks._by_neighbours import as_heard, locate_end_shot, reciprocity_gain
from qc.seismic.checks._locate import Located, Sign, locate
from qc.seismic.checks._position import CONVINCING, needs_more_evidence
from qc.seismic.checks._reciprocity import Reciprocals
from qc.seismic.checks._timing import Timing, Verdict
from qc.seismic.checks.clocks import (
    AirTime,
    Clock,
    Measured,
    NearTimes,
    PairFit,
    Pairs,
    WaveLags,
    waveform_lag,
)

_BLOWS_COMPARED = 3  # earlier blows that each is compared with
_WAVES_COMPARED = 4  # neighbouring shots, likewise: two on each side
_CURVES_POOLED = 3  # neighbouring shots that lend an end shot their time curve
_RECIPROCALS_TRIED = 16  # shots that judge a new position
_FOLDS_TRIED = 12  # shots that say where a cable turns
_AIR_SIGMAS = 3.0  # an end shot's air wave this far out may mean a wrong position


def _may_be_misplaced(place: Located, timing: Timing) -> bool:
    error_s, sigma_s = timing.air_s
    explained = timing.is_off and Clock.AIR in timing.clocks
    if abs(error_s) > _AIR_SIGMAS * sigma_s and not explained:
        return True
    return place.beyond_the_end and timing.verdict is not Verdict.SOUND


class Measuring:
    def __init__(self, once: Memo) -> None:
        self._once, self._reciprocals = once, Reciprocals()

    def locations(self, shots: Sequence[Shot], partial: Collection[Shot]) -> dict[Shot, Located]:
        """A `partial` record has too few true picks to tell its place.

        Picks that other shots have revised lean towards the logged position, so they are not used.
        """
        located = {
            s: Located(s.source) if s in partial else self._once(locate, s.alone) for s in shots
        }
        steady = [
            shot.alone for shot in shots if shot.alone.curve and located[shot].gain < CONVINCING
        ]
        alone = [s for s, p in located.items() if needs_more_evidence(s, p)]
        for shot, others in zip(
            alone, neighbouring(alone, steady, _RECIPROCALS_TRIED), strict=True
        ):
            gain = self._once(reciprocity_gain, shot.alone, located[shot], tuple(others))
            gains = {**located[shot].gains, Sign.RECIPROCITY: gain}
            located[shot] = replace(located[shot], gains=gains)
        return located

    def end_shots(
        self, located: Mapping[Shot, Located], timings: Mapping[Shot, Timing]
    ) -> dict[Shot, Located]:
        """Those whose clocks are better explained by another position."""
        sound = [s for s, timing in timings.items() if timing.verdict is Verdict.SOUND and s.curve]
        odd = [
            shot
            for shot, timing in timings.items()
            if shot.curve and not timing.shared and _may_be_misplaced(located[shot], timing)
        ]
        moved = {}
        heard = [as_heard(shot, timings[shot].air_s[0]) for shot in odd]
        for shot, others in zip(odd, neighbouring(heard, sound, _CURVES_POOLED), strict=True):
            # Rounded, or each new shot would have all of them worked out again.
            air_s = [round(s, 4) if math.isfinite(s) else math.nan for s in timings[shot].air_s]
            if others and (place := self._once(locate_end_shot, shot.alone, tuple(others), *air_s)):
                moved[shot] = place
        return {shot: place for shot, place in moved.items() if place.gain >= CONVINCING}

    def cable_faults(
        self, located: Mapping[Shot, Located], partial: Collection[Shot]
    ) -> dict[Shot, _cables.CableFault]:
        """A fault needs two shot points, or the amplitudes too. It then holds for the records
        before and after, unless they show that it does not."""
        shots = list(located)
        shown = {
            s: self._once(_cables.cable_fault, s.alone, self._once(locate, s.alone))
            for s in shots
            if s not in partial
        }
        points = Counter(fault for fault, _ in {(fault, s.point) for s, fault in shown.items()})
        faults = {
            shot: fault
            for shot, fault in shown.items()
            if fault is not None
            if points[fault] > 1
            or (
                not _cables.turns_the_spread(fault, shot)
                and self._once(_cables.amplitudes_agree, shot, fault)
            )
        }
        for order in (shots, shots[::-1]) if faults else ():
            for before, shot in pairwise(order):
                same = before in faults and shot not in faults and before.spread == shot.spread
                if same and self._once(_cables.allows, shot.alone, faults[before]):
                    faults[shot] = faults[before]
        folded = [shot for shot, fault in faults.items() if isinstance(fault, _cables.Fold)]
        for end in {(shot.spread, faults[shot].first == 1) for shot in folded}:
            group = [shot for shot in folded if (shot.spread, faults[shot].first == 1) == end]
            alone = tuple(shot.alone for shot in group[:_FOLDS_TRIED])
            faults |= dict.fromkeys(group, self._once(_cables.best_fold, faults[group[0]], alone))
        return {shot: faults[shot] for shot in shots if shot in faults}

    def for_timing(self, shots: list[Shot]) -> Measured:
        index, points = {shot: i for i, shot in enumerate(shots)}, by_point(shots)
        blows = [
            (index[shot], index[earlier], lag_s)
            for takes in points
            for k, shot in enumerate(takes)
            for earlier in takes[max(0, k - _BLOWS_COMPARED) : k]
            if (lag_s := self._once(_blows.blow_lag_s, shot.alone, earlier.alone)) is not None
        ]
        times_s, sigmas_s, steps_s = self._reciprocals.among(shots)
        for takes in (takes for takes in points if len(takes) > 1):
            rows = [index[shot] for shot in takes]
            times_s[np.ix_(rows, rows)] = np.nan
        return Measured(
            shots,
            PairFit.of(Pairs.reciprocal(times_s, sigmas_s)),
            row_medians(steps_s.T),
            PairFit.of(Pairs.of_blows(blows, len(shots))),
            [self._once(NearTimes.of, shot) for shot in shots],
            [self._once(AirTime.of, shot) for shot in shots],
            self._wave_lags(points, index),
        )

    def _wave_lags(self, points: list[list[Shot]], index: dict[Shot, int]) -> WaveLags:
        clearest = [min(takes, key=lambda shot: shot.unpicked_share) for takes in points]
        clearest, shots = [shot for shot in clearest if shot.traces and shot.curve], list(index)
        others = np.zeros((len(shots), _WAVES_COMPARED), int)
        lags = np.full((len(shots), _WAVES_COMPARED, 2), np.nan)
        for row, nearest in enumerate(neighbouring(shots, clearest, _WAVES_COMPARED)):
            for column, other in enumerate(nearest):
                others[row, column] = index[other]
                lags[row, column] = self._once(waveform_lag, shots[row], other)
        return WaveLags(others, lags[..., 0], lags[..., 1])
