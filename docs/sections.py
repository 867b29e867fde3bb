"""Draws docs/sections.png, and prints how far the methods agree: `python -m docs.sections`."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from acquire.outputs.report._sections import side_by_side
from acquire.outputs.sections import TITLES, Interpreter
from qc.sections import depth_at_m, grids_of
from tests.conftest import SHARED
from tests.qc.sections.surveys import state_of

LINES = "summit-line", "geode-line"
METHODS = "time-term", "grm", "plus-minus", "intercept", "xtv", "tomography"


def rock_head_m(section, x_m, velocity_m_s):
    """The first interface; or where a grid first passes that velocity."""
    if section.interfaces:
        return depth_at_m(section.interfaces[0], x_m)
    grid = grids_of(section)[0]
    faster = grid.values > velocity_m_s
    return np.interp(x_m, grid.x, np.where(faster.any(0), grid.y[faster.argmax(0)], np.nan))


def main():
    figure, rows = Figure((11, 9), 90, layout="constrained"), {name: [] for name in METHODS}
    for line, column in zip(LINES, figure.subplots(len(METHODS), 2, sharex="col").T, strict=True):
        day = Interpreter.of(state_of(SHARED / "data/seismic" / line))
        results = [day.result(method) for method in METHODS]
        x_m, first = np.unique(day.arrivals.receiver_m), results[0].section
        between_m_s = np.sqrt(np.prod(first.velocities_m_s[:2]))
        usual_m = rock_head_m(first, x_m, between_m_s)
        for result, plot, axes in zip(results, side_by_side(results), column, strict=True):
            plot.draw(axes)
            axes.set(title=f"{line}: {TITLES[result.method]}")
            axes.set_xlabel(axes.get_xlabel() * (axes is column[-1]))
            depth_m = rock_head_m(result.section, x_m, between_m_s)
            speeds = ", ".join(f"{v:.0f}" for v in result.section.velocities_m_s)
            percent = 100 * np.nanmedian(abs(depth_m / usual_m - 1))
            apart = f"{np.nanmedian(depth_m):.2f} ({percent:.0f} %)"
            rows[result.method] += [f"{1e3 * result.rms_s:.2f}", apart, speeds]
    figure.savefig(Path(__file__).with_suffix(".png"), metadata={"Software": None})
    for method, cells in rows.items():
        print(f"| `{method}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    with rc_context({"font.size": 8}):
        main()
