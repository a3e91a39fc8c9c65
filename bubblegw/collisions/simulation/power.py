"""One box's Δ_single and Δ_double.

For a wave along z, bubble i has the amplitudes A_i = e^(−ikz_i) ∫dΩ ½(1 − μ²) e^(±2iφ) × (its wall's emission), and

    Δ = (3k³/4π²L³) Σ_± Σ_ij A_i A_j*

in a box of side L. The terms i = j are Δ_single. Distant pairs add noise and nothing else, so only neighbours are
summed, and k then need not fit the box.

A finite set of directions adds noise to A, and so power to |A|². So A and A* come from two grids that are shifted at
random, each on its own: their errors then cancel in the mean.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from bubblegw.base.checks import Floats
from bubblegw.collisions.simulation.box import Box, Extent, Neighbours
from bubblegw.collisions.simulation.emission import Emission, ExactEmission
from bubblegw.collisions.simulation.fading import FadingEmission
from bubblegw.collisions.simulation.pairs import sum_of_pairs, turn
from bubblegw.collisions.simulation.rays import Rivals
from bubblegw.history.problem import Problem

ROWS = 0.58  # steps in θ for each unit of k·r; with fewer, the grids' noise rises steeply
AROUND = 1.4  # steps in φ for each in θ
RAYS = 10_000  # at a time, so that their arrays stay in the processor's cache
PHASE_STEP = 0.12  # the largest k times the table's step in time
LONG = 1.1  # waves up to this k are the noisiest, and need the fewest rays
LOOKS = 4  # so a box is measured along this many directions for them, and along one for the others
FURTHEST = 4.0  # how long after the last walls a pair that counts may touch


@dataclass(frozen=True)
class Fineness:
    """Factors on a simulation's resolution. Raising one shows the bias that it causes.

    They scale the box's side, the directions along each angle, the steps in time and the reach of the sum over pairs.
    """

    side: float = 1.0
    directions: float = 1.0
    times: float = 1.0
    reach: float = 1.0


USUAL = Fineness()


class Experiment:
    """All that the boxes of one history share, for a few k, which rise."""

    def __init__(self, problem: Problem, flies_on: bool, k: Floats, fineness: Fineness = USUAL) -> None:
        self.rate, self.extent = problem.rate, Extent.of(problem.rate, fineness.side)
        parts = ((k[k <= LONG], LOOKS), (k[k > LONG], 1))
        self._bands = [(Band(problem, flies_on, k, self.extent, fineness), looks) for k, looks in parts if k.size]

    def measure(self, seed: int, number: int) -> Floats:
        """Return Δ_single and Δ_double of one new box, as [part, k]."""
        random = np.random.default_rng([seed, number])
        box = Box.random(self.rate, self.extent, random)
        neighbours = box.neighbours(self._bands[0][0].reach.max())
        rivals, measured = Rivals(box, neighbours, self.extent.end), []
        for band, looks in self._bands:
            near = neighbours.by(band.reach.max())
            measured.append(np.mean([band.look(box, near, rivals, own) for own in random.spawn(looks)], axis=0))
        return np.hstack(measured)


class Band:
    """A band of k whose amplitudes are computed from the same rays."""

    def __init__(self, problem: Problem, flies_on: bool, k: Floats, extent: Extent, fineness: Fineness) -> None:
        self.k, self.extent, self.fineness = k, extent, fineness
        # Two bubbles that never touch are still correlated by a third between them. Short waves average that away.
        self.reach = fineness.reach * (self.extent.end + np.minimum(1 / k, FURTHEST))
        self._top = max(float(k.max()), LONG)
        # Smaller bubbles take every second row, or every third, and so on; hence a number with many divisors.
        rows = 96 * math.ceil(float(self._rows_needed(np.array(self.extent.first))) / 96)
        step = PHASE_STEP / max(self._top, 2) / fineness.times
        self.emission: Emission = (
            FadingEmission(problem, k, extent, rows, step)
            if problem.wall_decay
            else ExactEmission(problem, flies_on, k, extent.first, rows, step)
        )
        self._row_counts = np.array([count for count in range(4, rows + 1) if rows % count == 0])

    def _rows_needed(self, born: Floats) -> Floats:
        """Return how many directions each bubble needs.

        Large bubbles get the most, since they hold most of the power and their phase k·r varies fastest.
        """
        return self.fineness.directions * ROWS * (self._top + 2) * ((self.extent.last + self.extent.end) / 2 - born)

    def look(self, box: Box, neighbours: Neighbours, rivals: Rivals, random: np.random.Generator) -> Floats:
        """Return Δ_single and Δ_double for one random direction of the wave, as [part, k]."""
        frame = Rotation.from_quat(random.normal(size=4)).as_matrix()
        one, other = (self._amplitudes(box, rivals, frame, random) for _ in range(2))
        single = (one * other.conj()).real.sum(axis=(0, 1), dtype=float)
        double = sum_of_pairs(box, neighbours, self.reach, one, other, np.outer(frame[:, 2], self.k))
        # The two helicities hold twice the power of cos 2φ and sin 2φ.
        return 2 * 3 * self.k**3 / (4 * np.pi**2 * box.side**3) * np.array([single, double])

    def _amplitudes(self, box: Box, rivals: Rivals, frame: Floats, random: np.random.Generator) -> np.ndarray:
        """Return the amplitude A without e^(−ikz), as [bubble, cos 2φ or sin 2φ, k].

        The wave runs along the last column of `frame`.
        """
        emission, counts, born = self.emission, self._row_counts, box.born.astype(np.float32)
        own = counts[np.minimum(np.searchsorted(counts, self._rows_needed(box.born)), len(counts) - 1)]
        amplitudes, factors = np.empty((len(born), 2, len(self.k)), np.complex64), emission.of_birth(box.born)
        for count in np.unique(own):
            stride, around = counts[-1] // count, math.ceil(AROUND * count)
            rows = random.integers(stride) + stride * np.arange(count)
            theta, phi = emission.angles[rows], (np.arange(around)[:, None] + random.random()) * 2 * np.pi / around
            n = np.broadcast_arrays(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta))
            directions = np.vstack([frame @ np.reshape(n, (3, -1)), np.ones(around * count)]).astype(np.float32)
            spin = (np.hstack([np.cos(2 * phi), np.sin(2 * phi)]).T * 2 * np.pi**2 / (around * count)).astype(
                np.float32
            )
            k_mu = np.outer(np.cos(theta), self.k).astype(np.float32)
            members = np.flatnonzero(own == count)
            for some in np.array_split(members, min(math.ceil(len(members) * around * count / RAYS), len(members))):
                collision = born[some, None] + rivals.radii(some, directions)
                terms = emission.of_collision(rows, collision.reshape(-1, around, count))
                rings = (spin @ terms.reshape(len(some), around, -1)).reshape(len(some), 2, count, emission.terms, -1)
                rings = np.einsum("bsrtk,bt->bsrk", rings, factors[some]).view(np.complex64)
                amplitudes[some] = (rings * turn(born[some, None, None, None] * k_mu)).sum(axis=2)
        return amplitudes
