"""How a release's answers to its cases are put into plain numbers, and recorded."""

import base64
import contextlib
import csv
import importlib
import inspect
import io
import json
import re
import shlex
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import bubblegw
import bubblegw.examples

FOLDER = Path(__file__).parent
INPUTS = FOLDER / "inputs"
PROSE = {"warnings", "note", "snr_convention", "units", "version", "bubblegw_version", "format_version"}
MOST = 24  # values that are kept of a long list


def plain(value):
    """Numbers and names in JSON's types. Text that spells a number is that number, and a long list is thinned."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items() if name not in PROSE}
    if isinstance(value, list | tuple):
        kept = np.unique(np.linspace(0, len(value) - 1, min(len(value), MOST)).astype(int))
        return [plain(value[i]) for i in kept]
    with contextlib.suppress(TypeError, ValueError):
        return number if np.isfinite(number := float(f"{float(value):.10g}")) else str(number)
    return value


def signatures(name, methods):
    """For a name and for its methods: each argument's name and kind, and whether it must be given."""
    module, _, last = name.rpartition(".")
    thing = getattr(importlib.import_module(module), last)
    is_error = isinstance(thing, type) and issubclass(thing, Exception)
    if not callable(thing) or is_error or last in ("History", "Shape"):  # users do not call these
        return {}
    return {
        method: [[p.name, p.kind.name, p.default is p.empty] for p in inspect.signature(function).parameters.values()]
        for method, function in {"": thing, **{m: getattr(thing, m) for m in methods.get(name, ())}}.items()
    }


def _ramp(power):
    """A user's model, by the recipe of release 0.2.0."""

    @dataclass(frozen=True)
    class Ramp(bubblegw.Nucleation):
        power: float = bubblegw.parameter("Power", "The rate's power.", low=0, high=9, why="it is a power", example=2)
        tau_range = (0, 10)

        def density(self, tau):
            return tau**self.power

    return Ramp(power=power)


def called(call, attributes):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = eval(call, vars(bubblegw) | {"np": np, "k": [0.01, 1, 30], "Ramp": _ramp})
    found = {name: getattr(result, name) for name in attributes[type(result).__name__].split()}
    if hasattr(result, "omega_h2"):
        found["omega_h2"] = result.omega_h2([1e-9, 1e-3, 25])
    if isinstance(result, bubblegw.Transition):
        found["error"] = result.omega_h2_error([1e-9, 1e-3, 25])
        found["snr"] = bubblegw.DETECTORS["LISA"].observing(4).snr(result.omega_h2)
    if isinstance(result, bubblegw.Transitions):
        found |= {"snr": bubblegw.snr(result, bubblegw.DETECTORS["LISA"]), "caveats": result.caveats}
    return plain(found)


def read_output(text):
    """JSON as it is, CSV by column, and a table for the terminal as the numbers in each line."""
    if text[0] in "[{":
        return plain(json.loads(text))
    if "format_version" in text.partition("\n")[0]:
        return plain({name: cells for name, *cells in zip(*csv.reader(io.StringIO(text)), strict=True)})
    rows = (re.split(r"\s{2,}", line) for line in text.splitlines())
    return {"lines": [row for cells in rows if (row := [x for x in map(plain, cells) if isinstance(x, float)])]}


def run(command):
    """The exit code and what was printed."""
    from bubblegw.cli import main

    with contextlib.chdir(INPUTS), contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as out:
        return main(shlex.split(command.replace("\\", "/"))), out.buffer.getvalue().decode()


def _values(trace, axis):
    return np.frombuffer(base64.b64decode(trace[axis]["bdata"]), "<f4")


def opened(link, app):
    """The address that a link is completed to, and the ends and middle of each named curve that it draws."""
    from urllib.parse import parse_qsl, urlsplit

    from streamlit.testing.v1 import AppTest

    address, page = urlsplit(link), AppTest.from_file(str(app), default_timeout=120)
    if address.path != "/":
        page.switch_page(f"pages{address.path}.py")
    page.query_params.update(parse_qsl(address.query))
    assert not page.run().exception and not page.error
    curves = {}
    components = (json.loads(component.proto.json or "null") or {} for component in page.get("bidi_component"))
    for number, data in enumerate(data for data in components if {"frames", "figure"} & data.keys()):
        traces = json.loads(json.loads(data["frames"])["figure"] if "frames" in data else data["figure"])["data"]
        for trace in traces:
            if trace.get("name"):
                x, y = (_values(trace, axis) for axis in "xy")
                if "z" in trace:  # a grid may come in tiles
                    x, y = (np.unique(np.hstack([_values(t, axis) for t in traces if "z" in t])) for axis in "xy")
                extent = [f(v[np.isfinite(v)]) for v in (x, y) for f in (np.min, np.median, np.max) if (v == v).any()]
                curves.setdefault(f"{number}: {trace['name']}", extent)
    params = {name: value[0] if isinstance(value, list) else value for name, value in page.query_params.items()}
    return plain({"params": {name: text for name, text in params.items() if name[:3] != "pin"}, "curves": curves})


def record(cases, folder):
    """Writes the answers of the installed release to its calls, commands and links."""

    def write(name, found):
        lines = (f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in found.items())
        (folder / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")

    names = {name: signatures(name, cases.METHODS) for name in cases.NAMES}
    write("library.json", names | {call: called(call, cases.ATTRIBUTES) for call in cases.CALLS})
    write("commands.json", {command: read_output(run(command)[1]) for command in cases.COMMANDS})
    assert {run(command)[0] for command in cases.REFUSED} == {2}
    write("links.json", {link: opened(link, Path(bubblegw.__file__).parents[1] / "app.py") for link in cases.LINKS})


def thinned_map(content):
    """A saved map with its 22,500 rows thinned as the tests thin them. Opening the file reads none of them."""
    saved = json.loads(content)
    return json.dumps(saved | {name: plain(x) for name, x in saved.items() if isinstance(x, list) and x[100:]}) + "\n"
