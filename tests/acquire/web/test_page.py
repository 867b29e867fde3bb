import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.acquire.web.browsing import SIZES, as_a_stranger, assert_usable
from tests.resistivity import Meter, dipole_dipole, reciprocal
from tests.rigs import keithley, serving
from tests.running import PATIENCE_S, running
from tests.seismic import Spread


def watching(tmp_path, **options):
    return running("serve", "--session", tmp_path / "day", "--watch", tmp_path / "in", **options)


def test_a_bad_shot_shows_on_every_tablet_and_its_re_shoot_clears_it(open_page, tmp_path):
    spread = Spread()
    records = spread.save(tmp_path / "in", [0, 20, 46])
    with watching(tmp_path) as daemon:
        phone, tablet = pages = [open_page(daemon.url, size) for size in SIZES]
        phone.click("#tab-set-up")
        phone.click("#night")
        phone.click("#alarm")
        assert_usable(phone)
        phone.click("#tab-now")
        expect(phone.locator("#verdict")).to_contain_text("Shot 3 is good.")
        phone.evaluate("navigator.vibrate = () => (window.buzzed = true); 0")
        (records / "6.dat").write_bytes(spread.seg2(10, early_s=0.07))
        for page in pages:
            expect(page.locator("#verdict")).to_contain_text("Shot 6 triggered 70 ms early.")
            expect(page.locator("#verdict-word")).to_have_text("✖ redo")
            expect(page.locator("#steps > li").first).to_contain_text("shoot it again at 10 m")
            expect(page.locator("#map .pin[data-state=redo]")).to_have_text("1")
            assert_usable(page)
        assert phone.evaluate("window.buzzed")

        tablet.get_by_role("button", name="Correct its times by 70 ms").click()
        expect(phone.locator("#verdict")).to_contain_text("Shot 6 is good")
        tablet.click("#told-undo")
        phone.get_by_role("button", name="Dismiss", exact=True).click()
        phone.get_by_role("button", name="Cannot be put right").click()
        assert_usable(phone)
        phone.get_by_role("button", name="Dismiss it").click()
        expect(tablet.locator("#notes")).to_contain_text("Dismissed by Host: Cannot be put right")
        phone.click("#told-undo")
        expect(tablet.locator("#verdict")).to_have_attribute("data-state", "redo")

        (records / "7.dat").write_bytes(spread.seg2(10))
        expect(phone.locator("#verdict")).to_contain_text("Shot 7 is good.")
        expect(phone.locator("#steps > li[data-state=redo]")).to_have_count(0)
        (records / "<b>notes.txt").write_text("It rained.")
        expect(phone.locator("#steps")).to_contain_text("<b>notes.txt is not")
        expect(phone.locator("#verdict-message")).to_contain_text("Shot 7 is good.")


@pytest.mark.parametrize("size", SIZES)
def test_the_page_says_when_it_is_stale_and_catches_up(open_page, tmp_path, size):
    records = Spread().save(tmp_path / "in", [0])
    with watching(tmp_path) as daemon:
        page = open_page(daemon.url, size)
        expect(page.locator("#verdict")).to_contain_text("Shot 1")
        # The browser tells the page that it is offline a moment before it refuses connections.
        page.route("**/api/events", lambda route: route.abort())
        page.context.set_offline(True)
        expect(page.locator("#stale")).to_be_visible()
        assert_usable(page)
        page.click("#tab-log")
        expect(page.locator("#panel-log")).to_contain_text("could not be loaded")
        (records / "2.dat").write_bytes(Spread().seg2(20))
        daemon.until_file("2.dat")
        page.context.set_offline(False)
        page.unroute("**/api/events")
        expect(page.locator("#panel-log")).to_contain_text("2.dat")
        expect(page.locator("#stale")).to_be_hidden()
    expect(page.locator("#stale")).to_be_visible()
    (records / "3.dat").write_bytes(Spread().seg2(46))
    with watching(tmp_path, port=daemon.client.base_url.port):
        expect(page.locator("#verdict")).to_contain_text("Shot 3")
        expect(page.locator("#stale")).to_be_hidden()


def test_a_view_that_failed_to_load_comes_though_the_stream_never_broke(open_page, easel):
    page = open_page(easel.url)
    page.route("**/log/tab.js", lambda route: route.abort(), times=1)
    with page.expect_event("load", timeout=1000 * PATIENCE_S):
        page.tap("#tab-log")
    expect(page.locator("#panel-log")).to_contain_text("Download")


