"""A curve that the user supplies, as a detector's noise or as a finished sensitivity curve."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.base.checks import Floats, Range, counted, in_unit, one_of, quoted, to_float
from bubblegw.detectors.detector import DEFAULT_SNR, DEFAULT_YEARS, SNR, YEARS, Detector, Frozen, read_only
from bubblegw.detectors.noise import OMEGA_PER_PSD
from bubblegw.detectors.tabulated import TabulatedNoise
from bubblegw.errors import FlagAdvice, InputError
from bubblegw.history.cosmology import YEAR_S


class _Quantity(NamedTuple):
    """A quantity in which a curve may be given, with h²Ω = factor × f^f_power × value^power."""

    description: str
    formula: str
    factor: float
    f_power: int
    power: int
    unit: str = ""


_H = 0.674  # Planck 2018, arXiv:1807.06209
_QUANTITIES = {
    "omega_h2": _Quantity("energy density h²Ω", "", 1.0, 0, 1),
    "omega": _Quantity("energy density Ω", f"{_H}² Ω, for h = {_H}", _H**2, 0, 1),
    "strain": _Quantity("characteristic strain h_c", "2π² f² h_c² / (3 H₁₀₀²)", OMEGA_PER_PSD, 2, 2),
    "psd": _Quantity("one-sided power spectral density S in 1/Hz", "2π² f³ S / (3 H₁₀₀²)", OMEGA_PER_PSD, 3, 1, "1/Hz"),
    "asd": _Quantity(
        "one-sided amplitude spectral density √S in 1/√Hz", "2π² f³ S / (3 H₁₀₀²)", OMEGA_PER_PSD, 3, 2, "Hz**(-1/2)"
    ),
}

QUANTITIES: Mapping[str, str] = Frozen({name: entry.description for name, entry in _QUANTITIES.items()})
KINDS: Mapping[str, str] = Frozen(
    {
        "noise": "a detector's noise over its sky-averaged response, which gives an SNR",
        "sensitivity": "a sensitivity curve, drawn as given",
        "instrument": "a ground interferometer's own noise, as it is published",
    }
)

MAX_ROWS = 1_000_000
_FREQUENCY = Range("frequency_hz", 1e-20, 1e20, "it is a frequency in Hz that a detector could reach")
_OMEGA_DECADES = 100  # h²Ω stays within this many decades of 1, so that its inverse square can be summed
_PLAUSIBLE = (-22, 4)  # the range of log₁₀h²Ω at a real curve's lowest point
_RESPONSE = 1 / 5  # of a right-angled interferometer, averaged over the sky
_GROUND_HZ = 0.5  # a band that starts above this is a ground detector's
_NARROWEST_BAND = 1e-6  # as a fraction of the frequency


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnCurve:
    """A user's curve, as `own_curve` makes it."""

    name: str
    detector: Detector | None  # None for a sensitivity curve, which yields no SNR
    convention: str  # how the values were read
    notes: tuple[str, ...]  # which rows were left out or merged, and what looks wrong
    given_hz: Floats = field(repr=False)  # the usable rows, by rising frequency
    given_omega_h2: Floats = field(repr=False)

    def frequencies(self) -> Floats:
        """Return the frequencies of `sensitivity`, in Hz."""
        return self.given_hz if self.detector is None else self.detector.frequencies()

    def sensitivity(self, snr: float = DEFAULT_SNR) -> Floats:
        """Return the h²Ω to draw at `frequencies()`.

        For a noise curve it is the power-law-integrated sensitivity at this `snr`. A sensitivity curve is returned as
        it was given, whatever `snr` is.
        """
        snr = SNR.read(snr)
        return self.given_omega_h2 if self.detector is None else self.detector.sensitivity(snr)


