"""Which layer each pick came through."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from qc._arrays import Floats, Ints
from qc.sections._arrivals import Arrivals
from qc.sections._section import Plot, Series, UnsupportedError
from qc.sections.layered._delays import Delays, System
from qc.sections.layered._nodes import Nodes

MOST_LAYERS = 4
LEAST_CONTRAST = 1.03
ALONG = "Distance along the line (m)"
_FAINT_CONTRAST = 1.2  # less than this is as likely a change along one layer
_CLEAR_CONTRAST = 1.4
_WORTH = {2: 0.2, 3: 0.12, 4: 0.7}  # the fall in log variance for which a layer is added
_LEAST_GAIN = 8.0  # with the price of its three terms, chance gives it once in a thousand
_LEAST_CHANGE = 0.6  # of the picks' sigma, by which another layer must change the times
_MOST_SIGMA_S = 0.0004  # files often state far more, to suit an inversion
_LEAST_PICKS = 3
_SEARCH_PICKS, _SEARCH_NODES = 3000, 64
_MOST_DRAWN = 4000


@dataclass(frozen=True, eq=False)
class Layers:
    layer: Ints  # of each pick; 0 is the direct wave
    crossovers_m: tuple[float, ...]  # typical ones
    plot: Plot

    @property
    def count(self) -> int:
        return len(self.crossovers_m) + 1


@dataclass(frozen=True, eq=False)
class _Trial:
    layer: Ints
    delays: Delays
    cost: float


def assign_layers(
    arrivals: Arrivals, count: int | None = None, crossovers_m: tuple[float, ...] = ()
) -> Layers:
    """Given crossovers hold for every shot. Otherwise each pick goes to the wave that is first."""
    if len(np.unique(arrivals.offset_m.round(2))) < _LEAST_PICKS:
        raise UnsupportedError("It needs picks at three offsets or more. Shoot into a full spread.")
    if crossovers_m:
        crossovers_m = tuple(sorted(crossovers_m))
        layer = _by_offset(arrivals, crossovers_m)
        for number, ends_m in enumerate(pairwise((0, *crossovers_m, np.inf))):
            if not (arrivals.offset_m[layer == number] > 0).any():
                where = "beyond {:g} m" if np.isinf(ends_m[1]) else "between {:g} and {:g} m"
                raise UnsupportedError(
                    f"Layer {number + 1} has no pick {where.format(*ends_m)} of offset. "
                    "Move the crossovers, or leave them automatic."
                )
    else:
        layer = _automatic(arrivals, count)
        crossovers_m = _typical_m(arrivals.offset_m, layer)
    return Layers(layer, crossovers_m, _plot(arrivals, layer, crossovers_m))


def _automatic(arrivals: Arrivals, count: int | None) -> Ints:
    some = _thinned(arrivals)
    system = System(some, Nodes.of(some, _SEARCH_NODES))
    direct = np.zeros(len(some.shot), int)
    delays = system.fit(direct, 1)
    best = last = _Trial(direct, delays, system.cost(delays))
    for number in range(2, (count or MOST_LAYERS) + 1):
        trial = _one_more(system, last, LEAST_CONTRAST if count else _FAINT_CONTRAST)
        if trial is None and count:
            raise UnsupportedError(
                f"The picks do not show {count} layers, each faster than the one above. "
                "Ask for fewer, or shoot further off the ends."
            )
        if trial is None:
            break
        last = trial
        worth = _WORTH[number] * (1 if trial.delays.least_contrast > _CLEAR_CONTRAST else 4)
        is_better = best.cost - trial.cost > max(_LEAST_GAIN, worth * len(direct))
        if count or (is_better and (number == 2 or _shows(system, best, trial))):
            best = trial
        elif number > 2:
            break
    if not best.layer.any():
        return np.zeros(len(arrivals.shot), int)
    nodes = Nodes.of(arrivals)
    if some is arrivals and len(nodes) == len(system.nodes):
        return best.layer
    whole = System(arrivals, nodes)
    to_all = system.nodes.at(nodes.places)
    delays_s, surface_s = (s @ to_all.T for s in (best.delays.delays_s, best.delays.surface_s))
    carried = replace(best.delays, delays_s=delays_s, surface_s=surface_s)
    layer = whole.branches_s(carried).argmin(axis=1)
    settled = _settle(whole, layer, whole.start(len(delays_s)), bool(carried.shifts_m.any()), 3)
    return layer if settled is None or settled.delays.least_contrast < 1.1 else settled.layer


def _shows(system: System, fewer: _Trial, more: _Trial) -> bool:
    """Where waves overlap, picks err together by about their sigma, which can pass for a layer."""
    stated_s = np.concatenate([shot.sigma_s[shot.picked] for shot in system.arrivals.shots])
    sigma_s = min(float(np.median(np.nan_to_num(stated_s))), _MOST_SIGMA_S)
    before_s, after_s = (system.branches_s(one.delays).min(axis=1) for one in (fewer, more))
    return bool(np.sqrt(np.mean((after_s - before_s) ** 2)) > _LEAST_CHANGE * sigma_s)


def _thinned(arrivals: Arrivals) -> Arrivals:
    """Whole shots, spread over the survey, with few enough picks to try many starts."""
    if len(arrivals.shot) <= _SEARCH_PICKS:
        return arrivals
    shots, first = np.unique(arrivals.shot, return_index=True)
    count = max(8, len(shots) * _SEARCH_PICKS // len(arrivals.shot))
    ranks = np.linspace(0, len(shots) - 1, count).round().astype(int)
    chosen = np.unique(shots[np.argsort(arrivals.source_m[first])[ranks]])
    use = np.isin(arrivals.shot, chosen)
    return replace(
        arrivals,
        shots=tuple(arrivals.shots[index] for index in chosen),
        trigger_s=arrivals.trigger_s[chosen],
        timed=arrivals.timed[chosen],
        shot=np.searchsorted(chosen, arrivals.shot[use]),
        sources=arrivals.sources[use],
        receivers=arrivals.receivers[use],
        time_s=arrivals.time_s[use],
        sigma_s=arrivals.sigma_s[use],
    )


def _one_more(system: System, last: _Trial, contrast: float) -> _Trial | None:
    """The best of several starts, since each settles on the nearest answer."""
    start = system.start(len(last.delays.delays_s) + 1)
    starts = _starts(system.arrivals, last.layer)
    trials = [_settle(system, layer, start, system.may_migrate, 5) for layer in starts]
    for trial in sorted(filter(None, trials), key=lambda trial: trial.cost)[:3]:
        both = [
            _settle(system, trial.layer, trial.delays, m, 10) for m in {False, system.may_migrate}
        ]
        if found := [one for one in both if one and one.delays.least_contrast >= contrast]:
            return min(found, key=lambda one: one.cost)
    return None


def _starts(arrivals: Arrivals, layer: Ints) -> Iterator[Ints]:
    """The field's crossovers that suit best, and then each layer so far cut in two."""
    offset_m, count = arrivals.offset_m, int(layer.max()) + 1
    if choices := list(combinations(arrivals.field.crossovers_m, count)):
        yield _by_offset(arrivals, min(choices, key=lambda ends_m: _misfit(arrivals, ends_m)))
    side = 2 * arrivals.shot + (arrivals.receiver_m > arrivals.source_m)
    for number in range(count):
        own = layer == number
        if number == count - 1:
            for share in (0.15, 0.55):
                yield layer + (own & (offset_m > np.quantile(offset_m[own], share)))
        else:
            furthest_m = np.zeros(side.max() + 1)
            np.maximum.at(furthest_m, side[own], offset_m[own])
            yield layer + ((layer > number) | (own & (offset_m > 0.55 * furthest_m[side])))


