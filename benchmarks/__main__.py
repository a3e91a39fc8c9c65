"""`make benchmark`. `ARGS` names the parts to run: integrals, actions, arrays, inference, pages, simulation and
simulation-errors.
"""

import os
import sys
import tempfile
import warnings

from threadpoolctl import threadpool_limits

from benchmarks import actions, arrays, freezes, inference, integrals, pages, simulation
from benchmarks.report import header, row, seconds
from bubblegw.errors import ValidityWarning
from tests.support.dashboard import find_chromium
from tests.support.paths import ROOT
from tests.support.printed import plain_point

parts = sys.argv[1:] or ["integrals", "actions", "arrays", "inference", "pages", "simulation", "simulation-errors"]
with tempfile.TemporaryDirectory() as cache, threadpool_limits(1):
    warnings.simplefilter("ignore", ValidityWarning)  # random points are often outside the model
    os.environ["BUBBLEGW_CACHE"] = cache
    header()
    plain = seconds(plain_point, 3)
    row("One plain point", f"{plain:.2f} s")
    if "integrals" in parts:
        integrals.accuracy()
        integrals.quadrature(plain)
        integrals.envelope(plain)
        integrals.flying_walls("dissipative", plain, 1.5)
        integrals.flying_walls("bulk-flow", plain, 1)
        integrals.vegas(plain)
        integrals.command_line()
        integrals.error_against_time(plain, ROOT / "docs" / "error-against-time.svg")
    if "actions" in parts:
        actions.single(plain)
        actions.many()
    if "arrays" in parts:
        arrays.conversions()
        arrays.spectra()
        arrays.scans()
        arrays.all_sources()
    if "inference" in parts:
        inference.posteriors(plain)
    if "pages" in parts:
        freezes.files()
        freezes.links()
        if find_chromium():
            pages.first_plot()
            pages.latency(plain)
            pages.following()
        else:
            row("The pages' latency", "not measured: Chromium was not found")
        pages.memory()
    if "simulation" in parts:
        simulation.size()
        simulation.speed(plain)
        simulation.power()
    if "simulation-errors" in parts:
        simulation.honesty()
        simulation.bias_of_grids()
        simulation.bias_of_the_box("delta", 120)
        simulation.bias_of_the_box("exponential", 70)
        simulation.bias_of_the_reach()
