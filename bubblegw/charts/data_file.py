"""The numbers behind a chart, for a CSV or a JSON file."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bubblegw.charts.labels import as_text
from bubblegw.charts.marks import Area, Axis, Chart, Line, Points

COLUMNS = ("curve", "panel", "x", "y", "error", "drawn_as", "x_axis", "x_min", "x_max", "y_axis", "y_min", "y_max")


def record(chart: Chart) -> dict[str, Any]:
    """Return the axes of a chart, and each named curve as far as it lies between the limits of x."""
    axes = {"x": chart.x, "y": chart.y} | ({"lower": chart.lower} if chart.lower else {})
    return {
        "axes": {name: _axis(axis) for name, axis in axes.items()},
        "curves": list(_curves(chart)),
    }


def columns(charts: Sequence[Chart]) -> dict[str, list[Any]]:
    """Return the axes and curves of several charts as one table, with a row for each point."""
    rows = []
    for chart in charts:
        for curve in _curves(chart):
            up = chart.lower if curve["panel"] == "lower" and chart.lower else chart.y
            axes = [part for axis in (chart.x, up) for part in (as_text(axis.title), *map(float, axis.limits))]
            errors = [None] * len(curve["x"]) if curve["error"] is None else curve["error"].tolist()
            rows += [
                (curve["name"], curve["panel"], *point, curve["drawn_as"], *axes)
                for point in zip(curve["x"].tolist(), curve["y"].tolist(), errors, strict=True)
            ]
    return {name: [row[n] for row in rows] for n, name in enumerate(COLUMNS)}


def _axis(axis: Axis) -> dict[str, Any]:
    return {"title": as_text(axis.title), "limits": [*map(float, axis.limits)], "log": bool(axis.log)}


def _curves(chart: Chart) -> Iterator[dict[str, Any]]:
    bordered, counts = {mark.name for mark in chart.marks if isinstance(mark, Line)}, Counter[tuple[str, bool]]()
    for mark in chart.marks:
        if not isinstance(mark, Line | Points | Area) or not mark.name:
            continue
        kept = _within(mark, chart.x)
        if not kept.any() or (isinstance(mark, Area) and mark.name in bordered):  # its border is exported instead
            continue
        name = mark.full_name or mark.name
        counts[name, mark.lower] += 1
        error = mark.error if isinstance(mark, Points) else None
        yield {
            "name": name if counts[name, mark.lower] == 1 else f"{name} ({counts[name, mark.lower]})",
            "panel": "lower" if mark.lower else "upper",
            "drawn_as": type(mark).__name__.lower(),
            "x": np.asarray(mark.x, float)[kept],
            "y": np.asarray(mark.y, float)[kept],
            "error": None if error is None else error[kept],
        }


def _within(mark: Line | Points | Area, across: Axis) -> np.ndarray:
    """Return which points to keep. A shaded area is kept whole, as is a line that crosses with no point inside."""
    low, high = across.limits
    inside = (mark.x >= low) & (mark.x <= high)
    crosses = np.any(mark.x <= high) and np.any(mark.x >= low)
    if isinstance(mark, Points):
        return inside
    if isinstance(mark, Area):
        return np.full(len(inside), crosses)
    if not inside.any():
        spans = (np.minimum(mark.x[:-1], mark.x[1:]) < low) & (np.maximum(mark.x[:-1], mark.x[1:]) > high)
        inside = np.append(spans, False) | np.insert(spans, 0, False)
    return inside | (np.isnan(mark.x) & np.roll(inside, 1))  # the gaps between its pieces stay
