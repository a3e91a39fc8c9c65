"""A detector's SNR weights on an evenly spaced lattice in ln f.

All detectors share the lattice, so that a signal is evaluated only once for all their SNRs.
"""

from dataclasses import dataclass

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.memory import owned_cache
from bubblegw.detectors.detector import Band, Detector
from bubblegw.detectors.noise import Noise

_NODES = range(-1, 3)  # the signal's square is interpolated by a cubic through four lattice points


@dataclass(frozen=True, eq=False)
class Lattice:
    """The weights for which SNR² = Σ weights × (h²Ω)², for one channel and one year.

    They belong to ln f = step × (first, first + 1, …).
    """

    first: int
    weights: Floats


@owned_cache
def lattice(noise: Noise, band_hz: Band, step: float) -> Lattice:
    detector = for_one_year(noise, band_hz)
    place, x = np.divmod(np.log(detector.frequencies()) / step, 1)
    index = (place - place[0]).astype(int)
    shares = (np.prod([(x - other) / (node - other) for other in _NODES if other != node], axis=0) for node in _NODES)
    weights = [np.bincount(index + n, detector.weights() * share, index[-1] + 4) for n, share in enumerate(shares)]
    return Lattice(int(place[0]) - 1, np.sum(weights, axis=0))


def for_one_year(noise: Noise, band_hz: Band) -> Detector:
    """Return a detector with one channel and one year, for results that are cached by the noise and the band alone."""
    return Detector(name="", description="", reference="", band_hz=band_hz, channels=1, noise=noise, years=1)


def band_of(detector: Detector) -> Band:
    """Return the band as a key for a cache, even if the user gave a list."""
    return detector.band_hz[0], detector.band_hz[1]


@owned_cache
def middle_of_a_tail(noise: Noise, band_hz: Band) -> float:
    """Return the frequency above which a spectrum that falls as f^(−5/2) collects half of its SNR²."""
    detector = for_one_year(noise, band_hz)
    f = detector.frequencies()
    cumulative = np.cumsum(detector.weights() * (f / f[0]) ** -5.0)
    return float(f[np.searchsorted(cumulative, cumulative[-1] / 2)])
