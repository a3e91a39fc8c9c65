"""The zoom of a page's plots and its hidden curves. Both are options, and so they are part of the page's link."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bubblegw.base.checks import as_typed, quoted, to_float
from bubblegw.base.options import Given, Option
from bubblegw.charts.labels import as_text, slug
from bubblegw.charts.marks import Axis, Chart, Label, Line, Mark
from bubblegw.errors import InputError

Limits = tuple[float, float]

MOST_ENTRIES = 200
_LARGEST = 1e150  # so that the ratio of an axis' ends is still a float
_KEY = re.compile(r"[a-z0-9.-]{1,80}_[a-z0-9.-]{1,80}")


class _Hidden(Option[tuple[str, ...]]):
    form = "plot_curve, such as spectrum_minkowski"

    def read(self, value: str, earlier: Given) -> tuple[str, ...]:
        entries = tuple(dict.fromkeys(value.replace(",", " ").split()))
        if len(entries) > MOST_ENTRIES:
            cause = f"{self.name} has {len(entries):,} entries: at most {MOST_ENTRIES} are allowed."
            raise InputError(cause, option=self.name, value=value)
        for entry in entries:
            if not self.is_valid(entry):
                cause = f"{self.name} = {quoted(entry)} is not allowed: each entry must have the form {self.form}."
                raise InputError(cause, option=self.name, value=value)
        return entries

    def is_valid(self, entry: str) -> bool:
        return bool(_KEY.fullmatch(entry))


class _Zoom(_Hidden):
    form = (
        "plot_axis_low_high, such as spectrum_log-f-hz_1e-5_1, with low below high, both within ±1e150, and above "
        "1e-150 on a logarithmic axis"
    )

    def is_valid(self, entry: str) -> bool:
        key, (low, high) = _zoom_of(entry)
        least = 1 / _LARGEST if "_log-" in key else -_LARGEST
        return bool(_KEY.fullmatch(key)) and least < low < high < _LARGEST


def _zoom_of(entry: str) -> tuple[str, Limits]:
    key, low, high = [*entry.rsplit("_", 2), "", ""][:3]
    return key, (to_float(low), to_float(high))


ZOOM = _Zoom("zoom", "Zoom", "The limits of the axes that you have zoomed. The page sets this option.")
HIDDEN = _Hidden("hidden", "Hidden curves", "The curves that you have hidden in a legend. The page sets this option.")
OF_SCREEN = (ZOOM, HIDDEN)


def axis_key(chart: Chart, axis: Axis) -> str:
    """Return the name under which an axis is zoomed. Another quantity or scale has another name, and its own zoom."""
    return f"{chart.name}_{'log-' if axis.log else ''}{slug(as_text(axis.title))}"


def mark_key(chart: Chart, mark: Mark) -> str:
    """Return the name under which a mark is hidden with its group, or "" if the legend has no entry for it."""
    return f"{chart.name}_{mark.key}" if mark.key in chart.legend_keys else ""


@dataclass(frozen=True)
class Screen:
    """The zoom and the hidden curves. `zoom` holds limits by `axis_key`, and `hidden` holds values of `mark_key`."""

    zoom: Mapping[str, Limits] = field(default_factory=dict)
    hidden: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: Given) -> "Screen":
        return cls(dict(map(_zoom_of, given.get(ZOOM) or ())), given.get(HIDDEN) or ())

    def changes(self, zoom: Mapping[str, Limits | None], hidden: Mapping[str, bool]) -> dict[str, str | None]:
        """Return the link's options after these changes. None in `zoom` resets that axis."""
        limits = {key: each for key, each in {**self.zoom, **zoom}.items() if each}
        entries = ["_".join([key, *_short(each, is_log="_log-" in key)]) for key, each in limits.items()]
        keys = [key for key, is_hidden in (dict.fromkeys(self.hidden, True) | dict(hidden)).items() if is_hidden]
        return {ZOOM.name: ",".join(entries) or None, HIDDEN.name: ",".join(keys) or None}

    def without_zoom_of(self, plot: str) -> dict[str, str | None]:
        """Return the link's options with the zoom of one plot reset."""
        return self.changes({key: None for key in self.zoom if key.startswith(f"{plot}_")}, {})

    def showing(self, chart: Chart) -> Chart:
        """Return the chart as the reader sees it."""

        def zoomed(axis: Axis) -> Axis:
            limits = self.zoom.get(axis_key(chart, axis))
            return replace(axis, limits=limits, named=()) if limits else axis

        marks = [mark for mark in chart.marks if mark_key(chart, mark) not in self.hidden]
        shown = replace(chart, x=zoomed(chart.x), y=zoomed(chart.y), lower=chart.lower and zoomed(chart.lower))
        return replace(shown, marks=[_in_view(each, shown) if isinstance(each, Label) else each for each in marks])


def _short(limits: Limits, is_log: bool) -> list[str]:
    """Return the limits as text, with enough digits that they move by less than a pixel."""
    low, high = limits
    span = math.log(high / low) if is_log and 0 < low < high else (high - low) / (max(abs(low), abs(high)) or 1)
    digits = min(max(4, math.ceil(4 - math.log10(span))), 17) if 0 < span < math.inf else 17
    return [as_typed(float(f"{end:.{digits}g}")) for end in limits]


def _in_view(label: Label, chart: Chart) -> Label:
    """Return a curve's label, moved to the lowest visible part of the curve if the zoom has cut it off."""

    def from_middle(axis: Axis, values: Any) -> Any:
        return np.abs(axis.share(values) - 0.5)

    line = next((mark for mark in chart.marks if isinstance(mark, Line) and mark.name == label.name), None)
    if line is None or label.lower or max(from_middle(chart.x, label.x), from_middle(chart.y, label.y)) <= 0.5:
        return label
    inside = np.flatnonzero((from_middle(chart.x, line.x) < 0.42) & (from_middle(chart.y, line.y) < 0.45))
    if not inside.size:
        return label
    at = inside[np.argmin(line.y[inside])]
    return replace(label, x=line.x[at], y=line.y[at], side="above")
