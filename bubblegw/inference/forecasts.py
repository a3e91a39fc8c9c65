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

TOLD_APART = 9.0  # the 2Δln L above which two theories are distinguishable
NEARLY_DEGENERATE = 0.01  # the least eigenvalue of the correlation matrix; for two parameters, a correlation of 0.99
LARGE_ERROR = 0.5  # in the logarithm, beyond which the Fisher matrix is only a rough guide
NEAR_THE_NOISE = 1.2  # warn if the signal's self-noise lowers the SNR by more than this factor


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
                f"detector = {name} is not allowed: it must be one of {self.allowed}. The forecast assumes a signal "
                "far below the noise, but pulsar arrays already detect a signal above their noise."
            )
            raise InputError(cause, "Use `infer` to fit their data.", option=self.name, value=value)
        return name


FREE = _Names(
    "free",
    "Free parameters",
    "The parameters whose errors are forecast, separated by commas. The transition's other parameters are fixed.",
    unset="the transition rate and the temperature",
)
FORECAST_DETECTOR = _Interferometer(
    "detector",
    "Detector",
    "The detector for which the parameters' errors are forecast.",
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
                "model, which a forecast uses in its place, needs a value above 4.",
                option=BOUNCE.name,
            )
        stand_in = Transition(**options.keywords())
    height = stand_in.peak_omega_h2 / exact.peak_omega_h2 if exact.peak_omega_h2 else 1
    brief = "A bounce action has no parameters to vary, so the forecast is for the exponential model."
    text = f"{brief} That model has the same β/H*, α and T*, and its peak is {height:.2f} times as high."
    return options | given.only((FREE, FORECAST_DETECTOR, YEARS)), [Remark.of(brief, text), *exact.history.warnings]


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """The expected errors of a transition's parameters in one detector, as `forecast` returns them.

    Attributes:
        sigma_ln: For each free parameter the one-σ error of its natural logarithm, which is about its relative error.
            It is None for a parameter that is degenerate with others.
        correlation: The correlation matrix, in the order of `sigma_ln`, with NaN for a degenerate parameter.
        values: The true values of the free parameters.
        combinations: Where parameters are degenerate or nearly so, the products of their powers that are measured. Each
            has its `name`, its `powers` and its `sigma_ln`.
        theories: For each other theory, its `best_fit` to the true spectrum with the same free parameters, that fit's
            `two_delta_log_likelihood`, and whether the theory is `distinguishable`, which means 2Δln L above 9.
        snr: The usual signal-to-noise ratio, which assumes a weak signal.
        snr_with_own_variance: The SNR with the signal's self-noise (its own variance) added to the noise.
        theory: The true theory's name.
        detector: The detector's name.
        years: The observing time in years.
        warnings: The full text of each warning.
        notes: The assumptions that were made, as text.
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
    """A forecast, with the spectra from which it is computed. `rivals` holds the other theories' best-fit spectra."""

    def __init__(self, given: Given) -> None:
        given, self._bounce_warnings = _with_a_named_model(given)
        self.given = given
        physics = given.only(point_options())
        with without_warnings():
            self.transition = transition = Transitions(**physics.keywords())
        usual = [name for name in physics.keywords() if name in (*SPEEDS, *TIMES)][:2]
        free = given.get(FREE) or tuple(sorted(usual, key=lambda name: name in TIMES))
        self._choice = theory_for(physics)
        physics = _with_values_of(free, self._choice.written_into(physics), transition)
        if has_all_sources(physics):  # a switch between sound and shells would be an unphysical jump in the spectrum
            physics = physics.plus({FLUID: str(transition.fluid)})
        self.detector = DETECTORS[given[FORECAST_DETECTOR]].observing(given[YEARS])
        self.spectra = Spectra(physics, free, search_of(self.detector))
        self.truth = self.spectra.at(np.zeros((1, len(free))))[0]
        if not self.truth.any():
            raise InputError(
                "This transition produces no gravitational waves, so there is nothing to measure. Give a κ above 0."
            )
        self.information = information(self.spectra)
        self.rivals: dict[str, Floats] = {}
        self.forecast = self._forecast()

    def _forecast(self) -> Forecast:
        free, fisher, detector = self.spectra.free, self.information, self.detector
        is_measured = fisher.is_measured() & (len(fisher.sigmas) > 0)
        sigmas = np.where(is_measured, np.sqrt(np.diag(fisher.covariance)), np.nan)
        correlation = np.clip(fisher.covariance / np.outer(sigmas, sigmas), -1, 1)
        snr, snr_with_self_noise = (
            float(detector.snr(self.transition.omega_h2, own_variance=own)) for own in (False, True)
        )
        combinations, degeneracy = _degeneracy(fisher, free, is_measured, correlation)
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
            snr_with_own_variance=snr_with_self_noise,
            theory=self.spectra.given[THEORY],
            detector=detector.name,
            years=detector.years,
            warnings=(
                *self._bounce_warnings,
                *self._too_faint(snr),
                *self._of_the_transition(),
                *degeneracy,
                *self._not_gaussian(),
                *self._near_the_noise(snr, snr_with_self_noise),
            ),
            notes=(*notes, *([FITS_NOTE] if has_all_sources(self.spectra.given) else [])),
        )

    def _of_the_transition(self) -> list[str]:
        brief = "The theory is unreliable for this transition"
        return [
            Remark.of(f"{brief}.", f"{brief} ({caveat}).")
            for caveat, applies in self.transition.caveats.items()
            if applies
        ] + ([chosen_by_alpha(self._choice.theory.name)] if self._choice.by_default else [])

    def _not_gaussian(self) -> list[str]:
        """Return a warning if the full likelihood is far from Gaussian, one σ along the worst-measured direction."""
        brief = "The likelihood is not Gaussian, so the forecast is only a rough guide."
        if len(self.information.sigmas) < len(self.spectra.free):  # the warning on degeneracy says more
            return []
        direction, sigma = self.information.directions[-1], self.information.sigmas[-1]
        if sigma > LARGE_ERROR:
            text = "At least one error is above 50%, so the Fisher matrix is only a rough guide."
            return [Remark.of(brief, text)]
        low, high = self.spectra.bounds()
        ends = [end for end in (-sigma, sigma) if np.all((low <= end * direction) & (end * direction <= high))]
        rises = [best_fit(self.spectra, self.truth, (direction, end))[1] for end in ends]
        if all(0.5 < rise < 2 for rise in rises):
            return []
        listed = " and ".join(f"{rise:.2g}" for rise in rises)
        text = f"One σ from the true values, the full likelihood gives 2Δln L = {listed}, where a Gaussian gives 1."
        return [Remark.of(brief, f"{brief} {text}")]

    def _too_faint(self, snr: float) -> list[str]:
        text = (
            f"{self.detector.name} would not detect this signal: its SNR is {snr:.2g}. The forecast errors are "
            "therefore not meaningful."
        )
        return [Remark.of("The detector would not detect this signal.", text)] if snr < 1 else []

    def _near_the_noise(self, snr: float, snr_with_self_noise: float) -> list[str]:
        if not isinstance(self.spectra.search, InNetwork) or snr <= NEAR_THE_NOISE * snr_with_self_noise:
            return []
        factor = float(f"{snr / snr_with_self_noise:.2g}")
        text = (
            f"The signal is not far below the noise of {self.detector.name}, as this forecast assumes. The errors are "
            f"underestimated by a factor of about {factor:g}, and the theories appear easier to distinguish than they "
            "are."
        )
        return [Remark.of("The signal is not far below the noise, so the errors are underestimated.", text)]

    def _other_theories(self) -> tuple[dict[str, dict[str, Any]], list[str]]:
        """Return each other theory's best fit to the true spectrum, and notes on the theories that are left out."""
        own, fits, notes = self.spectra, {}, []
        for theory in (each for each in THEORIES.values() if each.name != own.given[THEORY]):
            given, free = own.given.without(*theory_parameters()).plus({THEORY: theory.name}), own.free
            if not theory.reheats and named_theory(own.given).reheats and T_REHEAT in given:
                given = given.without(T_REHEAT).plus({T_STAR: given[T_REHEAT]})
                free = tuple(T_STAR.name if name == T_REHEAT.name else name for name in free)
            if theory.is_for_weak_transitions and self.transition.alpha > WEAK_UP_TO:
                notes.append(f"The comparison leaves out theory = {theory.name}, because it fails for α above 1.")
            elif not has_shipped_table(given, theory):
                notes.append(
                    f"The comparison leaves out theory = {theory.name}, because it has no precomputed table for this "
                    "nucleation and expansion history."
                )
            else:
                other = Spectra(given, free, own.search)
                place, rise = best_fit(other, self.truth)
                self.rivals[theory.name] = other.at(place[None])[0]
                fits[theory.name] = {
                    "two_delta_log_likelihood": rise,
                    "distinguishable": rise > TOLD_APART,
                    "best_fit": dict(zip(free, (other.values * np.exp(place)).tolist(), strict=True)),
                }
        return fits, notes


