"""In a browser: other codes' definitions in the Explorer, and a model's scan on the Reach page."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import Transition
from bubblegw.collisions.options import ALPHA
from bubblegw.results.sweep import Sweep
from bubblegw.today.options import R_STAR_H, SPEED, T_NUC, T_PERC
from tests.support.paths import FILES

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")


@pytest.mark.parametrize("theory", ["paper", "envelope"])
@pytest.mark.parametrize(
    ("given", "option", "values"),
    [
        ({"r_star_h": 0.1, "t_perc": 90}, R_STAR_H, [1e-3, 0.5, 1.4]),
        ({"r_star_h": 0.1, "t_perc": 90}, T_PERC, [0.1, 1e5]),
        ({"beta_over_h": 6, "t_perc": 90}, ALPHA, [1e-3, 0.9, 1e4]),
        ({"beta_over_h": 9, "t_nuc": 90, "values_at": "nucleation"}, SPEED, [1, 12, 500]),
        ({"beta_over_h": 9, "t_nuc": 90, "values_at": "nucleation"}, T_NUC, [0.1, 1e5]),
    ],
)
def test_a_drag_shows_what_letting_go_gives(theory, given, option, values):
    given = given | {"theory": theory, "alpha": 0.4}
    sweep = Sweep(Transition(**given), option, np.array(values, dtype=float))
    assert len(sweep.values) == 2  # the third is too slow
    for name in ("peak_frequency_hz", "peak_omega_h2", "t_star_gev"):
        landed = [getattr(Transition(**given | {option.name: value}), name) for value in sweep.values]
        assert_allclose(getattr(sweep, name), landed, rtol=2e-4, atol=0)


def switch(tab, name):
    before = tab.rest().params
    tab.page.get_by_role("radio", name=name, exact=True).click()
    tab.until(lambda: tab.params != before)
    return tab.rest().params


@pytest.mark.slow
def test_the_switches_keep_the_transition_and_lead_back(tab):
    first, peak = tab.open().rest().params, tab.peak()
    there = switch(tab, "R∗H")
    assert there["values_at"] == "percolation" and {"r_star_h", "t_perc"} <= there.keys() - first.keys()
    assert_allclose(tab.peak(), peak, rtol=1e-4, atol=0)
    tab.see("Your values convert to β/H* = 20 ")
    assert 16 < float(switch(tab, "β/H")["beta_over_h"]) < 17
    tab.choose("β/H and α are given at", "Nucleation")
    tab.until(lambda: tab.params.get("values_at") == "nucleation" and "t_nuc" in tab.params)
    assert_allclose(tab.rest().peak(), peak, rtol=1e-4, atol=0)
    switch(tab, "Tₚ")
    assert switch(tab, "Tₙ") == first


@pytest.mark.slow
def test_a_link_with_other_codes_values(tab):
    tab.open("/?theory=envelope&r_star_h=0.1&alpha=1e6&t_perc=2").rest()
    drag = tab.hold("r_star_h")
    drag(1)
    tab.page.mouse.up()
    tab.until(lambda: tab.params["r_star_h"] == "0.9")  # the slider ends where the conversion does
    tab.see("average expansion")
    tab.type("r_star_h, exact value", "1.2")
    tab.see("a bounce table can describe such a transition")
    speed = Transition(theory="envelope", r_star_h=0.9, alpha=1e6, t_perc=2).beta_over_h
    tab.page.get_by_text("Delta", exact=True).click()
    tab.until(lambda: tab.params["model"] == "delta")
    assert "values_at" not in tab.params
    assert_allclose(float(tab.params["beta_over_h"]), speed, rtol=1e-4, atol=0)


@pytest.mark.slow
def test_from_a_table_of_actions_to_its_figure_and_to_one_point(tab):
    tab.open("/reach").upload("actions.csv", (FILES / "many-actions.csv").read_text())
    tab.see("Rows with no result: 2")
    assert (tab.params["group_by"], tab.params["plot"]) == ("g,mass", "g,mass")
    assert np.isfinite(tab.until(lambda: tab.trace("No result", 2))[0]).sum() == 2
    tab.choose("Coloured by", "ET")
    tab.until(lambda: tab.params.get("detector") == "ET")
    tab.rest().page.get_by_text("Export, reproduce and cite").click()
    tab.page.get_by_text("Your columns", exact=True).click()
    assert b"SNR in ET" in tab.rest().download("SVG")
    points = json.loads(tab.download("JSON"))["points"]
    assert_allclose(points["beta_over_h"][0], 12.56, rtol=1e-3, atol=0)
    tab.page.locator(".plot").nth(2).scroll_into_view_if_needed()
    tab.click_at(points["g"][0], points["mass"][0], plot=2)
    tab.until(lambda: tab.params.get("bounce") == "upload")
    assert tab.rest().numbers()["β/H*"] == "12.6"


@pytest.mark.slow
def test_a_table_of_points_with_a_factor_and_two_axes(tab):
    rows = "".join(f"{x},{y},1,0.31,0.2,{100 * x * y}\n" for x in (1, 2, 3) for y in (1, 10))
    tab.open("/reach").upload("points.csv", f"x,y,vS,T_nuc,alpha,beta/H\n{rows}")
    tab.see("may be in units of that scale")
    tab.rest().page.get_by_text("Logarithms, units, factors", exact=True).click()
    tab.type("Factor of T_nuc", "nonsense")
    tab.see("has no column")
    tab.rest().type("Factor of T_nuc", "200")
    tab.until(lambda: tab.params.get("columns") == "t_nuc=T_nuc*200")
    tab.until(lambda: np.allclose(tab.trace("Your points")[0], 62, rtol=1e-6, atol=0))
    tab.choose("β/H and α are given at", "Nucleation")
    tab.see("They are converted to β/H* and α")
    for name in ("x", "y"):
        box = tab.rest().page.get_by_role("combobox", name="over two columns")
        box.scroll_into_view_if_needed()  # a scroll closes the list
        tab.page.wait_for_timeout(300)
        box.fill(name)
        tab.page.get_by_role("option", name=name, exact=True).click()
    tab.until(lambda: tab.params.get("plot") == "x,y")
    assert tab.until(lambda: tab.trace("Your points", 2))[1].tolist() == [1, 10] * 3
