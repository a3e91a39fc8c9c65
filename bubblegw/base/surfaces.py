"""Interpolation tables for a family of functions of x, which are evaluated for many members at once.

A "place" is the row of numbers that selects one member of the family.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from bubblegw.base.checks import Floats

Surface = Callable[[Floats, Floats], Floats]  # a function of places [n, …] and x [n, m]

_STENCIL = np.arange(14)  # the points of an even grid from which one x is interpolated
_STEP = 0.2  # that grid's step, unless the table's cells are wider; ln Δ is then accurate to 5·10⁻⁵
_COLUMNS, _ROWS = 50, 400  # at a time, so that the arrays stay in the processor's cache


class Plane:
    """A table on an even grid of x and of a place's first number, which runs from 0 to 1.

    It is interpolated linearly in both, and extrapolated linearly in x.
    """

    def __init__(self, x: Floats, values: Floats) -> None:
        self.rows, self.columns = values.shape
        self._start, self._per_x = x[0], 1 / (x[1] - x[0])
        step = np.diff(values, axis=1, append=0)
        # A cell's four numbers lie side by side, so that one memory access fetches them.
        # Single precision holds these logarithms to a few parts in 10⁶.
        corners = [values[:-1], step[:-1], np.diff(values, axis=0), np.diff(step, axis=0)]
        self._cells = np.stack(corners, axis=-1).astype(np.float32).reshape(-1, 4)

    def __call__(self, place: Floats, x: Floats) -> Floats:
        down = place[:, :1].astype(float) * (self.rows - 1)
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
    """A weighted sum of functions of x, whose weights are the last numbers of a place.

    The functions are cubic splines on an even grid, and are extrapolated linearly.
    """

    def __init__(self, x: Floats, functions: np.ndarray) -> None:
        self._per_x = 1 / (x[1] - x[0])
        self._stride = max(round(_STEP * self._per_x), 1)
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
        across, place = (x - self._start) * self._per_x, place[:, -len(self._by_term) :]
        cell = np.clip(across, 0, len(self._cells) - 1).astype(np.intp)
        within = (across - cell).astype(np.float32)
        if x.shape[1] < len(self._cells) / 20:  # for so few x, summing only their cells is quicker
            cubics = np.einsum("nmpt,nt->nmp", self._cells[cell], place)
        else:
            cell += np.arange(len(x))[:, None] * len(self._cells)
            cubics = (place @ self._by_term).reshape(-1, 4).take(cell, axis=0)
        cube, square, slope, value = np.moveaxis(cubics, -1, 0)
        return (((cube * within + square) * within + slope) * within + value).astype(float)

    def is_dense(self, x: Floats) -> bool:
        """Return whether these x lie close enough together for `shifted` to be the quicker way."""
        return 0 < len(x) <= 4096 and np.ptp(x) * self._per_x / self._stride + len(_STENCIL) < 3 * len(x)

    def shifted(self, place: Floats, x: Floats, shift: Floats) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield a few row numbers at a time, with those places' values at x − shift. Each has its own shift.

        Looking up a cell for each value is slow. So each place is first evaluated on an even grid in x, whose step is
        a whole number of cells, and all are then interpolated from there alike. Both steps are matrix products.
        """
        across = (x - x.min()) * self._per_x / self._stride + len(_STENCIL) // 2 - 1
        blocks = [(some := slice(n, n + _COLUMNS), *_interpolation(across[some])) for n in range(0, len(x), _COLUMNS)]
        count = max(points.stop for _, points, _ in blocks)
        starts = (x.min() - shift - self._start) * self._per_x - across.min() * self._stride
        order = np.argsort(starts)
        for first in range(0, len(order), _ROWS):
            rows = order[first : first + _ROWS]
            even = self._on_even_grid(place.take(rows, axis=0)[:, -len(self._by_term) :], starts[rows], count)
            values = np.empty((len(rows), len(x)), np.float32)
            for columns, points, matrix in blocks:
                np.matmul(even[:, points], matrix, out=values[:, columns])
            yield rows, values

    def _on_even_grid(self, place: Floats, starts: Floats, count: int) -> np.ndarray:
        """Return the values at `count` even steps from each place's start.

        `starts` is sorted, and is measured in cells.
        """
        cell = np.floor(starts).astype(np.intp)
        powers, within = np.empty((4, *place.T.shape), np.float32), (starts - cell).astype(np.float32)
        powers[3] = place.T
        for power in (2, 1, 0):
            np.multiply(powers[power + 1], within, out=powers[power])
        wanted = np.arange(cell[0], cell[-1] + count * self._stride)
        nearest = np.minimum(np.maximum(wanted, 0), len(self._cells) - 1)
        cubics = self._cells[nearest]
        cubics[:, 3] += (wanted - nearest).astype(np.float32)[:, None] * cubics[:, 2]
        cubics, factors = cubics.reshape(len(wanted), -1).T, powers.reshape(-1, len(place)).T
        values = np.empty((len(place), count), np.float32)
        for low, high in pairwise([0, *(np.flatnonzero(np.diff(cell)) + 1).tolist(), len(place)]):
            own = cubics[:, cell[low] - cell[0] :: self._stride]  # these places all start in one cell
            np.matmul(factors[low:high], own[:, :count], out=values[low:high])
        return values


def _interpolation(x: Floats) -> tuple[slice, np.ndarray]:
    """Return a slice of the grid 0, 1, 2, … and the matrix [point, x] of Lagrange interpolation from it to x."""
    first = x.astype(np.intp) - len(_STENCIL) // 2 + 1
    apart, itself = (x - first)[:, None] - _STENCIL, np.eye(len(_STENCIL))
    weights = np.prod((apart[:, None] * (1 - itself) + itself) / (_STENCIL[:, None] - _STENCIL + itself), axis=-1)
    matrix = np.zeros((np.ptp(first) + len(_STENCIL), len(x)), np.float32)
    matrix[first[:, None] - first.min() + _STENCIL, np.arange(len(x))[:, None]] = weights
    return slice(first.min(), first.min() + len(matrix)), matrix
