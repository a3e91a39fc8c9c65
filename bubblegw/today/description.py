"""The typed description of a transition. `describe` makes it from the options, and the physics reads only this."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from bubblegw.base.checks import Floats
from bubblegw.base.options import Given, Number
from bubblegw.base.parameters import values_of
from bubblegw.collisions.description import describe_theory
from bubblegw.collisions.options import ALPHA, ALPHA_STAR, BETA_OVER_H, STRENGTHS, equation_of_state, plasma, strength
from bubblegw.collisions.theories import theory_of
from bubblegw.collisions.theory import Theory
from bubblegw.history.background import RADIATION, History, alpha_from_share, vacuum_share
from bubblegw.history.cosmology import Plasma
from bubblegw.today.options import T_REHEAT, T_STAR, time_option
from bubblegw.today.source_options import ALPHA_EQ, ALPHA_INF, FLUID, KAPPA, V_WALL, check_budget, has_all_sources
from bubblegw.today.sources import COLLISIONS, SOURCES, Source

Values = Any  # a float, or a flat array with a value for each transition


@dataclass(frozen=True, eq=False)
class Walls:
    """The wall speed and the friction, for a transition with all sources.

    The friction is that at T*. `alpha_inf` is None if κ is not computed from the friction.
    """

    v_wall: Values
    alpha_inf: Values | None
    alpha_eq: Values
    fluid: str | None  # if None, the fluid's strength decides between sound waves and shells


@dataclass(frozen=True, eq=False)
class Description:
    """The parameters of one transition, or of many in one theory. Temperatures and Hubble rates are in GeV.

    `clock` names the quantity that fixes the epoch (t_nuc, t_star, h_nuc or t_reheat), and `time` is its value. If `w`
    is not 1/3, that quantity is h_nuc, and the radiation era begins at the temperature `late_reheating`.
    """

    theory: Theory
    beta_over_h: Values
    alpha: Values
    alpha_star: Values
    clock: str
    time: Values
    kappa: Values
    plasma: Plasma
    w: float
    late_reheating: Values | None
    sources: Mapping[str, Source]
    strength_is_alpha: bool  # α was given, and not α*
    nucleation_scale: Values | None = None  # a_nuc/a*, if converting values given at nucleation has fixed it
    walls: Walls | None = None  # None if only the collisions are computed

    def varied(self, name: str, values: Floats) -> "Description":
        """Return a copy with other values of β/H*, the strength, the epoch, the wall speed or the friction."""
        if self.walls and name in vars(self.walls):
            return replace(self, walls=replace(self.walls, **{name: values}))  # type: ignore[arg-type]
        if name == ALPHA.name:
            return replace(self, alpha=values, alpha_star=vacuum_share(values))
        if name == ALPHA_STAR.name:
            return replace(self, alpha=alpha_from_share(values), alpha_star=values)
        if name == BETA_OVER_H.name:
            return replace(self, beta_over_h=values)
        if name == T_REHEAT.name and self.w != RADIATION:
            return replace(self, late_reheating=values)
        return replace(self, clock=name, time=values)


def describe(given: Given, history: History | None = None) -> Description:
    """Return the description for checked options that include the theory.

    For a single transition, its `history` supplies β/H*, and may supply the temperature and the strength.
    """
    if history:
        given = given.plus(_fixed_by(history, given))
    (alpha, alpha_star), clock, w = strength(given), time_option(given), equation_of_state(given)
    check_budget(given)
    has_fluid = has_all_sources(given)
    names = list(SOURCES) if has_fluid else [COLLISIONS]
    return Description(
        theory=theory_of(history) if history else describe_theory(given),
        beta_over_h=given[BETA_OVER_H],
        alpha=alpha,
        alpha_star=alpha_star,
        clock=clock.name,
        time=given[clock],
        kappa=0.0 if has_fluid and KAPPA not in given else given[KAPPA],
        plasma=plasma(given),
        w=w,
        late_reheating=None if w == RADIATION else given[T_REHEAT],
        sources={name: SOURCES[name](**values_of(SOURCES[name].options(), given)) for name in names},
        strength_is_alpha=ALPHA in given,
        walls=Walls(given[V_WALL], given.get(ALPHA_INF), given[ALPHA_EQ], given.get(FLUID)) if has_fluid else None,
    )


def _fixed_by(history: History, given: Given) -> dict[Number, float]:
    """Return the history's β/H*, and also T* and α if the history fixes them."""
    fixed = {BETA_OVER_H: history.beta_over_h}
    if history.thermal:
        fixed[T_STAR] = T_STAR.read(history.thermal.t_star_gev)
    alpha = history.alpha or (history.thermal and history.thermal.alpha)
    if alpha and not any(option in given for option in STRENGTHS):
        fixed[ALPHA] = ALPHA.read(alpha)
    return fixed
