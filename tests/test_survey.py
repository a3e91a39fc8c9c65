import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import bubblegw
from bubblegw import examples, tables
from bubblegw.survey.scan import scan

PUBLISHED = Path(__file__).parents[2] / "shared" / "points"
pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")


def direct_snr(transition, detector):
    f = np.geomspace(*detector.band_hz, 8000)
    ratio = transition.omega_h2(f) / detector.noise_omega_h2(f)
    return np.sqrt(detector.channels * detector.years * 365.25 * 86400 * np.trapezoid(ratio**2, f))


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(st.sampled_from([("exponential", 4), ("delta", 3)]), st.floats(-3, 11), st.floats(-8, 18), st.floats(0.1, 10))
def test_fast_snr_is_the_direct_integral(model, log_above, log_t, years):
    options = {"model": model[0], "beta_over_h": model[1] + 10**log_above, "alpha_star": 0.01, "t_nuc": 10**log_t}
    one, many = bubblegw.Transition(**options), bubblegw.Transitions(**options)
    for detector in bubblegw.DETECTORS.values():
        observing = detector.observing(years)
        assert_allclose(bubblegw.snr(many, observing), direct_snr(one, observing), rtol=5e-3, atol=0)


def scanned(text, **options):
    table = tables.read_table(text.encode())
    return scan(table, tables.identify(table, tables.POINTS), options)


def test_rows_keep_their_place_with_a_result_or_a_reason():
    found = scanned(
        "label,Tn,alpha,beta/H,vw\nfine,100,0.05,50,1\nfailed,-1,-1,-1,1\nlost,100,nan,50,1\nslow,100,0.05,3,1\n"
        "strong,100,3,50,0.5\nloud,3e8,9,4.5,1\n"
    )
    assert np.isnan(found.results["snr_lisa"]).tolist() == [False, True, True, True, False, False]
    expected = [
        "",
        "t_nuc = -1",
        "alpha = 'nan'",
        "above 4",
        "back-reaction is neglected; wall speed",
        "excluded by LVK O4a",
    ]
    assert all(words in note for words, note in zip(expected, found.notes, strict=True))
    assert found.notes[0] == ""
    truth = bubblegw.Transition(t_nuc=100, alpha_star=0.05 / 1.05, beta_over_h=50)
    assert_allclose(found.results["peak_omega_h2"][0], truth.peak_omega_h2, rtol=1e-4, atol=0)
    assert_allclose(found.results["peak_frequency_hz"][0], truth.peak_frequency_hz, rtol=1e-4, atol=0)


def test_a_row_that_reheats_too_early_fails_alone():
    found = scanned("h_nuc,alpha,beta/H\n1e-10,0.01,20\n1e-20,0.01,20\n", w=0, t_reheat=100)
    assert np.isnan(found.results["peak_omega_h2"]).tolist() == [False, True]
    assert "reheating" in found.notes[1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Tc,alpha,beta/H\n1,0.1,9", {}, "no temperature but the critical one"),
        ("T,alpha,beta/H\n1,0.1,9", {}, "ambiguous"),
        ("Tn,Tstar,alpha,beta/H\n1,1,0.1,9", {}, "t_nuc and t_star both"),
        ("Tn,alpha,beta/H\n1,0.1,9", {"t_nuc": 5}, "conflicts"),
        ("Tn,alpha,beta/H\n1,0.1,9", {"kappa": 5}, "kappa = 5"),
        ("1,0.1,9\n2,0.1,9", {}, "no header"),
    ],
)
def test_nothing_is_guessed(text, options, message):
    with pytest.raises(bubblegw.InputError, match=message):
        scanned(text, **options)


def test_labels_stay_text(cli, tmp_path):
    (tmp_path / "in.csv").write_text('name,Tn,alpha,beta/H,note\n=1+2,9,0.1,9,a\n"<b>",9,0.1,1,b\n007,9,0.1,9,c\n')
    rows = json.loads(cli(f"scan {tmp_path}/in.csv --format json").out)
    assert [(row["name"], row["note (input)"]) for row in rows] == [("=1+2", "a"), ("<b>", "b"), ("007", "c")]
    assert rows[1]["snr_lisa"] is None
    assert next(csv.DictReader(io.StringIO(cli(f"scan {tmp_path}/in.csv --format csv").out)))["name"] == "'=1+2"


def test_a_scan_of_a_scan_says_what_was_used_this_time(cli, tmp_path):
    cli(f"scan {examples.POINTS} --model delta --years 4 --output {tmp_path}/first.csv")
    again = np.genfromtxt(io.StringIO(cli(f"scan {tmp_path}/first.csv --format csv").out), delimiter=",", names=True)
    assert (len(again), again["years"][0], again["years_input"][0]) == (10, 1, 4)


def test_a_long_table_is_written_whole(cli, tmp_path):
    speeds = np.geomspace(5, 1e4, 25_000)
    np.savetxt(tmp_path / "long.txt", speeds, header="beta_over_h")
    done = cli(f"scan {tmp_path}/long.txt --alpha 0.05 --t-star 100 --format csv")
    assert [float(row["beta_over_h"]) for row in csv.DictReader(io.StringIO(done.out))] == speeds.tolist()
    assert "25000/25000" in done.err


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="PTPlot's benchmark points are not part of this project")
@pytest.mark.parametrize(
    ("name", "flags", "rows"),
    [
        ("gauged-lepton-number.csv", "", 540),
        ("singlet-z2.dat", "", 152),
        ("singlet-portal.txt", "", 213),
        ("two-higgs-doublets.txt", "", 35),
        ("effective-theory-no-temperature.txt", "--t-star 100", 234),
        ("singlet-no-header.dat", "--t-star 50 --columns alpha,beta_over_h,-", 860),
    ],
)
def test_published_tables(cli, name, flags, rows):
    found = json.loads(cli(f"scan {PUBLISHED / name} {flags} --format json").out)
    assert len(found) == rows
    assert all(row["note"] if row["snr_lisa"] is None else row["snr_lisa"] > 0 for row in found)
    assert sum(row["snr_lisa"] is None for row in found) < 0.05 * rows
