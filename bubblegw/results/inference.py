"""A posterior and a forecast, as a command or the page Infer gives them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from bubblegw.base.options import Choice, Given, Option, Options
from bubblegw.charts import inference
from bubblegw.charts.marks import Chart, Line
from bubblegw.charts.numbers import equations
from bubblegw.charts.screen import OF_SCREEN
from bubblegw.collisions.choice import WEAK_UP_TO
from bubblegw.collisions.options import MODEL, THEORY, theory_parameters
from bubblegw.collisions.theories import THEORIES
from bubblegw.detectors import YEARS
from bubblegw.errors import InputError
from bubblegw.inference.doubts import across_the_priors
from bubblegw.inference.draws import Draws
from bubblegw.inference.forecasts import FORECAST_DETECTOR, FREE, Forecaster, forecast_options
from bubblegw.inference.hypothesis import Hypothesis, has_shipped_table
from bubblegw.inference.posterior import (
    BINARIES,
    SAMPLING_SEED,
    Posterior,
    completed,
    hypothesis_of,
    hypothesis_options,
    posterior_of,
)
from bubblegw.inference.priors import PRIORS, option_of
from bubblegw.inference.pulsars import BINS
from bubblegw.inference.searches import InTriangle
from bubblegw.jobs.dispatch import Pending
from bubblegw.jobs.rounds import Progress
from bubblegw.results import citations
from bubblegw.results.citations import cite
from bubblegw.results.comparison import colour_of
from bubblegw.results.paragraph import Setup, described, joined, number, symbol, verbatim
from bubblegw.results.pulsar_data import DATA, OF_DATA, SUMMARY, data_of
from bubblegw.results.result import Result, indented, keywords, with_imports
from bubblegw.today.options import COLLISION, point_options, values_at
from bubblegw.today.source_options import FLUID, KAPPA

PULSARS, FORECAST = "pulsars", "forecast"
INFER_VIEW = Choice("view", "View", "What the page Infer shows.", names=(PULSARS, FORECAST), default=PULSARS)
ACROSS = Choice(
    "x",
    "Horizontal axis",
    "The free parameter on the horizontal axis.",
    names=inference.TITLES,
    unset="the first free parameter",
)
UP = replace(
    ACROSS,
    name="y",
    label="Vertical axis",
    help="The free parameter on the vertical axis.",
    unset="the second free parameter",
)
NANOGRAV_MD5 = "4e67348394468caa4ac21207df33ccba"  # of the zip file of 2023, in Zenodo's record 10495907
_OF_PAGE = (INFER_VIEW, *OF_SCREEN)


def plotted(given: Given, names: list[str]) -> list[str]:
    """Return the one or two of `names` that the plot has on its axes."""
    for axis in (ACROSS, UP):
        if axis in given and given[axis] not in names:
            cause = (
                f"{axis.name} = {given[axis]} is not allowed: it must be a free parameter, one of {', '.join(names)}."
            )
            raise InputError(cause, option=axis.name, value=given[axis])
    if (x := given.get(ACROSS)) == (y := given.get(UP)) and x:
        raise InputError(f"x and y are both {x}: they must be two different parameters.", option=UP.name, value=y)
    rest = [name for name in names if name not in (x, y)]
    return [name or rest.pop(0) for name in (x, y) if name or rest]


def _titles(given: Given) -> dict[str, str]:
    """Return each parameter's axis title. At percolation or nucleation the rate is β/H = T d(S₃/T)/dT, and not β/H*."""
    return inference.TITLES | ({} if values_at(given) == COLLISION else {"beta_over_h": "<i>β</i>/<i>H</i>"})


def _in_words(given: Given) -> str:
    return ", ".join([f"Theory {given[THEORY]}", f"{given[MODEL]} nucleation", *equations(given, point_options())])


class _Inferred(Result):
    def charts_on_screen(self) -> list[Chart]:
        return super().charts_on_screen() if INFER_VIEW in self.given else []  # a command has no screen


