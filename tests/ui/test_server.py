"""A real `bubblegw app` and a real browser: where it listens, how it stops, its faults, and users' privacy."""

import http.client
import socket
import sys
from contextlib import closing
from urllib.parse import urlsplit

import numpy as np
import pytest

from bubblegw.jobs.cache import Store
from tests.support.dashboard import healthy, serving
from tests.support.programs import posix_only
from tests.support.visits import (
    LABEL,
    STOP_SIGNALS,
    assert_discreet,
    assert_on_loopback,
    assert_stops,
    await_vegas,
    offer,
    shown,
    upload_points,
    visiting,
)

pytestmark = pytest.mark.slow


def test_it_listens_on_loopback_only(server):
    assert_on_loopback(server)


@posix_only
@pytest.mark.parametrize("signal_name", STOP_SIGNALS)
def test_nothing_outlives_a_signal(browser, tmp_path, signal_name):
    with serving(tmp_path) as server:
        assert_stops(browser, server, signal_name)


BREAK_REACH = """
import runpy
from bubblegw.ui import reach
reach.page = lambda: open(reach.__file__ + ".missing")
runpy.run_module("bubblegw", run_name="__main__")
"""


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """A server whose scheduler refuses connections and whose Reach page has a bug. Its log is in `log`."""
    folder = tmp_path_factory.mktemp("troubled")
    with socket.socket() as closed, (folder / "log").open("w") as log:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        env = {"BUBBLEGW_SCHEDULER": f"tcp://127.0.0.1:{closed.getsockname()[1]}"}
        with serving(folder, (sys.executable, "-c", BREAK_REACH, "app", "--port"), env=env, stderr=log) as server:
            server.log = folder / "log"
            yield server


def test_a_bug_goes_to_the_log_and_not_to_the_page(browser, troubled):
    with visiting(browser, troubled.url) as tab:
        tab.page.goto(f"{troubled.url}/reach")
        tab.see("Something went wrong")
        assert_discreet(shown(tab), "reach.py")
    assert "reach.py.missing" in troubled.log.read_text()


def test_without_its_scheduler_the_page_says_so_and_shows_the_exact_spectrum(browser, troubled):
    pytest.importorskip("distributed")
    with visiting(browser, troubled.url) as tab:
        tab.open().see("cannot be reached")
        assert np.isfinite(tab.peak()).all()
        assert_discreet(shown(tab), troubled.log.parent)


def test_a_damaged_cache_does_not_stop_the_page(browser, tmp_path):
    database = Store(tmp_path, 10**6).folder / "cache.db"
    database.parent.mkdir()
    database.write_bytes(b"not a database " * 1000)
    with (tmp_path / "log").open("w") as log, serving(tmp_path, stderr=log) as server:
        with visiting(browser, server.url) as tab:
            await_vegas(tab.open(), server)
            assert np.isfinite(tab.peak()).all()
            assert_discreet(shown(tab), tmp_path)
        assert (tmp_path / "log").read_text().count("is not working") == 1


@pytest.fixture(scope="module")
def uploader(browser, server):
    """A visitor who has uploaded a table, by the request in `sent`."""
    with visiting(browser, server.url) as tab:
        tab.sent = upload_points(tab.open("/reach"))
        yield tab


def test_one_users_labels_never_show_to_another(uploader, tab):
    uploader.until(lambda: uploader.params.get("points") == "upload")
    assert LABEL not in uploader.page.url
    received = []
    tab.page.on("websocket", lambda connection: connection.on("framereceived", lambda frame: received.append(frame)))
    tab.open(uploader.page.url.removeprefix(uploader.url)).see("Upload it again")
    assert LABEL not in shown(tab)
    assert received and LABEL.encode() not in b"".join(received)
    assert LABEL in shown(uploader)


def test_an_upload_past_the_limit_is_refused(uploader):
    too_large = 10 * 2**20 + 1
    # By the server, whatever the browser does.
    address = urlsplit(uploader.sent.url)
    with closing(http.client.HTTPConnection(address.netloc, timeout=30)) as connection:
        connection.request("PUT", address.path, headers=uploader.sent.all_headers() | {"content-length": too_large})
        assert connection.getresponse().status == 413
    offer(uploader, b"1" * too_large)
    uploader.page.get_by_text("or smaller").first.wait_for(state="attached")


@pytest.mark.parametrize("path", ["/media/none.csv", "/static/none.js", "/component/none/none.js", "/app/static/none"])
def test_a_missing_file_names_no_path(server, path):
    with closing(http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=30)) as connection:
        connection.request("GET", path)
        answer = connection.getresponse()
        assert answer.status < 500
        assert_discreet(answer.read().decode())


def test_streamlits_own_settings_apply(tmp_path):
    with serving(tmp_path, base="/gw", env={"STREAMLIT_SERVER_BASE_URL_PATH": "gw"}) as process:
        assert healthy(process.url)
        assert not healthy(process.url.removesuffix("/gw"))
