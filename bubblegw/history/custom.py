"""Histories from the user's own functions, and from the paper's own parameters."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc

from bubblegw.checks import Floats, Range, quoted, to_float
from bubblegw.errors import InputError, Remark
from bubblegw.history.history import RADIATION, Family, History, TabulatedExpansion, tabulated_background
from bubblegw.history.models import Delta, Exponential
from bubblegw.history.piecewise import Function, Incomplete, Undefined, conformal_time, locate
from bubblegw.history.rates import exponential_tau_star


def custom_history(
    *,
    rate: Callable[[Any], Any],
    tau_range: tuple[float, float],
    scale_factor: Callable[[Any], Any] = lambda tau: tau,
    vacuum_energy: Callable[[Any], Any] = lambda tau: 1.0,
) -> History:
    """A history from functions of conformal time τ, in any unit.

    `rate` is Γ̃ = a⁴Γ, per comoving volume and conformal time. It counts as zero outside `tau_range`, within which
    the transition must complete. `scale_factor` is a(τ) and `vacuum_energy` is κρ₀(τ); only their forms matter, and
    the defaults are the radiation era and a constant. τ*, β̃ and β/H* are results.
    """
    start, stop = (to_float(end) for end in tau_range) if np.shape(tau_range) == (2,) else (math.nan, math.nan)
    if not -1e70 < start < stop < 1e70 or stop - start < 1e-70:
        raise InputError(
            f"tau_range = {quoted(tau_range)} is not allowed: it must be two finite times, the earlier first."
        )
    try:
        located, tau_star, beta = locate(_for_arrays("rate", rate), start, stop)
    except Undefined as bad:
        raise InputError(_complaint("rate", bad.tau, bad.rate)) from None
    except Incomplete as reached:
        raise InputError(
            f"The transition does not complete within tau_range = ({start:g}, {stop:g}): by its end {reached}. "
            "Extend the range, narrow it around a brief burst, or check the rate's units."
        ) from None
    scale, energy = _checked("scale_factor", scale_factor), _checked("vacuum_energy", vacuum_energy)
    if not scale(np.array([tau_star])) * energy(np.array([tau_star])) > 0:
        raise InputError(f"scale_factor and vacuum_energy must be above 0 at τ* = {tau_star:.6g}: Δ is scaled to them.")
    background = tabulated_background(
        located,
        lambda t: scale(conformal_time(t, start, tau_star, beta)),
        lambda t: energy(conformal_time(t, start, tau_star, beta)),
    )
    expansion = background.expansion
    assert isinstance(expansion, TabulatedExpansion)
    slope = float(expansion.scale(0.0, 1))
    if slope < -1e-10:
        raise InputError(f"scale_factor falls at τ* = {tau_star:.6g}: it must not, because the Universe expands.")
    if slope < 1e-10:
        return History(background, math.inf, RADIATION)

    def equation_of_state(low: float, high: float) -> float:
        """From d(1/𝓗)/dτ = (1 + 3w)/2."""
        return float(2 * np.diff(expansion.hubble_radius(np.array([low, high])))[0] / (high - low) - 1) / 3

    early, w = equation_of_state(located.span[0] / 2, 0), equation_of_state(-1, 1)
    # Two derivatives of a nearly constant a leave few digits.
    noise = 1e-5 + 1e-12 / slope**2
    brief = "The equation of state is not constant."
    changing = (Remark.of(brief, f"{brief} Today's spectrum takes its value at τ*, w = {w:.4g}."),)
    w = RADIATION if abs(w - RADIATION) < noise else w
    return History(background, 1 / slope, w, warnings=changing if abs(early - w) > 10 * noise else ())


def _for_arrays(name: str, function: Callable[[Any], Any]) -> Function:
    """`function` for arrays, whether or not it was written for them."""
    if not callable(function):
        raise InputError(f"{name} = {quoted(function)} is not allowed: it must be a function of conformal time.")

    def one(tau: float) -> float:
        try:
            return to_float(function(tau))
        except OverflowError:
            return math.inf
        except (ValueError, ZeroDivisionError):  # what NumPy would call NaN
            return math.nan

    def for_arrays(tau: Floats) -> Floats:
        with np.errstate(all="ignore"):
            try:
                return np.broadcast_to(np.asarray(function(tau), dtype=float), tau.shape)
            except (TypeError, ValueError):
                return np.array([one(time) for time in tau.tolist()], dtype=float)

    return for_arrays


def _checked(name: str, function: Callable[[Any], Any]) -> Function:
    """`function` for arrays, with its values checked."""
    for_arrays = _for_arrays(name, function)

    def checked(tau: Floats) -> Floats:
        values = for_arrays(tau)
        if (bad := ~((values >= 0) & (values < math.inf))).any():
            raise InputError(_complaint(name, tau[bad][0], values[bad][0]))
        return values

    return checked


def _complaint(name: str, tau: float, value: float) -> str:
    return (
        f"{name}({tau:.6g}) = {value:.6g} is not allowed: it must be a finite number, zero or above, "
        "throughout the transition."
    )


def exponential_history(*, gamma_0: float) -> History:
    """The exponential model in the radiation era, from `gamma_0` = Γ̃₀/β̃′⁴ (arXiv:2509.16073, fig:betatau).

    I₁(τ*) = 1 reads 8π gamma_0 eˣ P(4, x) = 1, with x = β̃′τ*.
    """
    strength = Range("gamma_0", 1e-300, 1e30, "it is Γ̃₀/β̃′⁴, a positive rate").check(gamma_0)
    x = brentq(lambda x: x + math.log(8 * math.pi * strength * gammainc(4, x)), 1e-9, 700, xtol=1e-20)
    return Family(Exponential()).history(exponential_tau_star(x))


def delta_history(*, gamma_0: float, h_nuc: float) -> History:
    """The delta model in the radiation era, from Γ = Γ₀ δ(t − t_nuc) [GeV³] and H_nuc [GeV].

    β/H* = 3 + (36πΓ₀)^(1/3)/H_nuc (arXiv:2509.16073, sec:implication).
    """
    density = Range("gamma_0", 1e-300, 1e100, "it is a number of bubbles per volume, in GeV³", unit="GeV**3").check(
        gamma_0
    )
    hubble = Range("h_nuc", 1e-100, 1e19, "it is an expansion rate in GeV", unit="GeV").check(h_nuc)
    return Family(Delta()).history(3 + (36 * math.pi * density) ** (1 / 3) / hubble)
