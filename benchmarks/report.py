"""Time and memory, and the rows of the table."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def seconds(action, repeat=1):
    """The median time of `action()`."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def in_a_fresh_process(code):
    """The numbers that `code` prints with an empty cache, and then the most memory that its process held, in MB."""
    code += "\nfrom benchmarks.report import peak_megabytes\nprint(peak_megabytes())"
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"BUBBLEGW_CACHE": cache, "OPENBLAS_NUM_THREADS": "1"}
        return [float(word) for word in subprocess.check_output([sys.executable, "-c", code], env=settings).split()]


def peak_megabytes():
    """On Linux, getrusage would also count the memory of the process that started this one."""
    if (status := Path("/proc/self/status")).exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # macOS counts bytes


def header():
    print("| what | measured | target | met |\n|---|---|---|---|", flush=True)


def row(what, measured, target="", met=None):
    print(f"| {what} | {measured} | {target} | {'' if met is None else 'yes' if met else '**no**'} |", flush=True)


def in_seconds(time_taken):
    """Returns a time with two or three digits, in a unit that suits it."""
    factor, unit = (1, "s") if time_taken >= 0.1 else (1e3, "ms") if time_taken >= 1e-4 else (1e6, "µs")
    return f"{factor * time_taken:.3g} {unit}"


def at_most(what, value, limit, unit="", detail=""):
    measured, target = ((f"{x:,.0f}" if x >= 1000 else f"{x:.3g}") + unit for x in (value, limit))
    row(what, f"{measured} ({detail})" if detail else measured, f"≤ {target}", value <= limit)


def timed(what, time_taken, baseline, limit):
    """Prints a time beside that of its baseline. `limit` is the largest ratio of the two that meets the target."""
    measured, target = (f"1/{1 / x:,.0f}" if x < 0.21 else f"{x:.3g}×" for x in (time_taken / baseline, limit))
    text = f"{in_seconds(time_taken)} against {in_seconds(baseline)}, or {measured}"
    row(what, text, f"≤ {target}", time_taken <= limit * baseline)
