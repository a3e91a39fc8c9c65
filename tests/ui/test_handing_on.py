"""A download, a link or a click hands on what the page shows, however quickly it comes."""

import io
import json
from urllib.parse import quote

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support.dashboard import Tab

pytestmark = pytest.mark.slow

PIN = "pin1=" + quote("name=Mine&beta_over_h=9&alpha=0.01&t_nuc=50")
CURVE = "f [Hz],PSD\n1e-4,1e-34\n1e-3,1e-38\n0.01,1e-40\n0.1,1e-39\n"


def with_exports(tab, link):
    tab.open(link).page.get_by_text("Export, reproduce").click()
    return tab


def test_a_download_holds_what_was_typed_without_enter(tab):
    with_exports(tab, "/?seed=77")
    for t_nuc in range(101, 115):
        box = tab.page.get_by_label("t_nuc, exact value", exact=True)
        tab.until(lambda box=box: box.count() == 1)
        box.fill(str(t_nuc))
        with tab.page.expect_download() as started:
            tab.page.get_by_role("button", name="CSV", exact=True).click(delay=40 * (t_nuc % 5))
        assert set(pd.read_csv(started.value.path())["t_nuc"]) == {t_nuc}


@pytest.mark.parametrize("lesson", ["expansion", "slopes"])
def test_a_lessons_link_has_the_slider_that_was_just_moved_and_keeps_the_pins(tab, lesson):
    tab.open(f"/?vegas=off&{PIN}").page.get_by_role("link", name="Learn").click()
    tab.page.locator(".question").wait_for()
    tab.rest().page.get_by_role("radiogroup", name="Lesson").locator("label").nth(
        4 if lesson == "expansion" else 1
    ).click()
    tab.until(lambda: tab.params.get("lesson") == lesson)
    slider = tab.rest().page.locator(".stage input") if lesson == "expansion" else tab.slider("beta_over_h")
    slider.press("End")
    tab.page.get_by_role("link", name="in the Explorer").click()
    tab.until(lambda: "view" in tab.params)
    assert float(tab.params["beta_over_h"]) > 100 and "name=Mine" in tab.params["pin1"]


def test_each_plot_keeps_its_own_zoom_through_views_exports_and_saved_views(tab, tmp_path):
    def exported_limits():
        (axes, *_) = (chart["axes"] for chart in json.loads(tab.download("JSON"))["charts"])
        return [axes["x"]["limits"], axes["y"]["limits"]]

    def view(name, trace):
        tab.page.get_by_role("radio", name=name).first.click()
        tab.until(lambda: tab.trace(trace))
        return tab.rest().limits()

    whole = with_exports(tab, "/?vegas=off").rest().limits()
    tab.page.locator(".legend .traces", has_text="Minkowski").click()
    tab.until(lambda: "hidden" in tab.params)
    tab.zoom((2e-5, 2e-9), (0.5, 5e-16))
    tab.until(lambda: "zoom" in tab.params)
    zoomed = tab.rest().limits()
    assert_allclose(zoomed, [[2e-5, 0.5], [5e-16, 2e-9]], rtol=0.15, atol=0)  # a pixel or two
    assert_allclose(view("History", "Nucleation rate"), exported_limits(), rtol=1e-9, atol=0)
    assert {"Nucleation rate", "Vacuum"} <= set(pd.read_csv(io.BytesIO(tab.download("CSV")))["curve"])
    assert_allclose([view("Spectrum", "Exact"), exported_limits()], [zoomed, zoomed], rtol=1e-9, atol=0)
    table = pd.read_csv(io.BytesIO(tab.download("CSV")))
    assert_allclose(table["frequency_hz"].iloc[[0, -1]], zoomed[0], rtol=1e-9, atol=0)
    assert "omega_h2_envelope" in table and "omega_h2_minkowski" not in table
    (tmp_path / "saved.json").write_bytes(tab.download("JSON"))

    tab.page.locator(".plot").hover()
    tab.page.get_by_role("button", name="Reset axes").click()
    tab.until(lambda: "zoom" not in tab.params)
    assert_allclose([tab.rest().limits(), exported_limits()], [whole, whole], rtol=1e-9, atol=0)

    with_exports(tab, "/reach").page.locator(".st-key-saved-view input").set_input_files(tmp_path / "saved.json")
    tab.see("This is the saved view")
    tab.until(lambda: tab.trace("Exact"))
    assert_allclose(tab.rest().limits(), zoomed, rtol=1e-9, atol=0)
    assert (
        tab.page.evaluate("document.querySelector('.plot').data.find((t) => t.name == 'Minkowski').visible")
        == "legendonly"
    )
    tab.page.mouse.dblclick(*tab.pixel(1e-4, 1e-10))
    tab.until(lambda: "zoom" not in tab.params)


