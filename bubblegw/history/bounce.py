"""The history that follows from a bounce action, in the paper's theory: ΔV does not enter the expansion rate."""

import numpy as np
from scipy.interpolate import make_interp_spline

from bubblegw.base.checks import Floats
from bubblegw.base.memory import owned_cache
from bubblegw.errors import InputError
from bubblegw.history.action import Action
from bubblegw.history.background import RADIATION, History, tabulated_background
from bubblegw.history.cosmology import Plasma
from bubblegw.history.fit import ActionFit
from bubblegw.history.piecewise import Incomplete, locate


class TooStrong(InputError):
    """The error for a transition so strong that the vacuum energy would drive the expansion."""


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


@owned_cache  # the default choice of the theory has usually computed this history already
def bounce_history(action: Action, plasma: Plasma, t_ratio: float) -> History:
    """Return a weak transition's history from its action, whose temperature is `t_ratio` times the Standard Model's."""
    fit = ActionFit(action, plasma, t_ratio)
    clock = Clock(plasma, t_ratio, hot=fit.t[-1], cold=fit.t[0])

    def density(tau: Floats) -> Floats:
        return np.exp(np.minimum(fit.log_rate(clock.log_t(tau)) + 4 * (clock.log_a(tau) + clock.log_unit), 300))

    try:
        rate, tau_star, beta = locate(density, 0, clock.last_row)
    except Incomplete as reached:
        raise fit.incomplete(reached) from None
    t_star, hubble_radius = float(np.exp(clock.log_t(tau_star))), 1 / float(clock.log_a(tau_star, 1))
    alpha = _strength(fit, t_star, float(plasma.energy(t_star / t_ratio)))
    fit.check_rows(t_star, float(density(np.zeros(1))[0]), hubble_radius)
    fit.check_vacuum(t_star)

    def log_t(time: Floats) -> Floats:
        return clock.log_t(tau_star + time / beta)

    background = tabulated_background(
        rate,
        scale=lambda time: np.exp(clock.log_a(tau_star + time / beta)),
        energy=lambda time: np.exp(fit.log_vacuum(log_t(time))) if fit.log_vacuum else np.ones_like(time),
    )
    return fit.completed(History(background, beta * hubble_radius, RADIATION), log_t, alpha)


def _strength(fit: ActionFit, t_star: float, radiation: float) -> float | None:
    """Return α at T*, or None if the table has no ΔV. Raise `TooStrong` if α is above 1."""
    if fit.log_vacuum is None:
        return None
    if (alpha := float(np.exp(fit.log_vacuum(np.log(t_star))) / radiation)) > 1:
        raise TooStrong(
            f"The vacuum energy takes over the expansion: at T* = {t_star:.4g} GeV, ΔV is {alpha:.3g} times the energy "
            "of the radiation. With theory = paper, ΔV must be below the radiation's energy, because that theory "
            "assumes that the radiation drives the expansion.",
            "Use theory = envelope.",
        )
    return alpha
