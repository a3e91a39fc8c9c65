"""The numbers of a table by their roles, and the errors for columns whose role is unclear.

Any flag that a message suggests can be pasted into a command unchanged.
"""

import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from bubblegw.base.checks import Floats, quoted
from bubblegw.errors import FlagAdvice, InputError
from bubblegw.tables.cells import to_number
from bubblegw.tables.columns import code_of, identify
from bubblegw.tables.formula import Formula, listed
from bubblegw.tables.header import parses
from bubblegw.tables.kinds import HUBBLE_RATE, Kind, moment
from bubblegw.tables.reading import SKIP, Reading, logarithm_in
from bubblegw.tables.spelling import flat, plain
from bubblegw.tables.table import Table
from bubblegw.tables.units import find_unit


@dataclass(frozen=True)
class Likely:
    """A guess at the roles of the columns in a table of y against x, with a sentence that gives the reason.

    Several roles may suit y.
    """

    x: str
    y: tuple[str, ...]
    why: str = ""


Guess = Callable[[Floats, Floats], Likely]

_WITH_UNIT = re.compile(r"(.*\d)\s*(\D\S*)")
_ON_PAGE = "Say what each column holds, in the list of columns."
_MOST_UNITS = 100_000  # at most this many cells are searched for a unit


def extract(table: Table, readings: Sequence[Reading], kind: Kind, guess: Guess | None = None) -> dict[str, Floats]:
    """Return the numbers of each role except `label`, in standard units, with NaN where a cell holds none."""
    if len(readings) != len(table.headers):
        raise InputError(f"There are {len(readings)} readings for {len(table.headers)} columns: give one for each.")
    if cause := _unsettled(table, readings, kind):
        changes, why = _settled(table, readings, kind, guess)
        flags = list(dict.fromkeys(suggestion(table, readings, kind, each) for each in changes if each))
        if flags:
            advice = f"Say what is meant, {'with either' if flags[1:] else 'for example with'} {' or '.join(flags)}"
        else:
            why = ""
            advice = (
                f"Name its {len(readings)} columns in their order with {kind.flag}, separated by commas and with "
                f"{SKIP} for a column to skip. The possible names are {', '.join(kind.roles)}."
            )
        raise InputError(f"{cause} {why}".strip(), FlagAdvice.of(advice, _ON_PAGE))
    return {r.role: values_of_column(table, i, r) for i, r in enumerate(readings) if r.role and r.role != "label"}


def suggestion(table: Table, readings: Sequence[Reading], kind: Kind, changes: Mapping[int, str]) -> str:
    """Return `with_names` as a flag that can be pasted into a command."""
    names = with_names(table, readings, kind, changes, _over_the_hubble_rate(table, readings, changes))
    return f"{kind.flag}{' ' if table.has_header else '='}{shlex.quote(names)}"


def _over_the_hubble_rate(table: Table, readings: Sequence[Reading], changes: Mapping[int, str]) -> dict[int, str]:
    """Return the formula for a column that may be β/H or β, if a column of H beside it shows that it is β."""
    rates = [i for i, h in enumerate(table.headers) if any(re.fullmatch(HUBBLE_RATE, p.name) for p in parses(h))]
    formulas = {}
    for i in (i for i, name in changes.items() if name == "beta_over_h" and name in readings[i].candidates):
        for rate in sorted(rates, key=lambda j: moment(table.headers[j]) != moment(table.headers[i]))[:1]:
            formulas[i] = Formula(i, other=rate, other_power=-1).text(table.headers)
    return formulas


