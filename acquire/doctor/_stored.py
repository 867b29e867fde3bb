"""The instruments' files in a session, against the checksums in its journal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import sha256
from pathlib import Path

from acquire.doctor._results import Result
from acquire.store import Event
from qc import counted

_BLOCK = 1 << 20
_MOST_NAMED = 10
_RESTORE = "Copy it from a second copy of the session, or upload the original under Set up."


def check_stored(session: Path, events: Sequence[Event]) -> Iterator[Result]:
    versions: dict[str, set[tuple[int, str]]] = defaultdict(set)
    for event in events:
        if "stored" in (body := event.body):
            versions[Path(body["stored"]).name].add((body["size"], body["sha256"]))
    paths = {session / "files" / name: known for name, known in versions.items()}
    faults = [f"{path} {fault}." for path in paths if (fault := _fault(path, sorted(paths[path])))]
    for fault in faults[:_MOST_NAMED]:
        yield Result("fix", fault, _RESTORE)
    if more := len(faults[_MOST_NAMED:]):
        action = "Go on from a second copy of the session, and change the card."
        yield Result("fix", f"The same goes for {counted(more, 'more file')}.", action)
    if versions and not faults:
        yield Result("good", f"The checksums match, for {counted(len(versions), 'stored file')}.")


def _fault(path: Path, versions: Sequence[tuple[int, str]]) -> str:
    """Each version of a file that grew begins the next, so one pass checks them all."""
    digest = sha256()
    try:
        with path.open("rb") as file:
            for size, expected in versions:
                while block := file.read(min(_BLOCK, size - file.tell())):
                    digest.update(block)
                if file.tell() < size:
                    return f"is cut short, at {file.tell()} of {versions[-1][0]} bytes"
                if digest.hexdigest() != expected:
                    return "has been changed or damaged"
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    return ""
