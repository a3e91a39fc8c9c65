"""A history's Δ by each method, through the cache and the job queue."""

from dataclasses import dataclass, replace

import numpy as np

from bubblegw.base import budget
from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals import previews
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.integrals.montecarlo import ROUNDS, rule_error
from bubblegw.collisions.jobs import BandGoal, Simulation, Vegas
from bubblegw.collisions.method_options import QUADRATURE, SIMULATION, SIMULATION_RTOL, VEGAS_RTOL, Method
from bubblegw.collisions.shipped import shipped, stand_in
from bubblegw.collisions.simulation.box import LEFT_OUT, Extent
from bubblegw.collisions.simulation.estimate import Estimate
from bubblegw.collisions.theories import PAPER, theory_of
from bubblegw.collisions.theory import Theory
from bubblegw.errors import Remark
from bubblegw.history.background import Family, History
from bubblegw.history.models import Exponential
from bubblegw.jobs.cache import store
from bubblegw.jobs.dispatch import shared_queue
from bubblegw.jobs.rounds import Progress, Rounds

SLOW_SPAN, SLOW_RTOL = 100.0, 2e-3  # see `default_rtol`
GOOD_PREVIEW = 0.05  # about what the eye can tell on the plot


@dataclass(frozen=True)
class Solution:
    """A curve, the method that gave it in the end, and what the user should know about its accuracy."""

    curve: Curve
    method: str
    warnings: tuple[str, ...] = ()


def solve(
    history: History, method: Method, k_range: tuple[float, float] = (1e-3, 1e3), progress: Progress | None = None
) -> Solution:
    """Return Δ by any method. Vegas goes on until it meets its accuracy within `k_range`.

    A simulation gives only points, which come from `simulate`. Its curve is the quadrature's.
    """
    if method.name == SIMULATION:
        return replace(solve(history, Method(), k_range, progress), method=SIMULATION)
    if method.name in ("nlo", "asymptotic"):
        return preview(history, method.name, order=method.order)
    if method.name == "vegas":
        return vegas(history, BandGoal(method.rtol or VEGAS_RTOL, *k_range), method.seed, progress)
    theory = theory_of(history)
    target = method.rtol or theory.rtol
    if method.name == "minkowski":
        return Solution(curve := minkowski(history, target), method.name, missed(curve, target, theory))
    curve = by_quadrature(history, method.rtol)
    if not curve.final:
        return Solution(
            curve, QUADRATURE, (f"{_what_stands_in(history, curve)} The job queue is working on the exact one.",)
        )
    if not method.rtol and (notes := stopped_short(curve, history)):
        return Solution(curve, QUADRATURE, notes)
    if not is_too_rough(curve, target) or "vegas" not in theory.methods or budget.current():
        return Solution(curve, QUADRATURE, missed(curve, target, theory))
    goal = BandGoal(VEGAS_RTOL, *k_range)
    if goal.reached(replace(curve, error=rule_error(history.problem, ROUNDS[-1]))) > goal.rtol / 2:
        shared = "Vegas shares the grid in space that sets this limit. `error` shows which k are affected."
        return Solution(curve, QUADRATURE, (*missed(curve, target, theory), shared))
    second = vegas(history, goal, method.seed, progress)
    return replace(second, warnings=(*missed(curve, target, theory), "So Vegas gives the answer.", *second.warnings))


def default_rtol(history: History) -> float:
    """Return the theory's accuracy, or less for a supercooled table whose first bubbles come very early.

    That happens below β/H* ≈ 8, where the averaged expansion is a far larger error.
    """
    theory = theory_of(history)
    is_slow = history.thermal and history.alpha and history.rate.span[0] < -SLOW_SPAN
    return SLOW_RTOL if is_slow and not theory.integrator.is_slow else theory.rtol


def stopped_short(curve: Curve, history: History) -> tuple[str, ...]:
    """Return a warning if a curve has met its `default_rtol`, but not its theory's usual accuracy."""
    if not (usual := theory_of(history).rtol) < curve.accuracy <= default_rtol(history):
        return ()
    brief = "For so slow a transition the quadrature stops short of its usual accuracy. Give rtol for more."
    text = (
        f"The quadrature stopped at a relative error of {curve.accuracy:.1e}, because for so slow a transition "
        f"its usual {usual:.0e} can take a minute and 2 GB. For one transition, give rtol to go on."
    )
    return (Remark.of(brief, text),)


def is_too_rough(curve: Curve, rtol: float) -> bool:
    """Whether the quadrature has done so badly that Vegas' honest error bars are the better answer."""
    return curve.accuracy > max(rtol, VEGAS_RTOL / 3)


