"""How one column is read: from its header, or from the user's word for it."""

import re
from dataclasses import dataclass, replace

from bubblegw.base.checks import one_of, quoted
from bubblegw.errors import InputError
from bubblegw.tables.header import Parts, parses
from bubblegw.tables.kinds import Kind, Role
from bubblegw.tables.spelling import flat, plain
from bubblegw.tables.units import Unit, Units, find_unit, is_unit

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
    units: Units = ()  # that a cell may name for itself
    unit: str = ""  # the one of `units` that the column is taken to be in
    named: str = ""  # what the user called it
    by_code: bool = False  # only the code that wrote the file calls it so
    instead: str = ""  # the role that it could have, in place of the column that has it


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
    unit = unit or role.units[0]
    return Reading(header, role.name, (), ", ".join(words), unit.scale, log, inverse, role.units, unit.name)


def _unit_names(role: Role) -> str:
    return ", ".join(unit.name for unit in role.units)
