"""Picks that are chosen with the other shots, and those that follow a moved one."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.seismic import Limits, Survey
from qc.seismic.picking import following
from tests.seismic import Spread, assess, at, found, line

XS = [1, 9, 17, 25, 33, 41]


def errors_s(spread, shot, early_s=0.0):
    return shot.time_s - spread.ground.times_s(shot.source, shot.receivers) - early_s


def with_a_likelier_wrong_path(shot):
    """As if both pickers had slightly preferred a wave two cycles later, on the far traces."""
    picks = shot.traces.picks
    offers, far = picks.candidates, shot.offset_m > 20
    time_s, cost, shown = offers.time_s.copy(), offers.cost.copy(), offers.shown.copy()
    right = offers.best()[0]
    wrong = 1 if right != 1 else 0
    time_s[wrong] = time_s[right] + 0.025 * far
    cost[:], shown[wrong] = 9, True
    cost[right], cost[wrong] = 2, 1
    free = np.zeros_like(offers.step_cost)
    offers = replace(
        offers, time_s=time_s, cost=cost, shown=shown, step_cost=free, sign=0 * offers.sign
    )
    traces = replace(shot.traces, picks=replace(picks, candidates=offers))
    return replace(shot, time_s=time_s[wrong], traces=traces)


@pytest.mark.parametrize("early_s", [0, 0.07])
def test_later_shots_choose_an_earlier_ones_path_but_leave_its_trigger_error(early_s):
    spread, survey = Spread(), Survey()
    first = with_a_likelier_wrong_path(spread.shot(0, 5, early_s))
    alone = survey.assess([first], Limits()).revised[first]
    assert np.nanmax(errors_s(spread, alone, early_s)) > 0.02
    revised = survey.assess([first, *spread.shots(XS)], Limits()).revised[first]
    assert np.abs(errors_s(spread, revised, early_s)).max() < 0.001


def test_a_head_wave_far_weaker_than_the_ground_roll_is_picked_or_left():
    spread, weak = Spread(), Spread(head_wave=0.02, noise=1e-4)
    shot = weak.shot(0, 13)
    result = assess([*spread.shots(XS), shot])
    assert np.nanmax(np.abs(errors_s(spread, result.revised[shot]))) < 0.003
    assert found(result, "trigger-error") == []


def test_faint_blows_get_their_stacks_picks_on_their_own_clocks():
    spread, errors = Spread(line(48), noise=0.05), [0, 0, 0.006, 0, 0, 0, 0, 0, 0]
    blows = [spread.shot(n, -2, early_s) for n, early_s in enumerate(errors)]
    revised = assess(blows).revised

    def right(shots):
        return np.mean(
            [np.abs(errors_s(spread, *each)) < 0.0015 for each in zip(shots, errors, strict=True)]
        )

    assert right(blows) < 0.5
    assert right(revised.values()) > 0.9


def test_a_pick_that_a_person_set_is_never_revised():
    spread = Spread()
    shot = spread.shot(0, 5)
    time_s = shot.time_s.copy()
    time_s[[20, 21]] = 0.1, np.nan
    shot = replace(shot, time_s=time_s, moved=(20, 21))
    revised = assess([shot, spread.shot(9, 5), *spread.shots(XS)]).revised[shot]
    np.testing.assert_array_equal(revised.time_s[20:22], [0.1, np.nan])


@settings(max_examples=8)
@given(st.lists(st.sampled_from(XS), min_size=3, max_size=7), st.floats(0.002, 0.04))
def test_shot_by_shot_gives_what_all_at_once_does(xs, noise):
    shots, survey = Spread(noise=noise).shots(xs), Survey()
    for count in range(1, len(shots) + 1):
        live = survey.assess(shots[:count], Limits())
    batch = assess(shots)
    assert live.findings == batch.findings
    for shot in shots:
        np.testing.assert_array_equal(live.revised[shot].time_s, batch.revised[shot].time_s)


@given(st.integers(8, 22), st.sampled_from([0.00625, 0.0125]))
def test_neighbours_follow_a_moved_pick_off_the_wrong_lobe(row, late_s):
    spread = Spread()
    true_s = spread.ground.times_s(at(0), spread.receivers)
    time_s = np.where(np.arange(24) < 7, true_s, true_s + late_s)
    time_s[row] = true_s[row]
    moved = following(spread.gather(at(0)), time_s, row, 0.0125)
    assert sorted(moved) == [k for k in range(7, 24) if k != row]
    assert list(moved.values()) == pytest.approx(true_s[list(moved)], abs=0.0005)


def test_following_stops_at_a_pick_set_by_hand_and_where_the_wave_ends():
    spread = Spread()
    gather, time_s = spread.gather(at(-10)), np.full(24, np.nan)
    gather.samples[18:] = spread.random.normal(0, 0.02, gather.samples[18:].shape)
    time_s[12] = spread.ground.times_s(at(-10), spread.receivers)[12]
    assert sorted(following(gather, time_s, 12, 0.0125, fixed=[9])) == [10, 11, *range(13, 18)]
