"""Findings about timing, in the crew's words."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from qc._findings import Finding, Severity, Shifted, counted, listed
from qc.seismic._layout import Frame
from qc.seismic._shot import Shot
from qc.seismic.checks._timing import Timing, Verdict


def milliseconds(time_s: float) -> str:
    """
    >>> milliseconds(0.0699), milliseconds(-0.00234)
    ('70 ms', '2.3 ms')
    """
    return f"{1e3 * abs(time_s):.{0 if abs(time_s) >= 0.00995 else 1}f} ms"


def _how(error_s: float) -> str:
    return f"{milliseconds(error_s)} {'early' if error_s > 0 else 'late'}"


def trigger_error(shot: Shot, timing: Timing, frame: Frame) -> Finding:
    about = "" if timing.witnesses else "about "
    place = frame.place(shot.source)
    action = f"Check the trigger switch and shoot it again at {place}."
    message = f"Shot {shot.label} triggered {about}{_how(timing.error_s)}."
    error_s = round(timing.error_s, 5)
    finding = shot.finding("trigger-error", Severity.REDO, message, action, error_s, "s")
    return replace(finding, remedy=Shifted(error_s)) if timing.witnesses else finding


def common_delay(timings: Mapping[Shot, Timing]) -> Finding | None:
    """One finding where every shot is off by the same time: that is a setting, not a switch."""
    errors_s = np.array([timing.error_s for timing in timings.values()])
    wrong = [timing.verdict is Verdict.MISTIMED for timing in timings.values()]
    if len(wrong) < 4 or not all(wrong) or np.ptp(errors_s) > 0.3 * np.abs(errors_s).min():
        return None
    error_s = round(float(np.median(errors_s)), 5)
    return Finding(
        "trigger-error",
        Severity.REDO,
        f"All {len(wrong)} shots triggered about {_how(error_s)}.",
        "Check the seismograph's delay and pre-trigger settings, and the trigger's wiring.",
        value=error_s,
        unit="s",
    )


def doubts(
    timings: Mapping[Shot, Timing], best: Collection[Shot], frame: Frame
) -> Iterator[Finding]:
    """Mismatches with no culprit, and the shots whose timing nothing has checked.

    `best` holds the one record that speaks for each shot point.
    """

    def those(verdict: Verdict) -> list[Shot]:
        return [
            shot
            for shot, timing in timings.items()
            if timing.verdict is verdict and (shot in best or verdict is Verdict.SUSPECT)
        ]

    if suspects := those(Verdict.SUSPECT):
        apart_s = round(float(np.ptp([timings[shot].error_s for shot in suspects])), 5)
        yield suspects[-1].finding(
            "reciprocity",
            Severity.WATCH,
            f"Shots {listed([shot.label for shot in suspects])} disagree by "
            f"{milliseconds(apart_s)}. It is too soon to say which is wrong.",
            "Carry on: the next shot inside the spread should tell."
            if len({shot.point for shot in suspects}) > 1
            else f"One more blow at {frame.place(suspects[0].source)} will tell.",
            apart_s,
            "s",
        )
    for shot in those(Verdict.RAGGED):
        mismatch_s = round(timings[shot].mismatch_s, 5)
        yield shot.finding(
            "reciprocity",
            Severity.WATCH,
            f"Shot {shot.label} disagrees with many others by about {milliseconds(mismatch_s)}, "
            "and not as a bad trigger would.",
            f"Look at its picks, and at the geophones near {frame.place(shot.source)}.",
            mismatch_s,
            "s",
        )
    if unchecked := those(Verdict.UNCHECKED):
        labels = listed([shot.label for shot in unchecked], 8)
        yield Finding(
            "unchecked",
            Severity.INFO,
            f"The timing of {counted(len(unchecked), 'shot')} is unchecked: {labels}.",
            "A shot inside the spread is checked by the others. One outside needs a second blow.",
            unchecked[0].file if len(unchecked) == 1 else None,
        )
