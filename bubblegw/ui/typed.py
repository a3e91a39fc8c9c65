"""Numbers as people type them into a box: `1 TeV`, `10^3`, `0,5`, `3×10⁻²`."""

import math
import re

from bubblegw.base.checks import as_typed, quoted, to_float
from bubblegw.base.options import Number
from bubblegw.errors import InputError
from bubblegw.tables.cells import to_number
from bubblegw.tables.units import ENERGY, find_unit

_LONGEST = 100


def plain_text(option: Number, text: str) -> str:
    """Return a typed number in the form that a link holds.

    Text that is not a number is returned unchanged, so that the option can refuse it.
    """
    if len(text) > _LONGEST or not math.isnan(to_float(text)):
        return text
    number, scale = text, 1.0
    if option.unit and (ending := re.fullmatch(r"(.*?)\s*([a-zA-Z]*e[vV]|[a-zA-Z]*EV|yr)", text)):
        unit = find_unit(ending[2], ENERGY) if option.unit == ENERGY[0].name else None
        if unit or ending[2] == option.unit:
            number, scale = ending[1], unit.scale if unit else 1.0
    if re.fullmatch(r"10\s*(\^|\*\*)\s*[({]?[-+−]?\d{0,2}[.,]\d+[)}]?", number):
        number = repr(10 ** to_number(re.sub(r"^10[\s^*({]+|[)}]$", "", number), ","))
    as_point, as_comma = to_number(number, "."), to_number(number, ",")
    if "," in number and as_point != as_comma and not math.isnan(as_point):
        either = f"it may mean {as_typed(as_point)} or {as_typed(as_comma)}"
        raise InputError(f"{option.name} = {quoted(text)} is ambiguous: {either}.", "Type one of these.")
    return text if math.isnan(as_point) else as_typed(float(f"{as_point * scale:.12g}"))
