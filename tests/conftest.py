import os
from functools import cache

import pytest
from streamlit.components.v2 import manifest_scanner
from threadpoolctl import threadpool_limits

from bubblegw.cli import main
from tests.support.dashboard import Tab, chromium, find_chromium, serving
from tests.support.programs import words_of
from tests.support.queues import library_queue, make_queue, store  # noqa: F401

threadpool_limits(1)  # the tests run side by side


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Every test with a browser belongs to the slow tier."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """No test reads the developer's cache or settings."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BUBBLEGW_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("BUBBLEGW_WORKERS", "2")
        patch.delenv("BUBBLEGW_SCHEDULER", raising=False)
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each process that a test starts compiles anew
        yield


@pytest.fixture(autouse=True, scope="session")
def components_found_once():
    """Streamlit's AppTest would otherwise search every installed package for components, each time that it runs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(manifest_scanner, "scan_component_manifests", cache(manifest_scanner.scan_component_manifests))
        yield


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH or in BUBBLEGW_CHROMIUM")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(private_cache, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("served")) as process:
        yield process


@pytest.fixture
def tab(browser, server):
    """A fresh visitor, who must meet no error in the console and make no outside request."""
    visitor = Tab(browser, server.url)
    yield visitor
    visitor.close()
    assert visitor.problems == []


@pytest.fixture
def cli(capfd):
    """Runs a command line, checks its exit code, and returns its `out` and `err`."""

    def run(line, code=0):
        assert main(words_of(line)) == code
        return capfd.readouterr()

    return run
