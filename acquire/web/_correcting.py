"""The corrections that a crew can ask for. Each is checked against the day, and put in words."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, StringConstraints

from acquire._errors import RefusedError
from acquire.analysis import State
from acquire.analysis.intake import finding_id
from acquire.analysis.seismic import Picked
from acquire.settings import Crossovers, LayerCount, Length, Metres, PlainLimits, Planned, Strict
from qc import Frame, counted, listed, metres
from qc.resistivity import MOST_ELECTRODES
from qc.seismic.checks import milliseconds

_MOST_AT_ONCE = 2000
_Number = Annotated[int, Field(ge=1, le=MOST_ELECTRODES)]
_Seconds = Annotated[float, Field(ge=-100, le=100)]
_Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]


class _Correction(Strict):
    seen: int | None = Field(None, description="The `seq` on the page, to show edits that cross.")


def _record(state: State, wanted: str) -> Picked:
    for record in state.records:
        if record.id == wanted and record.heading is not None:
            return record
    raise RefusedError("That record has been replaced since. Look at it again.")


class Pick(_Correction):
    kind: Literal["pick"]
    record: str
    channel: _Number
    time_s: _Seconds | None

    def words(self, state: State) -> str:
        record = _record(state, self.record)
        if self.channel > len(record.time_s):
            raise RefusedError(f"Shot {record.label} has no channel {self.channel}.")
        pick = f"the pick of shot {record.label}, channel {self.channel}"
        if self.time_s is None:
            return f"Deleted {pick}."
        return f"Moved {pick} to {1e3 * self.time_s:.2f} ms."


class Picks(_Correction):
    kind: Literal["picks"]
    record: str
    channels: list[_Number] = Field(min_length=1, max_length=_MOST_AT_ONCE)
    times_s: list[_Seconds] = Field(max_length=_MOST_AT_ONCE)

    def words(self, state: State) -> str:
        record = _record(state, self.record)
        if len(self.channels) != len(self.times_s):
            raise RefusedError("Each channel needs one time.")
        if max(self.channels) > len(record.time_s):
            raise RefusedError(f"Shot {record.label} has no channel {max(self.channels)}.")
        span = f"from channel {min(self.channels)} to {max(self.channels)}"
        return f"Moved {counted(len(self.channels), 'pick')} of shot {record.label}, {span}."


class Position(_Correction):
    kind: Literal["position"]
    record: str
    source: tuple[Metres, Metres, Metres]

    def words(self, state: State) -> str:
        record = _record(state, self.record)
        if record.placed is None or record.placed.receivers is None:
            raise RefusedError("The geophones have no positions. Give the layout under Set up.")
        frame = state.seismic.frame or Frame.of(record.placed.receivers)
        return f"Put shot {record.label} at {frame.place(np.array(self.source))}."


class Positions(_Correction):
    kind: Literal["positions"]
    records: list[str] = Field(min_length=1, max_length=_MOST_AT_ONCE)
    sources: list[tuple[Metres, Metres, Metres]] = Field(max_length=_MOST_AT_ONCE)

    def words(self, state: State) -> str:
        if len(self.records) != len(self.sources):
            raise RefusedError("Each record needs one position.")
        each = [
            Position(kind="position", record=record, source=source, seen=None).words(state)
            for record, source in zip(self.records, self.sources, strict=True)
        ]
        return f"Moved {counted(len(each), 'shot')}. {each[0]}"


class Trigger(_Correction):
    kind: Literal["trigger"]
    record: str
    early_s: _Seconds

    def words(self, state: State) -> str:
        how = f"{milliseconds(self.early_s)} {'early' if self.early_s > 0 else 'late'}"
        return f"Corrected shot {_record(state, self.record).label} for a trigger {how}."


class Reject(_Correction):
    kind: Literal["reject"]
    record: str

    def words(self, state: State) -> str:
        return f"Rejected shot {_record(state, self.record).label}."


class Rewire(_Correction):
    kind: Literal["rewire"]
    records: list[str] = Field(min_length=1)
    first: _Number
    last: _Number
    swapped: bool

    def words(self, state: State) -> str:
        records = [_record(state, record) for record in self.records]
        if not self.first < self.last <= min(len(record.time_s) for record in records):
            raise RefusedError(f"There are no channels {self.first} to {self.last}.")
        shots = f"shot{'s' * (len(records) > 1)} {listed([record.label for record in records])}"
        return f"Renumbered channels {self.first} to {self.last} of {shots}."


class ChannelOff(_Correction):
    kind: Literal["channel-off"]
    channel: _Number

    def words(self, state: State) -> str:
        return f"Switched off channel {self.channel}."


class ElectrodeOff(_Correction):
    kind: Literal["electrode-off"]
    electrode: _Number

    def words(self, state: State) -> str:
        return f"Switched off electrode {self.electrode}."


class Turn(_Correction):
    kind: Literal["turn"]
    file: str
    take_outs: _Number

    def words(self, state: State) -> str:
        if all(run.file != self.file for run in state.runs):
            raise RefusedError("There is no such meter file.")
        return f"Renumbered {self.file}, so that its electrode 1 is {self.take_outs}."


class Swap(_Correction):
    kind: Literal["swap"]
    electrodes: tuple[_Number, _Number]

    def words(self, state: State) -> str:
        return "Put electrodes {} and {} in each other's places.".format(*self.electrodes)


class Layout(_Correction):
    kind: Literal["layout"]
    of: Literal["geophones", "electrodes"]
    count: int = Field(ge=1, le=2000)
    spacing_m: float = Field(ge=0.01, le=1e4)
    first_m: Metres = 0.0
    shots_m: list[Metres] = Field([], max_length=2000)
    in_order: bool = False
    elevations_m: list[Metres] = Field([], max_length=2000)

    def words(self, state: State) -> str:
        if len(self.elevations_m) not in (0, 1, 2, self.count):
            raise RefusedError(f"Give the first and last elevations, or all {self.count}.")
        line = f"{self.count} {self.of}, {self.spacing_m:g} m apart from {metres(self.first_m)} m"
        shots = f", and {counted(len(self.shots_m), 'shot point')}" if self.shots_m else ""
        return f"Set the layout: {line}{shots}."


class SameLine(_Correction):
    """Files from the event `since` on are of this line, with the cable moved by `stations`."""

    kind: Literal["same-line"]
    of: Literal["geophones", "electrodes"]
    since: int = Field(ge=1)
    stations: int = Field(ge=-2000, le=2000)

    def words(self, state: State) -> str:
        name = next((e.name for e in state.entries if e.first_seq >= self.since), "the next file")
        if not self.stations:
            return f"From {name} on, the line is repeated."
        return f"From {name} on, the {self.of} have rolled along by {self.stations}."


class Waive(_Correction):
    kind: Literal["waive"]
    item: _Words

    def words(self, state: State) -> str:
        return f'Chose to pack up in spite of "{self.item}"'


class Layers(_Correction):
    kind: Literal["layers"]
    count: LayerCount | None
    crossovers_m: Crossovers = ()

    def words(self, state: State) -> str:
        if self.crossovers_m:
            if (
                self.count != len(self.crossovers_m) + 1
                or min(np.diff([0, *self.crossovers_m])) <= 0
            ):
                raise RefusedError("Each layer must begin at a longer offset than the one above.")
            return f"Set the crossovers at {listed([metres(x) for x in self.crossovers_m])} m."
        layers = counted(self.count, "layer") if self.count else "automatic layers"
        return f"Set the sections to {layers}."


class Target(_Correction):
    kind: Literal["target"]
    depth_m: Length | None

    def words(self, state: State) -> str:
        return f"Set the target depth to {f'{self.depth_m:g} m' if self.depth_m else 'none'}."


class Limits(_Correction, PlainLimits):
    kind: Literal["limits"]

    def words(self, state: State) -> str:
        limits = (
            ("a reciprocal error over {:g} %", self.most_reciprocal_pct),
            ("a stack scatter over {:g} %", self.most_scatter_pct),
            ("a voltage under {:g} mV", self.least_voltage_mv),
        )
        chosen = " or ".join(words.format(value) for words, value in limits if value)
        return f"Left out readings with {chosen}." if chosen else "Took the limits off."


class Plan(_Correction, Planned):
    kind: Literal["plan"]
    target_depth_m: Length

    def words(self, state: State) -> str:
        work = f"{counted(len(self.shots_m), 'shot')} and {counted(self.readings, 'reading')}"
        return f"Planned {work}, for a target of {self.target_depth_m:g} m."


class Dismiss(_Correction):
    kind: Literal["dismiss"]
    findings: list[str] = Field(min_length=1)
    reason: _Words

    def words(self, state: State) -> str:
        for finding in state.findings:
            if finding_id(finding) in self.findings:
                return f'Dismissed "{finding.message}" Reason: {self.reason}'
        raise RefusedError("That finding has closed, or only its cause can end it.")


class Note(_Correction):
    kind: Literal["note"]
    text: _Words

    def words(self, state: State) -> str:
        return self.text


class Undo(_Correction):
    kind: Literal["undo"]
    of: int


Correction = Annotated[
    Pick
    | Picks
    | Position
    | Positions
    | Trigger
    | Reject
    | Rewire
    | ChannelOff
    | ElectrodeOff
    | Turn
    | Swap
    | Layout
    | SameLine
    | Waive
    | Layers
    | Target
    | Limits
    | Plan
    | Dismiss
    | Note
    | Undo,
    Field(discriminator="kind"),
]
