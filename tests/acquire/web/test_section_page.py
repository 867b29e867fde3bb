import pytest
from playwright.sync_api import expect

from tests.acquire.web.browsing import SIZES, assert_usable, look
from tests.resistivity import Meter, dipole_dipole
from tests.running import running
from tests.seismic import Spread


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    top = tmp_path_factory.mktemp("sections")
    records = Spread().save(top / "in", [-1, 11, 23, 35, 47])
    (records / "line.ohm").write_text(Meter(24).udf(dipole_dipole(24)))
    with running("serve", "--session", top / "day", "--watch", records) as daemon:
        daemon.until(lambda state: state["shot_count"] == 5 and state["reading_count"])
        yield daemon


def drawn(page, name):
    expect(page.locator(f'[data-figure="{name}"] .hm image')).to_be_visible(timeout=60_000)


@pytest.mark.parametrize("size", SIZES)
def test_methods_stand_side_by_side_and_say_whether_the_target_is_reached(open_page, daemon, size):
    page = open_page(daemon.url, size)
    page.tap("#tab-section")
    for name in ("time-term", "ert"):
        drawn(page, name)
    look(page, "section")
    for title, name in {"GRM": "grm", "Convolution section": "convolution"}.items():
        page.get_by_role("button", name=title).tap()
        drawn(page, name)
    for depth, words in (("40", "off each end"), ("2", "Refraction: The target of 2 m is reached")):
        page.get_by_label("Target depth").fill(depth)
        page.get_by_label("Target depth").press("Enter")
        expect(page.locator("#reach")).to_contain_text(words)
    page.tap("#tab-now")
    expect(page.locator("#depth")).to_contain_text("Refraction: The target of 2 m is reached")
    page.tap("#tab-section")
    page.locator('[data-method="grm"] summary').tap()
    expect(page.locator('[data-figure="grm-1"] .point').first).to_be_visible()
    assert_usable(page)


def test_layers_are_set_on_the_page_and_undone(open_page, daemon):
    page = open_page(daemon.url)
    page.tap("#tab-section")
    words = page.locator('[data-method="time-term"] > p')
    expect(words).to_contain_text("Interface 1")
    page.locator("#layers summary").tap()
    page.locator("#layers").get_by_role("button", name="1", exact=True).tap()
    expect(words).not_to_contain_text("Interface 1")
    page.tap("#told-undo")
    expect(words).to_contain_text("Interface 1")


def test_files_and_refusals(daemon):
    get = daemon.client.get
    for name in get("api/sections/time-term").json()["files"]:
        assert len(get(f"api/sections/time-term/{name}").raise_for_status().text) > 200
    assert "Choose from" in get("api/sections/magic").json()["detail"]
    body = {"kind": "layers", "count": 3, "crossovers_m": [9, 4]}
    assert daemon.pair().client.post("api/corrections", json=body).status_code == 409


def test_a_plan_is_made_on_the_page_and_the_day_is_counted_against_it(open_page, daemon):
    page = open_page(daemon.url, "phone", expected=["422"])
    page.tap("#tab-set-up")
    page.get_by_text("Plan a survey").tap()
    page.get_by_label("Target depth").fill("5")
    page.get_by_role("button", name="Plan it").tap()
    expect(page.locator("#plan")).to_contain_text("velocities, resistivities, or both.")
    page.get_by_label("Velocities").fill("450 1900")
    page.get_by_text("Equipment").tap()
    page.get_by_label("Geophone spacing").fill("2,0")
    page.get_by_role("button", name="Plan it").tap()
    expect(page.locator('[data-figure="plan-2"] .point').first).to_be_visible()
    assert_usable(page)
    page.get_by_role("button", name="Work to this plan").tap()
    expect(page.locator("#tally")).to_contain_text("5 of 5 shots")
