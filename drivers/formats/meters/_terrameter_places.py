"""Where a Terrameter LS project's electrodes stand."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from drivers._errors import UnreadableError
from drivers.formats.meters._electrodes import is_remote, ohm_per_ohm_m
from qc import Flags, Floats


def in_metres(
    tasks: Floats, places: Floats, factor_m: Floats, tests: Floats
) -> tuple[Floats, Floats]:
    """The readings' electrodes and the tested ones, with NaN for a remote.

    Each row of the three tables starts with its task. Then `tasks` has the spacing and the origin,
    `places` the steps of A, B, M and N, and `tests` those of one electrode, each as x, y and z.
    """
    steps, tested_steps = places[:, 1:].reshape(-1, 4, 3), tests[:, 1:4]
    points, tested = np.full(steps.shape, np.nan), np.full(tested_steps.shape, np.nan)
    for task in np.setdiff1d(places[:, 0], tasks[:, 0])[:1]:
        raise UnreadableError(
            f"has readings of task {task:g}, but not the task's electrode spacing"
        )
    for task in tasks:
        mine, my_tests = places[:, 0] == task[0], tests[:, 0] == task[0]
        spacing_m = np.nan_to_num(task[1:4], nan=1)
        scale_m, remote = _scale_and_remotes(steps[mine], spacing_m, factor_m[mine])
        origin_m, far = np.nan_to_num(task[4:]), is_remote(steps[mine]) | remote
        points[mine] = np.where(far[..., None], np.nan, origin_m + scale_m * steps[mine])
        only_far = {*map(tuple, steps[mine][far])} - {*map(tuple, steps[mine][~far])}
        my_tests &= np.array([tuple(step) not in only_far for step in tested_steps], bool)
        my_tests &= ~is_remote(tested_steps)
        tested[my_tests] = origin_m + scale_m * tested_steps[my_tests]
    return points, tested


def _scale_and_remotes(steps: Floats, spacing_m: Floats, factor_m: Floats) -> tuple[Floats, Flags]:
    """Metres to a step, and which of A, B, M and N is a remote stored as an ordinary place.

    Places are steps of the task's spacing in every project that has been described. How a remote
    is stored has not been. So the meter's own geometric factors decide, where they can.
    """
    steps = np.where(is_remote(steps)[..., None], np.nan, steps)
    fixed = [role for role in (1, 3, 0, 2) if (steps[:, role] == steps[:1, role]).all()]
    for scale_m in (spacing_m, np.ones(3)):
        for roles in (roles for count in range(3) for roles in combinations(fixed, count)):
            remote = np.isin(np.arange(4), roles)
            found = factor_m * ohm_per_ohm_m(np.where(remote[:, None], np.nan, scale_m * steps))
            if 2 * (np.abs(found - 1) < 1e-3).sum() > np.isfinite(factor_m).sum():
                return scale_m, remote
    return spacing_m, np.zeros(4, bool)
