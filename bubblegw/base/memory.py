"""Caches that release a visitor's data as soon as the visitor's own objects are gone."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

F = TypeVar("F", bound=Callable[..., Any])
MOST = 16  # results that are kept for one first argument


def owned_cache(function: F) -> F:
    """Return a cached function whose results are dropped together with its first argument.

    The results must not refer to that argument, or they would keep it alive.
    """
    known: WeakKeyDictionary[Any, dict[tuple[Any, ...], Any]] = WeakKeyDictionary()
    lock = threading.Lock()

    @wraps(function)
    def cached(owner: Any, *arguments: Any) -> Any:
        try:
            with lock:
                results = known.setdefault(owner, {})
        except TypeError:  # a user's noise function may be unhashable, or allow no weak reference
            return function(owner, *arguments)
        if (result := results.get(arguments)) is None:
            result = function(owner, *arguments)
            with lock:
                results[arguments] = result
                if len(results) > MOST:
                    del results[next(iter(results))]
        return result

    return cast(F, cached)
