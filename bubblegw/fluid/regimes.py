"""The three regimes of the flow, each with a table of κ_v and the shell's thickness. `make table` remakes the tables.

κ_v = 4/(α v_w³) ∫ξ² w γ² v² dξ is the fraction of the released energy that moves the fluid. The shell reaches
from min(v_w, c_s) to the shock, or to the wall of a detonation. A table holds ln κ_v, ln(shell) and ln w just ahead of
the wall, on a grid in which they are smooth up to the regime's borders. Here α is always the fluid's own strength.
"""

import math
from abc import ABC, abstractmethod
from functools import cache, cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from scipy.interpolate import BSpline, NdBSpline, make_interp_spline
from scipy.special import expit

from bubblegw.base.checks import Floats
from bubblegw.fluid.waves import (
    SOUND_SPEED,
    around_a_slower_wall,
    behind_a_detonation,
    jouguet_speed,
    strength_at_wall,
)

FILE = Path(__file__).with_name("regimes.npz")
WEAKEST, STRONGEST = 1e-10, 1e5  # the α that the tables hold; beyond them the flow only scales
STEPS = 240  # along each wave, for an accuracy of 10⁻⁵
_ALONG = np.linspace(0, 1, 121)  # the second axis of every table


@cache
def _stored() -> dict[str, Floats]:
    with np.load(FILE) as file:
        return {name: file[name].astype(float) for name in file}


