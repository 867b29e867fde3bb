import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc._algebra import precision_from, whitener


@given(st.integers(0, 80), st.integers(0, 99), st.sampled_from("CF"))
def test_the_precision_is_numpys_inverse(size, seed, order):
    terms = np.random.default_rng(seed).normal(size=(size, 2 * size))
    covariance = np.array(terms @ terms.T + np.eye(size), order=order)
    given_covariance = covariance.copy()
    whiten = whitener(covariance)
    assert np.allclose(whiten, np.linalg.inv(np.linalg.cholesky(covariance)))
    assert np.allclose(precision_from(whiten), np.linalg.inv(covariance))
    assert np.array_equal(covariance, given_covariance)


def test_what_is_no_covariance_is_refused():
    with pytest.raises(np.linalg.LinAlgError, match="not positive"):
        whitener(np.array([[1.0, 2.0], [2.0, 1.0]]))
