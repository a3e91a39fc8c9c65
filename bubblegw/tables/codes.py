"""The column names that public phase-transition codes write.

In a file from such a code, they take precedence over the usual names: BSMPT's `alpha` is a mixing angle.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bubblegw.tables.formula import Formula

MOST_TRANSITIONS = 20  # at most this many transitions in one row are read


def word(header: str) -> str:
    """Return a header in lower case, without its unit and punctuation, which a spreadsheet's user may have changed."""
    return re.sub(r"[\s_./-]|\[[^\[]*\]$|\([kmgt]?ev\)$", "", header[:200].lower())


@dataclass(frozen=True)
class Code:
    """The column names of one public code.

    In a name, `{n}` stands for the number of a transition. A name may be the ratio or the product of two columns, with
    spaces around the sign. If a role has several names, the first that a file has is used.
    """

    name: str
    source: str
    marks: tuple[str, ...]  # names that only this code writes
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    false_friends: tuple[str, ...] = ()  # names of bubblegw's options that it uses for a model's parameters
    values_at: str = ""  # when its β/H and α are evaluated (nucleation or percolation), if that is known

    def transitions(self, headers: Sequence[str]) -> list[str]:
        """Return the numbers of the transitions in a file, as text.

        The list is [""] for a code that does not number them, and is empty if this code did not write the file.
        """
        pattern = "|".join(re.escape(word(mark)).replace(r"\{n\}", r"(\d+)") for mark in self.marks)
        found = (re.fullmatch(pattern, word(header)) for header in headers)
        return list(dict.fromkeys("".join(match.groups("")) for match in found if match))

    def formulas(self, headers: Sequence[str], number: str) -> dict[str, list[Formula]]:
        """Return, for each role that the file has, the formulas that give it, with the preferred one first."""
        where = places_by_word(headers)

        def formula(name: str) -> Formula | None:
            first, *rest = name.format(n=number).split(" ")
            if any(word(each) not in where for each in (first, *rest[1:])):
                return None
            other = {"other": where[word(rest[1])], "other_power": 1 if rest[0] == "*" else -1} if rest else {}
            return Formula(where[word(first)], **other)

        return {role: found for role, names in self.columns.items() if (found := [*filter(None, map(formula, names))])}


def places_by_word(headers: Sequence[str]) -> dict[str, int]:
    return {word(header): i for i, header in reversed(list(enumerate(headers)))}


def _transition_solver(suffix: str, temperature: str, values_at: str) -> Code:
    """Return TransitionSolver's names for one moment: percolation (p), nucleation (n) or bubblegw's T* (e).

    Its β is in GeV, and so is divided by its H.
    """
    separation = {"r_star_h": ("bubble_separation_p * H_p",)} if suffix == "p" else {}
    return Code(
        "TransitionSolver",
        "its report of a transition, github.com/TransitionSolver/TransitionSolver",
        tuple(f"{name}_{suffix}" for name in ("Treh", "bubble_wall_velocity", "bubble_separation")),
        {
            "alpha": (f"alpha_{suffix}",),
            "beta_over_h": (f"beta_{suffix} / H_{suffix}",),
            **separation,
            temperature: (f"T_{suffix}",),
            "t_reheat": (f"Treh_{suffix}",),
            "v_wall": (f"bubble_wall_velocity_{suffix}",),
        },
        values_at=values_at,
    )


BSMPT = Code(
    "BSMPT",
    "the output of CalcGW, github.com/phbasler/BSMPT (arXiv:2404.19037)",
    ("alpha_PT_{n}",),
    {
        "alpha": ("alpha_PT_{n}",),
        "beta_over_h": ("beta/H_{n}",),
        "t_perc": ("T_star_{n}", "trans_temp_{n}", "T_perc_{n}"),  # the first two are whichever its user chose
        "t_reheat": ("T_reh_{n}",),
        "kappa": ("kappa_col_{n}",),
        "v_wall": ("v_wall_{n}",),
        "turbulence": ("eps_turb_{n}",),
    },
    ("alpha", "beta", "kappa", "w"),
    values_at="percolation",
)
LISTENER = Code(
    "TransitionListener",
    "its list of observables, github.com/tasicarl/TransitionListener",
    ("Tperc_SM_GeV", "betaH_RH", "betaH_S3"),
    {
        "alpha": ("alpha", "alpha_theta", "alpha_thetabar"),
        "r_star_h": ("RH",),
        "beta_over_h": ("betaH_S3", "betaH_RH"),
        "t_perc": ("Tperc_SM_GeV",),
        "t_reheat": ("Treh_SM_GeV",),
        "kappa": ("kappa_phi",),
        "g_star": ("g_eff_tot_reh",),
        "g_star_s": ("h_eff_tot_reh",),
        "alpha_inf": ("alpha_inf",),
        "alpha_eq": ("alpha_eq",),
    },
    values_at="percolation",
)
FROM_SEPARATION = "betaH_RH"  # TransitionListener derives it from R*H, so it is already close to bubblegw's β/H*
CODES = (
    BSMPT,
    LISTENER,
    _transition_solver("p", "t_perc", "percolation"),
    _transition_solver("n", "t_nuc", "nucleation"),
    _transition_solver("e", "t_star", ""),
    Code(
        "PTPlot",
        "its benchmark files, github.com/CFT-HY/PTPlot (arXiv:1910.13125)",
        ("rel_dof",),
        {"g_star": ("rel_dof",), "beta_over_h": ("beta_per_H",)},
    ),
)

# The columns that a scan adds to a table and that could be mistaken for inputs.
OUR_RESULTS = (
    "t_reheat_gev",
    "t_star_gev",
    "t_perc_gev",
    "alpha_perc",
    "r_star_h",
    "beta_over_h_action",
    "beta_over_h_collision",
    "alpha_collision",
)
RESULTS_OF_ACTIONS = ("beta_over_h", "alpha", "t_nuc_gev", "group_by")  # a scan of bounce actions adds these too
# A scan with all sources adds these, and columns that begin with one of the prefixes.
RESULTS_OF_FLUID = ("kappa_v", "kappa", "fluid", "shell", "regime", "dominant_source")
PREFIXES_OF_FLUID = ("share_", "peak_omega_h2_")
RENAMED = " (input)"  # follows the header of a table's own column, if a result has that name


def our_results(headers: Sequence[str]) -> set[str]:
    """Return the `word` of each column that is a result, if bubblegw wrote this table."""
    words = {word(header) for header in headers}
    if word("beta_over_h_action") in words or {word("bubblegw_version"), word("values_at")} <= words:
        of_actions = RESULTS_OF_ACTIONS if word("group_by") in words else ()
        of_fluid = (*RESULTS_OF_FLUID, *(header for header in headers if header.startswith(PREFIXES_OF_FLUID)))
        return set(map(word, OUR_RESULTS + of_actions + (of_fluid if word("dominant_source") in words else ())))
    return {word("t_reheat_gev")} if is_from_a_release(headers) else set()


def has_saved_all_sources(headers: Sequence[str]) -> bool:
    """Return whether bubblegw wrote this table in a scan with all sources."""
    return word("dominant_source") in our_results(headers)


def is_from_a_release(headers: Sequence[str]) -> bool:
    """Return whether a scan of version 0.1 or 0.2 wrote this file. Those versions did not convert any values."""
    words = {word(header) for header in headers}
    return {word("bubblegw_version"), word("peak_omega_h2")} <= words and word("values_at") not in words
