"""Smooth curves through the rows of a bounce table, and checks that those rows suffice for a reliable result."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.gauss import gauss_on
from bubblegw.errors import InputError, Remark
from bubblegw.history.action import Action, log_rate
from bubblegw.history.action_rows import MIN_ROWS
from bubblegw.history.background import History, Thermal
from bubblegw.history.cosmology import Plasma
from bubblegw.history.piecewise import Function
from bubblegw.history.smoothing import Smooth

MAX_STEP = 25.0  # in ln(Γ/H⁴), between the two rows around T*
MAX_MISSED_BUBBLES = 1e-3  # per Hubble sphere at T*, born before the table begins
UNCERTAIN = 0.03  # warn if two standard deviations of the peak's height exceed this fraction
UNUSABLE = 0.1  # refuse the table if one standard deviation of β/H* exceeds this fraction
COLDEST, HOTTEST = 1e-12, 1e19  # GeV
DEPTH = 90.0  # in ln(Γ/H⁴): beyond this a row is long before or after any transition


class ActionFit:
    """Smooth fits of ln(S₃/T) and ln ΔV against ln T.

    T is the table's own temperature, which is `t_ratio` times the Standard Model's. `boost` gives ln(H²/H²_radiation)
    at each temperature, and `margin` is by how much it may overestimate that.
    """

    def __init__(
        self,
        action: Action,
        plasma: Plasma,
        t_ratio: float,
        boost: Callable[[Floats], Floats | float] = lambda t: 0,
        margin: float = 0,
    ) -> None:
        if (known := (action.t >= COLDEST * t_ratio) & (action.t <= HOTTEST * t_ratio)).sum() < MIN_ROWS:
            raise InputError(
                f"The bounce table runs from T = {action.t[0]:.4g} to {action.t[-1]:.4g} GeV. It needs {MIN_ROWS} rows "
                f"at which the Standard Model's temperature is between {COLDEST:g} and {HOTTEST:g} GeV, because the "
                "expansion rate is known only in that range."
            )
        action, self._hint = replace(action, t=action.t[known], s3_over_t=action.s3_over_t[known]), action.hint
        per_hubble = log_rate(action.t, action.s3_over_t) - 4 * np.log(plasma.hubble(action.t / t_ratio))
        per_hubble -= 2 * boost(action.t)
        rows = _rows_that_matter(per_hubble, 2 * margin, _surely_over(action.t, per_hubble, is_exact=not margin))
        self.t, self._per_hubble, self._notes = action.t[rows], per_hubble[rows], action.notes
        self.log_action = Smooth(np.log(self.t), np.log(action.s3_over_t[rows]))
        self.log_vacuum, self._vacuum_t, self._t_ratio = None, None, t_ratio
        if action.vacuum:
            inside = (action.vacuum[0] >= self.t[0]) & (action.vacuum[0] <= self.t[-1])
            at, delta_v = (column[inside] for column in action.vacuum)
            self._vacuum_t = at
            self.log_vacuum = Smooth(np.log(at), np.log(delta_v)) if len(at) >= 5 else None

    def log_rate(self, log_t: Floats) -> Floats:
        """Return ln Γ, in GeV⁴."""
        return log_rate(np.exp(log_t), np.exp(self.log_action(log_t)))

    def incomplete(self, reached: object) -> InputError:
        """Return the error for a transition that does not complete. `reached` says how far it got."""
        return InputError(
            f"The transition does not complete within the bounce table: by T = {self.t[0]:.4g} GeV, {reached}.",
            self._hint
            or "Add rows at lower temperatures. If the rate stays this low, this model's transition never completes.",
        )

    def check_vacuum(self, t_star: float | None = None) -> None:
        """Raise an InputError if the table has a column ΔV, but too few values in it around T*."""
        at = self._vacuum_t
        if at is not None and (self.log_vacuum is None or (t_star and not at[0] < t_star < at[-1])):
            around = f"T* = {t_star:.5g} GeV" if t_star else "the transition"
            raise InputError(
                f"The bounce table lacks ΔV around {around}: it needs at least five positive values, with some on "
                "either side, because ΔV sets the energy in the walls."
            )

    def check_rows(self, t_star: float, first_density: float, radius: float) -> None:
        """Raise an InputError if the table starts too late, or is too coarse around T*.

        `first_density` is the comoving rate at the hottest row, and `radius` that of the largest bubbles. Their unit of
        length is 1/H at that row.
        """
        _check_start(first_density, radius, self.t, self._per_hubble)
        _check_step(t_star, self.t, self._per_hubble)

    def completed(self, history: History, log_t: Function, alpha: float | None) -> History:
        """Return the history with its temperatures and the fit's warnings. `log_t` is ln T against the history's time.

        `alpha` is the strength, if the table's ΔV fixes it.
        """
        first, percolation, star = log_t(np.array([history.nucleation_time, history.percolation_time, 0]))
        slope = float(np.exp(self.log_action(percolation)) * self.log_action.slope(percolation))
        t_nuc, t_star = np.exp([first, star]).tolist()
        thermal = Thermal(t_nuc / self._t_ratio, t_star / self._t_ratio, alpha, (self.t[0], self.t[-1]), slope)
        return replace(history, thermal=thermal, warnings=self._warnings(history, log_t, alpha))

    def _warnings(self, history: History, log_t: Function, alpha: float | None) -> tuple[str, ...]:
        """Return the fit's warnings, or raise if β/H* is too uncertain."""
        # The response of τ* and β̃ = I₁′(τ*) to a small change of the action.
        rate = history.rate
        time, dt = (a.ravel() for a in gauss_on(np.append(rate.edges[rate.edges < 0], 0), 4))
        born, action = 4 * np.pi * rate.density(time) * dt, np.exp(self.log_action(log_t(time)))
        delay = -born * time**3 / 3 * action
        beta_change = -born * time**2 * action - 2 * np.sum(born * time) * delay
        # The peak goes as (α*H*/β)². With a column ΔV, a delay lets the plasma cool, which raises α*.
        strength = 0 if alpha is None else 4 / (1 + alpha) / history.beta_over_h * delay
        beta_error, peak_error = (
            self.log_action.uncertainty(log_t(time), x) for x in (beta_change, 2 * (strength - beta_change))
        )
        if self.log_vacuum and alpha is not None:
            peak_error = np.hypot(
                peak_error, self.log_vacuum.uncertainty(log_t(np.zeros(1)), np.array([2 / (1 + alpha)]))
            )
        return self._notes + _check_uncertainty(
            beta_error, peak_error, history.beta_over_h, float(np.exp(log_t(np.zeros(1)))[0])
        )


