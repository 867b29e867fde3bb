from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.seismic import Limits, Survey
from tests.seismic import Ground, Spread, assess, at, found, line, repeats


def random_survey(seed):
    """A spread, shot points at or between its geophones, and each shot's trigger error."""
    random = np.random.default_rng(seed)
    count, spacing_m = random.choice([24, 48]), random.choice([1.0, 2.0, 3.0])
    soil_m_s = random.uniform(300, 700)
    ground = Ground(
        soil_m_s, soil_m_s * random.uniform(2.5, 5), random.uniform(2, 5), random.uniform(0, 0.03)
    )
    spread = Spread(line(count, spacing_m), ground, random.uniform(50, 120), seed=seed)
    stations = np.linspace(0, count - 2, random.integers(7, 13)).round()
    xs = spacing_m * (stations + random.choice([0, 0.5]))
    errors_s = np.zeros(len(xs))
    errors_s[random.choice(len(xs), 2, replace=False)] = random.choice([-0.002, 0.002], 2)
    return spread, xs, errors_s


@pytest.mark.parametrize(("kind", "surveys"), [("records", 40), ("picks", 100)])
def test_2_ms_trigger_errors_are_found_and_sound_shots_left_alone(kind, surveys):
    wrong, sound = [], []
    for seed in range(surveys):
        spread, xs, errors_s = random_survey(seed)
        shots = [
            spread.shot(n, x, error_s) if kind == "records" else spread.picked(n, at(x), error_s)
            for n, (x, error_s) in enumerate(zip(xs, errors_s, strict=True))
        ]
        redo = {f.source[0]: f for f in assess(shots).findings if f.severity == "redo" and f.source}
        for x, error_s in zip(xs, errors_s, strict=True):
            if error_s:
                wrong.append(x in redo and abs(redo[x].value - error_s) < 0.001)
            else:
                sound.append(x in redo)
    print(f"found {sum(wrong)} of {len(wrong)}; sent back {sum(sound)} of {len(sound)}")
    assert np.mean(wrong) >= 0.95
    assert np.mean(sound) <= 0.01


@pytest.mark.parametrize("delay_s", [0.002, 0.005])
@pytest.mark.parametrize(
    ("weathered_x", "shift_m"),
    [(20.0, 0), (20.0, 1), (21.0, 1)],
    ids=["shot and geophone", "geophone beside a shot", "shot between geophones"],
)
def test_weathering_under_one_station_is_no_fault(weathered_x, shift_m, delay_s):
    spread = Spread(ground=Ground(delays=((weathered_x, delay_s),)))
    assert found(assess(spread.shots(np.arange(0, 45, 4.0) + shift_m))) == []


def test_the_message_says_what_happened_and_where_to_go():
    spread = Spread()
    shots = [*spread.shots([0, 2, 4, 6, 8]), spread.shot(6, 10, early_s=0.070)]
    (finding,) = found(assess(shots))
    assert f"{finding.message} {finding.action}" == (
        "Shot 6 triggered 70 ms early. Seen in the reciprocal times, nearest geophones and "
        "waveforms. Check the trigger switch and shoot it again at 10 m."
    )


@pytest.mark.parametrize("early_s", [0.040, -0.008])
@pytest.mark.parametrize(("air", "severity"), [(0, "watch"), (0.1, "redo")])
def test_a_first_shot_is_sent_back_only_if_the_air_wave_agrees(early_s, air, severity):
    result = assess([Spread(air=air).shot(1, 21, early_s)])
    (finding,) = found(result)
    assert (finding.kind, finding.severity) == ("trigger-error", severity)
    assert finding.value == pytest.approx(early_s, abs=0.002)
    assert ("the nearest geophones and air wave" in finding.message) == bool(air)
    assert (finding.remedy is not None) == bool(repeats(result)) == bool(air)


@pytest.mark.parametrize("early_s", [0.004, -0.006, 0.03])
def test_an_off_end_shot_is_timed_by_the_air_wave_and_the_waveforms(early_s):
    spread = Spread(air=0.1)
    (finding,) = found(assess([*spread.shots([0, 14, 30, 46]), spread.shot(5, -12, early_s)]))
    assert (finding.file, finding.severity) == ("5.dat", "redo")
    assert finding.value == pytest.approx(early_s, abs=0.001)
    assert "air wave and waveforms" in finding.message


def test_picks_on_a_later_lobe_are_not_taken_for_a_trigger_error():
    shots = Spread(air=0.1).shots([0, 8, 16, 24, 32, 40, 46])
    shots[3] = replace(shots[3], time_s=shots[3].time_s + 0.0125, moved=tuple(range(24)))
    result = assess(shots)
    (finding,) = found(result)
    assert (finding.file, finding.severity, finding.remedy) == ("4.dat", "watch", None)
    assert finding.message.startswith("Check the picks of shot 4.")
    assert repeats(result) == []


def test_a_switch_that_often_closes_late_is_one_finding_and_hides_no_other_fault():
    spread, errors_s = Spread(air=0.1), {2: -0.004, 5: -0.007, 6: -0.003, 11: -0.005, 14: 0.006}
    result = assess([spread.shot(n, 2.0 * n + 1, errors_s.get(n, 0)) for n in range(22)])
    early, unsteady = found(result)
    assert (early.file, early.severity, repeats(result)) == ("14.dat", "redo", ["14.dat"])
    assert (unsteady.severity, unsteady.remedy) == ("watch", None)
    assert "shots 2, 5, 6 and 11 were 3" in unsteady.message


