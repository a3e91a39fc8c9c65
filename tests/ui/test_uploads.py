"""A page names the table that its numbers come from, and can be told anything about its columns."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import examples

pytestmark = pytest.mark.slow

POINTS = "alpha,beta/H,T_nuc\n0.05,20,1000\n"
CURVE = "f [Hz],PSD\n1e-4,1e-34\n1e-3,1e-38\n0.01,1e-40\n0.1,1e-39\n"
NEVER_ENDS = "T,S3/T\n" + "".join(f"{t},{900 + t}\n" for t in range(50, 90))


def sidebar(tab):
    return tab.rest().page.get_by_test_id("stSidebar")


def chips(tab):
    return sidebar(tab).get_by_test_id("stFileChipName").all_inner_texts()


def test_the_uploader_names_only_the_table_in_use(tab):
    tab.open("/?vegas=off&bounce=example").upload("good.csv", examples.BOUNCE.read_text(encoding="utf-8"))
    tab.see("In use: your file 'good.csv'")
    numbers = tab.rest().numbers()
    tab.upload("bad.csv", NEVER_ENDS)
    tab.page.get_by_role("button", name="Go back").click()
    tab.see("In use: your file 'good.csv'")
    assert chips(tab) == [] and tab.numbers() == numbers

    tab.upload("good.csv", examples.BOUNCE.read_text(encoding="utf-8"))
    tab.until(lambda: chips(tab) == ["good.csv"])
    tab.paste(
        "\n".join(",".join(line.split(",")[:2]) for line in examples.BOUNCE.read_text(encoding="utf-8").split("\n"))
    )
    tab.see("In use: the table that you pasted")
    tab.see("no column ΔV")
    assert chips(tab) == []
    tab.upload("bad.csv", NEVER_ENDS)
    tab.see("gives no spectrum yet")
    assert sidebar(tab).get_by_role("textbox", name="Or paste it").input_value() == ""
    assert tab.page.get_by_text("no column ΔV").count() == 0


def test_taking_the_file_out_of_the_uploader_removes_its_points(tab):
    tab.open("/reach").upload("first.csv", POINTS)
    tab.until(lambda: tab.trace("Your points"))
    tab.upload("second.csv", POINTS + "0.01,50,10\n")
    tab.until(lambda: (points := tab.trace("Your points")) and len(points[0]) == 2)
    sidebar(tab).get_by_test_id("stFileChipDeleteBtn").get_by_role("button").click()
    tab.until(lambda: not tab.trace("Your points") and "points" not in tab.params)


def test_a_good_curve_over_a_refused_one_stays(tab):
    tab.open("/?vegas=off").page.get_by_text("More settings").click()
    tab.page.get_by_text("Your own detector").wait_for()
    tab.upload("bad.csv", "f [Hz],PSD\n1e-3,-1\n0.01,-2\n")
    tab.page.get_by_text("a detector's noise").click()
    sidebar(tab).get_by_test_id("stAlert").wait_for()
    tab.upload("good.csv", CURVE)
    tab.see("Your curve ✓")
    for t_nuc in ("900", "800"):
        tab.type("t_nuc, exact value", t_nuc)
        tab.until(lambda t_nuc=t_nuc: tab.params["t_nuc"] == t_nuc)
        for _ in range(2):  # closed and opened again
            sidebar(tab).get_by_text("More settings").click()
    assert "Your curve ✓" in tab.rest().numbers() and tab.params["curve"] == "upload"


def test_a_logarithm_a_unit_and_a_value_for_all_rows_are_settled_on_the_page(tab):
    tab.open("/reach?x=alpha&t_nuc=100").paste("log(alpha),beta/H,other\n-2,20,3\n")
    tab.see("may be log10(alpha) or ln(alpha)")
    assert "--" not in tab.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")
    tab.choose("log(alpha) holds", "log₁₀")
    tab.see("The table has no temperature")
    assert "--" not in tab.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")
    tab.type("t_nuc for all rows [GeV]", "300")
    assert_allclose(tab.until(lambda: tab.trace("Your points"))[0], 0.01, rtol=1e-6, atol=0)

    tab.choose("log(alpha) holds", "ln of")
    tab.until(lambda: (points := tab.trace("Your points")) and np.isclose(points[0][0], np.exp(-2), rtol=1e-6, atol=0))
    assert tab.params["all_t_nuc"] == "300"
    tab.choose("other: not used", "t_nuc")
    tab.see("the value that you set for all rows is removed")
    before = tab.rest().trace("Peaks of your points", plot=1)[0][0]
    tab.page.get_by_text("Logarithms, units, factors").click()
    tab.choose("Unit of other", "TeV")
    tab.until(lambda: tab.trace("Peaks of your points", plot=1)[0][0] > 900 * before)
