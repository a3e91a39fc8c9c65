"""The estimate of Δ from many simulated boxes, and whether it agrees with an exact curve."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from bubblegw.base.checks import Floats

ENOUGH = 24  # boxes; the scatter of fewer is too uncertain to stop on, or to judge by
UNLIKELY = 0.01  # the probability that a correct simulation is said to disagree
RESAMPLES = 2000


class Exact(Protocol):
    def at(self, k: Floats) -> tuple[Floats, Floats]:
        """Return Δ_single and Δ_double as [part, k], and the error of their sum."""


@dataclass(frozen=True, eq=False)
class Agreement:
    """How well a simulation agrees with an exact curve.

    `pulls` are (simulation − exact)/σ. `chance` is the probability that a correct simulation differs at least as much.
    """

    pulls: Floats
    chance: float
    boxes: int

    @property
    def agrees(self) -> bool | None:
        """Whether the simulation agrees with the exact curve, or None while there are too few boxes to say."""
        return self.chance >= UNLIKELY if self.boxes >= ENOUGH else None

    def __str__(self) -> str:
        if self.agrees is None:
            return (
                f"It is too early to compare with the exact curve: {self.boxes} of the {ENOUGH} boxes needed are done."
            )
        often = f"{self.chance:.0%}" if self.agrees else f"less than {UNLIKELY:.0%}"
        return (
            f"The simulation {'agrees' if self.agrees else 'disagrees'} with the exact curve: its furthest point is "
            f"{np.abs(self.pulls).max():.1f}σ away, and chance alone gives a worse match in {often} of runs."
        )


@dataclass(frozen=True, eq=False)
class Estimate:
    """The mean over independent `boxes`, as [box, single or double, k]. `error` is one σ of `total`."""

    k: Floats
    boxes: Floats

    @property
    def single(self) -> Floats:
        return self.boxes[:, 0].mean(axis=0)

    @property
    def double(self) -> Floats:
        return self.boxes[:, 1].mean(axis=0)

    @cached_property
    def total(self) -> Floats:
        return self.single + self.double

    @cached_property
    def error(self) -> Floats:
        return self.boxes.sum(axis=1).std(axis=0, ddof=1) / np.sqrt(len(self.boxes))

    @property
    def errors_of_parts(self) -> Floats:
        """One σ of `single` and of `double`."""
        return self.boxes.std(axis=0, ddof=1) / np.sqrt(len(self.boxes))

    @cached_property
    def accuracy(self) -> float:
        """The largest relative error."""
        return float(np.max(self.error / np.abs(self.total)))

    def at(self, k: Floats) -> tuple[Floats, Floats]:
        """Return the parts and the error, for a flat array of values that are all in `k`."""
        where = np.searchsorted(self.k, k.round(10))
        assert np.array_equal(self.k[where], k.round(10))
        return np.array([self.single, self.double])[:, where], self.error[where]

    def against(self, exact: Exact) -> Agreement:
        """Return the agreement with an exact curve, by comparing the sum of squared pulls with resampled boxes.

        All k come from the same boxes, and a rare large bubble skews them all, so the sum does not follow a χ² law.
        """
        parts, own_error = exact.at(self.k)
        pulls = (self.total - parts.sum(axis=0)) / np.hypot(self.error, own_error)
        return Agreement(pulls, float(np.mean(self._squares_by_chance >= pulls @ pulls)), len(self.boxes))

    @cached_property
    def _squares_by_chance(self) -> Floats:
        count, spread = len(self.boxes), self.boxes.sum(axis=1) / self.total - 1
        shares = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES) / count
        mean = shares @ spread
        variance = np.maximum(shares @ spread**2 - mean**2, 1e-30) / (count - 1)  # 0 if one box is drawn every time
        return np.sum(mean**2 / variance, axis=1)
