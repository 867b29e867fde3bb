"""The refraction convolution section.

Convolving a forward and a reverse trace adds their times. Less the reciprocal time, and halved,
that is the time-depth under their geophone, and the waveform comes along with it.
"""

from __future__ import annotations

import numpy as np

from qc._arrays import Floats, Ints
from qc.sections._arrivals import Arrivals
from qc.sections._section import Plot, Section, Series
from qc.sections.convolution._character import amplitude_and_phase, spreading
from qc.sections.convolution._pairs import Pair, reversed_pairs, tied
from qc.sections.convolution._pictures import MOST_CELLS, before_and_after, traces_grid
from qc.sections.convolution._records import PERIOD, Records, mute
from qc.sections.layered import ALONG, Layers
from qc.seismic.picking import unit_rms

_BEFORE, _AFTER = PERIOD // 4, 5 * PERIOD // 4  # samples: the first peak and trough, and tapers
_STATION_SPACINGS = 0.2


def convolution(arrivals: Arrivals, layers: Layers) -> Section:
    """The section comes first among the plots, and the table "refractor" holds its readings."""
    records = Records(arrivals)
    arrivals.require_a_line()
    x_m, station = _stations(arrivals)
    number, pairs = reversed_pairs(arrivals, layers.layer, station, records.recorded)
    pairs, notes = tied(arrivals, pairs, len(x_m))
    used = np.unique(np.concatenate([[pair.forward, pair.reverse] for pair in pairs], axis=1))
    cycles = _first_cycles(records, used)
    branch = 2 * arrivals.shot + (arrivals.receiver_m > arrivals.source_m)
    size = cycles.std(axis=1) + 1e-30
    loss, power = spreading(size, arrivals.offset_m[used], branch[used], station[used])

    under = np.concatenate([pair.stations for pair in pairs])
    each_s = np.concatenate([pair.time_depth_s(arrivals) for pair in pairs])
    fold = np.bincount(under, minlength=len(x_m)).astype(float)
    seen = fold > 0
    depth_s, amplitude, phase_deg = np.full((3, len(x_m)), np.nan)
    depth_s[seen] = [np.median(each_s[under == at]) for at in np.flatnonzero(seen)]
    ends_s = np.nanmin(depth_s) - records.period_s / 4, np.nanmax(depth_s) + records.period_s
    axis_s = np.linspace(*ends_s, MOST_CELLS)
    traces, wavelets = _stacked(records, pairs, used, cycles / loss[:, None], axis_s, len(x_m))
    traces[~seen] = np.nan
    amplitude[seen], phase_deg[seen] = amplitude_and_phase(wavelets[seen] / fold[seen, None])

    if not seen.all():
        notes.append(
            f"{(~seen).sum()} of {len(seen)} geophones are blank: they lack head waves of layer "
            f"{number + 1} from both sides. Shots further off the ends would fill the ends in."
        )
    stacked = f"{len(pairs)} pairs of shots" if len(pairs) > 1 else "one pair of shots"
    plots = (
        Plot(
            f"Convolution section of layer {number + 1}",
            ALONG,
            "Time-depth (ms)",
            (Series("Time-depth from the picks", x_m, 1e3 * depth_s),),
            traces_grid(x_m, axis_s, traces),
            f"From {stacked}. The line is the refractor, and the bands below are its waveform.",
            "y down",
        ),
        Plot(
            "Amplitude along the refractor",
            ALONG,
            "Amplitude (1 is usual)",
            (Series("Amplitude", x_m, amplitude),),
            caption=f"Corrected for each blow, absorption, and spreading as offset to the power "
            f"{-power:.1f}. A stronger contrast gives a weaker head wave. If time-depth changes "
            "and this does not, depth has changed. One odd geophone is likely its planting.",
        ),
        Plot(
            "Phase along the refractor",
            ALONG,
            "Phase (degrees from the usual)",
            (Series("Phase", x_m, phase_deg),),
            caption="A step that lasts for several geophones marks a change in the ground, "
            "unless other shots take over there.",
        ),
        *before_and_after(records, layers.crossovers_m[0]),
    )
    table = {
        "x_m": x_m,
        "time_depth_s": depth_s,
        "amplitude": amplitude,
        "phase_deg": phase_deg,
        "pairs": fold,
    }
    return Section(arrivals.profile, plots=plots, notes=tuple(notes), tables={"refractor": table})


def _stations(arrivals: Arrivals) -> tuple[Floats, Ints]:
    """The geophones' places, and each pick's. One planted again a little aside is the same."""
    places_m, place = np.unique(arrivals.receiver_m, return_inverse=True)
    is_new = np.r_[True, np.diff(places_m) > _STATION_SPACINGS * arrivals.spacing_m]
    return places_m[is_new], (np.cumsum(is_new) - 1)[place]


def _first_cycles(records: Records, picks: Ints) -> Floats:
    """The trace at each of those picks, with the coda muted."""
    arrivals, cycles = records.arrivals, np.zeros((len(picks), _BEFORE + _AFTER + 1))
    channel = np.concatenate([np.flatnonzero(shot.picked) for shot in arrivals.shots])
    for number in np.unique(arrivals.shot[picks]).tolist():
        own = arrivals.shot[picks] == number
        rows, time_s = channel[picks[own]], arrivals.time_s[picks[own]]
        cycles[own] = records.of(number).around(rows, time_s, -_BEFORE / PERIOD, _AFTER / PERIOD)
    return cycles * mute(cycles.shape[1], _BEFORE // 2, PERIOD // 2)


def _stacked(
    records: Records, pairs: list[Pair], used: Ints, cycles: Floats, axis_s: Floats, count: int
) -> tuple[Floats, Floats]:
    """Each station's convolutions summed: on `axis_s` at one size, and from their own onsets."""
    from scipy.signal import fftconvolve  # 25 MB, so not until it is needed

    traces, wavelets = np.zeros((count, len(axis_s))), np.zeros((count, 2 * cycles.shape[1] - 1))
    for pair in pairs:
        forward, reverse = (cycles[np.searchsorted(used, p)] for p in (pair.forward, pair.reverse))
        convolved = fftconvolve(forward, reverse, axes=1)
        wavelets[pair.stations] += convolved
        after_s = 2 * (axis_s - pair.time_depth_s(records.arrivals)[:, None])
        at = 2 * _BEFORE + after_s / records.interval_s
        for station, where, trace in zip(pair.stations, at, unit_rms(convolved), strict=True):
            traces[station] += np.interp(where, np.arange(len(trace)), trace, 0, 0)
    return traces, wavelets
