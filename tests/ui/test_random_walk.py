"""Whatever a visitor does in the Explorer, its numbers are the library's for the link in the address bar."""

import random

import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw.charts.numbers import frequency, pretty, snr_text
from bubblegw.today.options import transition_options

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")]

STEPS = 30


def of_the_link(tab):
    names = {option.name for option in transition_options()}
    return bubblegw.Transition(**{name: text for name, text in tab.params.items() if name in names})


def assert_shows_its_link(tab):
    transition, years = of_the_link(tab), float(tab.params["years"])
    shown = {name.removesuffix(" ✓"): text.removesuffix(" †") for name, text in tab.numbers().items()}
    wanted = {"Peak frequency": frequency(transition.peak_frequency_hz), "Peak h²Ω": pretty(transition.peak_omega_h2)}
    for name, detector in bubblegw.DETECTORS.items():
        wanted[name] = snr_text(detector.observing(years).snr(transition.omega_h2), 1)
    assert {name: shown[name] for name in wanted} == wanted


def with_sliders(tab):
    return [
        name
        for name in ("beta_over_h", "alpha", "alpha_star", "t_nuc", "t_star", "h_nuc", "t_reheat")
        if name in tab.params
    ]


def press_a_slider(tab, dice):
    slider = tab.slider(dice.choice(with_sliders(tab)))
    for _ in range(dice.randint(1, 3)):
        slider.press(dice.choice(["ArrowLeft", "ArrowRight", "PageUp"]))


def type_a_value(tab, dice):
    name = dice.choice(with_sliders(tab))
    tab.type(
        f"{name}, exact value", dice.choice([f"{float(tab.params[name]) * dice.uniform(0.4, 3):.5g}", "-1", "hot"])
    )


def type_a_setting(tab, dice):
    label = tab.page.locator(f".st-key-section-settings [class*='st-key-box-{dice.choice(['kappa', 'years'])}'] input")
    label.fill(dice.choice(["0.3", "1", "0", "7"]))
    label.press("Enter")


def choose_a_theory(tab, dice):
    tab.page.get_by_role("radiogroup", name="Theory").locator("label").nth(dice.randrange(4)).click()


def choose_a_model(tab, dice):
    tab.page.get_by_test_id("stSidebar").get_by_text(dice.choice(["Delta", "Exponential"]), exact=True).click()


def switch_the_strength(tab, dice):
    tab.page.get_by_role("radio", name="α∗" if "alpha" in tab.params else "α", exact=True).click()


def switch_the_epoch(tab, dice):
    tab.open_list("Give the epoch as")
    dice.choice(tab.page.get_by_role("option").all()).click()


def switch_the_view(tab, dice):
    dice.choice(tab.page.get_by_role("radiogroup", name="View").get_by_role("radio").all()).click()


def visit_another_page(tab, dice):
    name = dice.choice(["Reach", "Learn", "Paper"])
    tab.page.get_by_role("link", name=name, exact=True).click()
    tab.until(lambda: f"/{name.lower()}" in tab.page.url and "view" not in tab.params and tab.params)
    tab.rest()
    if dice.random() < 0.5:
        tab.page.go_back()
    else:
        tab.page.get_by_role("link", name="Explorer", exact=True).click()
    tab.until(lambda: "view" in tab.params and tab.numbers())


def reload_the_page(tab, dice):
    tab.page.reload()
    tab.until(tab.numbers)


CHANGES = [press_a_slider, type_a_value, type_a_setting, choose_a_theory, choose_a_model]
KEEP_THE_SPECTRUM = [switch_the_strength, switch_the_epoch, switch_the_view, visit_another_page, reload_the_page]


@pytest.mark.parametrize(("seed", "link"), [(1, "/?vegas=off"), (2, "/?vegas=off&alpha=7e5&t_reheat=500")])
def test_a_random_walk(tab, seed, link):
    dice = random.Random(seed)
    tab.open(link)
    for step in (dice.choice(CHANGES + KEEP_THE_SPECTRUM) for _ in range(STEPS)):
        if not tab.rest().page.get_by_text("Give the epoch as").count():
            tab.page.get_by_text("More settings").click()
            tab.see("Give the epoch as")
        before = of_the_link(tab.rest())
        print(step.__name__, tab.page.url)  # for the report of a failure
        step(tab, dice)
        assert_shows_its_link(tab.rest())
        if step in KEEP_THE_SPECTRUM:
            f = [before.peak_frequency_hz * factor for factor in (1e-3, 1, 1e3)]
            assert_allclose(of_the_link(tab).omega_h2(f), before.omega_h2(f), rtol=1e-7, atol=0)
