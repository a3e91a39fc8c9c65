"""The sources of gravitational waves. A new one is a class here and an entry in `SOURCES`."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.parameters import Parametrised, parameter
from bubblegw.fluid.templates import SoundTemplate, Template, TurbulenceTemplate
from bubblegw.today.scaled import ScaledShape, Shapes
from bubblegw.today.signal import OUTLINE, Rows, Signal

COLLISIONS = "collisions"


@dataclass(frozen=True, eq=False)
class Event:
    """The properties of the transitions that a source may use. Each is an array with a value for each transition."""

    beta_over_h: Floats
    alpha: Floats
    alpha_star: Floats
    hubble_frequency_hz: Floats  # today's frequency of the mode k = 𝓗*
    dilution: Floats  # the ratio of today's h²Ω to the waves' fraction of the total energy at production
    kappa: Floats  # the fraction of the vacuum energy that radiates as thin walls do
    motion: Floats  # the fraction that becomes sound waves
    spacing: Floats  # max(v_w, c_s)
    shell: Floats  # the thickness of the moving fluid, in units of the bubble's age

    @property
    def kinetic(self) -> Floats:
        """K, the fluid's kinetic fraction of the total energy. Simulations find 0.6 of the single-bubble value."""
        return 0.6 * self.motion * self.alpha_star

    @property
    def separation(self) -> Floats:
        """R*H* as it was defined to calibrate the templates: from β/H*, not from the number of bubbles at T_p."""
        return (8 * np.pi) ** (1 / 3) * self.spacing / self.beta_over_h


@dataclass(frozen=True)
class Source(Parametrised):
    """A source of gravitational waves, as a frozen dataclass whose fields are its parameters.

    Declare each field with `parameter`, and give it a default. A subclass has a `label`, and the methods `typical_hz`
    and `omega_h2`. Inside those methods, the event's numbers and the source's parameters are columns with a row for
    each transition, so that a formula can be written as it is printed.
    """

    label: ClassVar[str]
    references: ClassVar[tuple[str, ...]] = ()  # arXiv numbers

    def __post_init__(self) -> None:
        """Skip the base class's check: the parameters may be arrays, and were already checked as options."""

    def typical_hz(self, event: Event) -> Floats:
        """Return a frequency within a decade or two of the peak."""
        raise NotImplementedError

    def omega_h2(self, event: Event, frequency_hz: Floats) -> Floats:
        """Return today's h²Ω."""
        raise NotImplementedError

    def signal(self, event: Event, shapes: Shapes) -> Signal:
        """Return the source's signal. `shapes` are the collisions' Δ(k) for the same transitions."""
        return _FromFormula(self, event)


class _FromFormula(Signal):
    def __init__(self, source: Source, event: Event) -> None:
        self.source, self.event, self.count = source, event, len(event.alpha)

    def _columns(self, values: Any, rows: Rows) -> Any:
        """Return a source or an event with each of its numbers as a column, for these rows."""
        return replace(values, **{name: np.broadcast_to(x, self.count)[rows, None] for name, x in vars(values).items()})

    def at(self, log_f: Floats, rows: Rows = slice(None)) -> Floats:
        return self._columns(self.source, rows).omega_h2(self._columns(self.event, rows), np.exp(log_f))

    def outline_hz(self) -> Floats:
        return self._columns(self.source, slice(None)).typical_hz(self._columns(self.event, slice(None))) * OUTLINE


@dataclass(frozen=True)
class Collisions(Source):
    """The walls' collisions: Ω* = κ²α*²(H*/β)² Δ(k/β̃) (arXiv:2509.16073, Eqs. (2.7) and (2.8))."""

    label = "Collisions"

    def signal(self, event: Event, shapes: Shapes) -> ScaledShape:
        amplitude = event.dilution * (event.kappa * event.alpha_star / event.beta_over_h) ** 2
        return ScaledShape(amplitude, event.hubble_frequency_hz * event.beta_over_h, shapes)


class _FromTemplate(Signal):
    _OUTLINE = 10 ** np.concatenate([[-24, -12], np.arange(-8, -2.1, 0.2), np.arange(-2, 1.05, 0.075), [1.5, 2, 4, 24]])
    _LOG_Y = np.arange(-10, 5, 0.5)  # for the integral over ln f, to 10⁻⁴

    def __init__(self, template: Template, event: Event) -> None:
        self.count, self._form, self._first = len(event.alpha), template.form, template.first[:, None]
        self._height = (event.dilution * template.height)[:, None]
        self._second_hz = (2 * np.pi * event.hubble_frequency_hz * template.second)[:, None]
        self.is_silent = not self._height.any()

    def at(self, log_f: Floats, rows: Rows = slice(None)) -> Floats:
        return self._height[rows] * self._form(np.exp(log_f) / self._second_hz[rows], self._first[rows])

    def outline_hz(self) -> Floats:
        return self._second_hz * self._OUTLINE

    def near_peak_hz(self) -> Floats:
        return 0.72 * self._second_hz

    def integrated(self) -> Floats:
        y, step = np.exp(self._LOG_Y), self._LOG_Y[1] - self._LOG_Y[0]
        sums = [self._form(y, self._first[rows]).sum(axis=1) for rows in self._chunks(len(y))]
        return self._height[:, 0] * step * np.concatenate([np.empty(0), *sums])


@dataclass(frozen=True)
class SoundWaves(Source):
    label, references = "Sound waves (fit)", ("2403.03723",)

    def signal(self, event: Event, shapes: Shapes) -> Signal:
        return _FromTemplate(SoundTemplate.of(event.kinetic, event.separation, event.shell / event.spacing), event)


@dataclass(frozen=True)
class Turbulence(Source):
    label, references = "Turbulence (fit)", ("2403.03723",)

    turbulence: float = parameter(
        r"Turbulence $\epsilon$",
        "The fraction of the fluid's kinetic energy that goes into turbulence. Giving it implies sources = all.",
        low=0,
        high=1,
        why="it is a fraction of the fluid's kinetic energy",
        default=0.1,
    )

    def signal(self, event: Event, shapes: Shapes) -> Signal:
        return _FromTemplate(TurbulenceTemplate.of(self.turbulence * event.kinetic, event.separation), event)


SOURCES: dict[str, type[Source]] = {COLLISIONS: Collisions, "sound_waves": SoundWaves, "turbulence": Turbulence}
