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
GOOD_PREVIEW = 0.05  # about the smallest relative error that is visible on the plot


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
            curve,
            QUADRATURE,
            (f"{_describe_first_answer(history, curve)} The job queue is computing the exact spectrum.",),
        )
    if not method.rtol and (notes := stopped_short(curve, history)):
        return Solution(curve, QUADRATURE, notes)
    if not is_too_rough(curve, target) or "vegas" not in theory.methods or budget.current():
        return Solution(curve, QUADRATURE, missed(curve, target, theory))
    goal = BandGoal(VEGAS_RTOL, *k_range)
    if goal.reached(replace(curve, error=rule_error(history.problem, ROUNDS[-1]))) > goal.rtol / 2:
        no_better = "Vegas would do no better, because it uses the same spatial grid. `error` shows the affected k."
        return Solution(curve, QUADRATURE, (*missed(curve, target, theory), no_better))
    by_vegas = vegas(history, goal, method.seed, progress)
    switched = "The result comes from Vegas, because the quadrature was not accurate enough."
    return replace(by_vegas, warnings=(*missed(curve, target, theory), switched, *by_vegas.warnings))


def default_rtol(history: History) -> float:
    """Return the theory's `rtol`, or a looser one for a supercooled bounce table with very early first bubbles.

    That happens below β/H* ≈ 8, where the averaged expansion is a far larger error.
    """
    theory = theory_of(history)
    is_slow = history.thermal and history.alpha and history.rate.span[0] < -SLOW_SPAN
    return SLOW_RTOL if is_slow and not theory.integrator.is_slow else theory.rtol


def stopped_short(curve: Curve, history: History) -> tuple[str, ...]:
    """Return a warning if a curve has met its `default_rtol`, but not its theory's usual accuracy."""
    if not (usual := theory_of(history).rtol) < curve.accuracy <= default_rtol(history):
        return ()
    brief = "The quadrature is less accurate than usual for so slow a transition. Give rtol for a higher accuracy."
    text = (
        f"The quadrature stopped at a relative error of {curve.accuracy:.1e}, because for so slow a transition "
        f"its usual accuracy of {usual:.0e} can take a minute and 2 GB of memory. For a single transition, give rtol "
        "to ask for a higher accuracy."
    )
    return (Remark.of(brief, text),)


def is_too_rough(curve: Curve, rtol: float) -> bool:
    """Return whether the quadrature's error is so large that Vegas is the better choice."""
    return curve.accuracy > max(rtol, VEGAS_RTOL / 3)


def missed(curve: Curve, rtol: float, theory: Theory) -> tuple[str, ...]:
    """Return a warning if the quadrature has not reached `rtol`."""
    if curve.accuracy <= rtol:
        return ()
    cause = (
        "that is the limit of its numerical precision"
        if curve.accuracy < theory.integrator.floor
        else "the nucleation and expansion history is not smooth enough for its finest grid"
    )
    text = f"The quadrature reached a relative error of {curve.accuracy:.1e}, not the requested {rtol:.1e}: {cause}."
    return (Remark.of(f"The quadrature did not reach the accuracy rtol: {cause}.", text),)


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


def _describe_first_answer(history: History, curve: Curve) -> str:
    """Return a sentence that says what a page's `_first_answer` is."""
    theory = theory_of(history)
    if not theory.integrator.is_slow:
        return f"This is a first answer, accurate to {curve.accuracy:.1%}."
    other = stand_in(theory)
    whose = "the" if history.family in shipped(other) else "the exponential model's"
    changed = (
        f" for {name} = {value:g}" for name, value in vars(other).items() if getattr(theory, name, value) != value
    )
    return f"This is a preview, which shows {whose} curve{''.join(changed)}."


def refinement(history: History) -> Rounds[Curve]:
    """Return the job that completes the quadrature when a page has used up its time budget."""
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
    """Return the NLO or the asymptotic approximation: by default NLO, if it is accurate to 5%.

    The curve's error is its difference from the exact curve, `truth`.
    """
    truth = truth or by_quadrature(history)
    if method == "asymptotic":
        curve = previews.asymptotic(history, truth.small_k.sum(), truth.large_k[0])
    elif order is None:
        curve = previews.nlo(history)
    else:
        curve = previews.partial_sums(history)[: order + 1][-1]  # past its end the series adds nothing
    difference = np.abs(curve.total - truth.total)
    worst = float(np.max(difference / truth.total))
    if method is None and worst > GOOD_PREVIEW:
        return preview(history, "asymptotic", truth)
    notes: tuple[str, ...] = ()
    if method == "nlo" and worst > GOOD_PREVIEW:
        negative = " It even turns negative, so its peak and SNRs are meaningless." if (curve.total < 0).any() else ""
        name = "The NLO approximation" if order is None else f"The approximation of order {order}"
        cause = f"because the transition is too slow for an expansion in H*/β.{negative}"
        text = f"{name} differs from the exact spectrum by up to {worst:.0%}, {cause}"
        notes = (Remark.of(f"{name} is inaccurate, {cause}", text),)
    between = np.abs(np.gradient(difference / truth.total)) * truth.total  # it may be larger between points of K
    return Solution(replace(curve, error=difference + between + truth.error), method or "nlo", notes)


def vegas(history: History, goal: BandGoal, seed: int, progress: Progress | None) -> Solution:
    curve = shared_queue().wait(Vegas(history, seed), goal, progress)
    return Solution(curve, "vegas", over_budget(curve, goal))


def over_budget(curve: Curve, goal: BandGoal) -> tuple[str, ...]:
    """Return a warning if Vegas has used all its samples without reaching the goal."""
    if (reached := goal.reached(curve)) <= goal.rtol:
        return ()
    text = (
        f"Vegas reached a relative error of {reached:.1e}, not the requested {goal.rtol:.1e}, within its budget of "
        f"{sum(plan.samples for plan in ROUNDS):,} samples."
    )
    return (Remark.of("Vegas did not reach the accuracy rtol within its budget of samples.", text),)


def simulate(
    history: History, method: Method, k: Floats, progress: Progress | None
) -> tuple[Estimate, tuple[str, ...]]:
    """Return a simulation's points at `k`, and what the user should know about their accuracy."""
    job, rtol = Simulation(history, method.seed, k), method.rtol or SIMULATION_RTOL
    points = shared_queue().wait(job, job.goal(rtol), progress)
    return points, (*too_large_bubbles(history), *out_of_boxes(points, rtol))


def too_large_bubbles(history: History) -> tuple[str, ...]:
    """Return a warning if a simulation's box is too small for a noticeable fraction of the bubbles."""
    if (left_out := Extent.of(history.rate).left_out) < 3 * LEFT_OUT:
        return ()
    brief = "The simulation leaves out early bubbles that are too large for its box."
    text = f"{brief} They hold {left_out:.1%} of the bubbles' volume, and `error` does not include their effect."
    return (Remark.of(brief, text),)


def out_of_boxes(points: Estimate, rtol: float) -> tuple[str, ...]:
    """Return a warning if a simulation has used all its boxes without reaching `rtol`."""
    if points.accuracy <= rtol:
        return ()
    text = (
        f"The simulation reached a relative error of {points.accuracy:.1e}, not the requested {rtol:.1e}, within its "
        f"budget of {len(points.boxes):,} boxes."
    )
    return (Remark.of("The simulation did not reach the accuracy rtol within its budget of boxes.", text),)
