"""The input of the integrals: everything that Δ(k) depends on, and nothing else."""

import hashlib
import math
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from bubblegw.history.rates import Rate
from bubblegw.history.weights import Weight


@dataclass(frozen=True, eq=False)
class Problem:
    """The input of the integrals, as plain numbers that a worker can use without the user's classes.

    A wall gains energy at the rate `weight`, and that energy is divided by `redshift` when it radiates. `curvature`
    is the a″/a of the wave equation. `age` is a/a′ at the end of the rate's span, after which a is linear in τ.
    The paper has none of the three.
    """

    rate: Rate
    weight: Weight
    theory: str = "paper"
    redshift: Weight | None = None
    curvature: Weight | None = None
    age: float = math.inf
    parameters: tuple[tuple[str, float], ...] = ()  # the theory's, by name

    @property
    def wall_decay(self) -> float:
        """The power of the radius with which walls lose energy, if they keep moving after they collide."""
        return dict(self.parameters).get("wall_decay", 0.0)

    @cached_property
    def key(self) -> str:
        """The key for the cache. Two problems have the same key exactly when all their fields are equal.

        A field at its default adds nothing, which keeps the keys that were stored before that field existed.
        """
        digest = hashlib.sha256()
        for field in fields(self):
            if (part := getattr(self, field.name)) != field.default:
                numbers = part.numbers() if isinstance(part, Rate | Weight) else np.empty(0)
                kind = type(part).__name__ if numbers.size else repr(part)
                name = "" if field.name in ("rate", "weight") else field.name
                digest.update(f"{name}{kind}{numbers.size}".encode() + numbers.tobytes())
        return digest.hexdigest()[:32]
