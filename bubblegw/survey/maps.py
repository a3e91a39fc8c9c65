"""Transitions on a grid over two of T_nuc, β/H* and α*."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.checks import Floats
from bubblegw.description import family
from bubblegw.options import Given
from bubblegw.shapes import without_warnings
from bubblegw.today.transitions import Transitions

POINTS = 150  # a side: about four pixels each, on a laptop
SPANS = {"t_nuc": (1e-3, 1e15), "beta_over_h": (2.0, 1e5), "alpha_star": (1e-4, 1.0)}


@dataclass(frozen=True, eq=False)
class Map:
    """`transitions` are [y, x]. Along β/H* the grid starts just above the model's bound."""

    x: Floats
    y: Floats
    transitions: Transitions


def reach_map(x: str, y: str, given: Given) -> Map:
    """`given` holds options of `Transitions`, without the two that are mapped."""
    bound = family(given).allowed.low
    spans = SPANS | {"beta_over_h": (1.001 * bound, SPANS["beta_over_h"][1])}
    across, up = (np.geomspace(*spans[name], POINTS) for name in (x, y))
    grid: dict[str, Any] = {x: across, y: up[:, None]}
    with without_warnings():
        return Map(across, up, Transitions(**given.keywords(), **grid))
