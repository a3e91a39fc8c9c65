"""Files in the forms that the field saves, with invented numbers, and advice that works when it is pasted."""

import json
import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw.tables import read_table
from tests.support.paths import FILES

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

WEAK = "spectrum --beta-over-h 20 --alpha-star 0.05 --format json"
SUGGESTION = re.compile(r"(?:use|with) (--(?:curve-)?(?:columns|kind)[ =]\S.*)$", re.MULTILINE)


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(FILES)


@pytest.mark.parametrize(
    ("name", "first", "words"),
    [
        (
            "numbered-headers.tsv",
            {"alpha": 0.002, "beta_over_h": 400, "t_perc": 78, "kappa": 1e-9},
            "not used: 'alpha'",
        ),
        (
            "two-temperatures.csv",
            {"alpha": 0.03, "beta_over_h": 250, "t_perc": 84},
            "'T_perc' is used, and not 'T_nuc'",
        ),
        ("nucleation-and-percolation.csv", {"alpha": 0.08, "beta_over_h": 100, "t_perc": 60}, "'alpha_p' is used"),
        (
            "long-names.csv",
            {"alpha": 0.07, "beta_over_h": 150, "t_perc": 48, "kappa": 0.9, "g_star": 100},
            "are not used: 'Tnuc_SM_GeV'",
        ),
        ("rel-dof.csv", {"alpha": 0.05, "beta_over_h": 100, "t_nuc": 0.1, "g_star": 95}, "PTPlot"),
        ("braced-rows.txt", {"alpha": 0.05, "beta_over_h": 120, "t_nuc": 40}, "with κ = 1"),
        ("dashes-as-units.csv", {"alpha": 0.05, "beta_over_h": 100, "t_nuc": 100}, "units"),
    ],
)
def test_points_are_read_with_no_flag(cli, name, first, words):
    done = cli(f"scan {name} --format json")
    row, truth = json.loads(done.out)[0], bubblegw.Transition(**first)
    for result in ("peak_frequency_hz", "peak_omega_h2"):
        assert_allclose(row[result], getattr(truth, result), rtol=1e-4, atol=0)
    assert words in done.err and done.err.count("assumed to run away") == 1


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("failed-wall-speed.csv", "v_wall is ignored"),
        ("no-runaway.csv", "do not run away"),
        ("kappa-zero.csv", "no energy"),
    ],
)
def test_rows_whose_walls_are_not_the_models_say_so(cli, name, words):
    for row in json.loads(cli(f"scan {name} --format json").out):
        assert words in row["note"] and "Your walls move" not in row["note"]
        assert (row["peak_omega_h2"] == row["snr_lisa"] == 0) == (name == "kappa-zero.csv")


def test_a_second_transition_is_mentioned_and_can_be_chosen(cli, tmp_path):
    names = ",".join(f"alpha_PT_{n},Beta/H {n},T star {n} [GeV],kappa_col_{n}" for n in (0, 1))
    (file := tmp_path / "two.csv").write_text(f"alpha,{names}\n0.3,0.01,100,80,1,0.02,50,30,0.5\n")
    assert "also holds transition 1" in cli(f"scan {file}").err
    (row,) = json.loads(cli(f"scan {file} --columns alpha=alpha_PT_1 --format json").out)
    truth = bubblegw.Transition(alpha=0.02, beta_over_h=50, t_perc=30, kappa=0.5)
    assert_allclose(row["peak_omega_h2"], truth.peak_omega_h2, rtol=1e-4, atol=0)


def test_a_flag_overrides_a_column_that_only_a_code_names(cli):
    done = cli("scan long-names.csv --t-nuc 52 --beta-over-h 150 --format json")
    truth = bubblegw.Transition(alpha=0.07, beta_over_h=150, t_nuc=52, kappa=0.9, g_star=100, values_at="percolation")
    assert_allclose(json.loads(done.out)[0]["peak_frequency_hz"], truth.peak_frequency_hz, rtol=1e-4, atol=0)


