"""The options that describe a history and a theory, and when each of them applies."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from bubblegw import examples
from bubblegw.base.options import Choice, Given, Number, Option, Options, Rule
from bubblegw.base.parameters import parameter_options, values_of
from bubblegw.collisions.theories import PAPER, THEORIES, theory_of
from bubblegw.collisions.theory import Theory
from bubblegw.history.action import Action, action_of_arrays, action_of_file
from bubblegw.history.background import MAX_BETA_OVER_H, RADIATION, Family, History, alpha_from_share, vacuum_share
from bubblegw.history.cosmology import Plasma
from bubblegw.history.models import MODELS
from bubblegw.history.nucleation import Nucleation
from bubblegw.tables.files import File, FileOption

Model = str | Nucleation | History | None

FAINTEST = 1e-30  # the spectrum goes as (κα*)², and its square must still be a float


@dataclass(frozen=True, eq=False)
class _Bounce(FileOption):
    """The option for a bounce table: a file or, in Python, a mapping from names to arrays."""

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
    return "a bounce table already fixes the whole nucleation and expansion history" if BOUNCE in given else ""


def _fixed(given: Given) -> str:
    """Return why the options of a nucleation model and of the expansion cannot be given, or "" if they can."""
    if BOUNCE not in given and isinstance(given[MODEL], History):
        return "the object given as model already fixes the whole nucleation and expansion history"
    return _table_fixes(given)


def _no_table(given: Given) -> str:
    return "" if BOUNCE in given else "it belongs to a bounce table, and none was given"


def fixed_strength(given: Given) -> str:
    """Return why the strength cannot be given, or "" if it can."""
    if isinstance(given[MODEL], History) and theory_of(given[MODEL]).shape_depends_on_alpha:
        return "the history given as model has its own α"
    return "the bounce table's ΔV fixes the strength" if BOUNCE in given and action(given).vacuum else ""


def _another_theory(given: Given) -> str:
    model = given[MODEL]
    differs = isinstance(model, History) and THEORY in given and model.theory != given[THEORY]
    return f"the history given as model belongs to theory = {model.theory}" if differs else ""


def _needs_any_expansion(name: str, neutral: float) -> Rule:
    def rule(given: Given) -> str:
        if _fixed(given) or given.keywords().get(name, neutral) == neutral or named_theory(given).takes_any_expansion:
            return _fixed(given)
        return (
            f"theory = {given[THEORY]} assumes radiation and a constant vacuum energy; only theory = paper allows "
            "another equation of state or a decaying vacuum energy"
        )

    return rule


THEORY = Choice(
    "theory",
    "Theory",
    "The theory of the collisions, which says what drives the expansion and what happens to walls after they collide.",
    names=THEORIES,
    unset="paper up to α = 1; above that envelope, or dissipative if all sources are included",
    unless=_another_theory,
)
COLUMNS: Option[Any] = Option(
    "columns",
    "Columns",
    "What the table's columns hold. List the roles of all columns in order, with - to skip one, or name only some "
    "as role=header.",
    unless=_no_table,
)
BOUNCE = _Bounce(
    "bounce",
    "Your table",
    "A table of the bounce action (S₃/T, S₃ or the rate Γ) against the temperature T, with ΔV if you have it. It "
    "replaces the nucleation model, β/H* and the transition's temperature.",
    sample=examples.BOUNCE,
)
T_RATIO = Number(
    "t_ratio",
    r"Sector's $T/T_\text{SM}$",
    "For a hidden sector: the ratio of the bounce table's temperature to the Standard Model's temperature.",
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
    "The nucleation model, which says how the rate of bubble nucleation depends on time.",
    names=MODELS,
    objects=(Nucleation, History),
    default="exponential",
    unless=_table_fixes,
)
W = _EquationOfState(
    "w",
    "Equation of state $w$",
    "The equation of state during the transition: the ratio of pressure to energy density.",
    low=0,
    high=1,
    why="the equation of state runs from matter (0) through radiation (1/3) to kination (1)",
    default=RADIATION,
    unless=_needs_any_expansion("w", RADIATION),
)
VACUUM_DECAY = Number(
    "vacuum_decay",
    "Vacuum decay $m$",
    "The power m, for a vacuum energy that falls as a⁻ᵐ with the scale factor a.",
    low=0,
    high=4,
    why="the vacuum energy κρ₀ ∝ a^(−vacuum_decay) ranges from constant (0) to diluting like radiation (4)",
    default=0.0,
    unless=_needs_any_expansion("vacuum_decay", 0),
)
_BETA_HELP = (
    "β/H*: the transition rate over the Hubble rate. Here β is the rate at which the false vacuum disappears when the "
    "bubbles collide, which is not d ln Γ/dt. Each nucleation model has a lower bound."
)
BETA_OVER_H = Number(
    "beta_over_h",
    r"Transition rate $\beta/H_*$",
    f"{_BETA_HELP} The value inf means flat space.",
    low=0,
    high=MAX_BETA_OVER_H,
    or_inf=True,
    why="it is the transition rate over the Hubble rate",
    narrowed=lambda earlier: None if _fixed(earlier) else family(earlier).allowed,
    example=20.0,
    per_point=True,
    slider=(1, 1e3, 1e6),
    unless=_fixed,
)
FINITE_BETA_OVER_H = replace(
    BETA_OVER_H,
    help=_BETA_HELP,
    or_inf=False,
    narrowed=lambda earlier: (allowed := BETA_OVER_H.narrowed(earlier)) and replace(allowed, or_inf=False),
)
ALPHA_STAR = Number(
    "alpha_star",
    r"Strength $\alpha_*$",
    "α*: the ratio of the vacuum energy to the total energy when the bubbles collide, as in arXiv:2509.16073.",
    low=FAINTEST,
    high=1,
    why="it is the vacuum's fraction of the total energy",
    example=0.05,
    slider=(1e-4, 1),
    per_point=True,
    unless=fixed_strength,
)
ALPHA = Number(
    "alpha",
    r"Strength $\alpha$",
    "α: the ratio of the vacuum energy to the radiation's energy, as in most other codes. It gives α* = α/(1 + α).",
    low=FAINTEST,
    high=1e30,
    or_inf=True,
    why="it is the ratio of the vacuum energy to the radiation's energy",
    example=0.05,
    slider=(1e-4, 100, 1e20),
    per_point=True,
    unless=fixed_strength,
)
G_STAR = Number(
    "g_star",
    "Degrees of freedom $g_*$",
    "The effective number of relativistic degrees of freedom in the energy density.",
    low=1,
    high=1e5,
    why="it counts the relativistic degrees of freedom",
    unset="the Standard Model's",
    per_point=True,
)
G_STAR_S = replace(
    G_STAR,
    name="g_star_s",
    label="Entropy degrees of freedom $g_{*s}$",
    help="The effective number of relativistic degrees of freedom in the entropy density.",
    unset="the same as g_star",
)
OF_TABLE = (COLUMNS, BOUNCE, T_RATIO)
STRENGTHS = (ALPHA_STAR, ALPHA)
PLASMA = (G_STAR, G_STAR_S)


def own_parameters(given: Given) -> tuple[Number, ...]:
    """Return the parameters of the model that is named."""
    return MODELS[given[MODEL]].options() if isinstance(given[MODEL], str) and BOUNCE not in given else ()


def _not_of_model(name: str, given: Given) -> str:
    if isinstance(given[MODEL], Nucleation):
        return "the model object has its own parameters"
    return _fixed(given) or f"the {given[MODEL]} model has no {name}"


def model_parameters() -> tuple[Number, ...]:
    """Return the parameters of all models. Each applies to the models that have it."""
    return parameter_options(tuple(MODELS.values()), own_parameters, _not_of_model)


def example_parameters(model: str) -> Given:
    """Return values of a model's own parameters, for a page to start from."""
    options = parameter_options((MODELS[model],), own_parameters, _not_of_model)
    return Given().plus({option: option.example for option in options})


