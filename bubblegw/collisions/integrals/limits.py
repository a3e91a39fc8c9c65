"""The limits of Δ at small and large k, for any history. Neither has an oscillating integrand."""

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.grid import Panel
from bubblegw.collisions.integrals.kernel import Integrand


def small_k(panel: Panel, kernels: Floats) -> Floats:
    """Return a panel's part of Δ_single/k³ and Δ_double/k³ as k → 0 (arXiv:2509.16073, Eqs. (4.21) and (4.23)).

    There cos(kru) → 1 and j_i(kr)/(kr)^i → 1, 1/3 and 1/15.
    """
    k0, k1, k2, kd = kernels
    r, v = panel.r, 1 - panel.u**2
    single = 6 * r**2 * (v * v * k0 + v * k1 / 3 + k2 / 15)
    double = 24 / np.pi * r**3 * v * v * kd / 15
    return np.array([single, double]) @ panel.area


def large_k(integrand: Integrand, dt: Floats, redshift: Floats | float = 1.0) -> Floats:
    """Return kΔ_single and k²Δ_double as k → ∞ (arXiv:2509.16073, Eqs. (4.13) and (4.20)).

    kΔ_single  = ∫dt e^(−I₁) I₁′ ∫dτ_n Γ̃ s⁴ W²
    k²Δ_double = (32π²/35) ∫dt e^(−I₁) I₁′ (∫dτ_n Γ̃ s³ W)²

    Waves this short are not affected by a″/a, so theories other than `paper` add only the `redshift` of W.
    """
    rate, t, bubbles = integrand.rate, integrand.t, integrand.first
    wall = bubbles.wall(len(t), np.zeros(1))[..., 0] / np.reshape(redshift, (-1, 1))
    single = np.vecdot(bubbles.powers[:, 4], wall * wall)
    double = 32 * np.pi**2 / 35 * np.vecdot(bubbles.powers[:, 3], wall) ** 2
    return np.array([single, double]) @ (np.exp(-rate.volume(t)) * rate.growth(t) * dt)
