"""Which column holds what: read from the headers, corrected by the user, and taken out in standard units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bubblegw.checks import Floats, one_of, quoted
from bubblegw.errors import InputError
from bubblegw.tables.header import Parts, parses
from bubblegw.tables.kinds import Kind, Role
from bubblegw.tables.spelling import flat, plain
from bubblegw.tables.table import Table
from bubblegw.tables.units import Unit, find_unit, is_unit

SKIP = "-"
_LOGARITHM = re.compile(r"(log10|ln)\((.*)\)(\s*\[.*\])?", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*?)\s*\[(.*)\]")


@dataclass(frozen=True)
class Reading:
    """How one column is read. Its value is `scale` times the cell, after undoing `log` and `inverse`."""

    header: str
    role: str | None
    candidates: tuple[str, ...] = ()  # the roles that an ambiguous header may mean
    description: str = "not used"
    scale: float = 1.0
    log: str = ""  # log10, ln, or log where the base is not known
    inverse: bool = False


def identify(table: Table, kind: Kind, columns: str | Sequence[str] | None = None) -> tuple[Reading, ...]:
    """One reading for each column: from its header, or from `columns`, as in `alpha,beta_over_h,-,t_nuc[TeV]`."""
    if columns is None:
        if not table.has_header:
            return tuple(Reading(header, None, description="not named") for header in table.headers)
        return _one_each([_from_header(header, kind) for header in table.headers], kind)
    names = columns.split(",") if isinstance(columns, str) else list(columns)
    if len(names) != len(table.headers):
        raise InputError(
            f"columns = {quoted(columns)} names {len(names)}, but the table has {len(table.headers)} columns "
            f"({_listed(table.headers)}). Give one name for each, with {SKIP} for a column to skip."
        )
    return tuple(_from_user(header, name, kind) for header, name in zip(table.headers, names, strict=True))


def extract(table: Table, readings: Sequence[Reading]) -> dict[str, Floats]:
    """The numbers of each role but `label`, in standard units, with NaN where a cell holds none."""
    if len(readings) != len(table.headers):
        raise InputError(f"There are {len(readings)} readings for {len(table.headers)} columns: give one for each.")
    if not table.has_header and not any(reading.role for reading in readings):
        raise InputError(
            "The table has no header, and nothing is guessed.",
            f"Name its {len(readings)} columns in their order, "
            f"separated by commas and with {SKIP} for a column to skip (--columns on the command line).",
        )
    places: dict[str, int] = {}
    for i, reading in enumerate(readings):
        if reading.role in places:
            raise InputError(
                f"The columns {quoted(readings[places[reading.role]].header)} and {quoted(reading.header)} are both "
                f"read as {reading.role}.",
                f"Skip one. {_how_to_name(readings, i, SKIP)}",
            )
        if reading.role:
            places[reading.role] = i
    for i, reading in enumerate(readings):
        if reading.log == "log" and reading.role:
            raise InputError(
                f"The column {quoted(reading.header)} is a logarithm of unknown base. Write log10 or ln in its header.",
                _how_to_name(readings, i, f"log10({reading.role})"),
            )
        if reading.candidates and not reading.role and places.keys().isdisjoint(reading.candidates):
            example = f"log10({reading.candidates[0]})" if reading.log else reading.candidates[0]
            raise InputError(
                f"The column {quoted(reading.header)} is {reading.description}.", _how_to_name(readings, i, example)
            )
    return {role: _values(table.numbers(i), readings[i]) for role, i in places.items() if role != "label"}


def _values(numbers: Floats, reading: Reading) -> Floats:
    with np.errstate(all="ignore"):  # a failed row may overflow; the caller reports it with the others
        if reading.log:
            numbers = np.exp(numbers) if reading.log == "ln" else 10.0**numbers
        return (1 / numbers if reading.inverse else numbers) * reading.scale


def _listed(headers: Sequence[str]) -> str:
    return ", ".join(map(quoted, headers[:12])) + (", ..." if len(headers) > 12 else "")


def _how_to_name(readings: Sequence[Reading], place: int, name: str) -> str:
    names = [name if i == place else reading.role or SKIP for i, reading in enumerate(readings)]
    given = ",".join(names)
    shown = f"'{given}'" if "(" in given else given
    # With = the command line takes a list that begins with a dash.
    return f"Name the columns in their order, with {SKIP} for one to skip, for example --columns={shown}"


def _spells(pattern: str, name: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, name))


def _from_header(header: str, kind: Kind) -> Reading:
    for parts in parses(header):
        for role in kind.columns:
            inverse = _spells(role.inverse_names, parts.name)
            if inverse or _spells(role.names, parts.name):
                return _recognised(header, role, parts, inverse)
        vague = [role for role in kind.columns if _spells(role.vague_names, parts.name)]
        fitting = [role for role in vague if find_unit(parts.unit, role.units)]
        if len(vague) > 1 and len(fitting) == 1 and is_unit(parts.unit):
            return _recognised(header, fitting[0], parts, False)  # the unit settles it
        if vague:
            names = tuple(role.name for role in fitting or vague)
            meanings = " or ".join(names) if len(names) > 1 else f"{names[0]} or something else"
            return Reading(header, None, names, f"ambiguous: it may be {meanings}", log=parts.log)
    return Reading(header, None)


def _recognised(header: str, role: Role, parts: Parts, inverse: bool) -> Reading:
    unit = find_unit(parts.unit, role.units)
    if role.name == "label":
        return _reading(header, role, None, "", False)
    if role.optional and ((parts.unit and not unit) or parts.log == "log"):
        return Reading(header, None)
    if parts.unit and not unit:
        ambiguity = f"ambiguous: it looks like {role.name}, but its unit is none of {_unit_names(role)}"
        return Reading(header, None, (role.name,), ambiguity, log=parts.log)
    if parts.log == "log":
        ambiguity = f"ambiguous: it may be log10({role.name}) or ln({role.name})"
        return Reading(header, None, (role.name,), ambiguity, log=parts.log)
    return _reading(header, role, unit, parts.log, inverse)


def _from_user(header: str, given: object, kind: Kind) -> Reading:
    name = SKIP if given is None else str(given).strip()
    if name == SKIP:
        return Reading(header, None, description="skipped")
    log = spelled = ""
    if match := _LOGARITHM.fullmatch(name):
        log, name = match[1].lower(), match[2] + (match[3] or "")
    if match := _WITH_UNIT.fullmatch(name):
        name, spelled = match[1], match[2]
    name = one_of("column", name, [*kind.roles, SKIP])
    role = next((role for role in kind.columns if role.name == name), None)
    if role is None:
        return Reading(header, None, description="skipped")
    unit = find_unit(flat(plain(spelled)), role.units)
    if spelled and not unit:
        raise InputError(f"{quoted(spelled)} is not a unit of {name}: it must be one of {_unit_names(role)}.")
    if name == "label":
        return _reading(header, role, None, "", False)

    # What the header says of unit, logarithm and inverse still holds, unless the user says otherwise.
    options = parses(header)
    named = [parts for parts in options if _spells(role.names, parts.name) or _spells(role.vague_names, parts.name)]
    stated = next((parts.unit for parts in named or options if parts.unit), "")
    unit = unit or find_unit(stated, role.units)
    inverse = any(_spells(role.inverse_names, parts.name) for parts in options)
    reading = _reading(header, role, unit, log or options[0].log, inverse)
    if stated and not unit:
        return replace(reading, description=f"{reading.description}; the header's {quoted(stated)} is not applied")
    return reading


def _reading(header: str, role: Role, unit: Unit | None, log: str, inverse: bool) -> Reading:
    words = [role.name]
    if log:
        words.append(f"from its {log}")
    if inverse:
        words.append("from its inverse")
    if unit and unit.scale != 1:
        words.append(f"converted from {unit.name}")
    elif is_unit(standard := role.units[0].name):
        words.append(f"in {standard}" if unit else f"taken to be in {standard}")
    return Reading(header, role.name, (), ", ".join(words), unit.scale if unit else 1.0, log, inverse)


def _unit_names(role: Role) -> str:
    return ", ".join(unit.name for unit in role.units)


def _one_each(readings: list[Reading], kind: Kind) -> tuple[Reading, ...]:
    """A table reads without its optional columns, so of several for one role (id, name) the plainest is chosen."""
    for role in (role.name for role in kind.columns if role.optional):
        rivals = [i for i, reading in enumerate(readings) if reading.role == role]
        rivals.sort(key=lambda i: (readings[i].header.lower() != role, readings[i].header.lower() != "name"))
        for i in rivals[1:]:
            readings[i] = Reading(readings[i].header, None, description=f"not used: another column is the {role}")
    return tuple(readings)
