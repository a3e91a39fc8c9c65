"""The likelihood of a spectrum, given what a pulsar timing array has measured."""

import math
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.base.checks import Floats, Range, in_unit, quoted
from bubblegw.base.options import Number
from bubblegw.detectors.detector import read_only
from bubblegw.detectors.limits import NANOGRAV_AMPLITUDE, NANOGRAV_GAMMA, NANOGRAV_SPAN_YEARS, power_law
from bubblegw.errors import InputError
from bubblegw.history.cosmology import H100_HZ, YEAR_S
from bubblegw.inference.archive import FreeSpectrum, read_free_spectrum

BINS = Number(
    "bins",
    "Frequency bins",
    "How many of the pulsar data's lowest frequency bins are used. NANOGrav's analyses use 14.",
    low=1,
    high=1000,
    whole=True,
    why="it counts the data's frequencies",
    default=14,
)
WHERE_TO_GET = "NANOGrav publishes its 15-year free spectra on Zenodo, as record 10495907 and its later versions."
SUMMARY_WARNING = (
    "This result uses bubblegw's summary of NANOGrav's published power law, not the data themselves. The summary is "
    f"meant for exploring and teaching: for a result to publish, give the free spectrum as the data. {WHERE_TO_GET}"
)
NAN_LOG_DENSITY = -36.0  # replaces NaN, as in ceffyl; it is near the numerical floor of the densities
# Errors of log₁₀h²Ω, chosen so that a fit of a power law gives back the 90% ranges of arXiv:2306.16213.
_SUMMARY_ERRORS = (0.25, 0.26, 0.31, 0.36, 0.43, 0.51, 0.59, 0.68, 0.77, 0.88, 0.99, 1.11, 1.23, 1.37)
_NINETY = 1.6449  # σ, for 5% on each side
_UPPER_LIMIT = 4.0  # a bin whose interval spans more than this many decades of h²Ω is only an upper limit


class _Summary:
    """A likelihood of independent Gaussians in log₁₀h²Ω around the published power law, on which ln L is 0."""

    def __init__(self, bins: int) -> None:
        self.frequency_hz = np.arange(1, bins + 1) / (NANOGRAV_SPAN_YEARS * YEAR_S)
        self._middle = np.log10(power_law(self.frequency_hz, math.log10(NANOGRAV_AMPLITUDE), NANOGRAV_GAMMA))
        self._errors = np.array(_SUMMARY_ERRORS[:bins])

    def log_likelihood(self, log10_omega: Floats) -> Floats:
        return -np.sum(((log10_omega - self._middle) / self._errors) ** 2, axis=-1) / 2

    def intervals(self) -> Floats:
        return self._middle + np.outer([-_NINETY, 0, _NINETY], self._errors)


class _Densities:
    """The likelihood of a free spectrum (Lamb, Taylor & van Haasteren, arXiv:2303.15442).

    ln L = Σ [ln p(log₁₀ρ) at the nearest node + ln(step)], with ρ² = H₁₀₀² h²Ω / (8π⁴ f⁵ T) and T = 1/f₁. Below the
    grid the first node is used, and above it ln L is −∞.
    """

    def __init__(self, spectrum: FreeSpectrum, bins: int) -> None:
        self.frequency_hz = f = spectrum.frequency_hz[:bins].copy()
        grid, density = spectrum.log10_rho, spectrum.log_density[:bins]
        step = (grid[-1] - grid[0]) / (len(grid) - 1)
        self._first = 2 * grid[0] - np.log10(H100_HZ**2 * f[0] / (8 * math.pi**4 * f**5))  # log₁₀h²Ω at the first node
        self._step = 2 * step
        terms = np.where(np.isnan(density), NAN_LOG_DENSITY, density) + math.log(step)
        self._terms = np.column_stack([terms, np.full(bins, -np.inf)])

    def log_likelihood(self, log10_omega: Floats) -> Floats:
        bins, nodes = self._terms.shape
        nearest = np.clip((log10_omega - self._first) / self._step + 0.5, 0, nodes - 1).astype(np.intp)
        return self._terms.ravel()[nearest + nodes * np.arange(bins)].sum(axis=-1)

    def intervals(self) -> Floats:
        is_near = self._terms >= self._terms.max(axis=1, keepdims=True) - _NINETY**2 / 2
        last = is_near.shape[1] - 1 - np.argmax(is_near[:, ::-1], axis=1)
        low, best, high = self._first + self._step * np.array(
            [is_near.argmax(axis=1), self._terms.argmax(axis=1), last]
        )
        return np.array([np.where(low < high - _UPPER_LIMIT, -np.inf, low), best, high])


