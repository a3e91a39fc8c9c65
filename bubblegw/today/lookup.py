"""Dense tables over β/H*, from which arrays of transitions are read at the price of a fitting formula."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from bubblegw.checks import Floats
from bubblegw.history.history import MAX_BETA_OVER_H, Family
from bubblegw.shapes import shape_table

LOG_K = np.arange(-1200, 1801) / 128  # at both ends Δ is a pure power law
ROWS = 513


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


@dataclass(frozen=True, eq=False)
class Lookup:
    """A family's ln Δ against ln k, and its peak and area, for any β/H*."""

    log_shape: Plane
    summary: BSpline  # k and Δ at the peak, and ∫Δ d ln k
    accuracy: float


def log_shapes(family: Family, fractions: Floats, log_k: Floats) -> Floats:
    """ln Δ as [fraction, k]. Δ is linear in the table's coefficients, so only those are interpolated in k."""
    table = shape_table(family)
    nodes = (1 + np.polynomial.chebyshev.chebpts1(len(table.coefficients))) / 2
    at_nodes = [table.at_fraction(node).total_at(np.exp(log_k)) for node in nodes]
    series = np.polynomial.chebyshev.chebfit(2 * nodes - 1, at_nodes, len(nodes) - 1)
    return np.log(np.polynomial.chebyshev.chebvander(2 * fractions - 1, len(nodes) - 1) @ series)


@lru_cache(maxsize=4)
def lookup(family: Family) -> Lookup:
    coarse = np.linspace(0, 1, 65)
    curves = [shape_table(family).at_fraction(fraction) for fraction in coarse]
    return Lookup(
        Plane(LOG_K, log_shapes(family, np.linspace(0, 1, ROWS), LOG_K)),
        make_interp_spline(coarse, [(*curve.peak, curve.area) for curve in curves], k=5),
        max(curve.accuracy for curve in curves),
    )


@lru_cache(maxsize=8)
def _first_bubble(family: Family) -> BSpline:
    """The log of τ/τ* at the first bubble, times β/H*, against the log of how far β/H* is above its bound."""
    low = family.allowed.low
    above = np.geomspace(1e-6, MAX_BETA_OVER_H / 1.001, 170)
    times = np.array([family.history(low + gap).first_bubble for gap in above])
    return make_interp_spline(np.log(above), np.log1p(times / (family.p * (low + above))) * (low + above), k=5)


def nucleation_scale(family: Family, beta_over_h: Floats) -> Floats:
    """a_nuc/a*."""
    spline, log_above = _first_bubble(family), np.log(beta_over_h - family.allowed.low)
    inside = np.maximum(log_above, spline.t[0])
    scaled = spline(inside) + spline(spline.t[0], 1) * (log_above - inside)
    return np.exp(family.p * np.minimum(scaled, 0) / beta_over_h)
