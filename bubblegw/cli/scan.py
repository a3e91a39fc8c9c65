"""The command `scan`."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from bubblegw import examples, tables
from bubblegw.base.checks import quoted
from bubblegw.base.options import Given, Number, Options, read_text
from bubblegw.charts import figure_file, spectrum
from bubblegw.charts.marks import Chart, Points
from bubblegw.cli.arguments import TABLE
from bubblegw.cli.output import WHERE, Output, aligned, in_parts, json_rows, tell
from bubblegw.cli.spectrum import spectrum_command
from bubblegw.collisions.method_options import QUADRATURE
from bubblegw.collisions.options import COLUMNS, MODEL, T_RATIO
from bubblegw.detectors.detector import YEARS
from bubblegw.detectors.observation import OF_OBSERVATION, Observation
from bubblegw.errors import InputError
from bubblegw.results.paragraph import of_a_scan
from bubblegw.results.plane import DETECTOR, PLOT, plane_chart, plotted
from bubblegw.results.result import FOR_A_PAPER, STAMPS, for_a_paper, stamped_csv
from bubblegw.results.spectrum import SpectrumResult
from bubblegw.survey.action_scan import ActionScan
from bubblegw.survey.action_table import GROUP_BY, ActionTable, unless_it_holds_actions
from bubblegw.survey.points import TablePoints, points_kind
from bubblegw.survey.results import Scan
from bubblegw.survey.scan import PointScan
from bubblegw.today.options import VALUES_AT, point_options

_RATIO = replace(T_RATIO, unless=lambda given: "" if GROUP_BY in given else "it belongs to a table of bounce actions")
POINT = Number(
    "point",
    "Point",
    "Give the whole spectrum of this one point, as the command spectrum does. The points count from 1, in the order of "
    "the scan's results.",
    low=1,
    high=1e9,
    whole=True,
    why="it is the number of a point in the table",
    unless=lambda given: "plot draws all points" if PLOT in given else "",
)
WIDEST = 40  # columns, beyond which a table cannot be read in a terminal


def scan_options() -> Options:
    """Return the options of `scan`. A range that depends on the model is checked later, since rows can differ in it."""
    loose = (replace(o, narrowed=lambda earlier: None) if isinstance(o, Number) else o for o in point_options())
    return (TABLE, COLUMNS, GROUP_BY, _RATIO, *loose, *OF_OBSERVATION, PLOT, DETECTOR, POINT, *WHERE)


def scan_command(given: Given) -> None:
    output = Output(given)
    given.checked((_RATIO, output.for_a_figure(PLOT), DETECTOR, POINT))
    is_example = given[TABLE] == "example" and not Path("example").exists()
    by, table = Observation(given), tables.read_table(examples.POINTS if is_example else given[TABLE])
    scan, readings = _prepared(table, given, by)
    if PLOT in given:
        plotted(scan, given[PLOT])  # so that a wrong name does not show only after a long scan
    if POINT in given and given[POINT] > len(scan.labels):
        count = len(scan.labels)
        raise InputError(f"point = {given[POINT]} is not allowed: the table has the points 1 to {count:,}.")
    used = (f"The column {quoted(reading.header)} is {reading.description}" for reading in readings if reading.role)
    tell([*table.notes, *used, *scan.remarks, *([by.own.convention] if by.own else [])], "note")
    tell(by.warnings)
    with tqdm(total=len(scan.labels), unit=" points", delay=1e-3, mininterval=0) as bar:
        scan.run(bar.update)
    if POINT in given:
        spectrum_command(_options_of(scan, int(given[POINT])) | given.only((*OF_OBSERVATION, *WHERE)))
        return
    _summarise(
        scan, [reading.header for reading in tables.unused_of(readings) if not reading.is_result], GROUP_BY in given
    )
    if output.format == "table":
        _print_table(scan, output)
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


def _options_of(scan: Scan, number: int) -> Given:
    """Return the options of the point with this number, counted from 1."""
    if scan.failed[number - 1]:
        raise InputError(f"Point {number} has no spectrum. {scan.notes[number - 1]}", option=POINT.name, value=number)
    given = scan.options_of(number - 1)
    return read_text(SpectrumResult.options(), given.text(), given.files())


def _summarise(scan: Scan, unused: Sequence[str], is_grouped: bool) -> None:
    """Tell the user which columns were not used, how many points failed, and how many each detector would detect."""
    if copied := [header for header in unused if header in scan.own and not is_grouped]:
        tell([f"These columns are copied to the output, but not used: {tables.listed(copied)}"], "note")
    if dropped := [header for header in unused if header not in scan.own]:
        tell([f"These columns are not used: {tables.listed(dropped)}"], "note")
    rows, failed, threshold = "points" if is_grouped else "rows", int(scan.failed.sum()), scan.by.threshold
    tell([f"{failed:,} of {len(scan.labels):,} {rows} have no result. The column note says why."] if failed else [])
    if noted := Counter(scan.notes[~scan.failed & (scan.notes != "")]):
        commonest = noted.most_common(1)[0][0]
        tell(
            [f"{noted.total():,} of {len(scan.labels):,} {rows} have a result with a note, such as: {commonest}"],
            "note",
        )
    if scan.fluid:
        counts = Counter(scan.fluid["dominant_source"][~scan.failed]).most_common()
        listed = ", ".join(f"{name.replace('_', ' ')} in {count:,}" for name, count in counts)
        tell([f"The source with the highest peak is {listed} of the {rows}."] if counts else [], "note")
    seen = (f"{name} {np.sum(scan.snrs()[name] >= threshold):,}" for name in scan.by.detectors)
    tell([f"The number of {rows} with an SNR of {threshold:g} or more: {', '.join(seen)}"], "note")


def _print_table(scan: Scan, output: Output) -> None:
    """Print the results as a table. A pipe gets every column, and a terminal gets what can be read there."""
    columns = scan.columns()
    if sys.stdout.isatty():
        if len(columns) > WIDEST:
            advice = f"For all {len(columns)} columns, add --output results.csv. For one point's spectrum, add --point."
            tell([f"Only the peak and the SNRs are shown here. {advice}"], "note")
            columns = {POINT.name: np.arange(1, len(scan.labels) + 1)} | scan.results
        # The notes are long, and would push the columns after them off the screen.
        columns = {name: values for name, values in columns.items() if name != "note"} | {"note": scan.notes}
    output.write(aligned(columns))


def _figure(scan: Scan, given: Given) -> Chart:
    if PLOT in given:
        return plane_chart(scan, given[PLOT], given)
    peaks = Points(scan.results["peak_frequency_hz"], scan.results["peak_omega_h2"], None, scan.labels)
    return spectrum.chart([*spectrum.observed(spectrum.PAPER_CURVES, scan.by), peaks])