class PulsarData:
    """A pulsar timing array's measurement, which gives the likelihood of any gravitational-wave spectrum.

    Args:
        path: A free spectrum in ceffyl's format: a folder or a zip file with freqs.npy, log10rhogrid.npy and
            density.npy, or the zip file's bytes. Default: a summary of NANOGrav's published power law, which is for
            exploring and teaching.
        bins: How many of the lowest frequency bins are used. Default: 14, as in NANOGrav's analyses.
        folder: If the path holds several free spectra, the folder of the one to use. Default: the one with
            Hellings–Downs correlations alone.

    Attributes:
        frequency_hz: The frequencies of the bins, in Hz.
        description: A dict with the file's `name`, its `folder`, its checksums `sha256` and `md5`, the number of
            `bins`, and `is_summary`, which is true for the built-in summary.
        warnings: Warnings as text: that the summary is used, or which of several folders was chosen.

    Raises:
        InputError: If the file is damaged or of another kind, or has too few bins. The message names the cause.

    Example:
        >>> data = bubblegw.PulsarData()
        >>> transition = bubblegw.Transition(theory="dissipative", beta_over_h=10, alpha=1e10, t_reheat=0.2)
        >>> bool(data.log_likelihood(transition.omega_h2) > data.log_likelihood(np.full(14, 1e-12)))
        True
    """

    def __init__(
        self, path: str | os.PathLike[str] | bytes | None = None, bins: int = 14, folder: str | None = None
    ) -> None:
        self._source: _Summary | _Densities
        if path is None:
            if folder is not None:
                raise InputError(f"data_folder = {quoted(folder)} does not apply here, because no file is given.")
            self._source = _Summary(_bins(bins, len(_SUMMARY_ERRORS), "the summary"))
            about: dict[str, Any] = {"name": "summary of NANOGrav's 15-year power law", "folder": None}
            about |= dict.fromkeys(("sha256", "md5"))
            self.warnings = [SUMMARY_WARNING]
        else:
            spectrum = read_free_spectrum(path, folder)
            self._source = _Densities(spectrum, _bins(bins, len(spectrum.frequency_hz), "the file"))
            name = "upload" if isinstance(path, bytes) else Path(path).absolute().name
            about = {"name": name, "folder": spectrum.folder, **spectrum.checksums}
            others = ", ".join(repr(other[-100:]) for other in spectrum.other_folders[:12])
            chosen = (
                f"The data hold several free spectra. {spectrum.folder[-100:]!r} is used, because it has "
                "Hellings–Downs correlations alone."
            )
            self.warnings = [f"{chosen} The others are {others}; data_folder chooses one."] if others else []
        self.frequency_hz = read_only(self._source.frequency_hz)
        self.description: dict[str, Any] = about | {"bins": len(self.frequency_hz), "is_summary": path is None}

    def __repr__(self) -> str:
        return f"PulsarData({self.in_words()})"

    def in_words(self) -> str:
        """Return the data's name with the start of its checksum, and the number of bins."""
        about = self.description
        details = [about["folder"], about["sha256"] and f"SHA-256 {about['sha256'][:12]}", f"{about['bins']} bins"]
        return ", ".join(filter(None, [about["name"], *details]))

    def log_likelihood(self, omega_h2: ArrayLike | Callable[[Floats], ArrayLike]) -> Any:
        """Return ln L of a spectrum. Only differences are meaningful, and only for the same file and number of bins.

        Args:
            omega_h2: h²Ω at `frequency_hz`, with the bins on the last axis; or a function of an array of frequencies
                in Hz, such as `transition.omega_h2`. A spectrum with NaN, as for a transition that is not allowed,
                has ln L = −∞.

        Returns:
            A number, or an array with one value for each spectrum.
        """
        given = omega_h2(self.frequency_hz) if callable(omega_h2) else omega_h2
        try:
            values = np.asarray(in_unit("omega_h2", given, ""), dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"omega_h2 = {quoted(given)} is not allowed: it must be an array of numbers.") from None
        if values.shape[-1:] != self.frequency_hz.shape:
            raise InputError(
                f"omega_h2 has the shape {values.shape}, but its last axis must have {len(self.frequency_hz)} values, "
                "one for each of `frequency_hz`."
            )
        if np.any(values < 0):
            raise Range("omega_h2", 0, math.inf, "it is an energy density").error(np.nanmin(values))
        with np.errstate(divide="ignore"):
            log_likelihood = self._source.log_likelihood(np.log10(np.where(np.isnan(values), np.inf, values)))
        return log_likelihood if log_likelihood.ndim else float(log_likelihood)

    def intervals(self) -> Floats:
        """Return for each bin the lowest, the most likely and the highest h²Ω, as three rows.

        The ends lie where ln L has fallen by 1.35, which for a Gaussian gives the 90% interval. The lowest value is 0
        if the bin gives only an upper limit.
        """
        return 10 ** self._source.intervals()


def _bins(bins: Any, most: int, what: str) -> int:
    return replace(BINS, high=most, why=f"{what} has {most} frequencies").read(bins)
