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
    return f"theory = {given[THEORY]} has only the methods {', '.join(others)} and {last}"


METHOD = Choice(
    "method",
    "Method",
    "How the spectral shape Δ(k) is computed: by exact integration (quadrature), Monte Carlo integration (vegas) or a "
    "simulation of random bubbles, or approximately, to first order in H*/β (nlo), from its two limits (asymptotic) "
    "or in flat space (minkowski).",
    names=PAPER.methods,
    default=QUADRATURE,
    unless=_not_of_theory,
)


def _only_for(methods: tuple[str, ...], why: str) -> Callable[[Given], str]:
    return lambda given: "" if given[METHOD] in methods else why.format(given[METHOD])


RTOL = Number(
    "rtol",
    "Accuracy",
    "The relative error to aim for when the spectrum is computed.",
    low=1e-15,
    high=0.5,
    why="it is the relative error to aim for",
    unset=f"set by the theory, or {VEGAS_RTOL} for Vegas and {SIMULATION_RTOL} for a simulation",
    unless=_only_for(
        (QUADRATURE, "vegas", SIMULATION, "minkowski"), "method = {} is an approximation of fixed accuracy"
    ),
)
SEED = Number(
    "seed",
    "Seed",
    "The seed of the random numbers, which choose the points in Vegas and the bubbles in a simulation.",
    low=0,
    high=2**53,
    whole=True,
    why="it seeds the random numbers",
    default=1,
    unless=_only_for(("vegas", SIMULATION), "method = {} draws no random numbers"),
)
ORDER = Number(
    "order",
    "Order",
    "The order in H*/β to which method = nlo expands the spectral shape Δ(k).",
    low=0,
    high=previews.MAX_ORDER,
    whole=True,
    why=f"the series in H*/β ends at order {previews.MAX_ORDER} in the radiation era, and is not computed further",
    unset="1",
    unless=_only_for(("nlo",), "only method = nlo is an expansion in H*/β"),
)
OF_METHOD = (METHOD, RTOL, SEED)


@dataclass(frozen=True)
class Method:
    """A method of computing Δ, with its settings. `rtol` is None for the method's own default."""

    name: str = QUADRATURE
    rtol: float | None = None
    seed: int = 1
    order: int | None = None

    @classmethod
    def of(cls, given: Given) -> "Method":
        return cls(given[METHOD], given.get(RTOL), given[SEED], given.get(ORDER))
