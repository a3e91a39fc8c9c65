"""The reader for text with one row on each line. It finds the separator and splits the rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from bubblegw.errors import InputError
from bubblegw.tables.cells import is_number
from bubblegw.tables.limits import MAX_LINE, SAMPLE_CHARACTERS, SAMPLE_LINES, SAMPLE_ROWS, too_large

# A row's place in the file, its text and its cells. A comment has no cells.
Record = tuple[int, str, list[str]]

SEPARATORS = "\t;|,"
SPACES = " "
# A spreadsheet's #N/A and #DIV/0! are failed cells, not comments.
COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//|!|\(\*.*\*\)\s*$)")

_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_END_COMMENT = re.compile(r"(?<![^\s,;|])([-+.\d][-+.\deE]*+) ++#( |[^\W\d])")
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|""){0,2000}+"(?![^\s,;|])')
_SEARCHED = 1_000_000  # the separator is found from this many characters at the start
_BRACED_ROW = re.compile(r"[ \t]*\{([^{}\d]*+\d[^{}]*+)\}[,;]?\s*")
_ASSIGNMENT = re.compile(r"[^\s=] ?= ?[-+.]?\d")
_LINE = re.compile(r".+\n?|\n")
_FILLED_LINE = re.compile(r"\n[ \t]*[^\s#%!/,;]")
_RULE = re.compile(r"[\s|+:]*+[-=_]{3}[-=_\s|+:]*+$|```")  # Markdown's rules and fences
_TWO_NUMBERS = re.compile(r"(?:^|\s)[-+]?[\d.]++(?:[eE][-+]?\d++)?\s++[-+]?\.?\d")


def read_delimited(text: str, max_rows: int, notes: list[str]) -> tuple[Iterator[Record], str]:
    """Return the records of a text and its separator."""
    # The rows are counted exactly later. This quick count refuses a file that is clearly too long without reading it.
    most = max_rows + SAMPLE_ROWS
    if text.count("\n") > most and next(islice(_FILLED_LINE.finditer(text), most, None), None):
        raise too_large(max_rows, "rows")
    if declared := _DECLARED.match(text):
        separator = declared[1]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        separator = _find_separator(text[:_SEARCHED])
    return _records(_lines(text), separator, notes), separator


def split(line: str, separator: str) -> list[str]:
    """Return the cells of a single line."""
    try:
        return [cell.strip() for cell in next(_reader([_prepared(line, separator)], separator), [])]
    except csv.Error:
        return [line]


def _lines(text: str) -> Iterator[str]:
    for match in _LINE.finditer(text):
        if match.end() - match.start() > MAX_LINE:
            raise too_large(MAX_LINE, "characters in a line")
        line = match[0]
        # Mathematica prints each row in braces, under whatever header was typed.
        yield braced[1] + "\n" if "{" in line and (braced := _BRACED_ROW.fullmatch(line)) else line


def _comment_at(line: str) -> int | None:
    """Return where a line's numbers end if a comment follows them, and otherwise None.

    Text that follows # without a space counts as a comment only if it holds no separator.
    """
    last = max(map(line.rfind, SEPARATORS))
    return next((found.end(1) for found in _END_COMMENT.finditer(line) if found[2] == " " or found.end() > last), None)


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _prepared(line: str, separator: str) -> str:
    return line.strip().replace("\t", " ").replace("\u00a0", " ") if separator == SPACES else line


def _records(lines: Iterable[str], separator: str, notes: list[str]) -> Iterator[Record]:
    comments: list[Record] = []
    start, first = 0, ""  # the line on which the open row began; 0 between rows
    joined: list[int] = []
    cut: list[int] = []

    def feed() -> Iterator[str]:
        # Only between rows can a line be a comment: inside quotes it is part of a cell.
        nonlocal start, first
        for number, line in enumerate(lines, 1):
            if start:
                joined.append(start)
            elif line.isspace() and separator not in line.strip(" "):
                continue
            elif not line[0].isdigit() and (COMMENT.match(line) or _RULE.match(line)):
                comments.append((number, line, []))
                continue
            else:
                if " #" in line and '"' not in line and (end := _comment_at(line)):
                    line = line[:end]
                    cut.append(number)
                start, first = number, line
            yield _prepared(line, separator)
        if start:
            raise csv.Error

    try:
        for cells in _reader(feed(), separator):
            if comments:
                yield from comments
                comments.clear()
            # A spreadsheet puts quotes around a comment that holds a separator.
            comment = first.startswith('"# ') and not any(cells[1:])
            yield (start, cells[0], []) if comment else (start, first, cells)
            start = 0
    except csv.Error:
        raise InputError(
            f'Line {start} opens a quote (") that does not close, or holds a cell that is far too long. Fix that line.'
        ) from None
    yield from comments
    if joined:
        notes.append(f"A cell in quotes runs over several lines, first at line {joined[0]}, and was read as one.")
    if cut:
        notes.append(f"Comments after the numbers were skipped, first at line {cut[0]}.")


def _find_separator(text: str) -> str:
    """Return the separator that leaves the most digits in cells that are valid numbers.

    For example, 1,5;2,5 splits cleanly only at the semicolon.
    """
    text = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), text)
    sample: list[str] = []
    with_digits = size = 0
    for line in islice(_lines(text), SAMPLE_LINES):
        if not line.isspace() and not COMMENT.match(line):
            sample.append(line[:50_000])
            with_digits += bool(re.search(r"\d", line))
            size += len(sample[-1])
            if with_digits == SAMPLE_ROWS or size > SAMPLE_CHARACTERS:
                break
    if 2 * sum(bool(_ASSIGNMENT.search(line)) for line in sample) > with_digits:
        _refuse_assignments(sample)
    rows = {mark: [split(line, mark) for line in sample if mark in line] for mark in SEPARATORS}
    digits = {mark: _digits(rows[mark]) for mark in SEPARATORS}
    best = max(SEPARATORS, key=digits.__getitem__)
    if not digits[best]:
        return SPACES
    data = [row for row in rows[best] if any(map(is_number, row))]
    if best == "\t" and _tabs_align(rows[best], data):
        return SPACES
    if digits[best] >= _digits(split(line, SPACES) for line in sample):
        return best
    # Splitting at spaces gives more numbers, but those may belong to labels such as "mass 200".
    width = Counter(map(len, data)).most_common(1)[0][0]
    if any(len(row) == width and all(row[1:]) and not re.search(r"(?:^|\s)\d", " ".join(row)) for row in rows[best]):
        return best
    unsplit = any(_TWO_NUMBERS.search(cell) for row in data for cell in row)
    return SPACES if unsplit or best == "," or 2 * len(data) < len(sample) else best


def _refuse_assignments(sample: list[str]) -> None:
    """Raise an InputError for lines of name = value, unless those are labels, such as m=200, beside numbers."""
    bare = (re.sub(r"= ?[^\s,;|]+", "", line) for line in sample if "=" in line)
    if not any(is_number(cell) for line in bare for cell in re.split(r"[\s,;|]+", line)):
        raise InputError(
            "The file has lines of the form name = value, which cannot be read as a table. "
            "Put the names in one header line, and below it one row of numbers on each line."
        )


def _digits(rows: Iterable[list[str]]) -> int:
    return sum(sum(map(str.isdigit, cell)) for row in rows for cell in row if is_number(cell))


def _tabs_align(rows: list[list[str]], data: list[list[str]]) -> bool:
    """Return whether runs of tabs only line the columns up.

    The rows then differ in their number of cells, but not in their number of filled cells.
    """
    filled = {sum(map(bool, row)) for row in data}
    if len(filled) > 1 or any(" " in cell for row in data for cell in row):
        return False
    ends = {max(i for i, cell in enumerate(row) if cell) for row in rows if any(row) and sum(map(bool, row)) in filled}
    return len(ends) > 1 and len({len(row) for row in rows}) > 1
