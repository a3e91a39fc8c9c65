"""The source for walls that keep moving after they collide.

It is all that a piece of wall will later radiate because it has grown a little further without colliding.
For a wall of radius s at the time τ, at the cosine μ to the wave and with q = k(1 − μ), that is

    (g + nW) R_n e^(−ikτ) = a (g + nW) ∫_0^∞ dx [s/(s + x)]^n (m/a)(τ + x) e^(iqx)

where n is `wall_decay`, and n = 0 is bulk flow. docs/strong.md derives it.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import CubicSpline
from scipy.special import exp1, gammaln

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss_on
from bubblegw.collisions.integrals.flow.sphere import angles
from bubblegw.collisions.integrals.modes import envelopes, radau
from bubblegw.history.piecewise import stretched
from bubblegw.history.problem import Problem
from bubblegw.history.weights import FLAT, Polynomial

SMALLEST_RADIUS = 0.03  # smaller walls hold no energy to speak of
FUNCTIONS, RADII_PER_E_FOLD = 24, 2.2  # each is accurate to a few parts in 10⁵ at fineness 1
LEAST_DAMPING = 1e-4  # in units of k, up to k = 1; a weaker damping has no effect on the integral
WALL_EDGES = np.append(0, 4.0 ** np.arange(-4, 1))  # in a wall's age, as a fraction of it: the latest gains count most


def _afterwards(rate: np.ndarray, age: float) -> np.ndarray:
    """Return ∫e^(−rate·x) dx/(1 + x/age) over all x > 0: after the transition a is linear in τ."""
    if math.isinf(age):
        return 1 / rate
    z = rate * age
    integral, near = np.empty_like(z), z.real < 200  # beyond that e^z would overflow, and the series is exact enough
    integral[near] = np.exp(z[near]) * exp1(z[near])
    integral[~near] = np.polyval([-120, 24, -6, 2, -1, 1, 0], 1 / z[~near])
    return age * integral


def damped_flight(problem: Problem, edges: Floats, source: np.ndarray, rate: np.ndarray) -> np.ndarray:
    """Return ∫_0^∞ source(τ + x) e^(−rate·x) dx as [time, rate], at the times that `envelopes` has for these edges."""
    x, matrix = radau()
    poles, vectors = np.linalg.eig(matrix)
    inverse, integrals = np.linalg.inv(vectors), np.empty((len(source), len(rate)), complex)
    integrals[0] = source[-1] * _afterwards(rate, problem.age)
    for at, step in zip(range(1, len(source), len(x)), np.diff(edges)[::-1], strict=True):
        gained = inverse @ (step * matrix @ source[::-1][at : at + len(x)])
        known = np.outer(inverse.sum(axis=1), integrals[at - 1]) + gained[:, None]
        np.matmul(vectors, known / (1 + np.outer(step * poles, rate)), out=integrals[at : at + len(x)])
    return integrals[::-1]


def exponentials(power: float, radii: Floats, k: float) -> tuple[Floats, Floats]:
    """Return λ, and c as [radius, λ], with [s/(s + x)]^power = Σ c e^(−λx) accurately enough for a wave of this k.

    This is the trapezoid rule for ∫d ln λ (λs)^n e^(−λs) e^(−λx)/Γ(n). The first λ stands for all smaller ones.
    """
    if not power:
        return np.zeros(1), np.ones((len(radii), 1))
    step = 1.15 / math.sqrt(1.7 + power)  # for an error of 10⁻⁵
    least = LEAST_DAMPING * min(k, 1, 10 / radii.max())
    damping = np.exp(np.arange(math.log(least), math.log((12 + 3 * power) / radii.min()), step))
    products = np.outer(radii, damping)
    shares = step * np.exp(power * np.log(products) - products - gammaln(power))
    shares[:, 0] /= -math.expm1(-power * step)
    return damping, shares


class Flights:
    """The source for a band of k, as a few real functions of τ and s times `coefficients` [function, k, angle].

    The integrals over births and radii then hold no k. The functions are splines in τ and Chebyshev series in ln s.
    """

    def __init__(self, problem: Problem, start: float, k: Floats, count: int, fineness: float) -> None:
        self.start, power = start, problem.wall_decay
        self._e_folds = math.log((problem.rate.span[1] - problem.rate.oldest) / SMALLEST_RADIUS)
        places = chebyshev.chebpts1(math.ceil(fineness * RADII_PER_E_FOLD * self._e_folds) if power else 1)
        radii = SMALLEST_RADIUS * np.exp(self._e_folds * (1 + places) / 2)
        edges = stretched(start, problem.rate.span[1], 0.15)
        t, m = envelopes(problem.curvature or Polynomial((0.0,)), edges, k)
        gain = _gain(problem, t, radii)[..., None]
        sources = np.empty((len(t), len(radii), len(k), count), complex)
        for n, source in enumerate(m.T / (problem.redshift or FLAT)(t)):
            damping, shares = exponentials(power, radii, k[n])
            rates = damping[:, None] - 2j * k[n] * np.sin(angles(count)[0] / 2) ** 2
            flown = damped_flight(problem, edges, source, rates.ravel()).view(float)
            sources[:, :, n] = (gain * (shares @ flown.reshape(len(t), len(damping), -1))).view(complex)
        functions, coefficients = _separated(sources.reshape(len(t) * len(radii), -1), math.ceil(fineness * FUNCTIONS))
        to_series = np.linalg.inv(chebyshev.chebvander(places, len(places) - 1))
        self.series = CubicSpline(t, to_series @ functions.reshape(len(t), len(radii), -1))  # [time, degree, function]
        self.coefficients = coefficients.reshape(-1, len(k), count)

    def polynomials(self, radius: Floats) -> Floats:
        """Return the Chebyshev polynomials that go with `series`, along a new last axis."""
        place = 2 * np.log(np.maximum(radius / SMALLEST_RADIUS, 1)) / self._e_folds - 1
        return chebyshev.chebvander(np.minimum(place, 1), self.series.c.shape[2] - 1)

    def __call__(self, t: Floats, radius: Floats) -> np.ndarray:
        """Return the source as [k, time, angle], for one radius at each time."""
        functions = np.einsum("td,tdf->tf", self.polynomials(radius), self.series(t))
        return (functions @ self.coefficients.view(float).swapaxes(0, 1)).view(complex)


def _gain(problem: Problem, t: Floats, radii: Floats) -> Floats:
    """Return a (g + nW) as [time, radius]. g is the gain from the vacuum, and nW the loss avoided by not colliding."""
    share, d_share = (values.ravel() for values in gauss_on(WALL_EDGES, 6))
    held = problem.weight(t[:, None, None] - np.outer(radii, share)) @ ((1 - share) ** 2 * d_share)
    return problem.weight(t)[:, None] + problem.wall_decay * held


def _separated(matrix: np.ndarray, terms: int) -> tuple[Floats, np.ndarray]:
    """Return real columns and complex rows, `terms` of each, whose product is close to each of the matrix's columns.

    The rows are the leading singular vectors of a few fixed random mixtures of the matrix's rows.
    """
    mixed = (np.random.default_rng(0).normal(size=(2 * terms, len(matrix))) @ matrix.view(float)).view(complex)
    sizes = np.repeat(np.linalg.norm(mixed, axis=0), 2)
    rows = np.linalg.svd(mixed.view(float) / sizes, full_matrices=False)[2][:terms]
    return matrix.view(float) @ (rows / sizes).T, np.ascontiguousarray(rows * sizes).view(complex)
