"""The settings that come from the environment."""

import os
from pathlib import Path

import platformdirs

from bubblegw.base.checks import Range

WORKERS = Range("BUBBLEGW_WORKERS", 1, 256, "it is the number of worker processes")
MOST_BY_DEFAULT = 8
CACHE_MB = Range("BUBBLEGW_CACHE_MB", 1, 1e6, "it is the cache's size limit in megabytes")


def cache_folder() -> Path:
    if folder := os.environ.get("BUBBLEGW_CACHE"):
        return Path(folder).expanduser()
    checkout = Path(__file__).resolve().parents[2]
    if (checkout / "app.py").is_file() and (checkout / "cache").is_dir():
        return checkout / "cache"
    return platformdirs.user_cache_path("bubblegw")


def cache_bytes() -> int:
    return int(1e6 * CACHE_MB.check(os.environ.get(CACHE_MB.name) or 256))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def workers() -> int:
    return WORKERS.check_whole(os.environ.get(WORKERS.name) or min(_cores(), MOST_BY_DEFAULT))


def leave_a_core_free() -> None:
    """Lower the default number of workers so that a server has one core left for its pages.

    The workers' low priority is not enough where cores share a processor or a quota.
    """
    if not os.environ.get(WORKERS.name):
        os.environ[WORKERS.name] = str(min(max(_cores() - 1, 1), MOST_BY_DEFAULT))


def scheduler() -> str | None:
    return os.environ.get("BUBBLEGW_SCHEDULER") or None
