"""The base class of `Transition` and `Transitions`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.base.checks import Floats, Range
from bubblegw.base.options import Given, Options, read
from bubblegw.collisions.options import ALPHA, ALPHA_STAR, STRENGTHS, strength
from bubblegw.collisions.shape import MAX_POINTS
from bubblegw.errors import InputError
from bubblegw.history.conventions import moments
from bubblegw.today.conversion import friction_after, strength_as_given
from bubblegw.today.description import Values
from bubblegw.today.options import (
    COLLISION,
    H_NUC,
    NUCLEATION,
    PERCOLATION,
    R_STAR_H,
    SPEED,
    SPEEDS,
    T_NUC,
    T_PERC,
    T_REHEAT,
    T_STAR,
    TIMES,
    VALUES_AT,
    why_not_convertible,
)
from bubblegw.today.outcome import SHARES, Outcome
from bubblegw.today.source_options import ALL, ALPHA_INF, FRICTION, KAPPA, V_WALL, has_all_sources, spacing
from bubblegw.today.sources import COLLISIONS

FREQUENCY = Range("frequency_hz", 1e-30, 1e30, "it is a frequency in Hz", unit="Hz")


def log_frequencies(frequency_hz: ArrayLike) -> Floats:
    """Check a user's frequencies, and return ln(f/Hz)."""
    return np.log(FREQUENCY.check_all(frequency_hz, most=MAX_POINTS))


