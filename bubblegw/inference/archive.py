"""Reading a pulsar array's free spectrum in ceffyl's format, from a folder or a zip file. Nothing is unpickled."""

import hashlib
import io
import math
import os
import re
import zipfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path, PurePosixPath

import numpy as np

from bubblegw.base.checks import Floats, quoted
from bubblegw.errors import FlagAdvice, InputError

NAMES = ("freqs.npy", "log10rhogrid.npy", "density.npy")
MAX_ARCHIVE_BYTES = 300_000_000
MAX_ARRAY_BYTES = 40_000_000  # NANOGrav's densities take 2.4 MB
MAX_ENTRIES = 10_000
DEPTH = 4  # levels of folders that are searched, starting with the user's folder
_EXPECTED = f"A free spectrum in ceffyl's format is a folder or a zip file with {', '.join(NAMES[:2])} and {NAMES[2]}."
_AGAIN = "Download the file again."

Entries = Mapping[PurePosixPath, Callable[[], bytes]]  # each file by its path, as a function that reads it


@dataclass(frozen=True, eq=False)
class FreeSpectrum:
    """A pulsar array's free spectrum: the posterior of the timing residual ρ, in seconds, in each frequency bin.

    `log_density` is the natural log of the posterior density of log₁₀ρ, as [bin, node]. The checksums are those of the
    zip file, or for a folder those of its three files, one after the other.
    """

    frequency_hz: Floats
    log10_rho: Floats
    log_density: Floats
    folder: str
    other_folders: tuple[str, ...]
    checksums: dict[str, str]


def read_free_spectrum(source: str | os.PathLike[str] | bytes, folder: str | None = None) -> FreeSpectrum:
    """Return the free spectrum in a folder, a zip file or that file's bytes. `folder` chooses one of several."""
    if not isinstance(source, str | os.PathLike | bytes) or source == "":
        raise InputError(f"{quoted(source)} is not a path. {_EXPECTED}")
    try:
        archive = source if isinstance(source, bytes) else _content(Path(source))
        entries = _in_folder(Path(os.fsdecode(source))) if archive is None else _in_zip(archive)
        chosen, others = _chosen(_folders(entries), folder)
        contents = [entries[chosen / name]() for name in NAMES]
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"The data in {str(source)[:300]!r} cannot be opened ({cause}). Check the path.") from None
    whole = archive or b"".join(contents)
    checksums = {kind: hashlib.new(kind, whole, usedforsecurity=False).hexdigest() for kind in ("sha256", "md5")}
    arrays = _checked(*(_array(name, content) for name, content in zip(NAMES, contents, strict=True)))
    return FreeSpectrum(*arrays, _named(chosen), tuple(map(_named, others)), checksums)


def _content(path: Path) -> bytes | None:
    """Return a file's bytes, or None for a folder."""
    return None if path.is_dir() else _bounded(path, MAX_ARCHIVE_BYTES)


