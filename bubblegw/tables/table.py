"""A table as it was read: text, and the numbers in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.tables.cells import Cells, is_blank, to_numbers


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. `notes` says what was skipped or assumed in reading them."""

    headers: tuple[str, ...]
    has_header: bool
    notes: tuple[str, ...]
    _columns: tuple[Cells, ...] = field(repr=False)
    _decimal: str = field(repr=False)
    _parsed: dict[int, Floats] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self._columns[0])

    def text(self, i: int) -> Sequence[str]:
        """Return the cells of column `i` as written, without padding or quotes."""
        return self._columns[i].tolist()

    def numbers(self, i: int) -> Floats:
        """Return column `i` as numbers, with NaN where a cell is not a number."""
        if i not in self._parsed:
            self._parsed[i] = to_numbers(self._columns[i], self._decimal)
        return self._parsed[i].copy()

    def is_numeric(self, i: int) -> bool:
        """Return whether column `i` holds numbers, and no more words than numbers.

        Blanks, `nan` and `NA` count as neither.
        """
        failed = np.isnan(self.numbers(i))
        count = np.count_nonzero(~failed)
        return bool(count and count >= sum(not is_blank(cell) for cell in self._columns[i][failed].tolist()))


def finer_groups(codes: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return for each row a number that it shares with those that have the same code and the same value."""
    kinds = np.unique(values, return_inverse=True)[1]
    return np.unique(codes * (kinds.max(initial=0) + 1) + kinds, return_inverse=True)[1]


def split_by_group(rows: np.ndarray, codes: np.ndarray) -> list[np.ndarray]:
    """Return the rows of each group in their own order, for the codes that `finer_groups` gives."""
    return np.split(rows[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
