"""Changes that restate the same transition: with α for α*, another temperature, other definitions or another theory."""

from bubblegw.base.options import Number
from bubblegw.collisions.options import ALPHA, ALPHA_STAR, STRENGTHS, THEORY, theory_parameters
from bubblegw.collisions.theories import THEORIES
from bubblegw.errors import InputError
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.restating import after_conversion, as_alpha, as_alpha_star, restated
from bubblegw.results.spectrum import remembered
from bubblegw.today.options import COLLISION, PERCOLATION, R_STAR_H, SPEEDS, T_NUC, T_PERC, T_REHEAT, TIMES, VALUES_AT
from bubblegw.ui.link import Link, left_out

_NEARLY_ALL = 1e15  # the largest α that α* can tell from ∞
_HAD_REHEATING = "the time was given as t_reheat"


def give_strength_as(link: Link[ExplorerResult], name: str) -> None:
    given = link.given
    try:
        text = as_alpha(given[ALPHA_STAR]) if name == ALPHA.name else as_alpha_star(given[ALPHA])
    except InputError as error:
        link.refuse(str(error))
    else:
        link.change(**left_out(ALPHA, ALPHA_STAR) | {name: text})


def give_time_as(link: Link[ExplorerResult], name: str) -> None:
    """Give the epoch of the transition by another temperature, or by the Hubble rate.

    T_p requires values at percolation, so choosing it restates β/H* and the strength as well.
    """
    link.remembered.pop(_HAD_REHEATING, None)
    if name == T_PERC.name and link.result.transition.values_at != PERCOLATION:
        give_values_at(link, PERCOLATION, time=T_PERC)
    else:
        link.change(**left_out(*TIMES, T_REHEAT) | {name: restated(getattr(link.result.transition, f"{name}_gev"))})


def give_speed_as(link: Link[ExplorerResult], name: str) -> None:
    give_values_at(link, PERCOLATION, by_separation=name == R_STAR_H.name)


def give_values_at(
    link: Link[ExplorerResult], moment: str, by_separation: bool = False, time: Number | None = None
) -> None:
    """Give the same transition by its values at nucleation, percolation or the collisions.

    If the link has T_nuc or T_p, it gets T_p for percolation and T_nuc otherwise.
    """
    before = link.result.transition
    if not time and (T_NUC in link.given or T_PERC in link.given):
        time = T_PERC if moment == PERCOLATION else T_NUC
    try:
        given = before.given_at(moment, by_separation)
        if time:
            temperature = getattr(remembered(given), f"{time.name}_gev")
            given = given.without(*TIMES, T_REHEAT).plus({time: temperature})
    except InputError as error:
        link.refuse(str(error))
        return
    numbers = (*SPEEDS, *STRENGTHS, *TIMES, T_REHEAT)
    changes = left_out(*numbers) | {
        each.name: after_conversion(each, float(given[each])) for each in numbers if each in given
    }
    link.change(**changes | {VALUES_AT.name: None if moment == COLLISION else moment})


def leave_other_definitions(link: Link[ExplorerResult]) -> None:
    """Give the values at the collisions, before a change to a history for which others cannot be converted."""
    if link.result.transition.values_at != COLLISION:
        give_values_at(link, COLLISION)


def choose_theory(link: Link[ExplorerResult], name: str) -> None:
    """Change the theory, and keep the transition.

    A theory that allows a large α gets the strength as α. A T_rh that was given earlier is restored in a theory that
    reheats.
    """
    before, other = link.result, THEORIES[name]
    changes = left_out(T_REHEAT, *theory_parameters()) | before.restated(other).text()
    has_no_plasma = other.reheats and before.given.get(ALPHA_STAR) == 1 and bool(before.transition.t_star_gev)
    if not other.is_for_weak_transitions and ALPHA_STAR in before.given:
        alpha = restated(_NEARLY_ALL) if has_no_plasma else as_alpha(before.given[ALPHA_STAR])
        changes |= {ALPHA_STAR.name: None, ALPHA.name: alpha}
    if not link.accepts(**changes | {THEORY.name: name}):
        return
    if T_REHEAT in before.given and T_REHEAT not in link.given:
        link.remembered[_HAD_REHEATING] = True
    elif other.reheats and link.remembered.pop(_HAD_REHEATING, False) and any(time in link.given for time in TIMES):
        give_time_as(link, T_REHEAT.name)
    if has_no_plasma:
        link.notice(f"α is now {_NEARLY_ALL:g}, because at α* = 1 there would be no plasma, and so no temperature.")
