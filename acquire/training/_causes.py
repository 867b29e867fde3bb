"""The answers that a trainee can give, how to tell each, and the findings that mean it."""

from __future__ import annotations

from dataclasses import dataclass

from acquire.training._questions import Subject
from qc import Finding, Rewired, Swapped

SOUND = "sound"


@dataclass(frozen=True)
class Cause:
    label: str
    sign: str
    kinds: tuple[str, ...] = ()


CAUSES: dict[Subject, dict[str, Cause]] = {
    "seismic": {
        SOUND: Cause(
            "No fault",
            "A sound shot takes as long to reach another shot point as that shot took to reach it.",
        ),
        "trigger": Cause(
            "Bad trigger",
            "A bad trigger moves every pick by the same time, even beside the hammer, "
            "and every reciprocal pair disagrees by that much.",
            ("trigger-error", "reciprocity"),
        ),
        "position": Cause(
            "Wrong position",
            "The earliest pick is not at the logged point. "
            "Picks are early on one side of it, and late on the other.",
            ("wrong-position", "wrong-geometry", "reciprocity"),
        ),
        "reversed": Cause(
            "Reversed geophone",
            "One trace breaks at the right time, but swings the other way from its neighbours.",
            ("reversed-polarity",),
        ),
        "channel": Cause(
            "Dead or noisy channel",
            "One trace is flat, or restless before the wave arrives, beside clean neighbours.",
            ("dead-channel", "noisy-channel"),
        ),
        "cables": Cause(
            "Cables mixed up",
            "A block of traces runs the wrong way, or the curve jumps where two cables meet.",
            ("cable-reversed",),
        ),
        "signal": Cause(
            "Weak, clipped or short",
            "The far first breaks are lost in noise or cut off, or most traces have flat tops.",
            ("low-snr", "clipping"),
        ),
    },
    "resistivity": {
        SOUND: Cause(
            "No fault",
            "Sound readings agree with their reciprocals, and change smoothly along the section.",
        ),
        "electrode": Cause(
            "Bad electrode",
            "The readings that fail have one electrode in common, and lie on its diagonals in the "
            "pseudosection. An open one also fails its contact test.",
            ("bad-contact", "bad-electrode"),
        ),
        "swapped": Cause(
            "Take-outs mixed up",
            "Reciprocals still agree, since both use the same wrong stakes. Yet no ground could "
            "give the readings: around two neighbours they are far off, or negative.",
            ("cable-reversed",),
        ),
        "readings": Cause(
            "Stray or noisy readings",
            "Readings disagree with their reciprocals or neighbours, with no electrode in common.",
            (
                *("outlier", "reciprocity", "no-value", "negative-resistivity", "low-snr"),
                *("polarisation", "drift", "bad-decay", "ip-reciprocity", "ip-outlier"),
            ),
        ),
    },
}


def causes_of(finding: Finding, about: Subject) -> list[str]:
    """A finding that leaves the cause open has several. One that is no field fault has none."""
    if isinstance(finding.remedy, Swapped):
        return ["swapped"]
    if isinstance(finding.remedy, Rewired):
        return ["cables"]
    return [name for name, cause in CAUSES[about].items() if finding.kind in cause.kinds]
