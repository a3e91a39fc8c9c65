"""Δ of walls that keep moving after they collide, for any history.

The work comes in pieces that workers can share, each a band of k at one fineness.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.flow.curve import COMPUTED, FLOW_K, Fading, FlowCurve
from bubblegw.collisions.integrals.flow.double import double
from bubblegw.collisions.integrals.flow.flight import Flights
from bubblegw.collisions.integrals.flow.single import single
from bubblegw.collisions.integrals.grid import LEVELS, Resolution
from bubblegw.history.problem import Problem

BANDS = tuple(int(np.searchsorted(FLOW_K, k)) for k in (0, 0.2, 1.9, 4.5, 10.01))
RTOL = 2e-3
SHARED_ERROR = 2e-4  # of the ends of the time range and the spline in k, which both finenesses have
FIRST_SHARE, LAST_VOLUME = 2e-5, 17.0  # where walls begin and cease to count
FIRST_WEIGHT = 1e-5  # keeps clear of the Big Bang, where 1/a has its pole


def _times(problem: Problem) -> tuple[float, float, float]:
    """Return the times when walls are first needed, when they begin to count, and when they cease to."""
    t = np.linspace(*problem.rate.span, 4000)
    volume, weight = problem.rate.volume(t), np.minimum(problem.weight(t), 1)
    start = t[max(int(np.argmax(volume * weight * (1 + np.abs(t)) ** 2 > FIRST_SHARE)) - 1, 0)]
    first = max(start - 3, t[np.argmax(weight > FIRST_WEIGHT)])
    return float(first), float(max(start, first)), float(t[np.argmax(volume > LAST_VOLUME)])


def band(problem: Problem, k: Floats, fineness: float = 1.0, share: slice = slice(None)) -> Floats:
    """Return Δ_single and Δ_double at rising k, or the `share` of their sums over births and over panels of radii.

    The numbers of nodes were tuned on the reference, for 3·10⁻⁴ at fineness 1.
    """
    (first, start, end), rate, highest = _times(problem), problem.rate, float(k[-1])

    def count(base: float, per_k: float) -> int:
        return math.ceil(fineness * (base + per_k * highest))

    # Walls that fade radiate more of their power while they are young, which takes shorter steps to follow.
    angles, step = count(30, 17), min(0.3, (0.75 if problem.wall_decay else 1.0) / highest) / fineness
    flights = Flights(problem, first, k, angles, fineness)
    single_part = single(rate, flights, k, (start, end), step, count(16, 13), angles, count(12, 0.2), share)
    t, dt = Resolution(r=0, u=0, t=1.5 * fineness, age=0, wall=0).times(rate)
    used = (t > start - 3) & (t < end)
    double_part = double(
        rate,
        flights,
        k,
        (t[used], dt[used]),
        end,
        count(14, 3.5),
        2 * count(12, 2.2),
        count(7, 0),
        count(9, 0.9),
        share,
    )
    return np.array([single_part, double_part])


def _piece(problem: Problem, first: int, last: int, fineness: float) -> Floats:
    return np.pad(band(problem, FLOW_K[first:last], fineness), [(0, 0), (first, COMPUTED - last)]).ravel()


def pieces(problem: Problem, finenesses: tuple[float, ...]) -> list[Callable[[], Floats]]:
    LEVELS[0].panels(problem)  # raises an InputError if bubbles are born too early for any grid
    return [partial(_piece, problem, *ends, fineness) for fineness in finenesses for ends in pairwise(BANDS)]


def finenesses(rtol: float) -> tuple[float, float]:
    return (0.8, 1.0) if rtol >= RTOL else (1.1, 1.4)


def assembled(fading: Fading, results: Floats) -> FlowCurve:
    """Return the curve from the pieces of two finenesses.

    Its error is their difference, which is several times the true error of the finer one.
    """
    coarse, fine = results.reshape(2, -1, 2, COMPUTED).sum(axis=1)
    change = np.abs(fine - coarse).sum(axis=0) / fine.sum(axis=0)
    return FlowCurve.of(fine, maximum_filter1d(change, 5) + SHARED_ERROR, fading)
