"""The writer of CSV files that are safe to open in a spreadsheet."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from bubblegw.errors import InputError

# Apostrophes before a formula are guarded too, so that taking one off always gives the text back.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[-+](?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
# Other separators and comment marks are quoted as well, or a reader might split or skip there.
_NEEDS_QUOTES = re.compile(r'[,;|"#\s]|^(?:[%!{\[<]|//|\(\*|___)')


def write_csv(columns: Mapping[str, Sequence[object] | np.ndarray]) -> str:
    """Return the columns as CSV text. Floats keep every digit; NaN and None are empty.

    Text that a spreadsheet would evaluate gets an apostrophe in front, which `read_table` takes off again.
    """
    if len(lengths := {len(column) for column in columns.values()}) > 1:
        raise InputError(f"The columns must be equally long, but have from {min(lengths)} to {max(lengths)} rows.")
    lines = [",".join(map(_cell, columns))]
    cells = [map(_cell, values.tolist() if isinstance(values, np.ndarray) else values) for values in columns.values()]
    lines.extend(",".join(row) or '""' for row in zip(*cells, strict=True))
    return "\n".join(lines) + "\n"


def unguarded(cell: str) -> str:
    """Return a cell without the apostrophe that keeps a spreadsheet from evaluating it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return repr(float(value)) if value == value else ""
    text = "" if value is None else str(value)
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
