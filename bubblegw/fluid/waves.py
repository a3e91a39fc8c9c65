"""The self-similar flow of the bag model, in which c_s² = 1/3 (Espinosa et al., arXiv:1004.4187).

ξ = r/t is the distance from the bubble's centre over its age, v the fluid's speed there, and w its enthalpy over that
far outside. v₊ and v₋ are the fluid's speeds just ahead of the wall and just behind it, in the wall's frame.
Everything takes flat arrays.
"""

import math
from typing import NamedTuple

import numpy as np

from bubblegw.base.checks import Floats

SOUND_SPEED = 1 / math.sqrt(3)
_DEPTH = 22.0  # e-folds by which the speed falls before a wave counts as ended


def relative(a: Floats, b: Floats) -> Floats:
    """Return the speed a as it is seen from a frame that moves with b."""
    return (a - b) / (1 - a * b)


def flux(v: Floats) -> Floats:
    """Return γ²v. Times the enthalpy, it is the same on both sides of a wall or a shock."""
    return v / (1 - v * v)


def jouguet_speed(alpha: Floats) -> Floats:
    """Return the speed of the slowest detonation."""
    alpha = np.minimum(alpha, 1e20)
    return np.minimum((SOUND_SPEED + np.sqrt(alpha * (alpha + 2 / 3))) / (1 + alpha), 1.0)


def strength_at_wall(v_plus: Floats, v_minus: Floats) -> Floats:
    """Return α₊, the vacuum energy over the radiation's just ahead of the wall, from the conservation laws there."""
    return (v_plus / v_minus - 1) * (3 * v_plus * v_minus - 1) / (3 * (1 - v_plus * v_plus))


def speed_ahead(alpha_plus: Floats, v_minus: Floats) -> Floats:
    """Return v₊ for a deflagration or a hybrid. This inverts `strength_at_wall`."""
    root = np.sqrt((v_minus / 2 - 1 / (6 * v_minus)) ** 2 + alpha_plus * (alpha_plus + 2 / 3))
    return np.maximum(v_minus / 2 + 1 / (6 * v_minus) - root, 0) / (1 + alpha_plus)


class Wave(NamedTuple):
    """Compression or rarefaction waves: ξ, v and w as [point, wave], from the wall to the wave's far end.

    `motion` is ∫ξ² w γ² v² dξ.
    """

    xi: Floats
    v: Floats
    enthalpy: Floats
    motion: Floats


def _change(log_u: Floats, state: Floats) -> Floats:
    """Return the derivatives of ξ, ln w and `motion` with respect to ln γv. In that variable no wave is stiff."""
    (xi, log_w, _), u = state, np.exp(log_u)
    v = u / np.sqrt(1 + u * u)
    mu = relative(xi, v)
    d_xi = xi * (1 - v * xi) * (3 * mu * mu - 1) / 2
    return np.array([d_xi, 4 * mu * v, (xi * u) ** 2 * np.exp(log_w) * np.abs(d_xi)])


def _followed(xi: Floats, v: Floats, depth: Floats, steps: int) -> Wave:
    """Return the wave that has w = 1 at (ξ, v), by Runge–Kutta steps that are shortest there."""
    v = np.clip(v, 1e-300, 1 - 1e-15)
    log_u = np.log(v / np.sqrt((1 - v) * (1 + v))) - np.outer(np.linspace(0, 1, steps + 1) ** 2, depth)
    states = [np.array([xi, 0 * xi, 0 * xi])]
    for at, step in zip(log_u[:-1], np.diff(log_u, axis=0), strict=True):
        first = _change(at, states[-1])
        second = _change(at + step / 2, states[-1] + step / 2 * first)
        third = _change(at + step / 2, states[-1] + step / 2 * second)
        states.append(
            states[-1] + step / 6 * (first + 2 * (second + third) + _change(at + step, states[-1] + step * third))
        )
    (places, log_w, motion), u = np.swapaxes(states, 0, 1), np.exp(log_u)
    return Wave(places, u / np.sqrt(1 + u * u), np.exp(log_w), -motion[-1])


def rarefaction(v_wall: Floats, v: Floats, enthalpy: Floats, steps: int) -> Wave:
    """Return the wave that runs from just behind the wall, where it has this v and w, inwards to ξ = c_s."""
    wave = _followed(v_wall, v, np.full_like(v_wall, _DEPTH), steps)
    return wave._replace(enthalpy=enthalpy * wave.enthalpy, motion=enthalpy * wave.motion)


def compression(v_wall: Floats, v_plus: Floats, steps: int) -> Wave:
    """Return the wave that runs from just ahead of the wall outwards to the shock, where ξ μ(ξ, v) = c_s².

    A slow wall's shock is too weak to find, and the wave then ends at ξ = c_s.
    """
    start, depth, each = relative(v_wall, v_plus), np.full_like(v_wall, _DEPTH), np.arange(len(v_wall))
    wave = _followed(v_wall, start, depth, steps)
    for _ in range(2):  # each pass moves the end to where the last one found the shock
        beyond = wave.xi * relative(wave.xi, wave.v) - 1 / 3
        after = np.where((beyond > 0).any(axis=0), np.maximum(np.argmax(beyond > 0, axis=0), 1), steps)
        low, high = beyond[after - 1, each], beyond[after, each]
        share = np.clip(-low / np.maximum(high - low, 1e-300), 0, 2)
        depth = depth * ((after - 1) ** 2 + share * (2 * after - 1)) / steps**2
        wave = _followed(v_wall, start, depth, steps)
    shock = np.minimum(wave.xi[-1], 1 - 1e-15)
    scale = flux(shock) / flux(relative(shock, wave.v[-1])) / wave.enthalpy[-1]
    return wave._replace(enthalpy=scale * wave.enthalpy, motion=scale * wave.motion)


def behind_a_detonation(v_wall: Floats, alpha: Floats, steps: int) -> Wave:
    """Return the rarefaction wave of a detonation.

    With v₊ = v_w, `strength_at_wall` is a quadratic in the fluid's speed just behind the wall. In that form it keeps
    its digits up to v_w = 1.
    """
    square, push = v_wall * v_wall, 3 * alpha * (1 - v_wall) * (1 + v_wall)
    root = np.sqrt(np.maximum(push * (push - 2 - 6 * square) + (3 * square - 1) ** 2, 0))
    v = 6 * alpha * v_wall / (3 * alpha * (1 + square) + 3 * square - 1 + root)
    return rarefaction(v_wall, v, v_wall * (1 - v * v) / ((v_wall - v) * (1 - v_wall * v)), steps)


def around_a_slower_wall(v_wall: Floats, v_plus: Floats, steps: int) -> tuple[Wave, Wave]:
    """Return the waves ahead of and behind a deflagration or a hybrid. The second is at rest if v_w ≤ c_s."""
    ahead, v_minus = compression(v_wall, v_plus, steps), np.minimum(v_wall, SOUND_SPEED)
    return ahead, rarefaction(
        v_wall, relative(v_wall, v_minus), ahead.enthalpy[0] * flux(v_plus) / flux(v_minus), steps
    )
