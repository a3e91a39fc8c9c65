"""Who is looking, and for how long: the options that every SNR and every sensitivity curve take."""

from dataclasses import replace

import numpy as np

from bubblegw import tables
from bubblegw.checks import Floats, quoted
from bubblegw.detectors.catalogue import DETECTORS
from bubblegw.detectors.detector import FOREGROUNDS, SNR, SNR_CONVENTION, YEARS
from bubblegw.detectors.noise import FOREGROUND_YEARS
from bubblegw.detectors.own import KINDS, MAX_ROWS, QUANTITIES, OwnCurve, own_curve, plausible
from bubblegw.errors import InputError
from bubblegw.memory import owned_cache
from bubblegw.options import Choice, File, FileOption, Given, Option, table_of


def _no_curve(given: Given) -> str:
    return "it describes your own curve, and none is given" * (CURVE not in given)


CURVE = FileOption(
    "curve", "Your own detector", "A table of frequency against Ω, characteristic strain or noise spectral density."
)
CURVE_KIND = Choice(
    "curve_kind",
    "What is this curve?",
    "Noise lies orders of magnitude above the sensitivity curve made from it, so nothing is guessed.",
    names=KINDS,
    unless=_no_curve,
)
CURVE_COLUMNS: Option[str] = Option(
    "curve_columns",
    "Columns",
    f"That table's columns: frequency, and one of {', '.join(QUANTITIES)}.",
    unless=_no_curve,
)
OWN_CURVE = (CURVE, CURVE_KIND, CURVE_COLUMNS)
OF_DETECTORS = (YEARS, SNR, FOREGROUNDS)
OF_OBSERVATION = (*OF_DETECTORS, *OWN_CURVE)


class Observation:
    """`detectors` are the known ones and, if it is noise, the user's `own`."""

    def __init__(self, given: Given) -> None:
        given.checked(OF_OBSERVATION)
        self.years, self.threshold, self.foregrounds = given[YEARS], given[SNR], given[FOREGROUNDS] == "on"
        self.detectors = {name: each.observing(self.years, self.foregrounds) for name, each in DETECTORS.items()}
        self.own = (
            _read(given[CURVE], given.get(CURVE_COLUMNS), given[CURVE_KIND], self.years) if CURVE in given else None
        )
        self.warnings = list(self.own.notes) if self.own else []
        if self.own and self.own.detector:
            self.detectors[self.own.name] = self.own.detector
        if self.foregrounds and (nearest := float(np.clip(self.years, *FOREGROUND_YEARS))) != self.years:
            low, high = FOREGROUND_YEARS
            self.warnings.append(
                f"The Galactic foreground is known for {low:g} to {high:g} yr, so that of {nearest:g} yr is used."
            )

    @property
    def time(self) -> str:
        return f"{self.years:g} yr (SKA and IPTA: 20 yr)"

    @property
    def convention(self) -> str:
        binaries = "Unresolved binaries count as noise in LISA, Taiji and TianQin (arXiv:2403.03723)."
        return f"{SNR_CONVENTION} {binaries if self.foregrounds else 'There is no astrophysical foreground.'}"


def _guess(f: Floats, values: Floats) -> tuple[str, str, str]:
    logs = [np.sum(column < 0) > np.sum(column > 0) for column in (f, values)]
    logs[0] |= logs[1] and np.max(f, initial=0, where=f == f) < 5  # a ground detector's are positive
    with np.errstate(over="ignore"):
        f, values = (10**column if is_log else column for column, is_log in zip((f, values), logs, strict=True))
    names = ("frequency", next(iter(plausible(f, values)), "omega_h2"))
    across, up = (f"log10({name})" if is_log else name for name, is_log in zip(names, logs, strict=True))
    return across, up, "Its values look like logarithms." if logs[1] else ""


@owned_cache
def _read(file: File, columns: str | None, kind: str, years: float) -> OwnCurve:
    table = table_of(file, MAX_ROWS)
    readings = tables.identify(table, tables.CURVE, columns)
    found = tables.extract(table, readings, tables.CURVE, _guess)
    (quantity,) = (name for name in QUANTITIES if name in found)
    places = [[reading.role for reading in readings].index(role) for role in ("frequency", quantity)]
    f, values = found["frequency"], found[quantity]
    for place, column in zip(places, (f, values), strict=True):
        if np.isnan(column).all():
            raise InputError(
                f"The column {quoted(table.headers[place])} holds no numbers, only {quoted(table.text(place)[0])}."
            )
    *likely, why = _guess(f, values)
    if why:  # the header or the user has said what they are
        likely[1] = f"log10({quantity})"
    better = dict(zip(places, likely, strict=True))
    advice = f"If they are {likely[1]}, use {tables.suggestion(table, readings, tables.CURVE, better)}"
    try:
        curve = own_curve(f, values, quantity=quantity, kind=kind, years=years)
    except InputError as error:
        raise InputError(
            f"{error.cause} {why}".strip(), advice if why or plausible(f, values)[:1] not in ([], [quantity]) else ""
        ) from None
    if (could_be := plausible(f, values)) and quantity not in could_be:
        return replace(curve, notes=(*curve.notes, advice))
    return curve
