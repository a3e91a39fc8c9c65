"""The results of a scan: each point's peak and SNRs, or the reason that it has none."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Self

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.options import Given
from bubblegw.detectors.observation import Observation
from bubblegw.survey.points import as_note
from bubblegw.survey.snr import OVER_CURVE, by_detector, excess, is_extrapolated, overstated, signals, snr_column
from bubblegw.tables.codes import RENAMED
from bubblegw.tables.table import Table
from bubblegw.today import percolation
from bubblegw.today.outcome import SHARES, Outcome
from bubblegw.today.source_options import ALL, WHICH_SOURCES
from bubblegw.today.sources import SOURCES

PEAK = ("peak_frequency_hz", "peak_omega_h2")
_OF_TRANSITION = ("beta_over_h", "alpha", "alpha_star", "t_nuc_gev", "t_star_gev", "t_reheat_gev")
_OF_BUDGET, _WORDS = ("kappa", "kappa_v", "shell"), ("dominant_source", "regime", "fluid")


class Scan(ABC):
    """The results of a scan, as arrays with one value for each point, or NaN where a point has no result.

    `results` holds the peak and the SNRs, and `places` the parameters of the transitions. With all sources, `fluid`
    holds the energy budget and each source's peak. `own` holds the columns of the user's table, by header. `shown` maps
    the names of further output columns to their keys in `places`.

    `notes` holds each point's note. A note may name a flag, so a page shows it through `errors.on_page`.
    """

    remarks: list[str]  # about the whole table
    own_options: set[str]  # the names of the options that its columns give
    label_header: str | None  # of the column that names the points, if there is one
    outdated: Collection[str] = ()  # the columns that hold an earlier scan's settings, which this scan does not share

    def __init__(
        self,
        own: dict[str, np.ndarray],
        labels: Sequence[str],
        by: Observation,
        shown: Mapping[str, str],
        has_all_sources: bool,
    ) -> None:
        self.own, self.labels, self.by, self._shown, count = own, labels, by, shown, len(labels)
        curve = [OVER_CURVE] if by.own and not by.own.detector else []
        self.results = {name: np.full(count, np.nan) for name in (*PEAK, *map(snr_column, by.detectors), *curve)}
        self.places = {name: np.full(count, np.nan) for name in (*_OF_TRANSITION, *percolation.NAMES)}
        self.theories, self.values_at = np.full(count, None), np.full(count, None)
        self.notes, self.excluded = np.full(count, "", dtype=object), np.zeros(count, dtype=bool)
        numbers = (
            *_OF_BUDGET,
            *(f"share_{name}" for name in SHARES),
            *(f"peak_omega_h2_{name}" for name in SOURCES),
        )
        self.fluid = (
            {name: np.full(count, None) for name in _WORDS} | {name: np.full(count, np.nan) for name in numbers}
            if has_all_sources
            else {}
        )

    @abstractmethod
    def run(self, progress: Callable[[int], object] = lambda points: None) -> Self:
        """Compute all points. `progress` is called with the number of points that were just finished."""

    @abstractmethod
    def options_of(self, point: int) -> Given:
        """Return the options of the `Transition` of a point that has a result."""

    def stamps(self, inputs: Mapping[str, str]) -> dict[str, str]:
        """Return those `inputs` that hold for every point, renamed where a result has the same name."""
        shared = {name: text for name, text in inputs.items() if name not in self.own_options}
        shared |= {WHICH_SOURCES.name: ALL} if self.fluid else {}
        return {
            name + RENAMED if name in (*percolation.NAMES, *self.fluid) else name: text for name, text in shared.items()
        }

    @property
    def failed(self) -> np.ndarray:
        return np.isnan(self.results["peak_omega_h2"])

    def snrs(self) -> dict[str, Floats]:
        """Return each point's SNRs by detector."""
        return by_detector(self.results, self.by)

    def record(self, rows: np.ndarray, outcome: Outcome, others: Mapping[str, Any], flags: Mapping[str, Any]) -> None:
        """Store the results and the notes of some rows.

        `others` holds their values at percolation. `flags` maps further notes to the rows that get them.
        """
        signal, by = outcome.total, self.by
        for name, values in (dict(zip(PEAK, signal.peak(), strict=True)) | signals(signal, by, by.detectors)).items():
            self.results[name][rows] = values
        for name in self.places:
            self.places[name][rows] = others[name] if name in others else outcome.numbers[name]
        self.theories[rows] = outcome.described.theory.name
        limits = {f"This point is excluded by {name}.": ratio > 1 for name, ratio in excess(signal).items()}
        self.excluded[rows] = np.any(list(limits.values()), axis=0)
        notes = outcome.caveats | limits
        snrs = {name: self.results[snr_column(name)][rows] for name in by.detectors}
        for name, detector in by.detectors.items():
            is_detected = snrs[name] >= by.threshold
            is_tail = is_extrapolated(outcome.numbers["continued_above_hz"], detector)
            notes[f"{name}'s SNR comes mostly from the extrapolated high-frequency tail."] = is_detected & is_tail
        notes |= _self_noise_notes(overstated(signal, by, snrs))
        if self.fluid:
            self._record_fluid(rows, outcome)
        else:
            notes["The signal is 0 because κ = 0: no energy goes into the walls."] = outcome.numbers["kappa"] == 0
        self.notes[rows] = _joined(notes | dict(flags), len(rows))

    def _record_fluid(self, rows: np.ndarray, outcome: Outcome) -> None:
        values = {name: outcome.words(name) for name in _WORDS} | {name: outcome.numbers[name] for name in _OF_BUDGET}
        values |= {f"share_{name}": share for name, share in zip(SHARES, outcome.shares, strict=True)}
        values |= {f"peak_omega_h2_{name}": signal.peak()[1] for name, signal in outcome.sources.items()}
        for name, column in self.fluid.items():
            column[rows] = values[name]

    def result_columns(self) -> dict[str, Any]:
        """Return the columns that a scan adds to the table."""
        added = self.results | {
            "t_reheat_gev": self.places["t_reheat_gev"],
            "theory": self.theories,
            "note": self.notes,
        }
        added |= {column: self.places[name] for column, name in self._shown.items()}
        added |= {name: self.places[name] for name in ("t_star_gev", *percolation.NAMES)} | {
            "values_at": self.values_at
        }
        return added | self.fluid

    def columns(self, reserved: Collection[str] = ()) -> dict[str, Any]:
        """Return the table's own columns, then the results.

        A column of the table is renamed if a result has its name, or if the name is `reserved` or `outdated`.
        """
        added = self.result_columns()
        own: dict[str, Any] = {}
        for name, values in self.own.items():
            while name in added or name in own or name in reserved or name in self.outdated:
                name += RENAMED
            own[name] = values
        return own | added