def test_a_tablet_is_refused_then_paired_then_revoked(open_page, tmp_path):
    with running("serve", "--session", tmp_path / "day") as daemon:
        page = as_a_stranger(open_page(daemon.url, "phone", expected=["401"]))

        def set_layout(code):
            page.get_by_role("button", name="Use this layout").click()
            page.fill("#pair [name=code]", code)
            page.fill("#pair [name=name]", "<i>Tablet 2")
            assert_usable(page)
            page.get_by_role("button", name="Pair", exact=True).click()

        page.click("#tab-set-up")
        for name, value in {"count": "24", "first": "0", "spacing": "2"}.items():
            page.fill(f"#layout [name={name}]", value)
        set_layout("wrong")
        expect(page.locator("#told")).to_contain_text("That is not the code")
        assert daemon.client.get("api/state").json()["layouts"] == {}
        set_layout(code := daemon.client.get("api/pairing").json()["code"])
        expect(page.locator("#told")).to_contain_text("Set the layout: 24 geophones")

        host = open_page(f"{daemon.url}#pair={code}")
        host.click("#tab-set-up")
        host.locator("#tablets li", has_text="<i>Tablet 2").get_by_role("button").click()
        expect(host.locator("#tablets li")).to_have_count(1)
        page.click("#told-undo")
        expect(page.locator("#told")).to_contain_text("This tablet is not paired.")

        host.get_by_role("link", name="The API").click()
        host.get_by_text("POST /api/corrections").click()
        expect(host.locator("details[open]")).to_contain_text("electrode-off")
        assert_usable(host)


def test_a_survey_can_be_set_up_and_checked_from_the_page_alone(open_page, tmp_path):
    files = sorted(Spread().save(tmp_path / "in", [0, 20.5, 46], positions=False).iterdir())
    meter, abmn = Meter(), np.vstack([dipole_dipole(), reciprocal(dipole_dipole())])
    scatter = 0.3 * (abmn == 6).any(axis=1) * meter.random.normal(size=len(abmn))
    (tmp_path / "line.ohm").write_text(meter.udf(abmn, meter.ohm(abmn) * (1 + scatter)))
    with running("serve", "--session", tmp_path / "day") as daemon:
        page = open_page(daemon.url)
        page.click("#tab-set-up")
        for name, value in {
            "count": "24",
            "first": "0",
            "spacing": "2",
            "shots": "0, 20,5; 46 10",
        }.items():
            page.fill(f"#layout [name={name}]", value)
        page.get_by_role("button", name="Use this layout").click()
        expect(page.locator("#told")).to_contain_text("4 shot points")
        page.set_input_files("#files", files[::-1])
        expect(page.locator("#uploads")).to_contain_text("3.dat is in.")
        page.click("#tab-now")
        expect(page.locator("#verdict")).to_contain_text("Shot 3 is good")
        expect(page.locator("#steps")).to_have_text("1 Shoot at 10 m.")
        page.set_input_files("#files", tmp_path / "line.ohm")
        page.get_by_role("button", name="Show me").click()
        page.locator("#evidence-fixes").get_by_text("Switch off electrode 6").click()
        expect(page.locator("#evidence-message")).to_contain_text("Closed: Electrode 6")
        expect(page.locator('#evidence [data-figure="around"]')).to_be_hidden()
        page.click("#told-undo")
        expect(page.locator("#evidence-message")).to_contain_text("✖ Electrode 6")


def test_the_meter_is_driven_from_the_page_and_a_double_tap_cannot_restart_it(open_page, tmp_path):
    with keithley(pulse_s=0.1) as (_, site, _, survey), serving(tmp_path, survey) as daemon:
        site.faults.open = {5}
        page = open_page(daemon.url, "phone")
        page.clock.install()
        page.get_by_role("button", name="Start").click()
        expect(page.locator("#meter-message")).to_have_text("Electrode 5 has no contact.")
        expect(page.locator("#meter-current")).to_have_text("Current off")
        assert_usable(page)
        site.mend(5)
        page.get_by_role("button", name="Fixed: test again").click()
        page.click("#tab-log")
        expect(page.locator("#current")).to_contain_text("Current on")
        page.click("#tab-now")
        page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 1)
        page.click("#pause")
        expect(page.get_by_role("button", name="Go on")).to_be_disabled()
        page.clock.resume()
        page.get_by_role("button", name="Go on").click()
        page.get_by_role("button", name=re.compile("Rolled on")).click()
        page.get_by_role("button", name="No", exact=True).click()
        expect(page.locator("#verdict-action")).to_have_text("You can move the cable.")
        assert "spread-2" not in json.dumps(daemon.client.get("api/state").json())
    expect(page.locator("#stale")).to_contain_text("Current may be on")
