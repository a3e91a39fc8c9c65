"""Walls that friction holds back, on the pages."""

import pytest
from numpy.testing import assert_allclose

from bubblegw import Transition
from bubblegw.charts import lessons
from tests.support.described import make_family

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

EXAMPLE = {"beta_over_h": 20, "alpha_star": 0.05, "t_nuc": 1000}


def budget(tab):
    """The shares and the regime as they stand under the bar, and the width of the bar's part for motion."""
    return tab.page.locator(".budget dd").all_inner_texts(), tab.page.locator(".budget .bar > div").nth(
        1
    ).bounding_box()["width"]


def test_the_lessons_frames_are_the_librarys_spectra():
    frames = lessons.energy(make_family("exponential"), 30)
    for frame in (0, 60, -1):
        options = {"beta_over_h": 30, "alpha_star": lessons.ALPHA_STAR, "t_star": lessons.T_STAR}
        truth = Transition(**options, v_wall=frames.values[frame])
        for track, source in zip(frames.tracks, (None, "sound_waves", "turbulence"), strict=True):
            assert_allclose(track.y[frame], truth.omega_h2(track.x[frame], source), rtol=1e-9, atol=0)
        assert frames.readings["The flow is a"][frame] == truth.regime


@pytest.mark.slow
@pytest.mark.parametrize("view", ["Spectrum", "Fluid"])
def test_the_wall_speed_is_dragged_from_a_deflagration_to_a_detonation(tab, view):
    sent = []
    tab.page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    tab.open("/?vegas=off").rest().page.get_by_text("Held by friction").click()
    tab.until(lambda: tab.params.get("v_wall") == "0.6" and "kappa" not in tab.params)
    tab.rest().page.get_by_text(view, exact=True).click()
    tab.until(lambda: tab.params["view"] == view.lower())
    drag, before, seen = tab.hold("v_wall"), len(sent), []
    for share, regime in ((0.3, "deflagration"), (0.62, "hybrid"), (0.9, "detonation")):
        drag(share)
        tab.until(lambda regime=regime: budget(tab)[0][3] == regime)
        paths = [path.get_attribute("d") for path in tab.page.locator(".frame path").all()[::2]]
        seen.append((budget(tab), tab.numbers()["Peak h²Ω"], *paths))
    assert len(sent) == before and len(paths) == 3
    assert all(len({str(each) for each in column}) == 3 for column in zip(*seen, strict=True))
    tab.page.mouse.up()
    tab.until(lambda: tab.params["v_wall"] == "0.9")
    tab.rest()
    assert (budget(tab)[0], tab.numbers()["Peak h²Ω"]) == (seen[-1][0][0], seen[-1][1])
    truth = Transition(**EXAMPLE, v_wall=0.9)
    if view == "Fluid":
        tab.see("A detonation: the wall")
        assert_allclose(tab.peak("Speed of the fluid"), [0.9, truth.fluid_profile()["v"].max()], rtol=1e-4, atol=0)
    else:
        f, omega = tab.peak("Sound waves")
        assert_allclose([omega, tab.peak("Total")[1]], [truth.omega_h2(f, "sound_waves"), truth.peak_omega_h2], 0.01, 0)
    tab.page.get_by_text("Run away", exact=True).click()
    tab.until(lambda: tab.params.get("kappa") == "1" and "v_wall" not in tab.params and tab.trace("Exact"))


@pytest.mark.slow
def test_a_wall_that_is_too_slow_says_so_and_friction_replaces_kappa(tab):
    tab.open("/?theory=dissipative&alpha=0.45&v_wall=0.9&kappa=0.5").hold("v_wall")(0.05)
    tab.see("No steady flow exists")
    tab.page.mouse.up()
    tab.see("this α needs a v_wall of about")
    assert tab.params["v_wall"] == "0.9"
    tab.rest().page.get_by_text("More settings").click()
    box = tab.page.locator(".st-key-box-alpha_inf input")
    box.fill("0.09")
    box.press("Enter")
    tab.until(lambda: "kappa" not in tab.params and budget(tab)[0][0] == "80%")


@pytest.mark.slow
def test_reach_starts_a_table_with_wall_speeds_on_all_sources(tab):
    tab.open("/reach").rest().upload("points.csv", "label,alpha,beta/H,Tstar,vw\nA,0.1,100,100,0.6\nB,0.1,100,100,1\n")
    tab.see("sound waves and turbulence are now added")
    expected = [Transition(beta_over_h=100, alpha=0.1, t_star=100, v_wall=speed).peak_omega_h2 for speed in (0.6, 1)]
    assert_allclose(tab.until(lambda: tab.trace("Peaks of your points", plot=1))[1], expected, rtol=1e-3, atol=0)
    assert tab.params["sources"] == "all"
