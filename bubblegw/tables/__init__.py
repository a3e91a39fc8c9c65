"""Reading users' tables (points, detector curves, bounce actions) and writing results. Holds no physics."""

from bubblegw.tables.cells import is_blank
from bubblegw.tables.columns import Columns, identify
from bubblegw.tables.extract import Likely, extract, report, suggestion, unused_of, with_names
from bubblegw.tables.formula import Formula, listed, place_of
from bubblegw.tables.kinds import BOUNCE, CURVE, Kind, points_kind
from bubblegw.tables.limits import MAX_BYTES, MAX_ROWS
from bubblegw.tables.points import PointRows
from bubblegw.tables.read import read_table
from bubblegw.tables.reading import Reading, logarithm_in
from bubblegw.tables.source import load
from bubblegw.tables.table import Table, finer_groups, split_by_group
from bubblegw.tables.write import write_csv

__all__ = [
    "BOUNCE",
    "CURVE",
    "MAX_BYTES",
    "MAX_ROWS",
    "Columns",
    "Formula",
    "Kind",
    "Likely",
    "PointRows",
    "Reading",
    "Table",
    "extract",
    "finer_groups",
    "identify",
    "is_blank",
    "listed",
    "load",
    "logarithm_in",
    "place_of",
    "points_kind",
    "read_table",
    "report",
    "split_by_group",
    "suggestion",
    "unused_of",
    "with_names",
    "write_csv",
]
