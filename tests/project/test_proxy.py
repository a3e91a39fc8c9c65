"""deploy/nginx.conf in a real nginx: nothing is served without the password, and everything works with it."""

import base64
import http.client
import ssl
import subprocess
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error as BrowserError

from tests.support.dashboard import Tab, eventually, free_port
from tests.support.paths import ROOT
from tests.support.programs import need, run
from tests.support.visits import POINTS, await_vegas, export, offer, upload_points, visiting

pytestmark = pytest.mark.slow
LOGIN = {"username": "ada", "password": "made up for this test"}
HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": base64.b64encode(bytes(16)).decode(),
}


@pytest.fixture(scope="module")
def proxy(server, tmp_path_factory):
    """The example, changed only in its ports and in the folder of its files."""
    nginx, openssl, folder, port = need("nginx"), need("openssl"), tmp_path_factory.mktemp("nginx"), free_port()
    files = ["-keyout", folder / "bubblegw.key", "-out", folder / "bubblegw.crt"]
    names = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    run(openssl, "req", "-x509", "-newkey", "rsa:2048", "-nodes", *names, *files)
    hashed = run(openssl, "passwd", "-apr1", LOGIN["password"])
    (folder / "bubblegw.htpasswd").write_text(f"{LOGIN['username']}:{hashed}")
    (folder / "bubblegw.secret").write_text(f'set $bubblegw_secret "{run(openssl, "rand", "-hex", "32").strip()}";')

    site = (ROOT / "deploy/nginx.conf").read_text()
    assert site.count("listen ") == 1
    changes = {"listen 443": f"listen 127.0.0.1:{port}", "http://127.0.0.1:8501": server.url, "/etc/nginx": str(folder)}
    for old, new in changes.items():
        assert old in site
        site = site.replace(old, new)
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    main = f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {scratch}\n{site}}}"
    (folder / "nginx.conf").write_text(main)

    trust = ssl.create_default_context(cafile=folder / "bubblegw.crt")

    def ask(path, method="GET", headers=None, login=None):
        headers = dict(headers or {})
        if login:
            headers["Authorization"] = "Basic " + base64.b64encode(":".join(login.values()).encode()).decode()
        with closing(http.client.HTTPSConnection("127.0.0.1", port, timeout=30, context=trust)) as connection:
            connection.request(method, path, headers=headers)
            return connection.getresponse()

    with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            eventually(lambda: process.poll() is not None or (folder / "pid").exists())
            assert process.poll() is None, "nginx did not start"
            yield SimpleNamespace(url=f"https://127.0.0.1:{port}/bubblegw", ask=ask)
        finally:
            process.terminate()


@pytest.fixture
def member(browser, proxy):
    with visiting(browser, proxy.url, http_credentials=LOGIN, ignore_https_errors=True) as tab:
        yield tab


def assert_guarded(proxy, url, method="GET", headers=None):
    for login in (None, LOGIN | {"password": "wrong"}):
        assert proxy.ask(urlsplit(url).path, method, headers, login).status == 401, url


@pytest.mark.parametrize(
    "path", ["", "reach", "infer", "paper", "learn", "_stcore/health", "_stcore/metrics", "favicon.png"]
)
def test_pages_need_the_password(proxy, path):
    assert_guarded(proxy, f"/bubblegw/{path}")
    assert proxy.ask(f"/bubblegw/{path}", login=LOGIN).status == 200
    assert proxy.ask(f"/{path}").status == 404


def test_the_websocket_needs_the_password(proxy):
    headers = HANDSHAKE | {"Origin": proxy.url.removesuffix("/bubblegw")}
    assert_guarded(proxy, "/bubblegw/_stcore/stream", headers=headers)
    assert proxy.ask("/bubblegw/_stcore/stream", headers=headers, login=LOGIN).status == 101


def test_a_browser_that_sends_no_password_on_the_websocket_gets_in_by_its_cookie(proxy):
    """As Safari does."""
    cookie = proxy.ask("/bubblegw/", login=LOGIN).getheader("Set-Cookie").partition(";")[0]
    headers = HANDSHAKE | {"Origin": proxy.url.removesuffix("/bubblegw")}
    assert proxy.ask("/bubblegw/_stcore/stream", headers=headers | {"Cookie": cookie}).status == 101
    for wrong in ("bubblegw=", cookie[:-1], cookie + "0", "bubblegw=" + "0" * 64):
        assert_guarded(proxy, "/bubblegw/_stcore/stream", headers=headers | {"Cookie": wrong})
    assert_guarded(proxy, "/bubblegw/", headers={"Cookie": cookie})
    assert [proxy.ask(path).getheader("Set-Cookie") for path in ("/", "/bubblegw", "/bubblegw/")] == [None] * 3


def test_a_browser_without_the_password_gets_no_page(browser, proxy):
    with closing(Tab(browser, proxy.url, ignore_https_errors=True)) as stranger:
        try:
            assert stranger.page.goto(f"{proxy.url}/").status == 401
        except BrowserError as error:  # some builds, having nobody to ask for the password, end the visit
            assert "ERR_INVALID_AUTH_CREDENTIALS" in str(error)


@pytest.mark.parametrize(("path", "meant"), [("", "/"), ("/reach/?years=4", "/reach?years=4")])
def test_redirects_stay_under_the_sub_path(proxy, path, meant):
    assert proxy.ask(f"/bubblegw{path}", login=LOGIN).getheader("Location") == proxy.url + meant


def test_plots_vegas_and_a_download_work_and_every_file_needs_the_password(server, proxy, member):
    fetched = set()
    member.page.on("request", lambda request: request.url.startswith("http") and fetched.add(request.url))
    await_vegas(member.open(), server)
    before = member.peak()
    member.slider("t_nuc").press("ArrowRight")
    member.until(lambda: member.peak()[0] > before[0])
    figure, address = export(member, "PDF")
    assert figure.startswith(b"%PDF")
    member.page.get_by_role("link", name="Reach").click()
    member.see("Click anywhere")
    assert member.page.url.startswith(f"{proxy.url}/reach")

    fetched.add(address)
    assert {"static", "component", "media"} <= {url.removeprefix(proxy.url).split("/")[1] for url in fetched}
    for url in fetched:
        assert_guarded(proxy, url)


def test_a_deep_link_and_uploads_work_and_uploads_need_the_password(proxy, member):
    member.open("/reach?years=4").see("in 4 yr")
    sent = upload_points(member)
    assert_guarded(proxy, sent.url, "PUT")
    with member.page.expect_response(lambda response: response.request.method == "PUT") as large:
        offer(member, POINTS + b" " * 9 * 2**20)  # far above nginx's default limit
    assert large.value.ok
