"""How an option is declared, and `Given`, the values that a call, a command or a link has given.

Flags, links, table columns, widgets, exports and the manual's tables are all made from these declarations.
The physics never sees a `Given`: it gets a typed description, which is made from the `Given` once.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic, TypeVar

from bubblegw.base.checks import Range, as_typed, one_of, quoted
from bubblegw.errors import InputError, UnknownOption

T = TypeVar("T")

Rule = Callable[["Given"], str]  # the reason for a refusal, or "" if there is none


@dataclass(frozen=True, eq=False)
class Option(Generic[T]):
    """The declaration of one option. This base class accepts any value unchanged.

    `label` is shown beside the option's widget and may hold TeX. `help` is plain text.
    """

    name: str
    label: str
    help: str
    _: KW_ONLY
    default: T | None = None
    unset: str = ""  # what happens if it is left out, where no single default value says that
    example: T | None = None  # the value that a page starts with, if there is no default
    unit: str = ""
    unless: Rule = lambda given: ""  # returns why the option does not apply, or "" if it does
    has_default: Callable[["Given"], bool] = lambda given: True  # False if writing out the default changes the meaning

    @property
    def allowed(self) -> str:
        return ""

    def read(self, value: Any, earlier: "Given") -> T:
        """Return the checked value of some text or a Python object.

        Its range may depend on the options declared before it.
        """
        return value

    def attached(self, text: str, files: Mapping[str, bytes]) -> Any:
        """Return what `read` is to get for a link's text, which may mention one of the user's `files`."""
        return text

    @property
    def when_unset(self) -> str:
        return self.unset or ("" if self.default is None else spelled(self.default))

    def refusal(self, given: "Given") -> InputError | None:
        """Return the error for an option that was given and does not apply, or None.

        Such an option is refused, so that no input is ever silently ignored.
        """
        if self not in given or not (why := self.unless(given)):
            return None
        value = given[self]
        shown = f" = {quoted(value)}" if isinstance(value, str | float | int) else ""
        cause = f"{self.name}{shown} does not apply here, because {why}."
        return InputError(cause, "Leave it out.", option=self.name, value=value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Number(Option[Any]):
    """An option that is a float or, if `many` is set, an array of at most that many floats."""

    low: float
    high: float
    why: str
    or_inf: bool = False
    whole: bool = False
    many: int = 0
    per_point: bool = False  # each of many transitions may have its own value
    narrowed: Callable[["Given"], Range | None] = lambda earlier: None
    slider: tuple[float, ...] = ()  # the ends of a logarithmic slider; above a middle value its steps get coarse
    stops: tuple[float, ...] = ()  # the slider's positions, if it is not logarithmic

    @property
    def allowed(self) -> str:
        return str(self.range())

    def range(self, earlier: "Given | None" = None) -> Range:
        declared = Range(self.name, self.low, self.high, self.why, or_inf=self.or_inf, unit=self.unit)
        return declared if earlier is None else self.narrowed(earlier) or declared

    def read(self, value: Any, earlier: "Given | None" = None) -> Any:
        if self.many:
            return self.range(earlier).check_all(value, most=self.many)
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
            cause = f"{self.name} = {quoted(value)} is not allowed: it must be one number."
            advice = "For an array of values, use Transitions." if self.per_point else "Make one call for each value."
            raise InputError(cause, advice, option=self.name, value=value)
        return self.range(earlier).check_whole(value) if self.whole else self.range(earlier).check(value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Numbers(Option[tuple[float, ...]]):
    """An option that is a list of up to `most` numbers in the range `each`, separated by commas or spaces."""

    each: Range
    most: int
    why: str = "which limits time and memory"

    @property
    def allowed(self) -> str:
        return f"each {self.each}"

    def read(self, value: str, earlier: "Given") -> tuple[float, ...]:
        if not 0 < len(items := value.replace(",", " ").split()) <= self.most:
            cause = f"{self.name} has {len(items):,} values: give 1 to {self.most:,}, {self.why}."
            raise InputError(cause, "Separate them with commas.", option=self.name, value=value)
        return tuple(map(self.each.check, items))


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Option[Any]):
    """An option that is one of `names` or, in Python, an instance of one of `objects`.

    With `several`, its value is a tuple of names, which is read from a comma-separated list.
    """

    names: Collection[str]
    objects: tuple[type, ...] = ()
    several: bool = False

    @property
    def allowed(self) -> str:
        return ("any of " if self.several else "") + ", ".join(self.names)

    def read(self, value: Any, earlier: "Given | None" = None) -> Any:
        if isinstance(value, type) and issubclass(value, self.objects):
            cause = f"{self.name} = {value.__name__} is a class: give an instance, as {value.__name__}(…)."
            raise InputError(cause, option=self.name, value=value)
        if not self.several:
            return value if isinstance(value, self.objects) else one_of(self.name, value, self.names)
        items = filter(None, map(str.strip, value.split(",")))
        return tuple(dict.fromkeys(one_of(self.name, item, self.names) for item in items))


Options = Sequence[Option[Any]]


@dataclass(frozen=True)
class _Entry:
    """A value, with the text that it was read from, so that links and exports keep the user's digits."""

    value: Any
    typed: str = field(default="", compare=False)


