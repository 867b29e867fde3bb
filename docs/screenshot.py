"""Remakes the README's picture from the demo: `make screenshot`."""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.running import running

if __name__ == "__main__":
    with running("demo", "--no-browser") as daemon, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 720})
        page.goto(daemon.url)
        page.locator("#verdict", has_text="triggered").wait_for(timeout=120_000)
        page.wait_for_selector("#map .pin")
        page.screenshot(path=Path(__file__).with_suffix(".png"))
