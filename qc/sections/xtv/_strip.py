"""Layer stripping: triples of offset X, time T and apparent velocity V become flat layers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from qc.sections.xtv._options import Rules


class Method(IntEnum):
    GRADIENT = 1
    DIX = 2
    INTERCEPT = 3


class Triple(NamedTuple):
    offset_m: float
    time_s: float
    velocity_m_s: float


class Layer(NamedTuple):
    """Velocity changes evenly from its top to its bottom. A direct wave's has no thickness."""

    triple: Triple  # as measured
    method: Method
    thickness_m: float
    top_m_s: float
    bottom_m_s: float


def strip(triples: Sequence[Triple], rules: Rules) -> list[Layer]:
    """In order of offset. A triple whose ray could not have got through those above is left out."""
    layers: list[Layer] = []
    for triple in triples:
        if layers and triple.velocity_m_s <= layers[-1].triple.velocity_m_s:
            continue
        if layer := _invert(triple, layers, rules):
            layers.append(layer)
    return layers


def crossing(layer: Layer, velocity_m_s: float) -> tuple[float, float]:
    """The offset and intercept time that a ray gains, down through a layer and up again."""
    top, bottom = layer.top_m_s / velocity_m_s, layer.bottom_m_s / velocity_m_s  # sines
    cos_top, cos_bottom = math.sqrt(1 - top**2), math.sqrt(1 - bottom**2)
    offset_m = 2 * layer.thickness_m * (top + bottom) / (cos_top + cos_bottom)
    if bottom - top < 1e-7:
        return offset_m, 2 * layer.thickness_m * cos_top / layer.top_m_s
    bend = math.log(bottom * (1 + cos_top) / (top * (1 + cos_bottom)))
    time_s = 2 * layer.thickness_m * bend / (layer.bottom_m_s - layer.top_m_s)
    return offset_m, time_s - offset_m / velocity_m_s


def gradient_layer(offset_m: float, time_s: float, velocity_m_s: float) -> tuple[float, float]:
    """Thickness and top velocity, for a diving wave. With V / v0 = cosh u, V T / X = u / tanh u.

    >>> [round(v, 1) for v in gradient_layer(16.0, 0.02 * math.acosh(5 / 3) * 2, 500.0)]
    [4.0, 300.0]
    """
    ratio = velocity_m_s * time_s / offset_m
    if ratio < 1 + 1e-9:
        return 0.0, velocity_m_s
    u = min(ratio, math.sqrt(3 * (ratio - 1)) * ratio)
    for _ in range(6):  # Newton's, from above, on a convex function
        tanh = math.tanh(u)
        u -= (u - ratio * tanh) / (1 - ratio * (1 - tanh**2))
    return offset_m / 2 * math.tanh(u / 2), velocity_m_s / math.cosh(min(u, 20))


def _invert(triple: Triple, above: list[Layer], rules: Rules) -> Layer | None:
    offset_m, time_s, velocity_m_s = triple
    intercept_s = time_s - offset_m / velocity_m_s
    for layer in above:
        gained_m, gained_s = crossing(layer, velocity_m_s)
        offset_m, intercept_s = offset_m - gained_m, intercept_s - gained_s
    intercept_s = max(intercept_s, 0.0)
    if above and _is_sudden(above[-1], velocity_m_s, rules):
        over_m_s = _overburden_m_s(above, velocity_m_s, rules)
        thickness_m = intercept_s / (2 * math.sqrt(over_m_s**-2 - velocity_m_s**-2))
        return Layer(triple, Method.INTERCEPT, thickness_m, over_m_s, over_m_s)
    if offset_m <= 0:
        return None
    time_s = intercept_s + offset_m / velocity_m_s
    thickness_m, top_m_s = gradient_layer(offset_m, time_s, velocity_m_s)
    mean_m_s = math.sqrt(velocity_m_s * offset_m / time_s)
    if rules.dix and above and max(mean_m_s, top_m_s) < above[-1].bottom_m_s:
        thickness_m = offset_m / 2 * math.sqrt(velocity_m_s * intercept_s / offset_m)
        return Layer(triple, Method.DIX, thickness_m, mean_m_s, mean_m_s)
    return Layer(triple, Method.GRADIENT, thickness_m, top_m_s, velocity_m_s)


def _is_sudden(last: Layer, velocity_m_s: float, rules: Rules) -> bool:
    before_m_s = last.triple.velocity_m_s
    return (
        rules.intercept
        and (rules.adjacent_intercepts or last.method != Method.INTERCEPT)
        and velocity_m_s >= max(rules.least_velocity_ratio, 1 + 1e-9) * before_m_s
        and velocity_m_s - before_m_s >= rules.least_velocity_increase_m_s
    )


def _overburden_m_s(above: list[Layer], velocity_m_s: float, rules: Rules) -> float:
    last = above[-1]
    if last.method != Method.INTERCEPT:
        return last.bottom_m_s
    from_m_s = above[-2].triple.velocity_m_s if rules.prefer_measured_top else last.bottom_m_s
    step_m_s = (
        rules.overlying_step_percent * (last.triple.velocity_m_s - from_m_s)
        + rules.current_step_percent * (velocity_m_s - from_m_s)
    ) / 100
    return min(from_m_s + step_m_s, last.triple.velocity_m_s)
