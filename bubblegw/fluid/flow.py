"""The steady flow around a wall of a given speed, for flat arrays. α is the fluid's own strength, from 0 to ∞."""

from typing import NamedTuple

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.errors import InputError
from bubblegw.fluid.regimes import DEFLAGRATION, DETONATION, HYBRID, REGIMES, STRONGEST, WEAKEST
from bubblegw.fluid.waves import SOUND_SPEED, around_a_slower_wall, behind_a_detonation, jouguet_speed, speed_ahead

NAMES = np.array([regime.name for regime in REGIMES])
_NEAR_SOUND = 1e-3  # closer to c_s than this, a weak flow depends only on (v_w − c_s)/√α


class Flow(NamedTuple):
    """The steady flow around each wall: its regime, its efficiency κ_v, and the thickness of its shell.

    `regime` is an index into `NAMES`. `heating` is the enthalpy just ahead of the wall over that far outside.
    """

    regime: np.ndarray
    kappa_v: Floats
    shell: Floats
    heating: Floats

    @property
    def is_detonation(self) -> np.ndarray:
        return self.regime == REGIMES.index(DETONATION)


def strongest(v_wall: Floats) -> Floats:
    """Return the largest α for which a wall of this speed has a steady flow."""
    alpha = np.full_like(v_wall, np.inf)
    for regime, rows in ((DEFLAGRATION, v_wall <= SOUND_SPEED), (HYBRID, (v_wall > SOUND_SPEED) & (v_wall < 1))):
        if rows.any():
            alpha[rows] = regime.strongest(v_wall[rows])
    return alpha


def steady_flow(v_wall: Floats, alpha: Floats) -> Flow:
    """Return the flow from the shipped tables, or raise an InputError that marks the walls without a steady flow."""
    regime = (v_wall > SOUND_SPEED).astype(np.intp) + ((v_wall >= jouguet_speed(alpha)) & (v_wall > SOUND_SPEED))
    # Below α = 1/3, every allowed wall speed has a steady flow.
    if (at_risk := (alpha > 1 / 3) & (regime < 2)).any() and (stuck := at_risk & (alpha > strongest(v_wall))).any():
        raise _no_steady_flow(v_wall[stuck][:1], float(alpha[stuck][0])).among(
            stuck, "No steady flow exists: the wall is too slow for this α."
        )
    # A weaker flow is a scaled copy of one in the tables. κ_v goes as α/|v_w − c_s|, and as √α at c_s.
    tabulated, stretch = np.minimum(np.maximum(alpha, WEAKEST), 1e30), np.ones_like(alpha)
    if (weak := alpha < WEAKEST).any():
        to_edge = _NEAR_SOUND / (np.abs(v_wall[weak] - SOUND_SPEED) + 1e-100)
        stretch[weak] = np.minimum(np.sqrt(WEAKEST / (alpha[weak] + 1e-100)), np.maximum(to_edge, 1))
    speed, values = SOUND_SPEED + (v_wall - SOUND_SPEED) * stretch, np.empty((3, len(alpha)))
    for number in np.flatnonzero(np.bincount(regime)):
        rows = regime == number
        values[:, rows] = REGIMES[number](speed[rows], tabulated[rows])
    kappa_v = values[0] * stretch * np.minimum(alpha, WEAKEST) / WEAKEST
    return Flow(regime, kappa_v, np.where(regime == 2, v_wall - SOUND_SPEED, values[1] / stretch), values[2])


def _no_steady_flow(v_wall: Floats, alpha: float) -> InputError:
    speeds = np.concatenate([np.arange(1, 99) / 100, 1 - np.outer(0.1 ** np.arange(3, 16), [10, 5, 2]).ravel(), [1]])
    slowest = speeds[np.argmax(strongest(speeds) >= alpha)]
    needed = f"about {slowest:.15g} or more" if slowest < 1 else "1"
    cause = (
        f"v_wall = {v_wall[0]:.12g} is not allowed with α = {alpha:.4g}, because no steady flow exists: the plasma "
        f"ahead of so slow a wall cannot absorb so much energy. This wall speed needs an α below "
        f"{strongest(v_wall)[0]:.4g}, and this α needs a v_wall of {needed}."
    )
    return InputError(cause, option="v_wall", value=float(v_wall[0]))


class Profile(NamedTuple):
    """The profiles of flows: ξ = r/t, the fluid's speed, and its enthalpy over that far outside.

    Each array is [flow, point], and ξ rises from 0 to 1.
    """

    xi: Floats
    v: Floats
    enthalpy: Floats


def profiles(v_wall: Floats, alpha: Floats, steps: int) -> Profile:
    """Return the profiles of the flows.

    Each wave has `steps` points, and the wall and the shock have one point on either side.
    """
    flow, alpha = steady_flow(v_wall, alpha), np.clip(alpha, 1e-14, STRONGEST)
    behind, ahead = np.empty((2, 3, steps + 1, len(alpha)))
    if (fast := flow.is_detonation).any():
        behind[..., fast] = behind_a_detonation(np.maximum(v_wall, jouguet_speed(alpha))[fast], alpha[fast], steps)[:3]
        ahead[..., fast] = np.array([behind[0, 0, fast], 0 * alpha[fast], np.ones(fast.sum())])[:, None]
    if (slow := ~fast).any():
        v_plus = speed_ahead(alpha[slow] / flow.heating[slow], np.minimum(v_wall[slow], SOUND_SPEED))
        waves = around_a_slower_wall(v_wall[slow], v_plus, steps)
        ahead[..., slow], behind[..., slow] = (wave[:3] for wave in waves)
        behind = np.where(v_wall <= SOUND_SPEED, behind[:, :1], behind)  # behind a deflagration nothing moves
    still, far = np.zeros(len(alpha)), np.ones(len(alpha))
    centre, shock, edge = np.array([[still, still, behind[2, -1]], [ahead[0, -1], still, far], [far, still, far]])[
        :, :, None
    ]
    return Profile(*np.concatenate([centre, behind[:, ::-1], ahead, shock, edge], axis=1).swapaxes(1, 2))
