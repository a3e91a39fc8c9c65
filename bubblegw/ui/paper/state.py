"""The Paper page's parameters, and the Explorer's options for each of its spectra."""

from dataclasses import replace

from bubblegw.base.checks import Range
from bubblegw.base.options import Given, Number, Numbers, Options
from bubblegw.charts import paper
from bubblegw.charts.screen import OF_SCREEN
from bubblegw.collisions.options import ALPHA_STAR, BETA_OVER_H, G_STAR, MODEL, THEORY
from bubblegw.collisions.theories import PAPER
from bubblegw.history.background import History
from bubblegw.results.result import Files, State
from bubblegw.results.spectrum import make_transition
from bubblegw.today.options import H_NUC
from bubblegw.ui.link import fill_in


def _curves(label: str, what: str, each: Range, default: tuple[float, ...], most: int = len(paper.COLOURS)) -> Numbers:
    help = f"{what}, one for each curve of a figure. Give up to {most} numbers, with commas between them."
    why = "so that the curves can be told apart"
    return Numbers(each.name, label, help, each=each, most=most, why=why, default=default)


TAU_NUC = _curves(
    r"Nucleation times $\tilde\beta\tau_\mathrm{nuc}$",
    "The delta model's nucleation times β̃τ_nuc",
    Range("tau_nuc", 1e-4, 1e6, "it is β̃τ_nuc, and the spectrum hardly changes outside this range"),
    (0.1, 0.5, 1.0, 2.0, 10.0),
)
K_SMALL = Number(
    "k_small",
    r"Small $k/\beta$",
    "The wavenumber below the peak at which the paper's figures compare spectra.",
    low=1e-4,
    high=1,
    why="it is a k/β below the peak",
    default=0.01,
)
K_LARGE = Number(
    "k_large",
    r"Large $k/\beta$",
    "The wavenumber above the peak at which the paper's figures compare spectra.",
    low=1,
    high=1e4,
    why="it is a k/β above the peak",
    default=8.0,
)
GAMMA_0 = _curves(
    r"Initial rates $\tilde\Gamma_0/\tilde\beta'^4$",
    "The exponential model's initial rates Γ̃₀/β̃′⁴",
    Range("gamma_0", 1e-35, 1e10, "it is Γ̃₀/β̃′⁴, and the figure reaches no further"),
    (1e-15, 1e-11, 1e-7, 10.0),
)
EXCESS = _curves(
    r"Transition rates $\beta/H_* - 3$",
    "The delta model's values of β/H* − 3",
    Range("excess", 1e-4, 1e6, "it is β/H* − 3, and the figure reaches no further"),
    (0.01, 0.1, 1.0, 10.0, 100.0),
)
H_NUCS = _curves(
    r"$H_\mathrm{nuc}$ [GeV]", "The Hubble rates at nucleation", H_NUC.range(), (1e-13, 1000.0), len(paper.DASHES)
)
STRENGTH = replace(ALPHA_STAR, default=0.1)
PLASMA = replace(
    G_STAR,
    label="Plasma $g_*$",
    default=100.0,
    unset="",
    help="The number of relativistic degrees of freedom. The paper scales its formulas to 100.",
)


class PaperChoices(State):
    def __init__(self, given: Given) -> None:
        super().__init__(given)
        self.tau_nuc, self.gamma_0, self.excess, self.h_nuc = (
            tuple(dict.fromkeys(given[option])) for option in (TAU_NUC, GAMMA_0, EXCESS, H_NUCS)
        )
        transitions = {h: {x: make_transition(self.today_options(h, x)) for x in self.excess} for h in self.h_nuc}
        self.today = paper.today(transitions)
        drawn = [one.caveats for row in transitions.values() for one in row.values()]
        self.caveats = [text for text in drawn[0] if any(caveats[text] for caveats in drawn)]

    @staticmethod
    def options() -> Options:
        return (TAU_NUC, K_SMALL, K_LARGE, GAMMA_0, EXCESS, H_NUCS, STRENGTH, PLASMA, *OF_SCREEN)

    def today_options(self, h_nuc: float, excess: float) -> Given:
        numbers = {H_NUC: h_nuc, ALPHA_STAR: self.given[STRENGTH], G_STAR: self.given[PLASMA]}
        return options("delta", paper.delta(excess)).plus(numbers)


def complete(params: dict[str, str], files: Files) -> list[str]:
    fill_in(PaperChoices.options(), params, files, lambda given: ())
    return []


def options(model: str, history: History) -> Given:
    return Given().plus({THEORY: PAPER.name, MODEL: model, BETA_OVER_H: float(f"{history.beta_over_h:.10g}")})
