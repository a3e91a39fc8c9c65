"""How well a future detector would measure a transition's parameters, and whether it could tell the theories apart."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats, one_of, quoted
from bubblegw.base.options import Choice, Given, Option, Options, read
from bubblegw.base.warn import announce, without_warnings
from bubblegw.collisions.choice import WEAK_UP_TO, chosen_by_alpha
from bubblegw.collisions.options import BOUNCE, OF_TABLE, THEORY, named_theory, theory_parameters
from bubblegw.collisions.theories import THEORIES
from bubblegw.detectors import DETECTORS, YEARS
from bubblegw.errors import InputError, Remark
from bubblegw.fluid.templates import FITS_NOTE
from bubblegw.inference.fisher import Information, Spectra, best_fit, information
from bubblegw.inference.hypothesis import has_shipped_table
from bubblegw.inference.priors import (
    SPEEDS,
    TIMES,
    USUAL_RANGES,
    checked_names,
    names_in,
    on_definitions,
    option_of,
    ways_to_give,
)
from bubblegw.inference.searches import InNetwork, search_of
from bubblegw.today.conversion import as_exponential, theory_for
from bubblegw.today.options import COLLISION, T_REHEAT, T_STAR, point_options, transition_options, values_at
from bubblegw.today.source_options import FLUID, FRICTION, KAPPA, V_WALL, has_all_sources
from bubblegw.today.transition import Transition
from bubblegw.today.transitions import Transitions

TOLD_APART = 9.0  # in 2Δln L
NEARLY_DEGENERATE = 0.01  # the least eigenvalue of the correlation matrix; for two parameters, a correlation of 0.99
LARGE_ERROR = 0.5  # in the logarithm, beyond which the Fisher matrix is only a rough guide
NEAR_THE_NOISE = 1.2  # the ratio of the SNR to that with the signal's own variance


class _Names(Option[tuple[str, ...]]):
    @property
    def allowed(self) -> str:
        return f"any of {', '.join(USUAL_RANGES)}"

    def read(self, value: Any, earlier: Given) -> tuple[str, ...]:
        names = names_in(value)
        if any("=" in name for name in names):
            cause = f"free = {quoted(value)} is not allowed: a forecast has no priors, so it takes only names."
            raise InputError(cause, "Give each value as an option of its own.", option=self.name, value=value)
        return checked_names(names)


class _Interferometer(Choice):
    def read(self, value: Any, earlier: Given | None = None) -> Any:
        if DETECTORS[name := one_of(self.name, value, DETECTORS)].fixed_years:
            cause = (
                f"detector = {name} is not allowed: it must be one of {self.allowed}. The forecast would need a signal "
                "far below the noise, and pulsar arrays already see one above theirs."
            )
            raise InputError(cause, "`infer` fits their data.", option=self.name, value=value)
        return name


FREE = _Names(
    "free",
    "Free parameters",
    "The parameters that the detector is to measure, with commas between them.",
    unset="the speed and the temperature",
)
FORECAST_DETECTOR = _Interferometer(
    "detector",
    "Detector",
    "The detector whose errors are forecast.",
    names=[name for name, detector in DETECTORS.items() if not detector.fixed_years],
    default="LISA",
)


def forecast_options() -> Options:
    """Return the options of a forecast for a named model. The library and the command also take those `OF_TABLE`."""
    return (*point_options(), FREE, FORECAST_DETECTOR, YEARS)


def _with_a_named_model(given: Given) -> tuple[Given, list[str]]:
    """Return the options with the exponential model in place of a bounce action, and the warnings on that."""
    if BOUNCE not in given:
        return given.checked(OF_TABLE), []
    with without_warnings():
        exact = Transition(**given.only(transition_options()).keywords())
        if not (options := as_exponential(exact.converted, exact.description)):
            raise InputError(
                f"This bounce action has no forecast. It gives β/H* = {exact.beta_over_h:.3g}, and the exponential "
                "model, which would stand in for it, needs a value above 4.",
                option=BOUNCE.name,
            )
        stand_in = Transition(**options.keywords())
    height = stand_in.peak_omega_h2 / exact.peak_omega_h2 if exact.peak_omega_h2 else 1
    brief = "A bounce action has no parameters to vary, so the forecast is for the exponential model."
    text = f"{brief} That has the same β/H*, α and T*, and its peak is {height:.2f} times as high."
    return options | given.only((FREE, FORECAST_DETECTOR, YEARS)), [Remark.of(brief, text), *exact.history.warnings]


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """What `forecast` returns.

    Attributes:
        sigma_ln: For each free parameter the one-σ error of its natural logarithm, which is about its relative error.
            It is None for a parameter that is degenerate with others.
        correlation: Their correlations as a matrix in that order, with NaN for a degenerate parameter.
        values: The true values of the free parameters.
        combinations: Where parameters are degenerate or nearly so, the products of their powers that are measured. Each
            has its `name`, its `powers` and its `sigma_ln`.
        theories: For each other theory its `best_fit` with the same free parameters, that fit's
            `two_delta_log_likelihood`, and whether it is `distinguishable`, which it is above 9.
        snr: The usual signal-to-noise ratio, which assumes a weak signal.
        snr_with_own_variance: The same with the signal's own variance added to the noise.
        theory: The true theory's name.
        detector: The detector's name.
        years: The observing time.
        warnings: Each warning as text.
        notes: What was assumed.
    """

    sigma_ln: dict[str, float | None]
    correlation: Floats
    values: dict[str, float]
    combinations: list[dict[str, Any]]
    theories: dict[str, dict[str, Any]]
    snr: float
    snr_with_own_variance: float
    theory: str
    detector: str
    years: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        errors = (f"{name} {'degenerate' if x is None else f'± {x:.2%}'}" for name, x in self.sigma_ln.items())
        return f"Forecast({self.detector} in {self.years:g} yr: {', '.join(errors)})"


class Forecaster:
    """A forecast, and the spectra that it rests on. `rivals` are the other theories' best fits, by name."""

    def __init__(self, given: Given) -> None:
        given, self._on_the_table = _with_a_named_model(given)
        self.given = given
        physics = given.only(point_options())
        with without_warnings():
            self.transition = transition = Transitions(**physics.keywords())
        usual = [name for name in physics.keywords() if name in (*SPEEDS, *TIMES)][:2]
        free = given.get(FREE) or tuple(sorted(usual, key=lambda name: name in TIMES))
        self._choice = theory_for(physics)
        physics = _with_values_of(free, self._choice.written_into(physics), transition)
        if has_all_sources(physics):  # a change of fluid would be a step that is no physics
            physics = physics.plus({FLUID: str(transition.fluid)})
        self.detector = DETECTORS[given[FORECAST_DETECTOR]].observing(given[YEARS])
        self.spectra = Spectra(physics, free, search_of(self.detector))
        self.truth = self.spectra.at(np.zeros((1, len(free))))[0]
        if not self.truth.any():
            raise InputError("This transition makes no waves, so there is nothing to measure. Give a κ above 0.")
        self.information = information(self.spectra)
        self.rivals: dict[str, Floats] = {}
        self.forecast = self._forecast()

    def _forecast(self) -> Forecast:
        free, found, detector = self.spectra.free, self.information, self.detector
        is_measured = found.is_measured() & (len(found.sigmas) > 0)
        sigmas = np.where(is_measured, np.sqrt(np.diag(found.covariance)), np.nan)
        correlation = np.clip(found.covariance / np.outer(sigmas, sigmas), -1, 1)
        snr, limited = (float(detector.snr(self.transition.omega_h2, own_variance=own)) for own in (False, True))
        combinations, degeneracy = _degeneracy(found, free, is_measured, correlation)
        theories, left_out = self._other_theories()
        notes = [f"The errors are marginalised over {self.spectra.search.assumptions}.", *left_out]
        notes += on_definitions(self.spectra.given)
        return Forecast(
            sigma_ln={name: float(x) if x == x else None for name, x in zip(free, sigmas, strict=True)},
            correlation=correlation,
            values=dict(zip(free, self.spectra.values.tolist(), strict=True)),
            combinations=combinations,
            theories=theories,
            snr=snr,
            snr_with_own_variance=limited,
            theory=self.spectra.given[THEORY],
            detector=detector.name,
            years=detector.years,
            warnings=(
                *self._on_the_table,
                *self._too_faint(snr),
                *self._of_the_transition(),
                *degeneracy,
                *self._not_gaussian(),
                *self._too_loud(snr, limited),
            ),
            notes=(*notes, *([FITS_NOTE] if has_all_sources(self.spectra.given) else [])),
        )

    def _of_the_transition(self) -> list[str]:
        return [
            Remark.of("The transition lies where the theory is in doubt.", f"The theory is in doubt here ({caveat}).")
            for caveat, applies in self.transition.caveats.items()
            if applies
        ] + ([chosen_by_alpha(self._choice.theory.name)] if self._choice.by_default else [])

    def _not_gaussian(self) -> list[str]:
        """Compare with the full likelihood, one σ away along the direction that is measured worst."""
        brief = "The likelihood is not Gaussian, so the forecast is only a rough guide."
        if len(self.information.sigmas) < len(self.spectra.free):  # the warning on degeneracy says more
            return []
        direction, sigma = self.information.directions[-1], self.information.sigmas[-1]
        if sigma > LARGE_ERROR:
            text = "An error is above 50%, so the Fisher matrix is only a rough guide."
            return [Remark.of(brief, text)]
        low, high = self.spectra.bounds()
        ends = [end for end in (-sigma, sigma) if np.all((low <= end * direction) & (end * direction <= high))]
        rises = [best_fit(self.spectra, self.truth, (direction, end))[1] for end in ends]
        if all(0.5 < rise < 2 for rise in rises):
            return []
        text = f"At one σ the full likelihood gives 2Δln L = {' and '.join(f'{x:.2g}' for x in rises)} in place of 1."
        return [Remark.of(brief, f"{brief} {text}")]

    def _too_faint(self, snr: float) -> list[str]:
        text = f"{self.detector.name} would not detect this signal: its SNR is {snr:.2g}. The errors then mean nothing."
        return [Remark.of("The detector would not detect this signal.", text)] if snr < 1 else []

    def _too_loud(self, snr: float, limited: float) -> list[str]:
        if not isinstance(self.spectra.search, InNetwork) or snr <= NEAR_THE_NOISE * limited:
            return []
        text = (
            f"The signal nears the noise of {self.detector.name}, where this forecast fails. Its errors are too small "
            f"by a factor of about {snr / limited:.2g}, and it tells theories apart too easily."
        )
        return [Remark.of("The signal nears the noise, where this forecast fails.", text)]

    def _other_theories(self) -> tuple[dict[str, dict[str, Any]], list[str]]:
        """Return each one's best fit, and notes on those that have none."""
        own, found, notes = self.spectra, {}, []
        for theory in (each for each in THEORIES.values() if each.name != own.given[THEORY]):
            given, free = own.given.without(*theory_parameters()).plus({THEORY: theory.name}), own.free
            if not theory.reheats and named_theory(own.given).reheats and T_REHEAT in given:
                given = given.without(T_REHEAT).plus({T_STAR: given[T_REHEAT]})
                free = tuple(T_STAR.name if name == T_REHEAT.name else name for name in free)
            if theory.is_for_weak_transitions and self.transition.alpha > WEAK_UP_TO:
                notes.append(f"The theory {theory.name} is not compared, because it fails for α above 1.")
            elif not has_shipped_table(given, theory):
                notes.append(f"The theory {theory.name} is not compared, because it has no table for this history.")
            else:
                other = Spectra(given, free, own.search)
                place, rise = best_fit(other, self.truth)
                self.rivals[theory.name] = other.at(place[None])[0]
                found[theory.name] = {
                    "two_delta_log_likelihood": rise,
                    "distinguishable": rise > TOLD_APART,
                    "best_fit": dict(zip(free, (other.values * np.exp(place)).tolist(), strict=True)),
                }
        return found, notes


