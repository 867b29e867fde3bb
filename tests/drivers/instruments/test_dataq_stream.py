"""The DATAQ's stream with no port and a clock that we step. The words are packed here, as the
maker's examples unpack them: little-endian, the digital inputs in the last word's second byte."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from drivers.instruments.dataq import Recording
from drivers.instruments.dataq._codec import set_up
from drivers.instruments.dataq._pace import BrokenStreamError
from drivers.instruments.dataq._stream import Stream

RECORDING = Recording(rate_hz=2000, length_s=0.1, pre_trigger_s=0.01)
SCAN = 18
BYTES_PER_S = 2000 * SCAN
BLOW = 400


def scans(closed=((BLOW, BLOW + 10),), count=1000, idle=0x7F, quiet=False, seed=0):
    """`quiet` geophones rest just above zero, where their second byte is that of low inputs."""
    low, high = (20, 60) if quiet else (-30000, 30000)
    words = np.random.default_rng(seed).integers(low, high, (count, 9)).astype("<i2")
    words[:, 8] = idle << 8
    for first, end in closed:
        words[first:end, 8] = (idle ^ 0x40) << 8
    return words


def record_at(words, blow):
    return words[blow - 20 : blow + 180, :8].T / 32768 * 10


def played(data, arrival=lambda sent_s: sent_s, lose=(0, 0), add=b"", size=180):
    """The records, and the cause if the stream broke. `lose` is a place and a count of bytes."""
    places = np.delete(np.arange(len(data)), slice(lose[0], sum(lose)))
    data = data[: lose[0]] + add + data[sum(lose) :]
    places = np.insert(places, lose[0], [lose[0]] * len(add))
    stream, gathers, first = Stream(RECORDING, 0.0), [], 0
    ends = [*range(size, len(data), size), len(data)]
    times_s = [arrival((places[end - 1] + 1) / BYTES_PER_S) for end in ends]
    try:
        for end, now_s, next_s in zip(ends, times_s, [*times_s[1:], None], strict=True):
            if now_s != next_s:  # what comes at one moment is read at once
                gathers += stream.feed(data[first:end], now_s)
                first = end
    except BrokenStreamError as broken:
        return gathers, str(broken)
    return gathers, None


def is_only(result, *records):
    gathers, cause = result
    return cause is None and np.array_equal([gather.samples for gather in gathers], records)


@given(st.lists(st.integers(1, 3000), min_size=1, max_size=9), st.sampled_from([0x00, 0x7F, 0x15]))
def test_any_chunking_and_any_idle_level_give_the_same_record(sizes, idle):
    words = scans(idle=idle)
    data, stream, gathers, first = words.tobytes(), Stream(RECORDING, 0.0), [], 0
    while first < len(data):
        for size in [*sizes, 100]:
            chunk, first = data[first : first + size], min(first + size, len(data))
            gathers += stream.feed(chunk, first / BYTES_PER_S)
    assert is_only((gathers, None), record_at(words, BLOW))
    assert (gathers[0].interval_s, gathers[0].start_s, stream.ready) == (0.0005, -0.01, True)


def test_bounce_is_one_blow_and_the_next_blow_is_another():
    bounces = [(400, 402), (404, 409), (430, 431), (575, 590), (700, 705)]
    words = scans([*bounces, (1000, 1001)], 1500)
    assert is_only(played(words.tobytes()), record_at(words, 400), record_at(words, 1000))


def test_lifting_a_hammer_that_rested_on_the_plate_is_no_blow():
    words = scans([(400, 410), (1000, 3000), (4000, 4010)], 4400)
    assert is_only(played(words.tobytes()), *(record_at(words, k) for k in (400, 1000, 4000)))


def test_a_switch_that_was_closed_when_armed_still_gives_the_first_true_blow():
    words = scans([(0, 400), (1000, 1010), (1600, 1610)], 2000)
    assert is_only(played(words.tobytes()), *(record_at(words, k) for k in (400, 1000, 1600)))


def test_a_switch_that_stays_at_the_other_level_is_learned_again():
    words = scans([(400, 410), (1000, 12000), (12010, 12400)], 12400)
    assert is_only(played(words.tobytes()), *(record_at(words, k) for k in (400, 1000, 12000)))


def test_a_switch_that_never_rests_is_named():
    words = scans([(first, first + 20) for first in range(0, 22000, 40)], 22000)
    gathers, cause = played(words.tobytes())
    assert (gathers, cause) == ([], "The hammer switch keeps opening and closing: check its lead.")


def test_whatever_the_digital_words_first_byte_holds_is_no_alarm():
    words = scans()
    words[:, 8] |= np.arange(1000, dtype="<i2") // 7 % 256
    assert is_only(played(words.tobytes()), record_at(words, BLOW))


@settings(max_examples=150)
@given(
    st.integers(0, 800 * SCAN),
    st.one_of(st.integers(1, 600), st.integers(30, 300).map(lambda count: count * SCAN)),
    st.sampled_from([0x00, 0x7F]),
    st.booleans(),
)
@example(450 * SCAN, 2, 0x00, True)
@example(450 * SCAN, 17, 0x00, True)
@example(579 * SCAN, 256, 0x7F, False)
@example(450 * SCAN, 30 * SCAN, 0x7F, False)
def test_lost_bytes_never_give_a_wrong_record(place, count, idle, quiet):
    """All but a few whole scans, which nothing can show: see the next test."""
    count += count % SCAN == 0 and count < 30 * SCAN
    words = scans(count=1600, idle=idle, quiet=quiet)
    gathers, cause = played(words.tobytes(), lose=(place, count))
    if count % SCAN and place > SCAN:
        assert cause is not None
    assert all(np.array_equal(gather.samples, record_at(words, BLOW)) for gather in gathers)


@pytest.mark.parametrize(("lost_ms", "seen"), [(4, False), (8, True), (500, True)])
def test_whole_scans_are_missed_only_by_the_clock(lost_ms, seen):
    gathers, cause = played(scans(count=9000).tobytes(), lose=(450 * SCAN, 2 * lost_ms * SCAN))
    assert (len(gathers), cause is not None) == (int(not seen), seen)
    assert not seen or f"{lost_ms - 1} ms of samples were lost" in cause


@given(st.integers(0, 600 * SCAN), st.binary(min_size=1, max_size=17), st.sampled_from([0, 0x7F]))
def test_added_bytes_break_the_stream(place, noise, idle):
    gathers, cause = played(scans(idle=idle).tobytes(), lose=(place, 0), add=noise)
    assert (gathers, cause is not None) == ([], True)


@pytest.mark.parametrize(
    "arrival",
    [
        pytest.param(lambda s: max(s, 2.2) if s > 0.2 else s, id="stalled for two seconds"),
        pytest.param(lambda s: max(s, 9.0), id="stalled from the start"),
        pytest.param(lambda s: min(2 * s, max(s, 1.3 + 0.7 * s)), id="behind, then catching up"),
        pytest.param(lambda s: s if s < 0.2 else 0.04 * (s // 0.04 + 2), id="busy for good"),
        pytest.param(lambda s: s * 1.0002, id="a slow crystal"),
        pytest.param(lambda s: s * 0.9998, id="a fast crystal"),
    ],
)
def test_a_busy_host_and_a_drifting_clock_lose_nothing(arrival):
    words = scans([(1000, 1010), (79000, 79010)], 80000)
    result = played(words.tobytes(), arrival, size=360)
    assert is_only(result, record_at(words, 1000), record_at(words, 79000))


@pytest.mark.parametrize(("slower", "words"), [(9, "only 11% of its samples"), (0.5, "more samp")])
def test_a_unit_that_keeps_another_rate_gives_no_record(slower, words):
    gathers, cause = played(scans(count=3000).tobytes(), lambda s: slower * s, size=18)
    assert gathers == []
    assert words in cause


@pytest.mark.parametrize("channels", range(1, 9))
def test_no_packet_holds_just_whole_scans(channels):
    commands = set_up(Recording(channels))
    scan = 2 * sum(command.startswith("slist") for command in commands)
    assert (16 << int(commands[-1].removeprefix("ps "))) % scan


@pytest.mark.parametrize(
    "setting",
    [
        {"channels": 9},
        {"channels": 0},
        {"rate_hz": 20000},
        {"rate_hz": 0},
        {"length_s": float("nan")},
        {"pre_trigger_s": 0.25},
        {"range_v": 3},
        {"trigger_input": 7},
    ],
)
def test_what_the_unit_cannot_do_is_refused_by_name(setting):
    key = next(iter(setting)).replace("_s", "_ms")
    with pytest.raises(ValueError, match=f"^{key} must be"):
        Recording(**setting)


def test_times_are_refused_in_the_survey_files_unit():
    with pytest.raises(ValueError, match=r"must be 10 to 30000, not 5$"):
        Recording(length_s=0.005)
    with pytest.raises(ValueError, match=r"less than length_ms \(250\), not 300$"):
        Recording(pre_trigger_s=0.3)
