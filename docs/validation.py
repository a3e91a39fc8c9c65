"""Draws validation-*.svg: each theory's exact curve under the points of a simulation. `make figures` runs it."""

from dataclasses import replace
from pathlib import Path

from bubblegw.base.options import read
from bubblegw.charts import figure_file, shape
from bubblegw.collisions.description import describe_shape
from bubblegw.collisions.method_options import Method
from bubblegw.collisions.methods import by_quadrature, simulate
from bubblegw.collisions.options import shape_options
from bubblegw.collisions.simulation.run import DEFAULT_K

CASES = {"paper": {}, **{theory: {"alpha": "inf"} for theory in ("envelope", "dissipative", "bulk-flow")}}

if __name__ == "__main__":
    for theory, strength in CASES.items():
        history = describe_shape(read(shape_options(), {"theory": theory, "beta_over_h": 8, **strength})).history()
        exact, (found, _) = by_quadrature(history), simulate(history, Method(rtol=0.02), DEFAULT_K, None)
        chart = replace(shape.simulated(exact, found), note=f"Theory {theory}. {found.against(exact)}")
        Path(__file__).with_name(f"validation-{theory}.svg").write_bytes(figure_file.render(chart, "svg"))
