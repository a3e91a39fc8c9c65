"""The jobs that test the Explorer's exact curve, and what they have found so far."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Generic

import numpy as np

from bubblegw.base.options import Given, Number
from bubblegw.charts.numbers import percent
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.jobs import BandGoal, Simulation, Vegas
from bubblegw.collisions.method_options import RTOL, SIMULATION_RTOL, VEGAS_RTOL
from bubblegw.collisions.methods import out_of_boxes, over_budget, too_large_bubbles
from bubblegw.collisions.simulation.estimate import Estimate
from bubblegw.collisions.simulation.run import DEFAULT_K
from bubblegw.jobs.rounds import Rounds, T
from bubblegw.today.transition import Transition

VEGAS_K = np.geomspace(0.01, 30, 40)


class Check(ABC, Generic[T]):
    """A job that computes the spectrum independently. The page sets `found` as the job's rounds come in."""

    option: ClassVar[Number]  # its accuracy in a link
    usual: ClassVar[float]  # a job to a higher accuracy than this outlives its tab
    refinements: ClassVar[tuple[float, ...]]  # the last is about what the budget reaches
    k: ClassVar[Any]
    name: ClassVar[str]
    doing: ClassVar[str]
    button: ClassVar[str]
    idle: ClassVar[str]

    def __init__(self, transition: Transition, given: Given, seed: int) -> None:
        self.transition, self.seed = transition, seed
        self.goal = BandGoal(given.get(self.option) or self.usual, float(self.k[0]), float(self.k[-1]))
        self.found: T | None = None

    @abstractmethod
    def job(self) -> Rounds[T]: ...

    @abstractmethod
    def reached(self, found: T) -> float:
        """Return the largest relative error of a result."""

    @abstractmethod
    def verdict(self, found: T) -> str:
        """Return the sentences that say how well a result agrees with the exact curve."""


class VegasCheck(Check[Curve]):
    # The page shows every method at once, so `rtol` belongs to this job.
    option = replace(RTOL, default=VEGAS_RTOL, unset="", unless=lambda given: "")
    usual, refinements, k = VEGAS_RTOL, (1e-3, 3e-4, 1e-4), VEGAS_K
    name, doing, button = "The Vegas job", "Vegas is integrating", "Run Vegas"
    idle = "Automatic Vegas jobs are off."

    def job(self) -> Vegas:
        return Vegas(self.transition.history, self.seed)

    def reached(self, found: Curve) -> float:
        return self.goal.reached(found)

    def verdict(self, found: Curve) -> str:
        parts, error = found.at(self.k)
        pull = np.max(abs(parts.sum(axis=0) - self.transition.curve.total_at(self.k)) / error)
        error_text = percent(self.reached(found))
        text = f"Vegas is done, with errors up to {error_text}. It lies within {pull:.1f}σ of the exact curve."
        return " ".join([text, *over_budget(found, self.goal)])


class SimulationCheck(Check[Estimate]):
    option = replace(
        VegasCheck.option,
        name="simulation_rtol",
        help="The relative error that the page's simulation aims for.",
        default=None,
        unset=str(SIMULATION_RTOL),
    )
    usual, refinements, k = SIMULATION_RTOL, (0.02, 0.01, 0.006), DEFAULT_K
    name, doing, button = "The simulation", "Simulating bubbles", "Simulate"
    idle = "No simulation is running."

    def job(self) -> Simulation:
        return Simulation(self.transition.history, self.seed)

    def reached(self, found: Estimate) -> float:
        return found.accuracy

    def verdict(self, found: Estimate) -> str:
        transition = self.transition
        text = (
            str(found.against(transition.curve))
            if transition.curve.final
            else "The exact curve is still being computed, so there is nothing to compare with yet."
        )
        return " ".join([text, *too_large_bubbles(transition.history), *out_of_boxes(found, self.goal.rtol)])
