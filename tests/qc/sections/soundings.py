"""Layered grounds, their readings by means that the product does not use, and surveys of them."""

import numpy as np
from scipy.signal import lfilter

from qc.resistivity import Limits, Readings, Run, Survey, points_of

SHAPES = {"H": (-1, 1), "K": (1, -1), "A": (1, 1), "Q": (-1, -1)}
SIGNS = np.array([1, -1, -1, 1])


def apart_m(points):
    spans = points[:, :2, None] - points[:, None, 2:]
    return np.nan_to_num(np.linalg.norm(spans, axis=-1), nan=1e30).reshape(-1, 4)


def factor_m(points):
    return 2 * np.pi / (1 / apart_m(points) @ SIGNS)


def image_ohm(points, ohm_m, steps, step_m, images=3000):
    """Layers that are whole `steps` thick have an image every two steps down, exactly."""
    up, down = np.zeros(1), np.ones(1)  # the reflection, as a ratio of polynomials in the delay
    for above, below, count in reversed(list(zip(ohm_m, ohm_m[1:], steps, strict=False))):
        own = (below - above) / (below + above)
        up, down = np.pad(up, (0, len(down) - len(up))), down
        up, down = np.pad(own * down + up, (count, 0)), np.pad(down + own * up, (0, count))
    strengths = lfilter(down + up, down - up, np.eye(1, images)[0])
    r_m, which = np.unique(apart_m(points).round(9), return_inverse=True)
    poles = (1 / np.hypot(r_m[:, None], 2 * step_m * np.arange(images))) @ strengths
    return ohm_m[0] / (2 * np.pi) * poles[which.reshape(-1, 4)] @ SIGNS


def three_layers(shape, random):
    """Resistivities, and thicknesses in steps: the middle layer is 1.5 to 3 times the first."""
    ratios = random.uniform(3, 10, 2) ** np.array(SHAPES[shape])
    first = int(random.integers(4, 7))
    steps = first, int(first * random.uniform(1.5, 3))
    return 10 ** random.uniform(1.5, 3) * np.cumprod([1, *ratios]), steps


def equivalent(shape, ohm_m, thickness_m):
    """What a curve fixes of the middle layer: its conductance on a resistor, else its resistance.

    Where it is between its neighbours, the first layer trades with it, so the two are summed.
    """
    each = np.asarray(thickness_m[:2]) * np.asarray(ohm_m[:2]) ** -SHAPES[shape][1]
    return each[1] if shape in "HK" else each.sum()


def expanding(kind, count=22, longest_m=200.0):
    """The positions and readings of one sounding, each reading with stakes of its own."""
    outer_m = np.geomspace(1.5, longest_m, count)
    inner_m = outer_m / 3 if kind == "wenner" else 0.5 * 4 ** np.floor(np.log(outer_m / 1.5) / 1.7)
    x_m, abmn = np.unique(np.c_[-outer_m, outer_m, -inner_m, inner_m].round(2), return_inverse=True)
    return np.c_[x_m, np.zeros((len(x_m), 2))], abmn.reshape(-1, 4) + 1


def surveyed(positions, abmn, ohm, noise=0.01, seed=0, **columns):
    """`ohm` is a function of the electrodes' points."""
    ohm = ohm(points_of(positions, abmn)) * np.random.default_rng(seed).normal(1, noise, len(abmn))
    run = Run("a.ohm", Readings.of(abmn, ohm, **columns), ())
    return Survey().assess([run], positions, Limits()).measured


def column(section, x_m):
    """The resistivities and thicknesses of the few layers nearest to there."""
    table = section.tables["layers"]
    rows = table["x_m"] == table["x_m"][np.argmin(np.abs(table["x_m"] - x_m))]
    return table["resistivity_ohm_m"][rows], table["thickness_m"][rows][:-1]
