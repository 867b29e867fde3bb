"""The sections that a line's readings give: resistivity, chargeability, and change with time."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc._findings import counted
from qc.resistivity import Measured, are_placed, share_a_place
from qc.sections._section import Grid, Restart, Section, UnsupportedError
from qc.sections.ert import _working
from qc.sections.ert._options import ErtOptions
from qc.sections.ert._solution import FEWEST_READINGS, Data, Solution

_USUAL = ErtOptions()
_IP_MODEL_ERROR = 0.0002, 0.05  # V/V, and a share of the chargeability
_CHANGE_ERROR = 0.5  # of the model's error: most of it is the same on both dates


def ert(
    measured: Measured,
    options: ErtOptions = _USUAL,
    buried: Collection[int] = (),
    restart: Restart | None = None,
) -> Section:
    """`restart`, from an earlier section of the same line, only saves time."""
    rows = _invertible(measured)
    solution = Solution.of(
        _data(measured, rows, options.model_error_pct / 100, buried), options, restart
    )
    x_m, depth_m, log_ohm_m = solution.drawn(solution.fit.log_ohm_m)
    grids, notes = [Grid(x_m, depth_m, np.exp(log_ohm_m), "Resistivity (ohm m)", "log")], []
    if left := int((measured.wanted & ~rows).sum()):
        notes.append(f"Left out by the checks and the limits: {counted(left, 'reading')}.")
    ip, ip_sigma = measured.chargeability[rows], measured.ip_sigma[rows]
    if np.count_nonzero(np.nan_to_num(ip)) >= FEWEST_READINGS:
        grid, note = _chargeability(solution, ip, ip_sigma)
        grids, notes = [*grids, *grid], [*notes, note]
    return replace(_section(solution, grids, notes), restart=solution.restart())


def ert_change(
    first: Measured, later: Measured, options: ErtOptions = _USUAL, buried: Collection[int] = ()
) -> Section:
    """The later resistivity over the first, from the readings that both have.

    What the first section cannot fit is taken out of the later readings, since it does not change.
    """
    rows, sign = first.pairs.find(later.pairs.abmn)
    shared = (rows >= 0) & _invertible(later) & np.r_[_invertible(first), False][rows]
    if shared.sum() < FEWEST_READINGS:
        raise UnsupportedError("The two dates have too few sound readings in common.")
    error, rows = options.model_error_pct / 100, rows[shared]
    base = Solution.of(_data(first, rows, error, buried), options)
    ratio = sign[shared] * later.pairs.mean_ohm[shared] / base.data.ohm
    own = (_data(*each, 0.0, buried).error for each in ((first, rows), (later, shared)))
    errors = np.hypot(np.hypot(*own), _CHANGE_ERROR * error)
    data = replace(base.data, ohm=ratio * base.fit.modelled_ohm, error=errors)
    changed = Solution.of(data, options, reference=base.fit.log_ohm_m)
    x_m, depth_m, log_ratio = base.drawn(changed.fit.log_ohm_m - base.fit.log_ohm_m)
    grid = Grid(x_m, depth_m, np.exp(log_ratio), "Resistivity ratio", "ratio")
    note = f"From {counted(len(rows), 'reading')} made both times. Over 1 is more resistive now."
    return _section(changed, [grid], [note])


def _invertible(measured: Measured) -> Flags:
    positions, abmn = measured.positions, measured.pairs.abmn
    return measured.usable & are_placed(positions, abmn) & ~share_a_place(positions, abmn)


def _data(measured: Measured, rows: Flags | Ints, error: float, buried: Collection[int]) -> Data:
    pairs = measured.pairs
    errors = np.hypot(measured.sigma_ohm[rows] / pairs.size_ohm[rows], error)
    return Data(measured.positions, pairs.abmn[rows], pairs.mean_ohm[rows], errors, buried)


def _chargeability(solution: Solution, ip: Floats, sigma: Floats) -> tuple[list[Grid], str]:
    if np.nanmedian(ip) <= 0:
        return [], "Most chargeabilities are not above zero, so they are not inverted."
    least, share = _IP_MODEL_ERROR
    sigma = np.hypot(sigma, least + share * np.abs(ip))
    blocks, modelled = solution.inversion.chargeability(solution.fit, ip, sigma)
    grid = Grid(*solution.drawn(1e3 * np.maximum(blocks, 0)), "Chargeability (mV/V)")
    usual_miss = 1e3 * np.nanmedian(np.abs(modelled - ip))
    return [grid], f"The chargeabilities fit to a median of {usual_miss:.2g} mV/V."


def _section(solution: Solution, grids: list[Grid], notes: list[str]) -> Section:
    table = _working.electrode_table(solution)
    return Section(
        solution.profile,
        tuple(grids),
        misfit=float(np.sqrt(np.mean(solution.relative_misses[solution.used] ** 2))),
        plots=tuple(_working.plots(solution, table)),
        notes=(*notes, *_working.notes(solution, _working.ill_fitting(solution))),
        tables={"electrodes": table},
    )
