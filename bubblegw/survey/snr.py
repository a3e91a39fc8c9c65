"""SNRs of arrays of transitions.

A spectrum is amplitude · Δ(f/f₁), so SNR/amplitude depends on the shape and the frequency f₁ alone. It is tabulated
once for each detector, as the correlation of Δ² with the detector's weights.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from bubblegw.checks import Floats
from bubblegw.detectors import LIMITS, MAX_INTEGRATED_OMEGA_H2, Detector
from bubblegw.errors import InputError
from bubblegw.today.lookup import Lookup, Surface
from bubblegw.today.transition import Transition
from bubblegw.today.transitions import Transitions, scaled

STEP = 1 / 24  # in ln f
MARGIN = 300  # steps beyond the band, after which the SNR is a pure power of f₁


@lru_cache(maxsize=64)
def _log_snr(tables: Lookup, detector: Detector) -> Surface:
    log_f = np.log(detector.frequencies())
    # Each weight is shared between its two neighbours on the even grid.
    place, share = np.divmod((log_f - log_f[0]) / STEP, 1)
    index, bins = place.astype(int), int(place[-1]) + 2
    weights = sum(
        np.bincount(index + side, detector.weights() * part, bins) for side, part in enumerate((1 - share, share))
    )
    log_k = STEP * np.arange(-bins + 1 - MARGIN, bins + MARGIN, dtype=float)
    squared = np.exp(2 * tables.log_shapes(log_k))
    by_offset = np.array([np.correlate(row, np.asarray(weights, float)) for row in squared])[:, ::-1]
    return tables.surface(log_f[0] + STEP * np.arange(-MARGIN, bins + MARGIN), np.log(by_offset) / 2)


def snr(transitions: Transitions, detector: Detector) -> Floats:
    """Each transition's SNR in `detector`, to about 0.1%."""
    if not isinstance(transitions, Transitions) or not isinstance(detector, Detector):
        raise InputError(
            "snr takes Transitions and a detector such as DETECTORS['LISA']. "
            "For one Transition, use detector.snr(transition.omega_h2)."
        )
    in_a_year = replace(detector, years=1.0)
    return math.sqrt(detector.years) * scaled(transitions, lambda tables: _log_snr(tables, in_a_year), np.zeros(()), -1)


def snr_of(transitions: Transition | Transitions, detector: Detector) -> Any:
    return snr(transitions, detector) if isinstance(transitions, Transitions) else detector.snr(transitions.omega_h2)


def excess(transitions: Transition | Transitions) -> dict[str, Floats]:
    """How many times each existing limit the transitions are. Above 1 they are excluded."""
    ratios = {f"LVK {name}": snr_of(transitions, limit.detector) for name, limit in LIMITS.items()}
    return ratios | {"ΔN_eff": transitions.integrated_omega_h2 / MAX_INTEGRATED_OMEGA_H2}
