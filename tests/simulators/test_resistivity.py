import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.resistivity import ContactTest, Limits, Readings, Run, Survey, array_readings, planned
from simulators.resistivity import Faults, Site
from simulators.resistivity._faults import CHOICES
from simulators.resistivity._ground import Block, Ground, Layer
from tests.resistivity import blamed, reciprocal, two_layers
from tests.seismic import line

LINE = line(24, 2.0)
ARRAYS = ("wenner", "schlumberger", "dipole-dipole", "gradient", "pole-dipole", "pole-pole")
EVERY_ARRAY = np.vstack([array_readings(name, 24) for name in ARRAYS])
DIPOLES = array_readings("dipole-dipole", 24)
BOTH_WAYS = planned(DIPOLES, reciprocals=1.0)
CURRENT_A = 0.05


def assert_close(ohm, expected, usual=0.02, worst=0.05):
    error = np.abs(ohm / expected - 1)
    assert np.median(error) < usual
    assert error.max() < worst


def test_uniform_ground_is_exact_on_any_layout():
    stakes = np.random.default_rng(0).uniform(0, (30, 30, 2), (8, 3))
    abmn = array_readings("dipole-dipole", 8)
    ohm = Site(stakes, Ground((Layer(70.0),))).true_ohm(abmn)
    assert ohm == pytest.approx(two_layers(stakes, abmn, 70.0, 70.0), rel=1e-6)


@pytest.mark.parametrize(("base_ohm_m", "depth_m"), [(400, 4), (10, 4), (1000, 2), (20, 1)])
@pytest.mark.parametrize("heading", [(1, 0, 0), (0, 1, 0)])
def test_two_layers_follow_the_image_series(base_ohm_m, depth_m, heading):
    stakes = LINE[:, :1] * heading
    site = Site(stakes, Ground((Layer(100.0), Layer(base_ohm_m, depth_m))))
    expected = two_layers(stakes, EVERY_ARRAY, 100.0, base_ohm_m, depth_m)
    assert_close(site.true_ohm(EVERY_ARRAY), expected)


