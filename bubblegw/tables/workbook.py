"""The reader for Excel workbooks (.xlsx)."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from bubblegw.base import budget
from bubblegw.errors import InputError
from bubblegw.tables.cells import is_number
from bubblegw.tables.delimited import COMMENT, Record
from bubblegw.tables.limits import MAX_BYTES, MAX_COLUMNS, SAMPLE_LINES, too_large
from bubblegw.tables.source import SAVE_AS

MOST_SHEETS = 20  # at most this many sheets are searched for the table
MOST_EMPTY = 100_000  # reading stops after this many consecutive empty rows


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read_workbook(content: bytes, max_rows: int, notes: list[str]) -> Iterator[Record]:
    """Yield the rows of the sheet that holds the table."""
    try:
        _check_archive(content)
        yield from _records(content, max_rows, notes)
    except InputError:
        raise
    except Exception as error:  # a damaged file fails anywhere in zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"The file is a damaged workbook or zip archive. {SAVE_AS}") from error


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_BYTES:
            raise too_large(MAX_BYTES, "bytes when unpacked")
        if budget.current() and size > budget.UNPACKED_BYTES:
            raise InputError(
                f"The workbook unpacks to {size / 1e6:.3g} MB. A page reads at most "
                f"{budget.UNPACKED_BYTES / 1e6:g} MB, because workbooks are slow to read. Save the table as CSV."
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"The file is a zip archive (such as .ods, .numbers or .npz), but no workbook. {SAVE_AS}")


def _open(content: bytes, *, results: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles, which do not matter here
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    width = 0
    # One formatted cell in the last column would make each row 16,384 wide.
    for row in sheet.iter_rows(values_only=True, max_col=MAX_COLUMNS + 1):
        filled = len(row) - row.count(None)
        if filled > width - row[:width].count(None):
            width = max(i for i, value in enumerate(row) if value is not None) + 1
        yield row[:width] if filled else ()


def _count_numbers(sheet: Any) -> int:
    return sum(is_number(str(value)) for row in islice(_rows(sheet), 50) for value in row)


def _is_formula(value: object) -> bool:
    return value.startswith("=") if isinstance(value, str) else type(value).__name__.endswith("Formula")


def _records(content: bytes, max_rows: int, notes: list[str]) -> Iterator[Record]:
    sheets = _open(content, results=False).worksheets
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"][:MOST_SHEETS] or sheets[:MOST_SHEETS]
    # A cover sheet has a number or two at most.
    sheet = next((sheet for sheet in shown if _count_numbers(sheet) > 2), None) or max(shown, key=_count_numbers)
    if others := [repr(other.title) for other in sheets[:MOST_SHEETS] if other is not sheet]:
        notes.append(f"The sheet {sheet.title!r} was read, and not {', '.join(others)}.")

    results: Iterator[tuple[int, tuple[Any, ...]]] | None = None  # a second pass, only where there are formulas
    unsaved = empty = 0
    for number, row in enumerate(_rows(sheet), 1):
        if number > max(max_rows + SAMPLE_LINES, 2**20):
            raise too_large(max_rows, "rows")
        if (empty := 0 if row else empty + 1) > MOST_EMPTY:
            notes.append(f"The sheet was read up to row {number - empty:,}, after which {MOST_EMPTY:,} rows are empty.")
            break
        if any(map(_is_formula, row)):
            results = results or enumerate(_rows(_open(content, results=True)[sheet.title]), 1)
            saved = next(values for place, values in results if place == number)
            saved = (saved + (None,) * len(row))[: len(row)]
            unsaved += sum(value is None and _is_formula(cell) for cell, value in zip(row, saved, strict=True))
            row = tuple(cell if value is None else value for cell, value in zip(row, saved, strict=True))
        cells = ["" if value is None else str(value) for value in row] or [""]
        comment = COMMENT.match(cells[0]) and not any(map(is_number, cells))
        yield number, "\t".join(cells), [] if comment else cells
    if unsaved:
        notes.append(
            f"Formulas with no saved result ({unsaved:,}) were kept as text. "
            "To use their values, open the workbook in a spreadsheet and save it."
        )
