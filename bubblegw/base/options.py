"""How an option is declared, and `Given`, the values that a call, a command or a link has given.

Flags, links, table columns, widgets, exports and the manual's tables are all made from these declarations.
A `Given` stays at the edge: the physics gets a typed description that is made from it once.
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
    """`label` stands at a widget and may hold TeX; `help` is plain text. Values of this base class stay as they are."""

    name: str
    label: str
    help: str
    _: KW_ONLY
    default: T | None = None
    unset: str = ""  # what leaving it out means, where that is no single value
    example: T | None = None  # what a page starts from, if there is no default
    unit: str = ""
    unless: Rule = lambda given: ""  # why it does not apply
    has_default: Callable[["Given"], bool] = lambda given: True  # or writing out its default would change the meaning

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

        Such an option is never ignored.
        """
        if self not in given or not (why := self.unless(given)):
            return None
        value = given[self]
        shown = f" = {quoted(value)}" if isinstance(value, str | float | int) else ""
        cause = f"{self.name}{shown} does not apply here, because {why}."
        return InputError(cause, "Leave it out.", option=self.name, value=value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Number(Option[Any]):
    """A float, or an array of them where `many` says how many it may hold."""

    low: float
    high: float
    why: str
    or_inf: bool = False
    whole: bool = False
    many: int = 0
    per_point: bool = False  # each of many transitions may have its own value
    narrowed: Callable[["Given"], Range | None] = lambda earlier: None
    slider: tuple[float, ...] = ()  # the ends of a logarithmic slider; a middle value is where its steps get coarse
    stops: tuple[float, ...] = ()  # the slider's positions, if it is not logarithmic

    @property
    def allowed(self) -> str:
        return str(self.range())

    def range(self, earlier: "Given | None" = None) -> Range:
        own = Range(self.name, self.low, self.high, self.why, or_inf=self.or_inf, unit=self.unit)
        return own if earlier is None else self.narrowed(earlier) or own

    def read(self, value: Any, earlier: "Given | None" = None) -> Any:
        if self.many:
            return self.range(earlier).check_all(value, most=self.many)
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
            cause = f"{self.name} = {quoted(value)} is not allowed: it must be one number."
            advice = "Transitions takes arrays of it." if self.per_point else "Make one call for each value."
            raise InputError(cause, advice, option=self.name, value=value)
        return self.range(earlier).check_whole(value) if self.whole else self.range(earlier).check(value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Numbers(Option[tuple[float, ...]]):
    """Up to `most` numbers in the range `each`, with commas or spaces between them."""

    each: Range
    most: int
    why: str = "which bounds time and memory"

    @property
    def allowed(self) -> str:
        return f"each {self.each}"

    def read(self, value: str, earlier: "Given") -> tuple[float, ...]:
        if not 0 < len(items := value.replace(",", " ").split()) <= self.most:
            cause = f"{self.name} has {len(items):,} values: give 1 to {self.most:,}, with commas between them"
            raise InputError(f"{cause}, {self.why}.", option=self.name, value=value)
        return tuple(map(self.each.check, items))


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Option[Any]):
    """One of `names`; in Python also one of the `objects`; with `several`, a tuple from a list with commas."""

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
            cause = f"{option.name} is missing: give it as {option.allowed or 'text'}."
            raise InputError(cause, option.help, option=option.name)
        return value

    def get(self, option: Option[T]) -> T | None:
        entry = self._entries.get(option.name)
        return option.default if entry is None else entry.value

    def __or__(self, other: "Given") -> "Given":
        return Given({**self._entries, **other._entries})

    def plus(self, values: Mapping[Any, Any]) -> "Given":
        """Return a copy with these values, by option, which are checked already."""
        return self | Given({option.name: _Entry(value) for option, value in values.items()})

    def only(self, options: Iterable[Option[Any]]) -> "Given":
        return Given({option.name: self._entries[option.name] for option in options if option in self})

    def without(self, *options: Option[Any]) -> "Given":
        names = {option.name for option in options}
        return Given({name: entry for name, entry in self._entries.items() if name not in names})

    def with_defaults(self, options: Options) -> "Given":
        """Return a copy with the defaults of those `options` that apply written out, so that they hold in any later
        version.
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
        """Return which of several ways to say the same thing was given. It must be exactly one."""
        found = [option for option in options if option in self]
        if len(found) != 1:
            shown = " and ".join(f"{option.name} = {quoted(self[option])}" for option in found)
            names = ", ".join(option.name for option in options)
            problem, option = (f"{shown} conflict", found[-1]) if found else ("A value is missing", options[0])
            cause = f"{problem}: give exactly one of {names}, because {why}."
            raise InputError(cause, option=option.name, value=self.get(option))
        return found[0]

    def keywords(self) -> dict[str, Any]:
        """Return the values by name, for a call of the library."""
        return {name: entry.value for name, entry in self._entries.items()}

    def text(self) -> dict[str, str]:
        """Return the values as text by name, for a link, a command or an export."""
        return {name: entry.typed or spelled(entry.value) for name, entry in self._entries.items()}

    def files(self) -> dict[str, bytes]:
        """Return the content of each upload, which `text` only mentions."""
        return {name: content for name, x in self.keywords().items() if (content := getattr(x, "uploaded", None))}


def spelled(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(spelled, value))
    return str(value) if not isinstance(value, float) else "1/3" if value == 1 / 3 else as_typed(float(value))


def read(options: Options, values: Mapping[str, Any]) -> Given:
    """Return the options in a call's keywords, where None means left out. `Given.checked` says whether they apply."""
    known = {option.name: option for option in options}
    for name in values.keys() - known.keys():
        try:
            one_of("option", name, known)
        except InputError as error:
            raise UnknownOption(error.cause, error.advice, option=name, value=values[name]) from None
        raise UnknownOption(f"option = {quoted(name)} is not known: names are in lower case.", option=name)
    found: dict[str, _Entry] = {}
    given = Given(found)
    for name, option in known.items():
        if (value := values.get(name)) is not None:
            is_typed = isinstance(value, str) and isinstance(option, Number | Numbers)
            found[name] = _Entry(option.read(value, given), value if is_typed else "")
    return given


def read_call(options: Options, arguments: Mapping[str, Any]) -> Given:
    """Return the options in the `locals()` of a public function, with the further keywords in its `parameters`."""
    named = {option.name: arguments.get(option.name) for option in options}
    return read(options, named | arguments["parameters"])


def read_text(options: Options, params: Mapping[str, str], files: Mapping[str, bytes] | None = None) -> Given:
    """Return the options in the text of a link, a saved view or a command's flags."""
    named = (option for option in options if option.name in params)
    return read(options, {**params, **{o.name: o.attached(params[o.name], files or {}) for o in named}})
