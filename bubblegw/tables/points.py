"""The values in the rows of a table of points, read with the conventions of the code that wrote it."""

import re
import shlex
from collections.abc import Callable, Sequence

import numpy as np

from bubblegw.base.checks import Floats, counted, quoted
from bubblegw.errors import FlagAdvice, InputError
from bubblegw.tables.cells import is_blank, is_number
from bubblegw.tables.codes import (
    BSMPT,
    FROM_SEPARATION,
    LISTENER,
    MOST_TRANSITIONS,
    is_from_a_release,
    our_results,
    places_by_word,
    word,
)
from bubblegw.tables.columns import code_of
from bubblegw.tables.extract import extract, report, suggestion, values_of_column, with_names
from bubblegw.tables.formula import Formula
from bubblegw.tables.header import parses
from bubblegw.tables.kinds import Kind, moment
from bubblegw.tables.reading import Reading
from bubblegw.tables.table import Table

Mask = np.ndarray

_MAY_BE_BLANK = ("kappa", "g_star", "g_star_s", "r_star_h", "alpha_inf", "alpha_eq", "turbulence")
_SCALE = re.compile(r"v(?:s|h|d|x|0|phi|φ|chi|χ|bl)?|.*vev.*|scale")
_HAPPENS = re.compile(r"\((\d{1,4})\)\s*->")  # in BSMPT's 0-(1)->2, transition 1 leads from phase 0 to phase 2