def _surely_over(t: Floats, per_hubble: Floats, is_exact: bool) -> int:
    """Return the index of a row well after the transition, or 0 if there is none.

    By that row I₁ is far above 1, even if each bubble stays within a horizon.
    """
    n = np.linspace(0, np.log(t[-1] / t[0]), 4000)
    rate = np.interp(n, np.log(t[-1] / t[::-1]), per_hubble[::-1])
    if not is_exact:  # `per_hubble` assumes that H falls as T², but H may not fall at all
        rate -= 8 * np.maximum(n - n[np.argmax(rate > -10)], 0)
    volume = np.convolve(np.exp(np.minimum(rate, DEPTH)), (-np.expm1(-n)) ** 3)[: len(n)] * n[1]
    if not (done := volume > 1e3).any():
        return 0
    end = t[-1] * np.exp(-n[np.argmax(done)])
    return max(min(int(np.searchsorted(t, end / 3)), int(np.searchsorted(t, end)) - 6), 0)


def _rows_that_matter(per_hubble: Floats, deeper: float, over: int) -> slice:
    """Return the rows near the transition. Long before and after it, a diverging action would distort the fit."""
    hottest = np.flatnonzero(per_hubble > min(per_hubble.max(), 0) - DEPTH - deeper)[-1]
    coldest = max([over, *np.flatnonzero(per_hubble > DEPTH)])
    margin = max(2, (13 - hottest + coldest) // 2)
    return slice(max(coldest - margin, 0), hottest + margin + 1)


def _check_start(first_density: float, hubble_radius: float, t: Floats, per_hubble: Floats) -> None:
    """Raise an InputError if too many bubbles are born before the table begins.

    Their number is estimated from the rate at the hottest row, and from how quickly it rises.
    """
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
            f"{t[above]:.5g} GeV, where ln(Γ/H⁴) differs by {step:.3g}. Add rows there, until neighbouring rows "
            f"differ by less than {MAX_STEP:g} in ln(Γ/H⁴) and by less than a factor of 2 in temperature."
        )


def _check_uncertainty(beta_error: float, peak_error: float, beta_over_h: float, t_star: float) -> tuple[str, ...]:
    """Return a warning if the peak's height is uncertain, or raise an InputError if β/H* is too uncertain."""
    advice = f"Add rows, or more accurate ones, around T = {t_star:.5g} GeV."
    if beta_error > UNUSABLE:
        raise InputError(
            f"The bounce table is too coarse or too noisy: it leaves β/H* uncertain by {beta_error:.0%}, and at most "
            f"{UNUSABLE:.0%} is accepted. {advice}"
        )
    if (bound := np.expm1(2 * peak_error)) < UNCERTAIN:
        return ()
    message = (
        f"The gaps and noise in the bounce table leave the peak's height uncertain by up to {bound:.0%}, and "
        f"β/H* = {beta_over_h:.4g} by up to {2 * beta_error:.0%} (two standard deviations). {advice}"
    )
    return (Remark.of("The bounce table leaves the peak's height uncertain.", message),)
