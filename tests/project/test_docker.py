"""The Dockerfile and compose.yaml, checked without a Docker engine: linted, and their steps replayed in a folder."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest
import yaml

from tests.support.dashboard import eventually, free_port
from tests.support.paths import ROOT
from tests.support.programs import lacking, need, run
from tests.support.visits import assert_on_loopback, assert_stops, await_vegas, export, upload_points, visiting

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the image is for Linux")
COMPOSE = yaml.safe_load((ROOT / "compose.yaml").read_text())
SYSTEM_PYTHON = "/usr/bin/python3"  # this interpreter may lie in a home that others cannot read


def stages():
    """For each stage of the Dockerfile, its instructions and their arguments."""
    text = re.sub(r"(?m)^\s*#.*\n", "", (ROOT / "Dockerfile").read_text()).replace("\\\n", "")
    found = []
    for line in filter(str.strip, text.splitlines()):
        if line.startswith("FROM "):
            found.append([])
        found[-1].append(tuple(line.split(maxsplit=1)))
    return found


def test_hadolint_passes():
    run(need("hadolint"), ROOT / "Dockerfile")


def test_compose_meets_its_schema():
    run(need("check-jsonschema"), "--builtin-schema", "vendor.compose-spec", ROOT / "compose.yaml")
    if shutil.which("docker") and subprocess.run(["docker", "compose", "version"], capture_output=True).returncode == 0:
        run("docker", "compose", "--profile", "dask", "config", cwd=ROOT)  # needs no engine


def test_the_image_is_pinned():
    (base,) = {dict(stage)["FROM"].split()[0] for stage in stages()}
    assert re.fullmatch(r"python:3\.\d+-slim-[a-z]+", base)
    commands = [part for stage in stages() for word, rest in stage if word == "RUN" for part in rest.split("&&")]
    installs = [shlex.split(command) for command in commands if " install " in command]
    assert [words[-1] for words in installs] == ["requirements-dask.txt", "."]
    assert all("--no-deps" in words for words in installs)


def test_the_image_has_a_plain_user_a_health_check_and_its_cache_on_a_volume():
    last = dict(stages()[-1])
    assert all(int(number) >= 1000 for number in last["USER"].split(":"))
    assert "/_stcore/health" in last["HEALTHCHECK"]
    assert f"BUBBLEGW_CACHE={last['VOLUME']}" in last["ENV"].split()
    assert json.loads(last["CMD"]) == ["bubblegw", "app"]  # no shell, which would keep SIGTERM to itself
    assert COMPOSE["services"]["app"]["volumes"] == [
        *(f"{name}:{last['VOLUME']}" for name in COMPOSE["volumes"]),
        "./deploy/data:/data:ro",
    ]


def test_compose_publishes_the_dashboard_on_loopback_and_dask_nowhere():
    others = dict(COMPOSE["services"])
    app = others.pop("app")
    (port,) = app["ports"]
    assert port.startswith("127.0.0.1:") and port.endswith(f":{dict(stages()[-1])['EXPOSE']}")
    assert "profiles" not in app and "dask" in app["networks"]
    assert others and COMPOSE["networks"]["dask"]["internal"]
    for service in others.values():
        assert (service["profiles"], service["networks"], service.get("ports")) == (["dask"], ["dask"], None)
    assert not any({"user", "privileged", "network_mode"} & set(service) for service in COMPOSE["services"].values())


def copy(source, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, symlinks=True, dirs_exist_ok=True)
    else:
        shutil.copy2(source, target)


def copy_context(folder):
    """What .dockerignore lets through: it excludes everything, names what is wanted, and excludes from that."""
    first, *rules = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    assert first == "*"
    for rule in rules:
        if rule.startswith("!"):
            copy(ROOT / rule[1:], folder / rule[1:])
        else:
            for unwanted in list(folder.glob(rule)):
                shutil.rmtree(unwanted)


class Replay:
    """Follows the Dockerfile with a folder in place of /. An instruction that it does not know is an error.

    The base image is the system's Python with pip. Each stage starts empty, and is moved aside when the next begins.
    """

    def __init__(self, folder):
        self.folder, self.root = folder, folder / "root"
        self.name, self.user = None, {}
        copy_context(folder / "context")
        run(SYSTEM_PYTHON, "-m", "venv", folder / "base")
        for stage in stages():
            for word, rest in stage:
                getattr(self, f"_{word.lower()}")(self.inside(rest))

    def inside(self, text):
        """The image's absolute paths, moved into the folder."""
        return re.sub(r"(?<![^\s=])/(?=\w)", f"{self.root}/", text)

    def _from(self, rest):
        if self.root.exists():
            self.root.rename(self.folder / f"stage-{self.name}")
        self.root.mkdir()
        self.name, self.cwd = rest.split()[-1], self.root
        self.env = {"PATH": f"{self.folder}/base/bin:/usr/bin:/bin", "LANG": "C.UTF-8"}

    def _workdir(self, rest):
        self.cwd /= rest
        self.cwd.mkdir(parents=True)

    def _env(self, rest):
        self.env |= dict(word.split("=", 1) for word in shlex.split(rest.replace("$PATH", self.env["PATH"])))

    def _copy(self, rest):
        *sources, target = rest.split()
        origin = self.folder / "context"
        if sources[0].startswith("--from="):
            origin = self.folder / f"stage-{sources.pop(0).removeprefix('--from=')}"
        for source in (origin / name.removeprefix(f"{self.root}/") for name in sources):
            copy(source, self.cwd / target / (source.name if source.is_file() and target.endswith("/") else ""))

    def _run(self, rest):
        run("sh", "-c", rest, cwd=self.cwd, env=os.environ | self.env, **self.user)  # with this machine's pip settings

    def _user(self, rest):
        user, group = map(int, rest.split(":"))
        self.user = {"user": user, "group": group, "extra_groups": []}

    def _volume(self, rest):
        self.volume = Path(rest)

    def _expose(self, rest):
        assert rest == self.env["STREAMLIT_SERVER_PORT"]

    def _healthcheck(self, rest):
        self.health_check = json.loads(rest.partition(" CMD ")[2])

    def _cmd(self, rest):
        self.command = json.loads(rest)

    def options(self, env):
        """As in a container: the image's user and variables, and a home that cannot be written to."""
        return {"cwd": self.cwd, "env": self.env | {"HOME": str(self.root)} | env, **self.user}

    def is_healthy(self, env):
        return subprocess.run(self.health_check, capture_output=True, **self.options(env)).returncode == 0

    @contextmanager
    def running(self, command, env, **popen):
        process = subprocess.Popen(command, **self.options(env), **popen)
        try:
            yield process
        finally:
            process.kill()
            process.wait()

    @contextmanager
    def serving(self, **settings):
        """The service `app` with compose's defaults, on loopback, once its health check passes."""
        given = COMPOSE["services"]["app"]["environment"]
        env = {name: re.fullmatch(rf"\$\{{{name}:-(.*)\}}", value)[1] for name, value in given.items()} | settings
        env |= {"STREAMLIT_SERVER_ADDRESS": "127.0.0.1", "STREAMLIT_SERVER_PORT": str(port := free_port())}
        assert not self.is_healthy(env)
        with (self.folder / "log").open("w") as log, self.running(self.command, env, stderr=log) as server:
            eventually(lambda: server.poll() is not None or self.is_healthy(env))
            assert server.poll() is None, (self.folder / "log").read_text()
            server.url = f"http://127.0.0.1:{port}"
            yield server


