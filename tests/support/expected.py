"""The tables in tests/reference, which come from a solver that shares no code with bubblegw."""

import csv
from itertools import groupby

import numpy as np

from tests.support.paths import REFERENCE


def rows(name):
    """A table's rows, with numbers as floats and without empty cells."""

    def value(text):
        try:
            return float(text)
        except ValueError:
            return text

    with (REFERENCE / f"{name}.csv").open(encoding="utf-8") as file:
        return [{key: value(text) for key, text in row.items() if text} for row in csv.DictReader(file)]


def curves(name, *columns):
    """For each run of rows that differ only in `columns`: what they share, and those columns as one array."""
    runs = groupby(rows(name), lambda row: {key: value for key, value in row.items() if key not in columns})
    return [(shared, np.array([[row[column] for column in columns] for row in run]).T) for shared, run in runs]


def label(value):
    """A test's id, from its options."""
    return (
        "-".join(f"{v:.4g}" if isinstance(v, float | int) else v for v in value.values())
        if isinstance(value, dict)
        else ""
    )
