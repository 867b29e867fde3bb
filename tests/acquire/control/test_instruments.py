"""The installed command, on simulated instruments at the far end of real ports."""

import csv
import re
import signal
import subprocess
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import obspy
import pytest

from acquire.outputs.exports import export_stations
from acquire.store import Journal
from drivers.formats.positions import read_geometry
from simulators.instruments import GnssSimulator, Wire, WireFault
from tests.rigs import keithley, serving
from tests.running import COMMAND, PATIENCE_S, run, running


def events(tmp_path, kind):
    with closing(Journal(tmp_path / "day", write=False)) as journal:
        return [event for event in journal.events() if event.kind == kind]


def wait_for(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.005)


def press(daemon, action, phase):
    daemon.post("api/meter", action=action, turn=daemon.status("meter", phase=phase)["turn"])


@contextmanager
def simulating(*arguments):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([COMMAND, "simulate", *arguments], **pipes) as process:

        def order(words):
            print(words, file=process.stdin, flush=True)
            return next(line for line in process.stdout if "one" in line[:11])

        try:
            yield "".join(iter(process.stdout.readline, "\n")), order
        finally:
            process.terminate()
            assert process.wait(PATIENCE_S) == 0


@pytest.fixture
def heeding_hang_ups():
    """Under nohup a daemon would inherit an ignored SIGHUP, and rightly go on."""
    before = signal.signal(signal.SIGHUP, lambda *_: None)
    yield
    signal.signal(signal.SIGHUP, before)


@pytest.mark.usefixtures("heeding_hang_ups")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_under_current_ends_with_the_output_off(tmp_path, ending):
    with keithley(pulse_s=10) as (rig, _, _, survey), serving(tmp_path, survey) as daemon:
        press(daemon.pair(), "start", "ready")
        daemon.status("meter", message="Measuring.")
        wait_for(lambda: rig.bench.source.output)
        for _ in range(3):
            daemon.process.send_signal(getattr(signal, ending))
        daemon.process.wait(PATIENCE_S)
        wait_for(lambda: not rig.bench.source.output)
    assert len(events(tmp_path, "contact")) == 12


def test_a_spread_survives_a_pulled_cable_and_a_kill(tmp_path):
    with keithley(pulse_s=0.03) as (_, site, switch, survey):
        with serving(tmp_path, 'traffic_log = "traffic.log"\n' + survey) as daemon:
            press(daemon.pair(), "start", "ready")
            wait_for(lambda: len(events(tmp_path, "reading")) >= 2)
            switch.strike(WireFault.PULLED, 1)
            state = daemon.until(lambda state: not state["instruments"]["meter"]["connected"])
            press(daemon, "resume", "paused")
            before = state["instruments"]["meter"]["done"]
            wait_for(lambda: len(events(tmp_path, "reading")) > before)
        with serving(tmp_path, survey) as daemon:
            press(daemon.pair(), "resume", "paused")
            daemon.until(lambda state: state["verdict"]["action"] == "You can move the cable.")
    made = [event.body for event in events(tmp_path, "reading")]
    assert [r["step"] for r in made if r["step"] is not None] == list(range(9 + 6 + 3))
    true_ohm = site.true_ohm(np.array([r["abmn"] for r in made]))
    assert [r["resistance_ohm"] for r in made] == pytest.approx(true_ohm, rel=0.03)
    assert "OUTP OFF" in (tmp_path / "traffic.log").read_text()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_blows_are_stacked_without_the_bad_one_and_a_kill_loses_none(tmp_path):
    def hit(daemon, words):
        heard = daemon.status("seismograph", phase="armed")["heard"]
        assert order(f"hit {words}") == "# Done.\n"
        return daemon.until(lambda s: s["instruments"]["seismograph"]["heard"] != heard)

    with simulating("dataq", "--spacing", "4") as (survey, order):
        assert "not armed" in order("hit 12")
        with serving(tmp_path, survey) as daemon:
            daemon.pair().status("seismograph", phase="idle")
            daemon.post("api/seismograph/arm", source_m=12)
            for words in ("12", "12", "12 trigger=15", "12"):
                hit(daemon, words)
            daemon.until_file("shot-1.sg2")
            daemon.status("seismograph", phase="idle")
            daemon.post("api/seismograph/arm", source_m=20)
            hit(daemon, "20")
        with serving(tmp_path, survey) as daemon:
            daemon.until_file("shot-2.sg2")
    rejected = [bool(blow.body["rejected"]) for blow in events(tmp_path, "blow")]
    assert rejected == [False, False, True, False, False]
    files = [tmp_path / "day" / "files" / e.body["stored"] for e in events(tmp_path, "file")]
    headers = [obspy.read(file)[7].stats.seg2 for file in files]
    assert [(h.STACK, float(h.SOURCE_LOCATION.split()[0])) for h in headers] == [
        ("3", 12),
        ("1", 20),
    ]


