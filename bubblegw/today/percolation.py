"""The values that other codes would report for a transition: T_p, and α, R*H and T d(S₃/T)/dT at percolation."""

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
_TERMS = (14, 12)  # Chebyshev terms in β/H* and in α, which make a family's series accurate to 10⁻⁴


def at_percolation(outcome: Outcome, source: History | Family) -> dict[str, Floats]:
    """Return each of `NAMES` for transitions that share a history or a family, with NaN where it is undefined."""
    described, numbers = outcome.described, outcome.numbers
    beta_over_h, alpha, plasma = numbers["beta_over_h"], numbers["alpha"], described.plasma
    t_star = np.full_like(alpha, np.nan) if numbers["t_star_gev"] is None else numbers["t_star_gev"]
    if (source.family if isinstance(source, History) else source) == Family(Exponential()):
        slope, scale, _, separation = moments(beta_over_h, alpha)
        alpha_ratio = scale**4
    elif isinstance(source, Family):
        scale, alpha_ratio, separation, slope = _of_family(source, described.theory, beta_over_h, alpha).T
    elif source.thermal:  # its history follows g*(T)
        energy_at_t_star = plasma.energy(t_star[0])
        scale, alpha_ratio, separation, _ = _of_history(
            source, lambda a: plasma.energy(plasma.cooled(t_star[0], a)) / energy_at_t_star
        )
        slope = source.thermal.slope
    else:
        scale, alpha_ratio, separation, slope = _of_history(source)
    thermal = np.full_like(alpha, 1 if described.w == RADIATION else np.nan)
    wall_spacing = spacing(numbers["v_wall"]) if outcome.budget else np.ones_like(alpha)
    values = plasma.cooled(t_star, scale), alpha * alpha_ratio * thermal, separation * wall_spacing, slope * thermal
    return dict(zip(NAMES, values, strict=True))


def _of_history(history: History, radiation: Callable[[Floats], Floats] = lambda a: a**-4) -> Floats:
    """Return a/a*, the ratio of α to its value at the collisions, R*H and d ln Γ̃/d ln a, all at percolation.

    `radiation` gives the plasma's energy density as a function of a/a*, in units of its value at the collisions.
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
    fitted = summed(_series(family, theory), family.allowed.low / beta_over_h, (1 + alpha) ** -0.25)
    per_beta = fitted[:, :3] / beta_over_h[:, None]
    return np.column_stack([np.exp(per_beta[:, :2]), per_beta[:, 2], fitted[:, 3] * beta_over_h])


@lru_cache(maxsize=8)
def _series(family: Family, theory: Theory) -> Floats:
    """Return a Chebyshev series for the results of `_of_history`, rescaled to have a finite limit as β/H* grows."""
    terms = _TERMS if theory.shape_depends_on_alpha else (_TERMS[0], 1)
    x, z = nodes(terms)
    betas, alphas = family.allowed.low / x, (z**-4 - 1) * theory.shape_depends_on_alpha
    exact = np.array([_of_history(theory.history(family, *at)) for at in zip(betas, alphas, strict=True)])
    regular = [*(np.log(exact[:, :2].T) * betas), exact[:, 2] * betas, exact[:, 3] / betas]
    return series(np.column_stack(regular), terms)
