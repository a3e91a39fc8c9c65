"""The Explorer in Chromium."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from tests.support.explorer import assert_shows, moved
from tests.support.paths import FILES


def test_it_opens_on_an_example_that_lisa_detects(tab):
    tab.open().see("Vegas is done")
    for part in (".headline", ".snrs", ".plot"):
        box = tab.page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768
    assert tab.page.get_by_test_id("stAlert").count() == 0
    tab.see("LISA ✓")
    assert {"model", "beta_over_h", "alpha_star", "t_nuc", "w", "kappa", "years", "snr", "seed"} <= set(tab.params)


def test_each_slider_moves_the_curve_and_vegas_points_land_on_it(tab):
    tab.open("/?seed=11")
    f, height = moved(tab, lambda: tab.slider("alpha_star").press("ArrowRight"))
    assert_allclose([f, height], [1, (0.055 / 0.05) ** 2], rtol=1e-6, atol=0)
    f, height = moved(tab, lambda: tab.slider("t_nuc").press("ArrowRight"))
    assert_allclose([f, height], [1.3, 1], rtol=0.01, atol=0)  # g* changes a little
    f, height = moved(tab, lambda: tab.slider("beta_over_h").press("ArrowRight"))
    assert f > 1 > height

    tab.see("Vegas is done")
    f, omega, error = tab.until(
        lambda: (points := tab.trace("Vegas")) and max(points[2] / points[1]) <= 3e-3 and points
    )
    exact = bubblegw.Transition(beta_over_h=22, alpha_star=0.055, t_nuc=1300).omega_h2(f)
    assert len(f) == 40
    assert np.all(np.abs(omega - exact) < 4 * error)
    assert (tab.params["beta_over_h"], tab.params["t_nuc"]) == ("22", "1300")


def test_typed_values_and_quick_keys(tab):
    tab.open("/?model=delta&vegas=off")
    tab.type("beta_over_h, exact value", "2.5")
    tab.page.locator(".st-key-logslider_beta_over_h").get_by_text(
        "2.5 is not allowed: it must be a number above 3"
    ).wait_for()
    tab.type("t_nuc, exact value", "1 TeV")
    assert tab.params["beta_over_h"] == "20"
    tab.type("beta_over_h, exact value", "17,25")
    assert_shows(tab, model="delta", beta_over_h=17.25, alpha_star=0.05, t_nuc=1000)
    for _ in range(4):
        tab.slider("alpha_star").press("ArrowLeft")
    assert_shows(tab, model="delta", beta_over_h=17.25, alpha_star=0.03, t_nuc=1000)
    tab.slider("beta_over_h").press("ArrowRight")
    tab.until(lambda: tab.params["beta_over_h"] == "18")
    tab.slider("beta_over_h").press("Home")
    tab.see("too many black holes")
    tab.until(lambda: tab.params["beta_over_h"] == "3.01")
    tab.page.get_by_text("Exponential", exact=True).click()
    tab.see("needs it above 4")


def test_zoom_and_legend_survive_a_move(tab):
    tab.open("/?vegas=off")
    state = """() => { const p = document.querySelector(".plot");
        return [p._fullLayout.xaxis.range, p._fullData.find((t) => t.name == "Minkowski").visible] }"""
    whole = tab.page.evaluate(state)
    tab.page.locator(".legend .traces", has_text="Minkowski").click()
    tab.until(lambda: tab.page.evaluate(state)[1] == "legendonly")
    tab.page.mouse.move(700, 300)
    tab.page.mouse.down()
    tab.page.mouse.move(1000, 500, steps=5)
    tab.page.mouse.up()
    tab.until(lambda: "zoom" in tab.params)
    assert (zoomed := tab.rest().page.evaluate(state))[0] != whole[0]
    moved(tab, lambda: tab.slider("beta_over_h").press("ArrowRight"))
    assert tab.page.evaluate(state) == zoomed


def test_the_other_views(tab):
    tab.open("/?vegas=off&beta_over_h=100")
    assert tab.trace("Preview: NLO")
    for view, trace in (("Shape", "Two bubbles"), ("History", "Nucleation rate"), ("Orders", "Order 6")):
        tab.page.get_by_role("radio", name=view).click()
        tab.until(lambda trace=trace: tab.trace(trace))
    assert tab.params["view"] == "orders"


def test_a_job_is_refined_cancelled_and_found_again(tab):
    tab.open("/?beta_over_h=4.3&rtol=1e-6").see("Vegas is integrating")
    tab.page.get_by_role("button", name="Cancel").click()
    tab.see("was cancelled")
    tab.open("/?beta_over_h=4.3").page.get_by_role("button", name="Refine").click()
    tab.until(lambda: float(tab.params["rtol"]) < 3e-3)
    link, rtol = tab.page.url, float(tab.params["rtol"])
    tab.page.goto("about:blank")
    tab.page.goto(link)
    tab.until(lambda: (points := tab.trace("Vegas")) and max(points[2] / points[1]) <= rtol)


@pytest.mark.parametrize(
    "query", ["model=![a](http://127.0.0.1:9/a.png)", "model=<img src=x> :red[a] $a$ me@a.invalid"]
)
def test_an_invalid_link_is_quoted_as_text(tab, query):
    tab.open(f"/?{query}").see("This link is invalid")
    alert = tab.page.get_by_test_id("stAlert")
    assert query.partition("=")[2] in alert.inner_text().replace("\u2060", "")
    assert alert.locator("a, img, .katex").count() == 0
    tab.until(lambda: tab.params["model"] == "exponential")


def test_each_page_keeps_its_state_and_back_leaves_the_page(tab):
    tab.open("/reach?alpha_star=0.02").page.get_by_role("link", name="Explorer").click()
    tab.see("Peak frequency")
    moved(tab, lambda: tab.slider("alpha_star").press("ArrowRight"))
    moved(tab, lambda: tab.slider("alpha_star").press("ArrowRight"))
    tab.until(lambda: tab.params.get("alpha_star") == "0.06")
    tab.page.go_back()
    tab.until(lambda: tab.trace("best SNR") and tab.params.get("alpha_star") == "0.02")
    tab.page.go_forward()
    assert_shows(tab, beta_over_h=20, alpha_star=0.06, t_nuc=1000)
    assert tab.page.get_by_test_id("stAlert").count() == 0


@pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")
def test_from_a_weak_transition_to_a_supercooled_one(tab):
    same = {"beta_over_h": 20, "t_nuc": 1000}
    tab.open("/?alpha=0.01&vegas=off")
    assert_shows(tab, alpha=0.01, **same)
    faint = bubblegw.Transition(theory="envelope", alpha=0.01, **same)
    assert_allclose(tab.peak("Envelope")[1], faint.peak_omega_h2, rtol=5e-3, atol=0)
    tab.type("alpha, exact value", "100")
    tab.see("times the frequency")
    tab.page.get_by_role("button", name="use the envelope").click()
    assert_shows(tab, alpha=100, **same)
    for step in ("300", "1000", "3000"):
        tab.slider("alpha").press("ArrowRight")
        tab.until(lambda step=step: tab.params["alpha"] == step)
    assert_shows(tab, alpha=3000, **same)
    tab.type("alpha, exact value", "1e10")
    assert_shows(tab, alpha=1e10, **same)
    tab.see("Reheating to")
    assert tab.params["theory"] == "envelope" and not tab.trace("Preview")
    assert tab.page.get_by_test_id("stAlert").count() == 0
    tab.page.get_by_text("History", exact=True).click()
    _, share, _ = tab.until(lambda: tab.trace("Vacuum", plot=1))
    assert share[0] > 0.999 and share[-1] < 1e-9


def test_the_strength_is_restated_at_its_slider(tab):
    tab.open("/?vegas=off&alpha_star=0.02")
    tab.page.locator(".st-key-logslider_alpha_star").get_by_role("radio", name="α", exact=True).click()
    tab.slider("alpha").wait_for()
    tab.until(lambda: tab.params.get("alpha") == "0.02040816327")


def test_a_kept_job_is_cancelled_from_a_reopened_tab(tab):
    tab.open("/?beta_over_h=4.1&vegas=off&rtol=1e-7").page.get_by_role("button", name="Run Vegas").click()
    tab.see("It keeps running if you close the tab")
    tab.page.wait_for_function("bubblegw.rememberedTabs()")
    tab.open("/?beta_over_h=4.1&vegas=off&rtol=1e-7").see("queue holds 1 of")
    tab.page.get_by_role("button", name="Cancel", exact=True).click()
    tab.see("was cancelled")
    assert tab.page.get_by_text("queue holds").count() == 0


@pytest.mark.parametrize("delay", [0, 250, 500])
def test_a_slow_click_that_spans_a_jobs_end_is_not_lost(tab, delay):
    tab.open(f"/?seed={900 + delay}&rtol=0.002").page.get_by_text("Export, reproduce").click()
    with tab.page.expect_download():
        tab.page.get_by_role("button", name="CSV", exact=True).click(delay=4 * delay)
    tab.slider("beta_over_h").press("ArrowRight")
    tab.page.wait_for_timeout(delay)
    tab.page.get_by_role("link", name="Learn").click(delay=delay)
    tab.page.locator(".question").wait_for()


def test_the_page_says_what_it_assumed_and_offers_the_envelope_at_the_sliders_end(tab):
    tab.open("/?alpha_star=1&vegas=off").page.get_by_role("button", name="use the envelope").click()
    tab.until(lambda: tab.params["theory"] == "envelope")
    tab.open("/?bounce=example&vegas=off").paste((FILES / "bounce-from-1e-12.csv").read_text(encoding="utf-8"))
    tab.see("no column ΔV")
