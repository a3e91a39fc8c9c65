"""The redshift from the transition to today, for one transition or for arrays of them. Energies are in GeV."""

from dataclasses import dataclass

import numpy as np

from bubblegw.base.checks import Range
from bubblegw.errors import InputError
from bubblegw.history.background import RADIATION
from bubblegw.history.cosmology import GEV_TO_HZ, Plasma
from bubblegw.today.description import Description, Values

NO_PLASMA = 1e40  # the value that is used in place of α = ∞
_HZ = GEV_TO_HZ / (2 * np.pi)  # converts a wavenumber in GeV to a frequency in Hz


@dataclass(frozen=True)
class Epoch:
    """The temperatures and Hubble rates of a transition, and the redshift of its gravitational waves.

    A transition that happens before reheating (w ≠ 1/3) has None for `t_nuc_gev` and `t_star_gev`.
    """

    t_nuc_gev: Values
    t_star_gev: Values
    t_reheat_gev: Values
    h_nuc_gev: Values
    h_star_gev: Values
    hubble_frequency_hz: Values  # today's frequency of the mode k = 𝓗*
    dilution: Values  # the ratio of today's h²Ω to the waves' fraction of the total energy at production


def redshift(described: Description, nucleation_scale: Values, energy: Values) -> Epoch:
    """Return the epoch of a transition whose history has this a_nuc/a* and this E (see `Background`)."""
    if described.clock in ("t_nuc", "t_star") and (described.theory.reheats or described.strength_is_alpha):
        check_plasma(described.clock, described.time, described.alpha)
    if described.nucleation_scale is not None:
        nucleation_scale = described.nucleation_scale
    if described.w == RADIATION:
        return _in_radiation(described, nucleation_scale, energy)
    return _before_reheating(described.plasma, described.w, described.time, described.late_reheating, nucleation_scale)


def check_plasma(name: str, temperature: Values, alpha: Values) -> None:
    """Raise an InputError if a temperature before reheating is given at α = ∞."""
    if np.any(empty := np.isinf(alpha)):
        cause = f"{name} does not apply at α = ∞, because there is no plasma before the transition."
        error = InputError(cause, "Give t_reheat or h_nuc instead.", option=name, value=temperature)
        raise error.among(empty, cause)


def _in_radiation(described: Description, nucleation_scale: Values, energy: Values) -> Epoch:
    """Return the epoch of a transition with w = 1/3, by arXiv:2509.16073, Eqs. (A.17) and (A.18).

    If the theory includes reheating, that follows docs/strong.md. Entropy conservation relates T_nuc to T*. Each H is
    that of the false vacuum: H² = H_radiation²(T) + α H_radiation²(T*).
    """
    plasma, clock, value, reheats = described.plasma, described.clock, described.time, described.theory.reheats
    alpha = np.minimum(described.alpha, NO_PLASMA) if reheats else 0.0
    if clock in ("t_nuc", "h_nuc"):
        t_nuc = value if clock == "t_nuc" else _temperature_at_hubble(plasma, value, nucleation_scale, alpha)
        t_star = plasma.cooled(t_nuc, 1 / nucleation_scale)
    else:
        t_star = (
            value
            if clock == "t_star"
            else plasma.temperature_at_hubble(plasma.hubble(value) / np.sqrt(energy * (1 + alpha)))
        )
        t_nuc = plasma.cooled(t_star, nucleation_scale)
    h_radiation = plasma.hubble(t_star)
    h_star = h_radiation * np.sqrt(1 + alpha)
    h_nuc = value if clock == "h_nuc" else np.hypot(plasma.hubble(t_nuc), h_radiation * np.sqrt(alpha))
    t_final, t_reheat = t_star, None
    if reheats:
        t_final = t_reheat = value if clock == "t_reheat" else plasma.temperature_at_hubble(h_star * np.sqrt(energy))
        t_nuc, t_star = (np.where(np.isfinite(described.alpha), t, np.nan) for t in (t_nuc, t_star))
    hubble_hz = h_star * plasma.scale_factor(t_final) * _HZ
    return Epoch(t_nuc, t_star, t_reheat, h_nuc, h_star, hubble_hz, plasma.dilution(t_final) / energy)


def _temperature_at_hubble(plasma: Plasma, h_nuc: Values, nucleation_scale: Values, alpha: Values) -> Values:
    """Return the T_nuc at which the Hubble rate is `h_nuc`.

    The plasma's fraction of H_nuc depends on T_nuc only through g*, so a few iterations converge.
    """
    cooling = nucleation_scale**4  # ρ_radiation at τ* over that at nucleation
    for _ in range(12 if np.any(alpha) else 1):
        t_nuc = plasma.temperature_at_hubble(h_nuc / np.sqrt(1 + alpha * cooling))
        cooling = (plasma.hubble(plasma.cooled(t_nuc, 1 / nucleation_scale)) / plasma.hubble(t_nuc)) ** 2
    return t_nuc


def _before_reheating(plasma: Plasma, w: float, h_nuc: Values, t_reheat: Values, nucleation_scale: Values) -> Epoch:
    """Return the epoch for H ∝ a^(−3(1+w)/2) until sudden reheating, during which time Ω ∝ a^(3w−1)."""
    h_star = h_nuc * nucleation_scale ** (1.5 * (1 + w))
    hottest, asked = np.broadcast_arrays(plasma.temperature_at_hubble(h_star), t_reheat)
    if (early := np.asarray(asked > hottest)).any():
        why = "it is in GeV, and reheating must come after the transition"
        error = Range("t_reheat", 0, hottest[early][0], why, above=True).error(asked[early][0])
        raise error.among(early, "t_reheat is too high for this row: reheating must come after the transition.")
    growth = (plasma.hubble(t_reheat) / h_star) ** (2 / (3 * (1 + w)))  # a*/a_rh
    hubble_hz = h_star * growth * plasma.scale_factor(t_reheat) * _HZ
    return Epoch(None, None, t_reheat, h_nuc, h_star, hubble_hz, plasma.dilution(t_reheat) * growth ** (1 - 3 * w))