def named_theory(given: Given) -> Theory:
    """Return the theory that the options name, with its default parameters. `choice.py` chooses one if needed."""
    if THEORY in given:
        return THEORIES[given[THEORY]]
    return theory_of(given[MODEL]) if isinstance(given[MODEL], History) else PAPER


def own_theory_parameters(given: Given) -> tuple[Number, ...]:
    return () if isinstance(given[MODEL], History) else named_theory(given).options()


def _not_of_this_theory(name: str, given: Given) -> str:
    if isinstance(given[MODEL], History):
        return _fixed(given)
    owners = (each.name for each in THEORIES.values() if any(option.name == name for option in each.options()))
    return f"theory = {named_theory(given).name} has no {name}; that option needs theory = {' or '.join(owners)}"


def theory_parameters() -> tuple[Number, ...]:
    """Return the parameters of all theories. Each applies to the theories that have it."""
    return parameter_options(tuple(map(type, THEORIES.values())), own_theory_parameters, _not_of_this_theory)


def family_options() -> Options:
    """Return the options that many transitions share."""
    return (THEORY, MODEL, *model_parameters(), *theory_parameters(), W, VACUUM_DECAY)


def history_options() -> Options:
    return (*OF_TABLE, *family_options(), BETA_OVER_H)


def shape_options() -> Options:
    """Return all options that Δ can depend on."""
    return (*history_options(), *_STRENGTHS_OF_SHAPE, *_PLASMA_OF_SHAPE)


def _shape_has_no_strength(given: Given) -> str:
    if fixed_strength(given) or (theory := named_theory(given)).shape_depends_on_alpha:
        return fixed_strength(given)
    return f"the spectral shape Δ(k) does not depend on the strength with theory = {theory.name}, unlike envelope"


def _shape_has_no_plasma(given: Given) -> str:
    return "" if BOUNCE in given else "the spectral shape Δ(k) depends on the plasma only for a bounce table"


_STRENGTHS_OF_SHAPE = tuple(replace(option, low=0, unless=_shape_has_no_strength) for option in STRENGTHS)
_PLASMA_OF_SHAPE = tuple(replace(option, unless=_shape_has_no_plasma) for option in PLASMA)


def of_shape(given: Given) -> Given:
    """Return those of a transition's options that its Δ depends on. They must name their theory."""
    return given.only(option for option in shape_options() if option in given and not option.unless(given))


def plasma(given: Given) -> Plasma:
    return Plasma(given.get(G_STAR), given.get(G_STAR_S))


def strength(given: Given) -> tuple[Any, Any]:
    """Return α = ρ₀/ρ_radiation and α* = ρ₀/ρ_total, from whichever of the two was given."""
    lacking = ", and the bounce table has no column ΔV" if BOUNCE in given and not action(given).vacuum else ""
    if given.the_one(STRENGTHS, f"each sets the strength of the transition{lacking}") is ALPHA:
        return given[ALPHA], vacuum_share(given[ALPHA])
    return alpha_from_share(given[ALPHA_STAR]), given[ALPHA_STAR]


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
        model = MODELS[model](**values_of(own_parameters(given), given))
    return Family(model, given[W], given[VACUUM_DECAY])
