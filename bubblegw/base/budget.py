"""How much work a page's own thread may do, so that no visitor stalls the others. Nothing else is limited."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

WORK = 6e7  # in the units of `quadrature.work`: about a second
UNPACKED_BYTES = 5_000_000  # of a workbook, which is read at some 4 MB a second


@dataclass
class Budget:
    left: float = WORK

    def spend(self, work: float) -> bool:
        """Whether there was that much left."""
        enough = work <= self.left
        self.left -= work * enough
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
