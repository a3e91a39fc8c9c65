"""The tables behind arrays of transitions, on functions that are known exactly."""

import numpy as np
import pytest
from numpy.polynomial import chebyshev
from numpy.testing import assert_allclose

from bubblegw.base.chebyshev import InPanels, summed
from bubblegw.base.surfaces import Sheet

GRID = np.arange(-100, 101) / 10


def functions(x):
    """Both are straight lines beyond the grid."""
    return np.array([np.logaddexp(0, 2 * x), np.exp(-x * x / 2)])


@pytest.mark.parametrize("count", [1, 1000])
@pytest.mark.parametrize("x", [np.linspace(-8, 8, 120), np.random.default_rng(1).uniform(0, 3, 33), np.full(9, 2.0)])
def test_shifted_rows_are_the_functions(x, count):
    random, sheet = np.random.default_rng(2), Sheet(GRID, functions(GRID))
    place, shift, found = (
        random.uniform(size=(count, 3)),
        random.uniform(-30, 30, count),
        np.full((count, len(x)), np.nan),
    )
    for rows, values in sheet.shifted(place.astype(np.float32), x, shift):
        found[rows] = values
    assert sheet.is_dense(x) and not sheet.is_dense(np.array([-9.0, 0, 9]))
    assert_allclose(found, np.einsum("nt,tnm->nm", place[:, 1:], functions(x - shift[:, None])), rtol=0, atol=5e-5)


@pytest.mark.parametrize("terms", [(1, 1, 2), (40, 5, 3), (7, 9, 30)])
def test_a_series_is_summed_as_numpy_sums_it(terms):
    random = np.random.default_rng(3)
    series, (x, z) = (
        random.normal(size=terms) * 0.7 ** np.arange(terms[0])[:, None, None],
        random.uniform(size=(2, 1500)),
    )
    x[:2] = 0, 1
    expected = chebyshev.chebval2d(2 * x - 1, 2 * z - 1, series).T
    assert_allclose(summed(series, x, z), expected, rtol=0, atol=1e-12)
    assert_allclose(InPanels(series)(x, z), expected, rtol=0, atol=1e-6 * np.abs(series).sum(axis=(0, 1)).max())
