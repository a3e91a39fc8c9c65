"""The Paper page's figures and table, against the paper and an independent solver, and the page in a browser."""

import csv
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw.charts import paper
from bubblegw.charts.marks import Line
from bubblegw.errors import InputError
from bubblegw.results.printed_numbers import PrintedNumber, printed_numbers
from bubblegw.ui.paper.state import PaperChoices, complete
from tests.support.paths import REFERENCE

DEFAULTS = {}
complete(DEFAULTS, {})

with (REFERENCE / "shapes.csv").open() as file:
    SHAPES = [row for row in csv.DictReader(file) if row["w"].startswith("0.33") and row["vacuum_decay"] == "0"]


def choices(**changes):
    return PaperChoices.from_text(DEFAULTS | changes, {})


def marks(chart, name):
    return [mark for mark in chart.marks if mark.name == name]


def read(chart, name, x):
    """A curve's height, as one reads it off logarithmic axes."""
    (line,) = marks(chart, name)
    drawn = np.isfinite(line.y)
    return np.exp(np.interp(np.log(x), np.log(line.x[drawn]), np.log(line.y[drawn])))


def test_delta_collides_three_units_after_nucleation():
    chart = paper.delta_times(choices().tau_nuc)
    assert_allclose(read(chart, "Exact", [0.01, 1, 100]), [3.01, 4, 103], rtol=1e-12, atol=0)
    assert_allclose(chart.marks[-1].y, [3.1, 3.5, 4, 5, 13], rtol=1e-12, atol=0)


def test_exponential_times_and_their_limits():
    chart = paper.exponential_times(choices().gamma_0)
    assert_allclose(chart.marks[-1].y, [31.3146, 22.1043, 12.9066, 4.1163], rtol=2e-5, atol=0)
    assert_allclose(read(chart, "ln(β̃′⁴/8πΓ̃₀)", 1e-16), read(chart, "β̃τ*", 1e-16), rtol=1e-8, atol=0)
    assert_allclose(read(chart, "β̃/β̃′", 1e-16), 1, rtol=1e-8, atol=0)
    # A constant rate has I₁ = πΓ̃₀τ⁴/3 and β̃ = 4/τ*. What growth is left at this Γ̃₀ adds 1%.
    assert_allclose(read(chart, "β̃/β̃′", 1e4), 4 * (math.pi * 1e4 / 3) ** 0.25, rtol=0.015, atol=0)


@pytest.mark.parametrize("model", ["delta", "exponential"])
def test_spectra_meet_the_independent_solver(model):
    rows = [row for row in SHAPES if (row["model"], row["beta_over_h"]) == (model, "13")]
    k, single, double = (np.array([float(row[name]) for row in rows]) for name in ("k", "single", "double"))
    if model == "delta":
        chart, limits = paper.delta_spectra((10,)), [0.1406e-6, 0.09475e-2]
    else:
        # 8πΓ̃₀eˣP(4, x) = β̃′⁴ with x = 12.98915, for which β̃τ* = x P(3, x)/P(4, x) = 13.
        chart, limits = paper.exponential_spectra((9.10134e-8,)), [0.2792e-6, 0.01 / (3 * math.pi)]
    name = chart.marks[0].name
    assert len(k) > 3
    # rtol: straight segments between the drawn points.
    assert_allclose(read(chart, name, k), single, rtol=3e-3, atol=0)
    assert_allclose(read(chart, f"{name}, two bubbles", k), double, rtol=6e-3, atol=0)
    assert_allclose(read(chart, "Minkowski limits", [0.01, 100]), limits, rtol=3e-4, atol=0)


@pytest.mark.parametrize(
    ("k", "small", "leading", "slope", "limit", "within"),
    [
        (0.01, True, 0.1406334e-6, 0.499655, "Small-k limit", 3e-4),
        (8, False, 0.0947481 / 8, 0.626968, "Large-k limit", 0.06),  # the paper says about 5%
    ],
)
def test_amplitudes_follow_their_limits(k, small, leading, slope, limit, within):
    chart = paper.delta_amplitude(k, small)
    exact, nlo = marks(chart, "Exact")[0], marks(chart, "NLO")[0]
    assert_allclose(nlo.y, leading * (1 - 1.5 * slope / (nlo.x + 3)), rtol=1e-5, atol=0)
    assert_allclose(marks(chart, limit)[0].y, exact.y, rtol=within, atol=0)
    assert all(chart.y.limits[0] < y < chart.y.limits[1] for mark in chart.marks for y in mark.y)


