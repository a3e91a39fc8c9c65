"""The power-law-integrated sensitivity curve (Thrane & Romano, arXiv:1310.5300)."""

import numpy as np

from bubblegw.base.checks import Floats

_SLOPE_STEP = 0.1  # with the cubic below, a touching power law meets the threshold to 10⁻⁴
_NEGLIGIBLE = -100.0  # a floor on logarithms, since exp is slow where it underflows


def power_law_integrated(frequency_hz: Floats, weights: Floats, steepest: float) -> Floats:
    """Return the upper envelope of all power laws h²Ω ∝ f^p with |p| ≤ `steepest` and Σ weights (h²Ω)² = 1.

    With x = ln f and L(β) = ½ ln Σ weights exp(2βx), such a law is ln h²Ω = βx − L(β), and the highest one at x
    has L′(β) = x. L and L′ are summed on a grid of β and interpolated. A plain maximum over that grid would give
    a polygon, too low for the slopes in between.
    """
    x = np.log(frequency_hz / frequency_hz[len(frequency_hz) // 2])
    slopes, step = np.linspace(-steepest, steepest, round(2 * steepest / _SLOPE_STEP) + 1, retstep=True)

    terms = np.multiply.outer(2 * slopes, x)
    terms += np.log(weights)
    largest = terms.max(axis=1)
    terms -= largest[:, None]
    np.exp(np.maximum(terms, _NEGLIGIBLE, out=terms), out=terms)
    total = terms.sum(axis=1)
    level = (largest + np.log(total)) / 2
    touch = np.einsum("ij,j->i", terms, x) / total

    position = np.interp(x, np.maximum.accumulate(touch), np.arange(len(slopes)))
    i = np.minimum(position.astype(int), len(slopes) - 2)
    s = position - i
    rise = level[i + 1] - level[i]
    bend = (1 - s) * (step * touch[i] - rise) + s * (rise - step * touch[i + 1])  # cubic Hermite interpolation
    return np.exp((slopes[i] + s * step) * x - (level[i] + s * rise + s * (1 - s) * bend))
