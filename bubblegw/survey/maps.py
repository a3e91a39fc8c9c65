"""Maps of parameter space: transitions on a grid whose two axes are chosen from a temperature, β/H* and a strength."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.options import Given
from bubblegw.base.warn import without_warnings
from bubblegw.collisions.options import family, named_theory
from bubblegw.fluid.budget import commonest_fluid
from bubblegw.fluid.flow import strongest
from bubblegw.today.signal import Signal
from bubblegw.today.source_options import FLUID, V_WALL, has_all_sources
from bubblegw.today.transitions import Transitions, outcomes_of
from bubblegw.today.validity import applying

POINTS = 150  # along each axis, which is about four pixels per point on a laptop
SPANS = {
    "t_nuc": (1e-3, 1e15),
    "beta_over_h": (2.0, 1e5),
    "alpha_star": (1e-4, 1.0),
    "alpha": (1e-4, 1e20),
    "t_reheat": (1e-3, 1e15),
}
QUANTITIES = (("t_nuc", "t_reheat"), ("beta_over_h",), ("alpha_star", "alpha"))


@dataclass(frozen=True, eq=False)
class Map:
    """A grid of transitions, indexed as [y, x]. Along β/H* it starts just above the model's lower bound."""

    x: Floats
    y: Floats
    transitions: Transitions
    more: dict[str, str]  # keywords of `Transitions` that the map has chosen itself
    limits: dict[str, tuple[float, float]]  # of each possible axis, as it is drawn

    @property
    def failed(self) -> np.ndarray:
        """The points without a result, as [y, x], such as strong transitions whose slow walls have no steady flow."""
        return np.isnan(self.transitions.amplitude)

    def marked(self, doubts: bool) -> np.ndarray:
        """Return a mask [y, x] of the unreliable results if `doubts` is set, and else of those outside the model."""
        nowhere = np.zeros((len(self.y), len(self.x)), dtype=bool)
        return np.any(
            [nowhere if doubts else self.failed, *applying(self.transitions.caveats, doubts).values()], axis=0
        )

    def of_signal(self, results: Callable[[Signal], dict[str, Floats]]) -> dict[str, Floats]:
        """Return some results of the transitions' signal, each as [y, x]."""
        ((rows, outcome),) = outcomes_of(self.transitions)  # a map has one theory
        grids = {}
        for name, values in results(outcome.total).items():
            grids[name] = np.full((len(self.y), len(self.x)), np.nan)
            grids[name].reshape(-1)[rows] = values
        return grids


def reach_map(x: str, y: str, given: Given) -> Map:
    """Return the grid of transitions. `given` holds the other options of `Transitions`, with the theory."""
    bound, limits = family(given).allowed.low, dict(SPANS)
    if V_WALL in given and given[V_WALL] < 1:  # far above the strongest steady flow the map would be empty
        low, high = SPANS["alpha"]
        limits["alpha"] = low, min(10 * float(strongest(np.array([given[V_WALL]]))[0]), high)
    spans = limits | {"beta_over_h": (1.001 * bound, SPANS["beta_over_h"][1])}
    if named_theory(given).reheats:
        spans["alpha_star"] = (SPANS["alpha_star"][0], 0.999)  # at 1 there is no plasma, and so no T_nuc
    across, up = (np.geomspace(*spans[name], POINTS) for name in (x, y))
    grid: dict[str, Any] = {x: across, y: up[:, None]}
    more = {"invalid": "nan"} if has_all_sources(given) else {}
    with without_warnings():
        transitions = Transitions(**given.keywords(), **grid, **more)
        if np.isnan(transitions.amplitude).all():
            Transitions(**given.keywords(), **grid)  # without invalid="nan", this raises the error that says why
        if more and FLUID not in given:
            more[FLUID.name] = commonest_fluid(transitions.fluid)
            if not np.isin(transitions.fluid, (more[FLUID.name], "")).all():
                transitions.fluid = more[FLUID.name]  # type: ignore[misc]
        return Map(across, up, transitions, more, limits)
