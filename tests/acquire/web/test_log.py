"""The Log tab, in Chromium."""

import zipfile

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.acquire.web.browsing import assert_usable, look
from tests.running import running
from tests.seismic import Spread

MARKUP = '<img src="x" onerror="alert(1)"> Rain from <b>noon</b>'


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("log")
    records = Spread().save(folder / "records", [0, 46, 22, 10], early_s={4: 0.012})
    with running("serve", "--session", folder / "day", "--watch", records) as daemon:
        daemon.session = folder / "day"
        daemon.pair("Tablet 2").until(lambda state: state["shot_count"] == 4)
        yield daemon


@pytest.fixture
def open_log(day, open_page):
    def opened(size, url=day.url, **options):
        page = open_page(url, size, **options)
        page.click("#tab-log")
        return page

    return opened


def row(page, words):
    return page.locator("#log li", has_text=words).last


def test_a_note_shows_as_text_on_every_tablet_with_its_author(open_log):
    phone, tablet = open_log("phone"), open_log("tablet")
    phone.fill("#note", MARKUP)
    phone.get_by_role("button", name="Add note").tap()
    expect(row(tablet, "Rain").locator(".words")).to_have_text(MARKUP)
    expect(row(tablet, "Rain")).to_contain_text("Note · Host")
    expect(phone.locator("#note")).to_have_value("")
    expect(phone.locator("#log li").first).to_contain_text("Rain")
    assert_usable(phone)


def test_a_note_that_is_not_stored_stays_in_its_field(open_log):
    page = open_log("phone")
    page.route("**/api/corrections", lambda route: route.abort())
    page.fill("#note", "Traffic")
    page.get_by_role("button", name="Add note").tap()
    expect(page.locator("#told")).to_contain_text("no answer")
    expect(page.locator("#note")).to_have_value("Traffic")
    expect(page.locator("#note")).to_be_editable()


def test_another_tablets_correction_is_undone_and_put_back(day, open_log):
    record = day.client.get("api/state").json()["records"][3]["id"]
    day.post("api/corrections", kind="reject", record=record)
    page = open_log("tablet")
    rejection = row(page, "Rejected shot 4.")
    expect(rejection).to_contain_text("Tablet 2")
    rejection.get_by_role("button", name="Undo").tap()
    expect(rejection.locator("s")).to_be_visible()
    expect(row(page, "Undid: Rejected shot 4.")).to_contain_text("Host")
    day.until(lambda state: not state["records"][3]["rejected"])
    rejection.get_by_role("button", name="Put back").tap()
    day.until(lambda state: state["records"][3]["rejected"])
    page.get_by_role("button", name="Findings").tap()
    expect(row(page, "Shot 4 triggered 12 ms early.")).to_contain_text("Put back: Rejected shot 4.")
    assert_usable(page)


def test_a_long_log_begins_with_the_newest(day, open_log):
    for number in range(70):
        day.post("api/corrections", kind="note", text=f"Peg {number}.")
    page = open_log("phone")
    expect(page.locator("#log li").first).to_contain_text("Peg 69.")
    expect(row(page, "Peg 0.")).to_have_count(0)
    page.get_by_role("button", name="Show earlier").tap()
    expect(page.locator("#log li").last).to_contain_text("Shot 1 at 0 m")


def test_one_tap_saves_what_the_office_needs_under_the_jobs_header(open_log, browser, tmp_path):
    page = open_log("phone")
    Image.effect_noise((900, 300), 60).save(tmp_path / "logo.png")
    page.get_by_text("Report header").tap()
    expect(page.locator("#header form")).not_to_have_attribute("inert", "")
    page.get_by_label("Client").fill(MARKUP)
    page.locator("#logo-file").set_input_files(tmp_path / "logo.png")
    expect(page.locator("#logo")).to_be_visible()
    page.get_by_role("button", name="Save the header").tap()
    expect(page.locator("#told")).to_contain_text("The header is saved")
    page.get_by_text("Single files").tap()
    expect(page.locator("#exports")).to_contain_text("picks.sgt")
    look(page, "downloads")
    for label in ("Report (HTML)", "Office package", "picks.sgt", "Whole session (zip)"):
        with page.expect_download(timeout=120_000) as download:
            page.locator("#downloads").get_by_text(label).tap()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    with zipfile.ZipFile(tmp_path / "day-package.zip") as archive:
        assert archive.read("day/picks.sgt") == (tmp_path / "day-picks.sgt").read_bytes()
    with zipfile.ZipFile(tmp_path / "day.zip") as archive:
        assert "day/journal.sqlite" in archive.namelist()
    report = browser.new_page(viewport=page.viewport_size, offline=True, bypass_csp=True)
    report.goto((tmp_path / "day-report.html").as_uri())
    assert report.evaluate("[...document.images].map((one) => one.naturalWidth > 0)") == [True] * 11
    expect(report.locator("body")).to_contain_text(MARKUP)
    assert_usable(report)
    report.close()


def test_a_trainee_can_neither_edit_nor_read_the_answer(day, open_log):
    with running("replay", day.session, "--train") as replay:
        replay.until(lambda state: state["shot_count"])
        page = open_log("tablet", replay.url, expected=["409"])
        expect(row(page, "Shot 1 at 0 m")).to_be_visible()
        expect(page.locator("#note")).to_be_hidden()
        assert replay.client.get("api/log").json()["findings"] == []
        page.get_by_text("Report (PDF)").tap()
        expect(page.locator("#told")).to_contain_text("Judge this one first.")
