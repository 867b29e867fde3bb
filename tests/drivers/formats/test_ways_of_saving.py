"""However a file was saved, it gives the clean file's result, or a message with the cause."""

import dataclasses
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from acquire._errors import UsageError
from acquire.settings import read_survey_file
from drivers import ForeignFileError, UnreadableError
from drivers.formats import decode, read_any
from drivers.formats.meters import read_sequence
from drivers.formats.positions import read_geometry_file
from drivers.formats.positions._geometry import ShotPoint
from tests import meter_samples as samples
from tests.fuzz import seeds
from tests.fuzz.targets import predicted
from tests.running import run

TEXTS = {kind.__name__: samples.saved(kind).decode("cp1252") for kind in samples.TEXT}
TEXTS |= {"geometry": seeds.GEOMETRY, "bare": seeds.BARE_GEOMETRY, "sgt": seeds.SGT, "vs": seeds.VS}
TEXTS |= {"untitled": seeds.BARE_GEOMETRY[6:], "sequence": seeds.SEQUENCE, "pairs": seeds.PAIRS}
READERS = {
    "untitled": read_geometry_file,
    "sequence": lambda data: read_sequence(decode(data)),
    "pairs": lambda data: predicted(data).lower(),
}
# What parts the cells of the formats that people open in a spreadsheet.
SEPARATORS = dict.fromkeys(("geometry", "bare", "untitled", "sequence", "pairs", "plain"), ",")
SEPARATORS |= dict.fromkeys(("prosys2", "prosys3", "ohmpi", "old_ohmpi", "untitled_ohmpi"), ",")
SEPARATORS |= dict.fromkeys(("prosys2_tabs", "terrameter", "ares", "prime"), "\t")
SEPARATORS |= dict.fromkeys(("sgt", "vs", "udf", "r2", "r3t", "res2dinv"), r"\s+")
SEPARATORS["sting"] = ","
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def plain(value):
    if dataclasses.is_dataclass(value):
        return [plain(getattr(value, field.name)) for field in dataclasses.fields(value)]
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def through_a_spreadsheet(lines, old, new):
    rows = [re.split(old, line) for line in lines]
    width = max(map(len, rows))
    lines = [new.join(row + [""] * (width - len(row))) for row in rows]
    if new == ";":
        lines = [re.sub(r"(?<=\d)\.(?=\d)", ",", line) for line in lines]
    return lines


