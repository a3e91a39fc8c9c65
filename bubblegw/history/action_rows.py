"""Which rows of a bounce table can be used, and what the user is told of the others."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from bubblegw import tables
from bubblegw.base.checks import Floats, counted
from bubblegw.errors import InputError
from bubblegw.history.outliers import spikes

# Some solvers write a huge number, such as the largest float, when they fail. No real value comes near these.
_FAILURE = {"s3_over_t": 1e29, "s3": 1e29, "gamma": 1e98, "delta_v": 1e98}
_MOST_NAMED = 8  # the most rows that one note lists
MIN_ROWS = 8  # a quintic spline has six coefficients, and two more rows are needed to estimate the noise


@dataclass(frozen=True)
class ActionRows:
    """The rows of a bounce table, as their temperatures `t` and their row `numbers`.

    Whenever rows are left out or averaged, a sentence for the user is added to `notes`.
    """

    t: Floats
    numbers: np.ndarray
    notes: list[str]

    def named(self, temperatures: Floats) -> str:
        """Return text such as "rows 3, 7" for the rows at these temperatures."""
        return _listed(self.numbers[np.isin(self.t, temperatures)])

    def note_spikes(self, t: Floats, quantity: str) -> None:
        if t.size:
            shown = ", ".join(f"{each:.4g}" for each in t[:_MOST_NAMED]) + (", …" if t[_MOST_NAMED:].size else "")
            self.notes.append(
                f"Left out {t.size:,} of {self.t.size:,} rows of the bounce table, where {quantity} jumps away from "
                f"the neighbouring rows, so the solver has probably failed: {self.named(t)}, at T = {shown} GeV."
            )

    def usable(self, values: Floats, name: str) -> tuple[Floats, Floats]:
        """Return the rising temperatures and the values of the rows that did not fail, with repeats averaged."""
        for column, role in ((self.t, "t"), (values, name)):
            _check_column(column, role)
        good = np.isfinite(self.t) & (self.t > 0) & (values > 0) & (values < _FAILURE[name])
        is_huge = np.isfinite(values) & (values >= _FAILURE[name])
        why = f"t or {name} is not a positive number" + (
            ", or is a huge number that marks a solver's failure" if is_huge.any() else ""
        )
        if not good.all():
            rows = _listed(self.numbers[~good])
            self.notes.append(f"Left out {np.sum(~good)} of {len(good)} rows of the bounce table, where {why}: {rows}.")
        unique, which, repeats = np.unique(self.t[good], return_inverse=True, return_counts=True)
        if (repeats > 1).any():
            repeated = counted(np.sum(repeats > 1), "repeated temperature")
            self.notes.append(f"Averaged {name} at {repeated} of the bounce table.")
        if len(unique) < MIN_ROWS:
            if len(unique) + np.sum(~good) < MIN_ROWS:
                cause = "is too coarse: it has"
            else:
                cause = f"has too many failed rows: in {np.sum(~good):,} of {len(good):,}, {why}. That leaves"
            raise InputError(
                f"The bounce table {cause} {name} at {counted(len(unique), 'temperature')}, and at least {MIN_ROWS} "
                "are needed to follow the rate through the transition."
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
            f"Check that the right column is read as {name}.",
        )
    fault = "negative" if (values < 0).any() else "0"
    logarithm = f"If it holds a logarithm, name it as ln({name}) or log10({name})."
    sign = f"If only its sign differs, choose the column as {name}=-1*header."
    raise InputError(
        f"The bounce table's column for {name} is {fault} wherever it has a number, but must be positive.",
        logarithm if name in ("gamma", "t") else sign,
    )


def usable_vacuum(reader: ActionRows, delta_v: Floats, pole: float) -> tuple[Floats, Floats]:
    """Return the temperatures below the `pole` at which ΔV can be used, and its values there."""
    below = ~(reader.t >= pole)
    reader, delta_v = replace(reader, t=reader.t[below], numbers=reader.numbers[below]), delta_v[below]
    # A single negative value may be a solver's mark for a failure, as −1 often is.
    if not (delta_v > 0).any() and len(np.unique(delta_v[delta_v < 0])) > 1:
        reader.notes.append("ΔV is negative throughout, so it is read as V(true) − V(false) and its sign is reversed.")
        delta_v = np.where(delta_v == -1, np.nan, -delta_v)
    t, values = reader.usable(delta_v, "delta_v")
    is_spike = spikes(np.log(t), np.log(values))
    reader.note_spikes(t[is_spike], "ΔV")
    return t[~is_spike], values[~is_spike]


def several_actions(by_role: Mapping[str, Floats], others: Mapping[str, np.ndarray]) -> list[str]:
    """Return the headers of any columns that split the rows into several actions over the same temperatures.

    `by_role` holds the recognised columns, and `others` the remaining ones by header.
    """
    t, values = by_role["t"], next(by_role[name] for name in ("s3_over_t", "s3", "gamma") if name in by_role)
    good = (t > 0) & (values > 0) & (values < _FAILURE["gamma"])
    logs, groups = np.log([t[good], values[good]]), np.zeros(good.sum(), dtype=np.intp)
    headers: list[str] = []
    for header, cells in others.items() if good.any() else ():
        finer = tables.finer_groups(groups, cells[good].astype(str))
        counts = np.bincount(finer)
        if finer.max() == groups.max() or counts[counts >= MIN_ROWS].sum() < 0.9 * len(finer):
            continue
        groups, headers = finer, [*headers, header]
        largest = [logs[:, groups == group] for group in np.argsort(counts)[-4:] if counts[group] >= MIN_ROWS]
        curves = [rows[:, np.argsort(rows[0])] for rows in largest]
        # A column may only flag the failed rows. Those form no smooth curve, and do not count as another action.
        curves = [
            rows
            for rows in curves
            if np.ptp(rows[1]) and np.count_nonzero(np.diff(np.diff(rows[1]) > 0)) < rows.shape[1] / 4
        ]
        for first, second in combinations(curves, 2):
            gaps = np.abs(np.interp(second[0], first[0], first[1], left=np.nan, right=np.nan) - second[1])
            if np.sum(gaps > 0.02) >= MIN_ROWS // 2:
                return headers
    return []
