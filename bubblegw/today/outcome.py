"""The result for an array of transitions in one theory: their epoch, each source's signal, and the total signal."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats, one_of
from bubblegw.errors import InputError
from bubblegw.fluid.budget import EnergyBudget
from bubblegw.fluid.friction import walls_share
from bubblegw.today import validity
from bubblegw.today.description import Description, Values
from bubblegw.today.redshift import Epoch
from bubblegw.today.scaled import ScaledShape, Shapes
from bubblegw.today.signal import Signal, total
from bubblegw.today.source_options import spacing
from bubblegw.today.sources import COLLISIONS, SOURCES, Event

OF_FLUID = ("v_wall", "kappa_v", "shell")  # the numbers that exist only with sources = all
SHARES = ("walls", "fluid_motion", "heat")


def energy_budget(described: Description, count: int, epoch: Epoch) -> EnergyBudget | None:
    """Return how the vacuum energy is divided, or None if only the collisions are computed."""
    if not (walls := described.walls):
        return None
    alpha, kappa = _for_each(described.alpha, count), _for_each(described.kappa, count)
    if walls.alpha_inf is not None:
        if (empty := np.isinf(alpha)).any():
            cause = "alpha_inf does not apply at α = ∞, because there is no plasma to cause friction."
            raise InputError(cause, "Give kappa instead.", option="alpha_inf").among(empty, cause)
        vacuum, beta = alpha * described.plasma.energy(epoch.t_star_gev), described.beta_over_h * epoch.h_star_gev
        others = (walls.alpha_inf, walls.alpha_eq, epoch.t_star_gev, vacuum, beta)
        kappa = walls_share(alpha, *(_for_each(each, count) for each in others))
    return EnergyBudget.of(alpha, _for_each(walls.v_wall, count), kappa, walls.fluid)


class Outcome:
    """The result for `count` transitions with the spectral shapes Δ(k) in `shapes`.

    Their energy `budget` is computed here unless it is given. `numbers` maps the names of a `Transition`'s attributes
    to arrays with a value for every transition, or to None.
    """

    def __init__(
        self, described: Description, count: int, shapes: Shapes, epoch: Epoch, budget: EnergyBudget | None = None
    ) -> None:
        self.described, self.epoch, numbers = described, epoch, vars(epoch) | dict.fromkeys(OF_FLUID)
        self.budget = budget = budget or energy_budget(described, count, epoch)
        numbers |= {name: getattr(described, name) for name in ("beta_over_h", "alpha", "alpha_star", "kappa")}
        if budget:
            numbers |= dict(zip(OF_FLUID, (budget.v_wall, budget.flow.kappa_v, budget.flow.shell), strict=True))
            numbers["kappa"] = budget.kappa
        for source in described.sources.values():
            numbers |= vars(source)
        self.numbers: dict[str, Any] = {name: None if x is None else _for_each(x, count) for name, x in numbers.items()}
        event = self._event()
        self.sources = {name: source.signal(event, shapes) for name, source in described.sources.items()}
        self.total, collisions = total(list(self.sources.values())), self.sources[COLLISIONS]
        assert isinstance(collisions, ScaledShape)
        self.collisions = collisions
        self.numbers |= {"unit_frequency_hz": collisions.unit_hz, "amplitude": collisions.amplitude}
        self.numbers["continued_above_hz"] = self.total.extrapolated_above_hz()
        self.caveats = validity.caveats(self.numbers, described.theory, budget)

    def _event(self) -> Event:
        numbers, budget = self.numbers, self.budget
        names = ("beta_over_h", "alpha", "alpha_star", "hubble_frequency_hz", "dilution")
        shared, zeros = {name: numbers[name] for name in names}, np.zeros_like(numbers["kappa"])
        if not budget:
            return Event(**shared, kappa=numbers["kappa"], motion=zeros, spacing=zeros + 1, shell=zeros)
        motion, wall_spacing = np.where(budget.has_shells, zeros, budget.motion), spacing(budget.v_wall)
        return Event(**shared, kappa=budget.efficiency, motion=motion, spacing=wall_spacing, shell=budget.flow.shell)

    def signal(self, source: str | None) -> Signal:
        """Return one source's signal by its name, or the sum for None."""
        if source is not None and one_of("source", source, SOURCES) not in self.sources:
            cause = f"source = {source!r} is not available, because only the collisions were computed."
            raise InputError(cause, "Give sources = all, or a wall speed v_wall.", option="source", value=source)
        return self.total if source is None else self.sources[source]

    @property
    def shares(self) -> Floats:
        """The fractions of the vacuum energy named in `SHARES`, as [fraction, transition].

        The fluid's motion and the heat are NaN if only the collisions are computed.
        """
        kappa = self.numbers["kappa"]
        motion = self.budget.motion if self.budget else np.full_like(kappa, np.nan)
        return np.array([kappa, motion, np.maximum(1 - kappa - motion, 0)])

    @cached_property
    def dominant(self) -> np.ndarray:
        """For each transition, the index in `sources` of the source with the highest peak."""
        return np.argmax([signal.peak()[1] for signal in self.sources.values()], axis=0)

    def words(self, name: str) -> np.ndarray | None:
        """Return `dominant_source`, `fluid` or `regime` for each transition. The last two need sources = all."""
        if name == "dominant_source":
            return np.array(list(self.sources))[self.dominant]
        return getattr(self.budget, name) if self.budget else None

    def with_other_fluid(self) -> "Outcome":
        """Return the outcome with shells in place of sound waves, or the other way round."""
        assert self.budget
        other = replace(self.budget, has_shells=~self.budget.has_shells)
        return Outcome(self.described, self.total.count, self.collisions.shapes, self.epoch, other)


def _for_each(values: Values, count: int) -> Floats:
    return values if getattr(values, "shape", ()) == (count,) else np.zeros(count) + values
