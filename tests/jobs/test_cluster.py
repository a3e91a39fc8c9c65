"""Jobs on a real Dask scheduler and real workers, each a process of its own on loopback."""

import json
import os
import subprocess
import sys
import threading

import psutil
import pytest

import bubblegw
from bubblegw.collisions.jobs import Simulation, Vegas
from bubblegw.collisions.simulation.run import run_box
from bubblegw.jobs import pools, runner
from bubblegw.jobs.cache import Store
from bubblegw.jobs.dispatch import Queue
from tests.support.described import make_history
from tests.support.paths import FILES
from tests.support.queues import ENDLESS, HISTORY, finish, goal_of, outcome, reference, same, until

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


class Dask:
    def __init__(self, folder):
        self.folder, self.processes, self.port = folder, [], 0

    @property
    def address(self):
        return f"tcp://127.0.0.1:{self.port}"

    def start_scheduler(self):
        (file := self.folder / "scheduler.json").unlink(missing_ok=True)
        process = self._start("dask_scheduler", "--port", str(self.port), "--scheduler-file", str(file))
        until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.port = int(json.loads(file.read_text())["address"].rpartition(":")[2])
        return process

    def start_workers(self, *names):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", str(self.folder)]
        processes = [self._start("dask_worker", self.address, "--name", name, *options) for name in names]
        until(lambda: self.loads().keys() >= set(names))
        return processes

    def loads(self):
        """How many batches the scheduler has given to each worker."""
        with distributed.Client(self.address, timeout=60, set_as_default=False) as client:
            workers = client.scheduler_info()["workers"]
            return {workers[at]["name"]: len(tasks) for at, tasks in client.processing().items() if at in workers}

    def _start(self, program, *options):
        # Even with no dashboard there is a health page, which would listen on every interface.
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.{program}", *options, *loopback]
        self.processes.append(subprocess.Popen(command, cwd=self.folder))
        return self.processes[-1]


@pytest.fixture
def dask(tmp_path, monkeypatch):
    cluster = Dask(tmp_path)
    try:
        cluster.scheduler = cluster.start_scheduler()
        monkeypatch.setenv("BUBBLEGW_SCHEDULER", cluster.address)
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture
def queue(dask, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "RETRY_SECONDS", 0.5)
    store = Store(tmp_path / "cache", 10**8)
    queue = Queue(store=lambda: store)
    yield queue
    queue.close()


def test_the_same_bytes_on_dask_also_when_a_worker_is_lost(dask, queue):
    (victim,) = dask.start_workers("victim")
    history = make_history(model="gaussian", width=1, beta_over_h=30)
    assert same(finish(queue, goal_of(0, 1, history), history=history), reference(0, 1, history))
    assert isinstance(queue.pool, pools.Cluster)

    dask.start_workers("survivor")
    goal = goal_of(2)
    psutil.Process(victim.pid).suspend()  # so that it is sure to hold a batch when it dies
    queue.ask("ann", Vegas(HISTORY, 1), goal, keep=True)
    until(lambda: queue.pool.size == 4)  # the second worker is noticed
    until(lambda: dask.loads()["victim"])
    victim.kill()
    assert same(finish(queue, goal), reference(2))


def test_a_simulation_gives_the_same_bytes_on_dask(dask, queue):
    dask.start_workers("one", "two")
    job = Simulation(HISTORY, 1, [0.5, 1])
    found = until(lambda: queue.ask("ann", job, job.goal(0.5)).result)
    assert isinstance(queue.pool, pools.Cluster)
    assert found.boxes[3].tobytes() == run_box(HISTORY.problem, False, job.k, 1, 3).tobytes()


def test_a_kept_job_outlasts_the_loss_of_its_scheduler(dask, queue, caplog, monkeypatch):
    goal = goal_of(2)
    workers = dask.start_workers("one", "two")
    finish(queue, goal_of(0))
    for worker in workers:
        psutil.Process(worker.pid).suspend()
    queue.ask("ann", Vegas(HISTORY, 1), goal, keep=True)
    until(lambda: any(dask.loads().values()))
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 1)
    for process in (dask.scheduler, *workers):
        process.kill()

    status = outcome(queue, goal)
    assert "scheduler in BUBBLEGW_SCHEDULER cannot be reached" in status.error
    assert same(status.result, reference(0))
    assert bubblegw.shape(1, model=HISTORY).total > 0
    assert caplog.text.count("cannot be reached") == 1
    queue.move_on("ann")

    dask.start_scheduler()
    until(lambda: "has no workers" in caplog.text)
    dask.start_workers("three")
    until(lambda: not queue.overview("ann"))
    assert same(queue.peek(Vegas(HISTORY, 1), goal), reference(2))


def test_a_scheduler_that_hangs_gives_a_message_and_leaves_no_thread(dask, queue, monkeypatch):
    dask.start_workers("one")
    threads = set(threading.enumerate())
    finish(queue, goal_of(0))
    with monkeypatch.context() as patch:
        patch.setattr(pools, "SILENCE_SECONDS", 2)
        patch.setattr(pools, "CONNECT_SECONDS", 1)
        psutil.Process(dask.scheduler.pid).suspend()
        assert "cannot be reached" in outcome(queue, ENDLESS).error
    psutil.Process(dask.scheduler.pid).resume()
    until(lambda: queue.ask("ann", Vegas(HISTORY, 1), goal_of(1)).done)
    assert same(finish(queue, goal_of(1)), reference(1))
    queue.close()
    until(lambda: set(threading.enumerate()) <= threads)


def test_a_scan_of_actions_gives_the_same_bytes_on_dask(dask, tmp_path):
    dask.start_workers("only")
    command = [sys.executable, "-m", "bubblegw", "scan", str(FILES / "many-actions.csv"), "--group-by", "g,mass"]
    on_dask = os.environ | {"BUBBLEGW_CACHE": str(tmp_path / "dask")}
    locally = {name: value for name, value in os.environ.items() if name != "BUBBLEGW_SCHEDULER"}
    found, expected = (subprocess.check_output(command, env=each) for each in (on_dask, locally))
    assert found == expected and b"envelope" in found
