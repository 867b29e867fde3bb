"""The names of docs/python.md, as a user's script calls them."""

import io
import json
import pkgutil
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquire import UsageError, check
from drivers.formats import Seg2File, Seg2Trace, encode_seg2, from_stream, read_seg2, to_stream
from qc.seismic import Gather, TravelTimeField
from tests.running import run

DOCS = Path(__file__).parents[1] / "docs"


def along_x(x_m):
    return np.outer(x_m, [1.0, 0, 0])


def two_layers_s(offset_m):
    return np.minimum(offset_m / 500, 0.0155 + offset_m / 2000)


def picks():
    source_m, receiver_m = (x.ravel() for x in np.mgrid[0.0:49:6, 0:49:2])
    return along_x(source_m), along_x(receiver_m), two_layers_s(np.abs(receiver_m - source_m))


def test_every_name_in_the_manual_can_be_imported():
    names = re.findall(r"`((?:acquire|drivers|qc)\.[\w.]+)", (DOCS / "python.md").read_text())
    assert len(names) > 10
    assert all(pkgutil.resolve_name(name) for name in names)


def test_check_gives_what_the_command_prints(tmp_path):
    (tmp_path / "line.csv").write_text("a,b,m,n,r\n1,4,2,3,7.96\n2,3,1,4,5.1\n")
    (tmp_path / "broken.dat").write_bytes(b"")
    printed = json.loads(run("check", tmp_path, "--json").stdout)
    for paths in (str(tmp_path), [tmp_path]):
        result = check(paths)
        assert [row["resistance_ohm"] for row in result.readings] == [7.96, 5.1]
        for name in ("picks", "readings", "findings", "repeat"):
            assert json.loads(json.dumps(getattr(result, name))) == printed[name]
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(("name", "words"), [("gone", "no file or folder"), ("", "Nothing could")])
def test_check_refuses_what_it_cannot_use(tmp_path, name, words):
    with pytest.raises(UsageError, match=words):
        check([tmp_path / name])


def test_importing_the_command_loads_no_science():
    program = "import sys, acquire.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize("command", ["check", "serve", "simulate", "invert"])
def test_help_shows_no_python_types(command):
    text = run(command, "--help").stdout
    assert "Options:" in text
    assert not re.search(r"<bool>|list\[", text)


def test_the_field_sees_through_gaps_wild_picks_and_a_bad_trigger():
    sources, receivers, time_s = picks()
    time_s[::17], time_s[5::41] = np.nan, 0.2
    time_s[sources[:, 0] == 24] += 0.01
    field = TravelTimeField.fit(sources.tolist(), receivers.tolist(), time_s.tolist())
    x_m = np.arange(1.0, 48, 2)
    predicted_s, sigma_s = field.predict([24, 0, 0], along_x(x_m))
    assert predicted_s == pytest.approx(two_layers_s(np.abs(x_m - 24)), abs=0.001)
    assert (np.abs(predicted_s - two_layers_s(np.abs(x_m - 24))) < 3 * sigma_s).all()
    assert np.median(sigma_s) < 0.001


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda s, r, t: (s, r, t[1:]), "one time"),
        (lambda s, r, t: (s[1:], r, t), "as many sources"),
        (lambda s, r, t: (s[:, 0], r[:, 0], t), "rows of x, y and z"),
        (lambda s, r, t: (s, r, t * np.nan), "at least four picks"),
    ],
)
def test_the_field_says_what_is_wrong_with_its_input(spoil, words):
    with pytest.raises(ValueError, match=words):
        TravelTimeField.fit(*spoil(*picks()))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(1, 5), st.sampled_from([1.25e-4, 2e-3]), st.integers(-500, 500))
def test_a_gather_comes_back_from_a_stream(channels, interval_s, start_ms):
    pytest.importorskip("obspy")
    samples = np.random.default_rng(channels).normal(size=(channels, 40))
    back = from_stream(to_stream(Gather(samples, interval_s, start_ms / 1000), "2021-03-04"))
    assert np.array_equal(back.samples, samples)
    assert (back.interval_s, back.start_s) == pytest.approx((interval_s, start_ms / 1000))


@pytest.mark.filterwarnings("ignore")
def test_a_stream_that_obspy_read_keeps_its_pre_trigger():
    obspy = pytest.importorskip("obspy")
    strings = {"SAMPLE_INTERVAL": "0.001", "DELAY": "-0.02"}
    data = encode_seg2(Seg2File([Seg2Trace(np.arange(50.0) * k, strings) for k in (1, 2)], {}))
    gather = from_stream(obspy.read(io.BytesIO(data), format="SEG2"))
    assert gather.start_s == -0.02
    assert np.array_equal(gather.samples, read_seg2(data).gather.samples)


def test_a_stream_with_no_trigger_asks_for_one():
    obspy = pytest.importorskip("obspy")
    stream = obspy.Stream([obspy.Trace(np.ones(50), {"delta": 0.001, "starttime": 10})])
    with pytest.raises(ValueError, match="Give `trigger`"):
        from_stream(stream)
    assert from_stream(stream, trigger=10.01).start_s == pytest.approx(-0.01)


def example(name, folder, monkeypatch):
    monkeypatch.setattr(sys, "argv", [name, str(folder / "figure.png")])
    monkeypatch.setenv("MPLBACKEND", "agg")
    made = runpy.run_path(DOCS / "examples" / name)
    made["plt"].close("all")
    assert (folder / "figure.png").read_bytes().startswith(b"\x89PNG")
    return made


def test_the_travel_time_example_draws_the_ground_that_it_simulated(tmp_path, monkeypatch):
    made = example("travel_time_field.py", tmp_path, monkeypatch)
    misfit_s = (made["time_s"] - made["first_break_s"](*made["ends_m"]))[made["inside"]]
    assert np.sqrt(np.mean(misfit_s**2)) < 0.0003  # less than one pick's noise


def test_the_resistance_example_draws_the_ground_that_it_simulated(tmp_path, monkeypatch):
    made = example("resistance_field.py", tmp_path, monkeypatch)
    assert made["fitted_ohm"] == pytest.approx(made["pole_pole_ohm"](made["r_m"]), rel=0.03)
