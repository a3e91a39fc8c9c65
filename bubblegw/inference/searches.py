"""The likelihood with which a future detector would search for a signal, beside its noise and the foregrounds.

Each is written as residuals, whose squares add up to 2Δln L between the true spectrum and a model. The data are taken
to be the true spectrum itself, with no random scatter.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.detectors.detector import Detector
from bubblegw.detectors.noise import OMEGA_PER_PSD, Triangle, extragalactic_binaries, galactic_binaries
from bubblegw.history.cosmology import YEAR_S

POINTS = 600
TRIANGLE_BAND_HZ = (3e-5, 0.5)  # as in arXiv:2403.03723


class Search(ABC):
    """A detector's likelihood for a signal, with nuisance parameters for its noise and the foregrounds.

    The nuisance parameters are 0 at their true values, and `widths` are the widths of their Gaussian priors.
    """

    frequency_hz: Floats
    widths: Floats
    assumptions: str

    @abstractmethod
    def _of_spectra(self, truth: Floats, model: Floats, nuisances: Floats) -> Floats:
        """Return the residual at each frequency."""

    def residuals(self, truth: Floats, model: Floats, nuisances: Floats) -> Floats:
        """Return the residuals at the frequencies, then those of the priors. The spectra are h²Ω at `frequency_hz`."""
        return np.concatenate([self._of_spectra(truth, model, nuisances), nuisances / self.widths])

    def jacobian(self, truth: Floats, model: Floats, slopes: Floats, nuisances: Floats) -> Floats:
        """Return the derivatives of the residuals with respect to the parameters, and then the nuisance parameters.

        `slopes` holds ∂ ln h²Ω / ∂ ln(parameter) as [parameter, frequency].
        """
        step = 1e-5
        changes = [(slope, 0 * nuisances) for slope in slopes] + [(0, one) for one in np.eye(len(nuisances))]
        up, down = (
            np.array([self.residuals(truth, model * (1 + h * slope), nuisances + h * one) for slope, one in changes])
            for h in (step, -step)
        )
        return (up - down).T / (2 * step)


def _grid(low: float, high: float) -> tuple[Floats, Floats]:
    """Return frequencies, and their weights df in the trapezoid rule."""
    f = np.geomspace(low, high, POINTS)
    df = f * math.log(high / low) / (POINTS - 1)
    df[[0, -1]] /= 2
    return f, df


class InTriangle(Search):
    """The likelihood of a triangular space detector, such as LISA, with two independent channels.

    The power in each channel is C = h²Ω + a² N_acc + p² N_opt + 10^g Gal + 10^e Ext, and ln L = −2T ∫df (C_true/C + ln
    C). Each channel has twice the noise of the detector's curve, which combines the two. The priors of a, p, g and e
    are those of arXiv:2403.03723, as other codes quote them.
    """

    widths = np.array([0.2, 0.2, 0.21, 0.17])
    assumptions = (
        "two amplitudes of the instrument noise, and the amplitudes of the Galactic and extragalactic foregrounds"
    )

    def __init__(self, detector: Detector, triangle: Triangle) -> None:
        (low, high), (first, last) = detector.band_hz, TRIANGLE_BAND_HZ
        self.frequency_hz, df = f, _ = _grid(max(low, first), min(high, last))
        self._modes = 2 * detector.years * YEAR_S * df
        self.noises = 2 * OMEGA_PER_PSD * f**3 * np.array(triangle.parts(f))
        self.foregrounds = np.array([galactic_binaries(f, detector.years), extragalactic_binaries(f)])
        self._rest = self.noises.sum(axis=0) + self.foregrounds.sum(axis=0)

    def _of_spectra(self, truth: Floats, model: Floats, nuisances: Floats) -> Floats:
        noises, foregrounds = nuisances[:2] * (2 + nuisances[:2]), np.expm1(math.log(10) * nuisances[2:])
        excess = model - truth + noises @ self.noises + foregrounds @ self.foregrounds
        x = np.log1p(np.maximum(excess / (truth + self._rest), 1e-12 - 1))  # ln(C/C_true)
        loss = np.where(np.abs(x) < 1e-4, x**2 * (1 - x / 3), 2 * (np.expm1(-x) + x))
        return np.sign(x) * np.sqrt(self._modes * loss)


class InNetwork(Search):
    """The likelihood of any other interferometer or network, for a signal far below the noise.

    It is 2Δln L = n_det T ∫df (δΩ/Ω_noise)². The amplitude of a foreground ∝ f^(2/3) is free.
    """

    widths = np.array([np.inf])
    assumptions = "the amplitude of a foreground of binaries that rises as f^(2/3)"

    def __init__(self, detector: Detector) -> None:
        self.frequency_hz = detector.frequencies()
        self._weights = np.sqrt(detector.weights())
        foreground = self._weights * self.frequency_hz ** (2 / 3)
        self._foreground = foreground / np.linalg.norm(foreground)  # with an SNR of 1

    def _of_spectra(self, truth: Floats, model: Floats, nuisances: Floats) -> Floats:
        return self._weights * (model - truth) + nuisances[0] * self._foreground


def search_of(detector: Detector) -> Search:
    return InTriangle(detector, detector.noise) if isinstance(detector.noise, Triangle) else InNetwork(detector)
