"""The full integrals by Monte Carlo, with the `vegas` package.

Vegas samples three times: t, the birth of a bubble, and the birth of a second one for the double-bubble term. Each
sample is integrated over u and r by the oscillatory rule, so it serves every k at once. A job is a series of rounds,
each one stratified pass over the unit cube, and a round is cut into slabs that can run anywhere.
"""

import math
import threading
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.curve import Curve, K, outline, widened
from bubblegw.collisions.integrals.grid import LEVELS, Resolution
from bubblegw.collisions.integrals.kernel import Bubbles, Integrand
from bubblegw.collisions.integrals.quadrature import on_grid
from bubblegw.collisions.integrals.transform import spectrum
from bubblegw.history.problem import Problem
from bubblegw.history.rates import Growth, Rate
from bubblegw.history.weights import FLAT


@dataclass(frozen=True)
class Round:
    """The plan of one round of Vegas.

    It gives the numbers of strata along t and along the two births, the number of slabs into which those along t are
    cut, and the level of the rule in u and r.
    """

    strata: tuple[int, int, int]
    slabs: int
    level: int

    @property
    def samples(self) -> int:
        return 2 * self.strata[0] * self.strata[1] * self.strata[2]


# Each round is about five times the last, and a slab takes about a second. The error falls fastest with these ratios.
ROUNDS = (
    Round((120, 1, 1), slabs=1, level=0),
    Round((300, 2, 1), slabs=2, level=1),
    Round((800, 3, 1), slabs=4, level=1),
    Round((1600, 4, 2), slabs=10, level=1),
    Round((3200, 8, 2), slabs=32, level=1),
    Round((6400, 12, 3), slabs=128, level=2),
)
BIRTHS = 8  # a sample holds this many bubbles, one from each slice of the births, since they cost little more than one
CROWDING = 0.15  # the fraction of the strata in t that is drawn towards the first times
CHUNK = 96  # samples at a time, so that their arrays stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Batch:
    """One slab of one round. The slab after the last estimates the error of the round's rule in u and r."""

    problem: Problem
    seed: int
    round: int
    slab: int


class Sampler:
    """A map from the unit cube to the three times, which makes the integrand nearly flat for any rate."""

    def __init__(self, rate: Rate) -> None:
        self.rate = rate
        first, end = rate.span
        self.t = np.linspace(first, end, 2001)
        middle = (self.t[1:] + self.t[:-1]) / 2
        volume = rate.volume(middle)
        share = (volume + rate.count(middle)) * (2 + np.abs(middle)) ** 3 * np.exp(-volume)
        self.t_spread = np.append(0, np.cumsum(np.cbrt(share + 1e-9)))
        self.births = np.union1d(np.linspace(max(rate.edges[0], 2 * first - 10), end, 8001), rate.edges)
        # Uniform in a root of the number of bubbles: spikes in the rate drop out, and old bubbles are sampled enough.
        self.birth_spread = np.maximum.accumulate(rate.count(self.births)) ** 0.25

    def times(self, x: Floats) -> tuple[Floats, Floats]:
        # At small k the integrand is steepest at the first times. Unless strata crowd there, the first holds most of
        # the variance, and its two samples give an error bar with heavy tails.
        root, scale = np.hypot(x, CROWDING), self.t_spread[-1] / (math.hypot(1, CROWDING) - CROWDING)
        t, slope = _invert(self.t, self.t_spread, (root - CROWDING) * scale)
        return t, slope * scale * x / root

    def bubbles(self, t: Floats, x: Floats) -> tuple[Floats, Floats]:
        """Return ages and their weights Γ̃ dτ_n for each time, as [time, bubble]."""
        if self.rate.is_burst:
            return self.rate.births(t, 1)
        angle = np.pi * (np.arange(BIRTHS) + x[:, None]) / BIRTHS
        # This fades out at age 0, where the integrand does not, so that moving all births together changes little.
        share, step = (angle + np.sin(angle)) / np.pi, (1 + np.cos(angle)) / BIRTHS
        top = np.interp(t, self.births, self.birth_spread)[:, None]
        born, slope = _invert(self.births, self.birth_spread, share * top)
        return np.maximum(t[:, None] - born, 1e-12), self.rate.density(born) * slope * step * top


