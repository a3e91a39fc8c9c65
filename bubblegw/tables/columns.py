"""Which column holds what: by the headers, by a known code's names, and as the user says."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bubblegw.base.checks import one_of, quoted
from bubblegw.errors import InputError
from bubblegw.tables.codes import Code
from bubblegw.tables.header import parses
from bubblegw.tables.kinds import Kind, moment
from bubblegw.tables.reading import SKIP, Reading, as_role, from_header, from_user
from bubblegw.tables.table import Table

Columns = str | Sequence[str] | None

_MOMENTS = ("star", "percolation", "", "nucleation")  # the nearest to the collisions first
_NEXT_CHOICE = re.compile(r",(?=[^,=]*=)")  # so a header may hold commas


def identify(table: Table, kind: Kind, columns: Columns = None) -> tuple[Reading, ...]:
    """One reading for each column.

    `columns` names them all in order, as `alpha,beta_over_h,-,t_nuc[TeV]`, or chooses some by header, as `t_star=T_p`.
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
    return next((code for code in kind.codes if code.transitions(table.headers)), None)


def listed(headers: Sequence[str], most: int = 12) -> str:
    return ", ".join(map(quoted, headers[:most])) + (f", and {len(headers) - most:,} more" if headers[most:] else "")


def _by_headers(table: Table, kind: Kind, choices: Sequence[tuple[str, str]]) -> tuple[Reading, ...]:
    headers = table.headers
    readings = [
        from_header(h, kind) if table.has_header else Reading(h, None, description="not named") for h in headers
    ]
    chosen = {_place(headers, header.strip()): name for name, header in choices if header.strip() != SKIP}
    if len(chosen) < sum(header.strip() != SKIP for _, header in choices):
        raise InputError("One column is chosen for two roles: each can have only one.")
    if code := code_of(table, kind):
        readings = [Reading(r.header, None) if parses(r.header)[0].name in code.false_friends else r for r in readings]
        numbers = code.transitions(headers)
        # A column of another transition brings the rest of that one with it.
        number = next((n for n in numbers for place in chosen if headers[place].endswith(f"_{n}")), numbers[0])
        for role, (best, *others) in code.places(headers, number).items():
            reading = replace(as_role(headers[best], role, kind), by_code=readings[best].role != role)
            _take(readings, best, reading, kind)
            for place in others:
                readings[place] = _passed_over(headers[place], role)
    for name in (name for name, header in choices if header.strip() == SKIP):
        role = one_of("column", name.strip(), kind.roles)
        readings = [
            from_user(r.header, SKIP, kind) if role in (r.role, r.instead, *r.candidates) else r for r in readings
        ]
    for place, name in chosen.items():
        _take(readings, place, from_user(headers[place], name, kind), kind)
    _one_each(readings, kind)
    return tuple(readings)


def _place(headers: Sequence[str], header: str) -> int:
    if header not in headers and header.isdecimal() and 0 < int(header[:9]) <= len(headers):
        return int(header) - 1
    if header in headers:
        return headers.index(header)
    try:
        return headers.index(one_of("header", header, headers))
    except InputError as error:
        raise InputError(f"The table has no column {quoted(header)}: it has {listed(headers)}.", error.advice) from None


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
    moments = _MOMENTS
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
        if rivals and "t_nuc" in roles and readings[rivals[0]].role != "t_star":
            moments = _MOMENTS[::-1]  # the temperature comes first, and the rest should match it
