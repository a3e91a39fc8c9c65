"""A cache of arrays on disk. Even if it is damaged, it returns the stored numbers or nothing, and never raises.

An entry is a SHA-256 checksum of its key and data, followed by the data as little-endian doubles.
"""

import hashlib
import logging
import os
import sqlite3
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.jobs import settings
from bubblegw.jobs.database import Database
from bubblegw.version import NUMERICS

FORMAT = 1
RETRY_SECONDS = 10  # after a failure the disk is left alone for this long

log = logging.getLogger("bubblegw")
T = TypeVar("T")


class Store:
    def __init__(self, folder: Path, size_limit: int) -> None:
        self.folder, self.size_limit = folder / f"v{FORMAT}", size_limit
        self.problem: str | None = None  # the last failure, until something is stored again
        self._database: Database | None = None
        self._lock = threading.RLock()
        self._resting_until = 0.0
        self._logged = False

    def get(self, key: str) -> Floats | None:
        entry = self._use(lambda database: database.get(_versioned(key)))
        if entry is None:
            return None
        if not isinstance(entry, bytes) or len(entry) % 8 or entry[:32] != _checksum(key, entry[32:]):
            self._report("an entry is damaged")
            return None
        return np.frombuffer(entry[32:], "<f8").astype(float)

    def put(self, key: str, numbers: Floats) -> bool:
        """Store an array. Return False if the cache could not be written to."""
        data = numbers.astype("<f8").tobytes()

        def write(database: Database) -> bool:
            database.set(_versioned(key), _checksum(key, data) + data)
            if database.volume() > self.size_limit:  # `set` evicts only a few entries
                database.cull()
            self.problem = None
            return True

        return bool(self._use(write))

    def delete(self, key: str) -> bool:
        """Delete an entry. Return False if it may still be there."""
        return self._use(lambda database: database.delete(_versioned(key))) is not None

    def keys(self, prefix: str) -> list[str]:
        stored = self._use(lambda database: database.keys_from(_versioned(prefix))) or []
        return [key.removeprefix(_versioned("")) for key in stored]

    def remembered(self, key: str, compute: Callable[[], Floats]) -> Floats:
        """Return the array stored under `key`, computing and storing it first if it is missing."""
        numbers = self.get(key)
        if numbers is None:
            numbers = compute()
            self.put(key, numbers)
        return numbers

    def usage(self) -> tuple[int, int]:
        """Return the number of entries and their bytes."""
        return self._use(lambda database: (len(database), database.volume())) or (0, 0)

    def clear(self) -> None:
        """Delete the database, which repairs any damage. If that fails, `problem` says why.

        Other processes notice the deletion, and open the new database.
        """
        with self._lock:
            if self._database is not None:
                self._database.close()  # Windows does not delete a file that is open
            self._database, self.problem, self._resting_until = None, None, 0.0
            self._remove()

    def _remove(self) -> None:
        try:
            for file in self.folder.glob("cache.db*"):
                file.unlink(missing_ok=True)
        except OSError as error:
            self._report(f"it cannot be deleted: {error.strerror}")

    def _use(self, action: Callable[[Database], T]) -> T | None:
        database = None
        try:
            database = self._opened()
            return None if database is None else action(database)
        except Exception as error:  # a damaged database can fail in any way
            if database is not None:
                database.close()  # which ends a transaction that is left open
            self._failed(error)
            return None

    def _opened(self) -> Database | None:
        with self._lock:
            if time.monotonic() < self._resting_until:
                return None
            if self._database is None or not self._database.is_in_place():
                self._resting_until = time.monotonic() + RETRY_SECONDS  # so that other threads do not repeat a failure
                self._database = Database(self.folder, self.size_limit)
                self._resting_until = 0.0
            return self._database

    def _failed(self, error: BaseException) -> None:
        if isinstance(error.__context__, sqlite3.Error):  # diskcache hides it behind a time-out or a failed rollback
            error = error.__context__
        with self._lock:
            self._database, self._resting_until = None, time.monotonic() + RETRY_SECONDS
            self._report(error.strerror if isinstance(error, OSError) and error.strerror else str(error) or repr(error))
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                self._remove()  # it would never recover

    def _report(self, problem: str) -> None:
        with self._lock:
            self.problem, logged, self._logged = problem, self._logged, True
        if not logged:
            log.warning(
                "The cache in %s is not working (%s), so results are recomputed. "
                "If it is damaged, run `bubblegw cache --clear`.",
                self.folder,
                problem,
            )


def _versioned(key: str) -> str:
    return f"numerics {NUMERICS}/{key}"


def _checksum(key: str, data: bytes) -> bytes:
    return hashlib.sha256(_versioned(key).encode() + data).digest()


_stores = cache(Store)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_stores.cache_clear)  # another thread may have held a store's lock


def store() -> Store:
    """Return the cache that the settings name."""
    return _stores(settings.cache_folder(), settings.cache_bytes())
