import asyncio
import re
from contextlib import closing

import numpy as np
import pytest

from acquire._errors import RefusedError
from acquire.cli._running import _echo
from acquire.store import Journal
from acquire.training import open_recording, planted, positions_first
from acquire.training._marking import checks_answers
from acquire.training._questions import questions
from acquire.training._seek import Seeker
from acquire.training._timeline import Timeline
from acquire.training.lessons import lesson
from simulators.resistivity import Faults, Site
from tests.closed_loop import BareMeter, operating
from tests.replaying import meter_log, session_of, watching
from tests.resistivity import Meter, dipole_dipole, reciprocal
from tests.seismic import Spread, line

POINTS_M = (0, 46, 10, 34, 20, 28, 4, 40, 16, 24, 38, 8, 30, 14)
ARGUMENTS = {"record_id": "{seq}-1", "shot_id": "{seq}-1", "channel": "15"}
ARGUMENTS |= {"method": "time-term", "name": "section.csv"}
QUERY = "?electrode=21&kind=reciprocity&file=batch-2.ohm"


async def everything(watcher):
    """The answer of every route that can be read, found from the app."""
    paths = (await watcher.client.get("/openapi.json")).json()["paths"]
    values = {key: v.format(seq=watcher.player.state.seq) for key, v in ARGUMENTS.items()}
    endless_or_slow = ("/api/events", "/api/report.pdf", "/api/report.html")
    answers = {
        path: await watcher.client.get(path.format(**values) + QUERY)
        for path in paths
        if "get" in paths[path] and path not in endless_or_slow
    }
    assert all(answer.status_code < 500 for answer in answers.values())
    return "\n".join(answer.text for answer in answers.values())


@pytest.mark.parametrize(
    ("name", "before", "cause", "telltales"),
    [
        (
            "bad-trigger",
            3,
            "trigger",
            ["triggered", "mistimed", r'"trigger_s":0\.00[89]', "Repeat"],
        ),
        ("wrong-position", 4, "position", ["logged at", "misplaced", "Repeat"]),
        ("reversed-geophone", 0, "reversed", ["is reversed", '"reversed":true']),
        ("loose-electrode", 1, "electrode", ["disagrees", '"redo"', r'"sound":\[[^\]]*false']),
        ("swapped-take-outs", 1, "swapped", ["are swapped", '"redo"']),
    ],
)
async def test_nothing_gives_the_verdict_away_before_the_answer(
    capsys, name, before, cause, telltales
):
    async with watching(lesson(name), train=True) as watcher:
        for _ in range(before):
            await watcher.judge("sound")
            await watcher.step()
        echo = asyncio.create_task(_echo(watcher.player))
        hidden = await everything(watcher) + capsys.readouterr().out
        assert "Your turn" in hidden
        assert (await watcher.client.get("/api/report.html")).status_code == 409
        assert [sign for sign in telltales if re.search(sign, hidden)] == []
        mark = await watcher.judge(cause)
        shown = await everything(watcher)
        assert [sign for sign in telltales if not re.search(sign, shown)] == []
        assert telltales[0] in capsys.readouterr().out
        assert mark["points"] == 2
        assert mark["findings"][0] in [f["id"] for f in watcher.player.state.summary["findings"]]
        echo.cancel()


async def test_the_evidence_is_there_to_judge_by():
    async with watching(lesson("bad-trigger"), train=True) as watcher:
        for _ in range(3):
            await watcher.judge("sound")
            state = await watcher.step()
        pairs = (await watcher.client.get(f"/api/shots/{state.seq}-1/reciprocals")).json()["pairs"]
        late_s = [pair["out"]["time_s"] - pair["back"]["time_s"] for pair in pairs]
        assert late_s == pytest.approx([0.009] * 3, abs=0.001)


