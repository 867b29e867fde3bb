"""Archie's law, for ground in which only the pore water conducts."""

from __future__ import annotations

import numpy as np

from qc._arrays import Floats
from qc.sections._section import Grid
from qc.sections.sounding._options import SoundingOptions


def archie_share(ohm_m: Floats, options: SoundingOptions) -> Floats:
    """The porosity of saturated ground, or the saturation at the given porosity.

    >>> archie_share(np.array(500.0), SoundingOptions(archie="porosity")).round(3).item()
    0.2
    """
    ratio = options.archie_a * options.water_ohm_m / ohm_m
    if options.archie == "porosity":
        return ratio ** (1 / options.archie_m)
    return (ratio / options.porosity**options.archie_m) ** (1 / options.archie_n)


def archie_grid(resistivity: Grid, options: SoundingOptions) -> tuple[Grid, str]:
    """And a note of what it assumes."""
    share, name = archie_share(resistivity.values, options), str(options.archie).capitalize()
    ground = "is saturated"
    if options.archie == "saturation":
        ground = f"has a porosity of {100 * options.porosity:g} %"
    note = (
        f"{name} assumes that the ground {ground} and has no clay, "
        f"and that its water is {options.water_ohm_m:g} ohm m."
    )
    if (over := (share > 1).sum() / np.isfinite(share).sum()) > 0:
        note += (
            f" That gives over 100 %, shown as 100, in {np.ceil(100 * over):.0f} % of the cells: "
            "there is clay there, or saltier water."
        )
    return Grid(resistivity.x, resistivity.y, 100 * np.minimum(share, 1), f"{name} (%)"), note
