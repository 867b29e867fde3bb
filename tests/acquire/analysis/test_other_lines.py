"""Files of another line, or of a moved cable, are asked about once, and nobody is accused."""

import numpy as np
import pytest

from acquire.analysis import Day, checked
from acquire.settings import Settings
from acquire.store import Journal
from qc.seismic.checks import other_line
from tests.resistivity import Meter, dipole_dipole, reciprocal
from tests.seismic import Ground, Spread


class Crew:
    def __init__(self, folder):
        self.folder, self.count = folder, 0
        self.journal = Journal(folder / "line", write=True)
        self.day = Day(self.journal)

    def save(self, data, ending="dat"):
        self.count += 1
        self.day.receive(self.folder / f"{self.count}.{ending}", data)

    def shoot(self, spread, xs, **options):
        for x in xs:
            self.save(spread.seg2(x, **options))
        return self.day.state()

    def measure(self, abmn, ohm):
        self.save(Meter().udf(abmn, ohm).encode(), "ohm")
        return self.day.state()

    def correct(self, **body):
        self.journal.append("correction", {"author": "A", "text": "", "seen": None} | body)
        self.day.catch_up()
        return self.day.state()

    def answer(self, state, label):
        fixes = {
            f["label"]: f["correction"] for lead in state.summary["leads"] for f in lead["fixes"]
        }
        return self.correct(**fixes[label])


@pytest.fixture
def crew(tmp_path):
    crew = Crew(tmp_path)
    yield crew
    crew.journal.close()


def loud(state):
    return [finding.kind for finding in state.findings if finding.severity != "info"]


def stations(count=24, spacing_m=2.0):
    return np.outer(np.arange(count), [spacing_m, 0, 0])


DEEPER = Ground(soil_m_s=350, rock_m_s=1400, depth_m=6)


@pytest.mark.parametrize(
    "other",
    [
        Spread(stations(spacing_m=4.0), DEEPER),
        Spread(stations(12), DEEPER, interval_s=0.000125),
        Spread(ground=DEEPER),
    ],
    ids=["spacing", "instrument", "only the ground"],
)
def test_another_line_is_one_question_and_is_kept_out_of_the_checks(crew, other):
    crew.shoot(Spread(), [0, 10, 20, 36, 46])
    state = crew.shoot(other, [0, 10, 20])
    assert loud(state) == ["new-line"]
    assert (state.findings[0].file, state.summary["shot_count"]) == ("6.dat", 5)
    assert state.summary["headline"]["message"].startswith("Files from 6.dat on")
    assert len({pick["file"] for pick in state.as_json()["picks"]}) == 8
    assert not state.summary["pack_up"]["ready"]


@pytest.mark.parametrize(
    ("spread", "options"),
    [
        (Spread(seed=1), {}),
        (Spread(seed=1), {"early_s": 0.02}),
        (Spread(seed=1), {"true_x": 30}),
        (Spread(seed=1), {"strength": 0.02}),
        (Spread(interval_s=0.000125), {}),
        (Spread(stations(12)), {}),
        (Spread(stations() + np.array([24, 0, 0])), {}),
    ],
    ids=["again", "mistimed", "misplaced", "weak", "faster", "one cable", "rolled and logged"],
)
def test_the_same_line_is_not_asked_about(crew, spread, options):
    crew.shoot(Spread(), [0, 10, 20, 36, 46])
    assert "new-line" not in loud(crew.shoot(spread, [0, 10, 20], **options))


def test_a_survey_can_say_that_it_is_one_line(crew):
    crew.day.configure(Settings(one_line=True))
    crew.shoot(Spread(), [0, 46])
    assert "new-line" not in loud(crew.shoot(Spread(stations(spacing_m=4.0)), [0, 92]))


def test_a_spread_that_rolled_with_old_headers_is_put_where_it_stood(crew):
    dip = 0.1
    crew.shoot(Spread(ground=Ground(dip=dip)), [0, 10, 20, 36, 46])
    further_on = Spread(ground=Ground(depth_m=3 + 24 * np.sin(dip), dip=dip))
    state = crew.answer(crew.shoot(further_on, [10, 20, 36]), "Rolled along by 12")
    assert loud(state) == []
    assert [r.placed.source[0] for r in state.records[5:]] == [34, 44, 60]
    assert state.records[-1].placed.receivers[[0, -1], 0].tolist() == [24, 70]