def test_the_set_of_columns_follows_the_temperature(cli, tmp_path):
    (file := tmp_path / "mixed.csv").write_text("Tn,alpha_p,alpha_n,beta/H\n100,0.08,0.01,300\n")
    assert "'alpha_n' is used, and not 'alpha_p'" in cli(f"scan {file}").err


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("bounce-from-1e-12.csv", {"t_nuc_gev": 0.0221, "t_star_gev": 0.01775, "beta_over_h": 39.02}),
        ("bounce-failed-rows.csv", {"t_nuc_gev": 0.0221, "t_star_gev": 0.01775, "beta_over_h": 39.02}),
        ("bounce-s3-as-action.csv --columns t,s3", {"t_star_gev": 73.58, "beta_over_h": 721}),
    ],
)
def test_actions(cli, flags, expected):
    found = json.loads(cli(f"spectrum --alpha 0.05 --format json --bounce {flags}").out)
    assert_allclose([found[name] for name in expected], list(expected.values()), rtol=1e-3, atol=0)
    assert ["rows 19, 20" in text for text in found["warnings"]] == ([True] if "failed" in flags else [])


def curve(name, t_nuc=1000, kind="noise"):
    return f"{WEAK} --t-nuc {t_nuc} --curve {name} --curve-kind {kind}"


def test_instrument_noise_is_five_times_less_sensitive(cli):
    noise, instrument = (
        json.loads(cli(f"{curve('curve-no-header.txt', 2e7, kind)} --curve-columns frequency,asd").out)
        for kind in ("noise", "instrument")
    )
    assert_allclose([noise["snr"]["Your curve"], instrument["snr"]["Your curve"]], [14.6, 2.92], rtol=3e-3, atol=0)
    assert "--curve-kind instrument" in noise["warnings"][0] and instrument["warnings"] == []


def test_plain_omega_and_units_in_cells(cli, tmp_path):
    def snr(line):
        return json.loads(cli(line).out)["snr"]["Your curve"]

    with_h2, plain = (snr(f"{curve('curve-omega.csv')} --curve-columns {role}=Omega") for role in ("omega_h2", "omega"))
    assert_allclose(with_h2 / plain, 0.674**2, rtol=1e-12, atol=0)
    (file := tmp_path / "clean.csv").write_text("f,ASD\n0.001,2e-19\n0.01,2e-20\n0.1,6e-20\n")
    assert snr(curve("curve-units-in-cells.csv")) == snr(curve(file))


ADVISED = [
    ("scan numbered-headers.tsv", 0, "BSMPT"),
    ("scan two-temperatures.csv", 0, "T_nuc"),
    ("scan nucleation-and-percolation.csv", 0, "beta_H_n"),
    ("scan nucleation-and-percolation.csv --columns alpha=alpha_n", 0, "alpha=alpha_n"),
    ("scan long-names.csv", 0, "beta_over_h=betaH_RH"),
    ("scan two-temperatures.csv --t-perc 5", 2, "conflicts"),
    ("scan dashes-as-units.csv --t-star 5", 2, "both give"),
    ("scan <T,strength,beta\n9,0.1,50\n>", 2, "ambiguous"),
    ('scan <Tn,"a, b",alpha,alpha,log(beta/H)\n9,1,0.1,0.2,2\n>', 2, "both read as alpha"),
    ("scan <Tn,alpha,alpha*,beta/H\n9,0.1,0.2,20\n>", 2, "which are alternatives"),
    ("spectrum --alpha 0.05 --bounce bounce-s3-as-action.csv", 2, "look like S₃"),
    ("spectrum --alpha 0.05 --bounce bounce-s3-as-action.csv --columns t,s3_over_t", 2, "look like S₃"),
    (curve("curve-no-header.txt", 2e7), 2, "--curve-columns=frequency,asd"),
    (curve("curve-no-header.txt", 2e7) + " --curve-columns frequency,asd", 0, "instrument"),
    (curve("curve-psd-no-header.txt", 2e7) + " --curve-columns frequency,asd", 0, "cannot be"),
    (curve("curve-omega.csv"), 2, "omega=Omega"),
    (curve("curve-log10.dat", kind="sensitivity"), 2, "no header.*logarithms"),
    (curve("curve-log10.dat", kind="sensitivity") + " --curve-columns frequency,omega_h2,-,-", 2, "logarithms"),
    (curve("curve-two-detectors.csv"), 2, "several.*Only one can be used"),
    (curve("<freq,mine\n1e-3,1e-40\n1e-2,1e-41\n>"), 2, "psd=mine"),
]


