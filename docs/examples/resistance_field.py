"""The resistance field of a simulated line: `python resistance_field.py field.png`."""

import sys

import matplotlib.pyplot as plt
import numpy as np

from qc.resistivity import ResistanceField, geometric_factor_m, virtual_array

STAKES = np.outer(np.arange(32.0), [2, 0, 0])


def pole_pole_ohm(apart_m):
    """4 m of 50 ohm m on 250 ohm m, by images."""
    order, contrast = np.arange(1, 200), (250 - 50) / (250 + 50)
    images = (contrast**order / np.hypot(apart_m[:, None], 2 * 4.0 * order)).sum(axis=1)
    return 50 / (2 * np.pi) * (1 / apart_m + 2 * images)


# Pole-pole readings at some distances only, with 1 % of noise. Electrode 0 is a remote.
abmn = np.array([(a, 0, a + n, 0) for n in (1, 2, 3, 5, 8, 13, 21) for a in range(1, 33 - n)])
apart_m = 2.0 * (abmn[:, 2] - abmn[:, 0])
ohm = pole_pole_ohm(apart_m) * np.random.default_rng(1).normal(1, 0.01, len(abmn))
field = ResistanceField.fit(STAKES, abmn, ohm)

figure, (above, below) = plt.subplots(2, figsize=(8, 7), layout="constrained")
r_m = 2.0 * np.arange(1, 28)
fitted_ohm, sigma_ohm = field.predict([(3, 0, 3 + n, 0) for n in range(1, 28)])
above.loglog(apart_m, ohm, ".", color="0.6", label="Readings")
above.errorbar(r_m, fitted_ohm, 2 * sigma_ohm, label="Field from electrode 3, with 2 sigma")
above.loglog(r_m, pole_pole_ohm(r_m), "k:", label="True")
above.set(title="Pole-pole resistance", xlabel="Distance (m)", ylabel="Resistance (ohm)")
above.legend()
above.minorticks_off()
above.set_xticks([2, 5, 10, 20, 50], [2, 5, 10, 20, 50])
above.set_yticks([1, 2, 5], [1, 2, 5])

wenner = virtual_array(field, STAKES, "wenner")
ohm_m = wenner.ohm * geometric_factor_m(wenner.positions, wenner.abmn)
midpoint_m = wenner.positions[wenner.abmn - 1, 0].mean(axis=1)
dots = below.scatter(midpoint_m, 2 * wenner.level, c=ohm_m, marker="s", s=150)
figure.colorbar(dots, label="Apparent resistivity (ohm m)")
below.set(title="A Wenner array that was never laid", xlabel="Midpoint (m)", ylabel="a (m)")
below.invert_yaxis()
figure.savefig(sys.argv[1] if sys.argv[1:] else "resistance_field.png")
