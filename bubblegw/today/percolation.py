"""What other codes would report of a transition: T_p, and α, R*H and T d(S₃/T)/dT at that moment."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from bubblegw.base.chebyshev import nodes, series, summed
from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss_on
from bubblegw.collisions.theory import Theory
from bubblegw.history.background import PERCOLATION_VOLUME, RADIATION, Family, History, vacuum_share
from bubblegw.history.conventions import moments
from bubblegw.history.models import Exponential
from bubblegw.today.outcome import Outcome
from bubblegw.today.source_options import spacing

NAMES = ("t_perc_gev", "alpha_perc", "r_star_h", "beta_over_h_action")
_TERMS = (14, 12)  # of a family's series in β/H* and α, which is then good to 10⁻⁴


def at_percolation(outcome: Outcome, source: History | Family) -> dict[str, Floats]:
    """Return each of `NAMES` for some transitions, which have one history or one family. NaN stands for none."""
    described, numbers = outcome.described, outcome.numbers
    speed, alpha, plasma = numbers["beta_over_h"], numbers["alpha"], described.plasma
    t_star = np.full_like(alpha, np.nan) if numbers["t_star_gev"] is None else numbers["t_star_gev"]
    if (source.family if isinstance(source, History) else source) == Family(Exponential()):
        slope, scale, _, separation = moments(speed, alpha)
        weakening = scale**4
    elif isinstance(source, Family):
        scale, weakening, separation, slope = _of_family(source, described.theory, speed, alpha).T
    elif source.thermal:  # its history follows g*(T)
        heat = plasma.energy(t_star[0])
        scale, weakening, separation, _ = _of_history(
            source, lambda a: plasma.energy(plasma.cooled(t_star[0], a)) / heat
        )
        slope = source.thermal.slope
    else:
        scale, weakening, separation, slope = _of_history(source)
    thermal = np.full_like(alpha, 1 if described.w == RADIATION else np.nan)
    closer = spacing(numbers["v_wall"]) if outcome.budget else np.ones_like(alpha)
    found = plasma.cooled(t_star, scale), alpha * weakening * thermal, separation * closer, slope * thermal
    return dict(zip(NAMES, found, strict=True))


def _of_history(history: History, radiation: Callable[[Floats], Floats] = lambda a: a**-4) -> Floats:
    """Return a/a*, α over its value at the collisions, R*H and d ln Γ̃/d ln a, all at percolation.

    `radiation` gives the plasma's energy against a/a*, in units of that at the collisions.
    """
    rate, problem, when = history.rate, history.problem, np.array(history.percolation_time)
    scale, share = history.expansion.scale(when), vacuum_share(history.alpha)
    vacuum = problem.weight(when) / scale ** (4 if problem.redshift else 3)
    hubble = np.sqrt(share * vacuum + (1 - share) * radiation(scale)) if share else history.hubble(when)
    # n = ∫Γ̃ F dτ, integrated by parts so that it also holds for a burst.
    t, dt = gauss_on(np.append(rate.edges[rate.edges < when], when), 12)
    bubbles = rate.count(when) * math.exp(-PERCOLATION_VOLUME)
    bubbles += np.sum(dt * rate.count(t) * rate.growth(t) * np.exp(-rate.volume(t)))
    before, after = rate.density(when + np.array([-1e-4, 1e-4]))
    slope = (
        math.log(after / before) / 2e-4 * history.expansion.hubble_radius(when) if min(before, after) > 1e-9 else np.nan
    )
    return np.array(
        [scale, vacuum / radiation(scale), scale * hubble / (np.cbrt(bubbles) * history.beta_over_h), slope]
    )


def _of_family(family: Family, theory: Theory, beta_over_h: Floats, alpha: Floats) -> Floats:
    """Return `_of_history` as [transition, 4]: one by one for a few transitions, and from a series for many."""
    if not theory.shape_depends_on_alpha:
        alpha = np.zeros_like(alpha)
    if len(alpha) < 10:
        return np.array([_of_history(theory.history(family, *at)) for at in zip(beta_over_h, alpha, strict=True)])
    found = summed(_series(family, theory), family.allowed.low / beta_over_h, (1 + alpha) ** -0.25)
    per_speed = found[:, :3] / beta_over_h[:, None]
    return np.column_stack([np.exp(per_speed[:, :2]), per_speed[:, 2], found[:, 3] * beta_over_h])


@lru_cache(maxsize=8)
def _series(family: Family, theory: Theory) -> Floats:
    """Return a series for `_of_history`, in forms that have a finite limit as β/H* grows."""
    terms = _TERMS if theory.shape_depends_on_alpha else (_TERMS[0], 1)
    x, z = nodes(terms)
    speeds, alphas = family.allowed.low / x, (z**-4 - 1) * theory.shape_depends_on_alpha
    found = np.array([_of_history(theory.history(family, *at)) for at in zip(speeds, alphas, strict=True)])
    regular = [*(np.log(found[:, :2].T) * speeds), found[:, 2] * speeds, found[:, 3] / speeds]
    return series(np.column_stack(regular), terms)