class Redshifted(ABC):
    """The attributes and methods that `Transition` and `Transitions` share.

    Setting an attribute that is an option recomputes the others. An attribute that is a result cannot be set.
    """

    given: Given
    theory: Any
    method: str
    values_at: str
    warnings: tuple[str, ...]
    beta_over_h: Values
    alpha: Values
    alpha_star: Values
    kappa: Values
    v_wall: Values
    kappa_v: Values
    shell: Values
    t_nuc_gev: Values
    t_star_gev: Values
    t_reheat_gev: Values
    h_nuc_gev: Values
    h_star_gev: Values
    hubble_frequency_hz: Values
    dilution: Values
    unit_frequency_hz: Values  # today's frequency of k = β̃
    amplitude: Values  # the collisions' h²Ω over Δ
    continued_above_hz: Values  # above it the spectrum is extrapolated; inf if it never is
    caveats: dict[str, Values]  # for each validity warning, whether it applies
    _reheats: bool

    @staticmethod
    @abstractmethod
    def options() -> Options: ...

    @abstractmethod
    def _become(self, given: Given, checked: Options) -> None:
        """Recompute every attribute for these options, or raise an error and change none.

        It is an error if one of the options in `checked` is given and does not apply.
        """

    @property
    @abstractmethod
    def peak_omega_h2(self) -> Values: ...

    @abstractmethod
    def _computed_at_percolation(self) -> dict[str, Values]:
        """Return `t_perc_gev`, `alpha_perc`, `r_star_h` and `beta_over_h_action` by name."""

    @abstractmethod
    def _of_each(self, result: Callable[[Outcome], Any], missing: Any) -> Any:
        """Return an outcome's values for the transitions, with `missing` for those that have no result."""

    @property
    def sources(self) -> str:
        """The sources that are included: "all", or only the "collisions"."""
        return ALL if has_all_sources(self.given) else COLLISIONS

    @property
    def energy_budget(self) -> dict[str, Values]:
        """The fractions of the vacuum energy that go into the `walls`, into `fluid_motion` and into `heat`.

        The last two are known only with sources = all.
        """
        return {name: self._of_each(lambda each, n=n: each.shares[n], np.nan) for n, name in enumerate(SHARES)}  # type: ignore[misc]

    @property
    def dominant_source(self) -> Any:
        """The name of the source that has the highest peak."""
        return self._of_each(lambda each: each.words("dominant_source"), "")

    @property
    def fluid(self) -> Any:
        """With sources = all, how the fluid radiates: as "sound" waves or as relativistic "shells"."""
        return self._of_each(lambda each: each.words("fluid"), "")

    @property
    def regime(self) -> Any:
        """With sources = all, the type of the fluid's flow: "deflagration", "hybrid" or "detonation"."""
        return self._of_each(lambda each: each.words("regime"), "")

    def _at_percolation(self, name: str) -> Values:
        """Return one value at percolation: exactly as the user gave it, or else computed on first use."""
        if vars(self).get("_percolation") is None:
            given, values = self.given, self._computed_at_percolation()
            if self.values_at != COLLISION:
                named = {"t_perc_gev": T_PERC, "r_star_h": R_STAR_H, "beta_over_h_action": SPEED}
                named |= {"alpha_perc": ALPHA} if self.values_at == PERCOLATION else {}
                exact = {key: given[option] + 0 * self.beta_over_h for key, option in named.items() if option in given}
                values |= exact  # adding 0 × β/H* gives each the array shape and the NaNs of the other results
            vars(self)["_percolation"] = values
        return vars(self)["_percolation"][name]

    @property
    def t_perc_gev(self) -> Values:
        """The percolation temperature T_p, at which 29% of space is true vacuum (I₁ = 0.34)."""
        return self._at_percolation("t_perc_gev")

    @property
    def alpha_perc(self) -> Values:
        """The ratio of the vacuum energy to the radiation energy at T_p."""
        return self._at_percolation("alpha_perc")

    @property
    def r_star_h(self) -> Values:
        """The mean bubble separation n^(−1/3) at T_p, times the Hubble rate of the false vacuum at T_p."""
        return self._at_percolation("r_star_h")

    @property
    def beta_over_h_action(self) -> Values:
        """T d(S₃/T)/dT at T_p, which most other codes call β/H."""
        return self._at_percolation("beta_over_h_action")

    def given_at(self, moment: str, by_separation: bool = False) -> Given:
        """Return options that describe the same transitions by their values at another moment.

        The `moment` is "collision", "percolation" or "nucleation". With `by_separation`, R*H is used in place of β/H.
        """
        given = self.given
        if why := why_not_convertible(given):
            raise InputError(f"Values at {moment} cannot be given here, because {why}.", option=VALUES_AT.name)
        rate, alpha = {SPEED: self.beta_over_h}, self.alpha
        if moment != COLLISION:
            at_moments = moments(np.ravel(self.beta_over_h), np.ravel(alpha))
            slope, percolation, nucleation, separation = (each.reshape(np.shape(alpha))[()] for each in at_moments)
            rate = {R_STAR_H: separation * spacing(given[V_WALL])} if by_separation else {SPEED: slope}
            alpha = alpha * (nucleation if moment == NUCLEATION else percolation) ** 4
        # The first bubble appears a little earlier or later in the history that other codes assume.
        shifted = (T_PERC, T_NUC, H_NUC) if NUCLEATION in (moment, self.values_at) else (T_PERC,)
        if any(option in given for option in shifted) and not np.isinf(alpha).any():
            given = given.without(*shifted).plus({T_STAR: self.t_star_gev})
        friction = friction_after(given, (alpha / strength(given)[0]) ** 0.25) if ALPHA_INF in given else {}
        return given.without(*SPEEDS).plus({VALUES_AT: moment} | rate | strength_as_given(given, alpha) | friction)

    def __setattr__(self, name: str, value: Any) -> None:
        options = self.options()
        if option := next((o for o in options if name in (o.name, f"{o.name}_{o.unit.lower()}")), None):
            ways = (SPEEDS, STRENGTHS, (*TIMES, T_REHEAT) if self._reheats else TIMES)
            replaced: Options = next((rivals for rivals in ways if option.name in (o.name for o in rivals)), ())
            replaced = {KAPPA.name: FRICTION, ALPHA_INF.name: (KAPPA,)}.get(option.name, replaced)
            # The attributes beta_over_h and alpha hold at the collisions, and t_perc_gev and r_star_h at percolation.
            moment = PERCOLATION if option.name in (T_PERC.name, R_STAR_H.name) else self.values_at
            moment = COLLISION if option.name in (SPEED.name, ALPHA.name, ALPHA_STAR.name) else moment
            kept = self.given if moment == self.values_at else self.given_at(moment)
            # values_at is written out, because it may have been implied by a t_perc that is now replaced.
            stated = {} if moment == COLLISION else {VALUES_AT.name: moment}
            given = read(options, kept.without(*replaced).keywords() | stated | {option.name: value})
            # A bounce table's ΔV fixes the strength at first, but a strength that is set later scales the result.
            self._become(given, [o for o in options if o not in STRENGTHS])
        elif not name.startswith("_") and (name in vars(self) or hasattr(type(self), name)):
            raise AttributeError(f"{name} is a result, and cannot be set. Set an option, such as kappa or t_nuc_gev.")
        else:
            super().__setattr__(name, value)