def with_names(
    table: Table,
    readings: Sequence[Reading],
    kind: Kind,
    changes: Mapping[int, str],
    formulas: Mapping[int, str] = {},
) -> str:
    """Return the value of `columns` that gives these columns these names, and keeps what else the user has said.

    `formulas` has the text of a new formula for any of those columns.
    """
    taken = {role for name in changes.values() if name != SKIP for role in kind.same_as(_role(name))}
    names = {i: r.named for i, r in enumerate(readings) if r.named and r.role not in taken} | dict(changes)
    sources = {i: (readings[i].formula or Formula(i)).text(table.headers) for i in names} | dict(formulas)
    if not table.has_header and all(text == Formula(i).text(table.headers) for i, text in sources.items()):
        return ",".join(names.get(i, SKIP) for i in range(len(readings)))
    choices = [f"{name}={sources[i]}" for i, name in sorted(names.items()) if name != SKIP]
    wanted = {_role(name) for name in names.values()}
    for i, reading in enumerate(identify(table, kind, choices)):
        if (
            names.get(i) == SKIP
            and (role := reading.role or reading.instead or next(iter(reading.candidates), ""))
            and role not in wanted
        ):
            choices.append(f"{role}={SKIP}")
    return ",".join(dict.fromkeys(choices))


def report(table: Table, readings: Sequence[Reading], kind: Kind) -> list[str]:
    """Return notes for the user on the code that wrote a table, and on columns that look like inputs but are unused."""
    notes = []
    if code := code_of(table, kind):
        notes.append(f"The table is read as output of {code.name}, because it has that code's column names.")
    used = {role: reading.header for reading in readings if reading.role for role in kind.same_as(reading.role)}
    for i, reading in [(i, reading) for i, reading in enumerate(readings) if reading.instead in used][:8]:
        flag = suggestion(table, readings, kind, {i: reading.instead})
        fact = f"The column {quoted(used[reading.instead])} is used, and not {quoted(reading.header)}."
        notes.append(FlagAdvice.of(f"{fact} To switch to that one, use {flag}", fact))
    unused = [reading for reading in unused_of(readings) if not (reading.instead or reading.named or reading.is_result)]
    if alike := [
        r.header for r in unused if r.candidates or re.fullmatch(kind.resembles or "(?!)", parses(r.header)[0].name)
    ]:
        fact = f"These columns look like inputs, but are not used: {listed(alike)}."
        advice = f"To use one, add {kind.flag} name=header, with the quantity's name and the column's header."
        notes.append(FlagAdvice.of(f"{fact} {advice}", fact))
    return notes


def unused_of(readings: Sequence[Reading]) -> list[Reading]:
    return [reading for reading in readings if not (reading.role or reading.helps)]


def _role(name: str) -> str:
    return re.sub(r"^(?:log10|ln)\(|\)|\s*\[.*", "", name.lower())


def _ambiguous(readings: Sequence[Reading], kind: Kind) -> list[int]:
    """Return the places of the ambiguous columns whose quantity no other column gives."""
    have = {role for reading in readings if reading.role for role in kind.same_as(reading.role)}
    have |= {"beta_over_h"} if "r_star_h" in have else set()
    return [i for i, r in enumerate(readings) if r.candidates and not r.role and have.isdisjoint(r.candidates)]


def _unsettled(table: Table, readings: Sequence[Reading], kind: Kind) -> str:
    """Return why the columns cannot be used until the user says more, or "" if they can."""
    roles = [reading.role for reading in readings if reading.role]
    if not table.has_header and not roles:
        return "The table has no header, and bubblegw does not guess what its columns hold."
    seen: dict[tuple[str, ...], Reading] = {}
    for reading in readings:
        if reading.role and (first := seen.setdefault(kind.same_as(reading.role), reading)) is not reading:
            what = (
                f"both read as {reading.role}"
                if first.role == reading.role
                else f"read as {first.role} and {reading.role}, which are alternatives"
            )
            return f"The columns {quoted(first.header)} and {quoted(reading.header)} are {what}. Only one can be used."
        if reading.role and reading.log == "log":
            return f"The column {quoted(reading.header)} is a logarithm of unknown base."
        if (
            reading.formula
            and reading.formula.other is not None
            and logarithm_in(header := table.headers[reading.formula.other]) == "log"
        ):
            raise InputError(
                f"The column {quoted(header)} is a logarithm of unknown base.", "Call it log10 or ln in its header."
            )
    if unclear := [readings[i] for i in _ambiguous(readings, kind)]:
        same = [reading.header for reading in unclear if reading.candidates == unclear[0].candidates]
        if kind.needs and same[1:]:
            return f"The table has several columns of one kind, {listed(same)}. Only one can be used."
        return f"The column {quoted(unclear[0].header)} is {unclear[0].description}."
    if any(set(group).isdisjoint(roles) for group in kind.needs):
        needs = " and ".join(group[0] if len(group) == 1 else f"one of {', '.join(group)}" for group in kind.needs)
        return f"The {kind.name}'s table has {', '.join(roles) or 'no column with a known name'}, but needs {needs}."
    return ""


