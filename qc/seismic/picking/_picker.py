"""The first breaks of one gather: two pickers offer paths, and the likeliest is taken."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qc._arrays import Flags, Floats
from qc.seismic._gather import Gather
from qc.seismic._health import Health, examine
from qc.seismic.picking._air_wave import air_wave_times_s
from qc.seismic.picking._align import noise_before
from qc.seismic.picking._blow import loudness
from qc.seismic.picking._candidates import WEIGHING, Candidates
from qc.seismic.picking._early_waves import EarlyWaves
from qc.seismic.picking._learned import Belief
from qc.seismic.picking._record_ends import already_moving, past_end
from qc.seismic.picking._rules import RulePicks, pick_by_rules
from qc.seismic.picking._search import USUAL_PERIOD_S
from qc.seismic.picking._windows import cut

_NOMINAL_STEP_M = 4.0  # sizes the search window where positions are unknown
_COARSEST_S = 0.01  # slower sampling cannot show a hammer's first break
_PLAIN_SNR = 15.0  # an arrival this clear is picked however slow it is
_SHORTEST_LOBE_PERIODS = 0.4  # of a break must lie inside the record
_SAME_LOBE_PERIODS = 0.5  # between the rules' pick and the chosen one
_POLARITY_SNR = 2.0  # below it, noise can pass for a mirrored wave
_SMALL_SPREAD, _MOSTLY_SEEN = 48, 0.9  # channels; and a share of them
_FEWEST_BREAKS = 3  # on a path; noise alone can pass for one or two


@dataclass(frozen=True, eq=False)
class PickFree:
    """What each trace shows of the shot's time and place, whatever was picked on it."""

    air_s: Floats  # when the sound of the blow arrives; NaN where it does not show
    loudness: Floats  # NaN on a dead channel
    waves: EarlyWaves


@dataclass(frozen=True, eq=False)
class Picks:
    """One value for each channel. Times are seconds after the recorded trigger; NaN is no pick."""

    time_s: Floats
    sigma_s: Floats
    period_s: float
    health: Health
    signal: Floats  # rms of the first cycle
    noise: Floats  # rms before it
    polarity: Floats  # 1 like the neighbours, -1 reversed, 0 where that cannot be told
    past_end: Flags  # the arrival would come after the last sample
    before_start: Flags  # the ground is already moving at the first sample
    candidates: Candidates | None = None  # None, as is the next, if nothing could be picked
    pick_free: PickFree | None = None

    @property
    def expected(self) -> Flags:
        """The channels on which the record could have shown an arrival."""
        return ~(self.health.dead | self.past_end | self.before_start)


def pick_first_breaks(
    gather: Gather, receivers: Floats | None = None, source: Floats | None = None
) -> Picks:
    """Pick the onset of the first arrival on every trace that shows one.

    Positions (x, y, z in metres) say which traces are neighbours and which way time should
    grow. Neither they nor the trigger set a time, so a mistimed shot is picked where it is.
    """
    health, clean = examine(gather)
    count, live = len(gather.samples), ~health.dead
    if not live.any() or gather.interval_s > _COARSEST_S:
        time_s, sigma_s, signal, noise = np.full((4, count), np.nan)
        flags = np.zeros((2, count), bool)
        return Picks(
            time_s, sigma_s, USUAL_PERIOD_S, health, signal, noise, np.zeros(count), *flags
        )
    if receivers is None:
        receivers, source = np.outer(np.arange(count), [_NOMINAL_STEP_M, 0, 0]), None
    clean = replace(clean, samples=clean.samples[live])
    loud = loudness(clean)
    rules = pick_by_rules(clean, receivers[live], source, loud, live, WEIGHING.onset)
    section, search, period_s = rules.section, rules.search, rules.period_s
    belief = Belief.of(clean, rules.flipped, search.origin_s, _last_break_s(rules), period_s)
    candidates = Candidates.of(np.flatnonzero(live), rules, belief, WEIGHING)

    best_s = candidates.time_s[candidates.best(), np.arange(live.sum())]
    at = (best_s - section.start_s) / section.interval_s
    signal = cut(section.smooth, at, 0, round(section.period)).std(axis=1)
    noise = np.maximum(noise_before(section, at), section.noise / 2)
    moving = already_moving(clean, period_s)
    candidates = _where_recorded(candidates, rules, clean, moving, signal > _PLAIN_SNR * noise)
    time_s, sigma_s = candidates.along(candidates.best(), count)

    def on_channels(values: Floats | Flags, elsewhere: float = np.nan) -> Floats:
        every = np.full(count, elsewhere)
        every[live] = values
        return every

    # The rules compare a trace with its neighbours where they picked it, and only there.
    same_lobe = np.abs(time_s[live] - rules.time_s) < _SAME_LOBE_PERIODS * period_s
    air_s = air_wave_times_s(clean, search.offset_m, search.spread, search.blow_s)
    return Picks(
        time_s,
        sigma_s,
        period_s,
        health,
        on_channels(signal),
        on_channels(noise),
        on_channels(rules.polarity * same_lobe * (signal > _POLARITY_SNR * noise), 0.0),
        on_channels(past_end(time_s[live], search.spread, gather.end_s, period_s), 0.0) > 0,
        on_channels(moving, 0.0) > 0,
        candidates,
        PickFree(on_channels(air_s), on_channels(loud), EarlyWaves.of(section, live)),
    )


def _last_break_s(rules: RulePicks) -> float:
    """On a large spread the network's time counts. If the rules see an arrival throughout, it
    need not look far behind that."""
    search = rules.search
    if len(rules.seen) <= _SMALL_SPREAD or rules.seen.mean() <= _MOSTLY_SEEN:
        return search.last_break_s
    return min(search.last_break_s, search.no_later_than(rules.time_s) + rules.period_s)


def _where_recorded(
    candidates: Candidates, rules: RulePicks, gather: Gather, moving: Flags, plain: Flags
) -> Candidates:
    """Without the breaks that the record does not hold, and those that are likely ground roll."""
    time_s, section = candidates.time_s, rules.section
    end_s = section.start_s + section.wide.shape[1] * section.interval_s
    inside = time_s > gather.start_s - section.interval_s
    inside &= time_s < end_s - _SHORTEST_LOBE_PERIODS * rules.period_s
    # Ground slower than sound exists, but so does a faint blow of which only ground roll shows.
    timely = (time_s < rules.search.latest_s) | plain
    shown = candidates.shown & inside & timely & ~moving
    shown &= shown.sum(axis=1, keepdims=True) >= min(_FEWEST_BREAKS, len(moving) / 2)
    return replace(candidates, time_s=np.maximum(time_s, gather.start_s), shown=shown)
