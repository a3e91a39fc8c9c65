"""A model builder's table of the bounce action: its columns, and which of its rows can be used."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bubblegw import tables
from bubblegw.base.checks import Floats, in_unit, one_of, quoted
from bubblegw.base.memory import owned_cache
from bubblegw.errors import InputError, Remark
from bubblegw.history.cosmology import PLANCK_MASS_GEV
from bubblegw.history.outliers import rows_below_the_pole, spikes
from bubblegw.tables.files import File, table_of

Source = str | os.PathLike[str] | bytes | Mapping[str, Any]

MAX_ROWS = 100_000  # bounds the time of the fit
_UNITS = {"t": "GeV", "s3": "GeV", "gamma": "GeV**4", "delta_v": "GeV**4"}
# Some solvers write a huge number, such as the largest float, when they fail. No real value comes near these.
_FAILURE = {"s3_over_t": 1e29, "s3": 1e29, "gamma": 1e98, "delta_v": 1e98}
_MOST_NAMED = 8  # rows in one note
MIN_ROWS = 8  # a quintic spline has six coefficients, and two more rows tell its noise


@dataclass(frozen=True, eq=False)
class Action:
    """S₃/T and, if given, ΔV [GeV⁴], each with its own rising temperatures [GeV]."""

    t: Floats
    s3_over_t: Floats
    vacuum: tuple[Floats, Floats] | None
    notes: tuple[str, ...]
    hint: str = ""  # for a table in which no transition completes
    failed: tuple[float, ...] = ()  # the temperatures of the rows that have no action
    spikes: tuple[Floats, Floats] = (np.empty(0), np.empty(0))  # T and S₃/T of the other rows that were dropped
    beyond_pole: tuple[Floats, Floats] = (np.empty(0), np.empty(0))


def log_rate(t: Floats, s3_over_t: Floats) -> Floats:
    """Return ln Γ, for Γ = T⁴ (S₃/2πT)^(3/2) e^(−S₃/T) in GeV⁴ (Linde, Nucl. Phys. B 216, 421)."""
    return 4 * np.log(t) + 1.5 * np.log(s3_over_t / (2 * np.pi)) - s3_over_t


@owned_cache  # every run of a page asks again
def action_of_file(file: File, columns: str | tuple[str, ...] | None) -> Action:
    table = table_of(file, MAX_ROWS)
    readings = tables.identify(table, tables.BOUNCE, columns)
    found = tables.extract(table, readings, tables.BOUNCE, guess_roles)
    action = action_of_columns(found)
    if "s3_over_t" not in found or (likely := guess_roles(found["t"], found["s3_over_t"])).y != ("s3",):
        return action
    place = [reading.role for reading in readings].index("s3_over_t")
    flag = tables.suggestion(table, readings, tables.BOUNCE, {place: "s3"})
    return replace(action, hint=f"{likely.why} If so, use {flag}")


def _nucleating(t: Floats) -> Floats:
    """Return about the S₃/T at which bubbles appear in the radiation era."""
    return 4 * np.abs(np.log(PLANCK_MASS_GEV / t))


def guess_roles(t: Floats, action: Floats) -> tables.Likely:
    """Return likely names for a table's two columns, by whether S₃/T would reach the value of nucleation."""
    good = (t > 0) & (action > 0) & np.isfinite(t) & np.isfinite(action)
    as_it_is, over_t = (
        (np.abs(ratio) < 0.5).any() or (good.any() and ratio.min() < 0 < ratio.max())
        for ratio in (np.log(values / _nucleating(t[good])) for values in (action[good], action[good] / t[good]))
    )
    if as_it_is and over_t:
        why = "The values give a transition both as S₃/T and as S₃ in GeV, and the two differ greatly."
        return tables.Likely("t", ("s3_over_t", "s3"), why)
    if over_t:
        return tables.Likely("t", ("s3",), "The values look like S₃ in GeV, not S₃/T.")
    return tables.Likely("t", ("s3_over_t",))


