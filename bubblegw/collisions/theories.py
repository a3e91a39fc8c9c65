"""The theories of the collisions. A new one is a class here and an entry in `THEORIES`.

docs/strong.md derives every theory except `paper`.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

from bubblegw.base.parameters import parameter
from bubblegw.collisions.about import ABOUT_BULK_FLOW, ABOUT_DISSIPATIVE, ABOUT_ENVELOPE, ABOUT_PAPER
from bubblegw.collisions.integrals.flow import quadrature as flow
from bubblegw.collisions.integrators import FlyingWalls
from bubblegw.collisions.tabulation import OverSpeedAndStrength, Tabulation, WithTurnAndTail
from bubblegw.collisions.theory import Theory
from bubblegw.history.action import Action
from bubblegw.history.background import RADIATION, Background, Family, History, PowerLaw
from bubblegw.history.bounce import bounce_history
from bubblegw.history.cosmology import Plasma
from bubblegw.history.driven import driven_background
from bubblegw.history.driven_bounce import driven_bounce_history
from bubblegw.history.problem import Problem
from bubblegw.history.weights import FLAT


@dataclass(frozen=True)
class Paper(Theory):
    """A weak transition in a given expansion, as in arXiv:2509.16073."""

    name, about = "paper", ABOUT_PAPER
    takes_any_expansion = True
    methods = ("quadrature", "vegas", "simulation", "nlo", "asymptotic", "minkowski")

    def solve(self, family: Family, beta_over_h: float, alpha: float) -> History:
        return family.history(beta_over_h)

    def solve_bounce(self, action: Action, plasma: Plasma, t_ratio: float, alpha: float | None) -> History:
        return bounce_history(action, plasma, t_ratio)


@dataclass(frozen=True)
class Envelope(Theory):
    """The envelope approximation, with the vacuum energy driving the expansion.

    The walls' energy redshifts as they grow, and they vanish where they collide.
    """

    name, about = "envelope", ABOUT_ENVELOPE
    shape_depends_on_alpha, reheats, is_for_weak_transitions = True, True, False
    rtol = 1e-4

    @property
    def tabulation(self) -> Tabulation:
        return OverSpeedAndStrength()

    def solve(self, family: Family, beta_over_h: float, alpha: float) -> History:
        background = partial(driven_background, family.model, family.allowed.check(beta_over_h), alpha)
        return History(background, float(beta_over_h), RADIATION, family, alpha=alpha)

    def solve_bounce(self, action: Action, plasma: Plasma, t_ratio: float, alpha: float | None) -> History:
        return driven_bounce_history(action, plasma, t_ratio, alpha)


@dataclass(frozen=True)
class _FlyingOn(Envelope):
    """A theory with the expansion of `Envelope`, in which walls keep moving after they collide.

    Without a `wall_decay` they move freely.
    """

    flies_on, rtol = True, flow.RTOL

    @property
    def integrator(self) -> FlyingWalls:
        return FlyingWalls(vars(self).get("wall_decay", 0.0))

    @property
    def tabulation(self) -> Tabulation:
        return WithTurnAndTail(self.integrator.wall_decay)

    def flat(self, history: History) -> History:
        if history.family:
            return self.history(history.family, math.inf)
        return self.own(History(Background(Problem(history.rate, FLAT), PowerLaw(1, math.inf)), math.inf, RADIATION))


@dataclass(frozen=True)
class BulkFlow(_FlyingOn):
    """The theory in which collided walls keep their energy, apart from the redshift."""

    name, about = "bulk-flow", ABOUT_BULK_FLOW


@dataclass(frozen=True)
class Dissipative(_FlyingOn):
    """The theory in which collided walls lose energy as (r_c/r)^n, where r_c is their radius at the collision."""

    name, about = "dissipative", ABOUT_DISSIPATIVE

    wall_decay: float = parameter(
        "Energy loss $n$",
        "The power n with which walls lose energy after they collide. At the radius r, a wall that collided at r_c "
        "keeps the fraction (r_c/r)ⁿ. Simulations of gauge theories and of relativistic fluid shells find n = 1.",
        low=0.25,
        high=4,
        why="the integrals are tested only in that range; theory = bulk-flow is n = 0, and theory = envelope is the "
        "limit of large n",
        default=1.0,
        slider=(0.25, 4),
    )


THEORIES: dict[str, Theory] = {theory.name: theory for theory in (Paper(), Envelope(), Dissipative(), BulkFlow())}
PAPER, ENVELOPE, DISSIPATIVE = THEORIES["paper"], THEORIES["envelope"], THEORIES["dissipative"]


def theory_of(history: History) -> Theory:
    """Return the theory that made a history, with its parameters."""
    theory = THEORIES[history.theory]
    return replace(theory, **dict(history.parameters)) if history.parameters else theory
