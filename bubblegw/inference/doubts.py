"""The warnings on a posterior: a poor fit, poor convergence, dependence on the priors, and invalid regions."""

import numpy as np

from bubblegw.base.checks import Floats, as_typed
from bubblegw.errors import Remark
from bubblegw.inference.draws import Draws
from bubblegw.inference.hypothesis import Hypothesis
from bubblegw.inference.priors import LogUniform, option_of
from bubblegw.survey.snr import excess
from bubblegw.today.transitions import outcomes_of

NO_FIT = 10.0  # a best ln L this far below that of the best power law means that nothing fits
LEAST_FRACTION = 0.05  # the fraction of the posterior that must be affected for a warning
EDGE_BINS, HIGH_AT_EDGE = 40, 0.2  # a prior cuts off a marginal whose end bin exceeds this fraction of its highest bin
MAX_EVIDENCE_ERROR, MAX_QUANTILE_ERROR = 0.1, 0.05  # in ln Z, and as a fraction of the 90% interval
CHECKED_POINTS = 2000


def across_the_priors(hypothesis: Hypothesis) -> Floats:
    """Return random points of the unit cube that cover the priors. They are the same on every call."""
    return np.random.default_rng(0).random((CHECKED_POINTS, len(hypothesis.priors)))


def of_the_fit(highest: float, best_power_law: float) -> list[str]:
    """Return a warning if the `highest` ln L lies far below that of the best power law."""
    if highest > best_power_law - NO_FIT:
        return []
    text = (
        f"No transition within these priors fits the data: the best ln L lies {best_power_law - highest:.0f} below "
        "that of the best power law. So far into the tails, the data's probability densities are only a numerical "
        "floor, so neither the posterior nor the Bayes factor is meaningful."
    )
    return [Remark.of("No transition within these priors fits the data.", text)]


def of_the_numerics(draws: Draws) -> list[str]:
    """Return a warning if the numerical error of the evidence or of the quantiles is large."""
    quantile_error = float(np.max(draws.quantile_errors / np.maximum(np.ptp(draws.quantiles, axis=0), 1e-300)))
    if draws.log_evidence_error < MAX_EVIDENCE_ERROR and quantile_error < MAX_QUANTILE_ERROR:
        return []
    text = (
        f"The posterior is not well resolved: ln Z is uncertain by {draws.log_evidence_error:.2f}, and the quantiles "
        f"by up to {quantile_error:.0%} of the 90% interval. Narrower priors or fewer free parameters will help."
    )
    return [Remark.of("The posterior is not well resolved.", text)]


def of_the_posterior(hypothesis: Hypothesis, draws: Draws) -> list[str]:
    """Return warnings if a prior cuts off the posterior, or if points are unreliable, excluded or not allowed."""
    warnings = [
        text for prior, along in zip(hypothesis.free, draws.samples.T, strict=False) for text in _edges(prior, along)
    ]
    transitions = hypothesis.transitions(draws.samples[:CHECKED_POINTS])
    for caveat, applies in transitions.caveats.items():
        if (fraction := np.mean(applies)) >= LEAST_FRACTION:
            text = f"{fraction:.0%} of the posterior lies where the theory is unreliable ({caveat})."
            warnings.append(Remark.of("Part of the posterior lies where the theory is unreliable.", text))
    ((_, outcome),) = outcomes_of(transitions)
    for limit, ratio in excess(outcome.total).items():
        if (fraction := np.mean(ratio > 1)) >= LEAST_FRACTION:
            text = (
                f"{fraction:.0%} of the posterior is excluded by the limit from {limit}, which is not included in "
                "the likelihood."
            )
            warnings.append(Remark.of("Part of the posterior is excluded by another limit.", text))
    reasons = hypothesis.transitions(across_the_priors(hypothesis)).reasons
    if len(failed := reasons[reasons != ""]):
        text = (
            f"In {len(failed) / len(reasons):.1%} of the prior volume the parameters describe no possible transition. "
            f"The likelihood is set to 0 there, which lowers the evidence. {failed[0]}"
        )
        warnings.append(Remark.of("In part of the prior volume the parameters describe no possible transition.", text))
    return warnings


def _edges(prior: LogUniform, places: Floats) -> list[str]:
    """Return a warning if a parameter's marginal posterior is still high at an edge of its prior."""
    counts = np.histogram(places, EDGE_BINS, (0, 1))[0]
    low, high = counts[[0, -1]] > HIGH_AT_EDGE * counts.max()
    if low and high:
        text = f"The data hardly constrain {prior.name}: its posterior reaches both edges of its prior."
        return [Remark.of("The data hardly constrain a parameter.", text)]
    if not low and not (high and prior.high < option_of(prior.name).high):  # no prior can reach beyond κ = 1, say
        return []
    side, end, inner = ("lower", prior.low, 0.1) if low else ("upper", prior.high, 0.9)
    near_the_edge = places < inner if low else places > inner
    text = (
        f"The posterior is cut off by the {side} edge of the prior, {prior.name} = {as_typed(end)}: "
        f"{np.mean(near_the_edge):.0%} of the samples lie between that edge and {prior.at(inner):.3g}. The "
        "credible interval and the evidence therefore depend on where you put the edge."
    )
    return [Remark.of("The posterior is cut off by the edge of a prior.", text)]
