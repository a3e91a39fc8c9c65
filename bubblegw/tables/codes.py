"""What public codes call their results. Their names take precedence: BSMPT's `alpha` is a mixing angle."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


def _word(header: str) -> str:
    """Without a unit in brackets, or what a spreadsheet's user may do to letter case and underscores."""
    return re.sub(r"[\s_-]|\[[^\[]*\]$", "", header[:200].lower())


@dataclass(frozen=True)
class Code:
    """`{n}` stands for the number of a transition. Of several names for a role, the first that a file has is used."""

    name: str
    source: str
    marks: tuple[str, ...]  # names that only this code writes
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    false_friends: tuple[str, ...] = ()  # names of ours that it uses for a model's parameters

    def transitions(self, headers: Sequence[str]) -> list[str]:
        """Their numbers; one empty text for a code that numbers none; none if the file is not this code's."""
        pattern = "|".join(re.escape(_word(mark)).replace(r"\{n\}", r"(\d+)") for mark in self.marks)
        found = (re.fullmatch(pattern, _word(header)) for header in headers)
        return list(dict.fromkeys("".join(match.groups("")) for match in found if match))

    def places(self, headers: Sequence[str], number: str) -> dict[str, list[int]]:
        """For each role that the file has, its columns."""
        where = {_word(header): i for i, header in reversed(list(enumerate(headers)))}
        names = {role: [_word(name.format(n=number)) for name in names] for role, names in self.columns.items()}
        return {role: found for role in names if (found := [where[name] for name in names[role] if name in where])}


CODES = (
    Code(
        "BSMPT",
        "the output of CalcGW, github.com/phbasler/BSMPT (arXiv:2404.19037)",
        ("alpha_PT_{n}",),
        {
            "alpha": ("alpha_PT_{n}",),
            "beta_over_h": ("beta/H_{n}",),
            "t_star": ("T_star_{n}", "T_perc_{n}"),
            "t_reheat": ("T_reh_{n}",),
            "kappa": ("kappa_col_{n}",),
            "v_wall": ("v_wall_{n}",),
        },
        ("alpha", "beta", "kappa", "w"),
    ),
    Code(
        "TransitionListener",
        "its list of observables, github.com/tasicarl/TransitionListener",
        ("Tperc_SM_GeV", "betaH_RH", "betaH_S3"),
        {
            "alpha": ("alpha", "alpha_theta", "alpha_thetabar"),
            "beta_over_h": ("betaH_RH", "betaH_S3"),
            "t_star": ("Tperc_SM_GeV",),
            "t_reheat": ("Treh_SM_GeV",),
            "kappa": ("kappa_phi",),
            "alpha_inf": ("alpha_inf",),
        },
    ),
    Code(
        "TransitionSolver",
        "its report of a transition, github.com/TransitionSolver/TransitionSolver",
        ("Treh_p", "bubble_wall_velocity_p"),
        {"alpha": ("alpha_p",), "t_star": ("T_p",), "t_reheat": ("Treh_p",), "v_wall": ("bubble_wall_velocity_p",)},
    ),
    Code(
        "PTPlot",
        "its benchmark files, github.com/CFT-HY/PTPlot (arXiv:1910.13125)",
        ("rel_dof",),
        {"g_star": ("rel_dof",), "beta_over_h": ("beta_per_H",)},
    ),
)
