import numpy as np
import pytest

from tests.seismic import Spread, assess, found, line, repeats

XS = [0, 8, 16, 24, 46]
ROW = 17


def dead(samples):
    samples[ROW] = 0


def stuck(samples):
    samples[ROW] = 3.3


def not_a_number(samples):
    samples[ROW] = np.nan


def reversed_(samples):
    samples[ROW] *= -1


def noisy(samples):
    samples[ROW] += np.random.default_rng(1).normal(0, 0.1, samples.shape[1])


def humming(hz):
    def spoil(samples):
        samples[ROW] += 0.1 * np.sin(2 * np.pi * hz * 0.00025 * np.arange(samples.shape[1]))

    return spoil


def clipped(samples):
    samples[ROW] = np.clip(samples[ROW], *np.array([-0.15, 0.15]) * samples[ROW].max())


@pytest.mark.parametrize(
    ("spoil", "kind", "words"),
    [
        (dead, "dead-channel", "dead"),
        (stuck, "dead-channel", "dead"),
        (not_a_number, "dead-channel", "dead"),
        (reversed_, "reversed-polarity", "reversed"),
        (noisy, "noisy-channel", "noisy"),
        (humming(50), "noisy-channel", "mains hum"),
        (humming(60), "noisy-channel", "mains hum"),
        (clipped, "clipping", "clips"),
    ],
)
def test_a_bad_geophone_is_one_finding_and_sends_no_shot_back(spoil, kind, words):
    result = assess(Spread().shots(XS, spoil=spoil))
    (finding,) = found(result)
    assert (finding.kind, finding.channel) == (kind, ROW + 1)
    assert words in finding.message
    assert "at 34 m" in finding.message
    assert repeats(result) == []


@pytest.mark.parametrize("spoil", [dead, reversed_, noisy, humming(50)])
def test_a_geophone_that_is_put_right_clears(spoil):
    spread = Spread()
    shots = [*spread.shots([0, 4, 8], spoil=spoil), spread.shot(4, 12), spread.shot(5, 16)]
    result = assess(shots)
    assert found(result) == []
    assert [f.severity for f in result.findings if f.channel == ROW + 1] == ["info"]


def test_an_unplugged_cable_is_one_finding():
    def unplug(samples):
        samples[12:] = 0

    (finding,) = found(assess(Spread().shots([0, 8, 16], spoil=unplug)))
    assert "13 to 24 are dead" in finding.message


def test_a_geophone_is_followed_from_channel_to_channel_as_the_spread_rolls():
    def at_40_m(roll):
        return lambda samples: samples[20 - 2 * roll].fill(0)

    shots = [Spread(line(24, 2, 4.0 * n)).shot(n, 4.0 * n, spoil=at_40_m(n)) for n in range(5)]
    (finding,) = found(assess(shots))
    assert finding.message.startswith("Channel 13, at 40 m, is dead (5 shots")


def test_an_unused_channel_is_not_complained_of():
    assert found(assess(Spread().shots(XS, spoil=dead), unused_channels=(ROW + 1,))) == []


def test_too_much_gain_is_mentioned():
    def saturate(samples):
        np.clip(samples, -0.02, 0.02, out=samples)

    assert [f.kind for f in found(assess(Spread().shots(XS, spoil=saturate)))] == ["clipping"]


def test_an_unplugged_cable_is_found_through_the_recorders_own_noise():
    def unplug(samples):
        samples[12:] = np.random.default_rng(0).normal(0, 3e-4, samples[12:].shape)

    (finding,) = found(assess(Spread().shots([0, 8, 16], spoil=unplug)))
    assert "13 to 24 are dead" in finding.message


def test_a_whole_cable_of_reversed_polarity_is_one_finding():
    def reverse(samples):
        samples[12:] *= -1

    (finding,) = found(assess(Spread().shots([-4, 0, 6, 46, 50], spoil=reverse)))
    assert "13 to 24 are reversed" in finding.message


def test_a_channel_that_hardly_feels_the_blow_is_nearly_dead():
    def muffle(samples):
        samples[9] = 0.02 * samples[9] + np.random.default_rng(0).normal(0, 3e-3, samples.shape[1])

    (finding,) = found(assess(Spread().shots([10, 26], spoil=muffle)))
    assert (finding.kind, finding.channel) == ("dead-channel", 10)
