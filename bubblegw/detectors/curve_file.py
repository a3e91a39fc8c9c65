"""A user's own curve, read from a table."""

from dataclasses import replace
from os import PathLike

import numpy as np

from bubblegw import tables
from bubblegw.base.checks import Floats, quoted
from bubblegw.base.memory import owned_cache
from bubblegw.detectors.detector import DEFAULT_YEARS, YEARS
from bubblegw.detectors.own import MAX_ROWS, QUANTITIES, OwnCurve, own_curve, plausible
from bubblegw.errors import FlagAdvice, InputError
from bubblegw.tables.files import File, table_of


def read_curve(
    table: str | PathLike[str] | bytes, *, kind: str, columns: str | None = None, years: float = DEFAULT_YEARS
) -> OwnCurve:
    """Return your own noise or sensitivity curve from a file, read as the dashboard and the command line read it.

    Args:
        table: A path, or a file's bytes. The table has a column of frequencies and one for the curve.
        kind: "noise", "instrument" or "sensitivity", as for `own_curve`.
        columns: What the columns hold, such as "frequency,psd", if the header does not say.
        years: The observing time in years, from 0.001 to 100. Default: 1.

    Example:
        >>> bubblegw.detectors.read_curve(b"f [Hz],PSD\\n1e-3,1e-38\\n0.1,1e-39", kind="noise").detector.band_hz
        (0.001, 0.1)
    """
    return curve_of_file(File(tables.load(table)), columns, kind, YEARS.read(years))


def _guess(f: Floats, values: Floats) -> tables.Likely:
    """Return what the two columns most likely hold, judged by their values, and whether they are logarithms."""
    logs = [np.sum(column < 0) > np.sum(column > 0) for column in (f, values)]
    logs[0] |= logs[1] and np.max(f, initial=0, where=f == f) < 5  # for a ground detector, log₁₀f is positive
    with np.errstate(over="ignore"):
        f, values = (10**column if is_log else column for column, is_log in zip((f, values), logs, strict=True))
    names = ("frequency", next(iter(plausible(f, values)), "omega_h2"))
    across, up = (f"log10({name})" if is_log else name for name, is_log in zip(names, logs, strict=True))
    return tables.Likely(across, (up,), "Its values look like logarithms." if logs[1] else "")


@owned_cache
def curve_of_file(file: File, columns: str | None, kind: str, years: float) -> OwnCurve:
    table = table_of(file, MAX_ROWS)
    readings = tables.identify(table, tables.CURVE, columns)
    by_role = tables.extract(table, readings, tables.CURVE, _guess)
    (quantity,) = (name for name in QUANTITIES if name in by_role)
    places = [[reading.role for reading in readings].index(role) for role in ("frequency", quantity)]
    f, values = by_role["frequency"], by_role[quantity]
    for place, column in zip(places, (f, values), strict=True):
        if np.isnan(column).all():
            raise InputError(
                f"The column {quoted(table.headers[place])} holds no numbers, only {quoted(table.text(place)[0])}."
            )
    guess = _guess(f, values)
    likely, why = [guess.x, *guess.y], guess.why
    if why:  # the values look like logarithms, so keep the quantity that the header or the user has named
        likely[1] = f"log10({quantity})"
    likely_columns = dict(zip(places, likely, strict=True))
    advice = FlagAdvice.of(
        f"If the values are {likely[1]}, use {tables.suggestion(table, readings, tables.CURVE, likely_columns)}",
        f"If the values are {likely[1]}, say so in the list of columns.",
    )
    try:
        curve = own_curve(f, values, quantity=quantity, kind=kind, years=years)
    except InputError as error:
        raise InputError(
            f"{error.cause} {why}".strip(), advice if why or plausible(f, values)[:1] not in ([], [quantity]) else ""
        ) from None
    if (could_be := plausible(f, values)) and quantity not in could_be:
        return replace(curve, notes=(*curve.notes, advice))
    return curve
