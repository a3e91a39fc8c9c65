"""What every result can do: be saved, exported and reproduced."""

import base64
import binascii
import json
import math
import shlex
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self
from urllib.parse import parse_qsl

import numpy as np

from bubblegw.charts import figure_file
from bubblegw.charts.marks import Chart
from bubblegw.checks import quoted
from bubblegw.description import THEORY
from bubblegw.detectors.observation import Observation
from bubblegw.errors import InputError
from bubblegw.options import File, Given, Options, read_text
from bubblegw.results.citations import bibtex
from bubblegw.tables import write_csv
from bubblegw.theories import PAPER
from bubblegw.version import __version__

FORMAT = 1  # of the JSON and CSV files
STAMPS = {"bubblegw_version": __version__, "format_version": str(FORMAT)}
FORMATS = {"csv": "text/csv", "json": "application/json"} | figure_file.FORMATS

Params = Mapping[str, str]
Files = Mapping[str, bytes]


class State(ABC):
    """What a link or a command says, checked."""

    def __init__(self, given: Given) -> None:
        self.given = given.checked(self.options())

    @staticmethod
    @abstractmethod
    def options() -> Options: ...

    @classmethod
    def from_text(cls, params: Params, files: Files) -> Self:
        """`params` are options as text, by the names that links and flags use. `files` are the user's tables."""
        return cls(read_text(cls.options(), params, files))


class Result(State):
    kind: ClassVar[str]  # also the command that makes it
    warnings: list[str]

    @abstractmethod
    def chart(self) -> Chart: ...

    @abstractmethod
    def columns(self) -> dict[str, Any]:
        """The data, as columns of equal length with their units in their names."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """The data and all that goes with it, for JSON."""

    @abstractmethod
    def inputs(self) -> Given:
        """The options that the data depend on."""

    @abstractmethod
    def python(self) -> str:
        """Lines that give the same numbers."""

    @abstractmethod
    def sources(self) -> Iterable[str]:
        """The arXiv numbers of what the view uses."""

    def parameters(self) -> str:
        """One line for a figure, if it does not show them already."""
        return ""

    def command_inputs(self) -> Given:
        return self.inputs()

    def chart_for_print(self) -> Chart:
        return self.chart()

    def command(self) -> str:
        flags = [
            f"--{name.replace('_', '-')}={value}" for name, value in with_file_names(self.command_inputs()).items()
        ]
        return shlex.join(["bubblegw", self.kind, *flags, "--format=csv"])

    def bibtex(self) -> str:
        return bibtex(self.sources())

    def export(self, file_format: str) -> bytes:
        if file_format == "csv":
            return stamped_csv(self.columns(), with_file_names(self.inputs())).encode()
        if file_format == "json":
            files = {name: base64.b64encode(content).decode() for name, content in self.given.files().items()}
            return stamped_json(self.kind, self.record() | {"inputs": self.given.text(), "files": files}).encode()
        return figure_file.render(self.chart_for_print(), file_format)


def stamped_csv(columns: Mapping[str, Any], inputs: Params) -> str:
    """Inputs and version are columns too: NumPy and pandas would need telling about comment lines."""
    rows = len(next(iter(columns.values())))
    stamps = {name: value.replace(",", "+") for name, value in inputs.items() if name not in columns} | STAMPS
    return write_csv({**columns, **{name: [value] * rows for name, value in stamps.items()}})


def stamped_json(kind: str, record: Mapping[str, Any]) -> str:
    return json.dumps(plain({**record, "kind": kind, "version": __version__, "format_version": FORMAT})) + "\n"


def plain(value: Any) -> Any:
    """`value` in JSON's own types, with null for what is not a finite number."""
    if isinstance(value, np.ndarray):
        return [plain(item) for item in value.tolist()] if _has_gaps(value) else value.tolist()
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _has_gaps(values: np.ndarray) -> bool:
    return values.dtype.kind == "f" and not np.isfinite(values).all()


def read_saved(content: bytes) -> tuple[str, dict[str, str], dict[str, bytes]]:
    """The kind, options and files of an exported JSON file."""
    try:
        saved = json.loads(content)
        if saved["format_version"] > FORMAT:
            raise InputError(
                f"The file has format {quoted(saved['format_version'])}, and this version of bubblegw reads up to "
                f"{FORMAT}. Upgrade bubblegw to open it."
            )
        params = {name: str(value) for name, value in saved["inputs"].items()}
        files = {name: base64.b64decode(text, validate=True) for name, text in saved["files"].items()}
        name_the_theory(params)
        return str(saved["kind"]), params, files
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, binascii.Error):
        raise InputError(
            "The file is not a saved view: it must be a whole JSON file as the Explorer, the Reach page, "
            "`bubblegw spectrum` or `bubblegw reach` writes it."
        ) from None


def name_the_theory(params: dict[str, str]) -> None:
    """A link or a saved view that names no theory means the paper's, at any strength. So does each of its pins."""
    params.setdefault(THEORY.name, PAPER.name)
    for name, text in params.items():
        if name.startswith("pin") and THEORY.name not in (key.lower() for key, _ in parse_qsl(text)):
            params[name] = f"{text}&{THEORY.name}={PAPER.name}"


def with_file_names(given: Given) -> dict[str, str]:
    """As text for use elsewhere, where an upload is a file of that option's name."""
    return given.text() | {name: f"{name}.csv" for name in given.files() if isinstance(given.keywords()[name], File)}


def observing(by: Observation) -> str:
    """The arguments of `Detector.observing`."""
    return repr(by.years) + ', foregrounds="on"' * by.foregrounds


def keywords(given: Given) -> str:
    """Options as the lines of a Python call."""

    def literal(name: str, value: Any) -> str:
        if isinstance(value, File):
            return f"bubblegw.examples.{name.upper()}" if value.name == "example" else repr(f"{name}.csv")
        return "np.inf" if value == math.inf else repr(value)

    return "".join(f"    {name}={literal(name, value)},\n" for name, value in given.keywords().items())
