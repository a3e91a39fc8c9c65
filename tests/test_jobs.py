"""The queue and its workers. Faults are caused for real; `Tap` only watches batches and can hold some back."""

import contextlib
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import psutil
import pytest
from described import make_history

import bubblegw
from bubblegw import methods
from bubblegw.integrals import NUMERICS
from bubblegw.integrals.montecarlo import ROUNDS, Batch, estimate, run_batch
from bubblegw.jobs import dispatch, kinds, ledger, pools, runner
from bubblegw.jobs.cache import Store
from bubblegw.jobs.dispatch import Queue
from bubblegw.jobs.kinds import Vegas
from bubblegw.jobs.pools import Pool, Processes
from bubblegw.jobs.rounds import Goal

PATIENCE = 120
HISTORY = make_history(model="delta", beta_over_h=13)  # the quickest model
ENDLESS = Goal(1e-15, 0.01, 30)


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
    return status.curve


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
        return sorted((batch.round, batch.slab) for batch in self.seen if batch.seed == seed)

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
        monkeypatch.setattr(methods, "shared_queue", lambda: queue)
        return queue

    return use


def vegas(**options):
    return bubblegw.shape([0.01, 30], model=HISTORY, method="vegas", **options)


# Sharing


def test_two_users_share_one_job_and_one_cancels(make_queue):
    queue, goal = make_queue(tap := stuck()), goal_of(1)
    for user in ("ann", "bob"):
        queue.ask(user, Vegas(HISTORY, 1), goal, keep=True)
    assert [mine for mine, _, _ in queue.overview("ann")] == [True]
    queue.cancel("ann", Vegas(HISTORY, 1).key)
    assert [[mine for mine, _, _ in queue.overview(user)] for user in ("ann", "bob")] == [[False], [True]]
    tap.release()
    until(lambda: not queue.overview("bob"))
    assert same(queue.peek(Vegas(HISTORY, 1), goal), reference(1))
    assert tap.ran() == batches(0, 1)


@pytest.mark.parametrize(
    "leave", [Queue.move_on, lambda queue, user: queue.cancel(user, Vegas(HISTORY, 1).key), lambda *_: None]
)
def test_moving_on_drops_a_job(make_queue, leave):
    queue = make_queue(tap := stuck())
    queue.ask("ann", Vegas(HISTORY, 1), ENDLESS)
    until(lambda: tap.held)
    leave(queue, "ann")
    queue.ask("ann", Vegas(HISTORY, 2), goal_of(1, seed=2))
    assert len(queue.overview("ann")) == 1
    tap.release()
    finish(queue, goal_of(1, seed=2), seed=2)
    assert tap.ran(seed=1) == [(0, 0)]


def test_settling_for_less_stops_a_job(make_queue):
    queue = make_queue(tap := Tap(hold=lambda batch: batch.round == 1))
    until(lambda: queue.ask("ann", Vegas(HISTORY, 1), ENDLESS) and tap.held)
    assert queue.ask("ann", Vegas(HISTORY, 1), goal_of(0)).done
    assert queue.overview("ann") == []


def test_a_lease_runs_out_but_a_kept_job_goes_on(make_queue, monkeypatch):
    monkeypatch.setattr(dispatch, "LEASE_SECONDS", 0.05)
    queue, goal = make_queue(tap := stuck()), goal_of(1)
    queue.ask("ann", Vegas(HISTORY, 1), goal, keep=True)
    queue.ask("ann", Vegas(HISTORY, 1), ENDLESS)  # does not change what is kept
    queue.ask("bob", Vegas(HISTORY, 2), ENDLESS)
    until(lambda: [rtol for _, rtol, _ in queue.overview("ann")] == [goal.rtol])
    queue.move_on("ann")
    tap.release()
    until(lambda: not queue.overview("ann"))
    assert same(queue.peek(Vegas(HISTORY, 1), goal), reference(1))
    assert tap.ran(seed=2) == []


