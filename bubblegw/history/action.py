"""A user's table of the bounce action: what its columns are, and which of its rows can be used."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bubblegw import tables
from bubblegw.base.checks import Floats, counted, in_unit, one_of, quoted
from bubblegw.base.memory import owned_cache
from bubblegw.errors import FlagAdvice, InputError, Remark
from bubblegw.history.action_rows import ActionRows, several_actions, usable_vacuum
from bubblegw.history.cosmology import PLANCK_MASS_GEV
from bubblegw.history.outliers import failed_runs, rows_below_the_pole, spikes
from bubblegw.tables.files import File, table_of

Source = str | os.PathLike[str] | bytes | Mapping[str, Any]

MAX_ROWS = 100_000  # bounds the time of the fit
_UNITS = {"t": "GeV", "s3": "GeV", "gamma": "GeV**4", "delta_v": "GeV**4"}


@dataclass(frozen=True, eq=False)
class Action:
    """The usable rows of a bounce table: S₃/T and, if given, ΔV [GeV⁴], each at its own rising temperatures [GeV]."""

    t: Floats
    s3_over_t: Floats
    vacuum: tuple[Floats, Floats] | None
    notes: tuple[str, ...]
    hint: str = ""  # advice to show if no transition completes within the table
    failed: tuple[float, ...] = ()  # the temperatures of the rows that have no action
    spikes: tuple[Floats, Floats] = (np.empty(0), np.empty(0))  # T and S₃/T of the other rows that were dropped
    beyond_pole: tuple[Floats, Floats] = (np.empty(0), np.empty(0))

    @contextmanager
    def with_its_notes(self) -> Iterator[None]:
        """Add the notes on omitted rows to any InputError raised in this context, since they may explain it."""
        try:
            yield
        except InputError as error:
            raise type(error)(" ".join([error.cause, *self.notes]), error.advice, option=error.option) from None


def log_rate(t: Floats, s3_over_t: Floats) -> Floats:
    """Return ln Γ, for Γ = T⁴ (S₃/2πT)^(3/2) e^(−S₃/T) in GeV⁴ (Linde, Nucl. Phys. B 216, 421)."""
    return 4 * np.log(t) + 1.5 * np.log(s3_over_t / (2 * np.pi)) - s3_over_t


@owned_cache  # every rerun of a page asks for the same table
def action_of_file(file: File, columns: str | tuple[str, ...] | None) -> Action:
    """Return the action in a file, or raise an InputError if the file holds several different actions."""
    table = table_of(file, MAX_ROWS)
    readings = tables.identify(table, tables.BOUNCE, columns)
    by_role = tables.extract(table, readings, tables.BOUNCE, guess_roles)
    others = [reading.header for reading in tables.unused_of(readings) if not reading.named][:20]
    if headers := several_actions(by_role, {name: np.array(table.text(table.headers.index(name))) for name in others}):
        note = f"The table seems to hold several actions, one for each value of {tables.listed(headers)}."
        raise InputError(
            note, FlagAdvice.of("Use `bubblegw scan` with --group-by.", "The Reach page takes such a table.")
        )
    action = action_of_columns(by_role)
    if "s3_over_t" not in by_role or (likely := guess_roles(by_role["t"], by_role["s3_over_t"])).y != ("s3",):
        return action
    place = [reading.role for reading in readings].index("s3_over_t")
    flag = tables.suggestion(table, readings, tables.BOUNCE, {place: "s3"})
    return replace(action, hint=f"{likely.why} If so, use {flag}")


def _nucleating(t: Floats) -> Floats:
    """Return the approximate S₃/T at which bubbles nucleate in the radiation era."""
    return 4 * np.abs(np.log(PLANCK_MASS_GEV / t))


def guess_roles(t: Floats, action: Floats) -> tables.Likely:
    """Return the likely roles of a table's two columns, judged by whether S₃/T would reach its nucleation value."""
    good = (t > 0) & (action > 0) & np.isfinite(t) & np.isfinite(action)
    fits_s3_over_t, fits_s3 = (
        (np.abs(ratio) < 0.5).any() or (good.any() and ratio.min() < 0 < ratio.max())
        for ratio in (np.log(values / _nucleating(t[good])) for values in (action[good], action[good] / t[good]))
    )
    if fits_s3_over_t and fits_s3:
        why = "The values give a transition whether they are read as S₃/T or as S₃ in GeV, and the two differ greatly."
        return tables.Likely("t", ("s3_over_t", "s3"), why)
    if fits_s3:
        return tables.Likely("t", ("s3",), "The values look like S₃ in GeV, not S₃/T.")
    return tables.Likely("t", ("s3_over_t",))


def action_of_columns(by_role: Mapping[str, Floats]) -> Action:
    """Return the action from a table's columns, keyed by role, without the rows that cannot be used."""
    actions = [name for name in ("s3_over_t", "s3", "gamma") if name in by_role]
    if "t" not in by_role or not actions:
        raise InputError(
            f"The bounce table has {', '.join(by_role) or 'no recognised column'}, but it needs t and one of "
            "s3_over_t, s3 and gamma."
        )
    notes = [f"The bounce table gives the action in several forms; {actions[0]} is used."] if actions[1:] else []
    reader = ActionRows(by_role["t"], np.arange(len(by_role["t"])) + 1, notes)
    t, values = reader.usable(by_role[actions[0]], actions[0])
    failed = np.setdiff1d(by_role["t"][np.isfinite(by_role["t"]) & (by_role["t"] > 0)], t)
    if actions[0] == "s3":
        values = values / t
    elif actions[0] == "gamma":
        values = _action_of_rate(t, values)
    is_spike = spikes(np.log(t), np.log(values))
    smooth = np.flatnonzero(~is_spike)
    below = rows_below_the_pole(t[smooth], values[smooth], _nucleating(t[smooth]) + 50)
    is_beyond = t > t[smooth[below - 1]] if below < len(smooth) else np.zeros_like(is_spike)
    is_spike &= ~is_beyond
    is_spike[smooth[:below]] = failed_runs(np.log(t[smooth[:below]]), np.log(values[smooth[:below]]))
    reader.note_spikes(t[is_spike], "the action")
    if is_beyond.any():
        notes.append(
            f"The action has a pole, which marks T_c, just above {t[smooth[below - 1]]:.5g} GeV. Left out "
            f"{counted(is_beyond.sum())} above T_c, where the action has no meaning: {reader.named(t[is_beyond])}."
        )
    kept = ~is_spike & ~is_beyond
    vacuum = (
        usable_vacuum(reader, by_role["delta_v"], t[is_beyond].min(initial=np.inf)) if "delta_v" in by_role else None
    )
    brief = "Rows or columns of the bounce table were left out, averaged or changed in sign."
    return Action(
        t[kept],
        values[kept],
        vacuum,
        tuple(Remark.of(brief, note) for note in notes),
        failed=tuple(failed.tolist()),
        spikes=(t[is_spike], values[is_spike]),
        beyond_pole=(t[is_beyond], values[is_beyond]),
    )


def action_of_arrays(source: Any, columns: object) -> Action:
    """Return the action from a mapping of roles, such as t and s3_over_t, to arrays."""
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


def _action_of_rate(t: Floats, gamma: Floats) -> Floats:
    """Return the S₃/T that gives this Γ, so that the action is interpolated and not the rate.

    Γ is largest at S₃/T = 3/2, so the result is never below that.
    """
    exponent = 4 * np.log(t) - np.log(gamma)
    action = np.maximum(exponent, 1.5)
    for _ in range(40):
        action = np.maximum(exponent + 1.5 * np.log(action / (2 * np.pi)), 1.5)
    return action
