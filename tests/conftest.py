import os
import shutil
import socket
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

for library in ("OPENBLAS", "OMP"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def field_data():
    if not (SHARED / "data").is_dir():
        pytest.skip("the public field data are not in ../shared/data")
    return SHARED / "data"


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not installed")
    return path


@pytest.fixture
def mosquitto(request, tmp_path):
    """A broker on a loopback port, with `port` and `stop()`."""
    program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
    if program is None:
        pytest.skip("the MQTT broker mosquitto is not installed")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    access = getattr(request, "param", "allow_anonymous true")
    configuration = tmp_path / "mosquitto.conf"
    configuration.write_text(f"listener {port} 127.0.0.1\nset_tcp_nodelay true\n{access}\n")
    process = subprocess.Popen([program, "-c", configuration], stderr=subprocess.DEVNULL)

    def stop():
        process.kill()
        process.wait()

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        deadline_s = time.monotonic() + 30
        while not is_listening():
            assert process.poll() is None, "mosquitto has stopped"
            assert time.monotonic() < deadline_s, "mosquitto does not listen"
            time.sleep(0.01)
        yield SimpleNamespace(port=port, stop=stop)
    finally:
        stop()


def _fail_a_skip_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_skip_in_ci((yield))
