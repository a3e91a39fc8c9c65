"""The job queue that all users share. It records who wants which job, and enforces the limits."""

import logging
import os
import threading
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from bubblegw.errors import InputError, JobError
from bubblegw.jobs.cache import Store, store
from bubblegw.jobs.ledger import Ledger, write_note
from bubblegw.jobs.pools import Pool, open_pool
from bubblegw.jobs.rounds import Goal, Progress, Rounds, T
from bubblegw.jobs.runner import Runner, Work

MAX_JOBS = 100
MAX_KEPT_JOBS = 20  # among MAX_JOBS, so that long jobs leave room for a class of students
MAX_KEPT_PER_USER = 2
LEASE_SECONDS = 15  # a job that is not kept ends when nobody has asked for it for this long

_TABLE = "This nucleation and expansion history needs its own table of spectra, which is computed only once."

log = logging.getLogger("bubblegw")


class Pending(Exception):
    """Raised in a page's thread when the job queue must compute a result first. `what` is the message for the user."""

    def __init__(self, job: Rounds[Any], what: str = _TABLE) -> None:
        self.job, self.what = job, what


@dataclass(frozen=True)
class Status:
    """A job as one user sees it. `result` is the answer when `done`, and until then the latest round."""

    result: Any
    done: bool
    progress: float
    error: str | None = None


@dataclass(frozen=True)
class _Lease:
    """A request for a job that lasts as long as its user keeps asking."""

    goal: Goal | None
    asked: float
    visitor: str


@dataclass(frozen=True)
class _Order:
    """A request to keep a job, which lasts until its goal is met or it is cancelled."""

    goal: Goal
    note: str | None
    visitor: str


@dataclass(eq=False)
class _Job(Work):
    leases: dict[str, _Lease] = field(default_factory=dict)  # both by user
    orders: dict[str, _Order] = field(default_factory=dict)

    def is_short_of(self, goal: Goal | None) -> bool:
        return not self.error and self.rounds.answer(goal) is None

    def open_goals(self) -> list[Goal | None]:
        goals = {lease.goal for lease in self.leases.values()} | {order.goal for order in self.orders.values()}
        return [goal for goal in goals if self.is_short_of(goal)]

    def waiting(self) -> frozenset[str]:
        """Return the visitors whose goals are not yet met."""
        leased = (lease.visitor for lease in self.leases.values() if self.is_short_of(lease.goal))
        return frozenset({*leased, *(order.visitor for order in self.open_orders().values())})

    def open_orders(self) -> dict[str, _Order]:
        return {user: order for user, order in self.orders.items() if self.is_short_of(order.goal)}


