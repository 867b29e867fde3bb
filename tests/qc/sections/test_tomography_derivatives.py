"""The factored derivatives against dense algebra."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from qc.sections.tomography._derivatives import Derivatives


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.integers(1, 12), st.integers(0, 9), st.integers(1, 7))
def test_products_are_those_of_the_whole_matrix(seed, picks, legs, unknowns):
    random = np.random.default_rng(seed)
    taken = random.random((picks, legs)) * (random.random((picks, legs)) < 0.4)
    by_leg = random.normal(size=(legs, unknowns)) * (random.random((legs, unknowns)) < 0.4)
    weights, late_s, change = random.random(picks), random.random(picks), random.random(unknowns)
    factored = Derivatives(sparse.csr_array(taken), sparse.csr_array(by_leg), weights)
    whole = taken @ by_leg
    assert factored.pull(late_s) == pytest.approx(whole.T @ (weights * late_s))
    assert factored.normal(change) == pytest.approx(whole.T @ (weights * (whole @ change)))


def test_the_rough_diagonal_is_exact_where_no_legs_meet():
    taken, by_leg = np.array([[1.0, 1], [0, 1]]), np.array([[2.0, 3, 0], [0, 0, 5]])
    factored = Derivatives(sparse.csr_array(taken), sparse.csr_array(by_leg), np.array([1.0, 10]))
    assert factored.rough_diagonal() == pytest.approx([4, 9, 275])
