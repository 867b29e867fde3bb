"""What shows whether to believe the section: the curves, their fits, and how azimuths agree."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qc._arrays import Flags, Floats
from qc._layout import metres
from qc.sections._section import Plot, Series
from qc.sections.sounding._curves import Curves

_ALONG = "Distance along the line (m)"
_DRAWN = 3
_POOR_FIT = 0.1
_DISAGREEING = 0.1
_SIGMAS = 2.5
_MOST_NAMED = 4


def plots(curves: Curves, source: str, modelled: Floats, few: Floats) -> Iterator[Plot]:
    """`modelled` is the section's log apparent resistivity, and `few` that of the layers table."""
    series = []
    for one in np.unique((np.arange(1, _DRAWN + 1) * len(curves)) // (_DRAWN + 1)):
        used, name = curves.used[one], f"At {metres(curves.x_m[one])} m"
        depth_m = curves.depth_m[one, used]
        series += [
            Series(name, depth_m, np.exp(curves.log_ohm_m[one, used]), "dots"),
            Series(f"{name}, fitted", depth_m, np.exp(modelled[one, used])),
        ]
    labels = "Median depth of the array (m)", "Apparent resistivity (ohm m)"
    yield Plot(
        "Sounding curves", *labels, tuple(series), None, f"The dots are {source}.", "log-log"
    )
    if len(curves) > 1:
        misfits = (
            Series("Section", curves.x_m, 100 * curves.misfits(modelled)),
            Series("Few layers", curves.x_m, 100 * curves.misfits(few), "dots"),
        )
        yield Plot("Misfit along the line", _ALONG, "Misfit, rms (%)", misfits)
    apart, _ = disagreement(curves, modelled)
    if np.isfinite(apart).any():
        dots = (Series("Between azimuths", curves.x_m, 100 * apart, "dots"),)
        caption = "Over flat layers, arrays in every direction give one curve."
        yield Plot("Disagreement of azimuths", _ALONG, "Difference, rms (%)", dots, None, caption)


def notes(curves: Curves, modelled: Floats, is_line: bool) -> Iterator[str]:
    if (poor := curves.misfits(modelled) > _POOR_FIT).any():
        yield (
            f"Flat layers miss the curves by over {100 * _POOR_FIT:.0f} % {_where(curves, poor)}: "
            "the ground changes sideways there, or the readings are noisy."
        )
    apart, is_real = disagreement(curves, modelled)
    if (unlayered := is_real & (apart > _DISAGREEING)).any():
        yield (
            f"Azimuths disagree by up to {100 * apart[unlayered].max():.0f} % "
            f"{_where(curves, unlayered)}: the ground is not layered there."
        )
    if not is_line and np.isnan(apart).all():
        yield "The readings give curves in one direction only, so azimuths cannot be compared."


def disagreement(curves: Curves, modelled: Floats) -> tuple[Floats, Flags]:
    """Of the two azimuths that differ most over the depths they share, and if noise cannot do it.

    Their arrays differ, so each is taken relative to what the same layers would give it.
    """
    apart, is_real = np.full(len(curves), np.nan), np.zeros(len(curves), bool)
    for one, used in enumerate(curves.used):
        azimuths, misses = curves.azimuth_deg[one, used], (curves.log_ohm_m - modelled)[one, used]
        logs, variance = np.log(curves.depth_m[one, used]), curves.weight[one, used] ** -2
        each = [azimuths == azimuth for azimuth in np.unique(azimuths)]
        for own, other in ((a, b) for a in each for b in each if a is not b):
            shared = own & (logs > logs[other][0] - 0.1) & (logs < logs[other][-1] + 0.1)
            if shared.sum() < 2:
                continue
            theirs, doubt = (
                np.interp(logs[shared], logs[other], values[other]) for values in (misses, variance)
            )
            gaps = misses[shared] - theirs
            apart[one] = np.fmax(apart[one], np.expm1(np.sqrt(np.mean(gaps**2))))
            is_real[one] |= np.mean(gaps**2 / (variance[shared] + doubt)) > _SIGMAS**2
    return apart, is_real


def _where(curves: Curves, flagged: Flags) -> str:
    runs = np.flatnonzero(np.diff(np.r_[False, flagged, False])).reshape(-1, 2) - [0, 1]
    if len(runs) > _MOST_NAMED:
        first, last = (metres(x_m) for x_m in curves.x_m[flagged][[0, -1]])
        return f"at {flagged.sum()} of {len(curves)} midpoints, between {first} and {last} m"
    spans = (" to ".join(dict.fromkeys(metres(x_m) for x_m in curves.x_m[run])) for run in runs)
    return f"at {', '.join(spans)} m"
