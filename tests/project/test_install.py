"""Every way to install: `make run`, requirements.txt, a wheel and a git URL.

The slow tests share one fresh environment, which `make run` fills from requirements.txt. That stands for the others
too, because a quick test shows that those pins are what the package declares, and no more.
"""

import os
import shutil
import signal
import subprocess
import sys
import tomllib
from importlib import metadata

import psutil
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import bubblegw
from tests.support.dashboard import eventually, free_port, healthy, serving
from tests.support.paths import ROOT
from tests.support.programs import need, posix_only, run
from tests.support.visits import (
    STOP_SIGNALS,
    assert_on_loopback,
    assert_stops,
    await_vegas,
    export,
    is_alive,
    visiting,
)

pytestmark = posix_only
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PRIMARY_COLOUR = tomllib.loads((ROOT / ".streamlit/config.toml").read_text())["theme"]["light"]["primaryColor"]


def requirements(file):
    for line in (ROOT / file).read_text().splitlines():
        if line.startswith("-r "):
            yield from requirements(line.removeprefix("-r "))
        elif line and not line.startswith("#"):
            yield Requirement(line)


def applies(requirement, extras=()):
    return not requirement.marker or any(requirement.marker.evaluate({"extra": extra}) for extra in ("", *extras))


def pins(file):
    return {
        canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in filter(applies, requirements(file))
    }


def needed_by(declared):
    """The requirements, and all that they require in turn."""
    found, waiting = set(), [*filter(applies, map(Requirement, declared))]
    while waiting:
        if (requirement := waiting.pop()) not in found:
            found.add(requirement)
            own = map(Requirement, metadata.requires(requirement.name) or [])
            waiting += [other for other in own if applies(other, requirement.extras)]
    return found


def test_every_requirement_is_one_version_from_the_registry():
    everything = list(requirements("requirements-dev.txt"))
    assert all([spec.operator for spec in pin.specifier] == ["=="] and not pin.url for pin in everything)
    assert len({pin.name for pin in everything}) == len(everything)


@pytest.mark.parametrize(("file", "extra"), [("requirements.txt", None), ("requirements-dask.txt", "dask")])
def test_the_pins_are_what_the_package_needs(file, extra):
    pinned, needed = pins(file), needed_by(PROJECT["dependencies"] + PROJECT["optional-dependencies"].get(extra, []))
    assert {canonicalize_name(requirement.name) for requirement in needed} == set(pinned)
    assert [str(need) for need in needed if pinned[canonicalize_name(need.name)] not in need.specifier] == []


def test_the_development_tools_are_pinned():
    tools = {canonicalize_name(Requirement(line).name) for line in PROJECT["optional-dependencies"]["dev"]}
    assert tools - set(pins("requirements-dev.txt")) <= {"bubblegw"}


