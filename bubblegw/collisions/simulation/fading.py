"""What a piece of wall radiates if it keeps moving after its collision, and loses energy as (r_c/r)^n.

With E(τ) the energy that it has gained since its birth at τ_i, and H as in `emission.py`, its amplitude is

    e^(ikμτ_i) [∫ E dH from τ_i to τ_c  +  E(τ_c) ∫ (r_c/r)^n dH from τ_c on]          r = τ − τ_i

That is summed directly, for a grid of births. A few principal components over those births then make the terms.
"""

import numpy as np
from scipy.interpolate import make_interp_spline

from bubblegw.base.checks import Floats
from bubblegw.collisions.simulation.box import Extent
from bubblegw.collisions.simulation.emission import Emission
from bubblegw.history.problem import Problem

BIRTHS = 24
SMALLEST_TERM = 3e-3  # relative to the largest. The error of Δ is then up to 2·10⁻³, and a worker stays under 500 MB
SAMPLED_ANGLES = (0.1, 0.3, 0.7, 1.5, 2.6)  # from which the principal components are found
_STEP = 0.4  # in the logarithm of the imaginary time


class FadingEmission(Emission):
    def __init__(self, problem: Problem, k: Floats, extent: Extent, rows: int, step: float) -> None:
        super().__init__(problem, k, extent.first, rows, step)
        rate, self._power, t = problem.rate, problem.wall_decay, self._t
        ages = np.geomspace(extent.last + 3 - extent.first, 3, 1 if rate.is_burst else BIRTHS)
        self._born = born = extent.last + 3 - ages
        factors, radius = self._factors(born), t[:, None] - born
        self._energy = np.where(radius > 0, self._gained @ factors[:, :3].T - factors[:, 3], 0)  # [time, birth]
        self._kept = self._energy * np.maximum(radius, 0) ** self._power
        self._fade = np.maximum(self._middle[:, None] - born, self._dt / 2) ** -self._power

        # All births have the same weight, and each time of collision is weighted by how many walls end then.
        ending = np.sqrt(rate.growth(t) * np.exp(-rate.volume(t)))
        samples = np.array([self._amplitudes(k * (1 - np.cos(angle))) for angle in SAMPLED_ANGLES])
        samples -= np.average(samples, axis=1, weights=ending**2, keepdims=True)  # a constant radiates nothing
        samples *= ending[:, None, None]
        self._sizes = np.sqrt(ending**2 @ self._energy**2)
        samples /= self._sizes[:, None]
        samples /= np.sqrt(np.sum(np.abs(samples) ** 2, axis=(1, 2), keepdims=True))
        samples = np.moveaxis(samples, 2, 0).reshape(len(born), -1)
        squares, components = np.linalg.eigh((samples @ samples.conj().T).real)
        self._components = components[:, squares > SMALLEST_TERM**2 * squares[-1]]
        self._tabulate(self._components.shape[1], extent.end)

    def _amplitudes(self, q: Floats) -> np.ndarray:
        """Return the amplitude without its first factor, as [time of the collision, birth, k]."""
        steps = self._steps(q)[:, None]
        growing = self._summed((self._energy[1:] + self._energy[:-1])[..., None] / 2 * steps)
        flying = np.cumsum(np.concatenate([self._afterwards(q)[None], (self._fade[..., None] * steps)[::-1]]), axis=0)
        return growing + self._kept[..., None] * flying[::-1]

    def _afterwards(self, q: Floats) -> np.ndarray:
        """Return ∫r^(−n) dH after the transition, as [birth, k]. Along imaginary times it does not oscillate."""
        y = np.exp(np.arange(-12, np.log(30 / q.min()), _STEP))
        slow = (self._t[-1] - self._born[:, None] + 1j * y) ** -self._power / (1 + 1j * y / self._age)
        return (1j * _STEP * y * slow) @ np.exp(-np.outer(y, q)) * np.exp(1j * q * self._t[-1]) / self._last_scale

    def _terms_at(self, q: Floats) -> np.ndarray:
        return ((self._components.T / self._sizes) @ self._amplitudes(q).view(float)).view(complex)

    def of_birth(self, born: Floats) -> Floats:
        factors = self._components * self._sizes[:, None]
        if len(factors) == 1:
            return np.full((len(born), 1), factors[0, 0], np.float32)
        return make_interp_spline(self._born, factors, k=5)(born).astype(np.float32)
