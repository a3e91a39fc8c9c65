"""The conversion of cells to numbers, in the many notations that people and programs use."""

import math
import re
from collections.abc import Sequence

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.errors import InputError

Cells = np.ndarray  # of NumPy's variable-width strings, which take far less memory than Python's
BLOCK = 2048

_PLAIN_SIGNS = str.maketrans("−–－⁻⁺．⁰¹²³⁴⁵⁶⁷⁸⁹", "----+.0123456789")
_SPELLED = re.compile(
    r"""([-+]?(?:\d++\.?\d*+|\.\d++))
    (?:``?[\d.]*+)?                                         # Mathematica's precision
    (?:(?:[dDeE]|\*\^)([-+]?\d++)                           # 1D-3, 1*^-3
      |\s*+(?:[*x×·]|\\times|\\cdot)\s*+10(?:\^|\*\*)[({]?([-+]?\d++)[)}]?
      |(?<=\d{5})([-+]\d{3})                                # Fortran drops the E before three digits
    )?""",
    re.VERBOSE,
)
_POWER_OF_TEN = re.compile(r"10(?:\^|\*\*)[({]?([-+]?\d+)[)}]?")
_SUPERSCRIPT = re.compile(r"(?<=10)(?=[⁻⁺⁰¹²³⁴-⁹])")
_DIGIT = re.compile(r"\d")
_INFINITE = {"∞": math.inf, "-∞": -math.inf, "−∞": -math.inf}
_MISSING = re.compile(r"[-+]?nan|n/?a|<na>|null|none|-+|indeterminate|\$failed|missing\[.*\]|#[a-z/0]+[!?]|#n/a", re.I)

_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([,.'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")


def _whole_cell(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"^[-+−]?(?:{pattern})$", re.MULTILINE)


# For the point and the comma: cells where it may also separate thousands, and cells where it must be the decimal mark.
_EITHER = {mark: _whole_cell(rf"[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ".,"}
_DECIMAL = {
    mark: _whole_cell(rf"(?![1-9]\d{{0,2}}[{mark}]\d{{3}}$)\d*[{mark}]\d+(?:(?:[eEdD]|\*\^)[-+−]?\d+| ?%)?")
    for mark in ".,"
}
_BOTH = {".": _whole_cell(r"\d{1,3}(?:,\d{3})+\.\d+"), ",": _whole_cell(r"\d{1,3}(?:[. \u00a0\u202f]\d{3})+,\d+")}


def to_number(cell: str, decimal: str = ".") -> float:
    """Return the number in a cell, or NaN. The mark `decimal` matters only for cells such as 1,234 and 1.234."""
    if "_" in cell or len(cell) > 400:  # float() would take the label 200_1400 for a number
        return math.nan
    if grouped := _GROUPED.fullmatch(cell):
        mark = grouped[1]
        if mark != decimal or not _EITHER[mark].match(cell):
            cell = cell.replace(mark, "")
    cell = cell.replace(",", ".")
    try:
        return float(cell)
    except ValueError:
        return _spelled(cell) if _DIGIT.search(cell) else _INFINITE.get(cell, math.nan)


def _spelled(cell: str) -> float:
    if not cell.isascii():
        cell = _SUPERSCRIPT.sub("^", cell).translate(_PLAIN_SIGNS)
    top, slash, bottom = cell.partition("/")
    if slash:
        divisor = _single(bottom.strip())
        return _single(top.strip()) / divisor if divisor else math.nan
    return _single(cell[:-1].strip()) / 100 if cell.endswith("%") else _single(cell)


def _single(cell: str) -> float:
    if match := _SPELLED.fullmatch(cell):
        return float(f"{match[1]}e{match[2] or match[3] or match[4] or 0}")
    power = _POWER_OF_TEN.fullmatch(cell)
    return float(f"1e{power[1]}") if power else math.nan


def is_blank(cell: str) -> bool:
    return not cell or is_missing(cell)


def is_missing(cell: str) -> bool:
    """Return whether a cell is a placeholder for a missing number, such as `nan`, `N/A` or `$Failed`."""
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Return whether a cell is a number, with either decimal mark. `nan` counts."""
    if cell.endswith(",") or cell.startswith(","):  # a separator, left over from splitting at the wrong one
        return False
    return not math.isnan(to_number(cell)) or cell.lower().lstrip("+-") == "nan"


def to_numbers(cells: Cells, decimal: str) -> Floats:
    numbers = np.empty(len(cells))
    for start in range(0, len(cells), BLOCK):
        numbers[start : start + BLOCK] = _block(cells[start : start + BLOCK].tolist(), decimal)
    return numbers


def _block(cells: list[str], decimal: str) -> list[float]:
    joined = "".join(cells)
    if "_" not in joined and (decimal == "." or "." not in joined):
        pointed = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        try:
            return [float(cell or "nan") for cell in pointed]
        except ValueError:
            pass
    return [to_number(cell, decimal) for cell in cells]


def decimal_mark(columns: Sequence[Cells], separator: str, notes: list[str]) -> str:
    """Return the table's decimal mark. Raise an InputError if it could also be a thousands separator."""
    if not any((np.strings.find(column, ",") >= 0).any() for column in columns):
        return "."

    def find(pattern: re.Pattern[str]) -> str | None:
        for start in range(0, len(columns[0]), BLOCK):
            for column in columns:
                if match := pattern.search("\n".join(column[start : start + BLOCK].tolist())):
                    return match[0]
        return None

    comma = find(_DECIMAL[","]) or find(_BOTH[","])
    point = find(_DECIMAL["."]) or find(_BOTH["."])
    if comma and not point:
        if ambiguous := find(_EITHER["."]):
            if not find(_BOTH[","]):
                raise _ambiguous_number(ambiguous)
            notes.append(f"The point in numbers such as {ambiguous} was read as a thousands separator.")
        notes.append(f"Numbers such as {comma} were read with a decimal comma.")
        return ","
    ambiguous = find(_EITHER[","])
    if ambiguous and not point and separator == ";" and not find(_EITHER["."]):
        notes.append(f"Numbers such as {ambiguous} were read with a decimal comma, as is usual between semicolons.")
        return ","
    if ambiguous and (comma or not point):
        raise _ambiguous_number(ambiguous)
    if ambiguous:
        notes.append(f"The comma in numbers such as {ambiguous} was read as a thousands separator.")
    if comma:
        notes.append(f"Both the comma in {comma} and the point in {point} were read as decimal marks.")
    return "."


def _ambiguous_number(cell: str) -> InputError:
    return InputError(
        f"The cell {cell} may mean {cell.replace(',', '.')} with a decimal point, or {re.sub('[.,]', '', cell)}, and "
        "the rest of the table does not settle it. Save the table with decimal points and no thousands separators."
    )
