"""Scores on each survey with settings chosen on the others: `python -m tests.benchmarks.left_out`.

Settings are listed with the one that does least first, and a tie goes to it.
"""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np

from qc.seismic import Limits, _expecting
from qc.seismic._memo import Memo
from qc.seismic._repicking import repick
from qc.seismic.checks import _timing
from qc.seismic.picking import _picker
from qc.seismic.picking._onset import OnsetRule
from tests.benchmarks import planted_faults as faults
from tests.benchmarks.field_surveys import reference_picks, shots_of, survey_folders

ONSETS = [OnsetRule(*rule) for rule in ((0.04, 0), (0.02, 0), (0.02, 3), (0.03, 3), (0.02, 6))]
WEIGHINGS = [
    replace(_picker.WEIGHING, rules_share=share, onset=onset)
    for share, onset in product((0.3, 0.6, 0.9), ONSETS)
]
GUIDANCES = [
    replace(_expecting.GUIDANCE, other_sign=sign, most=most)
    for sign, most in product((0, 3), (0, 3))
]
RULES = [
    replace(_timing.RULE, shows=shows, alone=alone, relearnings=relearnings)
    for shows, alone, relearnings in product((3.0, 2.5, 2.0), (5.0, 3.5), (0, 2))
]
FALSE_ALARM_COST = 5  # in faults found


def pick_scores(folder):
    """Within the tolerance: for each setting; then by the rules, and both pickers, shot by shot."""
    shots = shots_of(folder)
    theirs_s = np.concatenate(reference_picks(folder, shots))
    within_s = 0.004 if np.median([shot.period_s for shot in shots]) > 0.025 else 0.002

    def share(times_s):
        return np.mean(
            (np.abs(np.concatenate(times_s) - theirs_s) <= within_s)[~np.isnan(theirs_s)]
        )

    gathers, scores = [shot.traces.load() for shot in shots], []
    for weighing in WEIGHINGS:
        with patch.object(_picker, "WEIGHING", weighing):
            again = [
                faults.picked_again(s, g, s.source) for s, g in zip(shots, gathers, strict=True)
            ]
        for guidance in GUIDANCES:
            with patch.object(_expecting, "GUIDANCE", guidance):
                revised = repick(again, Limits(), Memo()).shots.values()
            scores.append(share([shot.time_s for shot in revised]))
    offers = [(shot.traces.picks.candidates, len(shot.time_s)) for shot in shots]
    rules = share([c.along(np.full(len(c.rows), -1), count)[0] for c, count in offers])
    return scores, rules, share([shot.time_s for shot in shots]), within_s


def trigger_counts(folder):
    """For each rule: faults named, sound shots accused or watched with them, and faults planted."""
    shots, sound, _ = faults.as_recorded(folder)
    spoiled = [*faults.planted(shots, sound, f"Trigger, {faults.STEP}", np.random.default_rng(1))]
    counts = []
    for rule in RULES:
        with patch.object(_timing, "RULE", rule):
            named, _, others, _ = np.sum([*faults.judged(shots, "trigger-error", spoiled)], axis=0)
            as_it_is = faults.Survey().assess(shots, Limits())
        false = sum(not faults.is_sound(shot, as_it_is) for shot in sound)
        counts.append((named, others + false, len(spoiled)))
    return counts


def main():
    folders = survey_folders()
    picked = [folder for folder in folders if (folder / "reference_picks.csv").exists()]
    with ProcessPoolExecutor() as pool:
        picks, counts = (
            [*pool.map(pick_scores, picked)],
            np.array([*pool.map(trigger_counts, folders)]),
        )
    table = np.array([scores for scores, *_ in picks])
    shipped = [*product(WEIGHINGS, GUIDANCES)].index((_picker.WEIGHING, _expecting.GUIDANCE))
    print(
        "| Survey | Within | Rules | Both pickers | With the survey | Left out |\n"
        + "|---" * 6
        + "|"
    )
    for k, (folder, (_, rules, alone, within_s)) in enumerate(zip(picked, picks, strict=True)):
        best = np.argmax(np.delete(table, k, axis=0).mean(axis=0).round(3))
        shares = map(faults.percent, (rules, alone, table[k, shipped], table[k, best]))
        print(f"| {folder.name} | {1e3 * within_s:g} ms | {' | '.join(shares)} |")
    merit = counts[..., 0] - FALSE_ALARM_COST * counts[..., 1]
    named, false, count = sum(
        counts[k, np.argmax(np.delete(merit, k, axis=0).sum(axis=0))] for k in range(len(folders))
    )
    print(f"\nTrigger, {faults.STEP}, left out: {named} of {count} named, {false} false alarms.")


if __name__ == "__main__":
    main()
