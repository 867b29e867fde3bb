import numpy as np
import pytest

from qc.seismic import Shot, Traces, pick_first_breaks
from simulators.seismic import LayeredGround, Line, Mishaps, Recorder
from simulators.seismic._layers import IrregularGround
from tests.seismic import assess, at, found, line


def test_first_arrivals_follow_the_intercept_time_formula():
    offset_m = np.arange(1.0, 80)
    second_s = 2 * 2 * np.sqrt(1 / 400**2 - 1 / 1200**2) + offset_m / 1200
    third_s = offset_m / 3000 + 2 * 2 * np.sqrt(1 / 400**2 - 1 / 3000**2)
    third_s += 2 * 6 * np.sqrt(1 / 1200**2 - 1 / 3000**2)
    first_s = LayeredGround((400, 1200, 3000), (2, 6)).wave_times_s(offset_m).min(axis=0)
    assert first_s == pytest.approx(np.min([offset_m / 400, second_s, third_s], axis=0))


def test_an_early_trigger_makes_the_wave_start_later():
    recorder, random = Recorder(noise=1e-12, air_wave=0), np.random.default_rng(0)
    gather = recorder.record(np.array([0.02]), np.array([10.0]), random, Mishaps(0.007))
    start_s = gather.times_s[np.argmax(np.abs(gather.samples[0]) > 1e-6)]
    assert start_s == pytest.approx(0.027, abs=0.0003)


@pytest.mark.parametrize("source_m", [0.0, 60.0])
def test_a_dipping_refractor_follows_its_closed_form_both_ways(source_m):
    dip, critical, receivers = np.radians(8), np.arcsin(500 / 2000), line(31)
    ground = IrregularGround((500, 2000), (lambda x: 3 + x * np.tan(dip),))
    direct_s, head_s = ground.wave_times_s(at(source_m), receivers)
    along_m = receivers[:, 0] - source_m
    square_m = (3 + source_m * np.tan(dip)) * np.cos(dip)  # the depth, square to the refractor
    slope = np.sin(critical + np.sign(along_m) * dip)
    expected_s = (np.abs(along_m) * slope + 2 * square_m * np.cos(critical)) / 500
    far = np.abs(along_m) > 7
    assert direct_s == pytest.approx(np.abs(along_m) / 500)
    assert head_s[far] == pytest.approx(expected_s[far], abs=2e-5)
    assert head_s[along_m == 0] == np.inf


def test_level_layers_give_every_wave_of_the_flat_formula():
    ground = IrregularGround(depths_m=(lambda x: 2, lambda x: 8))
    flat_s = LayeredGround().wave_times_s(line(48)[:, 0])
    assert ground.wave_times_s(at(0), line(48)) == pytest.approx(flat_s, abs=3e-5)


def test_a_wave_goes_round_a_valley_and_through_a_hill():
    ground = IrregularGround((500,), ())
    for height_m, path_m in ((-15, 50), (15, 40)):
        receivers = np.array([[20.0, 0, height_m], [40, 0, 0]])
        assert ground.wave_times_s(at(0), receivers)[0] == pytest.approx([25 / 500, path_m / 500])


def test_irregular_layers_agree_with_pygimli():
    pg = pytest.importorskip("pygimli")
    from pygimli.physics import traveltime

    ground, x_m, receivers = IrregularGround(), np.arange(-4.0, 65), line(16, 4.0)
    soil_m, rock_m = (depth(x_m) for depth in ground.depths_m)
    mesh = pg.createGrid(x_m, np.arange(-5.0, 1))  # rows of cells, bent to follow the layers
    levels_m = np.array([0 * x_m, soil_m, (2 * soil_m + rock_m) / 3, (soil_m + 2 * rock_m) / 3])
    levels_m = np.vstack([levels_m, rock_m, 0 * x_m + 13])
    slowness = [1 / (450, 1300, 1300, 1300, 2600)[int(-cell.center()[1])] for cell in mesh.cells()]
    for node in mesh.nodes():
        node.setPos([node.x(), -levels_m[round(-node.y()), round(node.x() - x_m[0])]])
    mesh.geometryChanged()
    scheme = traveltime.createRAData(receivers[:, 0], shotDistance=100)
    theirs = traveltime.simulate(mesh=mesh, scheme=scheme, slowness=slowness, secNodes=7)
    ours_s = ground.wave_times_s(at(0), receivers[1:]).min(axis=0)
    flat_s = LayeredGround().wave_times_s(receivers[1:, 0]).min(axis=0)
    assert ours_s == pytest.approx(np.array(theirs["t"]), abs=1e-4)
    assert np.abs(ours_s - flat_s).max() > 1e-3


