"""`spreadwatch look`."""

from __future__ import annotations

import io
import sys
import textwrap
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from acquire._errors import UsageError
from acquire.cli._stored import stored_state
from acquire.outputs import FASTEST_M_S, SLOWEST_M_S, reflections, spectra
from acquire.outputs.report import draw
from qc.reflection import Line, reflection_plots
from qc.sections import Plot, UnsupportedError


def look(session: Path, output: Path, velocity_m_s: float | None, at_m: float | None) -> None:
    if output.suffix.lower() != ".png":
        raise UsageError(f"{output} must end in .png.")
    if velocity_m_s is not None and not SLOWEST_M_S <= velocity_m_s <= FASTEST_M_S:
        raise UsageError(f"--velocity must be from {SLOWEST_M_S} to {FASTEST_M_S:,} m/s.")
    state, rows, said = stored_state(session), [], []
    try:
        plots = list(reflection_plots(reflections(state, Line(), velocity_m_s, at_m)).values())
        rows += [plots[:2], plots[2:]]
        said.append(plots[0].caption)
    except UnsupportedError as error:
        said.append(f"There is no stack. {error}")
    for record in [record for record in state.records if record.heading and not record.rejected][
        -1:
    ]:
        try:
            rows.append(spectra(record))
        except UnsupportedError as error:
            said.append(f"There is no spectrum. {error}")
    if not rows:
        raise UsageError(f"{session} has nothing to look at. {' '.join(said)}")
    try:
        output.write_bytes(_sheet(rows))
    except OSError as error:
        raise UsageError(f"{output} cannot be written ({error.strerror}).") from error
    print(*said, sep="\n")
    print(f"Wrote {output}.", file=sys.stderr)


def _sheet(rows: list[list[Plot]]) -> bytes:
    figure = Figure((14, 4.6 * len(rows)), 100, layout="constrained")
    for plots, strip in zip(rows, figure.subfigures(len(rows), squeeze=False).flat, strict=True):
        for plot, axes in zip(plots, strip.subplots(1, len(plots)), strict=True):
            grid = plot.grid
            if grid is None or np.isfinite(grid.values).any():
                draw(plot, axes, (0, 1) if grid and grid.label == "Semblance" else None)
            if plot.series:
                for line in axes.lines:
                    line.set_markersize(12)
                axes.legend(loc="lower left")
            axes.set_title(plot.title, parse_math=False)
            caption = textwrap.fill(plot.caption, 140 // len(plots))
            axes.set_xlabel(f"{plot.x_label}\n{caption}", parse_math=False)
    figure.savefig(png := io.BytesIO(), format="png", metadata={"Software": None})
    return png.getvalue()
