"""A map of the detectors' SNRs over two parameters, with the user's points on it."""

import shlex
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from bubblegw import tables
from bubblegw.base.checks import Floats
from bubblegw.base.options import Given, Options
from bubblegw.charts import reach, spectrum
from bubblegw.charts.marks import Chart, Points
from bubblegw.charts.numbers import equations, pretty, snr_text
from bubblegw.charts.screen import OF_SCREEN
from bubblegw.collisions.choice import choose_theory, chosen_by_alpha
from bubblegw.collisions.options import (
    COLUMNS,
    MODEL,
    THEORY,
    model_parameters,
)
from bubblegw.detectors import DETECTORS, SNR, YEARS
from bubblegw.detectors.observation import OF_OBSERVATION, Observation
from bubblegw.errors import InputError
from bubblegw.fluid.budget import in_words
from bubblegw.fluid.templates import FITS_NOTE
from bubblegw.jobs.dispatch import Pending
from bubblegw.results import citations
from bubblegw.results.paragraph import Setup, of_detectors
from bubblegw.results.plane import DETECTOR, PLOT, plane_chart
from bubblegw.results.reach_options import (
    AXES,
    FILLS,
    MAX_ACTIONS,
    MAX_POINTS,
    OF_POINTS,
    POINTS_THEORY,
    SHOWN,
    TABLE,
    X,
    Y,
    attribute,
    map_options,
    quantity,
    shared_options,
)
from bubblegw.results.result import (
    Result,
    command_line,
    detectors_in_python,
    indented,
    keywords,
    with_file_names,
    with_imports,
)
from bubblegw.survey import points as user
from bubblegw.survey.action_scan import ActionScan
from bubblegw.survey.action_table import GROUP_BY, ActionTable, action_kind, unless_it_holds_actions
from bubblegw.survey.maps import POINTS, QUANTITIES, SPANS, Map, reach_map
from bubblegw.survey.results import Scan
from bubblegw.survey.scan import PointScan, tables_needed
from bubblegw.survey.snr import by_detector, excess, overstated, signals
from bubblegw.tables.files import table_of
from bubblegw.today.conversion import strong_theory
from bubblegw.today.options import COLLISION, T_NUC, VALUES_AT
from bubblegw.today.source_options import FLUID, has_all_sources
from bubblegw.today.transitions import outcomes_of
from bubblegw.today.validity import applying

MAX_TABLES = 3  # of shapes, beyond those that ship
SNR_ERROR = 0.005  # a bound on the error of the tabulated SNR, with that of the shape


