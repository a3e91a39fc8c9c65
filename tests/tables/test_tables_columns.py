"""What headers mean, and the user's corrections."""

from dataclasses import replace

import pytest
from numpy.testing import assert_allclose

from bubblegw.errors import InputError
from bubblegw.survey.points import points_kind
from bubblegw.tables import BOUNCE, CURVE, extract, identify, read_table, write_csv
from tests.support.paths import FILES

POINTS = points_kind()


def table_of(*headers):
    return read_table(write_csv({header: [2.0] for header in headers}).encode())


def values(table, kind=POINTS, columns=None):
    kind = replace(kind, needs=(), rivals=())  # these tests are about single columns
    return {role: numbers[0] for role, numbers in extract(table, identify(table, kind, columns), kind).items()}


# What a cell of 2 is worth under each header.
MEANINGS = [
    (POINTS, "alpha", 2, ["α", "ALPHA", "alpha_n", r"$\alpha$", "alpha [-]", "alpha(Tn)"]),
    (POINTS, "alpha", 100, ["log10(alpha)", "log10_alpha", r"$\log_{10}\alpha$", "log₁₀ α", "LOG10ALPHA"]),
    (POINTS, "alpha_star", 2, ["α*", "alphaStar", r"\alpha_\ast", r"$\alpha_{\star}$"]),
    (POINTS, "beta_over_h", 2, ["β/H*", "betaH", "beta_H_n", r"\frac{\beta}{H_*}", "beta/H(Tn)"]),
    (POINTS, "beta_over_h", 0.5, ["H/beta", "H*/β", "(beta/H)^-1"]),
    (POINTS, "t_nuc", 2, ["Tₙ", "T_nuc (GeV)", "t_nuc_gev", r"$T_\mathrm{n}$", "Nucleation temperature"]),
    (POINTS, "t_nuc", 2e3, ["Tn [TeV]", "Tn/TeV", "TN_TEV", "Tn in TeV", r"$T_n\,[\mathrm{TeV}]$"]),
    (POINTS, "t_nuc", 1e5, ["log10(Tn/TeV)", "log10(Tn) [TeV]", "log10(Tn [TeV])"]),
    (POINTS, "t_star", 2e-3, ["T* [MeV]"]),
    (POINTS, "t_perc", 2e-3, ["Tp (mev)", "T_perc [MeV]"]),
    (POINTS, "t_crit", 2, ["Tc", "T_crit"]),
    (POINTS, "g_star", 2, ["g*", "g_eff"]),
    (POINTS, "g_star_s", 2, ["g_{*s}", "g_star_s"]),
    (POINTS, "v_wall", 2, ["vw", "v_w [c]", "ξ_w"]),
    (CURVE, "frequency", 2, ["f", "frequency_hz", "f/Hz", "Freq (Hz)"]),
    (CURVE, "frequency", 2e-3, ["f [mHz]"]),
    (CURVE, "frequency", 2e6, ["f [MHz]"]),
    (CURVE, "frequency", 2e-6, ["f [µHz]", r"f [$\mu$Hz]"]),
    (CURVE, "omega_h2", 2, ["h²Ω", "h^2 Omega_GW(f)", "Omega*h**2", "noise_omega_h2"]),
    (CURVE, "strain", 2, ["h_c", "Characteristic strain"]),
    (CURVE, "psd", 2, ["Sn(f)", "PSD [1/Hz]", "S_h [Hz^-1]", "noise (1/Hz)"]),
    (CURVE, "asd", 2, ["sqrt(Sn)", "strain [1/√Hz]", "ASD (Hz^{-1/2})", "strain (1/sqrt(Hz))"]),
    (BOUNCE, "t", 2, ["T", "T [GeV]", "Temperature"]),
    (BOUNCE, "s3_over_t", 2, ["S₃/T", "S3(T)/T", "S_E/T"]),
    (BOUNCE, "s3", 2e3, ["S3 [TeV]", "action/TeV"]),
    (BOUNCE, "gamma", 2e12, ["Γ [TeV⁴]"]),
    (BOUNCE, "gamma", 7.38905609893065, ["ln(Gamma/GeV^4)", "lnGamma", "ln Γ"]),
    (BOUNCE, "delta_v", 2e-12, ["ΔV (MeV^4)"]),
]


