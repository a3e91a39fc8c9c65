"""The command `scan`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from bubblegw import examples, tables
from bubblegw.base.checks import quoted
from bubblegw.base.options import Given, Number, Options
from bubblegw.charts import figure_file, spectrum
from bubblegw.charts.marks import Chart, Points
from bubblegw.cli.arguments import TABLE
from bubblegw.cli.output import WHERE, Output, aligned, in_parts, json_rows, tell
from bubblegw.collisions.method_options import QUADRATURE
from bubblegw.collisions.options import COLUMNS, MODEL, T_RATIO
from bubblegw.detectors.detector import YEARS
from bubblegw.detectors.observation import OF_OBSERVATION, Observation
from bubblegw.results.paragraph import of_a_scan
from bubblegw.results.plane import DETECTOR, PLOT, plane_chart, plotted
from bubblegw.results.result import FOR_A_PAPER, STAMPS, for_a_paper, stamped_csv
from bubblegw.survey.action_scan import ActionScan
from bubblegw.survey.action_table import GROUP_BY, ActionTable, unless_it_holds_actions
from bubblegw.survey.points import TablePoints, points_kind
from bubblegw.survey.results import Scan
from bubblegw.survey.scan import PointScan
from bubblegw.today.options import VALUES_AT, point_options

_RATIO = replace(T_RATIO, unless=lambda given: "" if GROUP_BY in given else "it belongs to a table of bounce actions")


def scan_options() -> Options:
    """Return the options of `scan`. A range that depends on the model is checked later, since rows can differ in it."""
    loose = (replace(o, narrowed=lambda earlier: None) if isinstance(o, Number) else o for o in point_options())
    return (TABLE, COLUMNS, GROUP_BY, _RATIO, *loose, *OF_OBSERVATION, PLOT, DETECTOR, *WHERE)


def scan_command(given: Given) -> None:
    output = Output(given)
    no_figure = "" if output.format in figure_file.FORMATS else "it needs a figure, such as --output figure.pdf"
    given.checked((_RATIO, replace(PLOT, unless=lambda given: no_figure), DETECTOR))
    is_example = given[TABLE] == "example" and not Path("example").exists()
    by, table = Observation(given), tables.read_table(examples.POINTS if is_example else given[TABLE])
    scan, readings = _prepared(table, given, by)
    if PLOT in given:
        plotted(scan, given[PLOT])  # so that a wrong name does not show only after a long scan
    used = (f"{quoted(reading.header)} is {reading.description}" for reading in readings if reading.role)
    tell([*table.notes, *used, *scan.remarks, *([by.own.convention] if by.own else [])], "note")
    tell(by.warnings)
    with tqdm(total=len(scan.labels), unit=" points", delay=1e-3, mininterval=0) as bar:
        scan.run(bar.update)
    _summarise(
        scan, [reading.header for reading in tables.unused_of(readings) if not reading.is_result], GROUP_BY in given
    )
    if output.format == "table":
        output.write(aligned(scan.columns()))
    elif output.format == "json":
        output.write(json_rows(scan.columns()))
    elif output.format in FOR_A_PAPER:
        output.write([for_a_paper(of_a_scan(scan, given), output.format)])
    elif output.format == "csv":
        defaults = (YEARS,) if GROUP_BY in given else (MODEL, YEARS)
        inputs = scan.stamps(given.without(TABLE, *WHERE).with_defaults(defaults).text()) | {"method": QUADRATURE}
        parts = (stamped_csv(part, inputs) for part in in_parts(scan.columns({*inputs, *STAMPS})))
        output.write(text.partition("format_version\n")[2] if i else text for i, text in enumerate(parts))
    else:
        output.write([figure_file.render(_figure(scan, given), output.format)])


def _prepared(table: tables.Table, given: Given, by: Observation) -> tuple[Scan, Sequence[tables.Reading]]:
    fixed, columns = given.only((*point_options(), T_RATIO)), given.get(COLUMNS)
    if GROUP_BY in given:
        actions = ActionTable(table, given[GROUP_BY], columns, fixed, Given())
        return ActionScan(actions, by), actions.readings
    with unless_it_holds_actions(table):
        points = TablePoints(table, tables.identify(table, points_kind(fixed.get(VALUES_AT)), columns), fixed)
    return PointScan(points, by), points.readings


def _summarise(scan: Scan, unused: Sequence[str], is_grouped: bool) -> None:
    """Tell the user which columns were not used, how many points failed, and how many each detector would detect."""
    if copied := [header for header in unused if header in scan.own and not is_grouped]:
        tell([f"These columns are copied to the output, but not used: {tables.listed(copied)}"], "note")
    if dropped := [header for header in unused if header not in scan.own]:
        tell([f"These columns are not used: {tables.listed(dropped)}"], "note")
    rows, failed, threshold = "points" if is_grouped else "rows", int(scan.failed.sum()), scan.by.threshold
    tell([f"{failed:,} of {len(scan.labels):,} {rows} have no result. The column note says why."] if failed else [])
    if scan.fluid:
        counts = Counter(scan.fluid["dominant_source"][~scan.failed]).most_common()
        listed = ", ".join(f"{name} {count:,}" for name, count in counts)
        tell([f"The number of {rows} in which each source has the highest peak: {listed}"] if counts else [], "note")
    seen = (f"{name} {np.sum(scan.snrs()[name] >= threshold):,}" for name in scan.by.detectors)
    tell([f"The number of {rows} with an SNR of {threshold:g} or more: {', '.join(seen)}"], "note")


def _figure(scan: Scan, given: Given) -> Chart:
    if PLOT in given:
        return plane_chart(scan, given[PLOT], given)
    peaks = Points(scan.results["peak_frequency_hz"], scan.results["peak_omega_h2"], None, scan.labels)
    return spectrum.chart([*spectrum.observed(spectrum.PAPER_CURVES, scan.by), peaks])
