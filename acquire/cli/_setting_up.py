"""`spreadwatch init` and `spreadwatch ports`."""

from __future__ import annotations

import sys
from importlib.resources import files
from pathlib import Path

from acquire._errors import UsageError
from drivers.instruments import plugged_in


def write_survey_file(path: Path) -> None:
    write_new(path, files("acquire.settings").joinpath("survey.toml").read_bytes())
    print(f"Wrote {path}. Edit it, then run: spreadwatch serve {path} --job JOB")


def home_folder() -> Path:
    """For a start with no arguments: a survey file that watches the folder `records` beside it."""
    documents = Path.home() / "Documents"
    home = (documents if documents.is_dir() else Path.home()) / "Spreadwatch"
    try:
        (home / "records").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"{home} cannot be made ({error.strerror}).") from error
    if not (survey := home / "survey.toml").exists():
        example = files("acquire.settings").joinpath("survey.toml").read_bytes()
        write_new(survey, example.replace(b"# watch =", b"watch =", 1))
    return home


def removable_disks() -> list[Path]:
    """Where sticks and shares appear, whether or not one is there yet."""
    if sys.platform == "win32":
        return [Path(f"{letter}:/") for letter in "DEFGHIJKLMNOPQRSTUVWXYZ"]
    return [Path(name) for name in ("/media", "/run/media", "/mnt", "/Volumes")]


def write_new(path: Path, data: bytes) -> None:
    try:
        with path.open("xb") as file:
            file.write(data)
    except FileExistsError as error:
        raise UsageError(f"{path} is there already, and is left as it is.") from error
    except OSError as error:
        raise UsageError(f"{path} cannot be written ({error.strerror}).") from error


def print_ports() -> None:
    ports = plugged_in()
    for port in ports:
        print(f'port = "{port.name}"  # {port.description}, now at {port.device}')
    if not ports:
        print("No serial port was found. Plug the instrument in, and switch it on.")
