"""Chebyshev series in two variables x and z, which both run from 0 to 1."""

from itertools import product
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from bubblegw.base.checks import Floats

_AT_A_TIME = 1024  # places, whose partial sums then stay in the processor's cache


def nodes(terms: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Return flat arrays of the x and z at which a series of that many terms is fixed."""
    x, z = np.transpose(list(product(*((1 + chebyshev.chebpts1(n)) / 2 for n in terms))))
    return x, z


def series(values: Floats, terms: tuple[int, ...]) -> Floats:
    """Return the coefficients [x, z, …] of the series through values at the `nodes`, given as [node, …]."""
    by_x, by_z = (np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(n), n - 1)) for n in terms)
    return np.einsum("ia,jb,ab...->ij...", by_x, by_z, values.reshape(*terms, *values.shape[1:]), optimize=True)


def summed(coefficients: Floats, x: Any, z: Any) -> Floats:
    """Return the sum of a series [x, z, value] at numbers or flat arrays, as […, value]."""
    if np.size(x) > _AT_A_TIME:
        cuts = range(_AT_A_TIME, len(x), _AT_A_TIME)
        return np.concatenate(
            [summed(coefficients, *at) for at in zip(np.split(x, cuts), np.split(z, cuts), strict=True)]
        )
    rows, columns, size = coefficients.shape
    if not np.ndim(x):  # NumPy's recurrence is slow for one place
        across, up = (np.cos(np.arange(terms) * np.arccos(2 * at - 1)) for terms, at in ((rows, x), (columns, z)))
        return up @ (across @ coefficients.reshape(rows, -1)).reshape(columns, size)
    by_z = chebyshev.chebvander(2 * x - 1, rows - 1) @ coefficients.reshape(rows, -1)
    found = chebyshev.chebvander(2 * z - 1, columns - 1)[:, None] @ by_z.reshape(-1, columns, size)
    return found.reshape(*np.shape(x), size)


def on_mesh(coefficients: Floats, x: Floats, z: Floats) -> Floats:
    """Return the sum of a series [x, z, value] at every pair of these x and z, as [x, z, value]."""
    across, up = (chebyshev.chebvander(2 * at - 1, n - 1) for at, n in zip((x, z), coefficients.shape, strict=False))
    return up @ np.tensordot(across, coefficients, 1)
