"""The single-bubble term: Δ = (3k³/2π²) ∫dτ_n Γ̃ ∫r_x² dr_x ∫r_y² dr_y Σ_l p_l Re[f_l(τ_x, r_x) f_l*(τ_y, r_y)].

p_l depends on neither k nor the background. Its only kink, at r_x = r_y, is as mild as |r_x − r_y|³, so the radii lie
on an even grid, which also suits oscillating integrands best. That grid's error goes as step⁴, and is removed by
Richardson extrapolation with the sum over every second point.
"""

from collections.abc import Callable

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import condense, gauss_on
from bubblegw.collisions.integrals.flow.sphere import angles, legendre_table, projection
from bubblegw.history.rates import Rate

Source = Callable[[Floats, Floats], np.ndarray]  # of the time and the radius, as `Flights` gives it
AT_A_TIME = 400  # pairs of radii, whose angles then stay in the processor's cache


def births(rate: Rate, end: float, count: int) -> tuple[Floats, Floats]:
    """Return times and weights for ∫dτ_n Γ̃, from a Gauss rule weighted by each birth's rough contribution to Δ."""
    if rate.is_burst:
        return rate.edges[:1], rate.count(np.zeros(1))

    def share(t: Floats) -> Floats:
        return np.exp(-rate.volume(t)) * np.logaddexp(0, 1 - t) ** 2

    edges = np.union1d(rate.edges[(rate.edges > rate.span[0]) & (rate.edges < end)], np.linspace(rate.span[0], end, 40))
    t, dt = (values.reshape(1, -1) for values in gauss_on(edges, 6))
    # In the root of the age, so that the nodes do not follow a long tail of early births too far.
    roots, weights = condense(np.sqrt(end - t), rate.density(t) * dt * share(t), count)
    born = end - roots[0] ** 2
    return born, weights[0] / share(born)


def survival(rate: Rate, born: float, t: Floats, top: int, count: int) -> Floats:
    """Return p_l = 2π∫dcos γ P₂ P_l(cos γ) for l = 2 … top, as [l, time, time].

    It is symmetric in the two times, so all of it is put on and above the diagonal.
    """
    angle, d_cos = angles(count)
    by_l = 2 * np.pi * d_cos * legendre_table(top, np.cos(angle))[2:]
    fine, step = np.linspace(born, t[-1], 4000, retstep=True)
    volume, growth = rate.volume(fine), rate.growth(fine) / 4
    lines = np.column_stack([volume, growth, np.diff(volume, append=0), np.diff(growth, append=0)])
    first, second = np.triu_indices(len(t))
    own, chord, p = rate.volume(t), (2 * np.sin(angle / 2)) ** 2, np.zeros((top - 1, len(t), len(t)))
    for start in range(0, len(first), AT_A_TIME):
        x, y = first[start : start + AT_A_TIME], second[start : start + AT_A_TIME]
        across = np.outer((t[x] - born) * (t[y] - born), chord)  # r² − (τ_x − τ_y)²
        r = np.sqrt(across + ((t[x] - t[y]) ** 2)[:, None])
        place = (((t[x] + t[y]) / 2 - born)[:, None] - r / 2) / step
        cell = place.astype(np.intp)
        place -= cell
        at = lines.take(cell, axis=0)
        shared = at[..., 0] + place * at[..., 2] + (at[..., 1] + place * at[..., 3]) * across / r
        # What does not depend on the angle adds nothing to l ≥ 2.
        p[:, x, y] = (by_l @ np.expm1(shared).T) * (np.exp(-own[x] - own[y]) * np.where(x == y, 1, 2))
    return p


def single(
    rate: Rate,
    source: Source,
    k: Floats,
    times: tuple[float, float],
    step: float,
    top: int,
    count: int,
    born_count: int,
    share: slice = slice(None),
) -> Floats:
    """Return Δ_single, at each k of the source. `top` is the last l, and `count` the number of angles."""
    start, end = times
    q, delta = 2 * np.outer(k, np.sin(angles(count)[0] / 2) ** 2), np.zeros(len(k))
    for born, weight in np.column_stack(births(rate, end, born_count))[share]:
        dt = min(step, (end - born) / 16)
        t = born + dt * np.arange(2 * max((start - born) // (2 * dt), 0) + 1, (end - born) / dt + 0.5)
        p, area = survival(rate, born, t, top, count), (t - born) ** 2 * dt
        f = np.empty((top - 1, len(t), len(k)), complex)
        for n, own in enumerate(source(t, t - born)):
            f[..., n] = ((area[:, None] * own * np.exp(1j * np.outer(t - born, q[n]))) @ projection(top, count)).T
        parts = f.view(float)
        fine, coarse = (
            np.einsum("ltk,ltk->k", x, matrix @ x)
            for x, matrix in ((parts, p), (parts[:, 1::2], p[:, 1::2, 1::2].copy()))
        )
        delta += weight * ((16 * fine - 4 * coarse) / 15).reshape(-1, 2).sum(axis=1)
    return 3 * k**3 / (2 * np.pi**2) * delta
