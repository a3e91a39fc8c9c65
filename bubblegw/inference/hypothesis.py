"""The model for a pulsar array's signal: a transition with free parameters, with or without black-hole binaries."""

import hashlib
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from bubblegw.base import budget
from bubblegw.base.checks import Floats
from bubblegw.base.memory import owned_cache
from bubblegw.base.options import Given
from bubblegw.base.warn import without_warnings
from bubblegw.collisions.options import family, named_theory
from bubblegw.collisions.shipped import shipped
from bubblegw.collisions.theory import Theory
from bubblegw.detectors.limits import power_law
from bubblegw.errors import InputError
from bubblegw.inference import grid, sampler
from bubblegw.inference.draws import Draws
from bubblegw.inference.priors import OF_BINARIES, LogUniform, Uniform, log_prior_of_binaries
from bubblegw.inference.pulsars import PulsarData
from bubblegw.jobs.cache import store
from bubblegw.jobs.dispatch import Pending, shared_queue
from bubblegw.jobs.pieces import Pieces
from bubblegw.jobs.rounds import Progress
from bubblegw.today.transitions import Transitions
from bubblegw.version import __version__

AT_A_TIME = 16_384  # transitions, which bounds memory
MOST_IN_THIS_PROCESS = 4  # parameters; with more, a run lasts long enough to be worth starting the workers


def has_shipped_table(given: Given, theory: Theory) -> bool:
    """Return whether a table for these transitions in this theory is shipped, so that no process has to compute it."""
    own = {option.name: given.keywords().get(option.name, option.default) for option in theory.options()}
    return family(given) in shipped(type(theory)(**own))


@dataclass(frozen=True)
class Hypothesis:
    """A signal model with its priors. A "place" is a point of the unit cube, which the priors map to parameters.

    `fixed` holds the options of `Transitions` that are not free, including the theory.
    """

    fixed: Given
    free: tuple[LogUniform, ...]
    has_binaries: bool

    @cached_property
    def priors(self) -> tuple[Uniform, ...]:
        return (*self.free, *(OF_BINARIES if self.has_binaries else ()))

    @property
    def somewhere(self) -> Given:
        """The options of one transition within the priors, which show which options describe all of them."""
        return self.fixed.plus({prior: prior.high for prior in self.free})

    def values(self, places: Floats) -> dict[str, Any]:
        """Return each parameter's values by name, at one place or at several, given as [point, parameter]."""
        return {prior.name: prior.at(along) for prior, along in zip(self.priors, places.T, strict=True)}

    def transitions(self, places: Floats) -> Transitions:
        free = {prior.name: prior.at(along) for prior, along in zip(self.free, places.T, strict=False)}
        with without_warnings():
            return Transitions(**self.fixed.keywords(), **free, invalid="nan")

    def binaries(self, places: Floats, frequency_hz: Floats) -> Floats:
        """Return the binaries' h²Ω as [point, frequency]."""
        return _power_laws(OF_BINARIES, places[:, -2:], frequency_hz)

    def omega_h2(self, places: Floats, frequency_hz: Floats) -> Floats:
        """Return the whole signal as [point, frequency]."""
        omega_h2 = self.transitions(places).omega_h2(frequency_hz)
        return omega_h2 + self.binaries(places, frequency_hz) if self.has_binaries else omega_h2

    def log_density(self, data: PulsarData, places: Floats) -> Floats:
        """Return ln(likelihood × prior). A transition that is not allowed has a likelihood of 0."""
        parts = (places[start : start + AT_A_TIME] for start in range(0, len(places), AT_A_TIME))
        log_likelihood = np.concatenate([data.log_likelihood(self.omega_h2(part, data.frequency_hz)) for part in parts])
        return log_likelihood + log_prior_of_binaries(places[:, -2:]) if self.has_binaries else log_likelihood

    def draws(self, data: PulsarData, seed: int, progress: Progress | None = None) -> Draws:
        """Return the posterior. In the dashboard, raise `Pending` until the job queue has finished the sampling."""
        if len(self.priors) > grid.MOST_DIMENSIONS:
            draws = self._sampled(data, seed, progress or (lambda share: None))
        elif budget.current():
            draws = _remembered_grid(data, self, seed)
        else:
            draws = _on_grid(data, self, seed)
        if draws is None:
            raise InputError(
                "The likelihood is 0 throughout the priors: every transition in them is not allowed, produces no "
                "signal, or produces a signal far above the data. Move or widen the priors."
            )
        return draws

    def _sampled(self, data: PulsarData, seed: int, progress: Progress) -> Draws | None:
        density = partial(self.log_density, data)
        calls = sampler.runs(density, len(self.priors), seed)
        if not has_shipped_table(self.fixed, named_theory(self.fixed)):  # only this process has the table
            if budget.current():
                raise InputError(
                    "With more than two free parameters (black-hole binaries add two), the dashboard supports only the "
                    "exponential and delta models, with an energy loss of n = 1. The command `bubblegw infer` has no "
                    "such limit."
                )
            results = []
            for done, call in enumerate(calls, 1):
                results.append(call())
                progress(done / len(calls))
            return sampler.combined(density, results, seed)
        about = [__version__, sorted(self.fixed.keywords().items()), self.priors, data.description | {"name": ""}, seed]
        job = Pieces(f"posterior/{hashlib.sha256(repr(about).encode()).hexdigest()[:32]}", calls, list)
        if budget.current():
            if (stored := shared_queue().peek(job)) is None:
                raise Pending(job, f"The job queue is sampling the posterior of {named_theory(self.fixed).name}.")
        elif len(self.priors) > MOST_IN_THIS_PROCESS and job.stored(store()) is None:
            stored = shared_queue().wait(job, progress=progress)
        else:
            stored = job.run_here(store(), progress)
        return sampler.combined(density, stored, seed)


def _on_grid(data: PulsarData, hypothesis: Hypothesis, seed: int) -> Draws | None:
    return grid.on_grid(partial(hypothesis.log_density, data), len(hypothesis.priors), seed)


_remembered_grid = owned_cache(_on_grid)  # many users may open the same link, as in a lecture


def _power_laws(priors: tuple[Uniform, ...], places: Floats, frequency_hz: Floats) -> Floats:
    amplitude, gamma = (prior.at(along)[:, None] for prior, along in zip(priors, places.T, strict=True))
    return power_law(frequency_hz, amplitude, gamma)


@owned_cache
def binaries_alone(data: PulsarData) -> float:
    """Return ln Z of black-hole binaries with no transition, to about 0.01."""

    def log_density(places: Floats) -> Floats:
        return data.log_likelihood(_power_laws(OF_BINARIES, places, data.frequency_hz)) + log_prior_of_binaries(places)

    draws = grid.on_grid(log_density, 2, tolerance=0.02)
    return draws.log_evidence if draws else -np.inf


@owned_cache
def best_power_law(data: PulsarData) -> float:
    """Return the highest ln L of any power law, as the reference against which a fit is judged."""
    priors = (Uniform("log10_amplitude", -20, -10), Uniform("gamma", -2, 9))

    def log_likelihood(places: Floats) -> Floats:
        return data.log_likelihood(_power_laws(priors, places, data.frequency_hz))

    draws = grid.on_grid(log_likelihood, 2, tolerance=0.1)
    return float(log_likelihood(draws.best[None])[0]) if draws else -np.inf
