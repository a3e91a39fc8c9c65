"""Where a result leaves the model. Each test takes numbers or arrays."""

from collections.abc import Callable
from dataclasses import dataclass

from bubblegw.today.redshift import Numbers

STANDING_NOTE = (
    "The model has thin walls that run away at the speed of light, and drops them where they collide. If friction "
    "holds the walls back, sound waves dominate instead. As in the paper, a wall's energy is not redshifted as it "
    "grows."
)


@dataclass(frozen=True)
class Caveat:
    """`applies` takes α*, β/H*, and the temperature in GeV at which the Universe is hot and the transition over."""

    short: str
    message: str
    applies: Callable[[Numbers, Numbers, Numbers], Numbers]


CAVEATS = (
    Caveat(
        "α* above 0.1: back-reaction is neglected",
        "α* = {alpha_star:.3g} is above 0.1. So much vacuum energy changes the expansion itself, and from α* = 0.5 "
        "on it takes over; the model leaves that out.",
        lambda alpha_star, beta_over_h, temperature: alpha_star > 0.1,
    ),
    Caveat(
        "α* ≥ 0.01 with β/H* below 4: too many black holes",
        "With α* = {alpha_star:.3g} and β/H* = {beta_over_h:.4g} (below 4), patches of false vacuum last long enough "
        "to collapse, and would leave too many black holes.",
        lambda alpha_star, beta_over_h, temperature: (alpha_star >= 0.01) & (beta_over_h < 4),
    ),
    Caveat(
        "ends below 1 MeV: disturbs nucleosynthesis",
        "The transition, or reheating after it, ends at {temperature_mev:.3g} MeV. Below 1 MeV it would disturb "
        "nucleosynthesis.",
        lambda alpha_star, beta_over_h, temperature: temperature < 1e-3,
    ),
)


def caveats(alpha_star: float, beta_over_h: float, temperature: float) -> tuple[str, ...]:
    values = {"alpha_star": alpha_star, "beta_over_h": beta_over_h, "temperature_mev": 1e3 * temperature}
    return tuple(c.message.format(**values) for c in CAVEATS if c.applies(alpha_star, beta_over_h, temperature))


def beyond_horizon(hubble_hz: float) -> str:
    return (
        f"Below {hubble_hz:.3g} Hz (k < 𝓗*) the spectrum is not to be trusted: the wave equation drops a″/a, "
        "which vanishes only for w = 1/3."
    )
