"""The Explorer in Firefox. Playwright drives only its own build, so this speaks WebDriver BiDi to the system's."""

import itertools
import json
import os
import shutil
import subprocess
from contextlib import suppress
from urllib.parse import parse_qs

import pytest
from websockets.sync.client import connect

from tests.support.dashboard import IS_AT_REST, PATIENCE, eventually, free_port

pytestmark = pytest.mark.slow


class Firefox:
    def __init__(self, socket):
        self._socket, self._ids = socket, itertools.count(1)
        self.send("session.new", capabilities={})
        self.context = self.send("browsingContext.getTree")["contexts"][0]["context"]
        self.send("browsingContext.setViewport", context=self.context, viewport={"width": 1366, "height": 768})

    def send(self, method, **params):
        self._socket.send(json.dumps({"id": (number := next(self._ids)), "method": method, "params": params}))
        while (answer := json.loads(self._socket.recv(PATIENCE))).get("id") != number:
            pass
        assert answer["type"] == "success", answer
        return answer["result"]

    def value(self, expression):
        script = f"JSON.stringify(({expression}) ?? null)"
        found = self.send("script.evaluate", expression=script, target={"context": self.context}, awaitPromise=False)
        assert found["type"] == "success", found
        return json.loads(found["result"]["value"])

    def mouse(self, *actions):
        self.send(
            "input.performActions", context=self.context, actions=[{"type": "pointer", "id": "m", "actions": actions}]
        )

    def towards(self, selector, share=0.5):
        """The action that moves the mouse to a share of an element's width."""
        eventually(lambda: self.value(IS_AT_REST))
        element = f"[...document.querySelectorAll({selector!r})].find((each) => each.offsetParent)"
        box = eventually(
            lambda: self.value(f"{element}?.scrollIntoView({{block: 'nearest'}}) ?? {element}?.getBoundingClientRect()")
        )
        return {
            "type": "pointerMove",
            "x": round(box["x"] + share * box["width"]),
            "y": round(box["y"] + box["height"] / 2),
        }

    def click(self, selector):
        self.mouse(self.towards(selector), DOWN, UP)


DOWN, UP = ({"type": name, "button": 0} for name in ("pointerDown", "pointerUp"))


@pytest.fixture
def firefox(tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Firefox is not on PATH")
    (profile := tmp_path / "profile").mkdir()
    settings = {
        "browser.download.folderList": 2,
        "browser.download.dir": str(tmp_path),
        "browser.download.alwaysOpenPanel": False,
        "network.dns.disabled": True,  # so that Firefox's own services reach no other host
        "network.proxy.type": 0,
    }
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in settings.items())
    (profile / "user.js").write_text("".join(lines), encoding="utf-8")
    port = free_port()
    command = [
        program,
        "--headless",
        "--no-remote",
        "--profile",
        profile,
        f"--remote-debugging-port={port}",
        "about:blank",
    ]
    process = subprocess.Popen(
        command, env=os.environ | {"HOME": str(tmp_path)}, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )

    def connected():
        with suppress(OSError):
            return connect(f"ws://127.0.0.1:{port}/session", proxy=None)

    try:
        with eventually(connected) as socket:
            yield Firefox(socket)
    finally:
        process.terminate()
        process.wait(PATIENCE)


def test_a_slider_is_dragged_and_the_figure_downloads(firefox, server, tmp_path):
    def peak():
        return firefox.value("document.querySelector('.headline dd')?.textContent")

    firefox.send("browsingContext.navigate", context=firefox.context, url=f"{server.url}/?vegas=off", wait="complete")
    eventually(
        lambda: firefox.value("Boolean(window.bubblegwLive?.sweeps.t_nuc && document.querySelector('.main-svg'))")
    )
    slider, before = ".st-key-logslider_t_nuc input[type=range]", peak()
    firefox.mouse(firefox.towards(slider, 1 / 3), DOWN, firefox.towards(slider, 0.5), firefox.towards(slider, 0.6))
    dragged = eventually(lambda: (now := peak()) != before and now)
    assert firefox.value("document.querySelectorAll('.frame path').length") and "t_nuc=1000&" in firefox.value(
        "location.search"
    )
    firefox.mouse(UP)
    eventually(lambda: float(parse_qs(firefox.value("location.search"))["t_nuc"][0]) > 1e6)

    firefox.click(".st-key-section-export summary")
    firefox.click(".st-key-download-spectrum-svg button")
    file = tmp_path / "bubblegw-spectrum.svg"
    eventually(lambda: file.exists() and file.read_bytes().rstrip().endswith(b"</svg>"))
    assert b"<!-- Exact -->" in file.read_bytes() and peak() == dragged
