"""The options that a transition has besides its history: when it happened, and whose definitions hold.

A new one is declared here, listed in OF_TODAY and given a field of `Description`.
"""

from dataclasses import replace

import numpy as np

from bubblegw.base.checks import Range
from bubblegw.base.options import Choice, Given, Number, Options
from bubblegw.collisions.options import (
    ALPHA,
    ALPHA_STAR,
    BETA_OVER_H,
    BOUNCE,
    FINITE_BETA_OVER_H,
    MODEL,
    OF_TABLE,
    PLASMA,
    STRENGTHS,
    VACUUM_DECAY,
    W,
    equation_of_state,
    family_options,
    named_theory,
)
from bubblegw.errors import InputError
from bubblegw.history.background import MAX_BETA_OVER_H, RADIATION, alpha_from_share
from bubblegw.history.conventions import SEPARATION, Convention
from bubblegw.history.models import Exponential
from bubblegw.today.source_options import KAPPA, OF_WALLS, source_options, source_parameters

COLLISION, PERCOLATION, NUCLEATION = "collision", "percolation", "nucleation"
CONVENTIONS = {  # by the moment, and by whether the speed is R*H
    (PERCOLATION, False): Convention(),
    (PERCOLATION, True): Convention(by_separation=True),
    (NUCLEATION, False): Convention(at_nucleation=True),
}

_RADIATION_ERA = (
    "it is in GeV, and the transition must come after the Planck time and before the end of the radiation era"
)
_NO_TEMPERATURE = "with w = {:.4g} a temperature does not fix the expansion rate"


def _table_fixes(given: Given) -> str:
    return "the bounce table fixes the temperature" if BOUNCE in given else ""


def _no_temperature(given: Given) -> str:
    w = equation_of_state(given)
    return _table_fixes(given) or ("" if w == RADIATION else f"{_NO_TEMPERATURE.format(w)}: give h_nuc and t_reheat")


def _already_hot(given: Given) -> str:
    if named_theory(given).reheats:
        return _table_fixes(given)
    if equation_of_state(given) != RADIATION:
        return ""
    theory = named_theory(given).name
    return (
        f"with w = 1/3 the theory {theory} has the transition already in the radiation era; the theory envelope reheats"
    )


def why_not_convertible(given: Given) -> str:
    """Return why other codes' values cannot be converted for this history, or "" if they can."""
    if BOUNCE in given:
        return "a bounce table fixes the whole history"
    if given[MODEL] not in (MODEL.default, Exponential()) or given[W] != RADIATION or given[VACUUM_DECAY]:
        return "other codes' values are converted only for the exponential model, with w = 1/3 and a constant ΔV"
    return ""


def values_at(given: Given) -> str:
    """Return the moment at which the given speed and strength hold."""
    return given.get(VALUES_AT) or (PERCOLATION if T_PERC in given or R_STAR_H in given else COLLISION)


def _only_at_percolation(given: Given) -> str:
    elsewhere = f"it goes with values at percolation, and values_at is {values_at(given)}"
    return why_not_convertible(given) or (elsewhere if given.get(VALUES_AT) in (COLLISION, NUCLEATION) else "")


def speed_range(given: Given, by_separation: bool, alpha: float | None = None, closer: float = 1.0) -> Range:
    """Return the range of another code's β/H or R*H. It depends on α, and is at its widest while that is not known.

    Slow walls bring the bubbles `closer` by that factor.
    """
    if alpha is None and any(isinstance(given.get(option), float) for option in STRENGTHS):
        alpha = given.get(ALPHA) or float(alpha_from_share(given[ALPHA_STAR]))
    moment = PERCOLATION if by_separation else values_at(given)
    least = max(round(float(CONVENTIONS[moment, by_separation].least_speed(np.float64(alpha or 0))), 6), 0)
    why = (
        f"{f'with α = {alpha:.4g} at {moment} ' if alpha else ''}a slower transition would have a β/H* of 4 or less, "
        "which the exponential model cannot have; a bounce table still works there"
    )
    if by_separation:
        return Range(R_STAR_H.name, R_STAR_H.low, closer * SEPARATION / least, why)
    return Range(BETA_OVER_H.name, least, MAX_BETA_OVER_H, why, above=True)


def _also_as_slope(option: Number) -> Number:
    """Return β/H* as an option that may also be another code's T d(S₃/T)/dT."""

    def narrowed(earlier: Given) -> Range | None:
        return option.narrowed(earlier) if values_at(earlier) == COLLISION else speed_range(earlier, False)

    return replace(option, narrowed=narrowed)


