"""Reading users' tables (points, detector curves, bounce actions) and writing results. Holds no physics."""

from bubblegw.tables.columns import Reading, extract, identify
from bubblegw.tables.kinds import BOUNCE, CURVE, POINTS, Kind
from bubblegw.tables.limits import MAX_BYTES, MAX_ROWS
from bubblegw.tables.read import read_table
from bubblegw.tables.source import load
from bubblegw.tables.table import Table
from bubblegw.tables.write import write_csv

__all__ = [
    "BOUNCE",
    "CURVE",
    "MAX_BYTES",
    "MAX_ROWS",
    "POINTS",
    "Kind",
    "Reading",
    "Table",
    "extract",
    "identify",
    "load",
    "read_table",
    "write_csv",
]
