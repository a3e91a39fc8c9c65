"""What some transitions in one theory leave today: their epoch, each source's signal, and the sum of those."""

from dataclasses import fields
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats, one_of
from bubblegw.today import validity
from bubblegw.today.description import Description, Values
from bubblegw.today.redshift import Epoch
from bubblegw.today.scaled import ScaledShape, Shapes
from bubblegw.today.signal import Signal, total
from bubblegw.today.sources import COLLISIONS, Event


class Outcome:
    """For `count` transitions with these shapes Δ(k).

    `numbers` holds the attributes of a `Transition` by name, each with a value for every transition, or None.
    """

    def __init__(self, described: Description, count: int, shapes: Shapes, epoch: Epoch) -> None:
        self.described, self.epoch, numbers = described, epoch, vars(epoch).copy()
        numbers |= {name: getattr(described, name) for name in ("beta_over_h", "alpha", "alpha_star", "kappa")}
        for source in described.sources.values():
            numbers |= vars(source)
        self.numbers: dict[str, Any] = {name: None if x is None else _for_each(x, count) for name, x in numbers.items()}
        event = Event(*(self.numbers[each.name] for each in fields(Event)))
        self.sources = {name: source.signal(event, shapes) for name, source in described.sources.items()}
        self.total, collisions = total(list(self.sources.values())), self.sources[COLLISIONS]
        assert isinstance(collisions, ScaledShape)
        self.collisions = collisions
        self.numbers |= {"unit_frequency_hz": collisions.unit_hz, "amplitude": collisions.amplitude}
        self.numbers["continued_above_hz"] = self.total.extrapolated_above_hz()
        self.caveats = validity.caveats(self.numbers, described.theory)

    def signal(self, source: str | None) -> Signal:
        """Return one source's signal by its name, or the sum for None."""
        return self.total if source is None else self.sources[one_of("source", source, self.sources)]


def _for_each(values: Values, count: int) -> Floats:
    return values if getattr(values, "shape", ()) == (count,) else np.zeros(count) + values
