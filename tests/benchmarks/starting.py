"""How soon the command answers."""

import subprocess
import sys
from statistics import median

from tests.benchmarks.measure import Row, seconds


def _python_s(*arguments):
    command = [sys.executable, "-c", *arguments]
    return seconds(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL))


def help_against_bare_python():
    ours = ["from acquire.cli import main; main()", "--help"]
    help_s, bare_s = zip(*[(_python_s(*ours), _python_s("pass")) for _ in range(11)], strict=True)
    yield Row(
        "`spreadwatch --help`", median(help_s), "`python -c pass`", median(bare_s), "ms", "500 ms"
    )
