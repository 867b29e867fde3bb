import numpy as np
from playwright.sync_api import expect

from qc.resistivity import named
from tests.acquire.web.browsing import SIZES, assert_usable, show_me
from tests.acquire.web.resistivity_days import ABMN, BOTH_WAYS, ODD, day
from tests.resistivity import Meter
from tests.running import running

# Every plot in sight that has marks on it, fits its box, and names its horizontal axis.
DRAWN = """(names) => names.every((name) =>
    [...document.querySelectorAll(`[data-figure="${name}"] .js-plotly-plot`)].some((plot) =>
        plot.checkVisibility() && plot.layout.width === plot.clientWidth
        && plot.querySelector(".point, .hm image") && plot.querySelector(".xtitle")))"""
VIEWS = {
    "Electrodes": "electrodes misfits",
    "Pseudosection": "measured virtual residual",
    "r R₀": "distance",
    "Potential": "potential",
    "Reciprocals": "reciprocals",
    "Limits": "limits",
    "IP": "decays chargeability",
    "Progress": "order",
}
# The day, words of its finding, the plots of the evidence, and words that go with them.
EVIDENCE = [
    ("contact", "bad contact", "contact-history misfits electrodes", "usual contact, 980"),
    ("loose", "Electrode 6", "misfits around electrodes", "Dotted readings use 6."),
    ("swapped", "are swapped", "around swapped misfits", "use 9 or 10"),
    ("outlier", "with the rest", "sides places", named(ABMN[ODD])),
    ("reciprocity", "with the reciprocal", "sides reciprocals", named(ABMN[ODD, [2, 3, 0, 1]])),
    ("noisy", "all through", "reciprocals", "125 pairs"),
    ("weak", "too weak", "reciprocals places", "8 of the"),
    ("no value", "no value", "places", named(ABMN[ODD])),
    ("no value", "no reciprocal", "places", "8 of the 124 readings"),
    ("two jobs", "two jobs", "", "1-2/2-3"),
    ("negative", "is negative", "places", "Ω m"),
    ("ip", "grows again", "decays places", "mV/V"),
    ("ip", "IP differs", "decays places", "No. 1, both ways"),
    ("ip", "just carried current", "places", "had just carried current"),
    ("drift", "higher than", "drift", "125 readings: +10"),
    ("turned", "turned round", "as-logged turned", "so that 1 is 20"),
    ("one place", "at one place", "electrodes", "1 and 2 are at one place."),
    ("no positions", "are missing", "electrodes", "No positions are known"),
]


def drawn(page, figures):
    page.wait_for_function(f"() => ({DRAWN})({figures.split()})")


def caption(page, figure):
    return page.locator(f'[data-figure="{figure}"]:visible .caption')


def look(page, view, figures):
    page.locator(".ert-choices").get_by_role("button", name=view, exact=True).tap()
    drawn(page, figures)


def open_tab(open_page, url, size="tablet"):
    page = open_page(url, size)
    page.tap("#tab-resistivity")
    return page


def test_every_view_of_a_line_on_a_phone_by_night(open_page, easel):
    easel.put(day("ip"))
    page = open_page(easel.url, "phone", color_scheme="dark")
    page.evaluate("localStorage.theme = 'night'")
    page.reload()
    page.tap("#tab-resistivity")
    for view, figures in VIEWS.items():
        look(page, view, figures)
        if view in ("Electrodes", "Pseudosection"):  # these hold every kind of control
            assert_usable(page)
    page.set_viewport_size(SIZES["tablet"])
    drawn(page, "order")


