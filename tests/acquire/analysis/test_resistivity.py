import csv
import io
from contextlib import closing

import numpy as np
import pytest

from acquire.analysis import Day
from acquire.analysis.resistivity._electrodes import numbered
from acquire.store import Journal
from drivers.formats.meters import MeterFile
from qc.resistivity import Readings
from tests.resistivity import Meter, dipole_dipole, reciprocal, rows, two_layers
from tests.running import checked, run, running
from tests.seismic import line

ABMN = dipole_dipole(32, (1, 2, 3), 8)


def table(abmn, ohm):
    return "".join(f"{row}\n" for row in ["a,b,m,n,resistance", *rows(abmn, ohm)])


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """Two flat layers, with one gross outlier."""
    folder, meter = tmp_path_factory.mktemp("layers"), Meter(32)
    ohm = two_layers(meter.positions, ABMN) * meter.random.normal(1, 0.01, len(ABMN))
    ohm[100] *= 5
    (folder / "line.ohm").write_text(meter.udf(ABMN, ohm))
    result = checked(folder / "line.ohm", "--session", folder / "session")
    assert result["repeat"][0] == dict(zip("abmn", ABMN[100].tolist(), strict=True))
    assert [r["resistance_ohm"] for r in result["readings"]] == pytest.approx(ohm, rel=1e-5)
    return folder / "session"


def exported(session, path, name, *options):
    done = run("export", session, "--format", name, "--output", path, *options)
    assert done.returncode == 0, done.stderr
    return str(path)


def test_predict_gives_wenner_from_dipole_dipole(session, tmp_path):
    wenner = np.array([(a, a + 9, a + 3, a + 6) for a in range(3, 20)])
    np.savetxt(tmp_path / "wanted.csv", wenner, "%d", ",", header="a,b,m,n", comments="")
    answer = csv.DictReader(io.StringIO(run("predict", session, tmp_path / "wanted.csv").stdout))
    ohm = [float(row["resistance_ohm"]) for row in answer]
    assert ohm == pytest.approx(two_layers(line(32), wenner), rel=0.03)


def test_predict_names_an_electrode_that_it_does_not_know(session, tmp_path):
    (tmp_path / "wanted.csv").write_text("a,b,m,n\n1,2,3,4\n1,2,3,40\n")
    assert (
        "line 3: the session has no position for electrode 40"
        in run("predict", session, tmp_path / "wanted.csv").stderr
    )


@pytest.mark.parametrize(("name", "ending"), [("udf", "ohm"), ("res2dinv", "dat")])
def test_pygimli_loads_every_sound_reading(session, tmp_path, name, ending):
    ert = pytest.importorskip("pygimli.physics.ert")
    assert ert.load(exported(session, tmp_path / f"out.{ending}", name)).size() == len(ABMN) - 1


def test_pygimli_inverts_a_virtual_line_to_the_known_layers(session, tmp_path):
    ert = pytest.importorskip("pygimli.physics.ert")
    data = ert.load(exported(session, tmp_path / "virtual.ohm", "udf", "--array", "schlumberger"))
    x = np.array(data.sensors())[:, 0]
    a, b, m, n = (x[np.array(data[role], int)] for role in "abmn")
    middle = np.abs((a + b) / 2 - 31) < 0.5
    half_ab, half_mn = (b - a)[middle] / 2, (n - m)[middle] / 2
    ohm_m = np.pi * (half_ab**2 - half_mn**2) / (2 * half_mn) * np.array(data["r"])[middle]
    layers = (
        pytest.importorskip("pygimli.physics.ves")
        .VESManager()
        .invert(ohm_m, np.full(len(ohm_m), 0.01), ab2=half_ab, mn2=half_mn, nLayers=2, lam=1)
    )
    assert list(layers) == pytest.approx([4, 100, 400], rel=0.1)


@pytest.mark.parametrize("name", ["sequence", "ohmpi", "syscal", "supersting"])
def test_the_sequence_holds_the_outlier(session, tmp_path, name):
    exported(session, tmp_path / "next", name)
    numbers = (tmp_path / "next").read_text().replace(",", " ").split()
    assert " ".join(map(str, ABMN[100])) in " ".join(numbers)


def test_the_volume_has_a_point_for_each_sound_reading(session, tmp_path):
    exported(session, tmp_path / "volume.vtk", "vtk")
    assert f"POINTS {len(ABMN) - 1} " in (tmp_path / "volume.vtk").read_text()


