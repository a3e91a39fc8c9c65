"""The Learn page: its random slices, its frames, its claims and definitions, and what a visitor can do."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import InputError, Transition, shape
from bubblegw.charts import lessons, spectrum
from bubblegw.charts.labels import as_text
from bubblegw.charts.numbers import frequency
from bubblegw.collisions.methods import by_quadrature
from bubblegw.collisions.shipped import decays
from bubblegw.detectors import DETECTORS
from bubblegw.history import bubbles
from bubblegw.history.models import MODELS
from bubblegw.history.piecewise import approximate
from bubblegw.history.problem import Problem
from bubblegw.history.weights import FLAT, Tabulated
from bubblegw.ui.browser import asset
from bubblegw.ui.learn.state import LessonChoices, complete
from bubblegw.ui.learn.texts import LESSONS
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
        assert_allclose(sweep.tracks[-1].y[frame, 0], clear.mean(), rtol=1e-9, atol=0)
    assert_allclose(picture.hubble_radius * bubbles.SIDE, 20 + sweep.values, rtol=1e-12, atol=0)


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
            assert_allclose(line.y[frame], truth.omega_h2(line.x[frame]), rtol=1e-4, atol=0)
            seen = [
                name for name in spectrum.PAPER_CURVES if name in DETECTORS and DETECTORS[name].snr(truth.omega_h2) >= 1
            ]
            assert sweep.readings["Detectors with SNR above 1"][frame] == (", ".join(seen) or "none")


@pytest.mark.parametrize("model", PAPER_MODELS)
def test_frames_of_the_shape_are_the_librarys(model):
    sweep = lessons.expansion(family(model), lessons.beta_over_h_steps(family(model)))
    for frame in (0, 40, -1):
        truth = shape(sweep.tracks[0].x[frame], model=model, beta_over_h=sweep.values[frame])
        assert_allclose(sweep.tracks[0].y[frame], truth.total, rtol=1e-5, atol=0)
    truth, (_, single, double) = (
        shape(lessons.WAVENUMBERS, model=model, beta_over_h=9),
        lessons.pairs(family(model), 9).tracks,
    )
    assert_allclose([single.y[:, 0], double.y[:, 0]], [truth.single, truth.double], rtol=1e-9, atol=0)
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
    assert reading(tab, 2) == frequency(truth.peak_frequency_hz)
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
        assert_allclose(spectra[stop], shape(lessons.FLIGHT_K, theory=theory, **options).total, rtol=1e-9, atol=0)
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


@pytest.mark.slow
def test_each_lessons_plot_and_slider_are_on_the_first_screen(tab):
    for name in LESSONS:
        page = tab.open(f"/learn?lesson={name}").rest().page
        control = page.locator(".stage .control").bounding_box()
        assert control["y"] + control["height"] <= page.viewport_size["height"], name
        assert len({cell.bounding_box()["y"] for cell in page.locator(".stage dt").all()}) == 1, name
        assert page.locator(".katex-error").count() == 0, name


@pytest.mark.slow
def test_the_dot_of_the_second_chart_follows_the_slider(tab):
    page, frames = tab.open("/learn?lesson=expansion").page, plotted("expansion")
    dot = page.locator(".side .tracks path")
    tab.until(lambda: dot.get_attribute("d"))
    page.locator(".stage input").press("Home")
    box, track = dot.bounding_box(), frames.side.tracks[0]
    middle = [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]
    assert_allclose(middle, tab.pixel(track.x[0, 0], track.y[0, 0], plot=1), rtol=0.003, atol=0)


# What the lessons claim, checked on their charts. The tolerances are those of the words or digits in the texts.


@cache
def plotted(lesson, model="exponential", beta_over_h=None):
    """Return the frames of a lesson, at the page's defaults unless β/H* is given."""
    params = {"lesson": lesson, "model": model}
    complete(params, {})
    choices = LessonChoices.from_text(params, {})
    if lesson in ("expansion", "ceiling"):
        return getattr(lessons, lesson)(choices.family, lessons.beta_over_h_steps(choices.family))
    if lesson == "detectors":
        return lessons.temperatures(choices.family, choices.beta_over_h, lessons.TEMPERATURES)
    make = lessons.collisions if lesson == "bubbles" else getattr(lessons, lesson)
    return make(choices.family, beta_over_h or choices.beta_over_h)


