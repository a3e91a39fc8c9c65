"""The reasons not to take a posterior at face value."""

import numpy as np

from bubblegw.base.checks import Floats, as_typed
from bubblegw.errors import Remark
from bubblegw.inference.draws import Draws
from bubblegw.inference.hypothesis import Hypothesis
from bubblegw.inference.priors import LogUniform, option_of
from bubblegw.survey.snr import excess
from bubblegw.today.transitions import outcomes_of

NO_FIT = 10.0  # in ln L, below the best power law
WORTH_SAYING = 0.05  # a share of the posterior
EDGE_BINS, HIGH_AT_EDGE = 40, 0.2  # a marginal leans on an edge if its last bin has this share of its highest
ROUGH_EVIDENCE, ROUGH_QUANTILE = 0.1, 0.05  # the second as a share of the 90% interval
LOOKED_AT = 2000  # points


def across_the_priors(hypothesis: Hypothesis) -> Floats:
    """Return places that fill the priors, the same each time."""
    return np.random.default_rng(0).random((LOOKED_AT, len(hypothesis.priors)))


def of_the_fit(highest: float, best_power_law: float) -> list[str]:
    if highest > best_power_law - NO_FIT:
        return []
    text = (
        f"There is no fit: the best ln L within these priors lies {best_power_law - highest:.0f} below that of the "
        "best power law. So far out the data's densities are a numerical floor, and neither the posterior nor the "
        "Bayes factor means anything."
    )
    return [Remark.of("No transition within these priors fits the data.", text)]


def of_the_numerics(draws: Draws) -> list[str]:
    share = float(np.max(draws.quantile_errors / np.maximum(np.ptp(draws.quantiles, axis=0), 1e-300)))
    if draws.log_evidence_error < ROUGH_EVIDENCE and share < ROUGH_QUANTILE:
        return []
    text = (
        f"The posterior is not well resolved: ln Z is uncertain by {draws.log_evidence_error:.2f}, and the quantiles "
        f"by up to {share:.0%} of their interval. Narrower priors or fewer free parameters will help."
    )
    return [Remark.of("The posterior is not well resolved.", text)]


def of_the_posterior(hypothesis: Hypothesis, draws: Draws) -> list[str]:
    """Return where it leans on the edge of a prior, on a doubtful region of the theory, or on excluded points."""
    found = [
        text for prior, along in zip(hypothesis.free, draws.samples.T, strict=False) for text in _edges(prior, along)
    ]
    transitions = hypothesis.transitions(draws.samples[:LOOKED_AT])
    for caveat, applies in transitions.caveats.items():
        if (share := np.mean(applies)) >= WORTH_SAYING:
            text = f"{share:.0%} of the posterior lies where the theory is in doubt ({caveat})."
            found.append(Remark.of("Part of the posterior lies where the theory is in doubt.", text))
    ((_, outcome),) = outcomes_of(transitions)
    for limit, ratio in excess(outcome.total).items():
        if (share := np.mean(ratio > 1)) >= WORTH_SAYING:
            text = f"{share:.0%} of the posterior is excluded by the limit from {limit}, which the fit does not use."
            found.append(Remark.of("Part of the posterior is excluded by another limit.", text))
    reasons = hypothesis.transitions(across_the_priors(hypothesis)).reasons
    if len(failed := reasons[reasons != ""]):
        text = (
            f"In {len(failed) / len(reasons):.1%} of the priors' volume there is no such transition, which counts as a "
            f"likelihood of 0 and lowers the evidence. {failed[0]}"
        )
        found.append(Remark.of("In part of the priors' volume there is no such transition.", text))
    return found


def _edges(prior: LogUniform, places: Floats) -> list[str]:
    counts = np.histogram(places, EDGE_BINS, (0, 1))[0]
    low, high = counts[[0, -1]] > HIGH_AT_EDGE * counts.max()
    if low and high:
        text = f"The data hardly constrain {prior.name}: its posterior reaches both edges of its prior."
        return [Remark.of("The data hardly constrain a parameter.", text)]
    if not low and not (high and prior.high < option_of(prior.name).high):  # no prior can reach beyond κ = 1, say
        return []
    side, end, tenth = ("lower", prior.low, places < 0.1) if low else ("upper", prior.high, places > 0.9)
    text = (
        f"The posterior leans on the {side} edge of the prior, {prior.name} = {as_typed(end)}: {np.mean(tenth):.0%} "
        "of it lies in the nearest tenth of the range. The interval and the evidence depend on that edge."
    )
    return [Remark.of("The posterior leans on the edge of a prior.", text)]