@dataclass(frozen=True)
class Given:
    """The options that were given. `given[OPTION]` falls back on the default; `OPTION in given` does not."""

    _entries: Mapping[str, _Entry] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash(frozenset(self._entries.items()))

    def __contains__(self, option: Option[Any]) -> bool:
        return option.name in self._entries

    def __getitem__(self, option: Option[T]) -> T:
        if (value := self.get(option)) is None:
            allowed = f" ({option.allowed})" if option.allowed else ""
            cause = f"{option.name} is missing: give it a value{allowed}."
            raise InputError(cause, option.help, option=option.name)
        return value

    def get(self, option: Option[T]) -> T | None:
        entry = self._entries.get(option.name)
        return option.default if entry is None else entry.value

    def __or__(self, other: "Given") -> "Given":
        return Given({**self._entries, **other._entries})

    def plus(self, values: Mapping[Any, Any]) -> "Given":
        """Return a copy with these values added. They are keyed by option, and are not checked again."""
        return self | Given({option.name: _Entry(value) for option, value in values.items()})

    def only(self, options: Iterable[Option[Any]]) -> "Given":
        return Given({option.name: self._entries[option.name] for option in options if option in self})

    def without(self, *options: Option[Any]) -> "Given":
        names = {option.name for option in options}
        return Given({name: entry for name, entry in self._entries.items() if name not in names})

    def with_defaults(self, options: Options) -> "Given":
        """Return a copy in which those `options` that apply have their defaults written out.

        A link or an export then keeps its meaning if a later version changes a default.
        """
        unset = (option for option in options if option not in self and option.default is not None)
        wanted = (option for option in unset if option.has_default(self) and not option.unless(self))
        return self.plus({option: option.default for option in wanted})

    def checked(self, options: Options) -> "Given":
        """Return these options, or raise an InputError if one of `options` was given and does not apply."""
        for option in options:
            if refusal := option.refusal(self):
                raise refusal
        return self

    def the_one(self, options: Sequence[Number], why: str) -> Number:
        """Return the one of these alternative options that was given. Raise an InputError for none or several."""
        present = [option for option in options if option in self]
        if len(present) != 1:
            shown = " and ".join(f"{option.name} = {quoted(self[option])}" for option in present)
            names = ", ".join(option.name for option in options)
            problem, option = (f"{shown} conflict", present[-1]) if present else ("A value is missing", options[0])
            cause = f"{problem}: give exactly one of {names}, because {why}."
            raise InputError(cause, option=option.name, value=self.get(option))
        return present[0]

    def keywords(self) -> dict[str, Any]:
        """Return the values by name, for a call of the library."""
        return {name: entry.value for name, entry in self._entries.items()}

    def text(self) -> dict[str, str]:
        """Return the values as text by name, for a link, a command or an export."""
        return {name: entry.typed or spelled(entry.value) for name, entry in self._entries.items()}

    def files(self) -> dict[str, bytes]:
        """Return the content of each uploaded file, for which `text` holds only the word `upload`."""
        return {name: content for name, x in self.keywords().items() if (content := getattr(x, "uploaded", None))}


def spelled(value: object) -> str:
    """Return a value as the text that a link or a command would give for it."""
    if isinstance(value, tuple):
        return ",".join(map(spelled, value))
    return str(value) if not isinstance(value, float) else "1/3" if value == 1 / 3 else as_typed(float(value))


def read(options: Options, values: Mapping[str, Any]) -> Given:
    """Return the checked options in a call's keywords, where None means that an option is left out.

    Whether they apply together is checked later, by `Given.checked`.
    """
    known = {option.name: option for option in options}
    for name in values.keys() - known.keys():
        try:
            one_of("option", name, known)
        except InputError as error:
            raise UnknownOption(error.cause, error.advice, option=name, value=values[name]) from None
        raise UnknownOption(f"option = {quoted(name)} is not known: names are in lower case.", option=name)
    entries: dict[str, _Entry] = {}
    given = Given(entries)
    for name, option in known.items():
        if (value := values.get(name)) is not None:
            is_typed = isinstance(value, str) and isinstance(option, Number | Numbers)
            entries[name] = _Entry(option.read(value, given), value if is_typed else "")
    return given


def read_call(options: Options, arguments: Mapping[str, Any]) -> Given:
    """Return the options in the `locals()` of a public function, with the further keywords in its `parameters`."""
    named = {option.name: arguments.get(option.name) for option in options}
    return read(options, named | arguments["parameters"])


def read_text(options: Options, params: Mapping[str, str], files: Mapping[str, bytes] | None = None) -> Given:
    """Return the options in the text of a link, a saved view or a command's flags."""
    named = (option for option in options if option.name in params)
    return read(options, {**params, **{o.name: o.attached(params[o.name], files or {}) for o in named}})
