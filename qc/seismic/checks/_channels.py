"""Geophones that are dead, noisy, reversed or clipped: one finding each, however many shots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from qc._arrays import Flags, Floats
from qc._findings import Finding, Severity, counted, listed
from qc._layout import Frame
from qc.seismic._shot import Shot
from qc.seismic.picking import Picks

_FAULTS = 6
DEAD, HUM, NOISY, REVERSED, CLIPPED, FAINT = range(_FAULTS)
_NOISIER = 8.0  # than the neighbours; sound geophones differ by up to half of this
_SPOILT_SNR = 4.0  # noise that leaves a clearer arrival than this does no harm
_FAINTER = 0.06  # than the weaker side, in its first cycle and in all; a poor plant gives 0.2
_AWAY_SPACINGS = 3.5  # nearer, the crew's feet and the plate stir the geophones
_NOISE_TRACES, _SIGNAL_TRACES = 7, 5  # the neighbourhoods; the signal changes faster
_SAME_PLACE_M = 0.05  # one geophone, on another channel
_RECENT, _RECENT_SHARE = 6, 0.4  # a fault lasts if it shows in this share of these last shots
_SHORTEST_CABLE = 6  # channels in a row with one fault share its cause
_MOST_CLIPPED = 0.5  # of a shot's channels; fewer are only those beside the source
_WORDS = {
    DEAD: ("dead-channel", "is dead", "Check its clip, its lead and the take-out."),
    HUM: ("noisy-channel", "picks up mains hum", "Dry its clip, and lift it off the ground."),
    NOISY: ("noisy-channel", "is noisy", "Plant it again, firmly, and lay its lead flat."),
    REVERSED: ("reversed-polarity", "is reversed", "Swap its two clips over."),
    CLIPPED: ("clipping", "clips", "Turn its gain down to that of its neighbours."),
    FAINT: ("dead-channel", "is nearly dead", "Check its clip, and that it stands upright."),
}


@dataclass(frozen=True, eq=False)
class Symptoms:
    """One row for each fault, one column for each channel: 1 shows it, 0 does not, NaN unknown."""

    table: Floats
    clipped: Flags

    @staticmethod
    def of(picks: Picks, offset: Floats | None = None) -> Symptoms:
        """`offset` is in geophone spacings."""
        health, live = picks.health, np.flatnonzero(~picks.health.dead)
        table = np.full((_FAULTS, len(health.dead)), np.nan)
        table[DEAD] = health.dead
        table[REVERSED] = np.where(picks.polarity == 0, np.nan, picks.polarity < 0)
        if len(live) < _SIGNAL_TRACES or not np.isfinite(picks.time_s).any():
            return Symptoms(table, health.clipped)
        noise, signal, hum = picks.noise[live], picks.signal[live], health.hum_rms[live]
        around = median_filter(noise, _NOISE_TRACES, mode="mirror")
        expected = median_filter(signal, _SIGNAL_TRACES, mode="mirror")
        away = np.ones(len(live), bool) if offset is None else offset[live] > _AWAY_SPACINGS
        hums = (hum > _NOISIER * around) & (2 * hum > expected)
        loud = (noise > _NOISIER * around) & (_SPOILT_SNR * noise > expected)
        table[HUM, live] = np.where(hums | away, hums, np.nan)
        table[NOISY, live] = np.where(away & ~hums, loud, np.nan)
        clipped = health.clipped[live]
        alone = np.convolve(clipped, np.ones(_SIGNAL_TRACES), "same") == clipped
        table[CLIPPED, live] = np.where(away & alone, clipped, np.nan)
        if picks.pick_free is not None:
            loudness = picks.pick_free.loudness[live]
            weak = signal < _FAINTER * _weaker_side(signal)
            weak &= loudness < _FAINTER * _weaker_side(loudness)
            plain = _weaker_side(signal) > _SPOILT_SNR * around
            table[FAINT, live] = np.where(plain, weak, np.nan)
        return Symptoms(table, health.clipped)


def _weaker_side(levels: Floats) -> Floats:
    """Each side counts with the stronger of its two nearest traces."""
    padded = np.pad(levels, 2, constant_values=np.nan)
    return np.fmin(np.fmax(padded[:-4], padded[1:-3]), np.fmax(padded[3:-1], padded[4:]))


@dataclass(frozen=True, eq=False)
class Examined:
    """A record's symptoms, with the geophones' places where they are known."""

    file: str
    label: str
    symptoms: Symptoms
    receivers: Floats | None

    @staticmethod
    def of(shot: Shot, picks: Picks) -> Examined:
        symptoms = Symptoms.of(picks, shot.offset_m / shot.spacing_m)
        return Examined(shot.file, shot.label, symptoms, shot.receivers)


def channel_findings(
    records: Sequence[Examined], frame: Frame | None, unused: Sequence[int]
) -> Iterator[Finding]:
    if not records:
        return
    width = max(record.symptoms.table.shape[1] for record in records)
    history = np.full((_FAULTS, len(records), width), np.nan)
    places = np.full((len(records), width, 2), np.nan)
    for row, record in enumerate(records):
        count = record.symptoms.table.shape[1]
        history[:, row, :count] = record.symptoms.table
        if record.receivers is not None:
            places[row, :count] = record.receivers[:, :2]
    history[:, :, [channel - 1 for channel in unused if 1 <= channel <= width]] = np.nan
    for fault, table in enumerate(history):
        found = [
            finding
            for rows, channels in _blamed(table, places)
            if (finding := _finding(fault, records, rows, channels, table[rows, channels], frame))
        ]
        yield from _merged(found, fault, width)
    yield from _clipping(records)


def _blamed(table: Floats, places: Floats) -> Iterator[tuple[list[int], list[int]]]:
    """The traces of each faulty geophone or channel. When the spread rolls, these differ."""
    left = table == 1
    while left.any():
        row, channel = np.unravel_index(np.argmax(left), left.shape)
        same = (np.abs(places - places[row, channel]) < _SAME_PLACE_M).all(axis=2)
        if (same & left).sum() <= left[:, channel].sum():
            same[:] = False
            same[:, channel] = True
        left &= ~same
        rows, channels = np.nonzero(same & np.isfinite(table))
        yield rows.tolist(), channels.tolist()


def _finding(
    fault: int,
    records: Sequence[Examined],
    rows: list[int],
    channels: list[int],
    shows: Floats,
    frame: Frame | None,
) -> Finding | None:
    severity = _severity(fault, shows == 1)
    lone = len(rows) == 1 and len(records) > 1 and fault not in (DEAD, HUM)
    if severity is None or (lone and (fault != REVERSED or rows[0] < len(records) - 1)):
        return None
    seen = np.flatnonzero(shows == 1)
    record, channel = records[rows[seen[-1]]], channels[seen[-1]]
    kind, complaint, action = _WORDS[fault]
    name = f"Channel {channel + 1}"
    if frame is not None and frame.is_line and record.receivers is not None:
        name += f", at {frame.place(record.receivers[channel])},"
    labels = [records[rows[k]].label for k in seen]
    shots = f"shot {labels[0]}" if len(seen) == 1 else f"{len(seen)} shots, last in {labels[-1]}"
    if severity is Severity.INFO:
        past = (
            complaint.replace("is ", "was ").replace("picks", "picked").replace("clips", "clipped")
        )
        message, action = f"{name} {past} in {shots}. It is fine now.", "Nothing to do."
    else:
        on_and_off = " on and off" if not shows[seen[0] :].all() else ""
        message = f"{name} {complaint}{on_and_off} ({shots})."
    standing = (
        bool(shows[:-1].any()) and len(rows) > 2 and _severity(fault, shows[:-1] == 1) is severity
    )
    return Finding(kind, severity, message, action, record.file, channel + 1, standing=standing)


def _severity(fault: int, shows: Flags) -> Severity | None:
    """None where the evidence is a passing gust or footstep, or one doubtful trace."""
    recent, in_a_row = shows[-_RECENT:], (shows[1:] & shows[:-1]).any()
    if fault == DEAD:
        if shows[-1]:
            return Severity.REDO
        return Severity.WATCH if recent.sum() >= 2 and shows[-2] else Severity.INFO
    if fault == REVERSED and shows[-1] and 2 * shows[-3:].sum() > len(shows[-3:]):
        return Severity.REDO if len(shows) > 1 else Severity.WATCH
    lasting = len(shows) == 1 or (
        shows[-2:].any() and recent.sum() >= max(2, _RECENT_SHARE * len(recent))
    )
    if lasting or (fault == HUM and shows[-1]):
        return Severity.WATCH
    if fault == FAINT:  # a few weak traces leave nothing to mend or to know
        return None
    mostly = shows[np.argmax(shows) : len(shows) - np.argmax(shows[::-1])].mean() >= 0.5
    return Severity.INFO if (in_a_row and mostly) or fault == HUM else None


def _merged(findings: list[Finding], fault: int, width: int) -> list[Finding]:
    """A whole cable is one cause. Each of its channels stays on record, quietly."""
    now = sorted(f.channel or 0 for f in findings if f.severity is not Severity.INFO)
    runs = np.split(now, np.flatnonzero(np.diff(now) > 1) + 1)
    groups = [run.tolist() for run in runs if len(run) >= _SHORTEST_CABLE]
    if len(now) > max(_SHORTEST_CABLE - 1, width // 4) and (fault == HUM or not groups):
        groups = [now]
    for group in groups:
        mine = [f for f in findings if f.channel in group and f.severity is not Severity.INFO]
        in_a_run = group[-1] - group[0] + 1 == len(group)
        which = f"{group[0]} to {group[-1]}" if in_a_run else listed([str(c) for c in group], 8)
        complaint = _WORDS[fault][1].replace("is ", "are ").replace("picks", "pick").rstrip("s")
        action = "Check the cable that they share, and its plug at the seismograph."
        if fault == HUM:
            action = "Earth the seismograph, unplug its charger, or switch its notch filter on."
        whole = replace(mine[0], message=f"Channels {which} {complaint}.", action=action)
        quiet = [replace(f, severity=Severity.INFO, action=action) for f in mine[1:]]
        findings = [whole, *quiet, *(f for f in findings if f not in mine)]
    return findings


def _clipping(records: Sequence[Examined]) -> Iterator[Finding]:
    shares = np.array([record.symptoms.clipped.mean() for record in records])
    if shares[-1] > _MOST_CLIPPED:
        record = records[-1]
        message = f"Shot {record.label} clips on {shares[-1]:.0%} of its channels."
        action = "Turn the gain down, or hit more lightly, if you need more than first breaks."
        standing = len(shares) > 1 and bool(shares[-2] > _MOST_CLIPPED)
        yield Finding("clipping", Severity.WATCH, message, action, record.file, standing=standing)
    elif shares.any():
        most = max(int(record.symptoms.clipped.sum()) for record in records)
        message = (
            f"Clipping reaches {counted(most, 'trace')} at most, in "
            f"{counted(int(np.count_nonzero(shares)), 'shot')}. First breaks are not harmed."
        )
        yield Finding("clipping", Severity.INFO, message, "Nothing to do.")