def test_the_views_follow_the_day_as_it_goes(open_page, easel):
    easel.put(day("one reading"))
    page = open_tab(open_page, easel.url)
    easel.put(day("empty"))
    tab = page.locator("#panel-resistivity")
    expect(tab.locator("p:visible")).to_have_text("There are no resistivity readings yet.")

    easel.put(day("one reading"))
    look(page, "Pseudosection", "measured")
    expect(caption(page, "virtual")).to_contain_text("too few readings")

    easel.put(day("no positions"))
    expect(caption(page, "electrodes")).to_contain_text("No positions are known")

    easel.put(day("driven"))
    look(page, "Progress", "spread")
    expect(caption(page, "spread")).to_contain_text("50 made, 1 of them repeated, and 70 still")

    easel.put(day("area"))
    look(page, "Potential", "potential")
    look(page, "Depth slices", "measured residual")
    # A pole-pole reading sees to 0.867 of its length, and the grid's side is 4 m.
    expect(caption(page, "measured")).to_contain_text("pseudo-depth of 3.5 ")
    expect(caption(page, "virtual")).to_contain_text("no level at this depth")
    page.locator('[data-view="slices"]').get_by_label("Virtual array").select_option("pole-pole")
    depths = page.locator('[data-view="slices"] select').last
    expect(depths).to_contain_text("17 m")
    depths.select_option(label="17 m")
    drawn(page, "measured virtual residual")
    expect(caption(page, "measured")).to_contain_text("to 22 m")


def test_every_kind_of_finding_has_its_evidence(open_page, easel):
    page = open_page(easel.url)
    for name, words, figures, said in EVIDENCE:
        easel.put(day(name))
        show_me(page, words)
        expect(page.locator("#evidence-message")).to_contain_text(words)
        expect(page.locator("#evidence .ert-view")).to_have_attribute("aria-busy", "false")
        expect(page.locator("#evidence-view")).to_contain_text(said)
        drawn(page, figures)
        page.tap("#evidence-close")
        expect(page.locator("#evidence .ert-view")).to_have_count(0)


def test_evidence_fits_a_phone_and_says_when_the_fault_has_gone(open_page, easel):
    easel.put(day("reciprocity"))
    page = open_page(easel.url, "phone")
    show_me(page, "with the reciprocal")
    drawn(page, "sides places reciprocals")
    assert_usable(page)
    assert page.evaluate("document.querySelector('#evidence').scrollWidth") <= 390
    easel.put(day("clean"))
    expect(caption(page, "places")).to_have_text("No reading has this fault now.")
    page.tap("#evidence-close")

    easel.put(day("swapped"))
    show_me(page, "are swapped")
    page.get_by_label("Next electrode").tap()
    expect(caption(page, "misfits")).to_contain_text("Electrode 10 is in")


def test_an_electrode_is_switched_off_from_its_history_and_on_again(open_page, tmp_path):
    meter, records = Meter(20), tmp_path / "records"
    loose = 1 + 0.3 * (BOTH_WAYS == 6).any(axis=1) * meter.random.normal(size=len(BOTH_WAYS))
    records.mkdir()
    (records / "line.ohm").write_text(meter.udf(BOTH_WAYS, meter.ohm(BOTH_WAYS) * loose))
    with running("serve", "--session", tmp_path / "session", "--watch", records) as daemon:
        daemon.until(lambda state: state["reading_count"])
        page = open_tab(open_page, daemon.url)
        status, uses = page.locator(".ert-status"), np.sum(BOTH_WAYS == 6)
        expect(caption(page, "misfits")).to_contain_text(f"Electrode 6 is in {uses} readings")
        page.locator("#panel-resistivity").get_by_text("Switch off electrode 6").tap()
        expect(status).to_contain_text("Off. Its readings are left out.")
        expect(page.locator("#verdict")).to_have_attribute("data-state", "good")
        page.locator("#told").get_by_role("button", name="Undo").tap()
        expect(status).to_contain_text("Redo. Electrode 6 disagrees")

        first = page.locator('[data-figure="electrodes"] .point').first.bounding_box()
        page.touchscreen.tap(first["x"] + first["width"] / 2, first["y"] + first["height"] / 2)
        expect(caption(page, "misfits")).to_contain_text("Electrode 1 is in")

        look(page, "Limits", "limits")
        page.get_by_label("Reciprocal error over").fill("1")
        expect(caption(page, "limits")).to_contain_text("sound readings would be left out")
        page.get_by_role("button", name="Leave those out").tap()
        expect(caption(page, "limits")).to_contain_text("sound readings are left out")
        page.tap("#tab-now")
        page.get_by_role("button", name="Show me").first.tap()
        page.get_by_text("What the 2-D section says").tap()
        drawn(page, "section-misfit")
