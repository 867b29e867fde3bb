"""Coverage-guided fuzzing: `python -m tests.fuzz FOLDER [TARGET...] --seconds 120`.

FOLDER keeps each target's corpus and log, and one input for each kind of fault that was found.
"""

import argparse
import os
import random
import re
import resource
import signal
import sys
import traceback
import warnings
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import atheris

with atheris.instrument_imports(
    include=["drivers", "acquire.outputs._predict", "acquire.settings._survey_file"]
):
    from tests.fuzz.targets import TARGETS

_OURS = re.compile(r"/(drivers|acquire)/|/targets")
_MOST_CPU_S = 2.0
_MOST_MORE_BYTES = 256 * 2**20
# What byte flips seldom make, and numbers often break on.
_NUMBERS = (
    "0 1 2 -1 1e29 1e308 -1e308 1e-320 nan inf 9999999 2147483647 0.0001 \u00b2 \u0663 " + "9" * 400
)


class Hang(BaseException):
    pass


def _hang(*_):
    raise Hang


def _mutated(data, longest, seed):
    """Half the time, as a hand would: one number or one line at a time."""
    draw, numbers = random.Random(seed), list(re.finditer(rb"-?[0-9.]+", data))
    if draw.random() < 0.5 or not numbers or b"\0" in data:
        return atheris.Mutate(data, longest)
    if draw.random() < 0.7:
        old = draw.choice(numbers)
        new = draw.choice([b"", *_NUMBERS.encode().split(), draw.choice(numbers)[0]])
        return (data[: old.start()] + new + data[old.end() :])[:longest]
    lines = data.split(b"\n")
    at = draw.randrange(len(lines))
    lines[at : at + draw.randrange(2)] = draw.sample(lines, draw.randrange(2))
    return b"\n".join(lines)[:longest]


def _guarded(name, folder):
    """Faults are saved and the run goes on, so that one does not hide the next."""

    def run(data):
        signal.setitimer(signal.ITIMER_VIRTUAL, _MOST_CPU_S)
        try:
            TARGETS[name][0](data)
        except (Exception, Hang) as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [frame for frame in frames if _OURS.search(frame.filename)][-1]
            kind = f"{name}-{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"
            if not (path := folder / f"fault-{kind}").exists():
                path.write_bytes(data)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    return run


def _fuzz(name, folder, flags):
    corpus = folder / name
    corpus.mkdir(exist_ok=True)
    for index, seed in enumerate(TARGETS[name][1]()):
        (corpus / f"seed-{index}").write_bytes(seed)
    os.dup2(os.open(folder / f"{name}.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
    import charset_normalizer  # noqa: F401  (a first import must not count as a hang)

    held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (held + _MOST_MORE_BYTES,) * 2)
    warnings.simplefilter("error", RuntimeWarning)
    signal.signal(signal.SIGVTALRM, _hang)
    atheris.Setup([name, str(corpus), *flags], _guarded(name, folder), custom_mutator=_mutated)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("targets", nargs="*", default=list(TARGETS), help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=int, default=120, help="for each target")
    parser.add_argument("--runs", type=int, default=-1, help="for each target")
    parser.add_argument("--seed", type=int, default=0, help="0 draws one")
    options = parser.parse_args()
    folder, failed = options.folder, False
    folder.mkdir(parents=True, exist_ok=True)
    flags = [f"-max_total_time={options.seconds}", f"-runs={options.runs}", f"-seed={options.seed}"]
    flags += [f"-artifact_prefix={folder}/fault-", "-rss_limit_mb=0"]
    for name in options.targets:
        if not (child := os.fork()):  # libFuzzer ends the process that it runs in
            _fuzz(name, folder, flags)
        _, status, used = os.wait4(child, 0)
        log = (folder / f"{name}.log").read_text(errors="replace")
        done = re.search(r"Done \d+ runs in \d+ s", log)
        failed |= bool(status) or not done
        print(f"{name}: {done[0] if done else log[-600:]}, {used.ru_utime:.0f} s CPU", flush=True)
    faults = sorted(folder.glob("fault-*"))
    print(*faults, sep="\n")
    return int(failed or bool(faults))


sys.exit(main())
