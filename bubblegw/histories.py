"""From a description to its history, and which of its options Δ depends on."""

import math
from dataclasses import replace

from bubblegw.checks import quoted
from bubblegw.description import (
    BETA_OVER_H,
    BOUNCE,
    BY_DEFAULT,
    MODEL,
    PLASMA,
    STRENGTHS,
    T_RATIO,
    THEORY,
    action,
    family,
    fixed_strength,
    history_options,
    plasma,
    strength,
    theory,
    too_strong,
)
from bubblegw.errors import InputError
from bubblegw.history.history import History
from bubblegw.options import Given, Options


def make_history(given: Given) -> History:
    """From options that are known to apply."""
    if isinstance(given[MODEL], History):
        return given[MODEL]
    if BOUNCE not in given and BETA_OVER_H not in given:
        cause = f"beta_over_h is missing: give β/H*, the speed of the transition, as a number {family(given).allowed}."
        raise InputError(cause, option=BETA_OVER_H.name)
    ours, alpha = theory(given), _driving_alpha(given)
    if BOUNCE in given:
        history = ours.bounce_history(action(given), plasma(given), given[T_RATIO], alpha)
    else:
        history = ours.history(family(given), given[BETA_OVER_H], alpha or 0.0)
    return replace(history, given=of_shape(given), warnings=history.warnings + (BY_DEFAULT,) * bool(too_strong(given)))


def _driving_alpha(given: Given) -> float | None:
    """None where the history needs none."""
    named = [option for option in STRENGTHS if option in given]
    if not theory(given).driven or (not named and (given.get(BETA_OVER_H) == math.inf or fixed_strength(given))):
        return None
    alpha = float(strength(given.checked(STRENGTHS))[0])
    if BOUNCE in given and math.isinf(alpha):
        cause = f"{named[0].name} = {quoted(given[named[0]])} is not allowed with a bounce table: α must be finite, "
        raise InputError(
            cause + "because the table's temperature is that of a plasma.", option=named[0].name, value=given[named[0]]
        )
    return alpha


def shape_options() -> Options:
    """All that Δ can depend on."""
    return (*history_options(), *_STRENGTHS_OF_SHAPE, *_PLASMA_OF_SHAPE)


def of_shape(given: Given) -> Given:
    """The part of a description that this Δ depends on."""
    own = given.only(option for option in shape_options() if option in given and not option.unless(given))
    return own.plus({THEORY: theory(given).name})


def _weak(given: Given) -> str:
    return fixed_strength(
        given
    ) or "in the theory paper, unlike envelope, the shape does not depend on the strength" * (not theory(given).driven)


_STRENGTHS_OF_SHAPE = tuple(replace(option, low=0, unless=_weak) for option in STRENGTHS)
_PLASMA_OF_SHAPE = tuple(
    replace(option, unless=lambda given: "only a bounce table's shape depends on the plasma" * (BOUNCE not in given))
    for option in PLASMA
)
