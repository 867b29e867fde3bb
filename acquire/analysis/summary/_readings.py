"""What is always said of the readings: their reciprocals, and what repeating some is worth."""

from __future__ import annotations

import numpy as np

from acquire.analysis._results import Results
from qc import counted, listed
from qc.resistivity import named, reciprocal_tally, worth_of

_MOST_NAMED = 4


def reciprocals(state: Results) -> str:
    measured = None if state.withheld else state.resistivity.measured
    return reciprocal_tally(measured.pairs, measured.wanted) if measured else ""


def repeat_list(state: Results) -> str:
    """Empty if there is nothing to measure again."""
    again, measured = [a.abmn for a in state.advice if a.abmn], state.resistivity.measured
    if not again or measured is None:
        return ""
    what = listed([named(abmn) for abmn in again[:_MOST_NAMED]], _MOST_NAMED)
    if len(again) > _MOST_NAMED:
        what = f"{named(again[0])}, and {counted(len(again) - 1, 'more reading')}"
    worth = worth_of(measured, np.array(again))
    pace = "" if worth.is_timed else " at a usual pace"
    gain = "It checks the electrodes that no reciprocal has tried."
    if worth.regained:
        gain = f"It can win back {worth.regained} of the {worth.lacking} that the section lacks."
    return f"Measure {what}: about {counted(worth.minutes, 'minute')}{pace}. {gain}"
