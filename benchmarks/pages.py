"""The dashboard in Chromium, against a bare Streamlit page; and the server's memory."""

import asyncio
import statistics
import sys
import tempfile
import time
from contextlib import contextmanager

import numpy as np

from benchmarks.client import Visitor, memory_mb
from benchmarks.report import at_most, row, timed
from bubblegw.collisions.theories import THEORIES
from tests.support.dashboard import Tab, chromium, serving
from tests.support.paths import ROOT

BARE = (sys.executable, "-m", "streamlit", "run", ROOT / "benchmarks" / "bare.py", "--server.port")

# Resolves, after the next key press, with the milliseconds until a changed plot is painted, and until Vegas points are.
STOPWATCH = """(withVegas) => {
    const traces = () => document.querySelector(".js-plotly-plot")?._fullData ?? [];
    const state = () => traces().filter((t) => t.name != "Vegas").map((t) => [t.x?.[9], t.y?.[9], t.z?.[0][0]]).join();
    const frame = () => new Promise(requestAnimationFrame);
    const before = state();
    window.lap = new Promise((done) => addEventListener("keydown", async ({ timeStamp }) => {
        while (!state() || state() == before) await frame();
        while (withVegas && !traces().some((t) => t.name == "Vegas")) await frame();
        await frame();
        done(performance.now() - timeStamp);
    }, { once: true, capture: true }));
}"""


def press(tab, slider, key="ArrowRight", with_vegas=False, rest=350):
    """Seconds from a key press to the painted chart."""
    slider.focus()
    tab.page.evaluate(STOPWATCH, with_vegas)
    tab.page.keyboard.press(key)
    taken = tab.page.evaluate("window.lap") / 1e3
    tab.page.wait_for_timeout(rest)
    return taken


@contextmanager
def first_visit(browser, **how):
    """A new server with an empty cache, a tab on it, and the seconds from its start to the first plot."""
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        with serving(cache, **how) as server:
            tab = Tab(browser, server.url)
            tab.page.goto(server.url)
            tab.page.wait_for_selector(".js-plotly-plot .main-svg")
            yield tab, time.perf_counter() - start
            tab.close()


def first_plot():
    def start(browser, **how):
        with first_visit(browser, **how) as (_, taken):
            return taken

    with chromium() as browser:
        bare, explorer = np.median([(start(browser, command=BARE, cwd=ROOT), start(browser)) for _ in range(3)], axis=0)
    at_most("First plot, empty cache, later than the bare page", explorer - bare, 1, " s", f"{explorer:.1f} s in all")


def latency(baseline):
    with chromium() as browser, first_visit(browser, command=BARE, cwd=ROOT) as (bare, _):
        with first_visit(browser) as (tab, _):
            tab.see("Vegas is done")
            yardstick, quiet = [], []
            for _ in range(20):
                yardstick.append(press(bare, bare.page.get_by_role("slider")))
                quiet.append(press(tab, tab.slider("t_nuc")))
            # Each of these starts a job, so the next is pressed while one runs.
            busy = [press(tab, tab.slider("beta_over_h")) for _ in range(20)]
            tab.see("Vegas is done")
            first_points = [press(tab, tab.slider("beta_over_h"), with_vegas=True, rest=1500) for _ in range(9)]
            tab.open("/reach")
            reach = [press(tab, tab.slider("alpha_star"), "ArrowLeft") for _ in range(15)]
        base, quiet, busy, reach = map(statistics.median, (yardstick, quiet, busy, reach))
    timed("The Explorer, from a key press to the painted chart, against the bare page", quiet, base, 1.5)
    timed("The same while Vegas runs", busy, base, 1.5)
    timed("Key press to the first Vegas points", statistics.median(first_points), baseline, 1 / 5)
    timed("A 150×150 map, against the Explorer", reach, quiet, 3)


# Resolves, when the mouse is let go, with the number of new curves a second.
FRAME_COUNTER = """() => {
    let [drawn, isHeld, path] = [0, true, ""];
    addEventListener("pointerup", () => (isHeld = false), { once: true });
    window.lap = (async () => {
        const start = performance.now();
        while (isHeld) {
            await new Promise(requestAnimationFrame);
            const now = document.querySelector(".frame path")?.getAttribute("d");
            [drawn, path] = [drawn + (now != path), now];
        }
        return 1e3 * drawn / (performance.now() - start);
    })();
}"""


def following():
    with chromium() as browser, first_visit(browser) as (tab, _):
        for theory in THEORIES:
            rates, sent = [], []
            tab.page.on("websocket", lambda socket, sent=sent: socket.on("framesent", sent.append))
            tab.open(f"/?theory={theory}&alpha=0.05&vegas=off")
            for name in ("beta_over_h", "alpha", "t_nuc"):
                drag, before = tab.rest().hold(name), len(sent)
                tab.page.evaluate(FRAME_COUNTER)
                for step in range(120):
                    drag(0.1 + 0.4 * abs(step % 40 - 20) / 20)
                asked = len(sent) - before
                tab.page.mouse.up()
                rates.append(tab.page.evaluate("window.lap"))
                assert not asked
            text = f"{min(rates):.0f} a second, and no message to the server"
            row(f"`{theory}`: new curves while a slider is dragged (slowest of three)", text, "≥ 50", min(rates) >= 50)


def memory():
    async def use(server):
        readings = []
        for seed in (1, 2):  # the slider has too few values for a hundred new jobs
            async with Visitor(server.url, f"rtol=0.02&seed={seed}") as visitor:
                for job in range(55):
                    await visitor.move("beta_over_h", 1)
                    for move in range(9):
                        await visitor.move("alpha_star" if move % 2 else "t_nuc", 1 if job % 2 else -1)
                    while not visitor.vegas_done:
                        await asyncio.sleep(0.02)
                    readings.append(memory_mb(server))
                assert not visitor.errors, visitor.errors
        return readings[10], readings[-1]

    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        early, late = asyncio.run(use(server))
    at_most("Memory of the largest process", max(late), 500, " MB")
    grown = max(after - before for before, after in zip(early, late, strict=True))
    row("Its growth over 1,000 slider moves and 100 jobs", f"{grown:+.0f} MB", "flat", grown < 0.1 * max(early))
