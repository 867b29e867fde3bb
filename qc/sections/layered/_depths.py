"""From delays and apparent velocities to vertical depths and true velocities.

A delay is the sum, over the layers above, of vertical thickness times the mean vertical slowness
of the two rays that leave the refractor either way. That is exact for planes of any dip.
"""

from __future__ import annotations

import numpy as np

from qc._arrays import Flags, Floats
from qc.sections.layered._delays import Delays, System

_STEEPEST = 0.4  # beyond this, a slope between stations is more likely a static than a dip
_GRAZING = 0.99


def depths(system: System, delays: Delays, seen: Flags) -> tuple[Floats, Floats]:
    """Each layer's velocity, and each interface's depth at the nodes. Dips come from `seen`."""
    nodes, arrivals = system.nodes, system.arrivals
    apparent_s_m = delays.slownesses_s_m
    true_s_m, depths_m = apparent_s_m.copy(), np.zeros((len(apparent_s_m) - 1, len(nodes)))
    spans_m = nodes.place(arrivals, arrivals.receivers) - nodes.place(arrivals, arrivals.sources)
    azimuths = (spans_m**2).sum(axis=0) / max((spans_m**2).sum(), 1e-9)
    for number, own in enumerate(seen, 1):
        tilts: Floats = np.zeros((len(azimuths), number))
        dips = tilts[..., None]
        ground = _tilts(nodes.places[own], nodes.z_m[own, None])[:, 0]
        for _ in range(4):
            above_s_m = true_s_m[: number + 1]
            # Dips act in the second order, so that those along two axes simply compound.
            seeming = [_seeming(above_s_m, *axis) for axis in zip(tilts, ground, strict=True)]
            true_s_m[number] = min(
                apparent_s_m[number] / (azimuths @ seeming), _GRAZING * true_s_m[number - 1]
            )
            level_s_m = _rays(above_s_m, np.zeros((number, 1)))[1].mean(axis=0)
            factors = [_rays(above_s_m, dip)[1].mean(axis=0) / level_s_m for dip in dips]
            down_s_m = level_s_m * np.prod(np.clip(factors, 0.5, 2), axis=0)
            tops_m = np.vstack([np.zeros(len(nodes)), depths_m[: number - 1]])
            spent_s = (np.diff(tops_m, axis=0) * down_s_m[:-1]).sum(axis=0)
            thickness_m = (delays.delays_s[number] - spent_s) / down_s_m[-1]
            depths_m[number - 1] = tops_m[-1] + np.maximum(thickness_m, 0)
            z_m = (nodes.z_m - depths_m[:number]).T
            tilts = _tilts(nodes.places[own], z_m[own])
            usual = np.clip(tilts, ground[:, None] - _STEEPEST, ground[:, None] + _STEEPEST)
            local = np.array([(slope @ z_m).T for slope in nodes.slopes]) - usual[..., None]
            tilts, dips = usual, usual[..., None] + np.clip(local, -_STEEPEST, _STEEPEST)
    return 1 / true_s_m, depths_m


def _tilts(places: Floats, z_m: Floats) -> Floats:
    """Of the best plane through each column: a row for each axis."""
    if len(places) < 2:
        return np.zeros((places.shape[1], z_m.shape[1]))
    return np.linalg.lstsq(places - places.mean(axis=0), z_m - z_m.mean(axis=0), rcond=0.02)[0]


def _seeming(slownesses_s_m: Floats, tilts: Floats, ground: float) -> float:
    """The deepest layer's slowness as measured along sloping ground, over its true slowness."""
    along, up = _rays(slownesses_s_m, tilts[:, None])
    both_ways = (along + ground * up[:, 0])[:, 0] / np.hypot(1, ground)
    return float(np.clip((both_ways[0] - both_ways[1]) / 2 / slownesses_s_m[-1], 0.7, 1.3))


def _rays(slownesses_s_m: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """Both head waves, by Snell's law: horizontal slowness on top, and vertical in each layer."""
    cosines = 1 / np.hypot(1, slopes)
    sines = slopes * cosines
    ways = np.array([[1.0], [-1.0]]) * slownesses_s_m[-1]
    along, up, ups = ways * cosines[-1], ways * sines[-1], []
    for own_s_m, cosine, sine in zip(
        slownesses_s_m[-2::-1], cosines[::-1], sines[::-1], strict=True
    ):
        kept = np.clip(along * cosine + up * sine, -_GRAZING * own_s_m, _GRAZING * own_s_m)
        normal = np.sqrt(own_s_m**2 - kept**2)
        along, up = kept * cosine - normal * sine, kept * sine + normal * cosine
        ups.append(up)
    return along, np.stack(ups[::-1], axis=1)