def curve(chart, name):
    return next(mark for mark in chart.marks if mark.name.startswith(name))


def height(line, x):
    return np.exp(np.interp(np.log(x), np.log(line.x), np.log(line.y)))


def slope(line, low, high):
    return np.log(height(line, high) / height(line, low)) / np.log(high / low)


def numbers(frames, name):
    return np.array([float(text.replace("−", "-").rstrip("%")) for text in frames.readings[name]])


def assert_says(lesson, *phrases):
    words = " ".join(f"{LESSONS[lesson].lead} {LESSONS[lesson].text}".split())
    assert [phrase for phrase in phrases if phrase not in words] == []


@pytest.mark.parametrize("model", MODELS)
def test_lesson_1_counts_within_the_scatter_and_shrinks_the_hubble_radius(model):
    frames, slow = plotted("bubbles", model), plotted("bubbles", model, 1.01 * family(model).allowed.low)
    upper, lower = np.split(curve(frames.chart, "Scatter").y, 2)
    counted = frames.tracks[-1].y[:, 0]
    assert np.all((lower[::-1] <= counted) & (counted <= upper))
    assert_allclose(np.interp(0, frames.values, curve(frames.chart, "Expected").y), np.exp(-1), rtol=1e-3, atol=0)
    assert 2 < np.ptp(frames.values[(counted > 0.05) & (counted < 0.95)]) < 5  # "a few times 1/β"
    now, slow_now = (np.argmin(np.abs(each.values)) for each in (frames, slow))
    assert frames.picture.radii[now].max() < frames.picture.hubble_radius[now] < 0.5  # its circle is in the picture
    assert 1 < slow.picture.hubble_radius[slow_now] / slow.picture.radii[slow_now].max() < 2


@pytest.mark.parametrize("model", MODELS)
def test_lesson_2_shows_both_slopes_and_a_peak_near_beta(model):
    chart = plotted("slopes", model).chart
    exact = curve(chart, "Exact")
    assert 1 < exact.x[np.argmax(exact.y)] < 1.5
    assert_allclose([slope(exact, 0.01, 0.1), slope(exact, 10, 100)], [3, -1], rtol=0.02, atol=0)
    for name, k in (("Long waves", 0.01), ("Short waves", 100)):
        assert chart.x.limits[0] < k < chart.x.limits[1] and chart.y.limits[0] < height(exact, k)
        assert_allclose(height(curve(chart, name), k), height(exact, k), rtol=0.02, atol=0)


@pytest.mark.parametrize("model", MODELS)
def test_lesson_3_shows_that_one_bubble_dominates_and_two_fade_faster(model):
    chart = plotted("pairs", model).chart
    single, double, limit = (curve(chart, name) for name in ("One bubble", "Two bubbles", "Two bubbles' limit"))
    fraction = double.y / (single.y + double.y)
    assert np.all(single.y > double.y) and np.all(np.diff(fraction) < 0)
    assert_allclose(fraction[0], 0.3, rtol=0.12, atol=0)
    edge = chart.x.limits[1]
    assert height(double, 10) / height(limit, 10) < 0.5 and 0.8 < height(double, edge) / height(limit, edge) < 1


