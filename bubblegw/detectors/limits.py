"""Existing measurements: the LIGO–Virgo–KAGRA limits, the bound on extra radiation and the NANOGrav signal."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.detectors.detector import Detector, Frozen
from bubblegw.detectors.noise import OMEGA_PER_PSD, ligo_observed
from bubblegw.history.cosmology import OMEGA_PHOTON_H2, YEAR_S

_LVK_H = 0.679  # the collaboration quotes Ω, for this Hubble constant

MAX_DELTA_N_EFF = 0.3  # at 95%, from N_eff = 2.99 ± 0.17 (Planck 2018 with BAO, arXiv:1807.06209)
MAX_INTEGRATED_OMEGA_H2 = 7 / 8 * (4 / 11) ** (4 / 3) * OMEGA_PHOTON_H2 * MAX_DELTA_N_EFF  # on ∫ h²Ω dln f

# The power law of free slope in NANOGrav's 15-year data, arXiv:2306.16213.
NANOGRAV_AMPLITUDE = 6.4e-15
NANOGRAV_GAMMA, _NANOGRAV_GAMMA_ERROR = 3.2, 0.6
NANOGRAV_SPAN_YEARS, _NANOGRAV_BINS = 16.03, 14
# bubblegw's estimates: where that fit crosses the one with γ = 13/3, and the half-width of the 90% band there.
_NANOGRAV_PIVOT_HZ, _NANOGRAV_WAIST_DEX = 5.6e-9, 0.24


@dataclass(frozen=True, kw_only=True)
class Limit:
    """A 95% upper limit of LIGO–Virgo–KAGRA, translated from a flat spectrum to any other by the SNR integral."""

    name: str
    reference: str
    flat_omega: float  # the published limit on a constant Ω (not h²Ω), with a log-uniform prior

    @property
    def label(self) -> str:
        return f"LVK {self.name}, 95% limit"

    @cached_property
    def detector(self) -> Detector:
        """A detector in which a signal with an SNR above 1 is excluded.

        Its `years` is a normalisation, and not the length of the observing run.
        """
        one_year = Detector(
            name=self.name,
            description=self.label,
            reference=self.reference,
            band_hz=(20.0, 1726.0),
            channels=2,
            noise=ligo_observed,
            fixed_years=True,
            steepest=10.0,  # the range of slopes with which the noise was fitted
        )
        snr_at_limit = one_year.snr(lambda f: np.full_like(f, _LVK_H**2 * self.flat_omega))
        return replace(one_year, years=snr_at_limit**-2)

    def frequencies(self) -> Floats:
        """Return a log-spaced grid over the band of the search, in Hz."""
        return self.detector.frequencies()

    def curve(self) -> Floats:
        """Return the h²Ω at `frequencies()` that a power law must stay below."""
        return self.detector.sensitivity()


LIMITS: Mapping[str, Limit] = Frozen(
    {
        "O3": Limit(name="O3", reference="LIGO–Virgo–KAGRA, arXiv:2101.12130", flat_omega=5.8e-9),
        "O4a": Limit(name="O4a", reference="LIGO–Virgo–KAGRA, arXiv:2508.20721", flat_omega=2.8e-9),
    }
)


def power_law(f: Floats, log10_amplitude: Any, gamma: Any) -> Floats:
    """Return h²Ω = 2π² f² h_c² / (3 H₁₀₀²) for the strain h_c = A (f · 1 yr)^((3−γ)/2), with f in Hz."""
    return OMEGA_PER_PSD / YEAR_S**2 * np.exp(2 * math.log(10) * log10_amplitude + (5 - gamma) * np.log(f * YEAR_S))


def nanograv_band() -> tuple[Floats, Floats, Floats, Floats]:
    """Return frequencies in Hz, then the low, middle and high h²Ω of the NANOGrav 15-year signal.

    The middle is the power law of arXiv:2306.16213. The edges are bubblegw's approximation to the 90% range, which is
    narrowest at the pivot frequency because A and γ are anti-correlated.
    """
    f = np.geomspace(1, _NANOGRAV_BINS, 50) / (NANOGRAV_SPAN_YEARS * YEAR_S)
    middle = power_law(f, math.log10(NANOGRAV_AMPLITUDE), NANOGRAV_GAMMA)
    spread = 10 ** np.hypot(_NANOGRAV_WAIST_DEX, _NANOGRAV_GAMMA_ERROR * np.log10(f / _NANOGRAV_PIVOT_HZ))
    return f, middle / spread, middle, middle * spread


def excluded_by(omega_h2: Callable[[Floats], Floats], integrated_omega_h2: float) -> list[str]:
    """Return one sentence for each existing limit that excludes a spectrum.

    `omega_h2` gives h²Ω as a function of f in Hz, and `integrated_omega_h2` is its ∫ h²Ω dln f.
    """
    sentences = [
        f"Excluded by run {limit.name} of LIGO–Virgo–KAGRA: the spectrum is {excess:.3g} times the 95% limit."
        for limit in LIMITS.values()
        if (excess := limit.detector.snr(omega_h2)) > 1
    ]
    if integrated_omega_h2 > MAX_INTEGRATED_OMEGA_H2:
        sentences.append(
            f"Excluded as extra radiation: ∫ h²Ω dln f is {integrated_omega_h2:.3g}, and "
            f"ΔN_eff ≤ {MAX_DELTA_N_EFF} (Planck, 95%) allows at most {MAX_INTEGRATED_OMEGA_H2:.3g}."
        )
    return sentences
