"""A GNSS receiver that can be carried about, and reports in NMEA 0183."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor
from random import Random

from qc import Geographic, local_m

# GGA's code, and the error along each level axis in metres. The errors are our own choice.
QUALITIES = {
    "none": (0, 0.0),
    "autonomous": (1, 1.5),
    "differential": (2, 0.5),
    "RTK fixed": (4, 0.008),
    "RTK float": (5, 0.2),
}


class GnssSimulator:
    """`place_m` is east, north and up from the origin. `quality` is one of `QUALITIES`."""

    def __init__(self, origin: Geographic = (52.2, 5.8, 40.0), seed: int = 0) -> None:
        self.origin = origin
        self.place_m = (0.0, 0.0, 0.0)
        self.quality = "RTK fixed"
        self.interval_s = 0.2
        self.sends_gst = True
        self.utc = datetime.now(UTC).replace(microsecond=0)  # when it is first asked
        self._random = Random(seed)
        self._first_s: float | None = None
        self._due_s = -math.inf

    def receive(self, data: bytes, now_s: float) -> bytes:
        self._first_s = now_s if self._first_s is None else self._first_s
        if now_s < self._due_s:
            return b""
        self._due_s = now_s + self.interval_s
        utc = self.utc + timedelta(seconds=now_s - self._first_s)
        return b"".join(map(_framed, self._sentences(utc)))

    def reboot(self) -> None:
        """It has no settings to forget."""

    def _sentences(self, utc: datetime) -> Iterator[str]:
        code, error_m = QUALITIES[self.quality]
        clock = f"{utc:%H%M%S}.{utc.microsecond // 10_000:02}"
        if not code:
            yield f"GNGGA,{clock},,,,,0,00,99.99,,,,,,"
            return
        latitude, longitude, height_m = self._measure(error_m)
        place = f"{_angle(latitude, 2, 'NS')},{_angle(longitude, 3, 'EW')}"
        yield f"GNZDA,{clock},{utc:%d,%m,%Y},00,00"
        yield f"GNGGA,{clock},{place},{code},18,0.7,{height_m:.3f},M,45.900,M,,"
        if self.sends_gst:
            level = f"{error_m:.3f},{error_m:.3f}"
            yield f"GNGST,{clock},0.9,{level},0.0,{level},{2 * error_m:.3f}"

    def _measure(self, error_m: float) -> Geographic:
        east_m, north_m, up_m = (
            self._random.gauss(value, share * error_m)
            for value, share in zip(self.place_m, (1, 1, 2), strict=True)
        )
        latitude, longitude, height_m = self.origin
        for _ in range(6):  # steps as on a sphere, each far shorter than the last
            at_east_m, at_north_m, _ = local_m(self.origin, (latitude, longitude, height_m))
            latitude += (north_m - at_north_m) / 111_200
            longitude += (east_m - at_east_m) / (111_200 * math.cos(math.radians(latitude)))
        return latitude, (longitude + 180) % 360 - 180, height_m + up_m


def _angle(degrees: float, digits: int, sides: str) -> str:
    whole, minutes = divmod(round(60 * abs(degrees), 7), 60)
    return f"{whole:0{digits}.0f}{minutes:010.7f},{sides[degrees < 0]}"


def _framed(body: str) -> bytes:
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()
