"""A family's Δ at every β/H*, in the paper's theory: a Chebyshev series in (lowest β/H*)/(β/H*)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.curve import Curve, K, widened
from bubblegw.history.background import Family


def speeds(family: Family, terms: int) -> list[float]:
    """Return the values of β/H* at the nodes of a series with that many terms."""
    return (2 * family.allowed.low / (1 + chebyshev.chebpts1(terms))).tolist()


def tabulate(entries: Floats) -> Floats:
    """Return the coefficients, from packed curves at the `speeds`.

    Their error includes those of both the quadrature and the series.
    """
    terms, curves = len(entries), [Curve.unpack(entry) for entry in entries]
    coefficients: Floats = np.asarray(chebyshev.chebfit(chebyshev.chebpts1(terms), entries, terms - 1))
    tail = np.abs([Curve.unpack(row).parts for row in coefficients[-3:]]).sum(axis=(0, 1))
    # Interpolation can magnify the nodes' errors about three times (its Lebesgue constant).
    error = 3 * np.max([curve.error for curve in curves], axis=0) + 3 * widened(tail)
    coefficients[:, 2 * len(K) : 3 * len(K)] = np.outer(np.arange(terms) == 0, error)
    return coefficients


@dataclass(frozen=True, eq=False)
class ShapeTable:
    family: Family
    coefficients: Floats

    def at_fraction(self, fraction: float) -> Curve:
        """Return Δ where the lowest β/H* is this fraction of β/H*."""
        terms = np.cos(np.arange(len(self.coefficients)) * np.arccos(2 * fraction - 1))
        return Curve.unpack(terms @ self.coefficients)

    def curve(self, beta_over_h: float, alpha: float = 0.0) -> Curve:
        return self.at_fraction(self.family.allowed.low / beta_over_h)

    def background(self, beta_over_h: Any, alpha: Any) -> tuple[Any, Any]:
        """Return E and the gain of a_nuc/a*, as `AlphaTable.background` does. Here α changes neither."""
        return 1.0, 0.0
