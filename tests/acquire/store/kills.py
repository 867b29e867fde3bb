"""Kill the daemon while a crew works: `python -m tests.acquire.store.kills 300`.

What counts as acknowledged is what a tablet was told: an answer, or a state on the stream.
"""

import json
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from hashlib import sha256
from itertools import count
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import httpx

from simulators.instruments import DataqSimulator, Wire
from simulators.seismic import Line, Mishaps
from tests.acquire.store.nursery import nursery
from tests.acquire.store.stored import bodies, whole
from tests.rigs import keithley
from tests.running import Running
from tests.seismic import Spread, line

_KILLS_A_DAY = 10
_AT_ONCE = 5  # much of a round is waiting


@contextmanager
def bench():
    """A meter and a seismograph on ports, with the survey file's lines for them."""
    unit, geophones = DataqSimulator(), Line(line(8, 2.0))

    def hit(source_m):
        if unit.streaming:
            unit.hit(geophones.blow(source_m, Mishaps.parse([])))

    with keithley(pulse_s=0.002) as (rig, _, _, survey), Wire(unit) as wire:
        survey = survey.replace("[meter]", "[meter]\nstacks = 1")
        survey = survey.replace("count = 12", "count = 8").replace("wenner", "dipole-dipole")
        survey += f'[seismograph]\nport = "{wire.port}"\nblows = 2\n'
        yield SimpleNamespace(survey=survey, hit=hit, source=rig.bench.source)


class Crew:
    """Works at everything at once, and remembers what it was told."""

    def __init__(self, folder, rig, random):
        self.folder, self._rig, self._random = folder, rig, random
        self._spread, self._numbers = Spread(line(8, 2.0), length_s=0.1), count(1)
        self.sent, self.answered, self.commands = {}, {}, Counter()
        self.shown, self.readings, self.seq, self.blows = set(), 0, 0, 0
        self.counted = 0  # by the meter's panel, which is ahead of the analysis
        self.measuring = threading.Event()
        (folder / "records").mkdir()
        (folder / "day.toml").write_text('watch = "records"\n' + rig.survey)

    def work(self, daemon, over):
        self._instruments, self._heard, self._done = {}, 0, None
        with suppress(httpx.TransportError):
            daemon.pair()
            with ThreadPoolExecutor() as hands:
                jobs = [hands.submit(self._watch, daemon)]
                for job, pause_s in (self._drive, 0.03), (self._note, 0.4), (self._shoot, 2.0):
                    jobs.append(hands.submit(self._repeat, job, pause_s, daemon, over))
            for job in jobs:
                with suppress(httpx.TransportError):
                    job.result()

    def _repeat(self, job, pause_s, daemon, over):
        while not over.wait(self._random.uniform(0, pause_s)):
            job(daemon)

    def _watch(self, daemon):
        with daemon.client.stream("GET", "api/events") as stream:
            for text in stream.iter_lines():
                if text.startswith("data:") and (state := json.loads(text[5:])):
                    self._read(state)

    def _read(self, state):
        self.shown |= {record["file"] for record in state["records"]}
        self.readings = max(self.readings, state["reading_count"])
        self.seq = max(self.seq, state["seq"])
        self._instruments = state["instruments"]
        if (done := self._instruments.get("meter", {}).get("done")) is not None:
            if self._done is not None and done > self._done:
                self.counted += done - self._done
                self.measuring.set()
            self._done = done
        heard = self._instruments.get("seismograph", {}).get("heard", 0)
        self.blows, self._heard = self.blows + max(heard - self._heard, 0), heard

    def _drive(self, daemon):
        meter, seismograph = (self._instruments.get(r, {}) for r in ("meter", "seismograph"))
        if meter.get("actions") and meter["phase"] != "live":
            action = "start" if meter["phase"] == "ended" else meter["actions"][0]
            answer = daemon.client.post("api/meter", json={"action": action, "turn": meter["turn"]})
            self.commands[action] += answer.is_success
        if seismograph.get("phase") == "idle":
            daemon.client.post("api/seismograph/arm", json={"source_m": 5})
        elif seismograph.get("phase") == "armed" and self._random.random() < 0.3:
            self._rig.hit(5)

    def _note(self, daemon):
        text = f"note {next(self._numbers)}"
        self.answered[daemon.post("api/corrections", kind="note", text=text).json()["seq"]] = text

    def _shoot(self, daemon):
        name, data = f"{next(self._numbers)}.dat", self._spread.seg2(self._random.randrange(15))
        self.sent[name] = sha256(data).hexdigest()
        if self._random.random() < 0.5:
            (self.folder / "records" / name).write_bytes(data)
        else:
            self.answered[daemon.client.put(f"api/files/{name}", content=data).json()["seq"]] = name

    def check(self, events):
        said = {seq: body.get("text") or body.get("name") for seq, _, body in events}
        assert self.answered.items() <= said.items()
        files = bodies(events, "file")
        assert self.shown <= {body["name"] for body in files}
        assert all(b["sha256"] == self.sent[b["name"]] for b in files if ".dat" in b["name"])
        assert len(events) >= self.seq
        assert len(bodies(events, "reading")) >= max(self.readings, self.counted)
        assert len(bodies(events, "blow")) >= self.blows
        actions = Counter(body["action"] for body in bodies(events, "meter"))
        assert actions + Counter(start=len(bodies(events, "spread"))) >= self.commands
        once = Counter(filter(None, said.values()))
        assert set(once.values()) <= {1}, once.most_common(1)
        for _, kind, body in events:
            if kind == "spread":
                steps = count()
            elif kind == "reading" and body["step"] is not None:
                assert body["step"] == next(steps)  # no gap in the plan, and nothing twice


