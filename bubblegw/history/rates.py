"""Comoving nucleation rates Γ̃ = a⁴Γ.

Times t are conformal, in units of 1/β̃ and measured from τ*. So I₁(0) = I₁′(0) = 1, where
I₁(τ) = (4π/3) ∫ (τ − τ′)³ Γ̃ dτ′ (arXiv:2509.16073, Eqs. (2.3) and (2.4)).
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc, hyp1f1

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import condense, gauss_on

FINAL_VOLUME = 36.0  # the integrals stop where e^(−I₁) has fallen to rounding
LATEST = 9.0  # I₁^(1/3) is convex, so every transition reaches FINAL_VOLUME before this time


class Rate(ABC):
    """A nucleation rate, in the form that the integrals use."""

    edges: Floats  # cells on each of which the rate is smooth; no bubble that matters is born outside them
    is_burst = False  # all bubbles are born at edges[0]
    horizon = math.inf  # walls lose to the expansion what they gained longer ago than this

    @abstractmethod
    def numbers(self) -> Floats:
        """Return all that defines this rate, for the cache's keys."""

    @abstractmethod
    def density(self, t: Floats) -> Floats:
        """Return Γ̃(t)."""

    @abstractmethod
    def count(self, t: Floats) -> Floats:
        """Return ∫Γ̃ up to t: bubbles per comoving volume."""

    @abstractmethod
    def volume(self, t: Floats) -> Floats:
        """Return I₁(t): the false-vacuum fraction is e^(−I₁)."""

    @abstractmethod
    def growth(self, t: Floats) -> Floats:
        """Return I₁′(t)."""

    def births(self, t: Floats, n: int) -> tuple[Floats, Floats]:
        """Return a Gauss rule for the integral over births: ages s and weights w, as [time, node].

        For a polynomial f of degree below 2n, ∫dτ_n Γ̃(τ_n) f(t − τ_n) = Σ w f(s).
        """
        oldest, cells = self.oldest, np.union1d(self.edges, t)
        rules, earlier, earlier_weights = [], np.empty(0), np.empty(0)
        # The times rise, so each block's last rule can replace all births so far, and the cost stays linear.
        for block in np.array_split(t, -(-len(t) // 40)):
            own = cells[(cells >= oldest) & (cells <= block[-1])]
            born, dt = (a.ravel() for a in gauss_on(own, max(n + 1, 7)))
            age = block[:, None] - np.append(earlier, born)
            rules.append(condense(age, np.where(age > 0, np.append(earlier_weights, self.density(born) * dt), 0), n))
            earlier, earlier_weights, oldest = block[-1] - rules[-1][0][-1], rules[-1][1][-1], max(oldest, block[-1])
        ages, weights = np.concatenate(rules, axis=1)
        return ages, weights

    @property
    def oldest(self) -> float:
        """The first birth that the integrals count."""
        return float(self.edges[max(int(np.searchsorted(self.edges, 2 * self.span[0] - 10)) - 1, 0)])

    def share(self, t: Floats) -> Floats:
        """Return an upper estimate of the fraction of Δ from bubbles born before t, at the k where it is largest."""
        # Early bubbles grow large: their contribution at small k carries five more powers of their age.
        age = 1 + np.abs(t)
        return (self.volume(t) + 8 * np.pi * self.count(t)) * age**5 / np.maximum(age / self.horizon, 1) ** 4

    @cached_property
    def span(self) -> tuple[float, float]:
        """The first time that contributes to the spectrum, and the end of the transition."""
        end = brentq(lambda t: self.volume(np.array(t)) - FINAL_VOLUME, 0, LATEST, xtol=1e-3)
        t = np.union1d(np.linspace(self.edges[0], end, 800), self.edges[self.edges < end])
        return float(t[max(int(np.argmax(self.share(t) > 1e-8)) - 1, 0)]), end


class Burst(Rate):
    """A single burst of bubbles, Γ̃ = δ(t + 3)/36π (arXiv:2509.16073, Eqs. (5.9), (5.10) and (5.11))."""

    edges = np.array([-3.0, LATEST])
    is_burst = True
    bubbles = 1 / (36 * math.pi)

    def numbers(self) -> Floats:
        return self.edges

    def density(self, t: Floats) -> Floats:
        return np.zeros_like(t)

    def count(self, t: Floats) -> Floats:
        return np.where(t >= -3, self.bubbles, 0)

    def volume(self, t: Floats) -> Floats:
        radius = np.maximum(1 + t / 3, 0)
        return radius * radius * radius

    def growth(self, t: Floats) -> Floats:
        return np.maximum(1 + t / 3, 0) ** 2

    def births(self, t: Floats, n: int) -> tuple[Floats, Floats]:
        return t[:, None] + 3, np.full((len(t), 1), self.bubbles)


def exponential_tau_star(x: float) -> float:
    """Return β̃τ* = x P(3, x)/P(4, x) for x = β̃′τ*, in a form that also holds at x = 0.

    P is the regularised incomplete gamma function.
    """
    return x + 4 / float(hyp1f1(1, 5, x)) if x < 100 else x


class Growth(Rate):
    """The exponential rate Γ̃ = Γ̃₀ e^(β̃′τ) from τ = 0 on (arXiv:2509.16073, Eq. (6.3)), for β̃τ* above 4.

    With x = β̃′τ*: Γ̃ = β̃′⁴ e^(β̃′t)/8πP(4, x) and I₁ = e^(β̃′t) P(4, β̃′τ)/P(4, x).
    """

    def __init__(self, tau_star: float) -> None:
        self.tau_star = min(tau_star, 150.0)  # a start before e^(−150) is no different from none
        self.x = brentq(lambda x: exponential_tau_star(x) - self.tau_star, 1e-20, self.tau_star + 1, xtol=1e-20)
        self.slope = self.x / self.tau_star
        self.norm = float(gammainc(4, self.x))
        self.edges = np.linspace(-self.tau_star, LATEST, math.ceil(self.tau_star / 4) + 3)

    def numbers(self) -> Floats:
        return np.array([self.tau_star])

    def _integral(self, order: int, t: Floats) -> Floats:
        """Return the rate integrated `order` times, times 8π."""
        since_start = self.slope * np.maximum(t + self.tau_star, 0)
        return self.slope ** (4 - order) * np.exp(self.slope * t) * gammainc(order, since_start) / self.norm

    def density(self, t: Floats) -> Floats:
        return (t >= -self.tau_star) * self.slope**4 * np.exp(self.slope * t) / (8 * np.pi * self.norm)

    def count(self, t: Floats) -> Floats:
        return self._integral(1, t) / (8 * np.pi)

    def growth(self, t: Floats) -> Floats:
        return self._integral(3, t)

    def volume(self, t: Floats) -> Floats:
        # This is _integral(4, t), written out because the kernel spends much of its time here.
        y = self.slope * np.maximum(t + self.tau_star, 0)
        if self.x < 0.5:  # the closed form would lose its digits
            return math.exp(-self.x) / self.norm * (y * y) ** 2 * np.polyval(_EXPONENTIAL_TAIL, y)
        head = ((y / 6 + 0.5) * y + 1) * y + 1
        return (np.exp(y - self.x) - math.exp(-self.x) * head) / self.norm


_EXPONENTIAL_TAIL = [1 / math.factorial(n) for n in range(19, 3, -1)]
