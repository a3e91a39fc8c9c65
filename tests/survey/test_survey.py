import csv
import io
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import bubblegw
from bubblegw import examples, tables
from bubblegw.base.options import Given, read
from bubblegw.detectors.observation import Observation
from bubblegw.errors import on_page
from bubblegw.survey.points import TablePoints, points_kind
from bubblegw.survey.results import _joined
from bubblegw.survey.scan import PointScan
from bubblegw.today.options import point_options
from tests.support.paths import FILES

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
        assert_allclose(bubblegw.snr(many, observing), direct_snr(one, observing), rtol=1e-3, atol=0)


@pytest.mark.parametrize("theory", ["envelope", "bulk-flow"])
def test_so_it_is_in_the_strong_theories_even_far_below_the_peak(theory):
    random = np.random.default_rng(4)
    points = {
        name: 10 ** random.uniform(*ends, 25)
        for name, ends in {"beta_over_h": (0.7, 11), "alpha": (-3, 8), "t_reheat": (-3, 17)}.items()
    }
    many = bubblegw.Transitions(theory=theory, **points)
    each = [bubblegw.Transition(theory=theory, **{name: x[i] for name, x in points.items()}) for i in range(25)]
    for detector in bubblegw.DETECTORS.values():
        assert_allclose(bubblegw.snr(many, detector), [direct_snr(one, detector) for one in each], rtol=1e-3, atol=0)
    f = np.geomspace(1e-30, 1e30, 61)
    assert np.all(np.abs(many.omega_h2(f) - [one.omega_h2(f) for one in each]) <= many.omega_h2_error(f))


def scanned(text, **options):
    table = tables.read_table(text.encode())
    return PointScan(
        TablePoints(table, tables.identify(table, points_kind()), read(point_options(), options)), Observation(Given())
    ).run()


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
        "theory = envelope is used. Your walls move at 0.5 c",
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
        ("Tc,alpha,beta/H\n1,0.1,9", {}, "no temperature except the critical one"),
        ("T,alpha,beta/H\n1,0.1,9", {}, "ambiguous"),
        ("Tn,alpha_star,alpha,beta/H\n1,0.1,0.1,9", {}, "alpha_star and alpha, which are alternatives"),
        ("Tn,alpha,beta/H\n1,0.1,9", {"t_nuc": 5}, "conflicts"),
        ("Tn,alpha,beta/H\n1,0.1,9", {"kappa": 5}, "kappa = 5"),
        ("1,0.1,9\n2,0.1,9", {}, "no header"),
    ],
)
def test_nothing_is_guessed(text, options, message):
    with pytest.raises(bubblegw.InputError, match=message):
        scanned(text, **options)


def test_slow_walls_are_noted_with_their_own_speed():
    text = "Tn,alpha,beta/H,vw\n100,0.01,50,0.6\n100,0.01,50,0.95\n100,0.5,50,0.12345\n100,0.01,1,0.6"
    slow, fast, strong, failed = scanned(text).notes
    fact = "Your walls move at 0.6 c but this result assumes that they run away."
    assert (slow, fast) == (f"{fact} Use --sources all.", "")
    assert on_page(slow) == f"{fact} Choose walls that are held by friction."
    assert "back-reaction" in strong and ". Your walls move at 0.123 c" in strong and "," not in strong
    assert "Your walls" not in failed + "".join(scanned(text, sources="all").notes)


def test_clauses_and_sentences_are_joined_as_sentences():
    texts = ("it ends early", "α is large", "theory = envelope is used", "One, two.")
    assert _joined(dict.fromkeys(texts, np.array([True, False])), 2).tolist() == [
        "It ends early. α is large. theory = envelope is used. One two.",
        "",
    ]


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


