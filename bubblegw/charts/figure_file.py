"""A chart as a figure for print, by matplotlib."""

import io
import re
import threading
from typing import Any

import numpy as np

from bubblegw.charts.marks import INK, MOST_LABELS, Area, Axis, Chart, Label, Line, Mark, Points

FORMATS = {"pdf": "application/pdf", "svg": "image/svg+xml", "png": "image/png"}
STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 11,
    "pdf.fonttype": 42,
    "svg.hashsalt": "bubblegw",
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "axes.linewidth": 0.7,
}
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}
_SIDES = {
    "above": ((0, 2), "center", "bottom"),
    "below": ((0, -2), "center", "top"),
    "left": ((-3, 0), "right", "center"),
    "right": ((3, 0), "left", "center"),
    "on": ((0, 0), "center", "center"),
    "above left": ((-1, 1), "right", "bottom"),
    "above right": ((1, 1), "left", "bottom"),
    "below left": ((-1, -1), "right", "top"),
    "below right": ((1, -1), "left", "top"),
}

_one_at_a_time = threading.Lock()  # matplotlib's settings and its mathematical type are global


def render(chart: Chart, file_format: str) -> bytes:
    import warnings

    import matplotlib.style
    from matplotlib.figure import Figure

    # From matplotlib's own defaults, whatever the user's matplotlibrc says.
    with _one_at_a_time, matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a label in another script shows boxes, plain to see
        figure = Figure(figsize=(7, 5.2 if chart.lower else 4.5), layout="constrained")
        heights = [1 - chart.lower_share, chart.lower_share] if chart.lower else [1.0]
        panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
        for panel, axis in zip(panels, (chart.y, chart.lower or chart.y), strict=False):
            panel.set(xscale=_scale(chart.x), xlim=chart.x.limits, yscale=_scale(axis), ylim=axis.limits)
            panel.set_ylabel(axis.tex or axis.title)
        panels[-1].set_xlabel(chart.x.tex or chart.x.title)
        drawn = [(_draw(panels[int(mark.lower)], mark), mark) for mark in chart.marks]
        entries = [(artist, _literal(mark.name)) for artist, mark in drawn if artist and mark.name and mark.legend]
        if entries:
            figure.legend(*zip(*entries, strict=True), loc="outside upper center", ncols=4, frameon=False, fontsize=9)
        file = io.BytesIO()
        figure.savefig(file, format=file_format, dpi=300, metadata=_UNDATED[file_format])
    return file.getvalue()


def _scale(axis: Axis) -> str:
    return "log" if axis.log else "linear"


def _literal(text: str) -> str:
    """Users' text is not mathematics, and XML forbids some characters."""
    return (
        re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
        .replace("\\$", "\\ $")
        .replace("$", r"\$")
        .replace("𝓗", "ℋ")
    )


def _draw(panel: Any, mark: Mark) -> Any:
    colour = "black" if mark.colour == INK else mark.colour
    if isinstance(mark, Line):
        y = np.where(mark.y > 0, mark.y, np.nan) if panel.get_yscale() == "log" else mark.y
        return panel.plot(mark.x, y, _DASHES[mark.dash], color=colour, lw=0.65 * mark.width)[0]
    if isinstance(mark, Area):
        rings = np.split(np.column_stack([mark.x, mark.y]), np.flatnonzero(np.isnan(mark.x)))
        filled = [panel.fill(*ring[~np.isnan(ring[:, 0])].T, color=colour, alpha=mark.opacity, lw=0) for ring in rings]
        return filled[0][0] if filled[0] else None
    if isinstance(mark, Points):
        if len(mark.labels) <= MOST_LABELS:
            for x, y, text in zip(mark.x, mark.y, mark.labels, strict=False):
                _write(panel, Label(x, y, "above", name=text, colour=mark.colour))
        return panel.errorbar(mark.x, mark.y, mark.error, fmt="o", ms=0.5 * mark.size, color=colour, lw=0.8)
    if isinstance(mark, Label):
        _write(panel, mark)
    return None


def _write(panel: Any, label: Label) -> None:
    offset, across, up = _SIDES[label.side]
    colour = "black" if label.colour == INK else label.colour
    text = panel.annotate(
        _literal(label.name), (label.x, label.y), offset, textcoords="offset points", ha=across, va=up, color=colour
    )
    text.set(fontsize=9, in_layout=False)