def _with_values_of(free: tuple[str, ...], given: Given, transition: Transitions) -> Given:
    """Return the same transition with a value for each free parameter, in place of another way to say the same."""
    for name in (name for name in free if name not in given.keywords()):
        option = option_of(name)
        ways = ways_to_give(name)
        if name == V_WALL.name and not has_all_sources(given):
            raise InputError(
                "v_wall cannot be free, because only the collisions count. Give a wall speed.", option=name
            )
        if name == KAPPA.name and any(each in given for each in FRICTION):
            raise InputError("kappa cannot be free, because it follows from the friction. Give kappa.", option=name)
        if len(ways) > 1 and (values_at(given) != COLLISION or name in ("r_star_h", "t_perc")):
            raise InputError(f"{name} is free but has no value. Give the transition with {name}.", option=name)
        if refusal := option.unless(given):
            raise InputError(f"{name} cannot be free, because {refusal}.", option=name)
        value = float(getattr(transition, f"{name}_gev" if option.unit else name))
        given = given.without(*map(option_of, ways)).plus({option: value})
    for name in free:
        if not 0 < (value := given.keywords()[name]) < math.inf:
            cause = f"{name} = {quoted(value)} cannot be free, because the forecast is for the logarithm of its value."
            raise InputError(cause, option=name, value=value)
    return given