class PosteriorResult(_Inferred):
    kind = "infer"

    def __init__(self, given: Given, progress: Progress | None = None) -> None:
        given, self._notes = completed(given)
        super().__init__(given)
        self.data, self._progress = data_of(given), progress
        # The hypothesis itself may have to wait for a table, and the page's controls need these meanwhile.
        asked = Hypothesis(given, given[PRIORS], given[BINARIES] == "on")
        self.names, self.titles = [prior.name for prior in asked.priors], _titles(asked.somewhere)
        self._in_other_theories: dict[str, Posterior | None] = {}
        self.axes = plotted(given, self.names)
        with suppress(Pending):  # what is wrong with the options shows now; a wait shows on the page
            _ = self.draws

    @staticmethod
    def command_options() -> Options:
        return (*hypothesis_options(), *OF_DATA, SAMPLING_SEED, ACROSS, UP)

    @staticmethod
    def options() -> Options:
        return (*PosteriorResult.command_options(), *_OF_PAGE)

    @cached_property
    def hypothesis(self) -> Hypothesis:
        return hypothesis_of(self.given)

    @cached_property
    def draws(self) -> Draws:
        return self.hypothesis.draws(self.data, self.given[SAMPLING_SEED], self._progress)

    @cached_property
    def posterior(self) -> Posterior:
        return posterior_of(self.hypothesis, self.data, self.draws, self._notes)

    @property
    def warnings(self) -> list[str]:  # type: ignore[override]
        return list(self.posterior.warnings)

    def in_each_theory(self) -> dict[str, Posterior | Pending]:
        """Return the posterior in each theory that allows these options, is valid over the priors and has a table."""
        found: dict[str, Posterior | Pending] = {}
        for name in THEORIES:
            try:
                if posterior := self.posterior if name == self.given[THEORY] else self._in_theory(name):
                    found[name] = posterior
            except Pending as pending:
                found[name] = pending
        return found

    def _in_theory(self, name: str) -> Posterior | None:
        if name not in (known := self._in_other_theories):
            theory, own = THEORIES[name], self.hypothesis
            other = replace(own, fixed=own.fixed.without(*theory_parameters()).plus({THEORY: name}))
            try:
                applies = has_shipped_table(other.fixed, theory)
                if applies and theory.is_for_weak_transitions:
                    applies = not np.any(other.transitions(across_the_priors(other)).alpha > WEAK_UP_TO)
                draws = other.draws(self.data, self.given[SAMPLING_SEED]) if applies else None
            except InputError:
                draws = None
            known[name] = posterior_of(other, self.data, draws, []) if draws else None
        return known[name]

    def _side(self, name: str) -> inference.Side:
        n = self.names.index(name)
        return inference.Side(
            self.hypothesis.priors[n], self.titles[name], self.draws.samples[:, n], self.draws.best[n]
        )

    def chart(self) -> Chart:
        sides = [self._side(name) for name in self.axes]
        return inference.contours(*sides) if len(sides) > 1 else inference.marginal(*sides)

    def charts(self) -> dict[str, Chart]:
        hypothesis, best, bins = self.hypothesis, self.draws.best[None], self.data.frequency_hz
        f = np.geomspace(bins[0] / 1.6, bins[-1] * 1.6, 60)
        lines = {"Best fit": hypothesis.omega_h2(best, f)[0]}
        if hypothesis.has_binaries:
            lines |= {
                "Transition": hypothesis.transitions(best).omega_h2(f)[0],
                "Binaries": hypothesis.binaries(best, f)[0],
            }
        spectra = hypothesis.omega_h2(self.draws.samples[:500], f)
        return {"Posterior": self.chart(), "Best fit": inference.best_fit(self.data, f, spectra, lines)}

    def transition_at(self, values: dict[str, float]) -> Given:
        """Return the transition with these values. Its other free parameters are those of the nearest sample."""
        samples, sides = self.posterior.samples, [self._side(name) for name in values]
        distances = sum(
            (side.axis(1).share(samples[name]) - side.axis(1).share(value)) ** 2
            for side, (name, value) in zip(sides, values.items(), strict=True)
        )
        nearest = {name: float(each[np.argmin(distances)]) for name, each in samples.items()} | values
        return self.hypothesis.fixed.plus(
            {prior: float(f"{nearest[prior.name]:.4g}") for prior in self.hypothesis.free}
        )

    def columns(self) -> dict[str, Any]:
        posterior, count = self.posterior, len(self.draws.samples)
        units = {option.name: option.unit for option in point_options()}
        samples = {f"{name}_gev" if units.get(name) else name: each for name, each in posterior.samples.items()}
        stated = {
            "log_evidence": posterior.log_evidence,
            "method": posterior.method,
            "data": self.data.description["name"],
        }
        stated["data_sha256"] = self.data.description["sha256"]
        return samples | {name: [value] * count for name, value in stated.items()}

    def record(self) -> dict[str, Any]:
        record = {name: value for name, value in vars(self.posterior).items() if name != "samples"}
        others = {name: each for name, each in self._in_other_theories.items() if each}
        evidences = {name: each.log_evidence for name, each in others.items()}
        return record | ({"log_evidence_of_other_theories": evidences} if others else {})

    def inputs(self) -> Given:
        has_file = DATA in self.given and self.given[DATA].word != SUMMARY
        given = self.given.only(self.command_options()).without(ACROSS, UP, *([] if has_file else [DATA]))
        return given.with_defaults((BINS, BINARIES, SAMPLING_SEED))

    def parameters(self) -> str:
        priors = "; ".join(f"{name} {words}" for name, words in self.posterior.priors.items())
        return f"{_in_words(self.given)}. Priors: {priors}. Data: {self.data.in_words()}"

    def python(self) -> str:
        given = self.inputs()
        free = {prior.name: (prior.low, prior.high) for prior in given[PRIORS]}
        data = [f"data={given[DATA].file_name!r}"] if DATA in given else []
        arguments = indented([f"free={free!r}", *data, *keywords(given.without(PRIORS, DATA))])
        return with_imports(f"posterior = bubblegw.infer({arguments})\nsamples = posterior.samples\n")

    def sentences(self) -> Iterable[str]:
        hypothesis, data = self.hypothesis, self.data.description
        yield from Setup.of(hypothesis.fixed, hypothesis.fixed.get(FLUID), self.names).sentences()
        nanograv, bins = cite(citations.OF_CURVES["NANOGrav"]), len(self.data.frequency_hz)
        if data["is_summary"]:
            yield (
                f"The likelihood is bubblegw's Gaussian summary of NANOGrav's 15-year power law~{nanograv} in {bins} "
                "frequency bins, which only approximates the data."
            )
        else:
            spectrum = (
                f"NANOGrav's 15-year free spectrum with Hellings--Downs correlations~{nanograv}"
                if data["md5"] == NANOGRAV_MD5
                else rf"a pulsar-timing free spectrum \textbf{{[name and cite the data in {verbatim(data['name'])}]}}"
            )
            yield (
                f"We fitted the lowest {bins} frequency bins of {spectrum}, with the likelihood of "
                f"Ref.~{cite(citations.FREE_SPECTRUM)}."
            )
        priors = [(option_of(prior.name), number(prior.low), number(prior.high)) for prior in hypothesis.free]
        ranges = (described(o, rf"{low} \le {symbol(o, hypothesis.somewhere)} \le {high}") for o, low, high in priors)
        yield f"The priors are log-uniform, with {joined(ranges)}."
        if hypothesis.has_binaries:
            yield "A power law from supermassive black-hole binaries is added to the signal."
        if self.posterior.method == "vegas":
            yield f"The posterior and the evidence come from adaptive importance sampling~{cite(citations.VEGAS)}."
        else:
            yield "The posterior and the evidence were integrated on an adaptive grid."
        yield (
            "The Bayes factor is relative to supermassive black-hole binaries alone, whose amplitude and slope have "
            f"the Gaussian prior of Ref.~{cite(citations.BINARIES)}."
        )


