"""The data figures of arXiv:2509.16073, recomputed. All are for the radiation era and a constant κρ₀."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts import shape, spectrum
from bubblegw.charts.marks import BLUE, GREEN, GREY, INK, RED, SERIES, Axis, Chart, Dash, Label, Line, Mark, Points
from bubblegw.charts.numbers import pretty
from bubblegw.collisions.integrals import previews
from bubblegw.collisions.methods import by_quadrature, minkowski
from bubblegw.history.background import Family, History
from bubblegw.history.custom import exponential_history
from bubblegw.history.models import Delta
from bubblegw.history.rates import Growth
from bubblegw.today.outcome import Outcome
from bubblegw.today.scaled import OneShape
from bubblegw.today.transition import Transition

Numbers = tuple[float, ...]

COLOURS = SERIES[:-1]  # grey is for the limits
DASHES: tuple[Dash, ...] = ("dash", "solid", "dashdot")
TAU_NUC, GAMMA_0, EXCESS = "β̃τ_nuc", "Γ̃₀/β̃′⁴", "β/H* − 3"

_TAU_NUC_TITLE = "<i>β̃τ</i><sub>nuc</sub>"
_TAU_STAR_TITLE = "<i>β̃τ</i><sub>*</sub> = <i>β</i>/<i>H</i><sub>*</sub>"
# The spectra would cross these detectors' names in their usual places, so the names are moved above every peak.
_NAME_PLACES = {
    "SKA": (1.5e-8, 1e-6),
    "LISA": (1e-4, 1e-6),
    "DECIGO": (0.02, 2e-8),
    "BBO": (0.02, 1e-6),
    "HLVK": (420, 8e-9),
    "CE": (1.2e4, 2e-7),
}


def delta(tau_nuc: float) -> History:
    """Return the history of the delta model for a given β̃τ_nuc, which equals β/H* − 3 (Eq. (5.10))."""
    return Family(Delta()).history(Delta.least_tau_star + tau_nuc)


def series_names(symbol: str, values: Numbers) -> list[str]:
    """Return the legend's entries for a series of values. Only the first one carries the symbol."""
    return [pretty(value, 6) if n else _full_name(symbol, value) for n, value in enumerate(values)]


def _full_name(symbol: str, value: float) -> str:
    return f"{symbol} = {pretty(value, 6)}"


def _covering(low: float, high: float, values: Numbers) -> Floats:
    """Return a logarithmic grid from `low` to `high`, extended if necessary to cover `values`."""
    return np.geomspace(min(low, min(values) / 3), max(high, max(values) * 3), 81)


def _key(name: str, dash: Dash) -> Line:
    """Return an empty line, whose entry in the legend explains a line style."""
    return Line(np.full(1, np.nan), np.full(1, np.nan), dash, name=name)


def _marked(x: Numbers, y: Sequence[float]) -> Points:
    return Points(np.array(x), np.array(y), size=9, name="In the next figure", colour=RED)


@lru_cache(maxsize=8)
def delta_times(tau_nuc: Numbers) -> Chart:
    """Return Fig. 4: the collision time against the nucleation time, in the delta model."""
    x = _covering(0.01, 100, tau_nuc)
    beta_over_h = np.array([delta(tau).beta_over_h for tau in x])
    marks = [
        Line(x, beta_over_h, width=3, name="Exact", colour=BLUE),
        Line(x, x, "dash", 1.5, name=f"Late limit: {TAU_NUC}", colour=GREY),
        Line(x, np.full_like(x, Delta.least_tau_star), "dashdot", 1.5, name="Early limit: 3", colour=GREY),
        _marked(tau_nuc, [delta(tau).beta_over_h for tau in tau_nuc]),
    ]
    return Chart(Axis(_TAU_NUC_TITLE, (x[0], x[-1])), Axis(_TAU_STAR_TITLE, (0.9, 1.5 * beta_over_h[-1])), marks)


@lru_cache(maxsize=8)
def delta_spectra(tau_nuc: Numbers) -> Chart:
    """Return Fig. 5: the spectral shapes of the delta model."""
    return _spectra([delta(tau) for tau in tau_nuc], TAU_NUC, tau_nuc)


@lru_cache(maxsize=8)
def exponential_spectra(gamma_0: Numbers) -> Chart:
    """Return Fig. 8: the spectral shapes of the exponential model."""
    return _spectra([exponential_history(gamma_0=gamma) for gamma in gamma_0], GAMMA_0, gamma_0)


def _spectra(histories: Sequence[History], symbol: str, values: Numbers) -> Chart:
    k = shape.DRAWN_K
    marks: list[Mark] = []
    for history, value, name, colour in zip(histories, values, series_names(symbol, values), COLOURS, strict=False):
        single, double = by_quadrature(history).at(k)[0]
        style: dict[str, Any] = {"colour": colour, "group": repr(value)}
        marks += shape.signed(k, single, name, full_name=f"{_full_name(symbol, value)}, one bubble", width=2, **style)
        style |= {"dash": "dash", "width": 1.5, "legend": False}
        marks += shape.signed(
            k, double, f"{name}, two bubbles", full_name=f"{_full_name(symbol, value)}, two bubbles", **style
        )
    flat, low, high = minkowski(histories[0]), k[k < 1], k[k > 0.7]
    limits = np.r_[flat.small_k[0] * low**3, np.nan, flat.large_k[0] / high]
    marks += [
        _key("One bubble", "solid"),
        _key("Two bubbles", "dash"),
        Line(np.r_[low, np.nan, high], limits, "dashdot", 1.5, name="Minkowski limits", colour=GREY),
    ]
    return Chart(replace(shape.WAVENUMBER, limits=(0.03, 30)), replace(shape.DELTA, limits=(1e-6, 0.4)), marks)


