"""The base class of nucleation models."""

import copy
import hashlib
import math
from abc import ABC
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.parameters import Parametrised, parameter
from bubblegw.errors import InputError
from bubblegw.history.functions import located_rate
from bubblegw.history.rates import Rate

__all__ = ["Nucleation", "parameter"]


@dataclass(frozen=True)
class Nucleation(Parametrised, ABC):
    """The base class of nucleation models: how the nucleation rate depends on time.

    Write a frozen dataclass with a `density` and its `tau_range`. Its fields are its parameters. An instance serves as
    `model` in `shape`, `Transition` and `Transitions`, in every theory. The unit of time is yours: bubblegw finds τ*
    and β̃ in it, and `beta_over_h` then says how fast the Universe expands meanwhile.

    A rate whose form itself changes with β/H*, as when it starts at the Big Bang, overrides `rate` and
    `least_tau_star` instead.

    Attributes:
        tau_range: The first and the last time. The transition must be 99% complete by the last.
        summary: One sentence for the dashboard.
        why_bounded: Why β/H* has a lower bound. In an error it follows "because".

    Example:
        >>> from dataclasses import dataclass
        >>> @dataclass(frozen=True)
        ... class Ramp(bubblegw.Nucleation):
        ...     power: float = bubblegw.parameter("Power", "The rate's power.", low=0, high=9, why="it is a power")
        ...     tau_range = (0, 10)
        ...
        ...     def density(self, tau):
        ...         return tau**self.power
        >>> round(Ramp(power=2).least_tau_star, 6)
        6.0
        >>> bubblegw.shape(1.0, model=Ramp(power=2), beta_over_h=20).total.round(3)
        array([0.034])
    """

    tau_range: ClassVar[tuple[float, float]]
    summary: ClassVar[str] = "A custom model that was added to this server."
    why_bounded: ClassVar[str] = "in a slower transition the rate would begin before the Big Bang"

    def density(self, tau: Floats) -> Floats:
        """Return Γ̃ = a⁴Γ: bubbles per comoving volume and conformal time, in your unit of `tau` to the power −4."""
        raise InputError(f"The model {type(self).__name__} has no rate: give it a method density(self, tau).")

    @property
    def least_tau_star(self) -> float:
        """The lower bound on β̃τ*. In the radiation era it is the lower bound on β/H*."""
        return -float(self._located.edges[0])

    def rate(self, tau_star: float) -> Rate:
        """Return the rate in units of β̃, so that I₁ = I₁′ = 1 at a time `tau_star` after τ = 0, which may be inf."""
        return self._located

    @cached_property
    def _located(self) -> Rate:
        return located_rate("density", self.density, getattr(self, "tau_range", None))[0]


def is_built_in(value: object) -> bool:
    """Return whether a model or a theory is one of bubblegw's own, which hold no state but their fields."""
    return type(value).__module__.startswith("bubblegw.")


def frozen_copy(model: Nucleation) -> tuple[Nucleation, Hashable]:
    """Return a copy of a model in its present state, and a key that two models share only if their rates are equal.

    Comparing the fields of a user's model is not enough: it can have other attributes, or read a global variable.
    """
    if is_built_in(model):
        return model, model
    snapshot = copy.copy(model)
    vars(snapshot).pop("_located", None)
    least, digest = snapshot.least_tau_star, hashlib.sha256()
    for tau_star in (1.01 * least, 2 * least, 30 * least, math.inf):
        digest.update(np.append(snapshot.rate(tau_star).numbers(), least).tobytes())
    return snapshot, digest.hexdigest()[:32]
