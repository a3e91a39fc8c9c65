"""The options that describe a history, when each applies, and which theory they mean."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from bubblegw import examples
from bubblegw.checks import Range
from bubblegw.cosmology import Plasma
from bubblegw.errors import InputError
from bubblegw.history.action import Action, action_of_arrays, action_of_file
from bubblegw.history.bounce import TooStrong, bounce_history
from bubblegw.history.history import MAX_BETA_OVER_H, RADIATION, Family, History, vacuum_share
from bubblegw.history.models import MODELS, Nucleation
from bubblegw.memory import owned_cache
from bubblegw.options import Choice, File, FileOption, Given, Number, Option, Options, Rule
from bubblegw.theories import ENVELOPE, PAPER, THEORIES, Theory

Model = str | Nucleation | History | None

QUADRATURE, SIMULATION = "quadrature", "simulation"
BY_DEFAULT = (
    "α is above 1, where the paper's theory fails, so the theory is envelope. To choose for yourself, name a theory."
)
FAINTEST = 1e-30  # the spectrum goes as (κα*)², and its square must still be a float


@dataclass(frozen=True, eq=False)
class _Bounce(FileOption):
    """In Python also arrays by name."""

    def read(self, value: Any, earlier: Given) -> File | Action:
        if isinstance(value, Action):
            return value
        if isinstance(value, str | bytes | File) or hasattr(value, "__fspath__"):
            return super().read(value, earlier)
        return action_of_arrays(value, earlier.get(COLUMNS))


@dataclass(frozen=True, eq=False, kw_only=True)
class _EquationOfState(Number):
    def read(self, value: Any, earlier: Given | None = None) -> float:
        w = super().read(value, earlier)
        return RADIATION if abs(w - RADIATION) <= 1e-6 else w  # so that 0.333333 is radiation


def _table_fixes(given: Given) -> str:
    return "a bounce table fixes the whole history" * (BOUNCE in given)


def _fixed(given: Given) -> str:
    return _table_fixes(given) or "the model given is a whole history" * isinstance(given[MODEL], History)


def _no_table(given: Given) -> str:
    return "it belongs to a bounce table" * (BOUNCE not in given)


def fixed_strength(given: Given) -> str:
    if isinstance(given[MODEL], History) and THEORIES[given[MODEL].theory].driven:
        return "the history that is the model has its own α"
    return "the bounce table's ΔV fixes the strength" if BOUNCE in given and action(given).vacuum else ""


def _another_theory(given: Given) -> str:
    model = given[MODEL]
    differs = isinstance(model, History) and THEORY in given and model.theory != given[THEORY]
    return f"the history that is the model belongs to the theory {model.theory}" if differs else ""


def _only_paper(name: str, neutral: float) -> Rule:
    def rule(given: Given) -> str:
        applies = THEORY not in given or given.keywords().get(name, neutral) == neutral or not theory(given).driven
        return _fixed(given) or (
            ""
            if applies
            else f"the theory {given[THEORY]} has radiation and a constant vacuum energy; only paper has more"
        )

    return rule


def _not_of_theory(given: Given) -> str:
    if THEORY not in given or given[METHOD] in theory(given).methods:
        return ""
    *others, last = theory(given).methods
    return f"the theory {given[THEORY]} has only the methods {', '.join(others)} and {last}"


THEORY = Choice(
    "theory",
    "Theory",
    "What drives the expansion, and what becomes of the walls.",
    names=THEORIES,
    unset="paper, but envelope where α is above 1",
    unless=_another_theory,
)
COLUMNS: Option[Any] = Option(
    "columns",
    "Columns",
    "What the table's columns are: all in order, with - to skip one, or some as role=header.",
    unless=_no_table,
)
BOUNCE = _Bounce(
    "bounce",
    "Your table",
    "A table of T against S₃/T, S₃ or Γ, and ΔV if you have it, in place of the model, β/H* and the temperature.",
    sample=examples.BOUNCE,
)
T_RATIO = Number(
    "t_ratio",
    r"Sector's $T/T_\text{SM}$",
    "The bounce table's temperature over the Standard Model's, for a hidden sector.",
    low=1e-6,
    high=1,
    why="a hidden sector must be colder than the Standard Model, which drives the expansion",
    default=1.0,
    slider=(1e-3, 1),
    unless=_no_table,
)
MODEL = Choice(
    "model",
    "Nucleation",
    "How bubbles appear.",
    names=MODELS,
    objects=(Nucleation, History),
    default="exponential",
    unless=_table_fixes,
)
W = _EquationOfState(
    "w",
    "Equation of state $w$",
    "Pressure over density during the transition.",
    low=0,
    high=1,
    why="the equation of state runs from matter (0) through radiation (1/3) to kination (1)",
    default=RADIATION,
    unless=_only_paper("w", RADIATION),
)
VACUUM_DECAY = Number(
    "vacuum_decay",
    "Vacuum decay $m$",
    "The vacuum energy falls as a⁻ᵐ.",
    low=0,
    high=4,
    why="κρ₀ ∝ a^(−vacuum_decay) runs from a constant to radiation",
    default=0.0,
    unless=_only_paper("vacuum_decay", 0),
)
BETA_OVER_H = Number(
    "beta_over_h",
    r"Speed $\beta/H_*$",
    "β/H*: how fast the transition is, compared with the expansion. Each model has a lower bound; inf is flat space.",
    low=0,
    high=MAX_BETA_OVER_H,
    or_inf=True,
    why="it is a rate over the Hubble rate",
    narrowed=lambda earlier: None if _fixed(earlier) else family(earlier).allowed,
    example=20.0,
    slider=(1, 1e3, 1e6),
    unless=_fixed,
)
FINITE_BETA_OVER_H = replace(
    BETA_OVER_H,
    help="β/H*: how fast the transition is, compared with the expansion. Each model has a lower bound.",
    or_inf=False,
    narrowed=lambda earlier: (allowed := BETA_OVER_H.narrowed(earlier)) and replace(allowed, or_inf=False),
)
ALPHA_STAR = Number(
    "alpha_star",
    r"Strength $\alpha_*$",
    "α*: the vacuum energy over the total energy at the collisions, as in the paper.",
    low=FAINTEST,
    high=1,
    why="it is the vacuum's share of the total energy",
    example=0.05,
    slider=(1e-4, 1),
    unless=fixed_strength,
)
ALPHA = Number(
    "alpha",
    r"Strength $\alpha$",
    "α: the vacuum energy over the radiation's, as in most other codes. α* = α/(1 + α).",
    low=FAINTEST,
    high=1e30,
    or_inf=True,
    why="it is the vacuum's energy over that of the radiation",
    example=0.05,
    slider=(1e-4, 100, 1e20),
    unless=fixed_strength,
)
G_STAR = Number(
    "g_star",
    "Degrees of freedom $g_*$",
    "Relativistic degrees of freedom.",
    low=1,
    high=1e5,
    why="it counts the relativistic degrees of freedom",
    unset="the Standard Model's",
)
G_STAR_S = replace(
    G_STAR,
    name="g_star_s",
    label="Entropy degrees of freedom $g_{*s}$",
    help="The same for the entropy.",
    unset="as g_star",
)
METHOD = Choice(
    "method", "Method", "How Δ is computed.", names=PAPER.methods, default=QUADRATURE, unless=_not_of_theory
)

OF_TABLE = (COLUMNS, BOUNCE, T_RATIO)
STRENGTHS = (ALPHA_STAR, ALPHA)
PLASMA = (G_STAR, G_STAR_S)


def own_parameters(given: Given) -> tuple[Number, ...]:
    """Those of the model that is named."""
    return MODELS[given[MODEL]].options() if isinstance(given[MODEL], str) and BOUNCE not in given else ()


def example_parameters(model: str) -> Given:
    """Values of a model's own parameters, for a page to start from."""
    values = {o: (o.example, o.default, min(max(1.0, o.low), o.high)) for o in MODELS[model].options()}
    return Given().plus({option: next(x for x in tried if x is not None) for option, tried in values.items()})