def test_a_click_on_reach_keeps_the_pins_and_brings_the_row_and_the_detector(tab):
    tab.open(f"/?vegas=off&{PIN}").page.get_by_role("link", name="Reach").click()
    tab.page.get_by_role("button", name="Load an example").click()
    tab.rest().page.get_by_text("Envelope", exact=True).click()
    tab.until(lambda: tab.params.get("theory") == "envelope")
    tab.page.get_by_text("More settings").click()
    tab.page.get_by_role("textbox", name="Or paste it").nth(1).fill(CURVE)
    tab.page.keyboard.press("Control+Enter")
    tab.page.get_by_text("a detector's noise").click()
    tab.until(lambda: "curve" in tab.params)
    table = pd.read_csv(io.BytesIO(tab.download("Download the table")), index_col=0)
    tab.page.locator(".plot").first.scroll_into_view_if_needed()
    place = list(table.index).index("supercooled")
    tab.rest().click_at(*(values[place] for values in tab.trace("Your points")[:2]))
    tab.until(lambda: tab.trace("Mine"))
    shown = {name.removesuffix(" ✓"): text for name, text in tab.rest().numbers().items()}
    wanted = table.loc["supercooled", ["snr_lisa", "snr_your_curve"]].tolist()
    assert_allclose([float(shown["LISA"]), float(shown["Your curve"])], wanted, rtol=0.01, atol=0)  # three digits


def test_on_a_phone_a_click_on_reach_leads_to_the_sliders_and_the_page_links(browser, server):
    phone = Tab(browser, server.url, viewport={"width": 390, "height": 844})
    phone.open("/reach").rest().click_at(1e4, 100)
    main = phone.page.get_by_test_id("stMain")
    main.locator(".st-key-logslider_t_nuc").wait_for()
    main.get_by_role("link", name="Learn").wait_for()
    phone.close()


def test_the_weak_curve_follows_a_drag_only_where_it_is_drawn(tab):
    tab.open("/?theory=envelope&beta_over_h=30&alpha=1e10&t_reheat=500&view=theories").rest()
    assert not tab.trace("Weak")
    drag, paths = tab.hold("alpha"), tab.page.locator(".frame path")
    for share, curves in ((0.9, 3), (0.2, 4), (0.95, 3)):
        drag(share)
        tab.until(lambda curves=curves: paths.count() == 2 * curves)  # each has a solid and a dotted part
    tab.page.mouse.up()
    tab.rest().page.get_by_text("Draw the weak").click()
    tab.until(lambda: tab.trace("Weak"))


def test_a_name_that_is_too_long_stays_to_be_shortened(tab):
    tab.open("/?vegas=off").page.get_by_text("Pin spectra").click()
    box = tab.page.get_by_role("textbox", name="Name of this")
    box.fill("x" * 41)
    tab.page.get_by_role("button", name="Pin this").click()
    tab.see("This name has 41 characters")
    assert tab.rest() and box.input_value() == "x" * 41 and "pin1" not in tab.params


def test_a_cancelled_refinement_leaves_the_verdict(tab):
    tab.open("/?beta_over_h=4.2").see("Vegas is done")
    tab.open("/?beta_over_h=4.2&rtol=1e-7").page.get_by_role("button", name="Cancel", exact=True).click()
    tab.see("The refinement was cancelled. Vegas is done")
    tab.until(lambda: tab.params["rtol"] == "0.003")


def test_dark_mode_lasts_from_page_to_page(tab):
    def is_dark():
        return tab.page.evaluate("getComputedStyle(document.querySelector('.stApp')).colorScheme") == "dark"

    tab.open("/learn").page.get_by_test_id("stMainMenu").get_by_role("button").click()
    tab.page.get_by_role("menuitemradio", name="Dark").click()
    tab.until(is_dark)
    for path in ("/?vegas=off", "/reach", "/learn"):
        tab.open(path)
        assert is_dark(), path
    tab.open("/reach").page.get_by_test_id("stMainMenu").get_by_role("button").click()
    tab.page.get_by_role("menuitemradio", name="Light").click()
    tab.until(lambda: not is_dark())
    assert tab.open("/learn") and not is_dark()


def test_play_turns_into_pause_and_every_formula_fits(tab):
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.open("/learn").page.get_by_role("button", name="Play").click()
    tab.page.get_by_role("button", name="Pause").click()
    tab.page.get_by_role("button", name="Play").wait_for()
    spare = """[...document.querySelectorAll(".katex-display")].map((formula) => {
        const parts = [...formula.querySelectorAll(".katex-html > .base")].map((each) => each.getBoundingClientRect());
        return formula.closest('[data-testid="stColumn"]').clientWidth - (parts.at(-1).right - parts[0].left) })"""
    for _ in range(7):
        lesson = tab.rest().params["lesson"]
        assert min(tab.until(lambda: tab.page.evaluate(spare))) >= 0, lesson
        tab.page.locator(".st-key-next button").first.click()
        tab.until(lambda lesson=lesson: tab.params["lesson"] != lesson)
