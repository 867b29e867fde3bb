"""A class: each answers alone, and the instructor reveals."""

import asyncio
import csv
import io

import httpx
import numpy as np
import pytest

from acquire.training._causes import CAUSES
from acquire.training._marking import marked, score
from acquire.training._questions import questions
from acquire.training._seek import Seeker
from acquire.training.lessons import LESSONS, lesson
from tests.replaying import watching

NAMES = ["=1+1", "<b>Ω</b>", *(f"Student {number}" for number in range(28))]


def tablet_elsewhere(watcher):
    transport = httpx.ASGITransport(watcher.app, client=("192.0.2.7", 1))
    return httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1/api/replay")


async def joined(watcher, name):
    tablet = tablet_elsewhere(watcher)
    tablet.headers["X-Student"] = (await tablet.post("/students", json={"name": name})).json()[
        "token"
    ]
    return tablet


async def test_thirty_answer_at_once_and_nothing_shows_until_the_instructor_reveals():
    async with watching(lesson("bad-trigger"), train=True) as watcher:
        await watcher.pair()
        tablets = await asyncio.gather(*(joined(watcher, name) for name in NAMES))
        for right in ("sound", "sound", "sound", "trigger", "sound", "sound"):
            asked = {"position": watcher.player.state.replay["position"]}
            habits = right, "sound", "trigger"
            answers = await asyncio.gather(
                *(
                    tablet.post("/students/answer", json=asked | {"cause": habits[number % 3]})
                    for number, tablet in enumerate(tablets)
                )
            )
            assert {answer.status_code for answer in answers} == {204}
            training = watcher.player.state.replay["training"]
            assert (training["answered"], training["mark"]) == (30, None)
            assert watcher.player.state.withheld
            assert (await tablets[0].get("/students/me")).json()["mark"] is None
            assert (await tablets[0].post("/reveal", json=asked)).status_code == 401
            assert (await watcher.client.post("/api/replay/reveal", json=asked)).is_success
            late = await tablets[1].post("/students/answer", json=asked | {"cause": right})
            assert late.status_code == 409
            await watcher.step()
        for route in ("/class", "/results.csv"):
            assert (await tablets[0].get(route)).status_code == 401
        assert (await tablets[0].post("/students", json={"name": "student 1"})).status_code == 409
        saved = (await watcher.client.get("/api/replay/results.csv")).content.decode("utf-8-sig")
    rows = {row[0]: row[1:] for row in csv.reader(io.StringIO(saved))}
    assert rows["'=1+1"] == ["2", "2", *["No fault"] * 3, "Bad trigger", *["No fault"] * 2]
    assert [rows[name][0] for name in NAMES[1:]] == (["0", "0", "2"] * 10)[:29]


@pytest.mark.parametrize("name", [name for name in LESSONS if name != "picking"])
def test_no_way_of_guessing_earns_much(name):
    recording = lesson(name)
    seeker, marks = Seeker(recording), []
    for question in questions(recording):
        state, truth = seeker.state_after(question.position), recording.truths[question.seq]
        causes = list(CAUSES[question.about])
        marks.append([marked(question, state, truth, cause, "") for cause in causes])
    assert {score(habit)[0] for habit in zip(*marks, strict=True)} == {0}
    random = np.random.default_rng(0)
    for leaning in (0.2, 0.5, 0.8):
        chances = [leaning if c == "sound" else (1 - leaning) / (len(causes) - 1) for c in causes]
        tries = [score([random.choice(each, p=chances) for each in marks]) for _ in range(300)]
        points, out_of = np.mean(tries, axis=0)
        assert points / out_of < 0.15


async def test_picks_are_scored_against_the_closed_form():
    offset_m = 2.0 + 4 * np.arange(12)
    true_s = np.minimum(offset_m / 450, offset_m / 1800 + 5 * np.sqrt(450**-2 - 1800**-2))
    async with watching(lesson("picking"), train=True) as watcher:
        state = watcher.player.state
        asked, tablets = {"position": state.replay["position"]}, {}
        traces = await tablet_elsewhere(watcher).get(f"http://127.0.0.1/api/records/{state.seq}-1")
        assert not any(traces.json().get("picks", {}).get("time_s", []))
        for late_s in (0.001, 0.004):
            tablets[late_s] = await joined(watcher, f"{late_s} late")
            body = asked | {"times_s": list(true_s + late_s)}
            (await tablets[late_s].post("/students/answer", json=body)).raise_for_status()
        watcher.player.judge(asked["position"], None, "Instructor")
        near, late = [(await one.get("/students/me")).json()["mark"] for one in tablets.values()]
    assert (near["points"], near["said"]) == (2, "12 of 12 picks within 2 ms")
    assert (late["points"], late["explanation"][0]) == (0, "Most are 4.0 ms late.")
