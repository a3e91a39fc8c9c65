"""The double-bubble term: Δ = (3k³/π) ∫r³ dr ∫du ∫dt P₂ ∫dc e^(ikr(u − c)) D_x D_y*, with u and c from −1 to 1.

D_x = Σ_l Y_l(c) ∫dτ_n Γ̃ r_x² φ_l(τ_x, r_x) × (P_l over a cap), where φ_l is the source's harmonic. The integral over
births is done for the few functions of `Flights`, which serve every k.
D_y is D_x at −u and −c. Their product vanishes as (1 − u²)²(1 − c²)², which the rule for u and c keeps exact.
"""

from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.special import erfc

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss, gauss_on
from bubblegw.collisions.integrals.flow.flight import Flights
from bubblegw.collisions.integrals.flow.sphere import harmonics, projection
from bubblegw.history.rates import Rate

R_EDGES = (0, 0.6, 2, 4.5, 8, 14, 24, 42, 75, 140, 270, 520, 1000, 2000)
FADE, FADE_WIDTH = 3.0, 0.12  # where kr is cut off, in units of the last l, and over which fraction of that
TIME_STEPS = 600  # between which φ_l is linear
AT_A_TIME = 150  # pairs of t and u, whose harmonics then stay in the processor's cache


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


def _caps(edge: Floats, weights: Floats, top: int) -> Floats:
    """Return the weights times 2π∫P_l from `edge` to 1, for l = 2 … top along a new first axis.

    That is the part of a wall that lies outside the past of y. The integrals have a recurrence of their own.
    """
    caps = np.empty((top, *edge.shape))
    caps[0] = np.pi * weights * (1 - edge * edge)
    caps[1] = edge * caps[0]
    for n in range(2, top):
        np.multiply(edge, caps[n - 1], out=caps[n])
        caps[n] *= (2 * n + 1) / (n + 2)
        caps[n] -= (n - 1) / (n + 2) * caps[n - 2]
    return caps[1:]


class _Walls:
    """All the walls that pass through a point, summed over their births."""

    def __init__(self, rate: Rate, flights: Flights, t: Floats, end: float, top: int, age_count: int) -> None:
        self._flights, self._top, (self._ages, self._weights) = flights, top, rate.births(t, age_count)
        grid, self._step = np.linspace(flights.start, end, TIME_STEPS, retstep=True)
        self._series = flights.series(grid)
        self._slopes = np.diff(self._series, axis=0, append=self._series[-1:])

    def harmonics(self, row: np.ndarray, tau: Floats, since: Floats, u: Floats) -> Floats:
        """Return the integral over births as [l, point, function], at the times τ that lie `since` after t[row]."""
        age = self._ages[row]
        radius = age + since[:, None]
        caps = _caps((since[:, None] + u[:, None] * age) / radius, self._weights[row] * radius**2, self._top)
        cell, within = np.divmod(np.maximum(tau - self._flights.start, 0) / self._step, 1)
        cell = cell.astype(np.intp)
        series = self._slopes[cell]
        series *= within[:, None, None]
        series += self._series[cell]
        return (caps.swapaxes(0, 1) @ (self._flights.polynomials(radius) @ series)).swapaxes(0, 1)


def double(
    rate: Rate,
    flights: Flights,
    k: Floats,
    times: tuple[Floats, Floats],
    end: float,
    top: int,
    count: int,
    r_count: int,
    age_count: int,
    share: slice = slice(None),
) -> Floats:
    """Return Δ_double, at each k of the `flights`. `count` is the even number of nodes in u and in c."""
    (t, dt), u, half = times, _nodes(count), count // 2
    walls, y = _Walls(rate, flights, t, end, top, age_count), harmonics(top, u).T
    phi = flights.coefficients @ projection(top, flights.coefficients.shape[-1])
    volume, growth = rate.volume(t)[:, None], rate.growth(t)[:, None]

    def product(r: float, by_l: Floats) -> np.ndarray:
        """Return ∫dt P₂ D_x D_y* as [k, positive u, c]. `by_l` is φ_l as [l, function, k and part]."""
        rows, a = int(np.searchsorted(t, end - r / 2)), r * (1 + u) / 2
        tau = np.minimum(t[:rows, None] + a, end)
        own = rate.volume(tau)
        p2 = np.exp(
            volume[:rows] + growth[:rows] * a * a[::-1] / r - own - own[:, ::-1],
            out=np.zeros_like(tau),
            where=np.maximum(tau, tau[:, ::-1]) < end,
        )
        # Each pair of u and −u at one time, with the chance that both points are in the false vacuum.
        row, above = np.nonzero(p2[:, half:])
        total = np.zeros((half, count, by_l.shape[-1] // 2), complex)
        for start in range(0, len(row), AT_A_TIME):
            time, place = row[start : start + AT_A_TIME], above[start : start + AT_A_TIME]
            both, side = np.tile(time, 2), np.append(half + place, half - 1 - place)
            terms = walls.harmonics(both, tau[both, side], a[side], u[side]) @ by_l
            d_x, d_y = (y @ terms.reshape(top - 1, -1)).view(complex).reshape(count, 2, len(time), -1).swapaxes(0, 1)
            to_u = (place == np.arange(half)[:, None]) * (p2[time, half + place] * dt[time])
            total += (to_u @ (d_x * d_y[::-1].conj()).view(float)).view(complex).swapaxes(0, 1)
        return np.moveaxis(total, -1, 0)

    delta, last = np.zeros(len(k)), FADE * top
    for low, high in list(pairwise(R_EDGES))[share]:
        wanted = np.flatnonzero(k * low < last * (1 + 3 * FADE_WIDTH))
        if low > 2 * (end - t[0]) or not len(wanted):
            break
        by_l = np.moveaxis(phi[:, wanted], -1, 0).copy().view(float)
        products = np.stack([product(r, by_l) for r in low + (high - low) * gauss(r_count)[0]], axis=1)
        for n, own in zip(wanted, products, strict=True):
            to_dense, waves = _rule(low, high, r_count, count, float(k[n]), last)
            delta[n] += 2 * np.sum(to_dense.T * np.einsum("iud,du->id", own @ waves.conj().T, waves[:, half:]).real)
    return 3 * k**3 / np.pi * delta
