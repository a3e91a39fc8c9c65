"""The base class of all results, which can be saved, exported and reproduced."""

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

from bubblegw.base.checks import quoted
from bubblegw.base.options import Given, Options, read_text
from bubblegw.charts import data_file, figure_file
from bubblegw.charts.marks import Chart
from bubblegw.charts.screen import Screen
from bubblegw.collisions.options import THEORY, W
from bubblegw.collisions.theories import ENVELOPE, PAPER
from bubblegw.detectors.observation import CURVE, CURVE_COLUMNS, CURVE_KIND, Observation
from bubblegw.errors import InputError
from bubblegw.history.background import RADIATION
from bubblegw.results.citations import bibtex
from bubblegw.results.paragraph import paragraph
from bubblegw.tables import write_csv
from bubblegw.tables.files import File
from bubblegw.today.options import COLLISION, T_REHEAT, VALUES_AT
from bubblegw.version import __version__

FORMAT = 1  # of the JSON and CSV files
STAMPS = {"bubblegw_version": __version__, "format_version": str(FORMAT)}
FORMATS = {"csv": "text/csv", "json": "application/json"} | figure_file.FORMATS
FOR_A_PAPER = ("tex", "bib")  # the methods paragraph, and its BibTeX

Params = Mapping[str, str]
Files = Mapping[str, bytes]


class State(ABC):
    """The options of a link or a command, once they have been checked."""

    def __init__(self, given: Given) -> None:
        self.given = given.checked(self.options())
        self.screen = Screen.of(given)

    @staticmethod
    @abstractmethod
    def options() -> Options: ...

    @classmethod
    def from_text(cls, params: Params, files: Files) -> Self:
        """Return the state for options as text, by the names that links and flags use, and for the user's `files`."""
        return cls(read_text(cls.options(), params, files))


class Result(State):
    kind: ClassVar[str]  # also the command that makes it
    warnings: list[str]

    @abstractmethod
    def chart(self) -> Chart: ...

    @abstractmethod
    def columns(self) -> dict[str, Any]:
        """Return the data as columns of equal length with their units in their names."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """Return the data with the derived numbers and the warnings, for the JSON file."""

    @abstractmethod
    def inputs(self) -> Given:
        """Return the options that the data depend on."""

    @abstractmethod
    def python(self) -> str:
        """Return Python code that gives the same numbers."""

    @abstractmethod
    def sentences(self) -> Iterable[str]:
        """Return the sentences of the methods paragraph, in LaTeX. They cite all that the result uses."""

    def parameters(self) -> str:
        """Return the parameters as one line for a figure, or nothing if the figure already shows them."""
        return ""

    def command_inputs(self) -> Given:
        return self.inputs()

    def chart_for_print(self) -> Chart:
        return self.chart()

    def charts(self) -> dict[str, Chart]:
        """Return the charts that a page shows, by their titles there. They are not yet zoomed."""
        return {}

    def charts_on_screen(self) -> list[Chart]:
        return [self.screen.showing(chart) for chart in self.charts().values()]

    @property
    def has_table(self) -> bool:
        """Whether the CSV holds `columns`. If not, it holds the curves as they are drawn."""
        return True

    def table_on_screen(self) -> dict[str, Any]:
        """Return `columns` as far as a page shows them."""
        return self.columns()

    def command(self) -> str:
        return command_line(self.kind, self.command_inputs())

    def curves_csv(self) -> str:
        return stamped_csv(data_file.columns(self.charts_on_screen()), with_file_names(self.inputs()))

    def methods(self) -> str:
        return paragraph(self.sentences())

    def bibtex(self) -> str:
        return bibtex(self.methods())

    def export(self, file_format: str) -> bytes:
        if file_format in FOR_A_PAPER:
            return for_a_paper(self.sentences(), file_format).encode()
        if file_format == "csv":
            if not self.has_table:
                return self.curves_csv().encode()
            return stamped_csv(self.table_on_screen(), with_file_names(self.inputs())).encode()
        if file_format == "json":
            files = {name: base64.b64encode(content).decode() for name, content in self.given.files().items()}
            charts = [data_file.record(chart) for chart in self.charts_on_screen()]
            saved = ({"charts": charts} if charts else {}) | {"inputs": self.given.text(), "files": files}
            return stamped_json(self.kind, self.record() | saved).encode()
        return figure_file.render(self.chart_for_print(), file_format)


def for_a_paper(sentences: Iterable[str], file_format: str) -> str:
    """Return the methods paragraph for the format "tex", and its BibTeX for "bib"."""
    text = paragraph(sentences)
    return text if file_format == "tex" else bibtex(text)


def command_line(command: str, given: Given, *words: str) -> str:
    """Return a command that writes its result as CSV."""
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in with_file_names(given).items()]
    return shlex.join(["bubblegw", command, *words, *flags, "--format=csv"])


def stamped_csv(columns: Mapping[str, Any], inputs: Params) -> str:
    """Return a CSV file in which the inputs and the version are columns, since comment lines trip up its readers."""
    rows = len(next(iter(columns.values())))
    stamps = {name: value.replace(",", "+") for name, value in inputs.items() if name not in columns} | STAMPS
    return write_csv({**columns, **{name: [value] * rows for name, value in stamps.items()}})


def stamped_json(kind: str, record: Mapping[str, Any]) -> str:
    return json.dumps(plain({**record, "kind": kind, "version": __version__, "format_version": FORMAT})) + "\n"


def plain(value: Any) -> Any:
    """Return `value` in JSON's own types, with null for what is not a finite number."""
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
    """Return the kind, the options and the files of an exported JSON file."""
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
        if "points" in files and VALUES_AT.name not in saved:  # versions 0.1 and 0.2 converted no table
            params.setdefault(VALUES_AT.name, COLLISION)
        return str(saved["kind"]), params, files
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, binascii.Error):
        raise InputError(
            "The file is not a saved view. It must be a complete JSON file, written by a page or by one of the "
            "commands `spectrum`, `reach`, `infer` and `forecast`."
        ) from None


