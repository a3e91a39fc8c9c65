"""Starting the Streamlit server."""

import gc
import gzip
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import streamlit as st
from click import ClickException
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.responses import FileResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from threadpoolctl import threadpool_limits

from bubblegw.errors import InputError, JobError
from bubblegw.jobs import settings
from bubblegw.jobs.dispatch import shared_queue
from bubblegw.results.explorer import ExplorerResult
from bubblegw.tables.files import holds_uploads
from bubblegw.ui import internals
from bubblegw.ui.browser import PLOTLY

SWEEP_SECONDS = 30
_HEAD = Path(__file__).with_name("head.html").read_bytes()


class WithOurHead:
    """Middleware that inserts head.html into each page, where it runs before Streamlit's own scripts."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or "text/html" not in (asked := MutableHeaders(scope=scope)).get("accept", ""):
            await self.app(scope, receive, send)
            return
        del asked["accept-encoding"]
        is_page = False

        async def amended(message: Message) -> None:
            nonlocal is_page
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if is_page := headers.get("content-type", "").startswith("text/html"):
                    del headers["content-length"]
            elif is_page and "body" in message:
                message["body"] = message["body"].replace(b"<head>", _HEAD, 1)
            await send(message)

        await self.app(scope, receive, amended)


class WithPlotly:
    """Middleware that serves plotly.js, compressed once. Streamlit would compress its 5 MB again for each visitor."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["path"].endswith(f".plotly/{PLOTLY.name}"):
            if "gzip" in Headers(scope=scope).get("accept-encoding", ""):
                headers = {"content-encoding": "gzip", "vary": "accept-encoding", "cache-control": "max-age=86400"}
                answer: ASGIApp = Response(await run_in_threadpool(_packed_plotly), 200, headers, "text/javascript")
            else:
                answer = FileResponse(PLOTLY)
            await answer(scope, receive, send)
        else:
            await self.app(scope, receive, send)


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(PLOTLY.read_bytes(), 2)


def _warm_up() -> None:
    """Fill the caches that every first plot needs, while the first browser is still loading the page."""
    _packed_plotly()
    with suppress(InputError, JobError):  # a page reports these
        result = ExplorerResult.from_text({"beta_over_h": "20", "alpha_star": "0.05", "t_nuc": "1000"}, {})
        result.chart()


@cache
def prepare() -> None:
    """Set up the process and start the job queue. This runs once for a server, however it was started."""
    internals.stop_address_lookups()
    threadpool_limits(1)  # each visitor has a thread already, and idle BLAS threads spin
    settings.leave_a_core_free()
    shared_queue().start()
    threading.Thread(target=_sweep, daemon=True, name="bubblegw-sweep").start()
    gc.freeze()  # otherwise every full collection walks through all of SciPy and Streamlit while the pages wait


def _sweep() -> None:
    """Free the uploads of departed visitors at regular intervals.

    A session's objects refer to each other, so only the garbage collector can free them.
    """
    while True:
        time.sleep(SWEEP_SECONDS)
        if holds_uploads():
            internals.forget_departed()
            gc.collect()


def serve(script: Path, address: str, port: int) -> None:
    prepare()  # so jobs go on, and workers are warm, before the first visitor
    threading.Thread(target=_warm_up, daemon=True, name="bubblegw-warm-up").start()
    sys.argv = [str(script)]  # Streamlit looks for its settings beside this
    app = st.App(script, middleware=[Middleware(WithPlotly), Middleware(WithOurHead)])
    try:
        config = internals.settings_from_environment(script)
    except ClickException as error:
        raise InputError(f"A STREAMLIT_ setting cannot be used. {error.format_message()}") from None
    app.run(config=config | {"server.address": address, "server.port": port})
