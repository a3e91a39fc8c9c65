"""Where the kernels are evaluated, at each level of resolution."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss, half_lobatto
from bubblegw.errors import InputError
from bubblegw.history.problem import Problem
from bubblegw.history.rates import Rate

# The edges and LEVELS are tuned so that level 2 matches a separate solver to 10⁻⁶ on each history of the tests.
R_EDGES = (0, 0.4, 1.4, 3.2, 6, 10, 15, 22, 32, 48, 80, 120, 180, 270, 400, 600, 900, 1350, 2000)
# Large k probes the kernels at r ≈ 1/k. A weight that is not smooth adds structure there, so the first panel is split.
NEAR_EDGES = (0, 0.002, 0.012, 0.07)
LONGEST_PANEL = 30.0  # in t; enough for any smooth history


@dataclass(frozen=True)
class Panel:
    """Gauss nodes in r from `low` to `high`, times Lobatto nodes in u. Its arrays run over all of those points."""

    low: float
    high: float
    r_nodes: int
    u_nodes: int

    @cached_property
    def r(self) -> Floats:
        return np.repeat(self.low + (self.high - self.low) * gauss(self.r_nodes)[0], self.u_nodes)

    @property
    def squeeze(self) -> float:
        """The c in u = sinh(cx)/sinh(c), which gathers the nodes around u = 0, where the kernels narrow as 1/r."""
        return math.asinh(max(math.sqrt(self.low * self.high) / 2, 1e-9))

    @cached_property
    def u(self) -> Floats:
        x = half_lobatto(self.u_nodes)[0]
        return np.tile(np.sinh(self.squeeze * x) / np.sinh(self.squeeze), self.r_nodes)

    @cached_property
    def a(self) -> Floats:
        return self.r * (1 + self.u) / 2

    @cached_property
    def b(self) -> Floats:
        return self.r * (1 - self.u) / 2

    @cached_property
    def area(self) -> Floats:
        """The quadrature's weight dr du at each point."""
        x, dx = half_lobatto(self.u_nodes)
        du = dx * self.squeeze * np.cosh(self.squeeze * x) / np.sinh(self.squeeze)
        return (self.high - self.low) * np.outer(gauss(self.r_nodes)[1], du).ravel()


@dataclass(frozen=True)
class Resolution:
    """One level of resolution, as the numbers of nodes in each variable."""

    r: int  # per panel
    u: float  # at r = 0; more further out, where the kernels narrow around u = 0
    t: float  # per unit of time, around τ*; fewer long before it
    age: int
    wall: int

    @property
    def mode_tolerance(self) -> float:
        """The size at which the modes' expansion is cut off. The error of Δ is then up to 30 times this."""
        return max(10 ** (-2.8 * self.t), 1e-10)

    @cache  # noqa: B019  (there are only the few LEVELS)
    def _panels(self, rough: bool) -> list[Panel]:
        edges = pairwise(NEAR_EDGES + R_EDGES[1:] if rough else R_EDGES)
        return [Panel(low, high, self.r, round(self.u * min(0.62 + 0.07 * high, 1.0))) for low, high in edges]

    def panels(self, problem: Problem) -> list[Panel]:
        first, end = problem.rate.span
        reach = 2 * (end - first)
        if reach > R_EDGES[-1]:
            raise InputError(
                f"Bubbles that contribute to the spectrum nucleate as early as {-first:.3g}/β before the collisions. "
                f"At most {R_EDGES[-1] // 2}/β is allowed, because one grid must resolve both the largest and the "
                "smallest bubbles."
            )
        return [panel for panel in self._panels(problem.weight.is_rough) if panel.low < 0.95 * reach]

    def times(self, rate: Rate) -> tuple[Floats, Floats]:
        """Return nodes and weights in t.

        Their panels follow the growth of I₁, and are refined around sudden changes of the rate.
        """
        first, end = rate.span
        t = np.linspace(first, end, 400)
        marks = np.interp([-20, -11, -5, -0.5], np.log(np.maximum(rate.volume(t), 1e-300)), t)
        edges = np.unique([first, *marks[marks > t[1]], end])
        # An early population of bubbles leaves long panels, anywhere in which P₂ may fall to zero.
        edges = np.unique([*(x for ends in pairwise(edges) for x in np.arange(*ends, LONGEST_PANEL)), end])
        while True:
            t, dt, starts = self._rule(rate, edges)
            # The number of bubbles is the least smooth function of t in the kernels. Its integral, over each panel and
            # over each panel's halves, shows where the nodes do not resolve it.
            halves = np.union1d(edges, (edges[1:] + edges[:-1]) / 2)
            fine_t, fine_dt, fine_starts = self._rule(rate, halves)
            whole = np.add.reduceat(dt * rate.count(t) * np.exp(-rate.volume(t)), starts)
            split = np.add.reduceat(fine_dt * rate.count(fine_t) * np.exp(-rate.volume(fine_t)), fine_starts[::2])
            unresolved = np.abs(whole - split) > split.sum() * max(10 ** (-3.2 * self.t), 1e-11)
            if not unresolved.any() or len(t) > 100 * self.t:
                return t, dt
            edges = np.union1d(edges, halves[1::2][unresolved])

    def _rule(self, rate: Rate, edges: Floats) -> tuple[Floats, Floats, np.ndarray]:
        """Return nodes, weights, and where each panel's begin."""
        depth = np.maximum(edges[1:], np.log(np.maximum(rate.volume(edges[1:]), 1e-300)))
        spacing = 1 + (np.minimum(depth, 0) / 12) ** 2
        counts = np.ceil(self.t * (2.5 + np.diff(edges) / spacing)).astype(int)
        x, w = np.concatenate([gauss(n) for n in counts.tolist()], axis=1)
        low, width = np.repeat(edges[:-1], counts), np.repeat(np.diff(edges), counts)
        return low + width * x, width * w, np.cumsum(counts) - counts


LEVELS = (
    Resolution(r=7, u=10, t=1.6, age=4, wall=4),
    Resolution(r=8, u=13, t=2.15, age=5, wall=6),
    Resolution(r=9, u=15, t=2.5, age=6, wall=8),
    Resolution(r=12, u=20, t=3.3, age=9, wall=12),
    Resolution(r=15, u=27, t=4.6, age=12, wall=17),
    Resolution(r=19, u=34, t=6.5, age=16, wall=24),
)
