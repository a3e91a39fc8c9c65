"""Made-up tables to try things with."""

from pathlib import Path

BOUNCE = Path(__file__).with_name("bounce.csv")
POINTS = Path(__file__).with_name("points.csv")
