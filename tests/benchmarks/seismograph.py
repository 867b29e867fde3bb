"""The serial seismograph. Run alone, this also counts how often a blow is misjudged."""

import asyncio
import multiprocessing
import time
from collections import Counter
from contextlib import aclosing
from dataclasses import replace
from itertools import permutations

import numpy as np

from drivers.formats import read_seg2
from drivers.instruments import Port
from drivers.instruments.dataq import DataqSeismograph, Recording
from qc.seismic import Gather, Stack
from simulators.instruments import DataqSimulator, Wire
from simulators.seismic import Line, Mishaps, Recorder
from tests.benchmarks.measure import Row, seconds
from tests.conftest import SHARED
from tests.seismic import line

BLOWS = 10


def _hammer(pipe):
    """In a process of its own, so that its work is not counted."""
    unit, gather = DataqSimulator(), Line(line(8, 4.0)).blow(-2)
    with Wire(unit) as wire:
        pipe.send(wire.port)
        while pipe.recv():
            unit.hit(gather)


async def _record(pipe):
    seismograph, gathers = DataqSeismograph(Port(pipe.recv()), Recording()), []
    await seismograph.connect()
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    async with aclosing(seismograph.blows()) as blows:
        while len(gathers) < BLOWS:
            assert await anext(blows) is None
            pipe.send(True)
            gathers.append(await anext(blows))
    share = (time.process_time() - cpu_s) / (time.perf_counter() - wall_s)
    await seismograph.close()
    return gathers, share


def seismograph_stream():
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    (hammer := context.Process(target=_hammer, args=(theirs,), daemon=True)).start()
    gathers, share = asyncio.run(_record(ours))
    ours.send(False)
    hammer.join()
    yield Row("CPU for a second of 8 channels at 8 kHz", share, "real time", 1.0, "ms", "< 1")
    stack = Stack()
    assert not any(map(stack.add, gathers[1:]))
    judged_s = seconds(lambda: (stack.add(gathers[0]), stack.gather))
    yield Row("Judging and stacking a tenth blow", judged_s, "its record", 0.25, "ms", "< 1")


def _rejects(sound, blow):
    stack = Stack()
    for gather in sound:
        stack.add(gather)
    return stack.add(blow) is not None


def _simulated_verdicts():
    """Blows vary in strength by a factor of 1.5, and in trigger by 0.4 ms (standard deviations)."""
    for seed in range(200):
        random = np.random.default_rng(seed)
        spacing_m, noise = random.uniform(1, 5), 10 ** random.uniform(-4, -2)
        recorder = Recorder(noise=noise, frequency_hz=random.uniform(40, 120))
        spread = Line(line(8, spacing_m), recorder=recorder, seed=seed)
        x_m = random.uniform(-2, 9) * spacing_m

        def blow(spread=spread, x_m=x_m, random=random, **faults):
            usual = Mishaps(random.normal(0, 0.0004), strength=random.lognormal(0, 0.4))
            return spread.blow(x_m, replace(usual, **faults))

        sound, side = [blow() for _ in range(4)], random.choice([-1, 1])
        yield from (("simulated, sound", _rejects(sound[:k], sound[k])) for k in range(4))
        yield "simulated, 4 ms out", _rejects(sound, blow(trigger_early_s=0.004 * side))
        yield "simulated, 2 m astray", _rejects(sound, blow(astray_m=2.0 * side))
        yield "simulated, no blow", _rejects(sound, blow(strength=0))
        yield "simulated, no blow, first", _rejects([], blow(strength=0))


def _real_verdicts():
    """Every run of 8 channels. A false trigger is cut from the noise before the blow."""
    paths = sorted((SHARED / "data/seismic/geode-blows/records").glob("*.dat"))
    records = [read_seg2(path.read_bytes()) for path in paths]
    for x_m in {record.source[0] for record in records}:
        for first in range(17):
            traces = [r.gather.samples[first : first + 8] for r in records if r.source[0] == x_m]

            def cut(samples, trigger_ms=0):
                return Gather(samples[:, 480 + trigger_ms : 730 + trigger_ms], 0.001, -0.02)

            for one, other in permutations(traces, 2):
                yield "real, sound, second", _rejects([cut(one)], cut(other))
            for k, blow in enumerate(traces):
                rest = [cut(samples) for samples in traces[:k] + traces[k + 1 :]]
                yield "real, sound, first", _rejects([], cut(blow))
                yield "real, sound, fifth", _rejects(rest, cut(blow))
                for ms in (-4, 4, -12, 12):
                    yield f"real, {abs(ms)} ms out", _rejects(rest, cut(blow, ms))
                yield "real, no blow", _rejects(rest, cut(blow, -400))
                yield "real, no blow, first", _rejects([], cut(blow, -400))


if __name__ == "__main__":
    verdicts = Counter([*_simulated_verdicts(), *_real_verdicts()])
    for kind in dict.fromkeys(kind for kind, _ in verdicts):
        rejected = verdicts[kind, True]
        print(f"{kind}: {rejected} of {rejected + verdicts[kind, False]} rejected")
