"""Comparisons that a transition's warnings quote: with theory = envelope, and between sound waves and shells."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from bubblegw.collisions.methods import by_quadrature, expansion
from bubblegw.collisions.shipped import shipped
from bubblegw.collisions.theories import ENVELOPE
from bubblegw.fluid.waves import jouguet_speed
from bubblegw.history.background import History
from bubblegw.today import validity
from bubblegw.today.outcome import Outcome
from bubblegw.today.redshift import redshift


def for_warnings(history: History, outcome: Outcome) -> dict[str, Any]:
    """Return the numbers and sentences that `validity.messages` needs for the caveats that apply."""
    applies, budget = outcome.caveats, outcome.budget
    is_too_strong = applies[validity.STRONG][0] and not budget
    words: dict[str, Any] = {"with_envelope": _with_envelope(history, outcome) if is_too_strong else ""}
    if budget and any(applies[caveat.short][0] for caveat in validity.OF_FLUID):
        words |= {
            "fluid_alpha": budget.fluid_alpha[0],
            "regime": budget.regime[0],
            "other_fluid": _other_fluid(outcome),
        }
        words["jouguet"] = jouguet_speed(outcome.numbers["alpha"])[0]
    return words


def _other_fluid(outcome: Outcome) -> str:
    """Return sentences that compare the peak with that for the other value of `fluid`."""
    other = outcome.with_other_fluid()
    assert outcome.budget and other.budget
    ((f,), (height,)), (_, (own,)) = other.total.peak(), outcome.total.peak()
    return (
        f" This result uses fluid = {outcome.budget.fluid[0]}. With fluid = {other.budget.fluid[0]} the peak is "
        f"{height:.3g} at {f:.3g} Hz, which is {height / own if own else math.inf:.2g} times as high."
    )


def _with_envelope(history: History, outcome: Outcome) -> str:
    """Return a sentence that compares the peak with that of theory = envelope, if a shipped table gives it quickly."""
    weak = outcome.described
    has_no_temperature = math.isinf(weak.alpha) and weak.clock != "h_nuc"
    if not history.family or history.family not in shipped(ENVELOPE) or has_no_temperature:
        return ""
    strong = ENVELOPE.history(history.family, history.beta_over_h, weak.alpha)
    epoch = redshift(replace(weak, theory=ENVELOPE), *expansion(strong))
    k, delta = np.divide(by_quadrature(strong).peak, np.ravel(outcome.collisions.shapes.peak()))
    frequency = k * epoch.hubble_frequency_hz / outcome.epoch.hubble_frequency_hz
    height = delta * epoch.dilution / outcome.epoch.dilution
    return f" With that theory the peak is {height:.3g} times as high, at {frequency:.3g} times the frequency."
