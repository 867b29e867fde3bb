"""Nothing is lost when people rename, overwrite or litter the files of a day."""

import json
from contextlib import closing

import pytest

from acquire.analysis import Day
from acquire.analysis.intake import finding_id
from acquire.store import Journal
from tests import meter_samples as samples
from tests.acquire.analysis.test_pipeline import Crew, files, geometry
from tests.seismic import Spread, found

RECORD = Spread().seg2(0)
POINTS = "name,x,z\n" + "".join(f"{{0}}{n + 1},{2 * n},{{1}}\n" for n in range(24))


@pytest.fixture
def crew(tmp_path):
    with closing(Journal(tmp_path / "session", write=True)) as journal:
        yield Crew(tmp_path, journal)


def correct(crew, **body):
    crew.journal.append("correction", body | {"author": "Tester", "seen": None, "text": ""})
    crew.day.catch_up()


def rename(crew, old, new, data, removed_first=True):
    if removed_first:
        crew.day.forget(crew.folder / old)
    crew.save(new, data)
    crew.day.forget(crew.folder / old)
    return crew.day.state()


@pytest.mark.parametrize("removed_first", [True, False])
def test_a_rejection_and_hand_picks_follow_a_record_that_is_renamed_and_moved(crew, removed_first):
    (record,) = crew.save("1.dat", RECORD).records
    correct(crew, kind="pick", record=record.id, channel=5, time_s=0.0123)
    correct(crew, kind="reject", record=record.id)
    rename(crew, "1.dat", "bad.dat", RECORD, removed_first)
    live = rename(crew, "bad.dat", "old/worse.dat", RECORD, removed_first)
    for state in (live, Day(crew.journal).state()):
        (moved,) = state.records
        assert (moved.entry.name, moved.rejected, moved.time_s[4]) == ("worse.dat", True, 0.0123)


def test_a_correction_stored_under_the_id_of_the_new_name_still_counts(crew):
    crew.save("1.dat", RECORD)
    rename(crew, "1.dat", "2.dat", RECORD)
    correct(crew, kind="reject", record=f"{crew.journal.events()[-1].seq}-1")
    assert crew.day.state().records[0].rejected


def test_a_renamed_record_keeps_its_row_in_the_geometry_and_what_was_dismissed(crew):
    crew.save("geometry.csv", geometry(Spread().receivers, ["1.dat,-1,0,0,"]))
    crew.save("1.dat", RECORD)
    assert rename(crew, "1.dat", "first.dat", RECORD).records[0].placed.source[0] == -1
    table = samples.saved(samples.plain, [*samples.ROWS, ((1, 4, 2, 3), "nan")])
    (finding,) = found(crew.save("a.csv", table), "no-value")
    correct(crew, kind="dismiss", findings=[finding_id(finding)], reason="known")
    assert [
        f.dismissed for f in rename(crew, "a.csv", "b.csv", table).findings if f.kind == "no-value"
    ] == [True]


def test_a_copy_stands_in_for_a_record_that_is_then_overwritten(crew):
    crew.save("1.dat", RECORD)
    crew.save("kept.dat", RECORD)
    assert files(crew.save("1.dat", Spread().seg2(0, strength=2))) == ["kept.dat", "1.dat"]


def resistances(state):
    return [reading["resistance_ohm"] for reading in state.as_json()["readings"]]


@pytest.mark.parametrize("sample", [samples.plain, samples.prosys2])
@pytest.mark.parametrize(
    ("rows", "values"),
    [
        (samples.ROWS[5:], samples.OHM),
        (samples.ROWS[2:], samples.OHM),
        (samples.ROWS, samples.OHM),
        (samples.ROWS[:4], samples.OHM[:4]),
        ([*samples.ROWS[:4], (samples.ABMN[4], 1.0)], [*samples.OHM[:4], 1.0]),
        ([(samples.ABMN[0], 1.0)], [*samples.OHM[:5], 1.0]),
    ],
    ids=["other rows", "overlapping", "grown", "row deleted", "value mended", "one repeat"],
)
def test_a_meter_file_that_is_saved_again_loses_only_what_was_edited_out(
    crew, sample, rows, values
):
    crew.save("a.csv", samples.saved(sample, samples.ROWS[:5]))
    assert resistances(crew.save("a.csv", samples.saved(sample, rows))) == pytest.approx(
        values, rel=1e-4
    )