def _with_values_of(free: tuple[str, ...], given: Given, transition: Transitions) -> Given:
    """Return the options of the same transition, rewritten so that each free parameter has a value.

    For example, if t_star is free and t_nuc was given, t_nuc is replaced by the corresponding t_star.
    """
    for name in (name for name in free if name not in given.keywords()):
        option = option_of(name)
        ways = ways_to_give(name)
        if name == V_WALL.name and not has_all_sources(given):
            raise InputError(
                "v_wall cannot be free, because only the collisions are computed. Give v_wall a value.", option=name
            )
        if name == KAPPA.name and any(each in given for each in FRICTION):
            raise InputError(
                "kappa cannot be free, because it follows from the friction. Give kappa in place of the friction.",
                option=name,
            )
        if len(ways) > 1 and (values_at(given) != COLLISION or name in ("r_star_h", "t_perc")):
            raise InputError(f"{name} is free but has no value. Specify the transition by {name}.", option=name)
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
    fisher: Information, free: tuple[str, ...], is_measured: np.ndarray, correlation: Floats
) -> tuple[list[dict[str, Any]], list[str]]:
    """Return the combinations that are measured in place of single parameters, and the warning that names them."""
    if is_measured.all() and np.linalg.eigvalsh(correlation)[0] > NEARLY_DEGENERATE:
        return [], []
    combinations: list[dict[str, Any]] = [
        {"name": _product(free, powers), "powers": dict(zip(free, powers.tolist(), strict=True)), "sigma_ln": sigma}
        for powers, sigma in (fisher.but_the_worst() if is_measured.all() else fisher).combinations()
    ]
    listed = " and ".join(f"{each['name']} ({in_percent(each['sigma_ln'])})" for each in combinations)
    if is_measured.all():
        text = f"The parameters are nearly degenerate. The detector measures {listed} far better than any one of them."
    else:
        names = ", ".join(name for name, measured in zip(free, is_measured, strict=True) if not measured)
        why = (
            "the result would depend on the step of the numerical derivative, as it does at a kink in the spectrum's "
            "formulas"
            if fisher.has_kink
            else "along at least one direction in parameter space, the spectrum changes too little to distinguish "
            "from its numerical error"
        )
        measured = f" The detector does measure {listed}." if listed else ""
        text = f"The fit is degenerate, so no error can be given for {names}: {why}.{measured}"
    return combinations, [Remark.of("Some parameters are degenerate.", text)]


