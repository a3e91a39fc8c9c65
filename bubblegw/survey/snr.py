"""SNRs of arrays of transitions.

A spectrum is amplitude · Δ(f/f₁), so SNR/amplitude depends on the shape and the frequency f₁ alone. It is tabulated
once for each detector, as the correlation of Δ² with the detector's weights.
"""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bubblegw.checks import Floats
from bubblegw.detectors import LIMITS, MAX_INTEGRATED_OMEGA_H2, Detector
from bubblegw.detectors.noise import Noise
from bubblegw.detectors.observation import Observation
from bubblegw.errors import InputError
from bubblegw.memory import owned_cache
from bubblegw.today.lookup import Lookup, Surface
from bubblegw.today.transition import Transition
from bubblegw.today.transitions import Transitions, scaled

OVER_CURVE = "over_your_curve"
STEP = 1 / 24  # in ln f
MARGIN = 300  # steps beyond the band, after which the SNR is a pure power of f₁


def for_one_year(noise: Noise, band_hz: tuple[float, float], channels: int = 1) -> Detector:
    """For what is cached by a detector's noise, whatever its name and time."""
    return Detector(name="", description="", reference="", band_hz=band_hz, channels=channels, noise=noise, years=1)


@owned_cache
def _log_snr(noise: Noise, band_hz: tuple[float, float], channels: int, tables: Lookup) -> Surface:
    """In one year."""
    detector = for_one_year(noise, band_hz, channels)
    log_f = np.log(detector.frequencies())
    # Each weight is shared between its two neighbours on the even grid.
    place, share = np.divmod((log_f - log_f[0]) / STEP, 1)
    index, bins = place.astype(int), int(place[-1]) + 2
    weights = sum(
        np.bincount(index + side, detector.weights() * part, bins) for side, part in enumerate((1 - share, share))
    )
    below, above = (max(MARGIN, math.ceil(abs(end) / STEP)) for end in tables.ends)
    squared = np.exp(2 * tables.log_shapes(STEP * np.arange(-bins + 1 - below, bins + above, dtype=float)))
    by_offset = np.einsum("rob,b->ro", sliding_window_view(squared, bins, axis=1)[:, :: -tables.stride], weights)
    return tables.surface(log_f[0] + STEP * np.arange(-above, bins + below, tables.stride), np.log(by_offset) / 2)


def snr(transitions: Transitions, detector: Detector) -> Floats:
    """The signal-to-noise ratios of many transitions: a much quicker `detector.snr(transitions.omega_h2)`.

    Args:
        transitions: Any number of them.
        detector: One of `DETECTORS`, or your own. `Detector.observing` sets its time and its foregrounds.

    Returns:
        An SNR for each transition, good to about 0.1%.

    Example:
        >>> many = bubblegw.Transitions(beta_over_h=[20, 200], alpha_star=0.05, t_nuc=1000)
        >>> bubblegw.snr(many, bubblegw.DETECTORS["LISA"].observing(years=4)).round()
        array([161.,   3.])
    """
    if not isinstance(transitions, Transitions) or not isinstance(detector, Detector):
        raise InputError(
            "snr takes Transitions and a detector such as DETECTORS['LISA']. "
            "For one Transition, use detector.snr(transition.omega_h2)."
        )
    in_a_year = partial(_log_snr, detector.noise, (detector.band_hz[0], detector.band_hz[1]), detector.channels)
    return math.sqrt(detector.years) * scaled(transitions, in_a_year, np.zeros(()), -1)


def snr_of(transitions: Transition | Transitions, detector: Detector) -> Any:
    return snr(transitions, detector) if isinstance(transitions, Transitions) else detector.snr(transitions.omega_h2)


def signals(transitions: Transition | Transitions, by: Observation, names: Iterable[str]) -> dict[str, Any]:
    """By the name of its column: each SNR, and how many times a user's sensitivity curve the spectrum is at most."""
    found = {snr_column(name): snr_of(transitions, by.detectors[name]) for name in names}
    if by.own and not by.own.detector:
        f, curve = by.own.frequencies(), by.own.sensitivity()
        rows = [part[np.argmin(curve[part])] for part in np.array_split(np.arange(len(f)), min(len(f), 100))]
        grid = np.geomspace(f[0], f[-1], 100)  # between a few rows the spectrum can rise above the curve
        f, curve = (
            np.append(f[rows], grid),
            np.append(curve[rows], np.exp(np.interp(np.log(grid), np.log(f), np.log(curve)))),
        )
        found[OVER_CURVE] = np.max(transitions.omega_h2(f) / curve, axis=-1)
    return found


def continued(transitions: Transition | Transitions, detector: Detector) -> Any:
    """Whether the SNR comes mostly from above `continued_above_hz`, where the spectrum falls as about f^(−5/2)."""
    return transitions.continued_above_hz < _middle_of_a_tail(
        detector.noise, (detector.band_hz[0], detector.band_hz[1])
    )


@owned_cache
def _middle_of_a_tail(noise: Noise, band_hz: tuple[float, float]) -> float:
    detector = for_one_year(noise, band_hz)
    f = detector.frequencies()
    share = np.cumsum(detector.weights() * (f / f[0]) ** -5.0)
    return float(f[np.searchsorted(share, share[-1] / 2)])


def snr_column(detector: str) -> str:
    return "snr_" + detector.lower().replace(" ", "_")


def excess(transitions: Transition | Transitions) -> dict[str, Floats]:
    """How many times each existing limit the transitions are. Above 1 they are excluded."""
    ratios = {f"LVK {name}": snr_of(transitions, limit.detector) for name, limit in LIMITS.items()}
    return ratios | {"ΔN_eff": transitions.integrated_omega_h2 / MAX_INTEGRATED_OMEGA_H2}