def test_limits_from_a_quiet_part_of_the_line_do_not_condemn_a_noisy_part():
    quiet, noisy = Spread(line(48)), Spread(line(48, 2, 200))
    shots = [quiet.picked(n, at(2.0 * n), sigma_s=0.0001) for n in range(48)]
    for n, late_s in enumerate(np.random.default_rng(0).normal(0, 0.003, 16), 48):
        shot = noisy.picked(n, at(6.0 * n - 88), sigma_s=0.0015)  # late or early where it is faint
        shots.append(replace(shot, time_s=shot.time_s + late_s * (shot.offset_m > 5)))
    assert found(assess(shots), "trigger-error") == []


def test_feet_on_far_geophones_at_time_zero_are_no_late_trigger():
    def trample(samples):
        samples[40:44, :60] += 0.5 * np.cos(np.arange(60) / 9)

    assert (
        found(assess([Spread(line(48), start_s=0).shot(1, 3, spoil=trample)]), "trigger-error")
        == []
    )


def test_two_shots_that_disagree_are_both_suspects_until_a_third_comes():
    spread, survey = Spread(), Survey()
    shots = [spread.shot(1, 1, early_s=0.004), spread.shot(2, 45), spread.shot(3, 23)]
    early = survey.assess(shots[:2], Limits())
    assert [(f.kind, f.severity) for f in found(early)] == [("reciprocity", "watch")]
    assert repeats(early) == []
    assert 15 < early.advice[0].source[0] < 31
    assert [(f.kind, f.file) for f in found(survey.assess(shots, Limits()))] == [
        ("trigger-error", "1.dat")
    ]


def test_an_off_end_shot_is_unchecked_not_good():
    result = assess([Spread().picked(n, at(x)) for n, x in enumerate([-15, 0, 22, 46], 1)])
    assert found(result) == []
    (note,) = found(result, "unchecked")
    assert note.message == "The timing of 1 shot is unchecked: 1."


@pytest.mark.parametrize(("air", "severity"), [(0, "watch"), (0.1, "redo")])
def test_a_delay_in_every_shot_is_one_finding(air, severity):
    result = assess(Spread(air=air).shots([0, 10, 20, 30, 40], early_s=0.025))
    (finding,) = found(result)
    assert finding.severity == severity
    assert finding.value == pytest.approx(0.025, abs=0.001)
    assert repeats(result) == []


def test_the_limit_rises_with_the_scatter_and_with_the_setting():
    spread, xs = Spread(), np.arange(0, 47, 2.0)

    def blamed(jitter_s, **limits):
        errors_s = jitter_s * np.sin(2.4 * np.arange(len(xs)))
        errors_s[9] = 0.003
        shots = [spread.picked(n, at(x), errors_s[n]) for n, x in enumerate(xs)]
        return [finding.source[0] for finding in found(assess(shots, **limits), "trigger-error")]

    assert blamed(0) == [18]
    assert blamed(0.0017) == []
    assert blamed(0, trigger_s=0.004) == []


@given(st.permutations(range(7)), st.floats(0.003, 0.2), st.integers(0, 6))
def test_the_culprit_is_the_same_in_any_order(order, early_s, blamed):
    spread = Spread()
    shots = [spread.picked(n, at(7.0 * n), early_s * (n == blamed)) for n in range(7)]
    (finding,) = found(assess([shots[n] for n in order]))
    assert finding.source == (7.0 * blamed, 0, 0)
    assert finding.value == pytest.approx(early_s, abs=0.0008)


def test_a_trigger_error_is_found_on_an_area():
    grid = np.array([[x, y, 0.0] for y in range(0, 24, 4) for x in range(0, 32, 4)])
    spread = Spread(grid)
    shots = [spread.picked(n, source, 0.004 * (n == 5)) for n, source in enumerate(grid[::4])]
    (finding,) = found(assess(shots))
    assert (finding.source, finding.value) == (tuple(grid[20]), pytest.approx(0.004, abs=0.0005))


def test_a_trigger_error_is_found_as_the_spread_rolls():
    shots = [
        Spread(line(24, 2, 6.0 * n), seed=n).shot(n, 6.0 * n + 23, 0.003 * (n == 6))
        for n in range(12)
    ]
    assert [(f.kind, f.file) for f in found(assess(shots))] == [("trigger-error", "6.dat")]


@pytest.mark.parametrize("late_s", [0.004, 0.008, 0.015, 0.03])
def test_a_late_trigger_is_found_where_no_pre_trigger_shows_the_start(late_s):
    spread = Spread(start_s=0)
    shots = [*spread.shots([1, 9, 17, 33, 45]), spread.shot(6, 25, early_s=-late_s)]
    (finding,) = found(assess(shots))
    assert (finding.kind, finding.file) == ("trigger-error", "6.dat")
    assert (
        finding.value == pytest.approx(-late_s, abs=0.001) if late_s < 0.02 else finding.value < 0
    )


def test_two_blows_off_the_end_that_disagree_ask_for_a_third():
    spread = Spread()
    (finding,) = found(assess([spread.shot(1, -20), spread.shot(2, -20, early_s=0.008)]))
    assert finding.value == pytest.approx(0.008, abs=0.0002)
    assert finding.action == "One more blow at -20 m will tell."


def test_long_waves_are_not_taken_for_a_delay():
    spread = Spread(line(24, 10), Ground(600, 2500, 15), 15, length_s=1, interval_s=0.001)
    assert found(assess(spread.shots([0, 60, 120, 180, 230]))) == []