def rough_ohm(abmn, seed, rolled=0):
    """A static under each stake, which obeys reciprocity and marks the ground."""
    gains = np.random.default_rng(seed).lognormal(0, 0.15, 100)
    return Meter(seed=seed + rolled).ohm(abmn) * gains[abmn + rolled].prod(axis=1)


def test_a_rolled_cable_is_asked_about_with_its_count_and_then_joins_the_line(crew):
    abmn = dipole_dipole()
    crew.measure(abmn, rough_ohm(abmn, 1))
    state = crew.measure(abmn, rough_ohm(abmn, 1, rolled=8))
    assert (loud(state)[0], len(state.as_json()["readings"])) == ("new-line", 2 * len(abmn))
    state = crew.answer(state, "Rolled along by 8")
    assert "new-line" not in loud(state)
    assert np.array_equal(state.runs[1].readings.abmn, abmn + 8)
    assert np.allclose(np.diff(state.resistivity.measured.positions[:, 0]), Meter().positions[1, 0])


def test_other_ground_is_asked_about_once_if_it_is_a_repeat(crew):
    abmn = dipole_dipole()
    crew.measure(abmn, rough_ohm(abmn, 1))
    crew.answer(crew.measure(abmn, rough_ohm(abmn, 2)), "A repeat of this line")
    assert "new-line" not in loud(crew.measure(abmn, 1.01 * rough_ohm(abmn, 2)))


def test_rain_and_reciprocals_are_no_other_line(crew):
    abmn = dipole_dipole()
    crew.measure(abmn, ohm := rough_ohm(abmn, 1))
    wetter = 0.7 * ohm * np.random.default_rng(5).lognormal(0, 0.12, len(ohm))
    assert "new-line" not in loud(crew.measure(abmn, wetter))
    assert "new-line" not in loud(crew.measure(reciprocal(abmn), rough_ohm(abmn, 3)))


def test_packing_up_waits_for_the_plan_and_the_faults(crew):
    assert crew.day.state().summary["pack_up"]["open"] == ["There are no data yet."]
    layout = {"of": "geophones", "count": 24, "spacing_m": 2, "first_m": 0, "in_order": False}
    crew.correct(kind="layout", shots_m=[0, 10, 20, 46], elevations_m=[100, 104.6], **layout)
    crew.shoot(Spread(), [0.08, 19.92, 46])
    state = crew.shoot(Spread(), [36], early_s=0.02)
    assert state.records[0].placed.receivers[5].tolist() == pytest.approx([10, 0, 101])
    assert state.summary["pack_up"]["open"] == [
        "1 fault to put right.",
        "1 of 4 planned shots to go.",
    ]
    assert state.summary["pack_up"]["items"][1]["action"] == "Shoot at 10 m."
    crew.shoot(Spread(), [36])
    assert crew.correct(kind="waive", item="1 of 4 planned shots to go.").summary["pack_up"][
        "ready"
    ]
    assert not crew.correct(kind="target", depth_m=5).summary["pack_up"]["ready"]


def test_one_card_has_all_of_a_kind_in_walking_order(crew):
    crew.shoot(Spread(), [0, 14, 26, 46, 6, 32])
    crew.shoot(Spread(), [40], early_s=0.02)
    crew.shoot(Spread(), [10], early_s=0.05)
    summary = crew.shoot(Spread(), [20]).summary
    assert summary["steps"][0]["title"] == "Trigger error: shots 8, 7"
    assert (summary["headline"]["state"], summary["headline"]["aside"][:11]) == (
        "good",
        "Still open:",
    )


def real_shots(folder):
    with checked([folder], None, None) as state:
        return [record.checked[0].alone for record in state.records]


def test_real_blows_in_any_order_are_of_one_line(field_data):
    blows = real_shots(field_data / "seismic/geode-blows/records")
    for seed in range(200):
        order = np.random.default_rng(seed).permutation(len(blows))
        assert other_line([blows[i] for i in order], [0.001] * len(blows)) is None
