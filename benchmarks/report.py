"""Timing, and the rows of the table."""

import statistics
import time


def seconds(action, repeat=1):
    """The median time of `action()`."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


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