async def test_questions_are_judged_in_order_once_each_and_scored():
    async with watching(lesson("bad-trigger"), train=True) as watcher:
        player, first = watcher.player, watcher.player.state.replay["position"]
        assert (await watcher.at(10**9)).replay["position"] == first
        assert (await watcher.step()).replay["position"] == first
        for refused in (player.play, lambda: player.judge(first + 1, "sound", "Trainee")):
            with pytest.raises(RefusedError):
                refused()
        with pytest.raises(RefusedError, match="Choose from"):
            player.judge(first, "electrode", "Trainee")
        points = []
        for cause in ("sound", "trigger", "sound", "position", "sound", "sound"):
            points.append((await watcher.judge(cause))["points"])
            with pytest.raises(RefusedError, match="judged already"):
                await watcher.judge(cause)
            await watcher.step()
        assert points == [2, 0, 2, 1, 2, 2]
        again = await watcher.at(first + 3)
        training = again.replay["training"]
        assert (training["points"], training["out_of"], training["judged"]) == (0, 2, 6)
        assert (training["mark"]["right"], again.verdict()["state"]) == ("Bad trigger", "redo")
        player.start_again()
        assert player.state.findings == []
        state = await watcher.settled()
        assert (state.replay["position"], state.replay["training"]["out_of"]) == (first, 0)


async def test_a_recording_is_marked_by_the_checks_and_what_they_cannot_tell_is_not(tmp_path):
    spread, geometry = Spread(), ["kind,name,x,y,z"]
    geometry += [f"receiver,{n + 1},{2 * n},0,0" for n in range(24)]
    geometry += [f"shot,{x}.dat,{x},0,0" for x in POINTS_M]
    files = [(f"{x}.dat", spread.seg2(x, 0.01 * (x == 34), positions=False)) for x in POINTS_M[:4]]
    session_of(tmp_path, [*files, ("geometry.csv", "\n".join(geometry).encode())])
    async with watching(positions_first(open_recording(tmp_path)), train=True) as watcher:
        marks = []
        for _ in files:
            marks.append(await watcher.judge("sound"))
            await watcher.step()
    assert [(mark["points"], mark["right"]) for mark in marks] == [
        (None, None),
        (2, "No fault"),
        (2, "No fault"),
        (0, "Bad trigger"),
    ]


async def test_a_judged_shot_tells_nothing_of_readings_that_are_still_coming_in(tmp_path):
    meter, abmn = Meter(), np.vstack([dipole_dipole(), reciprocal(dipole_dipole())])
    scatter = 1 + 0.4 * (abmn == 9).any(axis=1) * np.cos(np.arange(len(abmn)))
    text = meter_log(abmn, scatter * meter.ohm(abmn))
    session_of(tmp_path, [("a.csv", text[:-200]), ("1.dat", Spread().seg2(0)), ("a.csv", text)])
    recording = open_recording(tmp_path)
    assert 9 in [finding.electrode for finding in Seeker(recording).state_after(2).findings]
    async with watching(recording, train=True) as watcher:
        await watcher.judge("sound")
        assert watcher.player.state.summary["headline"]["message"].startswith("Shot 1 is in")
        assert not any(finding.electrode for finding in watcher.player.state.findings)
        await watcher.step()
        assert (await watcher.judge("electrode"))["points"] == 2


async def driven(folder, **faults):
    meter = BareMeter(Site(line(16, 2.0), seed=3, faults=Faults(**faults)))
    with closing(Journal(folder, write=True)) as journal:
        async with operating(meter, journal) as operator:
            await operator.press("start")
            if faults:
                await operator.held()
                meter.site.mend(7)
                await operator.press("mended")
            await operator.outcome()
    return open_recording(folder)


