"""The sources of gravitational waves. A new one is a class here and an entry in `SOURCES`."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.parameters import Parametrised
from bubblegw.today.scaled import ScaledShape, Shapes
from bubblegw.today.signal import OUTLINE, Rows, Signal

COLLISIONS = "collisions"


@dataclass(frozen=True, eq=False)
class Event:
    """What a source may know of some transitions. Each number is an array, with a value for each transition."""

    beta_over_h: Floats
    alpha: Floats
    alpha_star: Floats
    kappa: Floats
    hubble_frequency_hz: Floats  # today's frequency of the mode k = 𝓗*
    dilution: Floats  # today's h²Ω over the share of the energy that the waves had when they were made


@dataclass(frozen=True)
class Source(Parametrised):
    """A frozen value, whose fields are its parameters. Declare them with `parameter`, each with a default.

    A subclass has a `label`, and the methods `typical_hz` and `omega_h2`. Inside those, the event's numbers and the
    source's own parameters are columns with a row for each transition, so that a formula reads as it is printed.
    """

    label: ClassVar[str]

    def __post_init__(self) -> None:
        """The parameters may be arrays, and were checked as options."""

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


SOURCES: dict[str, type[Source]] = {COLLISIONS: Collisions}
