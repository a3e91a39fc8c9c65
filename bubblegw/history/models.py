"""The named nucleation models. A new one is a class here and a line in `MODELS`."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss_on
from bubblegw.base.parameters import parameter
from bubblegw.history.nucleation import Nucleation
from bubblegw.history.piecewise import Piecewise
from bubblegw.history.rates import LATEST, Burst, Growth, Rate


@dataclass(frozen=True)
class Exponential(Nucleation):
    """The exponential model, Γ̃ = Γ̃₀ e^(β̃′τ) (arXiv:2509.16073, Eq. (6.3))."""

    summary = "The nucleation rate grows exponentially, as in most thermal transitions."
    why_bounded = "the exponential model is slowest for a constant nucleation rate, which gives the lower bound"
    least_tau_star = 4.0

    def rate(self, tau_star: float) -> Rate:
        return Growth(tau_star)


@dataclass(frozen=True)
class Delta(Nucleation):
    """The delta model, Γ̃ = n δ(τ − τ_nuc) (arXiv:2509.16073, Eq. (5.9))."""

    summary = "All bubbles nucleate at one instant."
    why_bounded = "at the lower bound the delta model's bubbles would nucleate at the Big Bang itself"
    least_tau_star = 3.0

    def rate(self, tau_star: float) -> Rate:
        return Burst()


@dataclass(frozen=True)
class Gaussian(Nucleation):
    """The gaussian model, Γ̃ ∝ exp(−(τ − τ_m)²/2σ²), with `width` = β̃σ.

    It tends to the delta model for a small width, and to the exponential model for a large one.
    """

    summary = "The nucleation rate rises and falls again, as when the bounce action has a minimum."
    why_bounded = "in a slower transition the gaussian rate would already be under way at the Big Bang"

    width: float = parameter(
        r"Width $\beta\sigma$",
        "How long the gaussian model's nucleation lasts, in units of 1/β.",
        low=0.05,
        high=20,
        why="a narrower gaussian is practically the delta model, and a wider one the exponential model",
        example=1.0,
        slider=(0.05, 20),
    )

    @property
    def least_tau_star(self) -> float:
        return _gaussian_bound(self.width)

    def rate(self, tau_star: float) -> Rate:
        middle, height = _fit_gaussian(self.width, tau_star)
        # This depth reaches down to one bubble per Hubble sphere at β/H* = 10¹².
        first, last = _gaussian_support(self.width, middle, tau_star, depth=125)
        edges = np.linspace(first, min(last, LATEST), 65)
        return Piecewise(lambda t: height * _gaussian(t, self.width, middle), edges)


def _gaussian(t: Floats, width: float, middle: float) -> Floats:
    """Return the gaussian, scaled to 1 at its highest point before τ*."""
    return np.exp((max(middle, 0) ** 2 - (t - middle) ** 2) / (2 * width**2))


def _gaussian_support(width: float, middle: float, tau_star: float, depth: float) -> tuple[float, float]:
    """Return the times between which `_gaussian` is above e^(−depth), from τ = 0 on."""
    half = math.sqrt(max(middle, 0) ** 2 + 2 * depth * width**2)
    return max(middle - half, -tau_star), middle + half


def _fit_gaussian(width: float, tau_star: float) -> tuple[float, float]:
    """Return the gaussian's centre, measured from τ*, and its height, such that I₁(τ*) = I₁′(τ*) = 1."""

    def volume_and_growth(middle: float) -> tuple[float, float]:
        first, last = _gaussian_support(width, middle, tau_star, depth=45)  # down to rounding
        t, dt = gauss_on(np.linspace(first, min(last, 0), 5), 24)
        born = _gaussian(t, width, middle) * dt
        return -4 * np.pi / 3 * np.sum(born * t**3), 4 * np.pi * np.sum(born * t**2)

    middle = brentq(lambda m: np.subtract(*volume_and_growth(m)), -3.001, 1.1 * width**2 + 1, xtol=1e-13)
    return middle, 1 / volume_and_growth(middle)[0]


@lru_cache(maxsize=256)
def _gaussian_bound(width: float) -> float:
    """Return the τ* at which the rate at τ = 0 is 10⁻⁶ of its largest value before τ*."""
    bound = math.inf
    for _ in range(3):  # cutting the gaussian off at τ = 0 moves it by very little
        bound = -_gaussian_support(width, _fit_gaussian(width, bound)[0], math.inf, depth=math.log(1e6))[0]
    return bound


MODELS: dict[str, type[Nucleation]] = {
    "exponential": Exponential,
    "delta": Delta,
    "gaussian": Gaussian,
}
