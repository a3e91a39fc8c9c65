"""The spectra of sound waves and of turbulence, by the LISA Cosmology Working Group (arXiv:2403.03723).

They are fits to simulations with α up to about 0.5, and uncertain by a factor of a few. The formulas are as other codes
quote them. Each spectrum is a power law with two breaks, at f₁ and f₂. It rises as f³ and then as f.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from bubblegw.base.checks import Floats

FITS_NOTE = (
    "Sound waves and turbulence are fits to simulations (arXiv:2403.03723), and are uncertain by a factor of a few. "
    "The spectrum of the collisions is exact. No numerical error includes that uncertainty."
)


@dataclass(frozen=True, eq=False)
class Template(ABC):
    """A fitted spectrum with two breaks, at f₁ and f₂.

    `height` is Ω at f₂ when the waves are made, `second` is f₂/H*, and `first` is f₁/f₂.
    """

    height: Floats
    second: Floats
    first: Floats

    @staticmethod
    @abstractmethod
    def form(y: Floats, first: Floats) -> Floats:
        """Return the spectrum at y = f/f₂, over its value at y = 1."""


class SoundTemplate(Template):
    """The spectrum of sound waves, S ∝ f³ [1 + (f/f₁)²]⁻¹ [1 + (f/f₂)⁴]⁻¹."""

    @classmethod
    def of(cls, kinetic: Floats, separation: Floats, thickness: Floats) -> "SoundTemplate":
        """Return the template for the kinetic fraction K of the total energy, and the bubbles' separation R*H*.

        `thickness` is the shell's thickness over max(v_w, c_s). The waves last a Hubble time, or until shocks form
        after R*/√(3K/4).
        """
        first = 0.2 / 0.5 * thickness
        lasting = np.minimum(kinetic, separation * np.sqrt(kinetic / 0.75))  # K times H* times that time
        at_break = (np.sqrt(2) + 2 * first / (1 + first * first)) / np.pi
        return cls(0.11 * kinetic * separation * lasting * at_break, 0.5 / (thickness * separation), first)

    @staticmethod
    def form(y: Floats, first: Floats) -> Floats:
        square = y * y
        return 2 * (1 + first * first) * y * (square / (first * first + square)) / (1 + square * square)


class TurbulenceTemplate(Template):
    """The spectrum of turbulence, which falls as f^(−8/3).

    S ∝ f³ [1 + (f/f₁)⁴]^(−1/2) [1 + (f/f₂)^2.15]^(−11/(3·2.15)).
    """

    @classmethod
    def of(cls, kinetic: Floats, separation: Floats) -> "TurbulenceTemplate":
        """Return the template for the turbulent fraction εK of the total energy, and the bubbles' separation R*H*."""
        return cls(4.357e-3 * (kinetic * separation) ** 2, 2.2 / separation, np.sqrt(3 * kinetic) / 4 / 2.2)

    @staticmethod
    def form(y: Floats, first: Floats) -> Floats:
        square, fourth = y * y, first**4
        falling = np.exp(np.log(0.5 + 0.5 * np.exp(2.15 * np.log(y))) * (-11 / 3 / 2.15))
        return y * square * np.sqrt((fourth + 1) / (fourth + square * square)) * falling
