"""The component that draws a chart on a page.

`st.plotly_chart` rebuilds its plot whenever the figure changes, which is slow. This component updates the plot in
place, with the copy of plotly.js that the `plotly` package ships.
"""

import base64
import json
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st
from streamlit.components.v1 import declare_component

from bubblegw.base.checks import Floats
from bubblegw.charts.labels import markup
from bubblegw.charts.marks import INK, MOST_LABELS, Area, Axis, Chart, Classes, Label, Line, Mark, Points, Values
from bubblegw.charts.screen import axis_key, mark_key
from bubblegw.ui.binding import listening
from bubblegw.ui.browser import PLOTLY, component, nothing
from bubblegw.ui.link import Link

_SIDES = {
    "above": "top center",
    "below": "bottom center",
    "left": "middle left",
    "right": "middle right",
    "on": "middle center",
    "above left": "top left",
    "above right": "top right",
    "below left": "bottom left",
    "below right": "bottom right",
}
_SYMBOLS: dict[str, Any] = {
    "dot": {},
    "down": {"symbol": "triangle-down-open", "line": {"width": 1.2}},
    "cross": {"symbol": "x-thin-open", "line": {"width": 1.6}},
    "ring": {"symbol": "circle-open", "line": {"width": 1.6}},
}
_GRID, _FRAME, _CLEAR = "rgba(128,128,128,0.16)", "rgba(128,128,128,0.6)", "rgba(0,0,0,0)"


@st.cache_resource(show_spinner=False)
def plotly_source() -> str:
    """Return the address, relative to the page, at which this server serves plotly.js."""
    served = declare_component("plotly", path=str(PLOTLY.parent))
    return f"component/{served.name}/{PLOTLY.name}"


def plot(
    link: Link[Any],
    chart: Chart,
    key: str,
    description: str,
    *,
    short: bool = False,
    on_click: Callable[[], None] | None = None,
) -> None:
    """Draw a chart, zoomed as the link says. `description` is for screen readers.

    In `on_click`, `st.session_state[key].click` has x, y and a point's row.
    """
    screen, axes = link.result.screen, {"xaxis": chart.x, "yaxis": chart.y, "yaxis2": chart.lower}
    heard, listen = listening(key, lambda told: link.change(**link.result.screen.changes(**told)))
    data = {
        "src": plotly_source(),
        "figure": figure(chart),
        "axes": tuple((name, axis_key(chart, axis)) for name, axis in axes.items() if axis),
        "zoom": tuple(screen.zoom.items()),
        "hidden": screen.hidden,
        "heard": heard,
        "description": description,
        "short": short,
        "clickable": bool(on_click),
    }
    component("plot", '<div class="plot" role="figure"></div>', "plotly.js", "plot.js")(
        data=data, on_click_change=on_click or nothing, **listen
    )


def figure(chart: Chart) -> str:
    """Return Plotly's JSON for a chart, with a trace for each mark, in order, and then the labels."""
    traces = []
    for place, mark in enumerate(chart.marks):
        # The style sheet knows by a trace's `uid` whether it moves with the sliders.
        uid, group = f"{'still' if place < chart.still else 'moves'}{place}", mark_key(chart, mark)
        traces += [f'{{"uid":"{uid}{end}","legendgroup":"{group}",{_trace(part)[1:]}' for end, part in _parts(mark)]
    for uid, marks in (("still", chart.marks[: chart.still]), ("moves", chart.marks[chart.still :])):
        traces.append(_labels(uid, [mark for mark in marks if isinstance(mark, Label)]))
    return f'{{"data":[{",".join(traces)}],"layout":{json.dumps(_layout(chart))}}}'


def _parts(mark: Mark) -> list[tuple[str, Any]]:
    """Return the parts of a mark that become traces, each with a suffix for its `uid`.

    Plotly locates a grid's cell only to within 10⁻⁹ of the mean width, so a grid that spans many decades is split into
    tiles.
    """
    if not isinstance(mark, Values):
        return [] if isinstance(mark, Label) else [("", mark)]
    decades = [np.ptp(np.log10(at)) if at.min() > 0 else 1 for at in (mark.x, mark.y)]
    across, up = (
        np.array_split(np.arange(size), math.ceil(n / 7)) for size, n in zip(mark.z.shape[::-1], decades, strict=True)
    )
    tiles = (replace(mark, x=mark.x[i], y=mark.y[j], z=mark.z[np.ix_(j, i)]) for i in across for j in up)
    return [(f"t{n}", tile) for n, tile in enumerate(tiles)]


def packed(values: Floats) -> dict[str, str]:
    """Return an array in Plotly's binary form."""
    with np.errstate(over="ignore"):
        return {"dtype": "f4", "bdata": base64.b64encode(values.astype("<f4").tobytes()).decode()}


def _text(text: str) -> str:
    return markup(text).replace("%{", "%\u2060{")


def _colour(mark: Mark) -> str:
    return "#ink" if mark.colour == INK else mark.colour


