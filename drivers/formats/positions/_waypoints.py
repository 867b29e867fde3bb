"""The points of a GPX, KML or KMZ file, as a table of text."""

from __future__ import annotations

import io
import re
import zipfile
from typing import Any

from drivers._errors import ForeignFileError, IncompleteError, UnreadableError
from drivers.formats._limits import ROWS, WAYPOINT_BYTES


def is_waypoints(data: bytes) -> bool:
    if data.startswith(b"PK\3\4"):
        return re.search(rb"(?i)\.kml", data[30:300]) is not None
    return re.search(rb"<(\w+:)?(gpx|kml)[\s>]", data[:2048].replace(b"\0", b"")) is not None


def waypoint_table(data: bytes) -> str:
    """With tabs between the cells. Tracks and drawn lines are no stations."""
    root = _parsed(data)
    rows = [_gpx(point) for point in root.findall(".//{*}wpt") or root.findall(".//{*}rtept")]
    rows += [
        _kml(mark)
        for mark in root.iterfind(".//{*}Placemark")
        if mark.find(".//{*}Point") is not None
    ]
    if not rows:
        raise ForeignFileError("holds no waypoints or placemarks; a track or a line is not read")
    ROWS.check(len(rows))
    cells = ([" ".join(cell.replace('"', "").split()) for cell in row] for row in rows)
    return "".join(
        "\t".join(row) + "\n" for row in [["name", "longitude", "latitude", "z"], *cells]
    )


def _gpx(point: Any) -> list[str]:
    name, height = (point.findtext(f"{{*}}{tag}", "") for tag in ("name", "ele"))
    return [name, point.get("lon", ""), point.get("lat", ""), height]


def _kml(mark: Any) -> list[str]:
    place = mark.find(".//{*}Point").findtext("{*}coordinates", "")
    return [mark.findtext("{*}name", ""), *place.split(","), "", "", ""][:4]


def _parsed(data: bytes) -> Any:
    from defusedxml.ElementTree import fromstring

    WAYPOINT_BYTES.check(len(data))
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                part = next(p for p in archive.infolist() if p.filename.lower().endswith(".kml"))
                WAYPOINT_BYTES.check(part.file_size)
                data = archive.read(part)
        return fromstring(data.lstrip())
    except UnreadableError:
        raise
    except Exception as error:  # a damaged archive or its XML raises errors of a dozen kinds
        raise IncompleteError("is a GPX or KML file that is damaged or cut short") from error
