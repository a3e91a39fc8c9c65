"""Draws template.svg: the LISA template over the exact spectrum of its own model. `make figures` runs it."""

from pathlib import Path

import numpy as np

from bubblegw import Transition
from bubblegw.charts import figure_file
from bubblegw.charts.marks import BLUE, GREEN, GREY, INK, ORANGE, Axis, Chart, Line

MULTIPLES = np.geomspace(1e-3, 25, 200)  # of the exact peak's frequency


def ratio(beta_over_h, multiples):
    exact = Transition(theory="dissipative", beta_over_h=beta_over_h, alpha=1e4, t_reheat=100)
    f = exact.peak_frequency_hz * np.asarray(multiples)
    return exact.fit_omega_h2(f, "lisa-cosmology") / exact.omega_h2(f)


if __name__ == "__main__":
    styles = ((8, "β/H* = 8", ORANGE), (20, "20", BLUE), (100, "100", GREEN), (1e9, "Flat space", INK))
    marks = [Line(MULTIPLES[[0, -1]], np.ones(2), "dot", 1, colour=GREY)]
    marks += [
        Line(MULTIPLES, ratio(speed, MULTIPLES), width=2, name=name, colour=colour) for speed, name, colour in styles
    ]
    across = Axis("frequency over that of the exact peak", (MULTIPLES[0], MULTIPLES[-1]))
    chart = Chart(across, Axis("template over exact spectrum", (0.2, 30)), marks)
    Path(__file__).with_suffix(".svg").write_bytes(figure_file.render(chart, "svg"))
