"""Everything that Δ(k) depends on, as one typed value, which `describe_shape` makes from the user's options."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from bubblegw.base.checks import quoted
from bubblegw.base.options import Given
from bubblegw.base.parameters import values_of
from bubblegw.collisions.choice import chosen_by_alpha
from bubblegw.collisions.options import (
    BETA_OVER_H,
    BOUNCE,
    MODEL,
    STRENGTHS,
    T_RATIO,
    action,
    family,
    fixed_strength,
    named_theory,
    of_shape,
    own_theory_parameters,
    plasma,
    strength,
)
from bubblegw.collisions.theories import theory_of
from bubblegw.collisions.theory import Theory
from bubblegw.errors import InputError
from bubblegw.history.action import Action
from bubblegw.history.background import Family, History
from bubblegw.history.cosmology import Plasma


@dataclass(frozen=True)
class Bounce:
    """A table of the bounce action, in a plasma. `t_ratio` is the table's temperature over that of the plasma."""

    action: Action
    plasma: Plasma
    t_ratio: float


@dataclass(frozen=True)
class ShapeDescription:
    """Everything that Δ(k) depends on, so that equal descriptions have the same Δ.

    `beta_over_h` and `alpha` are None where the history does not need them.
    """

    theory: Theory
    nucleation: Family | Bounce | History
    beta_over_h: float | None = None
    alpha: float | None = None
    warnings: tuple[str, ...] = ()
    recipe: Mapping[str, str] | None = field(default=None, compare=False)

    def history(self) -> History:
        if isinstance(source := self.nucleation, History):
            return source
        if isinstance(source, Bounce):
            with source.action.with_its_notes():
                solved = self.theory.solve_bounce(source.action, source.plasma, source.t_ratio, self.alpha)
            solved = self.theory.own(solved)
        else:
            assert self.beta_over_h is not None
            solved = self.theory.history(source, self.beta_over_h, self.alpha or 0.0)
        return replace(solved, recipe=self.recipe, warnings=solved.warnings + self.warnings)


def describe_theory(given: Given) -> Theory:
    """Return the theory that the options name, with the parameters that they give it."""
    theory, parameters = named_theory(given), values_of(own_theory_parameters(given), given)
    return replace(theory, **parameters) if parameters else theory


def describe_shape(given: Given, by_default: bool = False) -> ShapeDescription:
    """Return the description for checked options that name their theory.

    `by_default` says that the theory was chosen because α is above 1, which adds a warning.
    """
    if isinstance(given[MODEL], History):
        return ShapeDescription(theory_of(given[MODEL]), given[MODEL])
    if BOUNCE not in given and BETA_OVER_H not in given:
        cause = f"beta_over_h is missing: give the transition rate β/H* as a number {family(given).allowed}."
        raise InputError(cause, option=BETA_OVER_H.name)
    theory, own = describe_theory(given), of_shape(given)
    return ShapeDescription(
        theory,
        Bounce(action(given), plasma(given), given[T_RATIO]) if BOUNCE in given else family(given),
        given.get(BETA_OVER_H),
        _alpha_of_shape(given) if theory.shape_depends_on_alpha else None,
        (chosen_by_alpha(theory.name),) if by_default else (),
        own.text() if isinstance(given[MODEL], str) and not own.files() else None,
    )


def _alpha_of_shape(given: Given) -> float | None:
    named = [option for option in STRENGTHS if option in given]
    if fixed_strength(given) or (not named and given.get(BETA_OVER_H) == math.inf):
        return None
    alpha = float(strength(given)[0])
    if BOUNCE in given and math.isinf(alpha):
        cause = f"{named[0].name} = {quoted(given[named[0]])} is not allowed with a bounce table: α must be finite, "
        raise InputError(
            cause + "because the table's temperature is that of a plasma.", option=named[0].name, value=given[named[0]]
        )
    return alpha
