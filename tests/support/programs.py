"""Other programs that the slow tests need."""

import os
import shutil
import subprocess
import sysconfig

import pytest


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def need(tool):
    """The path of a program. Without it a test skips, except in CI."""
    folders = [sysconfig.get_path("scripts"), os.environ["PATH"], "/usr/sbin"]
    found = shutil.which(tool, path=os.pathsep.join(folders))
    return found or lacking(f"{tool} is not installed")


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
