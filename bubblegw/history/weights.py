"""The source weight g = a³κρ₀, scaled to 1 at τ*. The expansion and the vacuum energy enter Δ only through it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from scipy.interpolate import PPoly

from bubblegw.checks import Floats
from bubblegw.rules import gauss

Walls = Callable[[int, Floats], Floats]


class Weight(ABC):
    """g(t), with t in units of 1/β̃ and measured from τ*."""

    @abstractmethod
    def __call__(self, t: Floats) -> Floats: ...

    @abstractmethod
    def numbers(self) -> Floats:
        """All that defines this weight, for the cache's keys."""

    @property
    def slope(self) -> float:
        """g′(τ*), which is −2 c_NL2 of arXiv:2509.16073, eq:CLNs."""
        step = np.array([-1e-4, 1e-4])
        return float(np.diff(self(step))[0] / np.diff(step)[0])

    def walls(self, t: Floats, s: Floats, nodes: int) -> Walls:
        """The energy in a wall: W = ∫₀¹ x² g(τ_n + x(τ − τ_n)) dx, for birth at τ_n = t − s, seen at τ = t + a.

        The function returned takes a number of leading times and an array a, and gives W as [time, age, a].
        """
        x, w = gauss(nodes)
        until_t = s**3 * (self(t[:, None, None] - s[..., None] * (1 - x)) @ (w * x * x))
        # Since t, the wall has gained ∫₀ᵃ (s + y)² g(t + y) dy. Its three moments in y serve every age.
        by_age = np.stack([s * s, 2 * s, np.ones_like(s)], axis=-1)
        powers = np.arange(3)[:, None]

        def wall(rows: int, a: Floats) -> Floats:
            moments = (w * x**powers) @ self(t[:rows, None, None] + x[:, None] * a) * a ** (powers + 1)
            radius = s[:rows, :, None] + a
            return (until_t[:rows, :, None] + by_age[:rows] @ moments) / (radius * radius * radius)

        return wall


@dataclass(frozen=True)
class Polynomial(Weight):
    """g = Σ c_n tⁿ, for which W is a polynomial too."""

    coefficients: tuple[float, ...]

    def __call__(self, t: Floats) -> Floats:
        return polynomial.polyval(t, self.coefficients)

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
    """g = (τ/τ*)^exponent."""

    exponent: float
    tau_star: float

    def __call__(self, t: Floats) -> Floats:
        return (1 + t / self.tau_star) ** self.exponent

    def numbers(self) -> Floats:
        return np.array([self.exponent, self.tau_star])


@dataclass(frozen=True, eq=False)
class Tabulated(Weight):
    """g as piecewise polynomials, held at its last value once the transition is over."""

    pieces: PPoly

    def __call__(self, t: Floats) -> Floats:
        return self.pieces(np.clip(t, self.pieces.x[0], self.pieces.x[-1]))

    def numbers(self) -> Floats:
        return np.append(self.pieces.c, self.pieces.x)


FLAT = Polynomial((1.0,))


def binomial_series(exponent: float, epsilon: float, order: int) -> Polynomial:
    """(1 + εt)^exponent up to t^order."""
    factors = [1.0] + [(exponent - n) / (n + 1) * epsilon for n in range(order)]
    return Polynomial(tuple(np.cumprod(factors).tolist()))


def power_law(exponent: float, tau_star: float) -> Weight:
    """g = (τ/τ*)^exponent, as a polynomial where it is one."""
    if math.isinf(tau_star):
        return FLAT
    if exponent > -1e-12 and abs(exponent - round(exponent)) < 1e-12:
        return binomial_series(round(exponent), 1 / tau_star, round(exponent))
    return Power(exponent, tau_star)
