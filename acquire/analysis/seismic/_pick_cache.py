"""Picks kept in the session's cache, so that a long day opens quickly. Any of it may be lost."""

from __future__ import annotations

import io
import shutil
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import fields
from hashlib import sha256
from pathlib import Path
from typing import Any, Protocol

import numpy as np

import drivers.formats
import qc
from qc.seismic import Health
from qc.seismic.picking import Candidates, EarlyWaves, PickFree, Picks

_PARTS = {"health": Health, "candidates": Candidates, "pick_free": PickFree, "waves": EarlyWaves}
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
    """Of the readers and the science, since a better picker must pick old days afresh."""
    digest = sha256()
    for package in (drivers.formats, qc):
        folder = Path(package.__path__[0])
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.npz")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _encoded(picks: Picks) -> bytes:
    """Arrays one after another, in the order of the fields. Nothing is pickled."""
    file = io.BytesIO()

    def write(part: Any) -> None:
        for field in fields(part):
            value = getattr(part, field.name)
            nested = field.name in _PARTS
            np.save(file, value is not None if nested else value, allow_pickle=False)
            if nested and value is not None:
                write(value)

    write(picks)
    return file.getvalue()


def _decoded(data: bytes) -> Picks:
    file = io.BytesIO(data)

    def read(kind: Any) -> Any:
        values = {}
        for field in fields(kind):
            value = np.load(file)
            if field.name in _PARTS:
                values[field.name] = read(_PARTS[field.name]) if value else None
            else:
                values[field.name] = value if value.ndim else value.item()
        return kind(**values)

    return read(Picks)
