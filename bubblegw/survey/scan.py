"""The scan of a table with a row for each point."""

from collections.abc import Callable
from typing import Self

import numpy as np

from bubblegw.base import budget
from bubblegw.base.options import Given
from bubblegw.base.warn import without_warnings
from bubblegw.collisions.choice import chosen_by_alpha_in_brief
from bubblegw.collisions.description import describe_theory
from bubblegw.collisions.options import family, named_theory
from bubblegw.collisions.shipped import shipped
from bubblegw.detectors.observation import Observation
from bubblegw.errors import InputError
from bubblegw.survey.points import Indices, TablePoints, as_note
from bubblegw.survey.results import Scan, own_column
from bubblegw.today import percolation
from bubblegw.today.options import R_STAR_H, SPEED
from bubblegw.today.outcome import Outcome
from bubblegw.today.source_options import KAPPA
from bubblegw.today.transition import Transition
from bubblegw.today.transitions import Transitions, outcomes_of

RUNAWAY = 0.9  # walls slower than this are not those of the model
CHUNK = 20_000  # rows at a time, which bounds memory and paces the progress bar
FEW = {False: 30, True: 110}  # a family's table costs about as many integrations, without and with α
_CONVERTED = {"beta_over_h_collision": "beta_over_h", "alpha_collision": "alpha"}  # a table has its own `alpha`


class PointScan(Scan):
    """It has no results until it is `run`."""

    def __init__(self, points: TablePoints, by: Observation) -> None:
        table, readings, self.points = points.table, points.readings, points
        own = {r.header: own_column(table, i, r.role == "label") for i, r in enumerate(readings) if not r.is_result}
        self.label_header = next((reading.header for reading in readings if reading.role == "label"), None)
        labels = own[self.label_header].tolist() if self.label_header else [f"row {i + 1}" for i in range(len(table))]
        super().__init__(own, labels, by, _CONVERTED, points.has_all_sources)
        self.notes, self.remarks, self.own_options = points.notes.copy(), points.remarks, set(points.found)

    def options_of(self, point: int) -> Given:
        return self.points.row(point)

    def run(self, progress: Callable[[int], object] = lambda points: None) -> Self:
        progress(int(np.sum(self.notes != "")))
        for group, shared in self.points.groups:
            singly = len(group) < _table_cost(shared) and (
                len(self.points.groups) > 1 or named_theory(shared).shape_depends_on_alpha
            )
            singly &= not budget.current()  # a page has the job queue make the table
            for rows in group.tolist() if singly else np.split(group, range(CHUNK, len(group), CHUNK)):
                if np.size(rows):
                    self._compute(shared, rows)
                    progress(np.size(rows))
        self.places["r_star_h"] *= self.points.definitions.wall_speeds
        return self

    def _compute(self, shared: Given, rows: Indices | int) -> None:
        """Enter the results of some rows. Those that the physics refuses get a note instead."""
        options, places = self.points.of(shared, rows).keywords(), np.atleast_1d(rows)
        try:
            with without_warnings():
                if np.ndim(rows):
                    speed = R_STAR_H.name if R_STAR_H in shared else SPEED.name  # all its options may be numbers
                    options[speed] = np.broadcast_to(options[speed], len(places))
                found = Transitions(**options, invalid="nan") if np.ndim(rows) else Transition(**options)
        except InputError as error:
            self.notes[rows] = as_note(error)
            return
        if isinstance(found, Transitions):
            failed = np.flatnonzero(np.isnan(found.amplitude))
            self.notes[places[failed]] = [as_note(reason) for reason in found.reasons[failed]]
        others = {name: np.atleast_1d(np.asarray(getattr(found, name), float)) for name in percolation.NAMES}
        for own, outcome in outcomes_of(found) if isinstance(found, Transitions) else [(slice(None), found.outcome)]:
            if outcome.total.count:
                flags = self._flags(places[own], outcome)
                self.record(places[own], outcome, {name: each[own] for name, each in others.items()}, flags)
                self.values_at[places[own]] = found.values_at

    def _flags(self, rows: Indices, outcome: Outcome) -> dict[str, np.ndarray]:
        points = self.points
        flags = {chosen_by_alpha_in_brief(outcome.described.theory.name): points.by_default[rows]} | {
            text: at[rows] for text, at in points.rows.flags.items()
        }
        if outcome.budget:
            return flags
        if "v_wall" in points.found:
            speed = points.found["v_wall"][rows]
            is_speed = (speed > 0) & (speed <= 1)
            flags["v_wall is no wall speed: it must be above 0 and at most 1"] = ~(
                is_speed | points.rows.absent["v_wall"][rows]
            )
            flags[f"wall speed below {RUNAWAY}: the model has runaway walls"] = is_speed & (speed < RUNAWAY)
        if "alpha_inf" in points.found:  # it holds at the same moment as the table's own α
            alpha = points.found["alpha"][rows] if "alpha" in points.found else outcome.numbers["alpha"]
            flags["α below α_∞: the walls do not run away"] = alpha < points.found["alpha_inf"][rows]
        if KAPPA.name in points.found:
            flags["κ is not given in this row"] = points.rows.absent[KAPPA.name][rows]
        return flags


def tables_needed(points: TablePoints) -> int:
    """Return the number of tables of Δ that the rows need, beyond those that ship."""
    return len({(family(shared), describe_theory(shared)) for _, shared in points.groups if _table_cost(shared)})


def _table_cost(shared: Given) -> int:
    """Return about how many integrations it takes to make the table for these options."""
    theory = describe_theory(shared)
    return 0 if family(shared) in shipped(theory) else FEW[theory.shape_depends_on_alpha]
