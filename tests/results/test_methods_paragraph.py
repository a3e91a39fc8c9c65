"""The methods paragraph says what was computed, and its BibTeX has exactly what it cites."""

import re

import pytest

import bubblegw
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.paragraph import number, verbatim
from bubblegw.results.reach import ReachResult
from tests.support.paths import FILES
from tests.support.pulsars import like_nanograv

WEAK = "--beta-over-h 20 --alpha-star 0.05 --t-nuc 1000"
STRONG = "--beta-over-h 30 --alpha 1e4 --t-perc 100"


def assert_is_latex_with_its_bibtex(text, entries):
    cited = {key for keys in re.findall(r"\\cite\{(.*?)\}", text) for key in keys.split(",")}
    assert sorted(cited) == sorted(re.findall(r"^@\w+\{(.*),$", entries, re.MULTILINE))
    assert {"bubblegw", "arXiv:2509.16073"} <= cited and f"bubblegw {bubblegw.__version__}" in text
    assert text.isascii() and text.count("{") == text.count("}") and text.count("$") % 2 == 0
    assert not re.search(r"(?<!\\)[%&#]|[_^]", re.sub(r"\$.*?\$", "", text))


@pytest.mark.parametrize(
    ("command", "said", "unsaid"),
    [
        (
            f"spectrum {WEAK}",
            [
                r"\texttt{paper}",
                r"$\beta/H_* = 20$",
                r"$T_\mathrm{nuc} = 1000$~GeV",
                r"$\kappa = 1$",
                "Signal-to-noise ratios",
            ],
            ["converted", "sound waves", "reheats"],
        ),
        (
            f"spectrum {WEAK} --years 4 --snr 10 --foregrounds on --g-star 80 --method nlo --fits jinno-takimoto",
            ["time is $4$~yr", "SNR of $10$", "Unresolved binaries", "$g_* = 80$", "first order", "1605.01403"],
            ["Standard Model", "foregrounds are neglected"],
        ),
        (
            "spectrum --beta-over-h 30 --alpha 0.05 --t-perc 100",  # the example of docs/definitions.md
            [r"$\beta/H = 30$", r"T\,d(S_3/T)/dT$ at percolation", r"gives $\beta/H_* = 33.7$"],
            [r"\beta/H_* = 30"],
        ),
        (f"spectrum {STRONG}", [r"\texttt{envelope}", "reheats", "envelope approximation"], ["$n ="]),
        (
            f"spectrum {STRONG} --alpha-inf 20 --alpha-eq 1e-9",
            [r"\texttt{dissipative}", "$n = 1$", "from the friction", "relativistic shells", "10^{-9}"],
            ["sound waves", "Only the collisions"],
        ),
        (
            f"spectrum {WEAK} --v-wall 0.6 --kappa 0.5",  # so slow a wall keeps nothing
            ["sound waves and turbulence", r"$\epsilon = 0.1$", r"comes out as $\kappa = 0$"],
            ["shells"],
        ),
        ("spectrum --bounce example", ["tabulated bounce action", r"gives $\beta/H_*"], ["exponential"]),
        ("reach --alpha 100 --detectors ET", [r"\texttt{envelope}", "noise of ET is", "O4a"], ["LISA's noise"]),
        (
            f"scan {FILES / 'bsmpt-history.tsv'} --sources all",
            ["at percolation", "BSMPT", "bag model", r"own value of $\kappa$ and $v_\mathrm{w}$"],
            [r"\kappa = "],
        ),
        pytest.param(
            f"scan {FILES / 'many-actions.csv'} --group-by g,mass --plot g,mass",
            ["tabulated bounce action", "option"],
            ["exponential"],
            marks=pytest.mark.slow,
        ),
        (
            "infer --free beta_over_h=5:50,t_reheat=1e-3:10",
            ["only approximates the data", r"$5 \le \beta/H_* \le 50$", r"$\alpha = 10^{10}$", "adaptive grid"],
            ["Signal-to-noise", "is added"],
        ),
        (f"forecast {WEAK} --years 4", ["Fisher matrix for 4~yr of LISA", "Galactic", "1803.01944"], []),
    ],
)
def test_each_command_describes_its_own_result(cli, command, said, unsaid):
    text = " ".join(cli(f"{command} --format tex").out.split())
    assert [words for words in said if words not in text] == [] == [words for words in unsaid if words in text]
    assert_is_latex_with_its_bibtex(text, cli(f"{command} --format bib").out)


def test_the_name_of_a_users_file_stays_text(cli, tmp_path):
    (path := tmp_path / "a_{b}%$&~é.zip").write_bytes(like_nanograv())
    for ending in ("tex", "bib"):
        cli(f"infer --data '{path}' --output {tmp_path / f'methods.{ending}'}")
    text, entries = ((tmp_path / f"methods.{ending}").read_text("utf-8") for ending in ("tex", "bib"))
    assert r"\texttt{a\symbol{95}\symbol{123}b\symbol{125}\symbol{37}\symbol{36}\symbol{38}\symbol{126}?.zip}" in text
    assert "name and cite the data" in " ".join(text.split()) and "2306.16213" not in entries
    assert_is_latex_with_its_bibtex(" ".join(text.split()), entries)
    assert "\\cite" not in verbatim(r"\cite{nothing}")


def test_a_page_describes_its_view():
    link = {"beta_over_h": "20", "alpha": "0.05", "t_nuc": "100"}
    spectrum, theories = (ExplorerResult.from_text(link | {"view": view}, {}) for view in ("spectrum", "theories"))
    assert "bulk-flow" in theories.methods() and "bulk-flow" not in spectrum.methods()
    assert_is_latex_with_its_bibtex(" ".join(theories.methods().split()), theories.bibtex())

    table = (FILES / "nucleation-and-percolation.csv").read_bytes()
    bare, own = (
        ReachResult.from_text({"alpha": "0.05"} | more, {"points": table}) for more in ({}, {"points": "upload"})
    )
    assert "converted" in own.methods() and "converted" not in bare.methods()
    assert_is_latex_with_its_bibtex(" ".join(own.methods().split()), own.bibtex())


def test_numbers():
    assert [number(x) for x in (0.05, 1e10, 2.5e-7, float("inf"))] == [
        "0.05",
        "10^{10}",
        r"2.5 \times 10^{-7}",
        r"\infty",
    ]