def _misfit(arrivals: Arrivals, crossovers_m: tuple[float, ...]) -> float:
    design = np.minimum(arrivals.offset_m[:, None], [*crossovers_m, np.inf])
    fitted_s = design @ np.linalg.lstsq(design, arrivals.time_s)[0]
    return float(np.abs(arrivals.time_s - fitted_s).sum())


def _settle(
    system: System, layer: Ints, delays: Delays, migrate: bool, turns: int
) -> _Trial | None:
    """Fit the layers and share out the picks again, in turn. None if a layer dies out."""
    count, is_away = len(delays.delays_s), system.arrivals.offset_m > 0
    least = np.r_[1, np.full(count - 1, _LEAST_PICKS)]
    for turn in range(turns):
        delays = system.improve(delays, layer, migrate)
        before, layer = layer, system.branches_s(delays).argmin(axis=1)
        if (np.bincount(layer[is_away], minlength=count) < least).any():
            return None
        if turn > 2 and (before == layer).all():
            break
    return _Trial(layer, delays, system.cost(delays))


def _by_offset(arrivals: Arrivals, crossovers_m: tuple[float, ...]) -> Ints:
    return np.searchsorted(crossovers_m, arrivals.offset_m)


def _typical_m(offset_m: Floats, layer: Ints) -> tuple[float, ...]:
    """The offsets that leave as many picks to each layer as it has."""
    ordered_m, nearer = np.sort(offset_m), np.cumsum(np.bincount(layer))[:-1]
    crossovers_m: list[float] = []
    for at_m in (ordered_m[nearer - 1] + ordered_m[nearer]) / 2:
        crossovers_m.append(round(max([float(at_m), *(c + 0.01 for c in crossovers_m)]), 2))
    return tuple(crossovers_m)


def _plot(arrivals: Arrivals, layer: Ints, crossovers_m: tuple[float, ...]) -> Plot:
    is_line, every = arrivals.frame.is_line, len(layer) // _MOST_DRAWN + 1
    x_m, drawn = arrivals.receiver_m if is_line else arrivals.offset_m, arrivals.shot % every == 0
    series = []
    for number in range(len(crossovers_m) + 1):
        own = drawn & (layer == number)
        series.append(Series(f"Layer {number + 1}", x_m[own], 1e3 * arrivals.time_s[own], "dots"))
    caption = "All picks are taken as the direct wave."
    if crossovers_m:
        caption = f"Typical crossovers: {', '.join(f'{c:.1f}' for c in crossovers_m)} m."
    caption += f" One shot in {every} is drawn." * (every > 1)
    x_label = ALONG if is_line else "Offset (m)"
    return Plot("Picks by layer", x_label, "Time (ms)", tuple(series), None, caption)