class Regime(ABC):
    name: ClassVar[str]
    grid: ClassVar[Floats]  # the first axis of its table

    @abstractmethod
    def rows(self, grid: Floats) -> Floats:
        """Return the table as [grid, along, quantity], by solving for the flow."""

    @abstractmethod
    def place(self, v_wall: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        """Return where these flows lie along the table's two axes."""

    @cached_property
    def _spline(self) -> NdBSpline:
        first = make_interp_spline(self.grid, _stored()[self.name][..., :3], k=5)
        second = make_interp_spline(_ALONG, first.c, k=5, axis=1)
        return NdBSpline((first.t, second.t), np.ascontiguousarray(second.c.swapaxes(0, 1)), 5)

    def __call__(self, v_wall: Floats, alpha: Floats) -> Floats:
        """Return κ_v, the shell's thickness and w just ahead of the wall, as [quantity, flow]."""
        first, along = self.place(v_wall, alpha)
        inside = np.minimum(np.maximum(first, self.grid[0]), self.grid[-1]), np.minimum(np.maximum(along, 0), 1)
        return np.exp(self._spline(np.array(inside).T)).T


class Detonation(Regime):
    """A supersonic wall that runs into plasma at rest.

    The table's axes are ln α and the root of v_w − v_J. A weak transition needs the second on a logarithmic scale.
    """

    name, grid = "detonation", np.linspace(math.log(WEAKEST), math.log(STRONGEST), 70)

    @staticmethod
    def _stretched(v_wall: Any, jouguet: Floats) -> Floats:
        return np.arcsinh(np.sqrt(np.maximum(v_wall - jouguet, 0) / (jouguet - SOUND_SPEED)))

    def place(self, v_wall: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        jouguet = jouguet_speed(alpha)
        return np.log(alpha), (self._stretched(v_wall, jouguet) + 1e-300) / (self._stretched(1, jouguet) + 1e-300)

    def rows(self, grid: Floats) -> Floats:
        alpha, along = (each.ravel() for each in np.meshgrid(np.exp(grid), _ALONG, indexing="ij"))
        jouguet = jouguet_speed(alpha)
        v_wall = jouguet + (jouguet - SOUND_SPEED) * np.sinh(along * self._stretched(1, jouguet)) ** 2
        kappa_v = 4 * behind_a_detonation(v_wall, alpha, STEPS).motion / (alpha * v_wall**3)
        return np.log([kappa_v, v_wall - SOUND_SPEED, np.ones_like(alpha)]).T.reshape(len(grid), -1, 3)


class _WithShock(Regime):
    """A regime in which a shock runs ahead of the wall.

    The table's axes are the logit of v_w between its two `speeds`, and ln α between the weakest and the strongest flow.
    The strongest has v₊ = 0: the wall then sweeps up all the plasma, and none passes. Its ln α is a fourth quantity.
    """

    speeds: ClassVar[tuple[float, float]]

    @abstractmethod
    def _weakest(self, v_wall: Floats) -> Floats: ...

    def _logit(self, v_wall: Floats) -> Floats:
        low, high = self.speeds
        return np.log(np.maximum(v_wall - low, 1e-16) / np.maximum(high - v_wall, 1e-16))

    def _speed(self, logit: Floats) -> Floats:
        return self.speeds[0] + (self.speeds[1] - self.speeds[0]) * expit(logit)

    @cached_property
    def _log_strongest(self) -> BSpline:
        return make_interp_spline(self.grid, _stored()[self.name][:, 0, 3], k=5)

    def strongest(self, v_wall: Floats) -> Floats:
        """Return the largest α for which a wall of this speed has a steady flow.

        Beyond the table it is extrapolated as a power of 1 − v_w.
        """
        logit, last = self._logit(v_wall), self.grid[-1]
        inside = np.minimum(np.maximum(logit, self.grid[0]), last)
        return np.exp(self._log_strongest(inside) + np.maximum(logit - last, 0) * self._log_strongest(last, 1))

    def place(self, v_wall: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        logit = self._logit(v_wall)
        weakest = self._weakest(np.maximum(v_wall, self._speed(self.grid[0])))
        return logit, np.log(alpha / weakest) / np.log(self.strongest(v_wall) / weakest)

    def rows(self, grid: Floats) -> Floats:
        return np.array([self._row(float(speed)) for speed in self._speed(grid)])

    def _row(self, speed: float) -> Floats:
        """Return the table's row for one wall speed.

        Each v₊ gives its α directly, so the flows are solved for many v₊ and then interpolated in α.
        """
        v_wall, v_minus = np.full(300, speed), np.full(300, min(speed, SOUND_SPEED))
        least = (speed - SOUND_SPEED) if speed > SOUND_SPEED else 1e-11
        share = least * np.sinh(np.linspace(1e-6 if speed > SOUND_SPEED else 1, math.asinh(2 / least), len(v_wall)))
        v_plus = min(speed, 1 / (3 * speed)) * np.maximum((2 - share) / (2 + share), 0)
        ahead, behind = around_a_slower_wall(v_wall, v_plus, STEPS)
        alpha = strength_at_wall(v_plus, v_minus) * ahead.enthalpy[0]
        kappa_v = 4 * (ahead.motion + behind.motion) / (alpha * speed**3)
        logs, ends = (
            np.log([kappa_v, ahead.xi[-1] - v_minus, ahead.enthalpy[0]]).T,
            np.log([self._weakest(v_wall)[0], alpha[-1]]),
        )
        row = make_interp_spline(np.log(alpha), logs, k=3)(ends[0] + _ALONG * (ends[1] - ends[0]))
        return np.column_stack([row, np.full(len(row), ends[1])])


class Deflagration(_WithShock):
    name, speeds, grid = "deflagration", (0.0, SOUND_SPEED), np.linspace(-4.1, 20, 56)

    def _weakest(self, v_wall: Floats) -> Floats:
        return np.full_like(v_wall, WEAKEST)


class Hybrid(_WithShock):
    name, speeds, grid = "hybrid", (SOUND_SPEED, 1.0), np.linspace(-20, 10, 70)

    def _weakest(self, v_wall: Floats) -> Floats:
        """Return the α for which `v_wall` is the Jouguet speed."""
        return strength_at_wall(v_wall, np.full_like(v_wall, SOUND_SPEED))


DEFLAGRATION, HYBRID, DETONATION = REGIMES = (Deflagration(), Hybrid(), Detonation())


def write_regimes() -> None:
    """Remake the tables that ship. `make table` calls this."""
    tables: dict[str, Any] = {regime.name: regime.rows(regime.grid).astype(np.float32) for regime in REGIMES}
    np.savez_compressed(FILE, allow_pickle=False, **tables)
