"""Approximations to Δ: Minkowski space, the expansion around it in H*/β, and the asymptotic preview."""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import polynomial

from bubblegw.base import budget
from bubblegw.collisions.integrals.curve import Curve, K
from bubblegw.collisions.integrals.grid import LEVELS
from bubblegw.collisions.integrals.quadrature import integrate, on_grid
from bubblegw.errors import InputError
from bubblegw.history.background import Family, History
from bubblegw.history.problem import Problem
from bubblegw.history.rates import Rate
from bubblegw.history.weights import FLAT, Polynomial, Weight, binomial_series

MAX_ORDER = 6  # where the series ends in the radiation era


@lru_cache(maxsize=32)
def _unbounded(family: Family) -> Rate:
    return family.model.rate(math.inf)


def flat_rate(history: History) -> Rate:
    """Return the rate of the Minkowski limit: a model's own at β/H* = ∞, and otherwise the history's comoving rate."""
    return _unbounded(Family(history.family.model)) if history.family else history.rate


@lru_cache(maxsize=32)
def minkowski(rate: Rate, rtol: float = 1e-5) -> Curve:
    """Return Δ with g = 1: no expansion, and a constant vacuum energy."""
    with budget.apart():  # the result is shared, so it must not depend on one visitor's remaining budget
        return integrate(Problem(rate, FLAT), rtol)


def _packed(rate: Rate, weight: Weight) -> np.ndarray:
    return on_grid(Problem(rate, weight), LEVELS[2]).pack()


@lru_cache(maxsize=32)
def per_c2(rate: Rate) -> Curve:
    """Return dΔ/dc₂ for g = 1 − 2c₂(τ − τ*). Δ is a quadratic in c₂, so the central difference is exact."""
    return Curve.unpack((_packed(rate, Polynomial((1, -2))) - _packed(rate, Polynomial((1, 2)))) / 2)


def nlo(history: History) -> Curve:
    """Return Δ to first order around Minkowski space (arXiv:2509.16073, Sec. 5), with c₂ = c_NL2 = −g′(τ*)/2.

    It is taken from the full integrals, and so holds the corrections listed in docs/paper.md.
    """
    rate = flat_rate(history)
    return Curve.unpack(minkowski(rate).pack() - history.problem.weight.slope / 2 * per_c2(rate).pack())


def asymptotic(history: History, small_k: float, large_k: float) -> Curve:
    """Return a × Δ_flat(sk), with a and s such that Δ → `small_k` k³ and Δ → `large_k`/k."""
    flat = minkowski(flat_rate(history))
    low, high = small_k / flat.small_k.sum(), large_k / flat.large_k[0]
    stretch = (low / high) ** 0.25
    height = high * stretch
    parts, error = flat.at(stretch * K)
    return Curve(height * parts, height * error, low * flat.small_k, high * flat.large_k / [1, stretch])


def last_order(family: Family) -> int | None:
    """Return the order in H*/β at which the expansion ends, if it does: twice the degree of g."""
    degree = round(family.exponent)
    return 2 * degree if degree >= 0 and abs(family.exponent - degree) < 1e-12 else None


@lru_cache(maxsize=8)
def _series(family: Family) -> np.ndarray:
    """Return the packed coefficients of (1/β̃τ*)ⁿ.

    Δ is bilinear in g. With g cut off at a degree it is a polynomial in ε = 1/β̃τ*, which a few values of ε fix.
    """
    end = last_order(family)
    degree = MAX_ORDER if end is None else end // 2
    epsilon = 0.2 * np.cos(np.pi * (np.arange(2 * degree + 1) + 0.5) / (2 * degree + 1))
    values = [_packed(_unbounded(Family(family.model)), binomial_series(family.exponent, e, degree)) for e in epsilon]
    return polynomial.polyfit(epsilon, values, 2 * degree)[: degree + 1 if end is None else None]


def partial_sums(history: History) -> list[Curve]:
    """Return Δ up to each order in H*/β: Minkowski, NLO, and on to where the series ends (else to MAX_ORDER).

    It leaves out the start of nucleation at τ = 0, which for the exponential model matters as e^(−β/H*).
    """
    if history.family is None:
        raise InputError(
            "Only a named model, such as exponential, has an expansion in H*/β. A bounce table or a custom history "
            "fixes its own β/H*."
        )
    terms = _series(history.family)
    powers = (history.family.p * history.beta_over_h) ** -np.arange(len(terms), dtype=float)
    return [Curve.unpack(packed) for packed in np.cumsum(terms * powers[:, None], axis=0)]
