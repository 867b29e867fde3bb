"""The log, the day's report and the session's download."""

import csv
import io
import re
import shutil
import sys
import zipfile
from contextlib import ExitStack, closing
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

from acquire._errors import UsageError
from acquire.analysis import Day, State
from acquire.analysis.intake import in_force
from acquire.cli._report import write_report
from acquire.outputs.report import Document, Logbook, Plot, compose, rendered
from acquire.outputs.report._document import Section, Table, Verdict
from acquire.store import Event, Journal
from acquire.web._office import Office
from simulators.resistivity import Faults, Site
from tests.closed_loop import BareMeter, operating
from tests.resistivity import Meter, dipole_dipole, reciprocal
from tests.running import run, running
from tests.seismic import Spread, line

MARKUP = '<img src=x onerror="alert(1)"> &amp; </td></para> {{ 7 * 7 }} $x^$ Ω é'
ODD_FILE = "=1+1 <b>5.dat"
PLOTS = 3 + 4 + 2 + 1  # the summary's, the data's, two sections side by side, and the fit


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.texts = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def pdf_text(data):
    return " ".join(
        " ".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages).split()
    )


def composed(journal):
    state, book = Day(journal).state(), Logbook(journal.events())
    return compose(state, book.lines(state), book.found(state), "day")


def section(document, title):
    return next(one.blocks for one in document.sections if one.title == title)


def rows(document, title):
    table = next(block for block in section(document, title) if isinstance(block, Table))
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def correct(daemon, **body):
    seq = daemon.post("api/corrections", **body).json()["seq"]
    return seq, daemon.until(lambda state: state["seq"] >= seq)


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """Four bad triggers: one shot again, one corrected, one dismissed and one left."""
    session, spread = tmp_path_factory.mktemp("report") / "day", Spread()
    with running("serve", "--session", session) as daemon:
        daemon.session = session
        daemon.pair("<i>Observer</i>")

        def shoot(name, x, early_s=0.0):
            daemon.client.put(f"api/files/{name}", content=spread.seg2(x, early_s))
            return daemon.until_file(name)

        for name, x in (("1.dat", 0), ("2.dat", 46), ("3.dat", 22), ("4.dat", 4), (ODD_FILE, 42)):
            shoot(name, x)
        shoot("6.dat", 10, 0.012)
        shoot("7.dat", 10)
        record = shoot("8.dat", 16, 0.020)["records"][-1]["id"]
        correct(daemon, kind="trigger", record=record, early_s=0.020)
        (finding,) = (f for f in shoot("9.dat", 28, 0.016)["findings"] if f["severity"] == "redo")
        correct(daemon, kind="dismiss", findings=[finding["id"]], reason=MARKUP)
        shoot("10.dat", 34, 0.008)
        correct(daemon, kind="note", text=MARKUP)
        rejection, _ = correct(daemon, kind="reject", record="1-1")
        correct(daemon, kind="undo", of=rejection)
        yield daemon


@pytest.fixture(scope="module")
def document(day):
    with closing(Journal(day.session, write=False)) as journal:
        return composed(journal)


def test_the_log_says_what_was_done_about_each_fault(day):
    found = day.client.get("api/log").json()["findings"]
    triggers = [f for f in found if f["kind"] == "trigger-error"]
    assert [(f["message"].split()[1], f["outcome"]) for f in triggers] == [
        ("6", "shot again"),
        ("8", "corrected"),
        ("9", "dismissed"),
        ("10", "open"),
    ]
    assert triggers[0]["done"] == "Shot again, as shot 7."
    assert triggers[1]["done"].startswith("<i>Observer</i>: Corrected shot 8 for a trigger 20")
    assert triggers[2]["done"].endswith(MARKUP)


def test_the_log_names_authors_and_what_was_undone(day):
    entries = day.client.get("api/log").json()["entries"]
    assert entries[1]["text"] == "Shot 2 at 46 m: 2.dat, 1 blow, 24 of 24 channels picked."
    assert {entry["author"] for entry in entries} == {"<i>Observer</i>"}
    note, rejection, undo = entries[-3:]
    assert (note["kind"], note["text"], note["undone_by"]) == ("note", MARKUP, [])
    assert (rejection["text"], rejection["undone_by"]) == ("Rejected shot 1.", [undo["seq"]])
    assert undo["undone_by"] is entries[0]["undone_by"] is None


