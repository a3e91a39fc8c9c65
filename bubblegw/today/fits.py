"""Published fits that other codes use, for comparison. Walls move at the speed of light, and x = f/f_peak.

All but one were made in flat space. Their constants are as quoted by codes that cite the papers.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.collisions.methods import expansion
from bubblegw.history.background import History


class Fitted(Protocol):
    """The attributes of a transition that a fit needs."""

    alpha_star: float
    beta_over_h: float
    amplitude: float
    dilution: float
    hubble_frequency_hz: float
    unit_frequency_hz: float
    history: History

    @property
    def peak_omega_h2(self) -> float: ...


@dataclass(frozen=True)
class Fit:
    label: str
    arxiv: str
    peak: Callable[[Fitted], tuple[float, float]]  # today's frequency [Hz] and h²Ω
    form: Callable[[Floats], Floats]  # the spectrum against x, normalised to 1 at x = 1
    horizon: Callable[[Fitted], float] | None = None  # today's frequency [Hz] below which h²Ω ∝ f³

    def omega_h2(self, transition: Fitted, frequency_hz: Floats) -> Floats:
        peak_hz, height = self.peak(transition)
        inside = np.maximum(frequency_hz, self.horizon(transition) if self.horizon else 0)
        return height * self.form(inside / peak_hz) * (frequency_hz / inside) ** 3

    def peak_ratio(self, transition: Fitted) -> float:
        """Return the ratio of the fit's peak height to the transition's, or NaN if κ = 0 leaves no peak."""
        return self.peak(transition)[1] / transition.peak_omega_h2 if transition.peak_omega_h2 else math.nan


def _collisions(delta: float, f_over_beta: float) -> Callable[[Fitted], tuple[float, float]]:
    """Return a function that redshifts a peak, given as Δ and f*/β, in the same way as the exact spectrum."""
    return lambda transition: (2 * math.pi * f_over_beta * transition.unit_frequency_hz, delta * transition.amplitude)


def _broken_power(a: float, b: float, c: float) -> Callable[[Floats], Floats]:
    """Return a broken power law that goes from x^a to x^(−b) over a width c."""
    return lambda x: ((a + b) / (b * x ** (-a / c) + a * x ** (b / c))) ** c


def _sound_waves(transition: Fitted) -> tuple[float, float]:
    """Return today's peak frequency [Hz] and h²Ω of the fit for sound waves.

    It is h²Ω = 2.65·10⁻⁶ (κ_v α*)² (H*/β)(100/g*)^(1/3) at 1.9·10⁻⁵ Hz (β/H*)(T*/100 GeV)(g*/100)^(1/6).

    That holds for a source that lasts a Hubble time, so it is multiplied by H*τ_shock = (8π)^(1/3) (H*/β)/√(3κ_v α*/4)
    if that is below 1. The transition's own redshift replaces the factors 1.653·10⁻⁵ and 1.650·10⁻⁵ Hz, which hold at
    g* = 100 and T* = 100 GeV.
    """
    alpha_star, beta_over_h = transition.alpha_star, transition.beta_over_h
    inverse = (1 - alpha_star) / alpha_star  # 1/α
    kinetic = alpha_star / (0.73 * inverse + 0.083 * math.sqrt(inverse) + 1)  # κ_v α*
    lifetime = min(1, (8 * math.pi) ** (1 / 3) / beta_over_h / math.sqrt(0.75 * kinetic))
    height = 2.65e-6 / 1.653e-5 * transition.dilution * kinetic**2 / beta_over_h * lifetime
    return 1.9 / 1.65 * 2 * math.pi * transition.unit_frequency_hz, height


def _with_expansion(transition: Fitted) -> tuple[float, float]:
    """Return the peak of the dissipative fit of arXiv:2511.15687, which was made for α = ∞ and B = β/H* from 4 to 64.

    It is Δ/E = 0.06 [1 + 0.8 (1 − exp(B^(−1/2)))] at k = 0.7 (1 + 1.8 B^(−1.2)). The amplitude includes 1/E too.
    """
    beta_over_h = transition.beta_over_h
    height = 0.06 * (1 - 0.8 * math.expm1(beta_over_h**-0.5)) * transition.amplitude * expansion(transition.history)[1]
    return 0.7 * (1 + 1.8 * beta_over_h**-1.2) * transition.unit_frequency_hz, height


FITS = {
    "jinno-takimoto": Fit(
        "Jinno–Takimoto",
        "1605.01403",
        _collisions(0.48 / (1 + 5.3 + 5), 0.35 / (1 + 0.069 + 0.69)),
        lambda x: 1 / (0.064 / x**3 + 0.456 / x + 0.48 * x),
    ),
    "huber-konstandin": Fit(
        "Huber–Konstandin",
        "0806.1828",
        _collisions(0.11 / (0.42 + 1), 0.62 / (1.8 - 0.1 + 1)),
        lambda x: 3.8 * x**2.8 / (1 + 2.8 * x**3.8),
    ),
    "lewicki-vaskonen": Fit(
        "Lewicki–Vaskonen",
        "2208.11697",
        _collisions(0.0513, 0.77 / (2 * math.pi)),
        _broken_power(2.41, 2.42, 4.08),
    ),
    "lisa-cosmology": Fit(
        "LISA Cosmology WG", "2403.03723", _collisions(0.05, 0.11), lambda x: x**2.4 / (0.5 + 0.5 * x**1.2) ** 4
    ),
    "sound-waves": Fit(
        "Sound waves (another source)", "1512.06239", _sound_waves, lambda x: x**3 * (7 / (4 + 3 * x**2)) ** 3.5
    ),
    "bulk-flow": Fit(
        "Bulk flow (Lewicki–Vaskonen)",
        "2208.11697",
        _collisions(0.0593, 0.64 / (2 * math.pi)),
        _broken_power(1.03, 1.84, 1.45),
    ),
    "dissipative": Fit(
        "Dissipative, with expansion (Lewicki–Vaskonen)",
        "2511.15687",
        _with_expansion,
        _broken_power(2, 2, 2),
        lambda transition: (1 - 0.6 * transition.beta_over_h**-0.67) * transition.hubble_frequency_hz,
    ),
}
