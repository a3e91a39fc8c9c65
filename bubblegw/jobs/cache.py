"""Arrays on disk. Whatever is wrong with the cache, it gives the stored numbers or nothing, and never raises.

An entry is a SHA-256 checksum of its key and data, followed by the data as little-endian doubles.
"""

import hashlib
import logging
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import diskcache
import numpy as np

from bubblegw.checks import Floats
from bubblegw.integrals import NUMERICS
from bubblegw.jobs import settings

FORMAT = 1
RETRY_SECONDS = 10  # after a failure the disk is left alone for this long

log = logging.getLogger("bubblegw")


class BytesOnly(diskcache.Disk):
    """diskcache unpickles any row that says it is a pickle (CVE-2025-69872). This never does."""

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        return value if mode == diskcache.core.MODE_RAW else b""

    def remove(self, file_path: str) -> None:
        """Every value is in the database, so a row that names a file is not ours and the file is left alone."""


class Store:
    def __init__(self, folder: Path, size_limit: int) -> None:
        self.folder, self.size_limit = folder / f"v{FORMAT}", size_limit
        self._disk: diskcache.Cache | None = None
        self._lock = threading.Lock()
        self._resting_until = 0.0
        self.problem: str | None = None

    def get(self, key: str) -> Floats | None:
        entry = self._use(lambda disk: disk.get(_versioned(key)))
        if entry is None:
            return None
        if not isinstance(entry, bytes) or entry[:32] != _checksum(key, entry[32:]):
            self._report("an entry is damaged")
            return None
        return np.frombuffer(entry, "<f8", offset=32).astype(float)

    def put(self, key: str, numbers: Floats) -> None:
        data = numbers.astype("<f8").tobytes()
        self._use(lambda disk: disk.set(_versioned(key), _checksum(key, data) + data))

    def delete(self, key: str) -> None:
        self._use(lambda disk: disk.delete(_versioned(key)))

    def remembered(self, key: str, compute: Callable[[], Floats]) -> Floats:
        numbers = self.get(key)
        if numbers is None:
            numbers = compute()
            self.put(key, numbers)
        return numbers

    def usage(self) -> tuple[int, int]:
        """The number of entries and their bytes."""
        return self._use(lambda disk: (len(disk), disk.volume())) or (0, 0)

    def clear(self) -> None:
        """Empty the cache. One that cannot be opened is deleted, which is also how to mend it."""
        if self._use(lambda disk: disk.clear(retry=True)) is None:
            for file in self.folder.glob("cache.db*"):
                file.unlink()
            self.problem, self._resting_until = None, 0.0

    def _use(self, action: Callable[[diskcache.Cache], Any]) -> Any:
        if time.monotonic() < self._resting_until:
            return None
        try:
            return action(self._opened())
        except Exception as error:  # a damaged database can fail in any way
            self._report(f"{type(error).__name__}: {error}")
            self._disk, self._resting_until = None, time.monotonic() + RETRY_SECONDS
            return None

    def _opened(self) -> diskcache.Cache:
        with self._lock:
            if self._disk is None:
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._disk = diskcache.Cache(
                    str(self.folder),
                    timeout=1,
                    disk=BytesOnly,
                    size_limit=self.size_limit,
                    disk_min_file_size=2**30,
                    cull_limit=50,
                    sqlite_mmap_size=0,  # a mapped file that is truncated kills the process
                    sqlite_cache_size=256,
                )
            return self._disk

    def _report(self, problem: str) -> None:
        if self.problem is None:
            self.problem = problem
            log.warning(
                "The cache in %s is not working (%s). Results are recomputed; `bubblegw cache --clear` mends damage.",
                self.folder,
                problem,
            )


def _versioned(key: str) -> str:
    return f"numerics {NUMERICS}/{key}"


def _checksum(key: str, data: bytes) -> bytes:
    return hashlib.sha256(_versioned(key).encode() + data).digest()


_stores = cache(Store)


def store() -> Store:
    """The cache that the settings name."""
    return _stores(settings.cache_folder(), settings.cache_bytes())
