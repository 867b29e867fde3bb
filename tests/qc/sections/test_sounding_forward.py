import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.resistivity import points_of
from qc.sections.sounding import Arrays
from tests.qc.sections.soundings import apart_m, expanding, factor_m, image_ohm

SEEDS = st.integers(0, 10**6)
SHAPES = {
    "wenner": (0, 3, 1, 2),
    "schlumberger": (0, 41, 20, 21),
    "dipole-dipole": (1, 0, 9, 10),
    "pole-dipole": (0, np.nan, 4, 5),
    "pole-pole": (0, np.nan, 1, np.nan),
}


def apparent_ohm_m(points, ohm_m, thickness_m):
    return Arrays.at(points[None]).apparent_ohm_m(np.array([ohm_m]), np.array([thickness_m]))[0]


def image_series_error(name, seed):
    """Contrasts up to 1,000 either way, and spacings from a hundredth to 1,000 times the depth."""
    random = np.random.default_rng(seed)
    depth_m, contrast = 10 ** random.uniform(-1, 2), 10 ** random.uniform(-3, 3)
    points = np.outer(depth_m * np.geomspace(0.01, 1000, 8), SHAPES[name])[..., None] * [1, 0, 0]
    order, r_m = np.arange(1, 12000), apart_m(points)
    images = ((contrast - 1) / (contrast + 1)) ** order / np.hypot(
        r_m[..., None], 2 * depth_m * order
    )
    wanted = factor_m(points) / (2 * np.pi) * ((1 / r_m + 2 * images.sum(axis=-1)) @ [1, -1, -1, 1])
    return np.abs(apparent_ohm_m(points, [1, contrast], [depth_m]) / wanted - 1).max()


def pygimli_error(seed):
    ves = pytest.importorskip("pygimli.physics.ves")
    random = np.random.default_rng(seed)
    count = random.integers(2, 7)
    ohm_m, thickness_m = (
        10 ** random.uniform(0.5, 3.5, count),
        10 ** random.uniform(-0.3, 1.7, count - 1),
    )
    points = points_of(*expanding(random.choice(["wenner", "schlumberger"]), 20, 500.0))
    theirs = ves.VESModelling(ab2=points[:, 1, 0], mn2=points[:, 3, 0], nLayers=int(count))
    wanted = np.array(theirs.response(np.r_[thickness_m, ohm_m]))
    return np.abs(apparent_ohm_m(points, ohm_m, thickness_m) / wanted - 1).max()


@given(st.sampled_from(list(SHAPES)), SEEDS)
def test_two_layers_give_the_image_series(name, seed):
    assert image_series_error(name, seed) < 0.005


def test_up_to_six_layers_give_what_pygimli_does():
    assert max(map(pygimli_error, range(60))) < 0.005


@given(SEEDS)
def test_four_layers_give_their_images_for_electrodes_anywhere(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(-30, 30, (10, 4, 3)) * [1, 1, 0]
    ohm_m, steps = 10 ** random.uniform(1, 2.5, 4), random.integers(1, 6, 3)
    wanted = factor_m(points) * image_ohm(points, ohm_m, steps, 1.0)
    sound = wanted > 0.01 * ohm_m.min()  # an array that is nearly null can have either sign
    assert apparent_ohm_m(points, ohm_m, steps)[sound] == pytest.approx(wanted[sound], rel=0.005)


@given(SEEDS)
def test_the_slopes_are_those_of_finite_differences(seed):
    logs = np.random.default_rng(seed).uniform(0, 4, 7) + 1e-6 * np.eye(8, 7, -1)
    arrays = Arrays.at(np.tile(points_of(*expanding("schlumberger")), (8, 1, 1, 1)))
    values, slopes = arrays.respond(np.exp(logs[:, :4]), np.exp(logs[:, 4:]))
    assert slopes[0] == pytest.approx((values[1:] - values[0]).T / 1e-6, abs=1e-4)
