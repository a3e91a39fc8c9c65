"""Δ of walls that keep moving after they collide, on the grid `FLOW_K`, and from there at any k.

In flat space it rises to its peak as k^(1 + 2n), or as k³ if the walls fade faster than n = 1. The expansion turns that
into k³ below k = H*/β. Far above the peak it falls as about k^(−5/2).
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.curve import Curve, summit
from bubblegw.history.problem import Problem

# These k resolve the turn to k³, at any β/H*, and the peak to 10⁻⁴. Only the tables have the last three.
FLOW_K = np.append(10 ** np.concatenate([np.arange(-16, -1.1, 0.375), np.arange(-1, 1.3, 0.125)]), 24)
COMPUTED = int(np.searchsorted(FLOW_K, 10.01))  # how many of them any history gets
TAIL_ERROR = 0.1  # per e-fold of extrapolation, which from k = 10 to 24 differs from the reference by 0.06


@dataclass(frozen=True)
class Fading:
    """How collided walls fade, which decides how Δ is extrapolated beyond the grid."""

    wall_decay: float
    is_flat: bool = False  # nothing redshifts them

    @classmethod
    def of(cls, problem: Problem) -> "Fading":
        return cls(problem.wall_decay, math.isinf(problem.age))

    def flight(self, log_k: Floats) -> Floats:
        """Return how a whole flight's amplitude depends on k far below the turn: as k^ε/ε, or ln k for ε = 0.

        A wall's energy falls as τ^(−n), and the redshift adds one power, so ε is n, or n − 1 in flat space.
        """
        power = self.wall_decay - self.is_flat
        return np.expm1(power * log_k) / power if power else log_k


@cache
def _cardinal(count: int) -> BSpline:
    return make_interp_spline(np.log(FLOW_K[:count]), np.eye(count), k=5)


def log_totals(logs: Floats, fading: Fading, log_k: Floats) -> Floats:
    """Return ln Δ as […, k], from its values on the first points of `FLOW_K`, as […, point]."""
    count = logs.shape[-1]
    grid, cardinal = np.log(FLOW_K[:count]), _cardinal(count)
    spline = BSpline.construct_fast(cardinal.t, cardinal.c @ logs.T, cardinal.k, axis=logs.ndim - 1)
    totals = spline(np.clip(log_k, grid[0], grid[-1]))
    if (above := log_k > grid[-1]).any():  # k^(−5/2) (A + C/√k), through the last point and one at about half its k
        half, last = np.exp(2.5 * grid[[-3, -1]] + logs[..., [-3, -1]]).T
        roots, root = np.exp(-grid[[-3, -1]] / 2), np.exp(-log_k[above] / 2)
        rise = np.multiply.outer(np.maximum(last - half, 0), (roots[1] - root) / (roots[0] - roots[1]))
        totals[..., above] = np.log(np.asarray(last)[..., None] + rise) - 2.5 * log_k[above]
    if (below := log_k < grid[0]).any():  # Δ/k³ is a parabola in the flight's amplitude, here through three points
        depth, first = log_k[below] - grid[0], np.exp(logs[..., :3] - logs[..., :1] - 3 * (grid[:3] - grid[0]))
        known, amplitude = fading.flight(grid[:3] - grid[0]), fading.flight(depth)
        slopes = np.diff(first) / np.diff(known)
        slope, bend = np.minimum(slopes[..., :1], 0), np.maximum(np.diff(slopes) / known[2], 0)
        totals[..., below] = logs[..., :1] + 3 * depth + np.log1p(amplitude * (slope + (amplitude - known[1]) * bend))
    return totals


@dataclass(frozen=True, eq=False)
class FlowCurve(Curve):
    """Δ of walls that keep moving after they collide. `parts` and `error` are at the first points of `FLOW_K`."""

    fading: Fading = Fading(0.0)

    @classmethod
    def of(cls, parts: Floats, relative_error: Floats, fading: Fading) -> "FlowCurve":
        return cls(parts, relative_error * parts.sum(axis=0), np.empty(0), np.empty(0), fading=fading)

    @property
    def last_k(self) -> float:
        return float(FLOW_K[len(self.error) - 1])

    @cached_property
    def accuracy(self) -> float:
        """The largest relative error up to k = 10."""
        return float(self.relative_error[:COMPUTED].max())

    def total_at(self, k: Floats) -> Floats:
        return np.exp(log_totals(np.log(self.total), self.fading, np.log(k.ravel()))).reshape(k.shape)

    def at(self, k: Floats) -> tuple[Floats, Floats]:
        total, log_k, grid = self.total_at(k), np.log(k), np.log(FLOW_K[: len(self.error)])
        inside, cardinal = np.clip(log_k, grid[0], grid[-1]), _cardinal(len(grid))
        share = BSpline.construct_fast(cardinal.t, cardinal.c @ (self.parts[1] / self.total), cardinal.k)(inside)
        beyond = TAIL_ERROR * np.maximum(log_k - inside, (inside - log_k) / 30)
        return np.array([1 - share, share]) * total, (
            np.interp(inside, grid, self.relative_error) + np.minimum(beyond, 1)
        ) * total

    @cached_property
    def peak(self) -> tuple[float, float]:
        log_k = np.log(FLOW_K[np.argmax(self.total)]) + np.linspace(-0.4, 0.4, 201)
        k, height = summit(log_k, log_totals(np.log(self.total), self.fading, log_k))
        return float(k), float(height)

    @property
    def area(self) -> float:
        log_k = np.linspace(-15, 9, 97)
        return float(np.trapezoid(self.total_at(np.exp(log_k)), log_k))
