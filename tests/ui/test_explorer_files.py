"""Uploads, pinned spectra and exports in the Explorer, in Chromium."""

import io
import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw import examples
from tests.support.explorer import MARKUP, assert_shows, moved
from tests.support.paths import FILES


def save_reload_and_reopen(tab, folder, notice):
    """Saves the view and opens it again. The reload between them loses the upload, and must say so in `notice`."""
    tab.page.get_by_text("Export, reproduce").click()
    (folder / "saved.json").write_bytes(tab.download("JSON"))
    tab.page.reload()
    tab.see(notice)
    tab.page.get_by_text("Export, reproduce").click()
    tab.page.locator(".st-key-saved-view input").set_input_files(folder / "saved.json")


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

    save_reload_and_reopen(tab, tmp_path, notice="Upload it again")
    assert_shows(tab, **options)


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

    save_reload_and_reopen(tab, tmp_path, notice="The pinned spectrum 'Mine' is left out")
    assert tab.peak("Mine") == peak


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


def test_the_methods_paragraph_follows_the_view(tab):
    tab.open("/?beta_over_h=30&alpha=0.05&t_perc=100&vegas=off").rest()
    tab.page.get_by_text("Export, reproduce and cite").click()
    tab.page.get_by_role("tab", name="Methods").click()
    tab.see("at percolation, when 29")
    tab.see(r"$\beta/H_* = 33.7$")
    tab.page.get_by_role("tab", name="BibTeX").click()
    tab.see("@article{arXiv:2509.16073")
