import json

import numpy as np
import pytest

from acquire.analysis import Day
from acquire.store import NoJournal
from qc.resistivity import array_readings, named
from tests.acquire.web.resistivity_days import ABMN, BOTH_WAYS, DAYS, DECAY, ODD, day, state_of
from tests.resistivity import Meter, two_layers

QUERIES = {"electrode": 3, "other": 4, "kind": "outlier", "file": "a.ohm", "take_outs": 20}


@pytest.fixture
def ask(easel):
    def asked(state, path="", **query):
        easel.put(day(state) if isinstance(state, str) else state)
        answer = easel.get(path, **query)
        assert answer.status_code == 200, answer.text
        return answer.json()

    return asked


def statuses(easel, state):
    """Of every route, each with strict JSON, and a sentence if it has nothing to show."""
    easel.put(state)
    routes = easel.client.get("openapi.json").json()["paths"]
    paths = [p.removeprefix("/api/resistivity") for p in routes if p.startswith("/api/resistivity")]
    answers = {path: easel.get(path, **QUERIES) for path in paths}
    for path, answer in answers.items():
        assert answer.status_code in (200, 404, 422), path
        body = json.loads(answer.text, parse_constant=pytest.fail)
        assert answer.status_code == 200 or body["detail"].endswith(".")
    return {path: answer.status_code for path, answer in answers.items()}


def half_space(abmn, meter=None):
    meter = meter or Meter(20)
    return state_of(meter, meter.run(abmn, ohm=two_layers(meter.positions, abmn, base_ohm_m=100)))


@pytest.mark.parametrize("name", DAYS)
def test_every_route_answers_and_every_view_on_offer_has_data(easel, name):
    found = statuses(easel, day(name))
    for view in easel.get("/views").json()["views"]:
        assert found["/sections" if view == "slices" else f"/{view}"] == 200


def test_with_no_readings_nothing_is_offered(easel):
    found = statuses(easel, day("empty"))
    answered = {path for path in found if found[path] != 404}
    assert answered == {"/views", "/progress", "/runs", "/measured"}
    assert easel.get("/measured").json() == {"reason": "There are no resistivity readings yet."}
    assert easel.get("/views").json() == {"views": []}


@pytest.mark.parametrize(
    ("name", "views"),
    [
        ("one reading", "electrodes sections limits progress"),
        ("no positions", "electrodes reciprocals limits progress"),
        ("area", "electrodes slices distance potential limits progress"),
        ("ip", "electrodes sections distance potential reciprocals limits ip progress"),
    ],
)
def test_only_views_with_something_to_show_are_offered(ask, name, views):
    assert ask(name, "/views")["views"] == views.split()


def test_a_half_space_is_even_in_every_section(ask):
    answer = ask(half_space(array_readings("wenner", 20)), "/sections", array="schlumberger")
    measured = answer["measured"]
    assert measured["ohm_m"] == pytest.approx([100] * measured["count"])
    assert (measured["along_m"][0], measured["depth_m"][0]) == pytest.approx((3, 1.038), abs=0.002)
    assert np.abs(measured["residual_pct"]).max() < 0.5
    assert len(answer["virtual"]["ohm_m"]) > 20
    assert np.array(answer["virtual"]["ohm_m"]) == pytest.approx(100, rel=0.01)


def test_on_a_half_space_the_potential_falls_as_one_over_the_distance(ask):
    state = half_space(array_readings("pole-pole", 20, 19))
    answer = ask(state, "/potential", electrode=6)
    r = np.abs(np.array(answer["x"]) - answer["source"]["x"])
    assert answer["ohm"] == pytest.approx(100 / (2 * np.pi * r), rel=0.01)
    curve = ask(state, "/distance")["usual"]["ohm_m"]
    assert np.array(curve) == pytest.approx(100 / (2 * np.pi), rel=0.01)


def test_the_released_answers_keep_their_keys_states_and_digits(ask):
    meter = Meter(20)
    run = meter.run(BOTH_WAYS)
    state = state_of(meter, run, unused_electrodes=(20,))
    whole, places = ask(state), {"x", "y", "along_m", "depth_m", "ohm_m"}
    assert whole.keys() == {"is_line", "placed", "measured", "reciprocals", "electrodes"}
    assert whole["measured"].keys() >= places | {"sound"}
    assert whole["electrodes"].keys() == {"x", "y", "number", "state", "contact_ohm"}
    assert whole["electrodes"]["state"] == ["good"] * 19 + ["unchecked"]
    assert whole["reciprocals"]["ohm"][0] == np.abs(run.readings.resistance_ohm[[0, 125]]).mean()
    assert whole["reciprocals"]["model"].keys() >= {"ohm", "error_pct"}
    assert ask(state, "/virtual").keys() == places | {"level", "sigma_pct"}
    assert ask(state, "/potential", electrode=3).keys() >= {"x", "y", "ohm", "sigma_ohm"}
    assert ask(state, "/electrodes")["state"][-1] == "off"


