"""The chart of a bounce table: S₃/T against T, with the rows that were used and those that were dropped."""

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts.marks import BLUE, GREY, ORANGE, RED, Axis, Chart, Label, Line, Mark, Points
from bubblegw.charts.numbers import temperature
from bubblegw.history.action import Action

NAME = "action"
MOST_ROWS = 2000  # a longer table is thinned for drawing


def chart(action: Action, times: tuple[float, float] | None = None, used: tuple[float, float] | None = None) -> Chart:
    """Return the chart of a bounce table's rows.

    `times` holds T_nuc and T*, and `used` is the range of the rows that were fitted. Both are in the table's own
    temperature.
    """
    shown = slice(None, None, 1 + len(action.t) // MOST_ROWS)
    t, values, failed = action.t[shown], action.s3_over_t[shown], np.array(action.failed)
    across = _axis("<i>T</i> [GeV]", np.concatenate([action.t, failed, action.spikes[0], action.beyond_pole[0]]), 0.04)
    up = _axis("<i>S</i><sub>3</sub>/<i>T</i>", action.s3_over_t, 0.12)
    (bottom, top), inside = up.limits, (t >= used[0]) & (t <= used[1]) if used else t > 0
    marks: list[Mark] = [
        Line(t, values, width=1, colour=GREY),
        Points(t[inside], values[inside], name="Rows", colour=BLUE),
    ]
    if not inside.all():
        marks.append(Points(t[~inside], values[~inside], name="Too far from the transition to matter", colour=GREY))
    for name, colour, (at, height) in (
        ("Dropped as spikes", RED, action.spikes),
        ("Dropped, beyond the pole at T_c", ORANGE, action.beyond_pole),
    ):
        if at.size:  # a row that lies beyond the axis is drawn at its edge
            every, height = 1 + at.size // MOST_ROWS, np.clip(height, _at(up, 0.02), _at(up, 0.98))
            marks.append(Points(at[::every], height[::every], name=f"{name}: {at.size:,}", group=name, colour=colour))
    if failed.size:
        ticks = np.repeat(failed[:: 1 + failed.size // MOST_ROWS], 3)
        height = np.resize([bottom, _at(up, 0.07), np.nan], ticks.size)
        marks.append(
            Line(
                ticks,
                height,
                width=2.5,
                name=f"Dropped, having no action: {failed.size:,}",
                group="dropped",
                colour=RED,
            )
        )
    for name, gev, side in zip(("T_nuc", "T*"), times or (), ("right", "left"), strict=False):
        marks += [
            Line(np.full(2, gev), np.array([bottom, top]), "dot", 1.4),
            Label(gev, _at(up, 0.95), side, name=f"{name} = {temperature(gev)}"),  # type: ignore[arg-type]
        ]
    return Chart(across, up, marks, name=NAME)


def _axis(title: str, values: Floats, margin: float) -> Axis:
    """Return an axis that holds the values. It is logarithmic if they span more than a factor of 50."""
    tight = Axis(title, (float(values.min()), float(values.max())), bool(values.max() > 50 * values.min()))
    return Axis(title, (_at(tight, -margin), _at(tight, 1 + margin)), tight.log)


def _at(axis: Axis, fraction: float) -> float:
    """Return the value at a fraction of the axis' length."""
    low, high = axis.limits
    return low * (high / low) ** fraction if axis.log else low + fraction * ((high - low) or low)
