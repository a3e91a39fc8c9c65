"""The parts of a lesson's chart: what stands still, and a frame for each position of a slider."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts.marks import GREY, RED, Axis, Chart, Line


@dataclass(frozen=True, eq=False)
class Track:
    """A mark that follows a slider, with x and y as [frame, point]. A trail joins the points of all frames so far."""

    x: Floats
    y: Floats
    kind: Literal["line", "dots", "trail"] = "line"
    colour: str = RED
    width: float = 4.0


@dataclass(frozen=True, eq=False)
class Picture:
    """Circles in the unit square: the bubbles, with `radii` as [frame, bubble], and the Hubble radius."""

    x: Floats
    y: Floats
    radii: Floats
    hubble_radius: Floats
    glow: Floats | None = None  # the brightness of the collided walls, from 0 to 1, as [frame, bubble]


@dataclass(frozen=True, eq=False)
class Stops:
    """A second slider with a few positions. `tracks` and `readings` have an entry for each of its `names`."""

    names: Sequence[str]
    start: int
    tracks: Sequence[Track]
    readings: Mapping[str, Sequence[str]]
    glow_powers: Sequence[float | None]  # the picture's glow is raised to these powers; None hides collided walls


@dataclass(frozen=True, eq=False)
class SideChart:
    """A second chart, to the right of the first. Its `tracks` follow the same slider."""

    chart: Chart
    tracks: Sequence[Track]


@dataclass(frozen=True, eq=False)
class Frames:
    """All that a lesson shows, at each of the slider's `values`.

    `readings` are named numbers, of which the first is the slider's own value, and `caveats` are warnings. Both have
    an entry for each frame.
    """

    chart: Chart
    values: Floats
    tracks: Sequence[Track]
    readings: Mapping[str, Sequence[str]]
    caveats: Sequence[str] = ()
    picture: Picture | None = None
    stops: Stops | None = None
    side: SideChart | None = None


def dots(x: Floats, y: Floats, colour: str = RED) -> Track:
    """Return a dot that is at (x[n], y[n]) in frame n."""
    return Track(x[:, None], y[:, None], "dots", colour, 13)


def cursor(x: Floats, axis: Axis) -> Track:
    """Return a vertical line that spans the y axis `axis`, and is at x[n] in frame n."""
    return Track(np.c_[x, x], np.tile(axis.limits, (len(x), 1)), colour=GREY, width=1.2)


def legend_entry(name: str, colour: str = RED, width: float = 4.0) -> Line:
    """Return an empty line that puts a track into the legend, which lists only the chart's own marks."""
    return Line(np.full(1, np.nan), np.full(1, np.nan), width=width, name=name, colour=colour)
