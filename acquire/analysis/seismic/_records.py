"""Files as the shots that the checks take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from acquire.analysis.intake import Entry, Heading, RecordEdits
from acquire.analysis.seismic import _vibrator
from acquire.analysis.seismic._pick_cache import PickCache
from acquire.analysis.seismic._positions import Placed
from qc import Floats
from qc.reflection import Pilot
from qc.seismic import Gather, Shot, Traces
from qc.seismic.checks import Examined, Symptoms
from qc.seismic.picking import pick_first_breaks

_BY_EYE_S = 0.0005


@dataclass(frozen=True, eq=False)
class Picked:
    """One record, or one file of picks. `first_channel` is its first trace's place in the file."""

    entry: Entry
    label: str
    time_s: Floats
    sigma_s: Floats
    checked: list[Shot | Examined]
    heading: Heading | None = None
    placed: Placed | None = None
    first_channel: int = 1
    moved: tuple[int, ...] = ()  # channels whose pick a person set or deleted
    trigger_s: float = 0.0  # taken off the times of its shot, but not off `time_s`
    rejected: bool = False
    pilot: Pilot | None = None
    period_s: float = 0.0  # of its first arrivals
    moved_singly: tuple[int, ...] = ()  # of those moved, the ones that did not follow another
    held: bool = False  # out of the checks, until the crew says which line it is of

    @property
    def id(self) -> str:
        """Tells apart records that share a file name, and stays with one that is renamed."""
        return record_id(self.entry, self.heading)

    def gather(self) -> Gather:
        """The traces as they were picked: a vibrator's are correlated."""
        assert self.heading is not None
        return _as_picked(self.heading, self.pilot).load()


def _as_picked(heading: Heading, pilot: Pilot | None) -> Heading:
    return _vibrator.as_a_blow(heading, pilot) if pilot else heading


def record_id(entry: Entry, heading: Heading | None) -> str:
    return (
        f"{entry.first_seq or entry.event.seq}-{_first_channel(entry, heading) if heading else 1}"
    )


def _first_channel(entry: Entry, heading: Heading) -> int:
    return 1 + sum(earlier.channels for earlier in entry.headings[: entry.headings.index(heading)])


def from_record(
    entry: Entry,
    heading: Heading,
    placed: Placed,
    unused: tuple[int, ...],
    kept: PickCache | None,
    *,
    pilot: Pilot | None = None,
) -> Picked:
    index = entry.headings.index(heading)
    label = entry.label
    if len(entry.headings) > 1:
        label = f"{heading.number or index + 1} of {entry.name}"

    key, kept = (entry.digest, index, placed.key, unused, pilot), {} if kept is None else kept
    heard = _as_picked(heading, pilot)
    if (picks := kept.get(key)) is None:
        gather = heard.load()
        if silenced := [channel - 1 for channel in unused if channel <= heading.channels]:
            gather = replace(gather, samples=gather.samples.copy())
            gather.samples[silenced] = 0
        kept[key] = picks = pick_first_breaks(gather, placed.receivers, placed.source)
    checked: Shot | Examined
    if placed.source is None or placed.receivers is None:
        checked = Examined(entry.name, label, Symptoms.of(picks), placed.receivers)
    else:
        traces = Traces(picks, heard.load, heard.end_s, heard.stack, heard.start_s)
        places = placed.source, placed.receivers
        checked = Shot(entry.name, label, *places, picks.time_s, picks.sigma_s, traces)
    first = _first_channel(entry, heading)
    record = Picked(entry, label, picks.time_s, picks.sigma_s, [checked], heading, placed, first)
    return replace(record, pilot=pilot, period_s=picks.period_s)


def edited(record: Picked, edits: RecordEdits) -> Picked:
    """With the crew's picks, and the trigger error that they accepted taken off."""
    time_s, sigma_s = record.time_s.copy(), record.sigma_s.copy()
    for channel, moved_s in edits.picks:
        deleted = moved_s is None
        time_s[channel - 1], sigma_s[channel - 1] = (
            (np.nan, np.nan) if deleted else (moved_s, _BY_EYE_S)
        )
    moved, early_s = tuple(dict(edits.picks)), edits.trigger_s
    shot = record.checked[0]
    if isinstance(shot, Shot) and shot.traces:
        traces = shot.traces.earlier_by(early_s)
        rows = tuple(channel - 1 for channel in moved)
        shot = replace(shot, time_s=time_s - early_s, sigma_s=sigma_s, traces=traces, moved=rows)
    record = replace(record, time_s=time_s, sigma_s=sigma_s, moved=moved, trigger_s=early_s)
    record = replace(record, moved_singly=edits.moved_singly, rejected=edits.rejected)
    return replace(record, checked=[] if edits.rejected else [shot])


def revised(record: Picked, shots: Mapping[Shot, Shot]) -> Picked:
    """With the picks that the other shots have helped to choose."""
    shot = record.checked[0] if record.heading and record.checked else None
    if not isinstance(shot, Shot) or (chosen := shots.get(shot, shot)) is shot:
        return record
    time_s = chosen.time_s + record.trigger_s
    return replace(record, time_s=time_s, sigma_s=chosen.sigma_s, checked=[chosen])


def from_table(entry: Entry) -> Picked:
    table = entry.table
    assert table is not None
    shots = Shot.each_in(entry.name, table.sources, table.receivers, table.time_s, table.sigma_s)
    return Picked(entry, entry.name, table.time_s, table.sigma_s, [*shots])
