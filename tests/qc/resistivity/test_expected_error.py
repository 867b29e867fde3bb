"""Each reading's expected error, and what rests on it."""

from dataclasses import replace

import numpy as np
import pytest

from qc.resistivity import Limits, Readings, ResistanceField, Run, Survey, array_readings, worth_of
from tests.resistivity import Meter, blamed, dipole_dipole, reciprocal, to_measure, two_layers

ABMN = dipole_dipole()
BOTH = np.vstack([ABMN, reciprocal(ABMN)])


def kinds(assessment, *severities):
    return {f.kind for f in assessment.findings if not severities or f.severity in severities}


@pytest.mark.parametrize("abmn", [ABMN, BOTH])
@pytest.mark.parametrize("noise", [0.005, 0.04])
def test_it_is_the_size_of_the_noise(abmn, noise):
    meter = Meter(noise=noise)
    measured = meter.assess(meter.run(abmn)).measured
    relative = measured.sigma_ohm / measured.pairs.size_ohm
    assert np.sqrt(np.mean(relative**2)) == pytest.approx(noise, rel=0.4)


def test_a_files_own_errors_stand_until_reciprocals_disprove_them():
    meter = Meter()
    alone, both = (
        meter.assess(meter.run(abmn, scatter=np.full(len(abmn), 0.05))).measured
        for abmn in (ABMN, BOTH)
    )
    assert (alone.sigma_ohm >= 0.05 * alone.pairs.size_ohm).all()
    assert np.median(both.sigma_ohm / both.pairs.size_ohm) < 0.015


def test_reciprocals_teach_it_which_evidence_to_believe():
    meter, abmn = Meter(noise=0), np.vstack([ABMN, reciprocal(ABMN[::2])])
    scatter = meter.random.choice([0.001, 0.005], len(abmn))
    ohm = meter.ohm(abmn) * (1 + 4 * scatter * meter.random.normal(size=len(abmn)))
    measured = meter.assess(meter.run(abmn, ohm=ohm, scatter=scatter)).measured
    relative = (measured.sigma_ohm / measured.pairs.size_ohm)[1::2]
    assert np.median(relative[scatter[1 : len(ABMN) : 2] > 0.002]) == pytest.approx(0.02, rel=0.35)


def test_the_field_heeds_it_and_absurd_readings_are_not_used():
    meter = Meter()
    unsteady = np.arange(len(ABMN)) % 4 == 0
    true_ohm = two_layers(meter.positions, ABMN, trend=0.01)
    ohm = meter.ohm(ABMN) * (1 + 0.1 * unsteady * meter.random.normal(size=len(ABMN)))
    scatter = np.where(np.arange(len(ABMN)) == 0, 0.9, 0.001 + 0.1 * unsteady)
    told, untold = (
        meter.assess(meter.run(ABMN, ohm=ohm, **more)).measured
        for more in ({"scatter": scatter}, {})
    )
    misses = [np.median(np.abs(each.expected[0] / true_ohm - 1)) for each in (told, untold)]
    assert misses[0] < 0.8 * misses[1]
    assert np.flatnonzero(~told.usable).tolist() == [0]


def test_plain_limits_remove_what_they_say():
    meter = Meter(noise=0.02)
    volts, scatter = np.linspace(1e-4, 0.1, len(BOTH)), meter.random.uniform(0, 0.03, len(BOTH))
    run = meter.run(BOTH, voltage_v=volts, scatter=scatter)
    measured = meter.assess(
        run, most_reciprocal_error=0.05, most_scatter=0.028, least_voltage_v=0.002
    ).measured
    one, other = run.readings.resistance_ohm.reshape(2, -1)
    apart = 2 * np.abs(one - other) / np.abs(one + other)
    beyond = (apart > 0.05) | ((scatter > 0.028) | (volts < 0.002)).reshape(2, -1).any(axis=0)
    assert measured.sound.all()
    assert (measured.usable == ~beyond).all()


@pytest.mark.parametrize(("count", "severity"), [(1, "watch"), (6, "watch"), (25, "redo")])
def test_only_many_outliers_spoil_a_line(count, severity):
    meter = Meter(32)
    abmn = dipole_dipole(32)
    ohm, wild = meter.ohm(abmn), np.arange(count) * 11 + 20
    ohm[wild] *= 2 + np.arange(count) % 7
    result = meter.assess(meter.run(abmn, ohm=ohm))
    assert kinds(result, severity) == {"outlier"}
    first = abmn[wild].tolist().index(list(to_measure(result)[0]))
    assert first % 7 == min(count, 7) - 1


