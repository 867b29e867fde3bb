"""One depth of investigation, tried on modelled records."""

import pytest

from acquire.outputs.sections import Interpreter
from qc.sections import INVESTIGATED
from tests.benchmarks.depth import surveyed
from tests.qc.sections.surveys import state_of
from tests.seismic import Spread


@pytest.mark.parametrize(("ground", "bases_m"), [((500, 1500), [8]), ((400, 1200, 2400), [2, 8])])
def test_a_refractor_that_is_claimed_is_recovered(ground, bases_m):
    outcome = surveyed(ground, bases_m)
    assert outcome.investigated_m > bases_m[-1]
    assert outcome.found_m == pytest.approx(bases_m[-1], rel=0.1)


@pytest.mark.parametrize(("ground", "bases_m"), [((500, 1500), [14]), ((400, 1200, 2400), [2, 18])])
def test_a_refractor_that_is_too_deep_is_not_claimed(ground, bases_m):
    outcome = surveyed(ground, bases_m)
    assert not outcome.recovers(bases_m[-1])
    assert outcome.investigated_m < bases_m[-1]


def test_every_method_gives_the_one_depth_and_draws_it(tmp_path):
    day = Interpreter.of(state_of(Spread().save(tmp_path / "records", range(0, 47, 8)).parent))
    results = [day.result(method) for method in ("time-term", "plus-minus", "grm", "tomography")]
    (depth_m,) = {result.reach.depth_m for result in results}
    for result in results:
        (drawn,) = (one for one in result.picture.series if one.name == INVESTIGATED)
        assert abs(drawn.y) == pytest.approx(depth_m)
    assert "band" in {one.style for one in day.recommended()["Refraction"].picture.series}
