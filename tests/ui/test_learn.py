"""The Learn page: its random slices, its frames, and what a visitor can do with them."""

import numpy as np
import pytest

from bubblegw import InputError, Transition, shape
from bubblegw.charts import lessons, spectrum
from bubblegw.charts.numbers import frequency
from bubblegw.detectors import DETECTORS
from bubblegw.history import bubbles
from bubblegw.history.models import MODELS
from bubblegw.ui.learn.state import LessonChoices, complete
from tests.support.described import example, make_family

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")  # the sweeps show them instead

PAPER_MODELS = ("exponential", "delta")
CLEAR_SHARE = """(canvas) => {
    const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
    return 1 - pixels.reduce((sum, value, n) => sum + (n % 4 === 3 ? value : 0), 0) / 255 / (pixels.length / 4);
}"""
BLUE = """(canvas) => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
    .reduce((sum, value, n) => sum + (n % 4 === 2 ? value : 0), 0)"""


def family(model):
    return make_family(**example(model))


@pytest.mark.parametrize("slow", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_the_counted_fraction_follows_the_formula(model, slow):
    rate = family(model).history(1.1 * family(model).allowed.low if slow else 20).rate
    t, seeds = np.linspace(-1.5, 1, 6), range(12)
    counted = np.array([bubbles.random_slice(rate, seed).false_fraction(t) for seed in seeds])
    pulls = (counted - np.exp(-rate.volume(t))) / bubbles.scatter(rate, t)
    assert np.abs(pulls.mean(axis=0)).max() < 3.5 / np.sqrt(len(seeds))
    assert 0.5 < pulls.std() < 1.5


@pytest.mark.parametrize("model", MODELS)
def test_the_plotted_fraction_is_that_of_the_circles(model):
    sweep = lessons.collisions(family(model), 20)
    picture, grid = sweep.picture, bubbles.GRID / bubbles.SIDE
    for frame in (30, 70, 90, 120):
        clear = np.ones((len(grid), len(grid)), bool)
        for x, y, radius in zip(picture.x, picture.y, picture.radii[frame], strict=True):
            clear &= (grid[:, None] - x) ** 2 + (grid - y) ** 2 >= radius**2
        np.testing.assert_allclose(sweep.tracks[-1].y[frame, 0], clear.mean(), rtol=1e-9, atol=0)
    np.testing.assert_allclose(picture.hubble_radius * bubbles.SIDE, 20 + sweep.values, rtol=1e-12, atol=0)


@pytest.mark.parametrize("model", PAPER_MODELS)
def test_frames_over_the_detectors_are_the_librarys_spectra(model):
    ours = family(model)
    for sweep, option, fixed in (
        (lessons.ceiling(ours, lessons.beta_over_h_steps(ours)), "beta_over_h", {"t_star": lessons.T_STAR}),
        (lessons.temperatures(ours, 7, lessons.TEMPERATURES), "t_nuc", {"beta_over_h": 7}),
    ):
        line = sweep.tracks[0]
        for frame in (0, 17, 60, -1):
            truth = Transition(model=model, alpha_star=lessons.ALPHA_STAR, **fixed, **{option: sweep.values[frame]})
            np.testing.assert_allclose(line.y[frame], truth.omega_h2(line.x[frame]), rtol=1e-4, atol=0)
            seen = [
                name for name in spectrum.PAPER_CURVES if name in DETECTORS and DETECTORS[name].snr(truth.omega_h2) >= 1
            ]
            assert sweep.readings["Signal-to-noise above 1"][frame] == (", ".join(seen) or "nowhere")


@pytest.mark.parametrize("model", PAPER_MODELS)
def test_frames_of_the_shape_are_the_librarys(model):
    sweep = lessons.expansion(family(model), lessons.beta_over_h_steps(family(model)))
    for frame in (0, 40, -1):
        truth = shape(sweep.tracks[0].x[frame], model=model, beta_over_h=sweep.values[frame])
        np.testing.assert_allclose(sweep.tracks[0].y[frame], truth.total, rtol=1e-5, atol=0)
    truth, (_, single, double) = (
        shape(lessons.WAVENUMBERS, model=model, beta_over_h=9),
        lessons.pairs(family(model), 9).tracks,
    )
    np.testing.assert_allclose([single.y[:, 0], double.y[:, 0]], [truth.single, truth.double], rtol=1e-9, atol=0)
    slopes = lessons.slopes(family(model), 9).readings["Slope of the tangent"]
    assert (slopes[0], slopes[-1][:4]) == ("+3.00", "−1.0")


@pytest.mark.parametrize(
    "spoilt", [{"lesson": "x"}, {"model": "x"}, {"beta_over_h": "3"}, {"beta_over_h": "inf"}, {"t_nuc": ""}, {"x": "1"}]
)
def test_a_spoilt_option_is_named(spoilt):
    params = dict(spoilt)
    with pytest.raises(InputError, match=next(iter(spoilt))):
        complete(params, {})
        LessonChoices.from_text(params, {})


def reading(tab, n):
    return tab.page.locator(".stage dd").nth(n).inner_text()


@pytest.mark.slow
def test_the_animation_plays_and_scrubs_and_its_pixels_agree(tab):
    page = tab.open("/learn?lesson=bubles").page
    tab.see("Did you mean bubbles?")
    tab.until(lambda: tab.params == {"lesson": "bubbles", "model": "exponential", "beta_over_h": "20", "t_nuc": "1000"})
    slider = page.locator(".stage input")
    page.get_by_role("button", name="Play").click()
    first = int(slider.input_value())
    tab.until(lambda: int(slider.input_value()) not in (first, 0))
    slider.press("Space")
    page.get_by_role("button", name="Play").wait_for()

    counted = lessons.collisions(family("exponential"), 20).tracks[-1].y[:, 0]
    for frame in (50, 85, 105):
        slider.fill(str(frame - 1))
        slider.press("ArrowRight")
        assert reading(tab, 1) == f"{counted[frame]:.1%}"
        assert abs(page.locator(".stage canvas").evaluate(CLEAR_SHARE) - counted[frame]) < 0.01

    page.get_by_role("button", name="Next: Why").click()
    tab.see("Slope of the tangent")
    tab.until(lambda: tab.params["lesson"] == "slopes")


@pytest.mark.slow
def test_a_sweep_follows_the_hand_and_leads_into_the_explorer(tab):
    page, sent = tab.page, []
    page.on("websocket", lambda socket: socket.on("framesent", lambda message: sent.append(message)))
    tab.open("/learn?lesson=detectors&model=delta&beta_over_h=8")
    spectrum, box = page.locator(".tracks path").first, page.locator(".stage input").bounding_box()
    paths = {tab.until(lambda: spectrum.get_attribute("d"))}
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 0.5 * box["width"], middle)
    page.mouse.down()
    sent.clear()
    for share in (0.6, 0.7, 0.8):
        page.mouse.move(box["x"] + share * box["width"], middle)
        paths.add(spectrum.get_attribute("d"))
    assert (len(paths), sent) == (4, [])

    page.mouse.up()
    tab.until(lambda: tab.params["t_nuc"] != "1000")
    t_nuc, link = tab.params["t_nuc"], page.get_by_role("link", name="in the Explorer")
    truth = Transition(model="delta", beta_over_h=8, alpha_star=lessons.ALPHA_STAR, t_nuc=t_nuc)
    assert reading(tab, 1) == frequency(truth.peak_frequency_hz)
    tab.until(lambda: f"t_nuc={t_nuc}" in link.get_attribute("href"))
    link.click()
    tab.see("T* at the collisions")
    tab.see(frequency(truth.peak_frequency_hz))
    assert tab.params.items() >= {"model": "delta", "beta_over_h": "8", "t_nuc": t_nuc}.items()
    page.go_back()
    tab.see("Drag the temperature")
    assert (tab.params["lesson"], tab.params["t_nuc"]) == ("detectors", t_nuc)


