"""Vibrator records, from the sweep's closed form to the verdict."""

import json
from base64 import b64decode
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquire.settings import Settings
from acquire.web.views import gather_view
from qc.reflection import NoSweepError, Pilot, correlated
from qc.seismic import Gather, pick_first_breaks
from tests.qc.reflection.grounds import day_of, ricker, sweep, vibrated, vibrator_seg2
from tests.running import run
from tests.seismic import Ground, at, line

NOW_S = np.arange(3000) * 0.001


def settings(**seismic):
    return Settings.model_validate({"seismic": seismic})


@given(st.floats(0, 0.3), st.floats(8, 30), st.floats(120, 300), st.booleans(), st.floats(0, 0.2))
def test_a_sweep_collapses_to_a_pulse_that_starts_at_its_time(delay_s, low, high, up, start_s):
    band_hz = (low, high) if up else (high, low)
    samples = np.array([sweep(NOW_S - start_s - late_s, band_hz) for late_s in (0, delay_s)])
    gather = correlated(Gather(samples, 0.001), Pilot(1))
    pilot, trace = gather.samples
    after_s = gather.times_s - delay_s
    assert not pilot.any()
    assert np.abs(trace[after_s < 0]).max() < 0.05 * np.abs(trace).max()
    assert 0 < after_s[np.argmax(trace > 0.1 * np.abs(trace).max())] < 0.001 + 0.3 / high
    assert (trace[after_s < 6 / high] ** 2).sum() > 0.98 * (trace**2).sum()


@pytest.mark.parametrize(
    ("pilot", "cause"),
    [
        (0 * NOW_S, "is flat"),
        (np.nan * NOW_S, "is flat"),
        (ricker(NOW_S - 0.1, 60), "no sweep"),
        (np.sin(2 * np.pi * 50 * NOW_S), "no sweep"),
        (np.random.default_rng(0).normal(size=3000), "no sweep"),
    ],
)
def test_what_is_no_sweep_is_refused(pilot, cause):
    with pytest.raises(NoSweepError, match=cause):
        correlated(Gather(np.array([sweep(NOW_S), pilot]), 0.001), Pilot(2))


@pytest.mark.parametrize(("pilot", "listed"), [(25, False), (1, True)])
def test_check_picks_the_closed_form_times_and_finds_no_fault(tmp_path, pilot, listed):
    shots_m, records = [0, 16, 30, 46], tmp_path / "in"
    records.mkdir()
    for number, x in enumerate(shots_m, 1):
        (records / f"{number}.dat").write_bytes(vibrator_seg2(x, pilot))
    (tmp_path / "day.toml").write_text(f"[seismic]\npilot_channel = {pilot}\n")
    rows = [f"receiver,{k + 1},{2 * k},0,0\n" for k in range(24)]
    rows += [f"shot,{k}.dat,{x},0,0\n" for k, x in enumerate(shots_m, 1)]
    (tmp_path / "geometry.csv").write_text("kind,name,x,y,z\n" + "".join(rows))
    geometry = ["--geometry", tmp_path / "geometry.csv"] * listed
    done = run("check", records, "--survey", tmp_path / "day.toml", *geometry, "--json")
    state = json.loads(done.stdout)
    assert state["findings"] == []
    assert {pick["time_s"] for pick in state["picks"] if pick["channel"] == pilot} == {None}
    picked_s = [pick["time_s"] for pick in state["picks"] if pick["channel"] != pilot]
    true_s = np.concatenate([Ground().times_s(at(x), line()) for x in shots_m])
    assert picked_s == pytest.approx(true_s, abs=0.0005)


def test_stored_picks_follow_the_setting_and_the_page_and_the_stack_see_pulses(tmp_path):
    files = {"1.dat": vibrator_seg2(0), "2.dat": vibrator_seg2(0, noise=0.02)}
    with day_of(tmp_path, files) as day:
        day.configure(settings(pilot_channel=25, listen_ms=20))
        assert np.isnan(day.state().records[0].time_s[23])
        day.configure(settings(pilot_channel=25))
        state = day.state()
        (point,) = state.seismic.points
        assert len(point.blows) == 2
        assert point.shot.time_s[:24] == pytest.approx(Ground().times_s(at(0), line()), abs=5e-4)
        view = gather_view(state, state.records[0].id)
        far = np.frombuffer(b64decode(view["samples"]), np.int8).reshape(25, -1)[23]
        seen_s = view["start_s"] + view["interval_s"] * np.argmax(np.abs(far) > 20)
        assert seen_s == pytest.approx(point.shot.time_s[23], abs=0.002)


def test_a_missing_pilot_is_named_with_its_file(tmp_path):
    files = {"1.dat": vibrator_seg2(0, spoil=lambda samples: samples[24].fill(0))}
    with day_of(tmp_path, files) as day:
        for channel, cause in ((25, "is flat"), (26, "is not among its 25 channels")):
            day.configure(settings(pilot_channel=channel))
            said = f"1.dat cannot be correlated: channel {channel}, the pilot, {cause}."
            assert [finding.message for finding in day.state().findings] == [said]


@pytest.mark.parametrize("band_hz", [(10, 100), (15, 120)])
def test_a_slow_wavelet_is_not_taken_for_the_triggers_crosstalk(band_hz):
    for x in (0, 16, 30, 46):
        gather = correlated(vibrated(x, band_hz), Pilot(25))
        geophones = replace(gather, samples=gather.samples[:24])
        time_s = pick_first_breaks(geophones, line(), at(x)).time_s
        assert time_s == pytest.approx(Ground().times_s(at(x), line()), abs=0.002)
