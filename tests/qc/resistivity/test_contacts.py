import numpy as np
import pytest

from qc.resistivity import ContactTest
from tests.resistivity import Meter, blamed, dipole_dipole, to_measure
from tests.seismic import found

CHAIN = dipole_dipole(lengths=(1,))
MESH = dipole_dipole()


def with_contacts(abmn, usual_ohm=600.0, file="a.ohm", **contacts_ohm):
    ohm = usual_ohm * (1 + 0.3 * np.sin(np.arange(25)))
    for name, value in contacts_ohm.items():
        ohm[int(name[1:])] = value
    return Meter().run(abmn, file, loop_ohm=ohm[abmn[:, 0]] + ohm[abmn[:, 1]])


@pytest.mark.parametrize("abmn", [CHAIN, MESH], ids=["chain", "mesh"])
@pytest.mark.parametrize("bad", [(7,), (1,), (7, 8), (5, 15), (7, 9)])
def test_loops_name_the_electrode_and_not_its_partners(abmn, bad):
    result = Meter().assess(with_contacts(abmn, **{f"e{e}": 40e3 for e in bad}))
    assert blamed(result) == set(bad)
    assert [f.value for f in found(result)] == pytest.approx([40e3] * len(bad), rel=0.05)


def test_a_good_electrode_between_two_bad_ones_in_a_chain_is_undetermined():
    result = Meter().assess(with_contacts(CHAIN, e7=40e3, e9=40e3))
    assert [f.electrode for f in found(result, "unchecked") if f.electrode] == [8]


def test_each_contact_is_solved_for_where_the_loops_allow():
    ohm = Meter().assess(with_contacts(MESH, e7=3000)).measured.contacts.ohm()
    assert (ohm[7], ohm[12]) == pytest.approx((3000, 600 * (1 + 0.3 * np.sin(12))), rel=0.01)


def test_a_whole_cable_out_is_one_message():
    result = Meter().assess(with_contacts(CHAIN, **{f"e{e}": 1e6 for e in range(9, 17)}))
    assert blamed(result) == set(range(9, 17))
    assert {f.message for f in found(result)} == {"Electrodes 9 to 16 have no contact."}


def test_dry_ground_is_judged_against_itself():
    assert found(Meter().assess(with_contacts(MESH, usual_ohm=10e3))) == []


def test_a_contact_put_right_is_clear():
    runs = with_contacts(CHAIN, e7=40e3), with_contacts(CHAIN[CHAIN[:, 0] == 7], file="b.ohm")
    assert found(Meter().assess(*runs)) == []


def test_an_electrode_that_failed_a_test_and_passed_the_next_is_clear():
    tests = [ContactTest(e, 700) for e in range(1, 25)]
    tests += [ContactTest(3, np.inf, failed=True), ContactTest(9, 48e3), ContactTest(3, 705)]
    assert blamed(Meter().assess(Meter().run(CHAIN, contacts=tests))) == {9}


def test_refused_injections_name_their_electrode_and_go_on_the_list():
    meter, refused = Meter(), (MESH[:, :2] == 12).any(axis=1)
    run = meter.run(MESH, ohm=np.where(refused, np.nan, meter.ohm(MESH)), refused=refused)
    result = meter.assess(run)
    assert [(f.kind, f.electrode) for f in found(result)] == [("bad-contact", 12)]
    assert set(to_measure(result)[: refused.sum()]) == set(map(tuple, MESH[refused]))
    assert found(meter.assess(run, unused_electrodes=(12,))) == []


def test_a_high_contact_is_judged_by_what_it_does_to_the_readings():
    run = with_contacts(MESH, e7=9e3)
    assert [(f.electrode, f.severity) for f in found(Meter().assess(run))] == [(7, "watch")]
    harm = 0.3 * (MESH == 7).any(axis=1) * np.random.default_rng(0).normal(size=len(MESH))
    run.readings.resistance_ohm[:] *= 1 + harm
    (finding,) = found(Meter().assess(run))
    assert (finding.kind, finding.electrode, finding.severity) == ("bad-contact", 7, "redo")
