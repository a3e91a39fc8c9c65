"""From the time of the transition to today, for one transition or for arrays of them. Energies are in GeV.

A new option of the transition is declared here, listed in OF_TODAY and used in `redshift`. Then it is a keyword of
`Transition` and `Transitions`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bubblegw.checks import Range
from bubblegw.cosmology import GEV_TO_HZ, Plasma
from bubblegw.description import ALPHA, BOUNCE, PLASMA, STRENGTHS, equation_of_state, plasma, strength, theory
from bubblegw.errors import InputError
from bubblegw.history.history import RADIATION
from bubblegw.options import Given, Number, Options, read

Values = Any  # a float, or an array of them

_RADIATION_ERA = (
    "it is in GeV, and the transition must come after the Planck time and before the end of the radiation era"
)
_NO_TEMPERATURE = "with w = {:.4g} a temperature does not fix the expansion rate"
_HZ = GEV_TO_HZ / (2 * np.pi)  # a wavenumber in GeV, as a frequency


def _table_fixes(given: Given) -> str:
    return "the bounce table fixes the temperature" * (BOUNCE in given)


def _no_temperature(given: Given) -> str:
    w = equation_of_state(given)
    return _table_fixes(given) or f"{_NO_TEMPERATURE.format(w)}: give h_nuc and t_reheat" * (w != RADIATION)


def _already_hot(given: Given) -> str:
    if theory(given).driven:
        return _table_fixes(given)
    why = "with w = 1/3 the theory paper has the transition already in the radiation era; the theory envelope reheats"
    return why * (equation_of_state(given) == RADIATION)


T_NUC = Number(
    "t_nuc",
    r"Temperature $T_\text{nuc}$",
    "The nucleation temperature, when there is one bubble in each Hubble sphere.",
    low=1e-9,
    high=1e18,
    why=_RADIATION_ERA,
    unit="GeV",
    example=1000.0,
    slider=(1e-3, 1e15),
    unless=_no_temperature,
)
T_STAR = replace(
    T_NUC,
    name="t_star",
    label="Temperature $T_*$",
    help="The temperature when the bubbles collide, and 1/e of space is still false vacuum.",
    example=None,
)
H_NUC = replace(
    T_STAR,
    name="h_nuc",
    label=r"Hubble rate $H_\text{nuc}$",
    help="The expansion rate when the first bubbles appear.",
    low=1e-36,
    slider=(1e-25, 1e13),
    unless=_table_fixes,
)
T_REHEAT = replace(
    T_STAR,
    name="t_reheat",
    label=r"Reheating $T_\text{rh}$",
    help="The temperature at which the radiation era begins. In paper it needs a w other than 1/3.",
    why="it is in GeV, and the radiation era must begin before it would end",
    unless=_already_hot,
)
KAPPA = Number(
    "kappa",
    r"Efficiency $\kappa$",
    "The share of the vacuum energy that goes into the walls.",
    low=0,
    high=1,
    why="it is the share of the vacuum energy that goes into the walls",
    default=1.0,
)
TIMES = (T_NUC, T_STAR, H_NUC)
NO_PLASMA = 1e40  # an α that stands in for ∞
OF_TODAY = (*STRENGTHS, *TIMES, T_REHEAT, KAPPA, *PLASMA)


@dataclass(frozen=True)
class Epoch:
    """When a transition happened, and what that does to its waves. Before reheating there are no temperatures."""

    t_nuc_gev: Values
    t_star_gev: Values
    t_reheat_gev: Values
    h_nuc_gev: Values
    h_star_gev: Values
    hubble_frequency_hz: Values  # today's frequency of the mode k = 𝓗*
    dilution: Values  # today's h²Ω over κ²α*²(H*/β)²Δ


def times(given: Given) -> tuple[Number, ...]:
    """The ways to say when a transition happened."""
    return (*TIMES, T_REHEAT) if theory(given).driven else TIMES


def time_option(given: Given) -> Number:
    """Which option says when the transition happened."""
    if (w := equation_of_state(given)) == RADIATION:
        return given.the_one(times(given), "each sets the time of the transition")
    for option in (H_NUC, T_REHEAT):
        if option not in given:
            cause = f"{option.name} is missing: give h_nuc and t_reheat, because {_NO_TEMPERATURE.format(w)}."
            raise InputError(cause, option=option.name)
    return H_NUC


def redshift(
    given: Given, beta_over_h: Values, nucleation_scale: Values, energy: Values, driven: Values
) -> dict[str, Values]:
    """The attributes of `Redshifted`, from the options, β/H*, a_nuc/a*, E, and whether α drives the expansion."""
    (alpha, alpha_star), when, w = strength(given), time_option(given), equation_of_state(given)
    if when in (T_NUC, T_STAR) and np.any(empty := np.isinf(alpha) & (driven | (ALPHA in given))):
        cause = f"{when.name} does not apply at α = ∞, because there is no plasma before the transition."
        error = InputError(cause, "Give t_reheat or h_nuc.", option=when.name, value=given[when])
        raise error.among(empty, cause.replace(",", ""))
    if w == RADIATION:
        epoch = _in_radiation(
            plasma(given), when, given[when], nucleation_scale, np.where(driven, alpha, 0), energy, driven
        )
    else:
        epoch = _before_reheating(plasma(given), w, given[H_NUC], given[T_REHEAT], nucleation_scale)
    return vars(epoch) | {
        "beta_over_h": beta_over_h,
        "alpha": alpha,
        "alpha_star": alpha_star,
        "kappa": given[KAPPA],
        "unit_frequency_hz": epoch.hubble_frequency_hz * beta_over_h,
        "amplitude": epoch.dilution * (given[KAPPA] * alpha_star / beta_over_h) ** 2,
    }


def _in_radiation(
    plasma: Plasma, when: Number, value: Values, nucleation_scale: Values, alpha: Values, energy: Values, driven: Values
) -> Epoch:
    """arXiv:2509.16073, Eqs. (A.17) and (A.18), with the reheating of docs/strong.md where `driven`.

    Entropy leads from T_nuc to T*. Each H is the false vacuum's: H² = H_radiation²(T) + α H_radiation²(T*).
    """
    has_plasma, alpha = np.isfinite(alpha), np.minimum(alpha, NO_PLASMA)
    if when in (T_NUC, H_NUC):
        t_nuc = value if when is T_NUC else _temperature_at_hubble(plasma, value, nucleation_scale, alpha)
        t_star = _later(plasma, t_nuc, nucleation_scale)
    else:
        t_star = (
            value
            if when is T_STAR
            else plasma.temperature_at_hubble(plasma.hubble(value) / np.sqrt(energy * (1 + alpha)))
        )
        t_nuc = plasma.temperature_at_scale(plasma.scale_factor(t_star) * nucleation_scale)
    of_plasma = plasma.hubble(t_star)
    h_star = of_plasma * np.sqrt(1 + alpha)
    h_nuc = value if when is H_NUC else np.hypot(plasma.hubble(t_nuc), of_plasma * np.sqrt(alpha))
    hot, t_reheat = t_star, None
    if np.any(driven):
        reheated = value if when is T_REHEAT else plasma.temperature_at_hubble(h_star * np.sqrt(energy))
        hot, t_reheat = np.where(driven, reheated, t_star), np.where(driven, reheated, np.nan)
        t_nuc, t_star = (np.where(has_plasma, t, np.nan) for t in (t_nuc, t_star))
    hubble_hz = h_star * plasma.scale_factor(hot) * _HZ
    return Epoch(t_nuc, t_star, t_reheat, h_nuc, h_star, hubble_hz, plasma.dilution(hot) / energy)


def _later(plasma: Plasma, t_nuc: Values, nucleation_scale: Values) -> Values:
    return plasma.temperature_at_scale(plasma.scale_factor(t_nuc) / nucleation_scale)


def _temperature_at_hubble(plasma: Plasma, h_nuc: Values, nucleation_scale: Values, alpha: Values) -> Values:
    """T_nuc. The plasma's share of H_nuc depends on it only through g*, so a few rounds settle that."""
    cooling = nucleation_scale**4  # ρ_radiation at τ* over that at nucleation
    for _ in range(12 if np.any(alpha) else 1):
        t_nuc = plasma.temperature_at_hubble(h_nuc / np.sqrt(1 + alpha * cooling))
        cooling = (plasma.hubble(_later(plasma, t_nuc, nucleation_scale)) / plasma.hubble(t_nuc)) ** 2
    return t_nuc