@pytest.mark.parametrize(
    ("kind", "role", "value", "header"), [(*case[:3], header) for case in MEANINGS for header in case[3]]
)
def test_meaning_of_a_header(kind, role, value, header):
    assert values(table_of(header), kind) == {role: pytest.approx(value, rel=1e-14, abs=0)}


@pytest.mark.parametrize("kind", [POINTS, BOUNCE])
def test_each_role_is_its_own_name(kind):
    assert [identify(table_of(role), kind)[0].role for role in kind.roles] == list(kind.roles)


@pytest.mark.parametrize("header", ["vstaroverTstar", "Tn/Tc", "TeV", "tanb", "alpha_s", "kappa_sw", "H*", "-alpha"])
def test_look_alikes_are_not_used(header):
    assert values(table_of(header)) == {}


@pytest.mark.parametrize(
    ("kind", "header", "candidates"),
    [
        (POINTS, "T [GeV]", ("t_nuc", "t_star")),
        (POINTS, "beta", ("beta_over_h",)),
        (POINTS, "Tn [K]", ("t_nuc",)),
        (POINTS, "log(alpha)", ("alpha",)),
        (CURVE, "Omega_GW", ("omega_h2", "omega")),
        (CURVE, "strain", ("strain", "psd", "asd")),
        (CURVE, "F [MHZ]", ("frequency",)),
        (BOUNCE, "action", ("s3_over_t", "s3")),
    ],
)
def test_an_ambiguous_header_is_asked_about(kind, header, candidates):
    (reading,) = identify(table_of(header), kind)
    assert (reading.role, reading.candidates) == (None, candidates)
    with pytest.raises(InputError, match=kind.flag):
        values(table_of(header), kind)


def test_an_ambiguous_header_beside_a_clear_one_is_left_out():
    assert values(table_of("T", "Tn")) == {"t_nuc": 2}


def test_repeated_headers_conflict():
    table = read_table(b"alpha,alpha\n1,2\n")
    assert table.headers == ("alpha", "alpha #2")
    with pytest.raises(InputError, match="both read as alpha"):
        values(table)
    assert values(table, columns="-,alpha") == {"alpha": 2}


def test_corrections():
    table = table_of("T [TeV]", "x", "Tc [MeV]", "H/beta", "log(a)")
    columns = "T_star, h_nuc[MeV], t_nuc[GeV], beta_over_h, log10(alpha)"
    assert values(table, columns=columns) == {
        "t_star": 2e3,
        "h_nuc": 2e-3,
        "t_nuc": 2,
        "beta_over_h": 0.5,
        "alpha": 100,
    }
    assert identify(table, POINTS, columns.split(","))[0].description == "t_star, converted from TeV"


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (None, "no header"),
        ("alpha", "has 2 columns"),
        ("alpah,-", "Did you mean alpha"),
        ("t_nuc[Hz],-", "not a unit of t_nuc"),
    ],
)
def test_bad_corrections(columns, words):
    with pytest.raises(InputError, match=words):
        values(read_table(b"0.1,100\n"), columns=columns)


@pytest.mark.parametrize(
    ("name", "columns", "first"),
    [
        ("padded-header.csv", None, {"t_nuc": 210, "alpha": 0.18, "v_wall": 1, "g_star": 125}),
        ("commas.dat", None, {"alpha": 0.058, "t_star": 71.5}),
        ("spaces.txt", None, {"alpha": 0.039, "t_star": 44.1}),
        ("two-temperatures.txt", None, {"alpha": 5.1e-3, "t_nuc": 119.2, "t_crit": 119.9}),
        ("no-temperature.txt", None, {"alpha": 0.0121}),
        ("no-header.dat", "alpha,beta_over_h,-", {"alpha": 0.0072}),
    ],
)
def test_tables_in_the_forms_that_are_published(name, columns, first):
    table = read_table(FILES / name)
    found = values(table, columns=columns)
    assert (len(table), set(found)) == (3, {*first, "beta_over_h"})
    assert_allclose([found[role] for role in first], list(first.values()), rtol=1e-12, atol=0)