# The gaussian model has no shipped tables for walls that keep moving.
@pytest.mark.parametrize("model", [*PAPER_MODELS, pytest.param("gaussian", marks=pytest.mark.slow)])
def test_lesson_4_shows_slope_1_only_without_expansion(model):
    frames, fast = plotted("flight", model), plotted("flight", model, 1000)
    flat, expanding = curve(frames.chart, "Fly on, no expansion"), curve(frames.chart, "Walls fly on")
    assert frames.chart.x.limits[0] == 0.01
    assert_allclose([slope(flat, 0.01, 0.03), slope(flat, 0.03, 0.1)], 1, rtol=0.03, atol=0)
    local = slope(expanding, flat.x[:-1], flat.x[1:])
    assert np.all(np.diff(local[flat.x[1:] < 1]) < 1e-9) and np.ptp(np.log10(flat.x[1:][abs(local - 1) < 0.15])) < 0.2
    assert_allclose(slope(expanding, 0.009, 0.011), 2.2, rtol=0.03, atol=0)
    assert frames.stops.readings["Slope at k = 0.01β"][0] in ("2.1", "2.2")
    assert fast.stops.readings["Slope at k = 0.01β"][0] == "1.1"
    assert_says("flight", r"about 2.2 at $k = 0.01\beta$", "to 1000", "joins the thin one, with a slope of 1.1")
    assert_allclose(height(curve(fast.chart, "Walls fly on"), flat.x), flat.y, rtol=0.15, atol=0)

    spectra = frames.stops.tracks[0].y
    assert np.all(np.diff(spectra[:, flat.x < 1], axis=0) < 0) and np.all(np.diff(spectra[:, flat.x > 3], axis=0) > 0)
    in_lesson_2 = curve(plotted("slopes", model).chart, "Exact")
    assert_allclose(1 - curve(frames.chart, "Walls vanish").y.max() / in_lesson_2.y.max(), 0.1, rtol=0.25, atol=0)
    assert_says("flight", rf"$\alpha_* = {decays.ALPHA / (1 + decays.ALPHA):g}$")


@pytest.mark.parametrize("model", PAPER_MODELS)
def test_lesson_4_has_the_slopes_of_its_formula_in_a_fast_transition(model):
    stops = plotted("flight", model, 1e6).stops
    # For n = 0, 1/4, 1/2, 1, 2, 4 and ∞. At k = 0.01β the next power of k still lowers the slopes by up to 10%.
    expected = [1, 1.5, 2, 3 + 2 / np.log(0.01), 3, 3, 3]
    assert_allclose(numbers(stops, "Slope at k = 0.01β"), expected, rtol=0.11, atol=0)


def peak_ratio(model):
    return curve(plotted("expansion", model).side.chart, "Exact")


@pytest.mark.parametrize("model", MODELS)
def test_lesson_5_plots_the_ratio_of_the_peaks_and_its_first_order(model):
    frames, ratio = plotted("expansion", model), peak_ratio(model)
    first_order = curve(frames.side.chart, "First order")
    assert_allclose(ratio.y, frames.tracks[0].y.max(axis=1) / curve(frames.chart, "Flat").y.max(), rtol=3e-3, atol=0)
    assert_allclose(1 - first_order.y[-1], 1 - ratio.y[-1], rtol=0.01, atol=0)
    assert 1 - height(ratio, 20) < 0.8 * (1 - np.interp(20, first_order.x, first_order.y))
    assert ("Rate's exponent β′/β" in frames.readings) == (model == "exponential")


def test_lesson_5_quotes_the_numbers_of_its_plot():
    exponential, delta, gaussian = map(peak_ratio, ("exponential", "delta", "gaussian"))
    large, small = (curve(plotted("expansion", m).side.chart, "First order").name.split()[-1] for m in PAPER_MODELS)
    frames = plotted("expansion")
    spacing, exponent = frames.readings["Bubble spacing, in c/β"], numbers(frames, "Rate's exponent β′/β")
    assert_says(
        "expansion",
        f"$C = {large}$, against {small} for delta",
        rf"{1 - height(exponential, 70):.0%} low already at $\beta/H_* = 70$",
        f"{1 - height(exponential, 20):.0%} low at 20",
        rf"lowest near $\beta/H_* = {exponential.x[np.argmin(exponential.y)]:.0f}$",
        f"{1 - exponential.y.min():.0%} below flat space",
        f"only {1 - exponential.y[0]:.0%} below it near {exponential.x[0]:.0f}",
        rf"from ${spacing[-1]}\,c/\beta$ to ${spacing[0]}\,c/\beta$",
        f"drops by {1 - delta.y.min():.0%} at most",
        rf"below $\beta/H_* = {delta.x[delta.y > 1].max():.0f}$ the late gain wins",
        rf"ends at $\beta/H_* = {family('gaussian').allowed.low:.1f}$",
    )
    assert gaussian.y[0] - gaussian.y.min() < 1e-3
    assert exponent[0] < 0.03 and exponent[-1] == 1 and np.all(np.diff(exponent) >= 0)


