"""The page Infer, in a browser."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import forecast
from tests.support.dashboard import Tab, serving
from tests.support.pulsars import gaussians, like_nanograv, power_law, zipped

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")]


def upload(tab, name, content):
    file = {"name": name, "mimeType": "application/zip", "buffer": content}
    tab.rest().page.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(file)


def rates(tab):
    """The ends of the 68% contour along β/H*."""
    x = tab.until(lambda: tab.trace("68%"))[0]
    return np.nanmin(x), np.nanmax(x)


def test_an_upload_and_a_prior_move_the_contours_and_the_view_comes_back_from_its_file(tab):
    tab.open("/infer").see("not the data themselves")
    assert tab.page.locator(".numbers tbody tr").count() == 3
    example = rates(tab)
    upload(tab, "broken.zip", like_nanograv()[:999])
    tab.see("damaged or incomplete")
    upload(tab, "fainter.zip", like_nanograv(-14.6))
    tab.see("In use: 'fainter.zip'")
    tab.until(lambda: rates(tab)[1] > 1.3 * example[1])
    tab.type("β/H* from", "25")
    tab.until(lambda: rates(tab)[0] >= 24.99 and "beta_over_h=25:100" in tab.params["free"])
    tab.type("β/H* to", "2")
    tab.see("is not allowed")
    tab.rest().page.get_by_text("Export, reproduce and cite").click()
    saved = tab.download("JSON")
    assert json.loads(saved)["parameters"]["beta_over_h"]["low"] > 25
    assert tab.download("CSV").startswith(b"beta_over_h,t_reheat_gev") and tab.download("PDF").startswith(b"%PDF")
    tab.page.reload()
    tab.see("pulsar data that this server does not have")
    assert tab.rest().params["data"] == "summary" and rates(tab)[0] >= 24.99
    tab.page.get_by_text("Export, reproduce and cite").click()
    file = {"name": "saved.json", "mimeType": "application/json", "buffer": saved}
    tab.rest().page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)
    tab.see("the file that came with this view")


def test_one_of_several_folders_is_asked_for(tab):
    folders = {"first": gaussians(power_law(-14.2, 3), 0.5), "second": gaussians(power_law(-14.5, 3), 0.5)}
    upload(
        tab.open("/infer"),
        "two.zip",
        zipped({f"{x}/{name}": a for x, files in folders.items() for name, a in files.items()}),
    )
    tab.see("2 free spectra")
    tab.type("Folder", "second")
    tab.see("Data: upload, second")
    tab.rest().page.get_by_role("button", name="Remove my data").click()
    tab.see("not the data themselves")


def test_a_click_opens_the_explorer_over_the_bins_and_the_forecast_follows_the_explorer(tab):
    tab.open("/infer").rest().click_at(10, 0.2)
    tab.until(lambda: tab.trace("NANOGrav's bins") and tab.numbers())
    assert_allclose([float(tab.params[name]) for name in ("beta_over_h", "t_reheat")], [10, 0.2], rtol=0.1, atol=0)
    for name, value in {"beta_over_h": "200", "t_reheat": "1000"}.items():
        tab.rest().type(f"{name}, exact value", value)
    tab.until(lambda: tab.params["t_reheat"] == "1000" and not tab.trace("NANOGrav's bins"))
    tab.rest().page.get_by_role("link", name="Infer").click()
    tab.page.get_by_text("Forecast", exact=True).click()
    tab.see("Distinguishable?")
    wanted = forecast(theory="dissipative", alpha=1e10, beta_over_h=200, t_reheat=1000).sigma_ln["beta_over_h"]
    tab.until(lambda: tab.params.get("beta_over_h") == "200")
    assert np.nanmax(tab.trace("68%")[0]) == pytest.approx(1.51 * wanted, rel=0.01, abs=0)
    link = tab.page.url
    tab.rest().page.get_by_text("Pulsar timing", exact=True).click()
    tab.see("Bayes factor")
    tab.page.goto(link)
    tab.see("Distinguishable?")


def test_a_hosts_file_serves_everyone_and_the_queue_samples_binaries(browser, tmp_path):
    (path := tmp_path / "array.zip").write_bytes(like_nanograv())
    with serving(tmp_path / "cache", env={"BUBBLEGW_PULSAR_DATA": str(path)}) as server:
        tab = Tab(browser, server.url).open("/infer?free=t_reheat&beta_over_h=10")
        tab.see("Data: array.zip")
        assert tab.params["data"] == "server" and str(tmp_path) not in tab.page.content()
        tab.rest().page.get_by_text("Add black-hole binaries").click()
        tab.see("The job queue is sampling")
        tab.until(lambda: tab.trace("Binaries", 1) and "…" not in tab.page.locator(".numbers").inner_text())
        tab.page.goto(f"{server.url}/infer?data={path}")  # a link is never a path
        tab.see("pulsar data that this server does not have")
        tab.close()
    assert tab.problems == []


def test_the_weak_theory_gives_back_what_it_changed_and_no_click_is_lost(tab):
    before = tab.open("/infer").rest().params
    tab.page.get_by_text("Weak transition", exact=True).click()
    tab.see("α is now 1")
    assert "t_star" in tab.rest().params["free"]
    tab.page.get_by_test_id("stSidebar").get_by_text("Dissipative", exact=True).click()
    tab.until(lambda: tab.params == before)
    tab.choose("Free parameters", "κ")
    tab.page.keyboard.press("Escape")
    tab.until(lambda: "kappa" in tab.params["free"])
    tab.rest().page.get_by_role("button", name="Remove κ").click()
    tab.until(lambda: "kappa" not in tab.params["free"])
    tab.rest().page.get_by_text("Add black-hole binaries").click()
    tab.until(lambda: tab.params["binaries"] == "on")
