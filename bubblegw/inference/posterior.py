"""The posterior of a transition's parameters, given a pulsar array's data."""

import os
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats, as_typed
from bubblegw.base.options import Choice, Given, Option, Options, read
from bubblegw.base.warn import announce
from bubblegw.collisions.method_options import SEED
from bubblegw.collisions.options import ALPHA, THEORY, equation_of_state, named_theory
from bubblegw.collisions.theories import DISSIPATIVE
from bubblegw.errors import InputError
from bubblegw.fluid.budget import commonest_fluid
from bubblegw.fluid.templates import FITS_NOTE
from bubblegw.history.background import RADIATION
from bubblegw.inference import doubts
from bubblegw.inference.draws import Draws
from bubblegw.inference.hypothesis import Hypothesis, best_power_law, binaries_alone
from bubblegw.inference.priors import BINARIES_IN_WORDS, PRIORS, SPEEDS, STRENGTHS, TIMES, on_definitions, option_of
from bubblegw.inference.pulsars import BINS, PulsarData
from bubblegw.jobs.rounds import Progress
from bubblegw.today.options import point_options
from bubblegw.today.source_options import FLUID, has_all_sources

SUPERCOOLED = 1e10  # so large an α that the spectrum does not depend on it
BINARIES = Choice(
    "binaries",
    "Add black-hole binaries",
    "Add the power law of supermassive black-hole binaries to the signal, with NANOGrav's Gaussian prior on its "
    "amplitude and its slope.",
    names=("off", "on"),
    default="off",
)
SAMPLING_SEED = replace(SEED, help="The random seed for the posterior's samples.", unless=lambda given: "")
ONE_THEORY = replace(THEORY, unset=DISSIPATIVE.name)


def hypothesis_options() -> Options:
    """Return the options that say what is fitted."""
    return (*(ONE_THEORY if option is THEORY else option for option in point_options()), PRIORS, BINARIES)


def completed(given: Given) -> tuple[Given, list[str]]:
    """Return the options with defaults for the theory, the free parameters and the strength, and notes on those."""
    given = given.plus({THEORY: given.get(THEORY) or DISSIPATIVE.name})
    theory = named_theory(given)

    def has(ways: tuple[str, ...]) -> bool:
        return any(name in ways for name in (*given.keywords(), *(prior.name for prior in given.get(PRIORS) or ())))

    if PRIORS not in given:
        time = "t_reheat" if theory.reheats or equation_of_state(given) != RADIATION else "t_star"
        if not (names := [name for name, ways in ((SPEEDS[0], SPEEDS), (time, TIMES)) if not has(ways)]):
            cause = "Nothing is free, because both the transition rate and the temperature are given."
            raise InputError(
                cause, "Leave one of them out, or list other parameters in the option free.", option=PRIORS.name
            )
        given = given.plus({PRIORS: PRIORS.read(names, given)})
    for prior in given[PRIORS]:
        if prior.name in given.keywords():
            cause = f"{prior.name} is both free and fixed at {as_typed(given[option_of(prior.name)])}."
            raise InputError(cause, "Leave out the fixed value, or remove it from the option free.", option=prior.name)
    if has(STRENGTHS) or theory.is_for_weak_transitions:
        return given, []
    note = f"No strength is given, so strong supercooling is assumed, with α = {as_typed(SUPERCOOLED)}."
    return given.plus({ALPHA: SUPERCOOLED}), [note]


def hypothesis_of(given: Given) -> Hypothesis:
    """Return the hypothesis for `completed` options, or raise an InputError if the priors allow no transition."""
    hypothesis = Hypothesis(given.only(point_options()), given[PRIORS], given[BINARIES] == "on")
    for quantity, ways in (("transition rate", SPEEDS), ("strength", STRENGTHS), ("temperature", TIMES)):
        if {*ways}.isdisjoint(hypothesis.somewhere.keywords()):
            raise InputError(
                f"The {quantity} is missing: give {' or '.join(ways[:2])} a value, or make one of them free."
            )
    transitions = hypothesis.transitions(doubts.across_the_priors(hypothesis))
    if np.isnan(transitions.amplitude).all():
        reason = Counter(transitions.reasons).most_common(1)[0][0]
        advice = f"Here α is {as_typed(given[ALPHA])}: give another value, or make it free." if ALPHA in given else ""
        raise InputError(f"No transition within these priors is possible. {reason}", advice or "Move the priors.")
    if has_all_sources(transitions.given) and FLUID not in given:
        return replace(hypothesis, fixed=hypothesis.fixed.plus({FLUID: commonest_fluid(transitions.fluid)}))
    return hypothesis


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """The posterior of a transition's parameters given pulsar timing data, as `infer` returns it.

    Attributes:
        parameters: For each free parameter its 5%, 50% and 95% quantiles as `low`, `median` and `high`, and the
            numerical `error` of the median.
        best_fit: The parameters at the maximum of the posterior.
        max_log_likelihood: ln L at `best_fit`. Only differences of ln L are meaningful.
        log_evidence: ln Z, the log of the likelihood's average over the priors.
        log_evidence_error: The numerical error of ln Z.
        log_bayes_factor: ln Z minus the ln Z of a model with only black-hole binaries.
        samples: For each parameter an array of 20,000 samples of equal weight.
        priors: A description of each parameter's prior.
        fixed: The other options of the transition, so that `Transition(**fixed, **best_fit)` is the best fit. With
            binaries, leave their two parameters out of `best_fit`.
        data: The data's name, checksums and bins.
        theory: The theory's name.
        method: "grid" for up to two parameters, and "vegas" for more.
        warnings: The full text of each warning.
        notes: The assumptions that were made, as text.
    """

    parameters: dict[str, dict[str, float]]
    best_fit: dict[str, float]
    max_log_likelihood: float
    log_evidence: float
    log_evidence_error: float
    log_bayes_factor: float
    samples: dict[str, Floats] = field(repr=False)
    priors: dict[str, str]
    fixed: dict[str, Any]
    data: dict[str, Any]
    theory: str
    method: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        intervals = (
            f"{name} = {x['median']:.3g} ({x['low']:.3g} to {x['high']:.3g})" for name, x in self.parameters.items()
        )
        return f"Posterior({self.theory}: {', '.join(intervals)}; ln Z = {self.log_evidence:.2f})"


