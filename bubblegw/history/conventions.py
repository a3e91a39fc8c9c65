"""Conversions between bubblegw's β/H* and α, which hold at the collisions, and the numbers that other codes give.

Other codes give α at percolation or at nucleation, with the slope b = T d(S₃/T)/dT or the bubbles' separation R*H at
that moment. `linear_action.py` has the history that relates the two, and docs/definitions.md says how accurate the
conversion is. Every function takes numbers or flat arrays.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from bubblegw.base.chebyshev import nodes, on_mesh, series, summed
from bubblegw.base.checks import Floats
from bubblegw.history.background import MAX_BETA_OVER_H, PERCOLATION_VOLUME
from bubblegw.history.linear_action import SLOWEST, TABLE, TERMS

# R*H times β/H* in a fast transition, where 1 − e^(−I₁) of the final bubbles have been born by percolation.
SEPARATION = math.cbrt(8 * math.pi / -math.expm1(-PERCOLATION_VOLUME))

_CELLS = 256  # along each side of a `_Mesh`, which is then accurate to 4·10⁻⁵
_SETTLED, _MOST_STEPS = 1e-10, 200  # the iteration takes about 30 steps


class Moments(NamedTuple):
    """The quantities that other codes use: b, a/a* at percolation and at nucleation, and R*H at percolation."""

    slope: Any
    percolation_scale: Any
    nucleation_scale: Any
    r_star_h: Any


@cache
def _table() -> Floats:
    return np.load(TABLE)


def moments(beta_over_h: Any, alpha: Any) -> Moments:
    """Return what other codes would give for bubblegw's β/H* and α."""
    slope, percolation, nucleation, separation = summed(
        _table(), np.sqrt(SLOWEST / beta_over_h), (1 + alpha) ** -0.25
    ).T
    return Moments(
        beta_over_h + slope,
        np.exp(-percolation / beta_over_h),
        np.exp(-(nucleation + 3 * np.log(beta_over_h)) / beta_over_h),
        separation / beta_over_h,
    )


@dataclass(frozen=True)
class Convention:
    """Another code's convention: whether α holds at percolation or at nucleation, and how the rate is measured.

    That measure is called `speed` here. It is b, or else `SEPARATION`/R*H. Both tend to β/H* in a fast transition.
    """

    at_nucleation: bool = False
    by_separation: bool = False

    @property
    def _growth(self) -> float:
        """The rough factor by which α grows until the collisions in a slow transition, which the mesh allows for."""
        return 20.0 if self.at_nucleation else 3.0

    def _place(self, alpha: Any) -> Any:
        return 1 / np.sqrt(np.sqrt(1 + self._growth * alpha))

    def least_speed(self, alpha: Any) -> Any:
        """Return the `speed` that gives β/H* = 4, for α at this convention's moment."""
        return self._mesh.edge(*self._mesh.column(self._place(alpha)))

    def convert(self, speed: Any, alpha: Any) -> tuple[Any, Any, Any]:
        """Return bubblegw's β/H* and α, and a/a* at this convention's moment.

        All three are NaN where β/H* would not be above 4.
        """
        column = self._mesh.column(self._place(alpha))
        estimate = speed - self._mesh.edge(*column) + SLOWEST  # this is β/H* at both ends of its range
        estimate = np.where(estimate > SLOWEST, estimate, np.nan)
        correction, lag = self._mesh.at(np.sqrt(np.fmin(SLOWEST / estimate, 1)), *column)
        lag = (lag + 3 * np.log(estimate) if self.at_nucleation else lag) / estimate
        beta_over_h = np.clip(estimate + correction, math.nextafter(SLOWEST, math.inf), MAX_BETA_OVER_H)
        return beta_over_h, alpha * np.exp(4 * lag), np.exp(-lag)

    def _speed_and_lag(self, beta_over_h: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        """Return the `speed`, and ln(a*/a) at this convention's moment, for bubblegw's β/H* and α."""
        converted = moments(beta_over_h, alpha)
        scale = converted.nucleation_scale if self.at_nucleation else converted.percolation_scale
        return SEPARATION / converted.r_star_h if self.by_separation else converted.slope, -np.log(scale)

    @cached_property
    def _mesh(self) -> "_Mesh":
        """The inverse of `moments`, found by iteration at the nodes of a Chebyshev series."""
        x, z = nodes(TERMS)
        estimate, alpha = SLOWEST / x**2, (z**-4 - 1) / self._growth
        slowest, beta_over_h, least_lag, lag = np.full_like(x, SLOWEST), estimate, 0 * x, 0 * x
        for _ in range(_MOST_STEPS):
            least, least_lag = self._speed_and_lag(slowest, alpha * np.exp(4 * least_lag))
            (speed, lag), before = self._speed_and_lag(beta_over_h, alpha * np.exp(4 * lag)), lag
            residual = estimate - SLOWEST + least - speed
            beta_over_h = np.maximum(beta_over_h + 0.7 * residual, SLOWEST)  # a whole step can overshoot
            if max(np.abs(residual / estimate).max(), np.abs(lag - before).max()) < _SETTLED:
                break
        scaled_lag = lag * estimate - (3 * np.log(estimate) if self.at_nucleation else 0)
        return _Mesh(series(np.column_stack([least, beta_over_h - estimate, scaled_lag]), TERMS))


class _Mesh:
    """Three series in x and z, interpolated linearly on a mesh, which is many times quicker than summing them.

    The first of them does not depend on x.
    """

    def __init__(self, coefficients: Floats) -> None:
        points = np.linspace(0, 1, _CELLS + 1)
        values = on_mesh(coefficients, points, points)
        self._edge, self._rise, values = values[0, :, 0], np.diff(values[0, :, 0]), values[..., 1:]
        step = np.diff(values, axis=1)
        corners = [values[:-1, :-1], step[:-1], np.diff(values[:, :-1], axis=0), np.diff(step, axis=0)]
        self._cells = np.stack(corners, axis=-1).astype(np.float32).reshape(-1, 8)  # one memory access fetches a cell

    @staticmethod
    def column(place: Any) -> tuple[Any, Any]:
        """Return the number of the cell along one side, and the place within it."""
        cell = np.minimum(place * _CELLS, _CELLS - 1).astype(np.intp)
        return cell, place * _CELLS - cell

    def edge(self, column: Any, across: Any) -> Any:
        return self._edge.take(column) + self._rise.take(column) * across

    def at(self, x: Any, column: Any, across: Any) -> list[Any]:
        row, down = self.column(x)
        cells, across, down = self._cells.take(row * _CELLS + column, axis=0).T, np.float32(across), np.float32(down)
        return [
            value + slope_z * across + (slope_x + mixed * across) * down
            for value, slope_z, slope_x, mixed in (cells[:4], cells[4:])
        ]
