"""Public field records, against their authors' picks and labels."""

import csv
import shutil

import numpy as np
import pytest

from tests.running import checked, run, running

EARLY_S = {
    "Rec_00006.seg2": 0.070,
    "Rec_00008.seg2": 0.0705,
    "Rec_00009.seg2": 0.0615,
    "Rec_00025.seg2": 0.068,
}
MISLOGGED = "Rec_00023.seg2"


def check_survey(folder):
    geometry = folder / "geometry.csv"
    records = folder / ("segy" if (folder / "segy").is_dir() else "records")
    return checked(records, *(["--geometry", geometry] if geometry.exists() else []))


@pytest.mark.parametrize(
    ("name", "share"),
    [("summit-line", 0.92), ("geode-line", 0.9), ("summit-cross", 0.9), ("roll-along", 0.78)],
)
def test_picks_are_within_2_ms_of_the_authors(field_data, name, share):
    folder = field_data / "seismic" / name
    ours = {(p["file"], p["channel"]): p["time_s"] for p in check_survey(folder)["picks"]}
    with (folder / "reference_picks.csv").open() as file:
        pairs = [(ours[r["file"], int(r["channel"])], r["time_s"]) for r in csv.DictReader(file)]
    assert np.mean(np.abs(np.diff(np.array(pairs, float))) <= 0.002) >= share


@pytest.mark.parametrize("name", ["geode-line", "daqlink-pair", "geode-blows"])
def test_a_sound_survey_is_left_alone(field_data, name):
    result = check_survey(field_data / "seismic" / name)
    assert [finding for finding in result["findings"] if finding["severity"] != "info"] == []


def test_one_shot_a_station_out_is_only_a_watch(field_data):
    """Model-labelled: its ground roll and its air wave both start from about 109 m, not 111 m."""
    findings = check_survey(field_data / "seismic/strataview-line")["findings"]
    (finding,) = (finding for finding in findings if finding["severity"] != "info")
    assert (finding["kind"], finding["severity"]) == ("wrong-position", "watch")


@pytest.mark.parametrize("name", ["danube-line", "shear-line", "end-pair", "roll-along"])
def test_a_hard_survey_has_no_shot_sent_back_for_its_time_or_place(field_data, name):
    findings = check_survey(field_data / "seismic" / name)["findings"]
    sent_back = {finding["kind"] for finding in findings if finding["severity"] == "redo"}
    assert sent_back <= {"dead-channel", "reversed-polarity", "low-snr"}


@pytest.mark.parametrize("statics", ["keep", "trigger", "all"])
def test_no_export_holds_a_negative_time(field_data, tmp_path, statics):
    folder, day, output = field_data / "seismic/summit-line", tmp_path / "day", tmp_path / "p.csv"
    checked(folder / "records", "--geometry", folder / "geometry.csv", "--session", day)
    run("export", day, "--format", "csv", "--statics", statics, "--output", output)
    time_s = np.genfromtxt(output, delimiter=",", names=True)["time_s"]
    assert len(time_s) > 1750
    assert time_s.min() >= 0


def test_live_each_fault_is_flagged_before_the_next_record_and_check_agrees(field_data, tmp_path):
    folder, records = field_data / "seismic/summit-line", tmp_path / "records"
    records.mkdir()
    options = "--watch", records, "--geometry", folder / "geometry.csv"
    with running("serve", "--session", tmp_path / "session", *options) as daemon:
        ever_repeated = set()
        for path in sorted((folder / "records").iterdir()):
            shutil.copyfile(path, records / path.name)
            state = daemon.until_file(path.name)
            ever_repeated |= {item["file"] for item in state["repeat"] if "file" in item}
            if path.name in EARLY_S:
                assert "ms early" in state["verdict"]["message"]
        live = daemon.client.get("api/state").json()
    assert ever_repeated == {*EARLY_S, MISLOGGED}
    values = {f["file"]: f["value"] for f in live["findings"] if f["severity"] == "redo"}
    assert values.pop(MISLOGGED) == pytest.approx(1.97, abs=0.6)
    assert values == pytest.approx(EARLY_S, abs=0.002)
    afterwards = check_survey(folder)
    assert all(live[key] == afterwards[key] for key in ("picks", "findings", "repeat"))