def test_a_list_is_timed_by_the_meters_own_pace():
    meter = Meter()
    injection = np.cumsum(np.r_[0, (ABMN[1:, :2] != ABMN[:-1, :2]).any(axis=1)])
    ohm = meter.ohm(ABMN) * np.where(np.isin(np.arange(len(ABMN)), [30, 90]), 3, 1)
    measured = meter.assess(meter.run(ABMN, ohm=ohm, moment_s=40.0 * injection)).measured
    worth = worth_of(measured, ABMN[[30, 31, 60, 120]])  # the first two share their injection
    assert (worth.minutes, worth.is_timed, worth.regained, worth.lacking) == (2, True, 1, 2)


@pytest.mark.parametrize("array", ["wenner", "dipole-dipole"])
@pytest.mark.parametrize("gain", [0.5, 2.0])
def test_an_electrode_that_scales_its_readings_is_named(array, gain):
    meter, abmn = Meter(), array_readings(array, 24)
    ohm = meter.ohm(abmn) * np.where((abmn == 9).any(axis=1), gain, 1)
    assert blamed(meter.assess(meter.run(abmn, ohm=ohm))) == {9}


def test_lost_signs_are_told_apart_from_swapped_take_outs():
    meter = Meter()
    unsigned = meter.assess(meter.run(ABMN, ohm=np.abs(meter.ohm(ABMN))))
    assert kinds(unsigned, "watch", "redo") == {"negative-resistivity"}
    assert (unsigned.measured.pairs.mean_ohm < 0).all()
    positive = ABMN[:, [1, 0, 2, 3]]
    crossed = np.select([positive == 9, positive == 10], [10, 9], positive)
    swapped = meter.assess(meter.run(crossed, ohm=meter.ohm(positive)))
    assert blamed(swapped) == {9, 10}
    assert not any("signs" in finding.message for finding in swapped.findings)


def test_a_decay_is_judged_against_its_noise_and_ip_against_its_field():
    meter = Meter()
    decay = 0.01 * np.exp(-np.arange(20) / 8) + 0.002 * meter.random.normal(size=(len(ABMN), 20))
    ip = 0.01 + 2e-4 * meter.random.normal(size=len(ABMN))
    assert not kinds(meter.assess(meter.run(ABMN, decay=decay, chargeability=ip))) - {
        "unchecked",
        "polarisation",
    }
    decay[40, 10:] += np.linspace(0, 0.05, 10)
    ip[70] = 0.03
    measured = meter.assess(meter.run(ABMN, decay=decay, chargeability=ip)).measured
    assert [
        np.flatnonzero(measured.faults[kind]).tolist() for kind in ("bad-decay", "ip-outlier")
    ] == [[40], [70]]
    assert np.median(measured.ip_sigma) == pytest.approx(2e-4, rel=0.6)


def test_the_field_of_boreholes_has_image_sources():
    holes = np.array([[x, 0, -depth] for x in (0.0, 4.0) for depth in range(1, 11)])
    apart_m = [
        np.linalg.norm(holes[:, None] - holes * [1, 1, side], axis=2) + np.eye(20)
        for side in (1, -1)
    ]
    table = 100 / (4 * np.pi) * (1 / apart_m[0] + 1 / apart_m[1])
    across = np.array([(a, a + 10, m, m + 10) for a in range(10) for m in range(a + 1, 10)])
    within = np.array([(a, a + 3, a + 1, a + 2) for a in range(7)])
    known, wanted = (
        table[a, m] - table[a, n] - table[b, m] + table[b, n] for a, b, m, n in (across.T, within.T)
    )
    field = ResistanceField.fit(holes, across + 1, known)
    assert field.predict(within + 1)[0] == pytest.approx(wanted, rel=0.005)
    assert field.predict_at(holes[within])[0] == pytest.approx(wanted, rel=0.005)


def test_in_a_hurry_new_readings_wait_for_the_field_and_then_agree_with_a_cold_check():
    meter, survey, abmn = Meter(48), Survey(), dipole_dipole(48)
    ohm = meter.ohm(abmn) * np.where(np.arange(len(abmn)) == len(abmn) - 5, 3, 1)
    run = Run("a", Readings.of(abmn, ohm))
    survey.assess([replace(run, readings=run.readings[:-10])], meter.positions, Limits())
    quick = survey.assess([run], meter.positions, Limits(), hurry=True)
    assert (quick.awaiting, kinds(quick, "watch")) == (10, set())
    assert np.isfinite(quick.measured.expected[0]).all()
    quick.refit()
    final, cold = survey.assess([run], meter.positions, Limits(), hurry=True), meter.assess(run)
    assert (final.refit, final.awaiting, kinds(final, "watch")) == (None, 0, {"outlier"})
    assert final.findings == cold.findings
