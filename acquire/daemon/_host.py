"""What the host was started with, and which of its folders and ports the page may choose."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.settings import INSTRUMENTS, SurveyFile, is_on_site
from drivers.folders import SESSION_MARK, natural_key
from drivers.instruments import plugged_in

_MOST_LISTED = 200


@dataclass(frozen=True)
class Host:
    survey_file: Path | None = None
    watch: Path | None = None
    geometry: Path | None = None
    mirror: Path | None = None
    roots: tuple[Path, ...] = ()
    shutdown_file: Path | None = None  # the system switches off when this appears

    def folders(self) -> Json:
        given = {"watch": self.watch, "mirror": self.mirror}
        return {key: path and str(path.absolute()) for key, path in given.items()}


def check_places(
    kept_in: Path, watch: Path | None, mirror: Path | None, survey: SurveyFile
) -> None:
    if watch and watch.resolve().is_relative_to(kept_in.resolve()):
        raise UsageError(f"The watched folder {watch} must not be the session, or inside it.")
    if watch and (log := survey.traffic_log) and log.resolve().is_relative_to(watch.resolve()):
        raise UsageError(f"The traffic log {log} must not be in the watched folder.")
    if mirror and mirror.absolute().is_relative_to(kept_in.absolute()):
        raise UsageError(f"The second copy {mirror} must not be the session, or inside it.")


def allowed_folder(name: str, roots: tuple[Path, ...]) -> Path:
    """Links are followed first, so that none leads out."""
    with suppress(OSError, RuntimeError, ValueError):
        path = Path(name).resolve()
        if any(path.is_relative_to(root.resolve()) for root in roots) and path.is_dir():
            return path
    raise RefusedError("That is not one of the folders that the host allows.")


def folders_in(name: str | None, roots: tuple[Path, ...]) -> Json:
    if name is None:
        there = dict.fromkeys(str(root.resolve()) for root in roots if root.is_dir())
        return {"path": None, "up": None, "folders": list(there)}
    path, inside = allowed_folder(name, roots), []
    with suppress(OSError):
        for child in path.iterdir():
            with suppress(OSError):
                is_plain = child.is_dir() and not child.is_symlink() and child.name[0] != "."
                inside += [child] * (is_plain and not (child / SESSION_MARK).exists())
    is_root = not any(path.parent.is_relative_to(root.resolve()) for root in roots)
    folders = [str(child) for child in sorted(inside, key=natural_key)[:_MOST_LISTED]]
    return {"path": str(path), "up": None if is_root else str(path.parent), "folders": folders}


def check_connections(before: SurveyFile, after: SurveyFile) -> None:
    """A port's name may be an address, so the page chooses only among those plugged in."""
    known = {name for port in plugged_in() for name in (port.name, port.device)}
    for role in INSTRUMENTS:
        old, new = getattr(before, role), getattr(after, role)
        for key in ("port", "switch_port", "host"):
            value = getattr(new, key, None)
            if not isinstance(value, str) or value == getattr(old, key, None):
                continue
            if key == "host" and not is_on_site(value):
                raise RefusedError(f"{value} is not an address on this site's own network.")
            if key != "host" and value not in known:
                raise RefusedError(f"The port {value} is not plugged in.")
