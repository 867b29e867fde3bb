import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.resistivity import against_polarisation
from qc.resistivity._pairs import ErrorModel, Pairs
from qc.resistivity.checks._blame import blamed_electrodes
from tests.resistivity import Meter, blamed, dipole_dipole, reciprocal, to_measure
from tests.seismic import found

NORMAL = dipole_dipole()
BOTH = np.vstack([NORMAL, reciprocal(NORMAL)])


@given(st.permutations([0, 3, 7, 12]), st.booleans(), st.booleans())
def test_a_reciprocal_pairs_whichever_way_its_dipoles_are_turned(electrodes, turn_ab, turn_mn):
    a, b, m, n = electrodes
    other = [*(m, n)[:: 1 - 2 * turn_ab], *(a, b)[:: 1 - 2 * turn_mn]]
    pairs = Pairs.of(
        np.array([electrodes, other]), np.array([2.0, 2.2 * (-1) ** (turn_ab + turn_mn)])
    )
    assert pairs.ohm.tolist() == [[2.0, 2.2]]


def test_the_error_model_is_recovered_in_spite_of_outliers():
    random = np.random.default_rng(0)
    ohm = 10 ** random.uniform(-3, 2, 3000)
    mismatch = np.sqrt(2) * (0.0005 + 0.01 * ohm) * random.normal(size=3000)
    mismatch[::50] = 40 * ohm[::50]
    model = ErrorModel.fit(ohm, mismatch)
    assert (model.constant, model.slope) == pytest.approx((0.0005, 0.01), rel=0.15)


@pytest.mark.parametrize("abmn", [NORMAL, BOTH], ids=["alone", "with reciprocals"])
def test_a_clean_survey_is_left_alone(abmn):
    result = Meter().assess(Meter().run(abmn))
    assert found(result) == []
    assert len(result.advice) <= 0.01 * len(abmn)


@pytest.mark.parametrize("abmn", [NORMAL, BOTH], ids=["alone", "with reciprocals"])
def test_an_outlier_is_named_and_measuring_it_again_clears_it(abmn):
    meter, row = Meter(), len(abmn) - 130
    ohm = meter.ohm(abmn)
    ohm[row] *= 3
    first = meter.run(abmn, ohm=ohm)
    result = meter.assess(first)
    assert [(f.kind, f.severity) for f in found(result)] == [("outlier", "watch")]
    assert to_measure(result)[0] == tuple(abmn[row])
    assert found(meter.assess(first, meter.run(abmn[[row]], "again.ohm"))) == []


@pytest.mark.parametrize("abmn", [NORMAL, BOTH], ids=["alone", "with reciprocals"])
def test_a_loose_electrode_is_one_finding(abmn):
    meter = Meter()
    loose = (abmn == 11).any(axis=1)
    ohm = meter.ohm(abmn) * (1 + 0.2 * loose * meter.random.normal(size=len(abmn)))
    result = meter.assess(first := meter.run(abmn, ohm=ohm))
    assert [(f.kind, f.electrode) for f in found(result)] == [("bad-electrode", 11)]
    assert all(11 in reading for reading in to_measure(result)[:30])
    again = meter.run(np.array(to_measure(result)), "again.ohm")
    assert found(meter.assess(first, again)) == []


def test_swapped_take_outs_obey_reciprocity_and_are_still_found():
    meter, label = Meter(), np.r_[0:9, 10, 9, 11:25]
    result = meter.assess(meter.run(BOTH, ohm=meter.ohm(label[BOTH])))
    assert blamed(result) == {9, 10}
    assert {f.message for f in found(result)} == {"Take-outs 9 and 10 are swapped."}


def test_without_positions_reciprocity_is_still_checked():
    meter = Meter()
    ohm = meter.ohm(BOTH)
    ohm[5] *= 1.5
    meter.positions[:] = np.nan
    result = meter.assess(meter.run(BOTH, ohm=ohm))
    assert {finding.kind for finding in found(result)} == {"reciprocity", "wrong-geometry"}
    assert set(to_measure(result)) == {tuple(BOTH[5]), tuple(reciprocal(BOTH)[5])}


def test_weak_readings_ask_for_more_current_and_not_for_repeats():
    meter = Meter(floor_ohm=0.02)
    result = meter.assess(meter.run(BOTH))
    assert [finding.kind for finding in found(result)] == ["reciprocity", "low-snr"]
    assert len(result.advice) <= 2


def test_drift_between_runs_is_measured():
    meter = Meter()
    later = meter.run(reciprocal(NORMAL), "b.ohm", 1.04 * meter.ohm(NORMAL))
    (finding,) = found(meter.assess(meter.run(NORMAL), later))
    assert (finding.kind, finding.value) == ("drift", pytest.approx(0.04, abs=0.003))


def test_a_run_with_the_cables_turned_round_is_one_finding():
    meter = Meter()
    turned = meter.run(NORMAL, "b.ohm", meter.ohm(25 - NORMAL))
    (finding,) = found(meter.assess(meter.run(NORMAL), turned))
    assert (finding.kind, finding.file, finding.value) == ("cable-reversed", "b.ohm", 24)


def test_lost_signs_are_noticed():
    meter = Meter()
    result = meter.assess(meter.run(NORMAL, ohm=np.abs(meter.ohm(NORMAL))))
    assert "signs" in found(result, "negative-resistivity")[0].action


