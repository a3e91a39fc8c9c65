"""The text of a value when the user switches to another option for it, such as from α* to α.

A number is kept short wherever that is exact, so that switching back gives the value that the user typed.
"""

import math

from bubblegw.base.checks import as_typed
from bubblegw.base.options import Number
from bubblegw.collisions.options import ALPHA_STAR
from bubblegw.errors import InputError
from bubblegw.history.background import alpha_from_share, vacuum_share

_ROUNDING = 2.0**-53  # of a float just below 1
_DIGITS = 10  # of a number that is not round
_ROUND_DIGITS, _NEARLY = 7, 3e-9  # a number this near to one of so few digits is that number, after a round trip
_CONVERSION_ERROR = 5e-5  # of a round trip through other codes' definitions
_WORST = 1e-5  # the relative error in α that α* may leave


def restated(value: float, noise: float = 0.0) -> str:
    """Return a derived value as text. `noise` is the relative error that it is known to have."""
    for digits in range(1, _ROUND_DIGITS + 1):
        if math.isclose(short := float(f"{value:.{digits}g}"), value, rel_tol=_NEARLY + noise):
            return as_typed(short)
    return as_typed(float(f"{value:.{_DIGITS}g}"))


def after_conversion(option: Number, value: float) -> str:
    """Return a value in other definitions as text. A round number this near to it is the one that was converted."""
    gap = 1 - value if option is ALPHA_STAR else 1  # α* must also hold the digits of α
    if math.isclose(short := float(f"{value:.3g}"), value, rel_tol=_CONVERSION_ERROR * gap):
        return as_typed(short)
    return as_typed(float(f"{value:.{6 - math.ceil(math.log10(gap))}g}"))


def as_alpha(alpha_star: float) -> str:
    """Return α = α*/(1 − α*) as text."""
    alpha = float(alpha_from_share(alpha_star))
    return restated(alpha, min(2 * _ROUNDING * alpha, _WORST))


def as_alpha_star(alpha: float) -> str:
    """Return α* = α/(1 + α) as text, with the digits that it needs to give α back."""
    share = float(vacuum_share(alpha))
    if math.isfinite(alpha) and _ROUNDING * alpha > _WORST:
        raise InputError(
            f"α = {as_typed(alpha)} cannot be given as α*: α must be below {_WORST / _ROUNDING:.0e}, because "
            "α* = α/(1 + α) is then too near to 1 for a floating-point number to hold it.",
            option=ALPHA_STAR.name,
            value=alpha,
        )
    for digits in range(1, 17):
        short = float(f"{share:.{digits}g}")
        if math.isclose(alpha_from_share(short), alpha, rel_tol=_NEARLY if digits <= _ROUND_DIGITS else _NEARLY / 6):
            return as_typed(short)
    return as_typed(share)
