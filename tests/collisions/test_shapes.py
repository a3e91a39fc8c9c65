"""The quadrature, its error estimate and the shipped table."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_less

from bubblegw import AccuracyWarning, InputError, custom_history, shape
from bubblegw.collisions.family_tables import remake
from bubblegw.collisions.integrals import shape_table
from bubblegw.collisions.integrals.curve import CORE, K
from bubblegw.collisions.integrals.grid import Resolution
from bubblegw.collisions.integrals.quadrature import integrate, on_grid
from bubblegw.collisions.shipped import FOLDER, shipped
from bubblegw.collisions.theories import PAPER
from bubblegw.history.models import MODELS
from bubblegw.version import NUMERICS
from tests.support.described import example, make_family, make_history
from tests.support.expected import curves, label

REFERENCE = curves("shapes", "k", "single", "double")
FINE = Resolution(r=14, u=24, t=7, age=11, wall=30)  # not one of the levels, so it shares no node with them


def near_bound(**options):
    family = make_family(**options)
    return family.history(family.allowed.low * (1 + 1e-9))


def custom(rate=lambda tau: 1e-7 * np.exp(tau), **functions):
    return custom_history(rate=rate, tau_range=(0, 1000), **functions)


@pytest.mark.parametrize("direct", [False, True], ids=["as-served", "integrated"])
@pytest.mark.parametrize(("options", "columns"), REFERENCE, ids=label)
def test_reference_shapes(options, columns, direct):
    k, *parts = columns
    if direct:
        history = make_history(**options)
        found, error = integrate(history.problem, 1e-5).at(k)
    else:
        result = shape(k, **options)
        found, error = np.array([result.single, result.double]), result.error
    total = np.sum(parts, axis=0)
    assert np.max(np.abs(found - parts) / total) < 1e-5  # the default rtol
    assert_array_less(error, 1e-5 * total)
    assert_array_less(np.abs(found.sum(axis=0) - total), error + 1e-6 * total)  # the reference is accurate to 1e-6


@pytest.mark.parametrize(
    ("model", "beta_over_h", "k", "height"),
    [
        ("delta", 3 + 1e-9, 1.3156, 0.063894),
        ("delta", 4, 1.2605, 0.050279),
        ("delta", 13, 1.1988, 0.041652),
        ("delta", np.inf, 1.1988, 0.045356),
        ("exponential", 4.001, 1.4079, 0.039474),
        ("exponential", 8, 1.5343, 0.023792),
        ("exponential", 13, 1.4323, 0.027151),
        ("exponential", 100, 1.2667, 0.039435),
        ("exponential", np.inf, 1.2437, 0.042343),
    ],
)
def test_reference_peaks(model, beta_over_h, k, height):
    found = shipped(PAPER)[make_family(model)].curve(beta_over_h).peak
    assert_allclose(found, [k, height], rtol=5e-5, atol=0)  # five digits


def test_the_double_bubble_term_can_be_negative():
    assert shape(K, model="delta", w=0, beta_over_h=2.2).double.min() < 0


@pytest.mark.parametrize("model", ["delta", "exponential"])
def test_a_smaller_rtol_gives_more(model):
    result, history = shape(K, model=model, beta_over_h=13, rtol=1e-7), make_history(model=model, beta_over_h=13)
    assert_array_less(result.error[CORE], 1e-7 * result.total[CORE])
    assert_array_less(np.abs(result.total - on_grid(history.problem, FINE).total)[CORE], result.error[CORE])


@pytest.mark.slow
def test_an_unreachable_rtol_warns_and_returns_what_was_reached():
    with pytest.warns(AccuracyWarning, match="limit of its numerical precision"):
        result = shape(1, model="delta", beta_over_h=13, rtol=1e-12)
    assert re.search("not the requested 1.0e-12", result.warnings[0])
    assert 1e-12 < result.error / result.total < 1e-7
    assert result.warnings


@pytest.mark.parametrize("model", ["delta", "exponential"])
def test_the_ends_of_beta_over_h(model):
    low = make_family(model).allowed.low

    def total(speed):
        return shape(K, model=model, beta_over_h=speed).total

    assert_allclose(total(np.nextafter(low, 99)), total(low + 1e-7), rtol=1e-6, atol=0)  # Δ is smooth at the bound
    assert_allclose(total(1e12), total(np.inf), rtol=1e-10, atol=0)  # they differ by about 12 H*/β
    assert_allclose(shape(K, model=model, beta_over_h=9, method="minkowski").total, total("inf"), rtol=1e-14, atol=0)
    for speed in (low, 1.1e12, -np.inf, np.nan, "fast"):
        with pytest.raises(InputError, match=f"beta_over_h = .* above {low:g} and at most 1e\\+12"):
            total(speed)


@pytest.mark.parametrize("name", MODELS)
def test_the_integration_works_at_the_last_float_above_the_bound(name):
    family = make_family(**example(name))
    histories = (family.history(speed) for speed in (np.nextafter(family.allowed.low, 99), family.allowed.low + 1e-7))
    last, near = (integrate(history.problem, 1e-5).total[CORE] for history in histories)
    assert_allclose(last, near, rtol=1e-5, atol=0)  # the rtol of both


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "k = 0 is not allowed"),
        ({"k": [1, np.nan]}, "k = nan"),
        ({"k": []}, "k has 0 values"),
        ({"k": np.ones(1_000_001)}, "1,000,001 values"),
        ({"method": "vegaz"}, "Did you mean vegas"),
        ({"seed": 3}, "seed = 3 does not apply"),
        ({"method": "nlo", "rtol": 1e-3}, "rtol = 0.001 does not apply"),
        ({"method": "vegas", "seed": 1.5}, "whole number"),
        ({"rtol": 0}, "rtol = 0 is not allowed"),
        ({"g_star": 100}, "g_star = 100 does not apply"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        shape(**{"k": 1, "beta_over_h": 13} | options)


def test_k_keeps_its_shape():
    assert shape(np.ones((2, 3)), beta_over_h=13).error.shape == (2, 3)


@pytest.mark.slow
def test_the_shipped_table_is_what_the_code_makes():
    with np.load(FOLDER / "paper.npz") as stored:
        assert stored["numerics"] == NUMERICS
    for name, coefficients in remake(PAPER).items():
        family = make_family(name)
        for fraction in np.linspace(0, 1, 9):
            old, new = (
                shipped(PAPER)[family].at_fraction(fraction),
                shape_table.ShapeTable(family, coefficients).at_fraction(fraction),
            )
            # Rounding differs between platforms, and the cancellation at large k magnifies it.
            assert np.max(np.abs(old.parts - new.parts)[:, CORE] / new.total[CORE]) < 1e-8
            assert_allclose([old.small_k, old.large_k], [new.small_k, new.large_k], rtol=1e-10, atol=0)
            assert_allclose(old.accuracy, new.accuracy, rtol=0.1, atol=0)


@settings(derandomize=True, database=None, deadline=None, max_examples=10)
@given(model=st.sampled_from(["exponential", "delta"]), fraction=st.floats(1e-6, 1 - 1e-9))
def test_the_shipped_error_covers_the_true_error_between_nodes(model, fraction):
    family = make_family(model)
    history = family.history(family.allowed.low / fraction)
    curve = shipped(PAPER)[family].curve(history.beta_over_h)
    assert_array_less(np.abs(curve.total - on_grid(history.problem, FINE).total)[CORE], curve.error[CORE])
    assert curve.accuracy < 1e-5


# Each with the accuracy that it must report, so that a huge error does not pass for an honest one.
HARD = {
    "kination": (lambda: near_bound(w=1), 1e-5),
    "kination-decay": (lambda: near_bound(w=1, vacuum_decay=4), 1e-5),
    "matter": (lambda: near_bound(w=0), 1e-5),
    "matter-decay": (lambda: make_history(model="delta", w=0, vacuum_decay=4, beta_over_h=1.6), 1e-4),
    "narrow": (lambda: near_bound(model="gaussian", width=0.05), 1e-5),
    "wide": (lambda: near_bound(model="gaussian", width=20), 1e-5),
    "spike": (lambda: custom(lambda tau: 1e-7 * np.exp(tau) + 0.1 * np.exp(-(((tau - 10) / 0.01) ** 2))), 1e-5),
    "steps": (lambda: custom(lambda tau: 1e-3 * (tau > 5) + 0.1 * (tau > 8)), 1e-5),
    "early-bubbles": (lambda: custom(lambda tau: np.exp(tau - 60) + 1e-7 * np.exp(-((tau - 20) ** 2))), 1e-2),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HARD)
def test_the_stated_error_covers_the_true_one_on_hard_histories(name):
    make, accuracy = HARD[name]
    history = make()
    curve = integrate(history.problem, 1e-5)
    judge = on_grid(history.problem, Resolution(r=17, u=30, t=9, age=14, wall=30))
    assert curve.accuracy < accuracy
    assert_array_less(np.abs(curve.total - judge.total)[CORE], curve.error[CORE])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "finer"),
    [
        (lambda: near_bound(model="delta", w=0, vacuum_decay=4), Resolution(r=22, u=38, t=8, age=1, wall=60)),
        (lambda: custom(vacuum_energy=lambda tau: 1 + 1.0 * (tau < 12)), Resolution(r=14, u=24, t=8, age=17, wall=4)),
    ],
    ids=["pole-in-g", "step-in-g"],
)
def test_a_rough_weight_is_led_onto_its_limit_and_says_so(make, finer):
    history = make()
    with pytest.warns(AccuracyWarning) as caught:
        result = shape(K, model=history)
    assert "not smooth enough" in str(caught[0].message)
    assert result.method == "quadrature"
    assert_array_less(result.error, 0.15 * result.total)
    # Fine grids differ among themselves by 3% at k = 30, so none can judge there. The limit can, further out.
    judge = on_grid(history.problem, finer)
    truth = np.where(K < 15, judge.total, judge.large_k[0] / K)
    judged = (K < 15) | (K > 1e3)
    assert_array_less(np.abs(result.total - truth)[judged], result.error[judged])


@pytest.mark.slow
def test_vegas_answers_where_the_rate_is_too_rough():
    history = custom(lambda tau: 1e-7 * np.exp(tau) * (np.sin(9 * tau) > 0.9))
    with pytest.warns(AccuracyWarning) as caught:
        result = shape([8, 30], model=history)
    assert "not smooth enough" in str(caught[0].message)
    assert result.method == "vegas"
    assert_array_less(result.error, 3e-3 * result.total)
    judge = on_grid(history.problem, FINE).total_at(result.k)  # only small k is affected
    assert_array_less(np.abs(result.total - judge), 4 * result.error)


def test_the_quick_total_is_the_sum_of_the_parts_at_any_k():
    curve, k = integrate(make_history(beta_over_h=13).problem, 1e-5), np.geomspace(1e-30, 1e30, 1201)
    assert_allclose(curve.total_at(k), curve.at(k)[0].sum(axis=0), rtol=1e-13, atol=0)
