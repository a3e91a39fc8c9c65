"""Figures for print, drawn from charts by matplotlib."""

import io
import re
import textwrap
import threading
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.charts import labels
from bubblegw.charts.marks import INK, MOST_LABELS, Area, Axis, Chart, Classes, Label, Line, Mark, Points
from bubblegw.charts.numbers import pretty

FORMATS = {"pdf": "application/pdf", "svg": "image/svg+xml", "png": "image/png"}
STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "svg.hashsalt": "bubblegw",
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "axes.linewidth": 0.7,
    "axes.formatter.use_mathtext": True,
}
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}
_MARKERS = {"cross": "x", "ring": "o", "down": "v"}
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


@dataclass(frozen=True)
class Size:
    """The size of a plot in inches, and of its type in points. The legend and the note add to the height."""

    label: str
    width: float
    height: float
    type: float
    small_type: float
    stroke: float  # the printed points that correspond to one pixel on a page


SIZES = {"two": Size("Two columns", 7, 4.1, 11, 9, 0.65), "one": Size("One column", 3.4, 2.6, 9, 7, 0.42)}


def render(chart: Chart, file_format: str, size: Size = SIZES["two"]) -> bytes:
    """Return the content of a figure file in one of the `FORMATS`."""
    import warnings

    import matplotlib.style
    from matplotlib.figure import Figure

    # Start from matplotlib's own defaults, whatever the user's matplotlibrc says.
    style: list[Any] = ["default", STYLE | {"font.size": size.type}]
    with _one_at_a_time, matplotlib.style.context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the figure itself shows a box for each one
        figure = Figure(figsize=(size.width, size.height * (1.17 if chart.lower else 1)), layout="constrained")
        heights = [1 - chart.lower_share, chart.lower_share] if chart.lower else [1.0]
        panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
        for panel, axis in zip(panels, (chart.y, chart.lower or chart.y), strict=False):
            panel.set(xscale=_scale(chart.x), xlim=chart.x.limits, yscale=_scale(axis), ylim=axis.limits)
            panel.set_ylabel(labels.as_mathtext(axis.title))
        if ticks := chart.x.ticks:
            panels[-1].set_xticks(ticks, [printed(pretty(tick, 6)) for tick in ticks])
            panels[-1].tick_params(axis="x", which="minor", labelbottom=False)
        if chart.x.named:  # the axis may go on beyond its last named tick, under a marginal distribution
            panels[-1].set_xticks([], minor=True)
        if named := chart.y.named:
            panels[0].set_yticks(named, [printed(pretty(tick, 6)) for tick in named])
            panels[0].set_yticks([], minor=True)
        panels[-1].set_xlabel(labels.as_mathtext(chart.x.title))
        drawn = [(_draw(panels[int(mark.lower)], mark, size), mark) for mark in chart.marks]
        entries = [(artist, mark.name) for artist, mark in drawn if artist and mark.name and mark.legend]
        added = [_legend(figure, entries, size)] if entries else []
        added += [_note(figure, chart.note, size)] if chart.note else []
        figure.set_figheight(
            figure.get_figheight() + sum(each.get_window_extent().height for each in added) / figure.dpi
        )
        file = io.BytesIO()
        figure.savefig(file, format=file_format, dpi=300, metadata=_UNDATED[file_format])
    return file.getvalue()


def _fits(artist: Any, figure: Any) -> bool:
    return artist.get_window_extent().width < 0.97 * figure.bbox.width


def _legend(figure: Any, entries: list[tuple[Any, str]], size: Size) -> Any:
    """Add a legend with as many columns as fit, and return it.

    Names are broken into lines if a single column is still too wide.
    """
    style = {"frameon": False, "fontsize": size.small_type, "columnspacing": 1.2, "handlelength": 1.8}
    for columns, letters in [*((n, 200) for n in range(min(len(entries), 5), 0, -1)), (1, 45), (1, 25)]:
        for earlier in figure.legends:
            earlier.remove()
        names = [printed(name, letters) for _, name in entries]
        legend = figure.legend([each for each, _ in entries], names, loc="outside upper center", ncols=columns, **style)
        if _fits(legend, figure):
            break
    return legend


