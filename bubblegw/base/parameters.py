"""The parameters of a nucleation model, a theory or a source. Each is declared once, as a field of its class."""

from collections.abc import Callable, Iterable
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache, lru_cache, partial
from typing import Any

from bubblegw.base.checks import Range
from bubblegw.base.options import Given, Number


def parameter(
    label: str, help: str, *, low: float, high: float, why: str, default: Any = MISSING, **declaration: Any
) -> Any:
    """Declare a parameter of a model, a theory or a source.

    Use it as a field of the class; `Nucleation` has an example.

    Args:
        label: The label of its slider. It may hold TeX between dollar signs.
        help: One plain sentence for the slider and the flag.
        low: The smallest value allowed.
        high: The largest value allowed.
        why: The reason for that range. In an error it follows "because".
        default: Its value when it is left out. Without one it must be given.
        **declaration: `example` is the value on which a page opens, `slider` the two positive ends of a logarithmic
            slider, and `unit` its unit.

    Returns:
        A field of a dataclass, which is checked whenever the model is made.
    """
    option = {"label": label, "help": help, "low": low, "high": high, "why": why, **declaration}
    return field(default=default, metadata={"option": option})


@dataclass(frozen=True)
class Parametrised:
    """A frozen value whose fields are its parameters. Those declared by `parameter` are checked when it is made."""

    @classmethod
    @cache
    def options(cls) -> tuple[Number, ...]:
        """Return an option for each field. A field that is not declared by `parameter` takes any finite number."""
        plain = {"help": "A parameter of the model.", "low": -1e300, "high": 1e300, "why": "it must be finite"}
        declared = ((f, {"label": f.name} | plain | f.metadata.get("option", {})) for f in fields(cls) if f.init)
        return tuple(Number(f.name, default=None if f.default is MISSING else f.default, **own) for f, own in declared)

    def __post_init__(self) -> None:
        for option in self.options():
            if self.__dataclass_fields__[option.name].metadata:
                object.__setattr__(self, option.name, option.read(getattr(self, option.name)))


def values_of(options: Iterable[Number], given: Given) -> dict[str, Any]:
    """Return the keywords that make an object with these parameters."""
    return {option.name: given[option] for option in options}


@lru_cache(maxsize=16)
def parameter_options(
    classes: tuple[type[Parametrised], ...],
    chosen: Callable[[Given], Iterable[Number]],
    why_not: Callable[[str, Given], str],
) -> tuple[Number, ...]:
    """Return an option for each parameter of any of `classes`.

    An option applies only if it is among the parameters that `chosen` returns, and then has that parameter's range.
    Otherwise `why_not` gives the reason for refusing it.
    """

    def own_range(name: str, given: Given) -> Range | None:
        return next((option.range() for option in chosen(given) if option.name == name), None)

    def unless(name: str, given: Given) -> str:
        return "" if own_range(name, given) else why_not(name, given)

    declared = {option.name: option for each in classes for option in each.options()}
    return tuple(
        replace(
            option,
            default=None,
            unset=option.when_unset,
            example=next(
                x for x in (option.example, option.default, min(max(1.0, option.low), option.high)) if x is not None
            ),
            narrowed=partial(own_range, name),
            unless=partial(unless, name),
        )
        for name, option in declared.items()
    )