def model_parameters() -> tuple[Number, ...]:
    """Those of all models. Each applies to the models that have it, in the range that the named one declares."""
    return _parameters(tuple(MODELS.values()))


@lru_cache(maxsize=1)
def _parameters(models: tuple[type[Nucleation], ...]) -> tuple[Number, ...]:
    def own_range(name: str, given: Given) -> Range | None:
        return next((option.range() for option in own_parameters(given) if option.name == name), None)

    def foreign(name: str, given: Given) -> str:
        if isinstance(given[MODEL], Nucleation):
            return "the model object has its own parameters"
        return _fixed(given) or ("" if own_range(name, given) else f"the {given[MODEL]} model has no {name}")

    declared = {option.name: option for model in models for option in model.options()}
    return tuple(
        replace(option, default=None, narrowed=partial(own_range, name), unless=partial(foreign, name))
        for name, option in declared.items()
    )


def family_options() -> Options:
    """Those that many transitions share."""
    return (THEORY, MODEL, *model_parameters(), W, VACUUM_DECAY)


def history_options() -> Options:
    return (*OF_TABLE, *family_options(), BETA_OVER_H)


def theory(given: Given) -> Theory:
    """For arrays that name none, envelope only if it is that of them all."""
    if THEORY in given:
        return THEORIES[given[THEORY]]
    if isinstance(given[MODEL], History):
        return THEORIES[given[MODEL].theory]
    return ENVELOPE if np.all(too_strong(given)) else PAPER


