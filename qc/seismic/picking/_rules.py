"""The first picker, by rules: track the arrival, align it, find its first lobe, then the onset."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qc._arrays import Flags, Floats
from qc.seismic._gather import Gather
from qc.seismic.picking import _align
from qc.seismic.picking._onset import OnsetRule, onsets
from qc.seismic.picking._search import Search, find_arrival
from qc.seismic.picking._section import BESIDE_SOURCE_STEPS, Section, Spread
from qc.seismic.picking._windows import cut

# Windows, in periods before and after the arrival.
_FIRST_CYCLE = (-0.25, 1.0)
_FIRST_LOBE = (-0.25, 0.58)
_WHOLE_WAVELET = (-0.6, 1.5)  # long enough to tell a mirrored wave from a shifted one

_UPRIGHT_LAG_PERIODS = 0.7  # past the half period at which a shift passes for a mirror image
_MIRRORED_LAG_PERIODS = 0.2  # an ordinary geophone's static
_SAME_WAVE = 0.7  # correlation with the neighbours' stack
_CLEARLY_BETTER = 0.03  # correlation, between the upright and the mirrored match

# Signal over noise, as rms.
_LEAST_BLOW_SNR, _FEWEST_TRACES = 3.0, 3  # steady noise reaches this on fewer traces
_LEAST_STACK_SNR = 1.6  # of a trace stacked with its neighbours
_LEAST_NEIGHBOURS_SNR = 1.5  # their geometric mean
_LEAST_OWN_SNR = 2.0  # below it, a trace must at least resemble its neighbours
_SOME_LIKENESS = 0.5  # correlation


@dataclass(frozen=True, eq=False)
class RulePicks:
    """For the live traces. Each has a time, even where it is not `seen`."""

    search: Search
    section: Section  # with reversed traces turned upright
    onset: Floats  # in its samples
    sigma_s: Floats
    seen: Flags
    sign: float  # of the first motion
    polarity: Floats  # 1 like the neighbours, -1 reversed, 0 where that cannot be told
    flipped: Flags

    @property
    def time_s(self) -> Floats:
        return self.section.time_s(self.onset)

    @property
    def period_s(self) -> float:
        return self.section.period * self.section.interval_s

    def onsets_near(self, time_s: Floats, sign: float, rule: OnsetRule) -> Floats:
        """Where the rules read the onset of a lobe that the other picker has chosen."""
        section, spread = self.section, self.search.spread
        times = (time_s - section.start_s) / section.interval_s
        times = _align.aligned(section, spread, times, _FIRST_LOBE)
        return section.time_s(onsets(section, spread, times, sign, rule).time)


def pick_by_rules(
    gather: Gather,
    receivers: Floats,
    source: Floats | None,
    loud: Floats,
    live: Flags,
    onset: OnsetRule,
) -> RulePicks:
    """The others hold only the channels that `live` marks."""
    search, track = find_arrival(gather, receivers, source, loud)
    spread = search.spread
    section, times, polarity = _turned_upright(track.section, spread, track.path)
    flipped = polarity < 0
    for _ in range(2):
        times = _align.aligned(section, spread, times, _FIRST_CYCLE)
    cable = _align.mirrored_cable(section, spread, times, np.flatnonzero(live), len(live))
    if cable.any():
        section = replace(track.section, wide=np.where(cable[:, None], -1, 1) * track.section.wide)
        section, times, alike = _turned_upright(section, spread, track.path)
        polarity, flipped = np.where(cable, np.where(alike < 0, 1, -1), alike), cable ^ (alike < 0)
        times = _align.aligned(section, spread, times, _FIRST_CYCLE)
    sign = _align.polarity(section, spread, times)
    for _ in range(2):
        times = _align.first_lobe(section, spread, times, sign)
        times = _align.aligned(section, spread, times, _FIRST_LOBE)
    found = onsets(section, spread, times, sign, onset)
    seen = found.abrupt | _shows_an_arrival(section, spread, times, found.stack_snr)
    sigma_s = found.sigma * section.interval_s
    return RulePicks(search, section, found.time, sigma_s, seen, sign, polarity, flipped)


def _turned_upright(
    section: Section, spread: Spread, times: Floats
) -> tuple[Section, Floats, Floats]:
    """Flip the traces that mirror their neighbours better than they match them at any lag."""
    times = _align.aligned(section, spread, times, _FIRST_CYCLE)
    expected = _align.guide(times, spread, section.period)
    reach = round(_UPRIGHT_LAG_PERIODS * section.period)
    close = max(1, round(_MIRRORED_LAG_PERIODS * section.period))
    alike = _align.correlations(section, spread, expected, _WHOLE_WAVELET, reach)
    upright, mirrored = alike.max(axis=1), -alike[:, reach - close : reach + close + 1].min(axis=1)
    judged = spread.offset > BESIDE_SOURCE_STEPS
    flipped = judged & (mirrored > _SAME_WAVE) & (mirrored > upright + _CLEARLY_BETTER)
    as_others = judged & (upright > _SAME_WAVE) & (upright > mirrored + _CLEARLY_BETTER)
    if flipped.any():
        section = replace(section, wide=np.where(flipped[:, None], -section.wide, section.wide))
    return section, np.where(flipped, expected, times), np.where(flipped, -1.0, as_others)


def _shows_an_arrival(section: Section, spread: Spread, times: Floats, stack_snr: Floats) -> Flags:
    """Neighbours may sharpen a trace's pick, but must not lend one to a trace that is all noise."""
    after = cut(section.smooth, times, 0, round(_WHOLE_WAVELET[1] * section.period)).std(axis=1)
    snr = after / np.maximum(_align.noise_before(section, times), section.noise)
    if np.sort(snr)[-min(_FEWEST_TRACES, len(snr))] < _LEAST_BLOW_SNR:
        return np.zeros(len(snr), bool)
    near = spread.neighbours()
    around = np.exp(near @ np.log(snr + 1e-9) / near.sum(axis=1))
    span = _FIRST_CYCLE[0], _WHOLE_WAVELET[1]
    alike = _align.correlations(section, spread, times, span, 1).max(axis=1)
    own = (snr > _LEAST_OWN_SNR) | (alike > _SOME_LIKENESS)
    return (stack_snr > _LEAST_STACK_SNR) & (around > _LEAST_NEIGHBOURS_SNR) & own
