"""The pools that run batches: local processes, or a Dask cluster."""

import asyncio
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
from functools import partial
from pathlib import Path
from typing import Any

from bubblegw.errors import JobError
from bubblegw.jobs import settings

CONNECT_SECONDS = 5
SILENCE_SECONDS = 15  # a cluster is lost when its scheduler has shown no worker for this long
UNREACHABLE = (
    "The job cannot run: the Dask scheduler in BUBBLEGW_SCHEDULER cannot be reached. Start it, correct its "
    "address, or unset it to use local workers."
)
NO_WORKERS = "The job cannot run: the Dask scheduler in BUBBLEGW_SCHEDULER has no workers."


class Pool(Executor):
    size: int  # how many batches to keep in flight

    def is_sound(self) -> bool:
        """Return whether the pool can still be used."""
        return True


class Processes(Pool):
    """A pool of local worker processes.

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
            raise JobError("The job cannot run: its worker processes could not be started.") from error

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
    path = os.pathsep.join([*map(str, filter(None, sys.path)), str(Path(__file__).resolve().parents[2])])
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
    """The workers of a Dask scheduler. They need bubblegw installed, but neither the cache nor a shared disk.

    Dask's blocking client can wait for ever on a scheduler that hangs, and leaves a thread behind whenever it fails
    to connect. So the client runs on an event loop of our own, and nobody waits for it without a limit.
    """

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise JobError(
                "BUBBLEGW_SCHEDULER is set, but Dask is missing: install the extra bubblegw[dask]."
            ) from None
        self._make_client = partial(Client, address, timeout=CONNECT_SECONDS, set_as_default=False, asynchronous=True)
        self._trouble = UNREACHABLE
        self._closed = threading.Event()
        self._ready: Future[None] = Future()
        threading.Thread(target=asyncio.run, args=(self._live(),), daemon=True, name="bubblegw-dask").start()
        try:
            self._ready.result(timeout=2 * CONNECT_SECONDS)
        except Exception as error:  # Dask has many ways to say that its scheduler is gone
            self.shutdown()
            raise JobError(self._trouble) from error

    def is_sound(self) -> bool:
        return self._client.status == "running" and time.monotonic() < self._counted + SILENCE_SECONDS

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._executor.submit(fn, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()

    async def _live(self) -> None:
        counting = asyncio.create_task(self._count_workers())
        while not (self._closed.is_set() or counting.done()):
            await asyncio.sleep(0.1)
        counting.cancel()
        with contextlib.suppress(Exception):
            await self._client.close(timeout=CONNECT_SECONDS)

    async def _count_workers(self) -> None:
        """Connect, and keep `size` in step with the number of workers. This also checks that the scheduler answers."""
        try:
            self._client = self._make_client()
            await self._client
            self._executor = self._client.get_executor(pure=False)
            self._trouble = NO_WORKERS
            while not self._closed.is_set():
                if threads := sum((await self._client.nthreads()).values()):
                    self.size, self._counted = 2 * threads, time.monotonic()  # one batch running and one on its way
                    if not self._ready.done():
                        self._ready.set_result(None)
                await asyncio.sleep(1)
        except Exception as error:
            if not self._ready.done():
                self._trouble = UNREACHABLE
                self._ready.set_exception(error)


def open_pool() -> Pool:
    """Return the pool that the settings name."""
    address = settings.scheduler()
    return Cluster(address) if address else Processes(settings.workers())