def test_a_long_job_does_not_hold_up_a_short_one(make_queue):
    queue, goal = make_queue(tap := Tap(hold=lambda batch: batch.round == 2)), goal_of(1, seed=2)
    queue.ask("ann", Vegas(HISTORY, 1), ENDLESS, keep=True)
    until(lambda: tap.held)
    queue.ask("bob", Vegas(HISTORY, 2), goal, keep=True)
    tap.release()
    finish(queue, goal, "bob", seed=2)
    assert [batch.seed for batch in tap.seen[:11]] == [1] * 6 + [2] * 5


def test_the_limits_refuse_clearly(make_queue):
    queue = make_queue(stuck())
    for seed in range(dispatch.MAX_KEPT_JOBS):
        queue.ask(f"user {seed // dispatch.MAX_KEPT_PER_USER}", Vegas(HISTORY, seed), ENDLESS, keep=True)
    with pytest.raises(bubblegw.JobError, match=f"{dispatch.MAX_KEPT_PER_USER} refining jobs already.*one user"):
        queue.ask("user 0", Vegas(HISTORY, 1000), ENDLESS, keep=True)
    with pytest.raises(bubblegw.JobError, match=f"holds {dispatch.MAX_KEPT_JOBS} refining jobs, which is its limit"):
        queue.ask("ann", Vegas(HISTORY, 1000), ENDLESS, keep=True)
    for seed in range(dispatch.MAX_KEPT_JOBS, dispatch.MAX_JOBS):
        queue.ask(f"student {seed}", Vegas(HISTORY, seed), ENDLESS)
    with pytest.raises(bubblegw.JobError, match=f"full: it holds {dispatch.MAX_JOBS} jobs"):
        queue.ask("ann", Vegas(HISTORY, 1000), ENDLESS)

    queue.ask("ann", Vegas(HISTORY, 0), ENDLESS, keep=True)  # joining a job takes no room
    queue.cancel("user 0", Vegas(HISTORY, 1).key)
    queue.ask("user 0", Vegas(HISTORY, 1000), ENDLESS, keep=True)
    assert len(queue.overview("ann")) == dispatch.MAX_JOBS


def test_asking_after_a_running_job_needs_neither_disk_nor_pool(make_queue, store, monkeypatch):
    let_go = threading.Event()
    queue = make_queue(lambda: let_go.wait(PATIENCE) and stuck())
    queue.ask("ann", Vegas(HISTORY, 1), ENDLESS, keep=True)
    used = []
    monkeypatch.setattr(store, "_use", used.append)
    assert queue.ask("ann", Vegas(HISTORY, 1), ENDLESS, keep=True) == queue.ask("bob", Vegas(HISTORY, 1), ENDLESS)
    assert queue.peek(Vegas(HISTORY, 1), ENDLESS) is None
    assert used == []
    assert queue.pool is None
    let_go.set()


# The same bytes


@pytest.mark.parametrize("workers", [1, 2])
def test_a_seed_gives_the_same_bytes_with_any_number_of_workers(make_queue, monkeypatch, workers):
    monkeypatch.setenv("BUBBLEGW_WORKERS", str(workers))
    queue, history = make_queue(), make_history(beta_over_h=13)
    assert same(finish(queue, goal_of(1, 1, history), history=history), reference(1, 1, history))
    assert len(queue.pool.workers) == workers


def test_a_partly_filled_cache_gives_the_same_bytes(make_queue, store):
    first = make_queue(tap := Tap(hold=lambda batch: (batch.round, batch.slab) == (2, 3)))
    until(lambda: first.ask("ann", Vegas(HISTORY, 1), ENDLESS) and tap.held)
    first.close()
    for key in store.keys("vegas/"):
        if key.endswith(("round 0/sum", "round 2/1")):
            store.delete(key)
    second = make_queue(tap := Tap())
    assert same(finish(second, goal_of(2)), reference(2))
    assert tap.ran() == [*batches(0), (2, 1), (2, 3), (2, 4)]