def test_the_bubble_spacing_has_its_exact_values():
    for model, volume in (("exponential", 8 * np.pi), ("delta", 36 * np.pi)):
        assert plotted("expansion", model).readings["Bubble spacing, in c/β"][-1] == f"{volume ** (1 / 3):.1f}"


def test_the_peak_recovers_only_with_both_the_flatter_rate_and_the_late_weight():
    """Lesson 5's explanation: the recovery between β/H* = 7 and 4 disappears if either cause is taken away."""
    flat = family("exponential").history(np.inf)

    def recovery(problem_of):
        problems = (problem_of(family("exponential").history(value).problem, value) for value in (4.02, 7))
        histories = (replace(flat, source=replace(flat.background, problem=each), family=None) for each in problems)
        slowest, lowest = (by_quadrature(history, 1e-3).peak[1] for history in histories)
        return (slowest - lowest) / by_quadrature(flat).peak[1]

    def weight(tau_star, most):
        edges = np.union1d(np.linspace(-150, 9, 54), [-tau_star, 0])
        return Tabulated(approximate(lambda t: np.clip(1 + t / tau_star, 0, most) ** 3, edges, floor=1e-9))

    assert recovery(lambda problem, _: problem) > 0.35
    assert recovery(lambda _, tau_star: Problem(flat.rate, weight(tau_star, np.inf))) < 0  # β′ stays equal to β
    assert recovery(lambda problem, tau_star: Problem(problem.rate, weight(tau_star, 1))) < 0.03  # no late gain
    assert recovery(lambda problem, _: Problem(problem.rate, FLAT)) < 0.08  # larger bubbles, but no weight
    ends = [bubbles.duration(family("exponential").history(value).rate)[1] for value in (7, 4.02)]
    assert ends[1] > 1.2 * ends[0]  # "the last collisions come later"


@pytest.mark.parametrize(("model", "bound"), [("exponential", "4"), ("delta", "3"), ("gaussian", "7.5")])
def test_lesson_6_shows_a_ceiling_that_flat_space_would_pass(model, bound):
    frames = plotted("ceiling", model)
    path, flat = curve(frames.chart, "Path of the peak"), curve(frames.chart, "Its path in flat space")
    ceiling = frames.chart.marks[-2].y[0]
    assert f"{family(model).allowed.low:.2g}" == bound and np.all(np.diff(path.y) < 0)
    assert 0.97 * ceiling < path.y[0] < ceiling < flat.y.max() / 100 < frames.chart.y.limits[1]
    assert_allclose([flat.x[0], flat.y[0]], [path.x[-1], path.y[-1]], rtol=0.01, atol=0)
    assert_allclose(np.polyfit(np.log(frames.values), np.log(path.y), 1)[0], -2, rtol=0.06, atol=0)


@pytest.mark.parametrize("model", MODELS)
def test_the_formulas_of_lessons_6_and_7_give_the_plotted_peak(model):
    frames, g_star = plotted("ceiling", model), 105  # the Standard Model's at 1 TeV, to 2%
    k, delta = by_quadrature(family(model).history(20)).peak
    f = 16.5e-6 * k / (2 * np.pi) * 20 * lessons.T_STAR / 100 * (g_star / 100) ** (1 / 6)
    omega = 1.65e-5 * (100 / g_star) ** (1 / 3) * (lessons.ALPHA_STAR / 20) ** 2 * delta
    dot, frame = frames.tracks[1], frames.values.tolist().index(20)
    assert_allclose([dot.x[frame, 0], dot.y[frame, 0]], [f, omega], rtol=0.01, atol=0)


