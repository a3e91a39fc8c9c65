"""`make benchmark` measures speed, accuracy and memory. `ARGS` names the parts to run."""

import argparse
import os
import tempfile
import time
import warnings

from threadpoolctl import threadpool_limits

from benchmarks import actions, arrays, freezes, inference, integrals, pages, simulation
from benchmarks.report import header, in_seconds, row, seconds
from bubblegw.errors import ValidityWarning
from tests.support.dashboard import find_chromium
from tests.support.paths import ROOT
from tests.support.printed import vegas_for_one_k


def of_integrals(baseline):
    integrals.accuracy()
    integrals.quadrature(baseline)
    integrals.envelope(baseline)
    integrals.flying_walls("dissipative", baseline, 1.5)
    integrals.flying_walls("bulk-flow", baseline, 1)
    integrals.vegas(baseline)
    integrals.command_line()


def of_arrays(baseline):
    arrays.conversions()
    arrays.spectra()
    arrays.scans()
    arrays.all_sources()


def of_pages(baseline):
    freezes.files()
    freezes.links()
    if find_chromium():
        pages.first_plot()
        pages.latency(baseline)
        pages.following()
    else:
        row("The pages' latency", "not measured: Chromium was not found")


def of_growth(baseline):
    actions.many()
    pages.memory()


def of_the_simulation(baseline):
    simulation.size()
    simulation.speed(baseline)
    simulation.power()


def of_error_bars(baseline):
    integrals.vegas_errors()
    simulation.honesty()
    simulation.bias_of_grids()
    simulation.bias_of_the_box("delta", 120)
    simulation.bias_of_the_box("exponential", 70)
    simulation.bias_of_the_reach()


USUAL = {
    "integrals": of_integrals,
    "actions": actions.single,
    "arrays": of_arrays,
    "inference": inference.posteriors,
    "pages": of_pages,
}
ON_REQUEST = {
    "growth": of_growth,
    "simulation": of_the_simulation,
    "simulation-errors": of_error_bars,  # takes over an hour
    "figure": lambda baseline: integrals.error_against_time(baseline, ROOT / "docs" / "error-against-time.svg"),
}
PARTS = USUAL | ON_REQUEST

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", help=f"Default: {' '.join(USUAL)}. The others are {' '.join(ON_REQUEST)}.")
asked = parser.parse_args().parts or USUAL
if unknown := [name for name in asked if name not in PARTS]:
    parser.error(f"There is no part {unknown[0]}. Choose among {', '.join(PARTS)}.")

with tempfile.TemporaryDirectory() as cache, threadpool_limits(1):
    warnings.simplefilter("ignore", ValidityWarning)  # random points are often outside the model
    os.environ["BUBBLEGW_CACHE"] = cache
    start = time.perf_counter()
    header()
    baseline = seconds(vegas_for_one_k, 3)
    row("The baseline unless another is named: Vegas on the paper's raw integrand, for one k", in_seconds(baseline))
    for name in asked:
        row(f"**The part `{name}` took**", in_seconds(seconds(lambda name=name: PARTS[name](baseline))))
    row("**All of this took**", f"{(time.perf_counter() - start) / 60:.1f} min")
