"""The kept jobs, noted in the cache so that they outlive the server. A note is a key of JSON, with no data."""

import dataclasses
import json
import logging
import threading
from collections.abc import Callable

import numpy as np

from bubblegw.description import MODEL
from bubblegw.histories import make_history, shape_options
from bubblegw.history.history import History
from bubblegw.jobs.cache import Store
from bubblegw.jobs.rounds import Goal
from bubblegw.options import read_text

PREFIX = "kept/"

log = logging.getLogger("bubblegw")


def describe(user: str, history: History, seed: int, goal: Goal, k: list[float] | None = None) -> str | None:
    """The note for a job, or None if its history cannot be made again from text. Only a simulation has `k`."""
    if history.given is None or history.given.files() or not isinstance(history.given[MODEL], str):
        return None
    fields = {"user": user, "options": history.given.text(), "seed": int(seed), "goal": dataclasses.astuple(goal)}
    return PREFIX + json.dumps(fields | ({"k": k} if k else {}), default=float)


def _read(note: str) -> tuple[str, History, int, Goal, list[float] | None]:
    fields = json.loads(note.removeprefix(PREFIX))
    user, seed, goal = str(fields.pop("user")), int(fields.pop("seed")), Goal(*map(float, fields.pop("goal")))
    k = fields.pop("k", None)
    # Release 0.1.0 wrote the options beside the rest, and a model's own under "parameters".
    options = fields.pop("options", None) or fields.pop("parameters") | fields
    return user, make_history(read_text(shape_options(), options)), seed, goal, k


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

    def replay(self, keep: Callable[[str, History, int, Goal, list[float] | None], object]) -> None:
        """Hand each noted job to `keep`. The notes of those that it does not take on are deleted."""
        with self._lock:
            store = self._store()
            for note in store.keys(PREFIX):
                self._written.add(note)
                try:
                    if store.get(note) is not None:
                        keep(*_read(note))
                except Exception as error:  # a note can hold anything
                    log.warning("A kept job could not be resumed (%s).", error)
        self.update()
