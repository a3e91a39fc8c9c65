"""Checks a running dashboard in a browser: `python -m tests.support.check_page http://127.0.0.1:8501`.

The hosted workflow runs it against `docker compose up`, and the slow tests against the image that buildah has built.
"""

import sys

from tests.support.dashboard import chromium
from tests.support.visits import export, upload_points, visiting


def check_page(browser, url):
    with visiting(browser, url) as tab:
        tab.open().until(lambda: tab.trace("Vegas"))
        assert min(tab.peak()) > 0
        assert export(tab, "PNG")[0].startswith(b"\x89PNG")
        upload_points(tab.open("/reach"))  # its table needs what the image keeps of Arrow


if __name__ == "__main__":
    with chromium() as running:
        check_page(running, sys.argv[1])
    print("The page shows a spectrum with Vegas's points, exports a figure and takes an upload.")
