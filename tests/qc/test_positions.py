from dataclasses import replace

import numpy as np
import pytest

from tests.seismic import Ground, Spread, assess, at, found, line, repeats

XS = [0, 8, 16, 30, 38, 46]


@pytest.mark.parametrize(
    ("logged_x", "true_x"),
    [(22, 24), (22, 19), (23, 35), (4, 0), (0, 4), (-4, 0), (0, -4), (46, 43)],
)
def test_a_wrong_position_is_told_from_a_wrong_trigger_and_measured(logged_x, true_x):
    spread = Spread()
    result = assess([*spread.shots(XS), spread.shot(9, logged_x, true_x=true_x)])
    (finding,) = found(result)
    assert (finding.kind, finding.file) == ("wrong-position", "9.dat")
    assert finding.value == pytest.approx(abs(true_x - logged_x), abs=0.6)
    assert repeats(result) == ["9.dat"]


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


@pytest.mark.parametrize("depth_m", [12.0, 13.5, 15.0, 18.0])
def test_a_far_crossover_does_not_move_an_end_shot(depth_m):
    spread = Spread(line(24, 5.0), Ground(540, 2500, depth_m))
    shots = [spread.picked(k, at(x), sigma_s=0.0002) for k, x in enumerate([-2.5, 60, 115])]
    assert found(assess(shots), "wrong-position") == []
