import pytest
from playwright.sync_api import expect, sync_playwright

from tests.acquire.web.browsing import QUIET, SIZES
from tests.acquire.web.easel import serving
from tests.running import PATIENCE_S

expect.set_options(timeout=1000 * PATIENCE_S / 4)


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def easel():
    with serving() as easel:
        yield easel


@pytest.fixture
def open_page(browser):
    """Opens the page on a new tablet. A console error, or a request elsewhere, fails the test.

    Errors that a test brings about on purpose are named in `expected`.
    """
    contexts, faults = [], []

    def opened(url, size="tablet", expected=(), **options):
        def note(text):
            if not any(words in text for words in (*expected, "net::ERR_")):
                faults.append(text)

        def note_error(message):
            if message.type == "error":
                note(f"{message.text} at {message.location['url']}")

        def check(request):
            if not request.url.startswith((url.partition("#")[0], "data:", "blob:")):
                faults.append(request.url)

        contexts.append(browser.new_context(viewport=SIZES[size], has_touch=True, **options))
        page = contexts[-1].new_page()
        page.on("request", check)
        page.on("console", note_error)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(url)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
