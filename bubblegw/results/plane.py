"""The figure of a scan over two columns of its table."""

import numpy as np

from bubblegw.base.checks import Floats, quoted
from bubblegw.base.options import Choice, Given, Option
from bubblegw.charts import plane
from bubblegw.charts.marks import Chart
from bubblegw.detectors import DETECTORS
from bubblegw.errors import InputError
from bubblegw.survey.results import Scan
from bubblegw.tables import listed, place_of

PLOT: Option[str] = Option(
    "plot",
    "Plot over",
    "Two columns of the table, such as g,mass, that become the axes of a figure. They may also be results.",
)
DETECTOR = Choice(
    "detector",
    "Coloured by",
    "The detector whose SNR colours the points in a figure over two columns.",
    names=DETECTORS,
    unset="LISA; if LISA detects no point, the detector that detects the most",
    unless=lambda given: (
        "" if PLOT in given else "it only colours a figure over two columns, and plot does not name those"
    ),
)


def plottable(scan: Scan) -> dict[str, np.ndarray]:
    """Return the table's own columns under their own headers, and then the results."""
    return scan.own | {name: values for name, values in scan.result_columns().items() if name not in scan.own}


def plotted(scan: Scan, names: str) -> list[tuple[str, Floats]]:
    """Return the header and the values of the two columns in `names`. The scan need not have run."""
    columns = plottable(scan)
    headers, listed_names = list(columns), [name.strip() for name in names.split(",")]
    found = [headers[place_of(headers, name)] for name in listed_names]
    if len(set(found)) != 2 or len(found) != 2:
        cause = f"plot = {quoted(names)} is not allowed: it must name two different columns, with a comma between them."
        raise InputError(cause, f"The table has {listed(list(scan.own))}.", option=PLOT.name, value=names)
    for header in found:
        if columns[header].dtype == object:
            raise InputError(f"The column {quoted(header)} cannot be an axis, because it holds text.", option=PLOT.name)
    return [(header, columns[header]) for header in found]


def colouring_detector(scan: Scan, given: Given) -> str:
    """Return the name of the detector whose SNR colours the figure."""
    seen = {name: int(np.sum(snr >= scan.by.threshold)) for name, snr in scan.snrs().items() if name in DETECTORS}
    return given.get(DETECTOR) or (
        "LISA" if seen["LISA"] or not any(seen.values()) else max(seen, key=seen.__getitem__)
    )


def plane_chart(scan: Scan, names: str, given: Given) -> Chart:
    columns, detector = plotted(scan, names), colouring_detector(scan, given)
    if not np.isfinite([values for _, values in columns]).all(axis=0).any():
        raise InputError(
            f"No point has a number in both {listed([header for header, _ in columns])}.", option=PLOT.name
        )
    return plane.chart(scan, columns, detector, scan.snrs()[detector])
