"""A survey as a 2-D section sees it: a mesh under its electrodes, and its readings on that mesh."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Flags, Floats, Ints
from qc._layout import Frame, spacing
from qc.resistivity import burial_m, half_space_ohm, pair_distances_m, points_of, pseudo_depth_m
from qc.sections._section import UnsupportedError
from qc.sections.ert._forward import Forward, Potentials
from qc.sections.ert._mesh import Mesh

_MOST_ELECTRODES = 600
_MOST_POTENTIALS = 2e7  # nodes times electrodes: about 700 MB
_BELOW_THE_DEEPEST = 1.8  # times the deepest reading's median depth
_FAR = 0.5  # of the other electrodes' extent: a stake so far from them all is a surveyed remote
_NEAR_NULL = 3.0  # a reading under this many times its correction is shifted, and not scaled


class Line:
    """`buried` electrodes lie under the ground, or the water, that the others stand on."""

    def __init__(self, positions: Floats, abmn: Ints, buried: Collection[int] = ()) -> None:
        used = np.setdiff1d(abmn, 0)
        near = used[~_are_far(positions[used - 1])]
        self.stakes = stakes = positions[near - 1]
        self.frame = frame = _frame(stakes)
        along_m, self.spacing_m = frame.along(stakes), spacing(stakes)
        surface = _surface(along_m, stakes[:, 2], burial_m(stakes), np.isin(near, list(buried)))
        self.burial_m = np.maximum(np.interp(along_m, *surface.T) - stakes[:, 2], 0)
        self.burial_m[self.burial_m < 0.05 * self.spacing_m] = 0
        places = np.c_[along_m, self.burial_m]

        flat = np.full(positions.shape, np.nan)
        flat[near - 1] = np.c_[along_m, 0 * along_m, -self.burial_m]
        points = points_of(flat, abmn)
        self.longest_m = float(np.nanmax(pair_distances_m(points), initial=self.spacing_m))
        self.median_depth_m = pseudo_depth_m(points) + np.nan_to_num(-points[..., 2]).max(axis=1)
        # One reading near a null has a depth far beyond what the survey sees.
        self.deepest_m = float(np.quantile(self.median_depth_m, 0.995))
        bottom_m = max(_BELOW_THE_DEEPEST * self.deepest_m, 2 * self.spacing_m)
        if self.burial_m.any():
            bottom_m = self.deepest_m + self.burial_m.max() / 4 + self.spacing_m
        reach_m = max(self.longest_m, float(np.ptp(along_m)) / 4)
        self.mesh = mesh = Mesh.under(places, surface, self.spacing_m, bottom_m, reach_m)
        if len(near) > _MOST_ELECTRODES or np.prod(mesh.shape) * len(near) > _MOST_POTENTIALS:
            raise UnsupportedError(
                f"{len(near)} electrodes, so spaced, are too many for a section on site. "
                "Export the readings."
            )
        numbers = np.zeros(len(positions) + 1, int)
        numbers[near] = mesh.numbers_of(places)
        self.abmn = numbers[abmn]
        self.forward = Forward(mesh, self.spacing_m, reach_m)

        # The same mesh's answer for a half-space takes out most of its error near the electrodes.
        # The exact one is for their true places, and so allows for a crooked line as well.
        level = mesh.levelled()
        self._uniform = Forward(level, self.spacing_m, reach_m).potentials(np.ones(mesh.shape))
        tape_m = frame.along(positions)
        tape_m += np.interp(tape_m, mesh.x_m, level.x_m - mesh.x_m)
        true = np.c_[tape_m, frame.across(positions), -np.nan_to_num(-flat[:, 2])]
        self.half_space_ohm, meshed = _half_space_ohm(true, abmn), self._uniform.ohm(self.abmn)
        error = self.half_space_ohm - meshed
        doubt = (_NEAR_NULL * error) ** 2 + 1e-30
        self.gain = 1 + error * meshed / (meshed**2 + doubt)
        self._shift = error * doubt / (meshed**2 + doubt)

    def uniform(self, ohm_m: float) -> Potentials:
        if np.ptp(self.mesh.ground_m):
            return self.forward.potentials(np.full(self.mesh.shape, ohm_m))
        return self._uniform.scaled(ohm_m)

    def ohm(self, potentials: Potentials) -> Floats:
        """What each reading would be."""
        usual_ohm_m = 1 / np.median(potentials.conductivity[self.mesh.inner, : self.mesh.layers])
        return self.gain * potentials.ohm(self.abmn) + usual_ohm_m * self._shift


def is_a_line(stakes: Floats) -> bool:
    return Frame.of(stakes[~_are_far(stakes)]).is_line


def _are_far(stakes: Floats) -> Flags:
    if len(stakes) < 4:
        return np.zeros(len(stakes), bool)
    apart_m = cKDTree(stakes).query(stakes, k=2)[0][:, 1]
    loneliest = np.argsort(apart_m)[-2:]
    extent_m = np.linalg.norm(np.ptp(np.delete(stakes, loneliest, axis=0), axis=0))
    return apart_m > max(_FAR * float(extent_m), 10 * float(np.median(apart_m)))


def _frame(stakes: Floats) -> Frame:
    if not (frame := Frame.of(stakes)).is_line:
        raise UnsupportedError(
            "The electrodes cover an area, and a 2-D section needs a line. See the soundings and "
            "the depth slices, or export the readings for a 3-D program."
        )
    return frame


def _surface(along_m: Floats, z_m: Floats, in_hole_m: Floats, buried: Flags) -> Floats:
    """Rows of distance and elevation. Electrodes that are all said to be buried are below 0."""
    if buried.all():
        return np.array([[0.0, max(0.0, z_m.max())]])
    top_m, on_top = (z_m + in_hole_m)[~buried], along_m[~buried]
    x_m, first = np.unique(on_top.round(3), return_index=True)
    return np.c_[x_m, top_m[first]]


def _half_space_ohm(positions: Floats, abmn: Ints) -> Floats:
    """Of 1 ohm m, with its surface at z = 0."""
    points = points_of(positions, abmn)
    mirrored = points * np.array([[1, 1, -1]] * 2 + [[1, 1, 1]] * 2)
    direct, image = (half_space_ohm(pair_distances_m(each)) for each in (points, mirrored))
    return (direct + image) / 2
