"""The project's image, built from the Dockerfile and run by buildah, which needs no Docker engine.

No registry is asked for the base image. Debian's own Python, installed by mmdebstrap, stands in under its name.
"""

import json
import os
import re
import shutil
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.support.dashboard import eventually
from tests.support.paths import ROOT
from tests.support.programs import lacking, need, run

PACKAGES = "python3,python3-pip,python3-venv,python-is-python3,ca-certificates"
CERTIFICATES = "etc/ssl/certs/ca-certificates.crt"


def debian_mirror():
    """Return the mirror that apt uses on this machine, or else Debian's default."""
    sources = run("apt-get", "indextargets", "--format", "$(REPO_URI)") if shutil.which("apt-get") else ""
    return next((uri for uri in sources.split() if uri.rstrip("/").endswith("/debian")), "http://deb.debian.org/debian")


class Image:
    """The image and one container of it. `root` is the container's file system, and `volume` its volume."""

    def __init__(self, folder, base):
        self._buildah = [need("buildah"), "--storage-driver=vfs", f"--root={folder}/store", f"--runroot={folder}/run"]
        self._make_base(folder / "base", base)
        self.buildah("bud", "--isolation=chroot", "--pull-never", "--format=docker", "--tag=bubblegw", ROOT)
        self.config = json.loads(self.buildah("inspect", "--type=image", "bubblegw"))["Docker"]["config"]
        self.user = int(self.config["User"].partition(":")[0])
        self._container = self.buildah("from", "--pull-never", "bubblegw")
        self.root = Path(self.buildah("mount", self._container))
        run(*self._in_container(["true"], {}))  # the first run fills the volume
        (self.volume,) = folder.glob("store/*-containers/*/userdata/buildah-volumes/*")

    def buildah(self, *words):
        return run(*self._buildah, *words).strip()

    def _make_base(self, folder, name):
        version, release = re.fullmatch(r"python:(.+)-slim-(.+)", name).groups()
        run(need("mmdebstrap"), "--variant=minbase", f"--include={PACKAGES}", release, folder, debian_mirror())
        (folder / f"usr/lib/python{version}/EXTERNALLY-MANAGED").unlink()  # the real base lets pip install
        shutil.copy(Path("/") / CERTIFICATES, folder / CERTIFICATES)  # pip must trust what this machine trusts
        container = self.buildah("from", "scratch")
        run("cp", "--archive", "--link", f"{folder}/.", self.buildah("mount", container))
        self.buildah("config", "--env=PATH=/usr/local/bin:/usr/sbin:/usr/bin", "--env=LANG=C.UTF-8", container)
        self.buildah("commit", "--rm", "--format=docker", container, f"docker.io/library/{name}")

    def _in_container(self, command, env):
        settings = [f"--env={name}={value}" for name, value in env.items()]
        return [*self._buildah, "run", "--isolation=chroot", "--cap-drop=all", *settings, self._container, *command]

    def is_healthy(self, env):
        _, *check = self.config["Healthcheck"]["Test"]
        return subprocess.run(self._in_container(check, env), capture_output=True).returncode == 0

    @contextmanager
    def running(self, command, env, **popen):
        """Runs `command` in the container, which shares this machine's network. Yields the command's own process."""
        with subprocess.Popen(self._in_container(command, env), stdin=subprocess.DEVNULL, **popen) as buildah:
            try:
                yield eventually(lambda: _python_under(buildah))
            finally:
                with suppress(psutil.NoSuchProcess):
                    for process in psutil.Process(buildah.pid).children(recursive=True):
                        with suppress(psutil.NoSuchProcess):
                            process.kill()


def _python_under(buildah):
    assert buildah.poll() is None, "the container has stopped"
    with suppress(psutil.NoSuchProcess):
        for process in psutil.Process(buildah.pid).children(recursive=True):
            if Path(process.exe()).name.startswith("python"):
                return process
    return None


@contextmanager
def built_image(base):
    if os.geteuid() != 0:
        lacking("mmdebstrap and buildah's chroot need root")
    with tempfile.TemporaryDirectory() as folder:  # pytest would keep its gigabytes
        yield Image(Path(folder), base)
