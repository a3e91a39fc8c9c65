"""Random bubbles in a periodic box, and which of them are neighbours.

Lengths and times are comoving and conformal, in units of 1/β̃, so a wall moves one unit in one unit of time.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.spatial import cKDTree

from bubblegw.base.checks import Floats
from bubblegw.history.rates import Rate

LAST_BIRTH = 5.0  # I₁; bubbles born later change Δ by about 10⁻⁴
LAST_WALL = 12.0  # I₁; 6·10⁻⁶ of space is left
LEFT_OUT = 3e-4  # of I₁(τ*), in bubbles that are too large for the box
SIDES = (40.0, 60.0)  # the smallest and the largest box


@dataclass(frozen=True)
class Extent:
    """A box's side, and the times of its first and last births and of its last walls.

    `left_out` is the fraction of I₁(τ*) in earlier bubbles, which would overlap their own periodic images.
    """

    side: float
    first: float
    last: float
    end: float
    left_out: float

    @classmethod
    def of(cls, rate: Rate, scale: float = 1.0) -> Self:
        """Return the smallest box that holds all bubbles that matter, times `scale`."""
        last, end = (
            brentq(lambda t, volume=volume: rate.volume(np.array(t)) - volume, 0, rate.span[1])
            for volume in (LAST_BIRTH, LAST_WALL)
        )
        t = np.union1d(-np.geomspace(1, max(-rate.edges[0], 2), 2000), np.linspace(-2, 0, 20))
        t = np.maximum(t, rate.edges[0])
        earlier = np.append(0, np.cumsum(np.diff(rate.count(t)) * 4 * np.pi / 3 * (-(t[1:] + t[:-1]) / 2) ** 3))
        oldest = rate.edges[0] if rate.is_burst else t[np.argmax(earlier > LEFT_OUT)]
        # A bubble must reach its neighbours within half the box. Those are rarely born before τ* − 1.
        margin = 2 * end + 1
        side = scale * float(np.clip(2 * (margin - oldest), *SIDES))
        first = max(margin - side / 2, float(rate.edges[0]))
        return cls(side, first, last, end, float(np.interp(first, t, earlier)))


@dataclass(frozen=True, eq=False)
class Box:
    """Bubbles in the order of their births. `centres` is [bubble, axis]."""

    side: float
    centres: Floats
    born: Floats

    @classmethod
    def random(cls, rate: Rate, extent: Extent, random: np.random.Generator) -> Self:
        """Return the bubbles of a Poisson process, without the births that fall inside an earlier bubble."""
        t = np.linspace(extent.first, extent.last, 4000)
        count = np.maximum.accumulate(rate.count(t))
        before = 0 if rate.is_burst else count[0]
        number = random.poisson((count[-1] - before) * extent.side**3)
        drawn = np.sort(random.uniform(before, count[-1], number))
        born = np.full(number, extent.first) if rate.is_burst else np.interp(drawn, count, t)
        centres, free = extent.side * random.random((number, 3)), np.ones(number, bool)
        # Only survivors need be tried: a birth inside a dropped bubble is inside an earlier one too.
        groups = [] if rate.is_burst else _by_age(born)
        trees = [cKDTree(centres[group], leafsize=32, boxsize=extent.side) for group in groups]
        for n, group in enumerate(groups):
            old = group[free[group]]
            old_tree = cKDTree(centres[old], leafsize=32, boxsize=extent.side)
            for young, tree in zip(groups[n:], trees[n:], strict=True):
                near = old_tree.sparse_distance_matrix(tree, born[young[-1]] - born[group[0]], output_type="ndarray")
                later = young[near["j"]]
                free[later[near["v"] < born[later] - born[old[near["i"]]]]] = False
        return cls(extent.side, centres[free], born[free])

    def neighbours(self, time: float) -> "Neighbours":
        """Return the pairs whose walls would touch by `time`, if nothing stood between them."""
        groups, radius, pairs = _by_age(self.born), time - self.born, []
        trees = [cKDTree(self.centres[group], leafsize=32, boxsize=self.side) for group in groups]
        for n, (old, old_tree) in enumerate(zip(groups, trees, strict=True)):
            for young, tree in zip(groups[n:], trees[n:], strict=True):
                near = old_tree.sparse_distance_matrix(tree, radius[old[0]] + radius[young[0]], output_type="ndarray")
                i, j = near["i"] + old[0], near["j"] + young[0]
                kept = (i < j) & (near["v"] < radius[i] + radius[j])
                i, j = i[kept], j[kept]
                image = np.rint((self.centres.take(i, 0) - self.centres.take(j, 0)) / self.side).astype(np.int8)
                touch = (near["v"][kept] + self.born[i] + self.born[j]) / 2
                pairs.append((i.astype(np.int32), j.astype(np.int32), image, touch.astype(np.float32)))
        return Neighbours(*map(np.concatenate, zip(*pairs, strict=True)))


def _by_age(born: Floats) -> list[np.ndarray]:
    """Return the indices of each group of bubbles of about one age.

    Each group gets its own search tree, so that a few large bubbles do not widen the search for all.
    """
    return np.split(np.arange(len(born)), np.flatnonzero(np.diff(np.floor(born))) + 1)


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The pairs of neighbouring bubbles, each listed once.

    The periodic image of j that is nearest to i is shifted by `image` box lengths. `touch` is the time when they meet.
    """

    i: np.ndarray
    j: np.ndarray
    image: np.ndarray
    touch: Floats

    def by(self, time: float) -> "Neighbours":
        near = self.touch < time
        return self if near.all() else Neighbours(self.i[near], self.j[near], self.image[near], self.touch[near])
