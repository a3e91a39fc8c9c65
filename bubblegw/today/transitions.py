"""Arrays of transitions, computed together from interpolation tables."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.base.checks import Floats
from bubblegw.base.options import Choice, Given, Number, Option, Options, read_call
from bubblegw.base.warn import announce
from bubblegw.collisions.choice import choose_theories, chosen_by_alpha
from bubblegw.collisions.lookup import lookup, nucleation_scale
from bubblegw.collisions.method_options import QUADRATURE
from bubblegw.collisions.options import MODEL, family
from bubblegw.collisions.theory import Theory
from bubblegw.detectors.detector import Detector
from bubblegw.errors import InputError, Remark
from bubblegw.history.background import RADIATION, Family
from bubblegw.history.nucleation import Nucleation
from bubblegw.today import validity
from bubblegw.today.conversion import check_as_given, convert, strong_theory
from bubblegw.today.description import Description, describe
from bubblegw.today.failures import Failures, blaming
from bubblegw.today.options import FINITE_SPEED, per_point_options, point_options, speed_option, values_at
from bubblegw.today.outcome import Outcome
from bubblegw.today.percolation import at_percolation
from bubblegw.today.redshift import redshift
from bubblegw.today.redshifted import Redshifted, log_frequencies
from bubblegw.today.scaled import TabulatedShapes
from bubblegw.today.signal import Rows
from bubblegw.today.transition import Value

ACCURACY = 1e-4
MAX_TRANSITIONS = 10_000_000
MAX_VALUES = 200_000_000  # transitions times frequencies: 1.6 GB
INVALID = Choice(
    "invalid",
    "Invalid transitions",
    "What happens if one of the transitions is not allowed. With invalid = raise, an error is raised. With "
    "invalid = nan, every result of that transition is NaN, and `reasons` says why.",
    names=("raise", "nan"),
    default="raise",
)
_ANY_FAMILY = replace(MODEL, objects=(Nucleation,))  # not a custom history, which has no table over β/H*


class Transitions(Redshifted):
    """An array of transitions with one nucleation model, computed at about the cost of a fitting formula.

    It needs the same inputs as a `Transition`. β/H*, the strength, the temperature or Hubble rate, κ, the wall speed,
    the friction and the degrees of freedom may be arrays, which broadcast together to at most 10⁷ transitions.

    The spectral shape Δ(k) is interpolated in a table over β/H* and α. That is accurate to 10⁻⁴, or to about 10⁻³ if
    the walls keep moving after they collide. For a model other than `exponential` and `delta`, or a `wall_decay` other
    than 1, the table is computed on first use, which takes seconds to minutes.

    It has the attributes of a `Transition` as arrays, with NaN in place of None.

    Keyword Args:
        beta_over_h: β/H*: the transition rate over the Hubble rate. Here β is the rate at which the false vacuum
            disappears when the bubbles collide, which is not d ln Γ/dt. Each nucleation model has a lower bound. If the
            values are given at percolation or nucleation, it is T d(S₃/T)/dT there instead. From 0 to 1e+12.
        r_star_h: R*H: the mean bubble separation at percolation, in units of the Hubble radius. It is an alternative to
            beta_over_h, and giving it implies values_at = percolation. From 1e-11 to 1.5.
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
        values_at: The moment to which your values of β/H and α refer. Most other codes give them at percolation or
            nucleation. In those two cases beta_over_h means T d(S₃/T)/dT, and β/H and α are converted to their values
            at the collisions. One of collision, percolation, nucleation. Default: collision, or percolation if t_perc
            or r_star_h is given.
        theory: The theory of the collisions, which says what drives the expansion and what happens to walls after they
            collide. One of paper, envelope, dissipative, bulk-flow. Default: paper up to α = 1; above that envelope, or
            dissipative if all sources are included.
        model: The nucleation model, which says how the rate of bubble nucleation depends on time. One of exponential,
            delta, gaussian. Default: exponential. It may also be a `Nucleation`, or for one transition a history such
            as `custom_history` returns.
        width: How long the gaussian model's nucleation lasts, in units of 1/β. From 0.05 to 20.
        wall_decay: The power n with which walls lose energy after they collide. At the radius r, a wall that collided
            at r_c keeps the fraction (r_c/r)ⁿ. Simulations of gauge theories and of relativistic fluid shells find n =
            1. From 0.25 to 4. Default: 1.
        w: The equation of state during the transition: the ratio of pressure to energy density. From 0 to 1. Default:
            1/3.
        vacuum_decay: The power m, for a vacuum energy that falls as a⁻ᵐ with the scale factor a. From 0 to 4. Default:
            0.
        invalid: What happens if one of the transitions is not allowed. With invalid = raise, an error is raised. With
            invalid = nan, every result of that transition is NaN, and `reasons` says why. One of raise, nan. Default:
            raise.

    Other Parameters:
        **parameters: Any further parameters of the nucleation model or of the theory.

    Attributes:
        caveats: For each validity warning, a Boolean array that marks the transitions to which it applies.
        theory: The name of each transition's theory, or "" for a transition that has no result. The default theory
            changes at α = 1, so choose a theory explicitly when you fit data.

    Raises:
        InputError: If the options conflict or the arrays do not broadcast. Also if any one of the transitions is not
            allowed, unless `invalid` is "nan".

    Example:
        >>> rates, temperatures = np.array([[10], [100]]), np.array([1e2, 1e3, 1e4])
        >>> grid = bubblegw.Transitions(beta_over_h=rates, alpha_star=0.05, t_nuc=temperatures)
        >>> grid.omega_h2(np.geomspace(1e-4, 1, 50)).shape
        (2, 3, 50)
    """

    family: Family
    _outcomes: list[tuple[Rows, Outcome]]  # one for each theory, with its rows among the flattened transitions
    _failures: Failures

    def __init__(
        self,
        *,
        beta_over_h: ArrayLike | None = None,
        r_star_h: ArrayLike | None = None,
        alpha_star: ArrayLike | None = None,
        alpha: ArrayLike | None = None,
        t_nuc: ArrayLike | None = None,
        t_star: ArrayLike | None = None,
        t_perc: ArrayLike | None = None,
        h_nuc: ArrayLike | None = None,
        kappa: ArrayLike | None = None,
        g_star: ArrayLike | None = None,
        g_star_s: ArrayLike | None = None,
        t_reheat: ArrayLike | None = None,
        sources: str | None = None,
        v_wall: ArrayLike | None = None,
        alpha_inf: ArrayLike | None = None,
        alpha_eq: ArrayLike | None = None,
        turbulence: ArrayLike | None = None,
        fluid: str | None = None,
        values_at: str | None = None,
        theory: str | None = None,
        model: str | Nucleation | None = None,
        width: Value = None,
        wall_decay: Value = None,
        w: Value = None,
        vacuum_decay: Value = None,
        invalid: str | None = None,
        **parameters: Any,
    ) -> None:
        self._become(read_call(self.options(), locals()), self.options())

    @staticmethod
    def options() -> Options:
        return _with_arrays((INVALID, *point_options()))

    def _become(self, given: Given, checked: Options) -> None:
        (arrays, size), shared = _flattened(given), family(given)
        count, failures = math.prod(size), Failures(size, is_lenient=given[INVALID] == "nan")
        for option in per_point_options() if failures.is_lenient else ():  # otherwise `read` has checked the ranges
            if option in given:
                failures.check_range(option.range(arrays), arrays[option])
        parts = failures.without_the_refused(lambda rows: _in_each_theory(given, checked, shared, arrays, rows))
        outcomes = [(rows, outcome) for rows, _, outcome in parts]
        theories = [outcome.described.theory for _, outcome in outcomes]
        attributes = {
            name: _gathered([(rows, each.numbers[name]) for rows, each in outcomes], size)
            for name in outcomes[0][1].numbers
        }
        texts = dict.fromkeys(text for _, each in outcomes for text in each.caveats)
        caveats = {
            text: _gathered([(rows, each.caveats.get(text)) for rows, each in outcomes], size, False) for text in texts
        }
        validity_warnings = validity.counts(caveats) + failures.warnings()
        if strong := sum(each.total.count for _, by_default, each in parts if by_default):
            text = chosen_by_alpha(strong_theory(given).name)
            validity_warnings.append(Remark.of(text, f"{strong:,} of {count:,} transitions: {text}"))
        if shared.w != RADIATION:
            validity_warnings.append("With w ≠ 1/3 the spectra are unreliable outside the horizon (k < 𝓗*).")
        reached, aim = max(lookup(shared, each).accuracy for each in theories), max(map(_aim, theories))
        shortfall = f"The spectral shape is interpolated to a relative accuracy of only {reached:.1e}, not {aim:.0e}."
        accuracy_warnings = [shortfall] if reached > aim else []
        announce(validity_warnings, accuracy_warnings, depth=2)
        named = [(rows, np.broadcast_to(each.described.theory.name, each.total.count)) for rows, each in outcomes]
        vars(self).update(
            attributes, given=given, method=QUADRATURE, family=shared, caveats=caveats, _failures=failures
        )
        vars(self).update(theory=_gathered(named, size, ""), values_at=values_at(given), _percolation=None)
        vars(self).update(
            warnings=(*validity_warnings, *accuracy_warnings),
            _outcomes=outcomes,
            _reheats=all(each.reheats for each in theories),
        )

    def _each(self, result: Callable[[Outcome], Floats]) -> Floats:
        """Return `result` for all transitions, gathered from each theory's outcome, with NaN where it is missing."""
        return self._of_each(result, np.nan)

    def _of_each(self, result: Callable[[Outcome], Any], missing: Any) -> Any:
        return _gathered([(rows, result(each)) for rows, each in self._outcomes], np.shape(self.amplitude), missing)

    def _computed_at_percolation(self) -> dict[str, Any]:
        parts = [(rows, at_percolation(outcome, self.family)) for rows, outcome in self._outcomes]
        size = np.shape(self.amplitude)
        return {name: _gathered([(rows, each[name]) for rows, each in parts], size) for name in parts[0][1]}

    @property
    def reasons(self) -> np.ndarray:
        """For each transition the reason why it has no result, or "" if it has one."""
        return self._failures.reasons()

    @property
    def peak_frequency_hz(self) -> Floats:
        """For each transition, the frequency at which today's h²Ω is largest."""
        return self._each(lambda outcome: outcome.total.peak()[0])[()]

    @property
    def peak_omega_h2(self) -> Floats:
        """For each transition, the largest value of today's h²Ω."""
        return self._each(lambda outcome: outcome.total.peak()[1])[()]

    @property
    def integrated_omega_h2(self) -> Floats:
        """The integral ∫h²Ω d ln f, which is constrained by the bound on extra radiation (ΔN_eff)."""
        return self._each(lambda outcome: outcome.total.integrated())[()]

    def omega_h2(self, frequency_hz: ArrayLike, source: str | None = None) -> Floats:
        """Return today's h²Ω_GW, per ln f.

        Args:
            frequency_hz: One frequency or an array, from 1e-30 to 1e30 Hz. They are the same for all transitions.
            source: One source by its name: "collisions", "sound_waves" or "turbulence". Default: the sum of all.

        Returns:
            An array with the transitions' axes first and the frequencies' last, of at most 2·10⁸ values.
        """
        return self._at(frequency_hz, lambda outcome, log_f: outcome.signal(source).omega_h2(log_f))

    def omega_h2_error(self, frequency_hz: ArrayLike) -> Floats:
        """Return a bound on the absolute numerical error of `omega_h2`."""
        return self._at(frequency_hz, lambda outcome, log_f: outcome.total.error(log_f))

    def _at(self, frequency_hz: ArrayLike, result: Callable[[Outcome, Floats], Floats]) -> Floats:
        log_f, count = log_frequencies(frequency_hz), np.size(self.amplitude)
        if count * log_f.size > MAX_VALUES:
            raise InputError(
                f"{count:,} transitions at {log_f.size:,} frequencies are too many: at most "
                f"{MAX_VALUES:,} values fit in one call, which bounds its memory. Split the transitions."
            )
        return self._each(lambda outcome: result(outcome, log_f.ravel())).reshape(
            np.shape(self.amplitude) + log_f.shape
        )


