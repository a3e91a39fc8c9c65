"""One transition's spectrum, with the detectors, fits and pinned spectra beside it."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar
from urllib.parse import parse_qsl

import numpy as np

from bubblegw import examples, tables
from bubblegw.charts import spectrum
from bubblegw.charts.marks import BLUE, GREEN, GREY, ORANGE, PINK, RED, SERIES, SKY, Chart, Line, Mark
from bubblegw.checks import Floats, one_of, quoted, refuse_given
from bubblegw.detectors import DETECTORS, QUANTITIES, SNR, SNR_CONVENTION, YEARS, OwnCurve, excluded_by, own_curve
from bubblegw.errors import AccuracyWarning, InputError, ValidityWarning
from bubblegw.history.history import RADIATION, Family
from bubblegw.history.models import Exponential
from bubblegw.integrals.curve import Curve
from bubblegw.results import citations
from bubblegw.results.result import Files, Params, Result, chosen, keywords
from bubblegw.shapes import Progress, minkowski
from bubblegw.today.fits import FITS
from bubblegw.today.transition import FREQUENCY, Transition

HISTORY = ("model", "beta_over_h", "width", "w", "vacuum_decay", "bounce", "columns", "t_ratio")
TRANSITION = (*HISTORY, "alpha_star", "alpha", "t_nuc", "t_star", "h_nuc", "kappa", "g_star", "g_star_s", "t_reheat")
METHOD = ("method", "rtol", "seed")
OWN_CURVE = ("curve", "curve_kind", "curve_columns")
PINS = ("pin1", "pin2", "pin3", "pin4", "pin5")
MAX_NAME = 40
MAX_FREQUENCIES = 100_000

UNITS = {
    "frequency_hz": "Hz",
    "omega_h2": "h²Ω_GW per ln f, today",
    "error": "absolute, of omega_h2",
    "k": "β",
    "*_gev": "GeV",
}


def make_transition(options: Params, table: bytes | None = None, progress: Progress | None = None) -> Transition:
    """From options as text. Whoever shows the result also shows its `warnings`."""
    given: dict[str, Any] = dict(options)
    if "bounce" in given:
        if one_of("bounce", given["bounce"], ("example", "upload")) == "example":
            table = examples.BOUNCE.read_bytes()
        if table is None:
            raise InputError("bounce = upload needs its table, which a link does not hold. Upload the file again.")
        given["bounce"] = table
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ValidityWarning)
        warnings.simplefilter("ignore", AccuracyWarning)
        return Transition(**given, progress=progress)


@lru_cache(maxsize=64)
def _remembered(options: tuple[tuple[str, str], ...], table: bytes | None) -> Transition:
    return make_transition(dict(options), table)


@lru_cache(maxsize=8)
def _own_curve(content: bytes, columns: str | None, kind: str, years: float) -> OwnCurve:
    table = tables.read_table(content)
    found = tables.extract(table, tables.identify(table, tables.CURVE, columns))
    quantities = [name for name in QUANTITIES if name in found]
    if "frequency" not in found or len(quantities) != 1:
        raise InputError(
            f"The curve's table has {', '.join(found) or 'no column that is known'}, but needs frequency and "
            f"exactly one of {', '.join(QUANTITIES)}. Name its columns, as in --curve-columns frequency,psd."
        )
    return own_curve(found["frequency"], found[quantities[0]], quantity=quantities[0], kind=kind, years=years)


class SpectrumResult(Result):
    kind = "spectrum"
    names: ClassVar[tuple[str, ...]] = (*TRANSITION, *METHOD, "f", "years", "snr", "curves", "fits", *OWN_CURVE, *PINS)
    computed_from: ClassVar[tuple[str, ...]] = (*TRANSITION, *METHOD)

    def __init__(self, params: Params, files: Files, progress: Progress | None = None) -> None:
        super().__init__(params, files)
        self.years, self.threshold = YEARS.check(params.get("years", 1)), SNR.check(params.get("snr", 1))
        self.curves = chosen("curves", params.get("curves", ",".join(spectrum.PAPER_CURVES)), spectrum.CURVES)
        self.fits = chosen("fits", params.get("fits", ""), FITS)
        self.own = self._own()
        self.pins = {slot: _pinned(params[slot]) for slot in PINS if slot in params}
        asked = FREQUENCY.check_all(params["f"].split(","), most=MAX_FREQUENCIES) if "f" in params else None
        options, table = self.options(), files.get("bounce")
        self.transition = (
            make_transition(options, table, progress) if progress else _remembered(tuple(options.items()), table)
        )
        self.frequency_hz: Floats = (
            self.transition.peak_frequency_hz * np.logspace(-3, 3, 61) if asked is None else asked
        )
        self.excluded = excluded_by(self.transition.omega_h2, self.transition.integrated_omega_h2)
        self.warnings = [*self.transition.warnings, *self.excluded, *(self.own.notes if self.own else ())]

    def options(self) -> dict[str, str]:
        """Those of `Transition`."""
        return {name: self.params[name] for name in self.computed_from if name in self.params}

    def _own(self) -> OwnCurve | None:
        kind, columns = self.params.get("curve_kind"), self.params.get("curve_columns")
        if "curve" not in self.params:
            refuse_given("it describes your own curve, and none is given", curve_kind=kind, curve_columns=columns)
            return None
        one_of("curve", self.params["curve"], ["upload"])
        if "curve" not in self.files:
            raise InputError("curve = upload needs its table, which a link does not hold. Upload the file again.")
        if kind is None:
            raise InputError(
                "curve_kind is missing: say whether your curve is noise or sensitivity, as they differ a lot."
            )
        return _own_curve(self.files["curve"], columns, kind, self.years)

    @cached_property
    def snr(self) -> dict[str, float]:
        detectors = [detector.observing(self.years) for detector in DETECTORS.values()]
        detectors += [self.own.detector] if self.own and self.own.detector else []
        return {detector.name: detector.snr(self.transition.omega_h2) for detector in detectors}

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
        same = {"beta_over_h": ours.beta_over_h, "alpha_star": ours.alpha_star, "t_star": ours.t_star_gev}
        options = {name: self.params[name] for name in ("kappa", "g_star", "g_star_s") if name in self.params}
        return make_transition(options | {name: str(value) for name, value in same.items()})

    def marks(self) -> list[Mark]:
        ours = self.transition
        marks = list(spectrum.detector_curves(self.curves, self.years, self.threshold))
        if self.own:
            marks += spectrum.own_sensitivity(self.own, self.threshold)
        if ours.history.w != RADIATION:
            marks.append(spectrum.untrusted(ours.hubble_frequency_hz))
        for colour, (name, pinned) in zip(SERIES, self.pins.values(), strict=False):
            marks.append(spectrum.signal(pinned, name=name, colour=colour, width=2))
        f = ours.unit_frequency_hz * spectrum.DRAWN_K
        for colour, (name, fit) in zip((BLUE, ORANGE, GREEN, PINK, SKY), FITS.items(), strict=False):
            if name in self.fits:
                label = f"{fit.label}: {fit.peak_ratio(ours):.3g} × the exact peak"
                marks.append(Line(f, fit.omega_h2(ours, f), "dashdot", 1.6, name=label, group=name, colour=colour))
        if self.exponential:
            name = "Exponential model, same β/H*"
            marks.append(spectrum.signal(self.exponential, name=name, colour=GREEN, dash="dot", width=2))
        name = "Exact" if ours.method == "quadrature" else ours.method
        return [
            *marks,
            spectrum.signal(ours, self.flat, name="Minkowski", colour=GREY, width=1.3),
            spectrum.signal(ours, name=name, colour=RED, width=3.2),
        ]

    def chart(self) -> Chart:
        return spectrum.chart(self.marks())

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
        columns["delta_single"], columns["delta_double"] = ours.curve.at(columns["k"])[0]
        if self.exponential:
            columns["omega_h2_exponential"] = self.exponential.omega_h2(f)
        columns |= {f"omega_h2_{name.replace('-', '_')}": FITS[name].omega_h2(ours, f) for name in self.fits}
        columns |= {f"omega_h2_{slot}": pinned.omega_h2(f) for slot, (_, pinned) in self.pins.items()}
        return columns | {"method": [ours.method] * len(f)}

    def record(self) -> dict[str, Any]:
        ours = self.transition
        attributes = ("peak_frequency_hz", "peak_omega_h2", "beta_over_h", "alpha_star", "t_nuc_gev", "t_star_gev")
        return {
            **self.columns(),
            **{name: getattr(ours, name) for name in (*attributes, "h_nuc_gev", "h_star_gev", "method")},
            "snr": self.snr,
            "detected": [name for name, snr in self.snr.items() if snr >= self.threshold],
            "snr_convention": SNR_CONVENTION,
            "fit_peak_ratio": {name: FITS[name].peak_ratio(ours) for name in self.fits},
            "warnings": self.warnings,
            "units": UNITS,
        }

    def inputs(self) -> dict[str, str]:
        listed = {
            name: self.params[name] for name in ("years", "snr", "fits", *OWN_CURVE, *PINS) if self.params.get(name)
        }
        inputs = {"kappa": "1"} | self.options() | {"years": "1", "snr": "1"} | listed
        return inputs | {name: f"{name}.csv" for name in ("bounce", "curve") if inputs.get(name) == "upload"}

    def python(self) -> str:
        options = {name: value for name, value in self.inputs().items() if name in (*TRANSITION, *METHOD)}
        call, imports = keywords(options), "import bubblegw"
        if options.get("bounce") == "example":
            call, imports = call.replace("'example'", "bubblegw.examples.BOUNCE"), "import bubblegw.examples"
        return (
            f"import numpy as np\n{imports}\n\ntransition = bubblegw.Transition(\n{call})\n"
            "frequency_hz = transition.peak_frequency_hz * np.logspace(-3, 3, 61)\n"
            "omega_h2 = transition.omega_h2(frequency_hz)\n"
            f"detectors = [detector.observing({self.years!r}) for detector in bubblegw.DETECTORS.values()]\n"
            "snr = {detector.name: detector.snr(transition.omega_h2) for detector in detectors}\n"
        )

    def sources(self) -> Iterable[str]:
        yield from (citations.PAPER, citations.SENSITIVITY)
        if "g_star" not in self.params:
            yield citations.DEGREES_OF_FREEDOM
        yield from (citations.OF_CURVES[name] for name in self.curves if name in citations.OF_CURVES)
        yield from (FITS[name].arxiv for name in self.fits)
        if self.transition.method == "vegas":
            yield citations.VEGAS


def _pinned(text: str) -> tuple[str, Transition]:
    """A pin is a link within the link: `name=…&model=…`."""
    options = {one_of("a pin's option", name, ("name", *TRANSITION)): value for name, value in parse_qsl(text)}
    name = options.pop("name", "Pinned")
    if len(name) > MAX_NAME:
        raise InputError(f"A pin's name has {len(name)} characters: at most {MAX_NAME} fit in the legend.")
    try:
        return name, _remembered(tuple(options.items()), None)
    except InputError as error:
        raise InputError(f"In the pin {quoted(name)}: {error}") from None
