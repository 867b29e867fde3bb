"""Another machine gives what x86 Linux gives, and stops cleanly."""

import io
import json
import shutil
import threading
import time
from contextlib import suppress

import httpx
import pytest
from pypdf import PdfReader

from acquire.outputs.exports import PICK_FORMATS, READING_FORMATS
from tests import running

# Runs a list of commands in one process, since an emulated start takes long.
MANY = """
import json, sys
from acquire.cli import main
for sys.argv[1:] in json.loads(sys.argv[1]):
    try:
        main()
    except SystemExit as ending:
        assert not ending.code, sys.argv
"""


@pytest.fixture(scope="module")
def day(field_data, tmp_path_factory):
    """Real records and readings, under a name with blanks and accents."""
    folder = tmp_path_factory.mktemp("day") / "Pré de l'église"
    shutil.copytree(
        field_data / "seismic/geode-line/records", folder / "relevés", copy_function=shutil.copyfile
    )
    folder.joinpath("relevés").chmod(0o755)
    shutil.copyfile(field_data / "resistivity/ares-dd/ARESII.2dm", folder / "relevés/côte 1.2dm")
    return folder


@pytest.fixture(scope="module")
def sessions(machine, day):
    """Its session and ours, each with what `check` said."""
    theirs, ours = (day / f"{type(machine).__name__} {side}" for side in ("là", "ici"))
    done = machine.run("check", day / "relevés", "--session", theirs, "--json")
    return (theirs, json.loads(done.stdout)), (
        ours,
        running.checked(day / "relevés", "--session", ours),
    )


def test_check_gives_the_same_answers(sessions):
    (_, theirs), (_, ours) = sessions
    assert len(ours["picks"]) == 120
    for part in ("picks", "readings", "repeat"):
        assert theirs[part] == [pytest.approx(row, abs=2e-7) for row in ours[part]]
    assert [f["message"] for f in theirs["findings"]] == [f["message"] for f in ours["findings"]]


def test_each_export_is_the_same_byte_for_byte(machine, sessions, field_data, tmp_path):
    (theirs, _), (ours, _) = sessions
    area = tmp_path / "area"
    grid = ["x,y", *(f"{2 * (e % 10)},{2 * (e // 10)}" for e in range(50))]
    (tmp_path / "grid.csv").write_text("\n".join(grid))
    (tmp_path / "a.csv").write_text("a,b,m,n,r\n1,4,2,3,7.9\n11,14,12,13,8.1\n21,24,22,23,8.0\n")
    running.run("check", tmp_path / "a.csv", "--geometry", tmp_path / "grid.csv", "--session", area)
    formats, commands = [*PICK_FORMATS, *READING_FORMATS], []
    for name in formats:
        there, here = (area, area) if name == "res3dinv" else (theirs, ours)
        running.run("export", here, "--format", name, "--output", tmp_path / f"{name} ici")
        output = machine.path(tmp_path / f"{name} là")
        commands.append(["export", machine.path(there), "--format", name, "--output", output])
    with machine.start("-c", MANY, json.dumps(commands)) as process:
        assert "Traceback" not in process.communicate()[1]
    made = {n: [(tmp_path / f"{n} {side}").read_bytes() for side in ("là", "ici")] for n in formats}
    assert [name for name, (there, here) in made.items() if there != here] == []
    assert b"\r\n" in made["syscal"][0]
    assert b"\r\r" not in made["syscal"][0]


def test_serve_follows_a_folder_makes_both_reports_and_stops_during_one(machine, day, tmp_path):
    (watched := tmp_path / "dossier surveillé").mkdir()
    with machine.serving("serve", "--session", tmp_path / "journée", "--watch", watched) as daemon:
        for number, record in enumerate(sorted(day.glob("relevés/*.dat"))[:2]):
            shutil.copyfile(record, watched / f"tir à {number}.dat")
            daemon.until_file(f"tir à {number}.dat")
        assert "tir à 1.dat" in daemon.client.get("api/report.html").text
        pdf = PdfReader(io.BytesIO(daemon.client.get("api/report.pdf").content))
        assert "tir à 1.dat" in " ".join(page.extract_text() for page in pdf.pages)
        daemon.pair().post("api/corrections", kind="note", text="Windy")

        def ask_again():
            with suppress(httpx.HTTPError):
                daemon.client.get("api/report.pdf")

        threading.Thread(target=ask_again, daemon=True).start()
        time.sleep(1)
    assert running.run("doctor", "--session", tmp_path / "journée").stdout.count("cut off") == 0


def test_the_demo_stops_cleanly_while_its_crew_works(machine):
    with machine.serving("demo", "--no-browser", "--pace", 1) as daemon:
        assert daemon.until(lambda state: state["shot_count"])