def own_curve(
    frequency_hz: ArrayLike,
    values: ArrayLike,
    *,
    quantity: str,
    kind: str,
    name: str = "Your curve",
    years: float = DEFAULT_YEARS,
) -> OwnCurve:
    """Return your own noise or sensitivity curve, from two columns.

    Args:
        frequency_hz: The frequencies in Hz, in any order.
        values: The curve's values at those frequencies.
        quantity: What the values are: "omega_h2", "omega", "strain" (characteristic), "psd" (in 1/Hz) or "asd"
            (in 1/√Hz).
        kind: "noise" is one detector's effective noise S, with the sky-averaged response divided out. "instrument" is
            the noise P that ground interferometers publish, for which S = 5P. "sensitivity" is a sensitivity curve,
            which is only drawn and gives no SNR.
        name: The name that appears in plots.
        years: The observing time in years, from 0.001 to 100. Default: 1.

    Returns:
        The curve. Its `detector` gives SNRs, and its `notes` say which rows were left out.

    Example:
        >>> curve = bubblegw.detectors.own_curve([1e-3, 1e-2, 0.1], [1e-19, 1e-20, 1e-19], quantity="asd", kind="noise")
        >>> curve.detector.band_hz
        (0.001, 0.1)
    """
    unit = _QUANTITIES[one_of("quantity", quantity, QUANTITIES)]
    kind = one_of("kind", kind, KINDS)
    years = YEARS.read(years)
    f, given, notes = _tidy(_column("frequency_hz", frequency_hz, "Hz"), _column("values", values, unit.unit))
    omega_h2 = _to_omega_h2(f, given, unit) / (_RESPONSE if kind == "instrument" else 1)
    notes += tuple(_plausibility_notes(f, given, unit, kind, years))

    detector = None
    if kind != "sensitivity":
        detector = Detector(
            name=name,
            description="Your own noise curve",
            reference="Supplied by you",
            band_hz=(float(f[0]), float(f[-1])),
            channels=1,
            noise=TabulatedNoise.of(f, omega_h2),
            years=years,
        )
    return OwnCurve(
        name=name,
        detector=detector,
        convention=_convention(unit, kind, years),
        notes=notes,
        given_hz=read_only(f),
        given_omega_h2=read_only(omega_h2),
    )


def _column(name: str, values: ArrayLike, unit: str) -> Floats:
    """Return one column as floats, with NaN for whatever is not a number."""
    values = in_unit(name, values, unit)
    try:
        column = np.asarray(values)
    except ValueError:
        column = None
    if column is None or column.ndim != 1:
        raise InputError(f"{name} = {quoted(values)} is not allowed: it must be one column, with a number in each row.")
    if len(column) > MAX_ROWS:
        raise InputError(f"{name} has {len(column):,} rows: give at most {MAX_ROWS:,}, which bounds time and memory.")
    if column.dtype.kind in "fiu":
        return column.astype(float)
    return np.array([to_float(value) for value in column.tolist()], dtype=float)


