"""The loading of a file's bytes, and their decoding into text."""

import codecs
import os
import re
from functools import partial
from itertools import islice
from pathlib import Path

from bubblegw.base.checks import quoted
from bubblegw.errors import InputError
from bubblegw.tables.limits import MAX_BYTES, too_large

SAVE_AS = "Save the table as CSV, plain text or .xlsx."

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls) or a workbook with a password",
    b"\x1f\x8b": "compressed with gzip",
    b"\x93NUMPY": "a binary NumPy array (numpy.savetxt writes text)",
    b"\x89HDF": "an HDF5 file",
    b"\x89PNG": "an image",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
}
_PIECE = 2**20
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_JSON = re.compile(r'\s*\[\s*\[|\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:')
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)


def load(source: str | os.PathLike[str] | bytes) -> bytes:
    """Return the content of a file, which is given either by its path or as bytes."""
    if isinstance(source, str | os.PathLike) and os.fspath(source):  # Path would take "" for the current folder
        source = _read_file(Path(source))
    if not isinstance(source, bytes | bytearray | memoryview):
        raise InputError(f"{quoted(source)} is not a table: give a file's path, or its content as bytes.")
    if len(source) > MAX_BYTES:
        raise too_large(MAX_BYTES, "bytes")
    return bytes(source)


def _read_file(path: Path) -> bytes:
    name = repr(str(path)[:300])
    try:
        if path.is_dir():
            raise IsADirectoryError
        size = path.stat().st_size
        with path.open("rb") as file:
            # A pipe has no size, so it is read in pieces, up to the limit.
            pieces = islice(iter(partial(file.read, size or _PIECE), b""), MAX_BYTES // (size or _PIECE) + 1)
            content = b"".join(pieces) if size <= MAX_BYTES else None
    except FileNotFoundError:
        raise InputError(f"The file {name} does not exist. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a folder. Give the path of one file.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"The file {name} cannot be opened ({cause}). Check its name and permissions.") from None
    if content is None:
        raise too_large(MAX_BYTES, "bytes")
    return content


def decode(content: bytes, notes: list[str]) -> str:
    """Return the text of a file, with every line ending as a line feed."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"The file is {what}, which cannot be read. {SAVE_AS}")
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "UTF-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"The file is binary, or damaged {encoding} text. {SAVE_AS}") from None
        text = _decode_leniently(content, notes)
    if encoding:
        notes.append(f"The file was read as {encoding}.")
    if "\0" in text or _CONTROL.search(text, 0, 100_000):
        raise InputError(f"The file holds binary data, not a table. {SAVE_AS}")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError("The file is empty. Give a table with one row of numbers on each line.")
    if _JSON.match(text) or _MARKUP.match(text):
        raise InputError(f"The file looks like JSON, XML or a web page, which cannot be read. {SAVE_AS}")
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def _decode_leniently(content: bytes, notes: list[str]) -> str:
    text = content.decode("UTF-8", errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * broken:
        notes.append(f"Bytes that are not UTF-8 ({broken:,}) were replaced with \ufffd.")
        return text
    notes.append("The file is not UTF-8 and was read as Windows-1252. If letters look wrong, save it as UTF-8.")
    return content.decode("cp1252", errors="replace")


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
    even, odd = content[0:2000:2], content[1:2000:2]
    for high, low, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if high.count(0) > 0.8 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None
