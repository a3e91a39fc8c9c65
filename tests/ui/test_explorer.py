"""The Explorer in Chromium."""

import io
import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw import examples
from tests.support.paths import FILES

MARKUP = "<b>x</b> **y** $z$ www.a.invalid"


def moved(tab, action):
    """The peak's frequency and height after `action`, over those before."""
    before = tab.peak()
    action()
    tab.until(lambda: tab.peak() != before)
    return np.divide(tab.peak(), before)


def assert_shows(tab, **options):
    """The drawn curve comes to be that of these options. It is drawn in single precision."""
    truth = bubblegw.Transition(**options)
    tab.until(lambda: abs(tab.peak()[1] / truth.omega_h2(tab.peak()[0]) - 1) < 1e-5)
    assert_allclose(tab.peak()[0], truth.peak_frequency_hz, rtol=0.07, atol=0)  # half a step of the drawn grid


def test_it_opens_on_an_example_that_lisa_detects(tab):
    tab.open().see("Vegas is done")
    for part in (".headline", ".snrs", ".plot"):
        box = tab.page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768
    assert tab.page.get_by_test_id("stAlert").count() == 0
    tab.see("LISA ✓")
    assert {"model", "beta_over_h", "alpha_star", "t_nuc", "w", "kappa", "years", "snr", "seed"} <= set(tab.params)


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_other_views(tab):
    tab.open("/?vegas=off&beta_over_h=100")
    assert tab.trace("Preview: NLO")
    for view, trace in (("Shape", "Two bubbles"), ("History", "Nucleation rate"), ("Orders", "Order 6")):
        tab.page.get_by_role("radio", name=view).click()
        tab.until(lambda trace=trace: tab.trace(trace))
    assert tab.params["view"] == "orders"


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_bounce_table_through_export_and_back(tab, tmp_path):
    tab.open("/?vegas=off").page.get_by_text("Bounce action").click()
    assert_shows(tab, bounce=examples.BOUNCE)
    assert tab.trace("Exponential model")
    rows = np.loadtxt(examples.BOUNCE, delimiter=",", skiprows=2)[:, :2] * [2, 1]
    np.savetxt(tmp_path / "mine.dat", rows)
    tab.page.locator("input[type=file]").set_input_files(tmp_path / "mine.dat")
    for column, role in (("column 1", "temperature"), ("column 2", "action S₃/T")):
        tab.page.get_by_role("combobox", name=column).click()
        tab.page.get_by_role("option", name=role).click()
        tab.page.get_by_role("combobox", name=f"{column}: not named").wait_for(state="detached")
    options = {"bounce": {"t": rows[:, 0], "s3_over_t": rows[:, 1]}, "alpha_star": 0.05}
    assert_shows(tab, **options)
    tab.see("not part of the link")

    tab.page.get_by_text("Export, reproduce").click()
    (tmp_path / "saved.json").write_bytes(tab.download("JSON"))
    tab.page.reload()
    tab.see("Upload it again")
    tab.page.get_by_text("Export, reproduce").click()
    tab.page.locator(".st-key-saved-view input").set_input_files(tmp_path / "saved.json")
    assert_shows(tab, **options)


@pytest.mark.slow
def test_an_own_curve(tab):
    lisa, text = bubblegw.DETECTORS["LISA"], io.StringIO()
    np.savetxt(
        text, np.c_[lisa.frequencies(), lisa.noise(lisa.frequencies())][::5], header="f [Hz], PSD", delimiter=","
    )
    tab.open("/?vegas=off").page.get_by_text("More settings").click()
    tab.page.get_by_role("textbox", name="Or paste it").fill(text.getvalue())
    tab.page.keyboard.press("Control+Enter")
    tab.page.get_by_text("a detector's noise").click()
    tab.see("Your curve ✓")
    built_in, pasted = (
        tab.page.locator(".snrs div", has_text=name).locator("dd").inner_text() for name in ("LISA", "Your")
    )
    assert_allclose(float(pasted), float(built_in), rtol=0.01, atol=0)  # three digits are shown