def action_of_columns(found: Mapping[str, Floats], rows: np.ndarray | None = None) -> Action:
    """Return the action in a table's columns by role. `rows` are their numbers, if they come from a longer table."""
    actions = [name for name in ("s3_over_t", "s3", "gamma") if name in found]
    if "t" not in found or not actions:
        raise InputError(
            f"The bounce table has {', '.join(found) or 'no column that is known'}, but needs t and one of s3_over_t, "
            "s3 and gamma."
        )
    notes = [f"The bounce table gives the action in several forms; {actions[0]} is used."] if actions[1:] else []
    reader = _Rows(found["t"], np.arange(len(found["t"])) + 1 if rows is None else rows, notes)
    t, values = reader.usable(found[actions[0]], actions[0])
    failed = np.setdiff1d(found["t"][np.isfinite(found["t"]) & (found["t"] > 0)], t)
    if actions[0] == "s3":
        values = values / t
    elif actions[0] == "gamma":
        values = _action_of_rate(t, values)
    is_spike = spikes(np.log(t), np.log(values))
    smooth = np.flatnonzero(~is_spike)
    below = rows_below_the_pole(t[smooth], values[smooth], _nucleating(t[smooth]) + 50)
    is_beyond = t > t[smooth[below - 1]] if below < len(smooth) else np.zeros_like(is_spike)
    is_spike &= ~is_beyond
    reader.note_spikes(t[is_spike], "the action")
    if is_beyond.any():
        notes.append(
            f"The action has its pole, which is T_c, just above {t[smooth[below - 1]]:.5g} GeV. Left out the "
            f"{is_beyond.sum():,} rows beyond it, where it means nothing: {reader.named(t[is_beyond])}."
        )
    kept = ~is_spike & ~is_beyond
    vacuum = _vacuum(reader, found["delta_v"], t[is_beyond].min(initial=np.inf)) if "delta_v" in found else None
    brief = "Rows or columns of the bounce table were left out, merged or turned round."
    return Action(
        t[kept],
        values[kept],
        vacuum,
        tuple(Remark.of(brief, note) for note in notes),
        failed=tuple(failed.tolist()),
        spikes=(t[is_spike], values[is_spike]),
        beyond_pole=(t[is_beyond], values[is_beyond]),
    )


def _vacuum(reader: "_Rows", delta_v: Floats, pole: float) -> tuple[Floats, Floats]:
    """Return the temperatures below the `pole` at which ΔV can be used, and its values there."""
    below = ~(reader.t >= pole)
    reader, delta_v = replace(reader, t=reader.t[below], numbers=reader.numbers[below]), delta_v[below]
    # A single negative value may be a solver's mark for a failure, as −1 often is.
    if not (delta_v > 0).any() and len(np.unique(delta_v[delta_v < 0])) > 1:
        reader.notes.append("ΔV is negative throughout, so it is read as V(true) − V(false) and its sign is turned.")
        delta_v = np.where(delta_v == -1, np.nan, -delta_v)
    t, values = reader.usable(delta_v, "delta_v")
    is_spike = spikes(np.log(t), np.log(values))
    reader.note_spikes(t[is_spike], "ΔV")
    return t[~is_spike], values[~is_spike]


def action_of_arrays(source: Any, columns: object) -> Action:
    try:
        named = ((name, in_unit(name, values, _UNITS.get(name, ""))) for name, values in dict(source).items())
        arrays = {name: np.asarray(values, dtype=float) for name, values in named}
        (length,) = {array.shape for array in arrays.values()}.pop()
        if all(array.shape == (length,) for array in arrays.values()) and length <= MAX_ROWS and columns is None:
            return action_of_columns(
                {one_of("column", name, tables.BOUNCE.roles): array for name, array in arrays.items()}
            )
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        pass
    raise InputError(
        f"bounce = {quoted(source)} is not allowed: it must be a file, or (without `columns`) a mapping from names "
        f"such as t and s3_over_t to arrays of one length, at most {MAX_ROWS:,}."
    )


