"""The fraction κ of the vacuum energy that stays in a wall with friction (Lewicki and Vaskonen, arXiv:2208.11697).

The friction's pressure is ρ_r (α_∞ + γ α_eq), for a wall with the Lorentz factor γ (Ellis et al., arXiv:1903.09642).
"""

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.errors import InputError

TYPICAL_RADIUS = 5.0  # of a bubble when it collides, in units of 1/β
_LEAST_LOG = 3.7  # S − (3/2) ln(S/2π) is never below 3.65


def action_at_collisions(temperature: Floats, beta: Floats) -> Floats:
    """Return the S = S₃/T that solves T⁴ (S/2π)^(3/2) e^(−S) = β⁴/8π, with T and β in GeV."""
    logarithm = np.log(8 * np.pi) + 4 * np.log(temperature / beta)
    if (cold := ~(logarithm > _LEAST_LOG)).any():
        cause = "alpha_eq does not apply here, because the plasma is too cold for thermal nucleation at this β/H*."
        raise InputError(cause, "Give kappa instead.", option="alpha_eq").among(cold, cause)
    action = logarithm + 3
    for _ in range(5):
        action = action - (action - 1.5 * np.log(action / (2 * np.pi)) - logarithm) / (1 - 1.5 / action)
    return action


def walls_share(
    alpha: Floats, alpha_inf: Floats, alpha_eq: Floats, temperature: Floats, vacuum: Floats, beta: Floats
) -> Floats:
    """Return κ = (1 − α_∞/α)(1 − 1/γ_eq)/(1 + R_eff/R_eq), with the vacuum energy in GeV⁴, and T* and β in GeV.

    A wall stops accelerating at γ_eq = (α − α_∞)/α_eq, which it reaches at the radius R_eq = (3/2) R₀ γ_eq. R₀ is its
    radius at birth, [3 S₃/(8πρ₀)]^(1/3).
    """
    kappa = np.maximum(1 - alpha_inf / alpha, 0)
    slowed = (alpha_eq > 0) & (kappa > 0)
    if slowed.any():
        gamma = np.maximum((alpha - alpha_inf)[slowed] / alpha_eq[slowed], 1)
        action = action_at_collisions(np.where(slowed, temperature, 1e9), np.where(slowed, beta, 1))[slowed]
        at_birth = np.cbrt(3 * action * temperature[slowed] / (8 * np.pi * vacuum[slowed]))
        kappa[slowed] *= (1 - 1 / gamma) / (1 + TYPICAL_RADIUS / beta[slowed] / (1.5 * at_birth * gamma))
    return kappa
