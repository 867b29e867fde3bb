"""Who may change things. Nothing here depends on a clock."""

from __future__ import annotations

import json
import secrets
from collections import Counter
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from acquire._errors import RefusedError
from acquire.store import write_whole

_GUESSES_EACH = 5
_GUESSES_IN_ALL = 25
_MOST_TABLETS = 200


class Pairings:
    """Tablets stay paired across a restart. The file holds only a hash of each one's token."""

    def __init__(self, file: Path | None = None, card_code: str = "") -> None:
        """The `card_code`, from a field unit's lid, pairs a tablet only while none is paired."""
        self._file, self._card_code = file, card_code
        self.names: dict[str, str] = {}
        with suppress(OSError, ValueError, AttributeError):  # then they pair again
            stored = json.loads(file.read_bytes()) if file else {}
            self.names = {key: str(name) for key, name in stored.items()}
        self.renew()

    def renew(self) -> None:
        self.code = f"{secrets.randbelow(10**6):06}"
        self._wrong: Counter[str] = Counter()

    @property
    def closed(self) -> bool:
        return self._wrong.total() >= _GUESSES_IN_ALL

    def has_guesses(self, address: str) -> bool:
        return not self.closed and self._wrong[address] < _GUESSES_EACH

    def pair(self, code: str, name: str, address: str) -> str | None:
        """The tablet's token, or None for a wrong code."""
        codes = [self.code, self._card_code] if self._card_code and not self.names else [self.code]
        if not any(
            secrets.compare_digest("".join(code.split()).encode(), c.encode()) for c in codes
        ):
            self._wrong[address] += 1
            return None
        if len(self.names) >= _MOST_TABLETS:
            raise RefusedError(f"{_MOST_TABLETS} tablets are paired. Revoke one first.")
        token = secrets.token_urlsafe(24)
        self.names[tablet_id(token)] = name
        self._save()
        return token

    def revoke(self, tablet: str) -> None:
        """The code changes too, or the tablet could pair again."""
        if tablet not in self.names:
            raise RefusedError("That tablet is not paired.")
        del self.names[tablet]
        self.renew()
        if not self._save():
            raise RefusedError("It is revoked only until the next start: the disk takes nothing.")

    def _save(self) -> bool:
        if self._file is not None:
            try:
                write_whole(self._file, json.dumps(self.names).encode(), ".pairings")
            except OSError:  # a full disk must not keep the crew from the Stop button
                return False
        return True


def tablet_id(token: str) -> str:
    return sha256(token.encode()).hexdigest()
