"""Starting the Streamlit server."""

import sys
from pathlib import Path

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit import net_util

from bubblegw.jobs.dispatch import shared_queue

_WHERE = b'<head><script>window.__streamlit = { BACKEND_BASE_URL: new URL(".", location).href };</script>'


class NameTheServer:
    """Tells each page where its server is. A link to /reach would first try /reach/_stcore and log two errors."""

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
                message["body"] = message["body"].replace(b"<head>", _WHERE, 1)
            await send(message)

        await self.app(scope, receive, amended)


def stay_offline() -> None:
    """Streamlit would look up this machine's addresses outside when a WebSocket comes from an unknown origin."""
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]


def serve(script: Path, address: str, port: int) -> None:
    stay_offline()
    shared_queue().start()  # jobs go on, and workers are warm, before the first visitor
    sys.argv = [str(script)]  # Streamlit looks for its settings beside this
    app = st.App(script, middleware=[Middleware(NameTheServer)])
    app.run(config={"server.address": address, "server.port": port})
