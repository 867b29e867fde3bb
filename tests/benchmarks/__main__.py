"""Speed and memory, each beside a peer or a baseline from the same run: `make benchmarks`."""

import argparse
import importlib
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

TIMED = """
starting.help_against_bare_python
seismic.against_obspy seismic.a_long_day seismic.file_to_page seismic.behind_foreign_files
seismograph.seismograph_stream
resistivity.pairing_against_pygimli resistivity.ten_more_readings resistivity.a_large_survey
resistivity.long_meter_files ert.ert_after_ten_more
closed_loop.closed_loop_beside_the_analysis
tablets.twenty_tablets tablets.first_screen tablets.gather_on_a_slow_tablet
tomography.tomography_against_pygimli tomography.tomography_after_a_shot
waves.kernel_against_devito waves.whole_shot
"""
# These take minutes, and are not run again on one core.
LONG = """
closed_loop.closed_loop_against_full_reciprocals ten_hours.ten_hour_day
resistivity.ten_more_on_a_long_line resistivity.a_large_survey_against_the_last_release
ert.ert_against_pygimli tomography.long_tomography_against_pygimli lines.fifty_lines
report.report_of_a_line
"""
HEAD = "| What | Measured | Against | Ratio | On one core (ratio) | Target |\n" + "|---" * 6 + "|"
MANUAL = Path(__file__).parents[2] / "docs/performance.md"


def rows_here(name, one_core):
    if one_core:
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program is compiled only once
    module, function = name.split(".")
    return list(getattr(importlib.import_module(f"tests.benchmarks.{module}"), function)())


def rows(name, one_core):
    """In a fresh process, so that libraries count their cores afresh."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(rows_here, name, one_core).result()


def write(line):
    """Over the manual's row of that name, or else at the end of its table."""
    before, rest = MANUAL.read_text().split(HEAD + "\n")
    table, gap, after = rest.partition("\n\n")
    known = {row.split("|")[1]: row for row in [*table.splitlines(), line]}
    MANUAL.write_text(before + "\n".join([HEAD, *known.values()]) + gap + after)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", default=[""], help="parts of the names of those to run")
    parser.add_argument("--write", action="store_true", help="put the rows in docs/performance.md")
    options = parser.parse_args()
    print(HEAD)
    for name in [*TIMED.split(), *LONG.split()]:
        if any(word in name for word in options.words):
            both = rows(name, one_core=False)
            can_pin = name not in LONG.split() and hasattr(os, "sched_setaffinity")
            pinned = rows(name, one_core=True) if can_pin else [None] * len(both)
            for row, on_one in zip(both, pinned, strict=True):
                print(line := row.line(on_one), flush=True)
                if options.write:
                    write(line)


if __name__ == "__main__":
    from tests.benchmarks import __main__ as importable  # or the workers cannot find their task

    importable.main()
