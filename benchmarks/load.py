"""`make load`: a short job behind long ones; then a class opens one link at once and moves sliders with Vegas on.

`python -m benchmarks.load [CLASS SIZES] [--seconds N]`. A size of 0 leaves the class out.
"""

import argparse
import asyncio
import random
import tempfile
import threading
import time
import warnings
from contextlib import AsyncExitStack
from urllib.parse import parse_qsl

import numpy as np

import bubblegw
from benchmarks.client import Visitor, exact_peak, memory_mb
from benchmarks.pages import press
from benchmarks.report import at_most, header, row
from tests.support.dashboard import Tab, chromium, serving

LINK = "model=exponential&beta_over_h=20&alpha_star=0.02&t_nuc=1000"
SLIDERS = ("beta_over_h", "alpha_star", "t_nuc")
PAUSE = (2, 6)  # seconds between one student's moves


async def student(url, seed, seconds, pause, log):
    chance = random.Random(seed)
    async with Visitor(url, LINK) as visitor:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            await asyncio.sleep(chance.uniform(*pause))
            log["times"].append(await visitor.move(chance.choice(SLIDERS), chance.choice((-3, -2, -1, 1, 2, 3))))
            shown = {name: visitor.sliders[name].shown for name in SLIDERS}
            log["plots"].append((shown, dict(parse_qsl(visitor.query)), exact_peak(visitor.figure)))
        log["errors"] += visitor.errors


async def lesson(server, size, seconds, pause=PAUSE):
    log = {"times": [], "plots": [], "errors": [], "memory": []}
    students = asyncio.gather(
        *(student(server.url, n, seconds, pause, log) for n in range(size)), return_exceptions=True
    )
    while not students.done():
        log["memory"].append(sum(memory_mb(server)))
        await asyncio.sleep(2)
    log["errors"] += [repr(failure) for failure in students.result() if failure]
    return log


def in_a_browser(url, seconds, log):
    with chromium() as browser:
        tab = Tab(browser, url).open(f"/?{LINK}")
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            key = random.choice(("ArrowLeft", "ArrowRight"))
            log["times"].append(press(tab, tab.slider(random.choice(SLIDERS)), key, rest=1e3 * random.uniform(*PAUSE)))
        log["errors"] = tab.problems + tab.page.get_by_test_id("stAlertContentError").all_inner_texts()


def is_right(shown, params, peak):
    """The link says what the sliders show, and the plot's highest point lies on that spectrum, at its peak."""
    if any(shown[name] != float(params[name]) for name in SLIDERS):
        return False
    with warnings.catch_warnings(action="ignore"):
        truth = bubblegw.Transition(**{name: params[name] for name in SLIDERS})
    return abs(peak[1] / truth.omega_h2(peak[0]) - 1) < 1e-5 and abs(peak[0] / truth.peak_frequency_hz - 1) < 0.07


async def vegas_seconds(url):
    """From the first plot until a new Vegas job is done."""
    async with Visitor(url, f"{LINK}&seed={random.randrange(10**9)}") as visitor:
        start = time.monotonic()
        while not visitor.vegas_done and time.monotonic() < start + 60:
            await asyncio.sleep(0.02)
        return time.monotonic() - start


async def behind(url, links, page=""):
    """The times of five Vegas jobs while these links' jobs run. Those in the Explorer are simulations."""
    async with AsyncExitStack() as stack:
        others = [await stack.enter_async_context(Visitor(url, link, page)) for link in links]
        for other in () if page else others:
            await other.click("Simulate")
        times = []
        for _ in range(5):
            await asyncio.sleep(4)
            times.append(await vegas_seconds(url))
        assert all(other.progress[0] and not other.errors for other in others), "the long jobs did not run"
        return times


def fairness():
    simulations = [f"view=simulation&simulation_rtol=0.05&model=delta&beta_over_h={5 + n}" for n in range(8)]
    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        alone = np.median(asyncio.run(behind(server.url, [])))
        for what, links, page in (
            ("a bulk-flow table for Reach", ["theory=bulk-flow&model=gaussian&width=1&alpha=10"], "reach"),
            ("eight simulations", simulations, ""),
        ):
            slowest = max(asyncio.run(behind(server.url, links, page)))
            at_most(
                f"A Vegas job behind {what}, slowest of five",
                slowest / alone,
                3,
                "×",
                f"{slowest:.1f} s against {alone:.1f} s",
            )


def trial(size, seconds):
    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        lone = np.median(asyncio.run(lesson(server, 1, 30, pause=(1, 2)))["times"])
        seen = {"times": [], "errors": ["the browser did not finish"]}
        browser = threading.Thread(target=in_a_browser, args=(server.url, seconds, seen))
        browser.start()
        log = asyncio.run(lesson(server, size - 1, seconds))
        browser.join()
    errors, wrong = log["errors"] + seen["errors"], sum(not is_right(*plot) for plot in log["plots"])
    median, slow = np.percentile(log["times"], [50, 95])
    row(
        f"Class of {size}: moves, errors, wrong plots",
        f"{len(log['times'])}, {len(errors)}, {wrong}",
        "no error, none wrong",
        not errors and not wrong,
    )
    detail = f"{1e3 * slow:.0f} ms against {1e3 * lone:.0f} ms; the class's median is {1e3 * median:.0f} ms"
    at_most("95th percentile of the response, against a lone user's median", slow / lone, 4, "×", detail)
    row("The real browser, key press to painted chart", f"median {1e3 * np.median(seen['times']):.0f} ms")
    thirds = [max(part) for part in np.array_split(log["memory"], 3)]
    at_most(
        "Memory of server and workers", thirds[-1], 1500, " MB", "by thirds " + ", ".join(f"{mb:.0f}" for mb in thirds)
    )
    for error in errors[:3]:
        print(error)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[60])
    parser.add_argument("--seconds", type=float, default=180)
    asked = parser.parse_args()
    header()
    fairness()
    for class_size in filter(None, asked.sizes):
        trial(class_size, asked.seconds)
