"""The spectra on a plot. One list of them gives the chart, the columns of a file and the lines of Python."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.options import Given
from bubblegw.charts import spectrum
from bubblegw.charts.labels import slug
from bubblegw.charts.marks import Line, Mark
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.method_options import METHOD
from bubblegw.results.result import keywords
from bubblegw.today.fits import FITS
from bubblegw.today.signal import OUTLINE, Signal
from bubblegw.today.sources import COLLISIONS
from bubblegw.today.transition import Transition


@dataclass(frozen=True, eq=False)
class Series:
    """A transition's spectrum. With a `method` and its `curve`, that shape is redshifted as the transition's own is.

    `name` is its name in files, code and links, and `style` holds the keywords of its line.
    """

    name: str
    transition: Transition
    style: dict[str, Any]
    method: str = ""
    curve: Curve | None = None
    upload: str = ""  # the name that exported code uses for the file of its bounce table

    @property
    def key(self) -> str:
        return slug(self.name)

    @property
    def column(self) -> str:
        return self.name.replace("-", "_")

    @property
    def shape(self) -> Curve:
        return self.curve or self.transition.curve

    @property
    def options(self) -> Given:
        """The options of the transition that has this spectrum."""
        return self.transition.given.without(METHOD).plus({METHOD: self.method} if self.method else {})

    def styled(self, **style: Any) -> "Series":
        return replace(self, style=self.style | style)

    @property
    def signal(self) -> Signal:
        outcome = self.transition.outcome
        return outcome.collisions.with_curve(self.curve) if self.curve else outcome.total

    def marks(self) -> list[Mark]:
        return spectrum.lines(self.signal, group=self.name, **self.style)

    def omega_h2(self, frequency_hz: Floats) -> Floats:
        return self.signal.at(np.log(frequency_hz))[0]

    def transition_in_python(self) -> str:
        """Return the Python call that makes its transition."""
        return f"bubblegw.Transition({', '.join(keywords(self.options, self.upload))})"

    def in_python(self) -> str:
        """Return an expression for its values at `frequency_hz`."""
        only_collisions = self.curve and len(self.transition.outcome.sources) > 1
        return f"{self.transition_in_python()}.omega_h2(frequency_hz{f', {COLLISIONS!r}' if only_collisions else ''})"


class SourceSeries(Series):
    """The source of this `name`, as a part of the transition's spectrum."""

    @property
    def signal(self) -> Signal:
        return self.transition.outcome.sources[self.name]

    def marks(self) -> list[Mark]:
        return [] if self.signal.is_silent else super().marks()

    def in_python(self) -> str:
        return f"transition.omega_h2(frequency_hz, {self.name!r})"


class FitSeries(Series):
    """The published fit of this `name`, for the transition."""

    def marks(self) -> list[Mark]:
        f = self.transition.unit_frequency_hz * OUTLINE
        return [Line(f, self.omega_h2(f), group=self.name, **self.style)]

    def omega_h2(self, frequency_hz: Floats) -> Floats:
        return FITS[self.name].omega_h2(self.transition, frequency_hz)

    def in_python(self) -> str:
        return f"transition.fit_omega_h2(frequency_hz, {self.name!r})"
