"""The options that say where the vacuum energy goes, and which sources of waves are added up."""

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
_IMPLIES = "It implies sources = all."


def _no_plasma(given: Given) -> str:
    return "" if equation_of_state(given) == RADIATION else "the fluid's flow is known only for radiation, with w = 1/3"


def _no_fluid(given: Given) -> str:
    only_collisions = given.get(WHICH_SOURCES) == COLLISIONS
    return "it belongs to another source than the collisions" if only_collisions else _no_plasma(given)


def _no_friction(given: Given) -> str:
    return _no_fluid(given) or (
        "kappa is given, and the friction would only serve to compute it" if KAPPA in given else ""
    )


WHICH_SOURCES: Choice = Choice(
    "sources",
    "Sources",
    "Which sources of waves are added up. With all, sound waves and turbulence join the collisions. They are fits to "
    "simulations, and uncertain by a factor of a few.",
    names=(COLLISIONS, ALL),
    unset="collisions, but all if an option of the fluid is given",
    unless=lambda given: _no_plasma(given) if given.get(WHICH_SOURCES) == ALL else "",
)
KAPPA: Number = Number(
    "kappa",
    r"Efficiency $\kappa$",
    "The share of the vacuum energy that goes into the walls.",
    low=0,
    high=1,
    why="it is the share of the vacuum energy that goes into the walls",
    default=1.0,
    unset="1; with all sources that of the friction, or else 0",
    per_point=True,
    has_default=lambda given: not has_all_sources(given),
)
V_WALL: Number = Number(
    "v_wall",
    r"Wall speed $v_\text{w}$",
    f"The speed of the walls, in units of c. {_IMPLIES}",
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
    "The friction that does not grow with the wall's speed, in place of kappa: (T²/24) Σ c N Δm² over the radiation's "
    f"energy. It holds at the same temperature as α. {_IMPLIES}",
    low=0,
    high=1e30,
    why="it is a pressure over the radiation's energy",
    per_point=True,
    unless=_no_friction,
)
ALPHA_EQ: Number = replace(
    ALPHA_INF,
    name="alpha_eq",
    label=r"Friction $\alpha_\text{eq}$",
    help="The friction that grows with the wall's Lorentz factor γ, divided by γ: T³ Σ g² N Δm over the radiation's "
    "energy, for the gauge bosons that gain mass. It goes with alpha_inf.",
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
    unset="shells for a detonation with (1 − κ)α above 1, and else sound",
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
            "With all sources, one of kappa, alpha_inf and v_wall is needed, because they say how the energy is shared "
            "between the walls and the fluid.",
            "Give v_wall for walls that friction holds at a steady speed, or alpha_inf and alpha_eq for that friction.",
            option=V_WALL.name,
        )


def spacing(v_wall: Any) -> Any:
    """Return the bubbles' separation over that for walls at the speed of light. A slow wall drives sound ahead."""
    return np.maximum(v_wall, SOUND_SPEED)


def own_source_parameters(given: Given) -> list[Number]:
    """Return the parameters that can be given: those of every source, unless only the collisions count."""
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
    """Return the options that only matter beyond the collisions."""
    return (WHICH_SOURCES, *OF_WALLS, *source_parameters(), FLUID)
