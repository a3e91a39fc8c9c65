"""A posterior in three or more parameters, by adaptive importance sampling with the `vegas` package.

A spectrum costs a few µs in an array, which is far less than a nested or a Markov-chain sampler spends on a point.
Vegas asks for thousands of points at once, needs no gradients, and gives the evidence. Several independent runs can go
to different workers, and their scatter is the numerical error.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.special import logsumexp

from bubblegw.base.checks import Floats
from bubblegw.inference.draws import SAMPLES, SHARES, Draws, LogDensity, resampled

RUNS = 8
POWERS = (0.03, 0.1, 0.3, 0.5, 0.5, 0.7)  # Vegas adapts to these powers of the density; low ones keep the tails
BATCH = 16_000


def points_per_run(dimensions: int) -> int:
    return {3: 80_000, 4: 100_000, 5: 300_000}.get(dimensions, 400_000)


def runs(log_density: LogDensity, dimensions: int, seed: int) -> list[Callable[[], Floats]]:
    """Return the calls whose results `combined` takes."""
    return [partial(_run, log_density, dimensions, (seed, number)) for number in range(RUNS)]


def _run(log_density: LogDensity, dimensions: int, seed: tuple[int, int]) -> Floats:
    """Return ln Z, the best place, the quantiles and then samples of equal weight, as one flat array."""
    import gvar
    import vegas

    random, points = np.random.default_rng(seed), points_per_run(dimensions)
    integrator = vegas.Integrator(
        dimensions * [[0, 1]], ran_array_generator=random.random, maxinc_axis=48, min_neval_batch=BATCH, beta=0
    )

    def tempered(power: float, places: Floats) -> Floats:
        logs = log_density(np.asarray(places))
        return np.exp(power * (logs - logs.max())) if np.isfinite(logs.max()) else np.ones(len(logs))

    gvar.switch_gvar()  # its table of covariances would only grow
    try:
        for power in POWERS:  # each is one batch, so that all its points are scaled alike
            integrator(vegas.lbatchintegrand(partial(tempered, power)), nitn=1, neval=min(points // 12, BATCH), alpha=1)
    finally:
        gvar.restore_gvar()
    integrator.set(neval=points)
    # Single precision halves the memory that the places take, and moves them by far less than their scatter.
    batches = ((x.astype(np.float32), log_density(x), np.log(volume)) for x, volume in integrator.random_batch())
    places, logs, log_volumes = map(np.concatenate, zip(*batches, strict=True))
    weights = logs + log_volumes
    usable = weights if np.isfinite(weights.max()) else log_volumes
    drawn = resampled(usable, points, random)
    quantiles = np.transpose([np.quantile(along[drawn], SHARES) for along in places.T])
    rows = [places[np.argmax(logs)], quantiles, places[resampled(usable, SAMPLES // RUNS, random)]]
    return np.append(logsumexp(weights), np.vstack(rows))


def combined(log_density: LogDensity, results: Sequence[Floats], seed: int) -> Draws | None:
    """Return the posterior from all runs, or None if the density is 0 everywhere."""
    evidences = np.array([result[0] for result in results])
    if not np.isfinite(evidences).any():
        return None
    places = np.array([result[1:].reshape(1 + len(SHARES) + SAMPLES // RUNS, -1) for result in results])
    (bests, quantiles, samples), random = np.split(places, [1, 1 + len(SHARES)], axis=1), np.random.default_rng(seed)
    pooled = np.concatenate(samples)[resampled(np.repeat(evidences, samples.shape[1]), SAMPLES, random)]
    log_evidence = float(logsumexp(evidences)) - math.log(RUNS)
    return Draws(
        "vegas",
        pooled,
        _climbed(log_density, np.concatenate([bests[:, 0], pooled[:120]]), random),
        np.average(quantiles, axis=0, weights=np.exp(evidences - log_evidence)),
        np.std(quantiles, axis=0, ddof=1) / math.sqrt(RUNS),
        log_evidence,
        float(np.std(np.exp(evidences - log_evidence), ddof=1)) / math.sqrt(RUNS),
    )


def _climbed(log_density: LogDensity, starts: Floats, random: np.random.Generator) -> Floats:
    """Return the place of highest density that a search from `starts` finds.

    The search uses no gradient, because the likelihood is not smooth.
    """
    from scipy.optimize import differential_evolution

    solution = differential_evolution(
        lambda places: np.minimum(-log_density(places.T), 1e100),
        starts.shape[1] * [(0, 1)],
        init=starts,
        maxiter=30,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=random,
    )
    return solution.x
