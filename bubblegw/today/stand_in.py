"""The exponential model that stands in for a bounce action, for comparison or where β/H* must be free to vary."""

from bubblegw.base.options import Given
from bubblegw.collisions.options import ALPHA, BETA_OVER_H, STRENGTHS, THEORY, theory_parameters
from bubblegw.history.background import Family
from bubblegw.history.models import Exponential
from bubblegw.today.options import OF_TODAY, T_STAR
from bubblegw.today.source_options import source_options
from bubblegw.today.transition import Transition


def as_exponential(transition: Transition) -> Given | None:
    """Return the options of the exponential model with the same β/H*, α and T* as a bounce action.

    Return None if the transition has no bounce action, or is slower than that model can be.
    """
    if not transition.history.thermal or not Family(Exponential()).allowed.holds(transition.beta_over_h):
        return None
    kept = transition.converted.only((THEORY, *theory_parameters(), *OF_TODAY, *source_options()))
    same = {BETA_OVER_H: transition.beta_over_h, ALPHA: transition.alpha, T_STAR: transition.t_star_gev}
    return kept.without(*STRENGTHS).plus(same)
