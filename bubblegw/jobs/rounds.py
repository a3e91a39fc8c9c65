"""What is known so far of the Vegas rounds of one history and seed, and which batches come next."""

from dataclasses import dataclass

import numpy as np

from bubblegw.checks import Floats
from bubblegw.errors import InputError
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

    def __post_init__(self) -> None:
        if not (self.rtol > 0 and self.low <= self.high):  # the shared queue must be able to judge every goal
            raise InputError(f"{self} is not allowed: rtol must be positive, and low at most high.")

    def reached(self, curve: Curve) -> float:
        first, last = K.searchsorted((self.low, self.high))
        return float(curve.relative_error[max(first - 1, 0) : last + 1].max())


class Rounds:
    """Every batch is stored as it comes in, and gives way to its round's sum when that is whole.

    One thread calls `missing` and `add`. What is known only grows, so any other may read it without a lock.
    """

    def __init__(self, history: History, seed: int, store: Store) -> None:
        self.history, self.seed, self._store = history, seed, store
        self.finished: list[Curve] = []
        self._slabs: dict[int, dict[int, Floats]] = {}  # by round; read from the cache only when there is work to do
        self._load_sums()

    @property
    def latest(self) -> Curve | None:
        return self.finished[-1] if self.finished else None

    def answer(self, goal: Goal) -> Curve | None:
        """The first round that meets the goal, whatever else is known; the last if none does; None until then."""
        for now, curve in enumerate(self.finished):
            if goal.reached(curve) <= goal.rtol or now == len(ROUNDS) - 1:
                return curve
        return None

    def progress(self, goal: Goal) -> float:
        """The share of the samples that is done, if the error goes on falling as N^(−3/4)."""
        now, last = len(self.finished), 2
        if now == len(ROUNDS):
            return 1.0
        if now:
            scale = goal.reached(self.finished[now - 1]) * ROUNDS[now - 1].samples ** 0.75
            enough = (i for i in range(now, len(ROUNDS)) if scale <= goal.rtol * ROUNDS[i].samples ** 0.75)
            last = next(enough, len(ROUNDS) - 1)
        share = len(self._slabs.get(now, ())) / len(_slabs_of(now))
        done = sum(plan.samples for plan in ROUNDS[:now]) + ROUNDS[now].samples * share
        return done / sum(plan.samples for plan in ROUNDS[: last + 1])

    def missing(self) -> list[Batch]:
        """The batches that the round under way still needs. Empty if the cache had them all: then ask again."""
        now = len(self.finished)
        if now == len(ROUNDS):
            return []
        if now not in self._slabs:
            stored = {slab: self._get(now, slab) for slab in _slabs_of(now)}
            self._slabs[now] = {slab: sums for slab, sums in stored.items() if sums is not None}
        have = self._slabs[now]
        self._close_round(now)
        return [Batch(self.history.problem, self.seed, now, slab) for slab in _slabs_of(now) if slab not in have]

    def add(self, batch: Batch, sums: Floats) -> None:
        if batch.round == len(self.finished):
            self._slabs[batch.round][batch.slab] = sums.reshape(3, len(K))
            self._store.put(self._key(batch.round, batch.slab), sums)
            self._close_round(batch.round)

    def _close_round(self, now: int) -> None:
        if len(self._slabs[now]) < len(_slabs_of(now)):
            return
        sums = np.sum([self._slabs[now][slab] for slab in _slabs_of(now)], axis=0)  # in order, for the same bytes
        self._store.put(self._key(now, "sum"), sums)
        for slab in _slabs_of(now):
            self._store.delete(self._key(now, slab))
        self.finished.append(estimate(sums))
        del self._slabs[now]
        self._load_sums()

    def _load_sums(self) -> None:
        while len(self.finished) < len(ROUNDS) and (sums := self._get(len(self.finished), "sum")) is not None:
            self.finished.append(estimate(sums))

    def _get(self, now: int, slab: int | str) -> Floats | None:
        sums = self._store.get(self._key(now, slab))
        return sums.reshape(3, len(K)) if sums is not None and sums.size == 3 * len(K) else None

    def _key(self, now: int, slab: int | str) -> str:
        return f"vegas/{self.history.problem.key}/seed {self.seed}/round {now}/{slab}"


def _slabs_of(now: int) -> range:
    return range(ROUNDS[now].slabs + 1)  # the last is the check on the rule
