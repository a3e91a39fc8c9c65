"""Gravitational waves from bubble collisions in an expanding Universe, from the integrals of arXiv:2509.16073."""

from bubblegw.detectors import DETECTORS
from bubblegw.errors import AccuracyWarning, InputError, JobError, ValidityWarning
from bubblegw.history.custom import custom_history, delta_history, exponential_history
from bubblegw.shapes import Shape, shape
from bubblegw.survey.snr import snr
from bubblegw.today.transition import Transition
from bubblegw.today.transitions import Transitions
from bubblegw.version import __version__

__all__ = [
    "DETECTORS",
    "AccuracyWarning",
    "InputError",
    "JobError",
    "Shape",
    "Transition",
    "Transitions",
    "ValidityWarning",
    "__version__",
    "custom_history",
    "delta_history",
    "exponential_history",
    "shape",
    "snr",
]
