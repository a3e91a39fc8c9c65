"""A spectrum as the Explorer shows it, in one of several views. Its exports hold what that view has on the screen."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.options import Choice, Given, Options
from bubblegw.charts import spectrum
from bubblegw.charts.marks import Chart
from bubblegw.charts.screen import OF_SCREEN, axis_key
from bubblegw.collisions.options import BOUNCE
from bubblegw.inference.pulsars import PulsarData
from bubblegw.results import citations
from bubblegw.results.checks import Check, SimulationCheck, VegasCheck
from bubblegw.results.comparison import JOB_SEED, PREVIEW, WEAK_CURVE, Comparison
from bubblegw.results.paragraph import joined, verbatim
from bubblegw.results.pulsar_data import OF_DATA, data_of, servers_file, shared_data
from bubblegw.results.result import with_imports
from bubblegw.results.series import Series
from bubblegw.results.spectrum import spectra_in_python
from bubblegw.results.spectrum_options import BESIDE, SHOWN_FITS, F
from bubblegw.results.views import VIEWS, TheoriesView, View
from bubblegw.today.options import transition_options
from bubblegw.today.redshifted import FREQUENCY
from bubblegw.today.source_options import has_all_sources

VIEW = Choice("view", "View", "What the plot shows.", names=VIEWS, default="spectrum")
VEGAS = Choice(
    "vegas",
    "Check with Vegas automatically",
    "Check the exact curve by Monte Carlo integration, in the background, whenever the spectral shape changes.",
    names=("on", "off"),
    default="on",
)
_ZOOMED_ROWS = 61


class ExplorerResult(Comparison):
    def __init__(self, given: Given) -> None:
        has_nothing_to_show = {"action": BOUNCE not in given, "fluid": not has_all_sources(given)}
        self.shown = "spectrum" if has_nothing_to_show.get(given[VIEW]) else given[VIEW]
        super().__init__(given, all_theories=VIEWS[self.shown] is TheoriesView)

    @staticmethod
    def options() -> Options:
        checks = (VEGAS, VegasCheck.option, SimulationCheck.option, JOB_SEED)
        return (*transition_options(), *BESIDE, VIEW, PREVIEW, WEAK_CURVE, *checks, *OF_DATA, *OF_SCREEN)

    def pulsar_data(self) -> PulsarData:
        """Return the data that came with the link, or else those that the server offers."""
        return data_of(self.given) if self.given.only(OF_DATA).keywords() else shared_data(servers_file())

    @property
    def view(self) -> View:
        return VIEWS[self.shown](self)  # not kept, since a cycle would hold on to the user's uploads

    @property
    def views(self) -> dict[str, str]:
        """The labels of the views that the page offers, by the view's name."""
        return {name: view.label for name, view in VIEWS.items() if view(self).is_offered or name == self.shown}

    @property
    def has_vegas(self) -> bool:
        return "vegas" in self.theory.methods

    @property
    def check(self) -> Check[Any] | None:
        """The job that goes with the view."""
        return self.simulation if self.shown == "simulation" else self.vegas if self.has_vegas else None

    @property
    def automatic(self) -> bool:
        return self.check is self.vegas and self.given[VEGAS] == "on" and not self.has_all_sources

    def charts(self) -> dict[str, Chart]:
        return self.view.charts()

    def chart(self) -> Chart:
        return next(iter(self.charts().values()))

    @cached_property
    def _beside(self) -> list[Series]:
        """The view's spectra beside the transition's own, except those that the user has hidden."""
        plots = [chart.name for chart in self.charts().values()] if self.screen.hidden else []
        return [
            each for each in self.view.beside() if not any(f"{plot}_{each.key}" in self.screen.hidden for plot in plots)
        ]

    @property
    def has_table(self) -> bool:
        return self.view.shows_spectra

    def _grid(self) -> tuple[Floats, str]:
        """Return the frequencies of the table, and an expression for them. They span the zoom, or else each peak."""
        if zoom := self.screen.zoom.get(axis_key(spectrum.chart([]), spectrum.FREQUENCY)):
            low, high = np.clip(zoom, FREQUENCY.low, FREQUENCY.high).tolist()
            return np.geomspace(low, high, _ZOOMED_ROWS), f"np.geomspace({low!r}, {high!r}, {_ZOOMED_ROWS})"
        peak = self.transition.peak_frequency_hz
        decades = [0, *(math.log10(series.transition.peak_frequency_hz / peak) for series in self._beside)]
        first, last = min(math.floor(min(decades)) - 2, -3), max(math.ceil(max(decades)) + 2, 3)
        rows = 10 * (last - first) + 1
        expression = f"transition.peak_frequency_hz * np.logspace({first}, {last}, {rows})"
        return peak * np.logspace(first, last, rows), expression

    def table_on_screen(self) -> dict[str, Any]:
        return self.table(self._grid()[0], self._beside)

    def record(self) -> dict[str, Any]:
        record = super().record()
        if self.view.shows_spectra:
            record |= {
                name: column
                for name, column in self.table(self.frequency_hz, self._beside).items()
                if name not in record
            }
        if (found := self.simulation.found) is not None:
            points = {name: getattr(found, name) for name in ("k", "single", "double", "total", "error")}
            record["simulation"] = points | {"boxes": len(found.boxes)}
        return record

    def python(self) -> str:
        spectra = spectra_in_python(self._grid()[1], self._beside) if self.view.shows_spectra else ""
        return with_imports(self.transition_in_python() + spectra + self.view.python(self._beside))

    def command_inputs(self) -> Given:
        """Return the command's options, without the pinned spectra and the fits that are not on the screen."""
        drawn = {series.name for series in self._beside}
        given = super().command_inputs().without(SHOWN_FITS, *(slot for slot in self.pins if slot.name not in drawn))
        if fits := tuple(name for name in self.fits if name in drawn):
            given = given.plus({SHOWN_FITS: fits})
        if self.view.shows_spectra and not np.array_equal(f := self._grid()[0], self.frequency_hz):
            given = given.plus({F: tuple(f.tolist())})
        return given

    def command(self) -> str:
        return "\n".join([super().command(), *self.view.commands(self._beside)])

    def sentences(self) -> Iterable[str]:
        yield from super().sentences()
        if self.shown == "theories" and (others := [each for each in self.drawn_theories if each is not self.theory]):
            named = joined(f"{verbatim(each.name)}~{citations.cite(*each.about.references)}" for each in others)
            yield f"We also show the same transition in the theories {named}."
        if self.vegas.found:
            yield f"The integrals were checked by Monte Carlo integration~{citations.cite(citations.VEGAS)}."