@lru_cache(maxsize=16)
def delta_amplitude(k: float, small: bool) -> Chart:
    """Return a panel of Fig. 6: Δ_single at one k, beside its limit for small or for large k."""
    x = np.geomspace(0.1, 1e3, 81)
    histories = [delta(tau) for tau in x]
    curves = [by_quadrature(history) for history in histories]
    full = np.array([curve.at(np.array([k]))[0][0, 0] for curve in curves])
    limit, nlo, flat = (
        np.array([curve.small_k[0] * k**3 if small else curve.large_k[0] / k for curve in some])
        for some in (curves, map(previews.nlo, histories), [minkowski(histories[0])] * len(x))
    )
    marks = [
        Line(x, full, width=3, name="Exact", colour=BLUE),
        Line(x, limit, "dot", name=f"{'Small' if small else 'Large'}-k limit", colour=INK),
        Line(x, nlo, "dash", name="NLO", colour=GREEN),
        Line(x, flat, "dashdot", 1.5, name="Minkowski", colour=GREY),
    ]
    drawn = np.r_[full, limit, nlo]
    title = f"Δ<sub>one bubble</sub> at <i>k</i>/<i>β</i> = {pretty(k, 6)}"
    return Chart(
        Axis(_TAU_NUC_TITLE, (x[0], x[-1])), Axis(title, (0.93 * drawn.min(), 1.04 * drawn.max()), log=False), marks
    )


@lru_cache(maxsize=8)
def exponential_times(gamma_0: Numbers) -> Chart:
    """Return Fig. 7: the exponential model's collision time and β̃/β̃′, with the approximation of Eq. (5.19)."""
    x = _covering(1e-16, 1e4, gamma_0)
    beta_over_h = np.array([exponential_history(gamma_0=gamma).beta_over_h for gamma in x])
    ratio = np.array([1 / Growth(tau_star).slope for tau_star in beta_over_h])
    logarithm = -np.log(8 * math.pi * x)
    marks = [
        Line(x, beta_over_h, width=3, name="β̃τ*", colour=BLUE),
        Line(x, ratio, width=3, name="β̃/β̃′", colour=COLOURS[1]),
        Line(x, np.where(logarithm > 0, logarithm, np.nan), "dot", name="ln(β̃′⁴/8πΓ̃₀)", colour=INK),
        Line(x, np.full_like(x, 4), "dashdot", 1.5, name="Limit β̃τ* = 4", colour=GREY),
        Line(x, np.ones_like(x), "dash", 1.5, name="Limit β̃ = β̃′", colour=GREY),
        _marked(gamma_0, [exponential_history(gamma_0=gamma).beta_over_h for gamma in gamma_0]),
    ]
    up = Axis("<i>β̃τ</i><sub>*</sub> and <i>β̃</i>/<i>β̃</i>′", (0.7, max(100, 1.4 * ratio[-1])))
    return Chart(Axis("Γ̃<sub>0</sub>/<i>β̃</i>′<sup>4</sup>", (x[0], x[-1])), up, marks)


def peak_bound(transition: Transition) -> float:
    """Return the peak h²Ω of the delta model as β/H* → 3, at this transition's strength and dilution."""
    slowest = delta(1e-12)
    described = replace(transition.description, beta_over_h=slowest.beta_over_h)
    return float(Outcome(described, 1, OneShape(by_quadrature(slowest)), transition.outcome.epoch).total.peak()[1][0])


def _detectors() -> list[Mark]:
    marks = list(spectrum.detector_curves())
    for n, mark in enumerate(marks):
        if isinstance(mark, Label) and mark.name in _NAME_PLACES:
            marks[n] = Label(*_NAME_PLACES[mark.name], name=mark.name, colour=mark.colour)
    return marks


def today(transitions: Mapping[float, Mapping[float, Transition]]) -> Chart:
    """Return Fig. 9: today's spectra of the transitions, which are indexed by H_nuc and then by β/H* − 3."""
    spectra: list[Mark] = []
    keys: list[Mark] = []
    for (h_nuc, row), dash in zip(transitions.items(), DASHES, strict=False):
        names, hubble = series_names(EXCESS, tuple(row)), f"{_full_name('H(τ_nuc)', h_nuc)} GeV"
        for (excess, transition), name, colour in zip(row.items(), names, COLOURS, strict=False):
            style: dict[str, Any] = {"name": name, "full_name": f"{_full_name(EXCESS, excess)}, {hubble}"}
            style |= {"group": repr(excess), "colour": colour, "legend": not keys}
            spectra += spectrum.lines(transition.outcome.total, dash=dash, width=2.4, **style)
        keys.append(_key(hubble, dash))
    every = [transition for row in transitions.values() for transition in row.values()]
    bound = max(map(peak_bound, every))
    peaks_hz = [transition.peak_frequency_hz for transition in every]
    across = (min(spectrum.FREQUENCY.limits[0], min(peaks_hz) / 100), max(1e7, max(peaks_hz) * 100))
    up = (
        min(spectrum.OMEGA.limits[0], min(transition.peak_omega_h2 for transition in every) / 100),
        spectrum.OMEGA.limits[1],
    )
    level = Line(np.array(across), np.full(2, bound), "dot", 1.8, name="Bound on the peak")
    return Chart(
        replace(spectrum.FREQUENCY, limits=across),
        replace(spectrum.OMEGA, limits=up),
        [*_detectors(), *spectra, *keys, level],
    )
