"""Picks kept in the session's cache, so that a long day opens quickly. Any of it may be lost."""

from __future__ import annotations

import io
import shutil
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import fields
from hashlib import sha256
from pathlib import Path
from typing import Protocol

import numpy as np

import drivers.formats
import qc.seismic
from qc.seismic._health import Health
from qc.seismic.picking import Picks

_HEALTH = [field.name for field in fields(Health)]
_OTHERS = [field.name for field in fields(Picks) if field.name != "health"]
_FLAGS = ("dead", "clipped", "past_end", "before_start")
_SEAL_BYTES = 32


class PickCache(Protocol):
    def get(self, key: Hashable, /) -> Picks | None: ...

    def __setitem__(self, key: Hashable, picks: Picks, /) -> None: ...


class StoredPicks:
    """One file for each record. One that is damaged, or from other code, counts as missing."""

    def __init__(self, cache: Path, *, write: bool) -> None:
        self._folder, self._write = cache / f"picks-{_code_digest()}", write
        if write:
            for outdated in set(cache.glob("picks-*")) - {self._folder}:
                shutil.rmtree(outdated, ignore_errors=True)

    def get(self, key: Hashable) -> Picks | None:
        try:
            sealed = self._path(key).read_bytes()
        except OSError:
            return None
        data = sealed[_SEAL_BYTES:]
        return _decoded(data) if sealed[:_SEAL_BYTES] == _seal(key, data) else None

    def __setitem__(self, key: Hashable, picks: Picks) -> None:
        if self._write:
            data = _encoded(picks)
            with suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
                self._path(key).write_bytes(_seal(key, data) + data)

    def _path(self, key: Hashable) -> Path:
        return self._folder / _seal(key, b"").hex()[:24]


def _seal(key: Hashable, data: bytes) -> bytes:
    return sha256(repr(key).encode() + data).digest()


def _code_digest() -> str:
    """Of the readers and the picker, since a better picker must pick old days afresh."""
    digest = sha256()
    for package in (drivers.formats, qc.seismic):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _encoded(picks: Picks) -> bytes:
    columns = [getattr(picks.health, name) for name in _HEALTH]
    columns += [getattr(picks, name) for name in _OTHERS]
    np.save(file := io.BytesIO(), np.array(np.broadcast_arrays(*columns), float))
    return file.getvalue()


def _decoded(data: bytes) -> Picks:
    rows = dict(zip([*_HEALTH, *_OTHERS], np.load(io.BytesIO(data)), strict=True))
    rows |= {name: rows[name].astype(bool) for name in _FLAGS}
    health = Health(*(rows.pop(name) for name in _HEALTH))
    return Picks(period_s=float(rows.pop("period_s")[0]), health=health, **rows)
