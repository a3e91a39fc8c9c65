"""Where in a file the table begins, how wide it is, and which line names its columns."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

from bubblegw.base.checks import counted, quoted
from bubblegw.errors import InputError
from bubblegw.tables.cells import is_missing, is_number
from bubblegw.tables.delimited import SEPARATORS, SPACES, Record, split
from bubblegw.tables.kinds import is_known_name
from bubblegw.tables.limits import SAMPLE_CHARACTERS, SAMPLE_ROWS
from bubblegw.tables.units import is_unit

_MARKER = re.compile(r"^\s*(?:[#%!]+|//+|\(\*)\s*(?:(?:columns?|fields)\s*[:=]\s*)?|\*\)\s*$", re.IGNORECASE)
# Between spaces, a name keeps its unit and its LaTeX: T [GeV], T / GeV, $T_{\rm n}$.
_GROUP = r"\[[^\]]{0,80}+\]|\([^)]{0,80}+\)|\{[^}]{0,80}+\}"
_SPACED_NAME = re.compile(
    rf"(?:\$[^$]{{0,200}}+\$|{_GROUP}|\S)(?:\s++/\s+|\s*+(?:{_GROUP})|\s++(?:in\s+)?\w?(?:eV|Hz)\b|\S)*"
)

Span = tuple[int, int]


@dataclass(frozen=True)
class Layout:
    names: list[str] | None
    start: int  # the first record of the table's body
    width: int
    ends_in_text: bool
    spans: list[Span] | None = None  # where each column lies in a line, if spaces line them up


def find_layout(sample: list[Record], separator: str, notes: list[str]) -> Layout:
    """Return the layout of a table, from its first records."""
    rows = [[cell.strip() for cell in cells] for _, _, cells in sample]
    data = [row for row in rows if any(map(is_number, row))]
    if not data:
        raise InputError(
            "The file has no rows of numbers. Give one row on each line, "
            "with commas, semicolons, tabs or spaces between the cells."
        )
    # Later rows break a tie, since a title comes first.
    width = Counter(map(len, reversed(data))).most_common(1)[0][0]
    if separator == SPACES:  # most rows may have a blank
        headers = (row for row in rows[:SAMPLE_ROWS] if len(row) > width and not any(map(is_number, row)))
        lengths = set(map(len, data))
        width = next(
            (len(row) for row in headers if len(row) in lengths and sum(map(is_known_name, row[:50])) > 1), width
        )
    data = [row for row in data if len(row) == width]
    counts = Counter(i for row in data for i, cell in enumerate(row) if is_number(cell))
    numeric = sorted(i for i, count in counts.items() if 2 * count >= len(data)) or sorted(counts)
    filled = [sum(is_number(row[i]) for i in numeric if i < len(row)) for row in rows]
    first = filled.index(max(filled))

    if _is_numbering(rows[first], data):
        notes.append(f"Line {sample[first][0]} only numbers the columns, and was skipped.")
        return Layout(None, first + 1, width, width - 1 > numeric[-1])

    has_row_numbers = _counts_up([row[0] for row in data])
    options = [
        (_rank(names, bool(rows[place])), place, names)
        for place in _may_be_header(sample[:first])
        if (names := _names(sample[place], separator, width, numeric, has_row_numbers))
        and not _is_title(sample[place:first], names)
    ]
    names = None
    if options:
        _, place, names = max(options)
        titles, start = sample[:place], place + 1
        if not rows[place]:
            notes.append(f"The column names were taken from the comment in line {sample[place][0]}.")
        if start < first and (units := _units(sample[start], separator, len(names), numeric)):
            names = [
                name if name.endswith(unit) else f"{name} {unit}".strip()
                for name, unit in zip(names, units, strict=True)
            ]
            notes.append(f"Line {sample[start][0]} was read as the columns' units.")
            start += 1
        width = len(names) if separator == SPACES else max(width, len(names))
    else:
        start = next((place for place in range(first) if _is_failed_row(rows[place], numeric)), first)
        titles = sample[:start]
    _note_titles(titles, names is not None, width, notes)
    spans = _spans([line for _, line, cells in sample[start:] if len(cells) == width]) if separator == SPACES else None
    return Layout(names, start, width, width - 1 > numeric[-1], spans)


def _may_be_header(records: list[Record]) -> list[int]:
    """Return the places of as many candidates for the header as can be judged quickly.

    Lines that are not comments come first, and within each kind the later lines.
    """
    places = sorted(range(len(records)), key=lambda place: (not records[place][2], -place))
    sizes = accumulate((min(len(records[place][1]), 20_000) for place in places), initial=0)
    return [place for place, before in zip(places, sizes, strict=False) if before < SAMPLE_CHARACTERS / 5]


def _is_title(records: list[Record], names: list[str]) -> bool:
    """Return whether the first record is a comment that has as many words as there are columns only by chance.

    A comment is accepted as the header if it is the last comment with words, or if it names a known column.
    """
    (_, _, cells), *later = records
    return (
        not cells
        and not any(is_known_name(name, surely=True) for name in names)
        and any(
            not cells and re.search(r"\w\w", line) and not any(map(is_unit, line[:200].split()))
            for _, line, cells in later
        )
    )


def word_spans(line: str) -> list[Span]:
    return [word.span() for word in re.finditer(r'"[^"]*"|\S+', line.expandtabs())]


def _spans(lines: list[str]) -> list[Span] | None:
    """Return where each column lies in these complete rows, or None if two columns overlap."""
    rows = [word_spans(line) for line in lines]
    if len(set(map(len, rows))) != 1:
        return None
    spans = [(min(start for start, _ in column), max(end for _, end in column)) for column in zip(*rows, strict=True)]
    return spans if all(left[1] < right[0] for left, right in pairwise(spans)) else None


def _is_numbering(row: list[str], data: list[list[str]]) -> bool:
    """Return whether a row is the 0, 1, 2 that pandas writes above columns that have no names."""
    cells = row[1:] if not row[0] else row
    fractions = any(not cell.isdigit() for other in data[1:2] for cell in other[-len(cells) :][:2])
    return len(cells) > 1 and cells == [str(i) for i in range(len(cells))] and fractions


def _counts_up(cells: list[str]) -> bool:
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _is_failed_row(row: list[str], numeric: list[int]) -> bool:
    """Return whether a row above the first complete one belongs to the table, and is not a title."""
    return len(row) > numeric[0] and (is_number(row[numeric[0]]) or is_missing(row[numeric[0]]))


def _splits(record: Record, separator: str) -> Iterator[tuple[list[str], str]]:
    """Yield the ways to split a line into names. A header typed by hand need not use the separator of the rows."""
    _, line, cells = record
    if cells:
        own = [cell.strip() for cell in cells]
    else:
        line = _MARKER.sub("", line).strip(" \n")
        own = split(line, separator)
    if separator != SPACES:
        yield own, separator
        if sum(map(bool, own)) > 1:
            return
    yield from ((split(line, mark), "") for mark in SEPARATORS if mark in line and mark != separator)
    if '"' in line:
        yield split(line, SPACES), SPACES
    yield _SPACED_NAME.findall(line[:20_000]), SPACES
    yield re.split(r"\s{2,}", line.strip()), SPACES


def _names(record: Record, separator: str, width: int, numeric: list[int], has_row_numbers: bool) -> list[str] | None:
    """Return the column names in a line, or None if it cannot be the header."""
    for names, used in _splits(record, separator):
        known = sum(map(is_known_name, names))
        if any(map(is_number, names)) and known < 2:
            continue
        if len(names) == width - 1 and has_row_numbers and known:
            names = ["", *names]  # R and pandas leave out the name of the row numbers
        if used == separator != SPACES and known:
            fits = len(names) > numeric[-1]
        else:
            fits = len(names) == width or (known > 0 and numeric[-1] + 1 < len(names) < width)
        if not fits:
            continue
        named = [i for i in numeric if names[i] and not is_missing(names[i])]
        if known > 1 or (named and len(named) >= len(numeric) - (not names[numeric[0]])):
            return names
    return None


def _rank(names: list[str], outside_comment: bool) -> tuple[bool, bool, int, bool]:
    known = sum(map(is_known_name, names))
    return known > 0, outside_comment, known, len(set(names)) == len(names)


def _units(record: Record, separator: str, width: int, numeric: list[int]) -> list[str] | None:
    """Return the units in a line, each in brackets, or None if it is not a line of units."""
    _, line, cells = record
    cells = [cell.strip() for cell in cells] or split(_MARKER.sub("", line), separator)
    bare = ["" if is_missing(cell) or cell.strip("[]()") == "1" else cell.strip("[]() ") for cell in cells]
    bracketed = any(cells) and all(cell[0] in "[(" and cell[-1] in "])" for cell in cells if cell)
    words = {i for i, cell in enumerate(cells) if cell.strip("-–—")}  # under a label, a word makes it a failed point
    dashes = 2 * len(words) < sum(map(bool, cells)) and words <= set(numeric)
    if len(cells) != width or not (bracketed or dashes or any(map(is_unit, bare))) or any(map(is_number, bare)):
        return None
    return [f"[{unit}]" if unit.strip("-–—") else "" for unit in bare]


def _note_titles(titles: list[Record], has_header: bool, width: int, notes: list[str]) -> None:
    lines = [line.strip() for _, line, cells in titles if not cells or any(cells)]
    if lines:
        notes.append(f"Skipped {counted(len(lines), 'line')} above the table, beginning with {quoted(lines[0])}.")
    if lines and not has_header:
        notes.append(f"No line above the table has one name for each of its {width} columns.")
