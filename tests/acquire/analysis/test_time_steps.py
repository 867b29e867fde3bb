"""Runs of other dates stay apart, and nothing leaves an export unannounced."""

import json

import numpy as np
import pytest

from acquire.analysis import checked
from acquire.outputs.exports import export_readings
from drivers.formats import read_any
from tests.resistivity import Meter, dipole_dipole, reciprocal, rows
from tests.running import run, running

ABMN = dipole_dipole(20)


def save(folder, name, abmn, gain, date=""):
    meter = Meter(20, seed=sum(name.encode()))
    np.savetxt(folder / "stakes.csv", meter.positions, "%g", ",", header="x,y,z", comments="")
    lines = [f"{row},{date}" for row in rows(abmn, gain * meter.ohm(abmn))]
    (folder / name).write_text("\n".join(["a,b,m,n,resistance,date", *lines, ""]))


def steps_of(folder):
    with checked([folder], None, None) as state:
        return state, [[run.file for run in step.runs] for step in state.resistivity.steps]


@pytest.mark.parametrize(
    ("again", "date", "is_apart"),
    [
        (reciprocal(ABMN), "2024-07-01 10:00:00", True),
        (ABMN, "2024-06-02 09:00:00", True),
        (ABMN, "", True),
        (reciprocal(ABMN), "", False),
        (reciprocal(ABMN), "2024-06-02 00:30:00", False),  # past midnight
        (ABMN[:12], "2024-06-02 09:00:00", False),  # yesterday's repeat list
    ],
)
def test_what_begins_a_time_step(tmp_path, again, date, is_apart):
    save(tmp_path, "1.csv", ABMN, 1.0, "2024-06-01 22:00:00")
    save(tmp_path, "2.csv", again, 1.0, date)
    assert steps_of(tmp_path)[1] == ([["1.csv"], ["2.csv"]] if is_apart else [["1.csv", "2.csv"]])


def test_the_same_readings_saved_again_without_their_dates_are_no_time_step(tmp_path):
    save(tmp_path, "1.csv", ABMN, 1.0, date := "2024-06-01 22:00:00")
    (tmp_path / "2.csv").write_text((tmp_path / "1.csv").read_text().replace(date, ""))
    assert steps_of(tmp_path)[1] == [["1.csv", "2.csv"]]


def test_each_step_is_exported_alone_and_the_change_is_a_section(tmp_path):
    (folder := tmp_path / "in").mkdir()
    save(folder, "june.csv", ABMN, 1.0, "2024-06-01 10:00:00")
    save(folder, "october.csv", reciprocal(ABMN), 1.3, "2024-10-01 10:00:00")
    state, _ = steps_of(folder)
    assert {f.severity for f in state.findings} == {"info"}
    (first, notes), (last, _) = (export_readings(state, "udf", step=step) for step in (1, None))
    ohm = [read_any(text.encode()).readings.resistance_ohm for text in (first, last)]
    assert np.median(ohm[1] / ohm[0]) == pytest.approx(1.3, rel=0.005)
    assert "step 1 of 2" in notes[0]
    assert "october.csv" in notes[0]
    run("check", folder, "--session", tmp_path / "day")
    done = run("invert", tmp_path / "day", "--method", "ert-change", "--json")
    ratios = np.array(json.loads(done.stdout)["grids"][0]["values"], float)
    assert np.nanquantile(ratios, [0.05, 0.95]) == pytest.approx(1.3, rel=0.05)


def test_a_file_that_was_all_made_again_is_named(tmp_path):
    save(tmp_path, "1.csv", ABMN, 1.0, "2024-06-01 10:00:00")
    save(tmp_path, "2.csv", ABMN, 1.001, "2024-06-01 11:00:00")
    _, notes = export_readings(steps_of(tmp_path)[0], "udf")
    assert notes == ["1.csv is left out: its readings were all made again, or are flagged."]


def test_a_growing_line_shows_its_readings_then_the_fields_verdict_then_its_section(tmp_path):
    (records := tmp_path / "in").mkdir()
    meter, abmn = Meter(48), dipole_dipole(48)
    ohm = meter.ohm(abmn) * np.where(np.arange(len(abmn)) == len(abmn) - 5, 3, 1)
    (records / "a.ohm").write_text(meter.udf(abmn[:-10], ohm[:-10]))
    with running("serve", "--session", tmp_path / "day", "--watch", records) as daemon:
        daemon.until(lambda state: state["reading_count"])
        assert daemon.client.get("api/sections?recommended=1").json() == {"ert": "2-D resistivity"}
        assert daemon.client.get("api/sections/ert").json()["misfit"] < 0.02
        (records / "a.ohm").write_text(meter.udf(abmn, ohm))
        state = daemon.until(lambda s: s["reading_count"] == len(abmn) and not s["awaiting_field"])
        assert state["verdict"]["state"] == "watch"
        assert "win back 1 of the 1" in state["steps"][-1]["text"]
        assert "checks and the limits: 1 reading" in daemon.client.get("api/sections/ert").text


def test_a_long_repeat_list_is_cut_and_says_so(tmp_path):
    meter, abmn = Meter(48), dipole_dipole(48)
    ohm = meter.ohm(abmn) * np.where(np.isin(abmn, [10, 30]).any(axis=1), np.nan, 1)
    (tmp_path / "a.ohm").write_text(meter.udf(abmn, ohm))
    state, _ = steps_of(tmp_path)
    (short, notes), (whole, _) = (export_readings(state, "sequence", whole_list=w) for w in (0, 1))
    assert len(state.summary["repeat"]) == len(short.splitlines()) - 1 == 50
    assert len(whole.splitlines()) - 1 >= np.isnan(ohm).sum() > 50
    assert "--whole-list" in notes[0]
