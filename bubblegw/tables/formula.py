"""Formulas for a role: a column, a column and a number, or two columns. No text is ever evaluated as code."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from bubblegw.base.checks import as_typed, one_of, quoted
from bubblegw.errors import InputError

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_FIT_FOR_A_FLAG = re.compile(r"[^,='\x00-\x1f]{1,40}")  # other characters would break a shell command or a list
_UNIT = re.compile(r" ?\[[^\[]*\]$")  # may be left off a header
_LONGEST = 400  # characters of a formula


@dataclass(frozen=True)
class Formula:
    """`number` times the column at `place` to the `power` ±1, times the column `other` to the `other_power` ±1."""

    place: int
    power: int = 1
    number: float = 1.0
    other: int | None = None
    other_power: int = 1

    @property
    def is_plain(self) -> bool:
        return self == Formula(self.place)

    def factor(self, headers: Sequence[str]) -> str:
        """Return what follows the column in `text`, such as `*200` or `/H`."""
        if self.other is not None:
            return f"{'*' if self.other_power > 0 else '/'}{reference(headers, self.other)}"
        return "" if self.number == 1 else f"*{as_typed(self.number)}"

    def text(self, headers: Sequence[str]) -> str:
        """Return the text from which `parse` gives this formula back."""
        if self.is_plain:
            return headers[self.place] if _is_fit(headers[self.place]) else str(self.place + 1)
        column = reference(headers, self.place)
        return f"{as_typed(self.number)}/{column}" if self.power < 0 else column + self.factor(headers)


def reference(headers: Sequence[str], place: int) -> str:
    """Return how a formula names a column: by its header, or else as #1, #2 and so on."""
    return headers[place] if _is_fit(headers[place]) else f"#{place + 1}"


def _is_fit(header: str) -> bool:
    return bool(_FIT_FOR_A_FLAG.fullmatch(header)) and header != "-" and not _NUMBER.fullmatch(header)


def listed(headers: Sequence[str], most: int = 12) -> str:
    return ", ".join(map(quoted, headers[:most])) + (f", and {len(headers) - most:,} more" if headers[most:] else "")


def place_of(headers: Sequence[str], text: str) -> int:
    """Return the place of a column that is given by its header or by its number, counted from 1."""
    if (place := _place(headers, text, bare_numbers=True)) is not None:
        return place
    try:
        return headers.index(one_of("header", text, headers))
    except InputError as error:
        raise InputError(f"The table has no column {quoted(text)}: it has {listed(headers)}.", error.advice) from None


def _place(headers: Sequence[str], text: str, bare_numbers: bool = False) -> int | None:
    if text in headers:
        return headers.index(text)
    number = re.fullmatch(r"#?(\d{1,9})" if bare_numbers else r"#(\d{1,9})", text)
    if number and 0 < int(number[1]) <= len(headers):
        return int(number[1]) - 1
    alike = [i for i, header in enumerate(headers) if text.lower() in (header.lower(), _UNIT.sub("", header).lower())]
    return alike[0] if len(alike) == 1 else None


def parse(headers: Sequence[str], text: str) -> Formula:
    """Return the formula in text such as `T`, `200*T` or `beta/H`. A header that is the whole text comes first."""
    if (place := _place(headers, text, bare_numbers=True)) is not None:
        return Formula(place)
    signs = list(re.finditer("[*/]", text)) if len(text) <= _LONGEST else []
    splits = ((text[: sign.start()].strip(), sign[0], text[sign.end() :].strip()) for sign in signs)
    formulas = {formula for split in splits if (formula := _joined(headers, *split))}
    if len(formulas) > 1:
        raise InputError(
            f"{quoted(text)} can be read in several ways.", "Give its columns by their numbers, as in #2/#3."
        )
    if formulas:
        return formulas.pop()
    try:
        return Formula(place_of(headers, text))
    except InputError as error:
        forms = "Give one column, a column multiplied or divided by a number, or the product or ratio of two columns."
        raise InputError(error.cause, forms if signs else error.advice) from None


def _joined(headers: Sequence[str], left: str, sign: str, right: str) -> Formula | None:
    power = 1 if sign == "*" else -1
    (first, number), (second, other_number) = (_operand(headers, side) for side in (left, right))
    if first is not None and second is not None:
        return Formula(first, other=second, other_power=power)
    if first is not None and other_number:
        return Formula(first, number=other_number**power)
    return Formula(second, power, number) if second is not None and number else None


def _operand(headers: Sequence[str], text: str) -> tuple[int | None, float | None]:
    """Return a column's place, or else a number."""
    if not _NUMBER.fullmatch(text):
        return _place(headers, text), None
    if not 1e-300 < abs(number := float(text)) < math.inf:
        raise InputError(f"The factor {quoted(text)} is not allowed: it must be a finite number other than 0.")
    return None, number
