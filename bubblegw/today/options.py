"""The options that a transition has besides its history: when it happened, and which sources count.

A new one is declared here, listed in OF_TODAY and given a field of `Description`.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from bubblegw.base.options import Choice, Given, Number, Options
from bubblegw.base.parameters import parameter_options
from bubblegw.collisions.options import (
    BOUNCE,
    FINITE_BETA_OVER_H,
    PLASMA,
    STRENGTHS,
    equation_of_state,
    family_options,
    history_options,
    named_theory,
)
from bubblegw.errors import InputError
from bubblegw.history.background import RADIATION
from bubblegw.today.sources import COLLISIONS, SOURCES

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
KAPPA = Number(
    "kappa",
    r"Efficiency $\kappa$",
    "The share of the vacuum energy that goes into the walls.",
    low=0,
    high=1,
    why="it is the share of the vacuum energy that goes into the walls",
    default=1.0,
    per_point=True,
)
TIMES = (T_NUC, T_STAR, H_NUC)
OF_TODAY = (*STRENGTHS, *TIMES, T_REHEAT, KAPPA, *PLASMA)


def times(given: Given) -> tuple[Number, ...]:
    """Return the ways to say when a transition happened."""
    return (*TIMES, T_REHEAT) if named_theory(given).reheats else TIMES


def time_option(given: Given) -> Number:
    """Return the option that says when the transition happened."""
    if (w := equation_of_state(given)) == RADIATION:
        return given.the_one(times(given), "each sets the time of the transition")
    for option in (H_NUC, T_REHEAT):
        if option not in given:
            cause = f"{option.name} is missing: give h_nuc and t_reheat, because {_NO_TEMPERATURE.format(w)}."
            raise InputError(cause, option=option.name)
    return H_NUC


WHICH_SOURCES = Choice(
    "sources",
    "Sources",
    "Which sources of waves are added up.",
    names=(COLLISIONS, "all"),
    unset="collisions, but all if a parameter of another source is given",
)


def has_all_sources(given: Given) -> bool:
    if WHICH_SOURCES in given:
        return given[WHICH_SOURCES] == "all"
    return any(option in given for source in SOURCES.values() for option in source.options())


def own_source_parameters(given: Given) -> list[Number]:
    """Return the parameters that can be given: those of every source, unless only the collisions are asked for."""
    if given.get(WHICH_SOURCES) == COLLISIONS:
        return []
    return [option for source in SOURCES.values() for option in source.options()]


def _only_collisions(name: str, given: Given) -> str:
    return "it belongs to another source than the collisions"


def source_parameters() -> tuple[Number, ...]:
    """Return the parameters of all sources. Each of many transitions may have its own value."""
    classes: Any = tuple(SOURCES.values())
    return _per_point(parameter_options(classes, own_source_parameters, _only_collisions))


@lru_cache(maxsize=1)
def _per_point(options: tuple[Number, ...]) -> tuple[Number, ...]:
    return tuple(replace(option, per_point=True) for option in options)


def source_options() -> Options:
    """Return the options of the sources. There is nothing to choose while the collisions are the only one."""
    return (WHICH_SOURCES, *source_parameters()) if len(SOURCES) > 1 else ()


def transition_options() -> Options:
    """Return all options that describe the physics of one transition."""
    return (*history_options(), *OF_TODAY, *source_options())


def point_options() -> Options:
    """Return the options of many transitions. Those that are `per_point` may differ between them."""
    return (*family_options(), FINITE_BETA_OVER_H, *OF_TODAY, *source_options())


def per_point_options() -> tuple[Number, ...]:
    return (FINITE_BETA_OVER_H, *OF_TODAY, *source_parameters())
