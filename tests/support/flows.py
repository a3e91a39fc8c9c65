"""A slow and obvious solver for the bag model's flow, by adaptive steps in v and by shooting."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

CS = 1 / np.sqrt(3)


def mu(a, b):
    return (a - b) / (1 - a * b)


def flux(v):
    return v / (1 - v * v)


def alpha_plus(v_plus, v_minus):
    return (v_plus / v_minus - 1) * (3 * v_plus * v_minus - 1) / (3 * (1 - v_plus**2))


def jouguet(alpha):
    return (CS + np.sqrt(alpha**2 + 2 * alpha / 3)) / (1 + alpha)


def wave(xi, v, to_shock):
    """ξ, v and w at the far end, and |∫ξ² w γ² v² dξ|, for w = 1 at the start."""

    def change(log_v, state):
        (x, log_w, _), u = state, np.exp(log_v)
        d_xi = x * (1 - u * x) * (3 * mu(x, u) ** 2 - 1) / (2 * (1 - u * u))
        return d_xi, 4 * u * mu(x, u) / (1 - u * u), x * x * np.exp(log_w) * (u / v) ** 2 / (1 - u * u) * d_xi

    def shock(log_v, state):
        return state[0] * mu(state[0], np.exp(log_v)) - 1 / 3

    shock.terminal = True
    span, events = (np.log(v), np.log(v) - 25), shock if to_shock else None
    solved = solve_ivp(change, span, [xi, 0, 0], "DOP853", events=events, rtol=1e-10, atol=1e-13)
    return solved.y[0, -1], np.exp(solved.t[-1]), np.exp(solved.y[1, -1]), abs(solved.y[2, -1]) * v * v


def ahead(v_wall, v_plus):
    """The shock's place, w just ahead of the wall, and the wave's integral."""
    xi, v, w, motion = wave(v_wall, mu(v_wall, v_plus), to_shock=True)
    w_plus = flux(xi) / flux(mu(xi, v)) / w
    return xi, w_plus, w_plus * motion


def solved(v_wall, alpha):
    """κ_v and the shell's thickness."""
    if v_wall >= jouguet(alpha):
        v_plus, front, w_plus, motion = v_wall, v_wall, 1, 0
        v_minus = brentq(lambda v: alpha_plus(v_plus, v) - alpha, CS, v_wall, xtol=1e-16, rtol=1e-15)
    else:
        v_minus, top = min(v_wall, CS), min(v_wall, 1 / (3 * v_wall)) * (1 - 1e-12)
        v_plus = brentq(lambda v: alpha_plus(v, v_minus) * ahead(v_wall, v)[1] - alpha, 0, top, xtol=1e-15)
        front, w_plus, motion = ahead(v_wall, v_plus)
    if v_wall > CS:
        motion += w_plus * flux(v_plus) / flux(v_minus) * wave(v_wall, mu(v_wall, v_minus), to_shock=False)[3]
    return 4 * motion / (alpha * v_wall**3), front - min(v_wall, CS)