def posterior_of(hypothesis: Hypothesis, data: PulsarData, draws: Draws, notes: list[str]) -> Posterior:
    """Return the `Posterior` for these `draws`, in terms of the physical parameters, with its warnings and notes."""
    best = draws.best[None]
    highest = float(data.log_likelihood(hypothesis.omega_h2(best, data.frequency_hz))[0])
    points, shifted = (hypothesis.values(at) for at in (draws.quantiles, draws.quantiles[1] - draws.quantile_errors[1]))
    parameters = {
        name: dict(zip(("low", "median", "high", "error"), map(float, (*at, at[1] - shifted[name])), strict=True))
        for name, at in points.items()
    }
    priors = {prior.name: prior.in_words() for prior in hypothesis.free}
    fluid = hypothesis.fixed.get(FLUID)
    return Posterior(
        parameters=parameters,
        best_fit={name: float(value) for name, value in hypothesis.values(draws.best).items()},
        max_log_likelihood=highest,
        log_evidence=draws.log_evidence,
        log_evidence_error=draws.log_evidence_error,
        log_bayes_factor=draws.log_evidence - binaries_alone(data),
        samples=hypothesis.values(draws.samples),
        priors=priors | (BINARIES_IN_WORDS if hypothesis.has_binaries else {}),
        fixed=hypothesis.fixed.keywords(),
        data=dict(data.description),
        theory=hypothesis.fixed[THEORY],
        method=draws.method,
        warnings=(
            *data.warnings,
            *doubts.of_the_fit(highest, best_power_law(data)),
            *doubts.of_the_posterior(hypothesis, draws),
            *doubts.of_the_numerics(draws),
        ),
        notes=(
            *notes,
            *on_definitions(hypothesis.somewhere),
            *([f"All points use fluid = {fluid}. {FITS_NOTE}"] if fluid else []),
        ),
    )


def infer(
    *,
    free: Any = None,
    data: PulsarData | str | os.PathLike[str] | None = None,
    bins: int | None = None,
    data_folder: str | None = None,
    binaries: str | bool | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    **transition: Any,
) -> Posterior:
    """Return the posterior of a transition's parameters, given a pulsar array's data.

    Two parameters take a fraction of a second on an adaptive grid. More are sampled, which takes seconds.

    Args:
        free: The free parameters with the ends of their log-uniform priors, as {"beta_over_h": (5, 100)} or as
            "beta_over_h=5:100". They may be the transition rate (`beta_over_h` or `r_star_h`), the strength (`alpha` or
            `alpha_star`), one temperature or `h_nuc`, `kappa` and `v_wall`. Default: β/H* from 5 to 100 and T_rh from
            1 MeV to 100 GeV, unless you give them fixed values.
        data: A `PulsarData`, or the path of a free spectrum. Default: a summary of NANOGrav's published power law.
        bins: How many of the lowest frequency bins are used, unless `data` is a `PulsarData`. Default: 14.
        data_folder: If the path holds several free spectra, the folder of the one to use.
        binaries: "on" adds the power law of black-hole binaries, with NANOGrav's prior. Default: "off".
        seed: The random seed for the samples. Default: 1.
        progress: A function that is called during a long run with the fraction that is done, from 0 to 1.
        **transition: The fixed options, as for `Transitions`. The theory is `dissipative` unless you name one. Without
            a strength, strong supercooling is assumed, with α = 10¹⁰.

    Returns:
        A `Posterior`. Read its `warnings`: they say if it is cut off by the edge of a prior, or if part of it lies
        where the theory is unreliable or is excluded by other limits.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(action="ignore"):
        ...     posterior = bubblegw.infer(free={"beta_over_h": (5, 100), "t_reheat": (1e-3, 100)})
        >>> round(posterior.parameters["beta_over_h"]["median"])
        12
    """
    if isinstance(binaries, bool):
        binaries = "on" if binaries else "off"
    options: tuple[Option[Any], ...] = (*hypothesis_options(), SAMPLING_SEED)
    given, notes = completed(read(options, transition | {"free": free, "binaries": binaries, "seed": seed}))
    hypothesis = hypothesis_of(given)
    if not isinstance(data, PulsarData):
        data = PulsarData(data, BINS.default if bins is None else bins, data_folder)  # type: ignore[arg-type]
    elif bins is not None or data_folder is not None:
        raise InputError(
            "bins and data_folder do not apply here, because a PulsarData has its own. Pass bins and "
            "folder to PulsarData instead."
        )
    draws = hypothesis.draws(data, given[SAMPLING_SEED], progress)
    posterior, accuracy_warnings = posterior_of(hypothesis, data, draws, notes), doubts.of_the_numerics(draws)
    announce([text for text in posterior.warnings if text not in accuracy_warnings], accuracy_warnings)
    return posterior
