"""Latitude and longitude as metres on a site's own grid."""

from __future__ import annotations

from math import cos, radians, sin, sqrt

Geographic = tuple[float, float, float]  # degrees north and east on WGS 84, and a height in metres

_EQUATOR_M = 6378137.0
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)


def local_m(origin: Geographic, point: Geographic) -> tuple[float, float, float]:
    """East and north on the plane that is level at the origin, and the point's own height.

    Both are put at the origin's height, so that distances are a tape's and not those at sea
    level. The plane shortens them by 4 mm at 10 km.

    >>> [round(value, 2) for value in local_m((0, 0, 0), (0.001, 0.001, 12.0))]
    [111.32, 110.57, 12.0]
    """
    from_axis_m, above_equator_m = _in_meridian(point[0], origin[2])
    origin_from_axis_m, origin_above_m = _in_meridian(origin[0], origin[2])
    latitude, turn = radians(origin[0]), radians(point[1] - origin[1])
    outward_m = from_axis_m * cos(turn) - origin_from_axis_m
    north_m = (above_equator_m - origin_above_m) * cos(latitude) - outward_m * sin(latitude)
    return from_axis_m * sin(turn), north_m, point[2]


def _in_meridian(latitude_deg: float, height_m: float) -> tuple[float, float]:
    """The distances from the Earth's axis and from the plane of the equator."""
    latitude = radians(latitude_deg)
    normal_m = _EQUATOR_M / sqrt(1 - _ECCENTRICITY_SQUARED * sin(latitude) ** 2)
    polar_m = normal_m * (1 - _ECCENTRICITY_SQUARED)
    return (normal_m + height_m) * cos(latitude), (polar_m + height_m) * sin(latitude)
