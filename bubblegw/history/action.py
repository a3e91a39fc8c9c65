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
from bubblegw.tables.files import File, table_of

Source = str | os.PathLike[str] | bytes | Mapping[str, Any]

MAX_ROWS = 100_000  # bounds the time of the fit
_UNITS = {"t": "GeV", "s3": "GeV", "gamma": "GeV**4", "delta_v": "GeV**4"}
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


def log_rate(t: Floats, s3_over_t: Floats) -> Floats:
    """Return ln Γ, for Γ = T⁴ (S₃/2πT)^(3/2) e^(−S₃/T) in GeV⁴ (Linde, Nucl. Phys. B 216, 421)."""
    return 4 * np.log(t) + 1.5 * np.log(s3_over_t / (2 * np.pi)) - s3_over_t


@owned_cache  # every run of a page asks again
def action_of_file(file: File, columns: str | tuple[str, ...] | None) -> Action:
    table = table_of(file, MAX_ROWS)
    readings = tables.identify(table, tables.BOUNCE, columns)
    found = tables.extract(table, readings, tables.BOUNCE, _guess)
    action = _action(found)
    if "s3_over_t" not in found or not (why := _guess(found["t"], found["s3_over_t"])[2]):
        return action
    place = [reading.role for reading in readings].index("s3_over_t")
    return replace(action, hint=f"{why} If so, use {tables.suggestion(table, readings, tables.BOUNCE, {place: 's3'})}")


def _guess(t: Floats, action: Floats) -> tuple[str, str, str]:
    """Return likely names for a table's two columns.

    Bubbles appear where S₃/T is about 4 ln(M_Pl/T), so a table must reach that.
    """
    if not (good := (t > 0) & (action > 0) & np.isfinite(t) & np.isfinite(action)).any():
        return "t", "s3_over_t", ""
    needed = 4 * np.log(PLANCK_MASS_GEV / t[good])
    as_it_is, over_t = (
        np.abs(np.log(values / np.abs(needed))).min() for values in (action[good], action[good] / t[good])
    )
    if as_it_is > 0.5 > over_t:
        return "t", "s3", "The values look like S₃ in GeV, not S₃/T."
    return "t", "s3_over_t", ""


def _action(found: Mapping[str, Floats]) -> Action:
    actions = [name for name in ("s3_over_t", "s3", "gamma") if name in found]
    if "t" not in found or not actions:
        raise InputError(
            f"The bounce table has {', '.join(found) or 'no column that is known'}, but needs t and one of s3_over_t, "
            "s3 and gamma."
        )
    notes = [f"The bounce table gives the action in several forms; {actions[0]} is used."] if actions[1:] else []
    t, values = _usable(found["t"], found[actions[0]], actions[0], notes)
    failed = np.setdiff1d(found["t"][np.isfinite(found["t"]) & (found["t"] > 0)], t)
    if actions[0] == "s3":
        values = values / t
    elif actions[0] == "gamma":
        values = _action_of_rate(t, values)
    vacuum = None
    if "delta_v" in found:
        delta_v = found["delta_v"]
        if not (delta_v > 0).any() and len(np.unique(delta_v[delta_v < 0])) > 1:
            notes.append("ΔV is negative throughout, so it is read as V(true) − V(false) and its sign is turned.")
            delta_v = np.where(delta_v == -1, np.nan, -delta_v)
        vacuum = _usable(found["t"], delta_v, "delta_v", notes)
    return Action(
        t,
        values,
        vacuum,
        tuple(
            Remark.of("Rows or columns of the bounce table were left out, merged or turned round.", note)
            for note in notes
        ),
        failed=tuple(failed.tolist()),
    )


def action_of_arrays(source: Any, columns: object) -> Action:
    try:
        named = ((name, in_unit(name, values, _UNITS.get(name, ""))) for name, values in dict(source).items())
        arrays = {name: np.asarray(values, dtype=float) for name, values in named}
        (length,) = {array.shape for array in arrays.values()}.pop()
        if all(array.shape == (length,) for array in arrays.values()) and length <= MAX_ROWS and columns is None:
            return _action({one_of("column", name, tables.BOUNCE.roles): array for name, array in arrays.items()})
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        pass
    raise InputError(
        f"bounce = {quoted(source)} is not allowed: it must be a file, or (without `columns`) a mapping from names "
        f"such as t and s3_over_t to arrays of one length, at most {MAX_ROWS:,}."
    )


def _usable(t: Floats, values: Floats, name: str, notes: list[str]) -> tuple[Floats, Floats]:
    """Return the rows that did not fail, in order, with repeats averaged. Adds to `notes` what was done."""
    good = np.isfinite(t) & (t > 0) & np.isfinite(values) & (values > 0)
    if not good.all():
        rows = np.flatnonzero(~good) + 1
        listed = ", ".join(map(str, rows[:8])) + (", …" if len(rows) > 8 else "")
        notes.append(
            f"Left out {len(rows)} of {len(t)} rows of the bounce table, where t or {name} is not a positive number: "
            f"rows {listed}."
        )
    unique, which, repeats = np.unique(t[good], return_inverse=True, return_counts=True)
    if (repeats > 1).any():
        notes.append(f"Averaged {name} at {np.sum(repeats > 1)} repeated temperatures of the bounce table.")
    if len(unique) < MIN_ROWS:
        raise InputError(
            f"The bounce table is too coarse: it has {name} at {len(unique)} temperatures, and at least {MIN_ROWS} "
            "are needed to follow the rate through the transition."
        )
    return unique, np.exp(np.bincount(which, np.log(values[good])) / repeats)


def _action_of_rate(t: Floats, gamma: Floats) -> Floats:
    """Return the S₃/T that gives this Γ, so that it is the action that is interpolated.

    The prefactor peaks at S₃/T = 3/2.
    """
    exponent = 4 * np.log(t) - np.log(gamma)
    action = np.maximum(exponent, 1.5)
    for _ in range(40):
        action = np.maximum(exponent + 1.5 * np.log(action / (2 * np.pi)), 1.5)
    return action