class ReachResult(Result):
    kind = "reach"

    def __init__(self, given: Given) -> None:
        self.x, self.y = given[X], given[Y]
        if self.y in quantity(self.x):
            both = self.x if self.x == self.y else f"one quantity, as {self.x} and {self.y}"
            kinds = "; ".join(" or ".join(ways) for ways in QUANTITIES)
            raise InputError(
                f"x and y are both {both}: they must be two different quantities among {kinds}.",
                option=Y.name,
                value=self.y,
            )
        (ways,) = (ways for ways in QUANTITIES if self.x not in ways and self.y not in ways)
        if not any(AXES[name] in given for name in ways):
            cause = f"{' or '.join(ways)} is missing: a map over {self.x} and {self.y} needs one value for it."
            raise InputError(cause, option=ways[0])
        self.third = given.the_one([AXES[name] for name in ways], "they all give the same quantity")
        # A map has one theory, which its fixed strength decides if none is named.
        deciding = given.plus({T_NUC: 1.0}) if T_NUC.name in (self.x, self.y) else given
        choice = choose_theory(deciding, strong_theory(given))
        given = choice.written_into(given)
        by_default = [chosen_by_alpha(choice.theory.name)] if choice.by_default else []
        super().__init__(given)
        self.observation, self.detectors = Observation(given), given[SHOWN]
        if not self.detectors:
            raise InputError(f"detectors is empty: a map needs at least one of {', '.join(DETECTORS)}.")
        self.shared, self.fixed = given.only(shared_options()), given.only((*shared_options(), self.third))
        self.fills = Given().plus({option: given[fill] for fill, option in FILLS.items() if fill in given})
        self._remarks = [*by_default, *self.observation.warnings]
        with suppress(Pending):  # what is wrong with the options shows now; a wait shows on the page
            _ = self.map
        self.table = table_of(given[TABLE], MAX_POINTS) if TABLE in given else None

    @staticmethod
    def options() -> Options:
        return (*map_options(), *OF_POINTS, *OF_SCREEN)

    @cached_property
    def map(self) -> Map:
        return reach_map(self.x, self.y, self.fixed)

    @cached_property
    def warnings(self) -> list[str]:  # type: ignore[override]
        kinds = {"outside the model": False, "unreliable": True}
        found = {words: applying(self.map.transitions.caveats, doubts) for words, doubts in kinds.items()}
        parts = [f"Part of the map is {words} ({'; '.join(texts)})." for words, texts in found.items() if texts]
        reasons = dict.fromkeys(self.map.transitions.reasons[self.map.failed]) if self.map.failed.any() else ()
        parts += [f"Part of the map has no result. {reason}" for reason in reasons]
        return parts + self._remarks

    @cached_property
    def notes(self) -> list[str]:
        ((_, outcome),), has_result = outcomes_of(self.map.transitions), ~self.map.failed
        snrs = {name: self.snr[name][has_result] for name in self.detectors}
        is_loud = overstated(outcome.total, self.observation, snrs)
        loud = {name: snrs[name][at] for name, at in is_loud.items() if at.any()}
        found = ", ".join(f"{pretty(each.min(), 1)} in {name}" for name, each in loud.items())
        text = (
            "In part of the map, the signal's self-noise (its own variance) would more than halve the SNR. The lowest "
            f"SNR that is affected is about {found}."
        )
        return [*([FITS_NOTE] if has_all_sources(self.given) else []), *([text] if loud else [])]

    @property
    def everywhere(self) -> Given:
        """The options of the map's transitions, except those on its two axes."""
        return self.fixed.plus({FLUID: self.map.more[FLUID.name]} if FLUID.name in self.map.more else {})

    @cached_property
    def points(self) -> Scan | InputError | None:
        """The user's points, or the error that prevents computing them. The map is shown in both cases."""
        if self.table is None:
            return None
        choice = self.given.get(POINTS_THEORY)
        fixed = self.fills | self.given.only([VALUES_AT, *([THEORY] if choice == "map" else [])])
        shared = self.shared.without(*[THEORY] if choice else [])
        try:
            read = self._actions if GROUP_BY in self.given else self._rows
            return read(self.table, fixed, shared).run()
        except InputError as question:
            return question

    def _rows(self, table: tables.Table, fixed: Given, shared: Given) -> Scan:
        with unless_it_holds_actions(table):
            readings = tables.identify(table, self.table_kind, self.given.get(COLUMNS))
            points = user.TablePoints(table, readings, fixed, shared)
        if (needed := tables_needed(points)) > MAX_TABLES:
            raise InputError(
                f"The table's rows have {needed:,} different nucleation models or expansion histories, each of which "
                f"needs its own integrals. A page takes at most {MAX_TABLES}, so that other users do not have to wait. "
                "`bubblegw scan` has no such limit."
            )
        return PointScan(points, self.observation)

    def _actions(self, table: tables.Table, fixed: Given, shared: Given) -> Scan:
        """Return the scan of a table of bounce actions. Each action replaces the map's nucleation model."""
        shared = shared.without(MODEL, *model_parameters())
        actions = ActionTable(table, self.given[GROUP_BY], self.given.get(COLUMNS), fixed, shared)
        if len(actions.rows) > MAX_ACTIONS:
            raise InputError(
                f"The table has the actions of {len(actions.rows):,} points. A page takes at most {MAX_ACTIONS}, so "
                "that other users do not have to wait. `bubblegw scan --group-by` has no such limit."
            )
        return ActionScan(actions, self.observation)

    @property
    def table_kind(self) -> tables.Kind:
        """The kind of table that the user's file is read as: points, or bounce actions."""
        if self.table and GROUP_BY in self.given:
            with suppress(InputError):  # `points` reports that error
                return action_kind(self.table, self.given[GROUP_BY])
        return user.points_kind(self.given.get(VALUES_AT))

    @cached_property
    def plane(self) -> Chart | InputError | None:
        """The user's points over two of their own columns, or why they cannot be drawn so."""
        if PLOT not in self.given or not isinstance(self.points, Scan):
            return None
        try:
            return plane_chart(self.points, self.given[PLOT], self.given)
        except InputError as error:
            return error

    @property
    def points_theory(self) -> str:
        """Whether the points use the map's theory or their own, as a name in POINTS_THEORIES."""
        if POINTS_THEORY in self.given or GROUP_BY in self.given:
            return self.given.get(POINTS_THEORY) or "map"
        return "rows" if isinstance(self.points, Scan) and THEORY.name in self.points.own_options else "map"

    @property
    def own_to_points(self) -> list[str]:
        """The options that hold for the whole map, but of which each point has its own value."""
        if not isinstance(self.points, Scan):
            return []
        columns = {*self.points.own_options, *([THEORY.name] if self.points_theory == "rows" else [])}
        columns |= {
            option.name for option in (MODEL, *model_parameters()) if GROUP_BY in self.given and option in self.given
        }
        return [option.name for option in shared_options() if option.name in columns]

    @cached_property
    def signals(self) -> dict[str, Floats]:
        """The map's SNRs and its ratio to the user's sensitivity curve, by the name of their columns."""
        own = [name for name in self.observation.detectors if name not in DETECTORS]
        return self.map.of_signal(lambda signal: signals(signal, self.observation, (*self.detectors, *own)))

    @property
    def snr(self) -> dict[str, Floats]:
        """The map's SNRs in the detectors that are shown."""
        return by_detector(self.signals, self.observation)

    @cached_property
    def excess(self) -> Floats:
        return np.max(list(self.map.of_signal(excess).values()), axis=0)

    def chart(self) -> Chart:
        chart = reach.chart(self.map, self.x, self.y, self.snr, self.observation.threshold, self.excess)
        chart = replace(chart, note=self._held)
        if not isinstance(points := self.points, Scan):
            return chart
        dots = self._dots(points, points.places[attribute(self.x)], points.places[attribute(self.y)], "Your points")
        return replace(chart, marks=[*chart.marks, dots])

    @property
    def _held(self) -> str:
        """The line under the map, which lists what is the same everywhere on it."""
        fixed = equations(self.fixed, (self.third, *shared_options()))
        words = [*fixed, f"theory {self.given[THEORY]}", f"{self.given[MODEL]} nucleation"]
        words += [in_words(self.everywhere[FLUID])] if has_all_sources(self.given) else []
        seen = f"SNR above {self.observation.threshold:g} in {self.observation.years:g} yr"
        foregrounds = ", with foregrounds" if self.observation.foregrounds else ""
        own = f"; each point has its own {', '.join(self.own_to_points)}" if self.own_to_points else ""
        return f"Map for {', '.join(words)}; {seen}{foregrounds}{own}"

    def off_the_map(self, points: Scan) -> int:
        at = [(points.places[attribute(name)], *self.map.limits[name]) for name in (self.x, self.y)]
        return int(np.any([(values < low) | (values > high) for values, low, high in at], axis=0).sum())

    def _dots(self, points: Scan, x: Floats, y: Floats, name: str) -> Points:
        """Return the user's points, each coloured by its highest SNR among the detectors that are shown."""
        names, own = list(self.snr), points.snrs()
        snrs = np.nan_to_num([own[each] for each in names])
        best, threshold = snrs.max(axis=0), self.observation.threshold
        title = f"own SNR in {names[0]}" if len(names) == 1 else "own SNR, best detector"
        details = [
            f"SNR {snr_text(snr, threshold)} in {names[n]}" for snr, n in zip(best, snrs.argmax(axis=0), strict=True)
        ]
        size = 10 if len(x) < 100 else 7 if len(x) < 2000 else 4
        return Points(
            x, y, None, points.labels, size, reach.by_snr(best, threshold, title), details, name=name, legend=False
        )

    def peaks(self, points: Scan) -> Chart:
        """Return a chart of the points' peaks over the detectors' sensitivity curves."""
        f, omega = points.results["peak_frequency_hz"], points.results["peak_omega_h2"]
        names = dict.fromkeys(
            (*spectrum.PAPER_CURVES, *self.detectors, *(["NANOGrav"] if spectrum.among_pulsars(f) else []))
        )
        dots = self._dots(points, f, omega, "Peaks of your points")
        return replace(spectrum.chart([*spectrum.observed(tuple(names), self.observation), dots]), name="peaks")

    def charts(self) -> dict[str, Chart]:
        found = {"Map": self.chart()} | ({"Peaks": self.peaks(self.points)} if isinstance(self.points, Scan) else {})
        return found | ({"Your columns": self.plane} if isinstance(self.plane, Chart) else {})

    def table_on_screen(self) -> dict[str, Any]:
        """Return the rows of the map that lie within its zoom."""
        chart, columns = self.screen.showing(self.chart()), self.columns()
        shares = (axis.share(columns[attribute(name)]) for axis, name in ((chart.x, self.x), (chart.y, self.y)))
        inside = np.all([np.abs(share - 0.5) <= 0.5 + 1e-9 for share in shares], axis=0)
        return {name: np.asarray(values)[inside] for name, values in columns.items()}

    def columns(self) -> dict[str, Any]:
        points = self.map.transitions
        grids = {name: values for name in map(attribute, SPANS) if (values := getattr(points, name)) is not None}
        grids |= self.signals
        grids["excluded"] = (self.excess > 1).astype(int)
        grids["outside_model"] = self.map.marked(doubts=False).astype(int)
        grids["doubtful"] = self.map.marked(doubts=True).astype(int)
        if has_all_sources(self.given):
            grids |= {name: getattr(points, name) for name in ("kappa", "kappa_v", "dominant_source", "fluid")}
        columns = {name: np.ravel(np.asarray(values)) for name, values in grids.items()}
        stated = {"method": points.method, "snr_relative_error": SNR_ERROR, "values_at": points.values_at}
        return columns | {name: [value] * POINTS**2 for name, value in stated.items()}

    def record(self) -> dict[str, Any]:
        return {
            **self.columns(),
            "method": self.map.transitions.method,
            "theory": self.given[THEORY],
            "values_at": COLLISION,  # of the map; each point states its own
            "snr_relative_error": SNR_ERROR,
            "points": self.points.columns() if isinstance(self.points, Scan) else None,
            "snr_convention": self.observation.convention,
            "warnings": self.warnings,
            "notes": self.notes,
            "units": {"*_gev": "GeV", "*_hz": "Hz"},
        }

    def inputs(self) -> Given:
        return self.given.only(map_options()).with_defaults((THEORY, X, Y, SHOWN, YEARS, SNR))

    def python(self) -> str:
        x, y = (f"np.geomspace({float(at[0])!r}, {float(at[-1])!r}, {POINTS})" for at in (self.map.x, self.map.y))
        arguments = indented(
            [
                f"{self.x}={x}",
                f"{self.y}={y}[:, None]",
                *keywords(self.fixed),
                *(f"{name}={text!r}" for name, text in self.map.more.items()),
            ]
        )
        code = (
            f"grid = bubblegw.Transitions({arguments})\n"
            + detectors_in_python(self.given, self.observation, self.detectors)
            + "snr = {name: bubblegw.snr(grid, detector) for name, detector in detectors.items()}\n"
        )
        if commands := self._scan_commands():
            calls = (
                shlex.split(each)[1:] + ([] if i else ["--output=your-points.csv"]) for i, each in enumerate(commands)
            )
            code += "\nimport bubblegw.cli\n\n" + "".join(f"bubblegw.cli.main({words!r})\n" for words in calls)
        return with_imports(code)

    def command(self) -> str:
        return "\n".join([super().command(), *self._scan_commands()])

    def _scan_commands(self) -> list[str]:
        """Return the commands that give the table of the user's points and their figure, if there are any."""
        if not isinstance(self.points, Scan):
            return []
        given, file = self.scan_inputs(), with_file_names(self.given)[TABLE.name]
        commands = [command_line("scan", given, file)]
        if isinstance(self.plane, Chart):
            figure = command_line("scan", given | self.given.only((PLOT, DETECTOR)), file)
            commands.append(figure.removesuffix("--format=csv") + "--output=your-points.pdf")
        return commands

    def scan_inputs(self) -> Given:
        """Return the options that hold for all of the user's points."""
        shared = self.shared.without(*(option for option in shared_options() if option.name in self.own_to_points))
        return shared | self.fills | self.given.only((COLUMNS, GROUP_BY, VALUES_AT, *OF_OBSERVATION))

    def sentences(self) -> Iterable[str]:
        fluid = self.everywhere[FLUID] if has_all_sources(self.given) else None
        yield from (of_map := Setup.of(self.fixed.plus({THEORY: self.given[THEORY]}), fluid)).sentences()
        if isinstance(self.points, Scan):
            said = {*of_map.physics()}
            if own := [each for each in Setup.of_scan(self.points, self.scan_inputs()).physics() if each not in said]:
                yield from ("The individual points differ from the map as follows.", *own)
        yield from of_detectors(self.observation, (*self.detectors, *citations.LIMITS))
