"""A lock that makes pages run one at a time, as long as they are quick.

Threads that share one interpreter all finish late. If they take turns, the same work is done and most visitors wait
less.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

LONGEST_WAIT = 0.3  # seconds, so that a slow page holds up nobody for longer

_turn = threading.RLock()


@contextmanager
def turn() -> Iterator[None]:
    has_turn = _turn.acquire(timeout=LONGEST_WAIT)
    try:
        yield
    finally:
        if has_turn:
            _turn.release()
