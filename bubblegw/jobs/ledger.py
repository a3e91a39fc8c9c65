"""A record of the kept jobs in the cache, so that they survive a restart of the server.

Each job has a note, which is a cache entry with JSON in its key and no data.
"""

import json
import logging
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from bubblegw.jobs.cache import Store
from bubblegw.jobs.rounds import KINDS, Goal, Rounds

PREFIX = "kept/"

log = logging.getLogger("bubblegw")


def write_note(user: str, job: Rounds[Any], goal: Goal) -> str | None:
    """Return the note for a user's job, or None if the job cannot be made again from text."""
    fields = job.note(goal)
    return None if fields is None else PREFIX + json.dumps({"user": user} | fields, default=float)


def read_note(note: str) -> tuple[str, Rounds[Any], Goal]:
    """Return the user, the job and the goal. Each kind of job is asked whether the note is its own."""
    fields = json.loads(note.removeprefix(PREFIX))
    user = str(fields.pop("user"))
    for kind in KINDS:
        if found := kind.from_note(dict(fields)):
            return user, *found
    raise ValueError("its kind of job is not known")


class Ledger:
    def __init__(self, store: Callable[[], Store], current: Callable[[], set[str]]) -> None:
        self._store, self._current = store, current
        self._written: set[str] = set()
        self._lock = threading.Lock()

    def update(self) -> None:
        """Bring the cache into line with the current notes. What fails now is tried again next time."""
        with self._lock:
            current = self._current()
            self._written |= {note for note in current - self._written if self._store().put(note, np.empty(0))}
            self._written -= {note for note in self._written - current if self._store().delete(note)}

    def replay(self, keep: Callable[[str, Rounds[Any], Goal], object]) -> None:
        """Pass each recorded job to `keep`, and delete the notes of those that are not resumed."""
        with self._lock:
            store = self._store()
            for note in store.keys(PREFIX):
                self._written.add(note)
                try:
                    if store.get(note) is not None:
                        keep(*read_note(note))
                except Exception as error:  # a note can hold anything
                    log.warning("A kept job could not be resumed (%s).", error)
        self.update()
