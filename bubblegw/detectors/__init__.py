"""Detectors with their sensitivity curves and SNRs, existing limits, and a user's own noise or sensitivity curve."""

from bubblegw.detectors.catalogue import DETECTORS
from bubblegw.detectors.curve_file import read_curve
from bubblegw.detectors.detector import DEFAULT_SNR, DEFAULT_YEARS, FOREGROUNDS, SNR, SNR_CONVENTION, YEARS, Detector
from bubblegw.detectors.limits import LIMITS, MAX_INTEGRATED_OMEGA_H2, Limit, excluded_by, nanograv_band
from bubblegw.detectors.own import KINDS, QUANTITIES, OwnCurve, own_curve

__all__ = [
    "DEFAULT_SNR",
    "DEFAULT_YEARS",
    "DETECTORS",
    "FOREGROUNDS",
    "KINDS",
    "LIMITS",
    "MAX_INTEGRATED_OMEGA_H2",
    "QUANTITIES",
    "SNR",
    "SNR_CONVENTION",
    "YEARS",
    "Detector",
    "Limit",
    "OwnCurve",
    "excluded_by",
    "nanograv_band",
    "own_curve",
    "read_curve",
]
