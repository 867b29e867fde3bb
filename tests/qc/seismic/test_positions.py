from dataclasses import replace

import numpy as np
import pytest

from tests.seismic import Ground, Spread, assess, at, found, line, repeats

XS = [0, 8, 16, 30, 38, 46]


@pytest.mark.parametrize(
    ("logged_x", "true_x"),
    [(22, 24), (22, 19), (23, 35), (4, 0), (0, 4), (-4, 0), (0, -4), (46, 43), (-10, -16)],
)
@pytest.mark.parametrize("air", [0, 0.1])
def test_a_wrong_position_is_told_from_a_wrong_trigger_and_measured(logged_x, true_x, air):
    """Off the end only the air wave can confirm it, and one station is not worth going back for."""
    spread, off_end = Spread(air=air), max(logged_x, true_x) <= 0
    result = assess([*spread.shots(XS), spread.shot(9, logged_x, true_x=true_x)])
    if logged_x == -10 and not air:  # head waves alone look the same from any distance
        assert repeats(result) == []
        return
    (finding,) = found(result)
    assert (finding.kind, finding.file) == ("wrong-position", "9.dat")
    assert finding.value == pytest.approx(abs(true_x - logged_x), abs=0.6)
    again = abs(true_x - logged_x) > 2 and (air or not off_end)
    assert repeats(result) == ["9.dat"] * bool(again)


@pytest.mark.parametrize("shift_m", [2, -2, 5])
@pytest.mark.parametrize("first_wrong", [0, 4])
def test_shots_that_are_all_out_by_one_step_are_one_finding(shift_m, first_wrong):
    spread, xs = Spread(), np.arange(4, 45, 4.0)
    true_xs = xs + shift_m * (np.arange(len(xs)) >= first_wrong)
    result = assess([spread.shot(n, x, true_x=true_xs[n]) for n, x in enumerate(xs)])
    (finding,) = found(result)
    assert (finding.kind, finding.value, repeats(result)) == ("wrong-geometry", abs(shift_m), [])
    assert [true[0] for *_, true in finding.remedy.moves] == pytest.approx(true_xs[first_wrong:])


def test_a_cable_laid_back_along_the_line_is_one_finding():
    laid = line()
    laid[17:, 0] = 64 - laid[17:, 0]
    shots = [replace(shot, receivers=line()) for shot in Spread(laid).shots([-1, 11, 47])]
    (finding,) = found(assess(shots))
    assert finding.message.startswith("Channels 18 to 24 run back along the line")


def test_a_pick_files_shot_is_sent_back_once_the_reciprocal_times_agree():
    spread = Spread()
    wrong = replace(spread.picked(9, at(26)), source=at(20))
    assert found(assess([wrong]))[0].severity == "watch"
    (finding,) = found(assess([*(spread.picked(n, at(x)) for n, x in enumerate(XS)), wrong]))
    assert finding.severity == "redo"
    assert "Seen in the first breaks and reciprocal times." in finding.message


def test_a_shot_logged_off_the_wrong_end_is_found():
    spread = Spread()
    (finding,) = found(assess([*spread.shots(XS), spread.shot(9, -4, true_x=50)]))
    assert finding.kind == "wrong-position"
    assert finding.value == pytest.approx(54, abs=5)


def test_the_position_is_found_whatever_the_trigger_did():
    (finding,) = found(assess([Spread().shot(1, 20, early_s=0.05, true_x=24)]))
    assert "at 24 m" in finding.message


def test_a_wrong_position_clears_when_the_point_is_shot_properly():
    spread = Spread()
    result = assess([*spread.shots(XS), spread.shot(7, 22, true_x=26), spread.shot(8, 22)])
    assert found(result) == []
    assert repeats(result) == []


def test_a_source_is_located_on_an_area():
    grid = np.array([[x, y, 0.0] for y in range(0, 21, 3) for x in range(0, 24, 3)])
    shot = replace(Spread(grid).picked(1, at(10, 8)), source=at(13, 12))
    (finding,) = found(assess([shot]))
    assert finding.value == pytest.approx(5, abs=0.5)


def rewired(order):
    def spoil(samples):
        samples[:] = samples[order]

    return spoil


@pytest.mark.parametrize(
    ("order", "words"),
    [
        (np.r_[23:-1:-1], "1 to 24 run backwards"),
        (np.r_[0:12, 23:11:-1], "13 to 24 run backwards"),
        (np.r_[11:-1:-1, 12:24], "1 to 12 run backwards"),
        (np.r_[12:24, 0:12], "1 to 12 and 13 to 24 have changed places"),
    ],
)
def test_a_miswired_cable_is_one_finding(order, words):
    result = assess(Spread().shots([-2, 7, 15, 23, 31, 39, 48], spoil=rewired(order)))
    (finding,) = found(result)
    assert finding.kind == "cable-reversed"
    assert words in finding.message


def test_a_cable_put_right_clears_once_its_shots_are_repeated():
    spread = Spread()
    wrong = spread.shots([1, 9], spoil=rewired(np.r_[0:12, 23:11:-1]))
    assert repeats(assess([*wrong, spread.shot(3, 1)])) == ["2.dat"]
    assert found(assess([*wrong, spread.shot(3, 1), spread.shot(4, 9)])) == []


def test_shots_all_logged_at_zero_are_one_finding_that_asks_for_geometry():
    spread = Spread()
    result = assess([spread.shot(n, 0, true_x=x) for n, x in enumerate([0, 10, 20, 30, 40])])
    (finding,) = found(result)
    assert finding.kind == "wrong-geometry"
    assert "--geometry" in finding.action


@pytest.mark.parametrize("scale", [0.01, 100])
def test_positions_in_the_wrong_unit_are_noticed(scale):
    spread = Spread(line(24, 2))
    shots = [spread.picked(n, at(x)) for n, x in enumerate(XS)]
    shots = [replace(s, source=scale * s.source, receivers=scale * s.receivers) for s in shots]
    assert [finding.kind for finding in found(assess(shots))] == ["wrong-geometry"]


def test_a_shot_logged_one_point_ahead_stays_open_when_that_point_is_shot():
    spread = Spread()
    shots = [*spread.shots([0, 8, 16]), spread.shot(4, 32, true_x=24), spread.shot(5, 32)]
    (finding,) = found(assess(shots))
    assert (finding.file, finding.action) == (
        "4.dat",
        "Correct its position, or shoot again at 24 m.",
    )


def test_so_does_one_where_the_points_are_closer_than_on_most_of_the_line():
    spread, xs = Spread(line(48)), [0, 4, 8, 16, 20, 24, *range(36, 96, 8)]
    (finding,) = found(assess([spread.shot(0, 20, true_x=12), *spread.shots(xs)]))
    assert (finding.file, finding.severity) == ("0.dat", "redo")


@pytest.mark.parametrize("depth_m", [12.0, 13.5, 15.0, 18.0])
def test_a_far_crossover_does_not_move_an_end_shot(depth_m):
    spread = Spread(line(24, 5.0), Ground(540, 2500, depth_m))
    shots = [spread.picked(k, at(x), sigma_s=0.0002) for k, x in enumerate([-2.5, 60, 115])]
    assert found(assess(shots), "wrong-position") == []
