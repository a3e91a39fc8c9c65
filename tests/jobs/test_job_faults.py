"""Jobs under faults, which are caused for real."""

import contextlib
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import psutil
import pytest

import bubblegw
from bubblegw.collisions.jobs import BandGoal, Vegas
from bubblegw.jobs import ledger, pools, runner
from bubblegw.jobs.pools import Processes
from bubblegw.version import NUMERICS
from tests.support.described import make_history
from tests.support.paths import ROOT
from tests.support.programs import posix_only
from tests.support.queues import (
    ENDLESS,
    HISTORY,
    PATIENCE,
    Tap,
    batches,
    finish,
    goal_of,
    is_gone,
    outcome,
    reference,
    same,
    stuck,
    until,
    vegas,
)

# Killed processes


@pytest.mark.slow
def test_a_killed_worker_costs_only_its_batch(make_queue, caplog):
    pool = Processes(2)
    victim, bystander = pool.workers
    psutil.Process(victim.pid).suspend()  # so that it is sure to hold a batch when it dies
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
    environment = os.environ | {"BUBBLEGW_CACHE": str(folder), "BUBBLEGW_WORKERS": "2", "PYTHONPATH": str(ROOT)}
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
import time
from tests.support.queues import HISTORY, PATIENCE, Tap, until
from bubblegw.jobs.dispatch import Queue
from bubblegw.collisions.jobs import Vegas
from bubblegw.jobs.pools import Processes
from bubblegw.collisions.jobs import BandGoal
tap = Tap(Processes(1), hold=lambda batch: (batch.round, batch.slab) == (2, 2))
Queue(lambda: tap).ask("ann", Vegas(HISTORY, 1), {goal}, keep=True)
until(lambda: tap.held)
print("under way")
time.sleep(PATIENCE)
"""


@pytest.mark.slow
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


@pytest.mark.parametrize(("how", "fork"), [("SIGTERM", False), ("SIGKILL", True)])
@posix_only
@pytest.mark.slow
def test_no_worker_outlives_its_parent(tmp_path, how, fork):
    with parent(BUSY_PARENT.format(fork=fork), tmp_path) as (process, children):
        workers = [child for child in children if child.cmdline()[-1].endswith("worker.py")]
        assert len(workers) == 2
        assert all(worker.nice() > os.nice(0) or worker.nice() == 19 for worker in workers)
        process.send_signal(getattr(signal, how))
        until(lambda: process.poll() is not None and all(map(is_gone, workers)), 5 if how == "SIGTERM" else PATIENCE)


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
    before.ask("ann", Vegas(history, 2**53), BandGoal(1e-3, 0.01, 30), keep=True)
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
    before.ask("not named", Vegas(replace(HISTORY, recipe=None), 4), ENDLESS, keep=True)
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
        BandGoal(*numbers)


@pytest.mark.slow
def test_workers_start_with_a_path_object_in_sys_path(make_queue, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])
    assert same(finish(make_queue(), goal_of(0)), reference(0))
