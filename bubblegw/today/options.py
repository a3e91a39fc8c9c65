"""A transition's options besides its history: its epoch, and the moment at which β/H and α are given.

A new option is declared here, listed in OF_TODAY and given a field of `Description`.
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
CONVENTIONS = {  # keyed by the moment, and by whether R*H is given in place of β/H
    (PERCOLATION, False): Convention(),
    (PERCOLATION, True): Convention(by_separation=True),
    (NUCLEATION, False): Convention(at_nucleation=True),
}

_RADIATION_ERA = (
    "it is in GeV, and the transition must happen after the Planck time and before matter–radiation equality"
)
_NO_TEMPERATURE = "with w = {:.4g} a temperature does not fix the expansion rate"


def _table_fixes(given: Given) -> str:
    return "the bounce table fixes the temperature" if BOUNCE in given else ""


def _no_temperature(given: Given) -> str:
    w = equation_of_state(given)
    why = "" if w == RADIATION else f"{_NO_TEMPERATURE.format(w)} (give h_nuc and t_reheat instead)"
    return _table_fixes(given) or why


def _no_reheating(given: Given) -> str:
    if named_theory(given).reheats:
        return _table_fixes(given)
    if equation_of_state(given) != RADIATION:
        return ""
    theory = named_theory(given).name
    return (
        f"theory = {theory} neglects reheating when the transition already happens in the radiation era (the other "
        "theories include it)"
    )


def why_not_convertible(given: Given) -> str:
    """Return why values at percolation or nucleation cannot be converted for this history, or "" if they can."""
    if BOUNCE in given:
        return "a bounce table fixes the whole nucleation and expansion history"
    if given[MODEL] not in (MODEL.default, Exponential()) or given[W] != RADIATION or given[VACUUM_DECAY]:
        return (
            "values at percolation or nucleation can be converted only for the exponential model, with w = 1/3 and a "
            "constant ΔV"
        )
    return ""


def values_at(given: Given) -> str:
    """Return the moment at which β/H and α are given: collision, percolation or nucleation."""
    return given.get(VALUES_AT) or (PERCOLATION if T_PERC in given or R_STAR_H in given else COLLISION)


def _only_at_percolation(given: Given) -> str:
    elsewhere = f"it needs values_at = percolation, but values_at is {values_at(given)}"
    return why_not_convertible(given) or (elsewhere if given.get(VALUES_AT) in (COLLISION, NUCLEATION) else "")


def speed_range(given: Given, by_separation: bool, alpha: float | None = None, closer: float = 1.0) -> Range:
    """Return the allowed range of T d(S₃/T)/dT, or with `by_separation` that of R*H.

    The range depends on α, and the widest one is returned if α is not known yet. Slow walls reduce the bubbles'
    separation by the factor `closer`.
    """
    if alpha is None and any(isinstance(given.get(option), float) for option in STRENGTHS):
        alpha = given.get(ALPHA) or float(alpha_from_share(given[ALPHA_STAR]))
    moment = PERCOLATION if by_separation else values_at(given)
    least = max(round(float(CONVENTIONS[moment, by_separation].least_speed(np.float64(alpha or 0))), 6), 0)
    at_this_alpha = f"with α = {alpha:.4g} at {moment}, " if alpha else ""
    why = (
        f"{at_this_alpha}a slower transition would have a β/H* of 4 or less at the collisions, which the exponential "
        "model does not allow (a bounce table can describe such a transition)"
    )
    if by_separation:
        return Range(R_STAR_H.name, R_STAR_H.low, closer * SEPARATION / least, why)
    return Range(BETA_OVER_H.name, least, MAX_BETA_OVER_H, why, above=True)


def _also_as_slope(option: Number) -> Number:
    """Return the option β/H* with a range that depends on values_at, since it may then mean T d(S₃/T)/dT."""

    def narrowed(earlier: Given) -> Range | None:
        return option.narrowed(earlier) if values_at(earlier) == COLLISION else speed_range(earlier, False)

    help = f"{option.help} If the values are given at percolation or nucleation, it is T d(S₃/T)/dT there instead."
    return replace(option, narrowed=narrowed, help=help)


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
    help="The temperature at the bubble collisions, defined as the moment when 1/e of space is still false vacuum.",
    example=None,
)
T_PERC = replace(
    T_STAR,
    name="t_perc",
    label="Temperature $T_p$",
    help="The percolation temperature, when 29% of space is true vacuum. Giving it implies values_at = percolation.",
    unless=lambda given: _no_temperature(given) or _only_at_percolation(given),
)
H_NUC = replace(
    T_STAR,
    name="h_nuc",
    label=r"Hubble rate $H_\text{nuc}$",
    help="The Hubble rate at nucleation, when the first bubbles appear.",
    low=1e-36,
    slider=(1e-25, 1e13),
    unless=_table_fixes,
)
T_REHEAT = replace(
    T_STAR,
    name="t_reheat",
    label=r"Reheating $T_\text{rh}$",
    help="The reheating temperature, at which the radiation era begins after the transition. With theory = paper it "
    "applies only if w is not 1/3.",
    why="it is in GeV, and must lie between matter–radiation equality (about 1 eV) and the Planck scale",
    unless=_no_reheating,
)
VALUES_AT: Choice = Choice(
    "values_at",
    "β/H and α are given at",
    "The moment to which your values of β/H and α refer. Most other codes give them at percolation or nucleation. In "
    "those two cases beta_over_h means T d(S₃/T)/dT, and β/H and α are converted to their values at the collisions.",
    names=(COLLISION, PERCOLATION, NUCLEATION),
    unset="collision, or percolation if t_perc or r_star_h is given",
    unless=lambda given: "" if given.get(VALUES_AT) == COLLISION else why_not_convertible(given),
)
R_STAR_H = Number(
    "r_star_h",
    "Separation $R_*H$",
    "R*H: the mean bubble separation at percolation, in units of the Hubble radius. It is an alternative to "
    "beta_over_h, and giving it implies values_at = percolation.",
    low=1e-11,
    high=1.5,
    why="a larger bubble separation would correspond to a β/H* below 4",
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
    """Return the options that can fix the epoch of the transition in the given theory."""
    return (*TIMES, T_REHEAT) if named_theory(given).reheats else TIMES


def speed_option(given: Given) -> Number:
    """Return whichever of beta_over_h and r_star_h was given, or raise an InputError unless exactly one was."""
    return given.the_one(SPEEDS, "each of them sets the transition rate")


def time_option(given: Given) -> Number:
    """Return the given option that fixes the epoch of the transition, or raise an InputError."""
    if (w := equation_of_state(given)) == RADIATION:
        return given.the_one(times(given), "each of them sets the epoch of the transition")
    for option in (H_NUC, T_REHEAT):
        if option not in given:
            cause = f"{option.name} is missing: give h_nuc and t_reheat, because {_NO_TEMPERATURE.format(w)}."
            raise InputError(cause, option=option.name)
    return H_NUC


def _with_speed(speed: Number) -> Options:
    """Return `speed` and OF_TODAY, after the options that define beta_over_h, since its range depends on them."""
    return tuple(dict.fromkeys((VALUES_AT, T_PERC, R_STAR_H, speed, *OF_TODAY)))


def transition_options() -> Options:
    """Return all options that describe the physics of one transition."""
    return (*OF_TABLE, *family_options(), *_with_speed(SPEED), *source_options())


def point_options() -> Options:
    """Return the options of many transitions. Those that are `per_point` may differ between them."""
    return (*family_options(), *_with_speed(FINITE_SPEED), *source_options())


def per_point_options() -> tuple[Number, ...]:
    return (FINITE_SPEED, R_STAR_H, *OF_TODAY, *OF_WALLS, *source_parameters())
