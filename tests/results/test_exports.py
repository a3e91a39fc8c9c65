import io
import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose, assert_array_equal

import bubblegw
from bubblegw import examples
from bubblegw.charts import spectrum as spectrum_chart
from bubblegw.charts.figure_file import SIZES, render
from bubblegw.charts.marks import Label
from bubblegw.charts.screen import Screen
from bubblegw.charts.spectrum import CURVES
from bubblegw.results.reach import ReachResult
from bubblegw.results.result import read_saved
from bubblegw.results.spectrum import SpectrumResult
from bubblegw.today.fits import FITS
from tests.support.paths import REFERENCE

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

EXAMPLE = {"beta_over_h": "20", "alpha_star": "0.05", "t_nuc": "1000"}
PIN = "name=%24%5Cfrac%7B+%3Cb%3E&model=delta&beta_over_h=5&alpha=0.1&t_star=7"
SPECTRA = [
    (EXAMPLE | {"w": "1/3", "years": "4", "foregrounds": "on", "fits": "jinno-takimoto,sound-waves", "pin1": PIN}, {}),
    ({"model": "delta", "beta_over_h": "5", "w": "0", "alpha": "0.01", "h_nuc": "1e-10", "t_reheat": "100"}, {}),
    ({"beta_over_h": "9", "alpha": "inf", "t_reheat": "5", "pin1": "beta_over_h=9&alpha=30&t_nuc=50"}, {}),
    ({"bounce": "Example", "t_ratio": "0.5"}, {}),
    ({"bounce": "upload", "columns": "t,s3_over_t,-", "alpha": "0.02"}, {"bounce": examples.BOUNCE.read_bytes()}),
]


def run_lines(result):
    names = {}
    exec(result.python(), names)
    return names


def run_command(cli, result):
    return np.genfromtxt(io.StringIO(cli(shlex.join(shlex.split(result.command())[1:])).out), delimiter=",", names=True)


@pytest.mark.parametrize(("params", "files"), SPECTRA)
def test_the_lines_and_the_command_give_the_same_spectrum(cli, tmp_path, monkeypatch, params, files):
    monkeypatch.chdir(tmp_path)
    for name, content in files.items():
        Path(f"{name}.csv").write_bytes(content)
    result = SpectrumResult.from_text(params, files)
    lines = run_lines(result)
    assert_array_equal(lines["omega_h2"], result.columns()["omega_h2"])
    assert lines["snr"] == result.snr
    assert_array_equal(run_command(cli, result)["omega_h2"], lines["omega_h2"])


def test_the_lines_and_the_command_give_the_same_map(cli):
    result = ReachResult.from_text(
        {"model": "delta", "x": "alpha_star", "t_nuc": "50", "detectors": "LISA,BBO", "years": "3"}, {}
    )
    assert_array_equal(run_lines(result)["snr"]["BBO"], result.snr["BBO"])
    assert_array_equal(run_command(cli, result)["snr_lisa"], result.snr["LISA"].ravel())


def test_numpy_and_pandas_read_the_csv_as_it_is():
    result = SpectrumResult.from_text(*SPECTRA[0])
    text = result.export("csv").decode()
    by_numpy = np.genfromtxt(io.StringIO(text), delimiter=",", names=True)
    assert_array_equal(by_numpy["omega_h2"], result.transition.omega_h2(by_numpy["frequency_hz"]))
    first = pd.read_csv(io.StringIO(text)).iloc[0]
    assert (first["t_nuc"], first["years"], first["method"], first["format_version"]) == (1000, 4, "quadrature", 1)
    assert 0 < first["error"] < 1e-5 * first["omega_h2"]


@pytest.mark.parametrize(("params", "files"), SPECTRA)
def test_json_brings_the_view_back(params, files):
    result = SpectrumResult.from_text(params, files)
    kind, saved, uploads = read_saved(result.export("json"))
    assert (kind, saved.keys(), uploads) == ("spectrum", {"theory", *params}, files)
    assert SpectrumResult.from_text(saved, uploads).given == result.given


