import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("acquire", "drivers", "qc", "simulators")
HEAVY = {"numpy", "scipy", "numba", "matplotlib", "fastapi", "pydantic", "uvicorn", "obspy"}
POSIX_ONLY = {"fcntl", "grp", "pty", "pwd", "resource", "syslog", "termios", "tty"}


def sources():
    every = (path for package in PACKAGES for path in (ROOT / package).rglob("*"))
    return [path for path in every if path.is_file() and "__pycache__" not in path.parts]


def test_the_wheel_holds_every_file_of_the_packages(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert "acquire/web/static/index.html" in packed
    assert packed == {path.relative_to(ROOT).as_posix() for path in sources()}


def test_help_imports_nothing_heavy():
    program = "from acquire.cli import main; main()"
    command = [sys.executable, "-X", "importtime", "-c", program, "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "serve" in done.stdout
    assert "typer" in imported
    assert not imported & HEAVY


def test_no_module_needs_posix_to_be_imported():
    """An import that is not indented runs on every system."""
    unguarded = [
        f"{path}: {line}"
        for path in sources()
        if path.suffix == ".py"
        for line in path.read_text(encoding="utf-8").splitlines()
        if line.startswith(("import ", "from ")) and line.split()[1] in POSIX_ONLY
    ]
    assert unguarded == []
