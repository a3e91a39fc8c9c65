"""The range of k that a simulation covers, and the task of one worker: a single box."""

import threading
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController

from bubblegw.base.checks import Floats, Range
from bubblegw.collisions.simulation.power import Experiment
from bubblegw.history.problem import Problem

K_RANGE = Range(
    "k", 0.2, 10, "longer waves need a larger simulation box, and shorter ones need too many directions on each bubble"
)
MOST_K = 100
DEFAULT_K = np.geomspace(0.3, 5, 12).round(10)
TOGETHER = 12  # k in one table, which bounds its memory
KEPT = 2  # tables in one worker

_one_at_a_time = threading.Lock()  # the thread limit is global to a process
_thread_pools = cache(ThreadpoolController)
_experiments: dict[tuple[str, bool, bytes], Experiment] = {}


def wavenumbers(k: ArrayLike) -> Floats:
    """Return each value once, rising. They are rounded, so that those from frequencies find the same cached boxes."""
    return np.unique(K_RANGE.check_all(k, most=MOST_K).round(10))


def run_box(problem: Problem, flies_on: bool, k: Floats, seed: int, number: int) -> Floats:
    """Return Δ_single and Δ_double as [part, k]. The bubbles depend only on the rate, the seed and the box's number."""
    # One thread, so that sums are taken in one order wherever the box runs.
    with _one_at_a_time, _thread_pools().limit(limits=1):
        groups = np.array_split(k, -(-len(k) // TOGETHER))
        return np.hstack([_experiment(problem, flies_on, group).measure(seed, number) for group in groups])


def _experiment(problem: Problem, flies_on: bool, k: Floats) -> Experiment:
    key = problem.key, flies_on, k.tobytes()
    if key not in _experiments:
        if len(_experiments) == KEPT:
            del _experiments[next(iter(_experiments))]
        _experiments[key] = Experiment(problem, flies_on, k)
    return _experiments[key]
