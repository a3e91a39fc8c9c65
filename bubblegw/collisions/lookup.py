"""Dense tables over β/H* and α, from which arrays of transitions are read at the price of a fitting formula."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import BSpline, CubicSpline, make_interp_spline

from bubblegw.base.chebyshev import series, summed
from bubblegw.base.checks import Floats
from bubblegw.collisions.family_tables import family_table
from bubblegw.collisions.integrals.alpha_table import AlphaTable
from bubblegw.collisions.integrals.curve import summit
from bubblegw.collisions.integrals.shape_table import ShapeTable
from bubblegw.collisions.tabulation import Table
from bubblegw.collisions.theory import Theory
from bubblegw.history.background import MAX_BETA_OVER_H, Family

LOG_K = np.arange(-1200, 1801) / 128  # at both ends Δ is a pure power law
ROWS, COARSE_ROWS = 513, 65  # of a Plane, for 10⁻⁵ and 10⁻³

Surface = Callable[[Floats, Floats], Floats]  # of places [n, …] and x [n, m]


class Plane:
    """Values on an even grid of (lowest β/H*)/(β/H*), from 0 to 1, and of x. Linear between, and beyond in x."""

    def __init__(self, x: Floats, values: Floats) -> None:
        self.rows, self.columns = values.shape
        self._start, self._per_x = x[0], 1 / (x[1] - x[0])
        step = np.diff(values, axis=1, append=0)
        # A cell's four numbers lie side by side, so that one memory access fetches them.
        # Single precision holds these logarithms to a few parts in 10⁶.
        corners = [values[:-1], step[:-1], np.diff(values, axis=0), np.diff(step, axis=0)]
        self._cells = np.stack(corners, axis=-1).astype(np.float32).reshape(-1, 4)

    def __call__(self, fraction: Floats, x: Floats) -> Floats:
        down = fraction * (self.rows - 1)
        row = np.minimum(down.astype(np.intp), self.rows - 2)
        across = (x - self._start) * self._per_x
        column = np.clip(across, 0, self.columns - 2).astype(np.intp)
        across -= column
        column += row * self.columns
        value, by_x, by_row, by_both = np.moveaxis(self._cells.take(column, axis=0), -1, 0)
        lower = (down - row).astype(np.float32)
        across *= by_x + lower * by_both
        across += value + lower * by_row
        return across


class Sheet:
    """A sum of functions of x, with a place's numbers as their weights. Cubic on an even grid, and linear beyond."""

    def __init__(self, x: Floats, functions: Floats) -> None:
        self._per_x = 1 / (x[1] - x[0])
        self._start, spline = x[0] - (x[1] - x[0]), CubicSpline(np.arange(len(x)), functions.T)
        ends = [
            [0 * spline(0), 0 * spline(0), spline(at, 1), spline(at) + shift * spline(at, 1)]
            for at, shift in ((0, -1), (len(x) - 1, 0))
        ]
        self._cells = np.concatenate([ends[:1], spline.c.swapaxes(0, 1), ends[1:]]).astype(
            np.float32
        )  # [cell, power, term]
        self._by_term = np.ascontiguousarray(self._cells.reshape(-1, len(functions)).T)

    def __call__(self, place: Floats, x: Floats) -> Floats:
        across = (x - self._start) * self._per_x
        cell = np.clip(across, 0, len(self._cells) - 1).astype(np.intp)
        within = (across - cell).astype(np.float32)
        if x.shape[1] < len(self._cells) / 20:  # too few to pay for summing every cell
            cubics = np.einsum("nmpt,nt->nmp", self._cells[cell], place)
        else:
            cell += np.arange(len(x))[:, None] * len(self._cells)
            cubics = (place @ self._by_term).reshape(-1, 4).take(cell, axis=0)
        cube, square, slope, value = np.moveaxis(cubics, -1, 0)
        return (((cube * within + square) * within + slope) * within + value).astype(float)


class Lookup(ABC):
    """A family in one theory. Each transition has a `place` in it, a row of numbers."""

    table: Table
    accuracy: float
    log_shape: Surface  # ln Δ against ln k
    ends: tuple[float, float] = (-12.0, 12.0)  # in ln k: beyond them Δ is a power, or no detector has that k
    first_log_k: float = -np.inf  # below it `log_shape` goes on as a power, and leaves out bulk flow's factor ln²k
    last_k: float = np.inf
    stride = 1  # a surface needs only every so many points of a Plane's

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
        """Return a surface through `values` at the places of `log_shapes`, which is good to 10⁻³ between them."""


