"""One transition and its spectrum today."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.base.checks import Floats, Range, one_of
from bubblegw.base.options import Given, Options, read_call
from bubblegw.base.warn import announce
from bubblegw.collisions.choice import choose_theory
from bubblegw.collisions.description import describe_shape
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.method_options import OF_METHOD, QUADRATURE, SIMULATION, Method
from bubblegw.collisions.methods import Solution, expansion, simulate, solve
from bubblegw.collisions.options import BETA_OVER_H, Model
from bubblegw.collisions.shape import MAX_POINTS
from bubblegw.collisions.simulation.run import K_RANGE, MOST_K
from bubblegw.errors import InputError
from bubblegw.fluid.flow import profiles
from bubblegw.fluid.regimes import STEPS
from bubblegw.history.action import Source
from bubblegw.history.background import MAX_BETA_OVER_H, RADIATION, History
from bubblegw.history.cosmology import Plasma
from bubblegw.jobs.rounds import Progress
from bubblegw.today import validity
from bubblegw.today.comparisons import for_warnings
from bubblegw.today.conversion import check_as_given, convert, strong_theory
from bubblegw.today.description import Description, describe
from bubblegw.today.fits import FITS
from bubblegw.today.options import transition_options, values_at
from bubblegw.today.outcome import Outcome, energy_budget
from bubblegw.today.percolation import at_percolation
from bubblegw.today.redshift import redshift
from bubblegw.today.redshifted import FREQUENCY, Redshifted, log_frequencies
from bubblegw.today.scaled import OneShape
from bubblegw.today.sources import COLLISIONS

FROM_QUADRATURE = (
    "The simulation gives h²Ω only at the simulated frequencies. The peak and the SNRs come from the quadrature."
)

Value = float | str | None


class Transition(Redshifted):
    """One first-order phase transition, and its gravitational-wave spectrum today.

    You must give three things:

    - How bubbles nucleate: `beta_over_h` or `r_star_h`, optionally with a `model`; or a `bounce` table of the action.
    - The strength: `alpha` or `alpha_star`, unless the bounce table has a column ΔV.
    - The epoch, unless a bounce table fixes it: one of `t_nuc`, `t_perc`, `t_star` and `h_nuc`. Every theory except
      `paper` also accepts `t_reheat` instead. If `w` is not 1/3, give both `h_nuc` and `t_reheat`.

    If your β/H is T d(S₃/T)/dT, set `values_at` to "percolation" or "nucleation", whichever your β/H and α refer to.
    They are then converted. The attributes `beta_over_h` and `alpha` are always the values at the collisions.

    By default the walls run away, and their collisions are the only source. Give `v_wall`, or the friction `alpha_inf`,
    to add sound waves and turbulence. Those two spectra are fits to simulations, and uncertain by a factor of a few.

    Numbers may also be given as text, or as astropy or pint quantities. Setting an attribute that is an option, such as
    `kappa` or `t_nuc_gev`, recomputes the other attributes.

    Keyword Args:
        theory: The theory of the collisions, which says what drives the expansion and what happens to walls after they
            collide. One of paper, envelope, dissipative, bulk-flow. Default: paper up to α = 1; above that envelope, or
            dissipative if all sources are included.
        model: The nucleation model, which says how the rate of bubble nucleation depends on time. One of exponential,
            delta, gaussian. Default: exponential. It may also be a `Nucleation`, or for one transition a history such
            as `custom_history` returns.
        beta_over_h: β/H*: the transition rate over the Hubble rate. Here β is the rate at which the false vacuum
            disappears when the bubbles collide, which is not d ln Γ/dt. Each nucleation model has a lower bound. The
            value inf means flat space. If the values are given at percolation or nucleation, it is T d(S₃/T)/dT there
            instead. From 0 to 1e+12, or inf.
        r_star_h: R*H: the mean bubble separation at percolation, in units of the Hubble radius. It is an alternative to
            beta_over_h, and giving it implies values_at = percolation. From 1e-11 to 1.5.
        values_at: The moment to which your values of β/H and α refer. Most other codes give them at percolation or
            nucleation. In those two cases beta_over_h means T d(S₃/T)/dT, and β/H and α are converted to their values
            at the collisions. One of collision, percolation, nucleation. Default: collision, or percolation if t_perc
            or r_star_h is given.
        width: How long the gaussian model's nucleation lasts, in units of 1/β. From 0.05 to 20.
        wall_decay: The power n with which walls lose energy after they collide. At the radius r, a wall that collided
            at r_c keeps the fraction (r_c/r)ⁿ. Simulations of gauge theories and of relativistic fluid shells find n =
            1. From 0.25 to 4. Default: 1.
        w: The equation of state during the transition: the ratio of pressure to energy density. From 0 to 1. Default:
            1/3.
        vacuum_decay: The power m, for a vacuum energy that falls as a⁻ᵐ with the scale factor a. From 0 to 4. Default:
            0.
        bounce: A table of the bounce action (S₃/T, S₃ or the rate Γ) against the temperature T, with ΔV if you have it.
            It replaces the nucleation model, β/H* and the transition's temperature. Give a path, a file's bytes, or
            arrays as {"t": …, "s3_over_t": …, "delta_v": …}, in GeV.
        columns: What the table's columns hold. List the roles of all columns in order, with - to skip one, or name only
            some as role=header.
        t_ratio: For a hidden sector: the ratio of the bounce table's temperature to the Standard Model's temperature.
            From 1e-06 to 1. Default: 1.
        alpha_star: α*: the ratio of the vacuum energy to the total energy when the bubbles collide, as in
            arXiv:2509.16073. From 1e-30 to 1.
        alpha: α: the ratio of the vacuum energy to the radiation's energy, as in most other codes. It gives α* = α/(1 +
            α). From 1e-30 to 1e+30, or inf.
        t_nuc: [GeV] The nucleation temperature, when there is one bubble in each Hubble sphere. From 1e-09 to 1e+18.
        t_star: [GeV] The temperature at the bubble collisions, defined as the moment when 1/e of space is still false
            vacuum. From 1e-09 to 1e+18.
        t_perc: [GeV] The percolation temperature, when 29% of space is true vacuum. Giving it implies values_at =
            percolation. From 1e-09 to 1e+18.
        h_nuc: [GeV] The Hubble rate at nucleation, when the first bubbles appear. From 1e-36 to 1e+18.
        kappa: The fraction of the vacuum energy that goes into the bubble walls. From 0 to 1. Default: 1; with sources
            = all, computed from the friction, or 0 without friction.
        g_star: The effective number of relativistic degrees of freedom in the energy density. From 1 to 100000.
            Default: the Standard Model's.
        g_star_s: The effective number of relativistic degrees of freedom in the entropy density. From 1 to 100000.
            Default: the same as g_star.
        t_reheat: [GeV] The reheating temperature, at which the radiation era begins after the transition. With theory =
            paper it applies only if w is not 1/3. From 1e-09 to 1e+18.
        sources: Which sources of gravitational waves are included. With sources = all, sound waves and turbulence are
            added to the bubble collisions. Their spectra are fits to simulations, and are uncertain by a factor of a
            few. One of collisions, all. Default: collisions, or all if an option of the fluid, such as v_wall, is
            given.
        v_wall: The speed of the bubble walls, in units of c. Giving it implies sources = all. From 0.01 to 1. Default:
            1.
        alpha_inf: The friction pressure that does not grow with the wall's speed, (T²/24) Σ c N Δm², divided by the
            radiation energy density at the same temperature as α. Give it in place of kappa, which is computed from it.
            Giving it implies sources = all. From 0 to 1e+30.
        alpha_eq: The friction pressure that grows with the wall's Lorentz factor γ, per unit of γ: T³ Σ g² N Δm, summed
            over the gauge bosons that gain mass, and divided by the radiation energy density. It needs alpha_inf too.
            From 0 to 1e+30. Default: 0.
        turbulence: The fraction of the fluid's kinetic energy that goes into turbulence. Giving it implies sources =
            all. From 0 to 1. Default: 0.1.
        fluid: Whether the fluid radiates as sound waves and turbulence, or as relativistic shells that move with the
            walls. Giving it implies sources = all. One of sound, shells. Default: shells for a detonation with (1 − κ)α
            above 1, and otherwise sound.
        method: How the spectral shape Δ(k) is computed: by exact integration (quadrature), Monte Carlo integration
            (vegas) or a simulation of random bubbles, or approximately, to first order in H*/β (nlo), from its two
            limits (asymptotic) or in flat space (minkowski). One of quadrature, vegas, simulation, nlo, asymptotic,
            minkowski. Default: quadrature.
        rtol: The relative error to aim for when the spectrum is computed. From 1e-15 to 0.5. Default: set by the
            theory, or 0.003 for Vegas and 0.05 for a simulation.
        seed: The seed of the random numbers, which choose the points in Vegas and the bubbles in a simulation. From 0
            to 9.0072e+15. Default: 1.

    Other Parameters:
        progress: A function that is called during a long computation with the fraction that is done, from 0 to 1.
        **parameters: Any further parameters of the nucleation model or of the theory.

    Attributes:
        beta_over_h: β/H* at the collisions. The attributes from here to `h_star_gev` are set whether you gave them or
            they were derived, and are None where they are undefined.
        alpha: The ratio of the vacuum energy to the radiation energy, at the collisions.
        alpha_star: The ratio of the vacuum energy to the total energy, at the collisions.
        kappa: The fraction of the vacuum energy that goes into the walls.
        kappa_v: With sources = all, the fraction of the energy given to the fluid that becomes bulk motion.
        shell: With sources = all, the thickness of the moving fluid shell, in units of c times the bubble's age.
        t_nuc_gev: The temperature at nucleation.
        t_star_gev: The temperature at the collisions.
        t_reheat_gev: The temperature at which the radiation era begins.
        h_nuc_gev: The Hubble rate at nucleation.
        h_star_gev: The Hubble rate at the collisions.
        hubble_frequency_hz: Today's frequency of the mode k = 𝓗*, the comoving Hubble rate at the collisions.
        unit_frequency_hz: Today's frequency of the mode k = β̃, the comoving transition rate. Multiply the k of
            `bubblegw.shape` by it to get Hz.
        continued_above_hz: The frequency above which the spectrum is extrapolated. It is inf unless the walls keep
            moving after they collide.
        history: The nucleation and expansion history, which `bubblegw.shape` accepts as its `model`.
        theory: The name of the theory that was used.
        method: The name of the method that was used.
        values_at: The moment at which β/H and α were given: "collision", "percolation" or "nucleation".
        warnings: The full text of each warning, with its numbers.

    Raises:
        InputError: If a value is out of range, an option does not apply, or two options conflict.

    Warns:
        ValidityWarning: If the transition lies outside its theory's assumptions.
        AccuracyWarning: If the accuracy `rtol` is not reached.

    Example:
        >>> transition = bubblegw.Transition(beta_over_h=20, alpha_star=0.05, t_nuc=1000)
        >>> transition
        <Transition β/H* = 20, α* = 0.05: peak h²Ω = 3.15e-12 at 0.000501 Hz>
        >>> round(transition.t_star_gev)
        695
        >>> bubblegw.Transition(theory="dissipative", beta_over_h=20, alpha=1e6, t_reheat=1000)
        <Transition β/H* = 20, α* = 1: peak h²Ω = 2.22e-09 at 0.000403 Hz>
    """

    history: History
    curve: Curve
    plasma: Plasma
    description: Description
    outcome: Outcome
    converted: Given  # the options in bubblegw's definitions, including the theory

    def __init__(
        self,
        *,
        theory: str | None = None,
        model: Model = None,
        beta_over_h: Value = None,
        r_star_h: Value = None,
        values_at: str | None = None,
        width: Value = None,
        wall_decay: Value = None,
        w: Value = None,
        vacuum_decay: Value = None,
        bounce: Source | None = None,
        columns: str | Sequence[str] | Mapping[str, str] | None = None,
        t_ratio: Value = None,
        alpha_star: Value = None,
        alpha: Value = None,
        t_nuc: Value = None,
        t_star: Value = None,
        t_perc: Value = None,
        h_nuc: Value = None,
        kappa: Value = None,
        g_star: Value = None,
        g_star_s: Value = None,
        t_reheat: Value = None,
        sources: str | None = None,
        v_wall: Value = None,
        alpha_inf: Value = None,
        alpha_eq: Value = None,
        turbulence: Value = None,
        fluid: str | None = None,
        method: str = QUADRATURE,
        rtol: Value = None,
        seed: int | str | None = None,
        progress: Progress | None = None,
        **parameters: Any,
    ) -> None:
        self._become(read_call(self.options(), locals()), self.options(), progress)
        self._progress = progress if self.method == SIMULATION else None  # a simulation runs later, in `delta`

    @staticmethod
    def options() -> Options:
        return (*transition_options(), *OF_METHOD)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_progress": None}  # the user's function may not be picklable

    def _become(self, given: Given, checked: Options, progress: Progress | None = None) -> None:
        state, converted = vars(self), convert(given)
        choice = choose_theory(converted.given, strong_theory(given))
        check_as_given(choice.written_into(given), checked)
        named = choice.written_into(converted.given)
        shape, method = describe_shape(named, choice.by_default), Method.of(named)
        same_shape = (shape, method) == state.get("_shape")
        history = self.history if same_shape else shape.history()
        if math.isinf(history.beta_over_h):
            cause = (
                f"beta_over_h = inf is not allowed for today's spectrum: it must be at most {MAX_BETA_OVER_H:g}, "
                "because the signal is proportional to (H*/β)², and would vanish."
            )
            advice = "For the flat-space result use method = minkowski."
            raise InputError(cause, advice, option=BETA_OVER_H.name, value=math.inf)
        described = replace(describe(named, history), nucleation_scale=converted.nucleation_scale)
        epoch = redshift(described, *expansion(history))
        budget = energy_budget(described, 1, epoch)  # before `solve`, so that bad input fails before a long job
        solution: Solution = state["_solution"] if same_shape else solve(history, method, progress=progress)
        outcome = Outcome(described, 1, OneShape(solution.curve), epoch, budget)
        attributes = _single(outcome.numbers)
        attributes["caveats"] = {text: bool(applies[0]) for text, applies in outcome.caveats.items()}
        validity_warnings = history.warnings + validity.messages(
            attributes, described.theory, for_warnings(history, outcome)
        )
        if history.w != RADIATION:
            validity_warnings += (validity.beyond_horizon(attributes["hubble_frequency_hz"]),)
        fresh = [text for text in validity_warnings if text not in state.get("warnings", ())]
        announce(fresh, () if same_shape else solution.warnings, depth=2)
        notes = solution.warnings + ((FROM_QUADRATURE,) if solution.method == SIMULATION else ())
        state.update(
            attributes, given=given, description=described, history=history, outcome=outcome, plasma=described.plasma
        )
        state.update(
            theory=history.theory, curve=solution.curve, method=solution.method, warnings=validity_warnings + notes
        )
        state.update(converted=named, values_at=values_at(given), _percolation=None)
        state.update(_shape=(shape, method), _solution=solution, _points=None, _reheats=described.theory.reheats)

    def _computed_at_percolation(self) -> dict[str, Any]:
        return _single(at_percolation(self.outcome, self.history))

    def _of_each(self, result: Callable[[Outcome], Any], missing: Any) -> Any:
        values = result(self.outcome)
        return None if values is None or values[0] != values[0] else values[0].item()  # NaN becomes None

    @property
    def peak_frequency_hz(self) -> float:
        """The frequency at which today's h²Ω is largest."""
        return float(self.outcome.total.peak()[0][0])

    @property
    def peak_omega_h2(self) -> float:
        """The largest value of today's h²Ω."""
        return float(self.outcome.total.peak()[1][0])

    @property
    def integrated_omega_h2(self) -> float:
        """The integral ∫h²Ω d ln f, which is constrained by the bound on extra radiation (ΔN_eff)."""
        return float(self.outcome.total.integrated()[0])

    def omega_h2(self, frequency_hz: ArrayLike, source: str | None = None) -> Floats:
        """Return today's h²Ω_GW: the energy density per ln f, divided by the critical density, times h².

        Args:
            frequency_hz: One frequency or an array of up to a million, from 1e-30 to 1e30 Hz. With
                `method="simulation"` this call runs the simulation, and takes up to 100 frequencies around the peak.
            source: One source by its name: "collisions", "sound_waves" or "turbulence". Default: the sum of all.

        Returns:
            An array of the same shape as `frequency_hz`.

        Example:
            >>> transition = bubblegw.Transition(beta_over_h=20, alpha_star=0.05, t_nuc=1000)
            >>> print(f"{transition.omega_h2(1e-3):.2e}")
            2.53e-12
        """
        if self.method != SIMULATION or source not in (None, COLLISIONS):
            return self.curve_omega_h2(frequency_hz, source)
        others = (
            self.curve_omega_h2(frequency_hz, name)
            for name in self.outcome.sources
            if name != COLLISIONS and not source
        )
        return sum(others, self.amplitude * self.delta(frequency_hz)[0].sum(axis=0))

    def curve_omega_h2(self, frequency_hz: ArrayLike, source: str | None = None) -> Floats:
        """Return h²Ω as `omega_h2` does, but from the quadrature if the method is a simulation.

        Unlike a simulation, it covers all frequencies, as an SNR requires.
        """
        log_f = log_frequencies(frequency_hz)
        return self.outcome.signal(source).at(log_f.ravel()).reshape(log_f.shape)[()]

    def omega_h2_error(self, frequency_hz: ArrayLike) -> Floats:
        """Return the absolute numerical error of `omega_h2`. For Vegas and for a simulation it is one σ."""
        if self.method == SIMULATION:
            return self.amplitude * self.delta(frequency_hz)[1]
        log_f = log_frequencies(frequency_hz)
        return self.outcome.total.error(log_f.ravel()).reshape(log_f.shape)[()]

    def fit_omega_h2(self, frequency_hz: ArrayLike, fit: str) -> Floats:
        """Return today's h²Ω according to a published fit, for comparison with the exact spectrum.

        Args:
            frequency_hz: One frequency or an array, as for `omega_h2`.
            fit: One of jinno-takimoto, huber-konstandin, lewicki-vaskonen, lisa-cosmology, sound-waves, bulk-flow,
                dissipative.

        Example:
            >>> transition = bubblegw.Transition(beta_over_h=20, alpha_star=0.05, t_nuc=1000)
            >>> print(f"{transition.fit_omega_h2(1e-3, 'jinno-takimoto'):.2e}")
            3.44e-12
        """
        return FITS[one_of("fit", fit, FITS)].omega_h2(self, FREQUENCY.check_all(frequency_hz, most=MAX_POINTS))

    def fluid_profile(self) -> dict[str, Floats]:
        """Return the fluid's profile around one bubble, as a dict of arrays of equal length. It needs sources = all.

        `xi` is the distance from the centre divided by the bubble's age, `v` is the fluid's speed, and `enthalpy` is in
        units of the enthalpy far outside the bubble.

        Example:
            >>> profile = bubblegw.Transition(beta_over_h=100, alpha=0.1, t_star=100, v_wall=0.5).fluid_profile()
            >>> print(f"{profile['v'].max():.3f}")
            0.208
        """
        if not (budget := self.outcome.budget):
            raise InputError(
                "There is no fluid profile, because only the collisions were computed.", "Give a wall speed v_wall."
            )
        return {name: rows[0] for name, rows in profiles(budget.v_wall, budget.fluid_alpha, STEPS)._asdict().items()}

    def timeline(self) -> dict[str, Floats]:
        """Return the time evolution of the transition, as a dict of arrays of equal length.

        `time` is β̃(τ − τ*), `nucleation_rate` is a⁴Γ/β̃⁴, `false_vacuum` is the fraction of space in the false vacuum,
        and `hubble` is H/H*. `plasma`, `vacuum` and `released` are fractions of the total energy. In the delta model,
        all bubbles nucleate at one instant, and the rate is 0 afterwards.

        Example:
            >>> course = bubblegw.Transition(beta_over_h=20, alpha_star=0.05, t_nuc=1000).timeline()
            >>> print(f"{np.interp(0, course['time'], course['false_vacuum']):.3f}")
            0.368
        """
        return self.history.timeline(self.alpha)

    def delta(self, frequency_hz: ArrayLike) -> tuple[Floats, Floats]:
        """Return the spectral shape Δ at today's frequencies, and its error.

        The first array holds Δ_single and Δ_double along a new first axis. The second is the error of their sum.
        """
        f = np.asarray(FREQUENCY.check_all(frequency_hz, most=MAX_POINTS))
        k = f.ravel() / self.unit_frequency_hz
        parts, error = self._simulated(f.ravel()) if self.method == SIMULATION else self.curve.at(k)
        return parts.reshape(2, *f.shape), error.reshape(f.shape)

    def _simulated(self, f: Floats) -> tuple[Floats, Floats]:
        unit, state = self.unit_frequency_hz, vars(self)
        why = f"a simulation covers only k {K_RANGE}. For other frequencies, and for SNRs, use the quadrature"
        allowed = Range(FREQUENCY.name, unit * K_RANGE.low, unit * K_RANGE.high, why, unit=FREQUENCY.unit)
        allowed.check_all([f.min(), f.max()], most=2)
        k = (allowed.check_all(f, most=MOST_K) / unit).round(10)
        if not (state["_points"] and np.array_equal(state["_points"].k, np.unique(k))):
            points, notes = simulate(self.history, state["_shape"][1], k, self._progress)
            announce((), notes, depth=3)
            state.update(_points=points, warnings=tuple(dict.fromkeys(self.warnings + notes)))
        return state["_points"].at(k)

    def __repr__(self) -> str:
        return (
            f"<Transition β/H* = {self.beta_over_h:.6g}, α* = {self.alpha_star:.3g}: "
            f"peak h²Ω = {self.peak_omega_h2:.3g} at {self.peak_frequency_hz:.3g} Hz>"
        )


def _single(numbers: Mapping[str, Floats | None]) -> dict[str, Any]:
    """Return arrays of one value as floats, with None for NaN."""
    return {name: None if x is None or math.isnan(x[0]) else float(x[0]) for name, x in numbers.items()}
