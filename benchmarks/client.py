"""A light visitor of the Explorer, who speaks Streamlit's WebSocket protocol as a browser does."""

import asyncio
import base64
import json
import time
from dataclasses import dataclass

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
    def __init__(self, url, query="", page=""):
        self.url, self.query, self.page_name, self.buttons = url, query, page, {}
        self.errors, self.sliders, self.figure, self.vegas_done = [], {}, None, False
        self._page, self._ticker, self._cached, self._is_running = "", None, {}, False
        self._wanted, self.progress = None, ("", 0)

    async def __aenter__(self):
        address = self.url.replace("http", "ws", 1) + "/_stcore/stream"
        self._socket = await connect(address, subprotocols=["streamlit"], max_size=None, proxy=None, compression=None)
        self._listener = asyncio.create_task(self._listen())
        await (self._send if self.page_name else self._request)(BackMsg())  # another page may have no plot yet
        return self

    async def __aexit__(self, *_):
        self._listener.cancel()
        self._stop_ticking()
        await self._socket.close()

    async def move(self, name, steps):
        """Move a slider, and return the seconds until the plot has changed."""
        slider = self.sliders[name]
        now = slider.values.index(slider.shown)
        slider.shown = slider.values[now + steps if 0 <= now + steps < len(slider.values) else now - steps]
        slider.told = round(1e3 * time.time())
        self._stop_ticking()
        self.vegas_done = False
        return await self._request(BackMsg())

    async def click(self, label):
        while label not in self.buttons or self._is_running:
            await asyncio.sleep(0.05)
        message = BackMsg()
        message.rerun_script.widget_states.widgets.add(id=self.buttons[label], trigger_value=True)
        await self._send(message)

    async def _request(self, message):
        before = self.figure and exact_peak(self.figure)
        self._wanted = (before, asyncio.get_running_loop().create_future())
        start = time.perf_counter()
        await self._send(message)
        return await asyncio.wait_for(self._wanted[1], PATIENCE) - start

    async def _send(self, message):
        state = message.rerun_script
        state.query_string, state.page_script_hash, state.page_name = self.query, self._page, self.page_name
        state.cached_message_hashes.extend(self._cached)
        for slider in self.sliders.values():
            if slider.told:
                state.widget_states.widgets.add(
                    id=slider.id, json_value=json.dumps({"told": [slider.told, slider.shown]})
                )
        self._is_running = True
        await self._socket.send(message.SerializeToString())

    async def _listen(self):
        async for data in self._socket:
            message = ForwardMsg.FromString(data)
            if message.WhichOneof("type") == "ref_hash":
                message = self._cached[message.ref_hash]
            elif message.metadata.cacheable:
                self._cached = dict([*self._cached.items(), (message.hash, message)][-8:])
            kind = message.WhichOneof("type")
            if kind == "new_session":
                self._page = message.new_session.page_script_hash
                self._stop_ticking()  # a run that still waits asks again
            elif kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif kind == "script_finished":
                self._is_running = False
            elif kind == "delta":
                self._read(message.delta.new_element, message.delta.fragment_id)

    def _read(self, element, fragment):
        kind = element.WhichOneof("type")
        if kind == "exception" or (kind == "alert" and element.alert.format == element.alert.ERROR):
            self.errors.append(str(element))
        elif kind == "button":
            self.buttons[element.button.label] = element.button.id
        elif kind == "progress":
            self.progress = element.progress.text, element.progress.value
        elif kind == "markdown":
            self.vegas_done |= element.markdown.body.startswith("Vegas is done")
        elif kind == "bidi_component" and (part := element.bidi_component).component_name in ("slider", "plot", "tick"):
            getattr(self, f"_on_{part.component_name}")(part.id, json.loads(part.json), fragment)

    def _on_slider(self, widget, data, _):
        self.sliders.setdefault(data["name"], _Slider(widget, data["value"])).values = data["values"]

    def _on_plot(self, _, data, __):
        self.figure, (before, arrived) = data["figure"], self._wanted
        if not arrived.done() and '"Exact"' in self.figure and exact_peak(self.figure) != before:
            arrived.set_result(time.perf_counter())

    def _on_tick(self, widget, data, fragment):
        async def tick():
            await asyncio.sleep(max(data["seconds"], 0.4))
            while self._is_running:
                await asyncio.sleep(0.06)
            message = BackMsg()
            message.rerun_script.fragment_id = fragment
            event = json.dumps([{"event": "tick", "value": True}])
            message.rerun_script.widget_states.widgets.add(
                id=f"$$STREAMLIT_INTERNAL_KEY_{widget}__events", json_trigger_value=event
            )
            await self._send(message)

        self._stop_ticking()
        self._ticker = asyncio.create_task(tick())

    def _stop_ticking(self):
        if self._ticker:
            self._ticker.cancel()


@dataclass
class _Slider:
    id: str
    shown: float
    told: int = 0
    values: list[float] | None = None
