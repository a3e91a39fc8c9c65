"""The one thread that hands batches to the pool and adds up what comes back."""

import contextlib
import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from bubblegw.base.checks import Floats
from bubblegw.errors import InputError, JobError
from bubblegw.jobs.fairness import Clocks
from bubblegw.jobs.pools import Pool
from bubblegw.jobs.rounds import Call, Rounds
from bubblegw.version import NUMERICS

STALL_SECONDS = 300  # a batch takes about a second, but on a busy machine the workers have the lowest priority
MAX_FAILURES = 4  # consecutive failures of one job's batches, in addition to the number that run at once
USUAL_SECONDS = 1.0  # what a batch is charged until it is known how long it took
RETRY_SECONDS = 10  # before the pool is opened again after an error

log = logging.getLogger("bubblegw")


@dataclass(eq=False)
class Work:
    """A job as the runner sees it, with its progress, its cost so far and its failures."""

    rounds: Rounds[Any]
    visitors: frozenset[str] = frozenset()  # who want it, and are charged for its time
    progress: float = 0.0
    began_at: float | None = None  # its progress when the workers took it up, which the cache may have raised
    seconds: float = 0.0  # the time that the workers have spent on it since then
    failures: int = 0
    error: str | None = None

    @property
    def seconds_left(self) -> float:
        """The estimated time that the job still needs, which is 0 if it has not run yet."""
        return self.seconds * (1 - self.progress) / max(self.progress - (self.began_at or 0), 1e-3)


@dataclass(frozen=True)
class _Flight:
    work: Work
    batch: Call
    since: float
    visitors: frozenset[str]


def compute(numerics: int, batch: Call) -> Floats:
    """Return a batch's result. This runs on a worker.

    A worker with a different version of the numerics refuses, so that its numbers cannot enter the server's cache.
    """
    if numerics != NUMERICS:
        raise JobError("a worker has another version of bubblegw than the server")
    return batch.run()


class Runner:
    """The thread that works on the jobs that `wanted` returns. It holds no lock while it waits for pool or disk."""

    def __init__(self, open_pool: Callable[[], Pool], wanted: Callable[[], Sequence[Work]]) -> None:
        self._open_pool, self._wanted = open_pool, wanted
        self.pool: Pool | None = None
        self.error: str | None = None  # why nothing can run; fit to show to a user
        self._retry_at = 0.0
        self._logged: str | None = None
        self._flights: dict[Future[Floats], _Flight] = {}
        self._clocks = Clocks()
        self._wake = threading.Event()
        self._starting = threading.Lock()
        self._thread = threading.Thread(target=self._run, daemon=True, name="bubblegw-queue")
        self._closed = False

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def wake(self) -> None:
        with self._starting:
            if self._thread.ident is None:
                self._thread.start()
        self._wake.set()

    def close(self) -> None:
        self._closed = True
        self._wake.set()
        if self.is_running:
            self._thread.join()
        self.error = "The job has stopped: the server is shutting down."

    def _run(self) -> None:
        warm_up = True
        while not self._closed:
            self._wake.clear()
            try:
                self._step(warm_up)
            except BaseException as error:  # without this thread every caller would wait for ever
                self._halt(error)
            warm_up = False
            self._wake.wait(timeout=1)
        self._disconnect()

    def _step(self, warm_up: bool) -> None:
        if self.pool and not self.pool.is_sound():  # first, so that no job is blamed for the batches that went with it
            log.warning("The workers are out of reach. When they are back, jobs resume from their finished batches.")
            self._disconnect()
        self._collect()
        wanted = self._wanted()
        if self.pool is None and time.monotonic() >= self._retry_at:
            if wanted or warm_up:
                self.pool = self._open_pool()
                wanted = self._wanted()  # opening the pool is slow, so the jobs may have changed
            self.error = None  # with nobody waiting, the next caller gets a new attempt and not an old error
        self._clocks.update({visitor for work in wanted for visitor in work.visitors})
        waiting = list(wanted)
        while waiting and self.pool and len(self._flights) < self.pool.size:
            work = min(waiting, key=lambda work: (self._clocks.lead(work.visitors), work.seconds_left))
            try:
                has_more = self._hand_out(work, self.pool)
            except Exception as error:
                self._failed(work, error)
                has_more = False
            if not has_more:
                waiting.remove(work)

    def _hand_out(self, work: Work, pool: Pool) -> bool:
        """Submit one batch of a job. Return False if it has none that is not in flight already."""
        flying = {(f.batch.round, f.batch.slab) for f in self._flights.values() if f.work is work}
        if not (missing := work.rounds.missing()):
            self._wake.set()
        if not (batch := next((batch for batch in missing if (batch.round, batch.slab) not in flying), None)):
            return False
        if work.began_at is None:
            work.began_at = work.progress
        future = pool.submit(compute, NUMERICS, batch)
        self._flights[future] = _Flight(work, batch, time.monotonic(), work.visitors)
        self._clocks.charge(work.visitors, USUAL_SECONDS)
        future.add_done_callback(lambda _: self._wake.set())
        return True

    def _collect(self) -> None:
        for future in [future for future in self._flights if future.done()]:
            flight = self._flights.pop(future)
            flight.work.seconds += (taken := time.monotonic() - flight.since)
            self._clocks.charge(flight.visitors, taken - USUAL_SECONDS)
            try:
                flight.work.rounds.add(flight.batch, future.result())
                flight.work.failures, self._logged = 0, None
            except Exception as error:
                self._failed(flight.work, error)
        if stalled := [f for f in self._flights.values() if time.monotonic() > f.since + STALL_SECONDS]:
            self._failed(stalled[0].work, TimeoutError("no answer came"))
            self._disconnect()

    def _failed(self, work: Work, error: Exception) -> None:
        work.failures += 1
        if work.failures < MAX_FAILURES + (self.pool.size if self.pool else 0):
            log.warning("A batch failed (%s) and is run again.", str(error) or repr(error))
        elif not work.error:
            log.error("A job has stopped: its batches keep failing (%r).", error)
            work.error = "The job has stopped: its batches keep failing. The server's log has the cause."

    def _halt(self, error: BaseException) -> None:
        foreseen = isinstance(error, JobError | InputError)
        message = (
            str(error) if foreseen else "The job has stopped on an unexpected error. The server's log has the cause."
        )
        if message != self._logged:
            cause = f" ({error.__cause__})" if str(error.__cause__ or "") else ""
            log.warning("%s%s", message, cause, exc_info=None if foreseen else error)
        self.error, self._logged, self._retry_at = message, message, time.monotonic() + RETRY_SECONDS
        self._disconnect()

    def _disconnect(self) -> None:
        pool, self.pool = self.pool, None
        self._flights.clear()
        if pool:
            with contextlib.suppress(Exception):  # it may be broken in any way
                pool.shutdown(wait=False)
