"""Gravitational waves from bubble collisions in an expanding Universe, from the integrals of arXiv:2509.16073.

`Transition` gives today's spectrum of one transition, `Transitions` those of many at once, and `shape` the
dimensionless spectral shape Δ(k). `DETECTORS` maps each detector's name to a `Detector`, which gives signal-to-noise
ratios. `infer` fits the data of a pulsar timing array, and `forecast` says how well a future detector would measure a
transition's parameters. Temperatures and Hubble rates are in GeV, and frequencies in Hz.

Example:
    >>> transition = bubblegw.Transition(beta_over_h=20, alpha_star=0.05, t_nuc=1000)
    >>> round(bubblegw.DETECTORS["LISA"].snr(transition.omega_h2))
    80
"""

from bubblegw.base.parameters import parameter
from bubblegw.collisions.shape import Shape, shape
from bubblegw.detectors import DETECTORS, Detector
from bubblegw.errors import AccuracyWarning, InputError, JobError, ValidityWarning
from bubblegw.history.custom import custom_history, delta_history, exponential_history
from bubblegw.history.nucleation import Nucleation
from bubblegw.inference.forecasts import Forecast, forecast
from bubblegw.inference.posterior import Posterior, infer
from bubblegw.inference.pulsars import PulsarData
from bubblegw.survey.snr import snr
from bubblegw.today.transition import Transition
from bubblegw.today.transitions import Transitions
from bubblegw.version import __version__

__all__ = [
    "DETECTORS",
    "AccuracyWarning",
    "Detector",
    "Forecast",
    "InputError",
    "JobError",
    "Nucleation",
    "Posterior",
    "PulsarData",
    "Shape",
    "Transition",
    "Transitions",
    "ValidityWarning",
    "__version__",
    "custom_history",
    "delta_history",
    "exponential_history",
    "forecast",
    "infer",
    "parameter",
    "shape",
    "snr",
]