def name_the_theory(params: dict[str, str]) -> list[str]:
    """Write the theory into a link or a saved view that names none, and into its pins. Return notices for the user.

    It is the paper's at any strength, unless the options ask for reheating, which only the other theories have.
    """
    for name, text in params.items():
        if name.startswith("pin") and THEORY.name not in (pin := {k.lower(): v for k, v in parse_qsl(text)}):
            params[name] = f"{text}&{THEORY.name}={_implied_theory(pin)}"
    if THEORY.name in params:
        return []
    params[THEORY.name] = _implied_theory(params)
    notice = f"This link names no theory. It has a reheating temperature, so the theory is {ENVELOPE.label}."
    return [] if params[THEORY.name] == PAPER.name else [notice]


def _implied_theory(params: Params) -> str:
    reheats = T_REHEAT.name in (*params, params.get("x"), params.get("y"))  # a map may have it as an axis
    return ENVELOPE.name if reheats and W.read(params.get(W.name, RADIATION)) == RADIATION else PAPER.name


def upload_names(given: Given) -> dict[str, str]:
    """Return the name under which exported code expects each upload."""
    return {name: getattr(given.keywords()[name], "file_name", f"{name}.csv") for name in given.files()}


def with_file_names(given: Given) -> dict[str, str]:
    """Return the options as text, with each upload replaced by the file name under which exported code expects it."""
    named = {name: value.file_name for name, value in given.keywords().items() if hasattr(value, "file_name")}
    tables = {name: file for name, file in upload_names(given).items() if isinstance(given.keywords()[name], File)}
    return given.text() | named | tables


def detectors_in_python(given: Given, observation: Observation, names: Iterable[str]) -> str:
    """Return lines that make `detectors`, a dictionary by name, and the user's `own` curve if there is one."""
    own, years = observation.own, observation.years
    foregrounds = ', foregrounds="on"' if observation.foregrounds else ""
    lines = [
        f"names = {[name for name in names if not (own and name == own.name)]!r}",
        f"detectors = {{name: bubblegw.DETECTORS[name].observing({years!r}{foregrounds}) for name in names}}",
    ]
    if own:
        columns = f", columns={given[CURVE_COLUMNS]!r}" if CURVE_COLUMNS in given else ""
        arguments = f"'{CURVE.name}.csv', kind={given[CURVE_KIND]!r}{columns}, years={years!r}"
        lines.append(f"own = bubblegw.detectors.read_curve({arguments})")
        lines += ["detectors[own.name] = own.detector"] if own.detector else []
    return "".join(f"{line}\n" for line in lines)


def keywords(given: Given, upload: str = "") -> list[str]:
    """Return options as the arguments of a Python call. An upload is named `upload`, or else as its option."""

    def literal(name: str, value: Any) -> str:
        if isinstance(value, File):
            return f"bubblegw.examples.{name.upper()}" if value.name == "example" else repr(f"{upload or name}.csv")
        if isinstance(value, float):
            return "np.inf" if value == math.inf else repr(float(value))
        return repr(value)

    return [f"{name}={literal(name, value)}" for name, value in given.keywords().items()]


def indented(items: Iterable[str]) -> str:
    """Return items as the lines between two brackets."""
    return "\n" + "".join(f"    {item},\n" for item in items)


def with_imports(code: str) -> str:
    return f"import numpy as np\nimport bubblegw{'.examples' if 'bubblegw.examples' in code else ''}\n\n{code}"
