"""The field unit's scripts, in a folder. clean_root.sh tries the installer itself."""

import os
import shutil
import subprocess
import sys
from configparser import ConfigParser
from pathlib import Path

import pytest
from typer.main import get_command

from acquire.cli import _app
from acquire.store import Job

DEPLOY = Path(__file__).resolve().parents[2] / "deploy"
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="a field unit runs Linux")


class Unit:
    """Its `spreadwatch` only prints its arguments, and complains if asked to."""

    def __init__(self, root):
        self.root = root
        self.share, self.sessions = (
            root / "var/lib/spreadwatch" / n for n in ("share", "sessions")
        )
        self.sessions.mkdir(parents=True)
        (root / "run/spreadwatch").mkdir(parents=True)
        put(root / "etc/spreadwatch/unit.conf", "NAME=spreadwatch\nUNIT=ab23\nPORT=8750\n")
        program = root / "opt/spreadwatch/venv/bin/spreadwatch"
        put(program, '#!/bin/sh\nprintf "%s\\n" "$@"\nprintf "$COMPLAINT" >&2\n').chmod(0o755)

    def run(self, command, **more):
        environment = os.environ | {"SPREADWATCH_ROOT": str(self.root)} | more
        line = ["bash", DEPLOY / "spreadwatch-pi", command]
        done = subprocess.run(line, env=environment, capture_output=True, text=True, check=True)
        return done.stdout.splitlines()

    def start(self):
        arguments = self.run("serve")
        job = Job.read(Path(arguments[arguments.index("--job") + 1]))
        put(job.session(job.line(job.current)) / "journal.sqlite", "events")
        job.save()
        return job.current

    def shared(self):
        files = (path for path in self.share.rglob("*") if path.is_file())
        return {path.relative_to(self.share).as_posix(): path.read_text() for path in files}


def put(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.fixture
def unit(tmp_path):
    return Unit(tmp_path / "a root")


def test_the_daemon_is_started_with_options_that_it_has(unit):
    survey = put(unit.share / "survey.toml")
    name, *arguments = unit.run("serve")
    given = get_command(_app).commands[name].make_context(name, arguments).params
    assert (Path(given["survey"]), Path(given["watch"])) == (survey, unit.share / "records")
    assert given["lan"]


def test_a_restart_carries_on_with_the_same_day(unit):
    put(unit.share / "records/1.dat", "first")
    assert [unit.start(), unit.start()] == ["day-001-ab23"] * 2
    assert unit.shared() == {"records/1.dat": "first"}


@pytest.mark.parametrize("request_name", ["new day", "NEW-DAY", "New_Day.txt"])
def test_a_new_day_puts_the_records_away_and_becomes_a_line(unit, request_name):
    unit.start()
    put(unit.share / "records/line 1/1.dat", "first")
    (put if "." in request_name else Path.mkdir)(unit.share / request_name)
    assert [unit.start(), unit.start()] == ["day-002-ab23"] * 2
    assert unit.shared() == {"earlier/day-001-ab23/line 1/1.dat": "first"}
    assert [line.name for line in Job.read(unit.sessions).lines] == ["day-001-ab23", "day-002-ab23"]


@pytest.mark.parametrize(("last", "following"), [("008", "009"), ("099", "100"), ("999", "1000")])
def test_days_go_by_number_whatever_the_clock_says(unit, last, following):
    os.utime(put(unit.sessions / f"day-{last}-ab23/journal.sqlite", "events").parent, (0, 0))
    put(unit.sessions / "day-002-ab23/journal.sqlite", "events")
    put(unit.share / "new day")
    assert [unit.start(), unit.start()] == [f"day-{following}-ab23"] * 2


def test_a_power_cut_during_the_turn_skips_no_day(unit):
    unit.start()
    (unit.sessions / "day-002-ab23").mkdir()
    put(unit.share / "new day")
    assert unit.start() == "day-002-ab23"
    assert unit.shared() == {}


def test_a_line_that_was_begun_on_the_page_goes_on_after_a_restart(unit):
    unit.start()
    job = Job.read(unit.sessions)
    job.current = job.line_named("North field").name
    job.save()
    assert [unit.start(), unit.start()] == ["North field"] * 2


def test_the_card_has_the_code_that_the_daemon_is_given(unit):
    put(unit.root / "etc/spreadwatch/card-code", "12345678\n")
    put(unit.root / "etc/spreadwatch/secrets", "HOTSPOT=no\nSHARE_PASSWORD=abc\n")
    put(unit.root / "opt/spreadwatch/venv/bin/spreadwatch", "#!/bin/sh\nenv\n")
    assert "SPREADWATCH_CARD_CODE=12345678" in unit.run("serve")
    assert "12345678" in unit.run("card")[-1]


def test_a_new_day_loses_no_file(unit):
    unit.start()
    put(unit.share / "earlier/day-001-ab23/1.dat", "put away")
    put(unit.share / "records/1.dat", "same name")
    put(unit.share / "new day/1.dat", "saved into the request")
    unit.start()
    assert sorted(unit.shared().values()) == ["put away", "same name", "saved into the request"]
    assert "records/new day/1.dat" in unit.shared()


def test_a_new_day_that_cannot_begin_is_reported_and_the_old_one_goes_on(unit):
    unit.start()
    put(unit.share / "earlier", "a file in the folder's way")
    put(unit.share / "new day")
    assert unit.start() == "day-001-ab23"
    assert not (unit.share / "new day").exists()
    unit.run("stopped")
    assert "could not be begun" in unit.shared()["status.txt"]


def test_the_share_says_why_the_daemon_does_not_start(unit):
    unit.run("serve", COMPLAINT="survey.toml has no setting bogus.")
    unit.run("stopped")
    assert "survey.toml has no setting bogus." in unit.shared()["status.txt"]
    os.utime(unit.share / "status.txt", (0, 0))
    unit.run("stopped")
    assert (unit.share / "status.txt").stat().st_mtime == 0


def test_the_scripts_pass_shellcheck():
    if shutil.which("shellcheck") is None:
        pytest.skip("shellcheck is not installed")
    scripts = [DEPLOY / "spreadwatch-pi", *DEPLOY.glob("*.sh"), *Path(__file__).parent.glob("*.sh")]
    done = subprocess.run(["shellcheck", *scripts], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")


def test_an_unknown_user_of_the_share_is_asked_for_a_password_and_not_made_a_guest():
    share = ConfigParser()
    share.read(DEPLOY / "share.conf")
    assert share["global"]["map to guest"] == "never"
