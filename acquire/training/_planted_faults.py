"""Faults put into real data, as they would have looked had they happened."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from drivers.formats import PickTable, Record
from drivers.formats.meters import MeterFile
from drivers.formats.positions import Geometry
from qc import Floats, position

_QUIET_SAMPLES = 16
_LOOSE_ERROR = (0.15, 0.6)


def triggered_early(record: Record, early_s: float) -> Record:
    """Everything comes later. What stands in front is the record's own noise, mirrored."""
    gather = record.gather
    count, shift = gather.samples.shape[1], round(early_s / gather.interval_s)
    quiet = gather.samples[:, : max(_QUIET_SAMPLES, round(-gather.start_s / gather.interval_s))]
    before = np.pad(quiet, ((0, 0), (shift, 0)), mode="reflect")[:, :shift]
    samples = np.hstack([before, gather.samples])[:, :count]
    return replace(record, gather=replace(gather, samples=samples))


def scaled(record: Record, channel: int, factor: float) -> Record:
    samples = record.gather.samples.copy()
    samples[channel - 1] *= factor
    return replace(record, gather=replace(record.gather, samples=samples))


def logged_astray(record: Record, from_channel: int, to_channel: int) -> Record:
    """The header's source is moved as far as from one geophone to another."""
    if record.source is None or record.receivers is None:
        return record
    by_m = record.receivers[to_channel - 1] - record.receivers[from_channel - 1]
    return replace(record, source=record.source + by_m)


def listed_astray(geometry: Geometry, file: str, by_m: Floats) -> Geometry:
    wanted = geometry.shot(file)
    shots = {
        name: replace(row, position=position(row.position + by_m)) if row is wanted else row
        for name, row in geometry.shots.items()
    }
    return replace(geometry, shots=shots)


def picked_late(table: PickTable, source: Floats, early_s: float) -> PickTable:
    return replace(table, time_s=table.time_s + early_s * (table.sources == source).all(axis=1))


def loose_gains(count: int, seed: int) -> Floats:
    """By how much a loose stake spoils each reading. More readings leave the first as they were."""
    size, side = np.random.default_rng(seed).random((count, 2)).T
    return 1 + np.where(side < 0.5, -1, 1) * np.interp(size, (0, 1), _LOOSE_ERROR)


def loosened(file: MeterFile, electrode: int, seed: int) -> MeterFile:
    readings = file.readings
    gain = np.where((readings.abmn == electrode).any(axis=1), loose_gains(len(readings), seed), 1)
    ohm, volts = gain * readings.resistance_ohm, gain * readings.voltage_v
    return replace(file, readings=replace(readings, resistance_ohm=ohm, voltage_v=volts))


def swapped(file: MeterFile, electrode: int) -> MeterFile:
    """What was measured at one stake is logged for the next, and the other way round."""
    abmn = file.readings.abmn
    abmn = abmn + (abmn == electrode) - (abmn == electrode + 1)
    return replace(file, readings=replace(file.readings, abmn=abmn))
