"""Electrodes that the field shows to be at fault, with no need of reciprocal readings."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from qc._arrays import MAD_TO_SIGMA, Flags, Floats, Ints, scatter
from qc.resistivity.field._field import ResistanceField
from qc.resistivity.field._geometry import Quadrupoles
from qc.resistivity.field._local_fit import LocalFit
from qc.resistivity.field._model import Model
from qc.resistivity.field._moves import Move, Screen
from qc.resistivity.field._readings import Readings

_MOST_CLEARED = 2
_MOST_CONFIRMED = 8
_SWAPPED_SIGMAS = 4.0
_MISPLACED_SIGMAS = 6.0
_LEAST_SHIFT = 0.35  # spacings
_MOST_OUTLIERS = 0.3  # a move must mend the readings, and not just make them less wrong
_PERHAPS_NOISY, _PLAINLY_NOISY = 1.7, 3.5  # times the usual miss of the other readings
_NOISY_SIGMAS = 5.0
_HARMLESS_SCATTER = 0.04
_TRIED_SCATTERS = (0.08, 0.35)  # more scatter that does not stand out means a poor survey
_QUIETEST = 0.7  # sigmas
_FEWEST_READINGS = 10


@dataclass(frozen=True)
class Suspect:
    """`value` is the relative scatter of a noisy electrode, a weak one's gain, or else metres.

    `strength` is in sigmas: of a noisy electrode's usual miss, or of the evidence for a move.
    """

    kind: Literal["noisy", "swapped", "misplaced", "weak"]
    electrodes: tuple[int, ...]
    strength: float
    value: float


def suspect_electrodes(field: ResistanceField) -> list[Suspect]:
    """Swapped and misplaced electrodes, and then noisy ones. None is named twice."""
    model = field.model
    noisy = _noisy(model, _free_of(model.quads, []))
    screen = Screen(model.quads, model.readings.ohm)
    moved = _weak(model, screen) or _moved(model, screen, noisy)
    # Where readings overlap too little to test superposition, a move looks like noise as well.
    return moved + _noisy(model, _free_of(model.quads, moved)) if moved else noisy


def _free_of(quads: Quadrupoles, suspects: list[Suspect]) -> Flags:
    return ~quads.touching([number for suspect in suspects for number in suspect.electrodes])


def _weak(model: Model, screen: Screen) -> list[Suspect]:
    """No ground scales all of an electrode's readings alike, whatever their length."""
    if (likeliest := screen.likeliest_gain()) is None:
        return []
    (electrode, gain), points = likeliest, model.quads.points
    if (fit := LocalFit.of(model.readings, model.prior, (electrode,))) is None:
        return []
    # The screen's is against neighbours, of which some are its own.
    gain = closer if (closer := fit.usual_gain()) > 0 else gain
    scaled = fit.weigh(points, gain=gain)
    sigmas = scaled.sigmas_over(fit.weigh(points))
    is_mended = sigmas > _MISPLACED_SIGMAS and scaled.outlier_share <= _MOST_OUTLIERS
    return [Suspect("weak", (electrode,), sigmas, float(gain))] * is_mended


def _moved(model: Model, screen: Screen, noisy: list[Suspect]) -> list[Suspect]:
    """Each fault is put right before the next is sought, so that neighbours go unblamed."""
    readings = model.readings
    found: list[Suspect] = []
    tried: set[int] = set()
    cleared = 0
    moves = screen.likely_moves()
    while cleared < _MOST_CLEARED and len(found) < _MOST_CONFIRMED:
        move = next((move for move in moves if tried.isdisjoint(move.electrodes)), None)
        if move is None:
            break
        tried.update(move.electrodes)
        others = [s for s in noisy if set(s.electrodes).isdisjoint(move.electrodes)]
        independent = readings[np.flatnonzero(_free_of(readings.quads, others))]
        verdict = _judge(model, independent, move)
        if verdict is None:
            cleared += 1
            continue
        suspect, points = verdict
        found.append(suspect)
        readings = replace(readings, quads=replace(readings.quads, points=points))
        moves = Screen(readings.quads, readings.ohm).likely_moves()
    return found


