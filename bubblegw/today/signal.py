"""Today's h²Ω from one source or from all, as used by `Transition`, `Transitions` and the dashboard's sliders.

A signal belongs to a flat array of `count` transitions, which run along the first axis of each result.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, reduce

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.detectors.detector import Detector
from bubblegw.detectors.lattice import band_of, lattice

Rows = slice | np.ndarray

CHUNK = 16_384  # values that are computed at a time, few enough to stay in the processor's cache
SNR_STEP = 0.1  # the step in ln f, which makes an SNR accurate to 0.1%
# The spacing in ln f of the three points in each step of the peak search. A step moves at most three times that far.
CLIMB = (0.3, 0.2, 0.1, 0.01)

# Where a spectrum is drawn, in units of its typical frequency: densely near the peak, and sparsely on the power laws.
OUTLINE = 10 ** np.concatenate([[-24, -12, -8, -5, -3], np.linspace(-2, 2.5, 91), [3, 5, 8, 12, 24]])


class Signal(ABC):
    """The spectra of an array of transitions.

    A subclass implements `at` and `outline_hz`. It may override the other methods with faster or more exact ones.
    """

    count: int
    is_silent = False  # it is 0 for every transition

    @abstractmethod
    def at(self, log_f: Floats, rows: Rows = slice(None)) -> Floats:
        """Return h²Ω of the transitions in `rows`. `log_f` is ln(f/Hz), as one row for all or as a row for each."""

    @abstractmethod
    def outline_hz(self) -> Floats:
        """Return for each transition the increasing frequencies at which its spectrum is drawn."""

    def omega_h2(self, log_f: Floats) -> Floats:
        """Return h²Ω at a flat array of ln(f/Hz), which all transitions share."""
        return self._in_chunks(self.at, log_f)

    def error(self, log_f: Floats) -> Floats:
        """Return the absolute numerical error of `omega_h2`, which is 0 for a closed formula."""
        return np.zeros((self.count, log_f.size))

    def outline(self) -> tuple[Floats, Floats]:
        """Return the frequencies and the h²Ω of the points that draw each spectrum."""
        f = self.outline_hz()
        return f, self.at(np.log(f))

    def extrapolated_above_hz(self) -> Floats:
        return np.full(self.count, np.inf)

    def near_peak_hz(self) -> Floats:
        """Return for each transition a row of starting frequencies, one of which is close to the highest peak."""
        f = self.outline_hz()
        best = np.concatenate([np.argmax(self.at(np.log(f[rows]), rows), axis=1) for rows in self._chunks(f.shape[1])])
        return np.take_along_axis(f, best[:, None], axis=1)

    def peak(self) -> tuple[Floats, Floats]:
        """Return the frequency and the height of each spectrum's highest point."""
        return self._peak

    @cached_property
    def _peak(self) -> tuple[Floats, Floats]:
        """The highest maximum that is reached from `near_peak_hz` by repeated three-point parabolic steps."""
        starts, peaks = np.log(self.near_peak_hz()), np.empty((2, self.count))
        for rows in self._chunks(3 * starts.shape[1]):
            top = starts[rows]
            for step in CLIMB:
                left, middle, right = np.hsplit(self.at(np.hstack([top - step, top, top + step]), rows), 3)
                rise = (right - left) / 2
                top = top + step * rise / np.maximum(2 * middle - left - right, np.abs(rise) / 3 + 1e-300)
            heights = self.at(top, rows)
            best = np.arange(len(top)), np.argmax(heights, axis=1)
            peaks[:, rows] = np.exp(top[best]), heights[best]
        return peaks[0], peaks[1]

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
        in_band = np.flatnonzero(weights.any(axis=0))
        log_f, weights = SNR_STEP * (first + in_band).astype(float), weights[:, in_band]
        return np.sqrt(np.hstack([weights @ self.at(log_f, rows).T ** 2 for rows in self._chunks(log_f.size)]))

    def _in_chunks(self, result: Callable[[Floats, Rows], Floats], log_f: Floats) -> Floats:
        """Return a result for all transitions, taking a few at a time so that its intermediate arrays stay small."""
        values = np.empty((self.count, log_f.size))
        for rows in self._chunks(log_f.size):
            values[rows] = result(log_f, rows)
        return values

    def _chunks(self, columns: int) -> Iterator[slice]:
        step = max(CHUNK // columns, 1)
        return (slice(start, start + step) for start in range(0, self.count, step))


class Sum(Signal):
    """The sum of several sources' signals. The first sets the frequencies at which the sum is drawn."""

    def __init__(self, parts: Sequence[Signal]) -> None:
        self.parts, self.count = [part for part in parts if not part.is_silent] or parts[:1], parts[0].count
        self._first = parts[0]

    def at(self, log_f: Floats, rows: Rows = slice(None)) -> Floats:
        return reduce(np.add, (part.at(log_f, rows) for part in self.parts))

    def omega_h2(self, log_f: Floats) -> Floats:
        return reduce(np.add, (part.omega_h2(log_f) for part in self.parts))

    def outline_hz(self) -> Floats:
        f = self._first.outline_hz()
        thin_shells = f[:, -1:] / OUTLINE[-1] * np.logspace(2.6, 4.5, 20)  # their sound waves peak at high f
        return np.sort(np.hstack([f, thin_shells]), axis=1)

    def error(self, log_f: Floats) -> Floats:
        return reduce(np.add, (part.error(log_f) for part in self.parts))

    def extrapolated_above_hz(self) -> Floats:
        """Return the lowest frequency above which a significant part of the sum is extrapolated.

        A part is significant if it exceeds a tenth of the sum where its extrapolation begins, or a decade higher.
        """
        lowest = np.full(self.count, np.inf)
        for part in self.parts:
            if np.isfinite(last := part.extrapolated_above_hz()).all():
                log_f = np.log(last[:, None] * [1, 10])
                is_significant = np.any(part.at(log_f) > self.at(log_f) / 10, axis=1)
                lowest = np.where(is_significant, np.minimum(lowest, last), lowest)
        return lowest

    def near_peak_hz(self) -> Floats:
        return np.hstack([part.near_peak_hz() for part in self.parts])

    def integrated(self) -> Floats:
        return reduce(np.add, (part.integrated() for part in self.parts))


def total(parts: Sequence[Signal]) -> Signal:
    """Return the sum of these signals. A single signal is returned as it is, so that it keeps its faster methods."""
    return Sum(parts) if len(parts) > 1 else parts[0]
