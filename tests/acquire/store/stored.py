"""A session read by docs/session.md alone, with none of the product's code."""

import json
import shutil
import sqlite3
import time
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.running import PATIENCE_S


def whole(session):
    """Its events as (seq, kind, body), once all is checked. Recovery is left to the daemon."""
    with TemporaryDirectory() as scratch:
        for path in session.glob("journal.sqlite*"):
            shutil.copy(path, scratch)
        with closing(sqlite3.connect(Path(scratch, "journal.sqlite"))) as db:
            assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            begun = db.execute("SELECT 1 FROM sqlite_master").fetchone()
            rows = db.execute("SELECT seq, kind, body FROM events ORDER BY seq") if begun else []
            events = [(seq, kind, json.loads(body)) for seq, kind, body in rows]
    assert [seq for seq, _, _ in events] == list(range(1, len(events) + 1))
    for body in (body for _, _, body in events if "stored" in body):
        data = (session / "files" / body["stored"]).read_bytes()[: body["size"]]
        assert sha256(data).hexdigest() == body["sha256"], body
    return events


def bodies(events, kind):
    return [body for _, its_kind, body in events if its_kind == kind]


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def wait_for(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)
