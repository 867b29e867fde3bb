"""Fill a folder with all the wheels that other machines need, for installing without a network.

pip judges markers such as `platform_machine` for the machine that it runs on, whatever
`--platform` says. So uv chooses the versions for the target, and pip fetches exactly those.
"""

from __future__ import annotations

import argparse
import importlib.util
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

DEPLOY = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Target:
    python: str
    uv_platform: str
    pip_platforms: tuple[str, ...]


def _linux(python: str, machine: str, glibc: int) -> Target:
    older = [f"manylinux_2_{minor}_{machine}" for minor in range(glibc, 16, -1)]
    return Target(python, f"{machine}-manylinux_2_{glibc}", (*older, f"manylinux2014_{machine}"))


TARGETS = {
    "pi-bookworm": _linux("3.11", "aarch64", glibc=36),
    "pi-trixie": _linux("3.13", "aarch64", glibc=40),
    "linux": _linux("3.11", "x86_64", glibc=36),
    "windows": Target("3.11", "x86_64-pc-windows-msvc", ("win_amd64",)),
    "macos": Target("3.13", "aarch64-apple-darwin", ("macosx_13_0_arm64",)),
    "macos-intel": Target("3.13", "x86_64-apple-darwin", ("macosx_13_0_x86_64",)),
}


def _run(module: str, *arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", module, *arguments], check=True, stdout=subprocess.PIPE)


def fill(folder: Path, target: Target, python: str | None, own_wheel: Path) -> None:
    """The folder's wheels are replaced only once all the new ones are here."""
    wheels_only = ["--quiet", "--only-binary=:all:", f"--python-version={python or target.python}"]
    with tempfile.TemporaryDirectory() as scratch:
        pins = Path(scratch, "pins.txt")
        resolve = ["pip", "compile", str(DEPLOY.parent / "pyproject.toml"), f"--output-file={pins}"]
        _run("uv", *resolve, *wheels_only, f"--python-platform={target.uv_platform}")
        download = ["download", "--no-deps", f"--requirement={pins}", f"--dest={scratch}"]
        _run("pip", *download, *wheels_only, *(f"--platform={p}" for p in target.pip_platforms))
        folder.mkdir(parents=True, exist_ok=True)
        for stale in folder.glob("*.whl"):
            stale.unlink()
        for wheel in [own_wheel, *Path(scratch).glob("*.whl")]:
            shutil.copyfile(wheel, folder / wheel.name)


def add_windows_installer(folder: Path, python: str) -> str:
    """With conda-forge's Python if it can be fetched, so that the laptop needs none."""
    shutil.copytree(DEPLOY / "windows", folder, dirs_exist_ok=True)
    shutil.rmtree(folder / "python", ignore_errors=True)
    if (micromamba := shutil.which("micromamba")) is None:
        return f"the laptop needs Python {python}, since micromamba is not here to fetch it"
    with tempfile.TemporaryDirectory() as scratch:
        create = ["create", "--yes", "--quiet", f"--prefix={(fetched := Path(scratch, 'python'))}"]
        wanted = ["--platform=win-64", "--override-channels", "--channel=conda-forge"]
        subprocess.run([micromamba, *create, *wanted, f"python={python}"], check=True)
        for part in ("DLLs", "Lib"):
            shutil.copytree(fetched / part, folder / "python" / part)
        # Beside python.exe, the libraries are found with nothing on the PATH.
        for pattern in ("*.exe", "*.dll", "LICENSE*", "Library/bin/*.dll"):
            for file in fetched.glob(pattern):
                shutil.copyfile(file, folder / "python" / file.name)
    return f"with Python {python}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kit", type=Path, help="gets a folder for each target, and the installer")
    parser.add_argument("targets", nargs="*", help=f"{', '.join(TARGETS)}; all if none is named")
    parser.add_argument("--python", help="the target's Python, such as 3.12")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"there is no target {min(unknown)}; choose from {', '.join(TARGETS)}")
    if options.kit.resolve() == DEPLOY.parent:
        parser.error("the kit needs a folder of its own")
    if importlib.util.find_spec("uv") is None:
        parser.error("this needs uv: pip install uv")
    try:
        with tempfile.TemporaryDirectory() as built:
            _run("uv", "build", "--quiet", "--wheel", "--out-dir", built, DEPLOY.parent)
            (own_wheel,) = Path(built).glob("*.whl")
            for name in options.targets or TARGETS:
                fill(options.kit / name, TARGETS[name], options.python, own_wheel)
                sizes = [wheel.stat().st_size for wheel in (options.kit / name).glob("*.whl")]
                print(f"{name}: {len(sizes)} wheels, {sum(sizes) / 1e6:.0f} MB", flush=True)
                if name == "windows":
                    python = options.python or TARGETS[name].python
                    print(f"{name}: {add_windows_installer(options.kit / name, python)}")
        shutil.copytree(DEPLOY, options.kit / "deploy", dirs_exist_ok=True)
    except subprocess.CalledProcessError:
        sys.exit("The kit is not complete. The cause is above.")
    except OSError as error:
        sys.exit(f"The kit is not complete: {error}.")


if __name__ == "__main__":
    main()