def _note(figure: Any, text: str, size: Size) -> Any:
    """Add a note under the figure, broken into lines that fit its width, and return it."""
    whole = text.replace(" = ", "\u00a0=\u00a0")
    for letters in range(150, 20, -10):
        if _fits(note := figure.supxlabel(printed(whole, letters), fontsize=size.small_type), figure):
            break
    return note


def _scale(axis: Axis) -> str:
    return "log" if axis.log else "linear"


def printed(text: str, letters: int = 200) -> str:
    """Return a name in matplotlib's notation, in lines of at most `letters` characters.

    A user's text is never read as mathematics, and characters that XML forbids become spaces.
    """
    text = textwrap.fill(re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text), letters)
    text = text.replace("𝓗", "ℋ")
    lines = (
        labels.as_mathtext(labels.markup(line)) if _in_main_font(line) else labels.escaped(line)
        for line in text.split("\n")
    )
    return "\n".join(lines)


def _in_main_font(text: str) -> bool:
    """Return whether the font STIX has every letter of the text.

    This matters because a line that contains mathematics cannot borrow a letter from the second font.
    """
    from matplotlib.font_manager import findfont, get_font

    font = get_font(findfont(STYLE["font.family"][0]))
    return all(font.get_char_index(ord(letter)) for letter in unicodedata.normalize("NFKC", text))


def _draw(panel: Any, mark: Mark, size: Size) -> Any:
    colour = "black" if mark.colour == INK else mark.colour
    if isinstance(mark, Line):
        y = np.where(mark.y > 0, mark.y, np.nan) if panel.get_yscale() == "log" else mark.y
        return panel.plot(mark.x, y, _DASHES[mark.dash], color=colour, lw=size.stroke * mark.width)[0]
    if isinstance(mark, Area):
        rings = np.split(np.column_stack([mark.x, mark.y]), np.flatnonzero(np.isnan(mark.x)))
        filled = [panel.fill(*ring[~np.isnan(ring[:, 0])].T, color=colour, alpha=mark.opacity, lw=0) for ring in rings]
        return filled[0][0] if filled[0] else None
    if isinstance(mark, Points):
        if len(mark.labels) <= MOST_LABELS:
            for x, y, text in zip(mark.x, mark.y, mark.labels, strict=False):
                _write(panel, Label(x, y, "above", name=text, colour=mark.colour), size)
        if mark.classes:
            return _classified(panel, mark, mark.classes, size)
        diameter = 0.8 * size.stroke * mark.size
        if mark.symbol != "dot":
            style = {"marker": _MARKERS[mark.symbol], "mfc": "none", "mew": 1.4 * size.stroke}
            return panel.plot(mark.x, mark.y, ls="", ms=diameter, color=colour, **style)[0]
        # errorbar adds 0.1 to the zorder. That puts the points level with lines, so marks overlap as on the page.
        return panel.errorbar(mark.x, mark.y, mark.error, fmt="o", ms=diameter, color=colour, lw=0.8, mew=0, zorder=1.9)
    if isinstance(mark, Label):
        _write(panel, mark, size)
    return None


def _classified(panel: Any, points: Points, classes: Classes, size: Size) -> None:
    from matplotlib.colors import ListedColormap

    count, area = len(classes.colours), (0.8 * size.stroke * points.size) ** 2
    scale = {"cmap": ListedColormap(list(classes.colours.values())), "vmin": -0.5, "vmax": count - 0.5}
    dots = panel.scatter(points.x, points.y, area, classes.of, edgecolors="0.2", linewidths=0.25, zorder=2, **scale)
    key = panel.figure.colorbar(dots, ax=panel, aspect=30, pad=0.02)
    key.set_ticks(range(count), labels=[*map(printed, classes.colours)], fontsize=size.small_type)
    key.set_label(printed(classes.title), fontsize=size.small_type)
    key.ax.tick_params(length=0)


def _write(panel: Any, label: Label, size: Size) -> None:
    offset, across, up = _SIDES[label.side]
    colour = "black" if label.colour == INK else label.colour
    text = panel.annotate(
        printed(label.name), (label.x, label.y), offset, textcoords="offset points", ha=across, va=up, color=colour
    )
    text.set(fontsize=size.small_type, in_layout=False)