def _judge(model: Model, readings: Readings, move: Move) -> tuple[Suspect, Floats] | None:
    """The suspect and the corrected positions, if geology cannot explain the readings as well."""
    fit = LocalFit.of(readings, model.prior, move.electrodes)
    if fit is None:
        return None
    points = readings.quads.points
    step = move.applied(points) - points
    swapped = len(move.electrodes) == 2
    evidence = {share: fit.weigh(points + share * step) for share in (0.0, 1.0)}
    for stride in () if swapped else (0.3, 0.12):
        centre = max(evidence, key=evidence.__getitem__)
        if centre == 0 and evidence[0.0].sigmas_over(evidence[1.0]) > _MISPLACED_SIGMAS:
            return None
        for share in (centre - stride, centre + stride):
            evidence[share] = fit.weigh(points + share * step)
    share = max(evidence, key=evidence.__getitem__)
    sigmas = evidence[share].sigmas_over(evidence[0.0])
    distance_m = float(np.linalg.norm(share * step[move.electrodes[0] - 1]))
    if evidence[share].outlier_share > _MOST_OUTLIERS:
        return None
    if swapped and sigmas > _SWAPPED_SIGMAS:
        return Suspect("swapped", move.electrodes, sigmas, distance_m), points + step
    far = distance_m >= _LEAST_SHIFT * readings.quads.spacing_m
    if not swapped and far and sigmas > _MISPLACED_SIGMAS:
        return Suspect("misplaced", move.electrodes, sigmas, distance_m), points + share * step
    return None


def _noisy(model: Model, counted: Flags) -> list[Suspect]:
    """Geology obeys superposition and noise does not, so only noise survives leaving one out."""
    abmn = model.quads.abmn
    residual = model.readings.ohm - model.expected
    misses = np.abs(residual) / model.sigma
    relative = residual / np.hypot(model.expected, model.sigma)
    found: list[Suspect] = []
    while counted.any():
        electrode, usual_miss = _worst(abmn[counted], misses[counted])
        own = counted & model.quads.touching([electrode])
        evidence_rows, counted = np.flatnonzero(counted), counted & ~own
        strength = MAD_TO_SIGMA * usual_miss / max(scatter(misses[counted]), _QUIETEST)
        share = scatter(relative[own])
        if strength > _PLAINLY_NOISY:
            guilty = share > _HARMLESS_SCATTER
        elif strength > _PERHAPS_NOISY and _is_confirmed(model, evidence_rows, electrode, share):
            guilty = True
        else:
            break
        if guilty:
            found.append(Suspect("noisy", (electrode,), strength, share))
    return found


def _worst(abmn: Ints, misses: Floats) -> tuple[int, float]:
    """The electrode whose readings usually miss by most, and by how much."""
    rows, slot = np.nonzero(abmn)
    order = np.lexsort((misses[rows], abmn[rows, slot]))
    numbers, first, count = np.unique(
        abmn[rows, slot][order], return_index=True, return_counts=True
    )
    # A cautious median, so that a few readings must miss by more than many.
    middle = first + ((count - np.sqrt(count)) // 2).astype(int)
    usual = np.where(count >= _FEWEST_READINGS, misses[rows[order[middle]]], 0.0)
    return int(numbers[np.argmax(usual)]), float(usual.max())


def _is_confirmed(model: Model, evidence_rows: Ints, electrode: int, share: float) -> bool:
    """In a small survey a noisy electrode spoils the whole fit, so try it against the others."""
    if not _TRIED_SCATTERS[0] < share < _TRIED_SCATTERS[1]:
        return False
    fit = LocalFit.of(model.readings[evidence_rows], model.prior, (electrode,))
    if fit is None:
        return False
    sound, harmless, noisy = (
        fit.weigh(model.quads.points, extra) for extra in (0.0, _HARMLESS_SCATTER, share)
    )
    return noisy.sigmas_over(max(sound, harmless)) > _NOISY_SIGMAS