def snrs_of(transitions: Transitions, detectors: Sequence[Detector]) -> Floats:
    """Return the signal-to-noise ratios, with the detectors along the first axis."""
    return np.moveaxis(transitions._each(lambda outcome: outcome.total.snrs(detectors).T), -1, 0)


def outcomes_of(transitions: Transitions) -> list[tuple[Rows, Outcome]]:
    """Return the outcome in each theory, with its rows among the flattened transitions."""
    return transitions._outcomes


def outlines_of(transitions: Transitions, multiples: Floats) -> tuple[Floats, Floats]:
    """Return the frequencies and the h²Ω of each spectrum, at these multiples of its `unit_frequency_hz`."""
    f = np.multiply.outer(transitions.unit_frequency_hz, multiples)
    return f, transitions._each(
        lambda outcome: outcome.total.at(np.log(outcome.collisions.unit_hz[:, None] * multiples))
    )


class _Array(Number):
    """An array option. With invalid = nan it accepts any numbers, and `Failures` marks those out of range."""

    def read(self, value: Any, earlier: Given | None = None) -> Any:
        if earlier is not None and earlier[INVALID] == "nan":
            return self.range(earlier).as_array(value, most=self.many)
        return super().read(value, earlier)


@lru_cache(maxsize=1)
def _with_arrays(options: tuple[Option[Any], ...]) -> Options:
    def for_arrays(option: Option[Any]) -> Option[Any]:
        if isinstance(option, Number) and option.per_point:
            return _Array(**vars(replace(option, many=MAX_TRANSITIONS)))
        return _ANY_FAMILY if option is MODEL else option

    return tuple(map(for_arrays, options))


