"""`spreadwatch model` on its example, and what can be done with the records."""

import json
import tomllib

import numpy as np
import obspy
import pytest
from matplotlib.image import imread

from acquire._errors import UsageError
from acquire.cli._simulate import Choices, _seismograph
from acquire.outputs.modelling import example, records_in
from acquire.training._marking import checks_answers
from acquire.training._questions import questions
from acquire.training._seek import Seeker
from acquire.training.lessons import lesson
from qc.seismic.picking import pick_first_breaks
from simulators.seismic import Mishaps, Playback
from tests.benchmarks import paper
from tests.running import checked, run


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model") / "records"
    done = run("model", "--example", "three-layer", "--output", folder)
    assert (done.returncode, done.stderr) == (0, "")
    return folder


@pytest.fixture(scope="module")
def day(folder):
    return checked(folder, "--session", folder.with_name("day"))


def picks_s(day):
    return np.array([pick["time_s"] for pick in day["picks"]], float).reshape(5, 24)


def test_the_check_is_quiet_and_picks_every_trace(day):
    assert day["findings"] == []
    assert np.isfinite(picks_s(day)).all()


@pytest.mark.parametrize("times_s", [paper.time_term_times_s, paper.fermat_times_s])
def test_picks_agree_with_ray_times_as_well_as_the_papers_did(day, times_s):
    fit = paper.Fit.of(picks_s(day), times_s())
    assert fit.r2 >= 0.957
    assert fit.slope == pytest.approx(1, abs=0.03)
    assert fit.rms_s < 0.001


@pytest.mark.usefixtures("day")
def test_the_time_term_section_gives_the_model_back(folder):
    done = run("invert", folder.with_name("day"), "--method", "time-term", "--json")
    section = json.loads(done.stdout)
    assert section["velocities_m_s"] == pytest.approx([300, 1250, 2500], rel=0.1)
    for found, base, most_m in zip(
        section["interfaces"], paper.MODEL.ground.bases, (0.2, 1.0), strict=True
    ):
        error_m = np.array(found["depth_m"], float) - base(np.array(found["x"]))
        assert np.isfinite(error_m).mean() > 0.8
        assert np.sqrt(np.nanmean(error_m**2)) < most_m


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_obspy_reads_the_records_and_their_positions(folder):
    for number, source_m in enumerate((1, 12, 23, 34, 45), 1):
        stream = obspy.read(folder / f"{number}.dat")
        assert {(one.stats.npts, one.stats.delta) for one in stream} == {(960, 0.000125)}
        headers = [one.stats.seg2 for one in stream]
        assert {float(one.SOURCE_LOCATION.split()[0]) for one in headers} == {source_m}
        assert [float(one.RECEIVER_LOCATION.split()[0]) for one in headers] == [*range(0, 48, 2)]


def test_snapshots_show_a_spreading_wave_beside_a_copy_of_the_model(folder):
    assert (folder / "~model" / "model.toml").read_bytes() == example("three-layer")
    images = [imread(path)[..., :3] for path in sorted(folder.glob("*/wavefield-*.png"))]
    coloured = [int((np.ptp(image, axis=2) > 0.1).sum()) for image in images]
    assert len(coloured) == 6
    assert coloured[:5] == sorted(set(coloured[:5]))


def test_a_lesson_on_the_records_has_the_answers_that_the_checks_reach(folder):
    recording = lesson(str(folder))
    seeker, asked = Seeker(recording), questions(recording)
    causes = [recording.truths[question.seq].cause for question in asked]
    assert causes == ["sound", "sound", "channel", "sound", "sound", "trigger", "sound"]
    for question, cause in list(zip(asked, causes, strict=True))[1:]:
        assert checks_answers(question, seeker.state_after(question.position))[:1] == [cause]


def test_mishaps_go_on_top_of_a_record(folder):
    line = Playback(records_in(folder), channels=8)
    assert line.receivers[:, 0].tolist() == [*range(0, 48, 6)]
    early = line.blow(1, Mishaps(trigger_early_s=0.012, dead=(3,)))
    late_s = pick_first_breaks(early, line.receivers, np.array([1.0, 0, 0])).time_s
    expected_s = paper.fermat_times_s()[0, ::3] + 0.012
    expected_s[2] = np.nan
    assert late_s == pytest.approx(expected_s, abs=0.0015, nan_ok=True)
    astray = line.blow(12, Mishaps(astray_m=11)).samples
    assert astray == pytest.approx(line.blow(23).samples, abs=0.003)
    with pytest.raises(ValueError, match="shot at 5 m, only at 1, 12, 23, 34, 45 m"):
        line.blow(5)


def test_the_simulated_seismograph_takes_its_spread_from_the_records(folder, tmp_path):
    with _seismograph([], Choices(16, 2.0, 0, True, 1883, folder)) as bench:
        survey = tomllib.loads("\n".join(bench.settings))
    assert survey["geophones"] == {"spacing_m": 6, "first_m": 0}
    with pytest.raises(UsageError, match="holds no records"):
        records_in(tmp_path)
