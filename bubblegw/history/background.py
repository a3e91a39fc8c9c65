"""The nucleation and expansion history, which alone fixes the spectral shape Δ(k)."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import PPoly
from scipy.optimize import brentq

from bubblegw.base.checks import Floats, Range
from bubblegw.history.nucleation import Nucleation, frozen_copy
from bubblegw.history.piecewise import Function, approximate
from bubblegw.history.problem import Problem
from bubblegw.history.rates import LATEST, Rate
from bubblegw.history.weights import from_pieces, power_law

RADIATION = 1 / 3
PERCOLATION_VOLUME = 0.34  # I₁ when the bubbles first form a cluster that spans space
MAX_BETA_OVER_H = 1e12  # far above any real model; up to here the rates begin early enough to give T_nuc


def vacuum_share(alpha: Any) -> Any:
    """Return α* = α/(1 + α), for numbers or arrays from 0 to ∞."""
    finite = np.minimum(alpha, 1e300)
    return finite / (1 + finite)


def alpha_from_share(alpha_star: Any) -> Any:
    """Return α = α*/(1 − α*), which is ∞ at α* = 1."""
    with np.errstate(divide="ignore"):
        return np.divide(alpha_star, 1 - alpha_star)


@dataclass(frozen=True)
class PowerLaw:
    """The expansion a ∝ τ^p, with p = 2/(1 + 3w)."""

    p: float
    tau_star: float

    def scale(self, t: Floats) -> Floats:
        """Return a/a*."""
        return (1 + t / self.tau_star) ** self.p

    def hubble_radius(self, t: Floats) -> Floats:
        """Return 1/𝓗, comoving and in units of 1/β̃."""
        return (t + self.tau_star) / self.p


@dataclass(frozen=True, eq=False)
class TabulatedExpansion:
    """An arbitrary expansion, with a/a* as piecewise polynomials."""

    scale: PPoly

    def hubble_radius(self, t: Floats) -> Floats:
        return self.scale(t) / np.maximum(self.scale(t, 1), 1e-300)


@dataclass(frozen=True)
class Thermal:
    """What a bounce action fixes besides the spectral shape. The temperatures are the Standard Model's."""

    t_nuc_gev: float
    t_star_gev: float
    alpha: float | None  # None unless the table has ΔV
    rows: tuple[float, float] | None = None  # the table's own temperatures between which it was fitted
    slope: float = math.nan  # T d(S₃/T)/dT at percolation


@dataclass(frozen=True, eq=False)
class Background:
    """The solved expansion, with the `problem` that it sets for the integrals.

    `energy` is E, the ratio of a⁴ρ after the transition to ρ₀ + ρ_radiation at τ*.
    """

    problem: Problem
    expansion: PowerLaw | TabulatedExpansion
    energy: float = 1.0