class ForecastResult(_Inferred):
    kind = "forecast"

    def __init__(self, given: Given) -> None:
        self._asked = given
        with suppress(Pending):
            found = self.forecaster
            named = found.given | given.only(_OF_PAGE)
            given = named.plus({FREE: found.spectra.free, THEORY: found.forecast.theory})
        super().__init__(given)

    @staticmethod
    def options() -> Options:
        return (*forecast_options(), *_OF_PAGE)

    @property
    def titles(self) -> dict[str, str]:
        return _titles(self.given)

    @cached_property
    def forecaster(self) -> Forecaster:
        return Forecaster(self._asked)

    @property
    def warnings(self) -> list[str]:  # type: ignore[override]
        return list(self.forecaster.forecast.warnings)

    def charts(self) -> dict[str, Chart]:
        errors = self._errors()
        return ({"Errors": errors} if errors else {}) | {"Spectra": self._spectra()}

    def chart(self) -> Chart:
        return next(iter(self.charts().values()))

    def _errors(self) -> Chart | None:
        """Return the error ellipses of the first two parameters or, if some are degenerate, of two combinations."""
        forecast = self.forecaster.forecast
        if None in forecast.sigma_ln.values():
            titles = [inference.product_title(each["powers"], self.titles) for each in forecast.combinations[:2]]
            powers = np.array([list(each["powers"].values()) for each in forecast.combinations[:2]])
        else:
            titles = [self.titles[name].removesuffix(" [GeV]") for name in forecast.sigma_ln][:2]
            powers = np.eye(len(forecast.sigma_ln))[:2]
        return (
            inference.ellipses(titles, powers @ self.forecaster.information.covariance @ powers.T) if titles else None
        )

    def _spectra(self) -> Chart:
        forecaster, search = self.forecaster, self.forecaster.spectra.search
        f, detector = search.frequency_hz, forecaster.detector
        noises = {f"Noise of {detector.name}": detector.noise_omega_h2(f)}
        if isinstance(search, InTriangle):
            noises |= dict(zip(("Galactic binaries", "Extragalactic binaries"), search.foregrounds, strict=True))
        others = [
            Line(f, omega, width=1.4, colour=colour_of(THEORIES[name]), name=f"Best fit: {THEORIES[name].label}")
            for name, omega in forecaster.rivals.items()
        ]
        return inference.over_the_noise(f, forecaster.truth, others, noises)

    def columns(self) -> dict[str, Any]:
        forecast = self.forecaster.forecast
        columns = {"parameter": list(forecast.values), "value": list(forecast.values.values())}
        sigmas = {"sigma_ln": np.array(list(forecast.sigma_ln.values()), dtype=float)}
        return (
            columns
            | sigmas
            | {f"correlation_{n}": row for n, row in zip(forecast.values, forecast.correlation, strict=True)}
        )

    def record(self) -> dict[str, Any]:
        return dict(vars(self.forecaster.forecast))

    def inputs(self) -> Given:
        defaults: tuple[Option[Any], ...] = (KAPPA, FORECAST_DETECTOR, YEARS)
        return self.given.only(forecast_options()).with_defaults(defaults)

    def parameters(self) -> str:
        return f"{_in_words(self.given)}; {self.given[FORECAST_DETECTOR]} in {self.given[YEARS]:g} yr"

    def python(self) -> str:
        call = f"bubblegw.forecast({indented(keywords(self.inputs()))})"
        return with_imports(f"forecast = {call}\nprint(forecast.sigma_ln, forecast.correlation)\n")

    def sentences(self) -> Iterable[str]:
        forecaster = self.forecaster
        forecast, given = forecaster.forecast, forecaster.spectra.given
        yield from Setup.of(given, given.get(FLUID)).sentences()
        free = joined(f"${symbol(option_of(name), given)}$" for name in forecast.values)
        yield (
            f"We forecast the errors on {free} from the Fisher matrix for {number(forecast.years)}~yr of "
            f"{forecast.detector}, with the noise conventions of Ref.~{cite(citations.SENSITIVITY)}."
        )
        if forecast.detector in citations.OF_CURVES:
            yield f"The noise is that of Ref.~{cite(citations.OF_CURVES[forecast.detector])}."
        if isinstance(forecaster.spectra.search, InTriangle):
            yield (
                "The errors are marginalised over two amplitudes of the instrument noise and over the Galactic and "
                f"extragalactic foregrounds~{cite(citations.FOREGROUNDS)}."
            )
        else:
            yield "The errors are marginalised over a foreground of binaries that rises as $f^{2/3}$."
