"""The report's sections on apparent resistivity, contacts and the error model."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from acquire.analysis import State
from acquire.outputs.report import _resistivity_plots as plots
from acquire.outputs.report._document import Block, Plot, Section
from acquire.outputs.report._drawing import map_height_in
from qc import Frame, counted
from qc.resistivity import (
    Measured,
    are_placed,
    centre,
    geometric_factor_m,
    points_of,
    pseudo_depth_m,
    reciprocal_tally,
)
from qc.resistivity.checks import kilo_ohm

_SLICES = 3


def resistivity_sections(state: State) -> Iterator[Section]:
    if (measured := state.resistivity.measured) is None:
        return
    yield Section("Apparent resistivity", list(_resistivity(measured)))
    yield Section("Contacts", list(_contacts(state, measured)))
    yield Section("Error model of the readings", list(_errors(measured)))


def example_readings(state: State) -> Plot | None:
    """The pseudosection, or an area's shallowest slice."""
    blocks = _resistivity(measured) if (measured := state.resistivity.measured) else ()
    return next((block for block in blocks if isinstance(block, Plot)), None)


def _resistivity(measured: Measured) -> Iterator[Block]:
    sound, wanted = int(measured.usable.sum()), int(measured.wanted.sum())
    fit = "fit to invert" if measured.checked else "not flagged, though nothing could check them"
    yield f"With repeats and reciprocals averaged: {counted(wanted, 'reading')}, {sound} {fit}."
    dots = _dots(measured)
    if not dots.drawable.any():
        yield "No reading has both known positions and a positive resistivity, so none is drawn."
        return
    frame = Frame.of(measured.positions[np.isfinite(measured.positions).all(axis=1)])
    crossed = " Crosses are flagged, or not positive." * (not (dots.sound & dots.drawable).all())
    if frame.is_line:
        caption = f"The measured pseudosection, at each reading's median depth.{crossed}"
        along_m = frame.along(dots.places)
        yield Plot(caption, 3.2, partial(plots.pseudosection, dots, along_m))
        if np.nan_to_num(dots.chargeability[dots.sound]).any():
            caption = "The chargeability of the sound readings, or minus their phase in mrad."
            yield Plot(caption, 3.2, partial(plots.ip_pseudosection, dots, along_m))
        return
    height_in = map_height_in(dots.places)
    depth_m = dots.depth_m.round(2)
    edges_m = np.unique(np.quantile(depth_m, np.arange(1, _SLICES) / _SLICES))
    band = np.searchsorted(edges_m, depth_m)
    for rows in (band == number for number in np.unique(band)):
        depths = f"{depth_m[rows].min():.3g} to {depth_m[rows].max():.3g} m"
        caption = f"The readings with median depths of {depths}, from above.{crossed}"
        yield Plot(caption, height_in, partial(plots.depth_slice, dots, rows))


def _dots(measured: Measured) -> plots.Dots:
    rows = measured.wanted & are_placed(measured.positions, measured.pairs.abmn)
    abmn = measured.pairs.abmn[rows]
    if not len(abmn):
        return plots.Dots(
            np.zeros((0, 3)), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, bool)
        )
    points = points_of(measured.positions, abmn)
    ohm_m = geometric_factor_m(measured.positions, abmn) * measured.pairs.mean_ohm[rows]
    columns = ohm_m, measured.chargeability[rows], measured.sound[rows]
    return plots.Dots(centre(points), pseudo_depth_m(points), *columns)


def _contacts(state: State, measured: Measured) -> Iterator[Block]:
    ohm = measured.contacts.ohm()
    flagged = {f.electrode for f in state.findings if f.kind == "bad-contact" and f.electrode}
    if not (ohm or flagged):
        yield "The meter gave no contact resistances."
        return
    if ohm:
        median, most = np.quantile(list(ohm.values()), (0.5, 0.95))
        yield f"The median contact is {kilo_ohm(median)}, and 95% are within {kilo_ohm(most)}."
    caption = "Each electrode's contact. Where only loops were measured, its share is estimated."
    yield Plot(caption, 2.2, partial(plots.contacts, ohm, flagged))


def _errors(measured: Measured) -> Iterator[Block]:
    pairs, model = measured.pairs, measured.model
    rows = np.flatnonzero(pairs.paired & measured.wanted & (pairs.size_ohm > 0))
    if model is not None:
        yield (
            f"The standard deviation of one reading is {100 * model.slope:.2g}% of its resistance, "
            f"plus {model.constant:.2g} Ω."
        )
    else:
        yield "There are too few sound reciprocals to fit an error model to."
    if (usable := measured.usable).any():
        share = np.median(measured.sigma_ohm[usable] / pairs.size_ohm[usable])
        yield f"Sections and exports take each reading's expected error: {share:.1%} at the median."
    if len(rows):
        error_pct = 100 * np.abs(pairs.mismatch_ohm[rows]) / pairs.size_ohm[rows]
        median, most = np.quantile(error_pct, (0.5, 0.95))
        yield (
            f"In {counted(len(rows), 'reciprocal pair')} the median difference is {median:.2f}%, "
            f"and 95% are within {most:.2f}%. {reciprocal_tally(pairs, measured.wanted)}"
        )
        caption = "The difference between each reading and its reciprocal."
        caption += " The line is the model's standard deviation for a pair." * bool(model)
        columns = pairs.size_ohm[rows], error_pct, measured.sound[rows]
        ohm = np.geomspace(columns[0].min(), columns[0].max(), 60)
        curve = (ohm, 100 * np.sqrt(2) * model.sigma(ohm) / ohm) if model else None
        yield Plot(caption, 3.0, partial(plots.reciprocals, *columns, curve))
