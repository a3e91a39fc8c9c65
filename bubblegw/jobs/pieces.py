"""A job with a fixed amount of work."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.jobs.cache import Store
from bubblegw.jobs.rounds import Call, Progress, Rounds, T


class Pieces(Rounds[T]):
    """One round of calls whose results, all of one length, are stacked and `assembled`."""

    count = 1

    def __init__(self, key: str, calls: Sequence[Callable[[], Floats]], assembled: Callable[[Floats], T]) -> None:
        super().__init__()
        self.key, self._calls, self._assembled = f"pieces/{key}", calls, assembled

    @cached_property
    def _batches(self) -> list[Call]:
        return [Call(0, slab, call) for slab, call in enumerate(self._calls)]

    def batches(self, now: int) -> Sequence[Call]:
        return self._batches

    def combined(self, slabs: list[Floats]) -> Floats:
        return np.concatenate(slabs)

    def result(self, sums: Floats) -> T:
        return self._assembled(sums.reshape(len(self._calls), -1))

    def answer(self, goal: None) -> T | None:
        return self.latest

    def run_here(self, store: Store, progress: Progress) -> T:
        """Return the answer, computed in this process. Each piece reaches the cache as it does from a worker."""
        for batch in self.open(store).missing():
            self.add(batch, batch.run())
            progress(self.progress(None))
        return self.finished[0]
