"""One transition at every position of a slider, computed in a few milliseconds.

If the slider does not change the shape Δ(k), the transition's own shape is used. If it does, that shape is multiplied
by the change in a precomputed table. With the model's own table this is exact, and with another's it is a preview.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.base.memory import owned_cache
from bubblegw.base.options import Number
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.lookup import Lookup, lookup, nucleation_scale
from bubblegw.collisions.methods import expansion
from bubblegw.collisions.options import STRENGTHS
from bubblegw.collisions.shipped import shipped, stand_in
from bubblegw.errors import InputError
from bubblegw.today.conversion import convert
from bubblegw.today.description import Description
from bubblegw.today.options import COLLISION, R_STAR_H, SPEEDS, T_REHEAT, TIMES
from bubblegw.today.outcome import Outcome
from bubblegw.today.redshift import redshift
from bubblegw.today.scaled import OneShape
from bubblegw.today.signal import Rows
from bubblegw.today.source_options import FRICTION, V_WALL
from bubblegw.today.transition import Transition

SWEPT = (*SPEEDS, *STRENGTHS, *TIMES, T_REHEAT, V_WALL)
LOG_K = np.concatenate([np.arange(-90, -10, 0.25), np.arange(-10, 10, 1 / 48), np.arange(10, 90, 0.25)])


class Sweep:
    """A transition at many `values` of one option. It has the attributes of a `Transition`, as arrays.

    `kept` holds the indices of the values that are allowed, and `refusal` says why the others are not.
    The options in `along` change together with the swept one, and have as many values.
    """

    outcome: Outcome
    alpha: Floats
    continued_above_hz: Floats

    def __init__(
        self, transition: Transition, option: Number, values: Floats, along: Mapping[Number, Floats] = {}
    ) -> None:
        self.transition, theory = transition, transition.description.theory
        is_converted = transition.values_at != COLLISION  # then β/H* follows the strength, too
        shaping = (*SPEEDS, *(STRENGTHS if theory.shape_depends_on_alpha or is_converted else ()))
        shaping += (V_WALL,) if R_STAR_H in transition.given else ()
        self.reshapes = any(option.name == each.name for each in shaping)
        self.is_exact = transition.curve.final and (not self.reshapes or transition.history.family in shipped(theory))
        kept, self.refusal = np.arange(values.size), ""
        while kept.size:
            try:
                self._compute(
                    _varied(transition, {each: at[kept] for each, at in {option: values, **along}.items()}), kept.size
                )
                break
            except InputError as error:
                self.refusal = error.note
                kept = kept[~np.broadcast_to(True if error.where is None else error.where, kept.shape)]
        self.kept, self.values = kept, values[kept]

    def _compute(self, described: Description, count: int) -> None:
        transition, family = self.transition, self.transition.history.family
        scale, energy = np.array(expansion(transition.history))
        shapes = _QuickShape(transition.curve)
        if self.reshapes:
            # The first row of each is the transition's own.
            speeds = np.append(transition.beta_over_h, np.broadcast_to(described.beta_over_h, count))
            alphas = np.append(transition.alpha, np.broadcast_to(described.alpha, count))
            tables, at = _nearest_table(transition, speeds)
            energies, gains = tables.table.background(at, alphas)
            scales = gains + (nucleation_scale(family, speeds) if family else np.full_like(at, scale))
            scale, energy = (
                np.minimum(scale * _change(scales), 1),
                energy * _change(np.broadcast_to(energies, at.shape)),
            )
            shapes = _ChangedShapes(transition.curve, tables, tables.place(at, alphas))
        self.outcome = Outcome(described, count, shapes, redshift(described, scale, energy))
        vars(self).update(self.outcome.numbers)
        self.peak_frequency_hz, self.peak_omega_h2 = self.outcome.total.peak()

    def in_theory_of(self, other: Transition, option: Number) -> "Sweep":
        """Return this sweep of `option` for the same transition in another theory.

        A theory without reheating needs another temperature than T_rh, which changes along the sweep.
        """
        if other.description.clock == self.transition.description.clock:
            return Sweep(other, option, self.values)
        time = next(each for each in TIMES if each.name == other.description.clock)
        times = getattr(self, f"{time.name}_gev")
        return Sweep(other, time, times) if option is T_REHEAT else Sweep(other, option, self.values, {time: times})


def _varied(transition: Transition, values: Mapping[Number, Floats]) -> Description:
    """Return the description with other values of some options, which are in the transition's own definitions."""
    described = transition.description
    if transition.values_at != COLLISION:
        converted = convert(transition.given.plus(values))
        described = replace(described, nucleation_scale=converted.nucleation_scale)
        values = {option: converted.given[option] for option in (*SWEPT, *FRICTION) if option in converted.given}
    for option, each in values.items():
        described = described.varied(option.name, each)
    return described


class _QuickShape(OneShape):
    """A curve by linear interpolation of its logarithm, which is quicker than its own spline."""

    def at(self, log_k: Floats, rows: Rows) -> Floats:
        return np.exp(np.interp(log_k, LOG_K, _logs(self.curve)))


class _ChangedShapes(_QuickShape):
    """A curve, multiplied by the change in a table from the first of `places` to each of the others."""

    is_shared = False

    def __init__(self, curve: Curve, tables: Lookup, places: Floats) -> None:
        super().__init__(curve)
        self._tables, self._places, self._changes = tables, places[1:], _change(tables.summary(places))
        self._rest = _logs(curve) - tables.log_shape(places[:1], LOG_K[None])[0]

    def at(self, log_k: Floats, rows: Rows) -> Floats:
        return np.exp(np.interp(log_k, LOG_K, self._rest) + self._tables.log_shape(self._places[rows], log_k))

    def peak(self) -> tuple[Floats, Floats]:
        return self.curve.peak[0] * self._changes[:, 0], self.curve.peak[1] * self._changes[:, 1]

    def area(self) -> Floats:
        return self.curve.area * self._changes[:, 2]


def _change(values: Floats) -> Floats:
    return values[1:] / values[0]


def _nearest_table(transition: Transition, speeds: Floats) -> tuple[Lookup, Floats]:
    """Return the shipped table whose peak is nearest to the transition's, and the β/H* at which it has the same τ*."""
    theory, own = stand_in(transition.description.theory), transition.history.family
    if own and own in shipped(theory):
        return lookup(own, theory), speeds
    at = speeds * (own.p if own else 1)
    families = (table.family for table in shipped(theory).values())
    found = [(lookup(each, theory), np.maximum(at, 1.01 * each.allowed.low)) for each in families]

    def distance(candidate: tuple[Lookup, Floats]) -> float:
        tables, at = candidate
        peak = tables.summary(tables.place(at[:1], np.array([transition.alpha])))[0, :2]
        return float(np.abs(np.log(peak / transition.curve.peak)).sum())

    return min(found, key=distance)


@owned_cache
def _logs(curve: Curve) -> Floats:
    return np.log(np.maximum(curve.total_at(np.exp(LOG_K)), 1e-300))
