"""The result of both the grid and the sampler: a posterior over the unit cube. A "place" is a point of that cube."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bubblegw.base.checks import Floats

SHARES = np.array([0.05, 0.5, 0.95])  # the probabilities of the quantiles that are reported
SAMPLES = 20_000

LogDensity = Callable[[Floats], Floats]  # ln(likelihood × prior) at places [point, parameter] in the unit cube


@dataclass(frozen=True, eq=False)
class Draws:
    """A posterior over the unit cube, with its evidence.

    `samples` have equal weights. `quantiles` and their errors are indexed as [quantile, parameter]. The errors are
    numerical, and about one σ.
    """

    method: str
    samples: Floats
    best: Floats
    quantiles: Floats
    quantile_errors: Floats
    log_evidence: float
    log_evidence_error: float


def resampled(log_weights: Floats, count: int, random: np.random.Generator) -> np.ndarray:
    """Return `count` indices in random order, drawn in proportion to their weights by systematic resampling."""
    total = np.cumsum(np.exp(log_weights - log_weights.max()))
    return random.permutation(np.searchsorted(total, (np.arange(count) + random.random()) / count * total[-1]))