@pytest.mark.parametrize("model", MODELS)
def test_lesson_7_brings_the_peak_to_each_detector_at_the_stated_temperature(model):
    frames = plotted("detectors", model)
    path = curve(frames.chart, "Path of the peak")
    assert_allclose(np.polyfit(np.log(frames.values), np.log(path.x), 1)[0], 1, rtol=0.02, atol=0)
    assert_allclose(path.y.max() / path.y.min(), 2, rtol=0.1, atol=0)
    for name, low, high in (("LISA", 4e3, 6e3), ("ET", 1e7, 5e7), ("CE", 1e7, 5e7)):
        f, sensitivity = DETECTORS[name].frequencies(), DETECTORS[name].sensitivity(1)
        assert low < np.interp(f[np.argmin(sensitivity)], path.x, frames.values) < high
    detected, (low, high) = np.array(frames.readings["Detectors with SNR above 1"]), DETECTORS["SKA"].band_hz
    tens_of_mev = frames.values < 0.1
    assert all("SKA" in names for names in detected[tens_of_mev])
    assert np.all((low < path.x[tens_of_mev]) & (path.x[tens_of_mev] < high))
    assert any("BBO" in names for names in detected[path.x < DETECTORS["BBO"].band_hz[0] / 100])  # by its flank
    nucleation, collisions = (
        frames.readings[name][frames.values.tolist().index(100)] for name in ("Nucleation at T_nuc", "Collisions at T*")
    )
    assert nucleation == "100 GeV" and 60 < float(collisions.removesuffix(" GeV")) < 90


@pytest.mark.parametrize("model", MODELS)
def test_lesson_8_shows_mostly_heat_and_most_motion_in_hybrids(model):
    frames = plotted("energy", model)
    regimes, motion = np.array(frames.readings["The flow is a"]), numbers(frames, "Energy in motion")
    assert numbers(frames, "Energy in heat").min() > 50 and regimes[np.argmax(motion)] == "hybrid"
    assert list(dict.fromkeys(regimes)) == ["deflagration", "hybrid", "detonation"]
    assert_says("energy", rf"sound (${frames.values[regimes == 'hybrid'][0]}\,c$)")
    total, sound, turbulence = (track.y.max(axis=1) for track in frames.tracks)
    assert_allclose(sound, total, rtol=0.01, atol=0)
    assert frames.chart.y.limits[0] < turbulence.min() and total.max() < frames.chart.y.limits[1]


# Each symbol and term, with words from the sentence that defines it.
SYMBOLS = {
    "τ": "Conformal time τ is",
    "τ*": "τ* is the moment",
    "β": "transition rate β is",
    "H*": "Hubble rate H* is",
    "c": "speed of light c",
    "Γ": "nucleation rate Γ is",
    "a": "scale factor a measures",
    "I_1": "I_1 is the average number",
    "τ′": "times of birth τ′",
    "P_false": "probability P_false that",
    "k": "wavenumber k is",
    "Δ": "spectral shape Δ is",
    "Ω*": "spectrum Ω* is",
    "ρ_0": "vacuum energy ρ_0 is",
    "κ": "efficiency κ is",
    "α*": "strength α* is",
    "ρ_total": "total energy density ρ_total",
    "α": "α, which is",
    "Δ_single": "one bubble, which gives the part Δ_single",
    "Δ_double": "two bubbles, which gives the part Δ_double",
    "r_c": "collided at the radius r_c",
    "r": "reached the radius r",
    "n": "exponent n sets",
    "Δ_flat": "Δ_flat, its shape in flat space",
    "C": "a coefficient C",
    "β′": "its own exponent β′",
    "f": "a frequency f",
    "Ω": "Ω is their fraction",
    "h": "h is today's Hubble rate",
    "g*": "g*, the number of degrees of freedom",
    "T*": "temperature T* at the collisions",
    "T_nuc": "nucleation temperature T_nuc, at which",
    "κ_v": "fraction κ_v sets",
    "Ω_sound": "sound waves' spectrum Ω_sound",
    "K": "K, the plasma's kinetic energy",
}
TERMS = {
    "phase transition": "first-order phase transition, as water does",
    "false vacuum": "false vacuum: a state",
    "true vacuum": "true vacuum, whose energy is lower",
    "nucleat": "nucleate (appear)",
    "wall": "walls (surfaces)",
    "conformal": "Conformal time τ is",
    "Hubble radius": "Hubble radius is",
    "Hubble time": "Hubble time, 1/H*",
    "gaussian": "rises and falls (gaussian",
    "wavenumber": "wavenumber k is",
    "envelope": "envelope approximation, in which",
    "plasma": "plasma, the hot gas",
    "stress": "stress, the flow of momentum",
    "fly on": "fly on: they keep moving",
    "bulk flow": "is called bulk flow",
    "gauge": "gauge theories, whose fields",
    "flat space": "flat space, which means",
    "spacing": "bubble spacing is",
    "SNR": "signal-to-noise ratio (SNR)",
    "SKA": "SKA, which will time pulsars",
    "LISA|DECIGO|BBO|(?-i:ET|CE)": "are planned for space, and ET and CE for the ground",
    "HLVK|O3": "HLVK is the LIGO–Virgo–KAGRA network, and O3 is",
    "r[ua]n away": "run away: they kept accelerating",
    "deflagration": "ahead of it, in a deflagration",
    "detonation": "behind, in a detonation",
    "hybrid": "hybrid lies between",
}
GREEK = {"alpha": "α", "beta": "β", "kappa": "κ", "rho": "ρ", "tau": "τ", "Gamma": "Γ", "Delta": "Δ", "Omega": "Ω"}
SYMBOL = r"(?:(?![πμ])[Α-ω]|(?<![A-Za-z'])[A-Za-z](?![A-Za-z0-9]))(?:\*|′|_[a-z0-9]+)?"


