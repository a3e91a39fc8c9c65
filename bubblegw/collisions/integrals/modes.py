"""The exact solutions of the wave equation, ψ″ + (k² − a″/a) ψ = 0, as a few functions of time that serve every k.

With ψ = e^(ikτ) m, and m = 1 once the transition is over, m″ + 2ik m′ = (a″/a) m.
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.interpolate import CubicSpline
from scipy.sparse import csr_array

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import integration_matrix
from bubblegw.collisions.integrals.curve import K
from bubblegw.history.piecewise import stretched
from bubblegw.history.problem import Problem
from bubblegw.history.weights import Weight

STAGES = 6  # of a Radau step, which then has order 11
PASSES = 4  # each gains a factor (a″/a)·step², which is below 1/50
SINGLE_PRECISION = 5e-8  # a tolerance above this is far above the rounding of the corrections in single precision
LEADING_POWER = 0.6  # two terms below this power of the tolerance have a product that adds less than the terms cut off


@cache
def radau() -> tuple[Floats, Floats]:
    """Return the nodes and the matrix of the Radau IIA method. It damps waves that are too short for its steps."""
    x = np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real + 1) / 2
    return x, integration_matrix(x)


def envelopes(curvature: Weight, edges: Floats, k: Floats) -> tuple[Floats, np.ndarray]:
    """Return rising times within `edges`, and m as [time, k], integrated backwards from the last edge."""
    x, matrix = radau()
    poles, vectors = np.linalg.eig(matrix)  # so that one product solves the implicit step for every k
    inverse, steps = np.linalg.inv(vectors), np.diff(edges)[::-1]
    times = edges[:0:-1, None] - steps[:, None] * x
    values, slope = [np.ones((1, len(k)), complex)], np.zeros((1, len(k)), complex)
    for step, pull in zip(steps, curvature(times), strict=True):
        start, before, integral = values[-1][-1], slope[-1], step * matrix
        implicit, m = 1 / (1 - 2j * step * np.outer(poles, k)), start + np.outer(step * x, before)
        for _ in range(PASSES):
            slope = vectors @ (implicit * (inverse @ (before + (integral * pull) @ m)))
            m = start + integral @ slope
        values.append(m)
    return np.append(edges[-1], times)[::-1], np.concatenate(values)[::-1]


class Modes:
    """The expansion of the modes, m = Σ_j c_j(k) V_j(τ) with real V, for k = 0 and on the grid `K`."""

    def __init__(self, problem: Problem) -> None:
        assert problem.redshift and problem.curvature
        rate, self.redshift = problem.rate, problem.redshift
        self._t, m = envelopes(problem.curvature, stretched(*rate.span), np.append(0, K))
        # Each k and time is weighted by its effect on Δ, tuned for the fewest terms at β/H* from 3.5 to 20.
        self._k_weights = 1 + np.minimum(np.append(0, K), 100)
        self._change = np.hstack([(m.real - 1) * self._k_weights, m.imag * self._k_weights])
        time_weights = np.minimum(rate.share(self._t) / 100, 1) * np.exp(-rate.volume(self._t) / 2)
        _, self._sizes, self._directions = np.linalg.svd(time_weights[:, None] * self._change, full_matrices=False)
        self._sizes /= np.sqrt(m.size)

    def terms(self, tolerance: float) -> int:
        return int(np.sum(self._sizes > tolerance))

    def basis(self, tolerance: float) -> "Basis":
        directions = self._directions[: self.terms(tolerance)].T
        real, imaginary = np.split(directions, 2)
        functions = CubicSpline(self._t, np.column_stack([np.ones_like(self._t), self._change @ directions]))
        coefficients = np.column_stack([np.ones(len(real)), (real + 1j * imaginary) / self._k_weights[:, None]])
        kind = np.float32 if tolerance > SINGLE_PRECISION else np.float64
        return Basis(functions, self.redshift, coefficients, 1 + self.terms(tolerance**LEADING_POWER), kind)


class Basis:
    """The terms of the modes' expansion that are kept for one tolerance.

    The product of two terms counts only if one of them is among the first few, the `leading` ones. The first term is 1.
    Its product with itself is the integral without modes, and is left to the caller. The other products are small
    corrections, in floats of this `kind`.
    """

    def __init__(
        self, functions: CubicSpline, redshift: Weight, coefficients: np.ndarray, leading: int, kind: type[np.floating]
    ) -> None:
        self.redshift, self.leading, self.terms, self.kind = redshift, leading, coefficients.shape[1], kind
        self._knots, self._cubics = functions.x, functions.c.swapaxes(0, 1).reshape(-1, self.terms).astype(kind)
        # Re c_j c_l* is symmetric and Im c_j c_l* antisymmetric, so pairs with j ≤ l suffice.
        first, second = np.indices((leading, self.terms)).reshape(2, -1)
        products = coefficients[:, first] * coefficients[:, second].conj() * np.heaviside(second - first, 0.5)
        products[:, 0] = 0
        self.at_zero, self.real, self.imaginary = (
            products[0].real,
            products[1:].real.astype(kind),
            products[1:].imag.astype(kind),
        )

    def __call__(self, t: Floats) -> Floats:
        """Return V along a new last axis. A sparse product is several times quicker than the spline's own loop."""
        place = np.interp(t.ravel(), self._knots, np.arange(len(self._knots)))
        cell = np.minimum(place.astype(np.int32), len(self._knots) - 2)
        powers = np.ones((t.size, 4), self.kind)
        powers[:, 2] = (place - cell) * np.diff(self._knots)[cell]
        powers[:, 1] = powers[:, 2] * powers[:, 2]
        powers[:, 0] = powers[:, 1] * powers[:, 2]
        columns = np.arange(4 * len(self._knots), dtype=np.int32).reshape(-1, 4).take(cell, axis=0)
        starts = np.arange(0, powers.size + 1, 4, dtype=np.int32)
        weights = csr_array((powers.ravel(), columns.ravel(), starts), (t.size, len(self._cubics)))
        return (weights @ self._cubics).reshape(*t.shape, -1)
