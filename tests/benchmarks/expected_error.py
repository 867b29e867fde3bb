"""Fit the expected error's usual sizes, and score them on surveys that were left out.

Each survey gives only the first reading of its pairs. Their reciprocals are the answer.
"""

from dataclasses import replace

import numpy as np

from qc.resistivity import Limits, Run, Survey
from qc.resistivity._expected_error import USUAL_SIZES, fitted
from tests.benchmarks.meter_surveys import RESISTIVITY, state_of, survey

OTHERS = "das1-2d prime syscal-borehole syscal-micp-ip syscal-noisy syscal-quaymeadow-ip"
START = np.array([0.003, 1, 0.003, 0.001, 0.003, 0.3, 0.3, 0.3]) ** 2
PAIRS_OF_EACH = 300  # every survey has the same say
SCATTER = [*USUAL_SIZES].index("stack scatter")


def halves():
    """By name: the terms of each first reading, and its pair's mismatch."""
    for path in sorted((RESISTIVITY / "halves").glob("*.ohm")):
        measured = state_of(path).resistivity.measured
        terms = measured.errors.terms(measured.log.readings)
        yield path.stem, terms, np.loadtxt(path.with_suffix(".mismatch"))
    for name in OTHERS.split():
        whole = survey(name).resistivity.measured
        rows = whole.pairs.paired & whole.wanted
        first = whole.log.readings[whole.pairs.rows[rows, 0]]
        first = replace(first, moment_s=np.full(len(first), np.nan))
        errors = Survey().assess([Run("", first)], whole.positions, Limits()).measured.errors
        yield name, errors.terms(first), whole.pairs.reciprocal_error[rows]


def variances_from(surveys):
    """The unseen reciprocal is taken to be as bad as its partner, but for the residual."""
    both = np.where(np.array([*USUAL_SIZES]) == "residual", 1, 2)
    terms, mismatch = (np.concatenate([each[k] for each in surveys]) for k in (1, 2))
    shares = np.concatenate([np.full(len(m), PAIRS_OF_EACH / len(m)) for _, _, m in surveys])
    variances = fitted(terms * both, mismatch**2, START, shares)
    return np.where(np.arange(len(START)) == SCATTER, 1, variances)


def main():
    surveys = list(halves())
    print(dict(zip(USUAL_SIZES, np.sqrt(variances_from(surveys)).round(5).tolist(), strict=True)))
    for name, terms, mismatch in surveys:
        sigma = np.sqrt(terms @ variances_from([each for each in surveys if each[0] != name]))
        bad, tenth = mismatch > 0.1, np.argsort(-sigma)[: len(sigma) // 10]
        inside = np.mean(mismatch < 2 * np.sqrt(2) * sigma)
        print(
            f"{name}: {bad[tenth].sum()} of {bad.sum()} bad pairs in the most doubted tenth; "
            f"{inside:.0%} of mismatches within two sigmas"
        )


if __name__ == "__main__":
    main()
