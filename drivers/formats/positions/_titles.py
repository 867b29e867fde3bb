"""What surveyors call the columns of a point list, and the units that they give."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from drivers.formats._record import FOOT_M
from drivers.formats._text import Table, is_number, title_and_unit

US_FOOT_M = 1200 / 3937
# For each meaning, its titles, the surest first.
_TITLES = {
    "x": "x easting eastings east e rechtswert ostwert este distance dist chainage position",
    "y": "y northing northings north n hochwert nordwert norte",
    "z": "z elevation elev orthometric ortho rl altitude alt level height ht hgt ele el h "
    "hohe hoehe cota quota topo topography msl ellipsoidal ellipsoid",
    "longitude": "longitude lon long lng",
    "latitude": "latitude lat",
    "kind": "kind",
    "name": "name geophone receiver electrode channel station stn sta point pt pnt pid id no nr "
    "num number peg punkt punktnummer label ch p",
    "first_receiver": "first_receiver",
    "buried": "buried",
    "code": "code description desc descr feature type d",
    "unit": "unit units",
}
_MEANINGS = {t: (key, rank) for key, ts in _TITLES.items() for rank, t in enumerate(ts.split())}
_QUALIFIER = re.compile(
    "coord(inates?)?|utm|grid|local|global|gps|gnss|wgs|wgs84|84|a?m?sl|above|sea|ground|surface"
    "|reduced|along|line|horizontal|deg|dd|degrees|decimal|point|pt|id|no|nr|number|name|height"
)
_UNITS = (
    (r"us ?(survey )?(ft|feet|foot)|(ft|feet|foot) ?us|survey (ft|feet|foot)|u?sft", US_FOOT_M),
    (r"(int(l|ernational)? ?|i)?(ft|feet|foot)", FOOT_M),
    (r"m|met(er|re)s?|masl", 1.0),
    (r"cm", 0.01),
    (r"mm", 0.001),
    (r"km", 1e3),
)
_ANY_UNIT = re.compile(rf"\b({'|'.join(pattern for pattern, _ in _UNITS)})\b")
_NO_UNIT = re.compile(r"(utm|wgs|msl|asl|amsl|ahd|aod|grid|local|deg|dd|decimal|zone|°|\d|\W)*")


def plain_words(text: str) -> str:
    """In lower case, without accents or punctuation: `U.S. Survey_Feet` is `us survey feet`."""
    letters = unicodedata.normalize("NFKD", text.lower().replace("u.s.", "us"))
    return " ".join(re.findall(r"[a-z0-9]+", letters.encode("ascii", "ignore").decode()))


def unit_in(text: str) -> float | None:
    """Metres to the first unit of length that the words name."""
    if (found := _ANY_UNIT.search(plain_words(text))) is None:
        return None
    return next(metres for pattern, metres in _UNITS if re.fullmatch(pattern, found[0]))


@lru_cache(maxsize=512)
def meaning(title: str) -> tuple[str, int]:
    """What a column holds, and how sure its title is, from 0; or an empty string."""
    name = title_and_unit(title)[0]
    if name in _MEANINGS or title.strip() == "#":
        return _MEANINGS.get(name, _MEANINGS["no"])
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", re.split(r"[(\[]", title)[0])
    words = _ANY_UNIT.sub("", plain_words(spaced)).split()
    telling = [word for word in words if not _QUALIFIER.fullmatch(word)] or words[-1:]
    found = {_MEANINGS.get(word, ("", 0)) for word in telling}
    return min(found) if len({key for key, _ in found}) == 1 else ("", 0)


@dataclass(frozen=True)
class Columns:
    table: Table

    def all_of(self, key: str) -> list[int]:
        meanings = [meaning(title) for title in self.table.header.cells]
        return sorted((c for c, m in enumerate(meanings) if m[0] == key), key=lambda c: meanings[c])

    def of(self, key: str) -> int | None:
        """The surest that holds anything: receivers export every column, also the empty ones."""
        return next(filter(self._is_filled, self.all_of(key)), None)

    def title(self, column: int) -> str:
        return self.table.header.text(column).strip()[:30] or f"column {column + 1}"

    def stated_unit(self, column: int) -> float | None:
        title = self.table.header.text(column)
        bracketed = title_and_unit(title)[1]
        if (metres := unit_in(title)) is None and not _NO_UNIT.fullmatch(bracketed):
            raise self.table.header.error(f"{title!r} should be in m or ft")
        return metres

    def unknown_numbers(self) -> list[int]:
        """The columns of numbers, not all zero, whose titles mean nothing here."""
        rows = self.table.rows[:50]
        return [
            column
            for column, title in enumerate(self.table.header.cells)
            if not meaning(title)[0]
            and any(is_number(cell := row.text(column)) and cell.strip("0.,") for row in rows)
        ]

    def _is_filled(self, column: int) -> bool:
        return any(row.text(column) for row in self.table.rows)
