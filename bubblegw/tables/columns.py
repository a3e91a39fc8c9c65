"""The role of each column of a table, found from its header, from a known code's names or from the user's choice."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from bubblegw.base.checks import counted, one_of, quoted
from bubblegw.errors import InputError
from bubblegw.tables.codes import FROM_SEPARATION, MOST_TRANSITIONS, RENAMED, Code, our_results, places_by_word, word
from bubblegw.tables.formula import Formula, listed, parse
from bubblegw.tables.header import parses
from bubblegw.tables.kinds import BARE_SEPARATION, Kind, moment
from bubblegw.tables.reading import SKIP, Reading, as_role, by_formula, from_header, from_user
from bubblegw.tables.table import Table

Columns = str | Sequence[str] | None

_MOMENTS = ("star", "percolation", "", "nucleation")  # the nearest to the collisions first
_ALTERNATIVES = (("beta_over_h", "r_star_h"), ("kappa", "alpha_inf"))  # a flag for one overrides a column of either
_NEXT_CHOICE = re.compile(r",(?=[^,=]*=)")  # so a header may hold commas


def identify(table: Table, kind: Kind, columns: Columns = None) -> tuple[Reading, ...]:
    """Return one reading for each column.

    `columns` names them all in order, as `alpha,beta_over_h,-,t_nuc[TeV]`, or chooses some by header, as
    `t_perc=T_p,beta_over_h=beta/H`. A choice may be a `Formula`.
    """
    columns = _as_saved(table) if columns is None and kind.codes else columns
    if isinstance(columns, str):
        columns = _NEXT_CHOICE.split(columns) if "=" in columns else columns.split(",")
    if columns is None or all("=" in str(choice) for choice in columns):
        return _by_headers(table, kind, [str(choice).partition("=")[::2] for choice in columns or ()])
    if len(columns) != len(table.headers):
        raise InputError(
            f"The list {quoted(','.join(map(str, columns)))} has {counted(len(columns), 'name')}, but the table has "
            f"{counted(len(table.headers), 'column')} ({listed(table.headers)}).",
            f"Give one name for each column, with {SKIP} for a column to skip, or choose only some, as name=header.",
        )
    return tuple(from_user(header, name, kind) for header, name in zip(table.headers, columns, strict=True))


def _as_saved(table: Table) -> list[str] | None:
    """Return the choices of columns with which an earlier scan read this table, if it has saved any in it."""
    if not our_results(table.headers) or (place := places_by_word(table.headers).get("columns")) is None:
        return None
    saved = table.text(place)[0]  # with + in place of each comma
    if "=" in saved:
        return re.split(r"\+(?=[^+=]*=)", saved)
    return [f"{name}={i}" for i, name in enumerate(saved.split("+"), 1) if name.strip() != SKIP]


def code_of(table: Table, kind: Kind) -> Code | None:
    """Return the public code that wrote a table, or None.

    If the table has that code's columns for several moments, the moment that was asked for decides.
    """
    codes = [code for code in kind.codes if code.transitions(table.headers)]
    asked = _asked_moment(table, kind) if codes[1:] else ""
    return min(codes, key=lambda code: code.name != codes[0].name or not asked or code.values_at != asked, default=None)


def _asked_moment(table: Table, kind: Kind) -> str:
    """Return the moment that the user has asked for, or else the one that a column `values_at` has throughout."""
    if kind.values_at or not kind.codes or (place := places_by_word(table.headers).get(word("values_at"))) is None:
        return kind.values_at
    stated = {cell.lower() for cell in table.text(place)} - {""}
    return stated.pop() if len(stated) == 1 else ""


def _by_headers(table: Table, kind: Kind, choices: Sequence[tuple[str, str]]) -> tuple[Reading, ...]:
    kind = replace(kind, values_at=_asked_moment(table, kind))
    headers, results = table.headers, our_results(table.headers) if kind.codes else set()
    readings = [
        _by_header(h, kind, results) if table.has_header else Reading(h, None, description="not named") for h in headers
    ]
    for place in kind.reserved:
        readings[place] = Reading(headers[place], None, description="tells the points apart")
    chosen = [(_formula(headers, readings, text.strip()), name) for name, text in choices if text.strip() != SKIP]
    if len({formula.place for formula, _ in chosen}) < len(chosen):
        raise InputError("One column is chosen for two roles, but a column can give only one quantity.")
    if code := code_of(table, kind):
        _by_code(headers, readings, kind, code, [formula.place for formula, _ in chosen])
    if results:
        _by_saved_flags(headers, readings, kind, results)
    if "r_star_h" in kind.roles and not any({"beta_over_h", "r_star_h"} & {r.role, *r.candidates} for r in readings):
        for i in [i for i, header in enumerate(headers) if re.fullmatch(BARE_SEPARATION, parses(header)[0].name)][:1]:
            readings[i] = as_role(headers[i], "r_star_h", kind)
    for name in (name for name, header in choices if header.strip() == SKIP):
        role = one_of("column", name.strip(), kind.roles)
        roles = {role, "t_perc"} if role == "t_star" else {role}  # earlier releases read T_p as t_star
        readings = [
            from_user(r.header, SKIP, kind) if roles & {r.role, r.instead, *r.candidates} else r for r in readings
        ]
    for formula, name in chosen:
        _take(
            readings, formula.place, by_formula(from_user(headers[formula.place], name, kind), formula, headers), kind
        )
    _one_each(readings, kind)
    for reading in readings:
        if reading.formula and (factor := reading.formula.other) is not None and not readings[factor].role:
            readings[factor] = Reading(headers[factor], None, description=f"a factor of {reading.role}", helps=True)
    return tuple(readings)


def _by_code(headers: Sequence[str], readings: list[Reading], kind: Kind, code: Code, chosen: Sequence[int]) -> None:
    """Assign roles to the columns that have a known code's names. `chosen` are the columns that the user has named."""
    for i, reading in enumerate(readings):
        if parses(reading.header)[0].name in code.false_friends and not reading.is_result:
            readings[i] = Reading(reading.header, None)
    numbers = code.transitions(headers)
    # If the user has chosen a column of another transition, all of that transition's columns are used.
    number = next((n for n in numbers for place in chosen if n and word(headers[place]).endswith(n)), "")
    for other in numbers[1:MOST_TRANSITIONS] if not number and word("transition_history") in map(word, headers) else ():
        for formula, *_ in code.formulas(headers, other).values():
            readings[formula.place] = Reading(
                headers[formula.place], None, description="used in rows where this transition happens", helps=True
            )
    for role, formulas in code.formulas(headers, number or numbers[0]).items():
        if kind.values_at == "collision":
            formulas.sort(key=lambda formula: word(headers[formula.place]) != word(FROM_SEPARATION))
        best, *others = formulas
        reading = by_formula(as_role(headers[best.place], role, kind), best, headers)
        _take(readings, best.place, replace(reading, by_code=readings[best.place].role not in kind.same_as(role)), kind)
        for passed in others:
            readings[passed.place] = _passed_over(headers[passed.place], role)


