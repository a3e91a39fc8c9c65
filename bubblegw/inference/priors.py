"""The free parameters of a fit, and their priors. Each prior maps the interval from 0 to 1 onto its parameter."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats, Range, as_typed, one_of, quoted
from bubblegw.base.options import Given, Number, Option
from bubblegw.errors import InputError
from bubblegw.today.options import COLLISION, per_point_options, values_at

# The parameters that can be free, with the default range of each one's prior.
USUAL_RANGES = {
    "beta_over_h": (5.0, 100.0),
    "r_star_h": (0.04, 0.8),
    "alpha": (0.01, 100.0),
    "alpha_star": (0.01, 0.99),
    "t_reheat": (1e-3, 100.0),
    "t_star": (1e-5, 100.0),  # a supercooled transition happens far below T_rh
    "t_perc": (1e-5, 100.0),
    "t_nuc": (1e-5, 100.0),
    "h_nuc": (1e-24, 1e-14),
    "kappa": (0.01, 1.0),
    "v_wall": (0.1, 1.0),
}
QUANTITIES = (
    ("beta_over_h", "r_star_h"),
    ("alpha", "alpha_star"),
    ("t_reheat", "t_star", "t_perc", "t_nuc", "h_nuc"),
    ("kappa",),
    ("v_wall",),
)
SPEEDS, STRENGTHS, TIMES = QUANTITIES[:3]


def ways_to_give(name: str) -> tuple[str, ...]:
    """Return all parameters that specify the same quantity as this one, including itself."""
    return next(ways for ways in QUANTITIES if name in ways)


def option_of(name: str) -> Number:
    """Return the option that a free parameter stands for."""
    return next(option for option in per_point_options() if option.name == name)


def on_definitions(given: Given) -> list[str]:
    """Return a note if β/H and α are given at percolation or nucleation, and not at the collisions."""
    if (moment := values_at(given)) == COLLISION:
        return []
    return [
        f"The transition rate and the strength are given at {moment}, where β/H means T d(S₃/T)/dT. They are converted "
        "to β/H* and α at the collisions, and the warnings refer to those converted values."
    ]


@dataclass(frozen=True)
class Uniform:
    name: str
    low: float
    high: float

    def at(self, place: Any) -> Any:
        """Return the parameter's value at a place between 0 and 1."""
        return self.low + (self.high - self.low) * place


@dataclass(frozen=True)
class LogUniform(Uniform):
    def at(self, place: Any) -> Any:
        return np.minimum(self.low * (self.high / self.low) ** place, self.high)

    def in_words(self) -> str:
        return f"log-uniform from {as_typed(self.low)} to {as_typed(self.high)} {option_of(self.name).unit}".strip()

    def __str__(self) -> str:
        return f"{self.name}={as_typed(self.low)}:{as_typed(self.high)}"


def names_in(value: Any) -> list[str]:
    """Return the items of comma-separated text, or of a list."""
    items = value.split(",") if isinstance(value, str) else list(value) if isinstance(value, Iterable) else [value]
    if not all(isinstance(item, str) for item in items):
        raise InputError(f"free = {quoted(value)} is not allowed: it must name parameters.", option="free", value=value)
    return [item.strip() for item in items if item.strip()]


def checked_names(names: Iterable[str]) -> tuple[str, ...]:
    """Return the names of the free parameters, after checking that there are some, and that no quantity has two."""
    checked = tuple(one_of("free", str(name).strip().replace("-", "_"), USUAL_RANGES) for name in names)
    if not checked:
        raise InputError(f"free is empty: it must name at least one of {', '.join(USUAL_RANGES)}.", option="free")
    for ways in QUANTITIES:
        if len(same := [name for name in checked if name in ways]) > 1:
            raise InputError(
                f"free has {' and '.join(same)}, which specify the same quantity: keep one of them.", option="free"
            )
    return checked


class _Priors(Option[tuple[LogUniform, ...]]):
    @property
    def allowed(self) -> str:
        return f"name=low:high, for any of {', '.join(USUAL_RANGES)}"

    def read(self, value: Any, earlier: Given) -> tuple[LogUniform, ...]:
        if isinstance(value, Mapping):
            asked = list(value.items())
        else:
            parts = (item.partition("=") for item in names_in(value))
            asked = [(name, ends.split(":") if equals else None) for name, equals, ends in parts]
        names = checked_names(name for name, _ in asked)
        return tuple(_prior(name, ends, earlier) for name, (_, ends) in zip(names, asked, strict=True))


def _prior(name: str, ends: Any, earlier: Given) -> LogUniform:
    try:
        first, second = USUAL_RANGES[name] if ends is None else ends
    except (TypeError, ValueError):
        example = LogUniform(name, *USUAL_RANGES[name])
        shown = quoted(":".join(map(str, ends)) if isinstance(ends, list) else ends)
        cause = f"The prior {shown} of {name} is not allowed: it must be two numbers, as in {example}."
        raise InputError(cause, option="free", value=ends) from None
    allowed: Range = replace(option_of(name).range(earlier), above=False, or_inf=False)  # an edge itself is never used
    low, high = allowed.check(first), allowed.check(second)
    if not 0 < low < high:
        cause = f"The prior of {name} runs from {quoted(low)} to {quoted(high)}, which is not allowed"
        raise InputError(f"{cause}: it is log-uniform, so it needs 0 < low < high.", option="free", value=ends)
    return LogUniform(name, low, high)


PRIORS = _Priors(
    "free",
    "Free parameters",
    "The parameters to fit, with the bounds of their log-uniform priors, as in beta_over_h=5:100,t_reheat=1e-3:100. A "
    "name without bounds gets a default range.",
    unset="β/H* and the temperature, unless they are given fixed values",
)

# NANOGrav's Gaussian prior on the power law of black-hole binaries (arXiv:2306.16219).
_MEAN = np.array([-15.61492963, 4.70709637])
_COVARIANCE = np.array([[0.27871359, -0.00263617], [-0.00263617, 0.12415383]])
_REACH = 8 * np.sqrt(np.diag(_COVARIANCE))  # 8σ, beyond which lies only 10⁻¹⁵ of the prior
OF_BINARIES = tuple(
    Uniform(name, float(mean - reach), float(mean + reach))
    for name, mean, reach in zip(("log10_amplitude_binaries", "gamma_binaries"), _MEAN, _REACH, strict=True)
)
BINARIES_IN_WORDS = {
    prior.name: f"Gaussian, {mean:.2f} ± {reach / 8:.2f}"
    for prior, mean, reach in zip(OF_BINARIES, _MEAN, _REACH, strict=True)
}


def log_prior_of_binaries(places: Floats) -> Floats:
    """Return the log of the Gaussian's density over the unit square of `OF_BINARIES`, at places [point, 2]."""
    offsets = (2 * places - 1) * _REACH
    squared = np.sum(offsets @ np.linalg.inv(_COVARIANCE) * offsets, axis=1)
    return math.log(np.prod(2 * _REACH) / (2 * math.pi * math.sqrt(np.linalg.det(_COVARIANCE)))) - squared / 2
