"""Amplitude and phase along a refractor."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from qc._arrays import Floats, Ints, cauchy_weights

_HEAD_WAVE_POWER = 2.0  # far from the critical distance
_USUAL_SCATTER = 0.1  # of a log amplitude


def spreading(size: Floats, offset_m: Floats, branch: Ints, station: Ints) -> tuple[Floats, float]:
    """What the blow, spreading and absorption make of each trace's size, and the power of offset.

    It fits log size = blow + geophone - power log offset - absorption offset. Theory's power of two
    holds only far out, so it is just where the fit starts from.
    """
    rows, log_offset = np.arange(len(size)), np.log(offset_m)
    blows, geophones = (
        sparse.csr_array((np.ones(len(size)), (rows, np.unique(labels, return_inverse=True)[1])))
        for labels in (branch, station)
    )
    wanted = np.log(size) + _HEAD_WAVE_POWER * log_offset
    for absorbed in (offset_m / offset_m.max(), np.zeros(len(size))):
        design = sparse.hstack([-np.c_[log_offset, absorbed], blows, geophones], format="csr")
        terms = _robust_fit(design, wanted)
        if terms[1] >= 0:  # else it only offsets too high a power: ground does not amplify
            break
    on_the_way = design @ terms - geophones @ terms[-geophones.shape[1] :]
    return np.exp(on_the_way - _HEAD_WAVE_POWER * log_offset), _HEAD_WAVE_POWER + float(terms[0])


def _robust_fit(design: sparse.csr_array, wanted: Floats) -> Floats:
    """The first two terms are drawn gently to zero."""
    prior, roots = sparse.eye_array(2, design.shape[1]) * _USUAL_SCATTER / 3, np.ones(len(wanted))
    for _ in range(3):
        weighted = sparse.vstack([design * roots[:, None], prior])
        terms: Floats = lsqr(weighted, np.r_[wanted * roots, 0, 0], atol=1e-9, btol=1e-9)[0]
        roots = np.sqrt(cauchy_weights((wanted - design @ terms) / _USUAL_SCATTER))
    return terms


def amplitude_and_phase(wavelets: Floats) -> tuple[Floats, Floats]:
    """Of one head wave, from convolved pairs, against the usual ones. Phase is in degrees.

    Convolution squares the amplitude and doubles the phase. Both are read at the envelope's
    centre, so an error in a pick does not turn the phase.
    """
    from scipy.signal import hilbert  # 25 MB, so not until it is needed

    analytic = hilbert(wavelets, 2 * wavelets.shape[1], axis=1)[:, : wavelets.shape[1]]
    power, at = np.abs(analytic) ** 2 + 1e-300, np.arange(wavelets.shape[1])
    centres = power @ at / power.sum(axis=1)
    peak = np.array([np.interp(c, at, row) for c, row in zip(centres, analytic, strict=True)])
    turned = np.angle(peak * np.conj(np.exp(1j * np.angle(peak)).sum()))
    amplitude = power.max(axis=1) ** 0.25
    return amplitude / np.median(amplitude), np.degrees(turned - np.median(turned)) / 2
