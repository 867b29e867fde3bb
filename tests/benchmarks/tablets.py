import asyncio
import shutil
import socket
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.acquire.web.browsing import QUIET, SIZES
from tests.benchmarks.measure import Row
from tests.resistivity import Meter, dipole_dipole
from tests.running import running
from tests.seismic import Spread, line

OPEN_GATHER = """async () => {
  const start = performance.now();
  document.querySelector("#tab-seismic").click();
  while (!document.querySelector(".stage[data-file]")) await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""


@contextmanager
def a_troubled_day():
    """40 shots of 48 channels, four of them mistimed, and 64 electrodes, three of them loose."""
    meter, abmn = Meter(64), dipole_dipole(64, (1, 2, 3))
    scatter = 0.3 * np.isin(abmn, [9, 30, 51]).any(axis=1) * meter.random.normal(size=len(abmn))
    with tempfile.TemporaryDirectory() as top:
        mistimed = dict.fromkeys((7, 15, 23, 31), 0.02)
        records = Spread(line(48)).save(Path(top, "in"), range(0, 80, 2), mistimed)
        (records / "line.ohm").write_text(meter.udf(abmn, meter.ohm(abmn) * (1 + scatter)))
        with running("serve", "--session", Path(top, "day"), "--watch", records) as daemon:
            daemon.until(lambda state: state["shot_count"] == 40 and state["reading_count"])
            yield daemon.pair()


def listening(port, buffer_bytes=1 << 20):
    tablet = socket.socket()
    tablet.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, buffer_bytes)
    tablet.connect(("127.0.0.1", port))
    tablet.sendall(b"GET /api/events HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
    return tablet


async def slowest_s(daemon, count, updates):
    """From sending a moved pick until the last of the tablets has the state with it."""
    port, took_s = daemon.client.base_url.port, []
    record = daemon.client.get("api/state").json()["records"][3]["id"]
    tablets = [
        await asyncio.open_connection(sock=listening(port), limit=1 << 22) for _ in range(count)
    ]

    async def until(reader, seq):
        await reader.readuntil(b"id: %d\n" % seq)
        await reader.readuntil(b"\n\n")

    for update in range(updates):
        start_s, time_s = time.perf_counter(), 0.02 + 1e-6 * update
        moved = daemon.post("api/corrections", kind="pick", record=record, channel=9, time_s=time_s)
        await asyncio.gather(*(until(reader, moved.json()["seq"]) for reader, _ in tablets))
        took_s.append(time.perf_counter() - start_s)
    for _, writer in tablets:
        writer.close()
    return max(took_s)


def twenty_tablets():
    with a_troubled_day() as daemon:
        alone_s = asyncio.run(slowest_s(daemon, 1, 200))
        with listening(daemon.client.base_url.port, 1024):  # 200 states overfill its buffers
            all_s = asyncio.run(slowest_s(daemon, 20, 200))
    what = "Moved pick to 20 tablets, with one more stalled, slowest of 200"
    yield Row(what, all_s, "one tablet", alone_s, "ms", "500 ms")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


def gather_on_a_slow_tablet():
    def opening_s(slower):
        page = browser.new_page(viewport=SIZES["tablet"], device_scale_factor=2)
        page.goto(daemon.url)
        page.wait_for_selector("#verdict:has-text('Shot 3')")
        page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slower})
        took_s = page.evaluate(OPEN_GATHER) / 1000
        page.close()
        return took_s

    with tempfile.TemporaryDirectory() as top, chromium() as browser:
        records = Spread(line(96), interval_s=0.000125).save(Path(top, "in"), [0, 95, 190])
        with running("serve", "--session", Path(top, "day"), "--watch", records) as daemon:
            daemon.until_file("3.dat")
            slow_s, usual_s = (max(opening_s(slower) for _ in range(5)) for slower in (4, 1))
    what = "Tap to a painted 96-channel gather, CPU slowed four times, slowest of 5"
    yield Row(what, slow_s, "not slowed", usual_s, "ms", "1,000 ms")


def first_screen():
    with a_troubled_day() as daemon, chromium() as browser:
        page, sizes = browser.new_page(), []
        network = page.context.new_cdp_session(page)
        network.send("Network.enable")
        network.on(
            "Network.responseReceived", lambda e: sizes.append(e["response"]["encodedDataLength"])
        )
        network.on("Network.dataReceived", lambda event: sizes.append(event["dataLength"]))
        page.goto(daemon.url)
        page.wait_for_selector("#map .pin")
        page.wait_for_timeout(500)
        plots = len(daemon.client.get("plotly.js").content)
    yield Row("All that the first screen loads", sum(sizes), "plotly.js", plots, "kB", "200 kB")
