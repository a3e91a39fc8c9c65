"""A user's table of points: each row's peak and SNRs, or the reason that it has none."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.base import budget
from bubblegw.base.checks import Floats
from bubblegw.base.options import Given
from bubblegw.base.warn import without_warnings
from bubblegw.collisions.choice import BY_DEFAULT_IN_BRIEF
from bubblegw.collisions.description import describe_theory
from bubblegw.collisions.options import family, named_theory
from bubblegw.collisions.shipped import shipped
from bubblegw.detectors.observation import Observation
from bubblegw.errors import InputError
from bubblegw.survey.points import Indices, TablePoints, as_note
from bubblegw.survey.snr import OVER_CURVE, excess, is_extrapolated, signals, snr_column
from bubblegw.today.transition import Transition
from bubblegw.today.transitions import Transitions

RUNAWAY = 0.9  # walls slower than this are not those of the model
CHUNK = 20_000  # rows at a time, which bounds memory and paces the progress bar
FEW = {False: 30, True: 110}  # a family's table costs about as many integrations, without and with α
PEAK = ("peak_frequency_hz", "peak_omega_h2")
PLACES = ("t_nuc_gev", "t_reheat_gev", "beta_over_h", "alpha_star", "alpha")


@dataclass(frozen=True, eq=False)
class Scan:
    """`results` hold one value a row, NaN where there is none; `places` are the rows' coordinates on a map."""

    points: TablePoints
    results: dict[str, Floats]
    places: dict[str, Floats]
    theories: np.ndarray
    notes: np.ndarray

    @property
    def failed(self) -> np.ndarray:
        return np.isnan(self.results["peak_omega_h2"])

    @property
    def labels(self) -> Sequence[str]:
        table, roles = self.points.table, [reading.role for reading in self.points.readings]
        return table.text(roles.index("label")) if "label" in roles else [f"row {i + 1}" for i in range(len(table))]

    def stamps(self, inputs: Mapping[str, str]) -> dict[str, str]:
        """Return those of `inputs` that hold for every row."""
        return {name: text for name, text in inputs.items() if name not in self.points.found}

    def columns(self, reserved: Collection[str] = ()) -> dict[str, Any]:
        """Return the table's own columns, then the results.

        An own column gives way to a result, or a name `reserved`.
        """
        table = self.points.table
        added = self.results | {
            "t_reheat_gev": self.places["t_reheat_gev"],
            "theory": self.theories,
            "note": self.notes,
        }
        own: dict[str, Any] = {}
        for i, reading in enumerate(self.points.readings):
            name = reading.header
            while name in added or name in own or name in reserved:
                name += " (input)"
            is_number = reading.role != "label" and table.is_numeric(i)
            own[name] = table.numbers(i) if is_number else np.array(table.text(i), dtype=object)
        return own | added


def scan(points: TablePoints, by: Observation, progress: Callable[[int], object] = lambda rows: None) -> Scan:
    """Return the results of each row. `progress` hears how many more rows are done."""
    own = [OVER_CURVE] if by.own and not by.own.detector else []
    notes, theories = points.notes.copy(), np.full(len(points.notes), None)
    results, places = (
        {n: np.full(len(notes), np.nan) for n in names}
        for names in ((*PEAK, *map(snr_column, by.detectors), *own), PLACES)
    )
    progress(int(np.sum(notes != "")))
    for rows, found in _transitions(points, notes, progress):
        for name, values in ({name: getattr(found, name) for name in PEAK} | signals(found, by, by.detectors)).items():
            results[name][rows] = values
        for name in PLACES:
            places[name][rows] = getattr(found, name)
        theories[rows] = found.theory
        flags = found.caveats | {f"excluded by {name}": ratio > 1 for name, ratio in excess(found).items()}
        flags[BY_DEFAULT_IN_BRIEF] = points.by_default[rows]
        for name, detector in by.detectors.items():
            seen = results[snr_column(name)][rows] >= by.threshold
            flags[f"{name}'s SNR is mostly from the continued tail"] = seen & is_extrapolated(
                found.continued_above_hz, detector
            )
        flags["κ = 0: no energy goes into the walls"] = found.kappa == 0
        if "v_wall" in points.found:
            speed = points.found["v_wall"][rows]
            flags["v_wall is no wall speed: it must be above 0 and at most 1"] = ~(
                is_speed := (speed > 0) & (speed <= 1)
            )
            flags[f"wall speed below {RUNAWAY}: the model has runaway walls"] = is_speed & (speed < RUNAWAY)
        if "alpha_inf" in points.found:
            flags["α below α_∞: the walls do not run away"] = found.alpha < points.found["alpha_inf"][rows]
        notes[rows] = _joined(flags)
    return Scan(points, results, places, theories, notes)


def tables_needed(points: TablePoints) -> int:
    """Return the number of tables of Δ that the rows need, beyond those that ship."""
    return len({(family(shared), describe_theory(shared)) for _, shared in points.groups if _table_cost(shared)})


def _table_cost(shared: Given) -> int:
    """Return about how many integrations it takes to make the table for these options."""
    theory = describe_theory(shared)
    return 0 if family(shared) in shipped(theory) else FEW[theory.shape_depends_on_alpha]


def _transitions(
    points: TablePoints, notes: np.ndarray, progress: Callable[[int], object]
) -> Iterator[tuple[Any, Transition | Transitions]]:
    """Yield rows and their transitions. Those that the physics refuses get a note instead."""
    for group, shared in points.groups:
        singly = len(group) < _table_cost(shared) and (
            len(points.groups) > 1 or named_theory(shared).shape_depends_on_alpha
        )
        singly &= not budget.current()  # a page has the job queue make the table
        for rows in group.tolist() if singly else np.split(group, range(CHUNK, len(group), CHUNK)):
            yield from _accepted(points, shared, rows, notes)
            progress(np.size(rows))


def _accepted(
    points: TablePoints, shared: Given, rows: Indices | int, notes: np.ndarray
) -> Iterator[tuple[Any, Transition | Transitions]]:
    while np.size(rows):
        try:
            with without_warnings():
                found = (Transitions if np.ndim(rows) else Transition)(**points.of(shared, rows).keywords())
        except InputError as error:
            at_fault = np.broadcast_to(True if error.where is None else error.where, np.shape(rows))
            notes[np.asarray(rows)[at_fault]], rows = error.note or as_note(error), np.asarray(rows)[~at_fault]
        else:
            yield rows, found
            return


def _joined(flags: Mapping[str, np.ndarray]) -> np.ndarray:
    """Return for each row the texts whose flags are set. Each combination is spelled out only once."""
    codes = (1 << np.arange(len(flags))) @ np.array(np.broadcast_arrays(*flags.values()))
    kinds, which = np.unique(codes, return_inverse=True)
    texts = ["; ".join(text for bit, text in enumerate(flags) if code >> bit & 1) for code in kinds]
    return np.array(texts, dtype=object)[which.reshape(np.shape(codes))]
