"""A short, seeded run of the fuzzer. docs/architecture.md gives the command for a long one."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.fuzz.targets import TARGETS


def test_every_parser_survives_a_short_run(tmp_path):
    pytest.importorskip("atheris", reason="atheris, which is for x86-64 Linux, is not installed")
    done = subprocess.run(
        [sys.executable, "-m", "tests.fuzz", tmp_path, "--runs=100", "--seed=1"],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    faults = {path.name: path.read_bytes() for path in tmp_path.glob("fault-*")}
    assert (done.returncode, faults) == (0, {}), done.stdout + done.stderr[-1000:]
    assert done.stdout.count("Done 100 runs") == len(TARGETS)
