"""The Reach page in Chromium."""

import csv
import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw

TABLE = "name;α;β/H\n=cmd;0,05;40\n<i>b</i>;0,02;900\nfailed;-1;-1\n"


@pytest.mark.slow
def test_an_uploaded_point_leads_to_its_spectrum(tab):
    tab.open("/reach").page.locator("input[type=file]").set_input_files(
        {"name": "points.csv", "mimeType": "text/csv", "buffer": TABLE.encode("utf-16")}
    )
    tab.see("The table has no temperature")
    tab.page.get_by_role("textbox", name="t_nuc for all rows").fill("300")
    tab.page.keyboard.press("Enter")
    tab.until(lambda: tab.trace("Peaks of your points", plot=1))
    assert "<i>b</i>" in tab.page.locator(".plot").first.text_content()
    rows = list(csv.DictReader(io.StringIO(tab.download("Download the table").decode())))
    assert [(row["name"], bool(row["snr_lisa"])) for row in rows] == [
        ("'=cmd", True),
        ("<i>b</i>", True),
        ("failed", False),
    ]

    tab.page.locator(".plot").first.scroll_into_view_if_needed()
    tab.click_at(300, 40)
    f, omega = tab.peak()
    assert_allclose(omega, bubblegw.Transition(alpha=0.05, beta_over_h=40, t_nuc=300).omega_h2(f), rtol=1e-5, atol=0)


@pytest.mark.slow
def test_the_contour_is_at_the_threshold_and_a_click_opens_that_place(tab):
    tab.open("/reach?detectors=LISA&snr=10&years=4&y=alpha_star&beta_over_h=50")
    t_nuc, alpha_star, _ = tab.trace("LISA: SNR 10")
    lowest = np.nanargmin(alpha_star)
    there = bubblegw.Transition(beta_over_h=50, alpha_star=alpha_star[lowest], t_nuc=t_nuc[lowest])
    assert_allclose(bubblegw.DETECTORS["LISA"].observing(4).snr(there.omega_h2), 10, rtol=0.01, atol=0)
    assert tab.trace("Outside the model")
    tab.click_at(1e6, 0.01)
    tab.peak()
    tab.until(lambda: "t_nuc" in tab.params)
    opened = [float(tab.params[name]) for name in ("t_nuc", "alpha_star", "beta_over_h", "years")]
    assert_allclose(opened, [1e6, 0.01, 50, 4], rtol=0.2, atol=0)  # half a cell of the map


@pytest.mark.slow
def test_the_example_and_the_downloads(tab):
    tab.open("/reach").page.get_by_role("button", name="Load an example").click()
    assert len(tab.until(lambda: tab.trace("Your points"))[0]) == 10
    tab.page.get_by_text("Export, reproduce").click()
    for button, start in (
        ("CSV", b"t_nuc_gev"),
        ("JSON", b"{"),
        ("PDF", b"%PDF"),
        ("SVG", b"<?xml"),
        ("PNG", b"\x89PNG"),
    ):
        assert tab.download(button).startswith(start)


@pytest.mark.slow
def test_points_are_coloured_and_counted_by_their_own_snr(tab):
    """Both lie at one place of the map, inside the outline, but one is far weaker than the map's."""
    tab.open("/reach?detectors=LISA").page.get_by_role("textbox", name="Or paste it").fill(
        "alpha,beta/H,T_nuc\n0.05,20,1000\n0.0001,20,1000\n"
    )
    tab.page.keyboard.press("Control+Enter")
    tab.until(lambda: tab.trace("Your points"))
    classes = "document.querySelector('.plot').data.find((t) => t.name == 'Your points').marker.color"
    assert tab.page.evaluate(classes) == [2, 0]  # an SNR of 73, and one below the threshold
    assert tab.page.locator(".counts div", has_text="LISA").inner_text().split() == ["LISA", "1"]
    assert "α* = 0.05" in tab.page.locator(".plot").first.text_content()
    tab.page.get_by_text("Export, reproduce").click()
    assert "Map for α* = 0.05" in tab.download("SVG").decode().replace("\u00a0", " ")

    tab.page.locator("input[type=file]").first.set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": b"%PDF-1"}
    )
    tab.page.get_by_test_id("stSidebar").get_by_test_id("stAlert").wait_for()
    tab.until(lambda: not tab.trace("Your points"))


@pytest.mark.slow
def test_the_model_and_the_theory_go_along_to_reach_and_back(tab):
    tab.open("/?model=delta&theory=envelope&beta_over_h=33").page.get_by_role("link", name="Reach").click()
    tab.until(lambda: "x" in tab.params and (tab.params["model"], tab.params["theory"]) == ("delta", "envelope"))
    tab.rest().page.get_by_text("Bulk flow", exact=True).click()
    tab.until(lambda: tab.params["theory"] == "bulk-flow")
    tab.page.get_by_role("link", name="Explorer").click()
    tab.until(lambda: "view" in tab.params and tab.params["theory"] == "bulk-flow")
    assert (tab.params["model"], tab.params["beta_over_h"]) == ("delta", "33")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "name", "x", "y"),
    [
        ("/reach", "beta_over_h", 0.03, 20),
        ("/reach", "beta_over_h", 100, 100),
        ("/reach?theory=envelope&y=alpha", "alpha", 10, 0.01),
    ],
)
def test_a_click_at_the_low_end_of_a_long_axis_opens_that_place(tab, link, name, x, y):
    tab.open(link).rest().click_at(x, y)
    tab.until(lambda: "view" in tab.params)
    assert_allclose([float(tab.params["t_nuc"]), float(tab.params[name])], [x, y], rtol=0.25, atol=0)  # half a cell


@pytest.mark.slow
def test_a_wide_table_shows_the_columns_that_count_and_offers_the_rest(tab):
    table = ",".join(f"c{n}" for n in range(50)) + ",alpha,beta/H,T_nuc\n" + "7," * 50 + "0.05,2e6,100\n"
    tab.open("/reach").page.get_by_role("textbox", name="Or paste it").fill(table)
    tab.page.keyboard.press("Control+Enter")
    tab.see("beyond the map's axes: 1")
    tab.page.get_by_role("combobox", name="Plot your points over two columns").wait_for()  # it is drawn last
    lists = tab.rest().page.get_by_test_id("stMain").get_by_role("combobox").all()
    shown = [each.get_attribute("aria-label").partition(":")[0] for each in lists[:-1]]
    assert shown == ["alpha", "beta/H", "T_nuc", "50 more columns"]
    tab.open_list("50 more columns")
    tab.page.keyboard.type("c47")
    tab.page.get_by_role("option", name="48: c47").click()
    tab.page.get_by_role("combobox", name="c47: ").wait_for()