@dataclass(frozen=True)
class _Rows:
    """The temperatures of a table's rows, with their `numbers`. What is done to them is added to `notes`."""

    t: Floats
    numbers: np.ndarray
    notes: list[str]

    def named(self, temperatures: Floats) -> str:
        return _listed(self.numbers[np.isin(self.t, temperatures)])

    def note_spikes(self, t: Floats, quantity: str) -> None:
        if t.size:
            shown = ", ".join(f"{each:.4g}" for each in t[:_MOST_NAMED]) + (", …" if t[_MOST_NAMED:].size else "")
            self.notes.append(
                f"Left out {t.size:,} of {self.t.size:,} rows of the bounce table as failures of its solver, because "
                f"{quantity} jumps away from that of their neighbours: {self.named(t)}, at T = {shown} GeV."
            )

    def usable(self, values: Floats, name: str) -> tuple[Floats, Floats]:
        """Return the rows that did not fail, in order, with repeats averaged."""
        for column, role in ((self.t, "t"), (values, name)):
            _check_column(column, role)
        good = np.isfinite(self.t) & (self.t > 0) & (values > 0) & (values < _FAILURE[name])
        is_huge = np.isfinite(values) & (values >= _FAILURE[name])
        why = f"t or {name} is not a positive number" + (
            ", or is a huge one that marks a failure" if is_huge.any() else ""
        )
        if not good.all():
            rows = _listed(self.numbers[~good])
            self.notes.append(f"Left out {np.sum(~good)} of {len(good)} rows of the bounce table, where {why}: {rows}.")
        unique, which, repeats = np.unique(self.t[good], return_inverse=True, return_counts=True)
        if (repeats > 1).any():
            self.notes.append(f"Averaged {name} at {np.sum(repeats > 1)} repeated temperatures of the bounce table.")
        if len(unique) < MIN_ROWS:
            cause = f"has too many failed rows: in {np.sum(~good):,} of {len(good):,}, {why}. That leaves"
            cause = "is too coarse: it has" if len(np.unique(self.t[good])) + np.sum(~good) < MIN_ROWS else cause
            raise InputError(
                f"The bounce table {cause} {name} at {len(unique)} temperatures, and at least {MIN_ROWS} are needed "
                "to follow the rate through the transition."
            )
        return unique, np.exp(np.bincount(which, np.log(values[good])) / repeats)


def _listed(numbers: np.ndarray) -> str:
    shown = ", ".join(map(str, numbers[:_MOST_NAMED])) + (", …" if len(numbers) > _MOST_NAMED else "")
    return f"rows {shown}" if len(numbers) > 1 else f"row {shown}"


def _check_column(values: Floats, name: str) -> None:
    """Raise an InputError that names the cause, if a column has no positive number at all."""
    if (values > 0).any():
        return
    if np.isnan(values).all():
        raise InputError(
            f"The bounce table's column for {name} is empty: no row has a number there.",
            "Check which column is read as it.",
        )
    found = "negative" if (values < 0).any() else "0"
    logarithm = f"If it holds a logarithm, name it as ln({name}) or log10({name})."
    sign = f"If only its sign differs, choose the column as {name}=-1*header."
    raise InputError(
        f"The bounce table's column for {name} is {found} wherever it has a number, but must be positive.",
        logarithm if name in ("gamma", "t") else sign,
    )


def _action_of_rate(t: Floats, gamma: Floats) -> Floats:
    """Return the S₃/T that gives this Γ, so that it is the action that is interpolated.

    The prefactor peaks at S₃/T = 3/2.
    """
    exponent = 4 * np.log(t) - np.log(gamma)
    action = np.maximum(exponent, 1.5)
    for _ in range(40):
        action = np.maximum(exponent + 1.5 * np.log(action / (2 * np.pi)), 1.5)
    return action