def in_percent(sigma_ln: float) -> str:
    """Return the error of a logarithm as text: as a percentage if it is below `LARGE_ERROR`, and otherwise as σ(ln)."""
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
        free: The names of the parameters to measure, as a list or separated by commas. They may be the transition rate
            (`beta_over_h` or `r_star_h`), the strength (`alpha` or `alpha_star`), one temperature or `h_nuc`, `kappa`
            and `v_wall`. Default: the transition rate and the temperature.
        detector: The name of any of `DETECTORS` except a pulsar timing array. Default: LISA.
        years: The observing time in years. Default: 1.
        **transition: The true transition, given by the options of `Transitions`, each with a single value. In place of
            a `bounce` action, the exponential model with the same β/H*, α and T* is used.

    Returns:
        A `Forecast`. A spectrum gives little more than a height and a frequency, so three parameters are often
        degenerate. Its `warnings` then name the combinations that are measured.

    Example:
        >>> result = bubblegw.forecast(theory="envelope", beta_over_h=100, alpha=1e10, t_reheat=1000, years=4)
        >>> list(result.sigma_ln), result.correlation.shape
        (['beta_over_h', 't_reheat'], (2, 2))
    """
    asked = transition | {"free": free, "detector": detector, "years": years}
    forecaster = Forecaster(read((*OF_TABLE, *forecast_options()), asked))
    announce(forecaster.forecast.warnings, ())
    return forecaster.forecast