def _bounded(path: Path, most: int) -> bytes:
    with path.open("rb") as file:
        content = b"".join(islice(iter(partial(file.read, 2**20), b""), most // 2**20 + 1))
    if len(content) > most:
        raise _too_large(quoted(path.name), most)
    return content


def _too_large(what: str, most: int) -> InputError:
    return InputError(f"{what} holds more than {most // 10**6} MB, the limit that bounds memory. {_EXPECTED}")


def _in_folder(root: Path) -> Entries:
    paths = chain.from_iterable(root.glob("*/" * depth + "*.npy") for depth in range(DEPTH))
    return {
        PurePosixPath(path.relative_to(root).as_posix()): partial(_bounded, path, MAX_ARRAY_BYTES)
        for path in islice(paths, MAX_ENTRIES)
    }


def _in_zip(content: bytes) -> Entries:
    if len(content) > MAX_ARCHIVE_BYTES:
        raise _too_large("The zip file", MAX_ARCHIVE_BYTES)
    if not content.startswith(b"PK"):
        raise InputError(f"The file is {_what_it_is(content)}. {_EXPECTED}")
    if content.count(b"PK\x01\x02") > MAX_ENTRIES:  # each entry of the directory begins so
        raise InputError(f"The zip file has more than {MAX_ENTRIES:,} entries, the limit that bounds time. {_EXPECTED}")
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except Exception:  # a damaged archive can fail in any way
        raise InputError(f"The zip file is damaged or incomplete. {_AGAIN}") from None
    return {
        PurePosixPath(entry.filename.replace("\\", "/")): partial(_unpacked, archive, entry)
        for entry in archive.infolist()
    }


def _what_it_is(content: bytes) -> str:
    kinds = {
        b"\x93NUMPY": "a single NumPy array; give the folder that holds it",
        b"\x1f\x8b": "compressed with gzip; unpack it first",
        b"\x80": "a pickle, which is never opened because it can run code",
        b"\x89HDF": "an HDF5 file",
        b"<": "a web page, which a failed download often leaves behind",
        b"version https://git-lfs": "a Git LFS pointer, and not the data",
    }
    start = content[:200].lstrip()
    otherwise = "not a zip file" if content else "empty"
    return next((what for mark, what in kinds.items() if start.startswith(mark)), otherwise)


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    name = PurePosixPath(entry.filename).name
    if entry.flag_bits & 1:
        raise InputError("The zip file has a password. Unpack it, and give the folder.")
    if entry.file_size > MAX_ARRAY_BYTES:
        raise _too_large(quoted(name), MAX_ARRAY_BYTES)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others cannot limit the output
        raise InputError("The zip file has an unusual kind of compression. Unpack it, and give the folder.")
    try:
        with archive.open(entry) as file:
            return file.read(entry.file_size + 1)
    except Exception:  # a damaged archive can fail in any way
        raise InputError(f"The zip file is damaged: {quoted(name)} cannot be unpacked. {_AGAIN}") from None


def _folders(entries: Iterable[PurePosixPath]) -> list[PurePosixPath]:
    """Return the folders that hold all three files."""
    paths = {path for path in entries if "__MACOSX" not in path.parts}
    held = {path.parent: [name for name in NAMES if path.parent / name in paths] for path in paths}
    if complete := sorted(folder for folder, names in held.items() if len(names) == len(NAMES)):
        return complete
    if present := max(held.values(), key=len, default=None):
        missing = " and ".join(name for name in NAMES if name not in present)
        raise InputError(f"The data have no {missing} beside {present[0]}. {_EXPECTED}")
    nested = " It holds another zip file: unpack the outer one." if any(p.suffix == ".zip" for p in paths) else ""
    raise InputError(f"No free spectrum was found. {_EXPECTED}{nested}")


def _named(folder: PurePosixPath) -> str:
    return "/".join(part.strip() for part in folder.parts)


def _chosen(folders: list[PurePosixPath], wanted: str | None) -> tuple[PurePosixPath, list[PurePosixPath]]:
    """Return the folder to read, and the others if the choice was not the user's.

    Of several, the default is the one with Hellings–Downs correlations alone, which NANOGrav's analyses use.
    """
    if wanted is not None:
        ending = f"/{str(wanted).strip().strip('/').strip()}"
        matching = [folder for folder in folders if f"/{_named(folder)}".endswith(ending)]
    else:
        matching = [folder for folder in folders if len(folders) == 1 or _is_hellings_downs(folder.name)]
    if len(matching) == 1:
        return matching[0], [folder for folder in folders if folder != matching[0] and wanted is None]
    listed = ", ".join(repr(_named(folder)[-100:]) for folder in folders[:12]) + (", …" if folders[12:] else "")
    if wanted is None:
        cause = f"The data hold {len(folders)} free spectra, in the folders {listed}."
    else:
        cause = f"data_folder = {quoted(wanted)} does not name one free spectrum: it must be one of {listed}."
    advice = FlagAdvice.of("Choose one with data_folder.", "Type the name of one under Folder.")
    raise InputError(cause, advice, option="data_folder", value=wanted)


def _is_hellings_downs(name: str) -> bool:
    words = re.split(r"[^a-z+]+", name.lower())
    return "hd" in words and not any("+" in word or word in ("mp", "dp", "cp") for word in words)


def _array(name: str, content: bytes) -> Floats:
    """Return the numbers in a .npy file. Its header is checked first, because it determines the memory needed."""
    file, npy = io.BytesIO(content), np.lib.format
    try:
        read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, is_fortran, kind = read_header(file)
    except Exception:  # a damaged header can fail in any way
        raise InputError(f"{name} is damaged, or is not a NumPy array. {_AGAIN}") from None
    if kind.kind not in "fiu":
        what = "pickled objects, which are never opened because they can run code" if kind.hasobject else "no numbers"
        raise InputError(f"{name} holds {what}. It must hold an array of real numbers.")
    count = math.prod(shape)
    if min(shape, default=1) < 1 or count * kind.itemsize > len(content) - file.tell():
        raise InputError(f"{name} is empty or cut short: it should hold an array of the shape {shape}. {_AGAIN}")
    values = np.frombuffer(content, kind, count, file.tell()).astype(float)
    return values.reshape(shape, order="F" if is_fortran else "C")


def _checked(frequency_hz: Floats, grid: Floats, density: Floats) -> tuple[Floats, Floats, Floats]:
    frequency_hz, grid = frequency_hz.ravel(), grid.ravel()
    if not (np.all((frequency_hz > 1e-11) & (frequency_hz < 1e-4)) and np.all(np.diff(frequency_hz) > 0)):
        raise InputError(
            f"{NAMES[0]} begins with {quoted(frequency_hz[0])}, but it must hold rising frequencies in Hz, between "
            "1e-11 and 1e-4, which is the range of pulsar timing."
        )
    steps = np.diff(grid) if np.all(np.abs(grid) < 100) else np.empty(0)
    if not (len(steps) and steps.min() > 0 and np.ptp(steps) < 0.01 * steps.min()):
        raise InputError(f"{NAMES[1]} must hold at least two values of log₁₀ρ, which rise in equal steps.")
    wanted = (1, len(frequency_hz), len(grid))
    if density.shape not in (wanted, wanted[1:]):
        is_per_pulsar = density.shape[1:] == wanted[1:]
        why = "It seems to hold a spectrum for each pulsar; give that of the whole array." if is_per_pulsar else ""
        cause = f"{NAMES[2]} has the shape {density.shape}, but for these frequencies and log₁₀ρ it must be {wanted}."
        raise InputError(cause, why)
    if np.isnan(density).all() or np.any(density > 700):
        raise InputError(f"{NAMES[2]} holds only NaN, or values too large to be the log of a density. {_AGAIN}")
    if not np.any(density < 0) and len(grid) * steps[0] > 1:  # over such a range a density must fall below 1
        raise InputError(f"{NAMES[2]} has no negative values, but it must hold the natural log of the density.")
    return frequency_hz, grid, density.reshape(wanted[1:])
