"""Two bubbles: Δ = (3k³/π) ∫r³ dr ∫du ∫dt P₂ ∫dc e^(ikr(u − c)) D_x D_y*, with u and c from −1 to 1.

D_x = Σ_l φ_l(τ_x) w_l Y_l(c), where φ_l is f_l(τ, 0) without e^(ikτ), and w_l holds neither k nor the background.
D_y is D_x at −u and −c. Their product vanishes as (1 − u²)²(1 − c²)², which the rule for u and c keeps exact.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.interpolate import CubicSpline
from scipy.special import erfc

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss, gauss_on
from bubblegw.collisions.integrals.flow.flight import harmonics, legendre_table, projection
from bubblegw.history.rates import Rate

R_EDGES = (0, 0.6, 2, 4.5, 8, 14, 24, 42, 75, 140, 270, 520, 1000, 2000)
FADE, FADE_WIDTH = 3.0, 0.12  # where kr is cut off, in units of the last l, and over which share of that
TIME_STEPS = 600  # between which φ_l is linear


@cache
def _nodes(count: int) -> Floats:
    return 2 * gauss(count)[0] - 1


@cache
def _to_legendre(count: int) -> Floats:
    return np.linalg.inv(legendre.legvander(_nodes(count), count - 1)).astype(float)


def _lagrange(count: int, x: Floats) -> Floats:
    """Return the matrix from values at the `_nodes` to values at x."""
    return legendre.legvander(x, count - 1) @ _to_legendre(count)


@lru_cache(maxsize=1024)
def _rule(low: float, high: float, r_count: int, count: int, k: float, last: float) -> tuple[Floats, np.ndarray]:
    """Return the matrix from a panel's nodes to dense radii, times r³dr, and the weights of ∫du e^(ikru) there."""
    top = min(high, last * (1 + 3 * FADE_WIDTH) / k)
    r, dr = (x.ravel() for x in gauss_on(np.linspace(low, top, int(k * (top - low) / 6) + 2), 10))
    to_dense = (
        _lagrange(r_count, 2 * (r - low) / (high - low) - 1)
        * (r**3 * dr * erfc((k * r / last - 1) / FADE_WIDTH) / 2)[:, None]
    )
    x, w = gauss(int(k * top + count) // 2 + 12)
    u = 2 * x - 1
    return to_dense, np.exp(1j * k * np.outer(r, u)) @ (
        _lagrange(count, u) * np.outer(2 * w * (1 - u * u) ** 2, (1 - _nodes(count) ** 2) ** -2)
    )


def _caps(ages: Floats, weights: Floats, a: Floats, u: Floats, top: int) -> Floats:
    """Return w_l = ∫dτ_n Γ̃ r_x² 2π∫P_l over the part of the wall that lies outside the past of y, as [time, u, l]."""
    radius = ages[:, None] + a[:, None]  # [time, u, age]
    p = np.einsum(
        "ltua,tua->tul",
        legendre_table(top + 1, (a[:, None] + u[:, None] * ages[:, None]) / radius),
        weights[:, None] * radius**2,
    )
    return 2 * np.pi * (p[..., 1:-2] - p[..., 3:]) / (2 * np.arange(2, top + 1) + 1)


def double(
    rate: Rate,
    flights: Sequence[CubicSpline],
    k: Floats,
    times: tuple[Floats, Floats],
    end: float,
    top: int,
    count: int,
    r_count: int,
    age_count: int,
    share: slice = slice(None),
) -> Floats:
    """Return Δ_double, from each k's `flight`. `count` is the even number of nodes in u and in c."""
    (t, dt), u, half = times, _nodes(count), count // 2
    ages, weights = rate.births(t, age_count)
    grid, step = np.linspace(flights[0].x[0], end, TIME_STEPS, retstep=True)
    phi = [each(grid) @ projection(top, each.c.shape[-1]) for each in flights]
    slopes = [np.diff(each, axis=0, append=each[-1:]) for each in phi]
    y, volume, growth = harmonics(top, u), rate.volume(t)[:, None], rate.growth(t)[:, None]
    found, last = np.zeros(len(k)), FADE * top
    for low, high in list(pairwise(R_EDGES))[share]:
        wanted = np.flatnonzero(k * low < last * (1 + 3 * FADE_WIDTH))
        if low > 2 * (end - t[0]) or not len(wanted):
            break
        products = np.zeros((len(k), r_count, half, count), complex)
        for i, r in enumerate(low + (high - low) * gauss(r_count)[0]):
            rows, a = int(np.searchsorted(t, end - r / 2)), r * (1 + u) / 2
            tau = np.minimum(t[:rows, None] + a, end)
            own = rate.volume(tau)
            p2 = np.exp(
                volume[:rows] + growth[:rows] * a * a[::-1] / r - own - own[:, ::-1],
                out=np.zeros_like(tau),
                where=np.maximum(tau, tau[:, ::-1]) < end,
            )
            caps = _caps(ages[:rows], weights[:rows], a, u, top) * np.sqrt(p2 * dt[:rows, None])[..., None]
            cell, within = np.divmod(np.maximum(tau - grid[0], 0) / step, 1)
            cell = cell.astype(np.intp)
            for n in wanted:
                terms = (phi[n][cell] + within[..., None] * slopes[n][cell]) * caps
                real, imaginary = (np.ascontiguousarray(part) @ y for part in (terms.real, terms.imag))
                d = real + 1j * imaginary
                products[n, i] = np.sum(d[:, half:] * d[:, half - 1 :: -1, ::-1].conj(), axis=0)
        for n in wanted:
            to_dense, waves = _rule(low, high, r_count, count, float(k[n]), last)
            found[n] += 2 * np.sum(
                to_dense.T * np.einsum("iud,du->id", products[n] @ waves.conj().T, waves[:, half:]).real
            )
    return 3 * k**3 / np.pi * found