def test_make_passes_over_a_python_that_has_no_wheels(tmp_path):
    (tmp_path / "python3").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "python3").chmod(0o755)
    (tmp_path / "python3.14").symlink_to(sys.executable)
    for name in ("Makefile", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    assert "python3.14 -m venv" in run(need("make"), "--dry-run", "run", cwd=tmp_path, env=env)


def test_make_names_a_python_that_is_too_old(tmp_path):
    for name in ("Makefile", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    old = tmp_path / "python"
    old.write_text('#!/bin/sh\n[ "$1" = -V ] && echo Python 3.9.2\n')
    old.chmod(0o755)
    done = subprocess.run([need("make"), "run", f"PYTHON={old}"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert f"needs Python 3.11 to 3.14, but {old} is Python 3.9.2" in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_the_hosted_workflow_and_the_hooks_are_well_formed():
    run(need("check-jsonschema"), "--builtin-schema", "vendor.github-workflows", ROOT / ".github/workflows/ci.yml")
    run(need("pre-commit"), "validate-config", ROOT / ".pre-commit-config.yaml")


def test_the_citation_file():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["version"], citation["license"]) == (bubblegw.__version__, PROJECT["license"])
    run(need("check-jsonschema"), "--builtin-schema", "vendor.citation-file-format", ROOT / "CITATION.cff")


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A fresh repository of the working tree, less what git ignores."""
    folder, git = tmp_path_factory.mktemp("checkout"), need("git")
    run(git, "init", folder)
    run(git, "--git-dir", folder / ".git", "--work-tree", ROOT, "add", ".", cwd=ROOT)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    run(git, *author, "commit", "--no-verify", "-m", "Snapshot", cwd=folder)
    run(git, "checkout", ".", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def programs(checkout):
    """The folder of programs in the environment that the Makefile sets up."""
    env = os.environ | {"PIP_COMPILE": "0", "MAKEFLAGS": ""}  # bytecode for unused modules would double the time
    run(need("make"), "run", f"PYTHON={sys.executable}", "ARGS=--help", cwd=checkout, env=env)
    return checkout / ".venv/bin"


@pytest.fixture
def pip(programs):
    """The environment's pip, with bubblegw itself not installed."""

    def call(*words):
        return run(programs / "python", "-m", "pip", *words)

    call("uninstall", "--yes", "bubblegw")
    return call


def assert_serves(browser, server):
    """A themed plot, with Vegas points from the workers."""
    with visiting(browser, server.url) as tab:
        await_vegas(tab.open(), server)
        assert min(tab.peak()) > 0
        red, green, blue = bytes.fromhex(PRIMARY_COLOUR[1:])
        colours = tab.page.evaluate(
            "[...document.querySelectorAll('.st-key-logslider_t_nuc *')].map(e => getComputedStyle(e).color)"
        )
        assert f"rgb({red}, {green}, {blue})" in colours
        assert export(tab, "PDF")[0].startswith(b"%PDF")


@pytest.mark.slow
def test_make_run_serves_and_sets_up_only_when_the_pins_change(browser, checkout, programs):
    url = f"http://127.0.0.1:{(port := free_port())}"
    env = os.environ | {"BUBBLEGW_CACHE": "", "MAKEFLAGS": ""}
    with subprocess.Popen([need("make"), "run", f"ARGS=--port {port}"], cwd=checkout, env=env, process_group=0) as make:
        try:
            eventually(lambda: healthy(url))
            make.url = url
            assert_serves(browser, make)
            started = psutil.Process(make.pid).children(recursive=True)
        finally:
            os.killpg(make.pid, signal.SIGINT)  # as Ctrl-C does
    eventually(lambda: not any(map(is_alive, started)), 10)
    assert list((checkout / "cache").rglob("cache.db"))
    assert "pip" not in run(need("make"), "--dry-run", "run", cwd=checkout, env=env)
    (checkout / "requirements.txt").touch()
    assert "pip" in run(need("make"), "--dry-run", "run", cwd=checkout, env=env)


@pytest.mark.slow
@pytest.mark.parametrize("signal_name", STOP_SIGNALS)
def test_streamlit_run_from_a_cold_deep_link_to_a_signal(browser, checkout, programs, pip, tmp_path, signal_name):
    pip("check")
    with serving(tmp_path, (programs / "streamlit", "run", "app.py", "--server.port"), cwd=checkout) as server:
        with visiting(browser, server.url) as visitor:
            visitor.open("/reach?years=4").see("in 4 yr")
            visitor.page.get_by_role("link", name="Explorer").wait_for()  # so app.py has run
            assert visitor.page.get_by_text("Page not found").count() == 0
            # Streamlit first looks for its server under /reach; only `bubblegw app` can tell it better.
            visitor.problems[:] = [problem for problem in visitor.problems if "404" not in problem]
        assert_on_loopback(server)
        assert_stops(browser, server, signal_name)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_it_serves_from_any_folder(browser, checkout, programs, pip, tmp_path, source):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", checkout)  # by way of the sdist
        pip("install", *(tmp_path / "dist").glob("*.whl"))
    else:
        pip("install", f"git+{checkout.as_uri()}")
    home, elsewhere = tmp_path / "home", tmp_path / "elsewhere"
    home.mkdir()
    elsewhere.mkdir()
    env = {"HOME": str(home), "XDG_CACHE_HOME": "", "PYTHONPATH": ""}
    with serving("", (programs / "bubblegw", "app", "--port"), env=env, cwd=elsewhere) as server:
        assert_serves(browser, server)
        assert_on_loopback(server)
    assert run(programs / "bubblegw", "nginx", cwd=elsewhere) == (ROOT / "deploy/nginx.conf").read_text("utf-8")
    assert list((home / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "bubblegw").rglob("cache.db"))
    assert list(elsewhere.iterdir()) == []
