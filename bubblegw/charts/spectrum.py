"""The chart of today's h²Ω against frequency, over the detectors' sensitivity curves."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts.marks import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    SKY,
    Area,
    Axis,
    Chart,
    Label,
    Line,
    Mark,
    Points,
)
from bubblegw.detectors import (
    DEFAULT_SNR,
    DEFAULT_YEARS,
    DETECTORS,
    LIMITS,
    MAX_INTEGRATED_OMEGA_H2,
    nanograv_band,
)
from bubblegw.detectors.noise import extragalactic_binaries, galactic_binaries
from bubblegw.detectors.observation import Observation
from bubblegw.inference.pulsars import PulsarData
from bubblegw.today.scaled import WITH_TURN, ScaledShape
from bubblegw.today.signal import Signal

FREQUENCY = Axis("<i>f</i> [Hz]", (1e-10, 1e5))
OMEGA = Axis("<i>h</i><sup>2</sup>Ω<sub>GW</sub>", (1e-19, 1e-5))

CURVES = (*DETECTORS, *LIMITS, "NANOGrav", "N_eff")
PAPER_CURVES = ("SKA", "LISA", "DECIGO", "BBO", "ET", "CE", "HLVK", "O3")
COLOURS = {
    "SKA": GREEN,
    "IPTA": SKY,
    "LISA": BLUE,
    "Taiji": GREY,
    "TianQin": ORANGE,
    "DECIGO": PINK,
    "BBO": GREEN,
    "ET": ORANGE,
    "CE": SKY,
    "HLVK": PINK,
}
PULSAR_BAND = (5e-10, 5e-7)  # Hz
CEILING = 1e3  # shading runs up to here, beyond any view
# A name is put under its curve's lowest point. These would collide there, and get a factor on the frequency and a side.
_NAME_PLACES: dict[str, tuple[float, Any]] = {
    "DECIGO": (1, "above"),
    "ET": (3.5, "above"),
    "LISA": (1, "above"),
    "Taiji": (0.25, "left"),
    "TianQin": (1, "above"),
    "IPTA": (2.5, "right"),
}


def chart(still: Sequence[Mark], moving: Sequence[Mark] = ()) -> Chart:
    return Chart(FREQUENCY, OMEGA, [*still, *moving], still=len(still), name="spectrum")


def among_pulsars(frequency_hz: Floats | float) -> bool:
    """Return whether any of these peak frequencies lies in the pulsar arrays' band, to within a peak's width."""
    return bool(np.any((frequency_hz > PULSAR_BAND[0]) & (frequency_hz < PULSAR_BAND[1])))


def lines(signal: Signal, **style: Any) -> list[Mark]:
    """Return the spectrum of one transition as a line, with the part that is extrapolated as a second, dotted one."""
    ((f,), (omega,)), (last,) = signal.outline(), signal.extrapolated_above_hz()
    if np.isinf(last):
        return [Line(f, omega, **style)]
    style["group"] = style.get("group") or style["name"]
    dotted: dict[str, Any] = style | {"dash": "dot", "name": f"{style['name']}, extrapolated", "legend": False}
    return [Line(f[f <= last], omega[f <= last], **style), Line(f[f >= last], omega[f >= last], **dotted)]


def measured(points: Points, collisions: ScaledShape) -> Points:
    """Return values of Δ at some k as points of today's spectrum, with the redshift of `collisions`."""
    assert points.error is not None
    f, omega = collisions.redshifted(points.x, points.y)
    return replace(points, x=f, y=omega, error=collisions.redshifted(points.x, points.error)[1])


def band(low: Signal, high: Signal, unit_hz: float, **style: Any) -> Area:
    """Return the area between the spectra of two single transitions, drawn around the frequency `unit_hz`."""
    f = unit_hz * WITH_TURN
    (below,), (above,) = (each.at(np.log(f)) for each in (low, high))
    return Area(np.r_[f, f[::-1]], np.maximum(np.r_[below, above[::-1]], 1e-37), 0.2, **style)


