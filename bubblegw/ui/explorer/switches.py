"""Changes that give the same transition in other words: α for α*, one time for another, or another theory."""

from bubblegw.collisions.options import ALPHA, ALPHA_STAR, THEORY, theory_parameters
from bubblegw.collisions.theories import THEORIES
from bubblegw.errors import InputError
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.restating import as_alpha, as_alpha_star, restated
from bubblegw.today.options import T_REHEAT, TIMES
from bubblegw.ui.link import Link, left_out

_NEARLY_ALL = 1e15  # the largest α that α* can tell from ∞
_HAD_REHEATING = "the time was given as t_reheat"


def give_strength_as(link: Link[ExplorerResult], name: str) -> None:
    transition = link.result.transition
    try:
        text = as_alpha(transition.alpha_star) if name == ALPHA.name else as_alpha_star(transition.alpha)
    except InputError as error:
        link.refuse(str(error))
    else:
        link.change(**left_out(ALPHA, ALPHA_STAR) | {name: text})


def give_time_as(link: Link[ExplorerResult], name: str) -> None:
    link.remembered.pop(_HAD_REHEATING, None)
    value = getattr(link.result.transition, f"{name}_gev")
    link.change(**left_out(*TIMES, T_REHEAT) | {name: restated(value)})


def choose_theory(link: Link[ExplorerResult], name: str) -> None:
    """Where α may be large, the strength is given as α. T_rh comes back with a theory that has it."""
    before, other = link.result, THEORIES[name]
    changes = left_out(T_REHEAT, *theory_parameters()) | before.restated(other).text()
    has_no_plasma = other.reheats and before.given.get(ALPHA_STAR) == 1 and bool(before.transition.t_star_gev)
    if not other.is_for_weak_transitions and ALPHA_STAR in before.given:
        alpha = restated(_NEARLY_ALL) if has_no_plasma else as_alpha(before.transition.alpha_star)
        changes |= {ALPHA_STAR.name: None, ALPHA.name: alpha}
    if not link.accepts(**changes | {THEORY.name: name}):
        return
    if T_REHEAT in before.given and T_REHEAT not in link.given:
        link.remembered[_HAD_REHEATING] = True
    elif other.reheats and link.remembered.pop(_HAD_REHEATING, False) and any(time in link.given for time in TIMES):
        give_time_as(link, T_REHEAT.name)
    if has_no_plasma:
        link.notice(f"α is now {_NEARLY_ALL:g}: at α* = 1 there would be no plasma, and so no temperature.")
