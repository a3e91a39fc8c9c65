"""Quadrature rules that the histories and the integrals share."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from bubblegw.base.checks import Floats


@cache
def gauss(n: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of the n-point Gauss–Legendre rule on [0, 1]."""
    x, w = legendre.leggauss(n)
    return (x + 1) / 2, w / 2


def gauss_on(edges: Floats, n: int) -> tuple[Floats, Floats]:
    """Return the n-point rule on each cell between `edges`: nodes and weights as [cell, node]."""
    x, w = gauss(n)
    width = np.diff(edges)[:, None]
    return edges[:-1, None] + width * x, width * w


def integration_matrix(x: Floats) -> Floats:
    """Return the matrix that turns a polynomial's values at the points `x` in [0, 1] into its integrals up to each."""
    integrals = legendre.legvander(2 * x - 1, len(x)) @ legendre.legint(np.eye(len(x)), lbnd=-1, scl=0.5)
    return integrals @ np.linalg.inv(legendre.legvander(2 * x - 1, len(x) - 1))


@cache
def half_lobatto(n: int) -> tuple[Floats, Floats]:
    """Return the n positive nodes of the 2n-point Gauss–Lobatto rule, for even functions on [0, 1]. The last is 1."""
    p = legendre.Legendre.basis(2 * n - 1)
    x = np.append(np.sort(p.deriv().roots().real)[n - 1 :], 1.0)
    return x, 1 / (n * (2 * n - 1) * p(x) ** 2)


def condense(x: Floats, w: Floats, n: int) -> tuple[Floats, Floats]:
    """Return, for each row of points x ≥ 0 with weights w, n points and weights with the same first 2n moments.

    This is the Gauss rule of that row's measure, by the Lanczos recurrence and Golub & Welsch (1969).
    """
    mass = w.sum(axis=1, keepdims=True)
    now, before = np.sqrt(w / np.where(mass > 0, mass, 1)), np.zeros_like(w)
    jacobi = np.zeros((len(w), n + 1, n + 1))
    norm = np.zeros(len(w))
    for i in range(n):
        after = x * now - norm[:, None] * before
        jacobi[:, i, i] = np.vecdot(after, now)
        after -= jacobi[:, i, i, None] * now
        jacobi[:, i + 1, i] = norm = np.sqrt(np.vecdot(after, after))
        before, now = now, after / np.maximum(norm, 1e-100)[:, None]
    nodes, vectors = np.linalg.eigh(jacobi[:, :n, :n])
    # A measure with fewer than n points has spare nodes of zero weight, which may lie anywhere. Keep them in range.
    reach = np.where(w > 0, x, 0).max(axis=1, keepdims=True)
    return np.clip(nodes, 1e-12, reach + 1e-12), mass * vectors[:, 0, :] ** 2