class PointRows:
    """The rows of a table of points.

    `values` holds each role's numbers, and `absent` marks the rows in which a role is to have its default. `values_at`
    says for each row when its values are evaluated (at nucleation, percolation or the collisions), or is "" if the
    table does not say.

    `flags` and `failures` map a note to the rows that get it; a row among the `failures` has no result. `remarks` are
    about the whole table.
    """

    def __init__(self, table: Table, readings: Sequence[Reading], kind: Kind) -> None:
        self.table, self.readings, self.kind, self.code = table, readings, kind, code_of(table, kind)
        if word("group_by") in our_results(table.headers) and not any(reading.named for reading in readings):
            raise InputError(
                "This file holds the results of an earlier scan of bounce actions, which cannot be used as inputs.",
                "Scan the original table of actions again. That is quick, because its points come from the cache.",
            )
        self.values, self.remarks = extract(table, readings, kind), report(table, readings, kind)
        self.places = {reading.role: i for i, reading in enumerate(readings) if reading.role}
        self.flags: dict[str, Mask] = {}
        self.failures: dict[str, Mask] = {}
        self.values_at = np.full(len(table), self._moment(), dtype=object)
        self.has_own_temperature = False  # True if the column t_perc holds the temperature at each row's `values_at`
        if self.code is BSMPT:
            self._from_bsmpt()
        self.absent = {role: self._blank(role) for role in _MAY_BE_BLANK if role in self.values}
        if "v_wall" in self.places:  # a NaN there means that a solver failed, so only an empty cell is absent
            is_empty = np.array(table.text(self.places["v_wall"]), dtype=object) == ""
            self.absent["v_wall"] = is_empty & np.isnan(self.values["v_wall"])  # another transition may have given it
        if self.code is LISTENER:
            self._from_the_listener()
        self._check_temperature_unit()

    def header(self, role: str) -> str:
        return self.readings[self.places[role]].header

    def _blank(self, role: str) -> Mask:
        blank = np.isnan(self.values[role])
        if blank.any():
            cells = self.table.text(self.places[role])
            blank[blank] = [is_blank(cells[row]) or is_number(cells[row]) for row in np.flatnonzero(blank).tolist()]
        return blank

    def _moment(self) -> str:
        """Return the moment that the code or the headers name."""
        if is_from_a_release(self.table.headers):
            self.remarks.append(
                "An earlier release of bubblegw wrote this file, so its values are used without conversion."
            )
            return "collision"
        if self.code and self.code.values_at:
            return self.code.values_at
        stated: dict[str, str] = {
            role: moment(self.header(role)) for role in ("alpha", "beta_over_h") if role in self.places
        }
        if "r_star_h" in self.places:  # R*H is defined at percolation, so it decides unless there is a β/H too
            separation = {"r_star_h": "percolation"}
            stated = stated | separation if "beta_over_h" in stated else separation | stated
        named = {role: when for role, when in stated.items() if when in ("percolation", "nucleation")}
        first = next(iter(named), "")  # α comes first, as it changes far more between the two moments than β/H does
        if "r_star_h" in named and "alpha" not in named:
            first = "r_star_h"
        for other in (role for role in named if named[role] != named[first] and (role != "r_star_h")):
            self.remarks.append(
                f"The column {quoted(self.header(first))} is evaluated at {named[first]}, but "
                f"{quoted(self.header(other))} at {named[other]}. Both are treated as values at {named[first]}."
            )
        return named.get(first) or ("percolation" if "t_perc" in self.places else "")

    def _from_the_listener(self) -> None:
        if "kappa" in self.values and (off := self.values["kappa"] == 0).any():
            self.absent["kappa"] |= off
            self.remarks.append(
                f"TransitionListener writes κ = 0 unless collisions are switched on, so in {counted(off.sum())} its κ "
                "counts as absent."
            )
        if "beta_over_h" in self.places and word(self.header("beta_over_h")) == word(FROM_SEPARATION):
            is_named = self.readings[self.places["beta_over_h"]].named
            used = self.absent["r_star_h"] if "r_star_h" in self.absent and not is_named else slice(None)
            self.values_at[used] = "collision"
            if (self.values_at == "collision").any():
                self.remarks.append(
                    f"{FROM_SEPARATION} is derived from R*H and is close to bubblegw's β/H*, so it is not converted."
                )

    def _from_bsmpt(self) -> None:
        headers, numbers = self.table.headers, BSMPT.transitions(self.table.headers)[:MOST_TRANSITIONS]
        where, missing = places_by_word(headers), np.full(len(self.table), np.nan)
        columns = {n: {f.place for each in BSMPT.formulas(headers, n).values() for f in each} for n in numbers}
        first = next((n for n in numbers if not columns[n].isdisjoint(self.places.values())), numbers[0])

        def in_transition(number: str, *names: str) -> Floats:
            places = (where.get(word(f"{name}_{number}")) for name in names)
            return next((self.table.numbers(place) for place in places if place is not None), missing)

        is_named = any(
            reading.named and word(reading.header).endswith(tuple(numbers)) for reading in self.readings if reading.role
        )
        chosen = np.full(len(self.table), first, dtype=object)
        if word("transition_history") in where and not is_named:
            strengths = np.array([in_transition(n, "alpha_PT") for n in numbers])
            chosen = self._happening(self.table.text(where[word("transition_history")]), numbers, strengths)
        elif word("transition_history") not in where:
            for number in (n for n in numbers[:5] if n != first):
                places = {found[0].place: role for role, found in BSMPT.formulas(headers, number).items()}
                fact = f"The file also holds transition {number}."
                flag = suggestion(self.table, self.readings, self.kind, places)
                on_page = f"{fact} To scan that one instead, choose one of its columns in the list of columns."
                self.remarks.append(FlagAdvice.of(f"{fact} To scan that one instead, use {flag}", on_page))
        for number in (n for n in numbers if n != first and (chosen == n).any()):
            for role, place in self.places.items():
                if place in columns[first]:
                    twin = where.get(word(headers[place]).removesuffix(first) + number)
                    values = missing if twin is None else values_of_column(self.table, twin, self.readings[place])
                    self.values[role] = np.where(chosen == number, values, self.values[role])

        def in_each_row(*names: str) -> Floats:
            return np.select([chosen == n for n in numbers], [in_transition(n, *names) for n in numbers], np.nan)

        self._bsmpts_moment(in_each_row("T_star", "trans_temp"), in_each_row)

    def _happening(self, histories: Sequence[str], numbers: list[str], strengths: Floats) -> np.ndarray:
        """Return the number of each row's transition: the strongest of those that happen."""
        texts, kinds = np.unique(np.array(histories, dtype=object), return_inverse=True)
        happens = np.array([[n in _HAPPENS.findall(text) for text in texts] for n in numbers])[:, kinds]
        stays = np.array([is_number(text) and text.lower() != "nan" for text in texts], dtype=bool)[kinds]
        beyond = np.array([bool(_HAPPENS.search(text)) for text in texts], dtype=bool)[kinds] & ~happens.any(axis=0)
        is_unknown = ~happens.any(axis=0) & ~stays & ~beyond
        best = np.argmax(np.where(happens | is_unknown, np.nan_to_num(strengths, nan=-1), -2), axis=0)
        self.failures["No transition happens according to the column transition_history."] = stays
        self.failures["The file has no columns for the transition that transition_history names."] = beyond
        self.flags["The strongest transition is used because transition_history does not say which one happens."] = (
            is_unknown
        )
        for i, number in enumerate(numbers):
            self.flags[f"BSMPT's transition {number} is used."] = (best == i) & ((i > 0) | (happens.sum(axis=0) > 1))
            self.flags[f"BSMPT's transition {number} also happens but is left out."] = happens[i] & (best != i)
        if numbers[1:]:
            self.remarks.append(
                "Each row uses the transition that happens according to its transition_history. "
                "If several happen, or if that column does not say, the strongest is used."
            )
        return np.array(numbers, dtype=object)[best]

    def _bsmpts_moment(self, t_star: Floats, in_each_row: Callable[..., Floats]) -> None:
        """Set each row's `values_at` by comparing BSMPT's T_star with its other temperatures.

        BSMPT evaluates its results at a temperature that its user chooses, and writes that as T_star.
        """
        self.has_own_temperature = "t_perc" in self.places and not self.readings[self.places["t_perc"]].named
        names = ("T_perc", "T_nucl", "T_nucl_approx", "T_compl")
        gaps = np.nan_to_num([np.abs(in_each_row(name) / t_star - 1) for name in names], nan=1)
        which = np.where(gaps.min(axis=0) < 1e-5, gaps.argmin(axis=0), 0)  # a tie goes to percolation
        self.values_at[(which == 1) | (which == 2)] = "nucleation"
        self.flags["BSMPT's values at completion are treated as values at percolation."] = which == 3
        if "t_reheat" in self.values and (same := np.isclose(self.values["t_reheat"], t_star, rtol=1e-6, atol=0)).any():
            self.values["t_reheat"] = np.where(same, np.nan, self.values["t_reheat"])
            self.remarks.append(
                f"In {counted(same.sum())} BSMPT's T_reh only repeats T_star, "
                "so it is not used as a reheating temperature there."
            )

    def _check_temperature_unit(self) -> None:
        """Warn if the model's scale is 1 in every row, because the temperature may then be in units of that scale."""
        role = next((role for role in self.kind.same_as("t_nuc") if role in self.places), None)
        if not role or (reading := self.readings[self.places[role]]).formula or "[" in reading.named:
            return
        for place, other in enumerate(self.readings):
            is_scale = not other.role and _SCALE.fullmatch(parses(other.header)[0].name)
            if is_scale and "taken to be" in reading.description and (self.table.numbers(place) == 1).all():
                i, formula = self.places[role], Formula(self.places[role], number=246).text(self.table.headers)
                names = with_names(self.table, self.readings, self.kind, {i: role}, {i: formula})
                flag = f"{self.kind.flag} {shlex.quote(names)}"
                fact = (
                    f"The column {quoted(other.header)} is 1 in every row, so {quoted(reading.header)} may be in units "
                    "of that scale. It is read as a temperature in GeV."
                )
                on_page = f"{fact} If that is wrong, give the scale as its factor under Logarithms, units, factors."
                self.remarks.append(FlagAdvice.of(f"{fact} If the scale is 246 GeV, for example, use {flag}", on_page))
                note = "The temperature is read in GeV but may be in units of the model's scale."
                self.flags[note] = np.ones(len(self.table), bool)
                return
