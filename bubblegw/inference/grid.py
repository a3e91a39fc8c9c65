"""A posterior in one or two parameters, on a grid whose cells are halved wherever the posterior has weight."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.special import logsumexp

from bubblegw.base.checks import Floats
from bubblegw.inference.draws import SAMPLES, SHARES, Draws, LogDensity, resampled

MOST_DIMENSIONS = 2
FIRST_CELLS = 4096
LEFT_OUT = 1e-4  # the fraction of the posterior that may lie in cells which are not halved
TOLERANCE = 2e-3  # of ln Z, and of a quantile as a fraction of the 90% interval
MOST_CELLS = 40_000  # refinement stops before a level starts with more cells; a level grows to about ten times this
FINEST = 2**24  # cells along a side


@dataclass(frozen=True, eq=False)
class _Level:
    """Some cells of a grid with `side` cells along each axis: their integer coordinates and their log densities."""

    side: int
    cells: np.ndarray
    logs: Floats

    @cached_property
    def log_evidence(self) -> float:
        return float(logsumexp(self.logs)) - self.cells.shape[1] * math.log(self.side)

    @cached_property
    def weights(self) -> Floats:
        return (scaled := np.exp(self.logs - self.logs.max())) / scaled.sum()

    @cached_property
    def heavy(self) -> np.ndarray:
        """The cells that together hold all but `LEFT_OUT` of the posterior."""
        lightest_first = np.argsort(weights := self.weights, kind="stable")
        return self.cells[lightest_first[np.cumsum(weights[lightest_first]) > LEFT_OUT]]

    @cached_property
    def quantiles(self) -> Floats:
        per_axis = []
        for along in self.cells.T:
            slices, which = np.unique(along, return_inverse=True)
            below = np.cumsum(weights := np.bincount(which, self.weights))
            at = np.searchsorted(below, SHARES)
            per_axis.append((slices[at] + 1 - (below[at] - SHARES) / weights[at]) / self.side)
        return np.transpose(per_axis)


def on_grid(log_density: LogDensity, dimensions: int, seed: int = 1, tolerance: float = TOLERANCE) -> Draws | None:
    """Return the posterior, or None if the density is 0 everywhere. The errors are the changes in the last halving."""
    side = round(FIRST_CELLS ** (1 / dimensions))
    cells = np.indices([side] * dimensions).reshape(dimensions, -1).T
    level = _Level(side, cells, log_density((cells + 0.5) / side))
    if not np.isfinite(level.logs).any():
        return None
    while True:
        coarser, level = level, _halved(level, log_density)
        quantiles, change = level.quantiles, abs(level.log_evidence - coarser.log_evidence)
        errors = np.abs(quantiles - coarser.quantiles)
        has_settled = change < tolerance and np.all(errors < tolerance * np.ptp(quantiles, axis=0))
        if has_settled or level.side >= FINEST or len(level.heavy) * 2**dimensions > MOST_CELLS:
            break
    random = np.random.default_rng(seed)
    samples = (level.cells[resampled(level.logs, SAMPLES, random)] + random.random((SAMPLES, dimensions))) / level.side
    best = (level.cells[np.argmax(level.logs)] + 0.5) / level.side
    return Draws("grid", samples, best, quantiles, errors, level.log_evidence, change + LEFT_OUT)


def _halved(level: _Level, log_density: LogDensity) -> _Level:
    """Return the next finer level.

    Cells are added until every heavy cell has all its neighbours, so that the grid follows a narrow ridge.
    """
    shape, side = [level.side] * level.cells.shape[1], 2 * level.side
    halves, around = (np.array(list(product(steps, repeat=len(shape)))) for steps in ((0, 1), (-1, 0, 1)))
    done, wanted = np.empty(0, np.intp), level.heavy
    finer = _Level(side, np.empty((0, len(shape)), np.intp), np.empty(0))
    while len(finer.cells) < 10 * MOST_CELLS:
        distinct = np.column_stack(np.unravel_index(_distinct(np.ravel_multi_index(wanted.T, shape)), shape))
        near = np.ravel_multi_index((distinct[:, None] + around).reshape(-1, len(shape)).T, shape, mode="clip")
        if not len(new := np.setdiff1d(_distinct(near), done, assume_unique=True)):
            break
        done = np.concatenate([done, new])
        cells = (2 * np.column_stack(np.unravel_index(new, shape))[:, None] + halves).reshape(-1, len(shape))
        logs = log_density((cells + 0.5) / side)
        finer = _Level(side, np.concatenate([finer.cells, cells]), np.concatenate([finer.logs, logs]))
        if not np.isfinite(finer.logs).any():  # the density is above 0 only in a sliver that the coarser grid hit
            return level
        wanted = finer.heavy // 2
    return finer


def _distinct(numbers: np.ndarray) -> np.ndarray:
    """Return the same as np.unique, by sorting, which is several times faster than its hash table."""
    ordered = np.sort(numbers)
    return ordered[np.r_[True, ordered[1:] != ordered[:-1]]]
