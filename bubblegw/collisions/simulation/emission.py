"""What a piece of wall radiates in its life, tabulated against its direction, the time of its collision and k.

A bubble born at τ_i gains the energy (τ − τ_i)² g(τ) dτ per solid angle, and that is divided by a when it radiates.
With μ the cosine between the wall's motion and the wave, and H(τ) = ∫ψ e^(−ikμτ) dτ/a, a piece that collides at τ_c has

    e^(ikμτ_i) ∫ (τ − τ_i)² g(τ) [H(τ_c) − H(τ)] dτ          from τ_i to τ_c

as its amplitude, with H(∞) for H(τ_c) if it moves on freely. What does not depend on τ_c is the same all round the
wave's axis, and so radiates nothing. What is left is a sum of a few terms, each a function of τ_c times one of τ_i.
`fading.py` has walls that lose energy after they collide.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import exp1

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss_on
from bubblegw.history.problem import Problem

STRETCH = 4.0  # further than this from τ*, where few walls collide, the steps grow with the distance


def waves(problem: Problem, k: Floats, t: Floats) -> np.ndarray:
    """Return ψ e^(−ikτ) as [time, k], at rising times. ψ″ + (k² − a″/a) ψ = 0, and ψ = e^(ikτ) after the transition."""
    if (curvature := problem.curvature) is None:
        return np.ones((len(t), len(k)), complex)

    def change(time: float, state: np.ndarray) -> np.ndarray:
        psi, slope = state.reshape(2, -1)
        return np.concatenate([slope, (curvature(np.array(time)) - k * k) * psi])

    end = problem.rate.span[1]
    last = np.exp(1j * k * end)
    solved = solve_ivp(change, (end, t[0]), np.append(last, 1j * k * last), "DOP853", t[::-1], rtol=1e-7, atol=1e-9)
    return solved.y[: len(k), ::-1].T * np.exp(-1j * np.outer(t, k))


class Emission(ABC):
    """The table of a wall's emission, for `rows` even steps in the angle from the wave's axis.

    Its steps in time are about `step`.
    """

    terms: int
    _table: np.ndarray

    def __init__(self, problem: Problem, k: Floats, first: float, rows: int, step: float) -> None:
        self.k, self.angles, self._age = k, (np.arange(rows) + 0.5) * np.pi / rows, problem.age
        low, high = (math.asinh(time / STRETCH) for time in (first, problem.rate.span[1]))
        u, self._du = np.linspace(low, high, math.ceil((high - low) * STRETCH / step) + 1, retstep=True)
        self._low, self._t = low, STRETCH * np.sinh(u)
        self._dt, (nodes, weights) = np.diff(self._t)[:, None], gauss_on(self._t, 3)
        self._middle = self._t[:-1] + self._dt[:, 0] / 2
        # ∫τⁿg for n = 0, 1 and 2, over each step and from τ* on.
        self._gains = np.array([np.vecdot(nodes**n * problem.weight(nodes), weights) for n in range(3)]).T
        self._gained = self._summed(self._gains)
        redshift = problem.redshift or np.ones_like
        self._source = waves(problem, k, self._middle) / redshift(self._middle)[:, None] * self._dt
        self._last_scale = redshift(self._t[-1:])

    @abstractmethod
    def _terms_at(self, q: Floats) -> np.ndarray:
        """Return the terms as [time of the collision, term, k], for one direction. There q = k(1 − μ)."""

    @abstractmethod
    def of_birth(self, born: Floats) -> Floats:
        """Return the factor of each term, as [bubble, term]."""

    def _tabulate(self, terms: int, last_collision: float = math.inf) -> None:
        self.terms, self._times = terms, min(int(np.searchsorted(self._t, last_collision)) + 2, len(self._t))
        table = np.empty((len(self.angles), self._times, terms, len(self.k)), np.complex64)
        for row, angle in zip(table, self.angles, strict=True):
            at_angle = self._terms_at(self.k * (1 - math.cos(angle)))[: self._times]
            row[:] = at_angle * math.sin(angle) ** 3 / 2  # ½(1 − μ²) dμ/dθ
        self._table = table.reshape(len(self.angles) * self._times, -1).view(np.float32)

    def _steps(self, q: Floats) -> np.ndarray:
        """Return how much H grows in each step of time, as [step, k]."""
        return self._source * np.exp(1j * np.outer(self._middle, q)) * np.sinc(q * self._dt / (2 * np.pi))

    def _factors(self, born: Floats) -> Floats:
        """Return the four factors that make a wall's energy from the three `_gained` and from −1, as [bubble, 4]."""
        powers = np.column_stack([born * born, -2 * born, np.ones_like(born)])
        at_birth = np.column_stack([np.interp(born, self._t, gained) for gained in self._gained.T])
        return np.column_stack([powers, np.vecdot(powers, at_birth)])

    def _summed(self, steps: np.ndarray) -> np.ndarray:
        """Return the integral from τ* to each time. Starting there keeps the sums small enough for single precision."""
        sums = np.concatenate([np.zeros_like(steps[:1]), np.cumsum(steps, axis=0)])
        return sums - sums[np.searchsorted(self._t, 0)]

    def of_collision(self, rows: np.ndarray, time: Floats) -> Floats:
        """Return the terms at the nearest time, along a new last axis that holds [term, k, real or imaginary]."""
        nearest = (np.arcsinh(time / STRETCH) - self._low) / float(self._du) + 0.5
        return self._table.take(nearest.astype(np.intp) + rows * self._times, axis=0)


class ExactEmission(Emission):
    """The emission of walls that vanish where they collide, or move on freely. Three or four terms give it exactly."""

    def __init__(self, problem: Problem, flies_on: bool, k: Floats, first: float, rows: int, step: float) -> None:
        super().__init__(problem, k, first, rows, step)
        self._flies_on = flies_on
        self._tabulate(3 if flies_on else 4)

    def _terms_at(self, q: Floats) -> np.ndarray:
        steps = self._steps(q)
        h = self._summed(steps)
        if self._flies_on:
            h -= h[-1] + np.exp(1j * q * self._t[-1]) * _afterwards(q, self._age) / self._last_scale
        terms = -self._summed(self._gains[:, :, None] * (h[:-1] + steps / 2)[:, None])
        if self._flies_on:
            return terms
        return np.concatenate([terms + self._gained[:, :, None] * h[:, None], -h[:, None]], axis=1)

    def of_birth(self, born: Floats) -> Floats:
        return self._factors(born)[:, : self.terms].astype(np.float32)


def _afterwards(q: Floats, age: float) -> np.ndarray:
    """Return ∫e^(iqs) ds/(1 + s/age) over all s > 0: after the transition a is linear in τ."""
    if math.isinf(age):
        return 1j / q
    return age * np.exp(-1j * q * age) * exp1(-1j * q * age)
