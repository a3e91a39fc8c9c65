"""Noise known only at a list of frequencies."""

from dataclasses import dataclass, field

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.detectors.noise import OMEGA_PER_PSD

_ROUNDING = 1e-12  # in ln f: a frequency this close to an end of the table is inside it


@dataclass(frozen=True)
class TabulatedNoise:
    """Tabulated noise, interpolated by a power law between rows, and infinite beyond the ends of the table.

    The rows are held as bytes, so that equal tables compare and hash equal and share cached results.
    """

    rows: bytes = field(repr=False)

    @classmethod
    def of(cls, frequency_hz: Floats, omega_h2: Floats) -> "TabulatedNoise":
        """Return the noise from values of h²Ω_noise at rising frequencies."""
        return cls(np.log([frequency_hz, omega_h2]).tobytes())

    def _logs(self) -> Floats:
        return np.frombuffer(self.rows).reshape(2, -1)

    def __call__(self, f: Floats) -> Floats:
        log_f, log_omega = self._logs()
        x = np.log(f)
        outside = (x < log_f[0] - _ROUNDING) | (x > log_f[-1] + _ROUNDING)
        return np.where(outside, np.inf, np.exp(np.interp(x, log_f, log_omega) - 3 * x) / OMEGA_PER_PSD)

    def shares(self, grid_hz: Floats) -> Floats:
        """Return the contribution of each point of a grid over the table's band to ∫ df / (h²Ω_noise)².

        Every row enters the integral, so a spectral line narrower than the grid's spacing gets its correct weight. Only
        the signal, which is smooth, is interpolated between grid points.
        """
        log_f, log_omega = self._logs()
        grid = np.log(grid_hz)
        x = np.union1d(grid, log_f)
        height = x - 2 * np.interp(x, log_f, log_omega)  # the logarithm of the integrand in ln f
        drop = np.maximum(np.abs(np.diff(height)), _ROUNDING)
        pieces = np.diff(x) * np.exp(np.maximum(height[:-1], height[1:])) * -np.expm1(-drop) / drop

        position = np.interp((x[:-1] + x[1:]) / 2, grid, np.arange(len(grid)))
        cell = np.minimum(position.astype(int), len(grid) - 2)
        upper = position - cell
        shares = np.zeros(len(grid))
        shares[:-1] += np.bincount(cell, pieces * (1 - upper), len(grid) - 1)
        shares[1:] += np.bincount(cell, pieces * upper, len(grid) - 1)
        return shares
