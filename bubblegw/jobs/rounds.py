"""What is known so far of the Vegas rounds of one history and seed, and which batches come next."""

from dataclasses import dataclass

import numpy as np

from bubblegw.checks import Floats
from bubblegw.history.history import History
from bubblegw.integrals.curve import Curve, K
from bubblegw.integrals.montecarlo import ROUNDS, Batch, estimate
from bubblegw.jobs.cache import Store


@dataclass(frozen=True)
class Goal:
    """A relative error to reach, for k from `low` to `high`."""

    rtol: float
    low: float
    high: float

    def reached(self, curve: Curve) -> float:
        first, last = np.searchsorted(K, [self.low, self.high])
        return float(curve.relative_error[max(first - 1, 0) : last + 1].max())


class Rounds:
    """Every batch is stored as it comes in, and gives way to its round's sum when that is whole."""

    def __init__(self, history: History, seed: int, store: Store) -> None:
        self.history, self.seed, self._store = history, seed, store
        self.finished: list[Curve] = []
        self.slabs: dict[int, Floats] = {}
        self._load()

    def _key(self, slab: int | str) -> str:
        return f"vegas/{self.history.key}/seed {self.seed}/round {len(self.finished)}/{slab}"

    @property
    def exhausted(self) -> bool:
        return len(self.finished) == len(ROUNDS)

    @property
    def size(self) -> int:
        """The number of batches in the round under way."""
        return 0 if self.exhausted else ROUNDS[len(self.finished)].slabs + 1

    def _load(self) -> None:
        while not self.exhausted and (sums := self._store.get(self._key("sum"))) is not None:
            self.finished.append(estimate(sums.reshape(3, -1)))
        stored = {slab: self._store.get(self._key(slab)) for slab in range(self.size)}
        self.slabs = {slab: sums.reshape(3, -1) for slab, sums in stored.items() if sums is not None}
        self._close_round()

    def missing(self) -> list[Batch]:
        rate, weight, now = self.history.rate, self.history.weight, len(self.finished)
        return [Batch(rate, weight, self.seed, now, slab) for slab in range(self.size) if slab not in self.slabs]

    def add(self, batch: Batch, sums: Floats) -> None:
        if batch.round == len(self.finished):
            self.slabs[batch.slab] = sums
            self._store.put(self._key(batch.slab), sums)
            self._close_round()

    def _close_round(self) -> None:
        if self.exhausted or len(self.slabs) < self.size:
            return
        sums = np.sum([self.slabs[slab] for slab in range(self.size)], axis=0)  # in order, for the same bytes always
        self._store.put(self._key("sum"), sums)
        for slab in self.slabs:
            self._store.delete(self._key(slab))
        self.finished.append(estimate(sums))
        self._load()

    def answer(self, goal: Goal) -> Curve | None:
        """The first round that meets the goal, whatever else is known; the last if none does; None until then."""
        fallback = self.finished[-1] if self.exhausted else None
        return next((curve for curve in self.finished if goal.reached(curve) <= goal.rtol), fallback)

    def progress(self, goal: Goal) -> float:
        """The share of the samples that is done, if the error goes on falling as N^(−3/4)."""
        now = len(self.finished)
        last = max(now, 2)
        if now:
            needed = ROUNDS[now - 1].samples * (goal.reached(self.finished[-1]) / goal.rtol) ** (4 / 3)
            last = next((i for i in range(now, len(ROUNDS)) if ROUNDS[i].samples >= needed), len(ROUNDS) - 1)
        done = sum(plan.samples for plan in ROUNDS[:now]) + ROUNDS[now].samples * len(self.slabs) / self.size
        return done / sum(plan.samples for plan in ROUNDS[: last + 1])
