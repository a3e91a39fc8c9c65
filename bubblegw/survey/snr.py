"""The SNRs of many transitions, and their comparison with existing limits."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.detectors import LIMITS, MAX_INTEGRATED_OMEGA_H2, Detector
from bubblegw.detectors.lattice import band_of, middle_of_a_tail
from bubblegw.detectors.observation import Observation
from bubblegw.errors import InputError
from bubblegw.today.signal import Signal
from bubblegw.today.transitions import Transitions, snrs_of

OVER_CURVE = "over_your_curve"
OVERSTATED = 2.0  # a row gets a note if the signal's self-noise lowers an SNR by more than this factor
_BLOCKS = 32  # a detector's band is split into this many, which gives that factor to a few percent


def snr(transitions: Transitions, detector: Detector) -> Floats:
    """Return the signal-to-noise ratios of many transitions: a much quicker `detector.snr(transitions.omega_h2)`.

    Args:
        transitions: Any number of them.
        detector: One of `DETECTORS`, or your own. `Detector.observing` sets its time and its foregrounds.

    Returns:
        An SNR for each transition, accurate to about 0.1%.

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
    return snrs_of(transitions, [detector])[0]


def _snrs(signal: Signal, detectors: Sequence[Detector]) -> Floats:
    """Return the SNRs as [detector, transition]. One transition gets the direct integral, as in `bubblegw spectrum`."""
    if signal.count > 1:
        return signal.snrs(detectors)
    return np.array([[detector.snr(lambda f: signal.omega_h2(np.log(f))[0])] for detector in detectors])


def signals(signal: Signal, by: Observation, names: Collection[str]) -> dict[str, Floats]:
    """Return each SNR, and the spectrum's largest ratio to a user's sensitivity curve, by their columns' names."""
    columns = dict(zip(map(snr_column, names), _snrs(signal, [by.detectors[name] for name in names]), strict=True))
    if by.own and not by.own.detector:
        f, curve = by.own.frequencies(), by.own.sensitivity()
        rows = [part[np.argmin(curve[part])] for part in np.array_split(np.arange(len(f)), min(len(f), 100))]
        grid = np.geomspace(f[0], f[-1], 100)  # between a few rows the spectrum can rise above the curve
        f, curve = (
            np.append(f[rows], grid),
            np.append(curve[rows], np.exp(np.interp(np.log(grid), np.log(f), np.log(curve)))),
        )
        columns[OVER_CURVE] = np.max(signal.omega_h2(np.log(f)) / curve, axis=-1)
    return columns


def by_detector(columns: Mapping[str, Floats], by: Observation) -> dict[str, Floats]:
    """Return the SNRs in the columns of `signals`, by detector.

    A signal that just touches a user's sensitivity curve is given the threshold SNR.
    """
    snrs = {name: columns[snr_column(name)] for name in by.detectors if snr_column(name) in columns}
    return snrs | ({by.own.name: by.threshold * columns[OVER_CURVE]} if by.own and not by.own.detector else {})


def is_extrapolated(above_hz: Any, detector: Detector) -> Any:
    """Return whether an SNR comes mostly from above `above_hz`, where the spectrum is extrapolated."""
    return above_hz < middle_of_a_tail(detector.noise, band_of(detector))


def overstated(signal: Signal, by: Observation, snrs: Mapping[str, Floats]) -> dict[str, np.ndarray]:
    """Return by detector, for each transition, whether self-noise lowers its SNR by more than `OVERSTATED`."""
    peaks = signal.peak()[1]
    return {name: _is_overstated(signal, peaks, by.detectors[name], each) for name, each in snrs.items()}


def _is_overstated(signal: Signal, peaks: Floats, detector: Detector, snrs: Floats) -> np.ndarray:
    f, weights = detector.frequencies(), detector.weights()
    blocks = np.arange(len(f)) * _BLOCKS // len(f)
    totals = np.bincount(blocks, weights)
    has_weight = totals > 0
    log_f = np.bincount(blocks, weights * np.log(f))[has_weight] / totals[has_weight]
    noise = detector.noise_omega_h2(np.exp(log_f))
    # Only a signal that rises above the noise somewhere can be overstated so much.
    strong, is_overstated = np.flatnonzero((peaks > noise.min()) & (snrs > 1)), np.zeros(signal.count, dtype=bool)
    for rows in (strong[start : start + 512] for start in range(0, len(strong), 512)):
        omega = signal.at(log_f, rows)
        is_overstated[rows] = (
            omega**2 @ totals[has_weight] > OVERSTATED**2 * (omega / (1 + omega / noise)) ** 2 @ totals[has_weight]
        )
    return is_overstated


def snr_column(detector: str) -> str:
    return "snr_" + detector.lower().replace(" ", "_")


def excess(signal: Signal) -> dict[str, Floats]:
    """Return the ratio of the transitions' signal to each existing limit. Above 1 they are excluded."""
    snrs = _snrs(signal, [limit.detector for limit in LIMITS.values()])
    ratios = {f"LVK {name}": ratio for name, ratio in zip(LIMITS, snrs, strict=True)}
    return ratios | {"ΔN_eff": signal.integrated() / MAX_INTEGRATED_OMEGA_H2}
