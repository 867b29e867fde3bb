import numpy as np
import pytest

from acquire.cli._replay import print_lessons
from acquire.training._marking import checks_answers
from acquire.training._questions import questions
from acquire.training._seek import Seeker
from acquire.training.lessons import LESSONS, lesson

# What stops the crew after each shot or batch, written from the lessons' stories.
FAULTS = {
    "bad-trigger": {4: [("trigger-error", pytest.approx(0.009, abs=0.0005))]},
    "wrong-position": {5: [("wrong-position", pytest.approx(6, abs=0.5))]},
    "reversed-geophone": {2: [("reversed-polarity", 15)]},
    "weathering": {5: [("trigger-error", pytest.approx(0.009, abs=0.001))]},
    "picking": {},
    "loose-electrode": {2: [("bad-electrode", 21)]},
    "swapped-take-outs": {2: [("bad-electrode", 20), ("bad-electrode", 21)]},
}


@pytest.mark.parametrize("name", [name for name in LESSONS if name != "picking"])
def test_the_real_checks_reach_the_intended_answers(name):
    recording = lesson(name)
    seeker, asked = Seeker(recording), questions(recording)
    assert len(asked) == len(recording.truths) > 2
    for number, question in enumerate(asked, 1):
        state, cause = seeker.state_after(question.position), recording.truths[question.seq].cause
        grave = [f for f in state.findings if f.severity == "redo"]
        named = [(f.kind, f.channel or f.electrode or f.value) for f in grave]
        assert named == FAULTS[name].get(number, [])
        assert checks_answers(question, state)[:1] == [cause]
    assert state.summary["headline"]["state"] == "good"


def test_the_shot_on_fill_is_as_late_as_the_lesson_says():
    recording = lesson("weathering")
    shot = Seeker(recording).state_after(5).records[-1].checked[0]
    level_s = shot.offset_m / 1800 + 2 * 2.5 * np.sqrt(1 / 450**2 - 1 / 1800**2)
    assert np.median((shot.time_s - level_s)[shot.offset_m > 14]) == pytest.approx(0.004, abs=7e-4)


def test_every_lesson_is_listed(capsys):
    print_lessons()
    assert [row.split()[0] for row in capsys.readouterr().out.splitlines()[:7]] == list(FAULTS)
