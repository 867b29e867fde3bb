"""Blows judged as they are struck."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from drivers.formats import read_seg2
from qc.seismic import Gather, Stack
from tests.seismic import Spread, at, line


def eight(**options):
    return Spread(line(8, 4.0), start_s=-0.02, length_s=0.25, **options)


def stacked(gathers):
    stack = Stack()
    return stack, [stack.add(gather) for gather in gathers]


def test_four_blows_halve_the_noise_and_keep_the_amplitude():
    spread, clean = eight(noise=0.004), eight(noise=0).gather(at(-3)).samples
    stack, verdicts = stacked(spread.gather(at(-3)) for _ in range(4))
    assert (verdicts, stack.count) == ([None] * 4, 4)
    assert (stack.gather.samples - clean).std() == pytest.approx(0.002, rel=0.05)


def test_one_blow_is_its_own_stack_and_none_is_no_stack():
    with pytest.raises(ValueError, match="no blow"):
        _ = Stack().gather
    stack, _ = stacked([gather := eight().gather(at(9))])
    assert np.array_equal(stack.gather.samples, gather.samples)
    assert (stack.gather.start_s, stack.gather.interval_s) == (-0.02, 0.00025)


def test_jitter_is_taken_out_and_the_stack_has_the_median_time():
    spread = eight(noise=1e-6)
    stack, _ = stacked(spread.gather(at(-3), early_s) for early_s in (0.001, -0.001, 0))
    assert stack.gather.samples == pytest.approx(spread.gather(at(-3)).samples, abs=1e-4)


BAD = {
    "it triggered 12 ms early": {"source": at(9), "early_s": 0.012},
    "it triggered 4 ms late": {"source": at(9), "early_s": -0.004},
    "it shows no arrival": {"source": at(9), "strength": 0},
    "it does not look like the other blows": {"source": at(17)},
}


@pytest.mark.parametrize("why", BAD)
def test_a_bad_blow_is_named_and_left_out(why):
    spread = eight()
    stack, _ = stacked(spread.gather(at(9)) for _ in range(2))
    before = stack.gather.samples
    assert (stack.add(spread.gather(**BAD[why])), stack.count) == (why, 2)
    assert np.array_equal(stack.gather.samples, before)


@pytest.mark.parametrize("why", BAD)
def test_the_majority_outvotes_a_bad_first_blow(why):
    spread = eight()
    sound = [spread.gather(at(9)) for _ in range(3)]
    stack, verdicts = stacked([spread.gather(**BAD[why]), *sound])
    assert (verdicts[2:], stack.count) == ([None, None], 3)
    assert stack.gather.samples == pytest.approx(np.mean([g.samples for g in sound], axis=0))


def test_two_blows_that_differ_share_the_doubt():
    spread = eight()
    _, verdicts = stacked([spread.gather(at(9), 0.012), spread.gather(at(9))])
    assert verdicts == [None, "it triggered 12 ms late, unless the blow before was early"]


@pytest.mark.parametrize("channels", [1, 2, 8])
def test_harder_and_softer_blows_and_bad_geophones_are_no_fault_of_the_blow(channels):
    spread, gathers = Spread(line(channels, 4.0), noise=0.002), []
    for strength in (1, 0.3, 3, 1):
        gathers.append(gather := spread.gather(at(-3), strength=strength))
        gather.samples[2:3] = 0
        gather.samples[4:5] += np.sin(2 * np.pi * 50 * gather.times_s + strength)
        gather.samples[6:7] += spread.random.normal(0, 0.3, gather.samples.shape[1])
    assert stacked(gathers)[1] == [None] * 4


@pytest.mark.parametrize("value", [0.0, 10.0, np.nan])
def test_a_flat_record_shows_no_arrival(value):
    stack, verdicts = stacked([Gather(np.full((8, 500), value), 0.0005)] * 2)
    assert (verdicts, stack.count) == (["it shows no arrival"] * 2, 0)


def test_records_of_another_length_are_not_mixed_in():
    gather = eight().gather(at(9))
    _, verdicts = stacked([gather, replace(gather, samples=gather.samples[:, :600])])
    assert verdicts == [None, "it was recorded with other settings"]


@pytest.mark.parametrize("first", [6, 11, 26])
@pytest.mark.parametrize("rows", [slice(0, 8), slice(8, 16), slice(16, 24)])
def test_real_blows_agree_and_the_noise_before_them_does_not(field_data, first, rows):
    folder = field_data / "seismic/geode-blows/records"
    records = [read_seg2((folder / f"{first + k}.dat").read_bytes()).gather for k in range(5)]

    def cut(gather, trigger_ms=0):
        return Gather(gather.samples[rows, 480 + trigger_ms : 730 + trigger_ms], 0.001, -0.02)

    for pair in permutations(records, 2):
        assert stacked(map(cut, pair))[1] == [None, None]
    stack, _ = stacked(map(cut, records[1:]))
    assert stack.add(cut(records[0], -12)) in [f"it triggered {n} ms early" for n in (11, 12, 13)]
    assert stack.add(cut(records[0], -400)) == "it shows no arrival"
    assert (stack.add(cut(records[0])), stack.count) == (None, 5)
