import pytest
from playwright.sync_api import expect

from tests.acquire.web.browsing import SIZES, assert_usable, show_me
from tests.acquire.web.seismic_days import DAYS, days
from tests.running import PATIENCE_S, running
from tests.seismic import Spread

DRAWN = """(names) => names.every((name) =>
    [...document.querySelectorAll(`[data-figure="${name}"] .js-plotly-plot`)].some((plot) =>
        plot.checkVisibility() && plot.querySelector(".point, .js-line, .hm image, .contour")))
"""
LINE = {
    "Curves": "curves",
    "Field": "field",
    "Slices": "slice",
    "Statics": "triggers weathering",
    "Reciprocity": "before after",
    "Fold": "fold",
}


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    with days(tmp_path_factory.mktemp("days")) as state:
        yield state


def look(page, view, figures):
    page.locator(".seismic .views").get_by_role("button", name=view, exact=True).tap()
    page.wait_for_function(f"() => ({DRAWN})({figures.split()})")


def traces(page):
    return page.locator(".gather .stage canvas").first.evaluate("(canvas) => canvas.toDataURL()")


@pytest.mark.parametrize("size", SIZES)
def test_a_dragged_pick_shows_on_a_second_tablet_and_can_be_undone(open_page, tmp_path, size):
    def pick_s():
        return daemon.client.get("api/state").json()["picks"][-24]["time_s"]

    records = Spread().save(tmp_path / "in", [0, 20, 46])
    with running("serve", "--session", tmp_path / "day", "--watch", records) as daemon:
        daemon.until_file("3.dat")
        mine, other = pages = [open_page(daemon.url, size) for _ in range(2)]
        for page in pages:
            page.tap("#tab-seismic")
            page.get_by_role("button", name="Next channel").tap()
        before_s = pick_s()
        grip = mine.locator(".grip")
        grip.hover()
        box = grip.bounding_box()
        mine.mouse.down()
        mine.mouse.move(box["x"] + box["width"] / 2, box["y"] - 20, steps=3)
        mine.mouse.up()
        expect(other.locator(".chosen")).to_contain_text("by hand")
        assert pick_s() < before_s - 0.002
        expect(other.locator(".chosen")).to_contain_text(f"{1000 * pick_s():.1f} ms")
        assert_usable(mine)

        mine.tap("#told-undo")
        expect(other.locator(".chosen")).to_have_text(f"Channel 1 at 0 m: {1e3 * before_s:.1f} ms")
        other.get_by_role("button", name="Delete pick").tap()
        expect(mine.locator(".chosen")).to_contain_text("no pick")
        other.get_by_role("button", name="Reject shot").tap()
        expect(mine.locator(".gather .caption")).to_contain_text("It is rejected")


def test_neighbours_follow_a_moved_pick_on_one_tap(open_page, tmp_path):
    records = Spread().save(tmp_path / "in", [-12])
    with running("serve", "--session", tmp_path / "day", "--watch", records) as daemon:
        daemon.until_file("1.dat")
        page = open_page(daemon.url)
        page.tap("#tab-seismic")
        page.get_by_role("button", name="Next channel").tap()
        follow = page.get_by_role("button", name="Neighbours follow")
        expect(follow).to_be_hidden()
        grip = page.locator(".grip")
        grip.hover()
        box = grip.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] + 20, steps=3)
        page.mouse.up()
        expect(page.locator("#told-text")).to_contain_text("Moved the pick")
        follow.tap()
        expect(page.locator("#told-text")).to_contain_text("picks of shot 1, from channel 2 to")


