"""A whole job, by touch alone."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.acquire.web.browsing import SIZES, look
from tests.running import running
from tests.seismic import Spread


class Tablet:
    def __init__(self, page, size):
        self.page, self.size = page, size

    def tap(self, name, within="body"):
        self.page.locator(within).get_by_role("button", name=name).first.tap()

    def shows(self, where, words):
        expect(self.page.locator(where)).to_contain_text(words)

    def look(self, name):
        look(self.page, name)

    def packs_up(self, daemon):
        """It takes each fault's first offer, or dismisses it, and accepts what else is open."""
        while not (state := daemon.until(lambda _: True))["pack_up"]["ready"]:
            self.shows("#pack-up", state["pack_up"]["open"][0])
            faults = self.page.locator("#steps li[data-state=redo] button.edits:enabled")
            if state["pack_up"]["items"][0]["waive"]:
                self.tap("Accept", "#pack-up")
            elif fixes := state["leads"][state["steps"][0]["findings"][0]]["fixes"]:
                expect(faults.first).to_have_text(fixes[0]["label"])
                faults.first.tap()
            else:
                self.tap("Dismiss", "#steps")
                self.tap("Good enough for this job")
                self.tap("Dismiss it")
            daemon.until(lambda later, seq=state["seq"]: later["seq"] > seq)
        self.shows("#pack-up", "You can pack up")


def land(files, folder, prefix=""):
    for file in files:
        shutil.copyfile(file, folder / f"{prefix}{file.name}")


@pytest.mark.parametrize("size", SIZES)
def test_a_job_of_two_days(open_page, field_data, tmp_path, size):
    (records := tmp_path / "share/records").mkdir(parents=True)
    summit, geode = (field_data / "seismic" / name for name in ("summit-line", "geode-line"))
    geode = sorted((geode / "records").iterdir())
    serve = "serve", "--job", tmp_path / "job", "--allow", tmp_path / "share"
    with running(*serve) as daemon:
        tablet = Tablet(page := open_page(daemon.url, size), size)
        tablet.tap("Set up", "nav")
        tablet.tap("Choose the watched folder")
        for name in ("share", "records", "Use this folder"):
            tablet.tap(name, "#folders")
        tablet.shows("#host", "Files that land here are checked.")
        tablet.look("set-up")
        tablet.tap("Now", "nav")
        land([summit / "geometry.csv", *sorted((summit / "records").iterdir())], records)
        daemon.until(lambda state: state["shot_count"] == 31)
        expect(page.locator("#latest [data-latest]")).to_be_visible()
        expect(page.locator("#tab-resistivity")).to_be_hidden()
        tablet.shows("#steps", "Trigger error: shots 6, 8, 9, 25")
        tablet.look("faults")
        tablet.packs_up(daemon)

        land(geode[:2], records)  # and nobody has said that it is another line
        daemon.until(lambda state: len(state["records"]) == 33)
        tablet.shows("#verdict", "on seem to be of another line")
        tablet.look("question")
        tablet.tap("A new line", "#verdict")
        tablet.shows("#told", "The line is now Line 2, with 2 files.")
        tablet.shows("#tally", "2 shots")
        port = int(re.search(r":(\d+)/", daemon.url)[1])

    land(geode[2:], records)  # after the kill
    with running(*serve, port=port) as daemon:
        tablet.shows("#tally", "5 shots")
        tablet.packs_up(daemon)
        tablet.look("pack-up")
        tablet.tap("Finish this line")
        tablet.shows("#line-list", "Finished, 5 shots")
        tablet.look("lines")
        tablet.tap("Start it")
        tablet.shows("#line", "Line 3")
        land([field_data / "resistivity/syscal-topo/syscal.csv"], records)
        tablet.shows("#tally", "636 readings")
        expect(page.locator("#latest .js-plotly-plot")).to_be_visible()
        expect(page.locator("#tab-seismic")).to_be_hidden()
        with page.expect_download() as saved:
            page.get_by_role("link", name="List for the meter").tap()
        assert Path(saved.value.path()).read_text().split()[:4] == [
            "#",
            "X",
            "Y",
            "Z",
        ]  # a Syscal's
        page.locator("#verdict").scroll_into_view_if_needed()
        tablet.look("resistivity")
        tablet.packs_up(daemon)

        page.locator("#line").tap()
        page.locator("#line-list li", has_text="Line 1").get_by_role("link", name="Look").tap()
        tablet.shows("#looking", "You are looking at Line 1.")
        tablet.shows("#pack-up", "You can pack up")
        tablet.tap("Seismic", "nav")
        expect(page.locator("#panel-seismic [data-file]")).to_be_visible()
        tablet.look("yesterday")
        lines = daemon.client.get("api/lines").json()["lines"]
        assert [(line["shot_count"], line["reading_count"]) for line in lines] == [
            (31, 0),
            (5, 0),
            (0, 636),
        ]


def test_a_new_line_takes_two_taps_and_files_move_with_undo(open_page, tmp_path):
    records = Spread().save(tmp_path / "in", [0, 20, 46])
    with running("serve", "--job", tmp_path / "job", "--watch", records) as daemon:
        tablet = Tablet(page := open_page(daemon.url, "phone"), "phone")
        tablet.shows("#tally", "3 shots")
        tablet.tap("Line 1")
        tablet.tap("Start it")
        tablet.shows("#line", "Line 2")
        tablet.tap("Undo", "#told")
        tablet.shows("#tally", "3 shots")
        tablet.tap("Line 1")
        page.get_by_text("Move files to another line").tap()
        page.get_by_label("2.dat").tap()
        tablet.tap("To Line 2")
        tablet.shows("#tally", "2 shots")
        bar, rest = (page.locator(part).bounding_box() for part in ("#told", "#page"))
        assert bar["y"] >= rest["y"] + rest["height"] - 1
        tablet.tap("Undo", "#told")
        tablet.shows("#tally", "3 shots")


def test_the_layout_is_filled_from_the_headers_and_takes_feet(open_page, tmp_path):
    records = Spread(Spread().receivers * 2).save(tmp_path / "in", [0])
    with running("serve", "--session", tmp_path / "line", "--watch", records) as daemon:
        tablet = Tablet(page := open_page(daemon.url, "phone"), "phone")
        tablet.tap("Set up", "nav")
        tablet.shows("#layout-words", "24 geophones, 4 m apart, from 0 to 92 m")
        page.select_option("[name=unit]", label="Feet")
        typed = {
            "last": 230,
            "shot_first": -10,
            "shot_step": 50,
            "shot_last": 240,
            "elevations": "100 110",
        }
        for name, value in typed.items():
            page.fill(f"#layout [name={name}]", str(value))
        tablet.shows("#layout-words", "3.048 m apart, from 0 to 70.104 m, and 6 shot points.")
        page.locator("#layout-picture").scroll_into_view_if_needed()
        tablet.look("layout")
        tablet.tap("Use this layout")
        layout = daemon.until(lambda state: state["layouts"])["layouts"]["geophones"]
        assert (layout["shots_m"][:2], layout["elevations_m"]) == (
            [-3.048, 12.192],
            [30.48, 33.528],
        )
