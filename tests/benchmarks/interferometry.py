"""Far picks on real records with noise added, against their authors', before and after."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.signal import butter, sosfilt

from qc.sections import Arrivals
from qc.sections.convolution import strengthened
from qc.sections.layered import assign_layers
from qc.seismic import pick_first_breaks
from tests.benchmarks.measure import Row
from tests.conftest import SHARED
from tests.qc.sections.surveys import real
from tests.seismic import assess

NOISE_BAND_HZ = (10, 200)  # around the signal's, so that no filter can take it out
CLOSE_S = 0.002


@cache
def survey(name):
    """Its shots, and for each the authors' picks beyond half the longest offset (NaN elsewhere)."""
    folder = SHARED / "data/seismic" / name
    clean = real(folder)
    shots = clean.shots
    far_m = max(shot.offset_m.max() for shot in shots) / 2
    theirs = {shot.file: np.full(len(shot.receivers), np.nan) for shot in shots}
    with (folder / "reference_picks.csv").open() as file:
        for row in csv.DictReader(file):
            if row["file"] in theirs:
                theirs[row["file"]][int(row["channel"]) - 1] = float(row["time_s"])
    for shot, trigger_s in zip(shots, clean.trigger_s, strict=True):
        theirs[shot.file] -= trigger_s
    return shots, {s.file: np.where(s.offset_m > far_m, theirs[s.file], np.nan) for s in shots}


def with_noise(name, snr, seed):
    """Picked and checked afresh. `snr` is the far traces' median first cycle over noise, in rms."""
    shots, theirs = survey(name)
    signal = [shot.traces.picks.signal[np.isfinite(theirs[shot.file])] for shot in shots]
    rms, random, noisy = np.nanmedian(np.concatenate(signal)) / snr, np.random.default_rng(seed), []
    for shot in shots:
        gather = shot.traces.load()
        band = butter(2, NOISE_BAND_HZ, "bandpass", fs=1 / gather.interval_s, output="sos")
        count, length = gather.samples.shape
        noise = sosfilt(band, random.normal(size=(count, length + 1000)))[:, 1000:]
        gather = replace(gather, samples=gather.samples + noise * (rms / noise.std()))
        picks = pick_first_breaks(gather, shot.receivers, shot.source)
        traces = replace(shot.traces, picks=picks, load=lambda gather=gather: gather)
        noisy.append(replace(shot.alone, time_s=picks.time_s, sigma_s=picks.sigma_s, traces=traces))
    return Arrivals.of(assess(noisy))


def errors_s(name, arrivals):
    """Of each far pick, less its trigger error. A missing one is infinitely wrong."""
    pairs = zip(arrivals.shots, arrivals.trigger_s, strict=True)
    ours, errors = {shot.file: shot.time_s - trigger_s for shot, trigger_s in pairs}, []
    for file, theirs_s in survey(name)[1].items():
        errors.append(np.abs(ours.get(file, np.nan) - theirs_s)[np.isfinite(theirs_s)])
    return np.nan_to_num(np.concatenate(errors), nan=np.inf)


def before_and_after(name, snr, seeds):
    runs = (with_noise(name, snr, seed) for seed in seeds)
    errors = [(errors_s(name, a), errors_s(name, strengthened(a, assign_layers(a)))) for a in runs]
    return np.concatenate(errors, axis=1)


def far_picks(names=("summit-line", "summit-cross", "geode-line"), seeds=(11, 12, 13)):
    if not (SHARED / "data/seismic").is_dir():
        print("Skipped the strengthening of far picks: the field data are not in ../shared/data")
        return
    for name in names:
        for snr in (np.inf, 4, 2, 1):
            is_clean = np.isinf(snr)
            before, after = before_and_after(name, snr, seeds[:1] if is_clean else seeds)
            what = f"Strengthened far picks, {name}, {'as recorded' if is_clean else f'S/N {snr}'}"
            shares = [100 * np.mean(errors <= CLOSE_S) for errors in (after, before)]
            target = "no fewer" if is_clean else "more"
            yield Row(f"{what}: within 2 ms", shares[0], "before", shares[1], "%", target)
            new_s, old_s = np.median(after), np.median(before)
            if np.isfinite([new_s, old_s]).any():  # else most picks are missing from both
                yield Row(f"{what}: median error", new_s, "before", old_s, "ms")


if __name__ == "__main__":
    for row in far_picks():
        print(row, flush=True)
