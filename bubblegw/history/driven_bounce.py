"""The history that follows from a bounce action when ΔV drives the expansion. docs/strong.md derives it.

The variable is N = ln a, which the plasma's entropy ties to T. With F = e^(−I₁), the vacuum and what it has released
obey d(a⁴ρ) = F d(a⁴ΔV). The rate, the expansion and F are found by iteration, on cells refined around the transition.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.optimize import brentq

from bubblegw.base.checks import Floats
from bubblegw.base.memory import owned_cache
from bubblegw.history.action import Action
from bubblegw.history.background import RADIATION, Background, History, TabulatedExpansion
from bubblegw.history.cosmology import PLANCK_MASS_GEV, Plasma
from bubblegw.history.driven import driven_problem
from bubblegw.history.fit import ActionFit
from bubblegw.history.piecewise import COMPLETE, Cells, Incomplete, Piecewise, approximate, stretched
from bubblegw.history.rates import FINAL_VOLUME, LATEST

AFTERWARDS = 4.0  # in N, past the last row: walls go on growing there
LONGEST_CELL, STEEPEST_CELL = 0.1, 1.5  # in N and in ln Γ; a cell's nodes then hold ten digits
FAINT, BRIGHT = -60.0, 130.0  # ln(Γ/H⁴) too low to make a bubble, and too high to be reached before the end
OVER = 1.25 * FINAL_VOLUME
SETTLED, MOST_STEPS = 1e-10, 200  # the iteration takes about 20 steps


@dataclass(frozen=True)
class _Solution:
    """The solved history at the nodes of `cells`. The units are 1/H and the total energy at the hottest row."""

    cells: Cells
    pace: Floats  # dτ/dN
    volume: Floats  # I₁
    growth: Floats  # dI₁/dτ
    released: float  # a⁴ρ of what the vacuum has released in the end
    log_a_star: float | None  # None if I₁ stays below 1


class _Universe:
    """The plasma, the vacuum energy and the nucleation rate against N = ln a, with N = 0 at the table's hottest row."""

    def __init__(self, fit: ActionFit, plasma: Plasma, t_ratio: float) -> None:
        first, last = np.log(plasma.scale_factor(fit.t[[-1, 0]] / t_ratio))
        self.fit, self.last_row = fit, float(last - first)
        log_a = np.arange(-0.1, self.last_row + AFTERWARDS + 0.1, 0.02)
        t = plasma.temperature_at_scale(np.exp(first + log_a))
        self.log_t = make_interp_spline(log_a, np.log(t * t_ratio), k=5)
        self.log_plasma = make_interp_spline(log_a, np.log(plasma.energy(t)), k=5)
        self.constant = 0.0  # ln ΔV, if the table has none
        ends = np.array([0, self.last_row, self.last_row + AFTERWARDS])
        self._edges = _split(ends, np.diff(ends) / LONGEST_CELL)
        self._false = (np.zeros(1), np.ones(1))  # F as last found, against N

    def log_vacuum(self, n: Floats) -> Floats:
        return self.fit.log_vacuum(self.log_t(n)) if self.fit.log_vacuum else np.full(np.shape(n), self.constant)

    def log_energy(self, n: Floats) -> Floats:
        """Return ln(ρ_radiation + ΔV), in GeV⁴."""
        return np.logaddexp(self.log_plasma(n), self.log_vacuum(n))

    def log_rate(self, n: Floats) -> Floats:
        """Return ln(Γ/H⁴), with the false vacuum's H."""
        log_hubble_4 = 2 * (self.log_energy(n) - math.log(3 * PLANCK_MASS_GEV**2))
        return np.minimum(self.fit.log_rate(self.log_t(n)) - log_hubble_4, BRIGHT)

    def density(self, n: Floats) -> Floats:
        """Return the comoving rate Γ̃."""
        return np.exp(self.log_rate(n) + 4 * n + 2 * (self.log_energy(n) - self.log_energy(np.array(0.0))))

    def solve(self) -> _Solution:
        """Return the expansion and I₁, iterating and refining the cells until F no longer changes."""
        cells, unit = None, self.log_energy(np.array(0.0))
        for _ in range(MOST_STEPS):
            if cells is None:
                cells = Cells(self._edges)
                n, false = cells.nodes, np.interp(cells.nodes, *self._false)
                log_rate, density, a2 = self.log_rate(n), self.density(n) * (n < self.last_row), np.exp(2 * n)
                plasma, first = np.exp(self.log_plasma(n) - unit), np.exp(self.log_vacuum(np.array(0.0)) - unit)
                slope = self.fit.log_vacuum.slope(self.log_t(n)) * self.log_t(n, 1) if self.fit.log_vacuum else 0
                gain = np.exp(self.log_vacuum(n) - unit + 4 * n) * (4 + slope)
            stored = np.maximum(first + cells.integral(false * gain), 0)
            pace = 1 / np.sqrt(a2 * plasma + stored / a2)
            integrals = [8 * np.pi * density]
            for _ in range(4):  # in a cell that is still too coarse, an integral can dip
                integrals.append(
                    np.maximum.accumulate(np.maximum(cells.integral(integrals[-1] * pace), 0).ravel()).reshape(n.shape)
                )
            growth, volume = integrals[3:]
            before, false = false, np.exp(-volume)
            self._false = (n.ravel(), false.ravel())
            solved = cells
            if (pieces := _pieces(volume, np.where(n < self.last_row, log_rate, FAINT))).max() > 1:
                self._edges, cells = _split(self._edges, pieces), None
            elif np.abs(false - before).max() < SETTLED:
                break
        return _Solution(solved, pace, volume, growth, float(stored[-1, -1]), _where_one(solved, volume))

    def solve_for(self, alpha: float) -> _Solution:
        """Return the solution with the constant ΔV that is `alpha` times the radiation's energy at T*.

        A larger ΔV delays the transition, so ΔV and T* are found together.
        """

        def excess(log_vacuum: float) -> float:
            self.constant = log_vacuum
            log_a = min(self.solve().log_a_star or math.inf, self.last_row)
            return log_vacuum - math.log(alpha) - float(self.log_plasma(log_a))

        self.constant = brentq(
            excess, *(math.log(alpha) + self.log_plasma([self.last_row, 0]) + [-0.01, 0.01]), xtol=1e-9
        )
        return self.solve()