def test_more_accuracy_goes_on_from_cached_rounds_and_less_ignores_them(make_queue, store):
    assert same(finish(make_queue(Tap()), goal_of(1)), reference(1))
    finer = make_queue(tap := Tap())
    assert same(finish(finer, goal_of(2)), reference(2))
    assert tap.ran() == batches(2)
    assert store.usage()[0] == 3  # batches have given way to their sums

    queue = make_queue()
    for now in range(3):
        assert same(queue.ask("ann", Vegas(HISTORY, 1), goal_of(now)).curve, reference(now))
    assert same(queue.peek(Vegas(HISTORY, 1), ENDLESS), reference(2))
    assert queue.pool is None


def test_the_cache_tells_seeds_and_histories_apart(make_queue):
    queue = make_queue(Tap())
    finish(queue, goal_of(0))
    assert make_queue().peek(Vegas(HISTORY, 1), ENDLESS)
    assert queue.peek(Vegas(HISTORY, 2), ENDLESS) is None
    for change in ({"model": "exponential"}, {"beta_over_h": 13 + 1e-9}, {"w": 0.3}, {"vacuum_decay": 1}):
        assert queue.peek(Vegas(make_history(**{"model": "delta", "beta_over_h": 13} | change), 1), ENDLESS) is None
    assert not same(reference(1, seed=2), reference(1))


def test_a_broken_cache_gives_the_same_bytes(make_queue, tmp_path):
    (tmp_path / "file").touch()
    assert same(finish(make_queue(Tap(), Store(tmp_path / "file", 10**8)), goal_of(1)), reference(1))


def test_an_unreachable_rtol_ends_at_the_budget(library_queue, monkeypatch):
    for module in (kinds, methods):
        monkeypatch.setattr(module, "ROUNDS", ROUNDS[:2])
    library_queue(Tap())
    shares = []
    with pytest.warns(bubblegw.AccuracyWarning, match="budget"):
        shape = vegas(rtol=1e-15, progress=shares.append)
    assert f"budget of {ROUNDS[0].samples + ROUNDS[1].samples:,} samples" in shape.warnings[0]
    assert shape.error.tobytes() == reference(1).at(shape.k)[1].tobytes()
    assert min(shares) >= 0
    assert max(shares) == shares[-1] == 1


# Killed processes


def test_a_killed_worker_costs_only_its_batch(make_queue, caplog):
    pool = Processes(2)
    victim, bystander = pool.workers
    victim.send_signal(signal.SIGSTOP)  # so that it is sure to hold a batch when it dies
    queue = make_queue(tap := Tap(pool))
    queue.ask("ann", Vegas(HISTORY, 1), goal_of(1), keep=True)
    until(lambda: queue.ask("ann", Vegas(HISTORY, 1), goal_of(1)).progress > 0)
    victim.kill()
    assert same(finish(queue, goal_of(1)), reference(1))
    assert sorted(set(tap.ran())) == batches(0, 1)
    assert len(tap.ran()) == len(batches(0, 1)) + 1
    assert bystander.poll() is None
    assert caplog.text.count("a worker process died") == 1


