"""Charts against time of the nucleation rate and the false vacuum, or of the expansion rate and the energies."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bubblegw.charts.marks import BLUE, GREEN, GREY, INK, RED, Axis, Chart, Label, Line, Mark
from bubblegw.charts.numbers import temperature
from bubblegw.history.background import History

RATE = Axis("nucleation rate <i>a</i><sup>4</sup>Γ/<i>β</i><sup>4</sup>", (1e-9, 1e2))
FRACTION = Axis("false vacuum", (-0.05, 1.08), log=False)


def chart(history: History, t_nuc: float | None, t_star: float | None, beside: History | None = None) -> Chart:
    """Return the chart of the nucleation rate and of the false vacuum's fraction of space.

    `beside` is the exponential model with the same β/H*, which is drawn dashed.
    """
    start, end = history.course
    floor = min(RATE.limits[0], 1e-3 / history.beta_over_h**4)
    marks = _curves(history, floor)
    if beside:
        t = np.linspace(1.5 * start - 1, beside.rate.span[1], 200)
        style: dict[str, Any] = {"name": "Exponential model, same β/H*", "group": "exponential", "colour": GREEN}
        marks += [
            Line(t, beside.rate.density(t), "dash", 1.6, **style),
            Line(t, np.exp(-beside.rate.volume(t)), "dash", 1.6, lower=True, legend=False, **style),
        ]
    for time, name, gev, side in ((history.nucleation_time, "T_nuc", t_nuc, "left"), (0.0, "T*", t_star, "right")):
        text = f"{name} = {temperature(gev)}" if gev else name.replace("T", "τ")
        marks += [
            Line(np.full(2, time), np.array([floor, RATE.limits[1]]), "dot", 1.4, colour=GREY),
            Line(np.full(2, time), np.array(FRACTION.limits), "dot", 1.4, colour=GREY, lower=True),
            Label(time, RATE.limits[1] * (floor / RATE.limits[1]) ** 0.08, side, name=text, colour=INK),  # type: ignore[arg-type]
        ]
    time_axis = _time_axis(start - 0.12 * (end - start), max(end, -0.2 * start))
    return Chart(time_axis, Axis(RATE.title, (floor, RATE.limits[1])), marks, FRACTION, lower_share=0.4, name="history")


def _time_axis(start: float, end: float) -> Axis:
    title = "conformal time from the collisions, <i>β</i>(<i>τ</i> − <i>τ</i><sub>*</sub>)"
    return Axis(title, (start, end), log=False)


def expansion(history: History, alpha: float, others: Sequence[tuple[History, dict[str, Any]]]) -> Chart:
    """Return the chart of the expansion rate, with the fraction of the energy in each component below.

    H is divided by its value in the false vacuum at τ*. The histories in `others` are drawn beside it, each in its own
    style.
    """
    start, end = max(history.course[0], history.rate.edges[0]), history.course[1]
    t = np.linspace(start, end, 301)[1:]
    hubble, (plasma, vacuum, released) = history.hubble(t), history.energy_shares(t, alpha)
    marks: list[Mark] = []
    for other, style in others:
        known = t[(t > other.rate.edges[0]) & (t < other.rate.span[1])]
        marks.append(Line(known, other.hubble(known), **style))
    marks += [
        Line(t, hubble, width=3, name="Expansion rate", colour=RED),
        Line(t, plasma, width=2.4, name="Plasma", colour=GREY, lower=True),
        Line(t, vacuum, width=2.4, name="Vacuum", colour=BLUE, lower=True),
        Line(t, released, width=2.4, name="Released", colour=GREEN, lower=True),
    ]
    top = min(max(np.max(mark.y, initial=1) for mark in marks if isinstance(mark, Line)), 6)
    rate = Axis(
        "<i>H</i>/<i>H</i><sub>*</sub>",
        (hubble[-1] - 0.1 * (top - hubble[-1]), top + 0.1 * (top - hubble[-1])),
        log=False,
    )
    return Chart(
        _time_axis(start, end),
        rate,
        marks,
        Axis("fraction of energy", FRACTION.limits, log=False),
        lower_share=0.4,
        name="expansion",
    )


def _curves(history: History, floor: float) -> list[Mark]:
    course = history.timeline(0.0)
    t, left = course["time"], course["false_vacuum"]
    if history.rate.is_burst:
        births = Line(np.full(2, t[0]), np.array([floor, 1.0]), width=3, name="All bubbles at once", colour=RED)
    else:
        births = Line(t, course["nucleation_rate"], width=3, name="Nucleation rate", colour=RED)
    return [births, Line(t, left, width=3, name="Fraction of space in the false vacuum", colour=BLUE, lower=True)]
