"""Dense tables over β/H* and α, from which arrays of transitions are read at the price of a fitting formula."""

import math
from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import make_interp_spline

from bubblegw.base.chebyshev import InPanels, series, summed
from bubblegw.base.checks import Floats
from bubblegw.base.surfaces import Plane, Sheet, Surface
from bubblegw.collisions.family_tables import family_table
from bubblegw.collisions.integrals.alpha_table import AlphaTable
from bubblegw.collisions.integrals.curve import summit
from bubblegw.collisions.integrals.shape_table import ShapeTable
from bubblegw.collisions.tabulation import Table
from bubblegw.collisions.theory import Theory
from bubblegw.history.background import MAX_BETA_OVER_H, Family

# The grids in ln k of a Plane and of a Sheet. At both ends the paper's Δ is a pure power law.
LOG_K, COARSE_LOG_K = np.arange(-1200, 1801) / 128, np.arange(-141, 212) / 15
ROWS, COARSE_ROWS = 513, 65  # of a Plane, for accuracies of 10⁻⁵ and 10⁻³
TERMS, CUT = 32, 1e-7  # of the series in H*/β, and the root mean square of the last principal component that is kept


def _components(logs: Floats, cut: float) -> Floats:
    """Return a column of ones, and then the weights of the principal components of ln Δ, given as [place, k]."""
    weights, sizes, _ = np.linalg.svd(logs - logs.mean(axis=0), full_matrices=False)
    return np.column_stack([np.ones(len(logs)), weights[:, sizes > cut * np.sqrt(logs.size)]])


def _sheet(x: Floats, values: Floats, components: Floats) -> Sheet:
    """Return a sheet through `values` as [place, x], for places that end with the weights of these components."""
    return Sheet(x, np.linalg.lstsq(components, values)[0])


class Lookup(ABC):
    """The dense tables of one family in one theory. Each transition has a `place` in them, a row of numbers."""

    table: Table
    accuracy: float
    log_shape: Surface  # ln Δ against ln k
    sheet: Sheet  # the same, for many transitions that share their frequencies
    ends: tuple[float, float] = (-12.0, 12.0)  # in ln k: beyond them Δ is a power, or no detector has that k
    first_log_k: float = -np.inf  # below it, `log_shape` is extrapolated as a pure power law
    last_k: float = np.inf
    stride = 1  # a surface needs only every `stride`-th point of a Plane's grid

    @abstractmethod
    def place(self, beta_over_h: Floats, alpha: Floats) -> Floats: ...

    @abstractmethod
    def summary(self, place: Floats) -> Floats:
        """Return k and Δ at the peak, and ∫Δ d ln k, as [place, 3]."""

    @abstractmethod
    def log_shapes(self, log_k: Floats) -> Floats:
        """Return ln Δ at some places, as [place, k]."""

    @abstractmethod
    def surface(self, x: Floats, values: Floats) -> Surface:
        """Return a surface through `values` at the places of `log_shapes`, accurate to 10⁻³ between them."""


class OverBeta(Lookup):
    """The tables for a theory in which Δ does not depend on α.

    A place is (lowest β/H*)/(β/H*), followed by the weights of the principal components of ln Δ.
    """

    def __init__(self, table: ShapeTable) -> None:
        self.table: ShapeTable = table
        even, places = np.linspace(0, 1, COARSE_ROWS), chebyshev.chebpts1(TERMS)
        curves, logs = [table.at_fraction(fraction) for fraction in even], self._logs(COARSE_LOG_K, places)
        components = _components(logs, CUT)
        self._series = chebyshev.chebfit(places, np.column_stack([(1 + places) / 2, components]), TERMS - 1)
        self.log_shape = Plane(LOG_K, self._logs(LOG_K, np.linspace(-1, 1, ROWS)))
        self.sheet = _sheet(COARSE_LOG_K, logs, components)
        self._summary = make_interp_spline(even, [(*curve.peak, curve.area) for curve in curves], k=5)
        self.accuracy = max(curve.accuracy for curve in curves)

    def place(self, beta_over_h: Floats, alpha: Floats) -> Floats:
        return summed(self._series[:, None], self.table.family.allowed.low / beta_over_h, 0.0).astype(np.float32)

    def summary(self, place: Floats) -> Floats:
        return self._summary(place[:, 0])

    def log_shapes(self, log_k: Floats) -> Floats:
        return self._logs(log_k, np.linspace(-1, 1, COARSE_ROWS))

    def _logs(self, log_k: Floats, places: Floats) -> Floats:
        """Return ln Δ as [place, k]. Δ is linear in the table's coefficients, so only those are interpolated in k."""
        nodes = (1 + chebyshev.chebpts1(len(self.table.coefficients))) / 2
        at_nodes = [self.table.at_fraction(node).total_at(np.exp(log_k)) for node in nodes]
        series = chebyshev.chebfit(2 * nodes - 1, at_nodes, len(nodes) - 1)
        return np.log(chebyshev.chebvander(places, len(nodes) - 1) @ series)

    def surface(self, x: Floats, values: Floats) -> Surface:
        return Plane(x, values)


