"""All that a parcel of energy radiates after it has joined a wall, by the angle between its flight and the wave."""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import exp1

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss
from bubblegw.collisions.integrals.modes import envelopes, radau
from bubblegw.history.piecewise import stretched
from bubblegw.history.problem import Problem
from bubblegw.history.weights import FLAT, Polynomial


def legendre_table(top: int, x: Floats) -> Floats:
    """Return P_0 … P_top along a new first axis."""
    p = np.empty((top + 1, *x.shape), x.dtype)
    p[0], p[1] = 1, x
    for n in range(1, top):
        p[n + 1] = (2 * n + 1) / (n + 1) * x * p[n] - n / (n + 1) * p[n - 1]
    return p


def harmonics(top: int, mu: Floats) -> Floats:
    """Return Y_l2 without e^(2iφ) for l = 2 … top, as [l, μ]. Each has 2π∫Y² dμ = 1."""
    y = np.zeros((top + 1, len(mu)))
    y[2] = np.sqrt(15 / (32 * np.pi)) * (1 - mu * mu)
    for n in range(3, top + 1):
        rise, before = (np.sqrt((4 * j * j - 1) / (j * j - 4)) if j > 2 else np.inf for j in (n, n - 1))
        y[n] = rise * (mu * y[n - 1] - y[n - 2] / before)
    return y[2:]


@cache
def angles(count: int) -> tuple[Floats, Floats]:
    """Return Gauss nodes in the angle from 0 to π, and their weights in its cosine."""
    x, w = gauss(count)
    return np.pi * x, np.pi * w * np.sin(np.pi * x)


@cache
def projection(top: int, count: int) -> Floats:
    """Return the matrix [angle, l] from values at the `angles` to 2π∫dμ Y_l ½(1 − μ²)."""
    angle, d_mu = angles(count)
    return (np.pi * d_mu * np.sin(angle) ** 2 * harmonics(top, np.cos(angle))).T


def flight(problem: Problem, start: float, k: float, count: int) -> CubicSpline:
    """Return g R e^(−ikτ) = (a g)(τ) ∫_τ^∞ dτ′ (m/a)(τ′) e^(iq(τ′ − τ)), at q = k(1 − μ) for each of the `angles`."""
    q, edges = 2 * k * np.sin(angles(count)[0] / 2) ** 2, stretched(start, problem.rate.span[1], 0.15)
    t, m = envelopes(problem.curvature or Polynomial((0.0,)), edges, np.array([k]))
    source = (m[:, 0] / (problem.redshift or FLAT)(t))[::-1]
    # Afterwards a is linear in τ, and the integral is an exponential one.
    z = -1j * q * problem.age if np.isfinite(problem.age) else None
    found = [source[0] * (1j / q if z is None else problem.age * np.exp(z) * exp1(z))[None]]
    x, matrix = radau()
    poles, vectors = np.linalg.eig(matrix)
    inverse = np.linalg.inv(vectors)
    for step, here in zip(np.diff(edges)[::-1], source[1:].reshape(-1, len(x)), strict=True):
        known = inverse @ (found[-1][-1] + step * (matrix @ here)[:, None])
        found.append(vectors @ (known / (1 - 1j * step * np.outer(poles, q))))
    return CubicSpline(t, np.concatenate(found)[::-1] * problem.weight(t)[:, None])