def _degeneracy(
    found: Information, free: tuple[str, ...], is_measured: np.ndarray, correlation: Floats
) -> tuple[list[dict[str, Any]], list[str]]:
    """Return the combinations that are measured in place of single parameters, and the warning that names them."""
    if is_measured.all() and np.linalg.eigvalsh(correlation)[0] > NEARLY_DEGENERATE:
        return [], []
    combinations: list[dict[str, Any]] = [
        {"name": _product(free, powers), "powers": dict(zip(free, powers.tolist(), strict=True)), "sigma_ln": sigma}
        for powers, sigma in (found.but_the_worst() if is_measured.all() else found).combinations()
    ]
    listed = " and ".join(f"{each['name']} ({in_percent(each['sigma_ln'])})" for each in combinations)
    if is_measured.all():
        text = f"The parameters are nearly degenerate. What is measured far better than any one of them is {listed}."
    else:
        names = ", ".join(name for name, measured in zip(free, is_measured, strict=True) if not measured)
        why = (
            "the error would depend on the step of the derivative, as it does at a kink in the spectrum's formulas"
            if found.has_kink
            else "along one direction or more, the spectrum changes too little to tell from its numerical error"
        )
        measured = f" What is measured is {listed}." if listed else ""
        text = f"The fit is degenerate, so there is no error for {names}: {why}.{measured}"
    return combinations, [Remark.of("Some parameters are degenerate.", text)]


