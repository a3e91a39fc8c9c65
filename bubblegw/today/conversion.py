"""The conversion of β/H, R*H and α from percolation or nucleation to their values at the collisions."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.base.options import Given, Number, Options
from bubblegw.collisions.choice import TheoryChoice, choose_theory
from bubblegw.collisions.options import (
    ALPHA,
    ALPHA_STAR,
    BETA_OVER_H,
    BOUNCE,
    STRENGTHS,
    THEORY,
    plasma,
    strength,
    theory_parameters,
)
from bubblegw.collisions.theories import DISSIPATIVE, ENVELOPE
from bubblegw.collisions.theory import Theory
from bubblegw.history.background import Family, vacuum_share
from bubblegw.history.conventions import SEPARATION
from bubblegw.history.models import Exponential
from bubblegw.today.description import Description
from bubblegw.today.options import (
    COLLISION,
    CONVENTIONS,
    NUCLEATION,
    OF_TODAY,
    R_STAR_H,
    SPEED,
    T_PERC,
    T_STAR,
    VALUES_AT,
    speed_option,
    speed_range,
    time_option,
    values_at,
)
from bubblegw.today.redshift import check_plasma
from bubblegw.today.source_options import ALPHA_EQ, ALPHA_INF, V_WALL, has_all_sources, source_options, spacing


@dataclass(frozen=True, eq=False)
class Converted:
    """Options in bubblegw's definitions. If the values were given at nucleation, `nucleation_scale` is a_nuc/a*."""

    given: Given
    nucleation_scale: Any = None


def convert(given: Given) -> Converted:
    """Return the options of one transition, or of flat arrays of them, with β/H*, α and T* at the collisions."""
    if (moment := values_at(given)) == COLLISION:
        return Converted(given)
    given.checked((T_PERC, R_STAR_H, VALUES_AT))
    rate_option, alpha = speed_option(given), strength(given)[0]
    by_separation = rate_option is R_STAR_H
    wall_spacing = spacing(given[V_WALL])
    rate = wall_spacing * SEPARATION / given[rate_option] if by_separation else given[rate_option]
    beta_over_h, later_alpha, scale = CONVENTIONS[moment, by_separation].convert(rate, np.asarray(alpha))
    if (too_slow := np.isnan(beta_over_h)).any():
        value, *at = (
            np.broadcast_to(each, too_slow.shape).flat[np.argmax(too_slow)]
            for each in (given[rate_option], alpha, wall_spacing)
        )
        error = speed_range(given, by_separation, *at).error(value)
        raise error.among(
            too_slow,
            f"At this α, the value of {rate_option.name} corresponds to a β/H* of 4 or less, which is too slow for the "
            "exponential model.",
        )
    changes = {SPEED: beta_over_h} | strength_as_given(given, later_alpha) | friction_after(given, 1 / scale)
    if T_PERC in given:
        if ALPHA in given:
            check_plasma(T_PERC.name, given[T_PERC], alpha)
        changes[T_STAR] = plasma(given).cooled(given[T_PERC], 1 / scale)
    changes = {option: value if np.ndim(value) else float(value) for option, value in changes.items()}
    return Converted(given.without(VALUES_AT, T_PERC, R_STAR_H).plus(changes), scale if moment == NUCLEATION else None)


def where_convertible(given: Given) -> tuple[Any, Any]:
    """Return β/H* and α at the collisions for unchecked arrays, with NaN where the conversion is impossible."""
    with np.errstate(all="ignore"):
        speed, alpha = given[R_STAR_H] if R_STAR_H in given else given[SPEED], strength(given)[0]
        rate = np.where(alpha >= 0, spacing(given[V_WALL]) * SEPARATION / speed if R_STAR_H in given else speed, np.nan)
        return CONVENTIONS[values_at(given), R_STAR_H in given].convert(rate, np.fmax(alpha, 0))[:2]


def check_as_given(given: Given, options: Options) -> None:
    """Raise an InputError for options that do not apply or that conflict, before conversion renames any of them."""
    given.checked(options)
    if T_PERC in given:
        time_option(given)


def strength_as_given(given: Given, alpha: Any) -> dict[Number, Any]:
    """Return the strength `alpha` as the option α or α*, whichever of the two was given."""
    return {ALPHA_STAR: vacuum_share(alpha)} if ALPHA_STAR in given else {ALPHA: alpha}


def friction_after(given: Given, growth: Any) -> dict[Number, Any]:
    """Return the friction after the scale factor has grown by `growth`. α_∞ scales as 1/T², and α_eq as 1/T."""
    powers = {ALPHA_INF: 2, ALPHA_EQ: 1}
    return {option: given[option] * growth**power for option, power in powers.items() if option in given}


def strong_theory(given: Given) -> Theory:
    """Return the default theory for α above 1.

    With all sources it is `dissipative`, because the fluid's shells lose energy as that theory's walls do.
    """
    return DISSIPATIVE if has_all_sources(given) else ENVELOPE


def theory_for(given: Given) -> TheoryChoice:
    """Return the theory of one transition. If none is named, its α at the collisions decides."""
    return choose_theory(given if THEORY in given else convert(given).given, strong_theory(given))


def as_exponential(converted: Given, described: Description) -> Given | None:
    """Return the options of the exponential model with the same β/H*, α and T* as a bounce action.

    Return None if the transition has no bounce action, or if its β/H* is too low for the exponential model.
    """
    if BOUNCE not in converted or not Family(Exponential()).allowed.holds(described.beta_over_h):
        return None
    kept = converted.only((THEORY, *theory_parameters(), *OF_TODAY, *source_options())).without(*STRENGTHS)
    return kept.plus({BETA_OVER_H: described.beta_over_h, ALPHA: described.alpha, T_STAR: described.time})