def _invert(x: Floats, y: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """Return x and dx/dy where the rising polyline y(x) takes the values `wanted`."""
    i = np.clip(np.searchsorted(y, wanted), 1, len(x) - 1)
    slope = (x[i] - x[i - 1]) / np.maximum(y[i] - y[i - 1], 1e-200)
    return x[i] - slope * (y[i] - wanted), slope


def _samples(sampler: Sampler, problem: Problem, level: Resolution, x: Floats) -> Floats:
    """Return Δ_total and Δ_double, over `outline`, from each point x of the unit cube: [sample, part, k]."""
    result = np.zeros((len(x), 2, len(K)))
    order = np.argsort(x[:, 0], kind="stable")
    panels = level.panels(problem)
    for chunk in np.array_split(order, -(-len(x) // CHUNK)):
        t, dt = sampler.times(x[chunk, 0])
        first, second = (Bubbles(problem.weight, t, *sampler.bubbles(t, x[chunk, axis]), level.wall) for axis in (1, 2))
        integrand = Integrand(sampler.rate, t, first, second)
        parts = np.zeros((2, len(t), len(K)))
        for panel in panels:
            if rows := integrand.rows(panel):
                parts[:, :rows] += spectrum(panel, integrand.kernels(panel))
        parts[0] += parts[1]
        result[chunk] = (parts * (dt[:, None] / outline(K))).swapaxes(0, 1)
    return result


_one_at_a_time = threading.Lock()  # gvar and the thread limit are global to a process
_thread_pools = cache(ThreadpoolController)


def run_batch(batch: Batch) -> Floats:
    """Return a batch's part of Δ_total, of Δ_double and of the variance of Δ_total, over `outline`: [3, k]."""
    # One thread, so that sums are taken in one order wherever the batch runs.
    with _one_at_a_time, _thread_pools().limit(limits=1):
        return _rule_check(batch) if batch.slab == ROUNDS[batch.round].slabs else _slab(batch)


def _slab(batch: Batch) -> Floats:
    import gvar
    import vegas

    plan, sampler = ROUNDS[batch.round], Sampler(batch.problem.rate)
    region = [[batch.slab / plan.slabs, (batch.slab + 1) / plan.slabs], [0, 1], [0, 1]]
    strata = [plan.strata[0] // plan.slabs, *plan.strata[1:]]
    if batch.problem.rate.is_burst:  # there are no births to sample, so all strata go to t
        strata = [math.prod(strata), 1, 1]
    integrand = vegas.lbatchintegrand(lambda x: _samples(sampler, batch.problem, LEVELS[plan.level], np.asarray(x)))
    random = np.random.default_rng([batch.seed, batch.round, batch.slab])
    gvar.switch_gvar()  # its table of covariances would only grow
    try:
        # The map is flat already, and an adapted grid would tie each slab to the others.
        result = vegas.Integrator(region, ran_array_generator=random.random)(
            integrand, nitn=1, nstrat=strata, beta=0, adapt=False, correlate_integrals=False, min_neval_batch=2000
        )
        return np.array([*gvar.mean(result), gvar.sdev(result)[0] ** 2])
    finally:
        gvar.restore_gvar()


def _rule_check(batch: Batch) -> Floats:
    """Return a batch that adds nothing to Δ, and to its variance the square of what a finer rule in u and r changes."""
    return np.array([0 * K, 0 * K, (rule_error(batch.problem, ROUNDS[batch.round]) / outline(K)) ** 2])


def rule_error(problem: Problem, plan: Round) -> Floats:
    """Return the part of a round's error that more samples do not lower."""
    rules = (replace(LEVELS[2], r=level.r, u=level.u) for level in LEVELS[plan.level :][:2])
    return widened(np.abs(np.subtract(*(on_grid(problem, rule).total for rule in rules))))


def estimate(sums: Floats) -> Curve:
    """Return the curve, with its one-σ error, from the sum of a round's batches."""
    total, double, variance = sums
    return Curve.without_limits(np.array([total - double, double]) * outline(K), np.sqrt(variance) * outline(K))


def warm_up() -> None:
    """Import and build what every job needs, before the first one comes."""
    for slab in (0, ROUNDS[0].slabs):
        run_batch(Batch(Problem(Growth(100), FLAT), seed=0, round=0, slab=slab))
