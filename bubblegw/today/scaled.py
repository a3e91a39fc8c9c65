"""The collisions' signal: h²Ω(f) = amplitude × Δ(f/f₁), where f₁ is today's frequency of k = β̃."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bubblegw.base.checks import Floats
from bubblegw.base.memory import owned_cache
from bubblegw.base.surfaces import Surface
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.integrals.flow.curve import TAIL_ERROR
from bubblegw.collisions.lookup import Lookup, lookup
from bubblegw.collisions.theory import Theory
from bubblegw.detectors.detector import Band, Detector
from bubblegw.detectors.lattice import band_of, lattice
from bubblegw.detectors.noise import Noise
from bubblegw.history.background import Family
from bubblegw.today.signal import OUTLINE, Rows, Signal

TABLE_STEP = 1 / 24  # in ln f, for the tabulated SNR
TABLE_MARGIN = 300  # steps beyond a detector's band, after which the SNR is a pure power of f₁
# If walls keep moving after they collide, the spectrum's slope can change anywhere down to k = H*/β.
WITH_TURN = np.union1d(OUTLINE, np.logspace(-14, -2, 49))


class Shapes(ABC):
    """The spectral shapes Δ(k) of a flat array of transitions. Above `last_k` they are extrapolated."""

    last_k: float
    is_shared = False  # all transitions have the same shape

    @abstractmethod
    def at(self, log_k: Floats, rows: Rows) -> Floats:
        """Return Δ for the transitions in `rows`. `log_k` has a row of ln k for each of them."""

    @abstractmethod
    def error(self, log_k: Floats, rows: Rows) -> Floats:
        """Return the absolute error of `at`."""

    @abstractmethod
    def peak(self) -> tuple[Floats, Floats]:
        """Return k and Δ at the peak."""

    @abstractmethod
    def area(self) -> Floats:
        """Return ∫Δ d ln k."""

    def log_snr(self, detector: Detector) -> Callable[[Rows, Floats], Floats] | None:
        """Return a table of ln SNR against ln f₁ for an amplitude of 1, one channel and one year, if there is one."""
        return None

    def log_shifted(self, log_f: Floats, log_unit: Floats) -> Iterator[tuple[Rows, Floats]] | None:
        """Return ln Δ at frequencies common to all transitions, a few rows at a time, or None if that is not faster."""
        return None


class OneShape(Shapes):
    """One spectral shape that all transitions share."""

    is_shared = True

    def __init__(self, curve: Curve) -> None:
        self.curve, self.last_k = curve, curve.last_k

    def at(self, log_k: Floats, rows: Rows) -> Floats:
        return self.curve.total_at(np.exp(log_k))

    def error(self, log_k: Floats, rows: Rows) -> Floats:
        return self.curve.at(np.exp(log_k).ravel())[1].reshape(log_k.shape)

    def peak(self) -> tuple[Floats, Floats]:
        return np.array(self.curve.peak[:1]), np.array(self.curve.peak[1:])

    def area(self) -> Floats:
        return np.array([self.curve.area])


class TabulatedShapes(Shapes):
    """A spectral shape for each transition, interpolated in the table of its family.

    The table is looked up on each use, so that a pickle does not contain it.
    """

    def __init__(self, family: Family, theory: Theory, beta_over_h: Floats, alpha: Floats, accuracy: float) -> None:
        self.family, self.theory, tables = family, theory, lookup(family, theory)
        self.places, self.last_k, self.accuracy = tables.place(beta_over_h, alpha), tables.last_k, accuracy

    @property
    def _tables(self) -> Lookup:
        return lookup(self.family, self.theory)

    def at(self, log_k: Floats, rows: Rows) -> Floats:
        return np.exp(self._tables.log_shape(self.places[rows], log_k))

    def log_shifted(self, log_f: Floats, log_unit: Floats) -> Iterator[tuple[Rows, Floats]] | None:
        sheet = self._tables.sheet
        return sheet.shifted(self.places, log_f, log_unit) if sheet.is_dense(log_f) else None

    def error(self, log_k: Floats, rows: Rows) -> Floats:
        tail = np.clip(TAIL_ERROR * (log_k - np.log(self.last_k) + 1), 0, 1 + TAIL_ERROR)
        depth = np.maximum(self._tables.first_log_k - log_k, 0)
        return (self.accuracy + tail + depth / 30 + (depth / 20) ** 2) * self.at(log_k, rows)

    def peak(self) -> tuple[Floats, Floats]:
        summary = self._tables.summary(self.places)
        return summary[:, 0], summary[:, 1]

    def area(self) -> Floats:
        return self._tables.summary(self.places)[:, 2]

    def log_snr(self, detector: Detector) -> Callable[[Rows, Floats], Floats]:
        table = _tabulated_snr(detector.noise, band_of(detector), self._tables)
        return lambda rows, log_unit: table(self.places[rows], log_unit)


@owned_cache
def _tabulated_snr(noise: Noise, band_hz: Band, tables: Lookup) -> Surface:
    """Return a table of ln(SNR/amplitude), which depends only on the spectral shape and on f₁.

    SNR² is the cross-correlation in ln f of Δ² with the detector's weights.
    """
    weights = lattice(noise, band_hz, TABLE_STEP)
    bins, (below, above) = (
        len(weights.weights),
        (max(TABLE_MARGIN, math.ceil(abs(end) / TABLE_STEP)) for end in tables.ends),
    )
    squared = np.exp(2 * tables.log_shapes(TABLE_STEP * np.arange(-bins + 1 - below, bins + above, dtype=float)))
    by_offset = np.einsum(
        "rob,b->ro", sliding_window_view(squared, bins, axis=1)[:, :: -tables.stride], weights.weights
    )
    log_unit = TABLE_STEP * (weights.first + np.arange(-above, bins + below, tables.stride, dtype=float))
    return tables.surface(log_unit, np.log(by_offset) / 2)


@cache
def _outline_k(last_k: float) -> Floats:
    return OUTLINE if np.isinf(last_k) else np.union1d(WITH_TURN, [last_k])


class ScaledShape(Signal):
    """The collisions' signal: a spectral shape, scaled by `amplitude` in height and by `unit_hz` in frequency."""

    def __init__(self, amplitude: Floats, unit_hz: Floats, shapes: Shapes) -> None:
        self.amplitude, self.unit_hz, self.shapes, self.count = amplitude, unit_hz, shapes, len(amplitude)
        self._log_unit, self.is_silent = np.log(unit_hz)[:, None], not amplitude.any()

    def with_curve(self, curve: Curve) -> "ScaledShape":
        """Return the signal of another shape, redshifted in the same way."""
        return ScaledShape(self.amplitude, self.unit_hz, OneShape(curve))

    def redshifted(self, k: Floats, delta: Floats) -> tuple[Floats, Floats]:
        """Return today's f and h²Ω for k and Δ: one value for each transition, or any number for a single one."""
        return self.unit_hz * k, self.amplitude * delta

    def at(self, log_f: Floats, rows: Rows = slice(None)) -> Floats:
        omega_h2 = self.shapes.at(log_f - self._log_unit[rows], rows)
        omega_h2 *= self.amplitude[rows, None]
        return omega_h2

    def omega_h2(self, log_f: Floats) -> Floats:
        if (parts := self.shapes.log_shifted(log_f, self._log_unit[:, 0])) is None:
            return super().omega_h2(log_f)
        omega_h2 = np.empty((self.count, log_f.size))
        for rows, logs in parts:
            values = logs.astype(float)
            np.exp(values, out=values)
            values *= self.amplitude[rows, None]
            omega_h2[rows] = values
        return omega_h2

    def outline_hz(self) -> Floats:
        return self.unit_hz[:, None] * _outline_k(self.shapes.last_k)

    def outline(self) -> tuple[Floats, Floats]:
        if not self.shapes.is_shared:
            return super().outline()
        delta = self.shapes.at(np.log(_outline_k(self.shapes.last_k)), slice(1))
        return self.outline_hz(), self.amplitude[:, None] * delta

    def error(self, log_f: Floats) -> Floats:
        return self._in_chunks(self._error_at, log_f)

    def _error_at(self, log_f: Floats, rows: Rows) -> Floats:
        return self.amplitude[rows, None] * self.shapes.error(log_f - self._log_unit[rows], rows)

    def extrapolated_above_hz(self) -> Floats:
        return self.unit_hz * self.shapes.last_k

    def peak(self) -> tuple[Floats, Floats]:
        return self.redshifted(*self.shapes.peak())

    def near_peak_hz(self) -> Floats:
        return self.peak()[0][:, None]

    def integrated(self) -> Floats:
        return self.amplitude * self.shapes.area()

    def snrs(self, detectors: Sequence[Detector]) -> Floats:
        if self.shapes.is_shared and self.count > 1 and not np.ptp(self.unit_hz):  # only the amplitudes differ
            return ScaledShape(np.ones(1), self.unit_hz[:1], self.shapes).snrs(detectors) * self.amplitude
        snrs = np.empty((len(detectors), self.count))
        for snr, detector in zip(snrs, detectors, strict=True):
            if (log_snr := self.shapes.log_snr(detector)) is None:
                return super().snrs(detectors)
            for rows in self._chunks(1):
                snr[rows] = np.exp(log_snr(rows, self._log_unit[rows])[:, 0])
            snr *= math.sqrt(detector.channels * detector.years) * self.amplitude
        return snrs