def in_percent(sigma_ln: float) -> str:
    """Return the error of a logarithm in words, as a percentage while that is a fair way to say it."""
    return f"to {float(f'{100 * sigma_ln:.2g}'):g}%" if sigma_ln < LARGE_ERROR else f"σ(ln) = {sigma_ln:.3g}"


def _product(names: tuple[str, ...], powers: Floats) -> str:
    factors = ((name, round(float(power), 2)) for name, power in zip(names, powers, strict=True))
    return " × ".join(name if power == 1 else f"{name}^{power:g}" for name, power in factors if power)


def forecast(
    *, free: Any = None, detector: str | None = None, years: float | None = None, **transition: Any
) -> Forecast:
    """Return the errors with which a detector would measure a transition's parameters, from the Fisher matrix.

    They are marginalised over the detector's noise and the foregrounds.

    Args:
        free: The names of the parameters to measure, as a list or with commas between them. They may be the speed, the
            strength, the temperature, `kappa` and `v_wall`. Default: the speed and the temperature.
        detector: The name of any of `DETECTORS` but a pulsar array. Default: LISA.
        years: The observing time. Default: 1.
        **transition: The true transition, with one value for each option of `Transitions`. For a `bounce` action,
            the exponential model with the same β/H*, α and T* stands in.

    Returns:
        A `Forecast`. A spectrum gives little more than a height and a frequency, so three parameters are often
        degenerate. Its `warnings` then name the combinations that are measured.

    Example:
        >>> found = bubblegw.forecast(theory="envelope", beta_over_h=100, alpha=1e10, t_reheat=1000, years=4)
        >>> list(found.sigma_ln), found.correlation.shape
        (['beta_over_h', 't_reheat'], (2, 2))
    """
    asked = transition | {"free": free, "detector": detector, "years": years}
    found = Forecaster(read((*OF_TABLE, *forecast_options()), asked))
    announce(found.forecast.warnings, ())
    return found.forecast
