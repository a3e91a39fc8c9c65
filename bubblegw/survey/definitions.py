"""At which moment the values in a table of points hold, and so whether its rows are converted."""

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
    """Return a table's options as far as they choose the theory, which goes by α at the collisions."""
    if (values_at(given), R_STAR_H in given) not in CONVENTIONS or why_not_convertible(given):
        return given
    with np.errstate(invalid="ignore"):
        strength = strength_as_given(given, where_convertible(given)[1])
    return given.plus(strength | ({T_STAR: given[T_PERC]} if T_PERC in given else {}))


class Definitions:
    """For the `rows` of a table, beside the options that are `fixed` for all of them."""

    def __init__(self, rows: tables.PointRows, fixed: Given, has_all_sources: bool) -> None:
        self._rows, self._fixed, self._refused = rows, fixed, Counter[str]()
        self._speeds = None if has_all_sources else rows.values.get("v_wall")  # else the transitions have them
        self.places = (rows.values_at == PERCOLATION) + 2 * (rows.values_at == NUCLEATION)  # rows alike share one

    @property
    def wall_speeds(self) -> Floats | float:
        """What slower walls do to the bubbles' separation: max(v_w, c_s), if only the collisions count."""
        if (speed := self._speeds) is None:
            return 1.0
        return np.where((speed > 0) & (speed <= 1), spacing(speed), 1.0)

    def settled(self, given: Given, rows: np.ndarray) -> Given:
        """Return the options of some rows that are alike, with their moment and a speed and a time that suit it."""
        moment = self._moment(given, rows)
        if R_STAR_H in given and SPEED in given:  # R*H says more about the spectrum
            given = given.without(SPEED if moment == PERCOLATION else R_STAR_H)
        if R_STAR_H in given and self._speeds is not None:
            given = given.plus({R_STAR_H: given[R_STAR_H] / self.wall_speeds})
        given = given.plus({VALUES_AT: moment})
        if T_PERC in given and T_PERC not in self._fixed and moment != PERCOLATION:
            given = given.without(T_PERC).plus(self._other_time(given))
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
        said = self._rows.values_at[rows[0]] or COLLISION
        if said != COLLISION and (why := why_not_convertible(given)):
            self._refused[why] += len(rows)
            return COLLISION
        return said

    def _other_time(self, given: Given) -> dict[Any, Floats]:
        """Return what a column of T_p stands for, beside values that do not hold at percolation."""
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
        found: list[str] = []
        if counts := +counts:
            fact = "; ".join(f"{what} in {counted(count)}" for what, count in counts.items())
            fact = f"Converted to β/H* and α at the collisions, from {fact}."
            can_be_ours = SPEED.name in self._rows.values or SPEED in self._fixed  # R*H is never ours
            way_back = " To take them as they stand, add --values-at collision." if can_be_ours else ""
            found.append(FlagAdvice.of(fact + way_back, fact))
        found += [
            f"In {counted(count)} the values are taken as they stand, because {why}."
            for why, count in self._refused.items()
        ]
        is_told = VALUES_AT in self._fixed or VALUES_AT.name in self._rows.values or any(self._rows.values_at[:1])
        return found if found or is_told or not groups else [self._how_to_convert()]

    def _how_to_convert(self) -> str:
        fact = "The table does not say at which moment β/H and α hold, so they are taken to hold at the collisions."
        rows, moment, flag = self._rows, NUCLEATION, "--values-at nucleation"
        if T_NUC.name not in rows.places:
            moment, flag = PERCOLATION, "--values-at percolation"
        if T_STAR.name in rows.places:
            flag = tables.suggestion(rows.table, rows.readings, rows.kind, {rows.places[T_STAR.name]: T_PERC.name})
        guess = f"If your β/H is T d(S₃/T)/dT at {moment}"
        return FlagAdvice.of(
            f"{fact} {guess}, convert them with {flag}", f"{fact} {guess}, say so under {VALUES_AT.label}."
        )
