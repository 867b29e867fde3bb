"""Try the likely sources and periods, and keep the track that is most plainly the first arrival."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qc._arrays import Floats, distances
from qc._layout import step
from qc.seismic._gather import SOUND_M_S, Gather
from qc.seismic.picking._blow import blow_time_s
from qc.seismic.picking._section import Section, Spread, with_quiet_lead
from qc.seismic.picking._track import Track, period_s, track

USUAL_PERIOD_S = 0.017  # a hammer on soil: 60 Hz
_SHORT_PERIOD_S = 0.006  # on rock or pavement
_PERIODS_S = (0.002, 0.08)  # 500 to 12 Hz
_SAME_PERIOD = 0.04  # a smaller relative change moves no pick
_TRIAL_TRACES = 24  # the nearest: short waves do not carry further
_SLOWEST_M_S = 200.0  # from the plate to a geophone beside it
_BESIDE_PLATE_STEPS = 1.5  # a geophone this near tells when the blow fell
_BEHIND_SOUND_S = 0.025  # what a few metres of soil slower than sound can add
_TRACKED_SOUND_M_S = (310.0, 365.0)  # as a track can measure it
_LEAD_S, _QUIET_LEAD_S = 0.06, 0.04  # searched before the blow; of which this must be there
_SOIL_M_S, _ROCK_M_S, _SOIL_DELAY_S = 400.0, 1000.0, 0.06  # the slowest likely time curve
_TAIL_S = 0.1  # searched behind that curve
_TAIL_PERIODS = 4.0  # and behind a track that is only to be refined
_WET_SOIL_M_S = 1500.0  # most first breaks are no later than this would give
_DETOUR_STEPS = 0.8  # the loudest geophone is then not the nearest to the logged source
# A short wave overtakes the usual track if it is this many periods ahead, with this log
# amplitude ratio, on this share of the traces.
_AHEAD_PERIODS, _AHEAD_RISE, _AHEAD_SHARE = 0.6, 1.2, 0.3


@dataclass(frozen=True, eq=False)
class Search:
    """Behind `latest_s` the sound has long passed, and what arrives is usually ground roll."""

    gather: Gather
    offset_m: Floats
    spread: Spread
    blow_s: float
    origin_s: float
    last_s: float
    latest_s: Floats

    @staticmethod
    def of(gather: Gather, receivers: Floats, source: Floats, blow_s: float) -> Search:
        spread, offset_m = Spread.of(receivers, source), distances(receivers, source)
        nearest_m, furthest_m = float(offset_m.min()), float(offset_m.max())
        origin_s = min(blow_s, 0.0)
        if spread.offset.min() <= _BESIDE_PLATE_STEPS:
            origin_s = max(origin_s, blow_s - nearest_m / _SLOWEST_M_S)
        slowest_s = min(furthest_m / _SOIL_M_S, _SOIL_DELAY_S + furthest_m / _ROCK_M_S)
        last_s = blow_s + _TAIL_S + slowest_s
        latest_s = blow_s + _BEHIND_SOUND_S + offset_m / SOUND_M_S
        return Search(gather, offset_m, spread, blow_s, origin_s, last_s, latest_s)

    @property
    def last_break_s(self) -> float:
        return self.last_s - _TAIL_S + _SOIL_DELAY_S

    def no_later_than(self, time_s: Floats) -> float:
        """A track that errs is mostly late. One that noise has captured may be early, though."""
        fastest_s = self.blow_s + _BEHIND_SOUND_S + float(self.offset_m.max()) / _WET_SOIL_M_S
        return max(float(time_s.max()), fastest_s)

    def track(self, period: float, last_s: float = np.inf) -> Track:
        section = Section.of(self.gather, self.origin_s - _LEAD_S, min(last_s, self.last_s), period)
        return track(section, self.spread, self.origin_s, self.latest_s)

    def tuned(self, found: Track) -> Track:
        """Tracked again, at the period of what was found."""
        for _ in range(2):
            section = found.section
            period = float(np.clip(period_s(section, self.spread, found.path), *_PERIODS_S))
            if abs(period / (section.period * section.interval_s) - 1) < _SAME_PERIOD:
                break
            found = self.track(period, self.no_later_than(found.time_s) + _TAIL_PERIODS * period)
        return found

    def is_overtaken(self, usual_s: Floats) -> bool:
        """Whether a short wave clearly comes first on much of the spread, and is not the sound."""
        sharp = self.track(_SHORT_PERIOD_S, float(usual_s.max()) + USUAL_PERIOD_S)
        ahead = sharp.time_s < usual_s - _AHEAD_PERIODS * USUAL_PERIOD_S
        ahead &= sharp.rise > _AHEAD_RISE
        if ahead.mean() < _AHEAD_SHARE or ahead.sum() < 3:
            return False
        offset_m, time_s = self.offset_m[ahead], sharp.time_s[ahead]
        outer = offset_m >= np.median(offset_m)
        slowness = np.ptp(time_s[outer]) / (np.ptp(offset_m[outer]) + 1e-9)
        return not 1 / _TRACKED_SOUND_M_S[1] < slowness < 1 / _TRACKED_SOUND_M_S[0]


def find_arrival(
    gather: Gather, receivers: Floats, source: Floats | None, loud: Floats
) -> tuple[Search, Track]:
    blow_s, apex = blow_time_s(gather, loud), receivers[np.argmax(loud)]
    sources = [apex] if source is None else [source]
    if source is not None:
        detour_m = distances(apex, source) - distances(receivers, source).min()
        if detour_m > _DETOUR_STEPS * step(receivers):  # the logged position may be wrong
            sources.append(apex)
    gather = with_quiet_lead(gather, blow_s - _QUIET_LEAD_S)
    searches = [Search.of(gather, receivers, candidate, blow_s) for candidate in sources]
    tracks = [search.track(USUAL_PERIOD_S) for search in searches]
    best = int(np.argmax([found.fit - doubt for doubt, found in enumerate(tracks)]))
    search, usual = searches[best], tracks[best]
    near = np.sort(np.argsort(search.offset_m)[:_TRIAL_TRACES])
    trial = Search.of(
        replace(gather, samples=gather.samples[near]), receivers[near], sources[best], blow_s
    )
    if trial.is_overtaken(usual.time_s[near]):
        usual = search.track(_SHORT_PERIOD_S)
    return search, search.tuned(usual)
