"""What a later record at the same point does to the findings on an earlier one."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qc._arrays import Floats, distances
from qc._findings import Finding, Severity
from qc._layout import Frame, spacing
from qc.seismic._shot import Shot
from qc.seismic.checks import Located, Placing, Timing, Verdict, cable_finding

_SAME_PLACE_SPACINGS = 0.4  # nearer to this peg than to the next
_POINTS_AROUND = 6  # crews shoot closer on some parts of a line than on others
_GAP_SHARE = 0.65  # of the distance between shot points: a stray blow is within about half of it


@dataclass(frozen=True, eq=False)
class Point:
    """The best that was recorded at one shot point: a single record, or the stack of its blows."""

    shot: Shot
    timing: Timing
    blows: tuple[Shot, ...]

    @property
    def trigger_s(self) -> float:
        """The error to take off its times. One too small to flag is left for the field to fit."""
        return self.timing.error_s if self.timing.verdict is Verdict.MISTIMED else 0.0


def in_view_of(point: Point, finding: Finding, shot: Shot, takes: list[Shot]) -> Finding:
    """A mistimed record needs no re-shoot if its point has a sound one, or a later bad one."""
    best = point.blows[0]
    if point.timing.is_off or best.curve is None:
        return finding if shot is takes[-1] else replace(finding, severity=Severity.INFO)
    if takes.index(best) > takes.index(shot):
        return _superseded(finding, best)
    action = f"Check the trigger switch. Shot {best.label} at the same point is sound."
    severity = Severity.WATCH if shot is takes[-1] else Severity.INFO
    return replace(finding, severity=severity, action=action, remedy=None)


def _superseded(finding: Finding, by: Shot) -> Finding:
    message = f"{finding.message} Shot {by.label} replaces it."
    return replace(
        finding, kind="superseded", severity=Severity.INFO, message=message, action="Nothing to do."
    )


def placing_findings(
    placing: Placing,
    points: list[Point],
    located: dict[Shot, Located],
    order: dict[Shot, int],
    frame: Frame,
) -> tuple[list[Finding], list[tuple[Shot, Finding]]]:
    """Those findings as later shots have left them, and the shots that are still to repeat."""
    sound = [p for p in points if p.timing.verdict is not Verdict.MISTIMED and p.shot.curve]

    def shot_again(shot: Shot, place: Floats) -> Shot | None:
        there = (
            p
            for p in sound
            if distances(p.shot.source, place) < _SAME_PLACE_SPACINGS * shot.spacing_m
        )
        return next((b for p in there for b in p.blows if order[b] > order[shot]), None)

    findings, again = list(placing.shared), []
    for shot, finding in placing.own.items():
        if later := shot_again(shot, located[shot].source):
            finding = _superseded(finding, later)
        elif (later := shot_again(shot, shot.source)) and _is_a_gap(located[shot].source, sound):
            action = f"Correct its position, or shoot again at {frame.place(located[shot].source)}."
            finding = replace(finding, action=action)
        elif later:
            action = f"Correct its position to use it. Shot {later.label} covers the logged point."
            finding = replace(finding, severity=Severity.INFO, action=action)
        elif finding.severity is Severity.REDO:
            again.append((shot, finding))
        findings.append(finding)
    for wiring, group in placing.miswired.items():
        left = [shot for shot in group if not shot_again(shot, shot.source)]
        findings.append(cable_finding(wiring, left or group, put_right=not left))
        again += [(shot, findings[-1]) for shot in left]
    return findings, again


def _is_a_gap(place: Floats, points: list[Point]) -> bool:
    """A place as far from the shot points as they are from each other was meant to be one."""
    sources = np.array([point.shot.source for point in points])
    nearest = sources[np.argsort(distances(sources, place))[:_POINTS_AROUND]]
    return bool(distances(nearest[0], place) > _GAP_SHARE * spacing(nearest))
