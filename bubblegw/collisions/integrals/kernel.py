"""The time integrands of Δ (arXiv:2509.16073, Eqs. (3.34) and (3.43)), which hold no k.

The variables are the distance r between the points x and y, u = (τ_x − τ_y)/r, the last time t = τ_xy that lies in
the past of both, and the age s = t − τ_n that a bubble has then. So τ_x = t + a and τ_y = t + b, with
a, b = r(1 ± u)/2, and

    Δ_single = 6k³ ∫r² dr ∫₀¹du cos(kru) Σ_i K_i j_i(kr)/(kr)^i      K_i = ∫dt P₂ ∫dτ_n Γ̃ W_x W_y S_i
    Δ_double = (24/π) k³ ∫r³ dr ∫₀¹du cos(kru) K_d j₂(kr)/(kr)²       K_d = π² ∫dt P₂ D_x D_y

K₀, K₁, K₂ and K_d carry (1 − u²) to the powers in `ZEROS`. Large k comes from a cancellation at u = 1, so those
factors are left out here and put back exactly by the transform.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.grid import Panel
from bubblegw.history.rates import Rate
from bubblegw.history.weights import Weight

ZEROS = (2, 1, 0, 2)


class Bubbles:
    """The bubbles born before each time t, as ages s with weights Γ̃ dτ_n, both [time, age]."""

    def __init__(self, weight: Weight, t: Floats, s: Floats, w: Floats, wall_nodes: int) -> None:
        self.wall = weight.walls(t, s, wall_nodes)
        self.powers = w[:, None, :] * s[:, None, :] ** np.arange(5)[:, None]  # takes f(s) to ∫dτ_n Γ̃ sᵐ f


@dataclass
class Integrand:
    """The kernels before the integral over t, at rising times `t`.

    D_x D_y is a product of two integrals over births. A Monte-Carlo estimate needs independent bubbles for the two,
    and gives the `second`; a quadrature uses the same for both.
    """

    rate: Rate
    t: Floats
    first: Bubbles
    second: Bubbles | None = None

    @cached_property
    def _at_t(self) -> tuple[Floats, Floats]:
        return self.rate.volume(self.t)[:, None], self.rate.growth(self.t)[:, None]

    def rows(self, panel: Panel) -> int:
        """Return how many of the times come early enough for two points this far apart to be in the false vacuum."""
        return int(np.searchsorted(self.t, self.rate.span[1] - panel.low / 2))

    def survival(self, panel: Panel) -> Floats:
        """Return P₂ as [time, point]: the chance that both are in the false vacuum (Eq. (3.21), for any rate)."""
        rows, end = self.rows(panel), self.rate.span[1]
        t, volume, growth = self.t[:rows, None], self._at_t[0][:rows], self._at_t[1][:rows]
        tau_x, tau_y = t + panel.a, t + panel.b
        i2 = self.rate.volume(np.minimum(tau_x, end)) + self.rate.volume(np.minimum(tau_y, end))
        i2 -= volume + growth * (panel.a * panel.b / panel.r)
        return np.exp(-i2, out=np.zeros_like(i2), where=tau_x < end)

    def kernels(self, panel: Panel, dt: Floats | None = None) -> Floats:
        """Return K₀, K₁, K₂ and K_d as [kernel, time, point], or as [kernel, point] when summed with weights `dt`."""
        rows, u, r, a, b = self.rows(panel), panel.u, panel.r, panel.a, panel.b
        p2 = self.survival(panel)
        w_x, w_y = self.first.wall(rows, a), self.first.wall(rows, b)
        powers = self.first.powers[:rows]

        # D_x and D_y: the integrals of W z q, with z_x = −(a + us), z_y = b − us and q = s(s + r).
        x1, x2, x3 = (powers[:, 1:4] @ w_x).swapaxes(0, 1)
        of_y = self.second.powers[:rows, 1:4] @ self.second.wall(rows, b) if self.second else powers[:, 1:4] @ w_y
        y1, y2, y3 = of_y.swapaxes(0, 1)
        double = p2 * (a * r * x1 + (a + u * r) * x2 + u * x3) * (b * r * y1 + (b - u * r) * y2 - u * y3)

        moments = powers @ (w_x * w_y)
        if dt is None:
            m0, m1, m2, m3, m4 = moments.swapaxes(0, 1) * p2
        else:
            m0, m1, m2, m3, m4 = np.einsum("tmp,tp->mp", moments, p2 * dt[:rows, None])
            double = dt[:rows] @ double

        # S₀, S₁ and S₂ (Eqs. (3.27) to (3.29)) are quadratics in q = s(s + r), with d = (1 − u²)r²/4.
        q1, q2 = m2 + r * m1, m4 + 2 * r * m3 + r * r * m2
        uu, d = u * u, a * b
        k1 = (10 * uu - 2) * q2 - 8 * d * q1
        k2 = ((35 * uu - 30) * uu + 3) * q2 + 8 * d * (1 - 5 * uu) * q1 + 8 * d * d * m0
        return np.stack([q2, k1, k2, np.pi**2 * double])
