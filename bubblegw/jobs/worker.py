"""A worker process. It reads calls from its parent on standard input, and ends the moment that input closes."""

import os
import pickle
import queue
import signal
import sys
import threading


def _listen(calls: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:  # the parent is gone, however it died
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    if hasattr(os, "nice"):
        os.nice(10)  # the pages come first
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()

    from bubblegw.integrals.montecarlo import warm_up

    warm_up()
    while True:
        function, args, kwargs = pickle.loads(calls.get())
        try:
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
