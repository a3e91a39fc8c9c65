"""The queue that all users share. One thread hands batches to the pool and adds up what comes back."""

import logging
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cache

from bubblegw.checks import Floats
from bubblegw.errors import InputError, JobError
from bubblegw.history.history import History
from bubblegw.integrals.curve import Curve
from bubblegw.integrals.montecarlo import Batch, run_batch
from bubblegw.jobs.cache import Store, store
from bubblegw.jobs.pools import Pool, open_pool
from bubblegw.jobs.rounds import Goal, Rounds

MAX_JOBS = 100
MAX_KEPT_JOBS = 20  # of those, so that long jobs leave room for a class
MAX_KEPT_PER_USER = 2
LEASE_SECONDS = 15  # a job that is not kept ends when nobody has asked after it for this long
STALL_SECONDS = 60  # a batch takes about one
MAX_FAILURES = 4  # in a row, of one job's batches
RETRY_SECONDS = 10  # before the pool is opened again after it could not be

log = logging.getLogger("bubblegw")


@dataclass(frozen=True)
class Status:
    """A job as one user sees it. `curve` is the answer when `done`, and until then the latest round."""

    curve: Curve | None
    done: bool
    progress: float
    error: str | None = None


@dataclass
class _Wish:
    goal: Goal
    keep: bool
    asked: float


@dataclass(eq=False)
class _Job:
    rounds: Rounds
    wishes: dict[str, _Wish] = field(default_factory=dict)
    failures: int = 0
    error: str | None = None


@dataclass(frozen=True)
class _Flight:
    job: _Job
    batch: Batch
    since: float