@pytest.mark.slow
def test_pins_travel_in_the_link_and_every_format_downloads(tab):
    tab.open("/?vegas=off").page.get_by_text("Pin spectra").click()
    tab.page.get_by_role("textbox", name="Name of this").fill(MARKUP)
    tab.page.get_by_role("button", name="Pin this").click()
    tab.until(lambda: "pin1" in tab.params)
    pinned = tab.peak("&lt;b&gt;x")
    assert tab.page.locator(".numbers td").nth(13).inner_text() == MARKUP
    moved(tab, lambda: tab.slider("t_nuc").press("ArrowRight"))
    tab.until(lambda: tab.params["t_nuc"] == "1300")
    tab.page.reload()
    assert tab.peak("&lt;b&gt;x") == pinned != tab.peak()
    assert MARKUP in tab.page.locator(".legend").text_content()

    tab.page.get_by_text("Export, reproduce").click()
    assert json.loads(tab.download("JSON"))["t_nuc_gev"] == 1300
    for button, start in (("CSV", b"frequency_hz"), ("PDF", b"%PDF"), ("SVG", b"<?xml"), ("PNG", b"\x89PNG")):
        assert tab.download(button).startswith(start)


@pytest.mark.parametrize(
    "query", ["model=![a](http://127.0.0.1:9/a.png)", "model=<img src=x> :red[a] $a$ me@a.invalid"]
)
def test_an_invalid_link_is_quoted_as_text(tab, query):
    tab.open(f"/?{query}").see("This link is invalid")
    alert = tab.page.get_by_test_id("stAlert")
    assert query.partition("=")[2] in alert.inner_text().replace("\u2060", "")
    assert alert.locator("a, img, .katex").count() == 0
    tab.until(lambda: tab.params["model"] == "exponential")


@pytest.mark.slow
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
@pytest.mark.slow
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


@pytest.mark.slow
def test_the_strength_is_restated_at_its_slider(tab):
    tab.open("/?vegas=off&alpha_star=0.02")
    tab.page.locator(".st-key-logslider_alpha_star").get_by_role("radio", name="α", exact=True).click()
    tab.slider("alpha").wait_for()
    tab.until(lambda: tab.params.get("alpha") == "0.02040816327")


@pytest.mark.slow
def test_a_refused_table_leaves_no_number_and_a_good_one_shows_its_rows(tab):
    tab.open("/?vegas=off&bounce=example&view=action")
    tab.paste("T,S3/T\n" + "".join(f"{t},{900 + t}\n" for t in range(50, 90)))
    tab.page.get_by_test_id("stSidebar").get_by_text("does not complete").wait_for()
    tab.until(lambda: not tab.numbers())
    assert len(tab.until(lambda: tab.trace("Rows"))[0]) == 40
    tab.page.get_by_role("button", name="Go back").click()
    tab.until(tab.numbers)
    tab.paste((FILES / "bounce-failed-rows.csv").read_text(encoding="utf-8") + "0.01,nan\n")
    assert tab.until(lambda: tab.trace("Dropped, having"))[0][0] == pytest.approx(0.01, rel=1e-6, abs=0)
    assert len(tab.trace("Dropped as spikes")[0]) == 2
    assert tab.trace("Too far")[0].min() < 6e-4
    drawn = tab.page.locator(".plot").text_content()
    assert f"T* = {tab.numbers()['T* at the collisions']}" in drawn and tab.numbers()["Tnuc"] in drawn


