"""Speed and memory, each beside a peer or a baseline from the same run: `make benchmarks`."""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

from tests.benchmarks import closed_loop, resistivity, seismic, seismograph, tablets

BENCHMARKS = [
    seismic.against_obspy,
    seismic.a_long_day,
    seismic.file_to_page,
    seismograph.seismograph_stream,
    resistivity.pairing_against_pygimli,
    resistivity.ten_more_readings,
    resistivity.a_large_survey,
    resistivity.long_meter_files,
    closed_loop.closed_loop_against_full_reciprocals,
    closed_loop.closed_loop_beside_the_analysis,
    tablets.twenty_tablets,
    tablets.first_screen,
    tablets.gather_on_a_slow_tablet,
]

print("| What | Measured | Against | Ratio | Target |\n|---|---|---|---|---|")
for benchmark in BENCHMARKS:
    if any(word in benchmark.__name__ for word in sys.argv[1:] or [""]):
        for row in benchmark():
            print(row, flush=True)
