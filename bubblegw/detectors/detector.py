"""A detector, its signal-to-noise ratio and its sensitivity curve."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from bubblegw.base.checks import Floats, in_unit, quoted
from bubblegw.base.memory import owned_cache
from bubblegw.base.options import Choice, Number
from bubblegw.detectors.noise import OMEGA_PER_PSD, Noise, WithForegrounds, with_foregrounds
from bubblegw.detectors.sensitivity import power_law_integrated
from bubblegw.detectors.tabulated import TabulatedNoise
from bubblegw.errors import InputError
from bubblegw.history.cosmology import YEAR_S

DEFAULT_YEARS, DEFAULT_SNR = 1.0, 1.0  # as in Schmitz's curves, which arXiv:2509.16073 plots
YEARS = Number(
    "years",
    "Observing time [yr]",
    "The observing time of the interferometers, in years. Pulsar timing arrays always use 20 years.",
    low=1e-3,
    high=100,
    why="it is an observing time in years, from some hours to a century",
    default=DEFAULT_YEARS,
    unit="yr",
)
SNR = Number(
    "snr",
    "SNR threshold",
    "The signal-to-noise ratio that counts as a detection. The sensitivity curves are drawn for this value.",
    low=1e-3,
    high=1e6,
    why="it is the signal-to-noise ratio that counts as a detection, usually 1 to 10",
    default=DEFAULT_SNR,
)
FOREGROUNDS = Choice(
    "foregrounds",
    "Astrophysical foregrounds",
    "Add the foregrounds of unresolved Galactic and extragalactic binaries to the noise of LISA, Taiji and TianQin.",
    names=("off", "on"),
    default="off",
)

SNR_CONVENTION = (
    "SNR² = n_det T ∫ df (h²Ω / h²Ω_noise)² over the detector's band, for observing time T, with n_det = 1 for a "
    "single detector such as LISA and 2 for a cross-correlated network (Schmitz, arXiv:2002.04615). "
    "It assumes a weak signal."
)

_MIN_POINTS = 1000  # the trapezoid rule is then accurate to 10⁻⁴
_POINTS_PER_DECADE = 200

T = TypeVar("T")
Band = tuple[float, float]


class Frozen(Mapping[str, T]):
    """A read-only mapping that, unlike a MappingProxyType, can be pickled."""

    def __init__(self, entries: dict[str, T]) -> None:
        self._entries = entries

    def __getitem__(self, name: str) -> T:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return repr(self._entries)

    def __or__(self, other: Mapping[str, T]) -> dict[str, T]:
        return {**self, **other}

    def copy(self) -> dict[str, T]:
        return dict(self)


def read_only(values: Floats) -> Floats:
    """Make `values` read-only and return it, so that callers can share it safely."""
    values.flags.writeable = False
    return values


@dataclass(frozen=True, kw_only=True)
class Detector:
    """A gravitational-wave detector or a network of them, in the conventions of Schmitz, arXiv:2002.04615.

    `DETECTORS` holds the ten built-in detectors by name. `bubblegw.detectors.own_curve` makes one from a table.

    Args:
        name: The name that appears in plots and in column headers.
        description: A short description of the detector.
        reference: The source of its noise curve.
        band_hz: Its lowest and highest frequency, in Hz.
        channels: n_det, which is 1 for auto-correlation, and 2 for cross-correlation in a network of any size.
        noise: The effective one-sided strain noise S(f) in 1/Hz, for an array of f in Hz. The sky-averaged response
            is divided out.
        years: The observing time in years. Default: 1.
        fixed_years: Whether `observing` leaves the detector unchanged, as for a pulsar timing array, whose observing
            time sets its band. Default: False.
        steepest: The sensitivity curve is the envelope of power laws with slopes up to ± this value. Default: 30.
        hears_binaries: Whether the foregrounds of unresolved binaries can be added to its noise. Above 0.1 Hz, binaries
            would be subtracted one by one instead. Default: False.

    Example:
        >>> white = bubblegw.Detector(
        ...     name="White", description="flat noise", reference="made up", band_hz=(0.01, 10), channels=1,
        ...     noise=lambda f: 1e-42 + 0 * f,
        ... )
        >>> round(white.snr(lambda f: 1e-12 + 0 * f))
        401
    """

    name: str
    description: str
    reference: str
    band_hz: Band
    channels: int
    noise: Noise
    years: float = DEFAULT_YEARS
    fixed_years: bool = False
    steepest: float = 30.0
    hears_binaries: bool = False

    def noise_omega_h2(self, f: Floats | float) -> Floats:
        """Return h²Ω_noise = 2π² f³ S / (3 H₁₀₀²), for f in Hz. It is meaningful only inside the band."""
        return _omega_h2(self.noise, np.asarray(in_unit("f", f, "Hz"), dtype=float))

    def frequencies(self) -> Floats:
        """Return a log-spaced grid in Hz, from one end of the band to the other."""
        return _grid(self.band_hz)

    def weights(self) -> Floats:
        """Return the weights w for which SNR² = Σ w (h²Ω)², with the signal evaluated at `frequencies()`."""
        return _weights(self.noise, self.band_hz, self._exposure_s)

    def snr(self, omega_h2: Callable[[Floats], Floats], own_variance: bool = False) -> Any:
        """Return the signal-to-noise ratio [n_det T ∫ df (h²Ω / h²Ω_noise)²]^(1/2), which assumes a weak signal.

        Args:
            omega_h2: The signal h²Ω as a function of an array of frequencies in Hz, such as `transition.omega_h2`.
            own_variance: Whether to add the signal's self-noise (its own variance) to the noise, which limits the SNR
                of a strong signal. Default: False.

        Returns:
            A number; or an array, if the function gives many signals with the frequencies along the last axis.
        """
        if not callable(omega_h2):
            raise InputError(f"snr needs a function of frequency, such as transition.omega_h2, not {quoted(omega_h2)}.")
        signal = in_unit("omega_h2", omega_h2(self.frequencies()), "")
        if own_variance:
            signal = signal / (1 + signal / self.noise_omega_h2(self.frequencies()))
        snr = np.sqrt(np.sum(self.weights() * signal**2, axis=-1))
        return snr if snr.ndim else float(snr)

    def sensitivity(self, snr: float = DEFAULT_SNR) -> Floats:
        """Return the power-law-integrated sensitivity curve.

        Args:
            snr: The signal-to-noise ratio of a power law that touches the curve. From 0.001 to 1e6. Default: 1.

        Returns:
            h²Ω at `frequencies()`.
        """
        return SNR.read(snr) / math.sqrt(self._exposure_s) * _sensitivity(self.noise, self.band_hz, self.steepest)

    def observing(self, years: float, foregrounds: str | bool | None = None) -> "Detector":
        """Return the same detector with another observing time, or with foregrounds.

        Args:
            years: The observing time in years, from 0.001 to 100. Pulsar timing arrays always use 20 years.
            foregrounds: "on" adds unresolved binaries to the noise of LISA, Taiji and TianQin, and "off" does not.
                Default: the same as for this detector.

        Returns:
            A new detector.
        """
        years, noise = YEARS.read(years), self.noise
        if isinstance(noise, WithForegrounds):
            noise, foregrounds = noise.instrument, True if foregrounds is None else foregrounds
        wanted = foregrounds if isinstance(foregrounds, bool | None) else FOREGROUNDS.read(foregrounds) == "on"
        noise = with_foregrounds(noise, years) if wanted and self.hears_binaries else noise
        return self if self.fixed_years else replace(self, years=years, noise=noise)

    @property
    def _exposure_s(self) -> float:
        return self.channels * self.years * YEAR_S


def _omega_h2(noise: Noise, f: Floats) -> Floats:
    return OMEGA_PER_PSD * f**3 * noise(f)


@lru_cache(maxsize=64)
def _grid(band_hz: Band) -> Floats:
    low, high = band_hz
    return read_only(np.geomspace(low, high, max(_MIN_POINTS, round(_POINTS_PER_DECADE * math.log10(high / low)))))


@owned_cache
def _shares(noise: Noise, band_hz: Band) -> Floats:
    """Return each grid point's contribution to ∫ df / (h²Ω_noise)². A noise formula uses the trapezoid rule in ln f."""
    f = _grid(band_hz)
    if isinstance(noise, TabulatedNoise):
        return noise.shares(f)
    shares = math.log(f[-1] / f[0]) / (len(f) - 1) * f / _omega_h2(noise, f) ** 2
    shares[[0, -1]] /= 2
    return shares


@owned_cache
def _weights(noise: Noise, band_hz: Band, exposure_s: float) -> Floats:
    return read_only(exposure_s * _shares(noise, band_hz))


@owned_cache
def _sensitivity(noise: Noise, band_hz: Band, steepest: float) -> Floats:
    return power_law_integrated(_grid(band_hz), _shares(noise, band_hz), steepest)
