"""A history's Δ by each method, through the cache and the job queue."""

import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from tqdm import tqdm

from bubblegw import budget
from bubblegw.checks import Floats
from bubblegw.description import METHOD, QUADRATURE, SIMULATION
from bubblegw.errors import JobError, Remark
from bubblegw.history.history import Family, History
from bubblegw.integrals import previews
from bubblegw.integrals.curve import Curve
from bubblegw.integrals.montecarlo import ROUNDS, rule_error
from bubblegw.jobs.cache import store
from bubblegw.jobs.dispatch import shared_queue
from bubblegw.jobs.kinds import Pieces, Quadrature, Simulation, Vegas
from bubblegw.jobs.rounds import Goal, Rounds, T
from bubblegw.options import Given, Number
from bubblegw.simulation.box import LEFT_OUT, Extent
from bubblegw.simulation.estimate import Estimate
from bubblegw.theories import PAPER, THEORIES, Progress, Table, Theory

VEGAS_RTOL = 3e-3  # the paper's own
SIMULATION_RTOL = 0.05
GOOD_PREVIEW = 0.05  # about what the eye can tell on the plot


def _only_for(methods: tuple[str, ...], why: str) -> Callable[[Given], str]:
    return lambda given: "" if given[METHOD] in methods else why.format(given[METHOD])


RTOL = Number(
    "rtol",
    "Accuracy",
    "The relative error to aim for.",
    low=1e-15,
    high=0.5,
    why="it is the relative error to aim for",
    unset=f"the theory's accuracy; for Vegas {VEGAS_RTOL}; for a simulation {SIMULATION_RTOL}",
    unless=_only_for(
        (QUADRATURE, "vegas", SIMULATION, "minkowski"), "the method {} is an approximation of fixed accuracy"
    ),
)
SEED = Number(
    "seed",
    "Seed",
    "Another seed gives other random points in Vegas, and other bubbles in a simulation.",
    low=0,
    high=2**53,
    whole=True,
    why="it seeds the random numbers",
    default=1,
    unless=_only_for(("vegas", SIMULATION), "the method {} draws no random numbers"),
)
ORDER = Number(
    "order",
    "Order",
    "For a shape by nlo: the order in H*/β.",
    low=0,
    high=previews.MAX_ORDER,
    whole=True,
    why="the series in H*/β is kept to where it ends in the radiation era",
    unset="1",
    unless=_only_for(("nlo",), "it carries the method nlo to another order in H*/β"),
)
OF_METHOD = (METHOD, RTOL, SEED)
ANY = Goal(1, 1, 1)  # for a job that knows by itself when it is done


class Pending(Exception):
    """Raised on a page's thread, for a result that the job queue must compute first."""

    def __init__(self, job: Rounds[Any]) -> None:
        self.job = job


@dataclass(frozen=True)
class Solution:
    """A curve, the method that gave it in the end, and what the user should know about its accuracy."""

    curve: Curve
    method: str
    warnings: tuple[str, ...] = ()


def solve(
    history: History, given: Given, k_range: tuple[float, float] = (1e-3, 1e3), progress: Progress | None = None
) -> Solution:
    """Δ by any method. Vegas goes on until it meets `rtol` within `k_range`.

    A simulation gives only points, which come from `simulate`. Its curve is the quadrature's.
    """
    method = given[METHOD]
    if method == SIMULATION:
        return replace(solve(history, Given(), k_range, progress), method=method)
    if method in ("nlo", "asymptotic"):
        return preview(history, method, order=given.get(ORDER))
    if method == "vegas":
        return vegas(history, Goal(given.get(RTOL) or VEGAS_RTOL, *k_range), given[SEED], progress)
    theory = THEORIES[history.theory]
    target = given.get(RTOL) or theory.rtol
    if method == "minkowski":
        return Solution(curve := minkowski(history, target), method, missed(curve, target, theory))
    curve = by_quadrature(history, target)
    if not curve.final:
        meanwhile = theory.meanwhile.format(curve.accuracy)
        return Solution(curve, method, (f"{meanwhile} The job queue is working on the exact one.",))
    if not is_too_rough(curve, target) or "vegas" not in theory.methods or budget.current():
        return Solution(curve, method, missed(curve, target, theory))
    goal = Goal(VEGAS_RTOL, *k_range)
    if goal.reached(replace(curve, error=rule_error(history.problem, ROUNDS[-1]))) > goal.rtol / 2:
        shared = "Vegas shares the grid in space that sets this limit. `error` shows which k are affected."
        return Solution(curve, method, (*missed(curve, target, theory), shared))
    second = vegas(history, goal, given[SEED], progress)
    return replace(second, warnings=(*missed(curve, target, theory), "So Vegas gives the answer.", *second.warnings))


