"""Where batches run: on local processes, or on a Dask cluster."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import Any

from bubblegw.errors import JobError
from bubblegw.jobs import settings

CONNECT_SECONDS = 5
COUNT_SECONDS = 2  # between two counts of a cluster's workers
UNREACHABLE = (
    "Vegas cannot run: the Dask scheduler in BUBBLEGW_SCHEDULER cannot be reached. Start it, correct its "
    "address, or unset it to use local workers."
)


class Pool(Executor):
    size: int  # how many batches to keep in flight

    def is_sound(self) -> bool:
        """False if the pool must be replaced. This may take a few seconds."""
        return True


class Processes(Pool):
    """Local workers.

    The standard pool would run the Streamlit script again in each worker, lose every call when one worker dies, and
    leave workers behind when the server is killed. Here a dead worker fails its own call and is replaced.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._calls: queue.SimpleQueue[tuple[Future[Any], bytes] | None] = queue.SimpleQueue()
        self.workers: list[subprocess.Popen[bytes]] = []
        try:
            for slot in range(size):
                self.workers.append(_start_worker())
                threading.Thread(target=self._serve, args=(slot,), daemon=True, name="bubblegw-worker").start()
        except (OSError, RuntimeError) as error:
            self.shutdown()
            raise JobError("Vegas cannot run: its worker processes could not be started.") from error

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._calls.put((future, pickle.dumps((fn, args, kwargs))))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for worker in self.workers:
            self._calls.put(None)
            worker.kill()

    def _serve(self, slot: int) -> None:
        while call := self._calls.get():
            future, message = call
            if future.set_running_or_notify_cancel():
                outcome = self._ask(slot, message)
                (future.set_exception if isinstance(outcome, Exception) else future.set_result)(outcome)
        _end(self.workers[slot])

    def _ask(self, slot: int, message: bytes) -> Any:
        try:
            if self.workers[slot].poll() is not None:
                _end(self.workers[slot])
                self.workers[slot] = _start_worker()
            worker = self.workers[slot]
            assert worker.stdin and worker.stdout
            pickle.dump(message, worker.stdin)
            worker.stdin.flush()
            return pickle.load(worker.stdout)  # from our own child, through a private pipe
        except Exception as error:  # after any of them the pipe is out of step
            _end(self.workers[slot])
            return ChildProcessError(f"a worker process died: {type(error).__name__}")


def _start_worker() -> subprocess.Popen[bytes]:
    # The package may be importable only because it lies beside the script that Streamlit runs.
    path = os.pathsep.join([*filter(None, sys.path), str(Path(__file__).resolve().parents[2])])
    threads = dict.fromkeys(
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
    )
    return subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | threads | {"PYTHONPATH": path},
    )


def _end(worker: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError), worker:
        worker.kill()


class Cluster(Pool):
    """The workers of a Dask scheduler. They need bubblegw installed, but neither the cache nor a shared disk."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise JobError(
                "BUBBLEGW_SCHEDULER is set, but Dask is missing: install the extra bubblegw[dask]."
            ) from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise JobError(UNREACHABLE) from error
        try:
            self._count_workers()
        except JobError:
            self.shutdown()
            raise
        self._executor = self._client.get_executor(pure=False)

    def is_sound(self) -> bool:
        try:
            if self._client.status == "running" and time.monotonic() > self._counted + COUNT_SECONDS:
                self._count_workers()
        except JobError:
            return False
        return self._client.status == "running"

    def _count_workers(self) -> None:
        """Workers come and go, so the size follows them."""
        deadline = time.monotonic() + CONNECT_SECONDS
        while not (threads := self._threads()):
            if time.monotonic() > deadline:
                raise JobError("Vegas cannot run: the Dask scheduler in BUBBLEGW_SCHEDULER has no workers.")
            time.sleep(0.1)
        self.size, self._counted = 2 * threads, time.monotonic()  # one batch running and one on its way

    def _threads(self) -> int:
        try:
            return sum(self._client.nthreads(callback_timeout=CONNECT_SECONDS).values())
        except Exception as error:  # Dask has many ways to say that its scheduler is gone
            raise JobError(UNREACHABLE) from error

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._executor.submit(fn, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=1)


def open_pool() -> Pool:
    """The pool that the settings name."""
    address = settings.scheduler()
    return Cluster(address) if address else Processes(settings.workers())
