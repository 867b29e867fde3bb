"""Short simulated days, each with one thing to learn, and one made of any modelled records."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from acquire._errors import UsageError
from acquire.outputs.modelling import records_in
from acquire.settings import Settings
from acquire.store import Event, about_file
from acquire.training._causes import SOUND
from acquire.training._recording import Recording, Truth
from drivers.formats.exports import format_udf
from drivers.formats.records import as_seg2
from qc import distances
from qc.resistivity import array_readings, planned
from simulators.resistivity import Faults, Site
from simulators.seismic import LayeredGround, Mishaps, Playback, Recorder, on_the_surface

_File = tuple[str, bytes, Truth]
_GEOPHONES = np.outer(2.0 * np.arange(24), [1.0, 0, 0])
_STAKES = np.outer(2.0 * np.arange(28), [1.0, 0, 0])
_CABLE = 16
_FILL_AT_M, _FILL_WIDTH_M = 28.0, 6.0
_FINE = Truth(SOUND, "Nothing went wrong in this one.")
_MENDED = Truth(SOUND, "The crew put it right, and did it again.")
_NONE = Mishaps()


@dataclass(frozen=True)
class _Blow:
    logged_m: float
    mishaps: Mishaps = _NONE
    truth: Truth = _FINE


@dataclass(frozen=True)
class Lesson:
    """`title` is on the page, so it does not give the answer away. `teaches` does."""

    title: str
    teaches: str
    files: Callable[[], Iterator[_File]]


def _shots(*blows: _Blow, fill_s: float = 0.0) -> Iterator[_File]:
    """`fill_s` is the delay, down or up, through the middle of a pocket of loose fill."""
    random, ground = np.random.default_rng(1), LayeredGround((450.0, 1800.0), (2.5,))
    for number, blow in enumerate(blows, 1):
        source = np.array([blow.logged_m + blow.mishaps.astray_m, 0, 0])
        offset_m = distances(_GEOPHONES, source)
        waves_s = ground.wave_times_s(offset_m)
        from_fill_m = np.r_[source[0], _GEOPHONES[:, 0]] - _FILL_AT_M
        delay_s = fill_s * np.exp(-((from_fill_m / _FILL_WIDTH_M) ** 2))
        waves_s[1:] += delay_s[0] + delay_s[1:]
        gather = Recorder().record(waves_s, offset_m, random, blow.mishaps)
        logged = np.array([blow.logged_m, 0, 0])
        yield f"{number}.dat", as_seg2(gather, logged, _GEOPHONES, number), blow.truth


def _to_pick() -> Iterator[_File]:
    """Few enough channels for a finger, on ground that differs from each to the next."""
    random, receivers = np.random.default_rng(2), np.outer(4.0 * np.arange(12), [1.0, 0, 0])
    for number, (source_m, velocities_m_s, depth_m, strength) in enumerate(_PICKED, 1):
        source = np.array([source_m, 0, 0])
        offset_m = distances(receivers, source)
        waves_s = LayeredGround(velocities_m_s, (depth_m,)).wave_times_s(offset_m)
        gather = Recorder().record(waves_s, offset_m, random, Mishaps(strength=strength))
        truth = Truth(SOUND, _ONSET, tuple(np.nanmin(waves_s, axis=0).round(5).tolist()))
        yield f"{number}.dat", as_seg2(gather, source, receivers, number), truth


def _spreads(fault: str, truth: Truth) -> Iterator[_File]:
    """A sound spread; the next, with the fault; and that one again, mended."""
    site = Site(_STAKES, seed=1)
    plan = planned(array_readings("dipole-dipole", _CABLE, levels=6), reciprocals=1)
    rolled = plan + len(_STAKES) - _CABLE
    batches = (plan, "", _FINE), (rolled, fault, truth), (rolled, "", _MENDED)
    for number, (abmn, faults, known) in enumerate(batches, 1):
        site.faults = Faults.parse(faults.split())
        ohm = np.array([site.respond(tuple(row)).resistance_ohm for row in abmn.tolist()])
        text = format_udf(_STAKES, abmn, ohm, np.full_like(ohm, np.nan))
        yield f"batch-{number}.ohm", text.encode(), known


_EARLY = Truth("trigger", "The hammer's switch closed on the swing, 9 ms before the blow.")
_ASTRAY = Truth("position", "The plate was at 36 m, and the observer logged 30 m.")
_REVERSED = Truth("reversed", "Geophone 15 was clipped on the wrong way round.")
_STILL_REVERSED = Truth("reversed", "Nobody has been to geophone 15 yet.")
_ON_FILL = Truth(
    SOUND,
    "The hammer stood on loose fill, which delays every head wave by 4 ms. Yet the picks beside it "
    "are on time, and the other shots are just as late at this place. That is the ground, which is "
    "what you came to measure: shooting it again would change nothing.",
)
_LOOSE = Truth("electrode", "Stake 21 was loose in its hole.")
_SWAPPED = Truth("swapped", "Take-outs 20 and 21 were clipped to each other's stakes.")
_ONSET = "The first break is where a trace first leaves its line, a quarter cycle before its peak."
_PICKED = (  # the shot's place, the velocities, the soil's depth, and the blow's strength
    (-2.0, (450.0, 1800.0), 2.5, 1.0),
    (46.0, (600.0, 2400.0), 6.0, 0.5),
    (22.0, (350.0, 1400.0), 3.0, 0.25),
    (-4.0, (500.0, 1500.0), 4.0, 0.12),
)
_OPENING = _Blow(0), _Blow(46), _Blow(10)

LESSONS = {
    "bad-trigger": Lesson(
        "A line on a cold morning",
        "Every pick of one shot is late by the same time",
        partial(
            _shots,
            *_OPENING,
            _Blow(22, Mishaps(trigger_early_s=0.009), _EARLY),
            _Blow(22, truth=_MENDED),
            _Blow(34),
        ),
    ),
    "wrong-position": Lesson(
        "A line in long grass",
        "The hammer is not where the log says",
        partial(
            _shots,
            *_OPENING,
            _Blow(20),
            _Blow(30, Mishaps(astray_m=6.0), _ASTRAY),
            _Blow(30, truth=_MENDED),
        ),
    ),
    "reversed-geophone": Lesson(
        "A line along a footpath",
        "One trace swings the wrong way",
        partial(
            _shots,
            _Blow(0, Mishaps(reversed=(15,)), _REVERSED),
            _Blow(46, Mishaps(reversed=(15,)), _STILL_REVERSED),
            _Blow(10, truth=Truth(SOUND, "The crew swapped the clips back.")),
            _Blow(20),
        ),
    ),
    "weathering": Lesson(
        "A line across a farmyard",
        "One late shot is the ground, and another is a fault",
        partial(
            _shots,
            *_OPENING,
            _Blow(_FILL_AT_M, truth=_ON_FILL),
            _Blow(38, Mishaps(trigger_early_s=0.009), _EARLY),
            _Blow(38, truth=_MENDED),
            fill_s=0.004,
        ),
    ),
    "picking": Lesson(
        "Four gathers to pick", "The first break is the onset, not the peak", _to_pick
    ),
    "loose-electrode": Lesson(
        "Two spreads on stony ground",
        "Many bad readings have one cause",
        partial(_spreads, "loose=21", _LOOSE),
    ),
    "swapped-take-outs": Lesson(
        "Two spreads at dusk",
        "Reciprocals agree, and the readings are still wrong",
        partial(_spreads, "swapped=20", _SWAPPED),
    ),
}


def lesson(name: str) -> Recording:
    """By its name, or from a folder of records."""
    if name in LESSONS:
        return _recorded(f"Lesson: {LESSONS[name].title}", list(LESSONS[name].files()))
    if not name or not (folder := Path(name).expanduser()).is_dir():
        raise UsageError(
            f"There is no lesson {name!r}. Choose from {', '.join(LESSONS)}, "
            "or give a folder from `spreadwatch model`."
        )
    try:
        files = list(_played(Playback(records_in(folder), seed=1)))
    except ValueError as error:
        raise UsageError(f"{folder} cannot be made a lesson: {error}.") from error
    return _recorded("Lesson: A modelled line", files)


def _played(line: Playback) -> Iterator[_File]:
    """The ends first, so that reciprocity can judge the rest. Two go wrong, and are shot again."""
    if len(line.sources_m) < 4 or len(line.receivers) < 8:
        raise ValueError("it needs at least 4 shot points and 8 geophones")
    first_m, *inner_m, last_m = line.sources_m
    channel = 2 * len(line.receivers) // 3
    dead = Truth("channel", f"The clip of geophone {channel} had come off.")
    blows = [_Blow(first_m), _Blow(last_m), _Blow(inner_m[0], Mishaps(dead=(channel,)), dead)]
    blows += [_Blow(inner_m[0], truth=_MENDED), *map(_Blow, inner_m[1:-1])]
    blows += [_Blow(inner_m[-1], Mishaps(trigger_early_s=0.009), _EARLY)]
    for number, blow in enumerate([*blows, _Blow(inner_m[-1], truth=_MENDED)], 1):
        gather = line.blow(blow.logged_m, blow.mishaps)
        logged = on_the_surface(line.receivers, blow.logged_m)
        yield f"{number}.dat", as_seg2(gather, logged, line.receivers, number), blow.truth


def _recorded(title: str, files: Sequence[_File]) -> Recording:
    events = [Event(1, "settings", Settings(name=title).model_dump(mode="json"))]
    stored, truths = {}, {}
    for seq, (name, data, truth) in enumerate(files, 2):
        events.append(Event(seq, "file", about_file(name, data) | {"origin": name, "stored": name}))
        stored[seq], truths[seq] = data, truth
    return Recording(events, lambda event: stored[event.seq], truths=truths)
