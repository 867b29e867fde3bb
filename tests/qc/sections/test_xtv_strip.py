"""Stripping and its options, on triples and curves from closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from qc.sections.xtv import XtvOptions
from qc.sections.xtv._strip import Triple, strip
from qc.sections.xtv._triples import MidpointCurve, triples_of

seeded = settings(max_examples=40, derandomize=True, deadline=None)
SPEEDS, THICKNESSES = np.array([400.0, 1000, 2500]), np.array([3.0, 8])


def head_waves(offsets_m=(4, 20, 60)):
    down = [np.sqrt(SPEEDS[:k] ** -2 - SPEEDS[k] ** -2) for k in range(3)]
    return [
        Triple(x, x / SPEEDS[k] + 2 * THICKNESSES[:k] @ down[k], SPEEDS[k])
        for k, x in enumerate(offsets_m)
    ]


def diving(top_m_s, gradient, speeds):
    offsets_m = 2 / gradient * np.sqrt(speeds**2 - top_m_s**2)
    return list(map(Triple, offsets_m, 2 / gradient * np.arccosh(speeds / top_m_s), speeds))


def stripped(triples, **options):
    return strip(triples, XtvOptions(**options).rules())


def codes(triples, **options):
    return [layer.method for layer in stripped(triples, **options)]


@seeded
@given(st.floats(200, 2000), st.floats(5, 300), st.floats(1.01, 1.14))
def test_diving_waves_give_back_their_gradient(top_m_s, gradient, step):
    speeds = top_m_s * step ** np.arange(1, 15)
    layers = stripped(diving(top_m_s, gradient, speeds))
    depths_m = np.cumsum([layer.thickness_m for layer in layers])
    assert depths_m == pytest.approx((speeds - top_m_s) / gradient, rel=1e-4)
    assert layers[0].top_m_s == pytest.approx(top_m_s)
    assert {layer.method for layer in layers} == {1}


@pytest.mark.parametrize("preset", ["gradient", "layer"])
def test_head_waves_give_back_their_layers(preset):
    layers = stripped(head_waves(), preset=preset)
    assert [layer.method for layer in layers] == [1, 3, 3]
    assert [layer.thickness_m for layer in layers] == pytest.approx([0, 3, 8], abs=1e-6)
    assert [layer.top_m_s for layer in layers[1:]] == pytest.approx([400, 1000])


def test_a_reflection_under_a_faster_top_is_inverted_by_dix():
    path_m = np.hypot(12, 2 * 5)  # 5 m of 300 m/s
    triples = [Triple(1, 1 / 350, 350), Triple(12, path_m / 300, 300 * path_m / 12)]
    assert stripped(triples)[1][1:] == pytest.approx((2, 5, 300, 300))
    assert codes(triples, dix=False) == [1, 1]


def test_the_layer_preset_takes_small_steps_for_refractors():
    triples = diving(500, 40, 500 * 1.05 ** np.arange(1, 5))
    assert codes(triples) == [1, 1, 1, 1]
    assert codes(triples, preset="layer") == [1, 3, 3, 3]


@pytest.mark.parametrize(
    ("options", "by_intercept"),
    [
        ({"intercept": False}, [False, False]),
        ({"least_velocity_ratio": 2.4}, [True, True]),
        ({"least_velocity_ratio": 2.6}, [False, False]),
        ({"least_velocity_increase_m_s": 700}, [False, True]),
        ({"adjacent_intercepts": False}, [True, False]),
    ],
)
def test_options_decide_where_the_intercept_method_is_used(options, by_intercept):
    assert [code == 3 for code in codes(head_waves(), **options)[1:]] == by_intercept


@pytest.mark.parametrize(
    ("options", "velocity_m_s"),
    [
        ({"overlying_step_percent": 0}, 400),
        ({"overlying_step_percent": 50}, 700),
        ({"current_step_percent": 10}, 610),
        ({"overlying_step_percent": 50, "current_step_percent": 10}, 910),
        ({"current_step_percent": 90}, 1000),  # no faster than the last triple
    ],
)
def test_steps_set_the_velocity_under_an_intercept_layer(options, velocity_m_s):
    assert stripped(head_waves(), **options)[2].top_m_s == pytest.approx(velocity_m_s)


def test_a_step_starts_from_the_measured_or_the_inverted_top():
    triples = [*head_waves(), Triple(150, 0.07, 5000)]
    measured, inverted = (
        stripped(triples, overlying_step_percent=50, prefer_measured_top=choice)[3].top_m_s
        for choice in (True, False)
    )
    assert (measured, inverted) == pytest.approx(((1000 + 2500) / 2, (700 + 2500) / 2))


def speeds_of(offset_m, time_s, **options):
    curve = MidpointCurve(offset_m, time_s, np.full(len(time_s), 2e-4))
    triples, _ = triples_of(curve, XtvOptions(**options).rules(), (15, 15))
    return [triple.velocity_m_s for triple in triples]


def test_reflections_picked_as_first_breaks_can_be_suppressed():
    offset_m = np.arange(2.0, 50, 2)
    time_s = offset_m / 1000
    time_s[5:8] = np.hypot(offset_m[5:8], 24) / 1000
    assert speeds_of(offset_m, time_s, suppress_artefacts=True) == pytest.approx([1000], rel=0.01)
    assert min(speeds_of(offset_m, time_s)) < 800


def test_the_origin_need_not_count_as_a_pick():
    offset_m = np.arange(2.0, 50, 2)
    time_s = 0.004 + offset_m / 1000
    assert speeds_of(offset_m, time_s, through_origin=False) == pytest.approx([1000])
    assert speeds_of(offset_m, time_s) == pytest.approx([2 / 0.006, 1000], rel=0.01)


@seeded
@given(st.lists(st.tuples(st.floats(0.1, 50), st.floats(1e-4, 0.05), st.floats(50, 8000))))
def test_any_triples_give_layers_that_could_exist(steps):
    sums = np.cumsum(np.reshape(steps, (-1, 3)), axis=0)
    triples = [Triple(x, t, v) for (x, t, _), (_, _, v) in zip(sums, steps, strict=True)]
    for layer in stripped(triples, intercept=len(steps) % 2 == 0):
        assert 0 <= layer.thickness_m < np.inf
        assert 0 < layer.top_m_s <= layer.bottom_m_s <= layer.triple.velocity_m_s * (1 + 1e-9)


def test_the_preset_can_be_changed_after_a_round_trip():
    adapter = TypeAdapter(XtvOptions)
    again = adapter.validate_json(adapter.dump_json(XtvOptions()))
    assert replace(again, preset="layer").rules().least_velocity_ratio == 1.01


@pytest.mark.parametrize(
    "options",
    [
        {"preset": "smooth"},
        {"least_velocity_ratio": 0.9},
        {"least_velocity_increase_m_s": float("nan")},
        {"current_step_percent": -1},
        {"overlying_step_percent": 60, "current_step_percent": 60},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        XtvOptions(**options)
