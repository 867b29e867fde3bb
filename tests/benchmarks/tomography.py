"""Tomography against pyGIMLi's TravelTimeManager, on the same picks and errors.

Run by itself, it chooses the balance of smoothing and misfit with each real line left out in turn.
"""

import logging
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
from matplotlib.tri import Triangulation
from scipy.interpolate import RegularGridInterpolator

from qc.sections.rays import first_arrivals_s
from qc.sections.tomography import _inversion, tomography
from tests.benchmarks.measure import Row, cpu_seconds
from tests.conftest import SHARED
from tests.qc.sections.surveys import as_the_authors_picked, real

_EACH_PICK = "shot", "sources", "receivers", "time_s", "sigma_s"
WITHHELD = 5  # one pick in so many


def tomography_against_pygimli():
    for name in ("summit-line", "picks-only/rst.data"):
        yield from compared(name)


def long_tomography_against_pygimli():
    """pyGIMLi needs many minutes for this line."""
    yield from compared("picks-only/GESP19LP1.sgt")


def tomography_after_a_shot():
    if (line := SHARED / "data/seismic/summit-line").exists():
        arrivals = real(line)
        earlier = tomography(only(arrivals, arrivals.shot < arrivals.shot.max()))
        cold_s, _ = cpu_seconds(tomography, arrivals)
        warm_s, _ = cpu_seconds(partial(tomography, restart=earlier.restart), arrivals)
        yield Row("Tomography after one more shot", warm_s, "afresh", cold_s, "ms")


def compared(name):
    if not (SHARED / "data/seismic" / name).exists():
        print(f"Skipped {name}: the field data are not in ../shared/data")
        return
    arrivals = acceptable_to_both(real(SHARED / "data/seismic" / name))
    ours_s, section = min(
        (cpu_seconds(tomography, arrivals) for _ in range(3)), key=lambda run: run[0]
    )
    theirs_s, manager = cpu_seconds(pygimli_inversion, arrivals)
    name = name.rpartition("/")[2]
    what = f"Tomography of {name}, {len(arrivals.time_s):,} picks, CPU time"
    yield Row(what, ours_s, "pyGIMLi", theirs_s, "s", "0.05 times")

    places_m = arrivals.source_m, arrivals.receiver_m
    retraced_s = first_arrivals_s(section.profile, section.grids[0], *places_m, fineness=2)
    peer_s = np.array(manager.inv.response)
    for how, modelled_s in (("", section.modelled_s), (", on a finer mesh", retraced_s)):
        rms_s = [arrivals.rms_s(times) for times in (modelled_s, peer_s)]
        yield Row(f"{name}: rms misfit{how}", rms_s[0], "pyGIMLi", rms_s[1], "ms", "1 time")
        misfits = (np.array([modelled_s, peer_s]) - arrivals.time_s) / arrivals.sigma_s
        ours, theirs = np.mean(misfits**2, axis=1)
        yield Row(f"{name}: chi-squared{how}", ours, "pyGIMLi", theirs, "", "1 time")

    peer = manager.paraDomain, np.array(manager.model), np.array(manager.standardizedCoverage())
    for way, (ours, theirs) in roughness(arrivals, section.grids[0], *peer).items():
        yield Row(f"{name}: roughness {way}", ours, "pyGIMLi", theirs, "/m", "1 time")


def acceptable_to_both(arrivals):
    """pyGIMLi takes no pick at the shot itself, and no time of zero or less."""
    kept = (arrivals.source_m.round(2) != arrivals.receiver_m.round(2)) & (arrivals.time_s > 0)
    return only(arrivals, kept)


def only(arrivals, kept):
    return replace(arrivals, **{name: getattr(arrivals, name)[kept] for name in _EACH_PICK})


def pygimli_inversion(arrivals):
    """Its defaults, with the largest cell of its Koenigsee example, scaled to the spacing."""
    from pygimli.physics import traveltime

    logging.getLogger("pyGIMLi").setLevel(logging.WARNING)
    ends_m = np.r_[arrivals.source_m, arrivals.receiver_m].round(2)
    x_m, sensor = np.unique(ends_m, return_inverse=True)
    data = traveltime.DataContainerTT()
    for x in x_m:
        data.createSensor([x, _ground_m(arrivals, x)])
    data.resize(len(arrivals.time_s))
    data["s"], data["g"] = sensor.reshape(2, -1)
    data["t"], data["err"], data["valid"] = arrivals.time_s, arrivals.sigma_s, np.ones(data.size())
    manager = traveltime.TravelTimeManager(data)
    largest_m2 = 5 * arrivals.spacing_m**2
    manager.invert(secNodes=2, paraMaxCellSize=largest_m2, zWeight=0.2, vTop=500, vBottom=5000)
    return manager


def roughness(arrivals, grid, mesh, velocity_m_s, covered):
    """The rms slope of log velocity, ours and theirs, where both have rays.

    It is taken over a whole geophone spacing, so as not to count the edges of pyGIMLi's cells.
    """
    step_m, ends_m = arrivals.spacing_m / 4, arrivals.profile.x_m[[0, -1]]
    x_m, depth_m = np.meshgrid(
        np.arange(ends_m[0] + step_m / 2, ends_m[1], step_m),
        np.arange(step_m / 2, grid.y[-1], step_m),
    )
    ours = RegularGridInterpolator((grid.y, grid.x), grid.values, bounds_error=False)
    triangles = Triangulation(*np.array(mesh.positions()).T[:2], [c.ids() for c in mesh.cells()])
    cell = triangles.get_trifinder()(x_m, _ground_m(arrivals, x_m) - depth_m)
    theirs = np.where((cell >= 0) & (covered[cell] > 0), velocity_m_s[cell], np.nan)
    both = np.log([ours((depth_m, x_m)), theirs])
    changes = {"along": both[..., 4:] - both[..., :-4], "down": both[:, 4:] - both[:, :-4]}
    return {
        way: np.sqrt(np.mean(change[:, np.isfinite(change).all(axis=0)] ** 2, axis=1)) / step_m / 4
        for way, change in changes.items()
    }


def _ground_m(arrivals, x_m):
    return np.interp(x_m, arrivals.profile.x_m, arrivals.profile.points[:, 2])


def withheld_miss_s(arrivals, balance):
    """The mean miss of picks that it did not see."""
    out = np.random.default_rng(0).permutation(len(arrivals.time_s)) % WITHHELD == 0
    with patch.object(_inversion, "_BALANCE", balance):
        section = tomography(only(arrivals, ~out))
    places_m = arrivals.source_m[out], arrivals.receiver_m[out]
    modelled_s = first_arrivals_s(section.profile, section.restart.model, *places_m)
    return np.abs(modelled_s - arrivals.time_s[out]).mean()


def main():
    folder, balances = SHARED / "data/seismic", (0.025, 0.05, 0.1, 0.2, 0.4, 0.8)
    lines = {name: as_the_authors_picked(folder / name) for name in ("geode-line", "roll-along")}
    for name in ("summit-line", "picks-only/rst.data", "picks-only/GESP19LP1.sgt"):
        lines[name] = real(folder / name)
    table = np.array([[withheld_miss_s(line, b) for b in balances] for line in lines.values()])
    print("Balances:", *balances)
    for name, own in zip(lines, table, strict=True):
        best = np.argmin(np.log(table).sum(axis=0) - np.log(own))
        print(f"{name}: {np.round(1e3 * own, 3)} ms. The other lines choose {balances[best]}.")


if __name__ == "__main__":
    main()
