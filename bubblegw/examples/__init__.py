"""Example tables with made-up numbers: a bounce action, and a list of parameter points."""

from pathlib import Path

BOUNCE = Path(__file__).with_name("bounce.csv")
POINTS = Path(__file__).with_name("points.csv")
