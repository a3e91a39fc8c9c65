"""The Dockerfile and compose.yaml. Both are linted, and the slow tests build the image with buildah and run it."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest
import yaml

from tests.support.check_page import check_page
from tests.support.dashboard import eventually, free_port
from tests.support.image import built_image
from tests.support.paths import ROOT
from tests.support.programs import need, run
from tests.support.visits import assert_on_loopback, assert_stops, hurry_workers, visiting

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the image is for Linux")
COMPOSE = yaml.safe_load((ROOT / "compose.yaml").read_text())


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


@pytest.fixture(scope="module")
def image():
    with built_image(base=dict(stages()[-1])["FROM"]) as built:
        yield built


@contextmanager
def serving(image, log, **settings):
    """The service `app` with compose's defaults, on loopback, once the image's own health check passes."""
    given = COMPOSE["services"]["app"]["environment"]
    env = {name: re.fullmatch(rf"\$\{{{name}:-(.*)\}}", value)[1] for name, value in given.items()} | settings
    env |= {"STREAMLIT_SERVER_ADDRESS": "127.0.0.1", "STREAMLIT_SERVER_PORT": str(port := free_port())}
    assert not image.is_healthy(env)
    with log.open("wb") as stderr, image.running(image.config["Cmd"], env, stderr=stderr) as server:
        eventually(lambda: not server.is_running() or image.is_healthy(env))
        assert server.is_running(), log.read_text("utf-8")
        server.url = f"http://127.0.0.1:{port}"
        yield server


@pytest.mark.slow
def test_the_image_serves_a_plot_and_a_figure(browser, image, tmp_path):
    (port,) = image.config["ExposedPorts"]
    assert f"STREAMLIT_SERVER_PORT={port.removesuffix('/tcp')}" in image.config["Env"]
    (fonts,) = image.volume.rglob("fontlist*.json")
    built = fonts.stat().st_mtime_ns
    with serving(image, tmp_path / "log", BUBBLEGW_WORKERS="2") as server:
        assert server.uids().effective == image.user == 10001
        assert_on_loopback(server)
        hurry_workers(server)
        check_page(browser, server.url)
        assert not re.search("(?i)matplotlib|not working|permission|traceback", (tmp_path / "log").read_text("utf-8"))
        assert_stops(browser, server, "SIGTERM")
    assert list(image.volume.rglob("cache.db"))
    assert fonts.stat().st_mtime_ns == built


@pytest.mark.slow
def test_the_image_is_small_and_compiled(image):
    files = [path for path in (image.root / "opt").rglob("*") if path.is_file() and not path.is_symlink()]
    print(f"Installed: {(size := sum(file.stat().st_size for file in files)) / 1e6:.0f} MB")
    assert size < 700e6
    modules = [file for file in files if file.suffix == ".py" and "site-packages" in file.parts]
    compiled = {file.parents[1] / file.name.rsplit(".", 2)[0] for file in files if file.suffix == ".pyc"}
    assert modules and [module for module in modules if module.with_suffix("") not in compiled] == []
    assert not any(file.stat().st_uid == image.user for file in files)


@pytest.mark.slow
def test_the_dask_profile_computes_for_the_image(browser, image, tmp_path):
    port = str(free_port())
    with ExitStack() as started:
        for name in ("scheduler", "worker"):
            service = COMPOSE["services"][name]
            command = [
                word.replace("//scheduler:", "//127.0.0.1:").replace("8786", port) for word in service["command"]
            ]
            command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
            process = started.enter_context(image.running(command, service.get("environment", {})))
        eventually(lambda: any(c.raddr and c.raddr.port == int(port) for c in process.net_connections()))
        server = started.enter_context(serving(image, tmp_path / "log", BUBBLEGW_SCHEDULER=f"tcp://127.0.0.1:{port}"))
        with visiting(browser, server.url) as tab:
            tab.open("/?model=delta&beta_over_h=13&alpha_star=0.1&t_nuc=100").see("Vegas is done")
        assert server.children() == []
