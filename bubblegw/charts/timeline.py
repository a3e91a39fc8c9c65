"""A history against time: the nucleation rate, and the share of space still in the false vacuum."""

import numpy as np

from bubblegw.charts.marks import BLUE, GREEN, GREY, INK, RED, Axis, Chart, Label, Line, Mark
from bubblegw.charts.numbers import temperature
from bubblegw.history.history import History

RATE = Axis("nucleation rate <i>a</i><sup>4</sup>Γ/<i>β</i><sup>4</sup>", (1e-9, 1e2), tex=r"$a^4\Gamma/\beta^4$")
FRACTION = Axis("false vacuum", (-0.05, 1.08), log=False)


def chart(history: History, t_nuc: float | None, t_star: float | None, beside: History | None = None) -> Chart:
    """`beside` is drawn dashed, as the exponential model."""
    start, end = min(history.nucleation_time - 2, -6), history.rate.span[1]
    floor = min(RATE.limits[0], 1e-3 / history.beta_over_h**4)
    marks = _curves(history, start, end, floor)
    if beside:
        t = np.linspace(1.5 * start - 1, beside.rate.span[1], 200)
        marks += [
            Line(t, beside.rate.density(t), "dash", 1.6, name="Exponential model, same β/H*", colour=GREEN),
            Line(t, np.exp(-beside.rate.volume(t)), "dash", 1.6, colour=GREEN, lower=True),
        ]
    for time, name, gev, side in ((history.nucleation_time, "T_nuc", t_nuc, "left"), (0.0, "T*", t_star, "right")):
        text = f"{name} = {temperature(gev)}" if gev else name.replace("T", "τ")
        marks += [
            Line(np.full(2, time), np.array([floor, RATE.limits[1]]), "dot", 1.4, colour=GREY),
            Line(np.full(2, time), np.array(FRACTION.limits), "dot", 1.4, colour=GREY, lower=True),
            Label(time, RATE.limits[1] * (floor / RATE.limits[1]) ** 0.08, side, name=text, colour=INK),  # type: ignore[arg-type]
        ]
    time_axis = Axis(
        "conformal time from the collisions, <i>β</i>(<i>τ</i> − <i>τ</i><sub>*</sub>)",
        (start - 0.12 * (end - start), max(end, -0.2 * start)),
        log=False,
        tex=r"$\beta\,(\tau-\tau_*)$",
    )
    return Chart(time_axis, Axis(RATE.title, (floor, RATE.limits[1]), tex=RATE.tex), marks, FRACTION, lower_share=0.4)


def _curves(history: History, start: float, end: float, floor: float) -> list[Mark]:
    rate = history.rate
    t = np.linspace(max(start - 0.12 * (end - start), rate.edges[0]), end, 400)
    if rate.is_burst:
        births = Line(np.full(2, t[0]), np.array([floor, 1.0]), width=3, name="All bubbles at once", colour=RED)
    else:
        births = Line(t, rate.density(t), width=3, name="Nucleation rate", colour=RED)
    left = np.exp(-rate.volume(t))
    return [births, Line(t, left, width=3, name="Share of space in the false vacuum", colour=BLUE, lower=True)]
