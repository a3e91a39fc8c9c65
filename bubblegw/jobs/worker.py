"""A worker process. It reads calls from its parent on standard input, and ends the moment that input closes."""

import os
import pickle
import queue
import signal
import threading
import time
from typing import BinaryIO


def _listen(source: BinaryIO, calls: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            calls.put(pickle.load(source))
    finally:  # the parent is gone, however it died
        os._exit(0)


def _watch(parent: int) -> None:
    """End this worker when its parent has died.

    Waiting for the input to close is not enough, because a fork of the parent can hold it open.
    """
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    if hasattr(os, "nice"):
        os.nice(10)  # the pages come first
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the answers
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    # On Windows, a library that is being loaded queries standard input, and waits for any read of it to end.
    source = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_watch, args=(os.getppid(),), daemon=True).start()

    from bubblegw.jobs.rounds import KINDS  # the package imports every kind of job

    threading.Thread(target=_listen, args=(source, calls), daemon=True).start()
    for kind in KINDS:
        kind.warm_up()
    while True:
        try:
            function, args, kwargs = pickle.loads(calls.get())
            outcome = function(*args, **kwargs)
        except Exception as error:
            outcome = error
        try:
            pickle.dump(outcome, answers)
            answers.flush()
        except OSError:
            os._exit(0)


if __name__ == "__main__":
    main()
