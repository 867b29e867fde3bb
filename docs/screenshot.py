"""Remakes the pictures of the README and docs/first-day.md: `make screenshot`."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.running import run, running

DOCS = Path(__file__).parent
WIDTH = 1100


def verdict_and_evidence(browser):
    with running("demo", "--no-browser", "--pace", 1.5) as daemon:
        page = browser.new_page(viewport={"width": WIDTH, "height": 760})
        page.goto(daemon.url)
        page.locator("#verdict", has_text="triggered").wait_for(timeout=120_000)
        page.wait_for_selector("#map .pin")
        page.wait_for_selector("#latest [data-latest]")
        page.screenshot(path=DOCS / "redo.png")
        page.get_by_role("button", name="Show me").first.click()
        page.locator("#evidence", has_text="dashed line").wait_for()
        page.wait_for_timeout(500)  # the gather is painted after its caption
        page.screenshot(path=DOCS / "evidence.png")
        page.click("#evidence-close")
        page.locator("#line", has_text="Resistivity").wait_for(timeout=120_000)
        page.locator("#pack-up", has_text="You can pack up").wait_for(timeout=120_000)
        page.wait_for_timeout(1000)
        page.screenshot(path=DOCS / "screenshot.png")


def section(browser):
    with TemporaryDirectory() as folder:
        records, day = Path(folder, "records"), Path(folder, "day")
        run("model", "--example", "three-layer", "--output", records).check_returncode()
        with running("serve", "--watch", records, "--session", day) as daemon:
            daemon.until(lambda state: state["shot_count"] == len(list(records.glob("*.dat"))))
            page = browser.new_page(viewport={"width": WIDTH, "height": 620})
            page.goto(daemon.url)
            page.click("#tab-section")
            page.wait_for_selector(".section[aria-busy=false] .main-svg")
            page.screenshot(path=DOCS / "time-term.png")


if __name__ == "__main__":
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        verdict_and_evidence(chromium)
        section(chromium)