def missed(curve: Curve, rtol: float, theory: Theory) -> tuple[str, ...]:
    if curve.accuracy <= rtol:
        return ()
    cause = (
        "it can do no better"
        if curve.accuracy < theory.integrator.floor
        else "the history is too rough for its finest grid"
    )
    text = f"The quadrature reached a relative error of {curve.accuracy:.1e}, not {rtol:.1e}: {cause}."
    return (Remark.of(f"The quadrature reached less than rtol: {cause}.", text),)


def by_quadrature(history: History, rtol: float | None = None) -> Curve:
    """Return the quadrature's Δ, from a shipped table where that is good enough. On a page it may not be `final`."""
    theory = theory_of(history)
    rtol, integrator = rtol or default_rtol(history), theory.integrator
    if table := shipped(theory).get(history.family):
        curve = table.curve(history.beta_over_h, history.alpha)
        if curve.accuracy <= rtol:
            return curve
    key, is_flat = f"quadrature/{history.problem.key}/rtol {rtol!r}", bool(np.isinf(history.beta_over_h))
    if not budget.current():
        packed = store().remembered(key, lambda: integrator.integrate(history.problem, rtol).pack())
        return integrator.unpack(packed, is_flat)
    if (known := store().get(key)) is not None:
        return integrator.unpack(known, is_flat)
    if (curve := shared_queue().peek(refinement(history)) or _first_answer(history, theory)).final:
        store().put(key, curve.pack())
    return curve


def _first_answer(history: History, theory: Theory) -> Curve:
    """Return a quick estimate of Δ that a page can show while the full integral runs."""
    if not theory.integrator.is_slow:
        return theory.integrator.integrate(history.problem, default_rtol(history))
    tables = shipped(stand_in(theory))
    table = tables.get(history.family) or tables[Family(Exponential())]
    curve = table.curve(max(history.beta_over_h, table.family.allowed.low), history.alpha)
    return replace(curve, error=curve.total, final=False)


def _what_stands_in(history: History, curve: Curve) -> str:
    """Return a sentence that says what a page's `_first_answer` is."""
    theory = theory_of(history)
    if not theory.integrator.is_slow:
        return f"This is a first answer, good to {curve.accuracy:.1%}."
    other = stand_in(theory)
    whose = "the" if history.family in shipped(other) else "the exponential model's"
    changed = (
        f" for {name} = {value:g}" for name, value in vars(other).items() if getattr(theory, name, value) != value
    )
    return f"This is a preview: {whose} curve{''.join(changed)}."


def refinement(history: History) -> Rounds[Curve]:
    """Return the job that finishes what a page's budget did not."""
    return theory_of(history).integrator.job(history.problem, default_rtol(history))


def expansion(history: History) -> tuple[float, float]:
    """Return a_nuc/a* and E, from a shipped table where that saves solving for them."""
    theory = theory_of(history)
    if not (theory.shape_depends_on_alpha and (table := shipped(theory).get(history.family))):
        return history.nucleation_scale, history.background.energy
    energy, gain = table.background(history.beta_over_h, history.alpha)
    return table.family.history(history.beta_over_h).nucleation_scale + gain, energy


def minkowski(history: History, rtol: float | None = None) -> Curve:
    """Return Δ for the same rate without expansion."""
    if own := theory_of(history).flat(history):
        return by_quadrature(own, rtol)
    rtol, flat = rtol or PAPER.rtol, history.family and Family(history.family.model)
    if flat and flat in shipped(PAPER):
        return by_quadrature(flat.history(np.inf), rtol)
    return previews.minkowski(previews.flat_rate(history), rtol)


def preview(
    history: History, method: str | None = None, truth: Curve | None = None, order: int | None = None
) -> Solution:
    """Return NLO or the asymptotic form: by default NLO if it is good to 5%. Its error is its distance from `truth`."""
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


def vegas(history: History, goal: BandGoal, seed: int, progress: Progress | None) -> Solution:
    curve = shared_queue().wait(Vegas(history, seed), goal, progress)
    return Solution(curve, "vegas", over_budget(curve, goal))


def over_budget(curve: Curve, goal: BandGoal) -> tuple[str, ...]:
    if (reached := goal.reached(curve)) <= goal.rtol:
        return ()
    budget = sum(plan.samples for plan in ROUNDS)
    text = f"Vegas reached a relative error of {reached:.1e}, not {goal.rtol:.1e}, in its budget of {budget:,} samples."
    return (Remark.of("Vegas reached less than rtol in its budget of samples.", text),)


def simulate(
    history: History, method: Method, k: Floats, progress: Progress | None
) -> tuple[Estimate, tuple[str, ...]]:
    """Return a simulation's points at `k`, and what the user should know about their accuracy."""
    job, rtol = Simulation(history, method.seed, k), method.rtol or SIMULATION_RTOL
    found = shared_queue().wait(job, job.goal(rtol), progress)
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
