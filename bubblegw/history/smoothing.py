"""A smooth curve through noisy, unevenly spaced rows, which finds the level of the noise by itself."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import qr, solve_triangular

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss_on

DEGREE = 5
MAX_KNOTS = 60
STIFFNESSES = np.logspace(-9, 2, 45)  # √λ; every fourth is tried first, and then those beside the best


class Smooth:
    """The quintic spline that minimises Σ(y − f)² + λ∫f‴², with λ by restricted maximum likelihood.

    Clean rows are interpolated and noisy ones averaged. As a Bayesian estimate (Wahba, Ann. Statist. 13, 1378) it
    also gives its own uncertainty, from both noise and gaps. `x` must rise; outside its range the curve is constant.
    """

    def __init__(self, x: Floats, y: Floats) -> None:
        self.low, self.high = x[0], x[-1]
        unit = self._unit(x)
        # Knots at rows, but not too many, and none so close that the fit is ill-conditioned.
        inner = np.unique(np.round(np.quantile(unit, np.linspace(0, 1, min(len(x), MAX_KNOTS))) * 300) / 300)
        knots = np.concatenate([[0.0] * DEGREE, inner, [1.0] * DEGREE])
        size = len(knots) - DEGREE - 1
        self._basis = BSpline(knots, np.eye(size), DEGREE)

        at, step = gauss_on(inner, 3)
        roughness = self._basis(at.ravel(), 3) * np.sqrt(step.reshape(-1, 1))
        rows = np.linalg.qr(np.column_stack([self._basis(unit), y - y.mean()]), mode="r")

        def fit(stiffness: float) -> tuple[float, Floats]:
            r = qr(np.vstack([rows, np.pad(stiffness * roughness, [(0, 0), (0, 1)])]), mode="r")[0][: size + 1]
            logs = np.log(np.maximum(np.abs(np.diag(r)), 1e-14))  # the last is the residual
            return (len(x) - 3) * logs[-1] + logs[:-1].sum() - (size - 3) * np.log(stiffness), r

        tried = {n: fit(STIFFNESSES[n]) for n in range(0, len(STIFFNESSES), 4)}
        best = min(tried, key=lambda n: tried[n][0])
        near = set(range(max(best - 3, 0), min(best + 4, len(STIFFNESSES)))) - {best}
        r = min([tried[best], *(fit(STIFFNESSES[n]) for n in sorted(near))], key=lambda trial: trial[0])[1]
        self.noise = abs(r[-1, -1]) / np.sqrt(len(x) - 3)
        self._r = r[:-1, :-1]
        self._spline = BSpline(knots, solve_triangular(self._r, r[:-1, -1]) + y.mean(), DEGREE)

    def _unit(self, x: Floats) -> Floats:
        return np.clip((x - self.low) / (self.high - self.low), 0, 1)

    def __call__(self, x: Floats) -> Floats:
        return self._spline(self._unit(x))

    def slope(self, x: Floats) -> Floats:
        return self._spline(self._unit(x), 1) / (self.high - self.low) * ((x > self.low) & (x < self.high))

    def uncertainty(self, x: Floats, weights: Floats) -> float:
        """Return the standard deviation of Σ weights · f(x)."""
        return float(self.noise * np.linalg.norm(solve_triangular(self._r, weights @ self._basis(self._unit(x)), "T")))