@pytest.mark.slow
def test_pins_are_renamed_keep_their_colours_and_hold_an_upload(tab, tmp_path):
    def colour(name):
        return tab.page.evaluate(
            "(n) => document.querySelector('.plot').data.find((t) => t.name == n)?.line.color", name
        )

    tab.open("/?vegas=off&bounce=example&pin1=name%3DA%26beta_over_h%3D9%26alpha%3D0.01%26t_nuc%3D50")
    tab.paste(examples.BOUNCE.read_text(encoding="utf-8"))
    tab.until(lambda: tab.params["bounce"] == "upload")
    peak, numbers = tab.rest().peak(), tab.numbers()
    tab.page.get_by_text("Pin spectra").click()
    tab.page.get_by_role("button", name="Pin this").click()
    tab.type("Name of pin 2", "Mine")
    before = tab.until(lambda: colour("Mine"))
    tab.page.get_by_role("button", name="Remove").first.click()
    tab.until(lambda: not colour("A"))
    tab.page.get_by_text("Delta", exact=True).click()
    tab.until(lambda: tab.params.get("model") == "delta")
    assert (colour("Mine"), tab.rest().peak("Mine")) == (before, peak)
    row = tab.page.locator(".numbers tr", has_text="Mine").inner_text()
    assert numbers["Peak h²Ω"] in row and numbers["BBO ✓"] in row

    tab.page.get_by_text("Export, reproduce").click()
    (tmp_path / "saved.json").write_bytes(tab.download("JSON"))
    tab.page.reload()
    tab.see("The pinned spectrum 'Mine' is left out")
    tab.page.get_by_text("Export, reproduce").click()
    tab.page.locator(".st-key-saved-view input").set_input_files(tmp_path / "saved.json")
    assert tab.peak("Mine") == peak


@pytest.mark.slow
def test_the_exported_figure_is_zoomed_and_hides_what_the_screen_hides(tab):
    def words(svg):  # matplotlib puts each text in a comment before its outlines
        return set(re.findall(r"<!-- (.*?) -->", svg.decode()))

    tab.open("/?vegas=off&label=Our model").page.get_by_text("Export, reproduce").click()
    whole = words(tab.download("SVG"))
    assert {"Minkowski", "SKA", "LISA", "Our model", r"$\mathdefault{10^{-9}}$"} <= whole
    tab.page.locator(".legend .traces", has_text="Minkowski").click()
    tab.until(lambda: tab.params.get("hidden") == "spectrum_minkowski")
    tab.page.mouse.move(*tab.pixel(2e-5, 2e-9))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.pixel(0.5, 5e-16), steps=5)
    tab.page.mouse.up()
    tab.page.get_by_text("One column").click()
    tab.page.get_by_text("Print the parameters").click()
    svg = tab.download("SVG")
    assert {"LISA", "Our model"} <= words(svg) and not {"Minkowski", "SKA", "ET"} & words(svg)
    powers = {int(power) for power in re.findall(r"mathdefault\{10\^\{(-?\d+)", svg.decode())}
    assert powers == {*range(-4, 0), *range(-15, -8)}
    assert b'width="244.8pt"' in svg and any("exponential nucleation" in text for text in words(svg))


@pytest.mark.slow
def test_a_kept_job_is_cancelled_from_a_reopened_tab(tab):
    tab.open("/?beta_over_h=4.1&vegas=off&rtol=1e-7").page.get_by_role("button", name="Run Vegas").click()
    tab.see("It keeps running if you close the tab")
    tab.page.wait_for_function("bubblegw.rememberedTabs()")
    tab.open("/?beta_over_h=4.1&vegas=off&rtol=1e-7").see("queue holds 1 of")
    tab.page.get_by_role("button", name="Cancel", exact=True).click()
    tab.see("was cancelled")
    assert tab.page.get_by_text("queue holds").count() == 0


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 250, 500])
def test_a_slow_click_that_spans_a_jobs_end_is_not_lost(tab, delay):
    tab.open(f"/?seed={900 + delay}&rtol=0.002").page.get_by_text("Export, reproduce").click()
    with tab.page.expect_download():
        tab.page.get_by_role("button", name="CSV", exact=True).click(delay=4 * delay)
    tab.slider("beta_over_h").press("ArrowRight")
    tab.page.wait_for_timeout(delay)
    tab.page.get_by_role("link", name="Learn").click(delay=delay)
    tab.page.locator(".question").wait_for()


@pytest.mark.slow
def test_the_page_says_what_it_assumed_and_offers_the_envelope_at_the_sliders_end(tab):
    tab.open("/?alpha_star=1&vegas=off").page.get_by_role("button", name="use the envelope").click()
    tab.until(lambda: tab.params["theory"] == "envelope")
    tab.open("/?bounce=example&vegas=off").paste((FILES / "bounce-from-1e-12.csv").read_text(encoding="utf-8"))
    tab.see("no column ΔV")
