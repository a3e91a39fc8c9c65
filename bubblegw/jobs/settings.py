"""The settings that come from the environment."""

import os
from pathlib import Path

import platformdirs

from bubblegw.checks import Range

WORKERS = Range("BUBBLEGW_WORKERS", 1, 256, "it is the number of worker processes")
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


def workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return WORKERS.check_whole(os.environ.get(WORKERS.name) or min(cores, 8))


def scheduler() -> str | None:
    return os.environ.get("BUBBLEGW_SCHEDULER") or None