def own_column(table: Table, place: int, is_label: bool = False) -> np.ndarray:
    """Return a column of the user's table as numbers if it holds those, and else as text."""
    is_number = not is_label and table.is_numeric(place)
    return table.numbers(place) if is_number else np.array(table.text(place), dtype=object)


def _self_noise_notes(is_overstated: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return a note for each detector, with the rows that get it. Only the first in a row names the cause in full."""
    notes = {}
    is_named: Any = np.False_
    for name, rows in is_overstated.items():
        notes[f"The signal's self-noise (its own variance) would more than halve {name}'s SNR."] = rows & ~is_named
        notes[f"It would also more than halve {name}'s SNR."] = rows & is_named
        is_named = is_named | rows
    return notes


def _joined(flags: Mapping[str, Any], count: int) -> np.ndarray:
    """Return each row's note: the texts whose flags are set in that row, as a series of sentences.

    Each combination of texts is built only once, however many rows have it.
    """
    codes, texts = np.zeros(count, dtype=np.intp), [""]
    for text, at in flags.items():
        if np.any(at):
            sentence = _as_sentence(as_note(text))
            kinds, codes = np.unique(2 * codes + at, return_inverse=True)
            texts = [f"{texts[kind // 2]} {sentence}" if kind % 2 else texts[kind // 2] for kind in kinds]
    return np.array([text.lstrip() for text in texts], dtype=object)[codes]


def _as_sentence(text: str) -> str:
    """Return a clause with a capital letter and a full stop. Symbols, `t_nuc` and `theory = …` keep their case."""
    if re.match(r"[a-z]+(?:'s)?[ :](?!=)", text):
        text = text[0].upper() + text[1:]
    return text if text.endswith(".") else f"{text}."
