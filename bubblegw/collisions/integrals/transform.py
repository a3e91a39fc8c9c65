"""The oscillatory integrals over u and r, as a fixed linear map from a panel's kernels to Δ on the grid `K`.

A kernel, less its factor (1 − u²)^p, is expanded in the p-th derivatives of Legendre polynomials, for which

    ∫₀¹ (1 − u²)^p P⁽ᵖ⁾_{n+p}(u) cos(zu) du = (−1)^(n/2) (n + 2p)!/n! · j_{n+p}(z)/z^p        (n even),

or the same with sin(zu) and (−1)^((n−1)/2) for odd n, and in polynomials of r.
What remains is ∫dr (polynomial) j_l(kr) j_i(kr), the same for every history.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import erfc

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss, half_lobatto
from bubblegw.collisions.integrals.curve import K
from bubblegw.collisions.integrals.grid import Panel
from bubblegw.collisions.integrals.kernel import ZEROS

BESSEL_ORDERS = (0, 1, 2, 2)
# Once z is past every order in use, j_l j_i is the smooth (j_l j_i + y_l y_i)/2 plus a part that oscillates as e^(2iz).
# Against a smooth kernel that part integrates to e^(−width²) if it fades out smoothly, so no k costs more than a few
# hundred nodes. The fade must be the same on all panels, or the terms from their edges would not cancel.
FADE_START, FADE_END, FADE_WIDTH = 125.0, 185.0, 5.5


def spherical_j(top: int, z: Floats) -> Floats:
    """Return j_0 … j_top at z > 0, as [order, z].

    It uses the upward recurrence while that is stable, and a continued fraction for orders above z.
    """
    j = np.empty((top + 1, len(z)))
    small = np.minimum(z, top)
    ratio = np.zeros_like(z)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):  # only in ratios that are not used
        for order in range(top + 30, 0, -1):
            ratio = small / (2 * order + 1 - small * ratio)
            j[min(order, top)] = ratio
        before, j[0] = np.cos(z) / z, np.sin(z) / z
        for order in range(1, top + 1):
            j[order] = np.where(order < z, (2 * order - 1) / z * j[order - 1] - before, j[order] * j[order - 1])
            before = j[order - 1]
    return j


def spherical_y(top: int, z: Floats) -> Floats:
    """Return y_0 … y_top, as [order, z]."""
    y = np.empty((top + 1, len(z)))
    before, y[0] = np.sin(z) / z, -np.cos(z) / z
    for order in range(1, top + 1):
        y[order], before = (2 * order - 1) / z * y[order - 1] - before, y[order - 1]
    return y


@cache
def _expansion(u_nodes: int, p: int, odd: bool) -> Floats:
    """Return the matrix [n, node] from values at the nodes in u to the coefficients of j_{n+p}(z)/z^p."""
    u = half_lobatto(u_nodes)[0]
    orders = range(odd, 2 * u_nodes, 2)
    scale = [(-1) ** (n // 2) * math.perm(n + 2 * p, 2 * p) for n in orders]
    derivatives = legendre.legder(np.eye(2 * u_nodes + p)[:, p + odd :: 2], p)
    basis = legendre.legvander(u, len(derivatives) - 1) @ derivatives
    return np.linalg.inv(basis / scale)


def _resampling(panel: Panel, dense: int, odd: bool) -> Floats:
    """Return the matrix from values at the panel's own nodes in u to values at `dense` plain Lobatto nodes."""
    x = np.arcsinh(half_lobatto(dense)[0] * np.sinh(panel.squeeze)) / panel.squeeze
    own, wanted = (
        legendre.legvander(at, 2 * panel.u_nodes - 1)[:, odd::2] for at in (half_lobatto(panel.u_nodes)[0], x)
    )
    return wanted @ np.linalg.inv(own)


def _cells(panel: Panel) -> tuple[Floats, Floats, np.ndarray]:
    """Return the two ends of cells that cover the panel in z = kr, and the index of the k that each belongs to.

    The cells are short while the integrand oscillates, and grow beyond that.
    """
    ladder = np.concatenate([np.arange(0, FADE_END, 5.0), FADE_END * 1.3 ** np.arange(60)])
    low = np.maximum(ladder[:-1], K[:, None] * panel.low)
    high = np.minimum(ladder[1:], K[:, None] * panel.high)
    used = low < high
    return low[used], high[used], np.nonzero(used)[0]


@lru_cache(maxsize=120)
def transform(panel: Panel, odd: bool) -> Floats:
    """Return the linear map from kernels to Δ, as [kernel, k, point].

    The first three add up to Δ_single; the last gives Δ_double.

    It integrates against cos(kru), or a kernel that is `odd` in u against sin(kru).
    """
    dense = min(panel.u_nodes + math.ceil(9 * math.sqrt(panel.low)), 58)
    top, resampling = 2 * dense + odd, _resampling(panel, dense, odd)
    low, high, owner = _cells(panel)
    x, w = gauss(max(14, panel.r_nodes + 4))
    z = low[:, None] + (high - low)[:, None] * x
    r = z / K[owner, None]

    faded = erfc(((FADE_START + FADE_END) / 2 - z) / FADE_WIDTH) / 4 * (z > FADE_START)
    j = spherical_j(top, z.ravel()).reshape(-1, *z.shape)
    y = spherical_y(top, np.maximum(z, FADE_START).ravel()).reshape(-1, *z.shape)

    degree = panel.r_nodes - 1
    to_legendre = np.linalg.inv(legendre.legvander(2 * gauss(panel.r_nodes)[0] - 1, degree))
    lagrange = legendre.legvander(2 * (r - panel.low) / (panel.high - panel.low) - 1, degree) @ to_legendre
    dz = (high - low)[:, None] * w
    starts = np.searchsorted(owner, np.arange(len(K)))

    maps = []
    for p, i, factor in zip(ZEROS, BESSEL_ORDERS, (6, 6, 6, 24 / np.pi * r / z**2), strict=True):
        orders = slice(p + odd, p + top, 2)
        product = j[orders] * (j[i] * (1 - faded) * factor * dz) + y[orders] * (y[i] * faded * factor * dz)
        by_order = np.add.reduceat(lagrange.swapaxes(1, 2) @ product.transpose(1, 2, 0), starts)
        maps.append((by_order @ (_expansion(dense, p, odd) @ resampling)).reshape(len(K), -1))
    return np.array(maps)


def spectrum(panel: Panel, kernels: Floats) -> Floats:
    """Return a panel's part of Δ_single and Δ_double, as [part, …, k], from its kernels as [kernel, …, point]."""
    parts = [kernel @ matrix.T for kernel, matrix in zip(kernels, transform(panel, False), strict=True)]
    return np.array([parts[0] + parts[1] + parts[2], parts[3]])