def _aim(theory: Theory) -> float:
    return max(ACCURACY, theory.rtol)


def _in_each_theory(
    given: Given, checked: Options, family: Family, arrays: Given, rows: Rows
) -> list[tuple[Rows, bool, Outcome]]:
    """Return for each theory its part of `rows`, whether it was chosen by default from α, and the outcome."""
    converted, parts = convert(_some(arrays, rows)), []
    choices, count = choose_theories(converted.given, strong_theory(given)), len(converted.given[FINITE_SPEED])
    for choice in choices:
        check_as_given(choice.written_into(given), checked)
    for choice in choices:
        own = np.flatnonzero(choice.rows) if len(choices) > 1 else slice(None)
        with blaming(own, (count,)):
            described = describe(_some(choice.written_into(converted.given), own))
            if converted.nucleation_scale is not None:
                described = replace(described, nucleation_scale=converted.nucleation_scale[own])
            parts.append(
                (own if isinstance(rows, slice) else rows[own], choice.by_default, _outcome(family, described))
            )
    return parts


def _outcome(family: Family, described: Description) -> Outcome:
    tables, at = lookup(family, described.theory), (described.beta_over_h, described.alpha)
    energy, gain = tables.table.background(*at)
    epoch = redshift(described, nucleation_scale(family, described.beta_over_h) + gain, energy)
    shapes = TabulatedShapes(family, described.theory, *at, max(tables.accuracy, _aim(described.theory)))
    return Outcome(described, len(described.beta_over_h), shapes, epoch)


