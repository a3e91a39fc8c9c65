"""Any nucleation rate that can be evaluated, as piecewise polynomials, and the search for its τ* and β̃."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.interpolate import PPoly
from scipy.optimize import brentq

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss, gauss_on, integration_matrix
from bubblegw.errors import InputError
from bubblegw.history.rates import FINAL_VOLUME, LATEST, Rate

Function = Callable[[Floats], Floats]

NODES = 8  # per cell, which gives ten digits of an exponential over one e-fold
MAX_CELLS = 2000  # bounds the time spent on a function that is far from smooth
COMPLETE = np.log(100)  # I₁ when 1% of the false vacuum is left; bubbles born later change Δ by about 10⁻⁴
SMALLEST_RATE = 1e-60  # in units of β̃⁴: one bubble per Hubble sphere at β/H* = 10¹² is still far above it


class Incomplete(InputError):
    """The error for a transition that is not over by the end of the range.

    Its message is a clause that says how far the transition got, which the caller puts into a sentence.
    """

    def __init__(self, volume: float) -> None:
        super().__init__(f"{-100 * np.expm1(-volume):.3g}% of space is in the true vacuum, but at least 99% is needed")


class Undefined(InputError):
    def __init__(self, tau: float, rate: float) -> None:
        super().__init__("The nucleation rate is negative or not finite before the transition is over.")
        self.tau, self.rate = tau, rate


def _polynomials(edges: Floats, values: Floats) -> PPoly:
    """Return the polynomials through `values`, which stand at each cell's Gauss nodes."""
    coefficients = np.linalg.solve(np.vander(gauss(NODES)[0]), values.T)
    return PPoly(coefficients / np.diff(edges) ** np.arange(NODES)[::-1, None], edges)


class Cells:
    """Functions as their values at each cell's Gauss nodes, [cell, node], for equations solved by iteration."""

    def __init__(self, edges: Floats) -> None:
        self.edges, self._widths = edges, np.diff(edges)[:, None]
        self.nodes, self.weights = gauss_on(edges, NODES)

    def integral(self, values: Floats, start: int = 0) -> Floats:
        """Return the integral from the edge number `start` to each node.

        The sums run outwards, so nothing cancels near that edge.
        """
        whole = np.vecdot(values, self.weights)
        at_edges = np.concatenate([-np.cumsum(whole[:start][::-1])[::-1], [0], np.cumsum(whole[start:-1])])
        return at_edges[:, None] + self._widths * (values @ _partial_integrals())

    def polynomials(self, values: Floats) -> PPoly:
        return _polynomials(self.edges, values)


@cache
def _partial_integrals() -> Floats:
    return integration_matrix(gauss(NODES)[0]).T


def stretched(start: float, stop: float, step: float = 0.09) -> Floats:
    """Return the edges of cells in t, with one edge at τ*.

    They lie 3·`step` apart near τ*, and further out their spacing grows in proportion to the distance.
    """
    ends = np.arcsinh(np.array([start, stop]) / 3)
    before, after = (np.linspace(0, end, math.ceil(abs(end) / step) + 1)[1:-1] for end in ends)
    return np.concatenate([[start], 3 * np.sinh(before[::-1]), [0], 3 * np.sinh(after), [stop]])


def _sample(function: Function, edges: Floats, x: Floats) -> Floats:
    return function((edges[:-1, None] + np.diff(edges)[:, None] * x).ravel()).reshape(-1, len(x))


def approximate(function: Function, edges: Floats, floor: float) -> PPoly:
    """Return piecewise polynomials for `function`, to ten digits or to `floor`.

    Cells are halved repeatedly around kinks and jumps.
    """
    x = gauss(NODES)[0]
    probes = np.array([1e-9, 0.5, 1 - 1e-9])
    at_probes = np.linalg.solve(np.vander(x).T, np.vander(probes, NODES).T)
    while True:
        values = _sample(function, edges, x)
        error = np.abs(values @ at_probes - _sample(function, edges, probes)).max(axis=1)
        unresolved = (error > 1e-9 * np.abs(values).max(axis=1) + floor) & (np.diff(edges) > 1e-7)
        if not unresolved.any() or len(edges) + unresolved.sum() > MAX_CELLS:
            return _polynomials(edges, values)
        edges = np.union1d(edges, (edges[:-1] + np.diff(edges) / 2)[unresolved])


