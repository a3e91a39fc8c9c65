"""A user's table of points: each row's peak and SNRs, or the reason that it has none."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.checks import Floats
from bubblegw.description import family, theory
from bubblegw.detectors import DEFAULT_YEARS, DETECTORS
from bubblegw.errors import InputError
from bubblegw.options import Given
from bubblegw.shapes import without_warnings
from bubblegw.survey.points import Points, Rows, as_note
from bubblegw.survey.snr import excess, snr_of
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

    points: Points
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
        """Those of `inputs` that hold for every row."""
        return {name: text for name, text in inputs.items() if name not in self.points.found}

    def columns(self, reserved: Collection[str] = ()) -> dict[str, Any]:
        """The table's own columns, then the results. An own column gives way to a result, or a name `reserved`."""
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


def scan(points: Points, years: float = DEFAULT_YEARS, progress: Callable[[int], object] = lambda rows: None) -> Scan:
    """`progress` hears how many more rows are done."""
    detectors = {f"snr_{name.lower()}": detector.observing(years) for name, detector in DETECTORS.items()}
    notes, theories = points.notes.copy(), np.full(len(points.notes), None)
    results, places = ({n: np.full(len(notes), np.nan) for n in names} for names in ((*PEAK, *detectors), PLACES))
    progress(int(np.sum(notes != "")))
    for rows, found in _transitions(points, notes, progress):
        for name in PEAK:
            results[name][rows] = getattr(found, name)
        for name, detector in detectors.items():
            results[name][rows] = snr_of(found, detector)
        for name in PLACES:
            places[name][rows] = getattr(found, name)
        theories[rows] = found.theory
        flags = found.caveats | {f"excluded by {name}": ratio > 1 for name, ratio in excess(found).items()}
        flags["α above 1: the theory is envelope"] = points.by_default[rows]
        if "v_wall" in points.found:
            flags[f"wall speed below {RUNAWAY}: the model has runaway walls"] = points.found["v_wall"][rows] < RUNAWAY
        notes[rows] = _joined(flags)
    return Scan(points, results, places, theories, notes)


def integrations(points: Points) -> int:
    """About how many a scan needs."""
    return sum(min(len(rows), _table_cost(shared)) for rows, shared in points.groups)


def _table_cost(shared: Given) -> int:
    return FEW[theory(shared).driven] * (family(shared) not in theory(shared).shipped)


def _transitions(
    points: Points, notes: np.ndarray, progress: Callable[[int], object]
) -> Iterator[tuple[Any, Transition | Transitions]]:
    """Rows and their transitions. Those that the physics refuses get a note instead."""
    for group, shared in points.groups:
        singly = len(group) < _table_cost(shared) and (len(points.groups) > 1 or theory(shared).driven)
        for rows in group.tolist() if singly else np.split(group, range(CHUNK, len(group), CHUNK)):
            yield from _accepted(points, shared, rows, notes)
            progress(np.size(rows))


def _accepted(
    points: Points, shared: Given, rows: Rows | int, notes: np.ndarray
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
    """For each row, the texts whose flags are set. Each combination is spelled out only once."""
    codes = (1 << np.arange(len(flags))) @ np.array(np.broadcast_arrays(*flags.values()))
    texts = ["; ".join(text for bit, text in enumerate(flags) if code >> bit & 1) for code in range(1 << len(flags))]
    return np.array(texts, dtype=object)[codes]
