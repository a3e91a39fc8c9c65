"""For the tests of jobs. `Tap` only watches batches, and can hold some back."""

import contextlib
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import psutil
import pytest

import bubblegw
from bubblegw.collisions import family_tables, methods
from bubblegw.collisions.integrals.montecarlo import ROUNDS, Batch, estimate, run_batch
from bubblegw.collisions.jobs import BandGoal, Vegas
from bubblegw.jobs import pools
from bubblegw.jobs.cache import Store
from bubblegw.jobs.dispatch import Queue
from bubblegw.jobs.pools import Pool
from tests.support.described import make_history

PATIENCE = 120
HISTORY = make_history(model="delta", beta_over_h=13)  # the quickest model
ENDLESS = BandGoal(1e-15, 0.01, 30)


@cache
def reference(now, seed=1, history=HISTORY):
    """A round, computed with no queue, pool or cache."""
    return estimate(sum(run_batch(Batch(history.problem, seed, *batch)) for batch in batches(now)))


def goal_of(now, seed=1, history=HISTORY):
    """The goal that this round just meets."""
    return replace(ENDLESS, rtol=ENDLESS.reached(reference(now, seed, history)))


def batches(*which):
    return [(now, slab) for now in which for slab in range(ROUNDS[now].slabs + 1)]


def same(one, other):
    return one.pack().tobytes() == other.pack().tobytes()


def until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


def outcome(queue, goal, user="ann", seed=1, history=HISTORY):
    return until(
        lambda: status if (status := queue.ask(user, Vegas(history, seed), goal)).done or status.error else None
    )


def finish(*arguments, **options):
    status = outcome(*arguments, **options)
    assert status.error is None
    return status.result


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Tap(Pool):
    """Notes each batch and passes it on to a pool or a thread. Those that `hold` picks wait for `release`."""

    def __init__(self, inner=None, hold=lambda batch: False):
        self.inner = inner or ThreadPoolExecutor(1)
        self.size = getattr(inner, "size", 1)
        self.seen, self.held, self._hold, self._lock = [], [], hold, threading.RLock()

    def ran(self, seed=1):
        return sorted((batch.round, batch.slab) for batch in self.seen if batch.arguments[0].seed == seed)

    def submit(self, fn, /, *args):
        with self._lock:
            self.seen.append(args[-1])
            if not self._hold(args[-1]):
                return self.inner.submit(fn, *args)
            self.held.append((future := Future(), fn, args))
            return future

    def release(self):
        with self._lock:
            self._hold = lambda batch: False
            for future, fn, args in self.held:
                self.inner.submit(fn, *args).add_done_callback(lambda done, to=future: to.set_result(done.result()))

    def shutdown(self, wait=True, *, cancel_futures=False):
        self.inner.shutdown(wait=False)


def stuck():
    return Tap(hold=lambda batch: True)


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path, 10**8)


@pytest.fixture
def make_queue(store):
    """Makes queues on this test's cache, from a pool or from a function that opens one."""
    with contextlib.ExitStack() as stack:

        def make(pool=pools.open_pool, store=store):
            queue = Queue(pool if callable(pool) else lambda: pool, lambda: store)
            return stack.enter_context(contextlib.closing(queue))

        yield make


@pytest.fixture
def library_queue(make_queue, monkeypatch):
    """Gives `bubblegw.shape` a queue of this test's own."""

    def use(*pool):
        queue = make_queue(*pool)
        for module in (methods, family_tables):
            monkeypatch.setattr(module, "shared_queue", lambda: queue)
        return queue

    return use


def vegas(**options):
    return bubblegw.shape([0.01, 30], model=HISTORY, method="vegas", **options)
