"""Findings about timing, in the crew's words."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from qc._findings import Finding, Severity, Shifted, counted, listed, seen_in
from qc._layout import Frame
from qc.seismic._shot import Shot
from qc.seismic.checks._timing import Timing, Verdict
from qc.seismic.checks.clocks import Clock

_JITTER_S = 0.012  # a worn switch closes up to this late; a larger error has another cause
_JITTER_SHARE, _FEWEST_JITTERING = 0.05, 3  # of the shots, and in number


def milliseconds(time_s: float) -> str:
    """
    >>> milliseconds(0.0699), milliseconds(-0.00234)
    ('70 ms', '2.3 ms')
    """
    return f"{1e3 * abs(time_s):.{0 if abs(time_s) >= 0.00995 else 1}f} ms"


def _how(error_s: float) -> str:
    return f"{milliseconds(error_s)} {'early' if error_s > 0 else 'late'}"


def _evidence(clocks: Collection[Clock]) -> str:
    return seen_in([clock.words for clock in Clock if clock in clocks])


def trigger_error(shot: Shot, timing: Timing, frame: Frame) -> Finding:
    place, error_s = frame.place(shot.source), round(timing.error_s, 5)
    what = f"triggered {_how(error_s)}. {_evidence(timing.clocks)}"
    if timing.verdict is Verdict.DOUBTED:
        message = f"Shot {shot.label} may have {what}"
        action = f"Check its picks, its peg and the trigger. One more blow at {place} will tell."
        return shot.finding("trigger-error", Severity.WATCH, message, action, error_s, "s")
    action = f"Check the trigger switch and shoot it again at {place}."
    message = f"Shot {shot.label} {what}"
    finding = shot.finding("trigger-error", Severity.REDO, message, action, error_s, "s")
    return replace(finding, remedy=Shifted(error_s))


def shared_faults(timings: Mapping[Shot, Timing]) -> Iterator[tuple[Finding, list[Shot]]]:
    """One finding for a cause that many shots share, with those shots."""
    if shots := [shot for shot, timing in timings.items() if timing.shared]:
        yield _common_delay([timings[shot] for shot in shots]), shots
    for sign in (-1, 1):
        # One that is out but unconfirmed counts too, so that the finding does not come and go.
        out = [
            shot
            for shot, timing in timings.items()
            if timing.is_off or timing.verdict is Verdict.UNCHECKED
            if not timing.shared and timing.limit_s < sign * timing.error_s < _JITTER_S
        ]
        enough = len(out) >= max(_FEWEST_JITTERING, _JITTER_SHARE * len(timings))
        if enough and sum(timings[shot].is_off for shot in out) > 1:
            shots = [shot for shot in out if timings[shot].is_off]
            yield _unsteady(shots, timings), shots


def _common_delay(timings: list[Timing]) -> Finding:
    """Every shot is off by the same time: that is a setting, not a switch."""
    error_s = round(float(np.median([timing.error_s for timing in timings])), 5)
    sure = timings[0].verdict is Verdict.MISTIMED
    return Finding(
        "trigger-error",
        Severity.REDO if sure else Severity.WATCH,
        f"All {len(timings)} shots {'' if sure else 'may have '}triggered about {_how(error_s)}. "
        f"{_evidence(timings[0].clocks)}",
        "Check the seismograph's delay and pre-trigger settings, and the trigger's wiring.",
        value=error_s,
        unit="s",
    )


def _unsteady(shots: list[Shot], timings: Mapping[Shot, Timing]) -> Finding:
    errors_s = sorted((timings[shot].error_s for shot in shots), key=abs)
    clocks = {clock for shot in shots for clock in timings[shot].clocks}
    return Finding(
        "trigger-error",
        Severity.WATCH,
        f"The trigger is unsteady: shots {listed([shot.label for shot in shots], 8)} were "
        f"{milliseconds(errors_s[0])} to {_how(errors_s[-1])}. {_evidence(clocks)}",
        "Check or change the trigger switch. The sections allow for the errors that are confirmed.",
        shots[-1].file,
        value=round(float(np.median(errors_s)), 5),
        unit="s",
    )


def doubts(
    timings: Mapping[Shot, Timing], best: Collection[Shot], frame: Frame
) -> Iterator[Finding]:
    """Mismatches that no trigger explains, and the shots whose timing nothing has checked.

    `best` holds the one record that speaks for each shot point.
    """

    def those(verdict: Verdict) -> list[Shot]:
        return [
            shot
            for shot, timing in timings.items()
            if timing.verdict is verdict and (shot in best or verdict is Verdict.SUSPECT)
        ]

    if suspects := those(Verdict.SUSPECT):
        apart_s = round(float(np.ptp([0, *(timings[shot].error_s for shot in suspects)])), 5)
        labels = listed([shot.label for shot in suspects])
        who = f"Shots {labels} disagree" if suspects[1:] else f"Shot {labels} and another disagree"
        yield suspects[-1].finding(
            "reciprocity",
            Severity.WATCH,
            f"{who} by {milliseconds(apart_s)}. It is too soon to say which is wrong.",
            "Carry on: the next shot inside the spread should tell."
            if len({shot.point for shot in suspects}) > 1
            else f"One more blow at {frame.place(suspects[0].source)} will tell.",
            apart_s,
            "s",
        )
    for verdict, how in (
        (Verdict.MISPICKED, "though its waves came on time"),
        (Verdict.RAGGED, "and not as a bad trigger would"),
    ):
        for shot in those(verdict):
            mismatch_s = round(abs(timings[shot].mismatch_s), 5)
            yield shot.finding(
                "reciprocity",
                Severity.WATCH,
                f"Check the picks of shot {shot.label}. They disagree with other shots' by about "
                f"{milliseconds(mismatch_s)}, {how}.",
                "Open its gather. Move one pick to the first break, and let its neighbours follow.",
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
