"""The reader for Mathematica's lists: {{"T", "S3/T"}, {84., 3.5*^2}}, or one list on each line."""

import re
from collections.abc import Iterator

from bubblegw.errors import InputError
from bubblegw.tables.delimited import Record
from bubblegw.tables.limits import MAX_LINE, too_large

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_BLANK = r"(?:\s++|\(\*(?:(?!\*\)).)*+\*\))*+"  # space and (* comments *)
_START = re.compile(
    rf"{_BLANK}(?:\w++\s*+=\s*)?(?:\{{{_BLANK}(?=\{{)|(?=\{{[^{{}}\n]*+\}},?[ \t]*(?:\n|$)))", re.DOTALL
)
_ROW = re.compile(rf'{_BLANK}\{{((?:{_STRING}|[^{{}}"]++)*+)\}}{_BLANK},?', re.DOTALL)
_END = re.compile(rf"{_BLANK}(\}}?);?{_BLANK}", re.DOTALL)
_CELL = re.compile(rf"((?:{_STRING}|\[(?:[^\[\]]|\[[^\[\]]*\])*+\]|[^,])*+),", re.DOTALL)


def is_list(text: str) -> bool:
    return bool(_START.match(text))


def read_list(text: str, max_rows: int) -> Iterator[Record]:
    if text.count("{") > 2 * max_rows + 2:
        raise too_large(max_rows, "rows")
    text = text.replace("\\\n", "")  # long numbers and strings are continued on the next line
    start = _START.match(text)
    position = start.end() if start else 0
    outer = "}" if text[:position].rstrip().endswith("{") else ""
    number = 0
    while row := _ROW.match(text, position):
        number, position = number + 1, row.end()
        if row.end(1) - row.start(1) > MAX_LINE:
            raise too_large(MAX_LINE, "characters in a row")
        yield number, row[1], _cells(row[1])
    end = _END.fullmatch(text, position)
    if not end or (outer and not end[1]):
        raise InputError(
            f"The Mathematica list is cut off or nested too deeply after row {number}. "
            'Give a list of rows, {{1, 2}, {3, 4}}, or use Export["table.csv", rows].'
        )


def _cells(row: str) -> list[str]:
    if '"' not in row and "[" not in row:
        return row.split(",")
    cells = [cell.strip() for cell in _CELL.findall(row + ",")]
    return [re.sub(r'\\(["\\])', r"\1", cell[1:-1]) if re.fullmatch(_STRING, cell) else cell for cell in cells]
