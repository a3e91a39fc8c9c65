"""The cache's database: diskcache, changed so that it trusts nothing that it reads from disk.

This relies on the internals of diskcache 5.
"""

import sqlite3
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import diskcache
from diskcache.core import DBNAME, DEFAULT_SETTINGS, ENOVAL, MODE_RAW

LOCK_SECONDS = 2  # the longest wait for another process

SETTINGS = DEFAULT_SETTINGS | {
    "cull_limit": 50,
    "disk_min_file_size": 2**30,  # every value stays in the database
    "sqlite_cache_size": 256,
    # A mapped file that is truncated kills the process, and a write-ahead log always maps its index.
    "sqlite_mmap_size": 0,
    "sqlite_journal_mode": "delete",
    "sqlite_synchronous": 0,  # safe if a process dies; after a power cut the cache may have to start afresh
}


class BytesOnly(diskcache.Disk):
    """A storage format that never unpickles. diskcache's own unpickles any row marked as a pickle (CVE-2025-69872)."""

    def __init__(self, directory: str, **stored: object) -> None:
        super().__init__(directory)

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        return value if mode == MODE_RAW else b""

    def remove(self, file_path: str) -> None:
        """Do nothing. bubblegw keeps every value in the database, so a file that a row names is someone else's."""


class Database(diskcache.Cache):
    def __init__(self, folder: Path, size_limit: int) -> None:
        self._settings = SETTINGS | {"size_limit": size_limit}
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            super().__init__(str(folder), timeout=0, disk=BytesOnly, **self._settings)
        except Exception:
            self.close()  # Windows would not delete a damaged file that is still open
            raise
        self._file = folder / DBNAME
        self._opened = self._file.stat()

    def is_in_place(self) -> bool:
        """Return whether the file is still the one that was opened. If it is not, nobody else would see new entries."""
        return self._file.exists() and self._file.stat().st_ino == self._opened.st_ino

    def reset(self, key: str, value: Any = ENOVAL, update: bool = True) -> Any:
        """Apply one of bubblegw's own settings, and ignore any other.

        diskcache would turn each row of the stored settings table into an attribute or an SQL pragma.
        """
        return super().reset(key, self._settings[key], update) if key in self._settings else 0

    def __len__(self) -> int:
        return self._sql("SELECT COUNT(*) FROM Cache").fetchall()[0][0]

    def keys_from(self, prefix: str) -> list[str]:
        rows = self._sql("SELECT key FROM Cache WHERE key >= ? AND key < ?", (prefix, prefix + "\U0010ffff"))
        return [key for (key,) in rows.fetchall()]

    @property
    def _sql(self) -> Callable[..., sqlite3.Cursor]:
        """A function that runs a statement, and waits at most `LOCK_SECONDS` for a lock. diskcache waits a minute."""
        connection = self._con

        def execute(*statement: Any) -> sqlite3.Cursor:
            deadline = time.monotonic() + LOCK_SECONDS
            while True:
                try:
                    return connection.execute(*statement)
                except sqlite3.OperationalError as error:
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                        raise
                if time.monotonic() > deadline:
                    raise TimeoutError("another process keeps it locked")
                time.sleep(0.002)

        return execute