def test_marked_stations_export_as_a_geometry_file_and_the_receiver_sets_the_time(tmp_path):
    receiver = GnssSimulator()
    receiver.utc = datetime(2040, 1, 1, tzinfo=UTC)
    with Wire(receiver) as wire, serving(tmp_path, f'[gnss]\nport = "{wire.port}"') as daemon:
        daemon.pair().status("gnss", message="RTK fixed, to 0.01 m.")
        daemon.post("api/stations", kind="electrode", name="1")
        receiver.place_m, receiver.quality = (30.0, 40.0, 2.0), "RTK float"
        daemon.status("gnss", message="RTK float, to 0.3 m.")
        daemon.post("api/stations", kind="electrode", name="2")
    run("export", tmp_path / "day", "--format", "stations", "--output", tmp_path / "marks.csv")
    text = (tmp_path / "marks.csv").read_text()
    assert read_geometry(text).electrodes[2] == pytest.approx((30, 40, 42), abs=1.5)
    assert [row["quality"] for row in csv.DictReader(text.splitlines())] == [
        "RTK fixed",
        "RTK float",
    ]
    assert datetime.fromtimestamp(events(tmp_path, "station")[0].clock_s, UTC).year == 2040


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(("keithley", "--fault", "open=99"), "no electrode 99"), (("dataq", "--fault", "x"), "dead=")],
)
def test_a_fault_that_cannot_be_simulated_is_refused(arguments, cause):
    assert cause in run("simulate", *arguments).stderr


def test_the_demo_takes_each_line_through_a_fault_to_its_package():
    told, words = {}, []
    with running("demo", "--no-browser", "--pace", 0.1) as daemon:
        for said in daemon.process.stdout:
            if said.startswith("The line is"):
                words = told.setdefault(said.split()[3], [])
            if "job is now yours" in said or "crew has stopped" in said:
                break
            words.append(said)
        lines = daemon.client.get("api/lines").json()["lines"]
    for line, fault in {"Refraction": "triggered 12 ms", "Resistivity": "7 has no contact"}.items():
        assert re.search(
            f"(?s)REDO [^\\n]*{fault}.*you can pack up.*Its package", "".join(told[line])
        )
    assert [bool(line["finished"]) for line in lines] == [True, True]


def test_a_station_marked_with_no_height_is_exported_with_none():
    place = {"latitude_deg": 0.0, "antenna_m": 2.0, "horizontal_m": 3.0, "quality": "autonomous"}
    marks = [
        {"name": "1", "longitude_deg": 0.0, "height_m": None, "vertical_m": None},
        {"name": "2", "longitude_deg": 0.001, "height_m": 12.0, "vertical_m": 6.0},
    ]
    text, notes = export_stations(
        [SimpleNamespace(kind="station", body=place | mark | {"kind": "shot"}) for mark in marks]
    )
    rows = [(row["x"], row["z"]) for row in csv.DictReader(text.splitlines())]
    assert rows == [("0.000", ""), ("111.320", "10.000")]
    assert "no height for 1 station" in notes[-1]
