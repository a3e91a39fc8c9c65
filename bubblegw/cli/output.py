"""Where results go, and how they look in a terminal."""

import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO, TypeVar

from tqdm import tqdm

from bubblegw.base.checks import one_of, quoted
from bubblegw.base.options import Choice, Given, Option
from bubblegw.charts import figure_file
from bubblegw.cli.encoding import legible
from bubblegw.errors import InputError
from bubblegw.jobs.rounds import Progress
from bubblegw.results.result import FOR_A_PAPER, FORMATS, plain

ROWS_AT_A_TIME = 10_000
T = TypeVar("T")

FORMAT = Choice(
    "format",
    "Format",
    "How the result is printed. For a signal today, tex instead gives a methods paragraph, and bib its BibTeX.",
    names=("table", "csv", "json", *FOR_A_PAPER),
    default="table",
)
OUTPUT: Option[str] = Option(
    "output", "Output", "The file to write to. Its ending sets the format: .csv, .json, .tex, .bib, .pdf, .svg or .png."
)
WHERE = (FORMAT, OUTPUT)


class Output:
    """Checks --format and --output before any work is done."""

    def __init__(self, given: Given, has_methods: bool = True) -> None:
        self.format, name = given[FORMAT], given.get(OUTPUT)
        self.path = None if name is None else Path(name)
        if self.path is not None:
            ending = one_of("the ending of output", self.path.suffix[1:], (*FORMATS, *FOR_A_PAPER))
            if FORMAT in given and self.format != ending:
                raise InputError(
                    f"format = {self.format} conflicts with output = {quoted(name)}, whose ending sets the format."
                )
            if not self.path.parent.is_dir() or self.path.is_dir():
                raise InputError(
                    f"output = {quoted(name)} cannot be written: it must be a file in a folder that exists."
                )
            self.format = ending
        if self.format in FOR_A_PAPER and not has_methods:
            raise InputError(
                f"The format {self.format} does not apply here, because a methods paragraph describes a signal today. "
                "The commands spectrum, scan, reach, infer and forecast have one."
            )

    def for_a_figure(self, option: Option[T]) -> Option[T]:
        """Return the option so that it is refused unless the output is a figure, or the text that describes one."""
        if self.format in (*figure_file.FORMATS, *FOR_A_PAPER):
            return option
        return replace(option, unless=lambda given: "it needs a figure, such as --output figure.pdf")

    def write(self, pieces: Iterable[str | bytes]) -> None:
        """Write the result. Data are always UTF-8, and a table for reading is in the terminal's own encoding."""
        encoded = (self._encoded(piece) if isinstance(piece, str) else piece for piece in pieces)
        if self.path is None:
            sys.stdout.buffer.writelines(encoded)
            return
        with self.path.open("wb") as file:
            file.writelines(encoded)

    def _encoded(self, text: str) -> bytes:
        return legible(text, sys.stdout).encode(sys.stdout.encoding) if self.format == "table" else text.encode()


def tell(messages: Iterable[str], kind: str = "warning") -> None:
    """Print each message to standard error, after the word `kind`."""
    for message in messages:
        print(f"{kind}: {_printable(message, sys.stderr)}", file=sys.stderr)


@contextmanager
def progress_bar(name: str) -> Iterator[Progress]:
    """Yield a function that shows a job's progress. The bar appears only if there is work left to do."""
    bars: list[tqdm] = []

    def show(share: float) -> None:
        if not bars and share < 1:
            bars.append(tqdm(total=100, desc=name, bar_format="{l_bar}{bar}| {elapsed}"))
        for bar in bars:
            bar.update(max(round(100 * share) - bar.n, 0))

    try:
        yield show
    finally:
        for bar in bars:
            bar.close()


def _printable(text: str, stream: TextIO) -> str:
    """Return the text for a stream, without the control characters by which a user's label could steer a terminal."""
    return legible(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text), stream)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:.6g}"
    return "-" if value is None else _printable(str(value), sys.stdout)


def in_parts(columns: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the columns some rows at a time, which bounds the memory that writing a long table takes."""
    for start in range(0, len(next(iter(columns.values()))), ROWS_AT_A_TIME):
        yield {name: values[start : start + ROWS_AT_A_TIME] for name, values in columns.items()}


def aligned(columns: Mapping[str, Any]) -> Iterator[str]:
    """Yield the text of a table whose columns line up."""
    for part in in_parts(columns):
        cells = [[_cell(name), *map(_cell, values)] for name, values in part.items()]
        widths = [max(map(len, column)) for column in cells]
        yield "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in zip(*cells, strict=True))


def json_rows(columns: Mapping[str, Any]) -> Iterator[str]:
    """Yield the text of a JSON list that has one object for each row."""
    for i, part in enumerate(in_parts(columns)):
        rows = (json.dumps(dict(zip(part, row, strict=True))) for row in zip(*plain(part).values(), strict=True))
        yield ("," if i else "[") + "\n" + ",\n".join(rows)
    yield "\n]\n"