def _pieces(volume: Floats, log_rate: Floats) -> Floats:
    """Return into how many pieces each cell should be cut, to follow the rate and F until the transition is over."""
    start = np.append(0, volume[:-1, -1])
    steep = np.ptp(np.maximum(log_rate, FAINT), axis=1) / STEEPEST_CELL
    return np.where(start < OVER, np.clip(np.maximum(steep, (volume[:, -1] - start) / (0.3 + start / 5)), 1, 6), 1)


def _split(edges: Floats, pieces: Floats) -> Floats:
    counts = np.append(0, np.cumsum(np.ceil(pieces)))
    return np.interp(np.arange(counts[-1] + 1), counts, edges)


def _where_one(cells: Cells, volume: Floats) -> float | None:
    if volume[-1, -1] <= 1:
        return None
    after, curve = int(np.argmax(volume.ravel() > 1)), cells.polynomials(np.minimum(volume, 1e9))
    return brentq(lambda n: curve(n) - 1, *np.append(0, cells.nodes)[after : after + 2], xtol=1e-16, rtol=1e-15)


@owned_cache
def driven_bounce_history(action: Action, plasma: Plasma, t_ratio: float, alpha: float | None) -> History:
    """Return a strong transition's history from its action.

    ΔV is the table's own, or else the constant that gives `alpha` at T*.
    """
    if action.vacuum:
        at, log_delta_v = np.log(action.vacuum)
        fit = ActionFit(
            action,
            plasma,
            t_ratio,
            lambda t: np.log1p(np.exp(np.interp(np.log(t), at, log_delta_v)) / plasma.energy(t / t_ratio)),
        )
        fit.check_vacuum()
        universe = _Universe(fit, plasma, t_ratio)
        solution = universe.solve()
    else:
        assert alpha is not None
        at_star = math.log1p(alpha)
        fit = ActionFit(action, plasma, t_ratio, lambda t: at_star, margin=at_star)
        universe = _Universe(fit, plasma, t_ratio)
        solution = universe.solve_for(max(alpha, 1e-30))
    star = _check_complete(universe, solution)
    cells, now = solution.cells, np.array(star)
    elapsed = cells.polynomials(cells.integral(solution.pace, int(np.searchsorted(cells.edges, star))))
    beta = float(cells.polynomials(np.minimum(solution.growth, 1e100))(star))
    t, t_edges = (beta * (elapsed(n) - elapsed(star)) for n in (cells.nodes.ravel(), cells.edges))
    log_scale = make_interp_spline(t, cells.nodes.ravel() - star, k=5)  # ln(a/a*) against the integrals' time

    t_star, hubble_radius = (
        float(np.exp(universe.log_t(star))),
        math.exp((universe.log_energy(0 * now) - universe.log_energy(now)) / 2 - star),
    )
    fit.check_rows(t_star, float(universe.density(0 * now)), max(hubble_radius, -t[0] / beta))
    fit.check_vacuum(t_star)
    used = (
        (universe.log_rate(cells.nodes).max(axis=1) > FAINT)
        & (solution.volume[:, 0] < OVER)
        & (cells.nodes[:, 0] < universe.last_row)
    )
    first, last = np.flatnonzero(used)[[0, -1]]
    rate = Piecewise(lambda t: universe.density(star + log_scale(t)) / beta**4, t_edges[first : last + 2])
    beta_over_h = rate.horizon = beta * hubble_radius
    solved_alpha = math.exp(universe.log_vacuum(now) - universe.log_plasma(now))
    problem = driven_problem(
        rate,
        lambda t: np.exp(log_scale(t)),
        lambda t: np.exp(universe.log_vacuum(star + log_scale(t)) - universe.log_vacuum(now)),
        2 * solved_alpha / (1 + solved_alpha) / beta_over_h**2,
        lambda t: 1 / log_scale(t, 1),
    )
    energy = 1 / (1 + solved_alpha) + solution.released * (hubble_radius / math.exp(star)) ** 2
    expansion = TabulatedExpansion(
        approximate(lambda t: np.exp(log_scale(t)), stretched(t_edges[first], LATEST), 1e-12)
    )
    alpha = solved_alpha if alpha is None else alpha
    history = History(Background(problem, expansion, energy), beta_over_h, RADIATION, alpha=alpha)
    return fit.completed(history, lambda t: universe.log_t(star + log_scale(t)), alpha if action.vacuum else None)


def _check_complete(universe: _Universe, solution: _Solution) -> float:
    """Return N at τ*, or raise an InputError if the transition does not complete within the table."""
    within = solution.cells.nodes < universe.last_row
    reached, shrinks = solution.volume[within][-1], (solution.growth * solution.pace)[within].max() > 3
    if not shrinks:
        raise universe.fit.incomplete(
            "the physical volume of the false vacuum has never fallen, because it expands faster than bubbles fill it"
        )
    if reached < COMPLETE or solution.log_a_star is None:
        raise universe.fit.incomplete(Incomplete(reached))
    return solution.log_a_star