class Queue:
    def __init__(self, open_pool: Callable[[], Pool] = open_pool, store: Callable[[], Store] = store) -> None:
        self._open_pool, self._store = open_pool, store
        self.pool: Pool | None = None
        self._pool_error: tuple[str, float] | None = None
        self._jobs: dict[tuple[str, int], _Job] = {}
        self._flights: dict[Future[Floats], _Flight] = {}
        self._lock = threading.RLock()
        self._wake = threading.Event()
        self._thread: threading.Thread | None = None
        self._closed = False

    def ask(self, user: str, history: History, seed: int, goal: Goal, *, keep: bool = False) -> Status:
        """Start or join a job, or see how it stands. The user's other jobs are dropped, except those to `keep`."""
        key = (history.key, seed)
        with self._lock:
            self.move_on(user, but=key)
            job = self._jobs.get(key) or _Job(Rounds(history, seed, self._store()))
            if answer := job.rounds.answer(goal):
                return Status(answer, done=True, progress=1)
            latest = job.rounds.finished[-1] if job.rounds.finished else None
            if error := job.error or self._recent_pool_error():
                job.wishes.pop(user, None)
                return Status(latest, done=False, progress=0, error=error)
            before = job.wishes.get(user)
            if before and before.keep:  # it stands until it is met or cancelled
                goal, keep = min(goal, before.goal, key=lambda g: g.rtol), True
            elif keep:
                self._check_room_to_keep(user)
            if key not in self._jobs and len(self._wanted()) >= MAX_JOBS:
                raise JobError(f"The queue is full: it holds {MAX_JOBS} jobs, which is its limit. Try again shortly.")
            job.wishes[user] = _Wish(goal, keep, time.monotonic())
            self._jobs[key] = job
            self.start()
            return Status(latest, done=False, progress=job.rounds.progress(goal))

    def peek(self, history: History, seed: int, goal: Goal) -> Curve | None:
        """The answer if it is known, else the latest round. Starts nothing."""
        rounds = Rounds(history, seed, self._store())
        return rounds.answer(goal) or next(reversed(rounds.finished), None)

    def cancel(self, user: str, history: History, seed: int) -> None:
        """Withdraw one user's wish. The job goes on if someone else wants it."""
        with self._lock:
            if job := self._jobs.get((history.key, seed)):
                job.wishes.pop(user, None)

    def move_on(self, user: str, but: tuple[str, int] | None = None) -> None:
        with self._lock:
            for key, job in self._jobs.items():
                if key != but and user in job.wishes and not job.wishes[user].keep:
                    del job.wishes[user]

    def overview(self, user: str) -> list[tuple[bool, float, float]]:
        """For each job: whether it is this user's, its rtol and its progress. Nothing of what others compute."""
        with self._lock:
            return [
                (user in job.wishes, goal.rtol, job.rounds.progress(goal))
                for job in self._wanted()
                for goal in [min((wish.goal for wish in job.wishes.values()), key=lambda g: g.rtol)]
            ]

    def start(self) -> None:
        """Start the workers, so that they are warm when the first job comes."""
        with self._lock:
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, daemon=True, name="bubblegw-queue")
                self._thread.start()
        self._wake.set()

    def close(self) -> None:
        self._closed = True
        self._wake.set()
        if self._thread:
            self._thread.join()

    def _wanted(self) -> list[_Job]:
        return [
            job
            for job in self._jobs.values()
            if not job.error and any(not job.rounds.answer(wish.goal) for wish in job.wishes.values())
        ]

    def _check_room_to_keep(self, user: str) -> None:
        kept = [[name for name, wish in job.wishes.items() if wish.keep] for job in self._wanted()]
        if sum(user in names for names in kept) >= MAX_KEPT_PER_USER:
            raise JobError(
                f"You have {MAX_KEPT_PER_USER} refining jobs already, which is the limit for one user. "
                "Wait for one to finish, or cancel it."
            )
        if sum(map(bool, kept)) >= MAX_KEPT_JOBS:
            raise JobError(f"The queue holds {MAX_KEPT_JOBS} refining jobs, which is its limit. Try again later.")

    def _recent_pool_error(self) -> str | None:
        error = self._pool_error
        return error[0] if error and time.monotonic() < error[1] + RETRY_SECONDS else None

    def _run(self) -> None:
        self._connect()
        while not self._closed:
            self._wake.wait(timeout=1)
            self._wake.clear()
            if self.pool is None and self._jobs and not self._recent_pool_error():
                self._connect()
            with self._lock:
                self._collect()
                self._prune()
                healthy = self._hand_out()
            if not healthy:
                self._disconnect()
        self._disconnect()

    def _connect(self) -> None:
        try:
            self.pool, self._pool_error = self._open_pool(), None
        except (JobError, InputError, OSError) as error:
            message = (
                "Vegas cannot run: no worker process could be started." if isinstance(error, OSError) else str(error)
            )
            if self._pool_error is None:
                log.warning("%s (%s)", message, error.__cause__ or error)
            self._pool_error = message, time.monotonic()

    def _disconnect(self) -> None:
        pool, self.pool = self.pool, None
        self._flights.clear()
        if pool:
            pool.shutdown(wait=False)

    def _collect(self) -> None:
        for future in [future for future in self._flights if future.done()]:
            flight = self._flights.pop(future)
            if future.cancelled() or future.exception():
                self._failed(flight.job, "it was lost" if future.cancelled() else future.exception())
            else:
                flight.job.failures = 0
                flight.job.rounds.add(flight.batch, future.result())

    def _failed(self, job: _Job, cause: object) -> None:
        log.warning("A Vegas batch failed (%s) and is run again.", cause)
        job.failures += 1
        if job.failures >= MAX_FAILURES + (self.pool.size if self.pool else 0):
            job.error = "Vegas has stopped: its batches keep failing. The server's log has the cause."

    def _prune(self) -> None:
        now = time.monotonic()
        flying = {flight.job for flight in self._flights.values()}
        for key, job in list(self._jobs.items()):
            # A wish that is met but not kept stays until its lease ends: the cache may be unable to hold the answer.
            job.wishes = {
                user: wish
                for user, wish in job.wishes.items()
                if now < wish.asked + LEASE_SECONDS
                or (wish.keep and not job.error and not job.rounds.answer(wish.goal))
            }
            if not job.wishes and job not in flying:
                del self._jobs[key]

    def _hand_out(self) -> bool:
        """Fill the pool, earliest rounds first, so that no long job holds up a short one. False if the pool is broken."""
        if stalled := [f for f in self._flights.values() if time.monotonic() > f.since + STALL_SECONDS]:
            self._failed(stalled[0].job, "no answer came")
            return False
        flying = {(f.job, f.batch.round, f.batch.slab) for f in self._flights.values()}
        for job in sorted(self._wanted(), key=lambda job: len(job.rounds.finished)):
            for batch in job.rounds.missing():
                if self.pool is None or len(self._flights) >= self.pool.size:
                    return True
                if (job, batch.round, batch.slab) not in flying:
                    try:
                        future = self.pool.submit(run_batch, batch)
                    except Exception as error:  # Dask has many ways to say that its scheduler is gone
                        self._failed(job, error)
                        return False
                    self._flights[future] = _Flight(job, batch, time.monotonic())
                    future.add_done_callback(lambda _: self._wake.set())
        return True


_queue = cache(Queue)
_making = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_queue.cache_clear)  # threads do not survive a fork


def shared_queue() -> Queue:
    with _making:
        return _queue()
