"""Other codes' tables of points: where their values hold, and their habits."""

import csv
import json
import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import Transition
from tests.support.paths import FILES

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

AT_NUCLEATION = {"values_at": "nucleation"}


@pytest.fixture
def scan(cli, tmp_path):
    """Scans a file of the tests by its name, or a table by its text. Returns the rows and what was reported."""

    def run(table, flags="", code=0):
        path = FILES / table if "\n" not in table else tmp_path / "table.csv"
        if "\n" in table:
            path.write_text(table, encoding="utf-8")
        done = cli(f"scan {shlex.quote(str(path))} --format json {flags}", code)
        return None if code else json.loads(done.out), done.err

    return run


def assert_is(row, **options):
    truth = Transition(**options)
    names = ("peak_frequency_hz", "peak_omega_h2", "t_star_gev", "t_perc_gev", "alpha_perc")
    assert_allclose([row[name] for name in names], [getattr(truth, name) for name in names], rtol=1e-4, atol=0)
    assert_allclose(
        [row["beta_over_h_collision"], row["alpha_collision"]], [truth.beta_over_h, truth.alpha], rtol=1e-9, atol=0
    )
    assert (row["values_at"], row["theory"]) == (truth.values_at, truth.theory)


def test_bsmpt_says_row_by_row_which_transition_happens(scan):
    (first, second), _ = scan("bsmpt-history.tsv")
    assert_is(first, alpha=0.09, beta_over_h=420, t_perc=93, kappa=0.2)
    assert_is(second, alpha=0.7, beta_over_h=85, t_perc=47, kappa=0.5)
    assert "transition 1 is used" in second["note"]
    assert [row["peak_omega_h2"] is None for row in scan("bsmpt-history.tsv", "--columns alpha=alpha_PT_1")[0]] == [
        True,
        False,
    ]


def test_of_several_transitions_the_strongest_that_happens(scan):
    head = ",".join(f"T_star_{n},alpha_PT_{n},beta/H_{n}" for n in range(3))
    histories = ("0-(0)->1-(2)->3", "0-(0)->1", "0", "not_set", "0-(7)->1")
    rows, _ = scan(
        f"{head},transition_history\n" + "".join(f"90,0.01,300,70,0.5,40,50,0.1,90,{h}\n" for h in histories)
    )
    assert_is(rows[0], t_perc=50, alpha=0.1, beta_over_h=90)
    assert "transition 0 also happens" in rows[0]["note"] and "transition 1" not in rows[0]["note"]
    assert_is(rows[1], t_perc=90, alpha=0.01, beta_over_h=300)
    assert_is(rows[3], t_perc=70, alpha=0.5, beta_over_h=40)
    assert "does not say" in rows[3]["note"]
    assert [(rows[i]["peak_omega_h2"], "transition_history" in rows[i]["note"]) for i in (2, 4)] == [(None, True)] * 2


def test_bsmpts_values_hold_at_the_temperature_that_its_user_chose(scan):
    assert_is(scan("bsmpt-3.0.tsv")[0][0], alpha=0.3, beta_over_h=45, t_nuc=48, **AT_NUCLEATION)
    assert_is(scan("bsmpt-3.0.tsv", "--values-at collision")[0][0], alpha=0.3, beta_over_h=45, t_star=48)
    temperatures = ("48,36,33,48", "48,36,33,36", "48,36,33,33", "48,48,48,48")
    rows, _ = scan(
        "T_nucl_0,T_perc_0,T_compl_0,T_star_0,alpha_PT_0,beta/H_0\n" + "".join(f"{t},0.3,45\n" for t in temperatures)
    )
    for row, time in zip(
        rows, ({"t_nuc": 48} | AT_NUCLEATION, {"t_perc": 36}, {"t_perc": 33}, {"t_perc": 48}), strict=True
    ):
        assert_is(row, alpha=0.3, beta_over_h=45, **time)
    assert ["completion" in row["note"] for row in rows] == [False, False, True, False]


def test_bsmpts_copy_of_t_star_is_no_reheating_temperature(scan):
    (below, above), _ = scan("bsmpt-reheating.tsv", "--theory envelope")
    assert_allclose(below["peak_frequency_hz"], above["peak_frequency_hz"], rtol=0.03, atol=0)
    assert above["t_reheat_gev"] == 59.5


