"""The kinds of job."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.checks import Floats
from bubblegw.history.history import History
from bubblegw.history.problem import Problem
from bubblegw.integrals.curve import Curve, K
from bubblegw.integrals.grid import LEVELS
from bubblegw.integrals.montecarlo import ROUNDS, Batch, estimate
from bubblegw.integrals.quadrature import on_grid, settle
from bubblegw.jobs.ledger import describe
from bubblegw.jobs.rounds import Call, Goal, Rounds, T
from bubblegw.simulation.estimate import ENOUGH, Estimate
from bubblegw.simulation.run import DEFAULT_K, run_box, wavenumbers
from bubblegw.theories import THEORIES

# Boxes in each round of a simulation. Four rounds double them, so the points tighten often and few are spare.
BOXES = (4,) * 4 + tuple(4 * 2**doubling for doubling in range(8) for _ in range(4))


class Vegas(Rounds[Curve]):
    def __init__(self, history: History, seed: int) -> None:
        super().__init__()
        self.count = len(ROUNDS)
        self.history, self.seed, self.key = history, seed, f"vegas/{history.problem.key}/seed {seed}"

    def batches(self, now: int) -> Sequence[Batch]:
        slabs = range(ROUNDS[now].slabs + 1)  # the last is the check on the rule
        return [Batch(self.history.problem, self.seed, now, slab) for slab in slabs]

    def result(self, sums: Floats) -> Curve:
        return estimate(sums.reshape(3, len(K)))

    def is_whole(self, sums: Floats) -> bool:
        return sums.size == 3 * len(K)

    def note(self, user: str, goal: Goal) -> str | None:
        return describe(user, self.history, self.seed, goal)

    def answer(self, goal: Goal) -> Curve | None:
        for now, curve in enumerate(self.finished):
            if goal.reached(curve) <= goal.rtol or now == self.count - 1:
                return curve
        return None

    def progress(self, goal: Goal) -> float:
        """The share of the samples that is done, if the error goes on falling as N^(−3/4)."""
        now, last = len(self.finished), 2
        if now == self.count:
            return 1.0
        if now:
            scale = goal.reached(self.finished[now - 1]) * ROUNDS[now - 1].samples ** 0.75
            enough = (i for i in range(now, self.count) if scale <= goal.rtol * ROUNDS[i].samples ** 0.75)
            last = next(enough, self.count - 1)
        done = sum(plan.samples for plan in ROUNDS[:now]) + ROUNDS[now].samples * self._share(now)
        return done / sum(plan.samples for plan in ROUNDS[: last + 1])


class Simulation(Rounds[Estimate]):
    """A batch for each box. `finished` holds what the rounds so far give together. A goal is judged at every k."""

    count = len(BOXES)

    def __init__(self, history: History, seed: int, k: ArrayLike = DEFAULT_K) -> None:
        super().__init__()
        self.history, self.seed, self.k = history, seed, wavenumbers(k)
        digest = hashlib.sha256(self.k.tobytes()).hexdigest()[:16]
        self.key = f"simulation/{history.problem.key}/k {digest}/seed {seed}"

    def goal(self, rtol: float) -> Goal:
        return Goal(rtol, float(self.k[0]), float(self.k[-1]))

    def batches(self, now: int) -> Sequence[Call]:
        shared = self.history.problem, THEORIES[self.history.theory].flies_on, self.k, self.seed
        return [Call(now, slab, run_box, (*shared, sum(BOXES[:now]) + slab)) for slab in range(BOXES[now])]

    def combined(self, slabs: list[Floats]) -> Floats:
        return np.concatenate(slabs)

    def result(self, sums: Floats) -> Estimate:
        boxes = sums.reshape(-1, 2, len(self.k))
        return Estimate(self.k, np.concatenate([self.latest.boxes, boxes]) if self.latest else boxes)

    def is_whole(self, sums: Floats) -> bool:
        return sums.size > 0 and sums.size % (2 * len(self.k)) == 0 and bool(np.isfinite(sums).all())

    def note(self, user: str, goal: Goal) -> str | None:
        return describe(user, self.history, self.seed, goal, self.k.tolist())

    def answer(self, goal: Goal) -> Estimate | None:
        for now, found in enumerate(self.finished):
            if (len(found.boxes) >= ENOUGH and found.accuracy <= goal.rtol) or now == self.count - 1:
                return found
        return None

    def progress(self, goal: Goal) -> float:
        """The share of the boxes that is done, if the error goes on falling as N^(−1/2)."""
        finished = self.finished[:]
        if (now := len(finished)) == self.count:
            return 1.0
        needed = sum(BOXES[:now]) * min(finished[-1].accuracy / goal.rtol, 1e3) ** 2 if now else sum(BOXES)
        done = sum(BOXES[:now]) + BOXES[now] * self._share(now)
        return done / min(max(needed, ENOUGH, sum(BOXES[: now + 1])), sum(BOXES))


def _panel(problem: Problem, level: int, panel: int) -> Floats:
    return on_grid(problem, LEVELS[level], panel).pack()


class Quadrature(Rounds[Curve]):
    """A round for each level, and a batch for each panel. `finished` holds what the levels so far give together."""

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

    def answer(self, goal: Goal) -> Curve | None:
        return next((curve for curve in self.finished if curve.final), None)


class Pieces(Rounds[T]):
    """One round of calls whose results, all of one length, are stacked and `assembled`."""

    count = 1

    def __init__(self, key: str, calls: Sequence[Callable[[], Floats]], assembled: Callable[[Floats], T]) -> None:
        super().__init__()
        self.key, self._calls, self._assembled = f"pieces/{key}", calls, assembled

    @cached_property
    def _batches(self) -> list[Call]:
        return [Call(0, slab, call, ()) for slab, call in enumerate(self._calls)]

    def batches(self, now: int) -> Sequence[Call]:
        return self._batches

    def combined(self, slabs: list[Floats]) -> Floats:
        return np.concatenate(slabs)

    def result(self, sums: Floats) -> T:
        return self._assembled(sums.reshape(len(self._calls), -1))

    def answer(self, goal: Goal) -> T | None:
        return self.latest
