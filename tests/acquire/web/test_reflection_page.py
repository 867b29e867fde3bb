"""The quick looks, on the page and from the command."""

import pytest
from matplotlib.image import imread
from playwright.sync_api import expect
from typer.testing import CliRunner

from acquire.cli import _app
from tests.acquire.web.browsing import assert_usable
from tests.acquire.web.seismic_days import days
from tests.acquire.web.test_seismic_page import DRAWN, look
from tests.qc.reflection.grounds import day_of, reflecting


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    spread, folder = reflecting(dead=(9,)), tmp_path_factory.mktemp("looks") / "day"
    with day_of(folder, {f"{k + 1}.dat": spread.seg2(8 * k) for k in range(12)}) as day:
        yield folder, day.state()


def test_spectrum_and_reflections_on_a_phone(open_page, easel, session, tmp_path):
    easel.put(session[1])
    page, asked = open_page(easel.url, "phone"), []
    page.on("request", lambda request: asked.append(request.url))
    page.tap("#tab-seismic")
    look(page, "Spectrum", "spectrum spectra")
    assert not [url for url in asked if "reflections" in url]
    look(page, "Reflections", "stack")
    caption = page.locator("[data-figure=stack] .caption")
    expect(caption).to_contain_text("The first 12 shot points give")
    page.get_by_label("Velocity (m/s)").fill("1000")
    page.get_by_role("button", name="Faster").tap()
    expect(caption).to_contain_text("1,050 m/s, as typed")
    page.get_by_role("button", name="Automatic velocity").tap()
    page.get_by_role("button", name="Midpoint", exact=True).tap()
    page.wait_for_function(f"() => ({DRAWN})(['gather', 'flattened', 'semblance'])")
    at_m = easel.client.get("api/reflections").json()["at_m"]
    page.get_by_role("button", name="Midpoint: more").tap()
    expect(page.locator("[data-figure=semblance] h3")).to_contain_text(f"{at_m + 1:.1f} m")
    assert_usable(page)
    with days(tmp_path) as day:
        easel.put(day("one shot"))
        expect(page.locator("[data-view=reflections]")).to_contain_text("nothing to stack")


def test_every_odd_day_gets_a_picture_or_a_reason(easel, tmp_path):
    with days(tmp_path) as day:
        for name in ("no blow", "no positions", "channels", "short", "delayed", "picks"):
            state = easel.put(day(name))
            paths = [f"records/{record.id}/spectrum" for record in state.records[:1]]
            for path in (*paths, "reflections", "reflections?velocity_m_s=50&at_m=-1e8"):
                answer = easel.client.get(f"api/{path}")
                assert answer.json()["detail" if answer.status_code == 404 else "plots"]


def test_the_command_draws_them_and_refuses_nonsense(session, tmp_path):
    def looked(name, *more):
        arguments = ["look", session[0], "--output", tmp_path / name, *more]
        return CliRunner().invoke(_app, list(map(str, arguments)))

    assert "900 m/s, as typed" in looked("look.png", "--velocity", 900).stdout
    assert imread(tmp_path / "look.png").shape[:2] == (1380, 1400)
    assert "must end in .png" in str(looked("look.txt").exception)
    assert "must be from 50" in str(looked("look.png", "--velocity", "nan").exception)
