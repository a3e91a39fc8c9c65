"""Histories from the user's own functions, and from the paper's own parameters."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc

from bubblegw.base.checks import Range
from bubblegw.errors import InputError, Remark
from bubblegw.history.background import RADIATION, Family, History, TabulatedExpansion, tabulated_background
from bubblegw.history.functions import checked_function, located_rate
from bubblegw.history.models import Delta, Exponential
from bubblegw.history.piecewise import conformal_time
from bubblegw.history.rates import exponential_tau_star


def custom_history(
    *,
    rate: Callable[[Any], Any],
    tau_range: tuple[float, float],
    scale_factor: Callable[[Any], Any] = lambda tau: tau,
    vacuum_energy: Callable[[Any], Any] = lambda tau: 1.0,
) -> History:
    """Return a history from your own functions of conformal time τ, in any unit. It belongs to the theory `paper`.

    Args:
        rate: Γ̃(τ) = a⁴Γ, bubbles per comoving volume and conformal time, in that unit to the power −4. It may be
            written for one number or for arrays, and counts as zero outside `tau_range`.
        tau_range: The first and the last time. The transition must be 99% complete by the last.
        scale_factor: a(τ), up to a factor. Default: τ, which is the radiation era.
        vacuum_energy: κρ₀(τ), up to a factor. Default: a constant.

    Returns:
        A history, to give as `model` to `shape` or `Transition`. Its `beta_over_h` and `w` are derived.

    Raises:
        InputError: If the transition does not complete, or a function is negative or not finite during it.

    Example:
        >>> history = bubblegw.custom_history(rate=lambda tau: 1e-6 * np.exp(tau), tau_range=(0, 40))
        >>> round(history.beta_over_h, 1)
        10.7
        >>> bubblegw.shape(1.0, model=history).total.round(3)
        array([0.023])
    """
    located, start, tau_star, beta = located_rate("rate", rate, tau_range)
    scale, energy = checked_function("scale_factor", scale_factor), checked_function("vacuum_energy", vacuum_energy)
    if not scale(np.array([tau_star])) * energy(np.array([tau_star])) > 0:
        raise InputError(
            f"scale_factor and vacuum_energy must be above 0 at τ* = {tau_star:.6g}, because the spectrum is "
            "normalised to their values at that time."
        )
    background = tabulated_background(
        located,
        lambda t: scale(conformal_time(t, start, tau_star, beta)),
        lambda t: energy(conformal_time(t, start, tau_star, beta)),
    )
    expansion = background.expansion
    assert isinstance(expansion, TabulatedExpansion)
    slope = float(expansion.scale(0.0, 1))
    if slope < -1e-10:
        raise InputError(
            f"scale_factor falls at τ* = {tau_star:.6g}, which is not allowed: the Universe must not contract."
        )
    if slope < 1e-10:
        return History(background, math.inf, RADIATION)

    def equation_of_state(low: float, high: float) -> float:
        """Return w between two times, from d(1/𝓗)/dτ = (1 + 3w)/2."""
        return float(2 * np.diff(expansion.hubble_radius(np.array([low, high])))[0] / (high - low) - 1) / 3

    early, w = equation_of_state(located.span[0] / 2, 0), equation_of_state(-1, 1)
    # Two derivatives of a nearly constant a leave few digits.
    noise = 1e-5 + 1e-12 / slope**2
    brief = "The equation of state is not constant."
    changing = (Remark.of(brief, f"{brief} The redshift to today uses its value at τ*, w = {w:.4g}."),)
    w = RADIATION if abs(w - RADIATION) < noise else w
    return History(background, 1 / slope, w, warnings=changing if abs(early - w) > 10 * noise else ())


def exponential_history(*, gamma_0: float) -> History:
    """Return the exponential model in the radiation era, from the paper's own parameter (arXiv:2509.16073, Eq. (6.3)).

    I₁(τ*) = 1 reads 8π gamma_0 eˣ P(4, x) = 1, with x = β̃′τ* and P the regularised incomplete gamma function.

    Args:
        gamma_0: Γ̃₀/β̃′⁴, for the rate Γ̃₀ e^(β̃′τ). From 1e-300 to 1e30.

    Returns:
        A history, to give as `model` to `shape` or `Transition`.

    Example:
        >>> round(bubblegw.exponential_history(gamma_0=1e-6).beta_over_h, 1)
        10.7
    """
    strength = Range("gamma_0", 1e-300, 1e30, "it is Γ̃₀/β̃′⁴, a positive rate").check(gamma_0)
    x = brentq(lambda x: x + math.log(8 * math.pi * strength * gammainc(4, x)), 1e-9, 700, xtol=1e-20)
    return Family(Exponential()).history(exponential_tau_star(x))


def delta_history(*, gamma_0: float, h_nuc: float) -> History:
    """Return the delta model in the radiation era, from the paper's own parameters.

    β/H* = 3 + (36πΓ₀)^(1/3)/H_nuc (arXiv:2509.16073, Eq. (7.7)).

    Args:
        gamma_0: [GeV³] Bubbles per physical volume, for the rate Γ₀ δ(t − t_nuc). From 1e-300 to 1e100.
        h_nuc: [GeV] The expansion rate at t_nuc. From 1e-100 to 1e19. Give the same to `Transition`.

    Returns:
        A history, to give as `model` to `shape` or `Transition`.

    Example:
        >>> round(bubblegw.delta_history(gamma_0=1e-38, h_nuc=1e-13).beta_over_h, 1)
        13.4
    """
    density = Range("gamma_0", 1e-300, 1e100, "it is a number of bubbles per volume, in GeV³", unit="GeV**3").check(
        gamma_0
    )
    hubble = Range("h_nuc", 1e-100, 1e19, "it is an expansion rate in GeV", unit="GeV").check(h_nuc)
    return Family(Delta()).history(3 + (36 * math.pi * density) ** (1 / 3) / hubble)