@given(st.lists(st.none() | st.integers(0, 20), max_size=20))
def test_the_log_strikes_out_just_what_the_analysis_leaves_out(targets):
    events = []
    for seq, target in enumerate(targets, 1):
        is_undo = events and target is not None
        body = {"kind": "undo", "of": 1 + target % len(events)} if is_undo else {"kind": "note"}
        events.append(Event(seq, "correction", body | {"text": "", "author": ""}))
    standing = [line.seq for line in Logbook(events).lines(State()) if line.undone_by == ()]
    assert standing == [event.seq for event in in_force(events)]


def test_the_report_gives_the_planted_statics_and_what_is_open(document):
    statics = {row["Shot"]: row for row in rows(document, "Statics")}
    for shot, planted_ms in {"7": 0, "8": 0, "9": 16, "10": 8}.items():
        error_ms = float(statics[shot]["Trigger error (ms)"].split()[0])
        assert error_ms == pytest.approx(planted_ms, abs=0.5)
    assert statics["8"]["Taken off (ms)"] == "+20.0"
    assert [row["Finding"][:17] for row in rows(document, "Still open")] == ["Shot 10 triggered"]
    assert document.verdict == Verdict(
        "redo", "1 fault still to put right. The crew dismissed 1 finding."
    )
    assert section(document, "The seismic survey")[0].rows[0][1::2] == [
        "46 m long",
        "24, 2 m apart",
    ]
    assert "(Undone) Rejected shot 1." in [
        r["What happened"] for r in rows(document, "Observer's log")
    ]


def test_the_html_needs_nothing_else_and_keeps_words_as_text(day):
    page = Page(day.client.get("api/report.html").text)
    assert page.tags.isdisjoint({"script", "i", "b"})
    assert [address[:14] for address in page.addresses] == ["data:,", *["data:image/png"] * PLOTS]
    assert sum(text.endswith("What is not resolved is blank.") for text in page.texts) == 2
    assert {f"Note: {MARKUP}", "<i>Observer</i>"} <= set(page.texts)
    assert any(ODD_FILE in text for text in page.texts)


def test_the_pdf_is_made_outside_the_daemon(day):
    answer = day.client.get("api/report.pdf")
    assert answer.headers["content-disposition"] == 'attachment; filename="day-report.pdf"'
    assert f"Note: {MARKUP}" in pdf_text(answer.content)
    assert sum(len(page.images) for page in PdfReader(io.BytesIO(answer.content)).pages) == PLOTS
    daemon = psutil.Process(day.process.pid)
    assert daemon.children() == []
    if sys.platform == "linux":
        loaded = " ".join(part.path for part in daemon.memory_maps())
        assert "numpy" in loaded
        assert "matplotlib" not in loaded
        assert "scipy/signal" not in loaded


def test_the_download_is_the_same_session_without_its_pairings(day, document, tmp_path):
    assert (day.session / "pairings.json").is_file()
    with zipfile.ZipFile(io.BytesIO(day.client.get("api/session.zip").content)) as archive:
        archive.extractall(tmp_path)
    copy = tmp_path / "day"
    assert {path.name for path in copy.iterdir()} == {"files", "journal.sqlite"}
    for path in (day.session / "files").iterdir():
        assert (copy / "files" / path.name).read_bytes() == path.read_bytes()
    with closing(Journal(copy, write=True)) as journal:
        again = composed(journal)
    for title in ("Still open", "Statics", "Observer's log"):
        assert rows(again, title) == rows(document, title)


def test_a_files_name_is_no_formula_in_a_table(day, tmp_path):
    run("export", day.session, "--format", "csv", "--output", tmp_path / "picks.csv")
    cells = {
        cell
        for row in csv.reader((tmp_path / "picks.csv").read_text().splitlines())
        for cell in row
    }
    assert f"'{ODD_FILE}" in cells
    assert not any(cell.startswith("=") for cell in cells)


def test_the_error_model_is_the_noise_that_was_put_in(tmp_path):
    abmn = np.vstack([dipole_dipole(), reciprocal(dipole_dipole())])
    with closing(Journal(tmp_path, write=True)) as journal:
        Day(journal).receive(tmp_path / "a.ohm", Meter(noise=0.01).udf(abmn).encode())
        document = composed(journal)
    model = section(document, "Error model of the readings")[0]
    assert float(re.search(r"([\d.]+)%", model)[1]) == pytest.approx(1.0, abs=0.2)
    assert document.verdict.state == "good"
    assert (
        len(Page(rendered(document, "html").decode()).addresses) == 1 + 3 + 3
    )  # icon, summary, detail