def test_transition_solver(scan):
    assert_is(scan("beta-in-gev.csv")[0][0], alpha=0.08, beta_over_h=120, t_perc=70)
    table = "T_n,alpha_n,beta_n,H_n,Treh_n,T_p,alpha_p,beta_p,H_p,bubble_separation_p,Treh_p\n"
    table += "80,0.05,1e-12,1e-14,81,70,0.08,-8e-13,7e-15,1e13,72\n80,0.05,1e-12,1e-14,81,70,0.08,7e-13,7e-15,,72\n"
    first, second = scan(table)[0]
    assert_is(first, alpha=0.08, r_star_h=0.07, t_perc=70)
    assert_is(second, alpha=0.08, beta_over_h=100, t_perc=70)
    assert_is(scan(table, "--values-at nucleation")[0][0], alpha=0.05, beta_over_h=100, t_nuc=80, **AT_NUCLEATION)


def test_transition_listener(scan):
    shared = {"alpha": 420, "t_reheat": 3.6, "g_star": 74, "g_star_s": 73}
    (row,), report = scan("listener-kappa-off.csv")
    assert_is(row, r_star_h=0.08, **shared)
    assert "counts as absent" in report
    assert_is(scan("listener-kappa-off.csv", "--kappa 0.5")[0][0], r_star_h=0.08, kappa=0.5, **shared)
    assert_is(scan("listener-kappa-off.csv", "--values-at collision")[0][0], beta_over_h=55.35, **shared)
    chosen = scan("listener-kappa-off.csv", "--columns beta_over_h=betaH_S3")[0][0]
    assert_is(chosen, beta_over_h=61, values_at="percolation", **shared)
    assert_is(scan("Tperc_SM_GeV,alpha,betaH_RH\n8,0.1,55\n")[0][0], beta_over_h=55, alpha=0.1, t_star=8)


def test_a_flag_overrides_any_kappa(scan):
    assert_is(scan("Tn,alpha,beta/H,kappa\n9,0.1,50,0.2\n", "--kappa 1")[0][0], t_nuc=9, alpha=0.1, beta_over_h=50)


def test_a_temperature_in_units_of_the_scale(scan):
    shared = {"alpha": 0.2, "beta_over_h": 300, "g_star": 110}
    (row,), report = scan("temperature-in-vevs.csv")
    assert "model's scale" in row["note"]
    advised = re.search(r"use (--columns \S+)", report)[1]
    assert_is(scan("temperature-in-vevs.csv", advised)[0][0], t_nuc=0.31 * 246, **shared)
    (row,), report = scan("temperature-in-vevs.csv", "--columns 't_nuc=200*T_nuc'")
    assert_is(row, t_nuc=62, **shared)
    assert "scale" not in report + row["note"]


def test_a_blank_cell_means_the_default(scan):
    shared = {"alpha": 0.1, "beta_over_h": 50, "t_star": 100}
    blank, given = scan("blank-dof.csv")[0]
    assert_is(blank, **shared)
    assert_is(given, g_star=90, **shared)
    rows, _ = scan("T*,alpha,beta/H,kappa,g*s\n100,0.1,50,,80\n100,0.1,50,0.5,NaN\n100,0.1,50,abc,80\n")
    assert_is(rows[0], g_star_s=80, **shared)
    assert_is(rows[1], kappa=0.5, **shared)
    assert "κ is not given" in rows[0]["note"] and "kappa = 'abc'" in rows[2]["note"]