def test_an_open_redo_outlasts_the_overwriting_of_its_file(crew):
    titles = "a,b,m,n,i,r,rab\n"
    rows = [
        f"{a},{b},11,12,{'0,,' if 3 in (a, b) else '0.1,5,900'}\n"
        for a in range(1, 6)
        for b in range(6, 9)
    ]
    assert [
        f.electrode for f in found(crew.save("a.csv", titles + "".join(rows)), "bad-contact")
    ] == [3]
    state = crew.save("a.csv", titles + "20,23,21,22,0.1,5,900\n")
    assert [f.electrode for f in found(state, "bad-contact")] == [3]


@pytest.mark.parametrize("stray", [POINTS.format("BH", 9), POINTS.format("", 9), "x,y\n0,0\n5,5\n"])
def test_a_stray_point_list_never_replaces_the_geometry_in_use(crew, stray):
    crew.save("pegs.csv", POINTS.format("", 5))
    crew.save("1.dat", RECORD)
    state = crew.save("pits.csv", stray)
    assert (state.geometry_file, state.records[0].placed.receivers[0, 2]) == ("pegs.csv", 5)
    assert [f.file for f in state.findings if f.kind == "not-used"] == ["pits.csv"]
    assert crew.save("pegs.csv", POINTS.format("", 6)).records[0].placed.receivers[0, 2] == 6


@pytest.mark.parametrize("stray", [POINTS.format("BH", 9), "x,y\n0,0\n5,5\n"])
def test_nor_does_it_replace_the_headers(crew, stray):
    crew.save("pits.csv", stray)
    state = crew.save("1.dat", RECORD)
    assert (state.geometry_file, [f.file for f in found(state, "not-used")]) == (None, ["pits.csv"])


def test_a_shot_row_that_matches_no_file_is_named(crew):
    crew.save("geometry.csv", geometry(Spread().receivers, ["11.dat,0,0,0,"]))
    (finding,) = found(crew.save("1.dat", RECORD), "not-used")
    assert finding.severity == "watch"
    assert "for 11.dat. It has no row for 1.dat" in finding.message


@pytest.mark.parametrize(
    ("scale", "words"), [(30, "would travel at"), (1 / 0.3048, "6.56 m apart")]
)
def test_positions_that_make_no_sense_blame_their_file(crew, scale, words):
    crew.save("pegs.csv", geometry(scale * Spread().receivers, []))
    for number, source_m in enumerate([0, 46, 22]):
        state = crew.save(f"{number}.dat", Spread().seg2(source_m))
    (finding,) = (f for f in state.findings if f.severity != "info")
    assert words in finding.message
    assert "pegs.csv" in finding.message
    assert not [advice for advice in state.advice if advice.file]


@pytest.mark.parametrize("text", ["entry {}", ""])
def test_many_useless_files_are_one_finding_and_the_journal_grows_with_their_number(crew, text):
    sizes = []
    for number in range(120):
        crew.day.note_shown(state := crew.save(f"{number}.log", text.format(number)))
        sizes.append(sum(len(json.dumps(event.body)) for event in crew.journal.events()))
    (finding,) = state.findings
    assert "and 117 more" in finding.message
    assert sizes[119] - sizes[79] < 1.1 * (sizes[59] - sizes[19])


def test_a_foreign_file_does_not_take_the_place_of_the_latest_verdict(crew):
    crew.save("1.dat", RECORD)
    assert crew.save("notes.txt", "Windy today").verdict()["file"] == "1.dat"
