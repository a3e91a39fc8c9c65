"""A user's table as the value of an option."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from bubblegw import tables
from bubblegw.base.checks import one_of
from bubblegw.base.memory import owned_cache
from bubblegw.base.options import Given, Option
from bubblegw.errors import InputError


@dataclass(frozen=True)
class File:
    """A user's table. Links and saved views call it `example` or `upload`."""

    content: bytes = field(repr=False)
    name: str = "upload"
    path: str = field(default="", compare=False)  # as it was typed on the command line

    def __str__(self) -> str:
        return self.name

    @property
    def uploaded(self) -> bytes | None:
        return self.content if self.name == "upload" else None


@owned_cache
def table_of(file: File, max_rows: int) -> tables.Table:
    return tables.read_table(file.content, max_rows=max_rows)


_uploads: WeakValueDictionary[bytes, File] = WeakValueDictionary()


def upload(content: bytes) -> File:
    """Return the `File` for uploaded content.

    Equal content gives the same object for as long as any page holds it, so the parsed table is cached just that long.
    """
    return _uploads.setdefault(content, File(content))


def holds_uploads() -> bool:
    return bool(_uploads)


@cache
def _example(path: Path) -> File:
    return File(path.read_bytes(), "example")


@dataclass(frozen=True, eq=False, kw_only=True)
class FileOption(Option[Any]):
    """An option whose value is a path or a file's content."""

    sample: Path | None = None

    def read(self, value: Any, earlier: Given) -> Any:
        return value if isinstance(value, File) else File(tables.load(value))

    def attached(self, text: str, files: Mapping[str, bytes]) -> File:
        """Return the file that a link names. Its text is never taken for a path."""
        if one_of(self.name, text, ("example", "upload") if self.sample else ("upload",)) == "example" and self.sample:
            return _example(self.sample)
        if self.name not in files:
            cause = f"{self.name} = upload refers to an uploaded table, but a link does not contain the file."
            raise InputError(cause, "Upload the file again.", option=self.name, value=text)
        return upload(files[self.name])
