"""The full integrals by quadrature, on finer and finer grids until two agree."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from bubblegw.checks import Floats
from bubblegw.history.problem import Problem
from bubblegw.integrals import limits
from bubblegw.integrals.curve import CORE, LARGE_K_POWERS, Curve, K, interpolation_error, widened
from bubblegw.integrals.grid import LEVELS, Panel, Resolution
from bubblegw.integrals.kernel import Bubbles, Integrand
from bubblegw.integrals.modes import Basis, Modes
from bubblegw.integrals.transform import spectrum, transform

# What all levels share and so cannot show: the ends of the time range, the fade of the transform, and rounding.
SHARED_ERROR = 3e-8


def on_grid(problem: Problem, level: Resolution) -> Curve:
    """Δ at one resolution, with no estimate of its error."""
    rate, weight = problem.rate, problem.weight
    panels = level.panels(problem)
    # A kink in g meets each point of a panel at another time, so no edge in t can be put on it.
    t, dt = (replace(level, t=3 * level.t) if weight.is_rough else level).times(rate)
    ages = level.age + 3 * bool(problem.redshift)  # a redshifted wall's energy is further from a polynomial in its age
    integrand = Integrand(rate, t, Bubbles(weight, t, *rate.births(t, ages), level.wall))
    basis = _modes(problem).basis(level.mode_tolerance) if problem.curvature else None
    parts, small_k = np.zeros((2, len(K))), np.zeros(2)
    for panel in panels:
        if basis:
            part, kernels = _with_modes(panel, integrand, dt, basis)
        else:
            part = spectrum(panel, kernels := integrand.kernels(panel, dt))
        parts += part
        small_k += limits.small_k(panel, kernels)
    large_k = limits.large_k(integrand, dt, problem.redshift(t) if problem.redshift else 1.0)
    return Curve(parts, np.zeros(len(K)), small_k, large_k)


_modes = lru_cache(maxsize=2)(Modes)  # all levels share them


def _with_modes(panel: Panel, integrand: Integrand, dt: Floats, basis: Basis) -> tuple[Floats, Floats]:
    """A panel's part of Δ, and its kernels at k = 0, where cos(kru) is Re[e^(ikru) m(τ_x) m*(τ_y)]/a(τ_x)a(τ_y)."""
    kernels = integrand.kernels(panel)
    t, dt = integrand.t[: kernels.shape[1]], dt[: kernels.shape[1]]
    at_x, at_y = basis(panel.a[:, None] + t), basis(panel.b[:, None] + t)  # [point, time, term]
    at_x, (first, second) = np.multiply(at_x.swapaxes(1, 2), dt, order="C"), basis.pairs
    parts, at_zero = np.zeros((2, len(K))), []
    for n, (kernel, even, odd) in enumerate(zip(kernels, transform(panel, False), transform(panel, True), strict=True)):
        by_pair = (at_x * kernel.T.copy()[:, None]) @ at_y
        forth, back = by_pair[:, first, second], by_pair[:, second, first]
        parts[n // 3] += np.vecdot(even @ (both := forth + back), basis.real) - np.vecdot(
            odd @ (forth - back), basis.imaginary
        )
        at_zero.append(both @ basis.at_zero)
    return parts, np.array(at_zero)


def integrate(problem: Problem, rtol: float) -> Curve:
    """Δ at the first level whose error is within `rtol`, or else at the last.

    The error is the change from the level before, which for a smooth history is far more than the true miss.
    """
    coarse, change = on_grid(problem, LEVELS[1]), np.zeros(len(K))
    for level in LEVELS[2:]:
        fine = on_grid(problem, level)
        change, before = np.abs(fine.parts - coarse.parts).sum(axis=0), change
        # On a rough history the levels close in slowly and may agree by chance. So trust no sudden improvement.
        miss = np.maximum(change, before * min(0.5, 2e3 * np.max(before / np.abs(fine.total))))
        # Two levels can also agree over a whole range of k, while both miss by a little of what shows elsewhere.
        everywhere = SHARED_ERROR + min(0.2 * np.max((change / np.abs(fine.total))[CORE]), 1e-6)
        error = widened(2 * miss + interpolation_error(fine.parts)) + everywhere * np.abs(fine.total)
        coarse = replace(fine, error=error)
        if coarse.accuracy <= rtol:
            return coarse
    return min([coarse, *(_onto_limit(coarse, cut) for cut in np.flatnonzero(CORE & (K > 2)).tolist())], key=_worst)


def _worst(curve: Curve) -> float:
    """The largest error at large k, relative to the limit there: a total that is mostly noise would flatter it."""
    return float(np.max((curve.error * K)[CORE & (K > 2)]))


def _onto_limit(curve: Curve, cut: int) -> Curve:
    """Δ led from K[cut] onto its large-k limit, which has no cancellations and so survives a rough history."""
    limit, near = curve.large_k[:, None] / K[cut:] ** LARGE_K_POWERS, K[cut] / K[cut:]
    gap = (curve.parts[:, cut] - limit[:, 0])[:, None] * near**LARGE_K_POWERS
    parts, error = curve.parts.copy(), curve.error.copy()
    parts[:, cut:] = limit + gap * near
    error[cut:] = error[cut] * near + 2 * np.abs(gap).sum(axis=0) * np.sqrt(near) * (1 - near)
    return replace(curve, parts=parts, error=widened(error))