async def test_a_driven_spread_is_put_to_the_trainee_before_the_crew_answers(tmp_path):
    async with watching(await driven(tmp_path, open={7}), train=True) as watcher:
        first = watcher.player.state.replay["position"]
        for position in range(first + 1):
            assert (await watcher.at(position)).findings == []
            assert not any(e.body.get("findings") for e in await watcher.player.events())
        assert "Mended" not in (await watcher.client.get("/api/log")).text
        assert (await watcher.judge("electrode"))["points"] == 2
        assert watcher.player.state.verdict()["message"] == "Electrode 7 has no contact."
        assert (await watcher.at(first + 40)).verdict()["message"] == "Data are coming in."
        await watcher.step()
        assert (await watcher.judge("sound"))["points"] == 2
        assert watcher.player.state.verdict()["action"] == "You can move the cable."


def outcomes(recording):
    """Each question's planted fault, the state then, and the answers that the checks would take."""
    seeker, timeline = Seeker(recording), Timeline(recording.events)
    for question in questions(recording):
        state = seeker.state_after(timeline.known(question.position))
        yield recording.truths.get(question.seq), state, checks_answers(question, state)


def test_planted_shots_show_what_they_are_said_to_and_the_rest_stay_sound(tmp_path):
    spread = Spread()
    session_of(tmp_path, [(f"{n}.dat", spread.seg2(x)) for n, x in enumerate(POINTS_M, 1)])
    recording, causes = open_recording(tmp_path), []
    as_recorded = {entry.event.seq: entry.headings[0] for entry in recording.arrivals()}
    assert planted(recording, 1).truths == planted(recording, 1).truths
    assert planted(recording, 1).truths != planted(recording, 2).truths
    for truth, state, answers in list(outcomes(planted(recording, 1)))[1:]:
        causes.append(truth.cause if truth else "sound")
        if truth is None:
            assert "sound" in answers
            continue
        size = float(re.search(r"[\d.]*\d", truth.words)[0])
        if truth.cause == "reversed":
            now, was = state.records[-1].heading.load(), as_recorded[state.seq].load()
            signs = np.sign((now.samples * was.samples).sum(axis=1))
            assert np.flatnonzero(signs < 0).tolist() == [size - 1]
            if causes[-2:] != ["reversed"] * 2:
                continue
        assert answers[0] == truth.cause
        finding = next(f for f in state.findings if f.file == state.latest_file)
        told = finding.channel or finding.value * (1000 if finding.unit == "s" else 1)
        assert told == pytest.approx(size, abs=0.6)
    assert set(causes) == {"sound", "trigger", "position", "reversed", "channel"}


def test_both_kinds_of_planted_electrode_fault_are_found(tmp_path):
    abmn = np.vstack([dipole_dipole(), reciprocal(dipole_dipole())])
    recording = open_recording(session_of(tmp_path, [("a.ohm", Meter().udf(abmn).encode())]))
    results = [next(outcomes(planted(recording, seed))) for seed in range(4)]
    assert {truth.cause for truth, _, _ in results} == {"electrode", "swapped"}
    for truth, state, answers in results:
        assert answers[0] == truth.cause
        blamed = {str(f.electrode) for f in state.findings if f.electrode}
        assert blamed == set(re.findall(r"\d+", truth.words))


async def test_a_loose_electrode_can_be_planted_in_a_driven_spread(tmp_path):
    ((truth, _, answers),) = outcomes(planted(await driven(tmp_path), 1))
    assert answers[0] == truth.cause == "electrode"


def test_faults_planted_in_a_real_line_are_found(field_data, tmp_path):
    folder = field_data / "seismic" / "summit-line"
    paths = [folder / "geometry.csv", *sorted((folder / "records").iterdir(), key=by_number)[9:21]]
    recording = open_recording(session_of(tmp_path, [(p.name, p.read_bytes()) for p in paths]))
    results = [(truth, answers) for truth, _, answers in outcomes(planted(recording, 1)) if truth]
    named = {truth.cause for truth, answers in results if truth.cause in answers}
    assert named == {truth.cause for truth, _ in results} == {"reversed", "channel", "trigger"}


def by_number(path):
    return int(re.search(r"\d+", path.name)[0])
