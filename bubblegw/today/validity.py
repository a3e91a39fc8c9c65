"""Where a result leaves the model. Each test takes numbers or arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any


@dataclass(frozen=True)
class Caveat:
    """`applies` and `message` take the attributes of a transition, and `hot_mev`: its temperature when all is over."""

    short: str
    message: str
    applies: Callable[[Any], Any]


CAVEATS = (
    Caveat(
        "α* above 0.1: back-reaction is neglected",
        "α* = {alpha_star:.3g} is above 0.1. So much vacuum energy changes the expansion itself, and from α* = 0.5 "
        "on it takes over; the model leaves that out.",
        lambda it: it.alpha_star > 0.1,
    ),
    Caveat(
        "α* ≥ 0.01 with β/H* below 4: too many black holes",
        "With α* = {alpha_star:.3g} and β/H* = {beta_over_h:.4g} (below 4), patches of false vacuum last long enough "
        "to collapse, and would leave too many black holes.",
        lambda it: (it.alpha_star >= 0.01) & (it.beta_over_h < 4),
    ),
    Caveat(
        "ends below 1 MeV: disturbs nucleosynthesis",
        "The transition, or reheating after it, ends at {hot_mev:.3g} MeV. Below 1 MeV it would disturb "
        "nucleosynthesis.",
        lambda it: it.hot_mev < 1,
    ),
)


def _with_temperature(attributes: Mapping[str, Any]) -> dict[str, Any]:
    reheated = attributes["t_reheat_gev"]
    return {**attributes, "hot_mev": 1e3 * (attributes["t_star_gev"] if reheated is None else reheated)}


def caveats(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Whether each applies, by its short text."""
    values = SimpleNamespace(**_with_temperature(attributes))
    return {caveat.short: caveat.applies(values) for caveat in CAVEATS}


def messages(attributes: Mapping[str, Any]) -> tuple[str, ...]:
    """For one transition."""
    return tuple(c.message.format(**_with_temperature(attributes)) for c in CAVEATS if attributes["caveats"][c.short])


def beyond_horizon(hubble_hz: float) -> str:
    return (
        f"Below {hubble_hz:.3g} Hz (k < 𝓗*) the spectrum is not to be trusted: the wave equation drops a″/a, "
        "which vanishes only for w = 1/3."
    )
