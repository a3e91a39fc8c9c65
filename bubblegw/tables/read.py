"""The reading of a file into a `Table`."""

import os
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from bubblegw.tables.braces import is_list, read_list
from bubblegw.tables.cells import BLOCK, Cells, decimal_mark, is_number
from bubblegw.tables.delimited import SPACES, Record, read_delimited
from bubblegw.tables.layout import Layout, Span, find_layout, word_spans
from bubblegw.tables.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, SAMPLE_CELLS, SAMPLE_LINES, SAMPLE_ROWS, too_large
from bubblegw.tables.source import decode, load
from bubblegw.tables.table import Table
from bubblegw.tables.workbook import is_workbook, read_workbook
from bubblegw.tables.write import unguarded


def read_table(source: str | os.PathLike[str] | bytes, *, max_rows: int = MAX_ROWS) -> Table:
    """Read delimited text, a Mathematica list or an .xlsx workbook, told apart by their content.

    `source` is a path, or a file's content as bytes. Every failure is an InputError.
    """
    notes: list[str] = []
    records, separator = _open(load(source), max_rows, notes)
    sample = _sample(records)
    layout = find_layout(sample, separator, notes)
    rows = _rows(chain(sample[layout.start :], records), layout, separator, notes)
    columns = _columns(rows, layout.width, max_rows)

    names = [unguarded(name) for name in layout.names or []]
    names += [""] * (layout.width - len(names))
    # Margins in a spreadsheet and separators at the ends of lines make columns that hold nothing.
    kept = [i for i, name in enumerate(names) if name or (columns[i] != "").any()]
    columns = [columns[i] for i in kept]
    decimal = decimal_mark(columns, separator, notes)
    return Table(_unique([names[i] for i in kept]), layout.names is not None, tuple(notes), tuple(columns), decimal)


def _open(content: bytes, max_rows: int, notes: list[str]) -> tuple[Iterator[Record], str]:
    if is_workbook(content):
        return read_workbook(content, max_rows, notes), "\t"
    text = decode(content, notes)
    return (read_list(text, max_rows), ",") if is_list(text) else read_delimited(text, max_rows, notes)


def _sample(records: Iterator[Record]) -> list[Record]:
    sample, with_numbers, cells = [], 0, 0
    for record in islice(records, SAMPLE_LINES):
        if any(record[2][MAX_COLUMNS:]):
            raise too_large(MAX_COLUMNS, "columns")
        sample.append(record)
        with_numbers += any(is_number(cell.strip()) for cell in record[2][:MAX_COLUMNS])
        cells += len(record[2])
        if with_numbers == SAMPLE_ROWS or cells > SAMPLE_CELLS:
            break
    return sample


def _rows(records: Iterable[Record], layout: Layout, separator: str, notes: list[str]) -> Iterator[list[str]]:
    """Yield the rows of the table's body, each padded or cut to the table's width."""
    width = layout.width
    counts: Counter[str] = Counter()
    first: dict[str, int] = {}
    empty = 0

    def remark(what: str, number: int, count: int = 1) -> None:
        counts[what] += count
        first.setdefault(what, number)

    for number, line, cells in records:
        if not cells:
            remark("Comment lines were skipped", number)
            continue
        if not cells[0].strip() and not "".join(cells).strip():
            empty += 1  # a failed row if more rows follow, else a spreadsheet's margin
            continue
        if empty:
            remark("Empty rows were kept as rows without numbers", number - empty, empty)
            yield from ([""] * width for _ in range(empty))
            empty = 0
        if len(cells) < width:
            if separator == SPACES and line.rstrip("\n").count(" ") == width - 1 and '"' not in line:
                cells = line.split(" ")  # pandas writes a missing value as nothing between single spaces
            elif separator == SPACES and (placed := _placed(line, cells, layout.spans)):
                remark("Blank cells were located from how the columns line up", number)
                cells = placed
            elif (
                separator == SPACES
                and _has_gap(line)
                and not (layout.ends_in_text and len(cells) == width - 1 and is_number(cells[-1]))
            ):
                remark("Short rows that do not show which cell is blank were kept as rows without numbers", number)
                cells = [" | ".join(cells) + " |"] + [""] * (width - 1)
            else:
                remark("Short rows were filled from the left, leaving their last cells blank", number)
                cells = cells + [""] * (width - len(cells))
        elif len(cells) > width:
            if not "".join(cells[width:]).strip():
                cells = cells[:width]
            elif layout.ends_in_text and not is_number(cells[width - 1].strip()):
                remark("Surplus cells were joined to the text in the last column", number)
                cells = [*cells[: width - 1], separator.join(cells[width - 1 :])]
            else:
                remark("Rows with too many cells were kept as rows without numbers", number)
                cells = [" | ".join(cells)] + [""] * (width - 1)
        yield cells
    notes.extend(f"{what} ({count:,} in all, first at line {first[what]})." for what, count in counts.items())
    if empty:
        notes.append(f"Empty rows at the end were skipped ({empty:,}).")


def _placed(line: str, cells: list[str], spans: list[Span] | None) -> list[str] | None:
    """Return a short row with each cell in the column that it lines up with, or None if that is not unique."""
    if not spans or len(words := word_spans(line)) != len(cells):
        return None
    starts, ends = zip(*spans, strict=True)
    under = [range(bisect_right(ends, start), bisect_left(starts, end)) for start, end in words]
    if any(len(columns) != 1 for columns in under):
        return None
    placed = {columns[0]: cell for columns, cell in zip(under, cells, strict=True)}
    return [placed.get(i, "") for i in range(len(spans))] if len(placed) == len(cells) else None


def _has_gap(line: str) -> bool:
    return "  " in line.rstrip() or "\t" in line.rstrip()


def _columns(rows: Iterator[list[str]], width: int, max_rows: int) -> list[Cells]:
    """Return the rows as columns, converted a block at a time so that few Python strings exist at once."""
    blocks: list[list[Cells]] = [[] for _ in range(width)]
    count = 0
    while block := list(islice(rows, BLOCK)):
        count += len(block)
        if count > max_rows:
            raise too_large(max_rows, "rows")
        if count * width > MAX_CELLS:
            raise too_large(MAX_CELLS, "cells")
        for column, written in zip(blocks, zip(*block, strict=True), strict=True):
            cells = list(map(str.strip, written))
            if "'" in "".join(cells):
                cells = list(map(unguarded, cells))
            column.append(np.array(cells, dtype=np.dtypes.StringDType()))
    return [np.concatenate(blocks.pop(0)) for _ in range(width)]


def _unique(names: list[str]) -> tuple[str, ...]:
    headers: dict[str, None] = {}
    for i, name in enumerate(names, 1):
        header = name = name or f"column {i}"
        copy = 1
        while header in headers:
            copy += 1
            header = f"{name} #{copy}"
        headers[header] = None
    return tuple(headers)
