"""A record of which transitions in an array are not allowed, and why."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from bubblegw.base.checks import Floats, Range
from bubblegw.errors import InputError, Remark
from bubblegw.today.signal import Rows

T = TypeVar("T")


@contextmanager
def blaming(rows: Rows, size: tuple[int, ...]) -> Iterator[None]:
    """Extend an InputError's mask `where` from the selected `rows` to the whole array, which has the shape `size`."""
    try:
        yield
    except InputError as error:
        if error.where is not None:
            mask = np.zeros(math.prod(size), dtype=bool)
            mask[rows] = error.where
            error.where = mask.reshape(size)
        raise


class Failures:
    """The failures in an array of transitions of the shape `size`. Unless `is_lenient`, the first one is raised."""

    def __init__(self, size: tuple[int, ...], is_lenient: bool) -> None:
        self._size, self.is_lenient, self._failed = size, is_lenient, np.zeros(math.prod(size), dtype=bool)
        self._out_of_range: list[tuple[np.ndarray, Range, Floats]] = []  # their messages are written only on request
        self._refused: list[tuple[np.ndarray, str]] = []

    def check_range(self, allowed: Range, values: Floats) -> None:
        """Mark the transitions whose value is out of range."""
        rows = np.flatnonzero(~(allowed.holds(values) | self._failed))
        self._out_of_range.append((rows, allowed, values[rows]))
        self._failed[rows] = True

    def without_the_refused(self, compute: Callable[[Rows], T]) -> T:
        """Return `compute` for the rows that have not failed. If an error marks more rows, try again without them."""
        while True:
            rows = np.flatnonzero(~self._failed) if self._failed.any() else slice(None)
            try:
                with blaming(rows, self._size):
                    return compute(rows)
            except InputError as error:
                if not self.is_lenient or error.where is None:
                    raise
                self._refused.append((np.flatnonzero(error.where), error.note))
                self._failed |= error.where.ravel()

    def warnings(self) -> list[str]:
        if not (count := int(self._failed.sum())):
            return []
        text = f"{count:,} of {self._failed.size:,} transitions have no result; `reasons` says why."
        return [Remark.of("Some transitions have no result; `reasons` says why.", text)]

    def reasons(self) -> np.ndarray:
        reasons = np.full(self._failed.size, "", dtype=object)
        for rows, allowed, values in self._out_of_range:
            reasons[rows] = [allowed.error(value).cause for value in values]
        for rows, note in self._refused:
            reasons[rows] = note
        return reasons.reshape(self._size)
