"""The turn to k³ at k = H*/β. It moves across the whole grid with B = β/H*, so a table divides it out.

What is left then changes only at order 1/B. A turn is found at α = 1, from the nodes at its `speeds`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.polynomial import chebyshev

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.flow.curve import COMPUTED, FLOW_K, Fading, log_totals
from bubblegw.collisions.integrals.flow.quadrature import BANDS
from bubblegw.history.background import MAX_BETA_OVER_H

_LOG_K = np.log(FLOW_K[:COMPUTED])


@dataclass(frozen=True)
class Turn(ABC):
    """A description of the turn to k³ at every β/H*.

    Its `numbers` come from `fit`. The `logs` are ln Δ and the double-bubble fraction of Δ, as […, 2, k].
    """

    lowest: float  # the family's bound on B
    bands: ClassVar[int]  # how many bands of k its nodes need

    @abstractmethod
    def speeds(self) -> list[float]: ...

    @abstractmethod
    def fit(self, logs: Floats) -> Floats:
        """Return the flat numbers that hold the turn, from the logs at its `speeds`."""

    @abstractmethod
    def __call__(self, numbers: Floats, beta_over_h: Floats) -> Floats:
        """Return what is to be subtracted from the logs at these B, on all computed k."""

    def error(self, numbers: Floats) -> float:
        return 0.0


class ScalingTurn(Turn):
    """The turn for walls that keep their energy. At large B it is a function of kB alone, so one node gives it."""

    bands, speed = len(BANDS) - 1, 1e9

    def speeds(self) -> list[float]:
        return [self.speed]

    def fit(self, logs: Floats) -> Floats:
        return logs.ravel()

    def __call__(self, numbers: Floats, beta_over_h: Floats) -> Floats:
        total, share = numbers.reshape(2, -1)
        flat = int(np.searchsorted(FLOW_K, 1e-3))  # this k is far from both the turn and the peak
        log_k = np.minimum(_LOG_K + np.log(np.minimum(beta_over_h, 1e30) / self.speed)[:, None], _LOG_K[flat])
        logs = log_totals(total, Fading(0.0), log_k.ravel()).reshape(log_k.shape) - total[flat] - (log_k - _LOG_K[flat])
        return np.stack([logs, np.interp(log_k, _LOG_K, share) - share[flat]], axis=1)


class SeriesTurn(Turn):
    """The turn for walls that lose energy, as a series in ln B for the first band of k.

    It is no function of kB alone, because the walls' radius is a third scale beside 1/k and B.

    The last row of its numbers is flat space, which at these small k is not the limit of any allowed B.
    """

    bands, terms = 1, 72

    def speeds(self) -> list[float]:
        places = (1 + chebyshev.chebpts1(self.terms)) / 2
        return [*(self.lowest * (MAX_BETA_OVER_H / self.lowest) ** places).tolist(), np.inf]

    def fit(self, logs: Floats) -> Floats:
        series = chebyshev.chebfit(chebyshev.chebpts1(self.terms), logs[:-1].reshape(self.terms, -1), self.terms - 1)
        return np.append(series, logs[-1])

    def __call__(self, numbers: Floats, beta_over_h: Floats) -> Floats:
        rows, place = numbers.reshape(self.terms + 1, -1), np.log(beta_over_h / self.lowest)
        place /= np.log(MAX_BETA_OVER_H / self.lowest)
        polynomials = np.cos(np.outer(np.arccos(np.clip(2 * place - 1, -1, 1)), np.arange(self.terms)))
        turn = np.zeros((len(place), 2, COMPUTED))
        turn[..., : BANDS[1]] = np.where(place[:, None] > 1.001, rows[-1], polynomials @ rows[:-1]).reshape(
            len(place), 2, -1
        )
        return turn

    def error(self, numbers: Floats) -> float:
        """Return the size of the last terms of the series for ln Δ."""
        return float(np.abs(numbers.reshape(self.terms + 1, 2, -1)[-5:-1, 0]).sum(axis=0).max())


def turn_for(wall_decay: float, lowest: float) -> Turn:
    return (SeriesTurn if wall_decay else ScalingTurn)(lowest)