def _by_saved_flags(headers: Sequence[str], readings: list[Reading], kind: Kind, results: Collection[str]) -> None:
    """Assign roles to the options that an earlier scan saved in its file, in the columns after its results.

    They override the table's own columns, as they did in that scan.
    """
    first = next(
        (i for i, header in enumerate(headers) if word(header).startswith(word("peak_frequency_hz"))), len(headers)
    )
    roles = {word(role + RENAMED if word(role) in results else role): role for role in kind.roles}
    for i, header in list(enumerate(headers))[first:]:
        if role := roles.get(word(header)):
            rivals = next((each for each in _ALTERNATIVES if role in each), ())
            for j in (j for j, other in enumerate(readings) if other.role in rivals):
                readings[j] = Reading(headers[j], None)
            _take(readings, i, replace(as_role(header, role, kind), by_code=True), kind)


def _by_header(header: str, kind: Kind, results: Collection[str]) -> Reading:
    if word(header) in results:
        return Reading(header, None, description="not used: it is a result of an earlier scan", is_result=True)
    plain = header.removesuffix(RENAMED)
    return replace(from_header(plain if word(plain) in results else header, kind), header=header)


def _formula(headers: Sequence[str], readings: Sequence[Reading], text: str) -> Formula:
    """Return the formula in `text`.

    In a product, the column that looks like an input comes first and takes the role, because the other column may be a
    factor of a second role too.
    """
    formula = parse(headers, text)
    if formula.other is None or formula.other_power < 0:
        return formula
    first, second = (bool(readings[i].role or readings[i].candidates) for i in (formula.place, formula.other))
    return Formula(formula.other, other=formula.place) if second and not first else formula


def _passed_over(header: str, role: str) -> Reading:
    return Reading(header, None, description=f"not used: another column gives {role}", instead=role)


def _take(readings: list[Reading], place: int, reading: Reading, kind: Kind) -> None:
    """Give a column its role, and take that role from any column that the user has not named."""
    for i, other in enumerate(readings):
        if reading.role and other.role in kind.same_as(reading.role) and not other.named:
            readings[i] = _passed_over(other.header, other.role)
    readings[place] = reading


def _one_each(readings: list[Reading], kind: Kind) -> None:
    """Keep one column for each quantity that several columns give.

    The moment that the user or the headers name is preferred, and otherwise the one nearest to the collisions.
    """
    moments: Sequence[str] = _MOMENTS
    strengths, rates = (
        {moment(r.header) for r in readings if r.role == role} - {""} for role in ("alpha", "beta_over_h")
    )
    separations = {"percolation" for reading in readings if reading.role == "r_star_h"}
    stated = {kind.values_at} if kind.values_at else strengths or separations or rates
    if "percolation" in stated:
        moments = ("percolation", *_MOMENTS)
    elif "nucleation" in stated:
        moments = _MOMENTS[::-1]
    for roles in dict.fromkeys((*kind.rivals, *map(kind.same_as, kind.roles))):
        rivals = [i for i, reading in enumerate(readings) if reading.role in roles]
        if any(role.optional and role.name in roles for role in kind.columns):
            # An optional role must never stop a table, so the plainest header wins: `name` before `id`, for example.
            rivals.sort(key=lambda i: (readings[i].header.lower() != roles[0], readings[i].header.lower() != "name"))
            for i in rivals[1:]:
                readings[i] = Reading(
                    readings[i].header, None, description=f"not used: another column is the {roles[0]}"
                )
            continue
        when = {i: moment(readings[i].header) for i in rivals}
        rivals.sort(key=lambda i: moments.index(when[i]))
        if kind.codes and rivals[1:] and when[rivals[0]] != when[rivals[1]] and not readings[rivals[1]].named:
            _take(readings, rivals[0], readings[rivals[0]], kind)
        if (
            rivals
            and "t_nuc" in roles
            and readings[rivals[0]].role in ("t_nuc", "h_nuc")
            and kind.values_at != "percolation"
        ):
            moments = _MOMENTS[::-1]  # the temperature comes first, and the rest should match it
