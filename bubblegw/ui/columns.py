"""The controls that say what a table's columns hold. They can express all that the option `columns` can."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from bubblegw import tables
from bubblegw.errors import InputError
from bubblegw.tables.formula import reference
from bubblegw.ui import controls
from bubblegw.ui.binding import bound, refusals
from bubblegw.ui.frame import literal

MAX_COLUMNS = 40  # the most columns that get a control
WIDE = 12  # in a table with more columns, an unused column gets a control only on request
_WIDTH = 240  # pixels
_LOGARITHMS = {"log10": "log₁₀ of the value", "ln": "ln of the value"}


def draw(
    name: str, table: tables.Table, kind: tables.Kind, columns: str | None, change: Callable[[str], object]
) -> None:
    """Draw the controls for a table's columns.

    `change` is called with the new value of `columns`. `name` distinguishes this table's controls from another's.
    """
    readings = tables.identify(table, kind, columns)
    shown = list(range(len(readings)))
    if len(readings) > WIDE and table.has_header:
        shown = [i for i in shown if readings[i].role or readings[i].candidates]
    rows = "1 row." if len(table) == 1 else f"{len(table):,} rows."
    st.caption(literal(" ".join([rows, *table.notes, "The columns are read as:"])))
    controlled, shown = st.container(horizontal=True), shown[:MAX_COLUMNS]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if others := sorted({*range(len(readings))} - {*shown}):
            another = st.selectbox(
                f"{len(others):,} more columns",
                others,
                None,
                lambda i: f"{i + 1}: {readings[i].header[:40]}",
                f"another column {name}",
                placeholder="Choose one, to use it",
                width=_WIDTH,
            )
            shown += [] if another is None else [another]
        help = (
            "Turn this on if a column holds a logarithm or has a unit that its header does not state, "
            "or if it needs a factor."
        )
        in_detail = st.toggle("Logarithms, units, factors", key=f"column details {name}", help=help)

    def rename(column: int, new: str) -> None:
        change(tables.with_names(table, readings, kind, {column: new}))

    def multiply(column: int, factor: str) -> None:
        reading, factor = readings[column], factor.strip()
        factor = factor if factor[:1] in ("", "*", "/") else f"*{factor}"
        formula = reference(table.headers, column) + factor
        try:
            names = tables.with_names(
                table, readings, kind, {column: reading.named or str(reading.role)}, {column: formula}
            )
        except InputError as error:
            refusals()[f"column {name} {column} factor"] = str(error)
        else:
            change(names)

    for i in shown:
        with controlled, st.container(width=_WIDTH, gap="xsmall"):
            is_unnamed = not table.has_header and columns is None
            _column(f"column {name} {i}", readings[i], kind, is_unnamed, in_detail, partial(rename, i))
            if in_detail and readings[i].role not in (None, "label"):
                now = (readings[i].formula or tables.Formula(i)).factor(table.headers)
                help = "Multiply this column by a number or by another column, as in \\*200, or divide it, as in /H."
                typed = bound(f"column {name} {i} factor", now, partial(multiply, i))
                st.text_input(f"Factor of {literal(readings[i].header[:40])}", now, help=help, **typed)
                controls.refusal(f"column {name} {i} factor")


def _column(
    key: str,
    reading: tables.Reading,
    kind: tables.Kind,
    is_unnamed: bool,
    in_detail: bool,
    rename: Callable[[str], None],
) -> None:
    """Draw the list for one column's role, and those for its logarithm and unit if they are ambiguous or requested."""
    header, needs_base = literal(reading.header[:40]), reading.log == "log"
    role = reading.role or (reading.candidates[0] if needs_base and len(reading.candidates) == 1 else None)

    def say(role: str | None = role, log: str = reading.log, unit: str = reading.unit) -> None:
        name = f"{log}({role})" if log in _LOGARITHMS else str(role)
        rename(f"{name}[{unit}]" if unit and reading.units[1:] else name)

    controls.choice(
        key,
        literal(f"{reading.header[:40]}: {reading.description}"),
        {"-": "not used"} | dict(kind.roles),
        role or (None if reading.candidates or is_unnamed else "-"),
        lambda new: rename(new or "-"),
        "What this column holds. Change it if it was misread.",
        placeholder="Choose what it is",
    )
    if not role or role == "label":
        return
    if in_detail or tables.logarithm_in(reading.header) == "log":
        # A header that names a logarithm cannot be overruled, since that is hardly ever a mistake.
        forms = _LOGARITHMS if tables.logarithm_in(reading.header) else {"": "the value itself"} | _LOGARITHMS
        now, help = (
            None if needs_base else reading.log,
            "Whether the numbers in the cells are logarithms, and to which base.",
        )
        controls.choice(
            f"{key} log", f"{header} holds", forms, now, lambda log: say(log=log), help, placeholder="Choose the base"
        )
    if in_detail and reading.units[1:]:
        units = {unit.name: "no unit" if unit.name == "1" else unit.name for unit in reading.units}
        help = "The unit of the numbers in the cells."
        controls.choice(f"{key} unit", f"Unit of {header}", units, reading.unit, lambda unit: say(unit=unit), help)
