"""A section for other programs: JSON, CSV and VTK."""

from __future__ import annotations

import re
from dataclasses import asdict

import numpy as np

from acquire._json import Json, listed_numbers
from acquire.outputs.sections import Result
from qc import Floats
from qc.sections import Grid, Section, UnsupportedError, depth_at_m, edges, grids_of


def in_words(result: Result) -> Json:
    reach = result.reach
    return {
        "method": result.method,
        "rms_s": result.rms_s,
        "misfit": result.section.misfit,
        "summary": result.summary,
        "notes": result.section.notes,
        "warnings": result.warnings,
        "reach": asdict(reach) | {"reached": reach.reached} if reach else None,
    }


def as_json(result: Result) -> Json:
    section, whole = result.section, in_words(result)
    if section.velocities_m_s:
        whole["velocities_m_s"] = [round(float(v), 1) for v in section.velocities_m_s]
        whole["interfaces"] = [
            {
                "x": listed_numbers(one.x_m[np.isfinite(one.depth_m)]),
                "depth_m": listed_numbers(one.depth_m[np.isfinite(one.depth_m)]),
            }
            for one in section.interfaces
        ]
    profile = section.profile
    whole["ground"] = {
        "x": listed_numbers(profile.x_m),
        "z_m": listed_numbers(profile.points[:, 2]),
    }
    whole["grids"] = [
        {
            "name": _name(grid),
            "x": listed_numbers(grid.x),
            "depth_m": listed_numbers(grid.y),
            "values": [listed_numbers(row) for row in grid.values],
        }
        for grid in section.grids
    ]
    whole["tables"] = {
        name: {title: listed_numbers(column) for title, column in table.items()}
        for name, table in section.tables.items()
    }
    return whole


def _name(grid: Grid) -> str:
    plain = grid.label.lower().replace("ω", "ohm ").replace("%", "pct")
    return re.sub(r"[^a-z0-9]+", "_", plain).strip("_")


def _ground(section: Section, x_m: Floats) -> Floats:
    """Beyond the profile's ends the line goes straight on, and level."""
    along_m, points = section.profile.x_m, section.profile.points
    ground = np.column_stack([np.interp(x_m, along_m, column) for column in points.T])
    way = np.array([1.0, 0, 0])  # a lone sounding has no direction, but its cells need a width
    if length_m := np.ptp(along_m):
        way[:2] = (points[-1, :2] - points[0, :2]) / length_m
    return ground + np.outer(x_m - np.clip(x_m, along_m[0], along_m[-1]), way)


def table_csv(columns: dict[str, Floats]) -> str:
    rows = np.column_stack(list(columns.values())).round(6).tolist()
    lines = (",".join("" if v != v else f"{v + 0.0:.13g}" for v in row) for row in rows)
    return "\n".join([",".join(columns), *lines, ""])


def as_csv(section: Section) -> str:
    """A row for each station of a layered section, and for each resolved cell of any other."""
    if section.velocities_m_s:
        x_m = np.unique(
            np.concatenate([one.x_m for one in section.interfaces] or [section.profile.x_m])
        )
        columns = dict(
            zip(("along_m", "x", "y", "z"), (x_m, *_ground(section, x_m).T), strict=True)
        )
        columns |= {
            f"depth_{k}_m": depth_at_m(one, x_m) for k, one in enumerate(section.interfaces, 1)
        }
        for k, velocity_m_s in enumerate(section.velocities_m_s, 1):
            columns[f"velocity_{k}_m_s"] = np.full(len(x_m), round(velocity_m_s, 1))
        return table_csv(columns)
    if not section.grids:
        return table_csv(next(iter(section.tables.values())))
    first = section.grids[0]
    row, column = np.nonzero(np.isfinite(first.values))
    x, y, z = _ground(section, first.x[column]).T
    places = {"along_m": first.x[column], "x": x, "y": y, "z": z - first.y[row]}
    values = {_name(grid): grid.values[row, column] for grid in section.grids}
    return table_csv(places | {"depth_m": first.y[row]} | values)


def as_vtk(section: Section) -> str:
    """Quadrilaterals in the survey's coordinates. What is not resolved has no cell."""
    if not (grids := grids_of(section)):
        raise UnsupportedError("It has no depths to write as VTK. Write it as CSV.")
    first = grids[0]
    depth_m = np.maximum(edges(first.y), 0)
    corners = (_ground(section, edges(first.x)) - np.outer(depth_m, [0, 0, 1])[:, None]).reshape(
        -1, 3
    )
    row, column = np.nonzero(np.isfinite(first.values))
    width = len(first.x) + 1
    cells = (row * width + column)[:, None] + [0, 1, width + 1, width]
    lines = [
        "# vtk DataFile Version 3.0\nSpreadwatch section\nASCII\nDATASET UNSTRUCTURED_GRID",
        f"POINTS {len(corners)} double",
        *(" ".join(map(str, corner)) for corner in corners.round(4).tolist()),
        f"CELLS {len(cells)} {5 * len(cells)}",
        *(" ".join(map(str, [4, *cell])) for cell in cells.tolist()),
        f"CELL_TYPES {len(cells)}",
        *["9"] * len(cells),
        f"CELL_DATA {len(cells)}",
    ]
    for grid in grids:
        lines.append(f"SCALARS {_name(grid)} double 1\nLOOKUP_TABLE default")
        lines += [f"{value:.6g}" for value in grid.values[row, column]]
    return "\n".join([*lines, ""])


SECTION_FORMATS = {"csv": as_csv, "vtk": as_vtk}