def _tidy(f: Floats, values: Floats) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Return the usable rows by rising frequency, each frequency once, and a note on every change."""
    if len(f) != len(values):
        raise InputError(f"There are {len(f):,} frequencies and {len(values):,} values: a curve needs them in pairs.")
    notes = []
    finite = np.isfinite(f) & np.isfinite(values)
    usable = finite & (f > 0) & (values > 0)
    for dropped, why in ((~finite, "missing or not a finite number"), (finite & ~usable, "zero or negative")):
        if dropped.any():
            notes.append(f"Left out {counted(dropped.sum())} in which the frequency or the value is {why}.")

    distinct, first, group, counts = np.unique(f[usable], return_index=True, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        raise InputError(
            f"The curve has {counted(len(distinct))} to use, of {len(f):,}: it needs at least 2 at different "
            "frequencies, with a positive frequency and value (not their logarithms), to span a band."
        )
    _FREQUENCY.check_all(distinct, most=MAX_ROWS)
    if distinct[-1] < distinct[0] * (1 + _NARROWEST_BAND):
        raise InputError(
            f"The curve runs from {quoted(distinct[0])} to {quoted(distinct[-1])} Hz: its ends must differ by at "
            f"least {_NARROWEST_BAND:g} of the frequency, to span a band."
        )

    values = values[usable]
    merged = values[first]
    if (repeated := counts > 1).any():
        merged[repeated] = np.exp(np.bincount(group, np.log(values)) / counts)[repeated]
        notes.append(
            f"Merged {counted(counts[repeated].sum())} with repeated frequencies into {repeated.sum():,}, "
            "by the geometric mean of their values."
        )
    return distinct, merged, tuple(notes)


def _decades(f: Floats, values: Floats, unit: _Quantity) -> Floats:
    return math.log10(unit.factor) + unit.f_power * np.log10(f) + unit.power * np.log10(values)


def plausible(f: Floats, values: Floats) -> list[str]:
    """Return the quantities that these values could be, the likeliest first."""
    if not (good := (f > 0) & (values > 0) & np.isfinite(f) & np.isfinite(values)).any():
        return []
    lowest = {name: _decades(f[good], values[good], unit).min() for name, unit in _QUANTITIES.items()}
    order = ("asd", "strain") if np.min(f[good]) > 1e-6 else ("strain", "asd")  # pulsar arrays publish h_c
    return [name for name in (*order, "psd", "omega_h2", "omega") if _PLAUSIBLE[0] < lowest[name] < _PLAUSIBLE[1]]


def _plausibility_notes(f: Floats, values: Floats, unit: _Quantity, kind: str, years: float) -> Iterator[str]:
    if not _PLAUSIBLE[0] < (lowest := _decades(f, values, unit).min()) < _PLAUSIBLE[1]:
        yield f"These values cannot be a detector's {unit.description}: they would reach h²Ω ≈ 1e{lowest:.0f}."
    if kind != "sensitivity" and f[0] * years * YEAR_S < 0.99:
        yield (
            f"The band starts at {f[0]:.3g} Hz, below 1/T = {1 / (years * YEAR_S):.3g} Hz for the {years:g} yr "
            "that were used. No detector is sensitive below 1/T, so set years to your pulsar array's observing time."
        )
    if kind == "noise" and unit.f_power and f[0] > _GROUND_HZ and lowest > _PLAUSIBLE[0]:
        note = (
            "This is the band of a ground detector. Ground detectors publish their instrument noise, for which the SNR "
            "is 5 times lower than is computed here. If your curve is instrument noise,"
        )
        yield FlagAdvice.of(f"{note} use --curve-kind instrument", f'{note} choose "{KINDS["instrument"]}".')
    if kind == "instrument" and f[0] < _GROUND_HZ:
        yield (
            "Instrument noise is divided by 1/5, the response of an interferometer on the ground, but this band starts "
            "at too low a frequency for such a detector."
        )


def _to_omega_h2(f: Floats, values: Floats, unit: _Quantity) -> Floats:
    decades = _decades(f, values, unit)
    if abs(decades[worst := np.argmax(np.abs(decades))]) > _OMEGA_DECADES:
        raise InputError(
            f"The value {quoted(values[worst])} at {quoted(f[worst])} Hz is not allowed: read as {unit.description}, "
            f"it means h²Ω ≈ 1e{decades[worst]:.0f}, and no detector lies outside 1e-{_OMEGA_DECADES} to "
            f"1e{_OMEGA_DECADES}. Check the quantity and its units."
        )
    return unit.factor * f**unit.f_power * values**unit.power


def _convention(unit: _Quantity, kind: str, years: float) -> str:
    reading = f"The values are read as {unit.description}"
    if unit.formula:
        reading += f" and converted by h²Ω = {unit.formula}"
    if kind == "sensitivity":
        return f"{reading}. A sensitivity curve is drawn as given, whatever the time and threshold, and yields no SNR."
    divided = (
        "here divided by the response 1/5" if kind == "instrument" else "already divided by its sky-averaged response"
    )
    return (
        f"{reading}. They are treated as one detector's noise, {divided}: "
        f"SNR² = n_det T ∫ df (h²Ω / h²Ω_noise)², with n_det = 1 and T = {years:g} yr."
    )
