"""The scan of a table with a row for each point."""

from collections.abc import Callable
from functools import cache
from typing import Self

import numpy as np

from bubblegw.base import budget
from bubblegw.base.options import Given
from bubblegw.base.warn import without_warnings
from bubblegw.collisions.choice import chosen_by_alpha_in_brief
from bubblegw.collisions.description import describe_theory
from bubblegw.collisions.options import family, named_theory
from bubblegw.collisions.shipped import shipped
from bubblegw.detectors.detector import FOREGROUNDS, SNR, YEARS
from bubblegw.detectors.observation import OWN_CURVE, Observation
from bubblegw.errors import FlagAdvice, InputError
from bubblegw.survey.points import Indices, TablePoints, as_note
from bubblegw.survey.results import Scan, own_column
from bubblegw.survey.walls import HELD_BY_FRICTION
from bubblegw.tables import Table
from bubblegw.today import percolation
from bubblegw.today.options import R_STAR_H, SPEED
from bubblegw.today.outcome import Outcome
from bubblegw.today.source_options import KAPPA
from bubblegw.today.transition import Transition
from bubblegw.today.transitions import Transitions, outcomes_of

RUNAWAY = 0.9  # a row whose walls are slower than this, in units of c, gets a note
CHUNK = 20_000  # rows at a time, which bounds memory and paces the progress bar
FEW = {False: 30, True: 110}  # the integrations that a table of Δ costs, by whether the shape depends on α
_CONVERTED = {"beta_over_h_collision": "beta_over_h", "alpha_collision": "alpha"}  # a table has its own `alpha`


class PointScan(Scan):
    """A scan of a table with one row for each point. It has no results until `run` is called."""

    def __init__(self, points: TablePoints, by: Observation) -> None:
        table, readings, self.points = points.table, points.readings, points
        own = {r.header: own_column(table, i, r.role == "label") for i, r in enumerate(readings) if not r.is_result}
        self.label_header = next((reading.header for reading in readings if reading.role == "label"), None)
        labels = own[self.label_header].tolist() if self.label_header else [f"row {i + 1}" for i in range(len(table))]
        super().__init__(own, labels, by, _CONVERTED, points.has_all_sources)
        self.notes, self.remarks, self.own_options = points.notes.copy(), list(points.remarks), set(points.found)
        self.outdated = _outdated_settings(table, by)
        if self.outdated:
            fact = f"This scan differs from the one that wrote the file in these settings: {', '.join(self.outdated)}."
            advice = f"{fact} They are not read from a file. For the same results as before,"
            self.remarks.append(FlagAdvice.of(f"{advice} give those flags again.", f"{advice} choose them again."))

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
        """Compute and record some rows. A row whose values are not allowed gets a note instead."""
        options, places = self.points.of(shared, rows).keywords(), np.atleast_1d(rows)
        try:
            with without_warnings():
                if np.ndim(rows):
                    rate = R_STAR_H.name if R_STAR_H in shared else SPEED.name  # at least one option must be an array
                    options[rate] = np.broadcast_to(options[rate], len(places))
                computed = Transitions(**options, invalid="nan") if np.ndim(rows) else Transition(**options)
        except InputError as error:
            self.notes[rows] = as_note(error)
            return
        if isinstance(computed, Transitions):
            failed = np.flatnonzero(np.isnan(computed.amplitude))
            self.notes[places[failed]] = [as_note(reason) for reason in computed.reasons[failed]]
        others = {name: np.atleast_1d(np.asarray(getattr(computed, name), float)) for name in percolation.NAMES}
        outcomes = outcomes_of(computed) if isinstance(computed, Transitions) else [(slice(None), computed.outcome)]
        for own, outcome in outcomes:
            if outcome.total.count:
                flags = self._flags(places[own], outcome)
                self.record(places[own], outcome, {name: each[own] for name, each in others.items()}, flags)
                self.values_at[places[own]] = computed.values_at
                if not outcome.budget and "v_wall" in self.points.found:
                    self._note_slow_walls(places[own])

    def _note_slow_walls(self, rows: Indices) -> None:
        """Add a sentence with the row's own wall speed to the note of each row whose walls do not run away."""
        speeds = self.points.found["v_wall"][rows]
        is_slow = (speeds > 0) & (speeds < RUNAWAY)
        rows, speeds = rows[is_slow], speeds[is_slow]
        # After rounding, a long table has few distinct notes, and each is built only once.
        rounded = np.where(speeds < 0.01, speeds, speeds.round(3))
        self.notes[rows] = list(map(cache(_with_slow_walls), self.notes[rows].tolist(), rounded.tolist()))

    def _flags(self, rows: Indices, outcome: Outcome) -> dict[str, np.ndarray]:
        """Return the notes that follow from the table's own columns, each with a mask of the rows that get it."""
        points = self.points
        flags = {chosen_by_alpha_in_brief(outcome.described.theory.name): points.by_default[rows]} | {
            text: at[rows] for text, at in points.rows.flags.items()
        }
        if outcome.budget:
            return flags
        if "v_wall" in points.found:
            speed = points.found["v_wall"][rows]
            is_speed = (speed > 0) & (speed <= 1)
            is_invalid = ~(is_speed | points.rows.absent["v_wall"][rows])
            flags["The wall speed v_wall is ignored because it must be above 0 and at most 1."] = is_invalid
        if "alpha_inf" in points.found:  # it holds at the same moment as the table's own α
            alpha = points.found["alpha"][rows] if "alpha" in points.found else outcome.numbers["alpha"]
            is_held = alpha < points.found["alpha_inf"][rows]
            flags["The walls do not run away because α is below α_∞. This result assumes that they do."] = is_held
        if KAPPA.name in points.found:
            flags["κ is not given in this row."] = points.rows.absent[KAPPA.name][rows]
        return flags


def _outdated_settings(table: Table, by: Observation) -> list[str]:
    """Return the detector settings that an earlier scan saved after its results, if they differ from those of `by`."""
    if not {"bubblegw_version", "peak_omega_h2"} <= set(table.headers):
        return []
    now: dict[str, object] = {} if by.own else dict.fromkeys(option.name for option in OWN_CURVE)
    now |= {YEARS.name: by.years, SNR.name: by.threshold, FOREGROUNDS.name: "on" if by.foregrounds else "off"}
    saved = list(enumerate(table.headers))[table.headers.index("peak_omega_h2") :]
    return [name for i, name in saved if name in now and np.any(own_column(table, i) != now[name])]


def _with_slow_walls(note: str, speed: float) -> str:
    """Return a row's note followed by the advice for slow walls. Like every note, it has no comma: see `as_note`."""
    fact = f"{note} Your walls move at {speed:.3g} c but this result assumes that they run away.".lstrip()
    return FlagAdvice.of(f"{fact} Use --sources all.", f"{fact} Choose {HELD_BY_FRICTION}.")


def tables_needed(points: TablePoints) -> int:
    """Return the number of tables of Δ that the rows need, other than those shipped with bubblegw."""
    return len({(family(shared), describe_theory(shared)) for _, shared in points.groups if _table_cost(shared)})


def _table_cost(shared: Given) -> int:
    """Return about how many integrations it takes to make the table for these options."""
    theory = describe_theory(shared)
    return 0 if family(shared) in shipped(theory) else FEW[theory.shape_depends_on_alpha]