class OverBeta(Lookup):
    def __init__(self, table: ShapeTable) -> None:
        self.table: ShapeTable = table
        coarse = np.linspace(0, 1, COARSE_ROWS)
        curves = [table.at_fraction(fraction) for fraction in coarse]
        self.log_shape = Plane(LOG_K, self.log_shapes(LOG_K, ROWS))
        self._summary = make_interp_spline(coarse, [(*curve.peak, curve.area) for curve in curves], k=5)
        self.accuracy = max(curve.accuracy for curve in curves)

    def place(self, beta_over_h: Floats, alpha: Floats) -> Floats:
        return self.table.family.allowed.low / beta_over_h[:, None]

    def summary(self, place: Floats) -> Floats:
        return self._summary(place[:, 0])

    def log_shapes(self, log_k: Floats, rows: int = COARSE_ROWS) -> Floats:
        """Return ln Δ as [place, k]. Δ is linear in the table's coefficients, so only those are interpolated in k."""
        nodes = (1 + chebyshev.chebpts1(len(self.table.coefficients))) / 2
        at_nodes = [self.table.at_fraction(node).total_at(np.exp(log_k)) for node in nodes]
        series = chebyshev.chebfit(2 * nodes - 1, at_nodes, len(nodes) - 1)
        return np.log(chebyshev.chebvander(np.linspace(-1, 1, rows), len(nodes) - 1) @ series)

    def surface(self, x: Floats, values: Floats) -> Surface:
        return Plane(x, values)


class OverBetaAndAlpha(Lookup):
    """A place is the summary, then the weights of the principal components of ln Δ. A surface is linear in them."""

    stride = 4

    def __init__(self, table: AlphaTable) -> None:
        self.table: AlphaTable = table
        self.accuracy, self.last_k = table.at_place(0.5, 0.5).accuracy, table.at_place(0.5, 0.5).last_k
        self._logs, log_k = table.dense_logs(), table.dense_log_k
        self.first_log_k, logs = log_k[0] if np.isfinite(self.last_k) else -np.inf, self._logs(log_k)
        self.ends = (2 * log_k[0] if np.isfinite(self.last_k) else log_k[0], log_k[-1])
        weights, sizes, _ = np.linalg.svd(logs - logs.mean(axis=0), full_matrices=False)
        self._places = np.column_stack([np.ones(len(logs)), weights[:, sizes > table.dense_cut * np.sqrt(logs.size)]])
        area = np.trapezoid(np.exp(logs), log_k) + np.exp(logs[:, -1])
        near_peak = np.linspace(-2, 2, 2001)
        summary = np.column_stack([*summit(near_peak, self._logs(near_peak)), area])
        self._series = series(np.hstack([summary, self._places]), table.dense_terms)
        self.log_shape = self.surface(log_k, logs)

    def place(self, beta_over_h: Floats, alpha: Floats) -> Floats:
        return summed(self._series, *self.table.dense_place(beta_over_h, alpha)).astype(np.float32)

    def summary(self, place: Floats) -> Floats:
        return place[:, :3].astype(float)

    def log_shapes(self, log_k: Floats) -> Floats:
        return self._logs(log_k)

    def surface(self, x: Floats, values: Floats) -> Surface:
        return Sheet(x, np.pad(np.linalg.lstsq(self._places, values)[0], [(3, 0), (0, 0)]))


@lru_cache(maxsize=8)
def lookup(family: Family, theory: Theory) -> Lookup:
    table = family_table(family, theory)
    return OverBeta(table) if isinstance(table, ShapeTable) else OverBetaAndAlpha(table)


@lru_cache(maxsize=8)
def _first_bubble(family: Family) -> BSpline:
    """Return the log of τ/τ* at the first bubble, times β/H*, against the log of how far β/H* is above its bound."""
    low = family.allowed.low
    above = np.geomspace(1e-6, MAX_BETA_OVER_H / 1.001, 170)
    times = np.array([family.history(low + gap).first_bubble for gap in above])
    return make_interp_spline(np.log(above), np.log1p(times / (family.p * (low + above))) * (low + above), k=5)


def nucleation_scale(family: Family, beta_over_h: Floats) -> Floats:
    """Return a_nuc/a* in the paper's theory."""
    spline, log_above = _first_bubble(family), np.log(beta_over_h - family.allowed.low)
    inside = np.maximum(log_above, spline.t[0])
    scaled = spline(inside) + spline(spline.t[0], 1) * (log_above - inside)
    return np.exp(family.p * np.minimum(scaled, 0) / beta_over_h)
