import csv
import io

import numpy as np
import pytest

from drivers.formats import read_any
from tests.running import checked, run
from tests.seismic import Ground, Spread, at

XS = [0, 12, 24, 36, 46]


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    return Spread().save(tmp_path_factory.mktemp("records"), XS, early_s={3: 0.01})


@pytest.fixture(scope="module")
def session(records, tmp_path_factory):
    folder = tmp_path_factory.mktemp("session")
    run("check", records, "--session", folder)
    return folder


def test_check_gives_the_fixed_json_and_writes_nothing(records):
    before = sorted(records.iterdir())
    result = checked(records)
    assert [(p["file"], p["channel"]) for p in result["picks"]] == [
        (f"{n}.dat", channel) for n in range(1, 6) for channel in range(1, 25)
    ]
    assert result["picks"][10]["time_s"] == pytest.approx(
        Ground().times_s(at(0), at(20)[None])[0], abs=5e-4
    )
    first = result["findings"][0]
    assert [first[key] for key in ("kind", "severity", "file", "unit")] == [
        "trigger-error",
        "redo",
        "3.dat",
        "s",
    ]
    assert first["value"] == pytest.approx(0.01, abs=5e-4)
    assert (result["repeat"], result["readings"]) == ([{"file": "3.dat"}], [])
    assert sorted(records.iterdir()) == before


def test_check_prints_a_short_verdict(records):
    done = run("check", records)
    assert done.returncode == 1
    assert "Shot 3 triggered 10 ms early" in done.stdout
    assert "Positions from the records' headers" in done.stdout
    assert len(done.stdout.splitlines()) < 8


def test_the_survey_files_limit_is_used(records, tmp_path):
    (tmp_path / "survey.toml").write_text("[seismic]\ntrigger_limit_ms = 15\n", "utf-8-sig")
    done = run("check", records, "--survey", tmp_path / "survey.toml")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "Nothing to redo.")


def test_checking_again_into_a_session_adds_nothing_twice(records, session):
    assert len(checked(records, "--session", session)["picks"]) == 5 * 24


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("check {tmp}/nowhere", "no file or folder"),
        ("check {tmp}/notes.txt", "notes.txt is not a kind of file"),
        ("check {records} --geometry {tmp}/notes.txt", "notes.txt has no line of titles"),
        ("check {records} --survey {tmp}/notes.txt", "notes.txt is not valid TOML"),
        ("check {records} --survey {tmp}/typo.toml", "seismic.limit: there is no such setting"),
        ("check {records} --session {tmp}/notes.txt", "cannot be opened"),
        ("check {session}", "is a session"),
        ("predict {tmp} {tmp}/notes.txt", "is not a session"),
        ("predict {session} {tmp}/notes.txt", "notes.txt has no line of titles"),
        ("export {session} --format doc --output {tmp}/a", "Choose from sgt"),
        ("export {session} --format sgt --output {tmp}/no/a", "cannot be written"),
        ("serve --session {tmp}/s --watch {tmp}/nowhere", "no folder"),
    ],
)
def test_a_wrong_call_says_why(arguments, words, records, session, tmp_path):
    (tmp_path / "notes.txt").write_text("It rained all day.")
    (tmp_path / "typo.toml").write_text("[seismic]\nlimit = 2")
    done = run(
        *(a.format(tmp=tmp_path, records=records, session=session) for a in arguments.split())
    )
    assert done.returncode == 2
    assert words in done.stderr


def test_predict_keeps_the_columns_and_adds_the_answer(session, tmp_path):
    text = "name;source_x;source_y;receiver_x;receiver_y\nfar;5,5;0;40;0\n"
    (tmp_path / "pairs.csv").write_text(text)
    (row,) = csv.DictReader(io.StringIO(run("predict", session, tmp_path / "pairs.csv").stdout))
    assert (row["name"], row["source_x"]) == ("far", "5.5")
    assert float(row["time_s"]) == pytest.approx(
        Ground().times_s(at(5.5), at(40)[None])[0], abs=4e-4
    )
    assert 0 < float(row["sigma_s"]) < 0.002


def exported(session, path, name, statics="keep"):
    done = run("export", session, "--format", name, "--output", path, "--statics", statics)
    assert done.returncode == 0
    return done


def test_pygimli_loads_every_pick_of_our_sgt(session, tmp_path):
    traveltime = pytest.importorskip("pygimli.physics.traveltime")
    exported(session, tmp_path / "picks.sgt", "sgt", "trigger")
    data = traveltime.load(str(tmp_path / "picks.sgt"))
    assert data.size() == 5 * 24
    x = np.array(data.sensors())[:, 0]
    pairs = zip(x[np.array(data["s"], int)], x[np.array(data["g"], int)], strict=True)
    expected = [Ground().times_s(at(s), at(g)[None])[0] for s, g in pairs]
    assert np.array(data["t"]) == pytest.approx(expected, abs=8e-4)


@pytest.mark.parametrize("name", ["sgt", "vs"])
def test_raw_picks_keep_the_trigger_error_and_say_so(session, tmp_path, name):
    assert "Shot 3 keeps its trigger error" in exported(session, tmp_path / "picks", name).stderr
    assert len(read_any((tmp_path / "picks").read_bytes()).time_s) == 5 * 24
    assert checked(tmp_path / "picks")["repeat"] == [{"file": "picks", "source": [24, 0, 0]}]


def test_csv_shows_what_was_taken_off(session, tmp_path):
    tables = []
    for statics in ("keep", "all"):
        exported(session, tmp_path / "picks.csv", "csv", statics)
        tables.append(np.genfromtxt(tmp_path / "picks.csv", delimiter=",", names=True))
    raw, corrected = tables
    restored_s = corrected["time_s"] + corrected["trigger_s"] + corrected["weathering_s"]
    assert restored_s == pytest.approx(raw["time_s"], abs=3e-6)
    assert corrected["trigger_s"][corrected["source_x"] == 24] == pytest.approx(0.01, abs=5e-4)
