"""The units that a column may be in."""

import re
from dataclasses import dataclass

from bubblegw.tables.spelling import flat, plain


@dataclass(frozen=True)
class Unit:
    name: str
    scale: float  # to the standard unit
    spelling: str  # a pattern for flat text


# The standard unit comes first.
Units = tuple[Unit, ...]

_ENERGY_POWERS = {"GeV": 0, "eV": -9, "keV": -6, "MeV": -3, "TeV": 3, "PeV": 6}

NUMBER: Units = (Unit("1", 1.0, "1|dimensionless|unitless|none"), Unit("%", 0.01, "%|percent"))
SPEED: Units = (Unit("c", 1.0, "c|1|dimensionless|unitless|none"),)
ENERGY: Units = (
    *(Unit(name, 10.0**power, f"(?!(?-i:meV)){name}") for name, power in _ENERGY_POWERS.items()),
    Unit("meV", 1e-12, "(?-i:meV)"),
)
ENERGY_4: Units = tuple(
    Unit(f"{name}^4", 10.0 ** (4 * power), f"(?!(?-i:meV)){name}4") for name, power in _ENERGY_POWERS.items()
)
FREQUENCY: Units = (
    Unit("Hz", 1.0, "hz|hertz|1overs|sinv1"),
    Unit("nHz", 1e-9, "nhz"),
    Unit("µHz", 1e-6, "uhz|muhz|microhz"),
    # Only their letter case tells these two apart.
    Unit("mHz", 1e-3, "(?-i:mHz)"),
    Unit("MHz", 1e6, "(?-i:MHz)"),
    Unit("kHz", 1e3, "khz"),
    Unit("GHz", 1e9, "ghz"),
)
PER_HZ: Units = (Unit("1/Hz", 1.0, "(?:1|strain2)?(?:over|per)hz|hzinv1"),)
PER_ROOT_HZ: Units = (Unit("1/sqrt(Hz)", 1.0, "(?:1|strain)?(?:over|per)(?:sqrt|rt|root)hz|hzinv(?:1over2|05)"),)

_ALL = (*ENERGY, *ENERGY_4, *FREQUENCY, *PER_HZ, *PER_ROOT_HZ)
# This includes units that cannot be converted, which are recognised so that the user can be asked about them.
UNIT_PATTERN = "|".join([*(unit.spelling for unit in _ALL), "mhz", "[kmgtp]?ev(?:inv)?[1-4]"])


def find_unit(spelled: str, units: Units) -> Unit | None:
    """Return the one of `units` that a text from `flat` names, or None."""
    return next((unit for unit in units if re.fullmatch(unit.spelling, spelled, re.IGNORECASE)), None)


def is_unit(text: str) -> bool:
    return bool(re.fullmatch(UNIT_PATTERN, flat(plain(text)), re.IGNORECASE))
