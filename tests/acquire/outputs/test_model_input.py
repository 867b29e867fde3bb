"""Model files, sessions and output folders, sound and otherwise."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquire._errors import UsageError
from acquire.cli._model import model
from acquire.outputs.modelling import read_model, records_in
from acquire.outputs.modelling._ground import Base, Layers
from acquire.outputs.modelling._hammer import struck
from acquire.outputs.modelling._session import ground_of
from drivers.formats.records import as_seg2
from qc.sections import Grid, Section
from qc.sections._section import Profile
from qc.seismic import Gather
from qc.seismic.picking import pick_first_breaks
from tests.running import run

SMALL = """
[layers.soil]
velocity_m_s = 500
base_m = 2
[layers.clay]
velocity_m_s = 900
base_m = [[0, 3], [10, 4]]
[layers.rock]
velocity_m_s = 1500
[geophones]
count = 6
spacing_m = 2
[shots]
x_m = [0, 10]
frequency_hz = 60
[recording]
length_ms = 60
snapshots_ms = []
[grid]
"""


def modelled(tmp_path, text=SMALL, *, overwrite=False):
    (tmp_path / "a.toml").write_text(text)
    model(tmp_path / "a.toml", None, tmp_path / "out", None, None, overwrite)
    return {path.name: path.read_bytes() for path in (tmp_path / "out").glob("*.dat")}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[10, 4]", "[10, 1.5]", "crosses the base of soil. At x = 10 m it is 1.5 m down"),
        ("[10, 4]", "[-1, 4]", "x should rise"),
        ("[[0, 3], [10, 4]]", "[3, 4]", "one depth, or points"),
        ("= 900", "= -900", "layers.clay.velocity_m_s: no ground has -900 m/s"),
        ("= 1500", "= 1.500", "no ground has 1.5 m/s"),
        ("= 900", "= nan", "finite"),
        ("= 1500", "= 1500\nbase_m = 9", "the last layer has no base"),
        ("base_m = 2", "", "every layer but the last needs it"),
        ("base_m = 2", "base_m = 2,5", "decimal point"),
        ("base_m = 2", "depth = 2", "layers.soil.depth: there is no such setting"),
        ("count = 6", "", "count and spacing_m"),
        ("[grid]", "[grid]\nx_m = [0, 9]", "geophone at 10 m is outside the model"),
        ("[grid]", "[grid]\ndepth_m = 3", "below the deepest base, 4 m"),
        ("[grid]", "[grid]\ndx_m = 1e-4\ndz_m = 1e-4\ndepth_m = 1e3", "GB of memory"),
        ("[grid]", "[grid]\ndx_m = 50", "only 2 x"),
        pytest.param(
            "[0, 10]\nfrequency_hz = 60", f"{[-20] * 2000}\nfrequency_hz = 1500", "hours", id="days"
        ),
        ("length_ms = 60", "interval_ms = 4", "at most 3.33 ms apart"),
        ("ms = []", "ms = [61]", "after the record ends"),
    ],
)
def test_an_impossible_model_is_refused_before_any_work(tmp_path, monkeypatch, old, new, cause):
    monkeypatch.setattr("acquire.cli._model.shoot_all", lambda *_: pytest.fail("it was shot"))
    with pytest.raises(UsageError, match=r"a\.toml") as refused:
        modelled(tmp_path, SMALL.replace(old, new))
    assert cause in str(refused.value)
    assert not (tmp_path / "out").exists()


def test_a_coarse_grid_and_a_short_record_are_warned_of(tmp_path, capsys):
    modelled(tmp_path, SMALL.replace("length_ms = 60", "length_ms = 10") + "dx_m = 1")
    said = capsys.readouterr().err
    assert "will disperse" in said
    assert "may end before the first arrival" in said


def test_a_model_is_replaced_only_when_asked_and_field_records_never(tmp_path):
    first = modelled(tmp_path)
    with pytest.raises(UsageError, match="--overwrite"):
        modelled(tmp_path)
    assert modelled(tmp_path, overwrite=True) == first
    assert [*modelled(tmp_path, SMALL.replace("[0, 10]", "4"), overwrite=True)] == ["1.dat"]
    field = as_seg2(Gather(np.ones((1, 99)), 0.001), np.zeros(3), np.ones((1, 3)), instrument="X")
    (tmp_path / "out" / "1.dat").write_bytes(field)
    with pytest.raises(UsageError, match=r"1\.dat, which is not a modelled record"):
        modelled(tmp_path, overwrite=True)
    assert (tmp_path / "out" / "1.dat").read_bytes() == field


def test_numbered_layers_in_capitals_on_windows_read_the_same():
    text = SMALL.upper().replace("\n", "\r\n")
    for name in "SOIL", "CLAY", "ROCK":
        text = text.replace(f"[LAYERS.{name}]", "[[LAYERS]]")
    ground = read_model(text.encode("utf-16"), "").ground
    assert ground.velocities_m_s.tolist() == [500, 900, 1500]
    assert ground.bases[1](np.array([-5, 5, 15])).tolist() == [3, 3.5, 4]


def test_a_sloping_session_is_shot_level_with_its_own_spread(tmp_path, capsys):
    x_m, shots = 100 + 3.0 * np.arange(12), (0, 5, 11)
    intercept_s = 2 * 3.0 * np.sqrt(500.0**-2 - 1500.0**-2)  # 3 m of soil on rock
    offset_m = np.abs(x_m - x_m[shots, None])
    time_s = np.minimum(offset_m / 500, intercept_s + offset_m / 1500)
    rows = [
        f"{shot + 1} {geophone + 1} {time_s[row, geophone]}"
        for row, shot in enumerate(shots)
        for geophone in range(12)
        if geophone != shot
    ]
    places = [f"{x} {0.02 * x}" for x in x_m]
    (tmp_path / "a.sgt").write_text("\n".join(["12", "#x y", *places, "33", "#s g t", *rows]))
    run("check", tmp_path / "a.sgt", "--session", tmp_path / "day")
    model(tmp_path / "day", None, tmp_path / "out", None, None, False)
    assert "0.7 m of relief is flattened" in capsys.readouterr().err
    for record, shot, true_s in zip(records_in(tmp_path / "out"), shots, time_s, strict=True):
        assert record.source.tolist() == [x_m[shot], 0, 0]
        assert record.receivers[:, 0].tolist() == np.delete(x_m, shot).tolist()
        picks = pick_first_breaks(record.gather, record.receivers, record.source)
        assert picks.time_s == pytest.approx(np.delete(true_s, shot), abs=0.2 / 120)  # periods
    with pytest.raises(UsageError, match="gives no velocities"):
        model(tmp_path / "day", None, tmp_path / "other", "sounding", None, False)
    with pytest.raises(UsageError, match="is in a session"):
        model(tmp_path / "day", None, tmp_path / "day" / "out", None, None, False)


def test_blanks_in_a_tomogram_take_the_ground_above_and_beside_them():
    values = np.array([[np.nan, 400, 600], [np.nan, 1000, np.nan], [np.nan] * 3])
    grid = Grid(np.array([0.0, 1, 2]), np.array([0.5, 1.5, 2.5]), values, "Velocity (m/s)")
    ground = ground_of(Section(Profile(grid.x, np.zeros((3, 3))), (grid,)))
    velocity_m_s = ground.on(np.array([0.0, 2]), np.array([0.0, 1, 9]))[0]
    assert velocity_m_s.tolist() == [[400, 600], [700, 600], [1000, 600]]


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.floats(0.5, 4), st.floats(0, 4), st.floats(0.05, 0.9))
def test_layers_keep_their_thickness_on_any_grid(soil_m, clay_m, step_m):
    bases = tuple(Base(np.zeros(1), np.array([base_m])) for base_m in (soil_m, soil_m + clay_m))
    depth_m = np.arange(0, 10, step_m)
    velocity_m_s = Layers(np.array([300.0, 900, 2000]), bases).on(np.zeros(1), depth_m)[0]
    thickness_m = [step_m / 2 + soil_m, clay_m, depth_m[-1] + step_m / 2 - soil_m - clay_m]
    expected = np.dot(thickness_m, np.array([300.0, 900, 2000]) ** -2)
    assert step_m * np.sum(velocity_m_s**-2) == pytest.approx(expected)


@pytest.mark.parametrize(("frequency_hz", "interval_s"), [(150, 0.000125), (30, 0.001), (60, 2e-5)])
def test_a_ricker_wavelet_becomes_a_blow_that_starts_on_time(frequency_hz, interval_s):
    periods = frequency_hz * np.arange(0, 14 / frequency_hz, interval_s) - 4
    phase = (np.pi * (periods - 1)) ** 2
    ricker = (1 - 2 * phase) * np.exp(-phase)
    blow = struck(ricker[None], interval_s, frequency_hz, 0)[0]
    assert np.abs(blow[periods < -0.1]).max() < 0.01
    assert np.abs(blow[periods < 0.2]).max() > 0.3
    assert np.sum(blow**2) == pytest.approx(np.sum(ricker**2), rel=1e-3)
