"""The two jobs that check the quadrature by random numbers: Vegas, and the simulation."""

import dataclasses
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.base.checks import Floats
from bubblegw.base.options import read_text
from bubblegw.collisions.description import describe_shape
from bubblegw.collisions.integrals import montecarlo
from bubblegw.collisions.integrals.curve import Curve, K
from bubblegw.collisions.integrals.montecarlo import ROUNDS, Batch, estimate, run_batch
from bubblegw.collisions.options import shape_options
from bubblegw.collisions.simulation.estimate import ENOUGH, Estimate
from bubblegw.collisions.simulation.run import DEFAULT_K, run_box, wavenumbers
from bubblegw.collisions.theories import theory_of
from bubblegw.errors import InputError
from bubblegw.history.background import History
from bubblegw.jobs.rounds import Call, Goal, Rounds

# Boxes in each round of a simulation. The total doubles every four rounds, so updates are frequent and few are wasted.
BOXES = (4,) * 4 + tuple(4 * 2**doubling for doubling in range(8) for _ in range(4))


@dataclass(frozen=True)
class BandGoal(Goal):
    """A relative error to reach, for k from `low` to `high`."""

    low: float
    high: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.low <= self.high:
            raise InputError(f"{self} is not allowed: low must be at most high.")

    def reached(self, curve: Curve) -> float:
        """Return the curve's largest relative error in this band."""
        first, last = K.searchsorted((self.low, self.high))
        return float(curve.relative_error[max(first - 1, 0) : last + 1].max())


def _note(history: History, seed: int, goal: BandGoal, **more: Any) -> dict[str, Any] | None:
    fields = {"options": history.recipe, "seed": int(seed), "goal": dataclasses.astuple(goal)}
    return fields | more if history.recipe else None


def _read(note: dict[str, Any]) -> tuple[History, int, BandGoal]:
    seed, goal = int(note.pop("seed")), BandGoal(*map(float, note.pop("goal")))
    # Release 0.1.0 wrote the options beside the rest, and a model's own under "parameters".
    options = note.pop("options", None) or note.pop("parameters") | note
    return describe_shape(read_text(shape_options(), options)).history(), seed, goal


class Vegas(Rounds[Curve]):
    """The Monte Carlo integration as a job, with a round for each of `ROUNDS` and a batch for each slab."""

    def __init__(self, history: History, seed: int) -> None:
        super().__init__()
        self.count = len(ROUNDS)
        self.history, self.seed, self.key = history, seed, f"vegas/{history.problem.key}/seed {seed}"

    def batches(self, now: int) -> Sequence[Call]:
        slabs = range(ROUNDS[now].slabs + 1)  # the extra one estimates the error of the rule in u and r
        return [Call(now, slab, run_batch, (Batch(self.history.problem, self.seed, now, slab),)) for slab in slabs]

    def result(self, sums: Floats) -> Curve:
        return estimate(sums.reshape(3, len(K)))

    def is_whole(self, sums: Floats) -> bool:
        return sums.size == 3 * len(K)

    def note(self, goal: BandGoal) -> dict[str, Any] | None:
        return _note(self.history, self.seed, goal)

    @classmethod
    def from_note(cls, note: dict[str, Any]) -> tuple["Vegas", BandGoal] | None:
        if "seed" not in note or "k" in note:
            return None
        history, seed, goal = _read(note)
        return cls(history, seed), goal

    @staticmethod
    def warm_up() -> None:
        montecarlo.warm_up()

    def answer(self, goal: BandGoal) -> Curve | None:
        for now, curve in enumerate(self.finished):
            if goal.reached(curve) <= goal.rtol or now == self.count - 1:
                return curve
        return None

    def progress(self, goal: BandGoal) -> float:
        """Return the fraction of the samples that is done, if the error goes on falling as N^(−3/4)."""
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
    """The simulation as a job, with a batch for each box.

    `finished` holds the estimate from all rounds so far. A goal must be met at every k.
    """

    count = len(BOXES)

    def __init__(self, history: History, seed: int, k: ArrayLike = DEFAULT_K) -> None:
        super().__init__()
        self.history, self.seed, self.k = history, seed, wavenumbers(k)
        digest = hashlib.sha256(self.k.tobytes()).hexdigest()[:16]
        self.key = f"simulation/{history.problem.key}/k {digest}/seed {seed}"

    def goal(self, rtol: float) -> BandGoal:
        return BandGoal(rtol, float(self.k[0]), float(self.k[-1]))

    def batches(self, now: int) -> Sequence[Call]:
        shared = self.history.problem, theory_of(self.history).flies_on, self.k, self.seed
        return [Call(now, slab, run_box, (*shared, sum(BOXES[:now]) + slab)) for slab in range(BOXES[now])]

    def combined(self, slabs: list[Floats]) -> Floats:
        return np.concatenate(slabs)

    def result(self, sums: Floats) -> Estimate:
        boxes = sums.reshape(-1, 2, len(self.k))
        return Estimate(self.k, np.concatenate([self.latest.boxes, boxes]) if self.latest else boxes)

    def is_whole(self, sums: Floats) -> bool:
        return sums.size > 0 and sums.size % (2 * len(self.k)) == 0 and bool(np.isfinite(sums).all())

    def note(self, goal: BandGoal) -> dict[str, Any] | None:
        return _note(self.history, self.seed, goal, k=self.k.tolist())

    @classmethod
    def from_note(cls, note: dict[str, Any]) -> tuple["Simulation", BandGoal] | None:
        if "seed" not in note or "k" not in note:
            return None
        k, (history, seed, goal) = note.pop("k"), _read(note)
        return cls(history, seed, k), goal

    def answer(self, goal: BandGoal) -> Estimate | None:
        for now, so_far in enumerate(self.finished):
            if (len(so_far.boxes) >= ENOUGH and so_far.accuracy <= goal.rtol) or now == self.count - 1:
                return so_far
        return None

    def progress(self, goal: BandGoal) -> float:
        """Return the fraction of the boxes that is done, if the error goes on falling as N^(−1/2)."""
        finished = self.finished[:]
        if (now := len(finished)) == self.count:
            return 1.0
        needed = sum(BOXES[:now]) * min(finished[-1].accuracy / goal.rtol, 1e3) ** 2 if now else sum(BOXES)
        done = sum(BOXES[:now]) + BOXES[now] * self._share(now)
        return done / min(max(needed, ENOUGH, sum(BOXES[: now + 1])), sum(BOXES))
