"""The records that train the picker's network, and the network as it is shipped."""

from importlib.resources import files

import numpy as np
import pytest
from scipy.signal import correlate

from qc.seismic.picking import WEIGHTS_FILE, run_network
from qc.seismic.picking._network import _convolved, shipped_weights
from simulators.picker_training._examples import Examples


@pytest.fixture(scope="module")
def examples():
    return Examples(seed=99, modelled_shots=2, wavelets=60)


def test_a_seed_gives_the_same_record(examples):
    one, same, other = (examples.draw(np.random.default_rng(n), 24, 256) for n in (1, 1, 2))
    assert np.array_equal(one.features, same.features)
    assert not np.array_equal(one.features, other.features)


def test_the_weights_are_small():
    assert len((files("qc.seismic.picking") / WEIGHTS_FILE).read_bytes()) < 2e6


def test_the_network_picks_made_up_records_that_it_has_not_seen(examples):
    errors = []
    for seed in range(60):
        example = examples.draw(np.random.default_rng([99, seed]), 24, 256)
        assert np.isfinite(example.features).all()
        odds = run_network(example.features, shipped_weights())[0].max(axis=2)
        errors += [*((odds.argmax(axis=1) - example.first_break) / example.period)[example.visible]]
    assert len(errors) > 500
    assert np.mean(np.abs(errors) < 0.2) > 0.8


def test_its_convolution_is_scipys():
    random = np.random.default_rng(0)
    x, kernel = random.normal(size=(8, 16, 5)), random.normal(size=(3, 5, 5, 2))
    ours = _convolved(x.astype("f4"), kernel.astype("f4"), np.ones(2, "f4"))
    padded = np.pad(x, ((1, 1), (2, 2), (0, 0)))
    theirs = np.dstack([correlate(padded, kernel[..., k], "valid") for k in range(2)])
    assert ours == pytest.approx(theirs + 1, abs=1e-4)
