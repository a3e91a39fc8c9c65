"""Spectra that are kept for comparison."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

from bubblegw.base.checks import quoted
from bubblegw.base.options import Given, Number, Option, read_text
from bubblegw.charts.marks import BLUE, GREEN, ORANGE, PINK, SKY
from bubblegw.charts.numbers import pretty, symbol
from bubblegw.collisions.options import BOUNCE, MODEL, STRENGTHS, THEORY, named_theory
from bubblegw.errors import InputError
from bubblegw.today.conversion import theory_for
from bubblegw.today.options import SPEEDS, T_REHEAT, TIMES, VALUES_AT, transition_options
from bubblegw.today.source_options import V_WALL

MAX_NAME = 40


@dataclass(frozen=True)
class Pin:
    """A pinned spectrum. As text it is a link within the link: `name=…&model=…`."""

    name: str
    given: Given

    def __str__(self) -> str:
        return urlencode({"name": self.name} | self.given.text())

    @property
    def uploaded(self) -> bytes | None:
        return self.given.files().get(BOUNCE.name)


@contextmanager
def in_pin(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In the pin {quoted(name)}: {error}", option=error.option, value=error.value) from None


def legend_name(option: Option[Any], name: str) -> str:
    if len(name) > MAX_NAME:
        cause = f"The name {quoted(name)} has {len(name)} characters: at most {MAX_NAME} fit in the legend."
        raise InputError(cause, option=option.name, value=name)
    return name


def default_name(given: Given, pins: Sequence[Pin]) -> str:
    """Return a name that tells a spectrum from those that are pinned: first what differs, then its main numbers."""
    main = (V_WALL, *SPEEDS, *STRENGTHS, *TIMES, T_REHEAT, BOUNCE)
    differing = [
        option for option in transition_options() if any(pin.given.get(option) != given.get(option) for pin in pins)
    ]
    words: list[str] = []
    for option in dict.fromkeys([*differing, *main]):
        if option in given and len(", ".join([*words, word := _in_words(option, given)])) <= MAX_NAME:
            words.append(word)
    name, taken = ", ".join(words), {pin.name for pin in pins}
    numbered = (f"{name[: MAX_NAME - 4]} ({number})" for number in range(2, len(pins) + 2))
    return next(each for each in (name, *numbered) if each not in taken)


def _in_words(option: Option[Any], given: Given) -> str:
    if isinstance(option, Number):
        return f"{symbol(option)} = {pretty(given[option])} {option.unit}".rstrip()
    if option is VALUES_AT:
        return f"at {given[option]}"
    if option is BOUNCE:
        return "bounce action"
    return (
        named_theory(given).label if option is THEORY else given[MODEL] if option is MODEL else f"other {option.name}"
    )


def params_of(text: str) -> dict[str, str]:
    return {name.lower(): value for name, value in parse_qsl(text)}


@dataclass(frozen=True, eq=False, kw_only=True)
class Place(Option[Pin]):
    """The option that holds one pinned spectrum. Its uploaded action, if any, is the file of this option's name."""

    colour: str

    def attached(self, text: str, files: Mapping[str, bytes]) -> Pin:
        params = params_of(text)
        with in_pin(name := legend_name(self, params.pop("name", "Pinned"))):
            given = read_text(
                transition_options(), params, {BOUNCE.name: files[self.name]} if self.name in files else {}
            )
            return Pin(name, theory_for(given).written_into(given).checked(transition_options()))

    def read(self, value: Pin | str, earlier: Given) -> Pin:
        return value if isinstance(value, Pin) else self.attached(value, {})


class _Name(Option[str]):
    def read(self, value: str, earlier: Given) -> str:
        return legend_name(self, value)


_HELP = "A pinned spectrum to compare with, given as 'name=A&beta_over_h=9&alpha=0.1&t_nuc=50'."
PINS = tuple(
    Place(f"pin{n}", "Pin", _HELP, colour=colour) for n, colour in enumerate((BLUE, ORANGE, GREEN, PINK, SKY), 1)
)
LABEL = _Name("label", "Name", "The name of the spectrum in the legend.", unset="Exact, or Total with all sources")
