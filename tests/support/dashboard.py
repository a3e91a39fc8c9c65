"""A real server and a real browser, for the tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np

PATIENCE = 60  # seconds; the machine may be busy
# Streamlit fetches a widget's code on first use. Until then a placeholder of another height stands in its place.
IS_AT_REST = "window.bubblegw?.isCalm?.() && !document.querySelector('[data-testid*=Skeleton]')"
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=PATIENCE, pause=time.sleep):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        pause(0.05)
    return value


def healthy(url):
    try:
        return _DIRECT.open(f"{url}/_stcore/health", timeout=2).read() == b"ok"
    except OSError:
        return False


@contextmanager
def serving(cache, command=(sys.executable, "-m", "bubblegw", "app", "--port"), base="", env=None, **popen):
    """Runs `command` with a free port as its last word. Yields the process, with its address as `url`."""
    port = free_port()
    settings = os.environ | {"BUBBLEGW_CACHE": str(cache)} | (env or {})
    process = subprocess.Popen([*map(str, command), str(port)], env=settings, **{"stdout": subprocess.DEVNULL} | popen)
    process.url = f"http://127.0.0.1:{port}{base}"
    try:
        eventually(lambda: process.poll() is not None or healthy(process.url))
        assert process.poll() is None, "the server did not start"
        yield process
    finally:
        process.terminate()
        try:
            process.wait(10)
        finally:
            process.kill()


def find_chromium():
    """The headless shell comes first, because it opens a page a sixth faster than the whole browser."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, (os.environ.get("BUBBLEGW_CHROMIUM", ""), *names))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=quiet)
        yield browser
        browser.close()


class Tab:
    """A visitor. `problems` collects errors in the console and requests to any other host."""

    def __init__(self, browser, url, **context):
        self.url, self.problems = url, []
        self.page = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | context).new_page()
        self.page.set_default_timeout(1000 * PATIENCE)
        self.page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", self._check)

    def _check(self, request):
        if request.url.startswith("http") and urlsplit(request.url).hostname != "127.0.0.1":
            self.problems.append(f"outside request: {request.url}")

    def open(self, path="/"):
        self.page.goto(self.url + path)
        self.page.wait_for_selector(".plot .main-svg")
        return self

    def until(self, condition):
        return eventually(condition, pause=lambda seconds: self.page.wait_for_timeout(1000 * seconds))

    def trace(self, name, plot=0):
        """x, y and the error of the first trace whose name begins so, as drawn; None if there is none."""
        found = self.page.evaluate(
            """([name, plot]) => {
                const t = document.querySelectorAll(".plot")[plot]?._fullData?.find((t) => t.name.startsWith(name));
                return t && [t.x, t.y, t.error_y?.array ?? []].map((values) => Array.from(values));
            }""",
            [name, plot],
        )
        return found and [np.array(values, dtype=float) for values in found]

    def pixel(self, x, y, plot=0):
        """Where a place on a plot is in the window."""
        return self.page.evaluate(
            """([x, y, n]) => { const p = document.querySelectorAll(".plot")[n], box = p.getBoundingClientRect();
                const { xaxis, yaxis } = p._fullLayout;
                return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)] }""",
            [x, y, plot],
        )

    def peak(self, name="Exact"):
        x, y, _ = self.until(lambda: self.trace(name))
        return x[np.nanargmax(y)], np.nanmax(y)

    @property
    def params(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def type(self, label, text):
        box = self.page.get_by_label(label, exact=True)
        self.until(lambda: box.count() == 1)  # while the page is redrawn, the old box stands beside the new one
        box.fill(text)
        box.press("Enter")

    def slider(self, name):
        return self.page.locator(f".st-key-logslider_{name}").get_by_role("slider")

    def hold(self, name, is_followed=True):
        """Presses the mouse on a slider's thumb. Returns a function that drags it to a share of its length."""
        slider = self.slider(name)
        if is_followed:
            self.until(lambda: self.page.evaluate("(name) => Boolean(window.bubblegwLive?.sweeps[name])", name))
        self.rest()  # while the page is being built, the slider may move from under the mouse
        slider.hover()
        box, now = slider.bounding_box(), slider.evaluate("(input) => input.value / input.max")

        def drag(share):
            self.page.mouse.move(box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2)

        drag(now)
        self.page.mouse.down()
        return drag

    def numbers(self):
        """Those over the Explorer's plot, by name."""
        # In one step, or the page could replace the cells between finding and reading them.
        cells = self.page.evaluate(
            "[...document.querySelectorAll('.headline > div, .snrs > div')].map((e) => e.innerText)"
        )
        return dict(cell.split("\n") for cell in cells)

    def rest(self):
        """Waits until the page shows the server's last word."""
        self.until(lambda: self.page.evaluate(IS_AT_REST))
        return self

    def see(self, text):
        self.page.get_by_text(text).first.wait_for()

    def download(self, button):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=button, exact=True).click()
        return Path(started.value.path()).read_bytes()

    def paste(self, text):
        self.rest().page.get_by_role("textbox", name="Or paste it").fill(text)
        self.page.keyboard.press("Control+Enter")

    def upload(self, name, text):
        """To the first uploader in the sidebar."""
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        self.rest().page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(file)

    def open_list(self, label):
        """The list whose label has these words. A scroll that is under way closes it, so it may take two tries."""
        box = self.rest().page.get_by_role("combobox", name=label)

        def is_open():
            box.scroll_into_view_if_needed()
            self.page.wait_for_timeout(100)
            if box.get_attribute("aria-expanded") != "true":
                box.blur()
                box.click()
            self.page.wait_for_timeout(300)
            return self.page.get_by_role("option").count()

        self.until(is_open)

    def choose(self, label, option):
        self.open_list(label)
        self.page.get_by_role("option", name=option).first.click()

    def click_at(self, x, y, plot=0):
        """On a place of a plot."""
        pixel = self.pixel(x, y, plot)
        self.page.mouse.move(pixel[0] + 1, pixel[1])
        self.page.wait_for_selector(".hovertext")
        self.page.mouse.click(*pixel)

    def zoom(self, corner, opposite):
        """Drags a box on the first plot."""
        self.page.locator(".plot").first.scroll_into_view_if_needed()
        self.page.mouse.move(*self.pixel(*corner))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(*opposite), steps=5)
        self.page.mouse.up()

    def limits(self):
        """Of the first plot's x and y."""
        return self.page.evaluate(
            """() => { const { xaxis, yaxis } = document.querySelector(".plot")._fullLayout;
                return [xaxis, yaxis].map((axis) => axis.range.map(axis.r2d)) }"""
        )

    def close(self):
        self.page.context.close()
