"""How a theory's integrals are done, in one go or as a job for the queue."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.integrals.flow import quadrature as flow
from bubblegw.collisions.integrals.flow.curve import Fading, FlowCurve
from bubblegw.collisions.integrals.grid import LEVELS
from bubblegw.collisions.integrals.quadrature import integrate, on_grid, settle
from bubblegw.history.problem import Problem
from bubblegw.jobs.pieces import Pieces
from bubblegw.jobs.rounds import Call, Rounds


class Integrator(ABC):
    floor: ClassVar[float]  # an error below this is the integrator's own limit, and not the history's fault
    is_slow: ClassVar[bool]  # even its first estimate takes too long for a page

    @abstractmethod
    def integrate(self, problem: Problem, rtol: float) -> Curve:
        """Return Δ(k). On a page the curve may not be `final`."""

    @abstractmethod
    def job(self, problem: Problem, rtol: float) -> Rounds[Curve]:
        """Return the job that gives the same curve."""

    def unpack(self, packed: Floats, is_flat: bool = False) -> Curve:
        """Return the curve that the cache holds. `is_flat` says that its history has no expansion."""
        return Curve.unpack(packed)


class UncollidedWalls(Integrator):
    """The integrator for walls that vanish where they collide: the paper's kernel, on finer and finer grids."""

    floor, is_slow = 1e-7, False

    def integrate(self, problem: Problem, rtol: float) -> Curve:
        return integrate(problem, rtol)

    def job(self, problem: Problem, rtol: float) -> Rounds[Curve]:
        return Levels(problem, rtol)


@dataclass(frozen=True)
class FlyingWalls(Integrator):
    """The integrator for walls that keep moving after they collide: a sum over harmonics, in bands of k."""

    wall_decay: float

    floor, is_slow = 1e-3, True

    def integrate(self, problem: Problem, rtol: float) -> Curve:
        return flow.assembled(
            Fading.of(problem), np.array([piece() for piece in flow.pieces(problem, flow.finenesses(rtol))])
        )

    def job(self, problem: Problem, rtol: float) -> Rounds[Curve]:
        return Pieces(
            problem.key, flow.pieces(problem, flow.finenesses(rtol)), partial(flow.assembled, Fading.of(problem))
        )

    def unpack(self, packed: Floats, is_flat: bool = False) -> Curve:
        single, double, error = packed.reshape(3, -1)
        return FlowCurve(
            np.array([single, double]), error, np.empty(0), np.empty(0), fading=Fading(self.wall_decay, is_flat)
        )


def _panel(problem: Problem, level: int, panel: int) -> Floats:
    return on_grid(problem, LEVELS[level], panel).pack()


class Levels(Rounds[Curve]):
    """The quadrature as a job, with a round for each level and a batch for each panel.

    `finished` holds the best curve from the levels so far.
    """

    count = len(LEVELS) - 1

    def __init__(self, problem: Problem, rtol: float) -> None:
        super().__init__()
        self.problem, self.rtol, self.key = problem, rtol, f"levels/{problem.key}/rtol {rtol!r}"
        self._levels: list[Curve] = []

    def batches(self, now: int) -> Sequence[Call]:
        panels = range(len(LEVELS[now + 1].panels(self.problem)))
        return [Call(now, panel, _panel, (self.problem, now + 1, panel)) for panel in panels]

    def result(self, sums: Floats) -> Curve:
        self._levels.append(Curve.unpack(sums))
        curve = settle(self._levels, self.rtol)
        assert curve
        return curve

    def answer(self, goal: None) -> Curve | None:
        return next((curve for curve in self.finished if curve.final), None)