def from_latex(latex):
    """Return a formula's symbols as the labels write them, without its words."""
    latex = re.sub(r"_\\text\{(\w+)\}", r"_\1", latex).replace("_*", "*").replace("'", "′")
    latex = re.sub(r"\\(text|begin|end)\{.*?\}", " ", latex).replace("dI", "d I")
    latex = re.sub(r"\\([A-Za-z]+)", lambda name: GREEK.get(name[1], " "), latex)
    return re.sub(r"\b[de](?![A-Za-z])", " ", latex)  # the differential and Euler's number


def sentences(markdown):
    """Yield each sentence as plain text, with the symbols in its formulas."""
    for sentence in re.split(r"(?<=[.?])\s+", " ".join(markdown.split())):
        parts = sentence.split("$")
        text = "".join(from_latex(part) if n % 2 else part.replace("*", "") for n, part in enumerate(parts))
        yield text, set(re.findall(SYMBOL, " ".join(map(from_latex, parts[1::2]))))


def labels(name):
    """Yield all the words in and around a lesson's plots."""
    frames, lesson = plotted(name), LESSONS[name]
    yield from (*frames.readings, *frames.readings.get("The flow is a", ()), *frames.caveats)
    if frames.picture:
        yield from re.findall(r">(\w[^<]*)</span>", asset("learn/stage.html"))
    if frames.stops:
        yield from (*frames.stops.names, *frames.stops.readings)
    for chart in (frames.chart, frames.side.chart) if frames.side else (frames.chart,):
        yield from (as_text(chart.x.title), as_text(chart.y.title), *(mark.name for mark in chart.marks))
    yield from (lesson.control, lesson.second_control, lesson.description, lesson.side_description)


@cache
def reading_order():
    """Return each sentence, label and formula of all lessons with its symbols, as a reader meets them."""
    pieces = []
    for name, lesson in LESSONS.items():
        pieces += [*sentences(lesson.question), *sentences(lesson.lead)]
        pieces += [(label, set(re.findall(SYMBOL, label)) - {"a", "A"}) for label in labels(name)]
        pieces += sentences(lesson.text)
        pieces += [(formula, set(re.findall(SYMBOL, from_latex(formula)))) for formula in lesson.formulas]
        pieces += sentences(lesson.invitation)
    return pieces


@pytest.mark.parametrize("symbol", SYMBOLS)
def test_a_symbol_is_defined_where_it_first_appears(symbol):
    assert SYMBOLS[symbol] in next(text for text, symbols in reading_order() if symbol in symbols)


@pytest.mark.parametrize("term", TERMS)
def test_a_term_is_defined_where_it_first_appears(term):
    assert TERMS[term] in next(text for text, _ in reading_order() if re.search(rf"\b({term})", text, re.IGNORECASE))


def test_no_symbol_lacks_a_definition_and_the_list_of_lessons_has_none():
    assert set().union(*(symbols for _, symbols in reading_order())) == set(SYMBOLS)
    assert {symbol for lesson in LESSONS.values() for symbol in re.findall(SYMBOL, lesson.question)} <= {"a"}
