"""Where the vacuum energy goes, for flat arrays: into the walls, into the fluid's motion, or into heat."""

from dataclasses import dataclass

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.fluid.flow import NAMES, Flow, steady_flow
from bubblegw.fluid.waves import jouguet_speed

SOUND, SHELLS = "sound", "shells"
SHELLS_ABOVE = 1.0  # the fluid's α from which a detonation makes relativistic shells by default
UNSIMULATED = (0.5, 10.0)  # the range of the fluid's α that neither kind of simulation covers


def commonest_fluid(fluids: np.ndarray) -> str:
    """Return the model of the fluid, sound waves or shells, that most of these transitions have.

    A map or a fit uses that model throughout, because switching between the two would make an unphysical step.
    """
    return SHELLS if np.sum(fluids == SHELLS) > np.sum(fluids == SOUND) else SOUND


def in_words(fluid: str) -> str:
    """Return the phrase with which a figure names its sources."""
    return "all sources, with " + ("relativistic shells" if fluid == SHELLS else "fits for sound waves and turbulence")


@dataclass(frozen=True, eq=False)
class EnergyBudget:
    """How the vacuum energy is divided between the walls and the fluid.

    `kappa` is the fraction in the walls. The fluid gets the rest, so its own strength is `fluid_alpha` = (1 − κ)α.
    `was_stopped` marks walls that were given a κ above 0, but are too slow to run away.
    """

    v_wall: Floats
    kappa: Floats
    fluid_alpha: Floats
    flow: Flow
    has_shells: np.ndarray
    was_stopped: np.ndarray

    @classmethod
    def of(cls, alpha: Floats, v_wall: Floats, kappa: Floats, fluid: str | None) -> "EnergyBudget":
        """Return the budget for walls that keep `kappa` if they run away. `fluid` is SOUND, SHELLS or the default."""
        is_slow = v_wall < jouguet_speed(alpha)
        kept = np.where(is_slow, 0.0, kappa)
        fluid_alpha = (1 - kept) * np.where(kept < 1, alpha, 0)
        flow = steady_flow(v_wall, fluid_alpha)
        has_shells = (
            flow.is_detonation & (fluid_alpha > SHELLS_ABOVE) if fluid is None else np.full(len(alpha), fluid == SHELLS)
        )
        return cls(v_wall, kept, fluid_alpha, flow, has_shells, is_slow & (kappa > 0))

    @property
    def motion(self) -> Floats:
        """The fraction of the vacuum energy that sets the fluid in motion."""
        return (1 - self.kappa) * self.flow.kappa_v

    @property
    def efficiency(self) -> Floats:
        """The fraction of the vacuum energy that radiates as thin walls do.

        It includes a relativistic shell, which moves and radiates with its wall.
        """
        return np.where(self.has_shells, 1.0, self.kappa)

    @property
    def regime(self) -> np.ndarray:
        return NAMES[self.flow.regime]

    @property
    def fluid(self) -> np.ndarray:
        return np.where(self.has_shells, SHELLS, SOUND)
