"""The base class of theories. A theory says what drives the expansion, and what happens to collided walls."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from bubblegw.base.parameters import Parametrised
from bubblegw.collisions.about import About
from bubblegw.collisions.integrators import Integrator, UncollidedWalls
from bubblegw.collisions.tabulation import OverSpeed, Tabulation
from bubblegw.errors import InputError
from bubblegw.history.action import Action
from bubblegw.history.background import Background, Family, History
from bubblegw.history.cosmology import Plasma


@dataclass(frozen=True)
class Theory(Parametrised, ABC):
    """A theory of the collisions, as a frozen value whose fields are its parameters.

    Declare those with `parameter`, each with a default.

    A subclass has a `name`, an `about` and the method `solve`. The other attributes say where it differs from a weak
    transition in the envelope approximation.
    """

    name: ClassVar[str]
    about: ClassVar[About]

    shape_depends_on_alpha: ClassVar[bool] = False
    reheats: ClassVar[bool] = False  # the vacuum energy counts in the expansion rate, and ends up as heat
    takes_any_expansion: ClassVar[bool] = False  # it allows any equation of state, and a decaying vacuum energy
    is_for_weak_transitions: ClassVar[bool] = True
    flies_on: ClassVar[bool] = False  # walls keep moving after they collide

    methods: ClassVar[tuple[str, ...]] = ("quadrature", "simulation", "minkowski")
    rtol: ClassVar[float] = 1e-5  # the quadrature's default accuracy

    @property
    def integrator(self) -> Integrator:
        return UncollidedWalls()

    @property
    def tabulation(self) -> Tabulation:
        return OverSpeed()

    @abstractmethod
    def solve(self, family: Family, beta_over_h: float, alpha: float) -> History:
        """Return the history of a nucleation model. `alpha` is 0 unless the shape depends on it."""

    def solve_bounce(self, action: Action, plasma: Plasma, t_ratio: float, alpha: float | None) -> History:
        """Return the history of a table of the bounce action. `alpha` is None if the table's ΔV fixes it."""
        raise InputError(f"bounce does not apply here, because theory = {self.name} needs a nucleation model.")

    def flat(self, history: History) -> History | None:
        """Return the history of the same rate without expansion, or None if its Δ is that of the theory `paper`."""
        return None

    @property
    def label(self) -> str:
        return self.about.label

    def history(self, family: Family, beta_over_h: float, alpha: float = 0.0) -> History:
        return self.own(replace(self.solve(family, beta_over_h, alpha), family=family))

    def own(self, history: History) -> History:
        """Return a history with this theory's name and parameters, which then enter its key in the cache."""
        parameters = tuple((option.name, getattr(self, option.name)) for option in self.options())
        source = partial(_named, history, self.name, parameters)
        return replace(history, source=source, theory=self.name, parameters=parameters)


def _named(history: History, theory: str, parameters: tuple[tuple[str, float], ...]) -> Background:
    return replace(history.background, problem=replace(history.problem, theory=theory, parameters=parameters))
