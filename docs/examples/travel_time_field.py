"""The travel-time field of a simulated line: `python travel_time_field.py field.png`."""

import sys

import matplotlib.pyplot as plt
import numpy as np

from qc.seismic import TravelTimeField

REDUCTION_M_S = 2000.0


def on_the_line(x_m):
    return np.outer(x_m, [1, 0, 0])


def first_break_s(source_m, receiver_m):
    """Soil at 500 m/s on rock at 2,000 m/s, with a buried channel, by the delay-time method."""
    depth_m = 4 + 2.5 * np.exp(-(((np.array([source_m, receiver_m]) - 60) / 10) ** 2))
    delays_s = depth_m.sum(axis=0) * np.sqrt(500.0**-2 - 2000.0**-2)
    offset_m = np.abs(receiver_m - source_m)
    return np.minimum(offset_m / 500, delays_s + offset_m / 2000)


source_m, receiver_m = (x.ravel() for x in np.mgrid[0.0:97:8, 0:97:2])
noise_s = np.random.default_rng(1).normal(0, 0.0003, len(source_m))
picks_s = first_break_s(source_m, receiver_m) + noise_s
field = TravelTimeField.fit(on_the_line(source_m), on_the_line(receiver_m), picks_s)

figure, (above, below) = plt.subplots(2, sharex=True, figsize=(8, 7), layout="constrained")
for shot_m in np.unique(source_m):
    own = source_m == shot_m
    above.plot((shot_m + receiver_m[own]) / 2, 1e3 * picks_s[own], ".-", color="0.6", ms=3, lw=0.5)
for offset_m in (20, 40, 60):
    cut = field.slice("offset", offset_m)
    above.plot(cut.along_m, 1e3 * cut.time_s, lw=2, label=f"Field at {offset_m} m offset")
above.set(title="Picks against midpoint: reciprocal shots cross", ylabel="Time (ms)")
above.legend()

midpoint_m, offset_m = np.meshgrid(np.arange(0.0, 97), np.arange(0.0, 97))
ends_m = (midpoint_m - offset_m / 2).ravel(), (midpoint_m + offset_m / 2).ravel()
time_s, _ = field.predict(on_the_line(ends_m[0]), on_the_line(ends_m[1]))
inside = (ends_m[0] >= 0) & (ends_m[1] <= 96)
reduced_s = np.where(inside, time_s, np.nan).reshape(offset_m.shape) - offset_m / REDUCTION_M_S
image = below.pcolormesh(midpoint_m, offset_m, 1e3 * reduced_s, vmin=14)
figure.colorbar(image, label=f"Time less offset / {REDUCTION_M_S:g} m/s (ms)", extend="min")
below.set(title="The travel-time field", xlabel="Midpoint (m)", ylabel="Offset (m)")
figure.savefig(sys.argv[1] if sys.argv[1:] else "travel_time_field.png")