def test_a_file_of_format_1_opens():
    """The file is frozen: every later version must give its numbers."""
    content = (REFERENCE / "saved-format-1.json").read_bytes()
    result, saved = SpectrumResult.from_text(*read_saved(content)[1:]), json.loads(content)
    assert_allclose(result.transition.omega_h2(saved["frequency_hz"]), saved["omega_h2"], rtol=1e-4, atol=0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a saved view"),
        (b"[1]", "not a saved view"),
        (b"[" * 10**5, "not a saved"),
        (b'{"format_version": 2}', "Upgrade"),
    ],
    ids=["empty", "list", "deep", "newer"],
)
def test_other_files_are_refused(content, message):
    with pytest.raises(bubblegw.InputError, match=message):
        read_saved(content)


@pytest.mark.slow
def test_figures_made_at_once_are_whole_and_hold_the_users_text():
    result = SpectrumResult.from_text(*SPECTRA[0])
    with ThreadPoolExecutor(6) as pool:
        pdf, svg, png, *again = pool.map(result.export, ["pdf", "svg", "png"] * 2)
    assert again == [pdf, svg, png]
    assert pdf.startswith(b"%PDF") and png.startswith(b"\x89PNG")
    assert rb"$\frac{ &lt;b&gt;" in svg
    assert r"$h$$^{\mathrm{2}}$Ω$_{\mathrm{GW}}$".encode() in svg


def test_a_figure_holds_the_peak_however_faint():
    result = SpectrumResult.from_text(
        {"beta_over_h": "1e6", "alpha_star": "1e-30", "kappa": "1e-30", "t_nuc": "1e15", "fits": ",".join(FITS)}, {}
    )
    chart = result.chart_for_print()
    assert 0 < chart.y.limits[0] < result.transition.peak_omega_h2
    assert result.transition.peak_frequency_hz < chart.x.limits[1]
    assert result.export("png").startswith(b"\x89PNG")


def test_bibtex_names_what_was_used():
    bare = SpectrumResult.from_text(EXAMPLE | {"g_star": "100", "curves": ""}, {}).bibtex()
    full = SpectrumResult.from_text(EXAMPLE | {"curves": ",".join(CURVES), "fits": ",".join(FITS)}, {}).bibtex()
    assert (bare.count("@"), full.count("@"), full.count("{")) == (3, 15, full.count("}"))
    assert "Yamada" in bare and "Saikawa" in full and "Saikawa" not in bare


def test_a_figure_ignores_the_users_matplotlibrc_and_is_valid_xml():
    result = SpectrumResult.from_text(EXAMPLE | {"pin1": "name=a%EF%BF%BEb&beta_over_h=5&alpha=0.1&t_star=7"}, {})
    plain = result.export("svg")
    with matplotlib.rc_context(
        {"axes.grid": True, "text.usetex": True, "savefig.bbox": "tight", "svg.fonttype": "none"}
    ):
        assert result.export("svg") == plain
    assert ElementTree.fromstring(plain).tag.endswith("svg")


@pytest.mark.parametrize("size", SIZES)
def test_long_names_and_the_parameters_stay_on_the_figure(size):
    pins = {f"pin{n}": f"name={letter * 40}&beta_over_h=5&alpha=0.1&t_star=7" for n, letter in enumerate("WMWMW", 1)}
    result = SpectrumResult.from_text(EXAMPLE | pins | {"fits": ",".join(FITS), "g_star": "80", "kappa": "0.5"}, {})
    picture = imread(io.BytesIO(render(replace(result.chart(), note=result.parameters()), "png", SIZES[size])))
    assert picture.shape[1] == round(300 * SIZES[size].width)
    assert all((edge == 1).all() for edge in (picture[:, :3], picture[:, -3:], picture[:3], picture[-3:]))


def test_a_zoom_keeps_the_names_of_the_curves_in_it():
    zoom = Screen({"spectrum_log-f-hz": (1e-5, 1), "spectrum_log-h2-omega-gw": (1e-16, 1e-10)})
    chart = zoom.showing(spectrum_chart.chart(spectrum_chart.detector_curves()))
    named = {m.name for m in chart.marks if isinstance(m, Label) and 1e-5 < m.x < 1 and 1e-16 < m.y < 1e-10}
    assert named == {"LISA", "DECIGO", "BBO"}
