"""Transitions on a grid over two of T_nuc, β/H* and α*."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bubblegw.checks import Floats
from bubblegw.history.options import make_family
from bubblegw.survey.scan import without_warnings
from bubblegw.today.transitions import Transitions

POINTS = 150
SPANS = {"t_nuc": (1e-3, 1e15), "beta_over_h": (2.0, 1e5), "alpha_star": (1e-4, 1.0)}


@dataclass(frozen=True, eq=False)
class Map:
    """`transitions` are [y, x]. Along β/H* the grid starts just above the model's bound."""

    x: Floats
    y: Floats
    transitions: Transitions


def reach_map(x: str, y: str, options: Mapping[str, Any]) -> Map:
    """`options` are those of `Transitions`, without the two that are mapped."""
    bound = make_family(options.get("model"), options.get("width")).allowed.low
    spans = SPANS | {"beta_over_h": (1.001 * bound, SPANS["beta_over_h"][1])}
    across, up = (np.geomspace(*spans[name], POINTS) for name in (x, y))
    grid: dict[str, Any] = {x: across, y: up[:, None]}
    return Map(across, up, without_warnings(**options, **grid))
