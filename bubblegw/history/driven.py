"""The expansion that the vacuum energy drives, for a nucleation model. docs/strong.md derives it.

With B = β/H* on the false vacuum's Hubble rate, F = e^(−I₁), a(τ*) = 1 and a constant ρ₀, the Friedmann equation is

    B² a′² = Q + α* a⁴ F          Q = 1/(1 + α) + α* ∫a⁴ I₁′ F dτ

where Q is a⁴ times the radiation's energy: the plasma's, and what the bubbles have released.
"""

import math

import numpy as np
from scipy.interpolate import PPoly
from scipy.special import hyp2f1

from bubblegw.base.checks import Floats
from bubblegw.history.background import Background, PowerLaw, TabulatedExpansion, vacuum_share
from bubblegw.history.nucleation import Nucleation
from bubblegw.history.piecewise import Cells, Function, approximate, stretched
from bubblegw.history.problem import Problem
from bubblegw.history.rates import LATEST, Rate
from bubblegw.history.weights import FLAT, Tabulated

SETTLED = 1e-11  # a change of a or τ* below this is rounding error, after sums over some hundred nodes
MOST_STEPS = 100  # the iteration takes about 15 steps


def driven_background(model: Nucleation, beta_over_h: float, alpha: float) -> Background:
    """Return the background in which the vacuum energy drives the expansion.

    The rate may start at the Big Bang, whose time follows from the expansion, so the two are found by iteration.
    """
    if math.isinf(beta_over_h):
        return Background(Problem(model.rate(math.inf), FLAT), PowerLaw(1, math.inf))
    least = math.nextafter(model.least_tau_star, math.inf)
    tau_star, scale = max(_age(1, beta_over_h, alpha), least), None
    for _ in range(MOST_STEPS):
        rate = model.rate(tau_star)
        scale, energy = _expansion(rate, beta_over_h, alpha, scale)
        start = float(rate.edges[0])
        before, tau_star = tau_star, max(_age(float(scale(start)), beta_over_h, alpha) - start, least)
        if min(before, tau_star) > -start * (1 + SETTLED) or abs(tau_star - before) < SETTLED * tau_star:
            break
    assert scale is not None
    pull, expansion = 2 * vacuum_share(alpha) / beta_over_h**2, TabulatedExpansion(scale)
    return Background(driven_problem(rate, scale, np.ones_like, pull, expansion.hubble_radius), expansion, energy)


def driven_problem(rate: Rate, scale: Function, vacuum: Function, pull: float, hubble_radius: Function) -> Problem:
    """Return the `Problem` for the integrals from a and ρ₀, both scaled to 1 at τ*, where a″/a is `pull` times F."""

    def tabulated(function: Function) -> Tabulated:
        return Tabulated(approximate(function, edges, floor=1e-9))

    edges = stretched(rate.oldest, rate.span[1] + 0.01)
    return Problem(
        rate,
        tabulated(lambda t: scale(t) ** 4 * vacuum(t)),
        redshift=tabulated(scale),
        curvature=tabulated(lambda t: pull * scale(t) ** 2 * vacuum(t) * np.exp(-rate.volume(t))),
        age=float(hubble_radius(np.array(rate.span[1]))),
    )


def _age(a: float, beta_over_h: float, alpha: float) -> float:
    """Return the conformal time from the Big Bang to the scale factor `a`, while there are no bubbles."""
    if math.isinf(alpha):
        return math.inf
    return beta_over_h * a * math.sqrt(1 + alpha) * float(hyp2f1(0.25, 0.5, 1.25, -alpha * a**4))


def _expansion(rate: Rate, beta_over_h: float, alpha: float, guess: PPoly | None) -> tuple[PPoly, float]:
    """Return a(t) and E = Q(∞), by Newton's method for a, with Q from the step before."""
    cells = Cells(stretched(float(rate.edges[0]), LATEST))
    t, now = cells.nodes, int(np.searchsorted(cells.edges, 0))
    plasma, vacuum = 1 / (1 + alpha), vacuum_share(alpha) * np.exp(-rate.volume(t))
    release = vacuum * rate.growth(t)
    a: Floats = guess(t) if guess else 1 + t / (beta_over_h - vacuum_share(alpha) * np.minimum(t, 0))
    for _ in range(MOST_STEPS):
        cube = a * a * a
        radiation = plasma + cells.integral(cube * a * release)
        speed = np.sqrt(np.maximum(radiation + cube * a * vacuum, 1e-300))  # B a′
        derivative = 2 * cube * vacuum / (speed * beta_over_h)  # ∂a′/∂a
        growth = np.exp(cells.integral(derivative, now))
        residual = 1 + cells.integral(speed / beta_over_h, now) - a
        step = residual + growth * cells.integral(derivative * residual / growth, now)
        a = a + step
        if np.abs(step).max() < SETTLED:
            break
    scale = cells.polynomials(speed / beta_over_h).antiderivative()
    scale.c[-1] += 1 - scale(0.0)
    return scale, float(radiation[-1, -1])
