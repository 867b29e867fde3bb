"""The paper's finest grid: the kernel beside Devito (the `benchmarks` extra), and a whole shot."""

import numpy as np

from simulators.waves import Medium, ricker, shoot
from simulators.waves._kernel import Absorber, Field, Taps
from simulators.waves._lanes import aligned_zeros, whole_lines
from simulators.waves._threads import march, usable_cores
from tests.benchmarks.measure import Row, seconds

NODES, DX_M, DZ_M = 500, 0.0922, 0.0281
STEPS, STEP_S, PAPER_S = 18_761, 5.338e-6, 436.17
# (dz / dx)^2, to a figure at which the stencil's weights sum to zero exactly in float32. Devito
# rounds each weight by itself, and over so many steps what is left over shifts the phase.
ASPECT = round((DZ_M / DX_M) ** 2 * 2**14) / 2**14
FREQUENCY_HZ = 80.0
SOURCE_ROW, SOURCE_COLUMN = 10, 250
WAVELET = ricker(STEP_S * np.arange(STEPS + 1), FREQUENCY_HZ).astype(np.float32)
ROUNDS = 12  # a shared machine gives two whole cores only now and then


def three_layers_m_s():
    depth_m = DZ_M * np.arange(NODES)[:, None] + np.zeros(NODES)
    return np.select([depth_m < 2, depth_m < 6], [300.0, 1250.0], 2500.0)


def our_kernel(threads):
    """Zero pressure all round the 500 x 500 nodes, as in Devito's halo, and no absorbing layers."""
    shape = NODES + 2, whole_lines(NODES + 2)
    inside = np.s_[1 : NODES + 1, 1 : NODES + 1]
    field = Field(
        aligned_zeros(2, *shape),
        aligned_zeros(*shape),
        aligned_zeros(0, 0),
        np.float32(ASPECT),
    )
    field.stiffness[inside] = (three_layers_m_s() * STEP_S / DZ_M) ** 2
    absorber = Absorber(*(aligned_zeros(*[0] * axes) for axes in (3, 4, 2, 3)))
    source = Taps(
        (np.arange(shape[0] + 1) > SOURCE_ROW + 1).astype(np.int64),
        np.array([SOURCE_COLUMN + 1]),
        np.ones((1, 1), np.float32),
        WAVELET.reshape(-1, 1),
    )
    receivers = source._replace(starts=np.zeros_like(source.starts))

    def run(steps=STEPS):
        field.pressure[:] = 0
        *_, done = march(field, absorber, source, receivers, [steps], threads)
        return field.pressure[done % 2][inside]

    return run


def devito_kernel(threads, buffers, banded):
    """Native vector code. By default threads take single rows; `banded` gives each one block."""
    import devito

    devito.configuration["log-level"] = "ERROR"
    grid = devito.Grid((NODES, NODES), (NODES - 1, NODES - 1), dtype=np.float32)
    p = devito.TimeFunction(
        name="p", grid=grid, time_order=2, space_order=2, save=devito.Buffer(buffers)
    )
    stiffness = devito.Function(name="stiffness", grid=grid, space_order=0)
    stiffness.data[:] = (three_layers_m_s() * STEP_S / DZ_M) ** 2
    wavelet = devito.Function(name="wavelet", dimensions=(grid.time_dim,), shape=WAVELET.shape)
    wavelet.data[:] = WAVELET
    equations = [
        devito.Eq(p.forward, 2 * p - p.backward + stiffness * (p.dx2 + ASPECT * p.dy2)),
        devito.Inc(p[grid.stepping_dim + 1, SOURCE_ROW, SOURCE_COLUMN], wavelet),
    ]
    language, options = ("openmp", {"nthreads": threads}) if threads > 1 else ("C", {})
    tuning = {}
    if banded:
        tuning = {"blockinner": True, "blockrelax": True, "par-dynamic-work": 1000}
        options |= {"x0_blk0_size": -(-NODES // threads), "y0_blk0_size": NODES}
    operator = devito.Operator(
        equations, subs=grid.spacing_map, language=language, opt=("advanced", tuning)
    )

    def run(steps=STEPS):
        p.data[:] = 0
        operator.apply(time_m=0, time_M=steps - 1, **options)
        return np.array(p.data[steps % buffers])

    return run


def kernel_against_devito():
    """The best of many turns each, after compiling, and the best of three set-ups of Devito."""
    threads = usable_cores()
    set_ups = (3, False), (2, False), (2, True)
    ours, *theirs = runs = [our_kernel(threads), *(devito_kernel(threads, *s) for s in set_ups)]
    wavefield = ours()
    for run in theirs:
        difference = np.linalg.norm(run() - wavefield) / np.linalg.norm(wavefield)
        assert difference < 0.001, f"The two wavefields differ by {difference:.2%}."
    ours_s, *theirs_s = np.min([[seconds(run) for run in runs] for _ in range(ROUNDS)], axis=0)
    what = "Finite differences, 500 x 500 nodes, 18,761 steps"
    yield Row(what, ours_s, "Devito, same stencil and threads", min(theirs_s), "s", "ratio <= 1")


def whole_shot():
    """Sampling at the paper's step makes it ours too; the stability limit allows twice as much."""
    medium = Medium(three_layers_m_s(), DX_M, DZ_M)
    geophones_m = np.c_[2.0 * np.arange(24), np.zeros(24)]

    def run(steps=STEPS):
        shoot(medium, (23.0, 0.0), geophones_m, FREQUENCY_HZ, steps * STEP_S, STEP_S)

    run(steps=1)
    what = "The same as a whole shot, with absorbing edges and 24 geophones"
    best_s = min(seconds(run) for _ in range(ROUNDS))
    yield Row(what, best_s, "the paper, on its own machine", PAPER_S, "s")