@dataclass(frozen=True, eq=False)
class History:
    """A nucleation and expansion history, which can be passed as `model`.

    It holds the comoving rate Γ̃, the source weight g, and what today's spectrum needs to know of the expansion.
    """

    source: Background | Callable[[], Background]  # a function defers solving, which a shipped table may spare
    beta_over_h: float
    w: float
    family: "Family | None" = None
    thermal: Thermal | None = None
    warnings: tuple[str, ...] = ()
    recipe: Mapping[str, str] | None = None  # the options that reproduce it, if they can be written as text
    theory: str = Problem.theory
    parameters: tuple[tuple[str, float], ...] = ()  # the theory's, by name
    alpha: float = 0.0  # 0 unless the vacuum energy drives the expansion

    @cached_property
    def background(self) -> Background:
        return self.source() if callable(self.source) else self.source

    @property
    def problem(self) -> Problem:
        return self.background.problem

    @property
    def expansion(self) -> PowerLaw | TabulatedExpansion:
        return self.background.expansion

    @property
    def rate(self) -> Rate:
        return self.problem.rate

    @cached_property
    def first_bubble(self) -> float:
        """The time of one bubble per Hubble sphere, (4π/3) 𝓗⁻³ ∫Γ̃ dτ = 1; for a burst, the time of the burst."""
        start = float(self.rate.edges[0])
        if self.rate.is_burst or math.isinf(self.beta_over_h):
            return start

        def excess(t: Floats) -> Floats:
            bubbles = 4 * np.pi / 3 * np.minimum(self.expansion.hubble_radius(t), 1e50) ** 3 * self.rate.count(t)
            return np.log(np.maximum(bubbles, 1e-300))

        times = np.union1d(self.rate.edges[self.rate.edges < LATEST], [LATEST])
        if not (enough := excess(times) > 0).any():
            return LATEST
        after = int(np.argmax(enough))
        return brentq(lambda t: excess(np.array(t)), times[after - 1], times[after], xtol=1e-10)

    @property
    def nucleation_time(self) -> float:
        """The time of T_nuc: that of the first bubble, and no later than τ*."""
        return min(self.first_bubble, 0.0)

    @cached_property
    def percolation_time(self) -> float:
        return brentq(lambda t: self.rate.volume(np.array(t)) - PERCOLATION_VOLUME, self.rate.edges[0], 0, xtol=1e-12)

    @property
    def nucleation_scale(self) -> float:
        """a_nuc/a*."""
        return float(self.expansion.scale(np.array(self.nucleation_time)))

    def hubble(self, t: Floats) -> Floats:
        """Return H over the false vacuum's Hubble rate at τ*."""
        return self.beta_over_h / (self.expansion.hubble_radius(t) * self.expansion.scale(t))

    def energy_shares(self, t: Floats, alpha: float) -> Floats:
        """Return the energy fractions of the plasma, the vacuum, and what the vacuum has released.

        The last is a running sum, so the times must be closely spaced and start before the transition.
        """
        a, false = self.expansion.scale(t), np.exp(-self.rate.volume(t))
        vacuum = vacuum_share(alpha) * self.problem.weight(t) * (1 if self.problem.redshift else a)
        released = -np.cumsum(vacuum * np.gradient(false))
        energies = np.array([a ** (1 - 3 * self.w) / (1 + alpha), vacuum * false, released])  # each times a⁴
        return energies / energies.sum(axis=0)

    @property
    def course(self) -> tuple[float, float]:
        """The times β̃(τ − τ*) between which the transition takes place, from before the first bubble."""
        return min(self.nucleation_time - 2, -6), self.rate.span[1]

    def timeline(self, alpha: float) -> dict[str, Floats]:
        """Return the arrays of `Transition.timeline`, from well before the first bubble until the end."""
        start, end = self.course
        t = np.linspace(max(start - 0.12 * (end - start), self.rate.edges[0]), end, 400)
        t[0] += 1e-6 * (t[1] - t[0])  # the rate may begin at the Big Bang, where H is infinite
        return {
            "time": t,
            "nucleation_rate": self.rate.density(t),
            "false_vacuum": np.exp(-self.rate.volume(t)),
            "hubble": self.hubble(t),
            **dict(zip(("plasma", "vacuum", "released"), self.energy_shares(t, alpha), strict=True)),
        }


def tabulated_background(rate: Rate, scale: Function, energy: Function) -> Background:
    """Return a weak transition's background, from a and κρ₀ in any units as functions of the time from τ*."""
    now = np.zeros(1)
    end = rate.span[1] + 0.01
    edges = np.union1d(np.linspace(rate.edges[0], end, 24), np.linspace(max(rate.span[0], -10), end, 100)[1:-1])
    a_star, energy_star = scale(now), energy(now)
    weight = approximate(lambda t: (scale(t) / a_star) ** 3 * energy(t) / energy_star, edges, floor=1e-9)
    expansion = TabulatedExpansion(approximate(lambda t: scale(t) / a_star, edges, floor=1e-10))
    return Background(Problem(rate, from_pieces(weight)), expansion)


@dataclass(frozen=True)
class Family:
    """A family of histories, one for each β/H*.

    They share a nucleation model, a constant equation of state, and κρ₀ ∝ a^(−vacuum_decay).
    """

    model: Nucleation = field(compare=False)
    w: float = RADIATION
    vacuum_decay: float = 0.0
    model_key: Hashable = field(init=False, repr=False)  # two families are equal if their rates are

    def __post_init__(self) -> None:
        for name, value in zip(("model", "model_key"), frozen_copy(self.model), strict=True):
            object.__setattr__(self, name, value)

    @property
    def p(self) -> float:
        return 2 / (1 + 3 * self.w)

    @property
    def exponent(self) -> float:
        """The power in g = (τ/τ*)^exponent."""
        return self.p * (3 - self.vacuum_decay)

    @property
    def allowed(self) -> Range:
        """The range of β/H*."""
        low = self.model.least_tau_star / self.p
        return Range("beta_over_h", low, MAX_BETA_OVER_H, self.model.why_bounded, above=True, or_inf=True)

    def history(self, beta_over_h: float) -> History:
        """Return the history of a weak transition at this β/H*."""
        tau_star = max(self.p * self.allowed.check(beta_over_h), math.nextafter(self.model.least_tau_star, math.inf))
        problem = Problem(self.model.rate(tau_star), power_law(self.exponent, tau_star))
        return History(Background(problem, PowerLaw(self.p, tau_star)), float(beta_over_h), self.w, self)