@pytest.mark.parametrize(
    ("table", "flags", "options"),
    [
        ("Tp,alpha,beta/H\n80,0.2,40", "", {"t_perc": 80, "beta_over_h": 40}),
        ("Tp,alpha,beta/H\n80,0.2,40", "--values-at collision", {"t_star": 80, "beta_over_h": 40}),
        ("Tp,alpha,beta/H\n80,0.2,40", "--columns t_star=Tp", {"t_star": 80, "beta_over_h": 40}),
        ("Tp,alpha,beta/H\n80,0.2,40", "--model delta", {"t_star": 80, "beta_over_h": 40, "model": "delta"}),
        ("Tn,alpha,beta/H\n80,0.2,40", "", {"t_nuc": 80, "beta_over_h": 40}),
        ("Tn,alpha,beta/H\n80,0.2,40", "--values-at nucleation", {"t_nuc": 80, "beta_over_h": 40} | AT_NUCLEATION),
        ("Tn,alpha_n,beta/H\n80,0.2,40", "", {"t_nuc": 80, "beta_over_h": 40} | AT_NUCLEATION),
        (
            "Tn,Tp,alpha_n,alpha_p,beta/H_n,beta/H_p\n80,70,0.2,1,40,9",
            "--values-at nucleation",
            {"t_nuc": 80, "beta_over_h": 40} | AT_NUCLEATION,
        ),
        ("Tn,Tp,alpha_p,beta/H_n\n99,80,0.2,40", "", {"t_perc": 80, "beta_over_h": 40}),
        ("Tn,Tp,alpha_n,beta/H_p\n80,60,0.2,40", "", {"t_nuc": 80, "beta_over_h": 40} | AT_NUCLEATION),
        ("T_star_0,alpha_PT_0,beta.H_0\n80,0.2,40", "", {"t_perc": 80, "beta_over_h": 40}),
        ("T*,Tp,alpha_p,beta/H_p\n70,80,0.2,40", "", {"t_perc": 80, "beta_over_h": 40}),
        ("Tp,alpha,R*H\n80,0.2,0.1", "", {"t_perc": 80, "r_star_h": 0.1}),
        ("Tp,alpha,RH\n80,0.2,0.1", "", {"t_perc": 80, "r_star_h": 0.1}),
        ("Tn,alpha,beta/H,rH\n80,0.2,40,0.1", "", {"t_nuc": 80, "beta_over_h": 40}),
        ("Tp,alpha,beta/H,$H_*R_*$\n80,0.2,9,0.1", "", {"t_perc": 80, "r_star_h": 0.1}),
        ("Tp,alpha,R*H\n80,0.2,0.1", "--beta-over-h 40", {"t_perc": 80, "beta_over_h": 40}),
        ("Tp,alpha,R*H,vw\n80,0.2,0.08,0.8", "", {"t_perc": 80, "r_star_h": 0.1}),
        ("Tp,alpha,R*H,vw\n80,0.2,0.1,0.1", "", {"t_perc": 80, "r_star_h": 0.1 * 3**0.5}),
        ("alpha,beta/H\n0.2,40", "--t-perc 80", {"t_perc": 80, "beta_over_h": 40}),
        ("Tp,alpha,beta/H,values_at\n80,0.2,40,collision", "", {"t_star": 80, "beta_over_h": 40}),
        (
            "Tp,alpha,beta [MeV],H [GeV]\n80,0.2,4e-10,1e-14",
            "--columns 'beta_over_h=beta [MeV]/H [GeV]'",
            {"t_perc": 80, "beta_over_h": 40},
        ),
        (
            "Tp,alpha,R [1/MeV],H [MeV]\n80,0.2,1e10,1e-11",
            "--columns 'r_star_h=#3*#4'",
            {"t_perc": 80, "r_star_h": 0.1},
        ),
        ("v [TeV],Tn,alpha,beta/H\n0.2,0.4,0.2,40", "--columns 't_nuc=v [TeV]*Tn'", {"t_nuc": 80, "beta_over_h": 40}),
        ("T*,alpha,beta/H\n40,0.4,40", "--columns 't_star=T**2,alpha=alpha/2'", {"t_star": 80, "beta_over_h": 40}),
        ("Tn,alpha,x\n80,0.2,0.05", "--columns beta_over_h=2/x", {"t_nuc": 80, "beta_over_h": 40}),
        ("80 0.2 4 0.1\n", "--columns 't_nuc=1,alpha=2,beta_over_h=#3/#4'", {"t_nuc": 80, "beta_over_h": 40}),
    ],
)
def test_how_a_table_is_read(scan, table, flags, options):
    assert_is(scan(table + "\n", flags)[0][0], alpha=0.2, **options)


def test_a_percolation_temperature_beside_values_at_nucleation(scan):
    (row,), _ = scan("Tp,alpha_n,beta/H_n\n80,0.2,40\n")
    assert row["values_at"] == "nucleation"
    assert_allclose(row["t_perc_gev"], 80, rtol=1e-9, atol=0)


def test_slower_walls_make_smaller_bubbles(scan):
    rows, _ = scan("Tp,alpha,beta/H,vw\n80,0.2,40,1\n80,0.2,40,0.7\n80,0.2,40,0.2\n")
    assert_allclose([row["r_star_h"] / rows[0]["r_star_h"] for row in rows], [1, 0.7, 3**-0.5], rtol=1e-12, atol=0)


