"""A user's table of points as transitions: which columns set options, and which rows can be computed together."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bubblegw import tables
from bubblegw.base.checks import Floats, Range, counted, quoted
from bubblegw.base.options import Given, Number, Option, read
from bubblegw.collisions.choice import choose_theories
from bubblegw.collisions.options import (
    STRENGTHS,
    family_options,
    model_parameters,
    named_theory,
    theory_parameters,
)
from bubblegw.errors import FlagAdvice, InputError
from bubblegw.survey.definitions import Definitions, at_the_collisions
from bubblegw.survey.walls import NEEDS_ALL, TELLING, on_sources, one_way_to_kappa
from bubblegw.tables.codes import has_saved_all_sources
from bubblegw.today.conversion import strong_theory
from bubblegw.today.options import (
    R_STAR_H,
    SPEED,
    SPEEDS,
    T_PERC,
    T_REHEAT,
    TIMES,
    VALUES_AT,
    per_point_options,
    point_options,
    time_option,
)
from bubblegw.today.source_options import (
    ALL,
    ALPHA_EQ,
    ALPHA_INF,
    FLUID,
    FRICTION,
    KAPPA,
    OF_WALLS,
    V_WALL,
    WHICH_SOURCES,
    check_budget,
    has_all_sources,
    source_options,
)

NEEDED: dict[str, Sequence[Number]] = {"strength": STRENGTHS[::-1], "β/H*": SPEEDS, "temperature": TIMES}

Indices = np.ndarray  # of rows


class MissingColumn(InputError):
    """The table lacks a quantity, which any one of `options` would give."""

    def __init__(self, quantity: str, options: Sequence[Number], aside: str = "") -> None:
        names = [option.name for option in options]
        advice = FlagAdvice.of(
            f"If a column holds it under another header, give --columns that header, as {names[0]}=header. "
            f"Otherwise give one value for all rows with --{names[0].replace('_', '-')}.",
            "Choose its column in the list of columns, or give one value for all rows.",
        )
        cause = f"The table has no {quantity}{aside}: it needs a column named {' or '.join(names)}."
        super().__init__(cause, advice, option=names[0])
        self.options = options


def points_kind(values_at: str | None = None) -> tables.Kind:
    """Return the `Kind` of a table of points. If a table has values at several moments, `values_at` chooses one."""
    units = {option.name: option.unit for option in (*per_point_options(), *family_options(), VALUES_AT, FLUID)}
    return tables.points_kind(units, values_at or "")


@dataclass(eq=False)
class TablePoints:
    """A table of points, split into `groups` of rows that can be computed together.

    `fixed` holds options for all rows, and `fallback` holds options that apply only where no column gives them.
    """

    table: tables.Table
    readings: Sequence[tables.Reading]
    fixed: Given = field(default_factory=Given)
    fallback: Given = field(default_factory=Given)

    def __post_init__(self) -> None:
        self.readings, self.kind = list(self.readings), points_kind(self.fixed.get(VALUES_AT))
        self.rows = tables.PointRows(self.table, self.readings, self.kind)
        self.found, self.remarks, self._columns = self.rows.values, self.rows.remarks, dict(self.rows.places)
        self.notes = np.full(len(self.table), "", dtype=object)  # why a row cannot be computed
        for text, rows in self.rows.failures.items():
            self.notes[rows] = text
        optional = {role.name for role in self.kind.columns if role.optional}
        if has_saved_all_sources(self.table.headers) and WHICH_SOURCES not in self.fallback | self.fixed:
            self.fallback = self.fallback.plus({WHICH_SOURCES: ALL})
            self.remarks.append("bubblegw wrote this file in a scan with all sources, so they are included again.")
        self.has_all_sources = has_all_sources(self.fallback | self.fixed)
        self.fixed.only((KAPPA, ALPHA_INF)).checked((ALPHA_INF,))
        self._ignore_overridden_columns(optional)
        choices = (option for option in (*family_options(), VALUES_AT, FLUID) if option.name in self.found)
        self._choices = {option: cells for option in choices if (cells := self._cells(option))}
        acting = [option for option in per_point_options() if self.has_all_sources or option not in OF_WALLS]
        self._per_row = [option for name in self.found for option in acting if option.name == name]
        self._check_quantities()
        if ALPHA_INF.name not in self.found:
            self.fixed.checked((ALPHA_EQ,))
        self._used: set[str] = set()
        self.by_default = np.zeros(len(self.table), dtype=bool)  # rows whose large α chose the theory
        self.definitions = Definitions(self.rows, self.fixed, self.has_all_sources)
        parts = [part for rows, own in self._families() for part in self._by_theory(rows, own)]
        alone = len(parts) == 1 and not self._choices
        self.groups = [group for part in parts for group in self._group(*part, alone)]
        self.remarks += self.definitions.remarks(self.groups)
        self._remark_on_reheating()
        if not self.has_all_sources:
            self._remark_on_kappa()
        self.remarks += on_sources(self.fallback | self.fixed, self.found)
        for option in (*self._choices, *self._per_row):
            if option.name in optional - self._used and self.groups:
                self._ignore_column(option, option.unless(self.groups[0][1]) or "no row uses it")

    def row(self, row: int) -> Given:
        """Return the options of a row that has a result."""
        return next(self.of(shared, row) for rows, shared in self.groups if row in rows)

    def of(self, shared: Given, rows: Indices | int) -> Given:
        """Return a group's options for some of its rows."""
        return shared.plus({option: shared[option][rows] for option in _arrays(shared)})

    def _ignore_overridden_columns(self, optional: Collection[str]) -> None:
        for unused in () if self.has_all_sources else source_options():
            if unused.name in self.found and unused.name not in TELLING:
                self._ignore_column(unused, NEEDS_ALL)
        for option in (option for option in point_options() if option.name in self.found):
            ways = (
                [each.name for each in SPEEDS]
                if option.name in (SPEED.name, R_STAR_H.name)
                else self.kind.same_as(option.name)
            )
            if self.has_all_sources and option in (KAPPA, *FRICTION):
                ways = [*ways, ALPHA_INF.name if option is KAPPA else KAPPA.name]
            if not (rivals := [name for name in ways if name in self.fixed.keywords()]):
                continue
            if option.name in (*optional, KAPPA.name, V_WALL.name) or self.readings[self._columns[option.name]].by_code:
                self._ignore_column(option, "the value that was given for all rows overrides it")
            elif option in self.fixed or option.name == SPEED.name:
                cause = (
                    f"{rivals[0]} = {quoted(self.fixed.keywords()[rivals[0]])} conflicts with the table's own column."
                )
                raise InputError(cause, self._or_skip(option.name), option=rivals[0])
        if {SPEED.name, R_STAR_H.name} <= self.found.keys():
            rate, separation = (self.readings[self._columns[option.name]] for option in SPEEDS)
            if rate.named and not separation.named:
                self._ignore_column(R_STAR_H, f"you have chosen {quoted(rate.header)} as the transition rate β/H")

    def _place(self, option: Number) -> int:
        """Return the place of the column that gives an option. A column of T_p may be used for another temperature."""
        return self._columns.get(option.name, self._columns.get(T_PERC.name, 0))

    def _or_skip(self, name: str) -> str:
        """Return advice on how to resolve a conflict between a value for all rows and the column for `name`."""
        same = self.kind.same_as(name)
        skipped = {i: "-" for i, reading in enumerate(self.readings) if (reading.role or reading.instead) in same}
        flag = skipped and tables.suggestion(self.table, self.readings, self.kind, skipped)
        if not flag:
            return "Leave one of them out."
        return FlagAdvice.of(
            f"Leave the value out, or skip the column with {flag}", 'Empty the box, or set the column to "not used".'
        )

    def _ignore_column(self, option: Option[Any], why: str) -> None:
        place = self._columns.pop(option.name)
        header = self.readings[place].header
        self.remarks.append(only_copied(header, option, why))
        self.readings = [tables.Reading(header, None) if i == place else old for i, old in enumerate(self.readings)]
        del self.found[option.name]

    def _cells(self, option: Option[Any]) -> tuple[list[Any], Indices] | None:
        """Return a column's distinct values, with None for a blank, and each row's place among them.

        Many tables have a `model` or a `w` that means something else. So if any value is not allowed, the column is
        ignored and None is returned.
        """
        texts = np.array(self.table.text(self._columns[option.name]), dtype=object)
        _, first, places = np.unique(texts, return_index=True, return_inverse=True)
        numbers, values = self.found[option.name], []
        for row in first:
            try:
                cell = texts[row] if np.isnan(numbers[row]) else numbers[row]
                values.append(None if tables.is_blank(texts[row]) else option.read(cell, Given()))
            except InputError:
                self._ignore_column(
                    option, f"it holds {quoted(texts[row])}, but the allowed values are {option.allowed}"
                )
                return None
        return values, places

    def _check_quantities(self) -> None:
        for quantity, options in NEEDED.items():
            given = [option.name for option in options if option in self.fixed or option.name in self.found]
            if not given and not (options is TIMES and (T_REHEAT in self.fixed or T_REHEAT.name in self.found)):
                critical = quantity == "temperature" and "t_crit" in self.found
                raise MissingColumn(
                    quantity,
                    options,
                    " except the critical one, at which no bubbles have formed yet" if critical else "",
                )
            if given[1:] and not (options is SPEEDS and set(given) <= self.found.keys()):
                raise InputError(
                    f"{' and '.join(given)} both give the {quantity}, and only one can be used.",
                    self._or_skip(given[0]),
                    option=given[1],
                )

    def _families(self) -> Iterator[tuple[Indices, Given]]:
        """Yield the rows that agree in every column that chooses a family, with those columns' values."""
        for rows, kind in _alike(np.flatnonzero(self.notes == ""), [places for _, places in self._choices.values()]):
            chosen = {option: values[i] for (option, (values, _)), i in zip(self._choices.items(), kind, strict=True)}
            yield rows, Given().plus({option: value for option, value in chosen.items() if value is not None})

    def _by_theory(self, family: Indices, own: Given) -> Iterator[tuple[Indices, Given, Given]]:
        """Yield a family's rows by the columns that they use and by their theory, with all their options and `own`."""
        shared = (self.fallback | own | self.fixed).plus({WHICH_SOURCES: ALL} if self.has_all_sources else {})
        every = shared.plus({option: self.found[option.name] for option in self._per_row})
        others = [option for option in TIMES if option in every]
        overridden = T_REHEAT not in self.fixed and any(option in self.fixed for option in others)
        reheats = T_REHEAT in every and not overridden and (T_REHEAT.range().holds(every[T_REHEAT]) | (not others))
        blank = {option: self.rows.absent[option.name] for option in self._per_row if option.name in self.rows.absent}
        if SPEED not in every:
            blank.pop(R_STAR_H, None)
        traits = [np.broadcast_to(reheats, len(self.table)), self.definitions.places, *blank.values()]
        for rows, (has_reheating, _, *are_blank) in _alike(family, traits):
            filled = every.without(*(option for option, is_blank in zip(blank, are_blank, strict=True) if is_blank))
            given = one_way_to_kappa(shared | filled, self.fixed, filled.only(self._per_row), self.fallback)
            given = self.definitions.settled(given, rows)
            deciding = at_the_collisions(given.without(*TIMES) if has_reheating else given)
            for choice in choose_theories(deciding, strong_theory(given)):
                if (part := rows[np.broadcast_to(choice.rows, len(self.table))[rows]]).size:
                    self.by_default[part] = choice.by_default
                    unused = () if not choice.theory.reheats else TIMES if has_reheating else (T_REHEAT,)
                    yield part, choice.written_into(given).without(*unused), own

    def _remark_on_kappa(self) -> None:
        without = sum(len(rows) for rows, given in self.groups if given.get(KAPPA) is KAPPA.default)
        if not without:
            default = ""
        elif without == sum(len(rows) for rows, _ in self.groups):
            default = ", with κ = 1, because the table gives no κ"
        else:
            default = f", with κ = 1 in {counted(without)} without a κ"
        self.remarks.append(f"The walls are assumed to run away{default}.")
        # Codes write κ = 0 where the walls do not run away. Such a row is valid, and its signal is 0.
        if silent := sum(int(np.sum(given[KAPPA][rows] == 0)) for rows, given in self.groups if np.ndim(given[KAPPA])):
            self.remarks.append(
                f"The table has κ = 0 in {counted(silent)}, where the walls get no energy and the signal is 0."
            )

    def _remark_on_reheating(self) -> None:
        used = sum(len(rows) for rows, given in self.groups if T_REHEAT in given and named_theory(given).reheats)
        if used and (others := [option.name for option in TIMES if option.name in self.found]):
            rest = f" The other rows use {others[0]}." if used < sum(len(rows) for rows, _ in self.groups) else ""
            self.remarks.append(
                f"In {counted(used)} whose theory includes reheating, t_reheat is used in place of {others[0]}.{rest}"
            )

    def _group(self, rows: Indices, given: Given, own: Given, alone: bool) -> Iterator[tuple[Indices, Given]]:
        """Yield the rows that can be computed, and their options, with whole columns as arrays."""
        # Where a parameter does not apply, ignore its column, and also its flag if that may be meant for other rows.
        idle = [o for o in (*model_parameters(), *theory_parameters(), T_REHEAT) if o not in self.fixed or not alone]
        given = given.without(*(option for option in idle if option in given and option.unless(given)))
        try:
            scalars = given.without(*_arrays(given))
            given = (given | read(point_options(), scalars.keywords())).checked(point_options())
            check_budget(given)
            time_option(given)
            ranges = {option: option.range(given) for option in sorted(_arrays(given), key=self._place)}
        except InputError as error:
            if alone:
                raise
            self._used |= own.keywords().keys()
            self.notes[rows] = as_note(error)
            return
        self._used |= {*given.keywords(), *own.keywords().keys() & {VALUES_AT.name}}
        for option, allowed in ranges.items():
            if len(bad := rows[~allowed.holds(given[option][rows])]):
                self.notes[bad] = self._refusals(option, allowed, given[option], bad)
                rows = np.setdiff1d(rows, bad, assume_unique=True)
        yield rows, given

    def _refusals(self, option: Number, allowed: Range, values: Floats, rows: Indices) -> list[str]:
        """Return why each of these rows' values cannot be used. A cell that is not a number is quoted."""
        cells, numbers = self.table.text(self._place(option)), self.table.numbers(self._place(option))
        return [
            as_note(f"{option.name} = {quoted(cells[i] if np.isnan(numbers[i]) else 'nan')} is not a number.")
            if np.isnan(values[i])
            else as_note(allowed.error(values[i]))
            for i in rows.tolist()
        ]


def _arrays(given: Given) -> list[Number]:
    """Return the options that have a value for each row."""
    return [option for option in per_point_options() if isinstance(given.get(option), np.ndarray)]


def _alike(rows: Indices, traits: Sequence[np.ndarray]) -> Iterator[tuple[Indices, list[int]]]:
    """Yield the rows that agree in each of these columns of whole numbers, with those numbers."""
    code = np.zeros(len(rows), dtype=np.int64)
    for trait in (trait[rows] for trait in traits):
        if (trait != trait[:1]).any():
            code = tables.finer_groups(code, trait)
    for part in tables.split_by_group(rows, code):
        if part.size:
            yield part, [int(trait[part[0]]) for trait in traits]


def only_copied(header: str, option: Option[Any], why: str) -> str:
    """Return the remark on a column that has an option's name, but does not set that option."""
    return f"The column {quoted(header)} is copied to the output, but is not used as {option.name}, because {why}."


def as_note(text: InputError | str) -> str:
    """Return a message for the column `note`, without commas, at which `numpy.genfromtxt` would split the cell."""
    return (text if isinstance(text, str) else text.cause).replace(",", "")
