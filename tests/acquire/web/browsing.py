"""What the browser tests share."""

import os
from importlib.resources import files
from pathlib import Path

SIZES = {"phone": {"width": 390, "height": 800}, "tablet": {"width": 1180, "height": 820}}
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
_SMALL_TARGETS = """() => [...document.querySelectorAll("button, select, summary, a, input")]
    .map((one) => (one.type === "checkbox" || one.type === "radio" ? one.closest("label") : one))
    .filter((one) => one.checkVisibility() && !one.closest(".js-plotly-plot"))
    .filter((one) => Math.min(one.offsetWidth, one.offsetHeight) < 48)
    .map((one) => one.outerHTML.slice(0, 80))"""


def assert_usable(page):
    """Nothing serious by axe-core, no target under 48 px, and no sideways scrolling."""
    page.evaluate(files("axe_playwright_python").joinpath("axe.min.js").read_text())
    violations = page.evaluate("axe.run().then((result) => result.violations)")
    grave = [(v["id"], v["nodes"][0]) for v in violations if v["impact"] in ("serious", "critical")]
    assert not grave, grave
    small = page.evaluate(_SMALL_TARGETS)
    assert not small, small
    widths = (
        "[...document.querySelectorAll('html, #page, #evidence-page')].map((e) => e.scrollWidth)"
    )
    assert max(page.evaluate(widths)) <= page.viewport_size["width"]


def show_me(page, words):
    item = page.locator(
        "#steps li:not(:has(.cause + .cause)), #steps .cause, #notes li", has_text=words
    )
    first_step = page.locator("#panel-now", has=page.locator("#verdict-message", has_text=words))
    item = item.or_(first_step.locator("#steps li:not(:has(.cause + .cause))")).first
    item.wait_for(state="attached")
    page.evaluate("document.querySelector('#notes').open = true")
    item.get_by_role("button", name="Show me").tap()


def look(page, name):
    """It must be usable. SPREADWATCH_SCREENSHOTS names a folder for its picture."""
    assert_usable(page)
    if folder := os.environ.get("SPREADWATCH_SCREENSHOTS"):
        size = next(size for size, viewport in SIZES.items() if viewport == page.viewport_size)
        page.screenshot(path=Path(folder) / f"{size}-{name}.png")


def as_a_stranger(page):
    """Every browser here is on the host, which is told the code. One on the network is not."""

    def unless_paired(route):
        if "authorization" in route.request.headers:
            answer = route.fetch().json()
            return route.fulfill(json=answer if answer["name"] else {"name": None})
        return route.fulfill(json={"name": None})

    page.route("**/api/pairing", unless_paired)
    page.reload()
    return page
