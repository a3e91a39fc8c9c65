"""One transition's spectrum, with the detectors, fits and pinned spectra beside it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from bubblegw.charts import spectrum
from bubblegw.charts.marks import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, Chart, Line, Mark
from bubblegw.charts.numbers import equations
from bubblegw.checks import Floats
from bubblegw.description import ALPHA, BETA_OVER_H, BOUNCE, G_STAR, MODEL, SIMULATION, STRENGTHS, THEORY, theory
from bubblegw.detectors import (
    SNR,
    YEARS,
    excluded_by,
)
from bubblegw.detectors.observation import OF_OBSERVATION, Observation
from bubblegw.history.history import RADIATION, Family
from bubblegw.history.models import Exponential
from bubblegw.integrals.curve import Curve
from bubblegw.methods import minkowski
from bubblegw.options import Choice, Given, Numbers, Options
from bubblegw.results import citations
from bubblegw.results.pins import LABEL, PINS, in_pin
from bubblegw.results.result import Result, keywords, observing
from bubblegw.shapes import Progress, without_warnings
from bubblegw.simulation.run import DEFAULT_K
from bubblegw.survey.snr import continued
from bubblegw.today.fits import FITS
from bubblegw.today.redshift import KAPPA, OF_TODAY, T_STAR
from bubblegw.today.transition import FREQUENCY, Transition, transition_options

F = Numbers(
    "f",
    "Frequencies",
    "Frequencies, with commas between them.",
    unit="Hz",
    each=FREQUENCY,
    most=100_000,
    unset="six decades around the peak; for a simulation, k from 0.3 to 5",
)
CURVES = Choice(
    "curves",
    "Curves",
    "The detectors and limits that a figure shows.",
    names=spectrum.CURVES,
    several=True,
    default=spectrum.PAPER_CURVES,
)
SHOWN_FITS = Choice(
    "fits",
    "Published fits",
    "Flat-space fits from the literature. Sound waves are another source: they are never added to the spectrum.",
    names=FITS,
    several=True,
)
NANOGRAV = Choice(
    "nanograv",
    "NANOGrav near the peak",
    "With auto, a figure also shows NANOGrav's signal whenever the peak is in the pulsar band.",
    names=("auto", "off"),
    unset="auto, unless curves is given",
)
LOOKS = (CURVES, NANOGRAV, LABEL)  # they change no data
BESIDE = (*OF_OBSERVATION, *LOOKS, SHOWN_FITS, *PINS)

SUMMARY: tuple[str, ...] = ("peak_frequency_hz", "peak_omega_h2", "beta_over_h", "alpha", "alpha_star")
SUMMARY += ("t_nuc_gev", "t_star_gev", "t_reheat_gev", "method", "theory")
UNITS = {
    "frequency_hz": "Hz",
    "omega_h2": "h²Ω_GW per ln f, today",
    "error": "absolute, of omega_h2",
    "k": "β",
    "*_gev": "GeV",
}


def make_transition(given: Given, progress: Progress | None = None) -> Transition:
    """Whoever shows the result also shows its `warnings`."""
    with without_warnings():
        return Transition(**given.keywords(), progress=progress)


class _Unfinished(Exception):
    """Carries a transition past the cache."""


@lru_cache(maxsize=64)
def _finished(given: Given) -> Transition:
    if not (transition := make_transition(given)).curve.final:
        raise _Unfinished(transition)
    return transition


def remembered(given: Given) -> Transition:
    """Shared among visitors, unless it holds an upload or waits for a job."""
    try:
        return make_transition(given) if given.files() else _finished(given)
    except _Unfinished as carrier:
        return carrier.args[0]


class SpectrumResult(Result):
    kind = "spectrum"

    def __init__(self, given: Given, progress: Progress | None = None) -> None:
        super().__init__(given)
        self.observation = by = Observation(given)
        self.fits = given.get(SHOWN_FITS) or ()
        self.transition = ours = make_transition(self.physics, progress) if progress else remembered(self.physics)
        wanted = (given.get(NANOGRAV) or ("off" if CURVES in given else "auto")) == "auto"
        pulsars = ("NANOGrav",) * (wanted and spectrum.among_pulsars(ours.peak_frequency_hz))
        self.curves = tuple(dict.fromkeys(given[CURVES] + pulsars))
        self.pins = {}
        for slot in (slot for slot in PINS if slot in given):
            with in_pin(given[slot].name):
                self.pins[slot] = given[slot].name, remembered(given[slot].given)
        self.given = given.plus({THEORY: ours.theory})
        is_simulated = ours.method == SIMULATION
        usual = ours.unit_frequency_hz * DEFAULT_K if is_simulated else ours.peak_frequency_hz * np.logspace(-3, 3, 61)
        self.frequency_hz: Floats = np.array(given[F]) if F in given else usual
        if is_simulated:  # now, so that its warnings are known
            with without_warnings():
                ours.delta(self.frequency_hz)
        self.excluded = excluded_by(ours.curve_omega_h2, ours.integrated_omega_h2)
        self.warnings = [*ours.warnings, *self.excluded, *by.warnings]

    @staticmethod
    def options() -> Options:
        return (*Transition.options(), F, *BESIDE)

    @property
    def physics(self) -> Given:
        """The options of `transition`."""
        return self.given.only(Transition.options())

    @cached_property
    def snr(self) -> dict[str, float]:
        return {name: each.snr(self.transition.curve_omega_h2) for name, each in self.observation.detectors.items()}

    @property
    def continued(self) -> list[str]:
        """The detectors whose SNR comes mostly from where the spectrum is only continued."""
        return [name for name, each in self.observation.detectors.items() if continued(self.transition, each)]

    @property
    def tail_note(self) -> list[str]:
        above = f"{self.transition.continued_above_hz:.3g} Hz"
        names = ", ".join(self.continued)
        text = f"The SNR in {names} comes mostly from above {above}, where the spectrum is only continued."
        return [text] if self.continued else []

    @property
    def detected(self) -> list[str]:
        return [name for name, snr in self.snr.items() if snr >= self.observation.threshold]

    @cached_property
    def flat(self) -> Curve:
        """The shape in Minkowski space."""
        return minkowski(self.transition.history)

    @cached_property
    def exponential(self) -> Transition | None:
        """Beside a bounce action: the exponential model with the same β/H*, strength and T*."""
        ours = self.transition
        if not ours.history.thermal or not Family(Exponential()).allowed.holds(ours.beta_over_h):
            return None
        same = {BETA_OVER_H: ours.beta_over_h, ALPHA: ours.alpha, T_STAR: ours.t_star_gev}
        return remembered(self.given.only((THEORY, *OF_TODAY)).without(*STRENGTHS).plus(same))

    def backdrop(self) -> list[Mark]:
        """The detectors and the pins."""
        marks = spectrum.observed(self.curves, self.observation)
        for slot, (name, pinned) in self.pins.items():
            marks += spectrum.signals(pinned, name=name, group=slot.name, colour=slot.colour, width=2)
        return marks

    def companions(self) -> list[Mark]:
        """What goes with the transition, and lies under its own curve."""
        ours = self.transition
        marks: list[Mark] = [spectrum.untrusted(ours.hubble_frequency_hz)] if ours.history.w != RADIATION else []
        f = ours.unit_frequency_hz * spectrum.DRAWN_K
        for colour, (name, fit) in zip((BLUE, ORANGE, GREEN, PINK, SKY, GREY), FITS.items(), strict=False):
            if name in self.fits:
                label = f"{fit.label}: {fit.peak_ratio(ours):.3g} × the exact peak"
                marks.append(Line(f, fit.omega_h2(ours, f), "dashdot", 1.6, name=label, group=name, colour=colour))
        if self.exponential:
            name = "Exponential model, same β/H*"
            marks += spectrum.signals(self.exponential, name=name, colour=GREEN, dash="dot", width=2)
        if self.flat.final:
            marks += spectrum.signals(ours, self.flat, name="Minkowski", colour=GREY, width=1.3)
        return marks

    @property
    def style(self) -> dict[str, Any]:
        """Of the transition's own curve."""
        ours = self.transition
        name = self.given.get(LABEL) or ("Exact" if ours.method == "quadrature" else ours.method)
        return {"name": name if ours.curve.final else "Preview", "group": "own", "colour": RED, "width": 3.2}

    def chart(self) -> Chart:
        return spectrum.chart(self.backdrop(), [*self.companions(), *spectrum.signals(self.transition, **self.style)])

    def parameters(self) -> str:
        history = "bounce action" if BOUNCE in self.given else f"{self.given[MODEL]} nucleation"
        words = [f"Theory {self.transition.theory}", history, *equations(self.given, transition_options())]
        return f"{', '.join(words)}; sensitivities for SNR = {self.observation.threshold:g} in {self.observation.time}"

    def chart_for_print(self) -> Chart:
        """On paper nothing moves, so the axes can grow to hold the peak."""
        chart, f, omega = self.chart(), self.transition.peak_frequency_hz, abs(self.transition.peak_omega_h2)
        if chart.y != spectrum.OMEGA:
            return chart
        (left, right), (bottom, top) = chart.x.limits, chart.y.limits
        across = replace(chart.x, limits=(min(left, f / 30), max(right, f * 100)))
        return replace(chart, x=across, y=replace(chart.y, limits=(min(bottom, omega / 1e3), top)))

    def columns(self) -> dict[str, Any]:
        f, ours = self.frequency_hz, self.transition
        columns = {"frequency_hz": f, "omega_h2": ours.omega_h2(f), "error": ours.omega_h2_error(f)}
        columns["k"] = f / ours.unit_frequency_hz
        columns["delta_single"], columns["delta_double"] = ours.delta(f)[0]
        if self.exponential:
            columns["omega_h2_exponential"] = self.exponential.omega_h2(f)
        columns |= {f"omega_h2_{name.replace('-', '_')}": FITS[name].omega_h2(ours, f) for name in self.fits}
        columns |= {f"omega_h2_{slot.name}": pinned.omega_h2(f) for slot, (_, pinned) in self.pins.items()}
        return columns | {"method": [ours.method] * len(f), "theory": [ours.theory] * len(f)}

    def record(self) -> dict[str, Any]:
        ours = self.transition
        return {
            **self.columns(),
            **{name: getattr(ours, name) for name in (*SUMMARY, "h_nuc_gev", "h_star_gev")},
            "snr": self.snr,
            "detected": self.detected,
            "snr_from_continued_tail": self.continued,
            "continued_above_hz": ours.continued_above_hz,
            "snr_convention": self.observation.convention,
            "fit_peak_ratio": {name: FITS[name].peak_ratio(ours) for name in self.fits},
            "warnings": [*self.warnings, *self.tail_note * bool({*self.continued} & {*self.detected})],
            "units": UNITS,
        }

    def inputs(self) -> Given:
        beside = self.given.only(option for option in BESIDE if option not in LOOKS and self.given.get(option))
        return (self.physics | beside).with_defaults((KAPPA, YEARS, SNR))

    def command_inputs(self) -> Given:
        """A command's pins cannot name a file."""
        return self.inputs().without(*(slot for slot in self.pins if self.given[slot].uploaded))

    def python(self) -> str:
        call = keywords(self.inputs().only(Transition.options()))
        imports = "import bubblegw.examples" if "bubblegw.examples" in call else "import bubblegw"
        grid, for_snr = "peak_frequency_hz * np.logspace(-3, 3, 61)", "omega_h2"
        if self.transition.method == SIMULATION:
            grid, for_snr = "unit_frequency_hz * np.geomspace(0.3, 5, 12)", "curve_omega_h2"
        return (
            f"import numpy as np\n{imports}\n\ntransition = bubblegw.Transition(\n{call})\n"
            f"frequency_hz = transition.{grid}\n"
            "omega_h2 = transition.omega_h2(frequency_hz)\n"
            f"detectors = [detector.observing({observing(self.observation)}) "
            "for detector in bubblegw.DETECTORS.values()]\n"
            f"snr = {{detector.name: detector.snr(transition.{for_snr}) for detector in detectors}}\n"
        )

    def sources(self) -> Iterable[str]:
        yield from (*theory(self.given).sources, citations.SENSITIVITY)
        if G_STAR not in self.given:
            yield citations.DEGREES_OF_FREEDOM
        yield from (citations.OF_CURVES[name] for name in self.curves if name in citations.OF_CURVES)
        yield from (FITS[name].arxiv for name in self.fits)
        if self.observation.foregrounds:
            yield citations.FOREGROUNDS
        if self.transition.method == "vegas":
            yield citations.VEGAS