def test_the_report_says_once_what_is_converted_or_how_to_convert(scan):
    assert scan("Tp,alpha,beta/H\n80,0.2,40\n80,2,40\n")[1].count("--values-at collision") == 1
    for header, time in (("Tn", {"t_nuc": 80} | AT_NUCLEATION), ("T*", {"t_perc": 80})):
        table = f"{header},alpha,beta/H\n80,0.2,40\n80,2,40\n"
        (flag,) = re.findall(r"convert them with (.*)", scan(table)[1])
        assert_is(scan(table, flag)[0][0], alpha=0.2, beta_over_h=40, **time)


def test_beta_in_gev_gets_a_flag_that_works(scan):
    table = "Tp,alpha,beta,H\n80,0.2,4e-13,1e-14\n"
    flag = re.search(r"with (--columns .*)", scan(table, code=2)[1])[1]
    assert_is(scan(table, flag)[0][0], alpha=0.2, beta_over_h=40, t_perc=80)


def test_rows_that_cannot_be_converted_keep_their_place(scan):
    rows, _ = scan("Tp,alpha,beta/H\n80,1e6,7\n80,0.95,30\n80,0.1,-3\n80,-1,30\n,0.1,30\n80,1e-3,2\n")
    assert_is(rows[1], t_perc=80, alpha=0.95, beta_over_h=30)
    assert_is(rows[5], t_perc=80, alpha=1e-3, beta_over_h=2)
    for row, words in zip(
        np.array(rows)[[0, 2, 3, 4]], ("4 or less", "= -3", "alpha = -1", "t_perc = ''"), strict=True
    ):
        assert row["peak_omega_h2"] is None and words in row["note"]


@pytest.mark.parametrize("formula", ["Tn+1", "2*3", "Tn*0", "Tn*2*2", "__import__('os')", "Tn*1e999", "Tn/missing"])
def test_nothing_is_evaluated(scan, formula):
    report = scan("Tn,alpha,beta/H\n80,0.2,40\n", f"--columns {shlex.quote('t_nuc=' + formula)}", code=2)[1]
    assert re.search("has no column|not allowed", report)


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        ("t_perc_gev,alpha_perc,r_star_h\n80,0.2,0.1\n", ""),
        ("Tn,alpha,beta_over_h\n80,20,40\n", ""),
        ("Tp,alpha,beta/H\n80,0.2,10\n", "--values-at collision"),
        ("Tn,alpha,beta/H\n80,0.2,10\n", "--values-at nucleation --kappa 0.5"),
        ("Tn,alpha,beta/H\n0.5,0.1,50\n", "--columns 't_nuc=2e+2*Tn,alpha=alpha/2'"),
        ("0.1 7 50 90\n", "--columns 'alpha,-,beta_over_h,t_perc[MeV]'"),
        ("Tp,alpha,beta/H,R*H\n100,0.1,20,0.1\n", "--columns beta_over_h=beta/H"),
        ("Tp,alpha\n100,0.1\n", "--r-star-h 0.1"),
        ("Tp,alpha,beta/H,kappa\n100,0.1,20,0.3\n", "--kappa 0.5"),
        ("listener-kappa-off.csv", "--kappa 0.5 --beta-over-h 30"),
        ("bsmpt-history.tsv", "--t-star 5 --kappa 1"),
        ("bsmpt-history.tsv", ""),
        ("listener-kappa-off.csv", "--values-at collision"),
        ("bsmpt-history.tsv", "--sources all --theory dissipative"),
        ("Tn,alpha,beta/H\n80,0.2,40\n", "--v-wall 0.6 --turbulence 0.3"),
        ("Tn,alpha,beta/H,vw\n80,0.2,40,0.5\n", "--v-wall 0.95 --kappa 0.5"),
        ("Tn,alpha,beta/H,kappa\n80,0.2,40,0.3\n", "--sources all"),
        ("Tn,alpha,beta/H,kappa\n80,0.2,40,0.3\n", "--alpha-inf 0.1"),
        ("bsmpt-history.tsv", "--sources all --kappa 0.1"),
        ("Tp,alpha,beta/H\n80,20,40\n", "--v-wall 1 --fluid sound"),
        ("Tp,alpha,R*H,vw\n80,0.2,0.05,0.7\n", "--sources all"),
    ],
)
def test_our_own_file_gives_the_same_again(cli, scan, tmp_path, table, flags):
    expected = scan(table, flags)[0]
    source = FILES / table if "\n" not in table else tmp_path / "table.csv"
    for _ in range(2):
        text = cli(f"scan {shlex.quote(str(source))} --format csv {flags}").out
        (source := tmp_path / "saved.csv").write_text(text, encoding="utf-8")
        flags = ""
        for now, then in zip(csv.DictReader(text.splitlines()), expected, strict=True):
            for name in ("peak_omega_h2", "peak_frequency_hz", "r_star_h"):
                assert_allclose(float(now[name]), then[name], rtol=1e-12, atol=0)


