"""NMEA 0183 sentences in, one fix for each epoch out. No ports, and no clock."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

from pynmeagps import NMEAMessage, NMEAParseError, NMEAReader, NMEATypeError

from drivers.instruments._interfaces import Fix

_SENTENCE = re.compile(rb"\$[A-Z]{4,8},[ -#%-)+-~]*\*[0-9A-Fa-f]{2}")
_LONGEST = 256
# No true date is earlier. An old receiver whose count of weeks has rolled over gives one that is.
_EARLIEST_DATE = date(2024, 1, 1)
_WANTED = (b"GGA", b"GST", b"RMC", b"ZDA")
# With a usual horizontal error in metres, at an HDOP of 1. The other codes are not measurements:
# dead reckoning, a position that was typed in, and the receiver's own simulator.
_QUALITIES = {
    1: ("autonomous", 3.0),
    2: ("differential", 1.0),
    3: ("PPS", 3.0),
    4: ("RTK fixed", 0.02),
    5: ("RTK float", 0.5),
}


class Epochs:
    """GST may come before its GGA or after it. Once any has come, each fix waits for its own."""

    def __init__(self) -> None:
        self.talker = ""  # of the latest sound sentence, such as "GN"
        self.sentences = 0
        self._tail = b""
        self._held: tuple[time, Fix] | None = None
        self._errors: tuple[time, float, float] | None = None
        self._awaits_errors = True
        self._dated: datetime | None = None

    def feed(self, data: bytes) -> list[Fix | None]:
        heard, end, fixes = self._tail + data, 0, []
        for match in _SENTENCE.finditer(heard):
            end = match.end()
            if (sentence := _parsed(match[0])) is not None:
                self.talker, self.sentences = sentence.talker, self.sentences + 1
                fixes += self._take(sentence) if match[0][3:6] in _WANTED else []
        self._tail = heard[end:][-_LONGEST:]
        return fixes

    def _take(self, sentence: NMEAMessage) -> list[Fix | None]:
        when = getattr(sentence, "time", None)
        if sentence.msgID == "GGA":
            fixes = self._unpaired()
            if not isinstance(when, time) or (fix := _fix(sentence)) is None:
                return [*fixes, None]
            self._held = when, fix
            return fixes + (self._paired() or ([] if self._awaits_errors else self._unpaired()))
        if not isinstance(when, time):
            return []
        if sentence.msgID == "GST":
            north_m, east_m, up_m = (_number(sentence, f"std{x}") for x in ("Lat", "Long", "Alt"))
            if north_m > 0 or east_m > 0:
                self._errors = when, math.hypot(north_m, east_m), up_m
                self._awaits_errors = True
            return self._paired()
        if (day := _day(sentence)) is not None and day >= _EARLIEST_DATE:
            self._dated = datetime.combine(day, when, UTC)
        return []

    def _paired(self) -> list[Fix | None]:
        if self._held is None or self._errors is None or self._held[0] != self._errors[0]:
            return []
        (when, fix), (_, horizontal_m, vertical_m) = self._held, self._errors
        if horizontal_m > 0:
            vertical_m = vertical_m if vertical_m > 0 else 2 * horizontal_m
            fix = replace(fix, horizontal_m=horizontal_m, vertical_m=vertical_m, measured=True)
        self._held = None
        return [replace(fix, utc=self._utc(when))]

    def _unpaired(self) -> list[Fix | None]:
        if self._held is None:
            return []
        (when, fix), self._held, self._awaits_errors = self._held, None, False
        return [replace(fix, utc=self._utc(when))]

    def _utc(self, when: time) -> str | None:
        """The date may be from the other side of midnight."""
        if self._dated is None:
            return None
        moment = datetime.combine(self._dated.date(), when, UTC)
        self._dated = moment + timedelta(days=round((self._dated - moment) / timedelta(days=1)))
        return self._dated.isoformat()


def _parsed(raw: bytes) -> NMEAMessage | None:
    try:
        return NMEAReader.parse(raw)
    except (NMEAParseError, NMEATypeError, ValueError, IndexError):
        return None


def _number(sentence: NMEAMessage, name: str) -> float:
    value = getattr(sentence, name, None)
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else math.nan


def _fix(gga: NMEAMessage) -> Fix | None:
    latitude, longitude, height_m = (_number(gga, name) for name in ("lat", "lon", "alt"))
    quality = _QUALITIES.get(getattr(gga, "quality", 0))
    on_the_globe = abs(latitude) <= 90 and abs(longitude) <= 180
    if quality is None or not on_the_globe or gga.NS not in ("N", "S") or gga.EW not in ("E", "W"):
        return None
    usual_m = quality[1] * max(1.0, _number(gga, "HDOP"))
    return Fix(latitude, longitude, height_m, usual_m, 2 * usual_m, quality[0], False, None)


def _day(sentence: NMEAMessage) -> date | None:
    if sentence.msgID == "RMC":  # until it has a fix, the date is only the receiver's guess
        day = getattr(sentence, "date", None)
        return day if isinstance(day, date) and sentence.status == "A" else None
    try:
        day = date(*(int(_number(sentence, name)) for name in ("year", "month", "day")))
    except (ValueError, OverflowError):
        return None
    return day if day.year < 9999 else None