def too_strong(given: Given) -> Any:
    """Whether the default theory is envelope, element by element: α is above 1, and no option is the paper's own."""
    papers = given[W] != RADIATION or given[VACUUM_DECAY] or given[METHOD] not in ENVELOPE.methods
    if THEORY in given or papers or isinstance(given[MODEL], History):
        return False
    if BOUNCE in given and action(given).vacuum:
        return _vacuum_takes_over(action(given), plasma(given), given[T_RATIO])
    if ALPHA_STAR not in given:
        return ALPHA in given and given[ALPHA] > 1
    has_plasma = not given.keywords().keys().isdisjoint({"t_nuc", "t_star"})  # at α* = 1 only the paper has one
    return (given[ALPHA_STAR] > 0.5) & ((given[ALPHA_STAR] < 1) | (not has_plasma))


@owned_cache
def _vacuum_takes_over(action: Action, plasma: Plasma, t_ratio: float) -> bool:
    try:
        bounce_history(action, plasma, t_ratio)
    except InputError as error:
        return isinstance(error, TooStrong)
    return False


def plasma(given: Given) -> Plasma:
    return Plasma(given.get(G_STAR), given.get(G_STAR_S))


def strength(given: Given) -> tuple[Any, Any]:
    """α = ρ₀/ρ_radiation and α* = ρ₀/ρ_total, from either."""
    lacking = ", and the bounce table has no column ΔV" if BOUNCE in given and not action(given).vacuum else ""
    if given.the_one(STRENGTHS, f"each sets the strength of the transition{lacking}") is ALPHA:
        return given[ALPHA], vacuum_share(given[ALPHA])
    with np.errstate(divide="ignore"):
        return np.divide(given[ALPHA_STAR], 1 - given[ALPHA_STAR]), given[ALPHA_STAR]


def action(given: Given) -> Action:
    table, columns = given[BOUNCE], given.get(COLUMNS)
    if isinstance(table, Action):
        return table
    if isinstance(columns, Mapping):
        columns = [f"{role}={header}" for role, header in columns.items()]
    return action_of_file(table, columns if columns is None or isinstance(columns, str) else tuple(columns))


def equation_of_state(given: Given) -> float:
    return given[MODEL].w if isinstance(given[MODEL], History) else given[W]


def family(given: Given) -> Family:
    model = given[MODEL]
    if isinstance(model, str):
        model = MODELS[model](**{option.name: given[option] for option in own_parameters(given)})
    return Family(model, given[W], given[VACUUM_DECAY])
