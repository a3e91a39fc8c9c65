"""A limit on the work that a dashboard page does in its own thread, so that no visitor stalls the others.

The library, the commands and the workers have no such limit.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

WORK = 6e7  # in the units of `quadrature.work`: about a second
UNPACKED_BYTES = 5_000_000  # the largest workbook that a page reads; reading runs at about 4 MB a second


@dataclass
class Budget:
    """The work that a page may still do."""

    left: float = WORK

    def spend(self, work: float) -> bool:
        """Deduct `work` and return True, or return False if not enough is left."""
        enough = work <= self.left
        if enough:
            self.left -= work
        return enough


_current: ContextVar[Budget | None] = ContextVar("budget", default=None)
current = _current.get


@contextmanager
def _within(budget: Budget | None) -> Iterator[None]:
    token = _current.set(budget)
    try:
        yield
    finally:
        _current.reset(token)


def limited() -> AbstractContextManager[None]:
    """Return a context in which a page's work is limited. Within another such context, the budget is shared."""
    return _within(current() or Budget())


def apart() -> AbstractContextManager[None]:
    """Return a context with a smaller budget of its own, if the work is limited at all."""
    return _within(current() and Budget(WORK / 3))
