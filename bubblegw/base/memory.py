"""Caches that hold nothing of a visitor once the visitor's own objects are gone."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

F = TypeVar("F", bound=Callable[..., Any])
MOST = 16  # results for one owner


def owned_cache(function: F) -> F:
    """Return a cached function whose results are dropped together with its first argument.

    They must not refer to it.
    """
    known: WeakKeyDictionary[Any, dict[tuple[Any, ...], Any]] = WeakKeyDictionary()
    lock = threading.Lock()

    @wraps(function)
    def cached(owner: Any, *arguments: Any) -> Any:
        try:
            with lock:
                results = known.setdefault(owner, {})
        except TypeError:  # a user's noise can be anything that is callable
            return function(owner, *arguments)
        if (found := results.get(arguments)) is None:
            found = function(owner, *arguments)
            with lock:
                results[arguments] = found
                if len(results) > MOST:
                    del results[next(iter(results))]
        return found

    return cast(F, cached)
