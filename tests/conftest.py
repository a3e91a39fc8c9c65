import os

import pytest

# The tests run side by side, so each keeps to one thread.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """No test reads the developer's cache or settings."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BUBBLEGW_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("BUBBLEGW_WORKERS", "2")
        patch.delenv("BUBBLEGW_SCHEDULER", raising=False)
        yield