@pytest.mark.parametrize(("line", "code", "words"), ADVISED, ids=range(len(ADVISED)))
def test_every_suggestion_works_when_pasted(cli, tmp_path, line, code, words):
    if inline := re.search("<(.*)>", line, re.DOTALL):
        (tmp_path / "table.csv").write_text(inline[1])
        line = line.replace(inline[0], str(tmp_path / "table.csv"))
    said = cli(line, code).err
    assert re.search(words, said) and SUGGESTION.search(said)
    for suggested in SUGGESTION.findall(said):
        flag = re.match(r"[-a-z]+", suggested)[0]
        done = cli(re.sub(rf" {flag} \S+", "", line) + f" {shlex.join(shlex.split(suggested))}")
        assert "no result" not in done.err and "cannot be" not in done.err


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("scan key-value.txt", 2, "name = value, which cannot be read as a table"),
        ("scan rel-dof.csv --columns alpha=alhpa", 2, "Did you mean alpha"),
        (curve("curve-pulsars.csv", 0.02), 0, "below 1/T.*(\n.*)*T = 1 yr"),
    ],
)
def test_messages(cli, line, code, words):
    assert re.search(words, cli(line, code).err)


@pytest.mark.parametrize(
    ("text", "second"),
    [
        (
            "m    Tn   alpha  beta/H\n10   100  0.05   80\n20        0.07   90\n30   120  0.09   70\n",
            [20, np.nan, 0.07, 90],
        ),
        ("  m   Tn  alpha  beta/H\n 10  100   0.05      80\n      99   0.07      90\n", [np.nan, 99, 0.07, 90]),
        ("m   Tn   alpha  beta/H\n1   100  0.05   80\n2        0.07   90\n3        0.09   70\n", [2, np.nan, 0.07, 90]),
        ("m  Tn  alpha  beta/H\n1000000  100  0.05  80\n2    0.07  90\n3  1  0.09  70\n", [np.nan] * 4),
    ],
    ids=["left", "right", "most rows", "not lined up"],
)
def test_a_blank_cell_does_not_shift_its_row(text, second):
    table = read_table(text.encode())
    assert_allclose([table.numbers(i)[1] for i in range(4)], second, rtol=0, atol=0)
    assert "blank" in " ".join(table.notes).lower()


@pytest.mark.parametrize("kind", ["noise", "sensitivity"])
def test_scans_and_maps_take_the_users_curve(cli, kind):
    own = f"--curve curve-two-detectors.csv --curve-columns omega_h2=3 --curve-kind {kind} --format json"
    (row,) = json.loads(cli(f"scan dashes-as-units.csv {own}").out)
    grid = json.loads(cli(f"reach --alpha-star 0.05 --detectors LISA {own}").out)
    cell = {name: grid[name][5000] for name in ("beta_over_h", "alpha_star")} | {"t_nuc": grid["t_nuc_gev"][5000]}
    f, omega, column = (
        [1e-4, 1e-3, 1e-2],
        [1e-9, 1e-12, 1e-12],
        "snr_your_curve" if kind == "noise" else "over_your_curve",
    )
    for found, options in (
        (row[column], {"t_nuc": 100, "alpha": 0.05, "beta_over_h": 100}),
        (grid[column][5000], cell),
    ):
        signal, dense = bubblegw.Transition(**options).omega_h2, np.geomspace(1e-4, 1e-2, 2001)
        ratio = signal(dense) / np.exp(np.interp(np.log(dense), np.log(f), np.log(omega)))
        truth = np.sqrt(3.15576e7 * np.trapezoid(ratio**2, dense)) if kind == "noise" else ratio.max()
        assert_allclose(found, truth, rtol=5e-3, atol=0)
