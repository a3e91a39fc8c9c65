"""Which column holds what: by the headers, by a known code's names, and as the user says."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from bubblegw.base.checks import one_of, quoted
from bubblegw.errors import InputError
from bubblegw.tables.codes import FROM_SEPARATION, RENAMED, Code, our_results, places_by_word, word
from bubblegw.tables.formula import Formula, listed, parse
from bubblegw.tables.header import parses
from bubblegw.tables.kinds import BARE_SEPARATION, Kind, moment
from bubblegw.tables.reading import SKIP, Reading, as_role, by_formula, from_header, from_user
from bubblegw.tables.table import Table

Columns = str | Sequence[str] | None

_MOMENTS = ("star", "percolation", "", "nucleation")  # the nearest to the collisions first
_NEXT_CHOICE = re.compile(r",(?=[^,=]*=)")  # so a header may hold commas


def identify(table: Table, kind: Kind, columns: Columns = None) -> tuple[Reading, ...]:
    """One reading for each column.

    `columns` names them all in order, as `alpha,beta_over_h,-,t_nuc[TeV]`, or chooses some by header, as
    `t_perc=T_p,beta_over_h=beta/H`. A choice may be a `Formula`.
    """
    if isinstance(columns, str):
        columns = _NEXT_CHOICE.split(columns) if "=" in columns else columns.split(",")
    if columns is None or all("=" in str(choice) for choice in columns):
        return _by_headers(table, kind, [str(choice).partition("=")[::2] for choice in columns or ()])
    if len(columns) != len(table.headers):
        raise InputError(
            f"The names {quoted(','.join(map(str, columns)))} are {len(columns)}, but the table has "
            f"{len(table.headers)} columns ({listed(table.headers)}).",
            f"Give one name for each, with {SKIP} for a column to skip, or choose some as role=header.",
        )
    return tuple(from_user(header, name, kind) for header, name in zip(table.headers, columns, strict=True))


def code_of(table: Table, kind: Kind) -> Code | None:
    found = [code for code in kind.codes if code.transitions(table.headers)]
    asked = _asked_moment(table, kind) if found[1:] else ""
    return min(found, key=lambda code: code.name != found[0].name or not asked or code.values_at != asked, default=None)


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
        raise InputError("One column is chosen for two roles: each can have only one.")
    if code := code_of(table, kind):
        readings = [Reading(r.header, None) if parses(r.header)[0].name in code.false_friends else r for r in readings]
        numbers = code.transitions(headers)
        # A column of another transition brings the rest of that one with it.
        number = next((n for n in numbers for f, _ in chosen if headers[f.place].endswith(f"_{n}")), numbers[0])
        for role, formulas in code.formulas(headers, number).items():
            if kind.values_at == "collision":
                formulas.sort(key=lambda formula: word(headers[formula.place]) != word(FROM_SEPARATION))
            best, *others = formulas
            reading = by_formula(as_role(headers[best.place], role, kind), best, headers)
            _take(
                readings,
                best.place,
                replace(reading, by_code=readings[best.place].role not in kind.same_as(role)),
                kind,
            )
            for other in others:
                readings[other.place] = _passed_over(headers[other.place], role)
    if "r_star_h" in kind.roles and not any({"beta_over_h", "r_star_h"} & {r.role, *r.candidates} for r in readings):
        for i in [i for i, header in enumerate(headers) if re.fullmatch(BARE_SEPARATION, parses(header)[0].name)][:1]:
            readings[i] = as_role(headers[i], "r_star_h", kind)
    for name in (name for name, header in choices if header.strip() == SKIP):
        role = one_of("column", name.strip(), kind.roles)
        roles = {role, "t_perc"} if role == "t_star" else {role}  # which is what earlier releases called it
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
            readings[factor] = Reading(headers[factor], None, description=f"a factor of {reading.role}")
    return tuple(readings)


def _by_header(header: str, kind: Kind, results: Collection[str]) -> Reading:
    if word(header) in results:
        return Reading(header, None, description="not used: it is a result of an earlier scan", is_result=True)
    plain = header.removesuffix(RENAMED)
    return replace(from_header(plain if word(plain) in results else header, kind), header=header)


def _formula(headers: Sequence[str], readings: Sequence[Reading], text: str) -> Formula:
    """Return a role's formula. Of two factors, the one that looks like an input leads, as the other may serve twice."""
    found = parse(headers, text)
    if found.other is None or found.other_power < 0:
        return found
    first, second = (bool(readings[i].role or readings[i].candidates) for i in (found.place, found.other))
    return Formula(found.other, other=found.place) if second and not first else found


def _passed_over(header: str, role: str) -> Reading:
    return Reading(header, None, description=f"not used: another column gives {role}", instead=role)


def _take(readings: list[Reading], place: int, reading: Reading, kind: Kind) -> None:
    """Gives a column its role, in place of any that had it by their headers alone."""
    for i, other in enumerate(readings):
        if reading.role and other.role in kind.same_as(reading.role) and not other.named:
            readings[i] = _passed_over(other.header, other.role)
    readings[place] = reading


def _one_each(readings: list[Reading], kind: Kind) -> None:
    """Of columns that give one quantity at different moments, those at the moment nearest to the collisions."""
    moments: Sequence[str] = _MOMENTS
    of_values = {moment(r.header) for r in readings if r.role in ("alpha", "beta_over_h", "r_star_h")}
    has_separation = any(reading.role == "r_star_h" for reading in readings)
    if kind.values_at == "nucleation" or (
        not kind.values_at and of_values - {""} == {"nucleation"} and not has_separation
    ):
        moments = _MOMENTS[::-1]
    elif kind.values_at == "percolation" or (not kind.values_at and ("percolation" in of_values or has_separation)):
        moments = ("percolation", *_MOMENTS)
    for roles in dict.fromkeys((*kind.rivals, *map(kind.same_as, kind.roles))):
        rivals = [i for i, reading in enumerate(readings) if reading.role in roles]
        if any(role.optional and role.name in roles for role in kind.columns):
            # A table reads without these, so the plainest is chosen, as of id and name.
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
