"""Random bubbles in a periodic box, and which of them are neighbours.

Lengths and times are comoving and conformal, in units of 1/β̃, so a wall moves one unit in one unit of time.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.spatial import cKDTree

from bubblegw.checks import Floats
from bubblegw.history.rates import Rate

LAST_BIRTH = 5.0  # I₁; bubbles born later change Δ by about 10⁻⁴
LAST_WALL = 12.0  # I₁; 6·10⁻⁶ of space is left
LEFT_OUT = 3e-4  # of I₁(τ*), in bubbles that are too large for the box
SIDES = (40.0, 60.0)  # the smallest and the largest box


@dataclass(frozen=True)
class Extent:
    """A box's side, and the times of its first and last births and of its last walls.

    `left_out` is the share of I₁(τ*) in earlier bubbles, which would meet themselves round the box.
    """

    side: float
    first: float
    last: float
    end: float
    left_out: float

    @classmethod
    def of(cls, rate: Rate, scale: float = 1.0) -> Self:
        """The smallest box that holds all bubbles that matter, times `scale`."""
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
        """A Poisson process, without the births that fall inside an earlier bubble."""
        t = np.linspace(extent.first, extent.last, 4000)
        count = np.maximum.accumulate(rate.count(t))
        before = 0 if rate.is_burst else count[0]
        number = random.poisson((count[-1] - before) * extent.side**3)
        drawn = np.sort(random.uniform(before, count[-1], number))
        born = np.full(number, extent.first) if rate.is_burst else np.interp(drawn, count, t)
        births = cls(extent.side, extent.side * random.random((number, 3)), born)
        inside = births.pairs(-born, born)[1]
        return cls(extent.side, np.delete(births.centres, inside, axis=0), np.delete(born, inside))

    def pairs(self, earlier: Floats, later: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
        """All i < j whose nearest images are closer than earlier[i] + later[j], and their distances."""
        # Bubbles of about one age share a tree, so that a few large ones do not widen the search for all.
        groups = np.split(np.arange(len(self.born)), np.flatnonzero(np.diff(np.floor(self.born))) + 1)
        trees = [cKDTree(self.centres[group], leafsize=32, boxsize=self.side) for group in groups]
        found = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
        for n, (old, old_tree) in enumerate(zip(groups, trees, strict=True)):
            for young, young_tree in zip(groups[n:], trees[n:], strict=True):
                if (furthest := earlier[old].max() + later[young].max()) > 0:
                    near = old_tree.sparse_distance_matrix(young_tree, furthest, output_type="ndarray")
                    i, j = near["i"] + old[0], near["j"] + young[0]
                    kept = (i < j) & (near["v"] < earlier[i] + later[j])
                    found.append((i[kept], j[kept], near["v"][kept]))
        i, j, distance = map(np.concatenate, zip(*found, strict=True))
        return i, j, distance

    def neighbours(self, time: float) -> "Neighbours":
        """The pairs whose walls would touch by `time`, if nothing stood between them."""
        i, j, distance = self.pairs(time - self.born, time - self.born)
        image = np.column_stack([np.rint(x[i] - x[j]).astype(np.int8) for x in self.centres.T / self.side])
        return Neighbours(i, j, image, (distance + self.born[i] + self.born[j]) / 2)


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Each pair once. The image of j that is nearest to i is moved by `image` sides; `touch` is when they meet."""

    i: np.ndarray
    j: np.ndarray
    image: np.ndarray
    touch: Floats