class OverBetaAndAlpha(Lookup):
    """The tables for a theory in which Δ depends on both β/H* and α.

    A place is the `summary`, followed by the weights of the principal components of ln Δ. A surface is linear in them.
    """

    stride = 4

    def __init__(self, table: AlphaTable) -> None:
        self.table: AlphaTable = table
        self.accuracy, self.last_k = table.at_place(0.5, 0.5).accuracy, table.at_place(0.5, 0.5).last_k
        self._logs, log_k = table.dense_logs(), table.dense_log_k
        self.first_log_k, logs = log_k[0] if np.isfinite(self.last_k) else -np.inf, self._logs(log_k)
        self.ends = (2 * log_k[0] if np.isfinite(self.last_k) else log_k[0], log_k[-1])
        self._components = _components(logs, table.dense_cut)
        area = np.trapezoid(np.exp(logs), log_k) + np.exp(logs[:, -1])
        near_peak = np.linspace(-2, 2, 2001)
        summary = np.column_stack([*summit(near_peak, self._logs(near_peak)), area])
        self._series = InPanels(series(np.hstack([summary, self._components]), table.dense_terms))
        self.log_shape = self.sheet = _sheet(log_k, logs, self._components)

    def place(self, beta_over_h: Floats, alpha: Floats) -> Floats:
        return self._series(*self.table.dense_place(beta_over_h, alpha))

    def summary(self, place: Floats) -> Floats:
        return place[:, :3].astype(float)

    def log_shapes(self, log_k: Floats) -> Floats:
        return self._logs(log_k)

    def surface(self, x: Floats, values: Floats) -> Surface:
        return _sheet(x, values, self._components)


@lru_cache(maxsize=8)
def lookup(family: Family, theory: Theory) -> Lookup:
    table = family_table(family, theory)
    return OverBeta(table) if isinstance(table, ShapeTable) else OverBetaAndAlpha(table)


@lru_cache(maxsize=8)
def _first_bubble(family: Family) -> tuple[Floats, Floats]:
    """Return an even grid in the log of how far β/H* is above its bound, and a quintic for each of its cells.

    They hold the log of τ/τ* at the first bubble, times β/H*, with the highest power first.
    """
    low = family.allowed.low
    above = np.geomspace(1e-6, MAX_BETA_OVER_H / 1.001, 170)
    times, grid = np.array([family.history(low + gap).first_bubble for gap in above]), np.log(above)
    spline = make_interp_spline(grid, np.log1p(times / (family.p * (low + above))) * (low + above), k=5)
    return grid, np.array([spline(grid[:-1], power) / math.factorial(power) for power in range(5, -1, -1)])


def nucleation_scale(family: Family, beta_over_h: Floats) -> Floats:
    """Return a_nuc/a* in the paper's theory."""
    (grid, quintics), log_above = _first_bubble(family), np.log(beta_over_h - family.allowed.low)
    inside = np.maximum(log_above, grid[0])
    cell = np.fmin((inside - grid[0]) / (grid[1] - grid[0]), len(grid) - 2).astype(np.intp)
    scaled = np.polyval(quintics.take(cell, axis=1), inside - grid[cell]) + quintics[-2, 0] * (log_above - inside)
    return np.exp(family.p * np.minimum(scaled, 0) / beta_over_h)