@lru_cache(maxsize=128)  # the detectors' marks are the same objects from one plot to the next
def _trace(mark: Line | Area | Points | Values) -> str:
    trace: dict[str, Any] = {
        "x": packed(mark.x),
        "y": packed(mark.y),
        "name": _text(mark.name),
        "showlegend": bool(mark.name and mark.legend),
        "yaxis": "y2" if mark.lower else "y",
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}",
    }
    if mark.full_name:
        trace["hovertemplate"] += f"<extra>{_text(mark.full_name)}</extra>"
    if isinstance(mark, Line):
        trace |= {"mode": "lines", "line": {"color": _colour(mark), "width": mark.width, "dash": mark.dash}}
    elif isinstance(mark, Area):
        trace |= {"mode": "none", "fill": "toself", "fillcolor": _colour(mark), "opacity": mark.opacity}
    elif isinstance(mark, Points):
        trace |= {
            "mode": "markers+text" if 0 < len(mark.labels) <= MOST_LABELS else "markers",
            "marker": {"color": _colour(mark), "size": mark.size} | _SYMBOLS[mark.symbol],
            "text": [_text(label) for label in mark.labels],
            "textposition": "top center",
            "hovertemplate": ("%{text}<br>" if len(mark.labels) else "") + trace["hovertemplate"],
        }
        if mark.classes:
            trace["marker"] |= _classified(mark.classes)
        if len(mark.details):
            trace["customdata"] = [_text(detail) for detail in mark.details]
            trace["hovertemplate"] += "<br>%{customdata}<extra></extra>"
        if mark.error is not None:
            trace["error_y"] = {"array": packed(mark.error), "color": _colour(mark), "thickness": 1.2, "width": 0}
    else:
        trace |= {"type": "heatmap", "z": packed(mark.z) | {"shape": ",".join(map(str, mark.z.shape))}}
        trace |= {"opacity": 0, "showscale": False}
        trace["hovertemplate"] += f"<br>{trace['name']} %{{z:.3~g}}<extra></extra>"
    # Borders and shading ignore hovering, so that the marks under them can respond to it.
    if isinstance(mark, Area) or (isinstance(mark, Line) and not (mark.legend or mark.lower or mark.full_name)):
        trace |= {"hoverinfo": "skip", "hovertemplate": None}
    return json.dumps(trace)


def _classified(classes: Classes) -> dict[str, Any]:
    count = len(classes.colours)
    steps = [[(n + end) / count, colour] for n, colour in enumerate(classes.colours.values()) for end in (0, 1)]
    key = {"tickvals": list(range(count)), "ticktext": [*map(_text, classes.colours)], "thickness": 12, "xpad": 4}
    return {
        "color": list(classes.of),
        "colorscale": steps,
        "cmin": -0.5,
        "cmax": count - 0.5,
        "line": {"color": "#333", "width": 0.7},
        "colorbar": key | {"title": {"text": _text(classes.title), "side": "right"}, "outlinecolor": _FRAME, "x": 1},
    }


def _labels(uid: str, marks: list[Label]) -> str:
    pad = {"left": "{}\u2002", "right": "\u2002{}"}
    return json.dumps(
        {
            "uid": uid,
            "mode": "text",
            "x": [float(label.x) for label in marks],
            "y": [float(label.y) for label in marks],
            "text": [pad.get(label.side, "{}").format(_text(label.name)) for label in marks],
            "textposition": [_SIDES[label.side] for label in marks],
            "textfont": {"color": [_colour(label) for label in marks], "weight": 600},
            "showlegend": False,
            "hoverinfo": "skip",
        }
    )


def _axis(axis: Axis) -> dict[str, Any]:
    ends = [math.log10(end) if axis.log else float(end) for end in axis.limits]
    layout = {
        "title": {"text": axis.title, "standoff": 8},
        "type": "log" if axis.log else "linear",
        "range": ends,
        "exponentformat": "power",
        "gridcolor": _GRID,
        "linecolor": _FRAME,
        "showline": True,
        "mirror": True,
        "zeroline": False,
        "automargin": True,
    }
    if ticks := axis.ticks:
        return layout | {"tickvals": ticks}
    return layout | ({"dtick": 1} if axis.log and 2 < ends[1] - ends[0] < 7 else {})


def _layout(chart: Chart) -> dict[str, Any]:
    layout: dict[str, Any] = {
        "xaxis": _axis(chart.x),
        "yaxis": _axis(chart.y),
        "margin": {"l": 50, "r": 12, "t": 28, "b": 44},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.005,
            "yanchor": "bottom",
            "tracegroupgap": 0,
            "traceorder": "normal",
        },
        "showlegend": True,
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "modebar": {"bgcolor": _CLEAR, "color": _FRAME, "activecolor": "#ink"},
        "hoverlabel": {"namelength": -1},
        "hovermode": "closest",
    }
    if chart.note:
        layout["meta"] = _text(chart.note)  # the browser knows where to break its lines
    if chart.lower:
        layout["xaxis"]["anchor"] = "y2"
        layout["xaxis"]["mirror"] = "all"
        layout["yaxis"]["domain"] = [chart.lower_share + 0.02, 1]
        layout["yaxis2"] = _axis(chart.lower) | {"domain": [0, chart.lower_share - 0.02]}
    return layout
