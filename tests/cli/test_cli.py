import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw import examples
from bubblegw.cli import main

EXAMPLE = "--beta-over-h 20 --alpha-star 0.05 --t-nuc 1000"


@pytest.mark.parametrize(
    ("command", "flag", "heading"),
    [
        ("spectrum", "--beta-over-h", "the transition"),
        ("spectrum", "--years", "the detectors"),
        ("scan", "--v-wall", "sound waves and turbulence"),
        ("infer", "--free", "options"),
    ],
)
def test_help_sorts_the_flags_by_subject(command, flag, heading, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    (section,) = (part for part in capsys.readouterr().out.split("\n\n") if f"\n  {flag} " in part)
    assert section.startswith(f"{heading}:")


def test_a_terminal_gets_the_main_columns_of_a_wide_scan_and_a_pipe_gets_all(cli, tmp_path, monkeypatch):
    couplings = [f"c{n}" for n in range(30)]
    (tmp_path / "wide.csv").write_text(f"{','.join(couplings)},alpha,beta/H,Tn\n{'7,' * 30}0.05,100,1000\n")

    def shown(table):
        header, row, *_ = cli(f"scan {table}").out.splitlines()
        return header.split(), row.split()

    piped = dict(zip(*shown(tmp_path / "wide.csv"), strict=False))
    assert set(couplings) < set(piped)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    header, row = shown(tmp_path / "wide.csv")
    assert (header[0], row[0], header[-1]) == ("point", "1", "note") and "c0" not in header
    assert row[header.index("snr_lisa")] == piped["snr_lisa"]
    header, _ = shown("example")
    assert (header[0], header[-1]) == ("label", "note")


def test_shape_as_json(cli):
    found = json.loads(cli("shape --model delta --beta-over-h 3.01 --k 0.01,1 --format json").out)
    assert found["k"] == [0.01, 1]
    # From reference/shapes.csv.
    assert_allclose(found["single"], [2.3367753e-07, 5.4327890e-02], rtol=1e-5, atol=0)
    assert_allclose(found["total"], np.add(found["single"], found["double"]), rtol=1e-15, atol=0)
    assert all(0 < error < 1e-5 * total for error, total in zip(found["error"], found["total"], strict=True))


def test_limits_and_orders(cli):
    flat = json.loads(cli("shape --beta-over-h inf --format json").out)
    # The paper's Eqs. (5.40) and (5.42), which has four digits.
    assert_allclose(flat["large_k"], [1 / (3 * np.pi), 4 / 35], rtol=1e-6, atol=0)
    assert_allclose(flat["small_k"], [0.2792, 0.1028], rtol=5e-4, atol=0)
    last = json.loads(cli("shape --model delta --beta-over-h 3.01 --k 1 --method nlo --order 6 --format json").out)
    assert_allclose(last["single"], [5.4327890e-02], rtol=1e-5, atol=0)
    assert "not to be trusted" in cli("shape --beta-over-h 10 --w 0 --k 0.01").err


def test_spectrum_as_json(cli):
    flags = "--beta-over-h 140 --alpha-star 0.1 --t-nuc 100 --g-star 106.75 --f 1e-3,1e-2 --years 4 --format json"
    found = json.loads(cli(f"spectrum {flags}").out)
    names = ["t_star_gev", "peak_frequency_hz", "peak_omega_h2"]
    # From reference/today.csv, which is for one year.
    assert_allclose([found[name] for name in names], [90.89516, 0.0004256274, 3.319021e-13], rtol=1e-3, atol=0)
    assert_allclose(found["snr"]["LISA"], 2 * 7.344242, rtol=1e-3, atol=0)
    assert (found["frequency_hz"], len(found["omega_h2"]), found["warnings"]) == ([1e-3, 1e-2], 2, [])


def test_detectors_follow_time_and_threshold(cli):
    usual, strict = (json.loads(cli(f"detectors --format json {flags}").out) for flags in ("", "--years 4 --snr 10"))
    assert list(usual) == list(bubblegw.DETECTORS)
    for name, factor in (("LISA", 5), ("SKA", 10)):
        assert_allclose(
            strict[name]["pli_omega_h2"], factor * np.array(usual[name]["pli_omega_h2"]), rtol=1e-12, atol=0
        )


@pytest.mark.parametrize(
    "command",
    ["shape --beta-over-h 9", f"spectrum {EXAMPLE}", "detectors", f"scan {examples.POINTS}", "reach --alpha-star 0.1"],
)
def test_every_format(cli, command, tmp_path):
    assert len(cli(command).out.splitlines()) > 9
    text = cli(f"{command} --format csv").out
    frame = pd.read_csv(io.StringIO(text))
    assert set(frame["bubblegw_version"]) == {bubblegw.__version__}
    assert cli(f"{command} --output {tmp_path}/out.csv").out == ""
    assert (tmp_path / "out.csv").read_text("utf-8") == text
    cli(f"{command} --output {tmp_path}/out.pdf")
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_warnings_and_progress_stay_out_of_the_results(cli):
    done = cli(
        "spectrum --model delta --beta-over-h 3.5 --alpha-star 0.9 --t-nuc 3e9 --method vegas --seed 77 --format json"
    )
    assert all(text in done.err for text in ("Vegas: 100%", "above 0.1", "black holes", "Excluded by run O4a"))
    assert len(json.loads(done.out)["warnings"]) >= 3


def test_a_bounce_table_and_an_own_curve(cli, tmp_path):
    lisa = bubblegw.DETECTORS["LISA"]
    np.savetxt(tmp_path / "noise.txt", np.c_[lisa.frequencies(), lisa.noise(lisa.frequencies())])
    curve = f"--curve {tmp_path}/noise.txt --curve-kind noise --curve-columns frequency,psd"
    found = json.loads(cli(f"spectrum --bounce {examples.BOUNCE} {curve} --format json").out)
    assert_allclose(found["snr"]["Your curve"], found["snr"]["LISA"], rtol=1e-3, atol=0)
    assert found["t_star_gev"] < found["t_nuc_gev"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("shape --beta-over-h 4", ["beta_over_h = 4", "above 4", "because"]),
        ("shape --beta-over-h -1e3", ["-1000", "above 4"]),
        ("shape --beta-over-h nan", ["'nan'", "must be a number"]),
        ("shape --beta-over-h 9 --k 1,x", ["k = 'x'"]),
        ("shape --beta-over-h 9 --model dleta", ["'dleta'", "Did you mean delta"]),
        ("shape --beta-over-h 9 --width 1", ["width", "does not apply"]),
        ("shape --beta-over-h 9 --seed 1", ["seed", "does not apply"]),
        ("spectrum points.csv", ["points.csv", "bubblegw scan"]),
        ("shape --beta-over-h 9 --t-nuc 1", ["--t-nuc", "does not apply to shape"]),
        ("shape --beta-over-h 9 --beta-over-h 10", ["twice"]),
        ("shape --bounce example --method nlo --order 2", ["Only a named model"]),
        ("shape --beta-over-h 9 --order 2", ["order", "does not apply"]),
        ("shape", ["beta_over_h is missing"]),
        (f"spectrum {EXAMPLE} --alpha 0.1", ["alpha_star", "conflict"]),
        (f"spectrum {EXAMPLE} --t-star 1", ["t_star", "conflict"]),
        (f"spectrum {EXAMPLE} --f 0", ["frequency_hz = 0"]),
        (f"spectrum {EXAMPLE} --fits nope", ["'nope'", "jinno-takimoto"]),
        (f"spectrum {EXAMPLE} --curves LISA", ["curves", "figure"]),
        (f"spectrum {EXAMPLE} --format xml", ["'xml'", "csv"]),
        (f"spectrum {EXAMPLE} --output a.doc", ["'doc'", "pdf"]),
        (f"spectrum {EXAMPLE} --output a.pdf --format csv", ["conflicts"]),
        (f"spectrum {EXAMPLE} --output no/such/folder.csv", ["folder"]),
        ("spectrum --bounce nowhere.csv", ["nowhere.csv", "does not exist"]),
        ("reach --x t_nuc --y t_nuc", ["both t_nuc"]),
        (f"scan {examples.POINTS} --t-nuc 5", ["t_nuc", "conflicts"]),
        (f"spectrum {EXAMPLE} --pin1 name=A", ["pin 'A'", "missing"]),
        ("detectors --format tex", ["tex", "does not apply", "spectrum"]),
        ("detectors --years 0", ["years = 0"]),
        ("app --port 99999", ["port = 99999", "65535"]),
        ("plot", ["plot", "shape"]),
        ("", ["COMMAND"]),
    ],
)
def test_bad_input_gets_one_message(cli, command, words):
    done = cli(command, code=2)
    assert (done.out, len(done.err.splitlines())) == ("", 1)
    assert all(word in done.err for word in words), done.err


def test_the_cache_is_shown_and_cleared(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("BUBBLEGW_CACHE", str(tmp_path))
    cli("shape --beta-over-h 9 --w 0")
    assert "entries  1\n" in cli("cache").out
    assert "entries  0\n" in cli("cache --clear").out


@pytest.mark.slow
def test_the_same_command_gives_the_same_bytes_cached_or_not(tmp_path, monkeypatch):
    monkeypatch.setenv("BUBBLEGW_CACHE", str(tmp_path))
    command = [
        sys.executable,
        "-m",
        "bubblegw",
        "shape",
        "--model=gaussian",
        "--width=1",
        "--beta-over-h=30",
        "--format=json",
    ]
    first, second = (subprocess.run(command, capture_output=True, check=True).stdout for _ in range(2))
    assert first == second
