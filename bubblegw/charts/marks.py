"""The parts of a chart. All text is plain text, except the titles of axes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts.labels import slug

# After Okabe and Ito's palette for colour-blind readers, with the blue lightened to show on dark pages too.
RED, BLUE, GREEN, ORANGE, PINK, SKY = "#D55E00", "#1F83C6", "#009E73", "#D99500", "#CC79A7", "#4BA9DE"
GREY = "#8A8F98"
PURPLE, BROWN = "#8B5CD6", "#9C7A3C"  # for the fluid's sources, which share a plot with detectors and pins
INK = "ink"  # the colour of text, whichever the theme
SERIES = (BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY)

Dash = Literal["solid", "dash", "dot", "dashdot"]
Side = Literal["on", "above", "below", "left", "right", "above left", "above right", "below left", "below right"]


@dataclass(frozen=True)
class Axis:
    title: str  # Unicode, with <i>, <sub> and <sup>
    limits: tuple[float, float]
    log: bool = True
    named: tuple[float, ...] = ()  # the ticks, if the plotting library is not to choose them

    def share(self, values: Any) -> Any:
        """Return where values lie along the axis, which runs from 0 to 1."""
        scale: Any = (lambda x: np.log(np.abs(x) + 1e-300)) if self.log else np.asarray
        low, high = scale(self.limits)
        return (scale(values) - low) / (high - low)

    @property
    def ticks(self) -> list[float]:
        """The ticks to label, or an empty list if the plotting library may choose them.

        A short logarithmic axis gets ticks at 1, 2 and 5, because it would otherwise have only one labelled power of
        ten.
        """
        if self.named:
            return list(self.named)
        low, high = self.limits
        ticks = (float(f"{step}e{power}") for power in range(-2, 4) for step in (1, 2, 5))
        is_short = self.log and 0.01 <= low < high / 10 < min(10 * low, 500)
        return [tick for tick in ticks if is_short and low <= tick <= high]


@dataclass(frozen=True, eq=False, kw_only=True)
class Mark:
    name: str = ""
    colour: str = INK
    legend: bool = True  # whether the legend lists it, provided that it has a name
    lower: bool = False  # whether it belongs to the lower panel
    group: str = ""  # marks of one group are hidden together
    full_name: str = ""  # its name on hovering and in data files, if that differs from the legend's

    @cached_property
    def key(self) -> str:
        """The name by which a link refers to this mark and to the others of its group."""
        return slug(self.group or self.name)


@dataclass(frozen=True, eq=False)
class Line(Mark):
    """A curve, which is interrupted wherever a value is NaN."""

    x: Floats
    y: Floats
    dash: Dash = "solid"
    width: float = 2.0


@dataclass(frozen=True, eq=False)
class Area(Mark):
    """Shaded polygons, with NaN between them."""

    x: Floats
    y: Floats
    opacity: float = 0.12


@dataclass(frozen=True, eq=False)
class Classes:
    """Named classes of points, each with its colour. `of` holds the index of each point's class."""

    title: str
    colours: Mapping[str, str]
    of: Sequence[int]


@dataclass(frozen=True, eq=False)
class Points(Mark):
    """A set of points.

    Their `labels` show on hovering, and also beside the points if there are few. Their `details` show only on hovering.
    """

    x: Floats
    y: Floats
    error: Floats | None = None
    labels: Sequence[str] = ()
    size: float = 6.0
    classes: Classes | None = None
    details: Sequence[str] = ()
    symbol: Literal["dot", "cross", "ring", "down"] = "dot"


@dataclass(frozen=True, eq=False)
class Label(Mark):
    """The mark's name, written beside the point (x, y)."""

    x: float
    y: float
    side: Side = "on"


@dataclass(frozen=True, eq=False)
class Values(Mark):
    """An invisible grid [y, x], whose values show on hovering and whose cells can be clicked."""

    x: Floats
    y: Floats
    z: Floats


@dataclass(frozen=True, eq=False)
class Chart:
    """The axes and the marks of one plot.

    With `lower`, a second panel shares the x axis. The first `still` marks do not move with the sliders. Charts with
    the same `name` share their zoom and their hidden curves.
    """

    x: Axis
    y: Axis
    marks: Sequence[Mark]
    lower: Axis | None = None
    lower_share: float = 0.3
    note: str = ""  # a line of small print under the x axis
    still: int = 0
    name: str = "plot"

    @cached_property
    def legend_keys(self) -> frozenset[str]:
        """The `key` of each entry of the legend."""
        return frozenset(mark.key for mark in self.marks if mark.name and mark.legend and not isinstance(mark, Label))


MOST_LABELS = 20  # with more points than this, their labels show only on hovering
