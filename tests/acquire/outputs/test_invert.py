"""`spreadwatch invert`, on a line whose ground is known."""

import asyncio
import csv
import json
import os
import re
from functools import partial

import numpy as np
import pytest
from typer.testing import CliRunner

from acquire._errors import UsageError
from acquire.cli import _app
from acquire.runtime import WorkerProcess
from tests.resistivity import Meter, dipole_dipole, two_layers
from tests.running import run
from tests.seismic import Ground, Spread, at, line

GROUND, BEARING = Ground(500, 2000, 4.0), np.array([0.6, 0.8, 0])
CORNER = np.array([500_000.0, 6_000_000, 120])


def sgt(shots_m, receivers):
    spread, places = Spread(receivers, GROUND), [*receivers[:, 0], *shots_m]
    rows = [
        f"{len(receivers) + k} {channel} {time_s:.6f}"
        for k, x in enumerate(shots_m, 1)
        for channel, time_s in enumerate(spread.picked(k, at(x), sigma_s=0.0002).time_s, 1)
    ]
    sensors = [" ".join(map(str, CORNER + x * BEARING)) for x in places]
    return "\n".join([str(len(places)), "# x y z", *sensors, str(len(rows)), "# s g t", *rows, ""])


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    top = tmp_path_factory.mktemp("invert")
    (top / "line.sgt").write_text(sgt([-15, -1, 11, 23, 35, 47, 61], line()))
    (top / "line.ohm").write_text(Meter(24).udf(dipole_dipole(24)))
    run("check", top / "line.sgt", top / "line.ohm", "--session", top / "day")
    return top / "day"


def inverted(session, *arguments):
    done = CliRunner().invoke(_app, ["invert", *map(str, [session, *arguments]), "--json"])
    if done.exception:
        raise done.exception
    return json.loads(done.stdout)


@pytest.mark.parametrize("method", ["intercept", "plus-minus", "grm", "time-term"])
def test_a_layered_method_gives_the_ground_back(session, method):
    section = inverted(session, "--method", method)
    (interface,) = section["interfaces"]
    assert section["velocities_m_s"] == pytest.approx([500, 2000], rel=0.03)
    assert interface["depth_m"] == pytest.approx([4.0] * len(interface["x"]), rel=0.05)
    assert 0.00015 < section["rms_s"] < 0.0003


@pytest.mark.parametrize("method", ["xtv", "tomography"])
def test_a_grid_is_written_as_cells_in_the_survey_s_coordinates(session, method, tmp_path):
    import pygimli

    section = inverted(session, "--method", method, "--output", tmp_path / "a.csv")
    inverted(session, "--method", method, "--output", tmp_path / "a.VTK")
    rows = list(csv.DictReader((tmp_path / "a.csv").open()))
    mesh = pygimli.load(str((tmp_path / "a.VTK").rename(tmp_path / "b.vtk")))
    places = np.array([[float(row[key]) for key in "xyz"] for row in rows]) - CORNER
    assert section["rms_s"] < 0.001
    assert places[:, 0] * 0.8 == pytest.approx(places[:, 1] * 0.6, abs=0.01)
    assert places[:, 2] == pytest.approx([-float(row["depth_m"]) for row in rows], abs=1e-4)
    velocities = [float(row["velocity_m_s"]) for row in rows]
    assert np.array(mesh["velocity_m_s"]) == pytest.approx(velocities, rel=1e-4)


def test_a_lone_sounding_says_its_layers_and_has_cells_of_some_width(tmp_path):
    import pygimli

    meter, halves_m = Meter(), np.geomspace(1.5, 100, 14).round(2)
    places = sorted([*halves_m, *-halves_m, -0.5, 0.5])
    meter.positions = np.outer(places, [1, 0, 0])
    abmn = np.array([[places.index(x) + 1 for x in (-s, s, -0.5, 0.5)] for s in halves_m])
    (tmp_path / "a.ohm").write_text(meter.udf(abmn, two_layers(meter.positions, abmn, 50, 400, 4)))
    run("check", tmp_path / "a.ohm", "--session", tmp_path / "day")
    said = inverted(tmp_path / "day", "--output", tmp_path / "a.vtk")["summary"]
    found = re.match(r"(\S+) over (\S+) ohm m, changing (\S+) m down", said).groups()
    assert list(map(float, found)) == pytest.approx([50, 400, 4], rel=0.03)
    assert min(pygimli.load(str(tmp_path / "a.vtk")).cellSizes()) > 0


def test_the_target_is_reached_or_an_offset_is_advised(session, tmp_path):
    (tmp_path / "survey.toml").write_text("[section]\ntarget_depth_m = 40")
    deep = inverted(session, "--survey", tmp_path / "survey.toml")["reach"]
    assert not deep["reached"]
    assert 150 < 0.75 * deep["offset_m"] < 200  # the crossover, with a quarter to spare
    assert inverted(session, "--set", "target_depth_m=5")["reach"]["reached"]
    assert not inverted(session, "--method", "sounding", "--set", "target_depth_m=40")["reach"][
        "reached"
    ]


def test_statics_are_written_beside_the_section(session, tmp_path):
    done = run("invert", session, "--set", "datum_m=110", "--output", tmp_path / "line.csv")
    assert "m/s" in done.stdout
    assert {path.name for path in tmp_path.iterdir()} == {"line.csv", "line-statics.csv"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--method", "magic"], "Choose from intercept"),
        (["--method", "convolution"], "gives no convolution section"),
        (["--set", "layers=0"], "mistake at layers"),
        (["--set", "xtv.colour=red"], "no such setting"),
        (["--set", "layers"], "should be like"),
        (["--output", "a.png"], "must end in .csv or .vtk"),
    ],
)
def test_a_wrong_call_names_its_cause(session, arguments, words):
    with pytest.raises(UsageError, match=words):
        inverted(session, *arguments)


async def test_work_apart_survives_the_death_of_its_process():
    apart = WorkerProcess()
    assert await apart(os.getpid) != os.getpid()
    with pytest.raises(UsageError, match="it was stopped"):
        await apart(partial(os._exit, 1))
    with pytest.raises(ZeroDivisionError):
        await apart(partial(divmod, 1, 0))
    assert await asyncio.gather(*(apart(partial(abs, -k)) for k in range(3))) == [0, 1, 2]
