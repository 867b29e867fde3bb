"""Faults planted in real surveys, one at a time: `python -m tests.benchmarks.planted_faults`."""

import argparse
import os
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from qc._findings import MovedAll
from qc.seismic import pick_first_breaks
from qc.seismic._layout import Frame
from qc.seismic._limits import Limits
from qc.seismic._survey import Survey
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


def trials(seed, folder):
    """For each fault and shot: named at all, sent back, and the sound shots sent back with it."""
    shots, survey = with_the_line_in_place(shots_of(folder)), Survey()
    random, before = np.random.default_rng(seed), survey.assess(shots, Limits())
    step_s = max(0.004, np.median([shot.period_s for shot in shots]) / 4)
    faulty = {f.file for f in before.findings if f.severity != "info" and f.kind in ACCUSING}
    results = defaultdict(list)
    for name, (kind, size) in FAULTS.items():
        for k, shot in enumerate(shots):
            sign = random.choice([-1, 1])
            if shot.file in faulty:
                continue
            if kind == "trigger-error":
                planted = mistimed(shot, value := sign * size(step_s))
            else:
                planted = mislogged(shot, sign * (value := size * shot.spacing_m))
            after = survey.assess([*shots[:k], planted, *shots[k + 1 :]], Limits())
            named = [
                finding
                for finding in after.findings
                if (finding.kind, finding.file) == (kind, shot.file)
                or (finding.kind == "superseded" and finding.file == shot.file)
                if abs(finding.value - value) < max(0.5 * abs(value), 0.0015)
            ]
            others = sent_back(after) - sent_back(before) - {shot.file}
            redo = any(finding.severity == "redo" for finding in named)
            results[name].append((bool(named), redo, len(others), len(shots) - 1, k, sign))
    return sent_back(before), len(shots), dict(results)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("surveys", nargs="*", default=[""])
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    folders = [f for f in survey_folders() if f.name.startswith(tuple(options.surveys))]
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        done = list(pool.map(partial(trials, options.seed), folders))
    print("| Fault | Planted | Named | As a redo | Other shots sent back |\n" + "|---" * 5 + "|")
    for name in FAULTS:
        named, redo, others, sound, *_ = np.concatenate([rows[name] for *_, rows in done]).T
        shares = f"{named.mean():.1%} | {redo.mean():.1%} | {others.sum()} of {sound.sum():,}"
        print(f"| {name} | {len(named)} | {shares} |")
    print("\n| Survey | Shots | Sent back as it is | Named: " + " | ".join(FAULTS) + " |")
    for folder, (accused, count, rows) in zip(folders, done, strict=True):
        named = (f"{sum(row[0] for row in rows[name])}/{len(rows[name])}" for name in FAULTS)
        print(f"| {folder.name} | {count} | {len(accused)} | {' | '.join(named)} |")


if __name__ == "__main__":
    main()