def test_our_own_file_keeps_no_result_of_sources_that_are_switched_off(cli, tmp_path):
    cli(f"scan example --v-wall 0.95 --output {tmp_path / 'all.csv'}")
    row = next(csv.DictReader(cli(f"scan {tmp_path / 'all.csv'} --sources collisions --format csv").out.splitlines()))
    assert row["sources"] == "collisions"
    assert not {"dominant_source", "peak_omega_h2_sound_waves", "share_heat", "kappa_v"} & row.keys()


def test_bsmpts_turbulent_fraction_is_read(scan):
    table = "T_star_0,v_wall_0,alpha_PT_0,beta/H_0,eps_turb_0\n90,0.6,0.05,200,{}\n"
    read, given = scan(table.format(0.5), "--sources all")[0], scan(table.format(0.1), "--turbulence 0.5")[0]
    usual = scan(table.format(0.1), "--sources all")[0]
    peaks = [rows[0]["peak_omega_h2_turbulence"] for rows in (read, given, usual)]
    assert peaks[0] == peaks[1] > 2 * peaks[2]


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        ("bsmpt-history.tsv", "--sources all --years 4"),
        ("bsmpt-history.tsv", "--sources all --theory dissipative"),
        ("bsmpt-reheating.tsv", ""),
        pytest.param("many-actions.csv", "--group-by g,mass --theory envelope --kappa 0.5", marks=pytest.mark.slow),
    ],
)
def test_one_points_spectrum_has_the_scans_peak(cli, scan, table, flags):
    row = scan(table, flags)[0][1]
    found = json.loads(cli(f"scan {FILES / table} {flags} --point 2 --format json").out)
    names = ("peak_frequency_hz", "peak_omega_h2")
    # The scan interpolates in a table of shapes, whose accuracy is 2e-3 in the dissipative theory.
    assert_allclose([found[name] for name in names], [row[name] for name in names], rtol=2e-3, atol=0)
    assert_allclose(found["snr"]["LISA"], row["snr_lisa"], rtol=3e-3, atol=0)
    assert len(found["omega_h2"]) == 61


def test_a_point_that_is_not_there_or_has_failed(scan):
    table = "Tn,alpha,beta/H\n80,0.2,40\n80,0.2,nan\n"
    assert "the points 1 to 2" in scan(table, "--point 3", code=2)[1]
    assert "Point 2 has no spectrum. beta_over_h = 'nan'" in scan(table, "--point 2", code=2)[1]


def test_a_file_of_an_earlier_release_is_not_converted(scan):
    table = "Tp,alpha,beta/H,peak_omega_h2,t_reheat_gev,bubblegw_version\n80,2,40,1e-10,999,0.2.0\n"
    assert_is(scan(table)[0][0], t_star=80, alpha=2, beta_over_h=40)


def test_the_separation_holds_only_at_percolation(scan):
    table = "Tn,alpha_n,R*H\n100,0.1,0.1\n"
    assert "--values-at collision" not in scan(table)[1]
    assert "does not apply" in scan(table, "--values-at nucleation", code=2)[1]


def test_marks_of_a_failure_do_not_cancel(scan):
    (row,), _ = scan("T_p,alpha_p,beta_p,H_p,Treh_p\n70,0.08,-1,-1,72\n")
    assert row["peak_omega_h2"] is None and "not a number" in row["note"]


def test_a_row_is_never_made_of_two_transitions(scan):
    head = ",".join(f"T_nucl_{n},T_star_{n},alpha_PT_{n},beta/H_{n}" for n in (0, 1))
    table = f"{head},transition_history\n48,45,0.1,50,28,25,0.5,nan,0-(0)->1-(1)->2\n"
    (row,), report = scan(table)
    assert row["note"] == "beta_over_h = 'nan' is not a number." and "alpha_PT_1" not in report
    assert_is(
        scan(table, "--columns t_nuc=T_nucl_0")[0][0], t_nuc=48, alpha=0.1, beta_over_h=50, values_at="percolation"
    )
