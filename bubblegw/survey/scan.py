"""A user's table of points: each row's peak and SNRs, or the reason that it has none."""

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw import tables
from bubblegw.checks import Floats, quoted
from bubblegw.cosmology import Plasma
from bubblegw.detectors import DETECTORS
from bubblegw.errors import InputError, ValidityWarning
from bubblegw.history.history import RADIATION, Family
from bubblegw.history.options import make_family
from bubblegw.survey.snr import excess, snr
from bubblegw.today import redshift
from bubblegw.today.lookup import nucleation_scale
from bubblegw.today.transitions import Transitions, allowed_ranges

FAMILY_OPTIONS = ("model", "width", "w", "vacuum_decay")
NEEDED = {"strength": ("alpha", "alpha_star"), "β/H*": ("beta_over_h",), "temperature": ("t_nuc", "t_star", "h_nuc")}
RUNAWAY = 0.9  # walls slower than this are not those of the model
CHUNK = 20_000


class MissingColumn(InputError):
    """The table lacks a quantity, which any one of `names` would give."""

    def __init__(self, quantity: str, names: Sequence[str], aside: str = "") -> None:
        super().__init__(
            f"The table has no {quantity}{aside}: it needs a column {' or '.join(names)}. Name that column, or give "
            f"one value for all rows (--{names[0].replace('_', '-')} on the command line)."
        )
        self.quantity, self.names = quantity, names


@dataclass(frozen=True, eq=False)
class Scan:
    """`inputs` and `results` hold one value a row, NaN where there is none; `places` are the rows' map coordinates."""

    table: tables.Table
    readings: Sequence[tables.Reading]
    inputs: dict[str, Floats]
    results: dict[str, Floats]
    places: dict[str, Floats]
    notes: np.ndarray

    @property
    def labels(self) -> Sequence[str]:
        column = next((i for i, reading in enumerate(self.readings) if reading.role == "label"), None)
        return [f"row {row + 1}" for row in range(len(self.table))] if column is None else self.table.text(column)

    def columns(self, reserved: Collection[str] = ()) -> dict[str, Any]:
        """The table's own columns, then the results. An own column gives way to a result, or a name `reserved`."""
        added: dict[str, Any] = self.results | {"note": self.notes}
        own: dict[str, Any] = {}
        for i, reading in enumerate(self.readings):
            name = reading.header
            while name in added or name in own or name in reserved:
                name += " (input)"
            is_number = reading.role != "label" and self.table.is_numeric(i)
            own[name] = self.table.numbers(i) if is_number else np.array(self.table.text(i), dtype=object)
        return own | added


def scan(
    table: tables.Table,
    readings: Sequence[tables.Reading],
    options: Mapping[str, Any],
    years: float = 1.0,
    progress: Callable[[int], object] = lambda rows: None,
) -> Scan:
    """`options` name the model and give one value for all rows where the table has no column."""
    model = {name: options[name] for name in FAMILY_OPTIONS if name in options}
    family = make_family(**model)
    found = tables.extract(table, readings)
    inputs = _inputs(family, found, {name: options[name] for name in options if name not in model}, len(table))
    notes = _failures(family, inputs, table, readings)
    detectors = {f"snr_{name.lower()}": detector.observing(years) for name, detector in DETECTORS.items()}
    results = {name: np.full(len(table), np.nan) for name in ("peak_frequency_hz", "peak_omega_h2", *detectors)}
    places = {name: np.full(len(table), np.nan) for name in ("t_nuc", "beta_over_h", "alpha_star")}

    for start in range(0, len(table), CHUNK):
        rows = start + np.flatnonzero(notes[start : start + CHUNK] == "")
        if len(rows):
            chunk: dict[str, Any] = {name: values[rows] for name, values in inputs.items()}
            points = without_warnings(**model, **chunk)
            results["peak_frequency_hz"][rows] = points.peak_frequency_hz
            results["peak_omega_h2"][rows] = points.peak_omega_h2
            for name, detector in detectors.items():
                results[name][rows] = snr(points, detector)
            for name, values in zip(places, (points.t_nuc_gev, points.beta_over_h, points.alpha_star), strict=True):
                places[name][rows] = values
            flags = points.caveats | {f"excluded by {name}": ratio > 1 for name, ratio in excess(points).items()}
            if "v_wall" in found:
                flags[f"wall speed below {RUNAWAY}: the model has runaway walls"] = found["v_wall"][rows] < RUNAWAY
            notes[rows] = _joined(flags)
        progress(min(CHUNK, len(table) - start))
    return Scan(table, readings, inputs, results, places, notes)


def without_warnings(**options: Any) -> Transitions:
    """Transitions whose caveats the caller shows point by point."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ValidityWarning)
        return Transitions(**options)


def _inputs(family: Family, found: dict[str, Floats], fixed: Mapping[str, Any], rows: int) -> dict[str, Floats]:
    ranges = allowed_ranges(family.allowed)
    inputs = {name: values for name, values in found.items() if name in ranges}
    for name, value in fixed.items():
        if name in inputs:
            raise InputError(
                f"{name} = {quoted(value)} conflicts with the table's own column of that name. "
                "Leave the value out, or skip the column."
            )
        inputs[name] = np.full(rows, ranges[name].check(value))
    for quantity, names in NEEDED.items():
        given = [name for name in names if name in inputs]
        if not given:
            critical = quantity == "temperature" and "t_crit" in found
            raise MissingColumn(quantity, names, " but the critical one, which is too early" if critical else "")
        if given[1:]:
            raise InputError(
                f"{' and '.join(given)} both give the {quantity}, and only one can be used. "
                "Skip a column (- in --columns on the command line), or leave out the value."
            )
    times = (name if name in inputs else None for name in ("t_nuc", "t_star", "h_nuc", "t_reheat"))
    redshift.time_option(family.w, *(None if name is None else inputs[name][0] for name in times))
    return inputs


def _failures(
    family: Family, inputs: dict[str, Floats], table: tables.Table, readings: Sequence[tables.Reading]
) -> np.ndarray:
    """For each row, why it cannot be computed; empty where it can."""
    notes = np.full(len(table), "", dtype=object)
    ranges, columns = allowed_ranges(family.allowed), {reading.role: i for i, reading in enumerate(readings)}
    for name, values in inputs.items():
        if len(bad := np.flatnonzero(~ranges[name].holds(values) & (notes == "")).tolist()):
            cells = table.text(columns[name])
            shown = (cells[row] if np.isnan(values[row]) else values[row] for row in bad)
            # Without commas, or NumPy would split the note when it reads the CSV.
            notes[bad] = [ranges[name].complaint(value).replace(",", "") for value in shown]
    if family.w != RADIATION:
        rows = np.flatnonzero(notes == "")
        good = {name: values[rows] for name, values in inputs.items()}
        plasma, scale = Plasma(good.get("g_star"), good.get("g_star_s")), nucleation_scale(family, good["beta_over_h"])
        epoch = redshift.before_reheating(plasma, family.w, good["h_nuc"], good["t_reheat"], scale)
        early = good["t_reheat"] > plasma.temperature_at_hubble(epoch.h_star)
        notes[rows[early]] = "t_reheat is too high for this row: reheating must come after the transition."
    return notes


def _joined(flags: Mapping[str, np.ndarray]) -> np.ndarray:
    """For each row, the texts whose flags are set. Each combination is spelled out only once."""
    codes = (1 << np.arange(len(flags))) @ np.array(list(flags.values()))
    texts = ["; ".join(text for bit, text in enumerate(flags) if code >> bit & 1) for code in range(1 << len(flags))]
    return np.array(texts, dtype=object)[codes]