@pytest.mark.parametrize("rows", [1, 4])
def test_a_vertical_contact_follows_its_image(rows):
    stakes = np.array([(2.0 * x, 2.0 * y, 0) for y in range(rows) for x in range(24 // rows)])
    abmn = EVERY_ARRAY if rows == 1 else array_readings("pole-pole", 24, 23)
    reflection = (500 - 100) / (500 + 100)

    def pole_pole(one, other):
        if not one or not other:
            return 0
        (x, y, _), probe = stakes[one - 1], stakes[other - 1, :2]
        direct = 1 / math.dist((x, y), probe)
        if (x < 7) != (probe[0] < 7):
            return 100 * (1 + reflection) * direct
        image = 1 / math.dist((14 - x, y), probe)
        return 100 * (direct + reflection * image) if x < 7 else 500 * (direct - reflection * image)

    expected = [
        (pole_pole(a, m) - pole_pole(a, n) - pole_pole(b, m) + pole_pole(b, n)) / (2 * np.pi)
        for a, b, m, n in abmn
    ]
    site = Site(stakes, Ground((Layer(100.0),), (Block(500.0, (7.0, math.inf)),)))
    assert_close(site.true_ohm(abmn), expected, 0.005, 0.02)


def test_a_block_above_a_dipping_layer_agrees_with_pygimli():
    ert = pytest.importorskip("pygimli.physics.ert")
    from pygimli import meshtools

    stakes = line(16, 2.0)
    data = ert.createData(elecs=stakes[:, 0], schemeName="dd")
    world = meshtools.createWorld([-200, 0], [230, -200], worldMarker=True)
    world += meshtools.createLine([-200, -2], [230, -10.6])
    world += meshtools.createRectangle([11, -1.5], [19, -4], area=0.1)
    for x in np.arange(-2, 32.1, 0.25):
        world.createNode([x, 0])
        world.createNode([x, -0.2])
    mesh = meshtools.createMesh(world, quality=33)
    x, z = np.array(mesh.cellCenters())[:, :2].T
    ohm_m = np.where(-z > 6 + 0.02 * x, 400.0, 100.0)
    ohm_m[(abs(x - 15) < 4) & (abs(z + 2.75) < 1.25)] = 25.0
    theirs = ert.simulate(mesh, scheme=data, res=ohm_m, calcOnly=True, verbose=False)

    layers = (Layer(100.0), Layer(400.0, top_m=6.0, dip=0.02))
    site = Site(stakes, Ground(layers, (Block(25.0, (11.0, 19.0), (1.5, 4.0)),)))
    abmn = np.array([data[role] for role in "abmn"], int).T + 1
    ohm, expected = site.true_ohm(abmn), np.array(theirs["u"]) / np.array(theirs["i"])
    assert_close(ohm, expected, worst=0.08)  # both meshes have their errors


def test_the_phase_follows_the_image_series_with_complex_resistivities():
    ground = Ground((Layer(100.0, phase_rad=-0.002), Layer(40.0, 3.0, phase_rad=-0.03)))
    site, abmn = Site(LINE, ground, noise=0), array_readings("wenner", 24)
    expected = two_layers(LINE, abmn, 100 * np.exp(-0.002j), 40 * np.exp(-0.03j), 3.0)
    for rows in (abmn, abmn[:, [1, 0, 2, 3]]):
        phase_rad = [site.respond(tuple(row)).phase_rad for row in rows]
        assert phase_rad == pytest.approx(np.angle(expected), abs=6e-4)


def test_the_decay_is_what_the_ground_s_spectrum_makes_of_a_pulse():
    site = Site(LINE, Ground((Layer(100.0, phase_rad=-0.02),)), noise=0)
    time_s = 0.002 * np.arange(1 << 19)
    current = 1.0 * (time_s < 2) - ((time_s >= 500) & (time_s < 502))
    spectrum = np.fft.rfft(current)
    spectrum[1:] *= np.exp(-0.02j) * np.arange(1, len(spectrum)) ** (-0.02 * 2 / np.pi)
    volts = np.fft.irfft(spectrum)
    expected = np.interp(1.999 + np.geomspace(0.04, 1.6, 10), time_s, volts)
    expected /= volts[980:990].mean()
    assert site.respond((1, 4, 2, 3)).decay == pytest.approx(expected, rel=0.02)


@given(st.permutations(range(1, 25)), st.integers(0, 2))
def test_any_ground_is_reciprocal_and_adds_up(electrodes, seed):
    site, (a, b, m, n, other) = Site(LINE, Ground.random(seed, 46.0), noise=0), electrodes[:5]
    ohm = site.true_ohm(np.array([[a, b, m, n], [m, n, a, b], [a, b, m, other], [a, b, other, n]]))
    assert ohm[1] == pytest.approx(ohm[0], rel=1e-6)
    assert ohm[2] + ohm[3] == pytest.approx(ohm[0], abs=2e-3 * np.abs(ohm).max())
    assert site.respond((a, b, m, n)).resistance_ohm == pytest.approx(ohm[0])


def test_remotes_are_infinitely_far_wherever_they_are_wired():
    stakes = np.vstack([line(6, 2.0), [np.nan] * 3])
    site = Site(stakes, Ground((Layer(100.0),)), noise=0, remotes=(7, 8))
    assert site.count == 8
    assert site.respond((1, 7, 3, 8)).resistance_ohm == pytest.approx(100 / (2 * np.pi * 4))
    site.faults.open.add(7)
    assert site.loop_ohm(1, 7) == math.inf


def test_contacts_and_self_potential_belong_to_the_stakes():
    site = Site(LINE)
    assert site.loop_ohm(1, 2) + site.loop_ohm(3, 4) == pytest.approx(
        site.loop_ohm(1, 3) + site.loop_ohm(4, 2)
    )
    here, back = (site.respond(row).self_potential_v for row in [(1, 2, 3, 4), (9, 8, 4, 3)])
    assert here == -back != 0


def test_a_seed_repeats_its_noise():
    def ohm(seed):
        site = Site(LINE, seed=seed, noise=0.01)
        return np.array([site.respond((1, 4, 2, 3)).resistance_ohm for _ in range(400)])

    assert ohm(1).tolist() == ohm(1).tolist() != ohm(2).tolist()
    assert ohm(1).std() / ohm(1).mean() == pytest.approx(0.01, rel=0.15)


def run(site, abmn=BOTH_WAYS, file="a"):
    """What a meter that tests its contacts first, and skips open loops, would save."""
    contacts = [ContactTest(e, site.loop_ohm(e, e + 1), e + 1) for e in range(1, 24)]
    responses = [site.respond(tuple(row)) for row in abmn.tolist()]
    ohm, loop_ohm, phase_rad, noise_v = np.transpose(
        [(r.resistance_ohm, r.loop_ohm, r.phase_rad, r.noise_v) for r in responses]
    )
    ohm += np.random.default_rng(0).normal(0, noise_v / CURRENT_A)
    decay = np.array([r.decay for r in responses])
    readings = Readings.of(abmn, ohm, loop_ohm=loop_ohm, chargeability=-phase_rad, decay=decay)
    return Run(file, readings[np.isfinite(loop_ohm)], tuple(contacts))


def assess(*runs):
    return Survey().assess(runs, LINE, Limits())


def alarms(assessment):
    return {finding.kind for finding in assessment.findings if finding.severity != "info"}


@pytest.mark.parametrize("reciprocals", [0.0, 1.0])
@pytest.mark.parametrize("name", ARRAYS)
def test_a_sound_site_raises_no_alarm(name, reciprocals):
    abmn = planned(array_readings(name, 24), reciprocals=reciprocals)
    assert alarms(assess(run(Site(LINE), abmn))) == set()


@pytest.mark.parametrize("seed", range(3))
def test_sound_random_ground_raises_no_alarm(seed):
    assert alarms(assess(run(Site(LINE, Ground.random(seed, 46.0), seed)))) == set()


@pytest.mark.parametrize(
    ("words", "kind", "electrodes"),
    [
        ("open=7", "bad-contact", {7}),
        ("contact=5", "bad-contact", {5}),
        ("unplugged=9-16", "bad-contact", set(range(9, 17))),
        ("loose=9", "bad-electrode", {9}),
        ("loose=9 contact=9", "bad-contact", {9}),
        ("swapped=14", "bad-electrode", {14, 15}),
        ("misplaced=16", "bad-electrode", {16}),
    ],
)
def test_the_checks_blame_the_faulty_electrodes_until_they_are_mended(words, kind, electrodes):
    site = Site(LINE, faults=Faults.parse(words.split()))
    assessment = assess(run(site))
    assert {(f.kind, f.electrode) for f in assessment.findings if f.severity != "info"} == {
        (kind, electrode) for electrode in electrodes
    }
    site.mend(max(electrodes))
    assert site.faults == Faults()
    assert blamed(assess(run(site))) == set()


@pytest.mark.parametrize(
    ("word", "abmn", "kind"),
    [
        ("outliers=0.02", DIPOLES, "outlier"),
        ("negative=1", DIPOLES, "negative-resistivity"),
        ("ip-outliers=0.1", BOTH_WAYS, "ip-reciprocity"),
        ("bad-decays=0.2", DIPOLES, "bad-decay"),
        ("dropouts=0.03", DIPOLES, "no-value"),
        ("noise", BOTH_WAYS, "reciprocity"),
        ("hum", BOTH_WAYS, "low-snr"),
        ("polarisation", np.vstack([DIPOLES, reciprocal(DIPOLES)]), "polarisation"),
    ],
)
def test_the_checks_name_a_fault_of_the_readings(word, abmn, kind):
    assert kind not in alarms(assess(run(Site(LINE), abmn)))
    assert kind in alarms(assess(run(Site(LINE, faults=Faults.parse([word])), abmn)))


def test_a_planned_order_escapes_polarisation():
    assert alarms(assess(run(Site(LINE, faults=Faults.parse(["polarisation"]))))) == set()


@pytest.mark.parametrize(
    ("word", "kind", "value"), [("turned", "cable-reversed", 24), ("drift=0.05", "drift", 0.05)]
)
def test_the_checks_name_a_change_between_runs(word, kind, value):
    site = Site(LINE)
    first = run(site)
    site.faults = Faults.parse([word])
    findings = [f for f in assess(first, run(site, file="b")).findings if f.severity != "info"]
    assert [(f.kind, f.value) for f in findings] == [(kind, pytest.approx(value, rel=0.1))]


def test_mending_one_cable_leaves_the_other_faults():
    faults = Faults.parse(["unplugged=1-4,9-12", "open=3,7"])
    faults.mend(3)
    assert faults == Faults(open={7}, unplugged={9, 10, 11, 12})


@pytest.mark.parametrize("word", CHOICES.split(", "))
def test_every_choice_on_offer_sets_a_fault(word):
    assert Faults.parse([word]) != Faults()


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("wet", "The choices are open=7, .*turned"),
        ("turned=3", "The choices are"),
        ("open", "as in open=7"),
        ("loose=0", "counted from 1"),
        ("unplugged=16-9", "9-16"),
        ("outliers=2", "from 0 to 1"),
        ("drift=much", "needs a number"),
        ("swapped=24", "needs electrode 25, but there are only 24"),
    ],
)
def test_a_wrong_fault_is_explained(word, cause):
    with pytest.raises(ValueError, match=cause):
        Site(LINE, faults=Faults.parse([word]))