def test_ip_gets_its_own_error_model_and_checks():
    meter = Meter()
    total = 0.02 + meter.random.normal(0, 0.0003, len(BOTH))
    total[:200:5] = 0.09
    decay = np.outer(total, [1.6, 1.1, 0.8, 0.5])
    decay[-60:] = decay[-60:, ::-1]
    result = meter.assess(meter.run(BOTH, chargeability=total, decay=decay))
    assert [f.message.split(",")[0] for f in found(result)] == [
        "The IP decay grows again in 60 readings",
        "IP differs from its reciprocal in 40 readings",
    ]


def test_a_stake_used_just_after_it_carried_current_is_blamed_for_the_harm():
    meter, normal = Meter(), dipole_dipole(lengths=(1,))
    abmn = np.vstack([normal, reciprocal(normal[np.argsort(normal[:, 2], kind="stable")])])
    hasty = (abmn[:, 3] == abmn[:, 0] - 1) & (abmn[:, 0] % 3 == 0)  # N was A just before
    result = meter.assess(meter.run(abmn, ohm=meter.ohm(abmn) * (1 + 0.3 * hasty)))
    assert found(result, "polarisation")[0].severity == "watch"


def test_the_reciprocals_chosen_try_new_electrodes_each():
    meter, abmn = Meter(48), dipole_dipole(48, (1, 2, 3))
    checks = to_measure(meter.assess(meter.run(abmn)))
    assert len(np.unique(checks)) == 4 * len(checks) >= 20
    assert set(checks) <= set(map(tuple, reciprocal(abmn)))


@given(st.randoms(use_true_random=False))
def test_ordering_keeps_every_reading_and_rests_the_stakes(random):
    abmn = BOTH[random.sample(range(len(BOTH)), 80)]
    ordered = against_polarisation(abmn)
    assert sorted(ordered.tolist()) == sorted(abmn.tolist())
    hasty = (ordered[1:, 2:, None] == ordered[:-1, None, :2]).any(axis=(1, 2))
    assert hasty.sum() <= 2


@pytest.mark.parametrize("abmn", [NORMAL, BOTH], ids=["alone", "with reciprocals"])
@pytest.mark.parametrize("size_ohm", [1, np.nan], ids=["noise", "no value"])
def test_a_cable_that_is_out_is_one_message_even_with_no_contact_test(abmn, size_ohm):
    meter, out = Meter(), np.isin(abmn, range(13, 19)).any(axis=1)
    ohm = np.where(out, size_ohm * meter.random.normal(size=len(abmn)), meter.ohm(abmn))
    result = meter.assess(meter.run(abmn, ohm=ohm))
    assert blamed(result) == set(range(13, 19))
    assert len({finding.message for finding in found(result)}) == 1


def test_two_electrodes_at_one_place_are_named():
    meter = Meter()
    run = meter.run(NORMAL)
    meter.positions[5] = meter.positions[4]
    assert (
        "5 and 6 are listed at one place" in found(meter.assess(run), "wrong-geometry")[0].message
    )


@pytest.mark.parametrize(("loose", "sound"), [(30, 48), (48, 30)])
def test_of_two_stakes_that_share_their_bad_readings_the_one_used_since_is_spared(loose, sound):
    shared = [(30, 48, m, m + 1) for m in range(31, 45, 2)]
    abmn = np.array([*shared, *dipole_dipole(20), *((sound, 1, m, m + 1) for m in range(3, 9))])
    bad = np.arange(len(abmn)) < len(shared)
    judged = np.arange(len(abmn)) < len(abmn) - 6
    assert [one.electrode for one in blamed_electrodes(abmn, judged, bad)] == [loose]


def late_readings_of(electrode, abmn):
    """The last third of them, as rows."""
    rows = np.flatnonzero((abmn == electrode).any(axis=1))
    return rows[-len(rows) // 3 :]


@pytest.mark.parametrize("electrode", [9, 14, 20])
def test_a_stake_that_came_loose_late_is_one_finding_once_a_few_repeats_differ(electrode):
    meter, abmn = Meter(32), dipole_dipole(32)
    ohm, late = meter.ohm(abmn), late_readings_of(electrode, abmn)
    ohm[late] *= 1 + meter.random.choice([-1, 1], len(late)) * np.linspace(0.3, 0.6, len(late))
    first, again = meter.run(abmn, ohm=ohm), abmn[late[-4:]]
    repeats = meter.run(again, "b.ohm", meter.ohm(again) * [1.9, 0.25, 2.2, 0.2])
    assessment = meter.assess(first, repeats)
    assert blamed(assessment) == {electrode}
    assert not found(assessment, "outlier")


def test_late_readings_that_repeat_are_no_loose_stake():
    meter, abmn = Meter(32), dipole_dipole(32)
    ohm, late = meter.ohm(abmn), late_readings_of(14, abmn)
    ohm[late] *= 1 + meter.random.choice([-1, 1], len(late)) * np.linspace(0.3, 0.6, len(late))
    assessment = meter.assess(meter.run(abmn, ohm=ohm), meter.run(abmn[late], "b.ohm", ohm[late]))
    assert not blamed(assessment)
    assert found(assessment, "outlier")
