"""The one place that chooses the default theory: `paper` up to α = 1, and a theory of strong transitions above."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.base.memory import owned_cache
from bubblegw.base.options import Given
from bubblegw.collisions.method_options import METHOD
from bubblegw.collisions.options import (
    ALPHA,
    ALPHA_STAR,
    BOUNCE,
    MODEL,
    T_RATIO,
    THEORY,
    VACUUM_DECAY,
    W,
    action,
    named_theory,
    plasma,
)
from bubblegw.collisions.theories import ENVELOPE
from bubblegw.collisions.theory import Theory
from bubblegw.errors import InputError
from bubblegw.history.action import Action
from bubblegw.history.background import RADIATION, History, vacuum_share
from bubblegw.history.bounce import TooStrong, bounce_history
from bubblegw.history.cosmology import Plasma

WEAK_UP_TO = 1.0  # the α at which the vacuum energy takes over the expansion


def chosen_by_alpha(theory: str) -> str:
    """Return the warning that this theory was chosen because α is above 1."""
    cause = "α is above 1, where theory = paper is not valid"
    return f"{cause}, so theory = {theory} is used. To choose for yourself, name a theory."


def chosen_by_alpha_in_brief(theory: str) -> str:
    return f"α above 1: theory = {theory} is used"


@dataclass(frozen=True, eq=False)
class TheoryChoice:
    """The theory chosen for the transitions where `rows` is true.

    `by_default` is true if the user named no theory, and α above 1 decided.
    """

    theory: Theory
    rows: Any = True
    by_default: bool = False

    def written_into(self, given: Given) -> Given:
        """Return the options with this theory named, so that nothing has to be decided again."""
        return given.plus({THEORY: self.theory.name})


def choose_theories(given: Given, if_strong: Theory = ENVELOPE) -> list[TheoryChoice]:
    """Return one choice, or two for arrays of transitions that lie on both sides of α = 1."""
    if (strong := _is_too_strong(given)) is False:
        return [TheoryChoice(named_theory(given))]
    choices = TheoryChoice(named_theory(given), np.logical_not(strong)), TheoryChoice(if_strong, strong, True)
    return [choice for choice in choices if np.any(choice.rows)] or [choices[0]]


def choose_theory(given: Given, if_strong: Theory = ENVELOPE) -> TheoryChoice:
    """Return the choice for one transition, or for a map with one strength."""
    (choice,) = choose_theories(given, if_strong)
    return choice


def _is_too_strong(given: Given) -> Any:
    """Return for each transition whether α is above 1.

    It returns False if a theory is named, or if an option is given that only `paper` supports.
    """
    needs_paper = given[W] != RADIATION or given[VACUUM_DECAY] or given[METHOD] not in ENVELOPE.methods
    if THEORY in given or needs_paper or isinstance(given[MODEL], History):
        return False
    if BOUNCE in given and action(given).vacuum:
        return _vacuum_takes_over(action(given), plasma(given), given[T_RATIO])
    if ALPHA_STAR not in given:
        return ALPHA in given and given[ALPHA] > WEAK_UP_TO
    has_plasma = not given.keywords().keys().isdisjoint({"t_nuc", "t_star"})  # only `paper` has a plasma at α* = 1
    return (given[ALPHA_STAR] > vacuum_share(WEAK_UP_TO)) & ((given[ALPHA_STAR] < 1) | (not has_plasma))


@owned_cache
def _vacuum_takes_over(table: Action, radiation: Plasma, t_ratio: float) -> bool:
    try:
        bounce_history(table, radiation, t_ratio)
    except InputError as error:
        return isinstance(error, TooStrong)
    return False
