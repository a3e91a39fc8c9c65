"""The options that say where the vacuum energy goes, and which sources of gravitational waves are included."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from bubblegw.base.options import Choice, Given, Number, Options
from bubblegw.base.parameters import parameter_options
from bubblegw.collisions.options import equation_of_state
from bubblegw.errors import InputError
from bubblegw.fluid.budget import SHELLS, SOUND
from bubblegw.fluid.waves import SOUND_SPEED
from bubblegw.history.background import RADIATION
from bubblegw.today.sources import COLLISIONS, SOURCES

ALL = "all"
_IMPLIES = "Giving it implies sources = all."


def _no_plasma(given: Given) -> str:
    return "" if equation_of_state(given) == RADIATION else "the fluid's flow is known only for radiation, with w = 1/3"


def _no_fluid(given: Given) -> str:
    if given.get(WHICH_SOURCES) == COLLISIONS:
        return "it belongs to another source, and sources = collisions includes only the bubble collisions"
    return _no_plasma(given)


def _no_friction(given: Given) -> str:
    return _no_fluid(given) or (
        "kappa is given, and the friction is only used to compute kappa" if KAPPA in given else ""
    )


WHICH_SOURCES: Choice = Choice(
    "sources",
    "Sources",
    "Which sources of gravitational waves are included. With sources = all, sound waves and turbulence are added to "
    "the bubble collisions. Their spectra are fits to simulations, and are uncertain by a factor of a few.",
    names=(COLLISIONS, ALL),
    unset="collisions, or all if an option of the fluid, such as v_wall, is given",
    unless=lambda given: _no_plasma(given) if given.get(WHICH_SOURCES) == ALL else "",
)
KAPPA: Number = Number(
    "kappa",
    r"Efficiency $\kappa$",
    "The fraction of the vacuum energy that goes into the bubble walls.",
    low=0,
    high=1,
    why="it is the fraction of the vacuum energy that goes into the walls",
    default=1.0,
    unset="1; with sources = all, computed from the friction, or 0 without friction",
    per_point=True,
    has_default=lambda given: not has_all_sources(given),
)
V_WALL: Number = Number(
    "v_wall",
    r"Wall speed $v_\text{w}$",
    f"The speed of the bubble walls, in units of c. {_IMPLIES}",
    low=0.01,
    high=1,
    why="it is in units of the speed of light, and the flow around slower walls is not tabulated",
    default=1.0,
    example=0.6,
    per_point=True,
    slider=(0.01, 1),
    stops=tuple(np.arange(1, 101) / 100),
    unless=_no_fluid,
    has_default=lambda given: has_all_sources(given),
)
ALPHA_INF: Number = Number(
    "alpha_inf",
    r"Friction $\alpha_\infty$",
    "The friction pressure that does not grow with the wall's speed, (T²/24) Σ c N Δm², divided by the radiation "
    f"energy density at the same temperature as α. Give it in place of kappa, which is computed from it. {_IMPLIES}",
    low=0,
    high=1e30,
    why="it is the ratio of a friction pressure to the radiation energy density",
    per_point=True,
    unless=_no_friction,
)
ALPHA_EQ: Number = replace(
    ALPHA_INF,
    name="alpha_eq",
    label=r"Friction $\alpha_\text{eq}$",
    help="The friction pressure that grows with the wall's Lorentz factor γ, per unit of γ: T³ Σ g² N Δm, summed over "
    "the gauge bosons that gain mass, and divided by the radiation energy density. It needs alpha_inf too.",
    default=0.0,
    unless=lambda given: (
        _no_friction(given) or ("" if ALPHA_INF in given else "it needs alpha_inf too, which may be 0")
    ),
)
FLUID = Choice(
    "fluid",
    "The fluid radiates as",
    "Whether the fluid radiates as sound waves and turbulence, or as relativistic shells that move with the walls. "
    f"{_IMPLIES}",
    names=(SOUND, SHELLS),
    unset="shells for a detonation with (1 − κ)α above 1, and otherwise sound",
    unless=_no_fluid,
)
FRICTION = (ALPHA_INF, ALPHA_EQ)
OF_WALLS = (V_WALL, *FRICTION)


def has_all_sources(given: Given) -> bool:
    if WHICH_SOURCES in given:
        return given[WHICH_SOURCES] == ALL
    return any(option in given for option in source_options())


def check_budget(given: Given) -> None:
    """Raise an InputError if all sources are asked for, and nothing says how much energy stays in the walls."""
    if has_all_sources(given) and not any(option in given for option in (KAPPA, ALPHA_INF, V_WALL)):
        raise InputError(
            "With sources = all, one of kappa, alpha_inf and v_wall is needed, because they determine how the energy "
            "is divided between the walls and the fluid.",
            "Give v_wall for walls that friction holds at a steady speed, or alpha_inf and alpha_eq for that friction.",
            option=V_WALL.name,
        )


def spacing(v_wall: Any) -> Any:
    """Return max(v_w, c_s), the bubble separation relative to that for walls at the speed of light.

    The sound speed is the lower bound because a slower wall drives a sound wave ahead of itself.
    """
    return np.maximum(v_wall, SOUND_SPEED)


def own_source_parameters(given: Given) -> list[Number]:
    """Return the sources' parameters that can be given: all of them, or none if only the collisions can be computed."""
    return [] if _no_fluid(given) else [option for source in SOURCES.values() for option in source.options()]


def _why_not(name: str, given: Given) -> str:
    return _no_fluid(given)


def source_parameters() -> tuple[Number, ...]:
    """Return the parameters of all sources. Each of many transitions may have its own value."""
    classes: Any = tuple(SOURCES.values())
    return _per_point(classes)


@lru_cache(maxsize=2)
def _per_point(classes: Any) -> tuple[Number, ...]:
    return tuple(
        replace(option, per_point=True) for option in parameter_options(classes, own_source_parameters, _why_not)
    )


def source_options() -> Options:
    """Return the options that concern sources other than the collisions."""
    return (WHICH_SOURCES, *OF_WALLS, *source_parameters(), FLUID)