def test_todays_spectra_and_the_bound_on_their_peaks():
    chart = choices().today
    early, late = marks(chart, "1")[::-1]
    assert (early.dash, late.dash) == ("solid", "dash")
    assert_allclose(late.y.max(), 5.193e-10, rtol=2e-3, atol=0)
    assert_allclose(late.x[late.y.argmax()], 8.975e-6, rtol=0.06, atol=0)  # half the spacing of the drawn points
    assert_allclose(early.x, 1e8 * late.x, rtol=1e-9, atol=0)  # f ∝ √H
    bound = marks(chart, "Bound on the peak")[0].y[0]
    assert_allclose(bound, 1.653e-5 * (0.1 / 3) ** 2 * 0.063894, rtol=5e-4, atol=0)
    spectra = [mark for mark in chart.marks if isinstance(mark, Line) and mark.group]
    assert len(spectra) == 10
    assert 0.98 * bound < max(line.y.max() for line in spectra) < bound


def test_the_table_differs_only_where_it_says_why():
    numbers = [number for topic in printed_numbers().values() for number in topic]
    assert [number.agrees for number in numbers] == [not number.why for number in numbers]
    slopes = [-1.5 * slope for slope in (7.721914, 3.308862, 7.032727, 0.308863)]
    computed = [number.computed for number in numbers if not number.agrees]
    assert_allclose(computed, [*slopes, 5, 1.653e-5, 1.36e-14], rtol=2e-3, atol=0)


def test_agreement_is_to_the_printed_digits():
    assert PrintedNumber("", "8.0e-16", 7.96e-16).agrees
    assert not PrintedNumber("", "8.0e-16", 7.94e-16).agrees
    assert not PrintedNumber("", "1/3", 0.333).agrees


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tau_nuc": "1,soon"}, "tau_nuc = 'soon' is not allowed"),
        ({"gamma_0": "1,2,3,4,5,6,7"}, "give 1 to 6"),
        ({"h_nuc": ","}, "give 1 to 3"),
        ({"excess": "0"}, "excess = 0 is not allowed"),
        ({"alpha_star": "nan"}, "alpha_star = 'nan' is not allowed"),
        ({"gamma0": "1"}, "Did you mean gamma_0"),
    ],
)
def test_bad_parameters_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        choices(**changes)


def test_the_ends_of_every_range_can_be_drawn():
    ends = choices(tau_nuc="1e-4 1e6", gamma_0="1e-35 1e10", excess="1e-4 1e6", h_nuc="1e-36 1e18", alpha_star="1")
    timing = [paper.delta_times(ends.tau_nuc), paper.exponential_times(ends.gamma_0)]
    for chart in timing:
        assert all(chart.x.limits[0] < x < chart.x.limits[1] for x in chart.marks[-1].x)
        assert all(chart.y.limits[0] < y < chart.y.limits[1] for y in chart.marks[-1].y)
    for chart in (paper.delta_spectra(ends.tau_nuc), paper.exponential_spectra(ends.gamma_0)):
        assert (chart.marks[0].y > 0).all()
    assert len(ends.caveats) == 4


@pytest.mark.slow
def test_a_cold_link_an_edit_and_on_to_the_explorer(tab):
    tab.open("/paper?alpha_star=0.05")
    tab.see("Redshift a*/a₀")
    tab.until(lambda: tab.page.locator(".plot.js-plotly-plot").count() == 7)
    tab.until(lambda: tab.params == DEFAULTS | {"alpha_star": "0.05"})

    box = tab.page.get_by_role("textbox", name="Transition rates")
    box.fill("7, 0")
    box.press("Enter")
    tab.see("excess = 0 is not allowed")
    assert tab.params == DEFAULTS | {"alpha_star": "0.05"}
    box.fill("7, 20")
    box.press("Enter")
    frequency, omega, _ = tab.until(lambda: tab.trace("β/H* − 3 = 7", plot=6))
    tab.until(lambda: tab.params == DEFAULTS | {"alpha_star": "0.05", "excess": "7, 20"})

    tab.page.get_by_role("link", name="7", exact=True).first.click()
    tab.see("Peak frequency")
    tab.until(lambda: tab.params.get("beta_over_h") == "10" and tab.page.locator(".plot").count() == 1)
    assert_allclose(tab.peak(), [frequency[omega.argmax()], omega.max()], rtol=1e-5, atol=0)

    tab.page.go_back()
    tab.until(lambda: tab.params == DEFAULTS | {"alpha_star": "0.05", "excess": "7, 20"})
