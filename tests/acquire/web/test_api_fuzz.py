"""schemathesis against running daemons. SPREADWATCH_API_EXAMPLES=300 gives the long form."""

import json
import os
from collections import defaultdict
from contextlib import suppress
from pprint import pformat
from random import Random

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from tests.acquire.web.resistivity_days import BOTH_WAYS
from tests.replaying import session_of
from tests.resistivity import Meter
from tests.running import PATIENCE_S, running
from tests.seismic import Spread

EXAMPLES = int(os.environ.get("SPREADWATCH_API_EXAMPLES", "5"))
SEED = int(os.environ.get("SPREADWATCH_API_SEED", "1"))
BOTH = GenerationMode.POSITIVE, GenerationMode.NEGATIVE
DIRECT = {"http": ""}  # never through a proxy
ENDLESS = {"/api/events"}
# Seconds each, so only in the long form.
SLOW = {"/api/report.html", "/api/report.pdf", "/api/package.zip"}
SLOW |= {"/api/job/report.pdf", "/api/job/package.zip", "/api/lines/{name}/package.zip"}
OF_A_JOB = {"Lines", "Set-up", "Class"}
# A made-up set-up could send the daemon to look for a meter on the network.
NEVER = {"POST /api/set-up"}


def day_files():
    spread, meter = Spread(), Meter(20)
    shots = [(0, 0), (46, 0), (10, 0), (24, 0.012), (36, 0)]
    ohm = meter.ohm(BOTH_WAYS)
    ohm[40] *= 3
    records = [(f"{n}.dat", spread.seg2(*shot)) for n, shot in enumerate(shots, 1)]
    return [*records, ("a.ohm", meter.udf(BOTH_WAYS, ohm).encode())]


def real_values(daemon):
    """By the name of a parameter or key: what gets a request past the 404s and 409s."""
    state = daemon.until(lambda state: state["verdict"]["message"] != "Starting.")
    ids = [record["id"] for record in state["records"]]
    numbers, metres = list(range(1, 26)), [-20, 0, 0.5, 10, 24, 46, 300]
    findings = state["findings"]
    values = (
        dict.fromkeys(["record_id", "shot_id", "record"], ids)
        | dict.fromkeys(["channel", "electrode", "other", "take_outs", "first", "last"], numbers)
        | dict.fromkeys(["at_m", "x_m", "y_m", "source_m"], metres)
        | dict.fromkeys(["from_s", "to_s", "time_s", "early_s"], (-0.01, 0, 0.02, 0.1))
    )
    return values | {
        "records": [ids[:count] for count in range(1, len(ids))],
        "electrodes": [[3, 4], [1, 20], [5, 5], [20, 21]],
        "findings": [[finding["id"]] for finding in findings],
        "query kind": [finding["kind"] for finding in findings if finding.get("electrode")]
        + ["outlier", "reciprocity"],
        "file": ["a.ohm", "1.dat"],
        "name": ["section.csv", "section.vtk", "statics.csv", "6.dat", "picks.sgt"],
        "position": list(range(8)),
        "turn": [status["turn"] for status in state["instruments"].values() if "turn" in status],
    }


def make_real(case, values, random):
    for part in (case.path_parameters, case.query, case.body):
        for key in part if isinstance(part, dict) else ():
            is_evidence = key == "kind" and case.path.endswith("evidence")
            choices = values.get("query kind" if is_evidence else key)
            if choices and random.random() < 0.8:
                part[key] = random.choice(choices)
    if isinstance(case.body, dict) and case.body.get("kind") == "undo":
        case.body["of"] = random.randrange(40)


def fault_of(answer):
    if answer.status_code >= 500:
        return f"status {answer.status_code}"
    if "json" in answer.headers.get("content-type", [""])[0] and answer.content:
        strange = []
        json.loads(answer.content, parse_constant=strange.append)
        return f"{strange[0]}, which no browser parses" if strange else None
    return None


