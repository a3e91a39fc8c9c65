"""The Paper page's parameters, and the Explorer's options for each of its spectra."""

from bubblegw.charts import paper
from bubblegw.checks import Range, one_of, quoted
from bubblegw.errors import InputError
from bubblegw.history.history import History
from bubblegw.history.options import G_STAR
from bubblegw.results.result import Files, Params
from bubblegw.results.spectrum import make_transition
from bubblegw.today.redshift import RANGES
from bubblegw.today.validity import CAVEATS

DEFAULTS = {
    "tau_nuc": "0.1,0.5,1,2,10",
    "k_small": "0.01",
    "k_large": "8",
    "gamma_0": "1e-15,1e-11,1e-7,10",
    "excess": "0.01,0.1,1,10,100",
    "h_nuc": "1e-13,1000",
    "alpha_star": "0.1",
    "g_star": "100",
}
MOST_CURVES, MOST_RATES = len(paper.COLOURS), len(paper.DASHES)

TAU_NUC = Range("tau_nuc", 1e-4, 1e6, "it is β̃τ_nuc, and the spectrum hardly changes beyond these")
K_SMALL = Range("k_small", 1e-4, 1, "it is a k/β below the peak")
K_LARGE = Range("k_large", 1, 1e4, "it is a k/β above the peak")
GAMMA_0 = Range("gamma_0", 1e-35, 1e10, "it is Γ̃₀/β̃′⁴, and the figure reaches no further")
EXCESS = Range("excess", 1e-4, 1e6, "it is β/H* − 3, and the figure reaches no further")


def complete(params: dict[str, str], files: Files) -> list[str]:
    for name, value in DEFAULTS.items():
        params.setdefault(name, value)
    return []


class Choices:
    """The checked parameters. A `Link` holds it as it would a view."""

    def __init__(self, params: Params, files: Files) -> None:
        for name in params.keys() - DEFAULTS.keys():
            one_of("option", name, DEFAULTS)
            raise InputError(f"option = {quoted(name)} is not known: names are in lower case.")
        self.params, self.files = dict(params), dict(files)
        self.tau_nuc = self._list(TAU_NUC, MOST_CURVES)
        self.k_small, self.k_large = K_SMALL.check(params["k_small"]), K_LARGE.check(params["k_large"])
        self.gamma_0 = self._list(GAMMA_0, MOST_CURVES)
        self.excess = self._list(EXCESS, MOST_CURVES)
        self.h_nuc = self._list(RANGES["h_nuc"], MOST_RATES)
        self.alpha_star, self.g_star = RANGES["alpha_star"].check(params["alpha_star"]), G_STAR.check(params["g_star"])
        transitions = {h: {x: make_transition(self.today_options(h, x)) for x in self.excess} for h in self.h_nuc}
        self.today = paper.today(transitions)
        drawn = [
            (one.alpha_star, one.beta_over_h, one.t_star_gev) for row in transitions.values() for one in row.values()
        ]
        self.caveats = [caveat.short for caveat in CAVEATS if any(caveat.applies(*one) for one in drawn)]

    def _list(self, allowed: Range, most: int) -> paper.Numbers:
        items = self.params[allowed.name].replace(",", " ").split()
        if not 0 < len(items) <= most:
            raise InputError(
                f"{allowed.name} has {len(items):,} values: give 1 to {most}, with commas between them, "
                "so that the curves can be told apart."
            )
        return tuple(dict.fromkeys(map(allowed.check, items)))

    def today_options(self, h_nuc: float, excess: float) -> dict[str, str]:
        numbers = {"h_nuc": h_nuc, "alpha_star": self.alpha_star, "g_star": self.g_star}
        return options("delta", paper.delta(excess)) | {name: f"{value:.10g}" for name, value in numbers.items()}


def options(model: str, history: History) -> dict[str, str]:
    return {"model": model, "beta_over_h": f"{history.beta_over_h:.10g}"}
