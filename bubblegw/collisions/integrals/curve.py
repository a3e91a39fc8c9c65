"""Δ on the fixed grid `K`, and from there at any k."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.ndimage import maximum_filter1d

from bubblegw.base.checks import Floats

K = np.logspace(-4, 4, 193)
CORE = (K > 0.999e-3) & (K < 1.001e3)  # where `rtol` is judged
LARGE_K_POWERS = np.array([[1], [2]])  # Δ_single ∝ 1/k and Δ_double ∝ 1/k²


def outline(k: Floats) -> Floats:
    """Return a simple curve with the slopes of Δ.

    The ratio of Δ to this curve is interpolated, and not ln Δ, because Δ_double can be negative.
    """
    return k**3 / (1 + k * k) ** 2


def widened(error: Floats) -> Floats:
    """Return an error on `K` raised to its largest value nearby, so that it does not dip at a change of sign."""
    return maximum_filter1d(error / outline(K), 13) * outline(K)


@cache
def _spline_change() -> Floats:
    """Return the matrix from values on `K` to how much a spline of higher degree differs between them."""
    x = np.arange(len(K))
    between = np.minimum(x + 0.5, x[-1] - 0.5)
    return np.subtract(*(make_interp_spline(x, np.eye(len(K)), k=degree)(between) for degree in (7, 9))).T


@cache
def _cardinal_splines() -> BSpline:
    return make_interp_spline(np.log(K), np.eye(len(K)), k=7)


def interpolation_error(parts: Floats) -> Floats:
    """Return the error of `Curve.at` between the points of `K`."""
    return 2 * np.abs(parts / outline(K) @ _spline_change()).sum(axis=0) * outline(K)


@dataclass(frozen=True, eq=False)
class Curve:
    """The spectral shape: Δ_single and Δ_double as `parts` [part, k], with the absolute `error` of their sum.

    `small_k` holds each part's limit of Δ/k³; `large_k` holds those of kΔ_single and k²Δ_double.
    """

    parts: Floats
    error: Floats
    small_k: Floats
    large_k: Floats
    final: bool = True  # False for a preliminary curve, which is shown until a job is done

    @classmethod
    def without_limits(cls, parts: Floats, error: Floats) -> "Curve":
        """Return a curve for a method that gives no limits. The ends of the grid are used in their place."""
        return cls(parts, error, parts[:, 0] / K[0] ** 3, parts[:, -1] * K[-1] ** LARGE_K_POWERS[:, 0])

    def pack(self) -> Floats:
        return np.concatenate([self.parts.ravel(), self.error, self.small_k, self.large_k])

    @classmethod
    def unpack(cls, packed: Floats) -> "Curve":
        parts, error, small_k, large_k = np.split(packed, [2 * len(K), 3 * len(K), -2])
        return cls(parts.reshape(2, -1), error, small_k, large_k)

    @property
    def last_k(self) -> float:
        """The k above which Δ is extrapolated."""
        return np.inf

    @cached_property
    def total(self) -> Floats:
        return self.parts.sum(axis=0)

    @cached_property
    def relative_error(self) -> Floats:
        return self.error / np.maximum(np.abs(self.total), 1e-300)

    @cached_property
    def accuracy(self) -> float:
        """The largest relative error for 10⁻³ ≤ k ≤ 10³."""
        return float(self.relative_error[CORE].max())

    @cached_property
    def _spline(self) -> BSpline:
        cardinal = _cardinal_splines()
        return BSpline.construct_fast(cardinal.t, cardinal.c @ (self.parts / outline(K)).T, cardinal.k, axis=1)

    def at(self, k: Floats) -> tuple[Floats, Floats]:
        """Return the parts and the error at a flat array of k. Beyond `K` the parts approach their limits."""
        inside = np.clip(k, K[0], K[-1])
        parts = self._spline(np.log(inside)) * outline(inside)
        error = np.interp(np.log(inside), np.log(K), self.error / outline(K)) * outline(inside)
        for beyond, limit, powers, order in (
            (k < K[0], self.small_k, np.array([[3], [3]]), 2),
            (k > K[-1], self.large_k, -LARGE_K_POWERS, -1),
        ):
            if beyond.any():
                far, edge = k[beyond], inside[beyond]
                near = (far / edge) ** order  # the first correction to the limit dies away like this
                gap = (parts[:, beyond] / edge**powers - limit[:, None]) * far**powers
                parts[:, beyond] = limit[:, None] * far**powers + gap * near
                error[beyond] = error[beyond] * (far / edge) ** powers[0] + np.abs(gap).sum(axis=0) * near * (1 - near)
        return parts, error

    def total_at(self, k: Floats) -> Floats:
        """Return the sum of the parts at any k, without the cost of its error."""
        total, is_low, is_high = np.empty(k.shape), k < K[0], k > K[-1]
        inside = k[is_inside := ~(is_low | is_high)]
        total[is_inside] = self._spline(np.log(inside)).sum(axis=0) * outline(inside)
        # These are the sums of the parts in `at`. Half of the detectors' frequencies lie out here.
        if is_low.any():
            far, limit = k[is_low], self.small_k.sum()
            total[is_low] = far**3 * (limit + (self.total[0] / K[0] ** 3 - limit) * (far / K[0]) ** 2)
        if is_high.any():
            far, gaps = k[is_high], self.parts[:, -1] * K[-1] ** LARGE_K_POWERS[:, 0] - self.large_k
            single, double = self.large_k[:, None] + gaps[:, None] * (K[-1] / far)
            total[is_high] = (single + double / far) / far
        return total

    @cached_property
    def peak(self) -> tuple[float, float]:
        """k and Δ at the maximum of the total."""
        log_k, step = np.log(K[np.clip(np.argmax(self.total), 1, len(K) - 2)]), np.log(K[1] / K[0])
        for width in (step, step / 10, step / 300):
            k = np.exp(log_k + width * np.array([-1, 0, 1]))
            left, middle, right = self._spline(np.log(k)).sum(axis=0) * outline(k)
            log_k += width * np.clip((right - left) / (2 * (2 * middle - left - right)), -1, 1)
        return float(np.exp(log_k)), float(self.total_at(np.exp(np.array([log_k])))[0])

    @property
    def area(self) -> float:
        """∫Δ d ln k."""
        return float(np.trapezoid(self.total, np.log(K)) + self.total[-1])


def summit(log_k: Floats, logs: Floats) -> tuple[Floats, Floats]:
    """Return k and Δ at the top of the parabola through the highest points of ln Δ.

    `logs` holds those as […, k], on an even grid in ln k.
    """
    top = np.clip(np.argmax(logs, axis=-1, keepdims=True), 1, len(log_k) - 2)
    left, middle, right = (np.take_along_axis(logs, top + side, axis=-1)[..., 0] for side in (-1, 0, 1))
    shift = (right - left) / (2 * (2 * middle - left - right))
    return np.exp(log_k[top[..., 0]] + (log_k[1] - log_k[0]) * shift), np.exp(middle + (right - left) * shift / 4)