def test_a_scan_of_a_scan_does_not_pass_off_earlier_detector_settings_as_its_own(cli, tmp_path):
    (tmp_path / "curve.csv").write_text("frequency,omega_h2\n1e-4,1e-10\n1e-3,1e-12\n1e-2,1e-10\n")
    flags = f"--years 4 --snr 10 --foregrounds on --curve {tmp_path}/curve.csv --curve-kind noise"
    cli(f"scan {examples.POINTS} {flags} --output {tmp_path}/first.csv")
    settings = ["years", "snr", "foregrounds", "curve", "curve_kind"]

    without = cli(f"scan {tmp_path}/first.csv --format json")
    row = json.loads(without.out)[0]
    assert (row["years (input)"], row["snr (input)"], row["foregrounds (input)"]) == (4, 10, "on")
    assert not set(settings) & set(row)
    assert f"wrote the file in these settings: {', '.join(settings)}." in without.err

    repeated = cli(f"scan {tmp_path}/first.csv {flags} --format json")
    row = json.loads(repeated.out)[0]
    assert (row["years"], row["foregrounds"], row["snr_lisa"]) == (4, "on", row["snr_lisa (input)"])
    assert "wrote the file" not in repeated.err


def test_a_column_of_the_user_that_is_named_snr_is_no_earlier_setting(cli, tmp_path):
    (tmp_path / "own.csv").write_text("alpha,beta_over_h,t_star,snr\n0.1,100,100,7\n")
    cli(f"scan {tmp_path}/own.csv --output {tmp_path}/first.csv")
    again = cli(f"scan {tmp_path}/first.csv --format json")
    assert (json.loads(again.out)[0]["snr"], "wrote the file" in again.err) == (7, False)


def test_a_long_table_is_written_whole(cli, tmp_path):
    speeds = np.geomspace(5, 1e4, 25_000)
    np.savetxt(tmp_path / "long.txt", speeds, header="beta_over_h")
    done = cli(f"scan {tmp_path}/long.txt --alpha 0.05 --t-star 100 --format csv")
    assert [float(row["beta_over_h"]) for row in csv.DictReader(io.StringIO(done.out))] == speeds.tolist()
    assert "25000/25000" in done.err


@pytest.mark.parametrize(
    ("name", "flags", "first"),
    [
        ("padded-header.csv", "", {"t_nuc": 210, "alpha": 0.18, "beta_over_h": 480, "g_star": 125}),
        ("commas.dat", "", {"t_star": 71.5, "alpha": 0.058, "beta_over_h": 310.2}),
        ("spaces.txt", "", {"t_star": 44.1, "alpha": 0.039, "beta_over_h": 1420.5}),
        ("two-temperatures.txt", "--values-at collision", {"t_nuc": 119.2, "alpha": 5.1e-3, "beta_over_h": 40210.4}),
        ("no-temperature.txt", "--t-star 100", {"t_star": 100, "alpha": 0.0121, "beta_over_h": 36500.7}),
        (
            "no-header.dat",
            "--t-star 50 --columns alpha,beta_over_h,-",
            {"t_star": 50, "alpha": 0.0072, "beta_over_h": 1500.3},
        ),
    ],
)
def test_tables_in_the_forms_that_are_published(cli, name, flags, first):
    found = json.loads(cli(f"scan {FILES / name} {flags} --format json").out)
    assert [row["snr_lisa"] is None and "above 4" in row["note"] for row in found] == [False, False, True]
    assert_allclose(found[0]["peak_omega_h2"], bubblegw.Transition(**first).peak_omega_h2, rtol=1e-4, atol=0)


def peaks(*transitions):
    return [bubblegw.Transition(**options).peak_omega_h2 for options in transitions]


def test_w_and_the_reheating_temperature_act_as_columns(cli):
    done = cli(f"scan {FILES / 'option-as-column.csv'} --format json")
    assert_allclose(json.loads(done.out)[0]["peak_omega_h2"], 4.84e-16, rtol=2e-3, atol=0)
    assert "not used" not in done.err


