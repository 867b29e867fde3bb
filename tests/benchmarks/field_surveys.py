"""The public surveys that have positions, read as `spreadwatch check` reads them."""

import csv

import numpy as np

from acquire.analysis import Day
from acquire.store import NoJournal
from drivers.folders import natural_key
from tests.conftest import SHARED

SEISMIC = SHARED / "data/seismic"


def survey_folders():
    if not SEISMIC.is_dir():
        raise SystemExit("The field data are not in ../shared/data.")
    return [
        f for f in sorted(SEISMIC.iterdir()) if (f / "records").is_dir() or (f / "segy").is_dir()
    ]


def shots_of(folder):
    """Each as it was picked alone."""
    day, records = Day(NoJournal()), folder / ("segy" if (folder / "segy").is_dir() else "records")
    if (folder / "geometry.csv").exists():
        day.receive_from_disk(folder / "geometry.csv", geometry=True)
    for path in sorted(records.iterdir(), key=natural_key):
        day.receive_from_disk(path)
    return [record.checked[0].alone for record in day.state().records]


def reference_picks(folder, shots):
    """The authors' times, in a row for each shot; NaN where they made none."""
    times_s = {shot.file: np.full(len(shot.time_s), np.nan) for shot in shots}
    with (folder / "reference_picks.csv").open() as file:
        for row in csv.DictReader(file):
            times_s[row["file"]][int(row["channel"]) - 1] = float(row["time_s"])
    return list(times_s.values())
