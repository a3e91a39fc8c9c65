"""How one column is read, according to its header or to the name that the user has given it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bubblegw.base.checks import one_of, quoted
from bubblegw.errors import InputError
from bubblegw.tables.formula import Formula
from bubblegw.tables.header import Parts, parses
from bubblegw.tables.kinds import Kind, Role
from bubblegw.tables.spelling import flat, plain
from bubblegw.tables.units import ENERGY, Unit, Units, find_unit, is_unit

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
    units: Units = ()  # the units that a single cell may state, as in 0.1 Hz
    unit: str = ""  # the one of `units` that the column is taken to be in
    named: str = ""  # what the user called it
    by_code: bool = False  # it has its role only because of the code that wrote the file
    instead: str = ""  # the role that it could have, but that another column has taken
    formula: Formula | None = None  # if its cells are multiplied or divided by a number or by another column
    helps: bool = False  # it has no role of its own, but another column's reading uses it
    is_result: bool = False  # an earlier scan has added it


def _spells(pattern: str, name: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, name))


def from_header(header: str, kind: Kind) -> Reading:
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


def logarithm_in(header: str) -> str:
    """Return the logarithm that a header names: log10, ln, log if it gives no base, or "" if there is none."""
    return parses(header)[0].log


def from_user(header: str, given: object, kind: Kind) -> Reading:
    name = SKIP if given is None else str(given).strip()
    return replace(as_role(header, name, kind), named=name)


def as_role(header: str, name: str, kind: Kind) -> Reading:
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
        return replace(reading, description=f"{reading.description}; the header's unit {quoted(stated)} is not applied")
    return reading


def by_formula(reading: Reading, formula: Formula, headers: Sequence[str]) -> Reading:
    """Return the reading of a column that a formula multiplies or divides."""
    if formula.is_plain or not reading.role:
        return reading
    scale, words = reading.scale, reading.description
    if formula.other is not None:  # both columns' own units count, and cancel in a ratio such as β/H
        first, second = (_in_gev(headers[place]) for place in (formula.place, formula.other))
        scale = scale if "[" in reading.named else first * second**formula.other_power
        words = words.partition("; the header's")[0]
    how = f"as {formula.text(headers)}"
    return replace(reading, formula=formula, scale=scale, description=f"{words}, {how}")


def _in_gev(header: str) -> float:
    """Return the factor that takes a column to a power of GeV, if its header names a power of an energy."""
    for parts in sorted(parses(header), key=lambda parts: -len(parts.unit)):  # 1/MeV before MeV
        if match := re.fullmatch(r"(1over)?([kmgtp]?ev)(inv)?([1-4])?", parts.unit, re.IGNORECASE):
            unit = find_unit(match[2], ENERGY)
            return (unit.scale if unit else 1.0) ** (int(match[4] or 1) * (-1 if match[1] or match[3] else 1))
    return 1.0


def _reading(header: str, role: Role, unit: Unit | None, log: str, inverse: bool) -> Reading:
    words = [f"{role.name} (not used)" if role.name == "t_crit" else role.name]
    if log:
        words.append(f"from its {log}")
    if inverse:
        words.append("from its inverse")
    if unit and unit.scale != 1:
        words.append(f"converted from {unit.name}")
    elif is_unit(standard := role.units[0].name):
        words.append(f"in {standard}" if unit else f"taken to be in {standard}")
    unit = unit or role.units[0]
    return Reading(header, role.name, (), ", ".join(words), unit.scale, log, inverse, role.units, unit.name)


def _unit_names(role: Role) -> str:
    return ", ".join(unit.name for unit in role.units)
