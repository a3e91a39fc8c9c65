"""Visits to a real server, for the tests of the app, its installs, its image and its proxy."""

import signal
import sys
import time
from contextlib import closing, contextmanager, suppress
from urllib.parse import urlsplit

import psutil

from tests.support.dashboard import Tab, eventually
from tests.support.paths import ROOT

LABEL = "unpublished-model"
POINTS = f"label,T_nuc,alpha,beta/H\n{LABEL},100,0.1,50\n".encode()
STOP_SIGNALS = ["SIGTERM", "SIGKILL"]


@contextmanager
def visiting(browser, url, **context):
    """A visitor, who must meet no error in the console and make no outside request."""
    with closing(Tab(browser, url, **context)) as tab:
        yield tab
        assert tab.problems == []


def offer(tab, content):
    file = {"name": "points.csv", "mimeType": "text/csv", "buffer": content}
    tab.page.locator("input[type=file]").first.set_input_files(file)


def upload_points(tab):
    """Uploads a table on the Reach page, waits until it is drawn, and returns the request that carried it."""
    with tab.page.expect_request(lambda request: request.method == "PUT") as sent:
        offer(tab, POINTS)
    tab.until(lambda: LABEL in shown(tab))
    return sent.value


def export(tab, ending):
    """The file that one of the Explorer's export buttons gives, and its address."""
    tab.see("Vegas is done")  # so that the figure has its points
    tab.page.get_by_text("Export, reproduce and cite").click()
    with tab.page.expect_download() as download:
        tab.page.get_by_role("button", name=ending, exact=True).first.click()
    return download.value.path().read_bytes(), download.value.url


def shown(tab):
    """The page's markup, and the plots' data with their hover texts."""
    plots = tab.page.evaluate("JSON.stringify([...document.querySelectorAll('.plot')].map((plot) => plot.data))")
    return tab.page.content() + plots


def assert_discreet(text, *folders):
    for secret in ("Traceback", "site-packages", ROOT, sys.prefix, *folders):
        assert str(secret) not in text


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def hurry_workers(server):
    """Workers give way to all else, so on a busy machine they get the usual priority, if that is allowed."""
    for child in psutil.Process(server.pid).children(recursive=True):
        with suppress(psutil.Error):
            child.nice(psutil.Process().nice())


def await_vegas(tab, server):
    """Waits for the first points."""
    hurry_workers(server)
    tab.until(lambda: tab.trace("Vegas"))


def assert_stops(browser, server, signal_name):
    """Sends the signal while a long Vegas job runs and its tab is open."""
    with closing(Tab(browser, server.url)) as tab:
        tab.open("/?model=exponential&beta_over_h=4.5&alpha_star=0.1&t_nuc=100&rtol=1e-9")  # takes the whole budget
        await_vegas(tab, server)
        tab.see("Vegas is integrating")
        workers = psutil.Process(server.pid).children(recursive=True)
        assert len(workers) >= 2
        try:
            deadline = time.monotonic() + 5
            server.send_signal(getattr(signal, signal_name))
            server.wait(5)
            eventually(lambda: not any(map(is_alive, workers)), deadline - time.monotonic())
        finally:
            for worker in workers:
                with suppress(psutil.NoSuchProcess):
                    worker.kill()


def assert_on_loopback(server):
    parent = psutil.Process(server.pid)
    sockets = [found for process in (parent, *parent.children(recursive=True)) for found in process.net_connections()]
    listening = [tuple(found.laddr) for found in sockets if found.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", urlsplit(server.url).port)]
