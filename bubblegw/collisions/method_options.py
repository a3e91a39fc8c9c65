"""The options that say how Δ is computed."""

from collections.abc import Callable
from dataclasses import dataclass

from bubblegw.base.options import Choice, Given, Number
from bubblegw.collisions.integrals import previews
from bubblegw.collisions.options import THEORY, named_theory
from bubblegw.collisions.theories import PAPER

QUADRATURE, SIMULATION = "quadrature", "simulation"
VEGAS_RTOL = 3e-3  # the paper's own
SIMULATION_RTOL = 0.05


def _not_of_theory(given: Given) -> str:
    if THEORY not in given or given[METHOD] in named_theory(given).methods:
        return ""
    *others, last = named_theory(given).methods
    return f"the theory {given[THEORY]} has only the methods {', '.join(others)} and {last}"


METHOD = Choice(
    "method", "Method", "How Δ is computed.", names=PAPER.methods, default=QUADRATURE, unless=_not_of_theory
)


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


@dataclass(frozen=True)
class Method:
    """A method by its name. `rtol` is None for the method's own default."""

    name: str = QUADRATURE
    rtol: float | None = None
    seed: int = 1
    order: int | None = None

    @classmethod
    def of(cls, given: Given) -> "Method":
        return cls(given[METHOD], given.get(RTOL), given[SEED], given.get(ORDER))