def _some(arrays: Given, rows: Rows) -> Given:
    return arrays.plus({option: arrays[option][rows] for option in per_point_options() if option in arrays})


def _gathered(parts: Sequence[tuple[Rows, Any]], size: tuple[int, ...], missing: Any = np.nan) -> Any:
    """Return one array of the shape `size`, assembled from the values of each theory's rows.

    Rows without values get `missing`. If no theory has values, return None.
    """
    known = [(rows, values) for rows, values in parts if values is not None]
    if not known:
        return None
    first = known[0][1]
    if not isinstance(known[0][0], slice):
        kind = np.result_type(*(values for _, values in known))
        first = np.full((math.prod(size), *np.shape(first)[1:]), missing, kind)
        for rows, values in known:
            first[rows] = values
    return first.reshape(size + first.shape[1:])


def _flattened(given: Given) -> tuple[Given, tuple[int, ...]]:
    """Return the options with flat, writable copies of all arrays, and the shape to which those broadcast."""
    speed_option(given)  # there must be exactly one
    arrays = {option: given[option] for option in per_point_options() if option in given}
    shapes = ", ".join(f"{option.name} {values.shape}" for option, values in arrays.items())
    try:
        size = np.broadcast_shapes(*(values.shape for values in arrays.values()))
    except ValueError:
        raise InputError(f"The arrays do not fit together: {shapes}. They must have one shape, or broadcast.") from None
    if (count := math.prod(size)) > MAX_TRANSITIONS:
        raise InputError(f"{shapes} make {count:,} transitions: at most {MAX_TRANSITIONS:,} fit in memory at a time.")
    return given.plus({option: np.broadcast_to(values, size).flatten() for option, values in arrays.items()}), size
