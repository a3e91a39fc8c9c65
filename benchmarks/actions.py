"""Bounce tables: one at a time, and a model's scan of many."""

import numpy as np

from benchmarks.arrays import peak_bytes
from benchmarks.integrals import ACTION, K, nudged
from benchmarks.report import at_most, in_a_fresh_process, seconds, timed
from bubblegw import shape, tables
from bubblegw.base.options import Given
from bubblegw.detectors.observation import Observation
from bubblegw.survey.action_scan import ActionScan
from bubblegw.survey.action_table import ActionTable
from tests.support.paths import FILES

_IN_A_FRESH_PROCESS = """
import time, warnings
import numpy as np
import bubblegw
warnings.simplefilter("ignore")
t = np.geomspace(1e-10, 3e3, 200)
start = time.perf_counter()
found = bubblegw.Transition(theory={theory!r}, bounce={bounce})
print(found.beta_over_h, time.perf_counter() - start)
"""


def single(baseline):
    for what, options in (("ΔV", {}), ("a given α", {"columns": "t,s3_over_t,-", "alpha": 3e4})):
        taken = seconds(lambda o=options: shape(K, theory="envelope", bounce=ACTION, g_star=nudged(100), **o), 9)
        timed(f"`envelope`: a supercooled bounce table, with {what}", taken, baseline, 1 / 30)
    slowest = '{"t": t, "s3_over_t": 1500 / np.log(3e4 / t), "delta_v": 1e12 + 0 * t}'
    slow = repr(str(FILES / "bounce-slow.csv"))
    for theory, bounce, limit in (("envelope", slow, 1), ("envelope", slowest, 1), ("dissipative", slow, 1.5)):
        speed, taken, megabytes = in_a_fresh_process(_IN_A_FRESH_PROCESS.format(theory=theory, bounce=bounce))
        timed(f"`{theory}`: a slow table (β/H* = {speed:.1f}), in a fresh process", taken, baseline, limit)
        at_most("Its memory", megabytes, 500, " MB")


def many():
    def scanning(count):
        t, heights = np.linspace(150, 195, 40), np.repeat(nudged(1) * np.linspace(2, 3, count), 40)
        t = np.tile(t, count)
        columns = {"a": heights, "T": t, "S3/T": heights / (1 - t / 200) ** 2, "DeltaV": 1e9 + 0 * t}
        actions = ActionTable(tables.read_table(tables.write_csv(columns).encode()), "a", None, Given(), Given())
        return ActionScan(actions, Observation(Given())).run

    scanning(8)()  # the workers start
    few, more = scanning(300), scanning(1200)
    small, large = seconds(few), seconds(more)
    at_most(
        "Four times 300 bounce tables in a scan: time", large / small, 4.4, "×", f"{1e3 * large / 1200:.0f} ms each"
    )
    at_most("The same: memory beyond the table and its results", peak_bytes(more) / peak_bytes(few), 1.5, "×")
