"""Draws strong.svg: what each of the paper's three simplifications does to today's peak. `make figures` runs it."""

from pathlib import Path

import numpy as np

from bubblegw import Transition
from bubblegw.base.warn import without_warnings
from bubblegw.charts import figure_file
from bubblegw.charts.marks import BLUE, GREEN, INK, ORANGE, Axis, Chart, Line
from bubblegw.collisions.integrals.quadrature import integrate
from bubblegw.history.background import tabulated_background

ALPHAS = np.geomspace(1e-3, 1e4, 29)


def factors(alpha):
    """On the peak's height and frequency, as the three changes are made in turn, at a fixed T*."""
    with without_warnings():
        paper, strong = (
            Transition(theory=name, beta_over_h=10, alpha=alpha, t_star=100, g_star=100)
            for name in ("paper", "envelope")
        )
    expanding = tabulated_background(strong.history.rate, strong.history.expansion.scale, np.ones_like).problem
    peaks = np.array([paper.curve.peak, integrate(expanding, 1e-4).peak, strong.curve.peak])
    reheating = [strong.unit_frequency_hz / paper.unit_frequency_hz, strong.amplitude / paper.amplitude]
    return np.vstack([peaks[1:] / peaks[:-1], reheating])


if __name__ == "__main__":
    found = np.array([factors(alpha) for alpha in ALPHAS]).T  # [frequency or height, change, α]
    styles = (
        ("Expansion", BLUE, 2),
        ("Wall redshift and wave equation", ORANGE, 2),
        ("Reheating", GREEN, 2),
        ("All three", INK, 3),
    )
    marks = [
        Line(ALPHAS, factor, width=width, name=name, colour=colour, lower=lower, legend=not lower)
        for lower, panel in ((False, found[1]), (True, found[0]))
        for (name, colour, width), factor in zip(styles, [*panel, panel.prod(axis=0)], strict=True)
    ]
    height, frequency = Axis("factor on the height", (0.6, 1.4), log=False), Axis("on the frequency", (0.7, 14))
    chart = Chart(Axis("<i>α</i>", (ALPHAS[0], ALPHAS[-1])), height, marks, frequency, lower_share=0.45)
    Path(__file__).with_suffix(".svg").write_bytes(figure_file.render(chart, "svg"))
