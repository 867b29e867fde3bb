"""A plan, carried out on the simulators over the ground that was guessed."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquire.analysis import Day
from acquire.outputs.planning import Guess, Plan
from acquire.outputs.sections import Interpreter
from acquire.settings import read_survey_file
from acquire.store import NoJournal
from qc.resistivity import array_readings
from qc.seismic.checks import Verdict
from simulators.resistivity import Site
from simulators.resistivity._ground import Ground, Layer
from simulators.seismic import LayeredGround, Line, Recorder
from tests.resistivity import Meter, two_layers
from tests.running import run
from tests.seismic import Spread, line


def planned(tmp_path, **guess):
    plan = Plan.of(Guess(**guess))
    (tmp_path / "survey.toml").write_text(plan.as_json()["survey_file"])
    day = Day(NoJournal())
    day.configure(read_survey_file(tmp_path / "survey.toml").settings())
    return plan, day


def receive(day, path, data):
    path.write_bytes(data)
    day.receive_from_disk(path)


@pytest.mark.parametrize(
    ("velocities", "thicknesses", "target_m", "spacing_m"),
    [
        ((450, 2000), (8,), 8, None),
        ((450, 1300, 2600), (3, 7), 12, None),
        ((600,), (), 6, None),
        ((500, 1800), (4,), 14, 1.0),
    ],
)
def test_a_planned_line_reaches_its_target(tmp_path, velocities, thicknesses, target_m, spacing_m):
    guess = {"velocities_m_s": velocities, "thicknesses_m": thicknesses}
    plan, day = planned(tmp_path, target_depth_m=target_m, geophone_spacing_m=spacing_m, **guess)
    plan = plan.refraction
    receivers = line(plan.channels, plan.spacing_m)
    recorder = Recorder(plan.interval_s, -0.02, plan.record_s)
    simulated = Line(receivers, LayeredGround(velocities, thicknesses), recorder)
    writer = Spread(receivers, start_s=-0.02, interval_s=plan.interval_s)
    writer.gather = lambda source, *_: simulated.blow(source[0])
    for number, x in enumerate(plan.shots_m):
        summary = day.state().summary
        assert summary["plan"]["shots_made"] == number
        assert summary["steps"][-1]["place"][0] == pytest.approx(x)
        receive(day, tmp_path / f"{number + 1}.dat", writer.seg2(x))
    state = day.state()
    result = Interpreter.of(state).result("time-term")
    assert [f.message for f in state.findings if f.severity != "info"] == []
    assert {point.timing.verdict for point in state.seismic.points} == {Verdict.SOUND}
    assert result.reach.reached
    if thicknesses:
        deepest_m = np.nanmedian(result.section.interfaces[-1].depth_m)
        assert deepest_m == pytest.approx(sum(thicknesses), rel=0.15)


def test_a_planned_cable_reaches_its_target_with_the_voltages_foretold(tmp_path):
    guess = {"resistivities_ohm_m": [100, 400], "thicknesses_m": [4], "electrodes": 32}
    plan, day = planned(tmp_path, target_depth_m=9, **guess)
    plan, meter = plan.resistivity, Meter(32)
    meter.positions = line(32, plan.spacing_m)
    abmn = array_readings(plan.array, 32, plan.levels)
    assert plan.voltages_v == pytest.approx(0.005 * two_layers(meter.positions, abmn), rel=0.001)
    site = Site(meter.positions, Ground((Layer(100), Layer(400, 4))))
    receive(day, tmp_path / "line.ohm", meter.udf(abmn, site.true_ohm(abmn)).encode())
    state = day.state()
    assert state.summary["plan"]["readings"] == state.summary["reading_count"]
    assert Interpreter.of(state).result("sounding").reach.reached


def test_conductive_ground_gets_a_stronger_array_and_a_warning():
    def plan(ohm_m):
        return Plan.of(Guess(target_depth_m=10, resistivities_ohm_m=[ohm_m])).resistivity

    assert (plan(5000).array, list(plan(5000).warnings())) == ("dipole-dipole", [])
    assert plan(2).array == "wenner"
    assert "noisy" in next(plan(2).warnings())


@pytest.mark.parametrize(
    ("velocities", "words"), [([800, 400, 3000], "cannot see"), ([400, 900, 4000], "hidden")]
)
def test_what_refraction_cannot_see_is_said(velocities, words):
    guess = Guess(target_depth_m=7, velocities_m_s=velocities, thicknesses_m=[6, 1])
    assert any(words in warning for warning in Plan.of(guess).refraction.warnings())


@given(
    st.lists(st.tuples(st.floats(50, 9000), st.floats(0.1, 50)), min_size=1, max_size=5),
    st.floats(0.1, 200),
    st.integers(6, 200),
    st.none() | st.floats(0.05, 50),
)
def test_any_guess_gets_a_plan_that_sees_the_target(layers, target_m, channels, spacing_m):
    velocities, thicknesses = zip(*layers, strict=True)
    ground = {"velocities_m_s": velocities, "thicknesses_m": thicknesses[:-1]}
    guess = Guess(
        target_depth_m=target_m, channels=channels, geophone_spacing_m=spacing_m, **ground
    )
    plan = json.loads(json.dumps(Plan.of(guess).as_json(), allow_nan=False))["refraction"]
    assert plan["depth_m"] >= target_m
    assert sum(plan["fold"]["traces"]) == channels * len(set(plan["shots_m"]))


def test_the_command_writes_a_survey_file_and_never_over_one(tmp_path):
    arguments = "plan", "--target", 8, "--velocities", "300, 500", "--output", tmp_path / "a.toml"
    assert json.loads(run(*arguments, "--json").stdout)["refraction"]["crossovers_m"] == [32]
    assert read_survey_file(tmp_path / "a.toml").section.target_depth_m == 8
    assert "there already" in run(*arguments).stderr
    assert run("plan", "--target", 8, "--velocities", "1,2").stderr.startswith("--velocities: ")
