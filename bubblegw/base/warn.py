"""How the library raises its warnings, and how a page or a command keeps them quiet."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from bubblegw.errors import AccuracyWarning, ValidityWarning


def announce(validity: Sequence[str], accuracy: Sequence[str], depth: int = 1) -> None:
    """Issue Python warnings that point at the user's call, which is `depth` calls further out."""
    for messages, category in ((validity, ValidityWarning), (accuracy, AccuracyWarning)):
        for message in messages:
            warnings.warn(getattr(message, "brief", message), category, stacklevel=2 + depth)


@contextmanager
def without_warnings() -> Iterator[None]:
    """Silence bubblegw's warnings, for a caller that shows a result's `warnings` or `caveats` in its own way."""
    with warnings.catch_warnings():
        for category in (ValidityWarning, AccuracyWarning):
            warnings.simplefilter("ignore", category)
        yield
