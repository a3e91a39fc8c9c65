"""What a reader has done to a chart in the browser, so that an exported figure can show the same."""

import zlib
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bubblegw.charts.marks import Axis, Chart, Label, Line, Points

Limits = tuple[float, float]


def identities(chart: Chart) -> list[str]:
    """A name for each mark that stays the same while the mark moves. It begins with `moves` or `still`."""
    found, seen = [], Counter[tuple[str, str, bool]]()
    for place, mark in enumerate(chart.marks):
        kind = (type(mark).__name__, mark.group or mark.name, mark.lower)
        seen[kind] += 1
        found.append(f"{'still' if place < chart.still else 'moves'}{zlib.crc32(ascii((kind, seen[kind])).encode())}")
    return found


@dataclass(frozen=True)
class Screen:
    """The limits of the axes that are zoomed, and the `identities` of the marks that are hidden."""

    x: Limits | None = None
    y: Limits | None = None
    lower: Limits | None = None
    hidden: tuple[str, ...] = ()

    def showing(self, chart: Chart) -> Chart:
        marks = [mark for mark, name in zip(chart.marks, identities(chart), strict=True) if name not in self.hidden]
        lower = chart.lower and _zoomed(chart.lower, self.lower)
        zoomed = replace(chart, x=_zoomed(chart.x, self.x), y=_zoomed(chart.y, self.y), lower=lower, marks=marks)
        return replace(zoomed, marks=[_in_view(each, zoomed) if isinstance(each, Label) else each for each in marks])


def _in_view(label: Label, chart: Chart) -> Label:
    """A curve's name that a zoom has cut off moves to the lowest part of the curve that is well inside."""

    def share(axis: Axis, values: Any) -> Any:
        scale: Any = (lambda x: np.log(np.abs(x) + 1e-300)) if axis.log else np.asarray
        scaled, (low, high) = scale(values), scale(axis.limits)
        return np.abs((scaled - low) / (high - low) - 0.5)

    line = next((mark for mark in chart.marks if isinstance(mark, Line) and mark.name == label.name), None)
    if line is None or label.lower or max(share(chart.x, label.x), share(chart.y, label.y)) <= 0.5:
        return label
    inside = np.flatnonzero((share(chart.x, line.x) < 0.42) & (share(chart.y, line.y) < 0.45))
    if not inside.size:
        return label
    at = inside[np.argmin(line.y[inside])]
    return replace(label, x=line.x[at], y=line.y[at], side="above")


def _zoomed(axis: Axis, limits: Limits | None) -> Axis:
    return replace(axis, limits=(float(limits[0]), float(limits[1]))) if limits else axis


def curves(chart: Chart) -> dict[str, list[Any]]:
    """The named lines and points as one table, with a row for each point."""
    drawn = [mark for mark in chart.marks if isinstance(mark, Line | Points) and (mark.name or mark.group)]
    rows = [
        (mark.name or mark.group, "lower" if mark.lower else "upper", x, y)
        for mark in drawn
        for x, y in zip(mark.x.tolist(), mark.y.tolist(), strict=True)
    ]
    return {name: [row[n] for row in rows] for n, name in enumerate(("curve", "panel", "x", "y"))}
