"""The installed command, run as a user would."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

COMMAND = str(Path(sys.executable).with_name("spreadwatch"))
PATIENCE_S = 120


def run(*arguments):
    done = subprocess.run(
        [COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
        env=os.environ | {"COLUMNS": "200"},
    )
    assert "Traceback" not in done.stderr
    assert "fault of its own" not in done.stderr
    return done


def checked(*arguments):
    return json.loads(run("check", *arguments, "--json").stdout)


class Running:
    def __init__(self, process, url, patience_s=PATIENCE_S):
        self.process, self.url, self.patience_s = process, url, patience_s
        self.client = httpx.Client(base_url=url, timeout=patience_s, trust_env=False)

    def until(self, wanted):
        """The first state on the event stream that is `wanted`."""
        deadline_s = time.monotonic() + self.patience_s
        with self.client.stream("GET", "api/events") as stream:
            for line in stream.iter_lines():
                state = json.loads(line[5:]) if line.startswith("data:") else None
                if state and wanted(state):
                    return state
                assert time.monotonic() < deadline_s, "the state never came"
        raise AssertionError("the daemon stopped")

    def pair(self, name="Tester"):
        code = self.client.get("api/pairing").json()["code"]
        token = self.client.post("api/pair", json={"code": code, "name": name}).json()["token"]
        self.client.headers["Authorization"] = f"Bearer {token}"
        return self

    def post(self, path, **body):
        answer = self.client.post(path, json=body)
        assert answer.is_success, answer.text
        return answer

    def status(self, role, **wanted):
        def matches(state):
            return wanted.items() <= state["instruments"].get(role, {}).items()

        return self.until(matches)["instruments"][role]

    def until_file(self, name):
        return self.until(lambda state: state["verdict"]["file"] == name)


@contextmanager
def running(*arguments, port=0, environment=None):
    command = [COMMAND, *map(str, arguments), "--port", str(port)]
    environment = os.environ | (environment or {})
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            url = next(m[0] for line in process.stdout if (m := re.search(r"http://\S+/", line)))
            daemon = Running(process, url)
            with daemon.client:
                yield daemon
        finally:
            process.kill()
