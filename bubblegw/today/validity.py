"""The warnings for transitions outside the model's range of validity. Each test takes numbers or arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from bubblegw.collisions.theory import Theory
from bubblegw.errors import Remark
from bubblegw.fluid.budget import UNSIMULATED, EnergyBudget
from bubblegw.history.cosmology import PLANCK_MASS_GEV


@dataclass(frozen=True)
class Caveat:
    """One limit of the model's validity, with its test and its warning in three lengths.

    `applies` and `message` can use a transition's attributes, its `theory`, and `hot_mev`, its final temperature in
    MeV. With sources = all, `applies` can use its energy `budget` too.
    """

    short: str  # a clause for a table's notes; it is also a key of `caveats`, so it must not change once released
    brief: str  # for Python's warning, without numbers
    message: str  # for the result's `warnings`
    applies: Callable[[Any], Any]
    is_doubt: bool = False  # the model still applies, but may be inaccurate or incomplete


CAVEATS = (
    Caveat(
        "α* above 0.1: back-reaction is neglected",
        "α* is above 0.1, but theory = paper neglects the back-reaction on the expansion; theory = envelope includes "
        "it.",
        "α* = {alpha_star:.3g} is above 0.1. So much vacuum energy changes the expansion, and dominates it above "
        "α* = 0.5. This back-reaction is neglected with theory = paper, and included with theory = envelope."
        "{with_envelope}",
        lambda it: (it.alpha_star > 0.1) & it.theory.is_for_weak_transitions,
    ),
    Caveat(
        "α* ≥ 0.01 with β/H* below 4: too many black holes",
        "A transition this strong and slow would leave too many black holes.",
        "With α* = {alpha_star:.3g} and β/H* = {beta_over_h:.4g} (below 4), patches of false vacuum last long enough "
        "to collapse, and would leave too many black holes.",
        lambda it: (it.alpha_star >= 0.01) & (it.beta_over_h < 4),
    ),
    Caveat(
        "α above 0.1 with β/H* below 8: a homogeneous expansion is a poor approximation",
        "For a transition this strong and slow, a homogeneous (averaged) expansion is a poor approximation.",
        "With α = {alpha:.3g} and β/H* = {beta_over_h:.4g} (below 8), regions that change phase early and late expand "
        "at different rates. The spectrum uses their average expansion, so it is only an estimate here.",
        lambda it: (it.alpha > 0.1) & (it.beta_over_h < 8),
        is_doubt=True,
    ),
    Caveat(
        "ends below 1 MeV: disturbs nucleosynthesis",
        "The transition ends below 1 MeV, and would disturb nucleosynthesis.",
        "The transition, or reheating after it, ends at {hot_mev:.3g} MeV. Below 1 MeV it would disturb "
        "nucleosynthesis.",
        lambda it: it.hot_mev < 1,
    ),
)
STRONG = CAVEATS[0].short
OF_REHEATING = (
    Caveat(
        "reheats above the Planck scale",
        "The Universe reheats above the Planck mass.",
        "The Universe reheats to {t_reheat_gev:.3g} GeV. Above the Planck mass, gravity is not classical.",
        lambda it: it.t_reheat_gev > PLANCK_MASS_GEV,
    ),
    Caveat(
        "supercools below 0.1 GeV: QCD could trigger the transition earlier",
        "The transition supercools below 0.1 GeV, where QCD could trigger it earlier.",
        "This transition reheats to {t_reheat_gev:.3g} GeV, but first supercools to {t_star_gev:.3g} GeV. Near 0.1 GeV "
        "the quark condensate of QCD could trigger it earlier, unless your action already includes that effect.",
        lambda it: (it.t_reheat_gev > 100) & (it.t_star_gev < 0.1),
        is_doubt=True,
    ),
)


def _is_unsimulated(it: Any) -> Any:
    return (it.budget.fluid_alpha > UNSIMULATED[0]) & (it.budget.fluid_alpha < UNSIMULATED[1])


OF_FLUID = (
    Caveat(
        "the walls are too slow to run away: κ is 0",
        "Walls below the Jouguet speed do not run away, so κ is 0.",
        "Your walls move at {v_wall:.6g} c, below the Jouguet speed of {jouguet:.6g} c. They do not run away, "
        "so κ is set to 0, in place of the value that you gave or that follows from your friction.",
        lambda it: it.budget.was_stopped,
        is_doubt=True,
    ),
    Caveat(
        "the fluid's strength (1 − κ)α is between 0.5 and 10: no simulation covers that range",
        "No simulation covers a fluid with a strength (1 − κ)α from 0.5 to 10, so its spectrum is unreliable.",
        "The fluid's strength is (1 − κ)α = {fluid_alpha:.3g}. Sound waves have been simulated up to about 0.5, and "
        "relativistic shells from about 10, so neither is reliable here.{other_fluid}",
        _is_unsimulated,
        is_doubt=True,
    ),
    Caveat(
        "the fluid's strength (1 − κ)α is above 10: far beyond the simulations of sound waves",
        "The fits for sound waves and turbulence are used far beyond the simulations.",
        "The fluid's strength is (1 − κ)α = {fluid_alpha:.3g}, far beyond the simulations of sound waves, which reach "
        "about 0.5.{other_fluid}",
        lambda it: ~it.budget.has_shells & (it.budget.fluid_alpha >= UNSIMULATED[1]),
        is_doubt=True,
    ),
    Caveat(
        "relativistic shells are assumed, but they need a strong detonation",
        "Relativistic shells are assumed, but they form only in a strong detonation.",
        "Relativistic shells are assumed, but they form only in a strong detonation. This is a {regime}, in which the "
        "fluid's strength is (1 − κ)α = {fluid_alpha:.3g}.{other_fluid}",
        lambda it: (
            it.budget.has_shells
            & (it.kappa < 1)
            & (~it.budget.flow.is_detonation | (it.budget.fluid_alpha <= UNSIMULATED[0]))
        ),
        is_doubt=True,
    ),
)
_ALL = (*CAVEATS, *OF_REHEATING, *OF_FLUID)


def _facts(attributes: Mapping[str, Any], theory: Theory) -> dict[str, Any]:
    hot = attributes["t_star_gev"] if attributes["t_reheat_gev"] is None else attributes["t_reheat_gev"]
    return {**attributes, "theory": theory, "hot_mev": 1e3 * hot}


def caveats(attributes: Mapping[str, Any], theory: Theory, budget: EnergyBudget | None) -> dict[str, Any]:
    """Return whether each caveat applies, keyed by its `short` text."""
    facts = SimpleNamespace(**_facts(attributes, theory), budget=budget)
    possible = (*CAVEATS, *(OF_REHEATING if theory.reheats else ()), *(OF_FLUID if budget else ()))
    return {caveat.short: caveat.applies(facts) for caveat in possible}


def messages(attributes: Mapping[str, Any], theory: Theory, words: Mapping[str, Any]) -> tuple[str, ...]:
    """Return one transition's warnings. `words` holds what their messages need besides its attributes."""
    facts, applies = _facts(attributes, theory) | dict(words), attributes["caveats"]
    return tuple(Remark.of(c.brief, c.message.format(**facts)) for c in _ALL if applies.get(c.short))


def counts(caveats: Mapping[str, Any]) -> list[str]:
    """Return the warnings for many transitions, each with the number to which it applies."""
    applicable = ((c, caveats[c.short]) for c in _ALL if np.any(caveats.get(c.short)))
    return [Remark.of(c.brief, f"{np.sum(at):,} of {at.size:,} transitions: {c.short}.") for c, at in applicable]


def applying(caveats: Mapping[str, Any], doubts: bool) -> dict[str, Any]:
    """Return the entries of `caveats` that apply to at least one transition, and whose `is_doubt` equals `doubts`."""
    shorts = (caveat.short for caveat in _ALL if caveat.is_doubt == doubts)
    return {short: caveats[short] for short in shorts if np.any(caveats.get(short))}


def beyond_horizon(hubble_hz: float) -> str:
    """Return the warning that for w ≠ 1/3 the spectrum is unreliable outside the horizon."""
    return Remark.of(
        "With w ≠ 1/3 the spectrum is unreliable outside the horizon (k < 𝓗*).",
        f"Below {hubble_hz:.3g} Hz, which is outside the horizon (k < 𝓗*), the spectrum is unreliable: the wave "
        "equation is solved without its term a″/a, which vanishes only for w = 1/3.",
    )