def is_too_rough(curve: Curve, rtol: float) -> bool:
    """Whether the quadrature has done so badly that Vegas' honest error bars are the better answer."""
    return curve.accuracy > max(rtol, VEGAS_RTOL / 3)


def missed(curve: Curve, rtol: float, theory: Theory) -> tuple[str, ...]:
    if curve.accuracy <= rtol:
        return ()
    cause = "it can do no better" if curve.accuracy < theory.floor else "the history is too rough for its finest grid"
    text = f"The quadrature reached a relative error of {curve.accuracy:.1e}, not {rtol:.1e}: {cause}."
    return (Remark.of(f"The quadrature reached less than rtol: {cause}.", text),)


def by_quadrature(history: History, rtol: float | None = None) -> Curve:
    """The quadrature's Δ, from a shipped table where that is good enough."""
    theory = THEORIES[history.theory]
    rtol = rtol or theory.rtol
    if history.family in theory.shipped:
        curve = theory.shipped[history.family].curve(history.beta_over_h, history.alpha)
        if curve.accuracy <= rtol:
            return curve
    key = f"quadrature/{history.problem.key}/rtol {rtol!r}"
    if not budget.current():
        return theory.curve.unpack(store().remembered(key, lambda: theory.integrate(history.problem, rtol).pack()))
    if (known := store().get(key)) is not None:
        return theory.curve.unpack(known)
    so_far = shared_queue().peek(refinement(history), ANY)
    if (curve := so_far or theory.first_answer(history)).final:
        store().put(key, curve.pack())
    return curve


def refinement(history: History) -> Rounds[Curve]:
    """The job that finishes what a page's budget did not."""
    theory, problem = THEORIES[history.theory], history.problem
    pieces = theory.pieces(problem, theory.rtol)
    return Pieces(problem.key, *pieces) if pieces else Quadrature(problem, theory.rtol)


def expansion(history: History) -> tuple[float, float]:
    """a_nuc/a* and E, from a shipped table where that saves solving for them."""
    theory = THEORIES[history.theory]
    if not theory.driven or history.family not in theory.shipped:
        return history.nucleation_scale, history.background.energy
    energy, gain = theory.shipped[history.family].background(history.beta_over_h, history.alpha)
    return history.family.history(history.beta_over_h).nucleation_scale + gain, energy


def minkowski(history: History, rtol: float | None = None) -> Curve:
    if own := THEORIES[history.theory].flat(history):
        return by_quadrature(own, rtol)
    rtol = rtol or PAPER.rtol
    flat = Family(history.family.model) if history.family else None
    return (
        by_quadrature(flat.history(np.inf), rtol)
        if flat in PAPER.shipped
        else previews.minkowski(previews.flat_rate(history), rtol)
    )


