"""A light visitor of the Explorer, who speaks Streamlit's WebSocket protocol as a browser does."""

import asyncio
import base64
import contextlib
import json
import time

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

PATIENCE = 30


def memory_mb(server):
    """Resident memory of the server, then of each worker."""
    process = psutil.Process(server.pid)
    return [member.memory_info().rss / 1e6 for member in (process, *process.children(recursive=True))]


def exact_peak(figure):
    """The frequency and height of the drawn exact curve's highest point."""
    trace = next(trace for trace in json.loads(figure)["data"] if trace.get("name") == "Exact")
    x, y = (np.frombuffer(base64.b64decode(trace[axis]["bdata"]), "<f4") for axis in "xy")
    return float(x[y.argmax()]), float(y.max())


class Visitor:
    def __init__(self, url, query=""):
        self.url, self.query = url, query
        self.errors, self.sliders, self.figure, self.vegas_done = [], {}, None, False
        self._page, self._ticker, self._cached = "", None, {}
        self._wanted = None

    async def __aenter__(self):
        address = self.url.replace("http", "ws", 1) + "/_stcore/stream"
        self._socket = await connect(address, subprotocols=["streamlit"], max_size=None, proxy=None, compression=None)
        self._listener = asyncio.create_task(self._listen())
        await self._request(BackMsg())
        return self

    async def __aexit__(self, *_):
        self._listener.cancel()
        self._stop_ticking()
        await self._socket.close()

    async def move(self, name, steps):
        """Move a slider, and return the seconds until the plot has changed."""
        slider = self.sliders[name]
        now = list(slider.options).index(slider.shown)
        slider.shown = slider.options[now + steps if 0 <= now + steps < len(slider.options) else now - steps]
        self.vegas_done = False
        return await self._request(BackMsg())

    async def _request(self, message):
        before = self.figure and exact_peak(self.figure)
        self._wanted = (before, asyncio.get_running_loop().create_future())
        start = time.perf_counter()
        await self._send(message)
        return await asyncio.wait_for(self._wanted[1], PATIENCE) - start

    async def _send(self, message):
        state = message.rerun_script
        state.query_string, state.page_script_hash = self.query, self._page
        state.cached_message_hashes.extend(self._cached)
        for slider in self.sliders.values():
            state.widget_states.widgets.add(id=slider.id).string_array_value.data.append(slider.shown)
        await self._socket.send(message.SerializeToString())

    async def _listen(self):
        async for data in self._socket:
            message = ForwardMsg.FromString(data)
            if message.WhichOneof("type") == "ref_hash":
                message = self._cached[message.ref_hash]
            elif message.metadata.cacheable:
                self._cached = dict([*self._cached.items(), (message.hash, message)][-4:])
            kind = message.WhichOneof("type")
            if kind == "new_session":
                self._page = message.new_session.page_script_hash
                if not message.metadata.run.fragment_ids:
                    self._stop_ticking()
            elif kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif kind == "auto_rerun":
                self._stop_ticking()
                self._ticker = asyncio.create_task(self._tick(message.auto_rerun))
            elif kind == "stop_auto_rerun":
                self._stop_ticking()
            elif kind == "delta":
                self._read(message.delta.new_element)

    def _read(self, element):
        kind = element.WhichOneof("type")
        if kind == "exception" or (kind == "alert" and element.alert.format == element.alert.ERROR):
            self.errors.append(str(element))
        elif kind == "markdown":
            self.vegas_done |= element.markdown.body.startswith("Vegas is done")
        elif kind == "slider":
            name = element.slider.id.rpartition("slider ")[2]
            if name not in self.sliders:
                self.sliders[name] = _Slider(element.slider)
            self.sliders[name].options = element.slider.options
        elif kind == "bidi_component":
            self.figure = json.loads(element.bidi_component.json)["figure"]
            before, arrived = self._wanted
            if not arrived.done() and exact_peak(self.figure) != before:
                arrived.set_result(time.perf_counter())

    async def _tick(self, rerun):
        with contextlib.suppress(asyncio.CancelledError):
            while True:
                await asyncio.sleep(rerun.interval)
                message = BackMsg()
                message.rerun_script.fragment_id, message.rerun_script.is_auto_rerun = rerun.fragment_id, True
                await self._send(message)

    def _stop_ticking(self):
        if self._ticker:
            self._ticker.cancel()


class _Slider:
    def __init__(self, proto):
        self.id, self.options, self.shown = proto.id, proto.options, proto.raw_value[0]