def shot(spread, number, x_m, words=""):
    gather, source = spread.blow(x_m, Mishaps.parse(words.split())), spread.point(x_m)
    picks = pick_first_breaks(gather, spread.receivers, source)
    traces = Traces(picks, lambda: gather, gather.end_s, 1, gather.start_s)
    columns = source, spread.receivers, picks.time_s, picks.sigma_s
    return Shot(f"{number}.dat", str(number), *columns, traces)


@pytest.fixture(scope="module")
def sound_shots():
    spread = Line(line(24))
    return [shot(spread, number, x_m) for number, x_m in enumerate((0, 46, 24, 34), 1)]


@pytest.mark.parametrize(
    ("words", "kind", "channel", "value"),
    [
        ("", None, None, None),
        ("trigger=12", "trigger-error", None, 0.012),
        ("trigger=-4", "trigger-error", None, -0.004),
        ("astray=4", "wrong-position", None, 4),
        ("dead=13", "dead-channel", 13, None),
        ("noisy=18", "noisy-channel", 18, None),
        ("hum=18", "noisy-channel", 18, None),
        ("reversed=15", "reversed-polarity", 15, None),
        ("clipping", "clipping", None, None),
        ("weak", "low-snr", None, None),
        ("no-blow", "low-snr", None, None),
        ("cable-reversed", "cable-reversed", None, None),
        ("cables-swapped", "cable-reversed", None, None),
        ("short=25", "short-record", None, None),
    ],
)
def test_the_checks_name_each_mishap_and_nothing_else(sound_shots, words, kind, channel, value):
    """A geophone or a cable stays wrong, and one record alone is not held against it."""
    spread, places_m = Line(line(24), seed=1), (10, 4, 14) if channel or "cable" in words else (10,)
    spoiled = [shot(spread, number, x_m, words) for number, x_m in enumerate(places_m, 5)]
    findings = found(assess([*sound_shots, *spoiled]))
    assert {(f.kind, f.channel) for f in findings} == ({(kind, channel)} if kind else set())
    assert value is None or findings[0].value == pytest.approx(value, rel=0.15)


def test_a_slightly_early_trigger_with_one_other_shot_is_only_a_disagreement(sound_shots):
    spoiled = shot(Line(line(24), seed=1), 2, 46, "trigger=4")
    assert [f.kind for f in found(assess([sound_shots[0], spoiled]))] == ["reciprocity"]


def test_a_hammer_that_is_always_astray_condemns_the_geometry():
    spread = Line(line(24))
    shots = [shot(spread, n, x_m, "astray=8") for n, x_m in enumerate((2, 12, 22, 32), 1)]
    assert [f.kind for f in found(assess(shots))] == ["wrong-geometry"]


def test_mishaps_add_up():
    mishaps = Mishaps.parse(["dead=3", "trigger=-2.5", "dead=4,7", "cable-reversed"])
    assert mishaps == Mishaps(-0.0025, (3, 4, 7), cable_reversed=True)
    with pytest.raises(ValueError, match="no channel 7: the line has 1 to 6"):
        Line(line(6)).blow(0, mishaps)


@pytest.mark.parametrize("word", ["", "dead", "dead=x", "weak=2", "trigger=nan", "short=0", "oops"])
def test_a_word_that_is_no_mishap_gets_the_choices(word):
    with pytest.raises(ValueError, match="Choose from: trigger=MS, astray=METRES"):
        Mishaps.parse([word])
