"""The full integrals by quadrature, on finer and finer grids until two agree."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile

import numpy as np

from bubblegw.base import budget
from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals import limits
from bubblegw.collisions.integrals.curve import CORE, LARGE_K_POWERS, Curve, K, interpolation_error, widened
from bubblegw.collisions.integrals.grid import LEVELS, Panel, Resolution
from bubblegw.collisions.integrals.kernel import Bubbles, Integrand
from bubblegw.collisions.integrals.modes import Basis, Modes
from bubblegw.collisions.integrals.transform import spectrum, transform
from bubblegw.history.problem import Problem
from bubblegw.history.weights import Polynomial

# The error that all levels share, so comparing them cannot show it: the time range, the transform's fade and rounding.
SHARED_ERROR = 3e-8
_AT_A_TIME = 150_000  # values of the modes, which bounds memory and keeps them in the processor's cache


@lru_cache(maxsize=2)  # a job asks panel by panel
def _prepared(problem: Problem, level: Resolution) -> tuple[Integrand, Floats, Basis | None]:
    t, dt = _times(problem, level)
    ages = level.age
    if problem.redshift:  # a redshifted wall's energy is further from a polynomial in its age, the more so the older
        ages = round((ages + 3) * max(-problem.rate.span[0] / problem.rate.horizon / 4, 1) ** 0.4)
    integrand = Integrand(problem.rate, t, Bubbles(problem.weight, t, *problem.rate.births(t, ages), level.wall))
    return integrand, dt, _modes(problem).basis(level.mode_tolerance) if problem.curvature else None


@lru_cache(maxsize=2)
def _times(problem: Problem, level: Resolution) -> tuple[Floats, Floats]:
    # A kink in g meets each point of a panel at another time, so no edge in t can be put on it.
    finer = problem.weight.is_rough and level is not LEVELS[0]
    return (replace(level, t=3 * level.t) if finer else level).times(problem.rate)


def work(problem: Problem, level: Resolution) -> float:
    """Return what `on_grid` costs, in values of the kernel, each counted by the nodes and the modes that go into it."""
    t, end = _times(problem, level)[0], problem.rate.span[1]
    values = sum(
        np.searchsorted(t, end - panel.low / 2) * panel.r_nodes * panel.u_nodes for panel in level.panels(problem)
    )
    walls = 0 if isinstance(problem.weight, Polynomial) else 2 * level.wall
    return float(
        values
        * (12 + level.age + walls + (5 * _modes(problem).terms(level.mode_tolerance) if problem.curvature else 0))
    )


def on_grid(problem: Problem, level: Resolution, only: int | None = None) -> Curve:
    """Return Δ at one resolution, with no estimate of its error; or the contribution of `only` one panel."""
    panels = level.panels(problem)
    panels = panels if only is None else [panels[only]]
    integrand, dt, basis = _prepared(problem, level)
    parts, small_k = np.zeros((2, len(K))), np.zeros(2)
    for panel in panels:
        if basis:
            part, kernels = _with_modes(panel, integrand, dt, basis)
        else:
            part = spectrum(panel, kernels := integrand.kernels(panel, dt))
        parts += part
        small_k += limits.small_k(panel, kernels)
    redshift = problem.redshift(integrand.t) if problem.redshift else 1.0
    large_k = np.zeros(2) if only else limits.large_k(integrand, dt, redshift)  # counted once, with the first panel
    return Curve(parts, np.zeros(len(K)), small_k, large_k)


_modes = lru_cache(maxsize=2)(Modes)  # all levels share them


def _with_modes(panel: Panel, integrand: Integrand, dt: Floats, basis: Basis) -> tuple[Floats, Floats]:
    """Return a panel's part of Δ, and its kernels at k = 0.

    Here cos(kru) is replaced by Re[e^(ikru) m(τ_x) m*(τ_y)]/a(τ_x)a(τ_y).
    """
    kernels = integrand.kernels(panel)
    t, dt = integrand.t[: kernels.shape[1]], dt[: kernels.shape[1]]
    times = np.array([panel.a, panel.b])[..., None] + t  # [x or y, point, time]
    kernels *= (dt / basis.redshift(times).prod(axis=0)).T
    plain, weighted = kernels.sum(axis=1), kernels.transpose(2, 0, 1).astype(basis.kind, order="C")[:, :, None]
    sums, step = [], max(_AT_A_TIME // (len(t) * basis.terms), 1)
    for points in (slice(start, start + step) for start in range(0, len(weighted), step)):
        ends = basis(times[:, points])
        leading = weighted[points] * ends[..., : basis.leading].swapaxes(2, 3).copy()[:, :, None]
        sums.append(leading.reshape(*ends.shape[:2], -1, len(t)) @ ends[::-1])
    # Each is [kernel, point, pair of terms], with the pair's first term at x and at y.
    forth, back = np.concatenate(sums, axis=1).reshape(2, len(weighted), len(kernels), -1).swapaxes(1, 2)
    both = forth + back
    even, odd = (transform(panel, is_odd).astype(basis.kind, copy=False) for is_odd in (False, True))
    parts = np.vecdot(even @ both, basis.real) - np.vecdot(odd @ (forth - back), basis.imaginary)
    return spectrum(panel, plain) + np.array([parts[:3].sum(axis=0), parts[3]]), plain + both @ basis.at_zero


def integrate(problem: Problem, rtol: float) -> Curve:
    """Return Δ at the first level whose error is within `rtol`, or else at the last.

    A page's budget may end it sooner.
    """
    left = budget.current()
    affordable = takewhile(lambda level: not left or left.spend(work(problem, level)), LEVELS[1:])
    return settle((on_grid(problem, level) for level in affordable), rtol) or _unchecked(on_grid(problem, LEVELS[0]))


def _unchecked(curve: Curve) -> Curve:
    """Return a curve that has no other to compare with.

    Its error is taken to be 100%, and its tail is blended into the large-k limit.
    """
    blended = _onto_limit(replace(curve, error=np.abs(curve.total)), int(np.searchsorted(K, 3)))
    return replace(blended, final=False)


def settle(levels: Iterable[Curve], rtol: float) -> Curve | None:
    """Return the best curve from Δ at LEVELS[1] and beyond, using no more of the `levels` than `rtol` needs.

    If they run out early, the curve is not `final`. Its error is the change from the level before, which for a smooth
    history is far more than the true error.
    """
    later, change, count = iter(levels), np.zeros(len(K)), 0
    if (coarse := next(later, None)) is None:
        return None
    for count, fine in enumerate(later, 1):  # noqa: B007
        change, before = np.abs(fine.parts - coarse.parts).sum(axis=0), change
        # If the history is not smooth, levels converge slowly and may agree by chance. So distrust a sudden gain.
        bound = np.maximum(change, before * min(0.5, 2e3 * np.max(before / np.abs(fine.total))))
        # Two levels can also agree over a whole range of k, while both have a fraction of the error seen elsewhere.
        everywhere = SHARED_ERROR + min(0.2 * np.max((change / np.abs(fine.total))[CORE]), 1e-6)
        error = widened(2 * bound + interpolation_error(fine.parts)) + everywhere * np.abs(fine.total)
        coarse = replace(fine, error=error)
        if coarse.accuracy <= rtol:
            return coarse
    if not count:
        return _unchecked(coarse)
    best = min([coarse, *(_onto_limit(coarse, cut) for cut in np.flatnonzero(CORE & (K > 2)).tolist())], key=_worst)
    return replace(best, final=count == len(LEVELS) - 2)


def _worst(curve: Curve) -> float:
    """Return the largest error at large k, relative to the limit there, since the total may be mostly noise."""
    return float(np.max((curve.error * K)[CORE & (K > 2)]))


def _onto_limit(curve: Curve, cut: int) -> Curve:
    """Return Δ blended into its large-k limit from K[cut] on.

    The limit has no cancellations, so it stays accurate for a history that is not smooth.
    """
    limit, near = curve.large_k[:, None] / K[cut:] ** LARGE_K_POWERS, K[cut] / K[cut:]
    gap = (curve.parts[:, cut] - limit[:, 0])[:, None] * near**LARGE_K_POWERS
    parts, error = curve.parts.copy(), curve.error.copy()
    parts[:, cut:] = limit + gap * near
    error[cut:] = error[cut] * near + 2 * np.abs(gap).sum(axis=0) * np.sqrt(near) * (1 - near)
    return replace(curve, parts=parts, error=widened(error))
