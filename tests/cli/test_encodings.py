"""Every command works where the output is not UTF-8, as in a pipe on Windows."""

import io
import os
import subprocess
import sys

import pytest

from bubblegw.cli import main
from bubblegw.cli.commands import COMMANDS
from bubblegw.cli.encoding import legible
from tests.support.paths import FILES
from tests.support.programs import words_of

STRONG = "--beta-over-h 5 --alpha 1e4 --t-reheat 1e4"
LINES = [
    "--help",
    *(f"{name} --help" for name in COMMANDS),
    "shape --beta-over-h 9 --w 0",
    f"spectrum {STRONG} --theory bulk-flow --fits bulk-flow --foregrounds on --years 20",
    f"spectrum {STRONG} --v-wall 1",
    "detectors",
    "scan example",
    f"scan {FILES / 'bsmpt-history.tsv'} --sources all",
    "reach --alpha 3",
    "infer",
    f"forecast {STRONG} --free beta_over_h,t_reheat,kappa",
    "cache",
    "nginx",
]


@pytest.fixture
def printed(monkeypatch):
    """Runs a command line with strict streams in some encoding, and returns its exit code and the bytes of both."""

    def run(line, encoding):
        out, err = (io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2))
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            try:
                code = main(words_of(line))
            except SystemExit as after_help:
                code = after_help.code
        return code, out.buffer.getvalue(), err.buffer.getvalue()

    return run


@pytest.mark.parametrize("line", LINES)
def test_each_command_is_spelled_out_in_cp1252(printed, line):
    code, out, err = printed(line, "cp1252")
    assert code == 0 and out
    assert (out + err).isascii() and b"\\u0" not in out + err and b"\\u2" not in out + err


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_an_error_names_its_symbols(printed, encoding):
    code, out, err = printed("shape", encoding)
    assert (code, out) == (2, b"") and b"beta/H*" in err


@pytest.mark.parametrize("file_format", ["csv", "json"])
def test_data_are_the_same_bytes_in_any_encoding(printed, tmp_path, file_format):
    (table := tmp_path / "points.csv").write_text("label,α,β/H,Tn\né点,0.5,50,100\n", encoding="utf-8")
    assert len({printed(f"scan {table} --format {file_format}", each)[:2] for each in ("utf-8", "cp1252")}) == 1
    assert "é\\u70b9" in printed(f"scan {table}", "cp1252")[1].decode("cp1252")


def test_spelling():
    stream, text = io.TextIOWrapper(io.BytesIO(), "cp1252"), "h²Ω ≤ 3×10⁻¹² at 5 µHz, T d(S₃/T)/dT and λ"
    assert legible(text, stream) == "h^2 Omega <= 3x10^-12 at 5 muHz, T d(S3/T)/dT and lambda"
    assert legible(text, io.TextIOWrapper(io.BytesIO(), "utf-8")) == text


def test_help_in_a_real_pipe():
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "-m", "bubblegw", "--help"], env=env, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"") and b"Delta(k/beta)" in done.stdout
