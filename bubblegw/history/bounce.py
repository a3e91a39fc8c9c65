"""The history that follows from a bounce action, in the radiation era. ΔV does not enter the expansion rate."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline

from bubblegw.checks import Floats
from bubblegw.cosmology import Plasma
from bubblegw.errors import InputError
from bubblegw.gauss import gauss_on
from bubblegw.history.action import Action, log_rate
from bubblegw.history.history import RADIATION, History, Thermal, tabulated_history
from bubblegw.history.piecewise import Incomplete, locate
from bubblegw.history.smoothing import Smooth

MAX_STEP = 25.0  # in ln(Γ/H⁴), between the two rows around T*
MAX_MISSED_BUBBLES = 1e-3  # per Hubble sphere at T*, born before the table begins
UNCERTAIN, UNUSABLE = 0.02, 0.1  # uncertainty of β/H*


class Clock:
    """The scale factor and the table's temperature against conformal time.

    Time runs from the table's hottest row, where a = 1, in units of 1/H there.
    """

    def __init__(self, plasma: Plasma, t_ratio: float, hot: float, cold: float) -> None:
        first, last = np.log(plasma.scale_factor(np.array([hot, cold]) / t_ratio))
        log_a = np.arange(-0.1, last - first + 2, 0.02)  # walls go on growing after the table's last row
        t = plasma.temperature_at_scale(np.exp(first + log_a))
        hubble, unit = plasma.hubble(t), plasma.hubble(hot / t_ratio)
        elapsed = make_interp_spline(log_a, unit / (np.exp(log_a) * hubble), k=5).antiderivative()
        tau = elapsed(log_a) - elapsed(0)
        self.log_unit = -np.log(unit)
        self.last_row = float(elapsed(last - first) - elapsed(0))
        self.log_a = make_interp_spline(tau, log_a, k=5)
        self.log_t = make_interp_spline(tau, np.log(t * t_ratio), k=5)


def bounce_history(action: Action, plasma: Plasma, t_ratio: float) -> History:
    """The table's temperature is `t_ratio` times the Standard Model's."""
    if not 1e-12 < action.t[0] / t_ratio < action.t[-1] / t_ratio < 1e19:
        raise InputError(
            f"The bounce table runs from T = {action.t[0]:.4g} to {action.t[-1]:.4g} GeV. The Standard Model's "
            "temperature must stay between 1e-12 and 1e19 GeV, where the expansion rate is known."
        )
    per_hubble = log_rate(action.t, action.s3_over_t) - 4 * np.log(plasma.hubble(action.t / t_ratio))
    rows = _rows_that_matter(per_hubble)
    t, per_hubble = action.t[rows], per_hubble[rows]
    log_action = Smooth(np.log(t), np.log(action.s3_over_t[rows]))
    clock = Clock(plasma, t_ratio, hot=t[-1], cold=t[0])

    def density(tau: Floats) -> Floats:
        log_t = clock.log_t(tau)
        log_gamma = log_rate(np.exp(log_t), np.exp(log_action(log_t)))
        return np.exp(np.minimum(log_gamma + 4 * (clock.log_a(tau) + clock.log_unit), 300))

    try:
        rate, tau_star, beta = locate(density, 0, clock.last_row)
    except Incomplete as reached:
        raise InputError(
            f"The transition does not complete within the bounce table: by T = {t[0]:.4g} GeV {reached}. "
            "Add rows at lower temperatures; if the rate stays this low, the model has no such transition."
        ) from None
    t_star = float(np.exp(clock.log_t(tau_star)))
    hubble_radius = 1 / float(clock.log_a(tau_star, 1))
    _check_start(float(density(np.zeros(1))[0]), hubble_radius, t, per_hubble)
    _check_step(t_star, t, per_hubble)

    def log_t(time: Floats) -> Floats:
        return clock.log_t(tau_star + time / beta)

    log_vacuum, alpha_star = _vacuum(action, t, t_star, plasma, t_ratio)
    problem, expansion = tabulated_history(
        rate,
        scale=lambda time: np.exp(clock.log_a(tau_star + time / beta)),
        energy=lambda time: np.exp(log_vacuum(log_t(time))) if log_vacuum else np.ones_like(time),
    )
    history = History(problem, expansion, beta * hubble_radius, RADIATION)
    t_nuc = float(np.exp(log_t(np.array(history.nucleation_time))))

    # How β̃ = I₁′(τ*) answers a small change of the action, which also moves τ*.
    time, dt = (a.ravel() for a in gauss_on(np.append(rate.edges[rate.edges < 0], 0), 4))
    born = 4 * np.pi * rate.density(time) * dt
    response = born * (time**2 - time**3 / 3 * 2 * np.sum(born * time)) * np.exp(log_action(log_t(time)))
    uncertain = _check_uncertainty(log_action.uncertainty(log_t(time), response), history.beta_over_h, t_star)
    return replace(
        history, thermal=Thermal(t_nuc / t_ratio, t_star / t_ratio, alpha_star), warnings=action.notes + uncertain
    )


def _rows_that_matter(per_hubble: Floats) -> slice:
    """Leaves out rows long before and after the transition, where an action that diverges would spoil the fit."""
    hottest = np.flatnonzero(per_hubble > min(per_hubble.max(), 0) - 90)[-1]
    coldest = max([0, *np.flatnonzero(per_hubble > 90)])
    margin = max(2, (13 - hottest + coldest) // 2)
    return slice(max(coldest - margin, 0), hottest + margin + 1)


def _check_start(first_density: float, hubble_radius: float, t: Floats, per_hubble: Floats) -> None:
    """Estimates the bubbles born before the table begins, from the rate there and the speed of its rise."""
    within = np.flatnonzero(per_hubble > per_hubble[-1] + 3)
    row = within[-1] if len(within) else 0
    rise = (per_hubble[row] - per_hubble[-1]) / np.log(t[-1] / t[row])
    if 4 * np.pi / 3 * hubble_radius**3 * first_density / max(rise, 1) > MAX_MISSED_BUBBLES:
        raise InputError(
            f"The bounce table starts too late: at its highest temperature, {t[-1]:.5g} GeV, bubbles already nucleate "
            f"(Γ/H⁴ = 10^{per_hubble[-1] / np.log(10):.1f}), so the first and largest ones are missing. "
            "Add rows at higher temperatures, where the rate is far lower."
        )


def _check_step(t_star: float, t: Floats, per_hubble: Floats) -> None:
    above = int(np.clip(np.searchsorted(t, t_star), 1, len(t) - 1))
    step = abs(per_hubble[above] - per_hubble[above - 1])
    if step > MAX_STEP or t[above] > 2 * t[above - 1]:
        raise InputError(
            f"The bounce table is too coarse: the transition falls between its rows at {t[above - 1]:.5g} and "
            f"{t[above]:.5g} GeV, where ln(Γ/H⁴) differs by {step:.3g}. Add rows there, until neighbours differ by "
            f"less than {MAX_STEP:g} and by less than a factor 2 in temperature."
        )


def _check_uncertainty(uncertainty: float, beta_over_h: float, t_star: float) -> tuple[str, ...]:
    advice = f"Add rows, or more accurate ones, around T = {t_star:.5g} GeV."
    if uncertainty > UNUSABLE:
        raise InputError(
            f"The bounce table is too coarse or too noisy: it leaves β/H* uncertain by {uncertainty:.0%}, and at most "
            f"{UNUSABLE:.0%} is accepted. {advice}"
        )
    message = f"The gaps and noise in the bounce table leave β/H* = {beta_over_h:.3g} uncertain by {uncertainty:.0%}."
    return (f"{message} {advice}",) if uncertainty > UNCERTAIN else ()


def _vacuum(
    action: Action, t: Floats, t_star: float, plasma: Plasma, t_ratio: float
) -> tuple[Smooth | None, float | None]:
    """ln ΔV against ln T over the rows `t`, and α*; nothing if the table has no ΔV."""
    if action.vacuum is None:
        return None, None
    inside = (action.vacuum[0] >= t[0]) & (action.vacuum[0] <= t[-1])
    at, delta_v = (column[inside] for column in action.vacuum)
    if len(at) < 5 or not at[0] < t_star < at[-1]:
        raise InputError(
            f"The bounce table lacks ΔV around T* = {t_star:.5g} GeV: it needs five positive values, with some on "
            "either side, because ΔV sets the energy in the walls."
        )
    log_vacuum = Smooth(np.log(at), np.log(delta_v))
    radiation = np.pi**2 / 30 * plasma.energy_dof(t_star / t_ratio) * (t_star / t_ratio) ** 4
    alpha = float(np.exp(log_vacuum(np.log(t_star))) / radiation)
    if alpha > 1:
        raise InputError(
            f"The vacuum energy takes over the expansion: at T* = {t_star:.4g} GeV, ΔV is {alpha:.3g} times the energy "
            "of the radiation. It must be less than that, because the model has the radiation drive the expansion."
        )
    return log_vacuum, alpha / (1 + alpha)
