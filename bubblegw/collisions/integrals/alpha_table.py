"""A family's Δ at every β/H* and α, for a theory in which the vacuum energy drives the expansion.

It is a Chebyshev series in x = (lowest β/H*)/(β/H*) and z = (1 + α)^(−1/4), which both run from 0 to 1. The Universe's
age at the transition goes as 1/z, so the series follows the start of nucleation as well as α* = 1 − z⁴.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial import chebyshev

from bubblegw.base.chebyshev import nodes, series, summed
from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.curve import Curve, K, widened
from bubblegw.history.background import Family, History, vacuum_share
from bubblegw.history.problem import Problem

Solver = Callable[[], tuple[Problem, Floats]]  # returns the problem of a table's node, and its `changes`

_ERROR = slice(2 * len(K), 3 * len(K))  # in a packed curve; here it is relative


def changes(history: History, alpha: float) -> Floats:
    """Return how much E and a_nuc/a* differ from those of a weak transition, divided by α*."""
    assert history.family
    weak = history.family.history(history.beta_over_h)
    change = np.array([history.background.energy - 1, history.nucleation_scale - weak.nucleation_scale])
    return change / vacuum_share(alpha)


def entry(curve: Curve, background: Floats) -> Floats:
    """Return what the table holds of one node, from its curve and its `changes`."""
    packed = curve.pack()
    packed[_ERROR] = curve.relative_error
    return np.append(packed, background)


def tabulate(values: Floats, terms: tuple[int, int]) -> Floats:
    """Return the coefficients, from each node's `entry`."""
    coefficients = series(values, terms)
    parts = np.abs(coefficients[..., : _ERROR.start].reshape(*terms, 2, -1).sum(axis=2))
    least = values[:, : _ERROR.start].reshape(len(values), 2, -1).sum(axis=1).min(axis=0)
    tail = widened(parts[-2:].sum(axis=(0, 1)) + parts[:, -2:].sum(axis=(0, 1))) / least
    # The nodes' errors are bounds, about ten times the true errors, which covers their growth in interpolation.
    coefficients[..., _ERROR] = 0
    coefficients[0, 0, _ERROR] = values[:, _ERROR].max(axis=0) + tail
    return coefficients


@dataclass(frozen=True, eq=False)
class AlphaTable:
    """A family's Δ as a Chebyshev series in x and z."""

    family: Family
    coefficients: Floats

    # For arrays of transitions: the terms of a series for ln Δ, the ln k between which cubics are accurate to 5·10⁻⁵,
    # and the root mean square of the last principal component that is kept.
    dense_terms: ClassVar[tuple[int, int]] = (20, 14)
    dense_log_k: ClassVar[Floats] = np.arange(-94, 141) / 10
    dense_cut: ClassVar[float] = 3e-8

    def dense_place(self, beta_over_h: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        return self.place(beta_over_h, alpha)

    def dense_logs(self) -> Callable[[Floats], Floats]:
        """Return a function from ln k to ln Δ at the nodes of `dense_terms`, as [node, k]."""
        packed = summed(self.coefficients, *nodes(self.dense_terms))[:, :-2]
        # Δ is linear in a packed curve, so a few curves are interpolated in k, not each node's.
        unit = np.abs(packed).max(axis=0)
        mixture, sizes, rows = np.linalg.svd(packed / unit, full_matrices=False)
        used = sizes > 1e-8 * sizes[0]
        mixture, curves = (mixture * sizes)[:, used], [Curve.unpack(row * unit) for row in rows[used]]
        return lambda log_k: np.log(mixture @ [curve.total_at(np.exp(log_k)) for curve in curves])

    def place(self, beta_over_h: Any, alpha: Any) -> tuple[Any, Any]:
        return self.family.allowed.low / beta_over_h, (1 + alpha) ** -0.25

    def at_place(self, x: float, z: float) -> Curve:
        curve = Curve.unpack(summed(self.coefficients, x, z)[:-2])
        return Curve(curve.parts, curve.error * curve.total, curve.small_k, curve.large_k)

    def curve(self, beta_over_h: float, alpha: float = 0.0) -> Curve:
        return self.at_place(*self.place(beta_over_h, alpha))

    @cached_property
    def _background(self) -> Floats:
        """The series of both changes, and then of the same at x = 0."""
        changes, at_flat = self.coefficients[..., -2:], np.zeros((*self.coefficients.shape[:2], 2))
        at_flat[0] = chebyshev.chebval(-1, changes)
        return np.concatenate([changes, at_flat], axis=-1)

    def background(self, beta_over_h: Any, alpha: Any) -> tuple[Any, Any]:
        """Return E, and how much larger a_nuc/a* is than for a weak transition."""
        x, z = self.place(beta_over_h, alpha)
        # Both changes vanish in flat space. Below its first node the series is forced to 0, or T_nuc could pass T*.
        values, fade = summed(self._background, x, z).T, np.exp(-np.minimum(4 * len(self.coefficients) ** 2 * x, 100))
        energy, gain = (values[:2] - fade * values[2:]) * vacuum_share(alpha)
        return 1 + energy, gain
