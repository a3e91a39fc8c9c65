"""A detector, its signal-to-noise ratio and its sensitivity curve."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from bubblegw.checks import Floats, quoted
from bubblegw.cosmology import YEAR_S
from bubblegw.detectors.noise import OMEGA_PER_PSD, Noise
from bubblegw.detectors.sensitivity import power_law_integrated
from bubblegw.detectors.tabulated import TabulatedNoise
from bubblegw.errors import InputError
from bubblegw.options import Number

DEFAULT_YEARS, DEFAULT_SNR = 1.0, 1.0  # those of Schmitz's curves, which the paper plots
YEARS = Number(
    "years",
    "Observing time [yr]",
    "The observing time of the interferometers. Pulsar arrays keep their 20 years.",
    low=1e-3,
    high=100,
    why="it is an observing time, from some hours to a century",
    default=DEFAULT_YEARS,
    unit="yr",
)
SNR = Number(
    "snr",
    "SNR threshold",
    "The signal-to-noise ratio that counts as a detection, and sets the sensitivity curves.",
    low=1e-3,
    high=1e6,
    why="it is the signal-to-noise ratio that counts as a detection, usually 1 to 10",
    default=DEFAULT_SNR,
)

SNR_CONVENTION = (
    "SNR² = n_det T ∫ df (h²Ω / h²Ω_noise)² over the detector's band, for observing time T, with n_det = 1 for a "
    "single detector such as LISA and 2 for a cross-correlated network (Schmitz, arXiv:2002.04615). "
    "It assumes a weak signal and no astrophysical foreground."
)

_MIN_POINTS = 1000  # the trapezoid rule is then good to 10⁻⁴
_POINTS_PER_DECADE = 200
_CACHED = 64

Band = tuple[float, float]


def read_only(values: Floats) -> Floats:
    """`values`, protected against the callers who share it."""
    values.flags.writeable = False
    return values


@dataclass(frozen=True, kw_only=True)
class Detector:
    """An instrument or a network, in the conventions of Schmitz, arXiv:2002.04615."""

    name: str
    description: str
    reference: str
    band_hz: Band
    channels: int  # n_det: 1 for auto-correlation, 2 for cross-correlation in a network of any size
    noise: Noise  # the effective one-sided strain noise S(f) in 1/Hz
    years: float = DEFAULT_YEARS
    fixed_years: bool = False  # the time is part of the instrument, as when it sets the band
    steepest: float = 30.0  # the sensitivity curve covers power laws f^β up to this |β|

    def noise_omega_h2(self, f: Floats | float) -> Floats:
        """h²Ω_noise = 2π² f³ S / (3 H₁₀₀²), for f in Hz. It has meaning only inside the band."""
        return _omega_h2(self.noise, np.asarray(f, dtype=float))

    def frequencies(self) -> Floats:
        """A log-spaced grid in Hz, from one end of the band to the other."""
        return _grid(self.band_hz)

    def weights(self) -> Floats:
        """The w for which SNR² = Σ w (h²Ω)², with the signal taken at `frequencies()`."""
        return _weights(self.noise, self.band_hz, self._exposure_s)

    def snr(self, omega_h2: Callable[[Floats], Floats]) -> float:
        """[n_det T ∫ df (h²Ω / h²Ω_noise)²]^(1/2), for a signal h²Ω as a function of frequency in Hz."""
        if not callable(omega_h2):
            raise InputError(f"snr needs a function of frequency, such as transition.omega_h2, not {quoted(omega_h2)}.")
        return math.sqrt(np.sum(self.weights() * omega_h2(self.frequencies()) ** 2))

    def sensitivity(self, snr: float = DEFAULT_SNR) -> Floats:
        """The power-law-integrated h²Ω at `frequencies()`: a power law that touches it has this `snr`."""
        return SNR.read(snr) / math.sqrt(self._exposure_s) * _sensitivity(self.noise, self.band_hz, self.steepest)

    def observing(self, years: float) -> "Detector":
        """The same detector with another observing time. Pulsar arrays keep theirs."""
        years = YEARS.read(years)
        return self if self.fixed_years else replace(self, years=years)

    @property
    def _exposure_s(self) -> float:
        return self.channels * self.years * YEAR_S


def _omega_h2(noise: Noise, f: Floats) -> Floats:
    return OMEGA_PER_PSD * f**3 * noise(f)


@lru_cache(_CACHED)
def _grid(band_hz: Band) -> Floats:
    low, high = band_hz
    return read_only(np.geomspace(low, high, max(_MIN_POINTS, round(_POINTS_PER_DECADE * math.log10(high / low)))))


@lru_cache(_CACHED)
def _shares(noise: Noise, band_hz: Band) -> Floats:
    """Each grid point's part of ∫ df / (h²Ω_noise)², for a formula by the trapezoid rule in ln f."""
    f = _grid(band_hz)
    if isinstance(noise, TabulatedNoise):
        return noise.shares(f)
    shares = math.log(f[-1] / f[0]) / (len(f) - 1) * f / _omega_h2(noise, f) ** 2
    shares[[0, -1]] /= 2
    return shares


@lru_cache(_CACHED)
def _weights(noise: Noise, band_hz: Band, exposure_s: float) -> Floats:
    return read_only(exposure_s * _shares(noise, band_hz))


@lru_cache(_CACHED)
def _sensitivity(noise: Noise, band_hz: Band, steepest: float) -> Floats:
    return power_law_integrated(_grid(band_hz), _shares(noise, band_hz), steepest)
