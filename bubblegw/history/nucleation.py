"""What a nucleation model is."""

from abc import ABC
from dataclasses import MISSING, dataclass, field, fields
from functools import cache, cached_property
from typing import Any, ClassVar

from bubblegw.checks import Floats
from bubblegw.errors import InputError
from bubblegw.history.functions import located_rate
from bubblegw.history.rates import Rate
from bubblegw.options import Number


def parameter(
    label: str, help: str, *, low: float, high: float, why: str, default: Any = MISSING, **declaration: Any
) -> Any:
    """Declares a parameter of a model. Use it as a field of a `Nucleation`, which has an example.

    Args:
        label: What its slider is called. It may hold TeX between dollar signs.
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
class Nucleation(ABC):
    """The base class of nucleation models: how the rate of bubbles goes with time.

    Write a frozen dataclass with a `density` and its `tau_range`. Its fields are its parameters. An instance serves as
    `model` in `shape`, `Transition` and `Transitions`, in every theory. The unit of time is yours: bubblegw finds τ*
    and β̃ in it, and `beta_over_h` then says how fast the Universe expands meanwhile.

    A rate whose form itself changes with β/H*, as when it starts at the Big Bang, overrides `rate` and
    `least_tau_star` instead.

    Attributes:
        tau_range: The first and the last time. The transition must be 99% complete by the last.
        summary: One sentence for the dashboard.
        why_bounded: Why β/H* has a lower bound. In an error it follows "because".

    Example:
        >>> from dataclasses import dataclass
        >>> @dataclass(frozen=True)
        ... class Ramp(bubblegw.Nucleation):
        ...     power: float = bubblegw.parameter("Power", "The rate's power.", low=0, high=9, why="it is a power")
        ...     tau_range = (0, 10)
        ...
        ...     def density(self, tau):
        ...         return tau**self.power
        >>> round(Ramp(power=2).least_tau_star, 6)
        6.0
        >>> bubblegw.shape(1.0, model=Ramp(power=2), beta_over_h=20).total.round(3)
        array([0.034])
    """

    tau_range: ClassVar[tuple[float, float]]
    summary: ClassVar[str] = "A model of this server's own."
    why_bounded: ClassVar[str] = "in a slower transition the rate would begin before the Big Bang"

    @classmethod
    @cache
    def options(cls) -> tuple[Number, ...]:
        """One for each field. A field that is not declared by `parameter` takes any finite number."""
        plain = {"help": "A parameter of the model.", "low": -1e300, "high": 1e300, "why": "it must be finite"}
        declared = ((f, {"label": f.name} | plain | f.metadata.get("option", {})) for f in fields(cls) if f.init)
        return tuple(Number(f.name, default=None if f.default is MISSING else f.default, **own) for f, own in declared)

    def __post_init__(self) -> None:
        for option in self.options():
            if self.__dataclass_fields__[option.name].metadata:
                object.__setattr__(self, option.name, option.read(getattr(self, option.name)))

    def density(self, tau: Floats) -> Floats:
        """Γ̃ = a⁴Γ: bubbles per comoving volume and conformal time, in your unit of `tau` to the power −4."""
        raise InputError(f"The model {type(self).__name__} has no rate: give it a method density(self, tau).")

    @property
    def least_tau_star(self) -> float:
        """β̃τ* must be above this. In the radiation era it is the lowest β/H*."""
        return -float(self._located.edges[0])

    def rate(self, tau_star: float) -> Rate:
        """The rate in units of β̃, which makes I₁ = I₁′ = 1 at a time `tau_star`, perhaps infinite, after τ = 0."""
        return self._located

    @cached_property
    def _located(self) -> Rate:
        return located_rate("density", self.density, getattr(self, "tau_range", None))[0]