def test_one_line_of_a_listed_grid_is_drawn_as_a_line(ask):
    meter = Meter(20)
    meter.positions = np.vstack([meter.positions, meter.positions + np.array([0, 20, 0])])
    state = half_space(ABMN, meter)
    assert ask(state, "/sections")["is_line"]
    assert not ask(state)["is_line"]


def test_an_outlier_is_shown_beside_what_the_field_expects(ask):
    (worst,) = ask("outlier", "/evidence", kind="outlier")["worst"]
    (true_ohm,) = two_layers(Meter(20).positions, ABMN[[ODD]], trend=0.01)
    assert worst["name"] == named(ABMN[ODD])
    assert worst["sides"][0]["ohm"] == pytest.approx(3 * true_ohm, rel=0.02)
    assert worst["expected_ohm"] == pytest.approx(true_ohm, rel=0.03)


def test_both_sides_of_a_pair_are_shown(ask):
    (worst,) = ask("reciprocity", "/evidence", kind="reciprocity")["worst"]
    first, second = worst["sides"]
    assert second["name"] == named(ABMN[ODD, [2, 3, 0, 1]])
    assert first["ohm"] / second["ohm"] == pytest.approx(1.12, abs=0.02)


def test_the_decay_that_grows_is_drawn_among_the_sound(ask):
    decays = ask("ip", "/evidence", kind="bad-decay")["decays"]
    assert decays["marked"]["mv_v"] == [pytest.approx(3000 * DECAY[::-1], rel=1e-4)]
    assert decays["median_mv_v"] == pytest.approx(1000 * DECAY, rel=0.01)


def test_swapping_two_take_outs_back_makes_the_section_even(ask):
    meter, clipped = Meter(20), np.array([*range(9), 10, 9, *range(11, 21)])
    ohm = two_layers(meter.positions, clipped[ABMN], base_ohm_m=100)
    answer = ask(state_of(meter, meter.run(ABMN, ohm=ohm)), "/around", electrode=9, other=10)
    assert answer["swapped"]["ohm_m"] == pytest.approx([100] * len(ABMN))
    assert (np.abs(np.array(answer["as_logged"]["ohm_m"]) - 100) > 0.01).any()
    assert answer["uses"] == np.isin(ABMN, [9, 10]).any(axis=1).tolist()


def test_runs_show_their_drift_and_their_turning(ask):
    drift = ask("drift", "/runs", file="<b>2.ohm")["as_logged"]
    assert drift["median_pct"] == pytest.approx(10, abs=0.3)
    answer = ask("turned", "/runs", file="<b>2.ohm", take_outs=20)
    assert answer["turned"]["median_size_pct"] < 1 < 5 < answer["as_logged"]["median_size_pct"]


def test_progress_counts_what_is_made_repeated_and_left(ask):
    spread = ask("driven", "/progress")["spread"]
    assert [spread[part]["count"] for part in ("made", "repeated", "to_do")] == [49, 1, 70]
    assert spread["left_out"] == 5
    assert spread["latest"]["name"] == [named(ABMN[3])]


@pytest.mark.parametrize(
    ("path", "query", "cause"),
    [
        ("/potential", {"electrode": 99_999}, "electrode 99999 has no position"),
        ("/around", {"electrode": 99}, "electrode 99 has no reading"),
        ("/around", {"electrode": 3, "other": 99}, "do not both have positions"),
        ("/runs", {"file": "b.ohm"}, "b.ohm has no readings"),
        ("/runs", {"file": "a.ohm", "take_outs": 5}, "does not fit a cable of 5"),
        ("/ip", {}, "the readings have no IP"),
    ],
)
def test_what_cannot_be_shown_is_explained(easel, path, query, cause):
    easel.put(day("clean"))
    answer = easel.get(path, **query)
    assert answer.status_code == 422
    assert cause in answer.json()["detail"]


@pytest.mark.parametrize("name", ["das1-2d", "lippmann-dd", "ohmpi"])
def test_every_finding_of_a_real_survey_has_evidence(easel, field_data, name):
    real = Day(NoJournal())
    for path in sorted((field_data / "resistivity" / name).glob("*.*")):
        real.receive_from_disk(path)
    state = real.state()
    assert statuses(easel, state)["/electrodes"] == 200
    assert state.findings
    for finding in state.findings:
        if finding.electrode:
            assert easel.get("/history", electrode=finding.electrode).json()["contacts"]["order"]
        elif finding.kind != "wrong-geometry":
            assert easel.get("/evidence", kind=finding.kind).json()["worst"]
