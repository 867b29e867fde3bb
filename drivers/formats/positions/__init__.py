"""Geometry files, surveyors' point lists, GPX and KML."""

from drivers.formats.positions._geometry import (
    Geometry,
    is_geometry,
    read_geometry,
    read_geometry_file,
    read_geometry_workbook,
    read_waypoints,
)
from drivers.formats.positions._waypoints import is_waypoints
from drivers.formats.positions._workbook import is_workbook

__all__ = [
    "Geometry", "is_geometry", "is_waypoints", "is_workbook", "read_geometry", "read_geometry_file",
    "read_geometry_workbook", "read_waypoints",
]  # fmt: skip
