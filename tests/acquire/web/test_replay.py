import pytest
from playwright.sync_api import expect

from tests.acquire.web.browsing import SIZES, as_a_stranger, assert_usable, look
from tests.replaying import session_of
from tests.running import running
from tests.seismic import Spread


@pytest.fixture(scope="module")
def replaying(tmp_path_factory):
    spread, shots = Spread(), [(0, 0), (46, 0), (10, 0), (24, 0.012), (24, 0)]
    files = [(f"{n}.dat", spread.seg2(*shot)) for n, shot in enumerate(shots, 1)]
    session = session_of(tmp_path_factory.mktemp("day"), files)
    with running("replay", session, "--speed", 0.01, "--no-browser") as daemon:
        yield daemon.pair()


@pytest.fixture(scope="module")
def teaching():
    with running("replay", "lesson:loose-electrode", "--no-browser") as daemon:
        yield daemon.pair()


def tap(page, name):
    page.locator("#replay").get_by_role("button", name=name, exact=True).tap()


@pytest.mark.parametrize("size", SIZES)
def test_a_replay_is_sought_stepped_and_played_on_every_tablet(replaying, open_page, size):
    replaying.post("api/replay/speed", speed=0.01)
    replaying.post("api/replay", action="play")
    page, other = open_page(replaying.url, size), open_page(replaying.url)
    verdict = page.locator("#verdict-message")
    tap(page, "Pause")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    slider = page.locator("#replay-seek")
    box = slider.bounding_box()
    slider.tap(position={"x": 22 + 0.8 * (box["width"] - 44), "y": 24})
    for tablet in (page, other):
        expect(tablet.locator("#verdict-message")).to_contain_text("Shot 4 triggered 12")
        expect(tablet.locator("#replay-place")).to_contain_text("event 4 of 5")
    expect(page.get_by_role("button", name="Reject shot 4")).to_be_hidden()
    assert_usable(page)
    slider.fill("1")
    expect(verdict).to_contain_text("Shot 1 is in")
    tap(page, "Step")
    expect(verdict).to_contain_text("Shot 2 is good")
    tap(page, "Back")
    expect(page.locator("#tally")).to_have_text("1 shot")
    page.get_by_label("Speed").select_option("100")
    expect(other.get_by_label("Speed")).to_have_value("100")
    tap(page, "Play")
    expect(verdict).to_contain_text("Shot 5 is good")
    expect(page.get_by_role("button", name="Play")).to_be_visible()


@pytest.mark.parametrize("size", SIZES)
def test_a_lesson_is_judged_explained_and_scored(teaching, open_page, size):
    page = open_page(teaching.url, size)
    tap(page, "No fault")
    expect(page.locator("#mark")).to_contain_text("Right: batch-1.ohm")
    tap(page, "Next")
    expect(page.locator("#verdict-message")).to_have_text("Your turn: judge batch-2.ohm.")
    expect(page.locator("#steps > li")).to_have_count(0)
    assert_usable(page)
    tap(page, "Stray or noisy readings")
    expect(page.locator("#mark")).to_contain_text("Half right")
    expect(page.locator("#mark")).to_contain_text("Stake 21 was loose")
    expect(page.locator("#verdict")).to_have_attribute("data-state", "redo")
    assert_usable(page)
    tap(page, "Show me")
    expect(page.locator("#evidence-message")).to_contain_text("Electrode 21")
    page.locator("#evidence-close").tap()
    tap(page, "Next")
    tap(page, "Bad electrode")
    expect(page.locator("#score")).to_have_text("Finished. Score: 0 of 2 points.")
    tap(page, "Start again")
    expect(page.locator("#score")).to_have_text("Judged 0 of 3.")


def assert_on_one_screen(page, *selectors):
    for selector in selectors:
        expect(page.locator(selector).last).to_be_in_viewport(ratio=1)


def test_a_class_is_taught_beside_a_job(open_page, tmp_path):
    with running("serve", "--job", tmp_path / "job") as daemon:
        instructor = open_page(daemon.url)
        instructor.tap("#line")
        instructor.get_by_role("button", name="Teach a class").tap()
        instructor.wait_for_url("**/class/")
        students = {size: as_a_stranger(open_page(daemon.url, size)) for size in SIZES}
        for size, page in students.items():
            page.goto(daemon.url + "class/")
            expect(page.locator("#question-data [data-latest]")).to_be_visible()
            assert_on_one_screen(page, "#question-data", "#answers .choices")
            look(page, "class-question")
            tap(page, "No fault" if size == "phone" else "Bad trigger")
            page.locator("#join").get_by_label("Your name").fill(f"<b>{size}</b>")
            page.get_by_role("button", name="Join", exact=True).tap()
            expect(page.locator("#waiting")).to_contain_text("Your answer is in")
        expect(instructor.locator("#waiting")).to_have_text("2 of 2 have answered.")
        expect(students["phone"].locator("#mark")).to_have_count(0)
        tap(instructor, "Reveal")
        expect(students["phone"].locator("#mark")).to_contain_text("Right")
        expect(instructor.locator("#students")).to_contain_text("<b>tablet</b>✖ Bad trigger")
        look(instructor, "class-results")

        instructor.get_by_text("Lessons and class").tap()
        instructor.get_by_label("Train on").select_option(label="Four gathers to pick")
        tap(instructor, "Start it")
        page = students["phone"]
        box = page.locator("[data-picking]").bounding_box()
        page.mouse.move(box["x"] + 5, box["y"] + 0.25 * box["height"])
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] - 5, box["y"] + 0.66 * box["height"], steps=20)
        page.mouse.up()
        assert_on_one_screen(page, "[data-picking]", "#answers .choices")
        tap(page, "Send my picks")
        expect(instructor.locator("#waiting")).to_have_text("1 of 2 have answered.")
        tap(instructor, "Reveal")
        expect(page.locator("#mark")).to_contain_text("of 12 picks within 2 ms")
        look(page, "class-picking")