def _before_reheating(plasma: Plasma, w: float, h_nuc: Values, t_reheat: Values, nucleation_scale: Values) -> Epoch:
    """H ∝ a^(−3(1+w)/2) until sudden reheating, during which Ω ∝ a^(3w−1)."""
    h_star = h_nuc * nucleation_scale ** (1.5 * (1 + w))
    hottest, asked = np.broadcast_arrays(plasma.temperature_at_hubble(h_star), t_reheat)
    if (early := np.asarray(asked > hottest)).any():
        why = "it is in GeV, and reheating must come after the transition"
        error = Range(T_REHEAT.name, 0, hottest[early][0], why, above=True).error(asked[early][0])
        raise error.among(early, "t_reheat is too high for this row: reheating must come after the transition.")
    growth = (plasma.hubble(t_reheat) / h_star) ** (2 / (3 * (1 + w)))  # a*/a_rh
    hubble_hz = h_star * growth * plasma.scale_factor(t_reheat) * _HZ
    return Epoch(None, None, t_reheat, h_nuc, h_star, hubble_hz, plasma.dilution(t_reheat) * growth ** (1 - 3 * w))


class Redshifted(ABC):
    """What one transition and many share. Setting an option's attribute computes the rest again; a result refuses."""

    given: Given
    theory: Any
    method: str
    warnings: tuple[str, ...]
    beta_over_h: Values
    alpha: Values
    alpha_star: Values
    kappa: Values
    t_nuc_gev: Values
    t_star_gev: Values
    t_reheat_gev: Values
    h_nuc_gev: Values
    h_star_gev: Values
    hubble_frequency_hz: Values
    dilution: Values
    unit_frequency_hz: Values  # today's frequency of k = β̃
    amplitude: Values  # h²Ω/Δ
    continued_above_hz: Values  # from here on bulk flow's spectrum is continued by a rule; else inf
    caveats: dict[str, Values]  # for each validity warning, whether it applies

    @staticmethod
    @abstractmethod
    def options() -> Options: ...

    @abstractmethod
    def _become(self, given: Given) -> None:
        """Replace every attribute, or raise and change none."""

    @property
    @abstractmethod
    def peak_omega_h2(self) -> Values: ...

    def __setattr__(self, name: str, value: Any) -> None:
        options = self.options()
        if option := next((o for o in options if name in (o.name, f"{o.name}_{o.unit.lower()}")), None):
            ways = (STRENGTHS, times(self.given))
            same = next((rivals for rivals in ways if option.name in (o.name for o in rivals)), ())
            given = read(options, self.given.without(*same).keywords() | {option.name: value})
            # A bounce table's ΔV fixes the strength at first, but a strength that is set later scales the result.
            self._become(given.checked([o for o in options if o not in STRENGTHS]))
        elif not name.startswith("_") and (name in vars(self) or hasattr(type(self), name)):
            raise AttributeError(f"{name} is a result, and cannot be set. Set an option, such as kappa or t_nuc_gev.")
        else:
            super().__setattr__(name, value)
