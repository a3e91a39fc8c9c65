"""A curve that the user supplies, as a detector's noise or as a finished sensitivity curve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.checks import Floats, Range, one_of, quoted, to_float
from bubblegw.detectors.detector import DEFAULT_SNR, DEFAULT_YEARS, SNR, YEARS, Detector, read_only
from bubblegw.detectors.noise import OMEGA_PER_PSD
from bubblegw.detectors.tabulated import TabulatedNoise
from bubblegw.errors import InputError


class _Quantity(NamedTuple):
    """h²Ω = factor × f^f_power × value^power."""

    description: str
    formula: str
    factor: float
    f_power: int
    power: int


_QUANTITIES = {
    "omega_h2": _Quantity("energy density h²Ω", "", 1.0, 0, 1),
    "strain": _Quantity("characteristic strain h_c", "2π² f² h_c² / (3 H₁₀₀²)", OMEGA_PER_PSD, 2, 2),
    "psd": _Quantity("one-sided power spectral density S in 1/Hz", "2π² f³ S / (3 H₁₀₀²)", OMEGA_PER_PSD, 3, 1),
    "asd": _Quantity("one-sided amplitude spectral density √S in 1/√Hz", "2π² f³ S / (3 H₁₀₀²)", OMEGA_PER_PSD, 3, 2),
}

QUANTITIES: Mapping[str, str] = MappingProxyType({name: entry.description for name, entry in _QUANTITIES.items()})
KINDS: Mapping[str, str] = MappingProxyType(
    {"noise": "a detector's noise, which gives an SNR", "sensitivity": "a sensitivity curve, drawn as given"}
)

MAX_ROWS = 1_000_000
_FREQUENCY = Range("frequency_hz", 1e-20, 1e20, "it is a frequency in Hz that a detector could reach")
_OMEGA_DECADES = 100  # h²Ω stays within this many decades of 1, so that its inverse square can be summed
_NARROWEST_BAND = 1e-6  # as a fraction of the frequency


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnCurve:
    """A user's curve, as `own_curve` makes it."""

    name: str
    detector: Detector | None  # None for a sensitivity curve, which yields no SNR
    convention: str  # how the values were read
    notes: tuple[str, ...]  # which rows were left out or merged
    given_hz: Floats = field(repr=False)  # the usable rows, by rising frequency
    given_omega_h2: Floats = field(repr=False)

    def frequencies(self) -> Floats:
        """The frequencies of `sensitivity`, in Hz."""
        return self.given_hz if self.detector is None else self.detector.frequencies()

    def sensitivity(self, snr: float = DEFAULT_SNR) -> Floats:
        """The h²Ω to draw: the power-law-integrated curve of noise, or a sensitivity curve as given, whatever `snr`."""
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
    """A curve from two columns, in any order of rows. `quantity` is one of QUANTITIES, and `kind` one of KINDS.

    Noise is effective noise, with the sky-averaged response already divided out, of one detector (n_det = 1).
    """
    unit = _QUANTITIES[one_of("quantity", quantity, QUANTITIES)]
    kind = one_of("kind", kind, KINDS)
    years = YEARS.read(years)
    f, given, notes = _tidy(_column("frequency_hz", frequency_hz), _column("values", values))
    omega_h2 = _to_omega_h2(f, given, unit)

    detector = None
    if kind == "noise":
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
        convention=_convention(unit, kind),
        notes=notes,
        given_hz=read_only(f),
        given_omega_h2=read_only(omega_h2),
    )


def _column(name: str, values: ArrayLike) -> Floats:
    """One column as floats, with NaN for whatever is not a number."""
    try:
        column = np.asarray(values)
    except ValueError:
        column = None
    if column is None or column.ndim != 1:
        raise InputError(f"{name} = {quoted(values)} is not allowed: it must be one column, with a number a row.")
    if len(column) > MAX_ROWS:
        raise InputError(f"{name} has {len(column):,} rows: give at most {MAX_ROWS:,}, which bounds time and memory.")
    if column.dtype.kind in "fiu":
        return column.astype(float)
    return np.array([to_float(value) for value in column.tolist()], dtype=float)


def _rows(count: int) -> str:
    return f"{count:,} row" + ("" if count == 1 else "s")


def _tidy(f: Floats, values: Floats) -> tuple[Floats, Floats, tuple[str, ...]]:
    """The usable rows by rising frequency, each frequency once, and a note on every change."""
    if len(f) != len(values):
        raise InputError(f"There are {len(f):,} frequencies and {len(values):,} values: a curve needs them in pairs.")
    notes = []
    finite = np.isfinite(f) & np.isfinite(values)
    usable = finite & (f > 0) & (values > 0)
    for dropped, why in ((~finite, "missing or not a finite number"), (finite & ~usable, "zero or negative")):
        if dropped.any():
            notes.append(f"Left out {_rows(int(dropped.sum()))} in which the frequency or the value is {why}.")

    distinct, first, group, counts = np.unique(f[usable], return_index=True, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        raise InputError(
            f"The curve has {_rows(len(distinct))} to use, of {len(f):,}: it needs at least 2 at different "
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
            f"Merged {_rows(int(counts[repeated].sum()))} with repeated frequencies into {repeated.sum():,}, "
            "by the geometric mean of their values."
        )
    return distinct, merged, tuple(notes)


def _to_omega_h2(f: Floats, values: Floats, unit: _Quantity) -> Floats:
    decades = math.log10(unit.factor) + unit.f_power * np.log10(f) + unit.power * np.log10(values)
    if abs(decades[worst := np.argmax(np.abs(decades))]) > _OMEGA_DECADES:
        raise InputError(
            f"The value {quoted(values[worst])} at {quoted(f[worst])} Hz is not allowed: read as {unit.description}, "
            f"it means h²Ω ≈ 1e{decades[worst]:.0f}, and no detector lies outside 1e-{_OMEGA_DECADES} to "
            f"1e{_OMEGA_DECADES}. Check the quantity and its units."
        )
    return unit.factor * f**unit.f_power * values**unit.power


def _convention(unit: _Quantity, kind: str) -> str:
    reading = f"The values are read as {unit.description}"
    if unit.formula:
        reading += f" and converted by h²Ω = {unit.formula}"
    if kind == "sensitivity":
        return f"{reading}. A sensitivity curve is drawn as given, whatever the time and threshold, and yields no SNR."
    return (
        f"{reading}. They count as one detector's noise, already divided by its sky-averaged response: "
        "SNR² = n_det T ∫ df (h²Ω / h²Ω_noise)², with n_det = 1."
    )