def sensitivity(name: str, f: Floats, omega: Floats, colour: str, opacity: float = 0.11) -> list[Mark]:
    """Return the marks of a sensitivity curve: its line, the shading above it, and its name."""
    keep = np.unique(np.linspace(0, len(f) - 1, 90).astype(int))
    shift, side = _NAME_PLACES.get(name, (1, "below"))
    at = f[np.argmin(omega)] * shift
    x, y = f[keep], np.minimum(omega[keep], CEILING)
    common: dict[str, Any] = {"name": name, "colour": colour, "legend": False}
    return [
        Area(np.r_[x[0], x, x[-1]], np.r_[CEILING, y, CEILING], opacity, **common),
        Line(x, y, width=1.3, **common),
        Label(at, float(np.interp(at, f, omega)) * (2.5 if side == "above" else 1), side, **common),
    ]


@lru_cache(maxsize=32)
def detector_curves(
    names: tuple[str, ...] = PAPER_CURVES,
    years: float = DEFAULT_YEARS,
    snr: float = DEFAULT_SNR,
    foregrounds: bool = False,
) -> tuple[Mark, ...]:
    """Return the marks of the sensitivity curves and existing limits that have these names in CURVES."""
    marks: list[Mark] = []
    for name in names:
        if name in DETECTORS:
            detector = DETECTORS[name].observing(years, foregrounds)
            marks += sensitivity(name, detector.frequencies(), detector.sensitivity(snr), COLOURS.get(name, GREY))
        elif name in LIMITS:
            limit = LIMITS[name]
            marks += sensitivity(name, limit.frequencies(), limit.curve(), RED, opacity=0.3)[:-1]
            marks.append(Label(80.0, 3e-6 if name == "O3" else 4e-7, name=f"{name} (95%)", colour=INK))
        elif name == "NANOGrav":
            f, low, _, high = nanograv_band()
            marks += [
                Area(np.r_[f, f[::-1]], np.r_[low, high[::-1]], 0.4, name=name, colour=ORANGE, legend=False),
                Label(5e-9, 3e-7, "above", name="NANOGrav", colour=ORANGE),  # clear of the data and of SKA's curve
            ]
        else:
            marks += level(MAX_INTEGRATED_OMEGA_H2, "ΔN_eff bound", GREY)
    if foregrounds:
        f = np.geomspace(1e-5, 0.1, 120)
        style: dict[str, Any] = {"colour": GREY, "width": 1.6}
        marks.append(Line(f, np.maximum(galactic_binaries(f, years), 1e-30), "dash", name="Galactic binaries", **style))
        marks.append(Line(f, extragalactic_binaries(f), "dot", name="Extragalactic binaries", **style))
    return tuple(marks)


def observed(names: tuple[str, ...], by: Observation) -> list[Mark]:
    """Return the `detector_curves` for the user's observation, and the user's own sensitivity curve if there is one."""
    own = sensitivity(by.own.name, by.own.frequencies(), by.own.sensitivity(by.threshold), INK, 0.06) if by.own else []
    return [*detector_curves(names, by.years, by.threshold, by.foregrounds), *own]


def pulsar_bins(data: PulsarData, size: float = 5.0) -> list[Mark]:
    """Return each frequency bin of a pulsar array's data, as a 90% interval or as an upper limit."""
    f, (low, best, high) = data.frequency_hz, data.intervals()
    name = "NANOGrav's bins (summary)" if data.description["is_summary"] else "Pulsar data, 90%"
    is_measured, bars = low > 0, np.column_stack([low, high, np.full_like(f, np.nan)])
    marks: list[Line | Points] = [
        Line(
            np.repeat(f[is_measured], 3),
            bars[is_measured].ravel(),
            width=1.1,
            name=f"{name}: intervals",
            group=name,
            legend=False,
        ),
        Points(f[is_measured], best[is_measured], size=size, name=name),
        Points(f[~is_measured], high[~is_measured], size=1.5 * size, symbol="down", name="Pulsar data, upper limits"),
    ]
    return [mark for mark in marks if len(mark.x)]


def level(omega_h2: float, name: str, colour: str) -> list[Mark]:
    """Return a horizontal line with its name."""
    return [
        Line(np.array([1e-20, 1e20]), np.full(2, omega_h2), "dot", 1.5, name=name, colour=colour, legend=False),
        Label(3e-6, omega_h2, "below", name=name, colour=colour),
    ]


def untrusted(below: float, axis: Axis = OMEGA) -> Area:
    """Return the shading over k < 𝓗*, where the wave equation is invalid for w ≠ 1/3."""
    x, y = np.array([1e-20, below, below, 1e-20]), np.repeat([axis.limits[0] * 1e-9, CEILING], 2)
    return Area(x, y, 0.22, name="k < 𝓗*: unreliable", colour=GREY)