def test_each_control_of_the_gather_changes_the_picture(open_page, easel, day):
    easel.put(day("faulty"))
    page = open_page(easel.url)
    page.tap("#tab-seismic")
    page.wait_for_selector(".stage[data-file]")

    def changes(act):
        page.evaluate("(was) => (window.was = was)", traces(page))
        act()
        canvas = "document.querySelector('.gather .stage canvas')"
        page.wait_for_function(f"() => {canvas}.toDataURL() !== was")

    for name in ("Zoom in", "Whole record", "More gain", "Density", "Previous shot"):
        changes(page.get_by_role("button", name=name).tap)
    changes(lambda: page.get_by_label("Scale to").select_option("0.05"))
    page.get_by_label("High cut").fill("40")
    changes(page.get_by_label("High cut").blur)
    expect(page.locator(".gather .caption")).to_contain_text("A filter smears onsets")


def test_every_view_of_a_line_and_of_an_area(open_page, easel, day):
    easel.put(day("faulty"))
    page = open_page(easel.url, "phone")
    page.tap("#tab-seismic")
    for view, figures in LINE.items():
        look(page, view, figures)
    look(page, "Field", "field")
    for style, kind in (("Contours", "contour"), ("3-D", "surface")):
        page.get_by_role("button", name=style).tap()
        plot = "document.querySelector('[data-figure=field] .js-plotly-plot')"
        page.wait_for_function(f"() => {plot}.data[0].type === '{kind}'")
    assert_usable(page)
    easel.put(day("area"))
    look(page, "Maps", "map")
    look(page, "Fold", "fold")


@pytest.mark.parametrize(
    ("name", "words", "figures", "hint"),
    [
        ("faulty", "triggered 12 ms early", "pairs sides", "With a sound trigger"),
        ("faulty", "Shot 6", "times", "They should be under the star"),
        ("channels", "Channel 4", "", "The shaded trace"),
        ("short", "ends", "", "run off the end"),
        ("picks", "triggered 12 ms early", "times pairs", "both ways"),
    ],
)
def test_a_finding_is_one_tap_from_its_evidence(open_page, easel, day, name, words, figures, hint):
    easel.put(day(name))
    page = open_page(easel.url)
    show_me(page, words)
    expect(page.locator("#evidence")).to_contain_text(hint)
    page.wait_for_function(f"() => ({DRAWN})({figures.split()})")
    if name != "picks":
        expect(page.locator("#evidence .stage[data-file]")).to_be_visible()


@pytest.mark.parametrize("name", DAYS)
def test_no_day_breaks_a_route(easel, day, name):
    state = easel.put(day(name))
    shots = easel.client.get("api/shots").json()["shots"]
    paths = [f"field{end}" for end in ("", "/statics", "/curves", "/reciprocity", "/fold")]
    paths += ["field/slice?kind=offset&at_m=9", "field/map?kind=shot", "channels/4", "channels/999"]
    paths += [f"shots/{s['id']}{end}" for s in shots for end in ("", "/expected", "/reciprocals")]
    for path in paths:
        assert easel.client.get(f"api/{path}").status_code in (200, 404), path
    for record in state.summary["records"]:
        assert easel.client.get(f"api/records/{record['id']}/traces").json()["channels"] == 24


def test_a_record_may_go_while_its_traces_are_asked_for(open_page, easel, day):
    def after_it_has_gone(route):
        easel.put(day("empty"))
        route.continue_()

    traces_route = "**/api/records/*/traces*"
    easel.put(day("empty"))
    page = open_page(easel.url)
    page.route(traces_route, after_it_has_gone)
    with page.expect_response(traces_route, timeout=1000 * PATIENCE_S) as asked:
        easel.put(day("one shot"))
    assert asked.value.json() == {"reason": "There is no such record."}


def test_only_a_view_that_asks_for_it_gets_a_reason_in_place_of_an_error(easel, day):
    easel.put(day("empty"))
    views = ["records/1-1/traces", "shots/1-1", "resistivity/history?electrode=1", "sections/grm"]
    for path in views:
        refusal = easel.client.get(f"api/{path}")
        assert refusal.status_code == 404
        answer = easel.client.get(refusal.url.copy_add_param("or_reason", 1)).raise_for_status()
        assert answer.json() == {"reason": refusal.json()["detail"]}
    assert easel.client.get("api/no-such-view?or_reason").status_code == 404