@pytest.mark.parametrize("name", TEXTS)
@settings(max_examples=20)
@given(
    title=st.sampled_from([[], ["East field, café"], ["Line 2 (north)", ""]]),
    empty_rows=st.lists(st.integers(0, 30), max_size=2),
    separator=st.sampled_from([None, ";", "\t", ","]),
    case=st.sampled_from([str, str.upper, str.lower]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    encoding=st.sampled_from(ENCODINGS),
)
def test_any_mix_of_ways_gives_the_clean_result(
    name, title, empty_rows, separator, case, ending, encoding
):
    read, lines = READERS.get(name, read_any), TEXTS[name].splitlines()
    for at in empty_rows:
        lines.insert(at, "")
    if separator and name in SEPARATORS:
        lines = through_a_spreadsheet(lines, SEPARATORS[name], separator)
    saved = case(ending.join([*title, *lines, ""])).encode(encoding)
    assert plain(read(saved)) == plain(read(TEXTS[name].encode()))


@pytest.mark.parametrize(
    ("word", "encoding"), [("Профиль", "cp1251"), ("測線の記録", "shift_jis"), ("Łąka", "cp1250")]
)
def test_a_title_in_another_code_page_does_no_harm(word, encoding):
    geometry = read_any(f"{word}\n{seeds.BARE_GEOMETRY}".encode(encoding))
    assert geometry.receivers[2] == (2.5, 0, 10.5)


@pytest.mark.parametrize(
    "text",
    [
        "x\ty\tz\n0.5\t0\t998.5\n2.5\t0\t1,002\n",
        "x;y;z\n0,5;0;998,5\n2,5;0;1.002\n",
        "a;b;m;n;r\n1;4;2;3;12,5\n2;5;3;4;1.002\n",
    ],
)
def test_a_mark_that_may_stand_for_thousands_is_not_guessed_at(text):
    with pytest.raises(UnreadableError, match=r"line 3: .* 1.002 may mark thousands or decimals"):
        read_any(text.encode())


def test_unknown_titles_are_not_taken_for_a_heading():
    with pytest.raises(UnreadableError, match="no line of titles such as"):
        read_geometry_file(b"this,that,other\n1,0,10.5\n2,2,10.7\n")


ROWS = [["Kind", "Name", "X (ft)", "Z"], ["Receiver", 1, 10, "101,5"], [], ["shot", 6, -5.0, 101]]


def workbook(hidden="", **sheets):
    book, saved = Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("read", [read_any, read_geometry_file])
def test_geometry_is_found_in_a_workbook(read):
    table = [["East field"], [], *([None, *row] for row in ROWS)]
    geometry = read(workbook("old", notes=[["Windy"]], old=ROWS[:2], line=table))
    assert geometry.receivers == {1: (3.048, 0, 101.5)}
    assert geometry.shot("6.dat") == ShotPoint((-1.524, 0, 101))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (workbook(one=ROWS, two=ROWS), "on the sheets 'one' and 'two'"),
        (workbook(one=[*ROWS, ["receiver", 2, 12, "=D2+1"]]), r"line 5: z .* '=D2\+1'"),
        (workbook(one=ROWS)[:-200], "damaged or cut short"),
    ],
    ids=["two sheets", "formula", "cut"],
)
def test_a_doubtful_workbook_is_refused_with_the_cause(data, cause):
    with pytest.raises(UnreadableError, match=cause):
        read_any(data)


def test_another_workbook_is_no_fault_of_the_survey():
    with pytest.raises(ForeignFileError, match="workbook with no sheet titled"):
        read_any(workbook(hours=[["day", "hours"], [1, 9]]))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_survey_file_may_be_in_any_case_and_encoding(tmp_path, encoding):
    text = 'Name = "Pré"\r[SEQUENCE]\rArray = "Wenner"\r\r[Resistivity.Turned]\r"B.csv" = 48\r'
    (path := tmp_path / "survey.toml").write_bytes(text.encode(encoding))
    survey = read_survey_file(path)
    assert (survey.name, survey.sequence.array) == ("Pré", "wenner")
    assert survey.resistivity.turned == {"B.csv": 48}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[seismic]\ntrigger_limit_ms = 1,5\n", "line 2.*decimal point"),
        ('East field\nname = "a"\n', "line 1.*a title or a note needs a #"),
        ("name = \u201cEast\u201d\n", "straight quotes"),
        ("name = East\n", 'in "quotes"'),
        ('watch = "C:\\Users\\crew"\n', "single quotes"),
        ('watch = "D:\\new\\records"\n', "at watch.*single quotes"),
        ('name = "a"\nNAME = "b"\n', "name twice"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a = " + "9" * 5000, "not valid TOML"),
    ],
    ids=range(9),
)
def test_a_slip_in_the_survey_file_is_named(tmp_path, text, cause):
    (path := tmp_path / "survey.toml").write_text(text, encoding="utf-8")
    with pytest.raises(UsageError, match=cause):
        read_survey_file(path)


@pytest.mark.parametrize("named", [False, True])
def test_check_takes_its_positions_from_a_workbook(tmp_path, named):
    (tmp_path / "line.csv").write_bytes(samples.saved(samples.plain))
    rows = [["x", "y", "z"], *([samples.x(e), 0, 0] for e in samples.ELECTRODES)]
    (path := tmp_path / "Pegs.XLSX").write_bytes(workbook(pegs=rows))
    done = run("check", tmp_path, *(["--geometry", path] if named else []))
    assert done.returncode == 0
    assert "Positions from Pegs.XLSX" in " ".join(done.stdout.split())