class Queue:
    def __init__(self, open_pool: Callable[[], Pool] = open_pool, store: Callable[[], Store] = store) -> None:
        self._store = store
        self._jobs: dict[str, _Job] = {}
        self._lock = threading.RLock()  # never held while waiting for the disk or the pool
        self._runner = Runner(open_pool, self._review)
        self._ledger = Ledger(store, self._notes)
        self._resumed = False

    @property
    def pool(self) -> Pool | None:
        return self._runner.pool

    def ask(
        self, user: str, rounds: Rounds[Any], goal: Goal | None = None, *, keep: bool = False, visitor: str = ""
    ) -> Status:
        """Start or join a job, and return its status. The user's other jobs are dropped, except those to `keep`.

        Several users may be one `visitor`, who gets one share of the workers.
        Raises a JobError if one of the queue's limits is reached.
        """
        key, found = rounds.key, self._find(rounds)
        with self._lock:
            self.move_on(user, but=key)
            job = self._jobs.get(key, found)
            answer = job.rounds.answer(goal)
            done = answer is not None
            if job.error and not done:  # the lease is left to expire, after which the job can be tried again
                return Status(job.rounds.latest, done=False, progress=0, error=job.error)
            is_new = not done and (user not in job.leases or job.leases[user].goal != goal)
            if is_new:
                self._check_room(job)
            ordered = keep and goal is not None and not done and self._order(job, user, goal, visitor or user)
            # A finished job stays in the queue too. That saves disk reads, and keeps the answer if the cache fails.
            if not done or self._runner.is_running:
                job.leases[user] = _Lease(goal, time.monotonic(), visitor or user)
                self._jobs[key] = job
        if done:
            return Status(answer, done=True, progress=1)
        if ordered:
            self._ledger.update()
        if is_new or not self._runner.is_running:
            self._runner.wake()
        return Status(job.rounds.latest, done=False, progress=job.rounds.progress(goal), error=self._runner.error)

    def peek(self, rounds: Rounds[T], goal: Goal | None = None) -> T | None:
        """Return the answer if it is known, else the latest round. This starts nothing."""
        rounds = self._find(rounds).rounds
        return rounds.latest if (answer := rounds.answer(goal)) is None else answer

    def has_met(self, rounds: Rounds[Any], goal: Goal) -> bool:
        return self._find(rounds).rounds.answer(goal) is not None

    def cancel(self, user: str, key: str) -> None:
        """Withdraw one user's request for a job, kept or not. The job goes on if someone else wants it."""
        with self._lock:
            if not (job := self._jobs.get(key)):
                return
            job.leases.pop(user, None)
            order = job.orders.pop(user, None)
            self._drop_abandoned()
        if order:
            self._ledger.update()

    def move_on(self, user: str, but: str | None = None) -> None:
        """Withdraw a user from all jobs that are not kept, except the one with the key `but`."""
        with self._lock:
            for key, job in self._jobs.items():
                if key != but:
                    job.leases.pop(user, None)
            self._drop_abandoned()

    def kept(self, *users: str) -> set[str]:
        """Return the keys of the unfinished jobs that are kept for any of these users."""
        with self._lock:
            return {key for key, job in self._jobs.items() if job.open_orders().keys() & users}

    def overview(self, *users: str) -> list[tuple[bool, float | None, float]]:
        """Return for each job whether any of these users wants it, its rtol if it has one, and its progress."""
        jobs = []
        with self._lock:
            for job in self._wanted():
                goal = min(job.open_goals(), key=lambda goal: goal.rtol if goal else 0)
                is_theirs = not {*job.leases, *job.orders}.isdisjoint(users)
                jobs.append((is_theirs, goal.rtol if goal else None, job.rounds.progress(goal)))
        return jobs

    def wait(self, rounds: Rounds[T], goal: Goal | None = None, progress: Progress | None = None) -> T:
        """Run a job to its end, and return its answer."""
        user = uuid.uuid4().hex
        try:
            while not (status := self.ask(user, rounds, goal)).done:
                if status.error:
                    raise JobError(status.error)
                if progress:
                    progress(status.progress)
                time.sleep(0.02)
        finally:
            self.move_on(user)
        if progress:
            progress(1.0)
        return status.result

    def start(self) -> None:
        """Warm up a server's workers, and resume the kept jobs that an earlier server left unfinished."""
        with self._lock:
            resumed, self._resumed = self._resumed, True
        if not resumed:
            try:
                self._ledger.replay(self._resume)
            except InputError as error:  # a bad setting, which `ask` reports to the user
                log.warning("%s", error)
            self._runner.wake()

    def close(self) -> None:
        self._runner.close()

    def _find(self, rounds: Rounds[Any]) -> _Job:
        return self._jobs.get(rounds.key) or _Job(rounds.open(self._store()))

    def _resume(self, user: str, rounds: Rounds[Any], goal: Goal) -> None:
        found = self._find(rounds)
        with self._lock:
            job = self._jobs.setdefault(found.rounds.key, found)
            resumed = job.is_short_of(goal) and self._order(job, user, goal, user)
        if resumed:
            log.info("A kept job is resumed from its finished batches.")

    def _order(self, job: _Job, user: str, goal: Goal, visitor: str) -> bool:
        """Keep a job for a user. Return False if it is already kept for them, to this accuracy or a higher one."""
        before = job.orders.get(user)
        if not (before and job.is_short_of(before.goal)):
            self._check_room_to_keep(job, user)
        elif before.goal.rtol <= goal.rtol:
            return False
        job.orders[user] = _Order(goal, write_note(user, job.rounds, goal), visitor)
        return True

    def _check_room(self, job: _Job) -> None:
        if len(self._jobs) >= MAX_JOBS and not job.open_goals() and len(self._wanted()) >= MAX_JOBS:
            raise JobError(f"The queue is full: it holds {MAX_JOBS} jobs, which is its limit. Try again shortly.")

    def _check_room_to_keep(self, job: _Job, user: str) -> None:
        kept = [orders for other in self._jobs.values() if (orders := other.open_orders())]
        if sum(user in orders for orders in kept) >= MAX_KEPT_PER_USER:
            raise JobError(
                f"You have {MAX_KEPT_PER_USER} refining jobs already, which is the limit for one user. "
                "Wait for one to finish, or cancel it."
            )
        if len(kept) >= MAX_KEPT_JOBS and not job.open_orders():
            raise JobError(f"The queue holds {MAX_KEPT_JOBS} refining jobs, which is its limit. Try again later.")

    def _wanted(self) -> list[_Job]:
        return [job for job in self._jobs.values() if job.open_goals()]

    def _notes(self) -> set[str]:
        with self._lock:
            return {order.note for job in self._jobs.values() for order in job.open_orders().values() if order.note}

    def _review(self) -> list[_Job]:
        """Forget what nobody wants any more, and return the jobs to work on."""
        self._ledger.update()
        with self._lock:
            expired = time.monotonic() - LEASE_SECONDS
            for job in self._jobs.values():
                job.leases = {user: lease for user, lease in job.leases.items() if lease.asked > expired}
                job.orders, job.visitors = job.open_orders(), job.waiting()
                job.progress = max(map(job.rounds.progress, job.open_goals()), default=1.0)
            self._drop_abandoned()
            return self._wanted()

    def _drop_abandoned(self) -> None:
        """Remove the jobs that nobody wants. Their running batches still reach the cache."""
        self._jobs = {key: job for key, job in self._jobs.items() if job.leases or job.orders}


_queue = cache(Queue)
_making = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_queue.cache_clear)  # threads do not survive a fork


def shared_queue() -> Queue:
    with _making:
        return _queue()
