"""A job with a fixed amount of work."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.jobs.cache import Store
from bubblegw.jobs.rounds import Call, Progress, Rounds, T


class Pieces(Rounds[T]):
    """A job of one round of calls. Their results, all of one length, are stacked and passed to `assembled`."""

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

    def stored(self, store: Store) -> T | None:
        """Return the answer if the cache has all its pieces, and otherwise None. This starts no worker."""
        self.open(store).missing()
        return self.latest

    def run_here(self, store: Store, progress: Progress) -> T:
        """Return the answer, computed in this process. Each piece reaches the cache as it does from a worker."""
        for batch in self.open(store).missing():
            self.add(batch, batch.run())
            progress(self.progress(None))
        return self.finished[0]


class Separate(Pieces[list[Floats]]):
    """A job whose calls each have their own cache key, so that other jobs can reuse their results."""

    def __init__(self, calls: Mapping[str, Callable[[], Floats]]) -> None:
        self._keys = list(calls)
        super().__init__(hashlib.sha256(" ".join(calls).encode()).hexdigest()[:32], list(calls.values()), list)

    def combined(self, slabs: list[Floats]) -> Floats:
        return np.concatenate([np.cumsum([len(slab) for slab in slabs]), *slabs])

    def result(self, sums: Floats) -> list[Floats]:
        return np.split(sums[len(self._keys) :], sums[: len(self._keys) - 1].astype(int))

    def _key(self, now: int, slab: int | str) -> str:
        return self._keys[slab] if isinstance(slab, int) else super()._key(now, slab)

    def _store_sums(self, now: int, slabs: Sequence[int], sums: Floats) -> None:
        """Do nothing, because each piece is already stored under its own key."""