def _kill_once(daemons, arguments, crew, random):
    child, over = daemons.start(*arguments), threading.Event()
    crew.measuring.clear()

    def cut(early):
        if not early:
            crew.measuring.wait(30)
        time.sleep(random.uniform(0, 0.5))
        child.kill()
        over.set()

    (killer := threading.Thread(target=cut, args=[random.random() < 0.1])).start()
    try:
        if url := child.url():
            daemon = Running(child, url)
            with daemon.client:
                crew.work(daemon, over)
    finally:
        killer.join()
        assert child.wait() == -9, child.said


def _one_day(daemons, folder, rig, kills, random, mirrored):
    crew, session, stick = Crew(folder, rig, random), folder / "day", folder / "stick"
    arguments = "serve", folder / "day.toml", "--session", session
    arguments += ("--mirror", stick) * mirrored
    stick.mkdir()
    before, under_way = [], 0
    for _ in range(kills):
        _kill_once(daemons, arguments, crew, random)
        under_way += crew.measuring.is_set()
        crew.check(events := whole(session))
        assert events[: len(before)] == before
        copied = whole(stick / "day")
        assert copied == events[: len(copied)]
        before = events
    blows = [body for body in bodies(before, "blow") if not body["rejected"]]
    due = crew.shown | {path.name for path in (folder / "records").iterdir()}
    due |= {f"shot-{body['shot']}.sg2" for body in blows}
    due |= {name for name in crew.answered.values() if name in crew.sent}
    with daemons.running(*arguments) as daemon:
        state = daemon.until(lambda state: due <= _files(state["records"]) | _set_aside(state))
        if mirrored:
            daemon.until(lambda state: "own disk" in str(state["findings"]))
        daemon.process.stop()
    crew.check(events := whole(session))
    assert len(state["records"]) == len(_files(state["records"]))
    assert whole(stick / "day") == events * mirrored
    notes = sum(text not in crew.sent for text in crew.answered.values())
    told = {"records": len(due), "blows": crew.blows, "readings": crew.counted}
    told["set_aside"] = len(_set_aside(state))
    return Counter(told, corrections=notes, kills=kills, in_a_sequence=under_way)


def _files(items):
    return {item["file"] for item in items}


def _set_aside(state):
    """Stored whole, but not checked, since three kills in a row met it in the analysis."""
    return _files(finding for finding in state["findings"] if "stopped dead" in finding["message"])


def killed(daemons, kills, seed):
    """Counts of what was acknowledged in one session. Any lost or doubled fails an assertion."""
    with bench() as rig, TemporaryDirectory() as folder:
        return _one_day(daemons, Path(folder), rig, kills, Random(seed), mirrored=seed % 4 == 1)


def _several_days(days):
    totals = Counter()
    with nursery() as daemons:
        for seed, kills in days:
            totals += (day := killed(daemons, kills, seed))
            print(f"Session {seed + 1}: {dict(day)}", flush=True)
    return totals


def main(kills):
    days = [*enumerate(min(_KILLS_A_DAY, kills - n) for n in range(0, kills, _KILLS_A_DAY))]
    with ProcessPoolExecutor(_AT_ONCE) as pool:
        totals = pool.map(_several_days, [days[n::_AT_ONCE] for n in range(_AT_ONCE)])
        print(f"Nothing acknowledged was lost or doubled: {dict(sum(totals, Counter()))}")


if __name__ == "__main__":
    main(int(sys.argv[1]))
