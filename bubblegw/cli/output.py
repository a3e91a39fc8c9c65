"""Where results go, and how they look in a terminal."""

import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from bubblegw.base.checks import one_of, quoted
from bubblegw.base.options import Choice, Given, Option
from bubblegw.errors import InputError
from bubblegw.jobs.rounds import Progress
from bubblegw.results.result import FORMATS, plain

ROWS_AT_A_TIME = 10_000

FORMAT = Choice("format", "Format", "How the result is printed.", names=("table", "csv", "json"), default="table")
OUTPUT: Option[str] = Option("output", "Output", "Write to this file: .csv, .json, or a figure as .pdf, .svg or .png.")
WHERE = (FORMAT, OUTPUT)


class Output:
    """Checks --format and --output before any work is done."""

    def __init__(self, given: Given) -> None:
        self.format, name = given[FORMAT], given.get(OUTPUT)
        self.path = None if name is None else Path(name)
        if self.path is not None:
            ending = one_of("the ending of output", self.path.suffix[1:], FORMATS)
            if FORMAT in given and self.format != ending:
                raise InputError(
                    f"format = {self.format} conflicts with output = {quoted(name)}, whose ending sets the format."
                )
            if not self.path.parent.is_dir() or self.path.is_dir():
                raise InputError(
                    f"output = {quoted(name)} cannot be written: it must be a file in a folder that exists."
                )
            self.format = ending

    def write(self, pieces: Iterable[str | bytes]) -> None:
        encoded = (piece.encode() if isinstance(piece, str) else piece for piece in pieces)
        if self.path is None:
            sys.stdout.buffer.writelines(encoded)
            return
        with self.path.open("wb") as file:
            file.writelines(encoded)


def tell(messages: Iterable[str], kind: str = "warning") -> None:
    for message in messages:
        print(f"{kind}: {_printable(message)}", file=sys.stderr)


@contextmanager
def progress_bar(name: str) -> Iterator[Progress]:
    """A progress bar that appears once a job has work to do."""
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


def _printable(text: str) -> str:
    """A label must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:.6g}"
    return "-" if value is None else _printable(str(value))


def in_parts(columns: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Long tables are written a part at a time, to bound memory."""
    for start in range(0, len(next(iter(columns.values()))), ROWS_AT_A_TIME):
        yield {name: values[start : start + ROWS_AT_A_TIME] for name, values in columns.items()}


def aligned(columns: Mapping[str, Any]) -> Iterator[str]:
    for part in in_parts(columns):
        cells = [[_printable(name), *map(_cell, values)] for name, values in part.items()]
        widths = [max(map(len, column)) for column in cells]
        yield "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in zip(*cells, strict=True))


def json_rows(columns: Mapping[str, Any]) -> Iterator[str]:
    """A list with one object a row."""
    for i, part in enumerate(in_parts(columns)):
        rows = (json.dumps(dict(zip(part, row, strict=True))) for row in zip(*plain(part).values(), strict=True))
        yield ("," if i else "[") + "\n" + ",\n".join(rows)
    yield "\n]\n"
