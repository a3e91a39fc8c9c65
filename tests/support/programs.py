"""Command lines, and the other programs that the slow tests need."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig

import pytest

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or permissions")


def words_of(line):
    """Splits a command line as a shell does, but keeps the backslashes of a Windows path."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    return list(lexer)


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, encoding="utf-8", timeout=900, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def need(tool):
    """The path of a program. Without it a test skips, except in CI."""
    folders = [sysconfig.get_path("scripts"), os.environ["PATH"], "/usr/sbin"]
    found = shutil.which(tool, path=os.pathsep.join(folders))
    return found or lacking(f"{tool} is not installed")


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
