"""What drives the expansion, and what becomes of the walls. Each is a class and a line in THEORIES."""

from abc import ABC, abstractmethod
from typing import ClassVar

from bubblegw.cosmology import Plasma
from bubblegw.history.action import Action
from bubblegw.history.bounce import bounce_history
from bubblegw.history.history import Family, History
from bubblegw.history.problem import Problem
from bubblegw.integrals.curve import Curve
from bubblegw.integrals.quadrature import integrate


class Theory(ABC):
    name: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    limits: ClassVar[str]  # what it always leaves out
    sources: ClassVar[tuple[str, ...]]  # arXiv numbers
    methods: ClassVar[tuple[str, ...]]
    rtol: ClassVar[float]  # the quadrature's default accuracy

    @abstractmethod
    def history(self, family: Family, beta_over_h: float) -> History:
        """For a nucleation model."""

    @abstractmethod
    def bounce_history(self, action: Action, plasma: Plasma, t_ratio: float) -> History:
        """For a table of the bounce action."""

    def integrate(self, problem: Problem, rtol: float) -> Curve:
        return integrate(problem, rtol)


class Paper(Theory):
    name = "paper"
    label = "Paper"
    summary = "The integrals of arXiv:2509.16073 as they stand, for weak transitions in a given expansion."
    limits = (
        "The model has thin walls that run away at the speed of light, and drops them where they collide. If friction "
        "holds the walls back, sound waves dominate instead. As in the paper, a wall's energy is not redshifted as it "
        "grows. The integrals are those of M. Yamada, arXiv:2509.16073."
    )
    sources = ("2509.16073",)
    methods = ("quadrature", "vegas", "nlo", "asymptotic", "minkowski")
    rtol = 1e-5

    def history(self, family: Family, beta_over_h: float) -> History:
        return family.history(beta_over_h)

    def bounce_history(self, action: Action, plasma: Plasma, t_ratio: float) -> History:
        return bounce_history(action, plasma, t_ratio)


THEORIES: dict[str, Theory] = {theory.name: theory for theory in (Paper(),)}
PAPER = THEORIES["paper"]