def test_a_growing_file_is_stored_once_and_live_agrees_with_check(tmp_path):
    meter, records, abmn = Meter(), tmp_path / "records", dipole_dipole()
    abmn = np.vstack([abmn, reciprocal(abmn)])
    ohm = meter.ohm(abmn) * (
        1 + 0.3 * (abmn == 6).any(axis=1) * meter.random.normal(size=len(abmn))
    )
    records.mkdir()
    np.savetxt(records / "stakes.csv", meter.positions, "%g", ",", header="x,y,z", comments="")
    lines = table(abmn, ohm).splitlines(keepends=True)
    with running("serve", "--session", tmp_path / "session", "--watch", records) as daemon:
        for first in range(0, len(lines), 60):
            with (records / "run.csv").open("a") as file:
                file.writelines(lines[first : first + 60])
            count = min(first + 59, len(abmn))
            daemon.until(lambda state, count=count: state["reading_count"] == count)
        live = daemon.client.get("api/state").json()
        potential = daemon.client.get("api/resistivity/potential?electrode=12").json()
    assert live["verdict"]["message"].startswith("Electrode 6 disagrees")
    assert potential["ohm"][10] > potential["ohm"][5] > potential["ohm"][0]
    afterwards = checked(records)
    assert all(live[key] == afterwards[key] for key in ("readings", "findings", "repeat"))
    (stored,) = (tmp_path / "session/files").glob("*run.csv")
    assert stored.read_bytes() == (records / "run.csv").read_bytes()
    with closing(Journal(tmp_path / "session", write=False)) as journal:
        assert Day(journal).state().as_json()["readings"] == live["readings"]


def test_renumbering_a_turned_run_can_be_undone(tmp_path):
    meter, abmn, survey = Meter(), dipole_dipole(20), tmp_path / "survey.toml"
    (records := tmp_path / "records").mkdir()
    (records / "1.csv").write_text(table(abmn, meter.ohm(abmn)))
    (records / "2.csv").write_text(table(abmn, meter.ohm(25 - abmn)))
    survey.write_text('watch = "records"\n')

    def is_turned(state):
        return any(finding["kind"] == "cable-reversed" for finding in state["findings"])

    with running("serve", survey, "--session", tmp_path / "session") as daemon:
        assert "its electrode 1 is 24" in daemon.until(is_turned)["verdict"]["message"]
        survey.write_text('[resistivity]\nturned = { "2.csv" = 24 }\n')
        daemon.until(lambda state: not is_turned(state))
        assert daemon.client.get("api/state").json()["readings"][len(abmn)]["a"] == 24
        survey.write_text("# as measured\n")
        daemon.until(is_turned)
        assert daemon.client.get("api/state").json()["readings"][len(abmn)]["a"] == 1


def by_position(*xs, numbered=False):
    places = {number: (float(x), 0.0, 0.0) for number, x in enumerate(xs, 1)}
    return "a", MeterFile("test", Readings.of([[1, 2, 3, 4]], [1.0]), places, numbered)


@pytest.mark.parametrize(
    ("files", "last"),
    [
        ([by_position(0, 2, 6, 10)], [1, 2, 4, 6]),
        ([by_position(0, 2, 4, 6), by_position(4, 6, 8, 10)], [3, 4, 5, 6]),
        ([by_position(0, 1.3, 4, 4.5)], [1, 2, 3, 4]),
        ([by_position(6, 4, 2, 0, numbered=True), by_position(0, 2, 4, 8)], [4, 3, 2, 5]),
        (
            [by_position(0, 2, 4, 6, numbered=True), by_position(4, 6, 8, 10, numbered=True)],
            [3, 4, 5, 6],
        ),
    ],
    ids=["gaps", "two files", "uneven", "beside numbers", "rolled along"],
)
def test_one_stake_has_one_number_in_all_files(files, last):
    runs, positions = numbered(files, {}, {})
    assert runs[-1].readings.abmn[0].tolist() == last
    assert positions[np.array(last) - 1].tolist() == list(
        map(list, files[-1][1].positions.values())
    )


def test_virtual_lines_cross_an_irregular_area_at_any_azimuth(tmp_path):
    ert = pytest.importorskip("pygimli.physics.ert")
    meter, random = Meter(), np.random.default_rng(3)
    meter.positions = np.array([[x, y, 0.0] for x in range(0, 32, 4) for y in range(0, 28, 4)])
    meter.positions[:, :2] += random.uniform(-1.2, 1.2, (56, 2)) + np.array([500_000, 4_000_000])
    abmn = np.array([1 + random.choice(56, 4, replace=False) for _ in range(900)])
    ohm = two_layers(meter.positions, abmn) * random.normal(1, 0.02, len(abmn))
    (tmp_path / "area.ohm").write_text(meter.udf(abmn, ohm))
    run("check", tmp_path / "area.ohm", "--session", tmp_path / "session")
    options = "--array", "wenner", "--spacing", 3, "--azimuth", 30
    data = ert.load(exported(tmp_path / "session", tmp_path / "virtual.ohm", "udf", *options))
    stakes, virtual = np.array(data.sensors()), np.array([data[role] for role in "abmn"], int).T + 1
    assert len(virtual) > 50
    assert stakes[virtual[0, 2] - 1] - stakes[virtual[0, 0] - 1] == pytest.approx(
        [1.5, 2.598, 0], abs=0.01
    )
    assert np.median(np.abs(np.array(data["r"]) / two_layers(stakes, virtual) - 1)) < 0.03
