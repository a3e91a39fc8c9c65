"""When the values in a table of points are evaluated: at nucleation, at percolation or at the collisions.

Values at nucleation or percolation are converted to bubblegw's β/H* and α at the collisions.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from bubblegw import tables
from bubblegw.base.checks import Floats, counted
from bubblegw.base.options import Given
from bubblegw.collisions.options import plasma
from bubblegw.errors import FlagAdvice
from bubblegw.history.conventions import moments
from bubblegw.today.conversion import strength_as_given, where_convertible
from bubblegw.today.options import (
    COLLISION,
    CONVENTIONS,
    NUCLEATION,
    PERCOLATION,
    R_STAR_H,
    SPEED,
    T_NUC,
    T_PERC,
    T_STAR,
    VALUES_AT,
    values_at,
    why_not_convertible,
)
from bubblegw.today.source_options import spacing


def at_the_collisions(given: Given) -> Given:
    """Return a table's options with the strength converted to the collisions, since α there chooses the theory."""
    if (values_at(given), R_STAR_H in given) not in CONVENTIONS or why_not_convertible(given):
        return given
    with np.errstate(invalid="ignore"):
        strength = strength_as_given(given, where_convertible(given)[1])
    return given.plus(strength | ({T_STAR: given[T_PERC]} if T_PERC in given else {}))


class Definitions:
    """The moment at which each row's values hold, given the options that are `fixed` for all rows."""

    def __init__(self, rows: tables.PointRows, fixed: Given, has_all_sources: bool) -> None:
        self._rows, self._fixed, self._refused = rows, fixed, Counter[str]()
        self._speeds = (
            None if has_all_sources else rows.values.get("v_wall")
        )  # with all sources, `Transitions` uses them
        self.places = (rows.values_at == PERCOLATION) + 2 * (rows.values_at == NUCLEATION)  # a code for each moment

    @property
    def wall_speeds(self) -> Floats | float:
        """The factor max(v_w, c_s) by which slower walls reduce the bubble separation. It is 1 with all sources."""
        if (speed := self._speeds) is None:
            return 1.0
        return np.where((speed > 0) & (speed <= 1), spacing(speed), 1.0)

    def settled(self, given: Given, rows: np.ndarray) -> Given:
        """Return the options of similar rows with `values_at` set, and with the rate and temperature that suit it.

        The rate is β/H or R*H.
        """
        moment = self._moment(given, rows)
        if R_STAR_H in given and SPEED in given:  # R*H says more about the spectrum
            given = given.without(SPEED if moment == PERCOLATION else R_STAR_H)
        if R_STAR_H in given and self._speeds is not None:
            given = given.plus({R_STAR_H: given[R_STAR_H] / self.wall_speeds})
        given = given.plus({VALUES_AT: moment})
        if T_PERC in given and T_PERC not in self._fixed and moment != PERCOLATION:
            given = given.without(T_PERC).plus(self._other_temperature(given))
        return (
            given.without(VALUES_AT)
            if moment == COLLISION and not {T_PERC.name, R_STAR_H.name} & given.keywords().keys()
            else given
        )

    def _moment(self, given: Given, rows: np.ndarray) -> str:
        if VALUES_AT in self._fixed or values_at(self._fixed) != COLLISION:
            return values_at(self._fixed)
        if VALUES_AT in given:
            return given[VALUES_AT]
        stated = self._rows.values_at[rows[0]] or COLLISION
        if stated != COLLISION and (why := why_not_convertible(given)):
            self._refused[why] += len(rows)
            return COLLISION
        return stated

    def _other_temperature(self, given: Given) -> dict[Any, Floats]:
        """Return the temperature option that a column of T_p gives, when the other values are not at percolation."""
        if given[VALUES_AT] == COLLISION or why_not_convertible(given) or SPEED not in given:
            return {T_STAR: given[T_PERC]}
        if self._rows.has_own_temperature:
            return {T_NUC: given[T_PERC]}
        with np.errstate(all="ignore"):
            scale = moments(*map(np.atleast_1d, where_convertible(given))).percolation_scale
            return {T_STAR: plasma(given).cooled(given[T_PERC], 1 / np.nan_to_num(scale, nan=1))}

    def remarks(self, groups: Sequence[tuple[np.ndarray, Given]]) -> list[str]:
        """Return what the user should know of the conversion."""
        counts = Counter[str]()
        for rows, given in groups:
            if (moment := values_at(given)) != COLLISION:
                counts[f"{'R*H' if R_STAR_H in given else 'β/H = T d(S₃/T)/dT'} and α at {moment}"] += len(rows)
        remarks: list[str] = []
        if counts := +counts:
            read_as = ", and as ".join(f"{what} in {counted(count)}" for what, count in counts.items())
            fact = f"The values are read as {read_as}. They are converted to β/H* and α at the collisions."
            has_beta = SPEED.name in self._rows.values or SPEED in self._fixed  # R*H must always be converted
            way_back = " To use them without conversion, add --values-at collision." if has_beta else ""
            remarks.append(FlagAdvice.of(fact + way_back, fact))
        remarks += [
            f"In {counted(count)} the values are used without conversion, because {why}."
            for why, count in self._refused.items()
        ]
        is_told = VALUES_AT in self._fixed or VALUES_AT.name in self._rows.values or any(self._rows.values_at[:1])
        return remarks if remarks or is_told or not groups else [self._how_to_convert()]

    def _how_to_convert(self) -> str:
        fact = (
            "The table does not say at which moment β/H and α are evaluated, "
            "so they are used without conversion, as values at the collisions."
        )
        rows, moment, flag = self._rows, NUCLEATION, "--values-at nucleation"
        if T_NUC.name not in rows.places:
            moment, flag = PERCOLATION, "--values-at percolation"
        if T_STAR.name in rows.places:
            flag = tables.suggestion(rows.table, rows.readings, rows.kind, {rows.places[T_STAR.name]: T_PERC.name})
        guess = f"If your β/H is T d(S₃/T)/dT at {moment}"
        return FlagAdvice.of(
            f"{fact} {guess}, convert them with {flag}", f"{fact} {guess}, say so under {VALUES_AT.label}."
        )