async def test_a_driven_spread_is_a_few_lines_and_a_mended_electrode(tmp_path):
    site = Site(line(10), seed=1)
    site.faults = Faults(open={7})
    meter = BareMeter(site)
    with closing(Journal(tmp_path, write=True)) as journal:
        async with operating(meter, journal) as operator:
            await operator.press("start")
            await operator.until(lambda state: any(f.electrode == 7 for f in state.findings))
            await operator.held()
            site.faults.open.clear()
            await operator.press("mended")
            await operator.outcome()
        document = composed(journal)
    (fault,) = rows(document, "What was found, and what was done")
    assert fault["What was done"] == "Tester: Mended electrode 7."
    log = [row["What happened"] for row in rows(document, "Observer's log")]
    counts = [int(count) for count in re.findall(r"(\d+) readings(?! planned)", " ".join(log))]
    assert sum(counts) == len(meter.made)
    assert len(log) < 8


def test_the_authors_faults_are_in_the_report_of_a_real_line(field_data, tmp_path):
    folder = field_data / "seismic" / "summit-line"
    with closing(Journal(tmp_path, write=True)) as journal:
        day = Day(journal)
        day.receive_from_disk(folder / "geometry.csv", geometry=True)
        for path in sorted((folder / "records").iterdir()):
            day.receive_from_disk(path)
        document = composed(journal)
    mistimed = [row for row in rows(document, "Statics") if row["Timing"] == "Mistimed"]
    errors_ms = {row["Shot"]: float(row["Trigger error (ms)"].split()[0]) for row in mistimed}
    assert errors_ms == pytest.approx({"6": 70, "8": 70.5, "9": 61.5, "25": 68}, abs=2)


def test_an_empty_session_is_not_called_good(tmp_path):
    Journal(tmp_path, write=True).close()
    write_report(tmp_path, tmp_path / "report.html")
    texts = Page((tmp_path / "report.html").read_text(encoding="utf-8")).texts
    assert {"○ Waiting", "Nothing has been recorded.", "The log is empty."} <= set(texts)


def test_the_command_reports_on_a_released_session_and_leaves_it_alone(tmp_path):
    session = shutil.copytree(Path(__file__).parents[2] / "sessions" / "format-1", tmp_path / "old")
    before = (session / "journal.sqlite").read_bytes()
    assert run("report", session, "--output", tmp_path / "old.PDF").returncode == 0
    text = pdf_text((tmp_path / "old.PDF").read_bytes())
    assert "Shot 3 triggered 12 ms early." in text
    assert "could not be drawn" not in text
    assert (session / "journal.sqlite").read_bytes() == before


@pytest.mark.parametrize(
    ("session", "output", "words"),
    [
        ("day", "report.docx", "must end in .html or .pdf"),
        ("day", "day/files/000001-map.pdf", "among the session's own files"),
        ("day", "nowhere/report.html", "cannot be written"),
        ("nowhere", "report.html", "is not a session"),
    ],
)
def test_a_wrong_call_is_explained(tmp_path, session, output, words):
    Journal(tmp_path / "day", write=True).close()
    with pytest.raises(UsageError, match=words):
        write_report(tmp_path / session, tmp_path / output)


def of_blocks(*blocks, title="Day"):
    return Document(title, "", Verdict("good", ""), [Section("Log", blocks)])


@given(st.text(st.characters() | st.sampled_from("<>&\"'\n\0\ud800")))
def test_any_words_can_be_printed(text):
    document = of_blocks(text, Table({"Note": 1}, [[text]]), title=text)
    assert rendered(document, "pdf").startswith(b"%PDF")
    plain = Page(rendered(of_blocks("a", Table({"Note": 1}, [["a"]])), "html").decode())
    assert Page(rendered(document, "html").decode()).tags == plain.tags


def test_a_note_longer_than_a_page_is_printed_whole():
    note = "\n".join(f"n{number}" for number in range(300))
    text = pdf_text(rendered(of_blocks(Table({"Note": 1, "By": 1}, [[note, "W" * 300]])), "pdf"))
    assert re.findall(r"n\d+", text) == note.split()


def test_a_plot_that_fails_leaves_the_rest():
    document = of_blocks(Plot("The map.", 2, lambda axes: 1 / 0), "The log.")
    texts = Page(rendered(document, "html").decode()).texts
    assert {"This plot could not be drawn (division by zero): The map.", "The log."} <= set(texts)


async def test_a_report_that_fails_says_why():
    office = Office(SimpleNamespace(held=ExitStack()), None)
    odd = partial(rendered, Document("Day", "", Verdict("odd", ""), []), "html")
    with pytest.raises(UsageError, match=r"could not be made \(KeyError: 'odd'\)"):
        await office._made("report", odd)
    assert office.progress["share"] is None
