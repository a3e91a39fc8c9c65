"""Which pulsar data a command or a link means."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from bubblegw.base.checks import one_of
from bubblegw.base.memory import owned_cache
from bubblegw.base.options import Given, Option
from bubblegw.errors import InputError
from bubblegw.inference.pulsars import BINS, PulsarData
from bubblegw.tables.files import File, upload

SETTING = "BUBBLEGW_PULSAR_DATA"
SUMMARY, SERVER, UPLOAD = WORDS = "summary", "server", "upload"


@dataclass(frozen=True)
class ChosenData:
    """Pulsar data and how they were named: `word` is one of WORDS on a page, and the path in a command."""

    word: str
    data: PulsarData
    file: File | None = None

    def __str__(self) -> str:
        return self.word

    @property
    def uploaded(self) -> bytes | None:
        return self.file.content if self.file else None

    @property
    def file_name(self) -> str:
        """The name under which exported code expects the data."""
        return {UPLOAD: "data.zip", SERVER: self.data.description["name"]}.get(self.word, self.word)


@dataclass(frozen=True)
class _InLink:
    word: str
    file: File | None


def servers_file() -> str | None:
    """Return the path of the data that this server offers to all its users."""
    return os.environ.get(SETTING) or None


_read_once = lru_cache(maxsize=16)(PulsarData)


def shared_data(path: str | None, bins: int = 14, folder: str | None = None) -> PulsarData:
    """Return one object for all visitors, so that what is computed from it is shared too."""
    return _read_once(path, bins, folder)  # always with all three, since the cache would tell the calls apart


@owned_cache
def _uploaded(file: File, bins: int, folder: str | None) -> PulsarData:
    return PulsarData(file.content, bins, folder)


class _Data(Option[ChosenData]):
    def attached(self, text: str, files: Mapping[str, bytes]) -> _InLink:
        """Return the data that a link names. Its text is never taken for a path."""
        word = one_of(self.name, text, WORDS if servers_file() else (SUMMARY, UPLOAD))
        if word == UPLOAD and self.name not in files:
            raise InputError("data = upload needs its file, which a link does not hold.", "Upload the file again.")
        return _InLink(word, upload(files[self.name]) if word == UPLOAD else None)

    def read(self, value: Any, earlier: Given) -> ChosenData:
        which = earlier[BINS], earlier.get(FOLDER)
        if not isinstance(value, _InLink):
            return ChosenData(value, PulsarData(value, *which))
        if value.file:
            return ChosenData(UPLOAD, _uploaded(value.file, *which), value.file)
        return ChosenData(value.word, shared_data(servers_file() if value.word == SERVER else None, *which))


DATA = _Data(
    "data",
    "Free spectrum",
    "A pulsar array's free spectrum in ceffyl's format, as a folder or a zip file. In a link it is one of summary, "
    "server and upload.",
    unset="a summary of NANOGrav's published power law, for exploring and teaching",
)
FOLDER: Option[str] = Option(
    "data_folder",
    "Folder",
    "The name of the folder to use, if the data hold several free spectra.",
    unset="the one with Hellings–Downs correlations alone",
)
OF_DATA = (replace(BINS, has_default=lambda given: DATA in given), FOLDER, DATA)


def data_of(given: Given) -> PulsarData:
    return given[DATA].data if DATA in given else shared_data(None, given[BINS], given.get(FOLDER))


def without_missing_data(params: dict[str, str], files: Mapping[str, bytes]) -> list[str]:
    """Take data that are not at hand out of a link or a saved view. Return a notice for the user."""
    at_hand = {None: True, SUMMARY: True, SERVER: servers_file(), UPLOAD: DATA.name in files}
    if at_hand.get(params.get(DATA.name)):
        return []
    for option in OF_DATA:
        params.pop(option.name, None)
    return [
        "This view was made with a file of pulsar data that this server does not have, so it shows the default data. "
        "Upload that file on the page Infer."
    ]