@contextlib.contextmanager
def parent(script, folder):
    """A Python process, and the children that it has once it has printed a line."""
    path = os.pathsep.join([str(Path(__file__).parent), str(Path(bubblegw.__file__).parents[1])])
    environment = os.environ | {"BUBBLEGW_CACHE": str(folder), "BUBBLEGW_WORKERS": "2", "PYTHONPATH": path}
    children = []
    with subprocess.Popen([sys.executable, "-uc", script], env=environment, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            children = psutil.Process(process.pid).children()
            yield process, children
        finally:
            process.kill()
            for child in children:
                with contextlib.suppress(psutil.NoSuchProcess):
                    child.kill()


KEEPING_SERVER = """
from test_jobs import *
tap = Tap(Processes(1), hold=lambda batch: (batch.round, batch.slab) == (2, 2))
Queue(lambda: tap).ask("ann", Vegas(HISTORY, 1), {goal}, keep=True)
until(lambda: tap.held)
print("under way")
time.sleep(PATIENCE)
"""


def test_a_kept_job_goes_on_by_itself_after_its_server_is_killed(make_queue, store, tmp_path):
    with parent(KEEPING_SERVER.format(goal=goal_of(2)), tmp_path) as (server, (worker,)):
        server.kill()
        until(lambda: is_gone(worker))

    library = make_queue(tap := Tap())
    finish(library, goal_of(1, seed=2), "bob", seed=2)
    assert library.overview("ann") == tap.ran(seed=1) == []

    queue = make_queue(tap := Tap())
    queue.start()
    until(lambda: not store.keys(ledger.PREFIX))
    assert tap.ran() == batches(2)[2:]
    assert same(queue.peek(Vegas(HISTORY, 1), goal_of(2)), reference(2))


BUSY_PARENT = """
import os, time, bubblegw
def report(share, said=[]):
    if share and not said:
        if {fork} and not os.fork():  # which keeps the pipes to the workers open
            time.sleep(120)
            os._exit(0)
        said.append(print("under way"))
bubblegw.shape(1, model="delta", beta_over_h=13, method="vegas", rtol=1e-15, progress=report)
"""


@pytest.mark.parametrize(("how", "fork"), [(signal.SIGTERM, False), (signal.SIGKILL, True)])
def test_no_worker_outlives_its_parent(tmp_path, how, fork):
    with parent(BUSY_PARENT.format(fork=fork), tmp_path) as (process, children):
        workers = [child for child in children if child.cmdline()[-1].endswith("worker.py")]
        assert len(workers) == 2
        assert all(worker.nice() > os.nice(0) or worker.nice() == 19 for worker in workers)
        process.send_signal(how)
        until(
            lambda: process.poll() is not None and all(map(is_gone, workers)), 5 if how == signal.SIGTERM else PATIENCE
        )


# What is kept across a restart


@pytest.mark.parametrize(
    "options",
    [
        {"beta_over_h": np.inf},
        {"model": "gaussian", "width": 0.7, "beta_over_h": 100 / 3, "w": 0.1, "vacuum_decay": 1.5},
    ],
)
def test_a_resumed_job_is_the_same_job_and_can_be_cancelled(make_queue, store, options):
    history, before = make_history(**options), make_queue(stuck())
    before.ask("ann", Vegas(history, 2**53), Goal(1e-3, 0.01, 30), keep=True)
    before.ask("ann", Vegas(history, 2**53), ENDLESS, keep=True)
    before.close()
    assert len(store.keys(ledger.PREFIX)) == 1

    queue = make_queue(stuck())
    queue.start()
    assert queue.overview("ann") == [(True, ENDLESS.rtol, 0)]
    queue.cancel("ann", Vegas(history, 2**53).key)
    queue.start()
    assert queue.overview("ann") == store.keys(ledger.PREFIX) == []


def test_only_open_kept_jobs_of_named_models_come_back(make_queue, store, caplog):
    before = make_queue(stuck())
    before.ask("finished", Vegas(HISTORY, 1), goal_of(0), keep=True)
    before.ask("cancelled", Vegas(HISTORY, 2), ENDLESS, keep=True)
    before.cancel("cancelled", Vegas(HISTORY, 2).key)
    before.ask("not kept", Vegas(HISTORY, 3), ENDLESS)
    before.ask("not named", Vegas(replace(HISTORY, given=None), 4), ENDLESS, keep=True)
    before.close()
    finish(make_queue(Tap()), goal_of(0))
    store.put(ledger.PREFIX + '{"model": "os.system"}', np.empty(0))

    queue = make_queue(stuck())
    queue.start()
    assert queue.overview("ann") == store.keys(ledger.PREFIX) == []
    assert caplog.text.count("could not be resumed") == 1


# Errors reach the caller


@pytest.mark.parametrize("value", ["0", "many", "1.5"])
def test_a_bad_number_of_workers_gives_its_message(library_queue, monkeypatch, value):
    monkeypatch.setenv("BUBBLEGW_WORKERS", value)
    library_queue().start()
    with pytest.raises(bubblegw.JobError, match=f"^BUBBLEGW_WORKERS = '?{value}'? is not allowed.*from 1 to 256"):
        vegas()


def test_workers_that_cannot_start_give_a_message(library_queue, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    library_queue()
    with pytest.raises(bubblegw.JobError, match=r"worker processes could not be started\.$"):
        vegas()


def test_an_unreachable_scheduler_gives_a_message_and_the_quadrature_still_answers(library_queue, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        monkeypatch.setenv("BUBBLEGW_SCHEDULER", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
        queue, threads = library_queue(), set(threading.enumerate())
        with pytest.raises(bubblegw.JobError, match="scheduler in BUBBLEGW_SCHEDULER cannot be reached"):
            vegas()
        assert bubblegw.shape(1, model=HISTORY).total > 0
        queue.close()
    until(lambda: set(threading.enumerate()) <= threads)  # a server may retry for weeks


@pytest.mark.parametrize("surprise", [KeyError("/secret/path"), SystemExit("/secret/path")])
def test_the_thread_survives_a_surprise_and_kept_jobs_go_on(make_queue, monkeypatch, caplog, surprise):
    monkeypatch.setattr(runner, "RETRY_SECONDS", 0)
    mended = threading.Event()

    def open_pool():
        if not mended.is_set():
            raise surprise
        return Tap()

    queue = make_queue(open_pool)
    queue.ask("ann", Vegas(HISTORY, 1), goal_of(0), keep=True)
    message = outcome(queue, goal_of(0)).error
    assert "unexpected error" in message
    assert "secret" not in message
    queue.move_on("ann")
    mended.set()
    assert same(until(lambda: queue.peek(Vegas(HISTORY, 1), goal_of(0))), reference(0))
    assert [record.exc_info[1] for record in caplog.records] == [surprise]


def test_a_job_whose_batches_fail_stops_alone(make_queue, store, caplog):
    queue = make_queue(Tap())
    queue.ask("bob", Vegas(HISTORY, -1), ENDLESS, keep=True)  # NumPy refuses this seed
    assert "keep failing" in outcome(queue, ENDLESS, "bob", seed=-1).error
    assert same(finish(queue, goal_of(0)), reference(0))
    assert store.keys(ledger.PREFIX) == []
    assert [record.levelno for record in caplog.records].count(logging.ERROR) == 1


def test_a_worker_of_another_version_is_refused(make_queue):
    class Older(Tap):
        def submit(self, fn, /, numerics, batch):
            return super().submit(fn, NUMERICS - 1, batch)

    assert "keep failing" in outcome(make_queue(Older()), ENDLESS).error


def test_a_pool_that_hangs_is_replaced(make_queue, monkeypatch, caplog):
    monkeypatch.setattr(runner, "STALL_SECONDS", 0)
    taps = [stuck()]

    def open_pool():
        if taps:
            return taps.pop()
        monkeypatch.setattr(runner, "STALL_SECONDS", PATIENCE)
        return Tap()

    assert same(finish(make_queue(open_pool), goal_of(0)), reference(0))
    assert "no answer came" in caplog.text


def test_a_closed_queue_says_so(make_queue):
    queue = make_queue(stuck())
    queue.start()
    queue.close()
    assert "shutting down" in queue.ask("ann", Vegas(HISTORY, 1), ENDLESS).error


@pytest.mark.parametrize("numbers", [(0, 1, 2), (np.nan, 1, 2), (1e-3, 2, 1)])
def test_a_goal_that_cannot_be_judged_is_refused(numbers):
    with pytest.raises(bubblegw.InputError):
        Goal(*numbers)


def test_workers_start_with_a_path_object_in_sys_path(make_queue, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])
    assert same(finish(make_queue(), goal_of(0)), reference(0))