def test_each_row_has_its_own_history():
    found = scanned(
        "Tn,alpha,beta/H,model,width,vacuum_decay\n"
        "9,0.1,3.5,Delta,7,\n9,0.1,20,gaussian,1.5,1\n9,0.1,20,,,0\n9,0.1,20,gaussian,,\n9,0.1,3.5,exponential,,\n"
    )
    same = {"t_nuc": 9, "alpha": 0.1, "beta_over_h": 20}
    rows = (
        same | {"model": "delta", "beta_over_h": 3.5},
        same | {"model": "gaussian", "width": 1.5, "vacuum_decay": 1},
        same,
    )
    assert_allclose(found.results["peak_omega_h2"], [*peaks(*rows), np.nan, np.nan], rtol=1e-4, atol=0)
    assert ["width is missing" in found.notes[3], "above 4" in found.notes[4]] == [True, True]
    assert found.points.row(1).keywords() == rows[1] | {"theory": "paper"}
    direct = bubblegw.DETECTORS["LISA"].snr(bubblegw.Transition(**rows[1]).omega_h2)
    assert_allclose(found.results["snr_lisa"][1], direct, rtol=1e-9, atol=0)


@pytest.mark.parametrize(
    ("column", "cell", "flags", "remark"),
    [
        ("model", "2HDM", {}, "it holds '2HDM'"),
        ("w", "246", {}, "it holds '246'"),
        ("model", "delta", {"model": "exponential"}, "overrides"),
        ("width", "1", {}, "the exponential model has no width"),
        ("Treh", "5", {}, "already happens in the radiation era"),
        ("seed", "5", {}, ""),
    ],
)
def test_a_column_that_cannot_be_its_option_is_copied(column, cell, flags, remark):
    found = scanned(f"Tn,alpha,beta/H,{column}\n9,0.1,20,{cell}\n", **flags)
    assert_allclose(
        found.results["peak_omega_h2"], peaks({"t_nuc": 9, "alpha": 0.1, "beta_over_h": 20}), rtol=1e-4, atol=0
    )
    assert remark in " ".join(found.points.remarks) and len(found.points.remarks) == 2 + bool(remark)
    assert column in found.columns()


def test_supercooled_points_go_by_their_reheating_temperature(cli):
    rows = json.loads(cli(f"scan {FILES / 'supercooled.csv'} --values-at collision --format json").out)
    assert [(row["theory"], row["t_reheat_gev"]) for row in rows] == [("envelope", 0.2), ("envelope", 0.15)]
    assert_allclose([row["peak_frequency_hz"] for row in rows], [1.8e-7, 1.1e-7], rtol=0.05, atol=0)
    assert 45 < rows[0]["snr_ska"] < 55 and "nucleosynthesis" not in rows[1]["note"]
    paper = cli(f"scan {FILES / 'supercooled.csv'} --values-at collision --theory paper --format json")
    assert_allclose(json.loads(paper.out)[0]["snr_ska"], 137_500, rtol=5e-3, atol=0)
    assert "is not used as t_reheat" in paper.err


def test_each_row_has_its_own_theory_and_temperature():
    text = "Tn,Treh,alpha,beta/H\n9,20,0.05,20\n9,20,5,20\n9,nan,5,20\n9,20,inf,20\n9,,inf,20\n"
    found = scanned(text)
    assert found.theories.tolist() == ["paper", "envelope", "envelope", "envelope", None]
    rows = [
        {"t_nuc": 9, "alpha": 0.05},
        {"t_reheat": 20, "alpha": 5},
        {"t_nuc": 9, "alpha": 5},
        {"t_reheat": 20, "alpha": "inf"},
    ]
    truth = [bubblegw.Transition(beta_over_h=20, **row).peak_frequency_hz for row in rows]
    assert_allclose(found.results["peak_frequency_hz"], [*truth, np.nan], rtol=1e-4, atol=0)
    assert "no plasma" in found.notes[4]
    only = scanned("Treh,alpha,beta/H\n20,0.05,20\n20,5,20\n")
    assert only.failed.tolist() == [True, False] and "t_nuc" in only.notes[0]
    assert not scanned("Treh,alpha,beta/H\n20,0.05,20\n", theory="envelope").failed.any()
