"""Today's h²Ω of some transitions, from one source or from all. One transition, arrays and a dragged slider share it.

A signal is for a flat array of `count` transitions, and each result has those along its first axis.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, reduce

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.detectors.detector import Detector
from bubblegw.detectors.lattice import band_of, lattice

Rows = slice | np.ndarray

CHUNK = 16_384  # values at a time, which stay in the processor's cache
SNR_STEP = 0.1  # in ln f, which holds an SNR to 0.1%
# In ln f, the spacing of the points in each step towards a peak. A step goes at most three times that far.
CLIMB = (0.3, 0.2, 0.1, 0.01)

# Multiples of a spectrum's own frequency: dense around the peak, and sparse where the spectrum is a straight line.
OUTLINE = 10 ** np.concatenate([[-24, -12, -8, -5, -3], np.linspace(-2, 2.5, 91), [3, 5, 8, 12, 24]])


class Signal(ABC):
    """A subclass gives `at` and `outline_hz`. It may replace the rest by something quicker or more exact."""

    count: int
    is_silent = False  # it is 0 for every transition

    @abstractmethod
    def at(self, log_f: Floats, rows: Rows = slice(None)) -> Floats:
        """Return h²Ω of some transitions. `log_f` is ln(f/Hz), as one row for all of them or as a row for each."""

    @abstractmethod
    def outline_hz(self) -> Floats:
        """Return for each transition rising frequencies, between which straight lines draw its spectrum."""

    def omega_h2(self, log_f: Floats) -> Floats:
        """Return h²Ω at a flat array of ln(f/Hz), which all transitions share."""
        return self._in_chunks(self.at, log_f)

    def error(self, log_f: Floats) -> Floats:
        """Return the absolute numerical error of `omega_h2`. A formula has none."""
        return np.zeros((self.count, log_f.size))

    def outline(self) -> tuple[Floats, Floats]:
        """Return the frequencies and the h²Ω of the points that draw each spectrum."""
        f = self.outline_hz()
        return f, self.at(np.log(f))

    def extrapolated_above_hz(self) -> Floats:
        return np.full(self.count, np.inf)

    def near_peak_hz(self) -> Floats:
        """Return for each transition a row of frequencies, one of which lies on the hump that has the peak."""
        f = self.outline_hz()
        best = np.concatenate([np.argmax(self.at(np.log(f[rows]), rows), axis=1) for rows in self._chunks(f.shape[1])])
        return np.take_along_axis(f, best[:, None], axis=1)

    def peak(self) -> tuple[Floats, Floats]:
        """Return the frequency and the height of each spectrum's highest point."""
        return self._peak

    @cached_property
    def _peak(self) -> tuple[Floats, Floats]:
        """Climb from each of `near_peak_hz` by parabolas through three points, and take the highest summit."""
        starts, found = np.log(self.near_peak_hz()), np.empty((2, self.count))
        for rows in self._chunks(3 * starts.shape[1]):
            top = starts[rows]
            for step in CLIMB:
                left, middle, right = np.hsplit(self.at(np.hstack([top - step, top, top + step]), rows), 3)
                rise = (right - left) / 2
                top = top + step * rise / np.maximum(2 * middle - left - right, np.abs(rise) / 3 + 1e-300)
            heights = self.at(top, rows)
            best = np.arange(len(top)), np.argmax(heights, axis=1)
            found[:, rows] = np.exp(top[best]), heights[best]
        return found[0], found[1]

    def integrated(self) -> Floats:
        """Return ∫h²Ω d ln f."""
        offsets, log_peak = np.linspace(-25, 25, 251), np.log(self.peak()[0])[:, None]
        return np.concatenate(
            [np.trapezoid(self.at(log_peak[rows] + offsets, rows), offsets) for rows in self._chunks(251)]
        )

    def snrs(self, detectors: Sequence[Detector]) -> Floats:
        """Return the signal-to-noise ratios as [detector, transition], from one pass over all their bands."""
        lattices = [lattice(each.noise, band_of(each), SNR_STEP) for each in detectors]
        first, last = min(each.first for each in lattices), max(each.first + len(each.weights) for each in lattices)
        weights = np.zeros((len(detectors), last - first))
        for row, detector, each in zip(weights, detectors, lattices, strict=True):
            row[each.first - first :][: len(each.weights)] = detector.channels * detector.years * each.weights
        heard = np.flatnonzero(weights.any(axis=0))
        log_f, weights = SNR_STEP * (first + heard).astype(float), weights[:, heard]
        return np.sqrt(np.hstack([weights @ self.at(log_f, rows).T ** 2 for rows in self._chunks(log_f.size)]))

    def _in_chunks(self, result: Callable[[Floats, Rows], Floats], log_f: Floats) -> Floats:
        """Return a result for all transitions, taking a few at a time so that its intermediate arrays stay small."""
        found = np.empty((self.count, log_f.size))
        for rows in self._chunks(log_f.size):
            found[rows] = result(log_f, rows)
        return found

    def _chunks(self, columns: int) -> Iterator[slice]:
        step = max(CHUNK // columns, 1)
        return (slice(start, start + step) for start in range(0, self.count, step))


class Sum(Signal):
    """The sum of several sources. The first sets the frequencies at which it is drawn."""

    def __init__(self, parts: Sequence[Signal]) -> None:
        self.parts, self.count = [part for part in parts if not part.is_silent] or parts[:1], parts[0].count
        self._first = parts[0]

    def at(self, log_f: Floats, rows: Rows = slice(None)) -> Floats:
        return reduce(np.add, (part.at(log_f, rows) for part in self.parts))

    def omega_h2(self, log_f: Floats) -> Floats:
        return reduce(np.add, (part.omega_h2(log_f) for part in self.parts))

    def outline_hz(self) -> Floats:
        f = self._first.outline_hz()
        thin_shells = f[:, -1:] / OUTLINE[-1] * np.logspace(2.6, 4.5, 20)  # their sound waves peak far up
        return np.sort(np.hstack([f, thin_shells]), axis=1)

    def error(self, log_f: Floats) -> Floats:
        return reduce(np.add, (part.error(log_f) for part in self.parts))

    def extrapolated_above_hz(self) -> Floats:
        """A part counts if it is a tenth of the sum where its extrapolation begins, or a decade higher."""
        found = np.full(self.count, np.inf)
        for part in self.parts:
            if np.isfinite(last := part.extrapolated_above_hz()).all():
                log_f = np.log(last[:, None] * [1, 10])
                found = np.where(np.any(part.at(log_f) > self.at(log_f) / 10, axis=1), np.minimum(found, last), found)
        return found

    def near_peak_hz(self) -> Floats:
        return np.hstack([part.near_peak_hz() for part in self.parts])

    def integrated(self) -> Floats:
        return reduce(np.add, (part.integrated() for part in self.parts))


def total(parts: Sequence[Signal]) -> Signal:
    """Return the sum of these signals. One alone keeps its own quick ways."""
    return Sum(parts) if len(parts) > 1 else parts[0]
