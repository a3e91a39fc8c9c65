"""The Explorer follows a slider while it is dragged."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw.charts.numbers import snr_text
from bubblegw.results.readings import FORMS
from bubblegw.results.sweep import SWEPT, Sweep
from bubblegw.ui.browser import asset

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

OPTIONS = {option.name: option for option in SWEPT}
WEAK = {"beta_over_h": 20, "alpha": 0.05, "t_nuc": 1000}
VALUES = {"beta_over_h": [8, 300, 1e6], "alpha": [1e-4, 1, 1e12], "t_nuc": [1e-3, 0.2, 1e5, 1e15]}
K = np.logspace(-6, 3, 28)


def assert_sweeps(options, name, values, rtol, is_exact=True):
    sweep = Sweep(bubblegw.Transition(**options), OPTIONS[name], np.array(values, dtype=float))
    shapes = sweep.outcome.collisions.shapes.at(np.tile(np.log(K), (len(values), 1)), slice(None))
    snrs = dict(zip(bubblegw.DETECTORS, sweep.outcome.total.snrs(list(bubblegw.DETECTORS.values())), strict=True))
    assert sweep.is_exact == is_exact
    for n, value in enumerate(values):
        truth = bubblegw.Transition(**options | {name: value})
        for attribute in ("peak_frequency_hz", "peak_omega_h2", "h_star_gev", "h_nuc_gev"):
            assert_allclose(getattr(sweep, attribute)[n], getattr(truth, attribute), rtol=rtol, atol=0)
        assert_allclose(shapes[n], truth.curve.total_at(K), rtol=rtol, atol=0)
        for detector in bubblegw.DETECTORS.values() if is_exact else ():
            assert_allclose(snrs[detector.name][n], detector.snr(truth.omega_h2), rtol=rtol, atol=0)


@pytest.mark.parametrize("name", VALUES)
@pytest.mark.parametrize(
    ("theory", "rtol"), [("paper", 2e-3), ("envelope", 2e-3), ("dissipative", 5e-3), ("bulk-flow", 5e-3)]
)
def test_frames_are_the_transitions(theory, rtol, name):
    assert_sweeps(WEAK | {"theory": theory}, name, VALUES[name], rtol)


def test_frames_for_other_histories():
    gaussian = WEAK | {"model": "gaussian", "width": 1, "theory": "paper"}
    assert_sweeps(gaussian, "t_nuc", VALUES["t_nuc"], 2e-3)
    # A preview is within a few pixels: a decade is about 30 of them.
    assert_sweeps(gaussian, "beta_over_h", [10, 300], 0.25, is_exact=False)
    assert_sweeps(gaussian | {"theory": "envelope"}, "alpha", [1, 1e6], 0.25, is_exact=False)


def test_refused_positions_have_no_frame():
    cold = bubblegw.Transition(beta_over_h=20, alpha=0.01, w=0, h_nuc=1e-10, t_reheat=100)
    assert Sweep(cold, OPTIONS["t_reheat"], np.array([1, 100, 1e9])).values.tolist() == [1, 100]


def test_the_browser_writes_numbers_as_python_does(tab):
    values = [*(10 ** np.random.default_rng(1).uniform(-40, 25, 300)).tolist(), 1.0, 1e-3, 999.9, 99990.0, 1e5]
    for form, write in FORMS.items():
        tried = [-27.14, -0.04, 0.0, 3.26] if form == "change" else values
        tried = [0.0, *(value for value in values if value < 1)] if form == "share" else tried
        script = f"() => {{ {asset('numbers.js')}; return {json.dumps(tried)}.map(FORMS.{form}) }}"
        assert tab.page.evaluate(script) == [write(value) for value in tried]
    snrs = [*(10 ** np.random.default_rng(2).uniform(-3, 5, 300)).tolist(), 0.0, 0.995, 0.9999, 1.0, 1.2341, 9.996]
    for threshold in (1.0, 10.0, 1.234, 1e-3):
        script = f"() => {{ {asset('numbers.js')}; return {snrs}.map((snr) => snrText(snr, {threshold})) }}"
        assert tab.page.evaluate(script) == [snr_text(snr, threshold) for snr in snrs]


def frame_peak(tab):
    """The highest point of the moving curve, in the plot's pixels."""
    path = tab.page.locator(".frame path").first.get_attribute("d")
    return min((tuple(map(float, point.split(","))) for point in path[1:].split("L")), key=lambda point: point[1])


@pytest.mark.slow
@pytest.mark.parametrize("theory", ["paper", "envelope", "dissipative", "bulk-flow"])
def test_each_slider_is_followed_with_the_server_idle_and_nothing_jumps(tab, theory):
    sent = []
    tab.page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    tab.open(f"/?theory={theory}&alpha=0.05&vegas=off")
    for name, shares in (("beta_over_h", (0.5, 0.1)), ("alpha", (0.15, 0.3)), ("t_nuc", (0.5, 0.36))):
        seen, drag, before = [(tab.rest().numbers(), None)], tab.hold(name), (len(sent), tab.params[name])
        for share in shares:
            drag(share)
            tab.until(lambda seen=seen: tab.numbers() != seen[-1][0])
            seen.append((tab.numbers(), frame_peak(tab)))
        peaks = [(numbers["Peak frequency"], numbers["Peak h²Ω"]) for numbers, _ in seen]
        assert len(set(peaks)) == 3 and seen[1][1] != seen[2][1]
        assert (len(sent), tab.params[name]) == before
        corner = tab.page.locator(".frame").bounding_box()
        tab.page.mouse.up()
        tab.until(lambda name=name, before=before: tab.params[name] != before[1])
        numbers, (x, y) = seen[-1]
        assert_allclose(tab.pixel(*tab.rest().peak()), [corner["x"] + x, corner["y"] + y], rtol=0, atol=0.5)
        assert tab.numbers().keys() == numbers.keys()
        assert sum(tab.numbers()[each] != text for each, text in numbers.items()) <= 2  # a last digit may turn


@pytest.mark.slow
def test_a_preview_is_marked_and_a_held_key_reports_once(tab):
    tab.open("/?model=gaussian&vegas=off")
    tab.hold("beta_over_h")(0.5)
    tab.see("Preview: let go")
    assert tab.numbers()["Peak h²Ω"].startswith("≈")
    tab.page.mouse.up()
    before = tab.until(lambda: not (now := tab.numbers())["Peak h²Ω"].startswith("≈") and now)
    tab.rest().slider("t_nuc").focus()
    for _ in range(6):
        tab.page.keyboard.down("ArrowRight")
    tab.until(lambda: tab.params["t_nuc"] == "1300")
    tab.page.locator("[data-test-script-state=notRunning]").wait_for()
    tab.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    held = tab.numbers()
    assert held["Peak frequency"] != before["Peak frequency"]
    tab.page.keyboard.up("ArrowRight")
    tab.until(lambda: tab.params["t_nuc"] == "4000")
    assert tab.rest().numbers()["Peak frequency"] == held["Peak frequency"]
