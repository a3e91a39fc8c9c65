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


def at_most(what, value, limit, unit="", detail=""):
    shown = (
        f"1/{1 / x:.0f}" if unit == " plain points" and x < 0.21 else f"{x:,.0f}" if x >= 1000 else f"{x:.3g}"
        for x in (value, limit)
    )
    measured, target = (text + unit for text in shown)
    row(what, f"{measured} ({detail})" if detail else measured, f"≤ {target}", value <= limit)


def plain_points(what, time_taken, plain, limit):
    at_most(
        what,
        time_taken / plain,
        limit,
        " plain points",
        f"{1e3 * time_taken:.3g} ms" if time_taken < 1 else f"{time_taken:.2f} s",
    )
