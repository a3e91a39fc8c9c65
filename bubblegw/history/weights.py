"""The source weight g = a³κρ₀, scaled to 1 at τ*. The expansion and the vacuum energy enter Δ only through it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial
from scipy.interpolate import PPoly

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss, gauss_on

Walls = Callable[[int, Floats], Floats]

SHORT = 0.02  # below this length two Gauss nodes do better than the rounding of a triple antiderivative


class Weight(ABC):
    """The source weight g(t), with t in units of 1/β̃ and measured from τ*."""

    @abstractmethod
    def __call__(self, t: Floats) -> Floats: ...

    @abstractmethod
    def numbers(self) -> Floats:
        """Return all that defines this weight, for the cache's keys."""

    @property
    def is_rough(self) -> bool:
        """Whether g has a jump, a kink or a pole close to the transition."""
        return False

    @property
    def slope(self) -> float:
        """g′(τ*), which is −2 c_NL2 of arXiv:2509.16073, Eq. (5.8)."""
        step = np.array([-1e-4, 1e-4])
        return float(np.diff(self(step))[0] / np.diff(step)[0])

    def moments(self, start: Floats, length: Floats, nodes: int) -> Floats:
        """Return ∫ yᵐ g(start + y) dy from 0 to `length`, for m = 0, 1, 2 along a new first axis."""
        x, w = gauss(nodes)
        means = np.tensordot([w, w * x, w * x * x], self(start + np.multiply.outer(x, length + 0 * start)), 1)
        return means * np.array([length, length * length, length**3]).reshape(3, -1, length.shape[-1])

    def walls(self, t: Floats, s: Floats, nodes: int) -> Walls:
        """Return the energy in a wall: W = ∫₀¹ x² g(τ_n + x(τ − τ_n)) dx, for birth at τ_n = t − s, seen at τ = t + a.

        The function returned takes a number of leading times and an array a, and gives W as [time, age, a].
        """
        born = t[:, None] - s
        until_t = self.moments(born, s, nodes)[2]
        # Since t, the wall has gained ∫₀ᵃ (s + y)² g(t + y) dy. Its three moments in y serve every age.
        by_age = np.stack([s * s, 2 * s, np.ones_like(s)], axis=-1)

        def wall(rows: int, a: Floats) -> Floats:
            moments = self.moments(t[:rows, None], a, nodes).swapaxes(0, 1)
            radius = s[:rows, :, None] + a
            return (until_t[:rows, :, None] + by_age[:rows] @ moments) / (radius * radius * radius)

        return wall


@dataclass(frozen=True)
class Polynomial(Weight):
    """The weight g = Σ c_n tⁿ, for which W is a polynomial too."""

    coefficients: tuple[float, ...]

    def __call__(self, t: Floats) -> Floats:
        return np.asarray(polynomial.polyval(t, self.coefficients))

    def numbers(self) -> Floats:
        return np.array(self.coefficients)

    @property
    def slope(self) -> float:
        return (*self.coefficients, 0.0)[1]

    def walls(self, t: Floats, s: Floats, nodes: int) -> Walls:
        powers = np.arange(len(self.coefficients))
        x, w = gauss(len(powers) // 2 + 2)
        early = t[:, None, None] - s[..., None] * (1 - x)
        taylor = [polynomial.polyder(self.coefficients, p) / math.factorial(p) for p in powers]
        by_power = np.stack([polynomial.polyval(early, c) @ (w * x ** (p + 2)) for p, c in enumerate(taylor)], axis=-1)
        return lambda rows, a: by_power[:rows] @ a ** powers[:, None]


@dataclass(frozen=True)
class Power(Weight):
    """The weight g = (τ/τ*)^exponent."""

    exponent: float
    tau_star: float

    def __call__(self, t: Floats) -> Floats:
        return (1 + t / self.tau_star) ** self.exponent

    def numbers(self) -> Floats:
        return np.array([self.exponent, self.tau_star])

    @property
    def is_rough(self) -> bool:
        return self.exponent < 0 and self.tau_star < 5


@dataclass(frozen=True, eq=False)
class Tabulated(Weight):
    """The weight g as piecewise polynomials, held at its last value once the transition is over."""

    pieces: PPoly

    def __call__(self, t: Floats) -> Floats:
        return self.pieces(np.clip(t, self.pieces.x[0], self.pieces.x[-1]))

    def numbers(self) -> Floats:
        return np.append(self.pieces.c, self.pieces.x)

    @property
    def is_rough(self) -> bool:
        return bool(np.diff(self.pieces.x).min() < 1e-4)  # cells get this small only at a jump or a kink

    @cached_property
    def _integrals(self) -> PPoly:
        """g integrated once, twice and three times, along the last axis."""
        held = PPoly(self.pieces.c.copy(), self.pieces.x.copy())
        level = np.zeros((len(held.c), 1))
        level[-1] = held(held.x[-1])
        held.extend(level, held.x[-1:] + 1)
        integrals = [np.pad(held.antiderivative(n).c, [(3 - n, 0), (0, 0)]) for n in (1, 2, 3)]
        return PPoly(np.stack(integrals, axis=-1), held.x)

    def moments(self, start: Floats, length: Floats, nodes: int) -> Floats:
        """Return the moments through integration by parts, which is exact across jumps.

        Over short lengths that would lose its digits, so a Gauss rule is used there.
        """
        (a1, a2, a3), (b1, b2, b3) = (np.moveaxis(self._integrals(at), -1, 0) for at in (start, start + length))
        moments = np.array([b1 - a1, length * b1 - (b2 - a2), length * (length * b1 - 2 * b2) + 2 * (b3 - a3)])
        if (short := np.broadcast_to(length < SHORT, b1.shape)).any():
            start, length = (np.broadcast_to(values, b1.shape)[short] for values in (start, length))
            moments[:, short] = super().moments(start[None], length, 2)[:, 0]
        return moments


FLAT = Polynomial((1.0,))
MAX_DEGREE = 12  # powers of t lose their digits beyond it


def from_pieces(pieces: PPoly) -> Weight:
    """Return g as one polynomial if that is accurate to nine digits, since W is then far cheaper to compute."""
    t = gauss_on(pieces.x, 4)[0].ravel()
    g = pieces(t)
    size = np.maximum(np.abs(g), 0.1)
    for degree in range(MAX_DEGREE + 1):
        series, _ = np.polynomial.Chebyshev.fit(t, g, degree, w=1 / size, full=True)
        weight = Polynomial(tuple(map(float, series.convert(kind=np.polynomial.Polynomial).coef)))
        if np.all(np.abs(weight(t) - g) < 1e-9 * size):
            return weight
    return Tabulated(pieces)


def binomial_series(exponent: float, epsilon: float, order: int) -> Polynomial:
    """Return (1 + εt)^exponent up to t^order."""
    factors = [1.0] + [(exponent - n) / (n + 1) * epsilon for n in range(order)]
    return Polynomial(tuple(np.cumprod(factors).tolist()))


def power_law(exponent: float, tau_star: float) -> Weight:
    """Return g = (τ/τ*)^exponent, as a polynomial where it is one."""
    if math.isinf(tau_star):
        return FLAT
    if exponent > -1e-12 and abs(exponent - round(exponent)) < 1e-12:
        return binomial_series(round(exponent), 1 / tau_star, round(exponent))
    return Power(exponent, tau_star)
