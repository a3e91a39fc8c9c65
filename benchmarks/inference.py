"""Posteriors and forecasts, each in a fresh process with an empty cache."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.report import at_most, plain_points, row
from tests.support.pulsars import like_nanograv

_RUN = """
import resource, time, warnings
import bubblegw
warnings.simplefilter("ignore")
bubblegw.Transitions(theory="dissipative", beta_over_h=[9, 10], alpha=5, t_reheat=1).peak_omega_h2  # loads the table
start = time.perf_counter()
bubblegw.{call}
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)
"""
TWO, FOUR = "beta_over_h,t_reheat", "beta_over_h,t_reheat,alpha,kappa"


def _measured(call):
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"BUBBLEGW_CACHE": cache, "OPENBLAS_NUM_THREADS": "1"}
        return map(float, subprocess.check_output([sys.executable, "-c", _RUN.format(call=call)], env=settings).split())


def posteriors(plain):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "made-up.zip").write_bytes(like_nanograv())
        for what, free, binaries, limit in (
            ("two free parameters", TWO, "off", 1 / 20),
            ("two free parameters and binaries", TWO, "on", 1),
            ("four free parameters and binaries", FOUR, "on", 5),
        ):
            taken, megabytes = _measured(f"infer(data={str(path)!r}, free={free!r}, binaries={binaries!r})")
            plain_points(f"A pulsar posterior with {what}", taken, plain, limit)
            at_most("Its memory", megabytes, 500, " MB")
    taken, _ = _measured("forecast(theory='dissipative', beta_over_h=100, alpha=1e10, t_reheat=1000)")
    row("A forecast, with the other theories' best fits", f"{taken:.2f} s")