@pytest.mark.parametrize("model", PAPER_MODELS)
def test_the_stops_lead_from_bulk_flow_to_the_envelope(model):
    stops, options = lessons.flight(family(model), 20).stops, {"model": model, "beta_over_h": 20, "alpha_star": 0.1}
    spectra = stops.tracks[0].y
    for stop, theory in ((0, "bulk-flow"), (stops.start, "dissipative"), (-1, "envelope")):
        np.testing.assert_allclose(
            spectra[stop], shape(lessons.FLIGHT_K, theory=theory, **options).total, rtol=1e-9, atol=0
        )
    assert len(stops.names) == 7 and np.all(np.diff(spectra[:, 0]) < 0) and np.all(np.diff(spectra[2:, -1]) > 0)


@pytest.mark.slow
def test_one_slider_fades_the_collided_walls_and_their_long_waves(tab):
    page, seen = tab.open("/learn?lesson=flight").page, []
    slider, curve = page.get_by_label("Energy loss"), page.locator(".stop-tracks path")
    tab.until(lambda: curve.get_attribute("d"))
    for stop in (0, 3, 6):
        slider.fill(str(stop))
        blue = page.locator(".stage canvas").evaluate(BLUE)
        seen.append((blue, float(curve.get_attribute("d").split("L")[0].split(",")[1]), reading(tab, 2)))
    blues, depths, kept = zip(*seen, strict=True)
    assert blues[0] < blues[1] < blues[2] and depths[0] < depths[1] < depths[2]  # the walls are orange
    assert kept == ("100%", "50%", "0%")