T_NUC = Number(
    "t_nuc",
    r"Temperature $T_\text{nuc}$",
    "The nucleation temperature, when there is one bubble in each Hubble sphere.",
    low=1e-9,
    high=1e18,
    why=_RADIATION_ERA,
    unit="GeV",
    example=1000.0,
    per_point=True,
    slider=(1e-3, 1e15),
    unless=_no_temperature,
)
T_STAR = replace(
    T_NUC,
    name="t_star",
    label="Temperature $T_*$",
    help="The temperature when the bubbles collide, and 1/e of space is still false vacuum.",
    example=None,
)
T_PERC = replace(
    T_STAR,
    name="t_perc",
    label="Temperature $T_p$",
    help="The percolation temperature, when 29% of space has changed phase. It implies values_at = percolation.",
    unless=lambda given: _no_temperature(given) or _only_at_percolation(given),
)
H_NUC = replace(
    T_STAR,
    name="h_nuc",
    label=r"Hubble rate $H_\text{nuc}$",
    help="The expansion rate when the first bubbles appear.",
    low=1e-36,
    slider=(1e-25, 1e13),
    unless=_table_fixes,
)
T_REHEAT = replace(
    T_STAR,
    name="t_reheat",
    label=r"Reheating $T_\text{rh}$",
    help="The temperature at which the radiation era begins. In paper it needs a w other than 1/3.",
    why="it is in GeV, and the radiation era must begin before it would end",
    unless=_already_hot,
)
VALUES_AT: Choice = Choice(
    "values_at",
    "Speed and strength hold at",
    "The moment at which the given speed and strength hold. At percolation or nucleation, as in most other codes, "
    "beta_over_h is T d(S₃/T)/dT, and both are converted to their values at the collisions.",
    names=(COLLISION, PERCOLATION, NUCLEATION),
    unset="collision, but percolation with t_perc or r_star_h",
    unless=lambda given: "" if given.get(VALUES_AT) == COLLISION else why_not_convertible(given),
)
R_STAR_H = Number(
    "r_star_h",
    "Speed $R_*H$",
    "R*H: the bubbles' mean separation at percolation, over the Hubble radius, in place of beta_over_h. It implies "
    "values_at = percolation.",
    low=1e-11,
    high=1.5,
    why="bubbles that lie further apart would belong to a transition with a β/H* below 4",
    narrowed=lambda earlier: speed_range(earlier, True),
    per_point=True,
    slider=(1e-5, 1.5),
    unless=_only_at_percolation,
)
SPEED, FINITE_SPEED = map(_also_as_slope, (BETA_OVER_H, FINITE_BETA_OVER_H))
SPEEDS = (SPEED, R_STAR_H)
TIMES = (T_NUC, T_STAR, T_PERC, H_NUC)
OF_TODAY = (*STRENGTHS, *TIMES, T_REHEAT, KAPPA, *PLASMA)


def times(given: Given) -> tuple[Number, ...]:
    """Return the ways to say when a transition happened."""
    return (*TIMES, T_REHEAT) if named_theory(given).reheats else TIMES


def speed_option(given: Given) -> Number:
    """Return the option that says how fast the transition is."""
    return given.the_one(SPEEDS, "each sets the speed of the transition")


def time_option(given: Given) -> Number:
    """Return the option that says when the transition happened."""
    if (w := equation_of_state(given)) == RADIATION:
        return given.the_one(times(given), "each sets the time of the transition")
    for option in (H_NUC, T_REHEAT):
        if option not in given:
            cause = f"{option.name} is missing: give h_nuc and t_reheat, because {_NO_TEMPERATURE.format(w)}."
            raise InputError(cause, option=option.name)
    return H_NUC


def _with_speed(speed: Number) -> Options:
    """The options that say what beta_over_h means come before it, since its range depends on them."""
    return tuple(dict.fromkeys((VALUES_AT, T_PERC, R_STAR_H, speed, *OF_TODAY)))


def transition_options() -> Options:
    """Return all options that describe the physics of one transition."""
    return (*OF_TABLE, *family_options(), *_with_speed(SPEED), *source_options())


def point_options() -> Options:
    """Return the options of many transitions. Those that are `per_point` may differ between them."""
    return (*family_options(), *_with_speed(FINITE_SPEED), *source_options())


def per_point_options() -> tuple[Number, ...]:
    return (FINITE_SPEED, R_STAR_H, *OF_TODAY, *OF_WALLS, *source_parameters())
