"""The base class of jobs. A job is a series of rounds, each of which is split into batches for the workers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.errors import InputError
from bubblegw.jobs.cache import Store

T = TypeVar("T")


Progress = Callable[[float], object]  # is called with the fraction of a job that is done, from 0 to 1


@dataclass(frozen=True)
class Goal:
    """A relative error to reach, for a job that can go on refining. A job with a fixed amount of work has none."""

    rtol: float

    def __post_init__(self) -> None:
        if not self.rtol > 0:  # the shared queue must be able to judge every goal
            raise InputError(f"{self} is not allowed: rtol must be positive.")


@dataclass(frozen=True)
class Call:
    """One batch of a round, as a call that any worker can make."""

    round: int
    slab: int
    function: Callable[..., Floats]
    arguments: tuple[Any, ...] = ()

    def run(self) -> Floats:
        return self.function(*self.arguments)


KINDS: list[type["Rounds[Any]"]] = []  # each subclass of `Rounds` adds itself


class Rounds(ABC, Generic[T]):
    """A job, with the results of its finished rounds.

    Each batch is stored in the cache as it comes in. When a round is complete, its sum replaces its batches there.

    Only one thread calls `missing` and `add`. Results are only ever added, so other threads may read without a lock.
    """

    key: str  # made from everything that the batches depend on
    count: int  # the number of rounds

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        KINDS.append(cls)

    def __init__(self) -> None:
        self.finished: list[T] = []
        self._slabs: dict[int, dict[int, Floats]] = {}  # by round; read from the cache only when there is work to do

    @abstractmethod
    def batches(self, now: int) -> Sequence[Call]:
        """Return the batches of round `now`."""

    @abstractmethod
    def result(self, sums: Floats) -> T:
        """Return the result of a round from its combined batches."""

    @abstractmethod
    def answer(self, goal: Any) -> T | None:
        """Return the result of the first round that meets the goal, or of the last one. Until then, return None."""

    def combined(self, slabs: list[Floats]) -> Floats:
        return np.sum(slabs, axis=0)

    def is_whole(self, sums: Floats) -> bool:
        """Return whether these numbers have the right size to be the result of a batch or a round."""
        return True

    def note(self, goal: Any) -> dict[str, Any] | None:
        """Return what `from_note` needs, in JSON's types, or None if this job cannot outlive its server."""
        return None

    @classmethod
    def from_note(cls, note: dict[str, Any]) -> tuple["Rounds[Any]", Goal] | None:
        """Return the job and the goal of a note, or None if the note is about another kind of job."""
        return None

    @staticmethod
    def warm_up() -> None:
        """Prepare a worker for this kind of job, before the first one comes."""
        return

    @property
    def latest(self) -> T | None:
        return self.finished[-1] if self.finished else None

    def progress(self, goal: Any) -> float:
        """Return the fraction of the work that is done, from 0 to 1."""
        now = len(self.finished)
        return 1.0 if now == self.count else (now + self._share(now)) / self.count

    def open(self, store: Store) -> Self:
        self._store = store
        self._load_sums()
        return self

    def missing(self) -> list[Call]:
        """Return the batches that the current round still needs.

        If the cache had them all, the list is empty, and the next call moves on to the next round.
        """
        now = len(self.finished)
        if now == self.count:
            return []
        if now not in self._slabs:
            stored = {batch.slab: self._get(now, batch.slab) for batch in self.batches(now)}
            self._slabs[now] = {slab: sums for slab, sums in stored.items() if sums is not None}
        have = self._slabs[now]
        self._close_round(now)
        return [batch for batch in self.batches(now) if batch.slab not in have]

    def add(self, batch: Call, sums: Floats) -> None:
        if batch.round == len(self.finished):
            if not self.is_whole(sums):
                raise ValueError("a batch gave the wrong number of values")
            self._slabs[batch.round][batch.slab] = sums.ravel()
            self._store.put(self._key(batch.round, batch.slab), sums)
            self._close_round(batch.round)

    def _share(self, now: int) -> float:
        return len(self._slabs.get(now, ())) / len(self.batches(now))

    def _close_round(self, now: int) -> None:
        slabs = [batch.slab for batch in self.batches(now)]
        if len(self._slabs[now]) < len(slabs):
            return
        sums = self.combined([self._slabs[now][slab] for slab in slabs])  # a fixed order makes the sum reproducible
        self._store_sums(now, slabs, sums)
        self.finished.append(self.result(sums))
        del self._slabs[now]
        self._load_sums()

    def _store_sums(self, now: int, slabs: Sequence[int], sums: Floats) -> None:
        self._store.put(self._key(now, "sum"), sums)
        for slab in slabs:
            self._store.delete(self._key(now, slab))

    def _load_sums(self) -> None:
        while len(self.finished) < self.count and (sums := self._get(len(self.finished), "sum")) is not None:
            self.finished.append(self.result(sums))

    def _get(self, now: int, slab: int | str) -> Floats | None:
        sums = self._store.get(self._key(now, slab))
        return sums.ravel() if sums is not None and self.is_whole(sums) else None

    def _key(self, now: int, slab: int | str) -> str:
        return f"{self.key}/round {now}/{slab}"