@pytest.fixture(scope="module")
def image():
    if os.geteuid() != 0:
        lacking("only root can change to the image's user")
    if "python:" + run(need(SYSTEM_PYTHON), "-V").split()[1].rpartition(".")[0] not in stages()[0][0][1]:
        lacking(f"{SYSTEM_PYTHON} is not the image's version of Python")
    with tempfile.TemporaryDirectory() as folder:  # pytest's own folders are closed to other users
        Path(folder).chmod(0o755)
        yield Replay(Path(folder))


@pytest.mark.slow
def test_the_replayed_image_serves_a_plot_and_a_figure(browser, image):
    (fonts,) = image.volume.rglob("fontlist*.json")
    built = fonts.stat().st_mtime_ns
    with image.serving(BUBBLEGW_WORKERS="2") as server:
        assert psutil.Process(server.pid).uids().effective == image.user["user"]
        assert_on_loopback(server)
        with visiting(browser, server.url) as tab:
            await_vegas(tab.open(), server)
            assert min(tab.peak()) > 0
            assert export(tab, "PNG")[0].startswith(b"\x89PNG")
            upload_points(tab.open("/reach"))  # its table needs what is left of Arrow
        assert not re.search("(?i)matplotlib|not working|permission|traceback", (image.folder / "log").read_text())
        assert_stops(browser, server, "SIGTERM")
    assert list(image.volume.rglob("cache.db"))
    assert fonts.stat().st_mtime_ns == built


@pytest.mark.slow
def test_the_replayed_image_is_small_and_compiled(image):
    files = [path for path in (image.root / "opt").rglob("*") if path.is_file() and not path.is_symlink()]
    print(f"Installed: {(size := sum(file.stat().st_size for file in files)) / 1e6:.0f} MB")
    assert size < 700e6
    modules = [file for file in files if file.suffix == ".py" and "site-packages" in file.parts]
    compiled = {file.parents[1] / file.name.rsplit(".", 2)[0] for file in files if file.suffix == ".pyc"}
    assert modules and [module for module in modules if module.with_suffix("") not in compiled] == []
    assert not any(file.stat().st_uid == image.user["user"] for file in files)


@pytest.mark.slow
def test_the_dask_profile_computes_for_the_replayed_image(browser, image):
    port = str(free_port())
    with ExitStack() as started:
        for name in ("scheduler", "worker"):
            service = COMPOSE["services"][name]
            command = [
                word.replace("//scheduler:", "//127.0.0.1:").replace("8786", port) for word in service["command"]
            ]
            command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
            process = started.enter_context(image.running(command, service.get("environment", {})))
        eventually(
            lambda: any(c.raddr and c.raddr.port == int(port) for c in psutil.Process(process.pid).net_connections())
        )
        server = started.enter_context(image.serving(BUBBLEGW_SCHEDULER=f"tcp://127.0.0.1:{port}"))
        with visiting(browser, server.url) as tab:
            tab.open("/?model=delta&beta_over_h=13&alpha_star=0.1&t_nuc=100").see("Vegas is done")
        assert psutil.Process(server.pid).children() == []
