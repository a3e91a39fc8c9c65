"""Posteriors and forecasts, each in a fresh process with an empty cache."""

import tempfile
from pathlib import Path

from benchmarks.report import at_most, in_a_fresh_process, row, timed
from tests.support.pulsars import like_nanograv

_RUN = """
import time, warnings
import bubblegw
warnings.simplefilter("ignore")
bubblegw.Transitions(theory="dissipative", beta_over_h=[9, 10], alpha=5, t_reheat=1).peak_omega_h2  # loads the table
start = time.perf_counter()
bubblegw.{call}
print(time.perf_counter() - start)
"""
TWO, FOUR = "beta_over_h,t_reheat", "beta_over_h,t_reheat,alpha,kappa"


def posteriors(baseline):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "made-up.zip").write_bytes(like_nanograv())
        for what, free, binaries, limit in (
            ("two free parameters", TWO, "off", 1 / 20),
            ("two free parameters and binaries", TWO, "on", 1),
            ("four free parameters and binaries", FOUR, "on", 5),
        ):
            call = f"infer(data={str(path)!r}, free={free!r}, binaries={binaries!r})"
            taken, megabytes = in_a_fresh_process(_RUN.format(call=call))
            timed(f"A pulsar posterior with {what}", taken, baseline, limit)
            at_most("Its memory", megabytes, 500, " MB")
    call = "forecast(theory='dissipative', beta_over_h=100, alpha=1e10, t_reheat=1000)"
    taken, _ = in_a_fresh_process(_RUN.format(call=call))
    row("A forecast, with the other theories' best fits", f"{taken:.2f} s")
