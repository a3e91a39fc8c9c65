"""One transition and its spectrum today."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.checks import Floats, Range, quoted, refuse_given
from bubblegw.errors import InputError
from bubblegw.history.action import Source
from bubblegw.history.history import MAX_BETA_OVER_H, RADIATION
from bubblegw.history.options import Model, make_history, make_plasma
from bubblegw.integrals.curve import Curve
from bubblegw.shapes import MAX_POINTS, Progress, announce, solve
from bubblegw.today import redshift, validity
from bubblegw.today.redshift import RANGES

FREQUENCY = Range("frequency_hz", 1e-30, 1e30, "it is a frequency in Hz")

Value = float | str | None


def _refuse_arrays(**options: object) -> None:
    for name, value in options.items():
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
            raise InputError(f"{name} = {quoted(value)} is not allowed: it must be a number. Transitions takes arrays.")


class Transition:
    """A history, a strength and a time: h²Ω(f) = dilution · κ²α*²(H*/β)² Δ(k), with f/f_Hubble = k β/H*.

    docs/library.md lists the options and the attributes. Temperatures and H are in GeV.
    """

    def __init__(
        self,
        *,
        model: Model = None,
        beta_over_h: Value = None,
        width: Value = None,
        w: Value = None,
        vacuum_decay: Value = None,
        bounce: Source | None = None,
        columns: str | Sequence[str] | None = None,
        t_ratio: Value = None,
        alpha_star: Value = None,
        alpha: Value = None,
        t_nuc: Value = None,
        t_star: Value = None,
        h_nuc: Value = None,
        kappa: Value = None,
        g_star: Value = None,
        g_star_s: Value = None,
        t_reheat: Value = None,
        method: str = "quadrature",
        rtol: Value = None,
        seed: int | str | None = None,
        progress: Progress | None = None,
    ) -> None:
        _refuse_arrays(beta_over_h=beta_over_h, alpha_star=alpha_star, alpha=alpha, t_nuc=t_nuc, t_star=t_star)
        self.plasma = make_plasma(g_star, g_star_s)
        self.history = history = make_history(
            model=model,
            beta_over_h=beta_over_h,
            width=width,
            w=w,
            vacuum_decay=vacuum_decay,
            bounce=bounce,
            columns=columns,
            t_ratio=t_ratio,
            plasma=self.plasma,
        )
        self.beta_over_h = history.beta_over_h
        if math.isinf(self.beta_over_h):
            raise InputError(
                f"beta_over_h = inf is not allowed for today's spectrum: it must be at most {MAX_BETA_OVER_H:g}, "
                "because the signal falls as (H*/β)² to nothing. For the flat-space result use method = minkowski."
            )
        if history.thermal:
            refuse_given("the bounce table fixes the temperature", t_nuc=t_nuc, t_star=t_star, h_nuc=h_nuc)
            t_star = history.thermal.t_star_gev
            if history.thermal.alpha_star is not None:
                refuse_given("the bounce table's ΔV fixes the strength", alpha_star=alpha_star, alpha=alpha)
                alpha_star = history.thermal.alpha_star

        strength = redshift.strength_option(alpha_star, alpha)
        given = RANGES[strength].check(alpha if alpha_star is None else alpha_star)
        self.alpha_star: float = redshift.as_alpha_star(strength, given)
        self.kappa = 1.0 if kappa is None else RANGES["kappa"].check(kappa)

        when = redshift.time_option(history.w, t_nuc, t_star, h_nuc, t_reheat)
        value = RANGES[when].check({"t_nuc": t_nuc, "t_star": t_star, "h_nuc": h_nuc}[when])
        if history.w == RADIATION:
            epoch = redshift.in_radiation(self.plasma, when, value, history.nucleation_scale)
            last_temperature = epoch.t_star
        else:
            last_temperature = RANGES["t_reheat"].check(t_reheat)
            epoch = redshift.before_reheating(self.plasma, history.w, value, last_temperature, history.nucleation_scale)
            redshift.reheating_range(float(self.plasma.temperature_at_hubble(epoch.h_star))).check(last_temperature)
        self.t_nuc_gev = None if epoch.t_nuc is None else float(epoch.t_nuc)
        self.t_star_gev = None if epoch.t_star is None else float(epoch.t_star)
        self.h_nuc_gev, self.h_star_gev = float(epoch.h_nuc), float(epoch.h_star)
        self.hubble_frequency_hz = float(epoch.hubble_hz)
        self.dilution = float(epoch.dilution)

        doubts = history.warnings + validity.caveats(self.alpha_star, self.beta_over_h, float(last_temperature or 0))
        if history.w != RADIATION:
            doubts += (validity.beyond_horizon(self.hubble_frequency_hz),)
        solution = solve(history, method, rtol, seed, progress=progress)
        self.curve: Curve = solution.curve
        self.method = solution.method
        self.warnings = doubts + solution.warnings
        announce(doubts, solution.warnings)

    @property
    def unit_frequency_hz(self) -> float:
        """Today's frequency of k = β̃."""
        return self.hubble_frequency_hz * self.beta_over_h

    @property
    def amplitude(self) -> float:
        """h²Ω/Δ."""
        return self.dilution * (self.kappa * self.alpha_star / self.beta_over_h) ** 2

    @property
    def peak_frequency_hz(self) -> float:
        return self.unit_frequency_hz * self.curve.peak[0]

    @property
    def peak_omega_h2(self) -> float:
        return self.amplitude * self.curve.peak[1]

    @property
    def integrated_omega_h2(self) -> float:
        """∫h²Ω d ln f, which the bound on extra radiation limits."""
        return self.amplitude * self.curve.area

    def omega_h2(self, frequency_hz: ArrayLike) -> Floats:
        """Today's h²Ω_GW, per logarithmic frequency."""
        k = FREQUENCY.check_all(frequency_hz, most=MAX_POINTS) / self.unit_frequency_hz
        return self.amplitude * self.curve.total_at(np.asarray(k))

    def omega_h2_error(self, frequency_hz: ArrayLike) -> Floats:
        """The absolute numerical error of `omega_h2`."""
        k = np.asarray(FREQUENCY.check_all(frequency_hz, most=MAX_POINTS) / self.unit_frequency_hz)
        return self.amplitude * self.curve.at(k.ravel())[1].reshape(k.shape)

    def __repr__(self) -> str:
        return (
            f"<Transition β/H* = {self.beta_over_h:.6g}, α* = {self.alpha_star:.3g}: "
            f"peak h²Ω = {self.peak_omega_h2:.3g} at {self.peak_frequency_hz:.3g} Hz>"
        )
