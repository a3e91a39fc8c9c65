"""Checks of users' input. The library, the commands and the dashboard share them, and so give the same messages."""

import difflib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bubblegw.errors import InputError

Floats = NDArray[np.float64]


def quoted(value: object) -> str:
    """Return a user's value as text that is short enough for a message."""
    if isinstance(value, float | np.floating):
        return f"{value:.12g}"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(count: Any, noun: str = "row") -> str:
    """Return a number of things in words, as `1 row` or `2,500 rows`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def to_float(value: object) -> float:
    """Return the value of a number or of text such as `1e-3`, `inf` or `1/3`, and NaN for anything else."""
    if isinstance(value, bool):
        return math.nan
    try:
        if isinstance(value, str):
            top, slash, bottom = value.replace("−", "-").replace("∞", "inf").partition("/")
            return float(top) / float(bottom) if slash else float(top)
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, ZeroDivisionError, OverflowError):
        return math.nan


def in_unit(name: str, value: Any, unit: str) -> Any:
    """Return `value` as a plain number in `unit`, if astropy or pint has given it a unit.

    NumPy would drop the unit without converting the number.
    """
    if isinstance(value, list | tuple):
        return value if set(map(type, value)) <= {float, int, str} else [in_unit(name, item, unit) for item in value]
    if not hasattr(value, "to") or (given_unit := getattr(value, "unit", getattr(value, "units", None))) is None:
        return value
    try:
        converted = value.to(unit)
        return converted.value if hasattr(converted, "value") else converted.magnitude
    except (TypeError, ValueError, AttributeError):
        wanted = f"convertible to {unit}" if unit else "a pure number"
        cause = f"{name} is given in {quoted(str(given_unit))}, which is not allowed: it must be {wanted}."
        raise InputError(cause, option=name, value=value) from None


def as_typed(value: float) -> str:
    """Return the shortest text that gives the same float back."""
    short = f"{value:.15g}" if 1e-4 <= abs(value) < 1e6 or value == 0 else f"{value:.6g}"
    return (short if float(short) == value else repr(value)).replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


@dataclass(frozen=True)
class Range:
    """The values that one input may take, and why."""

    name: str
    low: float
    high: float
    why: str
    above: bool = False  # the lower end itself is not allowed
    or_inf: bool = False
    unit: str = ""

    def __str__(self) -> str:
        if self.above:
            span = f"above {self.low:.6g} and at most {self.high:.6g}"
        else:
            span = f"from {self.low:.6g} to {self.high:.6g}"
        return span + (", or inf" if self.or_inf else "")

    def holds(self, values: Floats | float) -> NDArray[np.bool_]:
        values = np.asarray(values)
        inside = (values > self.low if self.above else values >= self.low) & (values <= self.high)
        return inside | (values == math.inf) if self.or_inf else inside

    def error(self, value: object) -> InputError:
        cause = f"{self.name} = {quoted(value)} is not allowed: it must be a number {self}, because {self.why}."
        return InputError(cause, option=self.name, value=value)

    def check(self, value: object) -> float:
        """Return `value` as a float, or raise an InputError."""
        number = to_float(in_unit(self.name, value, self.unit))
        if not self.holds(number):
            raise self.error(value if math.isnan(number) else number)
        return number

    def check_whole(self, value: object) -> int:
        """Return `value` as an integer, or raise an InputError."""
        number = self.check(value)
        if not number.is_integer():
            cause = f"{self.name} = {quoted(number)} is not allowed: it must be a whole number {self}."
            raise InputError(cause, option=self.name, value=number)
        return int(number)

    def check_all(self, values: object, *, most: int) -> Floats:
        """Return `values` as an array of at most `most` floats, or raise an InputError that names the first bad one."""
        return self._floats(values, most, self.check, self.holds)

    def as_array(self, values: object, *, most: int) -> Floats:
        """Return `values` as an array of at most `most` floats, in or out of range, with NaN for non-numbers."""
        return self._floats(values, most, to_float, lambda numbers: np.True_)

    def _floats(
        self, values: object, most: int, read: Callable[[Any], float], holds: Callable[[Floats], Any]
    ) -> Floats:
        values = in_unit(self.name, values, self.unit)
        try:
            given = np.asarray(values)
        except ValueError:
            raise self.error(values) from None
        if not 0 < given.size <= most:
            cause = f"{self.name} has {given.size:,} values: give 1 to {most:,} at a time. This limits time and memory."
            raise InputError(cause, option=self.name, value=values)
        if given.dtype.kind not in "fiu":
            return np.reshape([read(value) for value in given.ravel().tolist()], given.shape)
        numbers = given.astype(float)
        if not (inside := holds(numbers)).all():
            raise self.error(numbers[~inside].flat[0])
        return numbers


def one_of(name: str, value: object, allowed: Iterable[str]) -> str:
    """Return the allowed name that `value` spells in any letter case, or raise an InputError."""
    names = {option.lower(): option for option in allowed}
    if isinstance(value, str) and value.lower() in names:
        return names[value.lower()]
    close = difflib.get_close_matches(str(value)[:60].lower(), names, n=1)
    cause = f"{name} = {quoted(value)} is not known: it must be one of {', '.join(names.values())}."
    raise InputError(cause, f"Did you mean {names[close[0]]}?" if close else "", option=name, value=value)
