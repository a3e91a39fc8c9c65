"""From the time of the transition to today, for one transition or for arrays of them. Energies are in GeV."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.checks import Range, exactly_one, refuse_given
from bubblegw.cosmology import GEV_TO_HZ, Plasma
from bubblegw.errors import InputError
from bubblegw.history.history import RADIATION

Numbers = Any  # a float, or an array of them

_RADIATION_ERA = "the transition must come after the Planck time and before the end of the radiation era"
_FAINTEST = 1e-30  # the spectrum goes as (κα*)², and its square must still be a float
RANGES = {
    allowed.name: allowed
    for allowed in (
        Range("alpha_star", _FAINTEST, 1, "it is the vacuum's share of the total energy"),
        Range("alpha", _FAINTEST, 1e15, "it is the vacuum's energy over that of the radiation"),
        Range("kappa", _FAINTEST, 1, "it is the share of the vacuum energy that goes into the walls"),
        Range("t_nuc", 1e-9, 1e18, f"it is in GeV, and {_RADIATION_ERA}"),
        Range("t_star", 1e-9, 1e18, f"it is in GeV, and {_RADIATION_ERA}"),
        Range("t_reheat", 1e-9, 1e18, "it is in GeV, and the radiation era must begin before it would end"),
        Range("h_nuc", 1e-36, 1e18, f"it is in GeV, and {_RADIATION_ERA}"),
    )
}


@dataclass(frozen=True)
class Epoch:
    """When a transition happened, and what that does to its waves. Before reheating there are no temperatures."""

    t_nuc: Numbers | None
    t_star: Numbers | None
    h_nuc: Numbers
    h_star: Numbers
    hubble_hz: Numbers  # today's frequency of the mode k = 𝓗*
    dilution: Numbers  # today's h²Ω over Ω at τ*


def strength_option(alpha_star: object, alpha: object) -> str:
    return exactly_one("each sets the strength of the transition", alpha_star=alpha_star, alpha=alpha)


def as_alpha_star(name: str, value: Numbers) -> Numbers:
    """α* = ρ₀/ρ_total, from itself or from α = ρ₀/ρ_radiation."""
    return value if name == "alpha_star" else value / (1 + value)


def time_option(w: float, t_nuc: object, t_star: object, h_nuc: object, t_reheat: object) -> str:
    """Which option says when the transition happened."""
    if w == RADIATION:
        refuse_given("with w = 1/3 the transition is already in the radiation era", t_reheat=t_reheat)
        return exactly_one("each sets the time of the transition", t_nuc=t_nuc, t_star=t_star, h_nuc=h_nuc)
    why = f"with w = {w:.4g} a temperature does not fix the expansion rate"
    refuse_given(f"{why}: give h_nuc and t_reheat", t_nuc=t_nuc, t_star=t_star)
    if h_nuc is None or t_reheat is None:
        raise InputError(
            f"{'h_nuc' if h_nuc is None else 't_reheat'} is missing: give h_nuc and t_reheat, because {why}."
        )
    return "h_nuc"


def in_radiation(plasma: Plasma, name: str, value: Numbers, nucleation_scale: Numbers) -> Epoch:
    """From `t_nuc`, `t_star` or `h_nuc`, and a_nuc/a* (arXiv:2509.16073, eq:f_present and eq:Omega_present).

    Entropy leads from one temperature to the other, and each H follows from its own temperature.
    """
    if name == "t_star":
        t_nuc, t_star = plasma.temperature_at_scale(plasma.scale_factor(value) * nucleation_scale), value
    else:
        t_nuc = value if name == "t_nuc" else plasma.temperature_at_hubble(value)
        t_star = plasma.temperature_at_scale(plasma.scale_factor(t_nuc) / nucleation_scale)
    h_star = plasma.hubble(t_star)
    h_nuc = value if name == "h_nuc" else plasma.hubble(t_nuc)
    hubble_hz = h_star * plasma.scale_factor(t_star) * (GEV_TO_HZ / (2 * np.pi))
    return Epoch(t_nuc, t_star, h_nuc, h_star, hubble_hz, plasma.dilution(t_star))


def before_reheating(plasma: Plasma, w: float, h_nuc: Numbers, t_reheat: Numbers, nucleation_scale: Numbers) -> Epoch:
    """H ∝ a^(−3(1+w)/2) until sudden reheating, during which Ω ∝ a^(3w−1). Reheating must come after τ*."""
    h_star = h_nuc * nucleation_scale ** (1.5 * (1 + w))
    growth = (plasma.hubble(t_reheat) / h_star) ** (2 / (3 * (1 + w)))  # a*/a_rh
    hubble_hz = h_star * growth * plasma.scale_factor(t_reheat) * (GEV_TO_HZ / (2 * np.pi))
    return Epoch(None, None, h_nuc, h_star, hubble_hz, plasma.dilution(t_reheat) * growth ** (1 - 3 * w))


def reheating_range(hottest: float) -> Range:
    return Range("t_reheat", 0, hottest, "it is in GeV, and reheating must come after the transition", above=True)
