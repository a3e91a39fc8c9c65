"""Rules and harmonics on the sphere of a wall's directions."""

from functools import cache

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss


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
