"""One long table with a bounce action for each point of a model."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from bubblegw import tables
from bubblegw.base.checks import Floats, quoted
from bubblegw.base.options import Given, Number, Option, spelled
from bubblegw.collisions.options import PLASMA, STRENGTHS, T_RATIO
from bubblegw.errors import FlagAdvice, InputError
from bubblegw.history.action import guess_roles
from bubblegw.history.action_rows import several_actions
from bubblegw.survey.points import only_copied, points_kind
from bubblegw.survey.results import own_column
from bubblegw.survey.walls import NEEDS_ALL, on_sources, one_way_to_kappa
from bubblegw.tables.reading import from_header
from bubblegw.today.options import R_STAR_H, SPEED
from bubblegw.today.source_options import ALL, KAPPA, OF_WALLS, WHICH_SOURCES, has_all_sources

GROUP_BY: Option[str] = Option(
    "group_by",
    "Columns that tell the points apart",
    "For one table with the bounce actions of many points: the columns that tell them apart, separated by commas.",
)
_OF_A_POINT = (*STRENGTHS, KAPPA, *PLASMA, T_RATIO, *OF_WALLS)  # the options that a column may give
_MOST_KEYS = 12  # at most this many columns are suggested for `group_by`


def places_of(table: tables.Table, names: str) -> list[int]:
    """Return the places of the columns that a comma-separated list names, by their headers or their numbers."""
    listed = [name.strip() for name in names.split(",") if name.strip()]
    if not listed:
        raise InputError(f"No column is named: choose among {tables.listed(table.headers)}.")
    return list(dict.fromkeys(tables.place_of(table.headers, name) for name in listed))


def names_of(table: tables.Table, places: Sequence[int]) -> str:
    """Return the text from which `places_of` gives these places back."""
    return ",".join(tables.Formula(place).text(table.headers) for place in places)


def action_kind(table: tables.Table, group_by: str) -> tables.Kind:
    return replace(tables.BOUNCE, reserved=tuple(places_of(table, group_by)))


def likely_keys(table: tables.Table) -> str | None:
    """Return the columns that seem to tell apart the points in a table of bounce actions, or None for another table."""
    readings = tables.identify(table, tables.BOUNCE)
    roles = {reading.role or next(iter(reading.candidates), "") for reading in readings}
    rates = {SPEED.name, R_STAR_H.name}
    is_points = any(
        rates & {r.role, *r.candidates} for r in tables.identify(table, points_kind()) if r.header.lower() != "beta"
    )
    if is_points or "t" not in roles or roles.isdisjoint({"s3_over_t", "s3", "gamma"}):
        return None
    keys: list[int] = []
    codes = np.zeros(len(table), dtype=np.intp)
    for place in [i for i, reading in enumerate(readings) if not (reading.role or reading.candidates)][:50]:
        finer = tables.finer_groups(codes, _values(table, place))
        if codes.max() < finer.max() < len(table) / 4 and len(keys) < _MOST_KEYS:
            keys, codes = [*keys, place], finer
    return names_of(table, keys)


@contextmanager
def unless_it_holds_actions(table: tables.Table) -> Iterator[None]:
    """Return a context for reading a table of points, which gives a clearer error if it holds bounce actions."""
    try:
        yield
    except InputError:
        if (keys := likely_keys(table)) is None:
            raise
        if keys:
            advice = FlagAdvice.of(
                f"Say which columns tell its points apart, for example with --group-by {shlex.quote(keys)}",
                "Choose the columns that tell its points apart.",
            )
        else:
            advice = FlagAdvice.of(
                "For a single action, use `bubblegw spectrum --bounce`.", "For a single action, use the Explorer."
            )
        cause = "The table holds bounce actions at many temperatures, and not one row for each parameter point."
        raise InputError(cause, advice) from None


def _values(table: tables.Table, place: int, rows: Any = slice(None)) -> np.ndarray:
    """Return a column as numbers if each of its cells is one, so that 0.6 and 0.60 are equal, and else as text."""
    numbers = table.numbers(place)[rows]
    return np.array(table.text(place), dtype=object)[rows] if np.isnan(numbers).any() else numbers


class ActionTable:
    """A table of bounce actions, split into its parameter points in the order in which they first appear.

    `rows` holds each point's rows. `own` holds one value per point for the columns in `group_by`, and for any other
    column that is constant within each point. `fixed` holds options for all points, and `fallback` holds options that
    apply only where no column gives them.
    """

    def __init__(self, table: tables.Table, group_by: str, columns: str | None, fixed: Given, fallback: Given) -> None:
        self.table, self.kind, self.fixed, self._fallback = table, action_kind(table, group_by), fixed, fallback
        self.readings = tables.identify(table, self.kind, columns)
        self.found = tables.extract(table, self.readings, self.kind, guess_roles)
        self.remarks = tables.report(table, self.readings, self.kind)
        used = self._rows_with_numbers()
        codes = np.zeros(len(used), dtype=np.intp)
        for place in self.kind.reserved:
            codes = tables.finer_groups(codes, _values(table, place, used))
        self.rows = sorted(tables.split_by_group(used, codes), key=lambda rows: rows[0])
        self.own: dict[str, np.ndarray] = {}
        self._varying: dict[str, np.ndarray] = {}
        for place in dict.fromkeys([*self.kind.reserved, *(i for i, r in enumerate(self.readings) if not r.role)]):
            values = own_column(table, place)
            cells = values[used].astype(str)
            if place in self.kind.reserved or tables.finer_groups(codes, cells).max() == codes.max():
                self.own[table.headers[place]] = values[[rows[0] for rows in self.rows]]
            elif len(self._varying) < _MOST_KEYS:
                self._varying[table.headers[place]] = values
        self.has_all_sources = has_all_sources(fallback | fixed)
        self.options = self._options()

    def _rows_with_numbers(self) -> np.ndarray:
        """Return the rows that are neither empty nor a repeated header, as between files that were joined."""
        is_named = np.ones(len(self.table), dtype=bool)
        for place in self.kind.reserved:
            cells = self.table.text(place)
            is_named &= [not tables.is_blank(cell) and cell != self.table.headers[place] for cell in cells]
        if (nameless := ~is_named & ~np.isnan(self.found["t"])).any():
            raise InputError(
                f"Row {np.argmax(nameless) + 1:,} has a temperature, but no value in one of the columns that tell the "
                f"points apart, {tables.listed([self.table.headers[i] for i in self.kind.reserved])}.",
                "Write each point's values in all of its rows: a spreadsheet's merged cells fill only the first.",
            )
        if not is_named.any():
            raise InputError(
                "No row of the table has a temperature and a value in each column that tells the points apart."
            )
        if not is_named.all():
            self.remarks.append(f"Rows that belong to no point were skipped: {np.sum(~is_named):,}.")
        return np.flatnonzero(is_named)

    def _options(self) -> dict[Number, Floats]:
        """Return the values of the options that the table's columns give, and add a remark on each such column.

        A coupling may have an option's name by chance, so a column is used only where it makes sense as that option.
        """
        columns: dict[Number, Floats] = {}
        of_walls = []
        keys = [self.table.headers[place] for place in self.kind.reserved]
        for header, values in self.own.items():
            reading = from_header(header, points_kind())
            option = next((option for option in _OF_A_POINT if option.name == reading.role), None)
            if option is None or values.dtype == object or reading.log or reading.scale != 1:
                continue
            ways = STRENGTHS if option in STRENGTHS else (option,)
            of_walls += [option.name] if option in (KAPPA, *OF_WALLS) else []
            if option in OF_WALLS and not self.has_all_sources:
                why = NEEDS_ALL
            elif any(way in self.fixed or way in columns for way in ways):
                why = "another input already gives that quantity"
            elif option in STRENGTHS:
                why = "the column ΔV fixes the strength" if "delta_v" in self.found else ""
            else:
                is_coupling = option is KAPPA and header in keys
                why = "it tells the points apart, and so is probably a coupling" if is_coupling else ""
            if not why and not option.range().holds(values[~np.isnan(values)]).all():
                why = f"its values are not all {option.allowed}"
            if why:
                self.remarks.append(only_copied(header, option, why))
            else:
                self.remarks.append(f"The column {quoted(header)} is read as {option.name}.")
                columns[option] = values
        self.remarks += on_sources(self._fallback | self.fixed, of_walls)
        return columns

    def label(self, point: int) -> str:
        """Return what tells a point apart, as `g = 0.6, mass = 1000`."""
        keys = (self.table.headers[place] for place in self.kind.reserved)
        return ", ".join(f"{key} = {spelled(self.own[key][point])}" for key in keys)

    def columns_of(self, point: int) -> dict[str, Floats]:
        """Return a point's rows by role. Raises an InputError if they seem to hold more than one action."""
        rows = self.rows[point]
        columns = {role: values[rows] for role, values in self.found.items()}
        if headers := several_actions(columns, {header: values[rows] for header, values in self._varying.items()}):
            raise InputError(
                f"This point has a separate action for each value of {tables.listed(headers)}. Add that to group_by."
            )
        return columns

    def options_of(self, point: int) -> Given:
        """Return the options of a point's transition, except for its action."""
        own = {option: option.read(x) for option, values in self.options.items() if not np.isnan(x := values[point])}
        given = (self._fallback | self.fixed).plus(own).plus({WHICH_SOURCES: ALL} if self.has_all_sources else {})
        return one_way_to_kappa(given, self.fixed, Given().plus(own), self._fallback)
