"""What one transition and many have in common."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.base.checks import Floats, Range
from bubblegw.base.options import Given, Options, read
from bubblegw.collisions.options import STRENGTHS
from bubblegw.collisions.shape import MAX_POINTS
from bubblegw.today.description import Values
from bubblegw.today.options import T_REHEAT, TIMES

FREQUENCY = Range("frequency_hz", 1e-30, 1e30, "it is a frequency in Hz", unit="Hz")


def log_frequencies(frequency_hz: ArrayLike) -> Floats:
    """Return ln(f/Hz) of a user's frequencies, once they are checked."""
    return np.log(FREQUENCY.check_all(frequency_hz, most=MAX_POINTS))


class Redshifted(ABC):
    """Setting an attribute that is an option computes the others again. A result cannot be set."""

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
    amplitude: Values  # the collisions' h²Ω over Δ
    continued_above_hz: Values  # above it the spectrum is extrapolated; inf if it never is
    caveats: dict[str, Values]  # for each validity warning, whether it applies
    _reheats: bool

    @staticmethod
    @abstractmethod
    def options() -> Options: ...

    @abstractmethod
    def _become(self, given: Given, checked: Options) -> None:
        """Replace every attribute, or raise and change none. The options in `checked` must apply."""

    @property
    @abstractmethod
    def peak_omega_h2(self) -> Values: ...

    def __setattr__(self, name: str, value: Any) -> None:
        options = self.options()
        if option := next((o for o in options if name in (o.name, f"{o.name}_{o.unit.lower()}")), None):
            ways = (STRENGTHS, (*TIMES, T_REHEAT) if self._reheats else TIMES)
            same = next((rivals for rivals in ways if option.name in (o.name for o in rivals)), ())
            given = read(options, self.given.without(*same).keywords() | {option.name: value})
            # A bounce table's ΔV fixes the strength at first, but a strength that is set later scales the result.
            self._become(given, [o for o in options if o not in STRENGTHS])
        elif not name.startswith("_") and (name in vars(self) or hasattr(type(self), name)):
            raise AttributeError(f"{name} is a result, and cannot be set. Set an option, such as kappa or t_nuc_gev.")
        else:
            super().__setattr__(name, value)
