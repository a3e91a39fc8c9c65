"""One random realisation of a nucleation rate, seen in a square slice through space.

Lengths and times are comoving and conformal, in units of 1/β̃, so a wall moves one unit in one unit of time.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss_on
from bubblegw.history.rates import LATEST, Rate

SIDE = 48.0
GRID = (np.arange(256) + 0.5) * SIDE / 256  # the false vacuum is counted at these x and y
FIRST_VOLUME, LAST_VOLUME = 5e-4, 6.0  # I₁ when the first bubbles show, and when the transition is nearly over


@dataclass(frozen=True, eq=False)
class Slice:
    """The bubbles that show in the square 0 ≤ x, y ≤ SIDE of the plane z = 0."""

    x: Floats
    y: Floats
    z: Floats
    born: Floats
    reach: Floats  # about the radius at which each collides
    arrivals: Floats  # when the first wall passes each point of the grid, in rising order

    def radii(self, t: Floats) -> Floats:
        """Return the radii of the cross-sections, as [time, bubble]; zero until a bubble reaches the plane."""
        age = np.maximum(t[:, None] - self.born, 0)
        return np.sqrt(np.maximum(age**2 - self.z**2, 0))

    def false_fraction(self, t: Floats) -> Floats:
        """Return the fraction of the grid's points that lie in no bubble."""
        return 1 - np.searchsorted(self.arrivals, t) / len(self.arrivals)


def duration(rate: Rate) -> tuple[float, float]:
    """Return the times at which the first bubbles show in a slice, and at which the transition is nearly over."""

    def when(volume: float) -> float:
        return brentq(lambda t: rate.volume(np.array(t)) - volume, rate.edges[0], LATEST)

    return when(FIRST_VOLUME), when(LAST_VOLUME)


def random_slice(rate: Rate, seed: int) -> Slice:
    """Return a slice through random bubbles, which is valid until the end of `duration`."""
    end = duration(rate)[1]
    x, y, z, born = bubbles = _nucleate(rate, end, np.random.default_rng(seed))
    arrival, first = np.full((len(GRID), len(GRID)), np.inf), np.full((len(GRID), len(GRID)), -1)
    for n in np.flatnonzero(np.abs(z) < end - born):
        reach = (end - born[n]) * np.array([-1, 1])
        across, down = (slice(*np.searchsorted(GRID, centre + reach)) for centre in (x[n], y[n]))
        passes = born[n] + np.sqrt((GRID[across, None] - x[n]) ** 2 + (GRID[down] - y[n]) ** 2 + z[n] ** 2)
        sooner = passes < np.minimum(arrival[across, down], end)
        arrival[across, down][sooner], first[across, down][sooner] = passes[sooner], n
    # A bubble born in the true vacuum is nowhere the first to arrive, so it drops out with all that never show.
    seen, owner = np.unique(first[first >= 0], return_inverse=True)
    x, y, z, born = bubbles[:, seen]
    # Averaged over a bubble's volume, the wall arrives at 3/4 of the final radius.
    reach = 4 / 3 * (np.bincount(owner, arrival[first >= 0]) / np.bincount(owner) - born)
    return Slice(x, y, z, born, reach, np.sort(arrival, axis=None))


def _nucleate(rate: Rate, end: float, random: np.random.Generator) -> Floats:
    """Return x, y, z and time of birth of all bubbles near enough to reach the square by `end`: a Poisson process."""
    steps = np.linspace(rate.span[0], end, 2000)
    times = np.r_[steps[0], (steps[1:] + steps[:-1]) / 2]  # the first includes all earlier births, even a burst
    per_volume, reach = np.maximum(np.diff(rate.count(steps), prepend=0), 0), end - times
    born = np.repeat(times, random.poisson(per_volume * (SIDE + 2 * reach) ** 2 * 2 * reach))
    margin = end - born
    x, y, z = (random.uniform(-margin, size + margin) for size in (SIDE, SIDE, 0))
    return np.array([x, y, z, born])


def scatter(rate: Rate, t: Floats) -> Floats:
    """Return the standard deviation of `false_fraction` from one slice to another.

    It follows from the chance that two points, r apart, are both in the false vacuum (arXiv:2509.16073, Eq. (3.21)).
    """
    r, dr = (values.ravel() for values in gauss_on(np.linspace(0, SIDE, 25), 6))
    earlier = t[:, None] - r / 2
    shared = rate.volume(earlier) + r * rate.growth(earlier) / 4
    pairs = 2 * np.pi * r * (1 - 4 * r / (np.pi * SIDE) + r**2 / (np.pi * SIDE**2)) / SIDE**2
    return np.exp(-rate.volume(t)) * np.sqrt(np.expm1(shared) @ (pairs * dr))