def preview(
    history: History, method: str | None = None, truth: Curve | None = None, order: int | None = None
) -> Solution:
    """NLO or asymptotic; by default NLO where that is good to 5%. The error is the distance from the exact curve."""
    truth = truth or by_quadrature(history)
    if method == "asymptotic":
        curve = previews.asymptotic(history, truth.small_k.sum(), truth.large_k[0])
    elif order is None:
        curve = previews.nlo(history)
    else:
        curve = previews.partial_sums(history)[: order + 1][-1]  # past its end the series adds nothing
    miss = np.abs(curve.total - truth.total)
    worst = float(np.max(miss / truth.total))
    if method is None and worst > GOOD_PREVIEW:
        return preview(history, "asymptotic", truth)
    notes: tuple[str, ...] = ()
    if method == "nlo" and worst > GOOD_PREVIEW:
        negative = " It even turns negative, so its peak and SNRs mean nothing." if (curve.total < 0).any() else ""
        name = "NLO" if order is None else f"Order {order}"
        cause = f"the transition is too slow for it.{negative}"
        notes = (Remark.of(f"{name} is off: {cause}", f"{name} is off by up to {worst:.0%} here: {cause}"),)
    between = np.abs(np.gradient(miss / truth.total)) * truth.total  # the miss may be larger between points of K
    return Solution(replace(curve, error=miss + between + truth.error), method or "nlo", notes)


def _wait_for(job: Rounds[T], goal: Goal, progress: Progress | None) -> T:
    queue, user = shared_queue(), uuid.uuid4().hex
    try:
        while not (status := queue.ask(user, job, goal)).done:
            if status.error:
                raise JobError(status.error)
            if progress:
                progress(status.progress)
            time.sleep(0.02)
    finally:
        queue.move_on(user)
    if progress:
        progress(1.0)
    return status.curve


def vegas(history: History, goal: Goal, seed: int, progress: Progress | None) -> Solution:
    curve = _wait_for(Vegas(history, seed), goal, progress)
    return Solution(curve, "vegas", over_budget(curve, goal))


def over_budget(curve: Curve, goal: Goal) -> tuple[str, ...]:
    if (reached := goal.reached(curve)) <= goal.rtol:
        return ()
    budget = sum(plan.samples for plan in ROUNDS)
    text = f"Vegas reached a relative error of {reached:.1e}, not {goal.rtol:.1e}, in its budget of {budget:,} samples."
    return (Remark.of("Vegas reached less than rtol in its budget of samples.", text),)


def simulate(history: History, given: Given, k: Floats, progress: Progress | None) -> tuple[Estimate, tuple[str, ...]]:
    """A simulation's points at `k`, and what the user should know about their accuracy."""
    job, rtol = Simulation(history, given[SEED], k), given.get(RTOL) or SIMULATION_RTOL
    found = _wait_for(job, job.goal(rtol), progress)
    return found, (*too_large_bubbles(history), *out_of_boxes(found, rtol))


def too_large_bubbles(history: History) -> tuple[str, ...]:
    if (left_out := Extent.of(history.rate).left_out) < 3 * LEFT_OUT:
        return ()
    brief = "The simulation leaves out early bubbles that are too large for its box."
    return (Remark.of(brief, f"{brief} They hold {left_out:.1%} of the bubbles' volume, and `error` omits that."),)


def out_of_boxes(found: Estimate, rtol: float) -> tuple[str, ...]:
    if found.accuracy <= rtol:
        return ()
    text = f"The simulation reached a relative error of {found.accuracy:.1e}, not {rtol:.1e}, in its budget of "
    brief = "The simulation reached less than rtol in its budget of boxes."
    return (Remark.of(brief, f"{text}{len(found.boxes):,} boxes."),)


@lru_cache(maxsize=8)
def shape_table(family: Family, theory: Theory = PAPER) -> Table:
    """Δ at every β/H* and α. Except for the shipped families this takes seconds or minutes, once."""
    if family in theory.shipped:
        return theory.shipped[family]
    probe = theory.history(family, 2 * family.allowed.low, 1.0)  # its numbers tell apart models that share a name

    key = f"table/{family!r}/{probe.problem.key}"

    def tabulate() -> Floats:
        calls, assembled = theory.entries(family), partial(theory.tabulate, family)
        if not budget.current():
            return assembled(
                np.array([call() for call in tqdm(calls, "Tabulating the shape, once", delay=2, leave=False)])
            )
        if (coefficients := shared_queue().peek(job := Pieces(key, calls, assembled), ANY)) is None:
            raise Pending(job)
        return coefficients

    return theory.table(family, store().remembered(key, tabulate))
