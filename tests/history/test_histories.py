"""Rates, weights, and histories from users' own functions and from the paper's parameters."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from bubblegw import InputError, ValidityWarning, custom_history, delta_history, exponential_history, shape
from bubblegw.history.models import Gaussian
from bubblegw.history.weights import Polynomial
from tests.support import printed
from tests.support.described import make_family, make_history
from tests.support.expected import curves, label

EXPONENTIAL = [case for case in curves("shapes", "k", "single", "double") if case[0]["model"] == "exponential"]


def growing(tau):
    return 1e-7 * np.exp(tau)


@pytest.mark.parametrize(("gamma_0", "tau_star"), [(1e-15, 31.3146), (1e-11, 22.1043), (1e-7, 12.9066), (10, 4.1163)])
def test_exponential_history(gamma_0, tau_star):
    assert abs(exponential_history(gamma_0=gamma_0).beta_over_h - tau_star) < 5e-5  # four decimals


def test_delta_history():
    assert_allclose(delta_history(gamma_0=1e-36 / (36 * math.pi), h_nuc=1e-13).beta_over_h, 13, rtol=1e-14, atol=0)
    with pytest.raises(InputError, match="gamma_0 = -1"):
        delta_history(gamma_0=-1, h_nuc=1)


@pytest.mark.parametrize(
    "options",
    [
        {"beta_over_h": 4.001},
        {"beta_over_h": 13},
        *({"model": "gaussian", "width": w, "beta_over_h": 20} for w in (0.05, 3)),
    ],
)
def test_rates_are_normalised(options):
    rate = make_history(**options).rate

    def moment(n):
        return quad(lambda t: (-t) ** n * rate.density(np.array(t)), rate.edges[0], 0, points=[-3], limit=200)[0]

    assert_allclose([4 * np.pi / 3 * moment(3), 4 * np.pi * moment(2)], 1, rtol=1e-7, atol=0)  # quad's default


def test_births_hold_the_moments_of_the_rate_over_many_times():
    rate, t = make_history(beta_over_h=13).rate, np.linspace(-12, 3, 500)
    s, w = rate.births(t, 4)
    assert_allclose(4 * np.pi / 3 * np.sum(w * s**3, axis=1), rate.volume(t), rtol=1e-8, atol=0)  # volume's rounding


@pytest.mark.parametrize(("options", "columns"), [c for c in EXPONENTIAL if c[0]["beta_over_h"] < 200], ids=label)
def test_own_functions_meet_the_reference(options, columns):
    """In a unit of time that is 1000/β̃."""
    p = 2 / (1 + 3 * options["w"])
    model = printed.Exponential(p * options["beta_over_h"])
    history = custom_history(
        rate=lambda tau: 1e12 * model.rate(1e3 * tau),
        tau_range=(0, 10),
        scale_factor=lambda tau: 7 * tau**p,
        vacuum_energy=lambda tau: tau ** (-p * options["vacuum_decay"]),
    )
    assert_allclose(history.beta_over_h, options["beta_over_h"], rtol=1e-8, atol=0)  # the pieces hold nine digits
    assert abs(history.w - options["w"]) < 1e-6
    assert_allclose(shape(columns[0], model=history).total, columns[1:].sum(axis=0), rtol=1e-5, atol=0)


@pytest.mark.parametrize(
    "rate",
    [
        lambda tau: 1e-7 * math.exp(tau),
        lambda tau: growing(tau) * (tau < 500),
        lambda tau: growing(tau) if tau < 30 else -1,
        lambda tau: 1e-7 * math.exp(tau) + 0 * math.sqrt(25 - tau),
    ],
    ids=["overflow", "nan", "negative", "domain-error"],
)
def test_a_rate_may_fail_after_the_transition(rate):
    assert abs(custom_history(rate=rate, tau_range=(0, 1000)).beta_over_h - 12.9066) < 5e-5  # as Γ̃₀/β̃′⁴ = 1e-7


def test_a_rate_may_diverge_at_the_start():
    """For Γ̃ ∝ τⁿ, I₁ ∝ τ^(n+4), so β̃τ* = n + 4."""
    found = custom_history(rate=lambda tau: tau**-0.5, tau_range=(0, 9)).beta_over_h
    assert_allclose(found, 3.5, rtol=1e-4, atol=0)  # the first cell, 1e-9 of the range, holds 3e-5 of the bubbles


def test_a_smooth_weight_becomes_a_polynomial():
    weight = custom_history(rate=growing, tau_range=(0, 99)).problem.weight
    assert isinstance(weight, Polynomial)
    assert_allclose(weight.coefficients, [1, 3 / 12.9066, 3 / 12.9066**2, 1 / 12.9066**3], rtol=2e-5, atol=0)


def test_walls_are_exact_across_a_step():
    weight = custom_history(
        rate=growing, tau_range=(0, 99), vacuum_energy=lambda tau: 1 + 1.0 * (tau < 12)
    ).problem.weight
    step = weight.pieces.x[np.argmin(np.diff(weight.pieces.x))]
    t, s, a = np.array([-2.0, 0.5]), np.array([[1e-3, 3.0], [1e-3, 3.0]]), np.array([0, 1e-3, 2.5])
    for (i, j, n), found in np.ndenumerate(weight.walls(t, s, 4)(2, a)):
        born, radius = t[i] - s[i, j], s[i, j] + a[n]
        points = [np.clip((step - born) / radius, 0, 1)]
        truth = quad(lambda x, b=born, r=radius: x * x * weight(b + x * r), 0, 1, points=points)[0]
        assert_allclose(found, truth, rtol=1e-6, atol=0)  # the step is located to 1e-7


def test_a_constant_scale_factor_is_minkowski_space():
    history = custom_history(rate=np.exp, tau_range=(-90, 90), scale_factor=lambda tau: 1)
    assert history.beta_over_h == np.inf
    assert_allclose(shape(1.2437, model=history).total, 0.042343, rtol=2e-5, atol=0)  # five digits


def test_a_changing_equation_of_state_warns():
    history = custom_history(rate=growing, tau_range=(0, 99), scale_factor=lambda tau: tau + tau**2 / 10)
    with pytest.warns(ValidityWarning, match="not constant"):
        shape(1, model=history)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": 3}, "must be a function"),
        ({"rate": lambda tau: -1.0}, r"rate\(0\) = -1 "),
        ({"rate": lambda tau: "fast"}, r"rate\(0\) = nan"),
        ({"rate": lambda tau: growing(tau) * np.sqrt(10 - tau)}, r"rate\(10.*\) = nan"),
        ({"rate": lambda tau: 0.0}, "does not complete"),
        ({"tau_range": (0, 12)}, "does not complete"),
        ({"tau_range": (9, 1)}, "earlier first"),
        ({"tau_range": (0, np.inf)}, "two finite times"),
        ({"scale_factor": lambda tau: 1 / (1 + tau)}, "falls"),
        ({"vacuum_energy": lambda tau: 13.5 - tau}, r"vacuum_energy\(13.*\) = -"),
        ({"vacuum_energy": lambda tau: 0.0}, "must be above 0"),
    ],
)
def test_bad_functions(options, message):
    with pytest.raises(InputError, match=message):
        custom_history(**{"rate": growing, "tau_range": (0, 99)} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "gausian"}, "Did you mean gaussian"),
        ({"model": "gaussian"}, "width is missing"),
        ({"model": "gaussian", "width": 21}, "from 0.05 to 20"),
        ({"model": "gaussian", "width": 1, "beta_over_h": 5}, "already be under way"),
        ({"model": Gaussian(1), "width": 1}, "width = 1 does not apply"),
        ({"width": 1}, "has no width"),
        ({"w": 1.5}, "w = 1.5 is not allowed"),
        ({"w": 1, "beta_over_h": 8}, "above 8 "),
        ({"vacuum_decay": 5}, "from 0 to 4"),
        ({"t_ratio": 0.5}, "belongs to a bounce table"),
        ({"beta_over_h": None}, "beta_over_h is missing"),
        ({"model": exponential_history(gamma_0=1)}, "whole nucleation and expansion history"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        make_history(**{"beta_over_h": 13} | options)


def test_a_third_is_radiation():
    assert make_family(w="1/3") == make_family(w=0.333333) == make_family() != make_family(w=0.3333)
