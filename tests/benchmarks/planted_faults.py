"""Faults planted in real surveys, one at a time: `python -m tests.benchmarks.planted_faults`."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from qc import Frame, MovedAll
from qc.seismic import Limits, Survey, pick_first_breaks
from tests.benchmarks.field_surveys import shots_of, survey_folders

ACCUSING = ("trigger-error", "wrong-position", "cable-reversed", "reciprocity")
STEP = "4 ms or a quarter period"
FAULTS = {
    "Trigger, 2 ms": ("trigger-error", lambda step_s: 0.002),
    f"Trigger, {STEP}": ("trigger-error", lambda step_s: step_s),
    "Trigger, twice that": ("trigger-error", lambda step_s: 2 * step_s),
    "Trigger, 30 ms": ("trigger-error", lambda step_s: 0.03),
    "Position, 1 station": ("wrong-position", 1),
    "Position, 2 stations": ("wrong-position", 2),
    "Position, 4 stations": ("wrong-position", 4),
}


def picked_again(shot, gather, source):
    picks = pick_first_breaks(gather, shot.receivers, source)
    traces = replace(shot.traces, picks=picks, load=lambda: gather)
    return replace(shot, source=source, time_s=picks.time_s, sigma_s=picks.sigma_s, traces=traces)


def mistimed(shot, early_s):
    """The samples move within the same window, so a late trigger loses the first of them."""
    gather = shot.traces.load()
    count, length = round(early_s / gather.interval_s), gather.samples.shape[1]
    quiet = max(4, round(0.002 / gather.interval_s))
    lead = np.pad(gather.samples[:, :quiet], ((0, 0), (max(count, 0), 0)), mode="symmetric")
    samples = np.c_[lead[:, :-quiet], gather.samples][:, max(-count, 0) :][:, :length]
    return picked_again(shot, replace(gather, samples=samples), shot.source)


def mislogged(shot, move_m):
    """Along the cable on which the shot stands, or along the survey if it stands on none."""
    nearest = shot.receivers[np.argsort(shot.offset_m)[:3]]
    way = np.r_[Frame.of(nearest).axis, 0]
    return picked_again(shot, shot.traces.load(), shot.source + move_m * way)


def with_the_line_in_place(shots):
    """As the crew would have it after one tap."""
    for finding in Survey().assess(shots, Limits()).findings:
        if isinstance(finding.remedy, MovedAll):
            true = {file: np.array(source) for file, _, source in finding.remedy.moves}
            return [picked_again(s, s.traces.load(), true.get(s.file, s.source)) for s in shots]
    return shots


def sent_back(assessment):
    return {f.file for f in assessment.findings if f.severity == "redo" and f.kind in ACCUSING}


def is_sound(shot, assessment):
    """No check has anything against its timing or its place."""
    timing = assessment.timings.get(assessment.revised[shot])
    placed = not any((f.kind, f.file) == ("wrong-position", shot.file) for f in assessment.findings)
    return placed and timing is not None and not timing.is_off


def outcome(shot, kind, value, assessment):
    """Whether the fault was named, to within half its size; and on two kinds of evidence."""
    if kind == "trigger-error":
        timing = assessment.timings.get(assessment.revised[shot])
        said = [(timing.error_s, len(timing.clocks) > 1)] if timing and timing.is_off else []
    else:
        own = (f for f in assessment.findings if f.file == shot.file and f.unit == "m")
        own = (f for f in own if f.severity != "info" or f.kind == "superseded")
        said = [(finding.value, "Seen only" not in finding.message) for finding in own]
    right = [twice for size, twice in said if abs(size - value) <= abs(value) / 2]
    return bool(right), any(right)


def planted(shots, sound, fault, random):
    """For each sound shot in turn: its place in the list, itself spoiled, and by how much."""
    kind, size = FAULTS[fault]
    step_s = max(0.004, np.median([shot.period_s for shot in shots]) / 4)
    for k, (shot, sign) in enumerate(zip(shots, random.choice([-1, 1], len(shots)), strict=True)):
        if shot in sound and kind == "trigger-error":
            yield k, mistimed(shot, sign * size(step_s)), sign * size(step_s)
        elif shot in sound:
            yield k, mislogged(shot, sign * size * shot.spacing_m), size * shot.spacing_m


def judged(shots, kind, spoiled):
    """Rows of: named, confirmed, other shots sent back with it, and how many others there were."""
    survey = Survey()
    recorded = survey.assess(shots, Limits())
    before = sent_back(recorded)
    for k, shot, value in spoiled:
        if kind == "trigger-error":  # on top of the small one that it has
            value += recorded.timings[recorded.revised[shots[k]]].error_s
        after = survey.assess([*shots[:k], shot, *shots[k + 1 :]], Limits())
        others = sent_back(after) - before - {shot.file}
        yield *outcome(shot, kind, value, after), len(others), len(shots) - 1


def as_recorded(folder):
    shots = with_the_line_in_place(shots_of(folder))
    assessment = Survey().assess(shots, Limits())
    return shots, [shot for shot in shots if is_sound(shot, assessment)], sent_back(assessment)


def trials(seed, folder):
    (shots, sound, accused), random = as_recorded(folder), np.random.default_rng(seed)
    rows = {
        fault: np.array([*judged(shots, kind, planted(shots, sound, fault, random))])
        for fault, (kind, _) in FAULTS.items()
    }
    return f"| {folder.name} | {len(shots)} | {len(accused)} |", rows


def percent(flags):
    return f"{np.floor(1000 * np.mean(flags)) / 10} %"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("surveys", nargs="*", default=[""], help="the starts of their names")
    parser.add_argument("--seed", type=int, default=1, help="chooses the signs of the faults")
    options = parser.parse_args()
    folders = [f for f in survey_folders() if f.name.startswith(tuple(options.surveys))]
    with ProcessPoolExecutor() as pool:
        done = list(pool.map(partial(trials, options.seed), folders))
    print("| Fault | Planted | Named | By two kinds | Other shots sent back |\n" + "|---" * 5 + "|")
    for fault in FAULTS:
        named, twice, others, sound = np.concatenate([rows[fault] for _, rows in done]).T
        found = f"{percent(named)} | {percent(twice)}"
        print(f"| {fault} | {len(named)} | {found} | {others.sum()} of {sound.sum():,} |")
    print(f"\n| Survey | Shots | Sent back as recorded | {' | '.join(FAULTS)} |")
    for start, rows in done:
        print(start, *(f"{rows[f][:, 0].sum()} of {len(rows[f])} |" for f in FAULTS))


if __name__ == "__main__":
    main()
