"""Several records at one point: stacks, re-shoots, and too little signal."""

import numpy as np
import pytest

from qc.seismic.checks import blow_lag_s
from tests.seismic import Spread, assess, at, found, line, repeats


def test_the_lag_between_two_blows_is_measured_to_a_fraction_of_a_sample():
    spread = Spread()
    late = spread.shot(2, 9, early_s=0.00337, strength=0.5)
    assert blow_lag_s(late, spread.shot(1, 9)) == pytest.approx(0.00337, abs=0.00005)


def test_a_mistimed_blow_is_aligned_before_it_is_stacked():
    spread = Spread(noise=0.004)
    blows = [spread.shot(n, -10, early_s=0.006 * (n == 3)) for n in range(1, 5)]
    result = assess(blows)
    (point,) = result.points
    assert len(point.blows) == 4
    stacked, single = (s.traces.picks for s in (point.shot, blows[0]))
    gain = np.median(stacked.signal / stacked.noise) / np.median(single.signal / single.noise)
    assert gain == pytest.approx(2, rel=0.25)
    assert (
        np.nanmedian(np.abs(point.shot.time_s - spread.ground.times_s(at(-10), spread.receivers)))
        < 0.001
    )
    (note,) = [finding for finding in result.findings if finding.file == "3.dat"]
    assert note.value == pytest.approx(0.006, abs=0.0003)
    assert repeats(result) == []


def test_a_sound_re_shoot_clears_the_finding():
    spread = Spread()
    shots = [*spread.shots([0, 16, 46]), spread.shot(4, 30, early_s=0.01)]
    assert repeats(assess(shots)) == ["4.dat"]
    result = assess([*shots, spread.shot(5, 30)])
    assert (found(result), repeats(result)) == ([], [])
    assert [finding.file for finding in found(result, "superseded")] == ["4.dat"]


def test_a_worse_re_shoot_does_not_supersede():
    spread = Spread()
    result = assess([*spread.shots([0, 16, 30, 46]), spread.shot(5, 30, early_s=0.01)])
    assert result.points[2].shot.file == "3.dat"
    assert [(f.file, f.severity) for f in found(result)] == [("5.dat", "watch")]
    assert repeats(result) == []


def test_a_re_shoot_that_is_as_bad_is_asked_for_once():
    spread = Spread()
    twice = [spread.shot(4, 30, early_s=0.01), spread.shot(5, 30, early_s=0.02)]
    assert repeats(assess([*spread.shots([0, 16, 46]), *twice])) == ["5.dat"]


def test_the_blows_asked_for_are_enough_and_not_far_too_many():
    spread = Spread(line(48), noise=0.06)
    first = spread.shot(0, 0)
    (finding,) = found(assess([first]))
    assert (finding.kind, finding.unit) == ("low-snr", "blows")
    more = [spread.shot(n, 0) for n in range(1, finding.value + 1)]
    assert found(assess([first, *more])) == []
    assert found(assess([first, *more[: finding.value // 8]]), "low-snr")


def test_a_record_of_pure_noise_is_sent_back_and_blames_nobody_else():
    spread = Spread()
    result = assess([*spread.shots([0, 16, 46]), spread.shot(4, 30, strength=0)])
    assert [(f.kind, f.file) for f in found(result)] == [("low-snr", "4.dat")]


def test_a_record_that_ends_too_soon_says_how_long_it_should_be():
    spread = Spread(line(48, 4), length_s=0.08)
    (finding,) = found(assess([spread.shot(1, 0)]))
    assert finding.kind == "short-record"
    assert 1 < finding.value / spread.ground.times_s(at(0), spread.receivers).max() < 1.5


def test_a_hole_between_shot_points_is_pointed_out():
    (advice,) = assess(Spread().shots([0, 4, 8, 12, 36, 40, 44])).advice
    assert (advice.file, advice.source) == (None, (24, 0, 0))


def test_a_well_shot_line_gets_no_advice():
    assert assess(Spread().shots([0, 12, 24, 34, 46])).advice == []


def test_blows_too_faint_to_see_are_stacked_until_they_show():
    spread = Spread(noise=0.06)
    blows = [spread.shot(n, -10) for n in range(24)]
    assert found(assess(blows[:1]), "low-snr")
    assert found(assess(blows)) == []


def test_a_short_record_explains_the_others_of_its_length():
    shots = Spread(line(48, 4), length_s=0.08).shots([0, -150, 90, 188])
    assert {finding.kind for finding in found(assess(shots))} == {"short-record"}


def test_far_channels_that_fade_in_every_shot_are_said_once_and_send_nobody_back():
    result = assess(Spread(line(96), noise=0.04).shots([0, 6, 12, 18, 24]))
    (finding,) = found(result)
    assert (finding.kind, finding.severity, finding.standing) == ("low-snr", "watch", True)
    assert finding.message.startswith("The source is too weak for offsets beyond")
    assert repeats(result) == []


def test_a_blow_much_weaker_than_its_neighbours_is_asked_for_again():
    spread = Spread(line(96), noise=0.04)
    result = assess([*spread.shots([0, 6, 18, 24]), spread.shot(5, 12, strength=0.3)])
    assert repeats(result) == ["5.dat"]
    assert "Its neighbours reach" in found(result)[0].message


def test_a_record_from_another_point_is_no_blow_of_this_one():
    spread = Spread()
    assert blow_lag_s(spread.shot(2, 0, true_x=-4), spread.shot(1, 0)) is None
