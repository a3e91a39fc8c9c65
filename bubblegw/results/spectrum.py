"""One transition's spectrum, with the detectors, fits and pinned spectra beside it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import cycle
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.options import Given, Options
from bubblegw.base.warn import without_warnings
from bubblegw.charts import shape, spectrum
from bubblegw.charts.marks import BLUE, BROWN, GREEN, GREY, INK, ORANGE, PINK, PURPLE, RED, SKY, Chart, Mark
from bubblegw.charts.numbers import equations, pretty
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.method_options import SIMULATION
from bubblegw.collisions.methods import minkowski
from bubblegw.collisions.options import BOUNCE, MODEL, theory_parameters
from bubblegw.collisions.simulation.run import DEFAULT_K
from bubblegw.detectors import (
    SNR,
    YEARS,
    excluded_by,
)
from bubblegw.detectors.observation import Observation
from bubblegw.fluid.budget import SHELLS, in_words
from bubblegw.fluid.templates import FITS_NOTE
from bubblegw.history.background import RADIATION
from bubblegw.inference.pulsars import PulsarData
from bubblegw.jobs.rounds import Progress
from bubblegw.results import citations
from bubblegw.results.paragraph import Setup, number, of_detectors
from bubblegw.results.pins import LABEL, PINS, in_pin
from bubblegw.results.pulsar_data import shared_data
from bubblegw.results.result import Result, detectors_in_python, indented, keywords, with_imports
from bubblegw.results.series import FitSeries, Series, SourceSeries
from bubblegw.results.spectrum_options import BESIDE, CURVES, LOOKS, NANOGRAV, SHOWN_FITS, F
from bubblegw.survey.snr import OVERSTATED, is_extrapolated
from bubblegw.today import percolation
from bubblegw.today.conversion import as_exponential, theory_for
from bubblegw.today.fits import FITS
from bubblegw.today.options import COLLISION, VALUES_AT, transition_options
from bubblegw.today.source_options import ALL, KAPPA, source_parameters
from bubblegw.today.sources import COLLISIONS
from bubblegw.today.transition import Transition

SUMMARY: tuple[str, ...] = ("peak_frequency_hz", "peak_omega_h2", "beta_over_h", "alpha", "alpha_star", "kappa")
SUMMARY += ("t_nuc_gev", "t_star_gev", "t_reheat_gev", *percolation.NAMES, "method", "theory", "values_at")
OF_FLUID = ("dominant_source", "v_wall", "regime", "fluid", "kappa_v", "shell")  # stated with all sources
UNITS = {
    "frequency_hz": "Hz",
    "omega_h2": "h²Ω_GW per ln f, today",
    "error": "absolute, of omega_h2",
    "k": "β",
    "*_gev": "GeV",
}


def make_transition(given: Given, progress: Progress | None = None) -> Transition:
    """Return the transition without raising its warnings, which the page or the command shows itself."""
    with without_warnings():
        return Transition(**given.keywords(), progress=progress)


class _Unfinished(Exception):
    """Raised with a transition whose curve is not final, so that `lru_cache` does not keep it."""


@lru_cache(maxsize=64)
def _finished(given: Given) -> Transition:
    if not (transition := make_transition(given)).curve.final:
        raise _Unfinished(transition)
    return transition


def remembered(given: Given) -> Transition:
    """Return the transition. All visitors share it, unless it holds an upload or is waiting for a job."""
    try:
        return make_transition(given) if given.files() else _finished(given)
    except _Unfinished as carrier:
        return carrier.args[0]


def marks_of(series: Iterable[Series]) -> list[Mark]:
    return [mark for each in series for mark in each.marks()]


def spectra_in_python(grid: str, beside: Sequence[Series]) -> str:
    """Return lines that make `omega_h2` at the frequencies `grid`, and `spectra` for those beside it."""
    spectra = indented(f"{series.column!r}: {series.in_python()}" for series in beside)
    lines = f"frequency_hz = {grid}\nomega_h2 = transition.omega_h2(frequency_hz)\n"
    return f"{lines}spectra = {{{spectra}}}\n" if beside else lines


class SpectrumResult(Result):
    kind = "spectrum"

    def __init__(self, given: Given, progress: Progress | None = None) -> None:
        asked = self.physics_of(given)  # as it is, so that the transition says if α has chosen its theory
        super().__init__(theory_for(given).written_into(given))
        self.observation = Observation(given)
        self.fits = given.get(SHOWN_FITS) or ()
        self.transition = transition = make_transition(asked, progress) if progress else remembered(asked)
        wanted = (given.get(NANOGRAV) or ("off" if CURVES in given else "auto")) == "auto"
        pulsars = ("NANOGrav",) if wanted and spectrum.among_pulsars(transition.peak_frequency_hz) else ()
        self.curves = tuple(dict.fromkeys(given[CURVES] + pulsars))
        self.pins = {}
        for slot in (slot for slot in PINS if slot in given):
            with in_pin(given[slot].name):
                self.pins[slot] = given[slot].name, remembered(given[slot].given)
        is_simulated = transition.method == SIMULATION
        usual = (
            transition.unit_frequency_hz * DEFAULT_K
            if is_simulated
            else transition.peak_frequency_hz * np.logspace(-3, 3, 61)
        )
        self.frequency_hz: Floats = np.array(given[F]) if F in given else usual
        if is_simulated:  # now, so that its warnings are known
            with without_warnings():
                transition.delta(self.frequency_hz)
        self.excluded = excluded_by(transition.curve_omega_h2, transition.integrated_omega_h2)
        self.warnings = [*transition.warnings, *self.excluded, *self.observation.warnings]

    @staticmethod
    def options() -> Options:
        return (*Transition.options(), F, *BESIDE)

    @staticmethod
    def physics_of(given: Given) -> Given:
        return given.only(Transition.options())

    @property
    def physics(self) -> Given:
        """The options of `transition`."""
        return self.physics_of(self.given)

    @cached_property
    def _in_each_band(self) -> dict[str, Floats]:
        """h²Ω at each detector's frequencies. One call for all of them takes a page much less time than one each."""
        bands = {name: each.frequencies() for name, each in self.observation.detectors.items()}
        omega_h2 = self.transition.curve_omega_h2(np.concatenate([*bands.values()]))
        return dict(zip(bands, np.split(omega_h2, np.cumsum([len(f) for f in bands.values()])[:-1]), strict=True))

    def _snr_in(self, name: str, own_variance: bool = False) -> float:
        return self.observation.detectors[name].snr(lambda f: self._in_each_band[name], own_variance)

    @cached_property
    def snr(self) -> dict[str, float]:
        return {name: self._snr_in(name) for name in self.observation.detectors}

    @property
    def continued(self) -> list[str]:
        """The detectors whose SNR comes mostly from the extrapolated high-frequency tail."""
        return [
            name
            for name, each in self.observation.detectors.items()
            if is_extrapolated(self.transition.continued_above_hz, each)
        ]

    @property
    def tail_note(self) -> list[str]:
        above = f"{self.transition.continued_above_hz:.3g} Hz"
        names = ", ".join(self.continued)
        text = f"The SNR in {names} comes mostly from above {above}, where the spectrum is extrapolated."
        return [text] if self.continued else []

    @cached_property
    def snr_with_own_variance(self) -> dict[str, float]:
        """The SNRs that include the signal's self-noise, in the detectors where that more than halves them."""
        limited = {name: self._snr_in(name, own_variance=True) for name, snr in self.snr.items() if snr > 1}
        return {name: snr for name, snr in limited.items() if self.snr[name] > OVERSTATED * snr}

    @property
    def loud_note(self) -> list[str]:
        found = ", ".join(f"{pretty(snr, 2)} in {name}" for name, snr in self.snr_with_own_variance.items())
        text = (
            "This signal is not weak, so the usual SNR overstates it. Including the signal's self-noise (its own "
            f"variance), the SNR is {found}."
        )
        return [text] if found else []

    @property
    def has_all_sources(self) -> bool:
        return self.transition.outcome.budget is not None

    @property
    def notes(self) -> list[str]:
        """The remarks that apply to every result of this kind, and so are not warnings."""
        if not self.has_all_sources:
            return []
        notes = [FITS_NOTE]
        if self.transition.fluid == SHELLS:
            idle = [each.name for each in source_parameters() if self.given.get(each) not in (None, each.example)]
            notes += [f"{name} has no effect here, because the fluid radiates as shells." for name in idle]
        if not self.has_collisions:
            idle = [each.name for each in theory_parameters() if each in self.given]
            notes += [f"{name} has no effect here, because no energy stays in the walls." for name in idle]
        return notes

    @property
    def has_collisions(self) -> bool:
        """Whether the collisions are part of the signal. Beside the fluid's sources they may be 0."""
        return not (self.has_all_sources and self.transition.outcome.collisions.is_silent)

    def of_fluid(self) -> dict[str, Any]:
        """Return where the energy went and which source dominates, if the fluid counts."""
        if not self.has_all_sources:
            return {}
        shares = {f"share_{name}": share for name, share in self.transition.energy_budget.items()}
        return {name: getattr(self.transition, name) for name in OF_FLUID} | shares

    @property
    def detected(self) -> list[str]:
        return [name for name, snr in self.snr.items() if snr >= self.observation.threshold]

    @cached_property
    def flat(self) -> Curve:
        """The shape in Minkowski space."""
        return minkowski(self.transition.history)

    @cached_property
    def exponential(self) -> Transition | None:
        """For a bounce action, the exponential model with the same β/H*, strength and T*. Otherwise None."""
        given = as_exponential(self.transition.converted, self.transition.description)
        return remembered(given) if given else None

    @property
    def usual_name(self) -> str:
        method = self.transition.method
        return "Total" if self.has_all_sources else "Exact" if method == "quadrature" else method

    @property
    def own(self) -> Series:
        transition, name = self.transition, self.given.get(LABEL) or self.usual_name
        style = {"name": name if transition.curve.final else "Preview", "colour": RED, "width": 3.2}
        if self.has_all_sources:  # a broad band, so that the source which makes most of it shows inside
            style |= {"colour": f"{RED}80", "width": 6.5}
        return Series(shape.OWN, transition, style)

    def pinned(self) -> list[Series]:
        return [
            Series(slot.name, pinned, {"name": name, "colour": slot.colour, "width": 2}, upload=slot.name)
            for slot, (name, pinned) in self.pins.items()
        ]

    def fitted(self) -> list[Series]:
        """Return the published fits that were asked for."""
        found: list[Series] = []
        for colour, (name, fit) in zip(cycle((BLUE, ORANGE, GREEN, PINK, SKY, GREY, INK)), FITS.items()):
            if name in self.fits:
                whose = "total" if self.has_all_sources else "exact"
                ratio = (
                    f": {fit.peak_ratio(self.transition):.3g} × the {whose} peak"
                    if self.transition.peak_omega_h2
                    else ""
                )
                style = {"name": fit.label + ratio, "colour": colour, "dash": "dashdot", "width": 1.6}
                found.append(FitSeries(name, self.transition, style))
        return found

    def by_source(self) -> list[Series]:
        """Return each source's part of the spectrum, if there are several."""
        labels = {name: source.label for name, source in self.transition.description.sources.items()}
        if self.transition.fluid == SHELLS:
            labels[COLLISIONS] = "Collisions of walls and shells"
        return [
            SourceSeries(name, self.transition, {"name": label, "colour": colour, "width": 1.8})
            for (name, label), colour in zip(labels.items(), cycle((INK, PURPLE, BROWN, PINK, SKY)))
            if len(labels) > 1
        ]

    def as_exponential(self) -> list[Series]:
        style = {"name": "Exponential model, same β/H*", "colour": GREEN, "dash": "dot", "width": 2}
        return [Series("exponential", self.exponential, style)] if self.exponential else []

    def in_flat_space(self) -> list[Series]:
        style = {"name": "Minkowski", "colour": GREY, "width": 1.3}
        return [Series("minkowski", self.transition, style, "minkowski", self.flat)] if self.flat.final else []

    def in_flat_space_today(self) -> list[Series]:
        """Return the spectrum in flat space, unless all sources count: beside their sum it would only confuse."""
        return [] if self.has_all_sources else self.in_flat_space()

    def backdrop(self) -> list[Mark]:
        """Return the marks of the detectors and of the pins."""
        bins = spectrum.pulsar_bins(self.pulsar_data(), 3.5) if "NANOGrav" in self.curves else []
        return [*spectrum.observed(self.curves, self.observation), *bins, *marks_of(self.pinned())]

    def pulsar_data(self) -> PulsarData:
        return shared_data(None)

    def untrusted(self) -> list[Mark]:
        transition = self.transition
        return [spectrum.untrusted(transition.hubble_frequency_hz)] if transition.history.w != RADIATION else []

    def chart(self) -> Chart:
        series = [*self.fitted(), *self.as_exponential(), *self.in_flat_space_today(), self.own, *self.by_source()]
        return spectrum.chart(self.backdrop(), [*self.untrusted(), *marks_of(series)])

    def parameters(self) -> str:
        history = "bounce action" if BOUNCE in self.given else f"{self.given[MODEL]} nucleation"
        words = [f"Theory {self.transition.theory}", history, *equations(self.given, transition_options())]
        words += [in_words(self.transition.fluid)] if self.has_all_sources else []
        if self.transition.values_at != COLLISION:
            words.append(f"β/H and α at {self.transition.values_at}")
        return f"{', '.join(words)}; sensitivities for SNR = {self.observation.threshold:g} in {self.observation.time}"

    def chart_for_print(self) -> Chart:
        """Return the chart with its axes widened to hold the peak, which on a page would make them jump."""
        chart, f, omega = self.chart(), self.transition.peak_frequency_hz, abs(self.transition.peak_omega_h2)
        if chart.y != spectrum.OMEGA or not omega:
            return chart
        (left, right), (bottom, top) = chart.x.limits, chart.y.limits
        across = replace(chart.x, limits=(min(left, f / 30), max(right, f * 100)))
        return replace(chart, x=across, y=replace(chart.y, limits=(min(bottom, omega / 1e3), top)))

    def columns(self) -> dict[str, Any]:
        return self.table(
            self.frequency_hz, [*self.by_source(), *self.as_exponential(), *self.fitted(), *self.pinned()]
        )

    def table(self, f: Floats, beside: Iterable[Series]) -> dict[str, Any]:
        """Return the transition's spectrum at these frequencies, with a column for each spectrum beside it."""
        transition = self.transition
        columns = {"frequency_hz": f, "omega_h2": transition.omega_h2(f), "error": transition.omega_h2_error(f)}
        columns["k"] = f / transition.unit_frequency_hz
        columns["delta_single"], columns["delta_double"] = transition.delta(f)[0]
        columns |= {f"omega_h2_{series.column}": series.omega_h2(f) for series in beside}
        stated = {name: getattr(transition, name) for name in ("method", "theory", "values_at")}
        stated |= {"sources": ALL, "kappa": transition.kappa, **self.of_fluid()} if self.has_all_sources else {}
        return columns | {name: [value] * len(f) for name, value in stated.items()}

    def record(self) -> dict[str, Any]:
        transition = self.transition
        return {
            **self.columns(),
            **{name: getattr(transition, name) for name in (*SUMMARY, "h_nuc_gev", "h_star_gev")},
            **{name: getattr(transition, name) for name in OF_FLUID},
            **self.of_fluid(),
            "energy_budget": transition.energy_budget,
            "sources": {name: transition.omega_h2(self.frequency_hz, name) for name in transition.outcome.sources},
            "notes": [*self.notes, *self.loud_note],
            "snr": self.snr,
            "snr_with_own_variance": self.snr_with_own_variance,
            "detected": self.detected,
            "snr_from_continued_tail": self.continued,
            "continued_above_hz": transition.continued_above_hz,
            "snr_convention": self.observation.convention,
            "fit_peak_ratio": {name: FITS[name].peak_ratio(transition) for name in self.fits},
            "warnings": [*self.warnings, *(self.tail_note if {*self.continued} & {*self.detected} else [])],
            "units": UNITS,
        }

    def inputs(self) -> Given:
        beside = self.given.only(option for option in BESIDE if option not in LOOKS and self.given.get(option))
        stated = {} if self.transition.values_at == COLLISION else {VALUES_AT: self.transition.values_at}
        return (self.physics | beside).plus(stated).with_defaults((KAPPA, YEARS, SNR))

    def command_inputs(self) -> Given:
        """Return the command's options, without any pinned spectrum that needs a file, which a flag cannot name."""
        return self.inputs().without(*(slot for slot in self.pins if self.given[slot].uploaded))

    def python(self) -> str:
        grid = "transition.peak_frequency_hz * np.logspace(-3, 3, 61)"
        if self.transition.method == SIMULATION:
            grid = "transition.unit_frequency_hz * np.geomspace(0.3, 5, 12)"
        beside = [*self.by_source(), *self.as_exponential(), *self.fitted(), *self.pinned()]
        return with_imports(self.transition_in_python() + spectra_in_python(grid, beside))

    def transition_in_python(self) -> str:
        """Return lines that make `transition`, the `detectors` and its `snr` in each."""
        spectrum_for_snr = "curve_omega_h2" if self.transition.method == SIMULATION else "omega_h2"
        return (
            f"transition = bubblegw.Transition({indented(keywords(self.inputs().only(Transition.options())))})\n"
            + detectors_in_python(self.given, self.observation, self.observation.detectors)
            + f"snr = {{name: detector.snr(transition.{spectrum_for_snr}) for name, detector in detectors.items()}}\n"
        )

    def sentences(self) -> Iterable[str]:
        transition = self.transition
        yield from Setup.of(self.physics, transition.fluid if self.has_all_sources else None).sentences()
        if transition.values_at != COLLISION or BOUNCE in self.given:
            rate, strength = number(transition.beta_over_h, 3), number(transition.alpha, 3)
            yield rf"At $T_*$, this gives $\beta/H_* = {rate}$ and $\alpha = {strength}$."
        if self.has_all_sources:
            walls, fluid = number(transition.kappa, 3), number(transition.kappa_v, 3)
            yield (
                rf"The walls' fraction comes out as $\kappa = {walls}$, and a fraction $\kappa_v = {fluid}$ of the "
                "rest sets the fluid in motion."
            )
        if self.fits:
            yield f"For comparison we show published fits~{citations.cite(*(FITS[name].arxiv for name in self.fits))}."
        yield from of_detectors(self.observation, self.curves)