class Piecewise(Rate):
    """The rate `density` between the first and last of `edges`, and zero outside."""

    def __init__(self, density: Function, edges: Floats) -> None:
        self._density = approximate(density, edges, SMALLEST_RATE)
        last = self._density.x[-1]
        self._density.extend(np.zeros((NODES, 1)), np.array([max(last, LATEST) + 1]))
        self.edges = self._density.x
        self._count = self._density.antiderivative()
        self._growth = self._count.antiderivative(2)
        self._volume = self._growth.antiderivative()

    def numbers(self) -> Floats:
        return np.append(self._density.c, self.edges)

    def _at(self, polynomials: PPoly, t: Floats) -> Floats:
        return np.maximum(polynomials(np.maximum(t, self.edges[0])), 0)

    def density(self, t: Floats) -> Floats:
        return (t >= self.edges[0]) * self._at(self._density, t)

    def count(self, t: Floats) -> Floats:
        return self._at(self._count, t)

    def growth(self, t: Floats) -> Floats:
        return 8 * np.pi * self._at(self._growth, t)

    def volume(self, t: Floats) -> Floats:
        return 8 * np.pi * self._at(self._volume, t)


def locate(density: Function, start: float, stop: float) -> tuple[Piecewise, float, float]:
    """Return the rate in units of β̃, then τ* and β̃, for Γ̃(τ) in any unit of time and zero outside [start, stop].

    What the rate does once the transition is over does not matter: it may overflow there, or be undefined.
    """
    start, cut = _narrow(density, start, stop)

    def checked(tau: Floats) -> Floats:
        values = density(tau)
        if (bad := ~_is_rate(values)).any():
            raise Undefined(tau[bad][0], values[bad][0])
        return values

    unit = (cut - start) / 100
    first = Piecewise(lambda t: checked(start + unit * t) * unit**4, np.linspace(0, 100, 257))
    if (reached := float(first.volume(np.array(100.0)))) < COMPLETE:
        raise Incomplete(reached)
    t_star = brentq(lambda t: first.volume(np.array(t)) - 1, 0, 100, xtol=1e-14)
    tau_star, beta = start + unit * t_star, float(first.growth(np.array(t_star))) / unit
    edges = (first.edges[:-1] - t_star) * unit * beta
    edges = np.append(edges[edges < LATEST - 1e-6], LATEST) if edges[-1] > LATEST else edges
    return Piecewise(lambda t: checked(conformal_time(t, start, tau_star, beta)) / beta**4, edges), tau_star, beta


def conformal_time(t: Floats, start: float, tau_star: float, beta: float) -> Floats:
    """Return τ from the time t of the integrals.

    Rounding must not take it back to `start`, where a power of τ may fail.
    """
    return np.maximum(tau_star + t / beta, start + 1e-15 * (tau_star - start))


def _is_rate(values: Floats) -> np.ndarray:
    return (values >= 0) & (values < np.inf)


def _narrow(density: Function, start: float, stop: float) -> tuple[float, float]:
    """Return the part of [start, stop] from the first bubbles that matter to the end of the transition."""
    for _ in range(30):
        tau, step = np.linspace(start, stop, 8193, retstep=True)
        values, cap = density(tau[1:] - step / 2), 1e100 / step**4
        # Bubbles per cell. The cap keeps the sums finite, and ends the search at a value that is no rate: if the
        # transition is not over by then, that value stays in the range and is reported.
        born = np.where(_is_rate(values), np.minimum(values, cap), cap) * step**4
        volume = 8 * np.pi * born.cumsum().cumsum().cumsum().cumsum()
        if volume[-1] == 0:
            raise Incomplete(0.0)
        # These sums run ahead of I₁ by two cells.
        last = min(int(np.searchsorted(volume, 2 * FINAL_VOLUME)) + 4, len(tau) - 1)
        first = max(int(np.argmax(volume > SMALLEST_RATE * min(volume[-1], 1))) - 2, 0)
        if last - first < 8 and not _is_rate(values[first:last]).any():
            raise Undefined(tau[first], values[first])
        start, stop = tau[first], tau[last]
        if last - first > 2000:
            break
    return start, stop
