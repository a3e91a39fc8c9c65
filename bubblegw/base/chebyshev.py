"""Chebyshev series in two variables x and z, which both run from 0 to 1."""

from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from bubblegw.base.checks import Floats

_AT_A_TIME = 1024  # points at a time, so that their partial sums stay in the processor's cache


def nodes(terms: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Return the x and z, as flat arrays, of the nodes that determine a series with these numbers of terms."""
    x, z = np.transpose(list(product(*((1 + chebyshev.chebpts1(n)) / 2 for n in terms))))
    return x, z


def series(values: Floats, terms: tuple[int, ...]) -> Floats:
    """Return the coefficients [x, z, …] of the series through values at the `nodes`, given as [node, …]."""
    inverse_x, inverse_z = (np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(n), n - 1)) for n in terms)
    return np.einsum(
        "ia,jb,ab...->ij...", inverse_x, inverse_z, values.reshape(*terms, *values.shape[1:]), optimize=True
    )


def polynomials(x: Floats, terms: int, kind: type[np.floating] = np.float64) -> Floats:
    """Return T_0, T_1, … of 2x − 1 for a flat array x, along a new first axis.

    T_(m+n) = 2 T_m T_n − T_(m−n) doubles their number in each step, which is quicker than the usual recurrence.
    """
    values, known = np.empty((max(terms, 2), len(x)), kind), 2
    values[0], values[1] = 1, 2 * x - 1
    while known < terms:
        count = min(known - 1, terms - known)
        new = np.multiply(values[1 : count + 1], 2 * values[known - 1], out=values[known : known + count])
        new -= values[known - 1 - count : known - 1][::-1]
        known += count
    return values[:terms]


def summed(coefficients: np.ndarray, x: Any, z: Any) -> Floats:
    """Return the sum of a series [x, z, value] at numbers or flat arrays, as […, value], in the series' precision."""
    (rows, columns, size), kind = coefficients.shape, coefficients.dtype.type
    if not np.ndim(x):  # a recurrence is slow for a single point
        across, up = (np.cos(np.arange(terms) * np.arccos(2 * at - 1)) for terms, at in ((rows, x), (columns, z)))
        return up @ (across @ coefficients.reshape(rows, -1)).reshape(columns, size)
    sums, z = np.empty((len(x), size), kind), np.broadcast_to(z, len(x))
    for start in range(0, len(x), _AT_A_TIME):
        some = slice(start, start + _AT_A_TIME)
        across, up = polynomials(x[some], rows, kind), polynomials(z[some], columns, kind)
        if size < rows:  # choose the order of summation that has the smaller intermediate array
            summed_over_x = coefficients.reshape(rows, -1).T @ across
            sums[some] = np.einsum("zvp,zp->vp", summed_over_x.reshape(columns, size, -1), up).T
        else:
            sums[some] = (across[:, None] * up).reshape(rows * columns, -1).T @ coefficients.reshape(-1, size)
    return sums


class InPanels:
    """A long series [x, z, value], split into short series on panels in x.

    It works in single precision, and is several times quicker than the long series.
    """

    # Each short series has 14 terms, and there is one panel for every 6 terms of the long one. They then agree to 10⁻⁶.
    terms, terms_per_panel = 14, 6

    def __init__(self, coefficients: Floats) -> None:
        count = -(-len(coefficients) // self.terms_per_panel)
        self._edges = np.sin(np.linspace(0, np.pi / 2, count + 1)) ** 2
        places = chebyshev.chebpts1(self.terms)
        to_series = np.linalg.inv(chebyshev.chebvander(places, self.terms - 1))
        self._series = [
            np.tensordot(
                to_series @ polynomials(low + (high - low) * (1 + places) / 2, len(coefficients)).T, coefficients, 1
            ).astype(np.float32)
            for low, high in pairwise(self._edges)
        ]

    def __call__(self, x: Floats, z: Floats) -> np.ndarray:
        """Return the sum at flat arrays, as [point, value]."""
        panel = np.sum(x >= self._edges[1:-1, None], axis=0, dtype=np.uint8)
        sums = np.empty((len(x), self._series[0].shape[-1]), np.float32)
        for number in np.flatnonzero(np.bincount(panel)):
            inside, (low, high) = np.flatnonzero(panel == number), self._edges[number : number + 2]
            sums[inside] = summed(self._series[number], (x[inside] - low) / (high - low), z[inside])
        return sums


def on_mesh(coefficients: Floats, x: Floats, z: Floats) -> Floats:
    """Return the sum of a series [x, z, value] at every pair of these x and z, as [x, z, value]."""
    across, up = (chebyshev.chebvander(2 * at - 1, n - 1) for at, n in zip((x, z), coefficients.shape, strict=False))
    return up @ np.tensordot(across, coefficients, 1)
