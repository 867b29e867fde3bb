"""The survey file's TOML as people type it: in any letter case, and with the usual slips named."""

from __future__ import annotations

import re
import tomllib
from typing import Any

from drivers import UnreadableError

_KEYWORDS = ("driver", "array", "version")
_PATHS = ("watch", "geometry", "file", "traffic_log", "port", "switch_port")
_KEYED_BY_FILE = "turned"
_BACKSLASHES = "Put a path with backslashes in 'single quotes'"
_SLIPS = (
    ("[\u2018\u2019\u201c-\u201e]", "Use straight quotes"),
    (r'=\s*"[^"]*\\', _BACKSLASHES),
    (r"=\s*[+-]?\d+,\d", "Use a decimal point, or [brackets] around a list"),
    (r"^\s*;|;\s*$", "Leave the semicolon out; # starts a comment"),
    (r"^[^=\[]*$", "A setting needs an =, and a title or a note needs a # before it"),
    (r"=\s*[^\W\d]", 'Put text in "quotes"'),
)


def read_toml(text: str) -> dict[str, Any]:
    try:
        return in_lower_case(tomllib.loads(text))
    except UnreadableError:
        raise
    except RecursionError:
        raise UnreadableError("is not valid TOML: it is nested too deeply") from None
    except ValueError as error:  # a number of thousands of digits is no TOMLDecodeError
        raise UnreadableError(f"is not valid TOML: {error}{_hint(text, str(error))}") from error


def _hint(text: str, complaint: str) -> str:
    found = re.search(r"at line (\d+), column \d+\)$", complaint)
    line = text.split("\n")[int(found[1]) - 1 if found else -1].partition(" #")[0]
    return next((f". {hint}" for slip, hint in _SLIPS if line and re.search(slip, line)), "")


def in_lower_case(table: dict[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for typed, value in table.items():
        key = typed.lower()
        if key in plain:
            raise UnreadableError(f"gives {key} twice, in different letter case")
        if isinstance(value, dict) and key != _KEYED_BY_FILE:
            value = in_lower_case(value)
        elif isinstance(value, str) and key in _KEYWORDS:
            value = value.lower()
        elif isinstance(value, str) and key in _PATHS and re.search(r"[\0-\x1f]", value):
            # "D:\new\records" is valid TOML, with two line breaks in it.
            raise UnreadableError(f"has a mistake at {key}: it reads as {value!r}. {_BACKSLASHES}")
        plain[key] = value
    return plain