def _settled(
    table: Table, readings: Sequence[Reading], kind: Kind, guess: Guess | None
) -> tuple[list[dict[int, str]], str]:
    """Return each likely set of names for the unclear columns, and the reason for that guess."""
    changes: dict[int, str] = {}
    have: dict[tuple[str, ...], int] = {}
    for i in [*(i for i, reading in enumerate(readings) if reading.role), *_ambiguous(readings, kind)]:
        role = readings[i].role or readings[i].candidates[0]
        first = have.setdefault(kind.same_as(role), i)
        name = f"log10({role})" if readings[i].log == "log" else readings[i].named or role
        if first != i:
            changes[first] = changes.get(first) or readings[first].named or str(readings[first].role)
        elif readings[i].log == "log" or not readings[i].role:
            changes[i] = name
    if not guess:
        return [changes], ""
    numeric = [
        i
        for i in range(min(len(readings), 20))
        if table.is_numeric(i) and not (i == 0 and table.has_header and readings[0].header == "column 1")
    ]
    known = [next((i for roles, i in have.items() if roles[0] in group), None) for group in kind.needs]
    rest = (i for i in numeric if i not in have.values())
    x, y = (next(rest, None) if i is None else i for i in known)
    if x is None or y is None:
        return [], ""
    likely, alternatives = guess(*(values_of_column(table, i, readings[i]) for i in (x, y))), []
    for names in product([likely.x], likely.y):
        alternatives.append(each := dict(changes))
        for i, name in zip((x, y), names, strict=True):
            is_sure = readings[i].role or (readings[i].candidates and _role(name) not in readings[i].candidates)
            if not is_sure and not readings[i].log:
                each[i] = name
        if readings[y].candidates[:2] == ("omega_h2", "omega") and parses(readings[y].header)[0].name.startswith("om"):
            each[y] = each[y].replace("omega_h2", "omega")  # its header has no h²
    return alternatives, likely.why if likely.y == tuple(each.get(y) for each in alternatives) else ""


def values_of_column(table: Table, place: int, reading: Reading) -> Floats:
    """Return a column's numbers in its role's standard unit."""
    numbers, scale = table.numbers(place), np.full(len(table), reading.scale)
    if reading.units[1:] and len(failed := np.flatnonzero(np.isnan(numbers))[:_MOST_UNITS]):
        cells, units = table.text(place), dict[str, float]()
        for row in failed.tolist():  # such as 0.1 Hz
            if len(cells[row]) < 60 and (parts := _WITH_UNIT.fullmatch(cells[row])):
                if parts[2] not in units and len(units) < 100:
                    units[parts[2]] = (
                        unit.scale if (unit := find_unit(flat(plain(parts[2])), reading.units)) else np.nan
                    )
                numbers[row], scale[row] = to_number(parts[1]), units.get(parts[2], np.nan)
    with np.errstate(all="ignore"):  # a failed row may overflow; the caller reports it with the others
        numbers = _without_logarithm(numbers, reading.log)
        if not (formula := reading.formula):
            return (1 / numbers if reading.inverse else numbers) * scale
        if formula.other is not None:
            other = _without_logarithm(table.numbers(formula.other), logarithm_in(table.headers[formula.other]))
            both = (numbers < 0) & (other < 0)  # codes write −1 for a failure, and two of those must not give +1
            return np.where(both, np.nan, numbers * other**formula.other_power * scale)
        inverted = reading.inverse or formula.power < 0  # 1/column says the same as a header H/β
        return formula.number * (1 / numbers if inverted else numbers) * scale


def _without_logarithm(numbers: Floats, log: str) -> Floats:
    return np.exp(numbers) if log == "ln" else 10.0**numbers if log else numbers