def fuzz(daemon, tags=None, **more_values):
    """Looks, changes, then looks at what the changes made. Returns each route's statuses."""
    schema = schemathesis.openapi.from_dict(daemon.client.get("openapi.json").json())
    left_out = ENDLESS | (SLOW if EXAMPLES < 20 else set())
    every = [found.ok() for found in schema.get_all_operations()]
    every = [one for one in every if not tags or tags & set(one.tags)]
    every = [one for one in every if one.label not in NEVER]
    looks = [one for one in every if one.method.upper() == "GET" and one.path not in left_out]
    changes = [one for one in every if one.method.upper() != "GET"]
    token = {"Authorization": daemon.client.headers["Authorization"]}
    statuses, faults = defaultdict(list), {}

    def call(case):
        answer = case.call(base_url=daemon.url, headers=token, timeout=PATIENCE_S, proxies=DIRECT)
        statuses[case.operation.label].append(answer.status_code)
        if fault := fault_of(answer):
            faults.setdefault((case.operation.label, fault), (answer.request.url, case.body))
            print(fault, answer.request.url, case.body, flush=True)

    def attempt(operation, mode, values):
        @seed(SEED)
        @settings(
            max_examples=EXAMPLES * (4 if operation.path == "/api/corrections" else 1),
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy(generation_mode=mode), st.integers(0, 1 << 32))
        def send(case, choice):
            if mode is GenerationMode.POSITIVE:
                make_real(case, values, Random(choice))
            call(case)

        # Any text is a valid id, so with only a path there is nothing to make invalid.
        has_json = any("json" in body.media_type for body in operation.body)
        if has_json or list(operation.query):
            with suppress(Unsatisfiable):
                send()
        elif mode is GenerationMode.POSITIVE:
            send() if list(operation.path_parameters) else call(operation.Case())

    quick = [one for one in looks if one.path not in SLOW]
    for operations, modes in (quick, BOTH), (changes, BOTH), (looks, BOTH[:1]):
        values = real_values(daemon) | more_values
        for operation in operations:
            for mode in modes:
                attempt(operation, mode, values)
    print(sum(map(len, statuses.values())), "requests to", len(statuses), "routes")
    assert not faults, pformat(faults)
    assert daemon.process.poll() is None
    assert set(statuses) == {operation.label for operation in looks + changes}
    return statuses


@pytest.fixture
def day(tmp_path):
    return session_of(tmp_path / "day", day_files())


def test_a_day_of_shots_and_readings_gives_no_server_error(day):
    with running("serve", "--session", day) as daemon:
        daemon.until(lambda state: state["reading_count"])
        statuses = fuzz(daemon.pair())
        # The analysis has outlived every correction.
        seq = daemon.post("api/corrections", kind="note", text="Done.").json()["seq"]
        daemon.until(lambda state: state["seq"] >= seq)
    for route in "/records/{record_id}", "/resistivity/history", "/field/slice":
        assert 200 in statuses[f"GET /api{route}"], route
    assert 200 in statuses["POST /api/corrections"]


def test_an_empty_day_gives_no_server_error(tmp_path):
    with running("serve", "--session", tmp_path / "empty") as daemon:
        assert 404 in fuzz(daemon.pair())["GET /api/resistivity"]


def test_a_jobs_own_routes_give_no_server_error(day):
    lines = dict.fromkeys(["name", "source", "target"], ("day", "North", "con", "..x"))
    with running("serve", "--job", day.parent, "--allow", day.parent) as daemon:
        daemon.until(lambda state: state["reading_count"])
        statuses = fuzz(daemon.pair(), OF_A_JOB, files=[[], [1], [2, 4], [99]], **lines)
        counts = daemon.client.get("api/lines").json()["lines"]
    assert 200 in statuses["POST /api/lines"]
    assert sum(line["shot_count"] for line in counts) == 5


def test_a_replay_gives_no_server_error(day):
    with running("replay", day, "--speed", 100, "--no-browser") as daemon:
        daemon.pair().post("api/replay/seek", position=len(day_files()))
        daemon.until(lambda state: state["replay"]["position"] == len(day_files()))
        assert 204 in fuzz(daemon)["POST /api/replay/seek"]
