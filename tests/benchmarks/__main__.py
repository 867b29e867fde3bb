"""Speed and memory, each beside a peer or a baseline from the same run: `make benchmarks`."""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

from tests.benchmarks import resistivity, seismic

BENCHMARKS = [
    seismic.against_obspy,
    seismic.a_long_day,
    seismic.file_to_page,
    resistivity.long_meter_files,
    resistivity.pairing_against_pygimli,
    resistivity.ten_more_readings,
    resistivity.a_large_survey,
]

print("| What | Measured | Against | Ratio | Target |\n|---|---|---|---|---|")
for benchmark in BENCHMARKS:
    if any(word in benchmark.__name__ for word in sys.argv[1:] or [""]):
        for row in benchmark():
            print(row, flush=True)
