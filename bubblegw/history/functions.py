"""Wrappers that let a user's functions of time take arrays, and that check their values."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats, quoted, to_float
from bubblegw.errors import InputError
from bubblegw.history.piecewise import Function, Incomplete, Piecewise, Undefined, locate


def located_rate(name: str, rate: Callable[[Any], Any], tau_range: Any) -> tuple[Piecewise, float, float, float]:
    """Return the rate in units of β̃; then the range's start, τ* and β̃ in the user's own unit."""
    start, stop = (to_float(end) for end in tau_range) if np.shape(tau_range) == (2,) else (math.nan, math.nan)
    if not -1e70 < start < stop < 1e70 or stop - start < 1e-70:
        raise InputError(
            f"tau_range = {quoted(tau_range)} is not allowed: it must be two finite times, the earlier first."
        )
    try:
        located, tau_star, beta = locate(_for_arrays(name, rate), start, stop)
    except Undefined as bad:
        raise InputError(_complaint(name, bad.tau, bad.rate)) from None
    except Incomplete as reached:
        raise InputError(
            f"The transition does not complete within tau_range = ({start:g}, {stop:g}): by its end, {reached}. "
            "Extend the range, narrow it around a brief burst, or check the rate's units."
        ) from None
    return located, start, tau_star, beta


def _for_arrays(name: str, function: Callable[[Any], Any]) -> Function:
    """Return a version of `function` that takes arrays, whether or not it was written for them."""
    if not callable(function):
        raise InputError(f"{name} = {quoted(function)} is not allowed: it must be a function of conformal time.")

    def one(tau: float) -> float:
        try:
            return to_float(function(tau))
        except OverflowError:
            return math.inf
        except InputError:
            raise
        except (ValueError, ZeroDivisionError):  # what NumPy would call NaN
            return math.nan

    def for_arrays(tau: Floats) -> Floats:
        with np.errstate(all="ignore"):
            try:
                return np.broadcast_to(np.asarray(function(tau), dtype=float), tau.shape)
            except (TypeError, ValueError):
                return np.array([one(time) for time in tau.tolist()], dtype=float)

    return for_arrays


def checked_function(name: str, function: Callable[[Any], Any]) -> Function:
    """Return a version of `function` that takes arrays and checks its values."""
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
